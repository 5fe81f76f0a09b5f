"""The inputs of one unit, stream or kinetics as its file has them, and changes to them, complete or not."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from operator import methodcaller
from typing import Any, NamedTuple

from flocsheet._core import (
    Amount,
    InputError,
    Node,
    Quantity,
    find_name,
    from_python,
    limited,
    read_value,
    split_quantity,
)
from flowsheets._build import build_unconnected
from flowsheets._editor import superseded
from flowsheets._extending import REMOVE, written_out
from flowsheets._palette import duty, usual
from flowsheets._restating import Content, comparison, content_of, restated, spelling
from flowsheets._sketch import Sketch, entries, under
from flowsheets._specification import Specification, choices_of
from flowsheets._splicing import rewritten
from unit_models._catalogue import FRACTION, NON_NEGATIVE, POSITIVE, Alternatives

_SECTIONS = ("units", "streams", "kinetics", "compounds", "controllers")
# What a stream can be given before there is a plant to work out its pump for.
_FLOWS = {
    "flow": Quantity("flow", "m3/d", float, "m3/d", NON_NEGATIVE, variable=False, required=True, kind="flow"),
    "ratio": Quantity("flow over the plant's influent flow", "-", float, "-", NON_NEGATIVE),
    "fraction": Quantity("flow over that of the outlet it comes from", "-", float, "-", FRACTION),
    "SRT": Quantity("sludge age", "d", float, "d", POSITIVE),
    "MLSS": Quantity("mixed liquor suspended solids", "g/m3", float, "g/m3", POSITIVE),
}


@dataclass(frozen=True)
class PlantInput:
    """One decision, such as a tank's aeration. Its numbers are in the quantity's default unit."""

    path: str  # the way in which it is given
    ways: tuple[str, ...]
    quantity: Quantity
    value: float | None  # none if it is missing or cannot be read, or if it follows from others
    written: str  # as the file has it; empty if it is left at its default
    usual: tuple[float | None, float | None]
    locked: str = ""  # why it cannot be set here
    start: float | None = None  # a usual value, which scales the slider of one that is zero

    @property
    def is_main(self) -> bool:
        is_choice = self.quantity.kind == "DO" or any(way.endswith(".DO") for way in self.ways)
        return bool(self.written) or (self.path.count(".") == 1 and (self.quantity.required or is_choice))

    def span(self, system: str) -> tuple[float, float, float]:
        """The ends and the step of a slider, in those units: round numbers about the value and what is usual."""
        uom, value = self.quantity.uom, self.value or 0.0
        low, high = (self.quantity.to_shown(end) for end in self.quantity.span)
        most = max(abs(value) * (1.25 if self.usual[1] else 2.5), 1.5 * (self.usual[1] or 0))
        most = most or min(high, 2.5 * (self.start or 4.0))
        low, value, most, high = (uom.convert(x, system) for x in (max(low, min(0.0, 2 * value)), value, most, high))
        size = 10.0 ** math.floor(math.log10(abs(min(most, high) - low) / 100 or 1))
        step = size * max(each for each in (1, 2, 5) if each == 1 or each * size <= (min(most, high) - low) / 100)
        low, most = step * math.ceil(low / step - 1e-13), min(10 * step * math.ceil(most / step / 10), high)
        return float(f"{low:.10g}"), float(f"{most:.10g}"), step


class UnitOption(NamedTuple):
    key: str
    doc: str
    text: str
    choices: tuple[str, ...]  # none if it is typed


class WrittenLimit(NamedTuple):
    key: str  # in the file's limits
    subject: str
    rest: str  # such as `<= 4 g/m3`


def unconnected(sketch: Sketch, owner: str) -> Specification:
    """What can be given to one part of a plant that does not build."""
    if link := sketch.links.get(owner):
        is_waste = duty(sketch, link.source, link.target) == "waste"
        paths = [f"{owner}.{key}" for key in _FLOWS][: 5 if is_waste else 3] * link.metered
        choice = Alternatives(f"{owner}.flow", tuple(paths[1:]))
        return Specification(dict(zip(paths, _FLOWS.values(), strict=False)), dict.fromkeys(paths, choice))
    flowsheet = build_unconnected(sketch.alone(owner))
    return Specification(flowsheet.catalogue.quantities, choices_of(flowsheet))


def _section(sketch: Sketch, owner: str) -> str:
    content = content_of(sketch.document)
    return next((name for name in _SECTIONS if owner in content.get(name, ())), "")


def _leaves(sketch: Sketch, owner: str) -> list[tuple[str, Node]]:
    """By path, those of the oldest file first."""
    section = _section(sketch, owner)
    node = under(written_out(sketch.section(section)), owner) if section else sketch.section(owner)
    order = [layer.source for layer in sketch.chain]
    found = [
        (f"{owner}.{key.removeprefix('phases.')}", leaf) for key, leaf in replace(node, value=entries(node)).flattened()
    ]
    return sorted(found, key=lambda leaf: order.index(leaf[1].source))


def withdrawn(sketch: Sketch, owner: str) -> list[str]:
    """The inherited keys that a later file has replaced, by giving the same input in another way."""
    leaves = _leaves(sketch, owner)
    if len({node.source for key, node in leaves if key != f"{owner}.to"}) < 2:
        return []
    specification, gone = unconnected(sketch, owner), set()
    known = [(path, node) for key, node in leaves if (path := find_name(key, specification.quantities))]
    for number, (path, node) in enumerate(known):
        gone |= {
            old for old, its in known[:number] if its.source != node.source and old in superseded(specification, path)
        }
    if owner in sketch.units and sketch.units[owner].type in ("influent", "dose"):
        kept = sketch.alone(owner).units[owner].given
        gone |= {path for path, _ in known if not find_name(path.partition(".")[2], kept)}
    names = [key.partition(".")[2] for key, _ in leaves if find_name(key, gone)]
    return [*names, *(f"phases.{name}" for name in names)]


def inputs_of(sketch: Sketch, specification: Specification, owner: str) -> list[PlantInput]:
    """`specification` is of this plant, or `unconnected`; the values that it was read with do not matter."""
    groups: dict[tuple[str, ...], list[str]] = {}
    for path in filter(methodcaller("startswith", f"{owner}."), specification.quantities):
        if specification.is_settable(path) or path in specification.tied:
            groups.setdefault(specification.actuators(path), []).append(path)
    for actuators, ways in groups.items():  # a tank's retention time may stand for the influent's flow
        if len(actuators) == 1 and (choice := specification.choices.get(actuators[0])):
            ways[:] = dict.fromkeys([*choice.members, *ways])
        elif len(actuators) == 1:  # any others are only other names for it
            ways[:] = actuators
    paths = {path: path.partition(".")[0] for ways in groups.values() for path in ways}
    leaves = (leaf for each in dict.fromkeys(paths.values()) for leaf in _leaves(sketch, each))
    written = {found: str(node.value) for key, node in leaves if (found := find_name(key, paths))}
    return [_input(sketch, specification, tuple(ways), written) for ways in groups.values()]


def _input(
    sketch: Sketch, specification: Specification, ways: tuple[str, ...], written: Mapping[str, str]
) -> PlantInput:
    quantities, actuators = specification.quantities, specification.actuators(ways[0])
    shares = {member: (key, x) for key in written for member, x in quantities[key].members.items() if member in ways}
    default = next((way for way in ways if (*(quantities[way].members or [way]),) == actuators), ways[0])
    path = [default, *shares, *(key for key in written if key in ways)][-1]
    quantity, value = quantities[path], None
    with suppress(InputError):
        source, share = (path, 1.0) if path in written or path not in shares else shares[path]
        if source in written:
            value = quantity.to_shown(share * read_value(source, quantities[source], written[source], bare=False))
        elif not quantity.required and not any({*actuators} & {*specification.actuators(x)} for x in written):
            value = quantity.to_shown(quantities[actuators[0]].variable.value)
    low, high, start = _usual(sketch, path, quantity)
    return PlantInput(
        path, ways, quantity, value, written.get(path, ""), (low, high), _lock(sketch, specification, path), start
    )


def _usual(sketch: Sketch, path: str, quantity: Quantity) -> list[float | None]:
    owner, _, key = path.partition(".")
    kind = sketch.units[owner].type if owner in sketch.units else owner * (owner == "plant")
    if link := sketch.links.get(owner):
        kind = duty(sketch, link.source, link.target)
    low, high, start = usual(sketch, kind, key, quantity) if kind else (None, None, None)
    if high is None and (real := quantity.plausible) and real.low is not None and real.high is not None:
        low, high = quantity.to_shown(real.low), quantity.to_shown(real.high)
    return [low, high, start]


def _lock(sketch: Sketch, specification: Specification, path: str) -> str:
    own = set(specification.actuators(path))
    if tie := specification.tied.get(path):
        return f"follows {tie.text}"
    if any(own.intersection(freed) for freed in specification.freed.values()):
        return "found by the file's design section"
    targets = under(sketch.section("design"), "set")
    keys = (key for key, _ in (targets.flattened() if entries(targets) else ()))
    paths = filter(None, (find_name(key, specification.quantities) for key in keys))
    return "set in the file's design section" * any(own.intersection(specification.actuators(x)) for x in paths)


def given_as(
    sketch: Sketch, row: PlantInput, path: str, quantity: Quantity, values: Mapping[str, float]
) -> tuple[float, str]:
    """The value that leaves the plant as it is, when `row` is given as `path`; or else another, and a remark on it.

    `values` are those of the plant's answer, if it has one.
    """
    present = values.get(path, math.nan)
    is_unaerated = row.value == 0 and row.quantity.kind != "DO" and quantity.kind == "DO"
    if math.isfinite(present) and not is_unaerated:
        parts = [values[member] for member in quantity.members]
        is_even = all(math.isclose(part, parts[0], rel_tol=1e-3) for part in parts)
        return present, "" if is_even else f"{path} is now shared evenly among the tanks, so the answer changes."
    start = _usual(sketch, path, quantity)[2]
    why = "the tank was not aerated" if is_unaerated else "the plant gives none for it"
    remark = f"{path} starts at a usual value, as {why}."
    return start if start is not None else min(1.0, quantity.to_shown(quantity.span[1])), remark


def as_text(value: float, quantity: Quantity, system: str, figures: int = 10) -> str:
    amount = Amount(value, quantity.uom).to(system)
    return f"{Amount(float(f'{amount.value:.{figures}g}'), amount.uom):.12g}"


def checked(path: str, quantity: Quantity, typed: str, system: str) -> str:
    """A value that is within its bounds, with its unit. A number alone is in the unit that `system` shows."""
    if not split_quantity(typed := " ".join(typed.split()))[1]:
        typed = f"{typed} {quantity.uom.to(system)}".removesuffix(" -")
    read_value(path, quantity, typed)
    return typed


def with_value(sketch: Sketch, specification: Specification, path: str, typed: str, system: str) -> str:
    """The other ways of giving the same input are withdrawn."""
    typed = checked(path, specification.quantities[specification.untied(path)], typed, system)
    own, renamed = sketch.own.plain(), {}
    if not (place := next(_places(sketch, own, path), None)):
        others = [each for other in superseded(specification, path) for each in _places(sketch, own, other)]
        holder, key = place = _new_place(sketch, own, path)
        renamed = dict([(name, key) for each, name in others if each is holder][:1])
        items = [(renamed.get(name, name), value) for name, value in holder.items()]
        holder.clear()
        holder.update(items)
        for each, name in others:
            each.pop(name, None)
    place[0][place[1]] = typed
    return rewritten(sketch.text, own, renamed)


def with_key(sketch: Sketch, owner: str, key: str, value: Any) -> str:
    """Give a unit an option or an input that it lacks. With no value, the key goes, and its default holds."""
    content, section = content_of(sketch.document), _section(sketch, owner)
    entry = content[section][owner] if section else content.setdefault(owner, {})
    option = sketch.units[owner].declared.OPTIONS.get(key) if owner in sketch.units else None
    if option and isinstance(option.default, tuple) and value:
        value = value.strip("[]").replace(",", " ").split()
    if option and value:
        option.read(from_python(value, "", key))
    if value:
        entry[spelling(entry, key)] = value
    else:
        for path in (key, *(withdrawn(sketch, owner) if section == "units" else ())):
            for holder, name in [*_within(entry, path), *_within(entry, f"phases.{path}")]:
                del holder[name]
    return restated(sketch, content)


def with_basis(sketch: Sketch, basis: str) -> str:
    return restated(sketch, content_of(sketch.document) | {"basis": basis})


def options_of(sketch: Sketch, name: str) -> list[UnitOption]:
    unit, kinetics, found = sketch.units[name], tuple(sketch.kinetics), []

    def text(key: str, default: Any) -> str:
        value = under(unit.node, key).plain() or default
        return ", ".join(map(str, value)) if isinstance(value, list | tuple) else "" if value is None else str(value)

    for key, option in unit.declared.OPTIONS.items():
        if not option.holds_settings:
            takes = option.takes()
            choices = ["true", "false"] if takes.get("type") == "boolean" else takes.get("enum", [])
            own = text(key, option.default).lower() if choices else text(key, option.default)
            found.append(UnitOption(key, option.doc, own, tuple(each for each in choices if " " not in each)))
    docs = {"kinetics": "The biology that it runs on, if not the first that suits.", **unit.declared.OTHER_KINETICS}
    return found + [UnitOption(key, doc, text(key, None), kinetics) for key, doc in docs.items() if kinetics[1:]]


def _within(entry: Any, path: str) -> Iterator[tuple[Content, str]]:
    """Where a mapping gives a path, whether dotted or nested."""
    for key, value in entry.items() if isinstance(entry, dict) else ():
        if key.casefold() == path.casefold() and not isinstance(value, dict):
            yield entry, key
        elif path.casefold().startswith(f"{key.casefold()}."):
            yield from _within(value, path[len(key) + 1 :])


def _places(sketch: Sketch, own: Content, path: str) -> Iterator[tuple[Content, str]]:
    owner, _, key = path.partition(".")
    full = f"{_section(sketch, owner)}.{owner}".lstrip(".")
    for holder, name in (*_within(own, f"{full}.{key}"), *_within(own, f"{full}.phases.{key}")):
        if holder[name] != REMOVE:
            yield holder, name


def _new_place(sketch: Sketch, own: Content, path: str) -> tuple[Content, str]:
    """Entries that the file has in short, or only inherits, are written out."""
    owner, _, key = path.partition(".")
    holder, section = own, _section(sketch, owner)
    if section and not isinstance(own.get(name := spelling(own, section)), dict):
        own[name] = content_of(sketch.own).get(section, {})
    phase, _, rest = key.partition(".")
    phases = entries(under(sketch.units[owner].node, "phases")) if owner in sketch.units else {}
    is_phase = find_name(phase, phases)
    for step in filter(None, (section, owner, *(("phases", phase) if is_phase else ()))):
        if not isinstance(old := holder.get(name := spelling(holder, step)), dict):
            holder[name] = {"matrix": old} if old and section == "kinetics" else {}
        if is_phase and step == phase:  # a file that names every phase gives the cycle its own order
            holder.update({x: holder.pop(x) for each in phases if (x := find_name(each, holder))})
        holder = holder[name]
    return holder, spelling(holder, rest if is_phase else key)


def limits_of(sketch: Sketch) -> list[WrittenLimit]:
    found = []
    for key, text in content_of(sketch.document).get("limits", {}).items():
        whole = comparison(key, str(text))
        subject = limited(whole) if whole.startswith(limited(whole)) else ""
        found.append(WrittenLimit(key, subject, whole.removeprefix(subject).strip()))
    return found


def with_limit(sketch: Sketch, old: str, subject: str, rest: str) -> str:
    """The limit with the key `old`, if any, gives way to this one, if any."""
    content = content_of(sketch.document)
    whole = f"{subject} {rest}".strip()
    new = (subject, rest[2:].strip()) if subject and rest.startswith("<=") else (whole, whole)
    limits = [new if key == old else (key, text) for key, text in content.get("limits", {}).items()]
    content["limits"] = dict(each for each in [*limits, new] if each != new or rest)
    return restated(sketch, content)
