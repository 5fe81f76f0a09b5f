"""Reading a plant file (`format: 1`) into its parts: the kinetics, the units and the links between them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from flocsheet._core import Node, find_name, match_name
from flowsheets._extending import kinetics_name, layers, merged, without_inherited_components
from property_packages._basis import BASES, BENCHMARK, Basis, load_basis
from property_packages._chemicals import chemicals
from property_packages._compound_matrix import with_compounds
from property_packages._compounds import Compound, read_compounds
from property_packages._library import MATRICES
from property_packages._matrix import Matrix
from property_packages._matrix_file import read_matrix
from unit_models._types import data_class, find_type, unit_types

FORMAT = 1
MAX_UNITS = 2000
MAX_STREAMS = 2000
MAX_KINETICS = 20
MAX_CELLS = 20_000  # tanks, settler layers and mesh points, in all units together

PLANT_KEYS = {
    "format": "The version of the file format: 1.",
    "name": "The plant's name.",
    "description": "One line about it.",
    "references": "The literature or the documents that it comes from.",
    "extends": "A built-in plant, or a plant file beside this one, that it starts from; it then gives what differs.",
    "basis": "design, for the defaults of design practice; or benchmark, as if left out, for those of BSM1 and BSM2.",
    "kinetics": "The biology: a matrix's name, or named entries. Units use the first unless they say otherwise.",
    "compounds": "Trace compounds whose fate to follow: names from the built-in table, or named entries.",
    "units": "The units by name, each with its type, its settings and where its water goes.",
    "streams": "Named connections: recycles, wasting, step feed, bypasses.",
    "controllers": "PI controllers by name, each with what it measures, its setpoint and what it moves.",
    "plant": "Plant-wide settings, such as its elevation.",
    "ties": "Inputs that follow other inputs in every study, like `south.volume: 2 * north.volume`.",
    "limits": "The permit, which answers are judged by: ceilings by path, or a list like `[plant.SRT >= 8 d]`.",
    "design": "Results to meet, under set, and as many inputs to find, under free.",
    "optimise": "An optimisation: what to minimise, what to vary, and the limits to keep.",
    "optimize": "The same as optimise.",
    "sensitivity": "The results to differentiate, under of, and the inputs, under to.",
    "sweep": "A grid or a sample of inputs to solve over, for `flocsheet sweep`.",
    "simulate": "A run in time: its length, its influent and its schedules, for `flocsheet simulate`.",
    "fit": "Measurements and the parameters to fit to them, for `flocsheet fit`.",
}
KINETICS_KEYS = {
    "matrix": "A built-in matrix, or a matrix file beside the plant file; the entry's name if left out.",
    "parameter_set": "One of the matrix's parameter sets.",
}
UNIT_KEYS = {
    "type": "The kind of unit.",
    "to": "Where its main outlet goes, less what streams take from it.",
    "kinetics": "The name of its kinetics, if not the first that it can run on.",
}
_LATER_KEYS = ("chemical", "transfer")  # options that give way to a component of the same name
STREAM_KEYS = {
    "from": "A unit, or `unit.outlet`.",
    "to": "A unit, or `unit.inlet`.",
}
# A stream with any of these is metered. One with none takes what is left at its outlet.
FLOW_KEYS = ("flow", "ratio", "fraction", "SRT", "MLSS")
PUMP_KEYS = ("pump_energy", "head", "pump_efficiency")


class End(NamedTuple):
    """One end of a link."""

    unit: str
    port: str


@dataclass(frozen=True)
class KineticsEntry:
    node: Node
    matrix: Matrix
    parameter_set: str


@dataclass(frozen=True)
class UnitEntry:
    node: Node
    type: str
    kinetics: str
    options: Mapping[str, Any]
    other_kinetics: Mapping[str, str]
    given: tuple[str, ...]
    inlets: list[str]
    outlets: list[str]


@dataclass(frozen=True)
class Link:
    node: Node
    source: End
    target: End
    name: str = ""  # empty for a unit's own `to`
    metered: bool = False


@dataclass
class PlantFile:
    document: Node
    sections: Mapping[str, Node]
    name: str
    layers: list[str]  # the files that its entries come from, the one that it extends first
    basis: Basis
    compounds: dict[str, Compound] = field(default_factory=dict)
    kinetics: dict[str, KineticsEntry] = field(default_factory=dict)
    units: dict[str, UnitEntry] = field(default_factory=dict)
    links: list[Link] = field(default_factory=list)
    controllers: dict[str, Node] = field(default_factory=dict)
    settings: list[tuple[str, Node]] = field(default_factory=list)  # every number, by path


def read_plant_file(document: Node, folder: Path) -> PlantFile:
    """`folder` is where the files that the plant names are looked for."""
    return read_layers(layers(document, folder), folder)


def read_layers(chain: list[Node], folder: Path) -> PlantFile:
    for layer in chain:
        layer.require_format(FORMAT, "plant file")
        if "processes" in layer.mapping():
            raise layer.error("this is a matrix file, not a plant. Name it under `kinetics` in a plant file.")
        layer.fields(PLANT_KEYS)
    document = merged(chain)
    top = document.fields(PLANT_KEYS, required=("kinetics", "units"))
    title = top["name"].text() if "name" in top else Path(document.source).stem
    basis = load_basis(top["basis"].one_of(BASES, "basis") if "basis" in top else BENCHMARK)
    file = PlantFile(document, top, title, [layer.source for layer in chain], basis)
    if "compounds" in top:
        file.compounds = read_compounds(top["compounds"])
    kinetics = _kinetics_entries(top["kinetics"])
    units = top["units"].named("unit")
    streams = top["streams"].named("stream") if "streams" in top else {}
    for section, entries, most in (("kinetics", kinetics, MAX_KINETICS), ("units", units, MAX_UNITS)):
        if not 1 <= len(entries) <= most:
            raise top[section].error(f"{section} must have from 1 to {most} entries, not {len(entries)}.")
    if len(streams) > MAX_STREAMS:
        raise top["streams"].error(f"streams has more than the limit of {MAX_STREAMS} entries.")
    compounds = [(name, compound.node) for name, compound in file.compounds.items()]
    results = [(name, top["compounds"]) for name in ("fate", "emission") if compounds]
    file.controllers = top["controllers"].named("controller") if "controllers" in top else {}
    names = [*results, *kinetics.items(), *units.items(), *streams.items(), *compounds, *file.controllers.items()]
    _check_names(names)
    for_metals = [each for node in units.values() if (each := _set_for_metal(node))]
    for name, node in kinetics.items():
        file.kinetics[name] = _kinetics(file, name, node, folder, for_metals)
    if any(entry.matrix.stripped for entry in file.kinetics.values()):
        for name, node in names[len(results) :]:
            if name.casefold() == "emission":
                raise node.error("the name emission is kept for the gases that aeration strips. Choose another.")
    onward = {name: _unit(file, name, node) for name, node in units.items()}
    cells = sum(
        unit.options.get("tanks") or unit.options.get("layers") or unit.options.get("points") or 1
        for unit in file.units.values()
    )
    if cells > MAX_CELLS:
        raise top["units"].error(
            f"the units hold {cells:,} tanks, layers and mesh points, more than the limit of {MAX_CELLS:,}."
        )
    for name, to in onward.items():
        if to is not None:
            if not file.units[name].outlets:
                raise to.error(f"{name} has no outlet, so it cannot have `to`.")
            source = End(name, _port(file.units[name], file.units[name].outlets[0], "out"))
            file.links.append(Link(to, source, _end(file, to, "in")))
    for name, node in streams.items():
        file.links.append(_stream(file, name, node))
    return file


def _kinetics_entries(node: Node) -> dict[str, Node]:
    if not isinstance(node.value, str):
        return node.named("kinetics")
    return Node({kinetics_name(node.text()): node}, node.source, node.line).named("kinetics")


def _check_names(entries: list[tuple[str, Node]]) -> None:
    seen: dict[str, Node] = {}
    for name, node in entries:
        if name.casefold() == "plant":
            raise node.error("the name plant is kept for the plant-wide figures. Choose another.")
        if first := seen.get(name.casefold()):
            raise node.error(f"the name {name} is already used at {first.where}. Choose another.")
        seen[name.casefold()] = node


def _split(node: Node, known: Mapping[str, Any]) -> tuple[dict[str, Node], list[tuple[str, Node]]]:
    """An entry's keys that are in `known`, and the rest as paths."""
    entries = node.mapping()
    own = {key: entry for key, entry in entries.items() if find_name(key, known)}
    rest = {key: entry for key, entry in entries.items() if key not in own}
    return Node(own, node.source, node.line).fields(known), list(Node(rest, node.source).flattened())


def _set_for_metal(unit: Node) -> str:
    """The parameter set that a dose's chemical asks of the kinetics, if any."""
    said = {key.casefold(): str(entry.value).casefold() for key, entry in unit.mapping().items()}
    chemical = chemicals().get(said["chemical"]) if said.get("type") == "dose" and "chemical" in said else None
    return chemical.parameter_set if chemical else ""


def _kinetics(file: PlantFile, name: str, node: Node, folder: Path, for_metals: list[str]) -> KineticsEntry:
    fields, settings = (
        ({"matrix": node}, []) if isinstance(node.value, str) and node.value else _split(node, KINETICS_KEYS)
    )
    with fields.get("matrix", node).blamed():
        document, _ = MATRICES.open(fields["matrix"].text() if "matrix" in fields else name, folder)
        matrix = read_matrix(document, file.basis)
    chosen = next((each for each in for_metals if each in matrix.parameter_sets), "default")
    if "parameter_set" in fields:
        chosen = fields["parameter_set"].one_of(matrix.parameter_sets, "parameter set")
    file.settings += [(f"{name}.{path}", entry) for path, entry in settings]
    return KineticsEntry(node, with_compounds(matrix, file.compounds.values()), chosen)


def _unit(file: PlantFile, name: str, node: Node) -> Node | None:
    """Add the unit, and return its `to`, which may name a unit further down."""
    fields, _ = _split(node, UNIT_KEYS)
    if "type" not in fields:
        raise node.error(f"{name} needs a type: one of {', '.join(unit_types())}.")
    with fields["type"].blamed():
        kind = find_type(fields["type"].text())
    declared = data_class(kind)
    fields, _ = _split(node, {**UNIT_KEYS, **declared.OTHER_KINETICS})
    uses = {
        key: fields[key].one_of(file.kinetics, "kinetics") if key in fields else next(iter(file.kinetics))
        for key in ("kinetics", *declared.OTHER_KINETICS)
    }
    if "kinetics" not in fields:
        suitable = (key for key, entry in file.kinetics.items() if declared.suits_kinetics(entry.matrix))
        uses["kinetics"] = next(suitable, uses["kinetics"])
    parts = file.kinetics[uses["kinetics"]].matrix.flowing
    keys = {key: each for key, each in declared.OPTIONS.items() if not (key in _LATER_KEYS and find_name(key, parts))}
    fields, settings = _split(node, {**UNIT_KEYS, **keys, **declared.OTHER_KINETICS})
    options = {}
    for key, option in declared.OPTIONS.items():
        with fields.get(key, node).blamed(name):
            options[key] = option.read(fields[key]) if key in fields else option.default
        if option.holds_settings and key in fields:
            settings += fields[key].flattened()
    with node.blamed(name):
        _extend_kinetics(file, declared, uses)
    if kind == "influent":
        settings = without_inherited_components(settings, file.kinetics[uses["kinetics"]].matrix, file.layers)
    if kind == "dose" and "chemical" in fields:  # it takes the place of the components that an earlier file gave
        earlier = file.layers[: file.layers.index(fields["chemical"].source)]
        settings = [(path, each) for path, each in settings if not (each.source in earlier and find_name(path, parts))]
    given = tuple(path for path, _ in settings)
    file.units[name] = UnitEntry(node, kind, uses.pop("kinetics"), options, uses, given, *declared.port_names(options))
    file.settings += [(f"{name}.{path}", entry) for path, entry in settings]
    return fields.get("to")


def _extend_kinetics(file: PlantFile, declared: Any, uses: Mapping[str, str]) -> None:
    """Add the components that a unit needs. It sees each matrix with the chosen parameter set alone."""
    entries = {key: file.kinetics[name] for key, name in uses.items()}
    as_used = {
        key: replace(each.matrix, parameter_sets={"default": each.matrix.parameter_sets[each.parameter_set]})
        for key, each in entries.items()
    }
    for key, matrix in declared.extended_kinetics(as_used).items():
        whole = replace(matrix, parameter_sets=entries[key].matrix.parameter_sets)
        file.kinetics[uses[key]] = replace(entries[key], matrix=whole)


def _stream(file: PlantFile, name: str, node: Node) -> Link:
    fields, settings = _split(node, STREAM_KEYS)
    for key in STREAM_KEYS:
        if key not in fields:
            raise node.error(f"the stream {name} needs `{key}`, which names a unit.")
    file.settings += [(f"{name}.{path}", entry) for path, entry in settings]
    metered = any(find_name(path, FLOW_KEYS) for path, _ in settings)
    for path, entry in [] if metered else settings:
        with entry.blamed(name):
            match_name(path, [*STREAM_KEYS, *FLOW_KEYS, *PUMP_KEYS], "key")
    return Link(node, _end(file, fields["from"], "out"), _end(file, fields["to"], "in"), name, metered)


def _end(file: PlantFile, node: Node, side: str) -> End:
    unit, _, port = node.text().partition(".")
    what = "inlet" if side == "in" else "outlet"
    with node.blamed():
        unit = match_name(unit, file.units, "unit")
        entry = file.units[unit]
        ports = entry.inlets if side == "in" else entry.outlets
        if not ports:
            raise node.error(f"{unit} has no {what}.")
        return End(unit, _port(entry, match_name(port, ports, f"{what} of {unit}") if port else ports[0], side))


def _port(entry: UnitEntry, name: str, side: str) -> str:
    """A place that is both an inlet and an outlet, such as a train's tank, is two ports."""
    return f"{name}_{side}" if name in entry.inlets and name in entry.outlets else name
