"""Reading a plant file's `compounds`: trace organics from the built-in table, or described in full."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

from flocsheet._core import (
    CELSIUS,
    SMALLEST,
    Amount,
    InputError,
    Message,
    Node,
    base_unit,
    convert,
    find_name,
    has_dimension,
    listed,
    read_document,
    read_quantity,
    shorten,
    split_quantity,
    suggest,
)
from property_packages._matrix import Parameter
from property_packages._molecule import Molecule

MAX_COMPOUNDS = 50
REFERENCE = 293.15  # K, at which every property holds
_GAS_CONSTANT = 8.314462  # Pa m3/(mol K)


class Property(NamedTuple):
    unit: str
    description: str
    default: float | None = None
    low: float = 0.0  # in base units
    high: float | None = None


# Each is a parameter of the plant, under the path `<compound>.<key>`.
TRANSPORT = {
    "henry": Property("-", "Henry constant at 20 degC, as gas over water concentration", low=SMALLEST),
    "henry_slope": Property("K", "-d ln(volatility)/d(1/T), the heat of volatilisation over R", 4000, high=2e4),
    "log_Kow": Property("-", "log10 of the octanol-water partition coefficient", low=-10, high=10),
    "diffusivity": Property("m2/s", "diffusivity in water at 20 degC", low=SMALLEST, high=1e-2),
    "sorption_rate": Property("1/d", "rate of approach to sorption equilibrium", 1e4),
    "k1": Property("m3/(g d)", "first-order biodegradation by the sludge as a whole, per VSS", 0),
    "K_O": Property("g/m3", "half-saturation of biodegradation for oxygen", 0.2),
    "theta": Property("-", "factor on its biological rates for each degree above 20 degC", 1.072, 0.5, 2),
}
DEGRADERS = {
    "mu": Property("1/d", "maximum growth rate of its degraders at 20 degC"),
    "Ks": Property("g/m3", "half-saturation of its degraders", low=SMALLEST),
    "Y": Property("-", "yield of its degraders (g cells/g compound)", low=SMALLEST),
    "kd": Property("1/d", "decay rate of its degraders at 20 degC", 0.4),
    "k2": Property("m3/(g d)", "biodegradation of the sorbed part, per degraders", 0),
    "degraders": Property("g/m3", "degraders declared to be in every aerated tank, beside any that grow", 0),
}
PROPERTIES = TRANSPORT | DEGRADERS
COMPOUND_KEYS = {
    "like": "The table's compound to start from, if not the one of the same name.",
    "formula": "Its chemical formula, like C2H3Cl.",
    "henry_at": "The temperature at which henry is given, if not 20 degC.",
    "free_energy": "The free energy that its oxidation releases, which gives Y.",
    "grow": "false if no degraders are to grow in the plant, although mu is known.",
    "source": "Where its values come from.",
    **{key: each.description for key, each in PROPERTIES.items()},
}

# A value written under the first key leaves these without meaning.
WITHDRAWS = {"henry": ["henry_at"], "Y": ["free_energy"]}


@dataclass(frozen=True)
class Compound:
    name: str
    node: Node
    molecule: Molecule
    parameters: Mapping[str, Parameter]
    grows: bool

    @property
    def has_degraders(self) -> bool:
        return "mu" in self.parameters

    def bounds(self, key: str) -> tuple[float, float | None]:
        return PROPERTIES[key].low, self.molecule.highest_yield if key == "Y" else PROPERTIES[key].high


@cache
def table() -> dict[str, dict[str, Node]]:
    """The built-in compounds' entries, each value as `{value, source}`."""
    document = read_document(Path(__file__).parent / "compounds.yaml", "the built-in compound table")
    return {name: node.mapping() for name, node in document.mapping()["compounds"].mapping().items()}


def compound_entries(section: Node) -> dict[str, Node]:
    """The section by name, whether it is written as a mapping or as a list of names."""
    if isinstance(section.value, dict):
        return section.value
    return {item.text(): Node("", item.source, item.line, item.text()) for item in section.items()}


def read_compounds(section: Node) -> dict[str, Compound]:
    entries = replace(section, value=compound_entries(section)).named("compound")
    if len(entries) > MAX_COMPOUNDS:
        raise section.error(f"compounds has more than the limit of {MAX_COMPOUNDS} entries.")
    return {name: _compound(name, node) for name, node in entries.items()}


def _fields(name: str, node: Node) -> tuple[dict[str, Node], dict[str, str]]:
    """The entry's values over those of the table, and the source of each."""
    own = node.fields(COMPOUND_KEYS)
    known = own["like"].one_of(table(), "compound") if "like" in own else find_name(name, table())
    if known is None and (missing := [key for key in ("formula", "henry", "log_Kow") if key not in own]):
        raise node.error(
            f"{name} is not in the compound table, so it needs {listed(missing)}. {suggest(name, table())}"
        )
    if "henry_at" in own and "henry" not in own:
        raise own["henry_at"].error("henry_at says how to read henry, which is not given here. Add it.")
    if "Y" in own and "free_energy" in own:
        raise own["Y"].error(f"{name} has both Y and free_energy, but either decides the other. Remove one.")
    fields, sources = {}, {}
    for key, entry in (table()[known] if known else {}).items():
        parts = entry.value if isinstance(entry.value, dict) else {"value": entry, "source": entry}
        fields[key], sources[key] = replace(parts["value"], key=key), parts["source"].text()
    return fields | own, sources | dict.fromkeys(own, own["source"].text() if "source" in own else "the plant file")


def _compound(name: str, node: Node) -> Compound:
    fields, sources = _fields(name, node)
    with fields["formula"].blamed(name):
        molecule = Molecule.parse(fields["formula"].text())
    biological = [key for key in (*DEGRADERS, "free_energy") if key in node.fields(COMPOUND_KEYS)]
    grows = fields["grow"].flag() if "grow" in fields else "mu" in fields
    if (biological or grows) and (missing := [key for key in ("mu", "Ks") if key not in fields]):
        raise node.error(
            f"the degraders of {name} need {listed(missing)}. Give these, or use k1 for a first-order rate."
        )
    keys = PROPERTIES if "mu" in fields else TRANSPORT
    energy = _number(fields["free_energy"], "kcal/mol") if "free_energy" in fields else None
    values = {key: each.default for key, each in keys.items() if each.default is not None}
    values |= {"diffusivity": molecule.diffusivity, "Y": molecule.cell_yield(energy)}
    values |= {key: _number(fields[key], keys[key].unit) for key in keys if key in fields and key != "henry"}
    values["henry"] = 1.0
    parameters = {
        key: Parameter(
            each.description,
            each.unit,
            convert(values[key], each.unit, base_unit(each.unit)),
            sources.get(key, "the default"),
            signed=each.low < 0,
        )
        for key, each in keys.items()
    }
    compound = Compound(name, node, molecule, parameters, grows)
    _check_limits(compound, fields)  # before the slope is used
    parameters["henry"] = replace(parameters["henry"], value=_henry(fields, values["henry_slope"]))
    return compound


def _number(node: Node, unit: str) -> float:
    with node.blamed(node.key):
        return read_quantity(node.text(), unit)


def _henry(fields: Mapping[str, Node], slope: float) -> float:
    """Dimensionless and at 20 degC, from that or from a volatility such as `0.0055 atm m3/mol`."""
    node, at = fields["henry"], REFERENCE
    if "henry_at" in fields:
        at = convert(_number(fields["henry_at"], "degC"), "degC", "K")
        if not 273.15 <= at <= 373.15:
            ends = Amount(0, CELSIUS), Amount(100, CELSIUS)
            raise fields["henry_at"].error(Message("henry_at must be from {.value:g} to {:g}.", *ends))
    with node.blamed("henry"):
        unit = split_quantity(node.text())[1]
        volatility = bool(unit) and has_dimension(unit)
    henry = _number(node, "Pa m3/mol") / (_GAS_CONSTANT * at) if volatility else _number(node, "-")
    if henry <= 0:
        raise node.error(f"henry must be above zero, not {shorten(node.text())}.")
    return float(henry * at / REFERENCE * math.exp(slope * (1 / at - 1 / REFERENCE)))


def _check_limits(compound: Compound, fields: Mapping[str, Node]) -> None:
    if compound.has_degraders and compound.molecule.oxygen_demand <= 0:
        raise compound.node.error(f"{compound.name} takes no oxygen, so no aerobic degraders can grow on it. Use k1.")
    for key, parameter in compound.parameters.items():
        low, high = compound.bounds(key)
        if parameter.value < low or (high is not None and parameter.value > high):
            base = base_unit(parameter.unit)
            bound = "above zero" if low == SMALLEST else f"at least {convert(low, base, parameter.unit):g}"
            if high is not None:
                bound += f" and at most {convert(high, base, parameter.unit):.3g} {parameter.unit}".removesuffix(" -")
            node = fields.get(key) or fields.get("free_energy", compound.node)
            value = convert(parameter.value, base, parameter.unit)
            raise InputError(f"{compound.name}: {key} must be {bound}, not {value:.4g}.", node.where)
