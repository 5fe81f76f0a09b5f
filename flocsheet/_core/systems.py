"""Quantities that can be shown in SI or in US units. What one is shown in never depends on its value."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from typing import Any, Literal

from flocsheet._core.errors import match_name
from flocsheet._core.phrases import SI, US
from flocsheet._core.units import conversion

# What is measured, where the unit does not say: it decides the US unit, and how a setpoint is kept in time.
QuantityKind = Literal[
    "",
    "flow",
    "dose_flow",
    "air_flow",
    "gas_flow",
    "air_per_volume",
    "gas_volume",
    "overflow_rate",
    "alkalinity",
    "DO",
    "flow_ratio",
]
FLOWS = ("flow", "dose_flow")
# Each can be typed back in. Times, rates, kWh and the constants of chemistry are the same in both systems.
US_UNITS = {
    "m3/d": "MGD",
    "m3/h": "gpm",
    "L/d": "gal/d",
    "m3": "Mgal",
    "L": "gal",
    "m2": "ft2",
    "m": "ft",
    "m/d": "ft/d",
    "m2/m3": "ft2/ft3",
    "degC": "degF",
    "g/m3": "mg/L",
    "kg/m3": "g/L",
    "mol/m3": "mmol/L",
    "g/(m3 d)": "mg/(L d)",
    "m3/g": "L/mg",
    "m3/(g d)": "L/(mg d)",
    "L/(m2 h)": "gal/(ft2 d)",
    "m3/m2": "gal/ft2",
    "kg": "lb",
    "kg/d": "lb/d",
    "kg/(m2 d)": "lb/(ft2 d)",
    "kg/(m3 d)": "lb/(ft3 d)",
    "kg/kWh": "lb/(hp h)",
    "kWh/kg": "kWh/lb",
    "kWh/m3": "kWh/Mgal",
    "kW": "hp",
    "W/m3": "hp/Mgal",
    "%/m": "%/ft",
    "bar": "psi",
    "kPa": "psi",
}
US_UNITS_BY_KIND = {
    ("m3/d", "dose_flow"): "gal/d",
    ("m3/d", "air_flow"): "ft3/min",
    ("m3/h", "air_flow"): "ft3/min",
    ("m3/d", "gas_flow"): "ft3/d",
    ("m3/(m3 h)", "air_per_volume"): "ft3/(ft3 h)",
    ("m3", "gas_volume"): "ft3",
    ("m/d", "overflow_rate"): "gal/(ft2 d)",
    ("m/h", "overflow_rate"): "gal/(ft2 min)",
    ("m/h", "air_flow"): "ft3/(ft2 min)",
    ("mol/m3", "alkalinity"): "mg/L as CaCO3",
}


def unit_system(name: str) -> str:
    return match_name(str(name), (SI, US), "system of units")


@dataclass(frozen=True)
class Uom:
    """A unit of measure, with the kind of quantity that is in it."""

    symbol: str
    kind: QuantityKind = ""
    difference: bool = False  # so that a temperature's offset does not apply
    per: Uom | None = None  # for a derivative

    def to(self, system: str) -> Uom:
        if system == SI:
            return self
        symbol = US_UNITS_BY_KIND.get((self.symbol, self.kind)) or US_UNITS.get(self.symbol, self.symbol)
        return replace(self, symbol=symbol, per=self.per and self.per.to(system))

    def convert(self, value: Any, system: str) -> Any:
        """A number or an array in this unit, in the one that `system` has for it."""
        if (shown := self.to(system)) == self:
            return value
        factor, offset = conversion(self.symbol, shown.symbol)
        if self.per and shown.per:
            return value * factor / conversion(self.per.symbol, shown.per.symbol)[0]
        return value * factor + (0 if self.difference else offset)

    def spread(self) -> Uom:
        return replace(self, difference=True)

    def over(self, other: Uom) -> Uom:
        return replace(self, per=other)

    @property
    def typeset(self) -> str:
        text = re.sub(r"(?<=[mt])[23]\b", lambda power: "²³"[int(power[0]) - 2], str(self))
        return "" if text == "-" else text.replace("deg", "°")

    def __str__(self) -> str:
        if self.per is None or self.per.symbol == "-":
            return self.symbol
        return f"{self.symbol} per {self.per}".removeprefix("- ")


WATER_FLOW, G_PER_M3, CELSIUS = Uom("m3/d", "flow"), Uom("g/m3"), Uom("degC")


@dataclass(frozen=True)
class Amount:
    value: float
    uom: Uom

    def to(self, system: str) -> Amount:
        return Amount(self.uom.convert(self.value, system), self.uom.to(system))

    def __format__(self, spec: str) -> str:
        return f"{self.value:{spec or '.5g'}} {self.uom}".removesuffix(" -")


class RoundAmount(Amount):
    """A round number, such as the end of a usual range. Converted, it keeps four figures."""

    def to(self, system: str) -> Amount:
        shown = super().to(system)
        return shown if shown.value == self.value else replace(shown, value=float(f"{shown.value:.4g}"))


@dataclass(frozen=True)
class Heading:
    """The label of a column or an axis, all of whose numbers are in one unit."""

    name: str
    uom: Uom

    def to(self, system: str) -> Heading:
        return Heading(self.name, self.uom.to(system))

    def __str__(self) -> str:
        return f"{self.name} [{self.uom}]"
