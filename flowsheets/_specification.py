"""What is given and what is to be found: the plant file's settings, and each call's changes on top of them."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from flocsheet._core import (
    InputError,
    Node,
    Notice,
    OverSpecified,
    Quantity,
    find_name,
    has_dimension,
    listed,
    match_name,
    matching,
    prevailing,
    read_level,
    read_measure,
    read_value,
    shorten,
    split_quantity,
)
from flowsheets._basis import basis_notices
from flowsheets._cost_settings import cost_keys, why_no_input
from flowsheets._flowsheet import Flowsheet
from flowsheets._formulas import Quantities
from flowsheets._plant_file import KINETICS_KEYS, UNIT_KEYS
from flowsheets._streams import USUAL_RATIO
from flowsheets._ties import Tie, Tying
from unit_models._catalogue import Alternatives
from unit_models._types import data_class

DESIGN_KEYS = {
    "set": "The results to meet, by path or as formulas of paths.",
    "free": "The paths of the inputs to find.",
}


@dataclass(frozen=True)
class Setting:
    path: str
    value: float  # in the model's unit
    where: str = ""


@dataclass(frozen=True)
class Specification:
    quantities: Mapping[str, Quantity]
    choices: Mapping[str, Alternatives]  # by each of their members
    inputs: Mapping[str, float] = field(default_factory=dict)  # for a freed one, where its search starts
    targets: Mapping[str, float] = field(default_factory=dict)  # results that must have these values
    released: frozenset[str] = frozenset()  # the targets that are met by their own choice's actuator
    freed: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # a path, and the inputs it frees as one
    remarks: tuple[Notice, ...] = ()  # on how the values were typed
    sections: Mapping[str, str] = field(default_factory=dict)  # where the file has each owner of paths
    notices: tuple[Notice, ...] = ()  # on the plant's basis and its matrices, for any answer
    tied: Mapping[str, Tie] = field(default_factory=dict)  # by each path that a tie keeps from being given

    @property
    def ties(self) -> list[Tie]:
        return [tie for path, tie in self.tied.items() if path == tie.path]

    @property
    def notes(self) -> list[Notice]:
        return [*self.notices, *self.slips]

    @property
    def slips(self) -> list[Notice]:
        """The remarks, and a word on each stream's ratio that looks like a percentage."""
        text = "{0} is {1:g} times the influent's flow. If you meant a percentage, write `{1:g} %`."
        ratios = [pair for pair in self.targets.items() if self.quantities[pair[0]].kind == "flow_ratio"]
        return [*self.remarks, *(Notice("implausible", text.format(*pair)) for pair in ratios if pair[1] > USUAL_RATIO)]

    @property
    def stated(self) -> set[str]:
        """The paths that the file or the caller gave a value."""
        return {*self.inputs, *self.targets, *(tie.path for tie in self.ties if tie.is_stated)}

    def path(self, name: str) -> str:
        if not isinstance(name, str):
            raise InputError(f"a path is text, like 'tank5.kla', not {name!r}.")
        owner, _, key = name.partition(".")
        is_cost = owner.casefold() == "plant" and find_name(key.partition(".")[0], cost_keys())
        if is_cost and not find_name(name, self.quantities):
            raise why_no_input(key)
        return match_name(name, self.quantities, "path")

    def measure(self, name: str) -> str:
        """A path; or a formula, as it is spelt where it has a target already."""
        if not isinstance(name, str) or find_name(name, self.quantities):
            return self.path(name)
        try:
            text, tree, _ = read_measure(self.quantities, name)
        except InputError:
            if " " not in name.strip():
                self.path(name)  # it is more likely a path that is mistyped
            raise
        formulas = (each for each in self.targets if each not in self.quantities)
        return next((each for each in formulas if read_measure(self.quantities, each).tree == tree), text)

    def levelled(self, path: str, value: Any, bare: bool = True) -> tuple[str, Any]:
        """A path and its value as they are. A formula that has no unit is counted in that of its value."""
        if path in self.quantities or not isinstance(value, str):
            return path, value
        try:
            measure, number = read_level(self.quantities, read_measure(self.quantities, path), value, bare)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        return (path, value) if measure.text == path else (self.measure(measure.text), number)

    def untied(self, path: str, where: str = "") -> str:
        if tie := self.tied.get(path):
            subject = "" if path == tie.path else f"{path} cannot be set, varied or freed: "
            raise InputError(subject + tie.advice, where)
        return path

    def check_ties(self, ties: Iterable[Tie]) -> None:
        """A DO or a sludge age is an input only where it is given. Another setpoint can also follow a freed one."""
        freed = {actuator for own in self.freed.values() for actuator in own}
        for tie in ties:
            lacking = [path for path in tie.setpoints if path not in self.targets]
            if tie.is_target and tie.path in self.choices[tie.path].held:
                lacking = [path for path in lacking if freed.isdisjoint(self.actuators(path))]
            if lacking:
                raise InputError(
                    f"{tie.path} is tied to {lacking[0]}, which is a result while it has no setpoint. Give it one, or "
                    "tie the inputs that are given.",
                    tie.where,
                )

    def is_settable(self, path: str) -> bool:
        """Whether it can be given without freeing another input."""
        quantity = self.quantities[path]
        is_input = quantity.variable is not None or path in self.choices or bool(quantity.members)
        return is_input and path not in self.tied

    def given(self) -> dict[str, None]:
        """The paths whose values the plant is solved for, in the plant's order."""
        found = {path for paths in self.freed.values() for path in paths}
        found |= {self.choices[path].actuator for path in self.released}
        return {
            path: None
            for path, quantity in self.quantities.items()
            if (path in self.targets or (quantity.variable is not None and path not in found)) and path not in self.tied
        } | {formula: None for formula in self.targets if formula not in self.quantities}

    def inputs_named(self, name: str) -> list[str]:
        """One path, or the inputs that a pattern matches. Of several ways to give one input, it takes the given one."""
        if not _is_pattern(name, self.quantities):
            return [self.untied(self.measure(name))]
        given = matching(name, self.given())
        others = matching(name, (path for path in self.choices if not self.quantities[path].members))
        others = [path for path in others if path not in self.tied]
        taken = {self.actuators(path) for path in given}
        chosen = {*given, *(path for path in others if self.actuators(path) not in taken)}
        if paths := matching(name, filter(chosen.__contains__ if chosen else self.is_settable, self.quantities)):
            return paths
        raise InputError(f"{shorten(name)} matches no given input.")

    def expanded(self, changes: Mapping[str, Any] | None, varied: Collection[str] = ()) -> list[tuple[str, Any]]:
        """A caller's changes by their proper paths. A pattern leaves out what is `varied`."""
        named = [
            (_is_pattern(name, self.quantities), *self.levelled(path, value))
            for name, value in (changes or {}).items()
            for path in self.inputs_named(name)
        ]
        taken = set(map(self.actuators, varied))
        ranked = ((is_pattern, self.actuators(path), (path, value)) for is_pattern, path, value in named)
        return prevailing(each for each in ranked if not (each[0] and each[1] in taken))

    def numbers(self, changes: Mapping[str, Any], varied: Collection[str]) -> dict[str, float]:
        """The same as plain numbers, in their default units."""
        known, changed = self.quantities, self.expanded(changes, varied)
        return {path: known[path].to_shown(read_value(path, known[path], value)) for path, value in changed}

    def unit_notes(self, changes: Mapping[str, Any] | None) -> Iterator[Notice]:
        """A note for each of a caller's values that was typed without its unit."""
        is_typed = any(isinstance(value, str) for value in (changes or {}).values())
        for path, value in self.expanded(changes) if is_typed else ():
            if isinstance(value, str) and has_dimension(shown := self.quantities[path].shown):
                number, unit = split_quantity(value)
                if number and not unit:
                    yield Notice("missing_unit", f"{path}={value} has no unit; it was read as {number:g} {shown}.")

    def changed(self, changes: Mapping[str, Any] | None = None, free: Sequence[str] = ()) -> Specification:
        """With a caller's changes, given as text with units or as numbers in the default units, and freed paths."""
        settings = [Setting(path, read_value(path, self.quantities[path], x)) for path, x in self.expanded(changes)]
        if not settings and not free:
            return self
        changed, remarks = self.with_settings(settings, free), (*self.remarks, *self.unit_notes(changes))
        return changed if changed.remarks == remarks else replace(changed, remarks=remarks)

    def actuators(self, path: str) -> tuple[str, ...]:
        """The inputs in the equations that giving this path decides."""
        members = self.quantities[path].members or [path]
        return tuple(self.choices[member].actuator if member in self.choices else member for member in members)

    def with_settings(self, settings: list[Setting], free: Sequence[str] = ()) -> Specification:
        given = self._expand(settings)
        inputs, targets, released = dict(self.inputs), dict(self.targets), set(self.released)
        freed = {path: own for path, own in self.freed.items() if not given.keys() & {path, *own}}
        freed |= {path: self._freed_by(self.untied(path)) for path in free}
        loose = {actuator for actuators in freed.values() for actuator in actuators}
        # Giving or freeing any member of a choice withdraws the one that was given before.
        for path in {*given, *(actuator for each in free for actuator in freed[each])}:
            for member in self.choices[path].members if path in self.choices else ():
                if member not in given and member in released:
                    del targets[member]
                    released.remove(member)
        undecided = []
        for path, setting in given.items():
            if self.quantities[path].variable is not None:
                inputs[path] = setting.value
                continue
            targets[path] = setting.value
            if choice := self.choices.get(path):
                released.discard(path)
                if choice.actuator not in loose and not any(
                    other in given for other in choice.members if other != path
                ):
                    released.add(path)
                    if not self.released.intersection(choice.members):
                        undecided.append(path)
        # `DO=2` alone frees the kLa; with a freed volume to spare, it sizes the tank at the kLa that it has.
        if undecided and len(freed) == len(targets) - len(released) + len(undecided):
            released.difference_update(undecided)
        result = replace(self, inputs=inputs, targets=targets, released=frozenset(released), freed=freed)
        return result.counted(given)

    def _expand(self, settings: list[Setting]) -> dict[str, Setting]:
        """By path, with groups as their members. A member's own setting beats its group's."""
        own: dict[str, Setting] = {}
        for setting in settings:
            quantity = self.quantities[setting.path]
            if quantity.variable is None and setting.path not in self.choices and not quantity.members:
                # plant.SRT is waste_sludge.SRT, where the plant is run by that.
                setting = replace(setting, path=self.twin(setting.path, self.targets) or setting.path)
            if self.untied(setting.path, setting.where) in own:
                raise InputError(f"{setting.path} is set twice. Remove one.", setting.where)
            own[setting.path] = setting
        given = {path: setting for path, setting in own.items() if not self.quantities[path].members}
        taken = {self.actuators(path)[0] for path in given}
        for setting in own.values():
            for member, share in self.quantities[setting.path].members.items():
                if self.actuators(member)[0] not in taken:
                    given[member] = Setting(member, share * setting.value, setting.where)
        return given

    def twin(self, path: str, others: Iterable[str]) -> str | None:
        """Another path for the same quantity."""
        expression = self.quantities[path].expression
        return next(
            (other for other in others if other != path and self.quantities[other].expression is expression),
            None,
        )

    def _freed_by(self, path: str) -> tuple[str, ...]:
        actuators = self.actuators(path)
        if any(self.quantities[actuator].variable is None for actuator in actuators):
            hint = self.quantities[path].hint or "Free an input, such as a volume or a flow."
            raise InputError(f"{path} is a result, so it is free already. {hint}")
        return actuators

    def counted(self, given: Mapping[str, Setting]) -> Specification:
        """Itself, if it has one freed input for each result that is set."""
        asked = [path for path in self.targets if path not in self.released]
        where = next((given[path].where for path in asked if path in given), "")
        actuators = [actuator for own in self.freed.values() for actuator in own]
        if len(set(actuators)) < len(actuators):
            raise InputError(f"{listed(self.freed)} free the same input twice. Remove one.")
        seen: dict[int, str] = {}
        for path in self.targets:
            if (first := seen.setdefault(id(self.quantities[path].expression), path)) != path:
                raise OverSpecified(
                    f"over-specified: {first} and {path} are the same quantity, and both are set. Remove one.",
                    given[path].where if path in given else where,
                )
        if len(asked) < len(self.freed):
            have = f"only {listed(asked)} to meet" if asked else "no result to meet"
            raise InputError(
                f"under-specified: {listed(self.freed)} freed, with {have}. Set one result for each freed input."
            )
        if len(asked) == len(self.freed):
            return self
        for path in asked:
            if hint := self.quantities[path].hint:
                raise InputError(f"{path} cannot be set. {hint}", where)
            members = self.choices[path].members if path in self.choices else ()
            if len(both := [member for member in members if member in given]) > 1:
                raise OverSpecified(
                    f"over-specified: {listed(both)} are set together, but any one decides the rest. Keep one.",
                    where,
                )
        have = f"only {listed(self.freed)} is freed" if self.freed else "no input is freed"
        twin = self.twin(asked[-1], self.choices)
        raise OverSpecified(
            f"over-specified: {listed(asked)} {'is a result' if len(asked) == 1 else 'are results'}, and {have}. "
            "Free one input for each result that you set (--free on the command line)"
            + (f", or set {twin}, which frees {self.choices[twin].actuator}." if twin else "."),
            where,
        )


def read_specification(flowsheet: Flowsheet) -> Specification:
    """The settings of the plant file, with its design section."""
    catalogue, sections = flowsheet.catalogue, flowsheet.file.sections
    file, catalogue.quantities = flowsheet.file, Quantities(catalogue.quantities)
    owners = {link.name: "streams" for link in file.links if link.name}
    owners |= {
        name: section
        for section in ("units", "kinetics", "compounds", "controllers")
        for name in getattr(file, section)
    }
    slips = dict.fromkeys(notice for entry in file.kinetics.values() for notice in entry.matrix.notices)
    specification = blank = Specification(
        catalogue.quantities, choices_of(flowsheet), sections=owners, notices=(*basis_notices(flowsheet), *slips)
    )
    general = sections["plant"].flattened("plant.") if "plant" in sections else ()
    entries = [*file.settings, *((name, node) for name, node in general if not flowsheet.costs.settings.is_word(node))]
    # File by file, so that a DO given here withdraws the kla of the plant that this one extends.
    layer_of: dict[str, int] = {}
    for layer, source in enumerate(file.layers):
        own = [(_own_path(flowsheet, blank, name, node), node) for name, node in entries if node.source == source]
        specification = specification.with_settings([_read_setting(blank, path, node) for path, node in own])
        layer_of |= {actuator: layer for path, _ in own for actuator in blank.actuators(path)}
    if "ties" in sections:
        given = {**specification.inputs, **specification.targets}
        tying = Tying(flowsheet, given, specification.released, layer_of)
        tied = tying.tie(sections["ties"])
        notices = (*specification.notices, *tying.notices)
        specification = replace(specification, choices=choices_of(flowsheet), tied=tied, notices=notices)
        specification = _with_ties(specification, blank)
    _check_required(flowsheet, specification)
    if "design" in sections:
        specification = _with_design(specification, sections["design"])
    specification.check_ties(tie for tie in specification.ties if tie.where)  # a call may yet give what its own follow
    return specification


def choices_of(flowsheet: Flowsheet) -> dict[str, Alternatives]:
    return {member: choice for choice in flowsheet.catalogue.choices for member in choice.members}


def _is_pattern(name: str, quantities: Mapping[str, Quantity]) -> bool:
    """A `*` may also be a product's."""
    if not isinstance(name, str) or "*" not in name:
        return False
    try:
        return not read_measure(quantities, name) if re.search(r"[\w)]\s*\*\s*[\w(]", name) else True
    except InputError:
        return " " not in name.strip()


def _with_ties(specification: Specification, untied: Specification) -> Specification:
    """What the file gives for a tied input is overruled."""
    ties = specification.ties
    taken = {untied.actuators(tie.path) for tie in ties}
    inputs, targets = (
        {path: value for path, value in given.items() if untied.actuators(path) not in taken}
        for given in (specification.inputs, specification.targets)
    )
    own = {tie.path: tie.usual for tie in ties if tie.is_target}
    released = specification.released.intersection(targets).union(own)
    return replace(specification, inputs=inputs, targets=targets | own, released=released)


def _with_design(specification: Specification, section: Node) -> Specification:
    fields = section.fields(DESIGN_KEYS, required=DESIGN_KEYS)
    free = []
    for node in fields["free"].items():
        with node.blamed():
            free += specification.inputs_named(node.text())
    with section.blamed("design"):
        return specification.with_settings(_read_settings(specification, fields["set"]), free)


def _read_settings(specification: Specification, section: Node) -> list[Setting]:
    """A section of a plant file that gives values by their full paths, or for formulas."""
    settings = []
    for name, node in section.flattened():
        with node.blamed():
            is_pattern = _is_pattern(name, specification.quantities)
            paths = [path for path in matching(name, specification.quantities) if path not in specification.tied]
            paths = paths or [specification.measure(name)]
            settings += [(is_pattern, path, _read_setting(specification, path, node)) for path in paths]
    return prevailing(settings)


def _read_setting(specification: Specification, path: str, node: Node) -> Setting:
    with node.blamed():
        path, value = specification.levelled(path, node.text(), bare=False)
        return Setting(path, read_value(path, specification.quantities[path], value, bare=False), node.where)


def _own_path(flowsheet: Flowsheet, specification: Specification, name: str, node: Node) -> str:
    """The path of a key in a unit's, a stream's or a kinetics' entry, which must be one of its settings."""
    quantities, settable = specification.quantities, specification.is_settable
    if (path := find_name(name, quantities)) and settable(path):
        return path
    owner, _, key = name.partition(".")
    keys = [each.partition(".")[2] for each in quantities if each.startswith(f"{owner}.") and settable(each)]
    if path:
        raise node.error(f"{path} is a result, not a setting of {owner}. Its settings are {listed(keys, 20)}.")
    if specification.sections.get(owner) == "streams" and find_name(key, ("SRT", "MLSS")):
        raise node.error(
            f"{owner} cannot be given by {key}: only a stream that wastes sludge from the water line can. Give it a "
            "flow; or, if it leads to a tank that treats sludge, give that tank `line: sludge`."
        )
    if owner in flowsheet.kinetics and find_name(key, flowsheet.file.kinetics[owner].matrix.dropped):
        raise node.error(f"{owner}: the design basis has other formulas, which do not use {key}. Remove it.")
    if owner in flowsheet.file.units:
        keys += [*UNIT_KEYS, *data_class(flowsheet.file.units[owner].type).OPTIONS]
    elif owner in flowsheet.kinetics:
        keys += KINETICS_KEYS
    elif owner == "plant":
        keys += cost_keys()
    with node.blamed(owner):
        return f"{owner}.{match_name(key, keys, 'key')}"


def _check_required(flowsheet: Flowsheet, specification: Specification) -> None:
    decided = {
        *specification.inputs,
        *(specification.choices[path].actuator for path in specification.released),
    }
    for path, quantity in specification.quantities.items():
        if quantity.required and path not in decided:
            owner = path.partition(".")[0]
            ways = specification.choices[path].members if path in specification.choices else (path,)
            keys = " or ".join(way.partition(".")[2] for way in ways)
            node = flowsheet.file.units[owner].node if owner in flowsheet.file.units else flowsheet.file.document
            raise node.error(f"under-specified: {path} is not given. Add {keys} to {owner}.")
