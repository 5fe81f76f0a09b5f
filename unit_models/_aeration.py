"""Oxygen transfer, given as kLa, as air flow or as a DO setpoint, and the energy that it takes."""

from collections.abc import Sequence

from pyomo.environ import Expr_if, exp, log

from property_packages._input.units import pyomo_unit
from property_packages._matrix import ZERO_CELSIUS
from unit_models._cell import Cell
from unit_models._interface import NON_NEGATIVE, POSITIVE, Choice, Expr, constant, in_unit
from unit_models._unit import Unit
from unit_models._volatiles import KLA_THETA, volatiles

_STANDARD = constant(ZERO_CELSIUS + 20, "K")  # at which diffusers are rated
# Dry air at 20 degC and 1 atm: 1.204 kg/m3, of which 23.14 % is oxygen.
_OXYGEN_IN_AIR = constant(1204 * 0.2314, "g/m3")
_STIRRED_BY_AIR = constant(20, "1/d")  # below this kLa a tank needs mixers, as the benchmarks have it
_USUAL_KLA = 200.0  # 1/d, where the search for a DO setpoint starts
MOST_KLA = constant(5000, "1/d")  # ten times what diffusers give


def _solubility(temperature: Expr) -> Expr:
    """Oxygen's solubility in water against temperature, up to a constant (the benchmarks' van 't Hoff fit)."""
    u = temperature / constant(100, "K")
    return exp(-66.7354 + 87.4755 / u + 24.4526 * log(u))


class Aeration:
    """The aeration equipment of one unit; its cells share these settings and each has its own kLa."""

    def __init__(self, unit: Unit) -> None:
        self._unit = unit
        add = unit.add_input
        self.reference = add(
            "reference_temperature",
            "K",
            "temperature at which kla and saturation are given",
            ZERO_CELSIUS + 15,
            (ZERO_CELSIUS, ZERO_CELSIUS + 100),
            "degC",
        )
        self.saturation = add("saturation", "g/m3", "DO saturation in clean water, mean over depth", 8.0, POSITIVE)
        self.alpha = add("alpha", "-", "kLa in mixed liquor over kLa in clean water", 0.6, POSITIVE)
        self.beta = add("beta", "-", "DO saturation in mixed liquor over that in clean water", 1.0, POSITIVE)
        self.depth = add("depth", "m", "depth of the diffusers", 4.5, POSITIVE)
        self.efficiency = add(
            "transfer_efficiency",
            "1/m",
            "standard oxygen transfer efficiency per depth",
            0.06,
            POSITIVE,
            "%/m",
        )
        self.oxygen_per_energy = add("aeration_efficiency", "kg/kWh", "oxygen per energy, at zero DO", 1.8, POSITIVE)
        self.mixing_power = add("mixing_power", "W/m3", "power of the mixers where there is too little air", 5.0)
        self.kla: dict[str, Expr] = {}  # by cell
        # With this measured, the air flow is an input of its own: the two strip compounds, and kla only sets the DO.
        self._bubble_kla = None
        if unit.matrix.compounds and unit.was_given("kla_bubble"):
            self._bubble_kla = add("kla_bubble", "1/d", "oxygen's kLa at the bubbles, as measured at 20 degC")

    def saturation_at(self, temperature: Expr) -> Expr:
        return self.saturation * _solubility(temperature) / _solubility(self.reference)

    def kla_at(self, kla: Expr, temperature: Expr) -> Expr:
        return kla * KLA_THETA ** ((temperature - self.reference) / pyomo_unit("K"))

    def air_flow(self, kla: Expr, volume: Expr) -> Expr:
        """The air that gives this kLa, from the oxygen it would transfer to clean water at 20 degC."""
        standard_transfer = self.kla_at(kla, _STANDARD) / self.alpha * volume * self.saturation_at(_STANDARD)
        return standard_transfer / (_OXYGEN_IN_AIR * self.efficiency * self.depth)

    def aerate(self, cell: Cell) -> None:
        """Give a cell its own `kla`, `air_flow` and `DO`, of which the user sets one. It starts unaerated."""
        unit, prefix = self._unit, cell.prefix
        kla = unit.add_input(f"{prefix}kla", "1/d", "oxygen transfer coefficient in mixed liquor", 0.0)
        unit.interface.quantities[f"{prefix}kla"].ceiling = lambda: MOST_KLA
        self.transfer(cell, kla)
        direct = (f"{prefix}air_flow",) if self._bubble_kla is None else ()
        unit.interface.choices.append(
            Choice(f"{prefix}kla", direct, held=(f"{prefix}DO",), guess=lambda: _USUAL_KLA, response=1)
        )

    def transfer(self, cell: Cell, kla: Expr) -> None:
        """Add oxygen transfer at a kLa that the unit decides."""
        unit, state, name = self._unit, cell.state, self._unit.interface.result
        self.kla[cell.name] = kla
        oxygen = state.concentrations[unit.matrix.oxygen]
        deficit = self.beta * self.saturation_at(state.temperature) - oxygen
        transfer = self.kla_at(kla, state.temperature) * deficit
        cell.add_source({unit.matrix.oxygen: transfer}, route="aeration")
        measured_air = self._strip(cell, kla)

        def energy() -> Expr:
            return in_unit(self.saturation * cell.volume * kla, "g/d", "kg/d") / self.oxygen_per_energy

        def mixing() -> Expr:
            running = in_unit(self.mixing_power * cell.volume, "W", "kWh/d")
            return Expr_if(IF=kla < _STIRRED_BY_AIR, THEN=running, ELSE=0 * running)

        def air() -> Expr:
            return self.air_flow(kla, cell.volume) if measured_air is None else measured_air

        name(f"{cell.prefix}DO", "g/m3", "dissolved oxygen", lambda: oxygen)
        unit.interface.quantities[f"{cell.prefix}DO"].limits = POSITIVE
        name(f"{cell.prefix}air_flow", "m3/d", "air at 20 degC and 1 atm", air, limits=NON_NEGATIVE)
        name(
            f"{cell.prefix}oxygen_transfer",
            "kg/d",
            "oxygen dissolved by aeration",
            lambda: cell.daily(transfer),
        )
        name(f"{cell.prefix}aeration_energy", "kWh/d", "energy for aeration", energy)
        unit.tallies["aeration_energy"].append(energy)
        unit.tallies["mixing_energy"].append(mixing)
        unit.tallies["air_flow"].append(air)
        unit.tallies["oxygen_transfer"].append(lambda: transfer * cell.volume)

    def _strip(self, cell: Cell, kla: Expr) -> Expr | None:
        """Let the air take trace compounds with it. Returns the air flow, if that is an input of its own."""
        unit = self._unit
        if self._bubble_kla is not None:
            air = unit.add_input(f"{cell.prefix}air_flow", "m3/d", "air at 20 degC and 1 atm", 0.0)
            volatiles(unit).strip(cell, self._bubble_kla, air)
            return air
        if unit.matrix.compounds:
            some = constant(1, "1/d")
            per_air = self.kla_at(some, _STANDARD) / self.air_flow(some, cell.volume)
            volatiles(unit).strip(cell, self.kla_at(kla, _STANDARD), self.air_flow(kla, cell.volume), per_air)
        return None

    def group(self, cells: Sequence[Cell]) -> None:
        """Let the unit's own `kla`, `DO` and `air_flow` set all these cells at once."""
        for path, doc in [
            ("kla", "kLa of each aerated tank; reads as their mean"),
            ("DO", "dissolved oxygen in each aerated tank; reads as their mean"),
            ("air_flow", "air to the aerated tanks together, shared equally"),
        ]:
            self._unit.interface.group(path, doc, [cell.prefix + path for cell in cells], total=path == "air_flow")
