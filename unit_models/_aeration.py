"""Oxygen transfer, given as kLa, as air flow or as a DO setpoint, and the energy that it takes.

On the design basis this is the form of US EPA (1989). The benchmarks have a fixed saturation and a fixed energy per
mass of oxygen.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, ClassVar

from pyomo.environ import Expr_if, exp, log

from flocsheet._core import G_PER_M3, Plausible, pyomo_unit
from unit_models._blower import STANDARD, add_blower, pressure_ratio
from unit_models._catalogue import ANY, NON_NEGATIVE, POSITIVE, Alternatives, Expr, constant, in_unit, kilograms
from unit_models._cell import Cell
from unit_models._gases import strip_gases
from unit_models._smooth import smooth_step
from unit_models._unit import LIQUID, Unit
from unit_models._volatiles import KLA_THETA

_ATMOSPHERE = constant(10.33, "m")  # of water
_STIRRED_BY_AIR = constant(20, "1/d")  # below this kLa a tank needs mixers, as the benchmarks have it
USUAL_KLA = 200.0  # 1/d, where the search for a DO setpoint starts
MOST_KLA = constant(5000, "1/d")  # ten times what diffusers give
_NEAR_SATURATION = 0.8
AIR = "air at 20 degC and 1 atm"
OXYGEN_SUMS = {
    "oxygen_demand": "oxygen consumed by the biology",
    "oxygen_transfer": "oxygen dissolved by aeration",
    "SOTR": "standard oxygen transfer rate",
}

# Of Grady, Daigger, Love and Filipe (2011).
_BEYOND_DIFFUSERS = "That is more than diffusers usually supply: enlarge the tank, or spread the load."
UPTAKE, _AIR_SUPPLY = (Plausible(None, 24 * hourly, _BEYOND_DIFFUSERS, "aeration_limit") for hourly in (100, 5.4))
_PLAUSIBLE = {
    "alpha": Plausible(0.1, 1.3),
    "beta": Plausible(0.7, 1.1),
    "fouling": Plausible(0.4, 1.0),
    "saturation": Plausible(4, 50),  # pure oxygen gives over 40
    "depth": Plausible(None, 30),
    "SOTE": Plausible(None, 0.6, "Check transfer_efficiency and depth, and their units."),
    "aeration_efficiency": Plausible(0.3, 12),
}


def _benchmark_solubility(temperature: Expr) -> Expr:
    """Oxygen's solubility in water against temperature, up to a constant (the benchmarks' van 't Hoff fit)."""
    u = temperature / constant(100, "K")
    return exp(-66.7354 + 87.4755 / u + 24.4526 * log(u))


def _solubility(temperature: Expr) -> Expr:
    """Of oxygen in fresh water under air at 1 atm, after Benson and Krause."""
    u = constant(1, "K") / temperature
    series = -139.34411 + u * (1.575701e5 + u * (-6.642308e7 + u * (1.2438e10 - 8.621949e11 * u)))
    return exp(series) * pyomo_unit("g/m3")


class Aeration:
    """The aeration equipment of one unit; its cells share these settings and each has its own kLa."""

    AIR_PER_VOLUME: ClassVar[dict[str, Any]] = {
        "unit": "1/d",
        "doc": "air flow over liquid volume",
        "shown": "m3/(m3 h)",
        "kind": "air_per_volume",
        "plausible": _AIR_SUPPLY,
    }

    def __init__(self, unit: Unit) -> None:
        self._unit, self._by_design = unit, unit.matrix.basis.is_design
        elevation = unit.flowsheet().component("_elevation")
        self._elevation = constant(0, "m") if elevation is None else elevation
        self._add_settings()
        self.mixing_power = unit.add_default(
            "mixing_power", "W/m3", "power of the mixers where there is too little air"
        )
        for path in _PLAUSIBLE.keys() & unit.catalogue.quantities.keys():
            unit.catalogue.expect(path, _PLAUSIBLE[path])
        self._add_totals()
        self.kla: dict[str, Expr] = {}  # by cell
        self.rounded: dict[Callable[[], Expr], Callable[[], Expr]] = {}  # for a contribution that jumps, a smooth one
        self._most: tuple[Expr, Expr] = (None, None)
        self._bubble_kla = self._add_bubble_kla()

    def _add_settings(self) -> None:
        add = self._unit.add_default
        self._oxygen_in_air = constant(self._unit.matrix.basis.number("oxygen_in_air", "g/m3"), "g/m3")
        what = "kla is" if self._by_design else "kla and saturation are"
        self.reference = add("reference_temperature", "K", f"temperature at which {what} given", LIQUID, shown="degC")
        if not self._by_design:
            self.saturation = add("saturation", "g/m3", "DO saturation in clean water, mean over depth", POSITIVE)
        self.alpha = add("alpha", "-", "kLa in mixed liquor over kLa in clean water", POSITIVE)
        self._add_diffusers(add)
        if self._by_design:
            self._add_saturation()
        self._energy_per_air = self._add_power()

    def _add_diffusers(self, add: Callable[..., Expr]) -> None:
        self.beta = add("beta", "-", "DO saturation in mixed liquor over that in clean water", POSITIVE)
        self.fouling = add("fouling", "-", "kLa of the diffusers in service over that of new ones", POSITIVE)
        self.depth = add("depth", "m", "depth of the diffusers", POSITIVE)
        per_depth = add(
            "transfer_efficiency", "1/m", "standard oxygen transfer efficiency per depth", POSITIVE, shown="%/m"
        )
        self.efficiency = per_depth * self.depth
        self._unit.catalogue.result("SOTE", "-", "standard oxygen transfer efficiency", self.efficiency, "%")

    def _add_bubble_kla(self) -> Expr | None:
        """With this measured, the air flow is an input too: the two strip compounds, and kla only sets the DO."""
        if self._unit.matrix.compounds and self._unit.was_given("kla_bubble"):
            return self._unit.add_input("kla_bubble", "1/d", "oxygen's kLa at the bubbles, as measured at 20 degC")
        return None

    def _add_saturation(self) -> None:
        catalogue, doc = self._unit.catalogue, "fraction of the depth whose pressure the bubbles have on average"
        share = self._unit.add_default("saturation_depth", "-", doc, ANY)
        self.saturation = _solubility(STANDARD) * (1 + share * self.depth / _ATMOSPHERE)
        doc = "DO saturation in clean water at 20 degC and sea level, mean over depth"
        catalogue.result("saturation", "g/m3", doc, self.saturation, bounds=POSITIVE)
        catalogue.choices.append(Alternatives("saturation_depth", direct=("saturation",)))

    def _add_power(self) -> Expr | None:
        """A blower's energy per air; or none, if as in the benchmarks there is a given mass of oxygen for each kWh."""
        unit = self._unit
        if not self._by_design and not unit.was_given("blower_efficiency"):
            doc = "oxygen per energy, at zero DO"
            self._oxygen_per_energy = unit.add_default("aeration_efficiency", "kg/kWh", doc, POSITIVE)
            return None
        blower = add_blower(unit, self.depth, self._elevation)
        specific = in_unit(self._oxygen_in_air * self.efficiency, "g/m3", "kg/m3") / blower
        unit.add_result("aeration_efficiency", "kg/kWh", "SOTR per energy", specific, bounds=POSITIVE)
        unit.catalogue.choices.append(Alternatives("blower_efficiency", direct=("aeration_efficiency",)))
        return blower

    def _add_totals(self) -> None:
        """Over all the unit's cells."""

        def total(key: str, unit: str) -> Expr:
            parts = [make() for make in self._unit.contributions[key]]
            return in_unit(sum(parts, constant(0, "g/d")), "g/d", unit) if unit == "kg/d" else sum(parts)

        sums = {key: ("kg/d", doc) for key, doc in OXYGEN_SUMS.items()}
        sums |= {f"{use}_energy": ("kWh/d", f"energy for {use}") for use in ("aeration", "mixing")}
        for key, (unit, doc) in sums.items():
            self._unit.add_result(key, unit, doc, partial(total, key, unit))

    def saturation_at(self, temperature: Expr) -> Expr:
        """In clean water at sea level."""
        if self._by_design:
            return self.saturation * _solubility(temperature) / _solubility(STANDARD)
        return self.saturation * _benchmark_solubility(temperature) / _benchmark_solubility(self.reference)

    def most_oxygen(self, temperature: Expr) -> Expr:
        """Saturation in the mixed liquor. Made once for cells that share their temperature."""
        if self._most[0] is not temperature:
            most = self.beta * self.saturation_at(temperature) * pressure_ratio(self._elevation, temperature)
            self._most = (temperature, most)
        return self._most[1]

    def kla_at(self, kla: Expr, temperature: Expr) -> Expr:
        return kla * KLA_THETA ** ((temperature - self.reference) / pyomo_unit("K"))

    def standard_transfer(self, kla: Expr, volume: Expr) -> Expr:
        """SOTR: what new diffusers would transfer to clean water with no oxygen in it, at 20 degC and sea level."""
        return self.kla_at(kla, STANDARD) / (self.alpha * self.fouling) * volume * self.saturation_at(STANDARD)

    def air_flow(self, kla: Expr, volume: Expr) -> Expr:
        return self.standard_transfer(kla, volume) / (self._oxygen_in_air * self.efficiency)

    def add_kla(self, prefix: str, doc: str, volume: Expr) -> Expr:
        """An input for the kLa over a volume. It starts unaerated."""
        unit, path = self._unit, f"{prefix}air_per_volume"
        kla = unit.add_input(f"{prefix}kla", "1/d", doc, 0.0, plausible=(None, 500), ceiling=lambda: MOST_KLA)

        def intensity() -> Expr:
            return unit.catalogue.quantities[f"{prefix}air_flow"].expression / volume

        unit.add_result(path, value=intensity, **self.AIR_PER_VOLUME)
        return kla

    def aerate(self, cell: Cell) -> None:
        """Give a cell its own `kla`, `air_flow` and `DO`, of which the user sets one."""
        prefix = cell.prefix
        self.transfer(cell, self.add_kla(prefix, "oxygen transfer coefficient in mixed liquor", cell.volume))
        self.offer(prefix, cell.volume, (f"{prefix}DO",), USUAL_KLA)
        self.check_setpoint(f"{prefix}DO", cell)

    def offer(self, prefix: str, volume: Expr, probes: tuple[str, ...], usual_kla: float) -> None:
        """Let the input of `add_kla` be given as an air flow too, or by the DO at one of these paths."""
        air = f"{prefix}air_flow"
        direct = (air,) if self._unit.catalogue.quantities[air].variable is None else ()
        self._unit.catalogue.choices.append(
            Alternatives(f"{prefix}kla", direct, probes, guess=lambda: usual_kla, response=1)
        )

    def check_setpoint(self, path: str, cell: Cell) -> None:
        """Warn of a DO near saturation in a cell, if this path gives it."""

        def room() -> Expr:
            oxygen = cell.state.concentrations[self._unit.matrix.oxygen]
            return _NEAR_SATURATION * self.most_oxygen(cell.state.temperature) - oxygen

        message = (
            f"the DO of {{unit}} is {{short}} above {_NEAR_SATURATION:.0%} of saturation, which is implausible: "
            "it takes a great deal of air. Check the value and its unit."
        )
        self._unit.add_check(room, message, "aeration_limit", at_rest=True, if_given=(path,), uom=G_PER_M3)

    def transfer(self, cell: Cell, kla: Expr) -> None:
        """Add oxygen transfer at a kLa that the unit decides, with its results."""
        unit, prefix = self._unit, cell.prefix
        self.kla[cell.name] = kla
        transfer, measured_air = self.supply(cell, kla)
        unit.add_result(f"{prefix}DO", "g/m3", "dissolved oxygen", cell.state.concentrations[unit.matrix.oxygen])
        setpoint = unit.catalogue.quantities[f"{prefix}DO"]  # it may be a component's name too
        setpoint.bounds, setpoint.kind = POSITIVE, "DO"
        self.account(prefix, cell.volume, kla, transfer * cell.volume, measured_air)
        if cell.reactions is not None:
            unit.catalogue.expect(f"{prefix}OUR", UPTAKE)

    def supply(self, cell: Cell, kla: Expr) -> tuple[Expr, Expr | None]:
        """Add what the air does to a cell. Returns the transfer in g/(m3 d), and the air flow if that is an input."""
        oxygen, temperature = self._unit.matrix.oxygen, cell.state.temperature
        warmed = self.kla_at(kla, temperature)
        transfer = warmed * (self.most_oxygen(temperature) - cell.state.concentrations[oxygen])
        cell.add_source({oxygen: transfer}, route="aeration")
        strip_gases(cell, warmed)
        return transfer, self._strip(cell, kla)

    def account(self, prefix: str, volume: Expr, kla: Expr, dissolved: Expr, measured_air: Expr = None) -> None:
        """Name the air and the energy that a kLa takes over a volume, and the g/d that it dissolves."""
        unit = self._unit
        standard = partial(self.standard_transfer, kla, volume)

        def air() -> Expr:
            return self.air_flow(kla, volume) if measured_air is None else measured_air

        def energy() -> Expr:
            if self._energy_per_air is not None:
                return self._energy_per_air * air()
            return in_unit(self.saturation * volume * kla, "g/d", "kg/d") / self._oxygen_per_energy

        def mixing(rounded: bool = False) -> Expr:
            running = in_unit(self.mixing_power * volume, "W", "kWh/d")
            if rounded:
                return running * smooth_step(_STIRRED_BY_AIR - self._stirring(prefix, kla), _STIRRED_BY_AIR / 10)
            return Expr_if(IF=self._stirring(prefix, kla) < _STIRRED_BY_AIR, THEN=running, ELSE=0 * running)

        self.rounded[mixing] = partial(mixing, rounded=True)
        name = unit.add_result
        name(f"{prefix}air_flow", "m3/d", AIR, air, bounds=NON_NEGATIVE, kind="air_flow")
        for key, make in (("oxygen_transfer", lambda: dissolved), ("SOTR", standard)):
            name(prefix + key, "kg/d", OXYGEN_SUMS[key], kilograms(make))
            unit.contributions[key].append(make)
        name(f"{prefix}aeration_energy", "kWh/d", "energy for aeration", energy)
        for key, make in (("aeration_energy", energy), ("mixing_energy", mixing), ("air_flow", air)):
            unit.contributions[key].append(make)

    def _stirring(self, prefix: str, kla: Expr) -> Expr:
        """The kLa that decides whether mixers are needed."""
        return kla

    def _strip(self, cell: Cell, kla: Expr) -> Expr | None:
        """Let the air take trace compounds with it. Returns the air flow, if that is an input of its own."""
        unit = self._unit
        if self._bubble_kla is not None:
            air = unit.add_input(f"{cell.prefix}air_flow", "m3/d", AIR, 0.0, kind="air_flow")
            cell.strip(self._bubble_kla, air)
            return air
        if unit.matrix.compounds:
            some = constant(1, "1/d")
            per_air = self.kla_at(some, STANDARD) / self.air_flow(some, cell.volume)
            cell.strip(self.kla_at(kla, STANDARD), self.air_flow(kla, cell.volume), per_air)
        return None

    def group(self, cells: Sequence[Cell]) -> None:
        """Let the unit's own `kla`, `DO` and `air_flow` set all these cells at once."""
        for path, doc in [
            ("kla", "kLa of each aerated tank; reads as their mean"),
            ("DO", "dissolved oxygen in each aerated tank; reads as their mean"),
            ("air_flow", "air to the aerated tanks together, shared equally"),
        ]:
            self._unit.catalogue.group(path, doc, [cell.prefix + path for cell in cells], total=path == "air_flow")
