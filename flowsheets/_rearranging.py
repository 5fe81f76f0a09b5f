"""Changes of a plant's layout. Each takes a sketch, and gives the new text with the name of what it made."""

import re
from collections.abc import Iterator
from copy import deepcopy
from fnmatch import fnmatchcase
from itertools import count
from typing import Any, NamedTuple

from flocsheet._core import InputError, Node, find_name
from flowsheets._extending import REMOVE, merged
from flowsheets._inputs import withdrawn
from flowsheets._palette import duty, plant_flow, presets, sized
from flowsheets._plant_file import FLOW_KEYS, PLANT_KEYS, End, Link
from flowsheets._restating import Content, content_of, restated, spelling
from flowsheets._sketch import Sketch, under
from property_packages._basis import BENCHMARK, load_basis
from property_packages._library import MATRICES
from property_packages._matrix import Matrix
from property_packages._matrix_file import read_matrix
from unit_models._types import data_class
from unit_models._unit import Role
from unit_models.interfaces._pairs import find_interface

_DIGESTION = ("adm1", "adm1p")
_NEW_STREAMS = {
    "return": ("RAS", {"ratio": "1"}),
    "recycle": ("recycle", {"ratio": "3"}),
    "waste": ("WAS", {"SRT": "12 d"}),
    "split": ("split", {"fraction": "0.3"}),
}
_KEPT_NAMES = ("plant", "fate", "emission", REMOVE)
_WITHOUT_PATHS = ("format", "name", "description", "references", "extends", "basis", "kinetics", "compounds")
# A study's options that hold a table's own words, or flocsheet's.
_WORDS = ("where", "sheet", "sum", "decimal", "dates", "encoding", "method")
_FILE = re.compile(r".*\.(csv|tsv|txt|dat|xls[xm]?|ods|json|ya?ml|html|parquet|npz)", re.IGNORECASE)


class Rearranged(NamedTuple):
    text: str
    name: str = ""  # of the unit or the link to look at next
    dropped: tuple[str, ...] = ()  # the streams, limits, ties and the like that went with what was deleted


def add(sketch: Sketch, preset: str, at: str = "") -> Rearranged:
    """A new unit: in the link `at`, or after the unit `at`, or on its own. A source of water leads to that place."""
    content, name = content_of(sketch.document), _fresh(sketch, preset)
    entry, declared = _new_entry(sketch, content, preset), data_class(presets()[preset].type)
    outlet = _outlet_for(sketch, at, preset)
    link = sketch.links.get(at) or (outlet and _link_for(sketch, outlet, preset))
    before = (link.source.unit if link else at) if declared.OUTLETS else ""
    units = list(content.get("units", {}).items())
    units.insert(next((n + 1 for n, (key, _) in enumerate(units) if key == before), len(units)), (name, entry))
    content["units"] = dict(units)
    sketch = _after(sketch, restated(sketch, content))
    if not declared.INLETS:
        fed = at if at in sketch.units and sketch.units[at].inlets else link and sketch.spelt(link.target, True)
        text = connect(sketch, name, fed).text if fed and declared.OUTLETS else sketch.text
    elif link and declared.OUTLETS:
        text = _insert(sketch, link, name, presets()[preset].through)
    elif outlet and not link:
        text = connect(sketch, sketch.spelt(outlet, False), name).text
    else:
        text = sketch.text
    return Rearranged(text, name)


def _after(sketch: Sketch, text: str) -> Sketch:
    return Sketch(text, sketch.source, sketch.folder)


def _fresh(sketch: Sketch, name: str) -> str:
    names = (f"{name}{number if number > 1 else ''}" for number in count(1))
    return next(each for each in names if not find_name(each, _names(sketch)))


def _names(sketch: Sketch) -> list[str]:
    content = content_of(sketch.document)
    owners = ("units", "streams", "kinetics", "compounds", "controllers")
    return [*_KEPT_NAMES, *(name for section in owners for name in content.get(section, ()))]


def _new_entry(sketch: Sketch, content: Content, name: str) -> Content:
    preset = presets()[name]
    entry: Content = sized(preset.entry, sketch)
    first = next((key for key, unit in sketch.units.items() if unit.role is Role.INFLUENT), None)
    if preset.type == "influent" and first:  # the same sewage, which suits any kinetics
        entry = _whole(sketch, content, "units", first)
        entry.pop(spelling(entry, "to"), None)
        return entry | {spelling(entry, "flow"): f"{float(f'{plant_flow(sketch) / 10:.2g}'):g} m3/d"}
    if "DO" not in entry and not preset.needs and preset.type != "bulk":
        return entry
    matrices = {key: _matrix(sketch, str(under(node, "matrix").value or key)) for key, node in sketch.kinetics.items()}
    if not matrices:
        raise InputError("the plant has no kinetics. Add `kinetics: asm1` to its text.")
    main = next(iter(matrices.values()))
    if preset.type == "bulk":
        return {key: value for key, value in entry.items() if key == "type" or key in main.flowing}
    if not main.oxygen:
        entry.pop("DO", None)
    if preset.needs:
        suits = data_class("anaerobic_digester").suits_kinetics
        found = next((key for key, matrix in matrices.items() if suits(matrix)), None)
        paired = (key for key in _DIGESTION if find_interface(main, _matrix(sketch, key)))
        if found is None and (matrix := next(paired, None)):
            content["kinetics"][found := _fresh(sketch, matrix)] = {"matrix": matrix}
        if found is None:
            raise InputError(f"no digester's kinetics takes the sludge of {main.name}. Use ASM1 or ASM2d.")
        entry[preset.needs] = found
    return entry


def _matrix(sketch: Sketch, name: str) -> Matrix:
    return read_matrix(MATRICES.open(name, sketch.folder)[0], load_basis(BENCHMARK))


def _whole(sketch: Sketch, content: Content, section: str, name: str) -> Content:
    """An entry that can stand in one file: without what it inherits and has given in another way since."""
    entry: Content = deepcopy(content[section][name])
    for path in withdrawn(sketch, name):
        holder, keys = entry, path.split(".")
        while len(keys) > 1 and isinstance(inner := holder.get(keys[0]), dict):
            holder, keys = inner, keys[1:]
        holder.pop(".".join(keys), None)
    return entry


def _outlet_for(sketch: Sketch, name: str, preset: str) -> End | None:
    """The outlet of `name` that a new unit goes after: the thick one if it is for sludge, or else the main one."""
    if name not in sketch.units or not (ports := sketch.units[name].declared.OUTLETS):
        return None
    new = presets()[preset]
    declared, thick = data_class(new.type), next((port for port in ports if port == "underflow"), ports[-1])
    is_sludge = new.group == "Sludge" or bool(new.needs) or declared.ROLE is Role.DISPOSAL
    if is_sludge and (thick == "underflow" or sketch.units[name].is_pumped(thick)):
        return End(name, thick)
    free = [gap.port for gap in sketch.gaps if gap.owner == name and gap.port in ports]
    if declared.OUTLETS and any(not link.metered for link in sketch.leaving(End(name, ports[0]))):
        return End(name, ports[0])
    return End(name, free[-1 if is_sludge else 0]) if free else None


def _link_for(sketch: Sketch, outlet: End, preset: str) -> Link | None:
    """The link from an outlet that a new unit goes into: the WAS if it treats sludge, or else the main one."""
    links = sketch.leaving(outlet)
    wasted = [link for link in links if duty(sketch, link.source, link.target) == "waste"]
    main = [link for link in links if not link.metered]
    return next(iter(wasted + main if presets()[preset].group == "Sludge" else main), None)


def _holder(content: Content, link: Link) -> Content:
    """The entry that has a link's `to`."""
    holder: Content = content["streams"][link.name] if link.name else content["units"][link.source.unit]
    return holder


def _put(entry: Content, key: str, value: str) -> None:
    entry[spelling(entry, key)] = value


def _insert(sketch: Sketch, link: Link, name: str, through: str) -> str:
    content, onward = content_of(sketch.document), sketch.spelt(link.target, True)
    _put(_holder(content, link), "to", name)
    if through:
        content.setdefault("streams", {})[_fresh(sketch, f"{name}_{through}")] = {
            "from": f"{name}.{through}",
            "to": onward,
        }
    else:
        content["units"][name]["to"] = onward
    return restated(sketch, content)


def connect(sketch: Sketch, source: str, target: str) -> Rearranged:
    """The first link from an outlet takes all its water, unless it is a recycle or is pumped. The rest get a flow."""
    start, end = _end(sketch, source, False), _end(sketch, target, True)
    if start.unit == end.unit and source == target:
        raise InputError(f"{start.unit} cannot flow into itself. Lead it to another unit.")
    if any(link.target == end for link in sketch.leaving(start)):
        raise InputError(f"{source} flows into {target} already. Click that stream to change it.")
    content, unit, kind = content_of(sketch.document), sketch.units[start.unit], duty(sketch, start, end)
    is_taken = any(not link.metered for link in sketch.leaving(start))
    is_recycle = kind == "recycle" and unit.role is Role.REACTOR
    flow: Content
    if is_taken or is_recycle or unit.is_pumped(start.port):
        name, flow = _NEW_STREAMS[kind]
        if kind == "waste" and any(under(node, key).value for node in sketch.streams.values() for key in FLOW_KEYS[3:]):
            flow = {"ratio": "0.005"}  # only one stream can hold the sludge age
    elif start.port == unit.outlets[0]:
        _put(content["units"][start.unit], "to", sketch.spelt(end, True))
        return Rearranged(restated(sketch, content), f"{start.unit}.to")
    else:
        name, flow = f"{start.unit}_{start.port}"[-60:].lstrip("_0123456789"), {}
    ends = {"from": sketch.spelt(start, False), "to": sketch.spelt(end, True)}
    content.setdefault("streams", {})[name := _fresh(sketch, name)] = ends | flow
    return Rearranged(restated(sketch, content), name)


def _end(sketch: Sketch, text: str, is_inlet: bool) -> End:
    if (end := sketch.end(text, is_inlet)) is None:
        raise InputError(f"{text} has no {'inlet' if is_inlet else 'outlet'}.")
    return end


def redirect(sketch: Sketch, key: str, side: str, place: str) -> Rearranged:
    """Move the `to` of a link, or the `from` of a stream."""
    content = content_of(sketch.document)
    _put(_holder(content, _link(sketch, key)), side, sketch.spelt(_end(sketch, place, side == "to"), side == "to"))
    return Rearranged(restated(sketch, content), key)


def _link(sketch: Sketch, key: str) -> Link:
    if key not in sketch.links:
        raise InputError(f"the plant has no {key}.")
    return sketch.links[key]


def with_matrix(sketch: Sketch, name: str, matrix: str) -> Rearranged:
    """Other kinetics, with their own constants. An entry that is named after its matrix is renamed, if it can be."""
    content = content_of(sketch.document)
    is_free = not sketch.chain[1:] and matrix not in content["kinetics"] and find_name(name, MATRICES.names())
    new = matrix if is_free else name
    dropped = tuple(f"{name}.{key}" for key in content["kinetics"][name] if key.casefold() != "matrix")
    content["kinetics"] = dict(
        (new, {"matrix": matrix}) if key == name else (key, entry) for key, entry in content["kinetics"].items()
    )
    for entry in content.get("units", {}).values():
        entry.update({key: new for key in entry if key.casefold().endswith("kinetics") and entry[key] == name})
    return Rearranged(restated(sketch, content, {name: new}), dropped=dropped)


def delete(sketch: Sketch, name: str) -> Rearranged:
    """A unit or a link. What flowed into a unit goes on to where the unit sent it."""
    content = content_of(sketch.document)
    if name in sketch.units:
        gone = [name, *_close_up(sketch, content, name)]
        del content["units"][name]
    else:
        gone = _unlink(content, _link(sketch, name))
    text, _, dropped = _without(sketch, content, list(gone))
    return Rearranged(text, dropped=(*gone[1:], *dropped))


def _unlink(content: Content, link: Link) -> list[str]:
    if link.name:
        del content["streams"][link.name]
        return [link.name]
    del (holder := _holder(content, link))[spelling(holder, "to")]
    return []


def _close_up(sketch: Sketch, content: Content, name: str) -> Iterator[str]:
    """Gives the names of the streams that go with the unit."""
    unit, links = sketch.units[name], sketch.links.values()
    through = next((each.through for each in presets().values() if each.type == unit.type), "")
    main = End(name, through or next(iter(unit.outlets), ""))
    onward = next((link.target for link in sketch.leaving(main) if not link.metered), None)
    feeding = [link.source for link in links if link.target.unit == name and not link.metered]
    before = next((end for end in feeding if sketch.units[end.unit].role is Role.REACTOR), None)
    for link in links:
        source, target = link.source, link.target
        if source.unit == name and link.metered and source == main and before and before.unit != target.unit:
            _put(_holder(content, link), "from", sketch.spelt(before, False))  # a recycle is now drawn a tank earlier
        elif source.unit != name and target.unit == name and onward and onward.unit not in (source.unit, name):
            _put(_holder(content, link), "to", sketch.spelt(onward, True))
        elif name in (source.unit, target.unit):
            yield from _unlink(content, link)


def _without(sketch: Sketch, content: Content, gone: list[str]) -> Rearranged:
    """A plant does not load with a limit, a tie, a controller or a design that names what it lacks."""
    dropped: list[str] = []
    for name in gone:  # which grows, by the controllers
        holders = {key: content.get(key, {}) for key in ("controllers", "limits", "ties")}
        plant = content.get("plant", {})
        holders["equipment"] = plant.get(spelling(plant, "equipment")) or {}
        for section, holder in holders.items():
            for key in [key for key, value in holder.items() if _mentions({key: value}, name, section)]:
                del holder[key]
                dropped.append(f"{section}: {key}")
                gone += [key] * (section == "controllers")
        if _mentions(content.get("design", {}), name, "design"):
            del content["design"]
            dropped.append("design")
    return Rearranged(restated(sketch, content), dropped=tuple(dropped))


def _mentions(value: Any, name: str, section: str) -> bool:
    return bool(_Renamer(name, f"{name}_").section(section, value) != value)


def rename(sketch: Sketch, old: str, new: str) -> Rearranged:
    """A unit or a stream, and every path that has its name. A unit's own `to` becomes a stream of that name."""
    new = "_".join(new.split())
    if new == old:
        return Rearranged(sketch.text, old)
    Node({new: Node("", "")}, "").named("unit or a stream")
    if find_name(new, [name for name in _names(sketch) if name != old]):
        raise InputError(f"the name {new} is taken. Choose another.")
    content, renamer = content_of(sketch.document), _Renamer(old, new)
    section = "units" if old in sketch.units else "streams"
    if old not in content.get(section, {}):
        link = _link(sketch, old)
        _unlink(content, link)
        content.setdefault("streams", {})[new] = {"from": link.source.unit, "to": sketch.spelt(link.target, True)}
        return Rearranged(restated(sketch, content), new)
    if (
        new.casefold() == old.casefold()
        and sketch.chain[1:]
        and under(under(merged(sketch.chain[:-1]), section), old).value
    ):
        raise InputError(f"{old} comes from the plant that this file extends, so its new name needs other letters.")
    content[section][old] = _whole(sketch, content, section, old)
    content[section] = {new if name == old else name: entry for name, entry in content[section].items()}
    for name, value in content.items():
        if name in ("units", "streams"):
            for entry in value.values():
                ends = [key for key in entry if key.casefold() in ("from", "to")]
                entry.update({key: renamer.text(entry[key]) for key in ends})
        elif name in PLANT_KEYS and name not in _WITHOUT_PATHS:
            content[name] = renamer.section(name, value)
    for pattern in renamer.patterns:
        fits = [fnmatchcase(name.casefold(), pattern.partition(".")[0].casefold()) for name in (old, new)]
        if fits[0] != fits[1]:
            does = f"takes in {old}, and would leave out {new}" if fits[0] else f"would take in {new} too"
            raise InputError(f"the file's {pattern} {does}. Choose another name, or first change that in its text.")
    return Rearranged(restated(sketch, content, renamer.keys), new)


class _Renamer:
    """Finds a name where it stands alone, starts a path, or ends one of the plant's figures by unit."""

    def __init__(self, old: str, new: str) -> None:
        name = re.escape(old)
        by_unit = rf"(\.by_unit\.|\bemission\.\w+\.|\bequipment\.){name}\b"
        first = rf"(?<![\w.])(?<!^\*){name}(?=\.[^\W\d]|\.\*)"
        self._pattern, self._new = re.compile(rf"(?i)^{name}$|{first}|{by_unit}"), new
        self.keys = {old: new}
        self.patterns: list[str] = []  # those met so far that have a `*` in a name, such as `tank*.volume`

    def text(self, text: str) -> str:
        if _FILE.fullmatch(text):
            return text
        self.patterns += re.findall(r"^\s*(\w*\*[\w*]*(?:\.[\w.*]+|$))", text)
        return self._pattern.sub(lambda x: (x[1] or "") + self._new, text)

    def section(self, name: str, value: Any) -> Any:
        """The keys of a study's own section are its options, and no paths."""
        if not isinstance(value, dict) or name in ("limits", "ties"):
            return self._within(value)
        if name == "equipment":
            return {self._key(key): item for key, item in value.items()}
        if name == "plant":  # a price or a cost law may have a unit's name
            return {
                self._key(key) if key.casefold().startswith("equipment.") else key: (
                    self.section("equipment", item) if key.casefold() == "equipment" else item
                )
                for key, item in value.items()
            }
        return {key: self._option(key.casefold(), item) for key, item in value.items()}

    def _option(self, key: str, value: Any) -> Any:
        if key in ("columns", "scenarios") and isinstance(value, dict):  # under headings or names of their own
            return {name: self._within(item) for name, item in value.items()}
        return value if key in _WORDS else self._within(value)

    def _key(self, key: str) -> str:
        self.keys[key] = self.text(key)
        return self.keys[key]

    def _within(self, value: Any) -> Any:
        if isinstance(value, dict):
            return {self._key(key): self._within(item) for key, item in value.items()}
        return [self._within(item) for item in value] if isinstance(value, list) else self.text(value)
