"""What can be set and read, found by building each type of unit, and a whole plant."""

import inspect
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any
from unittest.mock import patch

from pyomo.environ import value

from flocsheet._core import InputError, Quantity, convert, from_python, listed
from flowsheets._build import _without_logging, build_flowsheet
from flowsheets._cost_settings import LAW_NUMBERS, cost_data
from flowsheets._flowsheet import Flowsheet
from flowsheets._plant_file import read_plant_file
from property_packages._basis import BASES, BENCHMARK
from property_packages._fractionation import lab_measures
from property_packages._matrix import Matrix
from property_packages._sewage import path_of
from unit_models._catalogue import Catalogue
from unit_models._types import data_class, unit_types
from unit_models._unit import Unit, block_class
from unit_models.interfaces._asm2d_adm1p import Asm2dAdm1pInterface

COMPONENT, PHASE = "<component>", "<phase>"
_IF_GIVEN = "only if given"
_COMPOUND = "chloroform"
_GENERAL = {"component": "the component", "process": "rate of the process"}
_SMALL = {"tanks": 2, "layers": 3, "points": 5, "steps": 2, "phases": ("fill",)}
_CHOSEN = {"transfer": ("off_gas", "kla"), "chemical": ("ferric_chloride", "methanol")}  # options that add paths
_KINETICS = {"one_sludge": "one_sludge.yaml", "asm2d": "asm2d", "adm1p": "adm1p"}
_PLANT = {"format": 1, "extends": "bsm2", "kinetics": _KINETICS}


@dataclass(frozen=True)
class Row:
    """One path, or all those that differ only in a number or in a name from the kinetics."""

    unit: str
    doc: str
    settable: bool
    default: str = ""
    when: str = ""  # the condition under which it exists
    plausible: str = ""


Rows = dict[str, Row]


@dataclass(frozen=True)
class UnitRecord:
    doc: str
    inlets: list[str]
    outlets: list[str]
    options: dict[str, tuple[str, Any, dict[str, Any]]]  # its meaning, its default, and what it takes as JSON Schema
    rows: Rows


def _numbered(path: str) -> str:
    return re.sub(r"\b(tank|layer|point)\d+\b", r"\1<n>", re.sub(r"^fill\.", f"{PHASE}.", path))


def _collapse(path: str, doc: str, matrix: Matrix) -> tuple[str, str]:
    """A path and its meaning, with placeholders for the numbers and for the names that a matrix supplies."""
    path, doc = _numbered(path), re.sub(r"\b(tank|layer|point) \d+\b", r"the \1", doc)
    head, dot, last = path.rpartition(".")
    for names, kind in ((matrix.components, "component"), (matrix.processes, "process")):
        if last in names and head not in ("emission", "plant.closure"):
            own = names[last].description or last.replace("_", " ")
            return f"{head}{dot}<{kind}>", doc.replace(own if own in doc else last, _GENERAL[kind])
    return path, doc


def _rows(interface: Catalogue, matrix: Matrix) -> Rows:
    ways = {member: choice.members for choice in interface.choices for member in choice.members}
    alike: dict[str, list[Row]] = defaultdict(list)
    for path, quantity in interface.quantities.items():
        default = ""
        if quantity.variable is not None and quantity.required:
            others = [f"`{_numbered(other)}`" for other in ways.get(path, ()) if other != path]
            default = "required" + (f", or {' or '.join(others)}" if others else "")
        elif quantity.variable is not None:
            default = f"{convert(value(quantity.variable), quantity.unit, quantity.shown):.6g}"
        elif path in ways:
            default = f"in place of `{_numbered(ways[path][0])}`"
        key, doc = _collapse(path, quantity.doc, matrix)
        alike[key].append(Row(quantity.shown, doc, bool(default or quantity.members), default, "", _range(quantity)))
    return {key: _merged(rows) for key, rows in alike.items()}


def _range(quantity: Quantity) -> str:
    ends = quantity.plausible[:2] if quantity.plausible else (None, None)
    low, high = ("" if end is None else f"{convert(end, quantity.unit, quantity.shown):g}" for end in ends)
    return f"{low} to {high}" if low else high and f"up to {high}"


def _on_both_bases(benchmark: Rows, design: Rows) -> Rows:
    """With what the design basis adds, and its default beside the other where they differ."""
    rows = dict(benchmark)
    for key, row in design.items():
        if key not in rows:
            rows[key] = replace(row, when=row.when or "on the design basis")
        elif row.default not in ("", rows[key].default) and COMPONENT not in key:
            rows[key] = replace(rows[key], default=f"{rows[key].default}; design basis: {row.default}")
    return rows


def _merged(rows: list[Row]) -> Row:
    rows = [row for row in rows if row.settable] or rows
    units, defaults = (list(dict.fromkeys(getattr(row, field) for row in rows)) for field in ("unit", "default"))
    default = " or ".join(defaults) if len(defaults) < 3 else "from the kinetics"
    plausible = rows[0].plausible if all(row.plausible for row in rows) else ""
    return replace(rows[0], unit=" or ".join(units), default=default, plausible=plausible)


def _build(
    flowsheet: Flowsheet, kind: str, kinetics: str, options: Mapping[str, Any], given: list[str]
) -> tuple[Rows, list[str]]:
    """A unit's rows, and the settings whose presence it asks about. Both are empty if it cannot be built so."""
    declared, own, asked = data_class(kind), flowsheet.kinetics[kinetics], []
    was_given = Unit.was_given

    def watched(unit: Unit, path: str) -> bool:
        asked.append(path)
        return was_given(unit, path)

    block = block_class(declared)(
        property_package=own.properties,
        reaction_package=own.reactions,
        given=tuple(given),
        connected=("inlet", "feed"),
        **{key: each for key, each in _SMALL.items() if key in declared.OPTIONS},
        **options | {key: flowsheet.kinetics[options.get(key, "asm1")].reactions for key in declared.OTHER_KINETICS},
    )
    try:
        with patch.object(Unit, "was_given", watched), _without_logging():
            flowsheet.fs.specimen = block
        return _rows(block.catalogue, block.matrix), asked
    except InputError:
        return {}, []
    finally:
        flowsheet.fs.del_component("specimen")


def _variants(kind: str, plain: Flowsheet, with_compounds: Flowsheet) -> Iterator[tuple[str, Rows]]:
    """A unit's rows under each condition that can add to them."""
    declared = data_class(kind)
    usual = "adm1" if declared.OTHER_KINETICS else "asm1"
    cases: list[tuple[str, Flowsheet, str, dict[str, Any]]] = [("", plain, usual, {})]
    for key, option in declared.OPTIONS.items():
        if isinstance(option.default, bool):
            cases.append((f"with `{key}: {str(not option.default).lower()}`", plain, usual, {key: not option.default}))
    for key, values in _CHOSEN.items():
        for each in values if key in declared.OPTIONS else ():
            cases.append((f"with `{key}: {each}`", plain, "asm2d" if key == "chemical" else usual, {key: each}))
    if declared.OTHER_KINETICS:
        cases.append(("with `adm1p`", plain, "adm1p", {"feed_kinetics": "asm2d"}))
        cases.append(("from `adm1`", plain, "asm1", {"feed_kinetics": "adm1"}))
    cases.append(("with compounds", with_compounds, usual, {}))
    cases.append(("with one sludge", plain, "one_sludge", {}))
    seen = set()
    for when, flowsheet, kinetics, options in cases:
        rows, asked = _build(flowsheet, kind, kinetics, options, [])
        yield when, rows
        matrix = flowsheet.file.kinetics[kinetics].matrix
        for path in asked:
            if (key := _collapse(path, "", matrix)[0]) not in seen:
                found, _ = _build(flowsheet, kind, kinetics, options, [path])
                seen |= {key} if found else set()
                if key in found and not (key in rows and rows[key].settable):
                    found[key] = replace(found[key], default=_IF_GIVEN, when=when)
                yield f"{when} and `{key}`" if when else f"with `{key}`", found
    if kind == "influent":
        matrix = plain.file.kinetics[usual].matrix
        recipe, measures = matrix.influent, lab_measures(matrix)
        given = [path_of(name, measures) for name in (*measures, *recipe.fractions)]
        rows, _ = _build(plain, kind, usual, {}, given)
        for key in given:
            default = _IF_GIVEN if key in measures else "assumed or derived"
            yield "", {key: replace(rows[key], default=default, doc=rows[key].doc.partition(":")[0])}
        yield "with lab values", {"modelled.<measure>": Row("g/m3", "a lab value, as the components give it", False)}


def _unit_record(kind: str, plain: Flowsheet, with_compounds: Flowsheet) -> UnitRecord:
    declared, rows = data_class(kind), {}
    matrices = [entry.matrix for entry in plain.file.kinetics.values()]
    water = {"flow", "temperature", COMPONENT, *(name for matrix in matrices for name in matrix.composites)}
    for when, found in _variants(kind, plain, with_compounds):
        for key, row in found.items():
            place, _, last = key.rpartition(".")
            if not row.settable and last in water and (not place or f"{place}.flow" in found):
                if place:
                    rows[f"{place}.<water>"] = Row("", "the water there", False)
            elif row.default == _IF_GIVEN and not (key in rows and rows[key].default):
                rows[key] = row
            elif key not in rows or (row.settable and not rows[key].settable):
                rows[key] = replace(row, when=when)
    options = {key: (doc, None, {"type": "string"}) for key, doc in declared.OTHER_KINETICS.items()}
    for key, option in declared.OPTIONS.items():
        options[key] = (option.doc, option.default, option.takes())
    ports = declared.port_names({key: option.default for key, option in declared.OPTIONS.items()})
    inlets, outlets = (list(dict.fromkeys(map(_numbered, names))) for names in ports)
    return UnitRecord(inspect.cleandoc(declared.__doc__), inlets, outlets, options, rows)


@cache
def _flowsheet(basis: str, *compounds: str) -> Flowsheet:
    """The plant with every input at its default: its file's values are not applied."""
    document = from_python(_PLANT | {"basis": basis, "compounds": compounds}, "the specimen")
    file = read_plant_file(document, Path(__file__).parent)
    outer, inner = file.kinetics["asm2d"], file.kinetics["adm1p"]
    pair = outer.matrix, inner.matrix
    file.kinetics["asm2d"] = replace(outer, matrix=Asm2dAdm1pInterface.extended_outer(*pair))
    file.kinetics["adm1p"] = replace(inner, matrix=Asm2dAdm1pInterface.extended_inner(*pair))
    return build_flowsheet(file)


def unit_records() -> dict[str, UnitRecord]:
    records = {}
    for kind in unit_types():
        benchmark, design = (_unit_record(kind, _flowsheet(basis), _flowsheet(basis, _COMPOUND)) for basis in BASES)
        records[kind] = replace(benchmark, rows=_on_both_bases(benchmark.rows, design.rows))
    return records


def plant_paths() -> dict[str, Rows]:
    """The paths that belong to no unit, by what they do belong to, and without that one's name."""
    flowsheet = _flowsheet(BENCHMARK, _COMPOUND)
    matrix = flowsheet.file.kinetics["asm1"].matrix
    rows = _rows(flowsheet.catalogue, matrix)

    def under(name: str) -> Rows:
        return {key.removeprefix(f"{name}."): row for key, row in rows.items() if key.startswith(f"{name}.")}

    stream = {key: row for key, row in under("waste_sludge").items() if key == "flow" or key not in under("effluent")}
    stream = {key: replace(row, default=row.default.replace("waste_sludge.", "")) for key, row in stream.items()}
    stream["pump_energy"] = replace(stream["pump_energy"], default="by the kind of stream and the basis")
    plant = {key: row for key, row in under("plant").items() if not key.startswith(("balance.", "closure."))}
    plant = {key: row for key, row in plant.items() if ".by_" not in key}
    for by, what in (("unit", "a unit or a stream"), ("line", "a line, such as `tanks` or `electricity`")):
        plant[f"<figure>.by_{by}.<name>"] = Row(
            "", f"the part of [a cost or the footprint](../costs.md) that is due to {what}", False
        )
    routes = dict.fromkeys(key.rpartition(".")[2] for key in under("plant.balance"))
    plant["balance.<quantity>.<route>"] = Row("kg/d or m3/d", f"what goes by a route, such as {listed(routes)}", False)
    plant["closure.<quantity>"] = Row("-", "what enters less what leaves, over the throughput", False)
    fate = {
        f"fate.<compound>.{key}": replace(row, doc=row.doc.partition(";")[0])
        for key, row in under(f"fate.{_COMPOUND}").items()
    }
    fate["emission.<compound>"] = emission = rows[f"emission.{_COMPOUND}"]
    fate["emission.<compound>.<unit>"] = replace(emission, doc="to the air from one unit")
    costs = {
        key: Row(entry["unit"], entry["doc"], True, f"{entry['value']:g}" if "value" in entry else "none")
        for key, entry in cost_data()["numbers"].items()
    }
    law = {key: Row(unit, doc, True) for key, (unit, doc, _) in LAW_NUMBERS.items()}
    return {"stream": stream, "plant": plant, "fate": fate, "costs": costs, "law": law}
