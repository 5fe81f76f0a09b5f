"""A built plant's specification for an edited plant file, where the edit changed nothing but numbers."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from flocsheet._core import InputError, Node, find_name, matching, read_value
from flowsheets._basis import would_derive
from flowsheets._flowsheet import Flowsheet
from flowsheets._specification import Specification

Sections = Mapping[str, Node]


class _Rebuild(Exception):
    """The edit may bear on the equations. In any doubt it is taken to."""


def revalued(flowsheet: Flowsheet, specification: Specification, old: Sections, new: Sections) -> Specification | None:
    """`specification` is that of the sections `old`. There is none if the plant must be built again."""
    try:
        if list(old) != list(new):
            raise _Rebuild
        inputs, targets = dict(specification.inputs), dict(specification.targets)
        for keys, before, after in (
            each for name in old if name != "limits" for each in _changes(old[name], new[name], (name,))
        ):
            path = _path(flowsheet, specification, keys, old)
            quantity = specification.quantities[path]
            was, now = (read_value(path, quantity, node.text(), bare=False) for node in (before, after))
            for member, share in (quantity.members or {path: 1.0}).items():
                held = targets if member in targets else inputs
                if held.get(member) != share * was:
                    raise _Rebuild
                held[member] = share * now
    except (_Rebuild, InputError):
        return None
    if would_derive(flowsheet, inputs, {*specification.stated, *specification.tied}) != flowsheet.derived:
        return None
    untied = {path: number for path, number in (inputs | targets).items() if path not in specification.tied}
    if flowsheet.overruled and [*flowsheet.overruled(untied)] != [*flowsheet.overruled({})]:
        return None
    return replace(specification, inputs=inputs, targets=targets)


def _changes(old: Node, new: Node, keys: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], Node, Node]]:
    if old.source != new.source:
        raise _Rebuild
    if isinstance(old.value, dict) and isinstance(new.value, dict) and list(old.value) == list(new.value):
        for key, node in old.value.items():
            yield from _changes(node, new.value[key], (*keys, key))
    elif old.plain() != new.plain():
        yield keys, old, new


def _path(flowsheet: Flowsheet, specification: Specification, keys: tuple[str, ...], sections: Sections) -> str:
    """Of the setting at these keys, if no other setting has a say in its value."""
    file, known = flowsheet.file, specification.quantities
    design = sections["design"].fields(("set", "free"))["set"].flattened() if "design" in sections else ()
    names = [name for name, _ in [*file.settings, *design]]
    if "plant" in sections:
        names += [name for name, _ in sections["plant"].flattened("plant.")]
    if keys[0] not in ("units", "streams", "kinetics", "controllers", "plant", "design"):
        raise _Rebuild
    if keys[0] == "units" and len(keys) > 2 and find_name(keys[2], file.units[keys[1]].options):
        raise _Rebuild
    name = ".".join(keys[{"plant": 0, "design": 2}.get(keys[0], 1) :])
    if name not in names or not (path := find_name(name, known)) or path in specification.tied:
        raise _Rebuild

    def decided(name: str) -> set[str]:
        paths = matching(name, known) if "*" in name else [name if name in known else find_name(name, known) or ""]
        members = {member for each in paths if each for member in known[each].members or [each]}
        results = (each for each in members if known[each].variable is None and each not in specification.choices)
        return members | {specification.twin(each, specification.targets) or each for each in results}

    own = decided(path)
    if sum(not own.isdisjoint(decided(each)) for each in names) != 1:
        raise _Rebuild
    return path
