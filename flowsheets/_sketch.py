"""A plant file read only as far as its layout, which it may have before it is complete enough to build."""

from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from flocsheet._core import FlocsheetError, InputError, Message, Node, concerns_of, find_name, parse_document
from flowsheets._extending import MERGED, layers, merged, written_out
from flowsheets._plant_file import FLOW_KEYS, End, Link, PlantFile, read_layers
from unit_models._types import data_class, find_type
from unit_models._unit import Role, Unit

NOTHING = Node("", "")


def under(node: Node, key: str) -> Node:
    """What a mapping has for a key in any letter case, or nothing."""
    entries = node.value if isinstance(node.value, dict) else {}
    return entries.get(find_name(key, entries) or "", NOTHING)


def entries(node: Node) -> dict[str, Node]:
    return node.value if isinstance(node.value, dict) else {}


def link_key(link: Link) -> str:
    """A stream's name, or `UNIT.to`."""
    return link.name or f"{link.source.unit}.to"


@dataclass(frozen=True)
class SketchedUnit:
    node: Node
    type: str
    declared: Any  # its class; the base of all units if its type is unknown
    inlets: list[str]
    outlets: list[str]

    @property
    def role(self) -> Role:
        return Role(self.declared.ROLE)

    def is_pumped(self, port: str) -> bool:
        """Whether the streams from this outlet decide its flow."""
        usual = self.role in (Role.REACTOR, Role.CLARIFIER)
        return port != self.outlets[0] and getattr(self.declared, "DRAWN", usual)


class Gap(NamedTuple):
    """Why a plant is not complete, or has no answer, at one unit or stream."""

    owner: str
    reason: str
    port: str = ""


class Sketch:
    """A port has the name that a plant file gives it. A link with an unknown end is left out, and makes a gap."""

    def __init__(self, text: str, source: str, folder: Path) -> None:
        self.text, self.source, self.folder = text, source, folder
        self.own = parse_document(text, source)
        self.chain = layers(self.own, folder)
        self.document = merged(self.chain)
        for name in MERGED:  # so that no edit meets a list or a word where entries belong
            for entry in written_out(section).mapping().values() if (section := self.section(name)).value else ():
                if name in ("units", "streams", "kinetics", "controllers"):
                    entry.mapping()
        self.units = {name: _unit(node) for name, node in entries(self.section("units")).items()}
        self.streams = entries(self.section("streams"))
        self.links: dict[str, Link] = {}
        self.gaps: list[Gap] = []
        for name, unit in self.units.items():
            if (to := under(unit.node, "to")).value:
                self._link(to, name, to.value, "")
        for name, node in self.streams.items():
            self._link(node, under(node, "from").value, under(node, "to").value, name)
        for name in self.units:
            self._find_gaps(name)

    def section(self, name: str) -> Node:
        return under(self.document, name)

    @property
    def kinetics(self) -> dict[str, Node]:
        return entries(written_out(node)) if (node := self.section("kinetics")).value else {}

    @property
    def layout(self) -> tuple[Any, ...]:
        """The same for two texts that are drawn with the same boxes and lines."""
        units = [(name, unit.type, *unit.outlets) for name, unit in self.units.items()]
        return *units, *((key, link.source, link.target, link.metered) for key, link in self.links.items())

    def places(self, is_inlet: bool) -> list[str]:
        """Every inlet or every outlet, as a plant file names it."""
        ports = {name: unit.inlets if is_inlet else unit.outlets for name, unit in self.units.items()}
        return [self.spelt(End(name, port), is_inlet) for name, own in ports.items() for port in own]

    def end(self, text: Any, is_inlet: bool) -> End | None:
        name, _, port = str(text).partition(".")
        if (unit := find_name(name, self.units)) is None:
            return None
        ports = self.units[unit].inlets if is_inlet else self.units[unit].outlets
        found = find_name(port, ports) if port else next(iter(ports), None)
        return End(unit, found) if found else None

    def spelt(self, end: End, is_inlet: bool) -> str:
        """As a plant file has it."""
        unit = self.units[end.unit]
        return end.unit if end.port == (unit.inlets if is_inlet else unit.outlets)[0] else ".".join(end)

    def leaving(self, end: End) -> list[Link]:
        return [link for link in self.links.values() if link.source == end]

    def _link(self, node: Node, source: Any, target: Any, name: str) -> None:
        start, end = self.end(source, False), self.end(target, True)
        if start and end:
            link = Link(node, start, end, name, bool(name) and any(under(node, key).value for key in FLOW_KEYS))
            self.links[link_key(link)] = link
        elif known := start or end:
            missing = f"{target} has no such inlet" if start else f"{source} has no such outlet"
            self.gaps.append(Gap(known.unit, f"{name or 'Its outlet'} is not connected: {missing}."))

    def _find_gaps(self, name: str) -> None:
        unit = self.units[name]
        if unit.inlets and all(link.target.unit != name for link in self.links.values()):
            self.gaps.append(Gap(name, "Nothing flows into it.", unit.inlets[0]))
        for port in unit.declared.OUTLETS:
            if not (links := self.leaving(End(name, port))):
                self.gaps.append(Gap(name, f"Its {port} is not connected.", port))
            elif not unit.is_pumped(port) and all(link.metered for link in links):
                self.gaps.append(Gap(name, f"The rest of its {port} has nowhere to go.", port))

    def blamed(self, error: FlocsheetError) -> list[Gap]:
        """An error at the unit or stream on whose lines it is; or, if it has no place, at the one that it is about.

        That of a controller is at what it moves.
        """
        drawn = {name: unit.node for name, unit in self.units.items()} | self.streams
        controllers, where = entries(self.section("controllers")), getattr(error, "where", "")
        if where:
            names = [name for name, node in (drawn | controllers).items() if where in _places(node)]
        else:
            names = [path.partition(".")[0] for path in concerns_of(error)]
        owners = (find_name(_moved(controllers[name]) if name in controllers else name, drawn) for name in names)
        return [Gap(owner, Message(str.removeprefix, error, f"{where}: ")) for owner in owners if owner][:1]

    def alone(self, name: str) -> PlantFile:
        """The kinetics, the influents and this unit, with no connections."""
        kept = {key: each.node for key, each in self.units.items() if key == name or each.role is Role.INFLUENT}
        loose = {
            key: replace(node, value={each: x for each, x in entries(node).items() if each.casefold() != "to"})
            for key, node in kept.items()
        }
        shared = {key: self.section(key) for key in ("format", "basis", "kinetics", "compounds")}
        sections = {key: node for key, node in shared.items() if node.value}
        sections["units"] = replace(self.section("units"), value=loose)
        earlier = [replace(layer, value={"format": self.section("format")}) for layer in self.chain[:-1]]
        return read_layers([*earlier, replace(self.document, value=sections)], self.folder)


def _unit(node: Node) -> SketchedUnit:
    kind, declared = str(under(node, "type").value), Unit
    with suppress(InputError):
        declared = data_class(kind := find_type(kind))
    options = {key: option.default for key, option in declared.OPTIONS.items()}
    for key, option in declared.OPTIONS.items():
        with suppress(InputError):
            options[key] = option.read(given) if (given := under(node, key)).value else option.default
    return SketchedUnit(node, kind, declared, *declared.port_names(options))


def _moved(controller: Node) -> str:
    """The unit or stream of the first path that it moves."""
    moves = under(controller, "moves").plain()
    first = moves if isinstance(moves, str) else next(iter(moves), "")
    return str(first).partition(".")[0]


def _places(node: Node) -> set[str]:
    return {node.where}.union(*map(_places, entries(node).values()))
