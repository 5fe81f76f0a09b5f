"""A chemical dose, such as methanol, alkali or an iron salt."""

from collections.abc import Collection
from functools import partial
from typing import Any

from pyomo.environ import Constraint, Expr_if

from flocsheet._core import CACO3_PER_EQUIVALENT
from property_packages._chemicals import Chemical, find_chemical
from unit_models._catalogue import NON_NEGATIVE, Alternatives, Expr, constant, in_unit
from unit_models._chemical import CHEMICAL, add_chemical
from unit_models._source import Source
from unit_models._unit import TRICKLE, Role, block_class

_ALKALINITY_PER_HYDROXIDE = 3 * CACO3_PER_EQUIVALENT / 106.87  # g CaCO3 for each g of Fe(OH)3 that a ferric salt makes
_NEGLIGIBLE = constant(1, "g/m3")
_MOST_DILUTION = 10  # times the influent's flow
_STRONGEST = {"g/m3": 3e6, "mol/m3": 1e5}  # above the COD of pure oil, and the alkalinity of solid caustic soda


def alkalinity_load(state: Any) -> Expr:
    """What a stream carries, in kg/d as CaCO3."""
    name = state.params.matrix.alkalinity
    charge = state.params.content("charge", {name: state.concentrations[name]})
    return in_unit(-CACO3_PER_EQUIVALENT * charge * state.flow_vol, "g/d", "kg/d")


class DoseData(Source):
    """A `chemical` by name, or any strength as components; and its `flow` or a load. It adds to the flow."""

    ROLE = Role.DOSE
    OPTIONS = {"chemical": CHEMICAL}

    def build(self) -> None:
        super().build()
        state = self.state
        sewage = getattr(self.flowsheet(), "influent_temperature", None)
        if sewage is None or self.was_given("temperature"):
            self.add_temperature()
        else:
            self.same_temperature = Constraint(expr=state.temperature == sewage)
        self._add_ceilings()
        if self.matrix.measures("COD"):
            self.contributions["carbon_dose"].append(lambda: state.flow_vol * state.measure("COD"))
        if not self.chemical:
            self._add_loads()
            self._add_checks()

    @property
    def chemical(self) -> Chemical | None:
        return find_chemical(self.config.chemical) if self.config.chemical else None

    def add_concentrations(self, defined: Collection[str] = ()) -> None:
        super().add_concentrations(add_chemical(self, self.chemical, self.state) if self.chemical else defined)

    def _add_loads(self) -> None:
        doc = "mass dosed: of the named chemical without its water, or else of the components counted by mass"
        self.add_result("load", "kg/d", doc, self._load, bounds=NON_NEGATIVE)
        loads = ["load"]
        if self.matrix.alkalinity:
            doc = f"alkalinity ({self.matrix.alkalinity}) dosed, as CaCO3"
            self.add_result("alkalinity_load", "kg/d", doc, partial(alkalinity_load, self.state), bounds=NON_NEGATIVE)
            loads.append("alkalinity_load")
        self.catalogue.choices.append(Alternatives("flow", direct=tuple(loads), carried=True))

    def _add_ceilings(self) -> None:
        quantities, sewage = self.catalogue.quantities, self.plant_flow(None)
        if sewage is not None:
            quantities["flow"].ceiling = lambda: _MOST_DILUTION * sewage
            message = "{unit}.flow is {short} more than the influent's. Check it and its unit."
            uom = quantities["flow"].uom
            self.add_check(lambda: sewage - self.state.flow_vol, message, "implausible", at_rest=True, uom=uom)
        for name in self.matrix.flowing:
            if name in quantities and (unit := quantities[name].unit) in _STRONGEST:
                quantities[name].ceiling = partial(constant, _STRONGEST[unit], unit)

    def _add_checks(self) -> None:
        flow, held = self.state.flow_vol, self.state.concentrations
        strength = sum(held.values()) / constant(1, "g/m3")
        message = "{unit} has a flow but no strength, so it adds only water. Give the concentration of what it doses."
        self.add_check(lambda: Expr_if(IF=strength > 0, THEN=0, ELSE=-flow), message, "dose")
        sewage = self.plant_flow(None)
        if "X_MeOH" in held and sewage is not None:
            message = (
                "{unit} doses X_MeOH, which uses no alkalinity. A ferric salt would use {short} mg/L as CaCO3 of the "
                "influent's. To count that, give it `chemical: ferric_chloride` in place of X_MeOH."
            )
            used = _ALKALINITY_PER_HYDROXIDE * held["X_MeOH"] * flow / (sewage + TRICKLE)
            self.add_check(lambda: Expr_if(IF=used > _NEGLIGIBLE, THEN=-used, ELSE=0), message, "dose")

    def _load(self) -> Expr:
        units = {name: self.catalogue.quantities[name].unit for name in self.matrix.flowing}
        mass = sum(value for name, value in self.state.concentrations.items() if units[name] == "g/m3")
        return in_unit(self.state.flow_vol * mass, "g/d", "kg/d")


Dose = block_class(DoseData)
