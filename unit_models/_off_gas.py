"""Oxygen transfer in thick sludge, as BSM-MBR has it (Maere et al. 2011).

The air flow sets the transfer. Alpha falls as the solids rise, and the saturation falls as the bubbles lose oxygen.
"""

from pyomo.environ import exp, sqrt

from flocsheet._core import CELSIUS, Amount, Bounds, Message, Plausible, match_name, pyomo_unit
from property_packages._matrix import ZERO_CELSIUS
from unit_models._aeration import Aeration
from unit_models._blower import STANDARD, add_blower, pressure_ratio
from unit_models._catalogue import NON_NEGATIVE, POSITIVE, Alternatives, Expr, Option, constant
from unit_models._cell import Cell
from unit_models._gases import strip_gases
from unit_models._unit import Unit
from unit_models._volatiles import KLA_THETA

KLA, OFF_GAS = _MODELS = ("kla", "off_gas")
_Y = 0.21  # oxygen's share of air, by volume
_ATMOSPHERE = constant(101325 / 9810, "m")  # of water
_WARMEST = 40.0  # degC; beyond it the cubic for saturation falls away
_AIR_PER_KLA = 0.3  # usual with fine bubbles
MOST_AIR = constant(2400, "1/d")  # seven times what scours BSM-MBR's membranes


def transfer_option(default: str) -> Option:
    doc = "Its model of aeration: kla, with a given alpha; or off_gas, in which alpha falls as the solids rise."
    return Option(doc, default, lambda node: node.one_of(_MODELS, "model of transfer"))


def add_aeration(unit: Unit, bubbles: str = "fine") -> Aeration:
    """The model that the unit's option `transfer` names, if it has that."""
    model = match_name(unit.config.transfer, _MODELS, "model of transfer") if "transfer" in unit.OPTIONS else KLA
    return OffGasAeration(unit, bubbles) if model == OFF_GAS else Aeration(unit)


def _Cs(temperature: Expr) -> Expr:
    """Saturation in clean water at 1 atm."""
    T = temperature / pyomo_unit("K") - ZERO_CELSIUS
    return (14.65 - 0.41 * T + 7.99e-3 * T**2 - 7.78e-5 * T**3) * pyomo_unit("g/m3")


class OffGasAeration(Aeration):
    """Its input is the air flow per volume, q. That goes wherever `Aeration` passes a kLa, which here is a result."""

    def __init__(self, unit: Unit, bubbles: str) -> None:
        unit.require("TSS")
        self._bubbles = bubbles
        self._own_kla: dict[str, Expr] = {}  # by each cell's prefix, at its temperature
        self._capacity: Expr = constant(0, "m3/d")  # the sum of their kLa times volume
        super().__init__(unit)

    def _add(self, path: str, unit: str, doc: str, bounds: Bounds = POSITIVE, **details: Expr) -> Expr:
        return self._unit.add_default(path, unit, doc, bounds, key=f"{self._bubbles}_bubble_{path}", **details)

    def _add_settings(self) -> None:
        unit, add = self._unit, self._add
        self._oxygen_in_air = constant(unit.matrix.basis.number("off_gas_oxygen_in_air", "g/m3"), "g/m3")
        doc, usual = "how fast alpha falls with the solids", Plausible(None, 0.3e-3, "It is in m3/kg.")
        self._alpha_slope = add("alpha_slope", "m3/g", doc, NON_NEGATIVE, shown="m3/kg", plausible=usual)
        self._add_diffusers(add)
        doc = "energy to blow a cubic metre of air"
        if unit.was_given("blower_efficiency"):
            self._energy_per_air = add_blower(unit, self.depth, self._elevation)
            unit.add_result("air_energy", "kWh/m3", doc, self._energy_per_air, bounds=POSITIVE)
            unit.catalogue.choices.append(Alternatives("blower_efficiency", direct=("air_energy",)))
        else:
            self._energy_per_air = add("air_energy", "kWh/m3", doc, NON_NEGATIVE, plausible=(None, 0.2))

    def _add_bubble_kla(self) -> None:
        """The air flow gives it."""

    def supply(self, cell: Cell, kla: Expr) -> tuple[Expr, None]:
        unit, q, T = self._unit, kla, cell.state.temperature
        DO = cell.state.concentrations[unit.matrix.oxygen]
        alpha = exp(-self._alpha_slope * cell.state.measure("TSS"))
        k_20 = self.efficiency * alpha * self.fouling / _Cs(STANDARD)
        k = k_20 * KLA_THETA ** ((T - STANDARD) / pyomo_unit("K"))
        # E = k (beta Cm - DO), where Cm is the mean of the saturation at the diffusers and that under the spent air.
        # That is E = a + b (1 - E)/(1 - Y E), whose smaller root is written so that no digits cancel.
        half, air_pressure = self.beta * _Cs(T) / 2, pressure_ratio(self._elevation, T)
        a, b = k * (half * (air_pressure + self.depth / _ATMOSPHERE) - DO), k * half * air_pressure
        B = 1 + _Y * a + b
        E = 2 * (a + b) / (B + sqrt(B**2 - 4 * _Y * (a + b)))
        transfer = self._oxygen_in_air * q * E
        cell.add_source({unit.matrix.oxygen: transfer}, route="aeration")

        self._own_kla[cell.prefix] = own = self._oxygen_in_air * k * q
        self._capacity = self._capacity + own * cell.volume
        strip_gases(cell, own)
        if unit.matrix.compounds:
            per_air = self._oxygen_in_air * k_20
            cell.strip(per_air * q, q * cell.volume, per_air / cell.volume)

        name, prefix = unit.add_result, cell.prefix
        name(f"{prefix}kla", "1/d", "kLa in mixed liquor, at its own temperature", own, bounds=NON_NEGATIVE)
        name(f"{prefix}alpha", "-", "kLa in mixed liquor over kLa in clean water", alpha)
        name(f"{prefix}OTE", "-", "fraction of the air's oxygen that dissolves", E)
        if not prefix:
            unit.highlight("alpha", "OTE")
        message = Message(
            "{{unit}} is above {:g}, where `transfer: off_gas` has too low a DO saturation.", Amount(_WARMEST, CELSIUS)
        )
        unit.add_check(lambda: constant(ZERO_CELSIUS + _WARMEST, "K") - T, message, "extrapolated")
        return transfer, None

    def most_oxygen(self, temperature: Expr) -> Expr:
        pressure = pressure_ratio(self._elevation, temperature) + self.depth / _ATMOSPHERE / 2
        return self.beta * _Cs(temperature) * pressure

    def air_flow(self, kla: Expr, volume: Expr) -> Expr:
        return kla * volume

    def standard_transfer(self, kla: Expr, volume: Expr) -> Expr:
        return self._oxygen_in_air * self.efficiency * self.air_flow(kla, volume)

    def _stirring(self, prefix: str, kla: Expr) -> Expr:
        return self._own_kla[prefix]

    def add_kla(self, prefix: str, doc: str, volume: Expr) -> Expr:
        path = f"{prefix}air_per_volume"
        return self._unit.add_input(path, default=0.0, ceiling=lambda: MOST_AIR, **self.AIR_PER_VOLUME)

    def offer(self, prefix: str, volume: Expr, probes: tuple[str, ...], usual_kla: float) -> None:
        doc = "kLa in mixed liquor, over the whole volume"  # of a unit whose tanks share one supply
        self._unit.add_result(f"{prefix}kla", "1/d", doc, self._capacity / volume, bounds=NON_NEGATIVE)
        direct, guess = (f"{prefix}air_flow", f"{prefix}kla"), _AIR_PER_KLA * usual_kla
        self._unit.catalogue.choices.append(
            Alternatives(f"{prefix}air_per_volume", direct, probes, guess=lambda: guess, response=1)
        )
