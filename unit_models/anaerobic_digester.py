"""A heated, mixed anaerobic digester with a headspace, as in BSM2 (Rosen and Jeppsson 2006). ADM1 is its matrix."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from pyomo.core.expr.numeric_expr import MaxExpression, MinExpression
from pyomo.environ import Expression, Var, exp

from flocsheet._core import CELSIUS, Amount, InputError, Message, listed
from property_packages._compounds import REFERENCE
from property_packages._matrix import ZERO_CELSIUS, Matrix
from property_packages._properties import CONCENTRATION
from unit_models._catalogue import POSITIVE, Alternatives, Expr, Option, constant, in_unit
from unit_models._cell import Cell
from unit_models._heat_and_power import add_engine
from unit_models._smooth import ramp
from unit_models._unit import LIQUID, TRICKLE, Unit, block_class
from unit_models.interfaces._asm2d_adm1p import Asm2dAdm1pInterface
from unit_models.interfaces._base import NOTHING
from unit_models.interfaces._pairs import find_interface, require_interface

_R = constant(8.3145e-5, "bar m3/(mol K)")
_OPENING = constant(1e-7, "bar")  # within which the gas outlet opens
_USUAL_HEADSPACE = 0.1  # of the liquid's volume
_METHANE, _METHANE_MASS = "S_ch4", constant(16.0, "g/mol")
_STRUVITE = "X_struv"
_HEAT_CAPACITY = constant(4186 / 3600, "kWh/(m3 K)")
_CORNER = constant(0.01, "K")  # within which the heating comes on
_TEMPERATURES = (ZERO_CELSIUS, ZERO_CELSIUS + 80)
_SAME_REGIME = constant(5, "K")  # how far a parameter set is trusted from its own temperature
# Volatile acids over alkalinity: a digester is in trouble above the first, and has failed above the second.
_STRAINED, _SOUR = 0.4, 0.8
# A soured state is stable at loads that a healthy one can bear too. Operators reach the healthy one by seeding
# well, so every population starts at this many times its usual size.
_INOCULUM = 10.0
_SPECIES = {"alkalinity": "bicarbonate and ionised volatile acids", "S_hco3": "bicarbonate", "S_nh3": "free ammonia"}


def _gases(matrix: Matrix) -> dict[str, Any]:
    found = {name: matrix.components[name].properties.get("per_mole") for name in matrix.flowing}
    return {name: formula for name, formula in found.items() if formula}


def _lacking(matrix: Matrix) -> list[str]:
    needs = {
        f"{_METHANE} with the property per_mole": _METHANE in _gases(matrix),
        "pH under equilibria": "pH" in matrix.equilibria,
        **{f"the definition {name}": name in matrix.definitions for name in ("acids", "alkalinity")},
    }
    return [need for need, met in needs.items() if not met]


class AnaerobicDigesterData(Unit):
    """A heated, mixed digester with a headspace. Its kinetics are `adm1`, or `adm1p` for the sludge of ASM2d.

    If the sludge comes in another kinetics, it is converted on the way in and back on the way out.
    """

    OTHER_KINETICS = {"feed_kinetics": "The kinetics of the sludge that comes and goes, if not the first."}
    OPTIONS = {
        "feed_ions": Option(
            "How a converted feed's alkalinity becomes ions: neutral, so that its charges balance at feed_pH, "
            "or benchmark, by BSM2's own rule.",
            "neutral",
            lambda node: node.one_of(("neutral", "benchmark"), "rule"),
        )
    }

    @classmethod
    def suits_kinetics(cls, matrix: Matrix) -> bool:
        return not _lacking(matrix)

    @classmethod
    def extended_kinetics(cls, matrices: Mapping[str, Matrix]) -> Mapping[str, Matrix]:
        pair = matrices["feed_kinetics"], matrices["kinetics"]
        return {"feed_kinetics": kind.extended_outer(*pair)} if (kind := find_interface(*pair)) else {}

    def build(self) -> None:
        super().build()
        self._check_matrix()
        own, other = self.config.property_package, self.config.feed_kinetics
        outside = own if other is None else other.config.property_package
        self.feed = feed = entering = self.add_inlet(properties=outside)
        usual = own.parameter_set.temperature
        V_liq = self.add_volume()
        T = self.add_input("temperature", "K", "temperature that it is heated to", usual, _TEMPERATURES, shown="degC")
        self.add_input("mixing_power", "W/m3", "power of the mixers", 5.0)
        self.cell = cell = Cell(self, "", V_liq)
        self._add_gas_phase(cell)
        self._add_gas_results()
        if outside is own:
            self.add_outlet(state=cell.state)
        else:
            entering = self._convert(other)
        self.define_flow(cell.state, feed.flow_vol)
        cell.balance([(feed.flow_vol, entering)], temperature=T)
        for name in self.matrix.populations:
            self.typical[cell.state.concentrations[name]] *= _INOCULUM
        self._add_results(entering)
        self._add_checks(entering)

    def _convert(self, outer: Any) -> Any:
        """Put an interface on either side of the liquor. Returns the feed in its own components."""
        feed, liquor, scope = self.feed, self.cell.state, self.cell.reactions.scope
        outlet = self.add_outlet(properties=feed.params)
        interface = require_interface(outer.matrix, self.matrix)(self, outer, self.config.reaction_package)
        converted = self.add_state("converted")
        interface.inward(feed, converted, scope if self.config.feed_ions == "benchmark" else None)
        carried = self._carry(interface.passengers)
        leaving = feed.temperature  # as in BSM2
        if self.was_given("outlet_temperature"):
            doc = "temperature at which converted sludge leaves; the feed's if left out"
            leaving = self.add_input("outlet_temperature", "K", doc, None, LIQUID, shown="degC")
        interface.outward(liquor, outlet, lambda: scope, carried, leaving)
        self.catalogue.stream("feed.", converted)
        self._count_in("", liquor, carried)
        self._count_in("feed.", converted, {name: feed.concentrations[name] for name in carried})
        return converted

    def _carry(self, names: list[str]) -> dict[str, Expr]:
        """The feed's components that its own kinetics have no place for, mixed in its volume."""
        fed = self.feed.concentrations
        if not names:
            return {}
        self.carried = Var(
            names,
            initialize=lambda _, name: fed[name].value,
            bounds=lambda _, name: fed[name].bounds,
            units=CONCENTRATION,
        )
        dilution = self.feed.flow_vol / self.volume
        changes = {name: (own, dilution * (fed[name] - own)) for name, own in self.carried.items()}
        self.accumulate("carried", "g/(m3 d)", changes)
        return dict(self.carried.items())

    def _count_in(self, prefix: str, state: Any, carried: Mapping[str, Expr]) -> None:
        """Let a state's composites count what is carried beside it, as TP must count iron phosphate."""
        outer = self.feed.params

        def total(name: str) -> Expr:
            return state.measure(name) + outer.measure(name, dict.fromkeys(outer.matrix.flowing, NOTHING) | {**carried})

        for name, composite in outer.matrix.composites.items():
            if name in self.matrix.composites and composite.formula.names & carried.keys():
                self.catalogue.quantities[prefix + name].make = partial(total, name)

    def _add_gas_phase(self, cell: Cell) -> None:
        """It holds each component that has the property `per_mole`, counted as in the liquid, per volume of gas."""
        matrix, properties, scope, T = self.matrix, cell.state.params, cell.reactions.scope, cell.state.temperature
        V_liq, V_gas = cell.volume, _USUAL_HEADSPACE * cell.volume
        if self.was_given("gas_volume"):
            V_gas = self.add_input("gas_volume", "m3", "volume of the headspace", bounds=POSITIVE, kind="gas_volume")
        kLa = self.add_input("gas_transfer", "1/d", "kLa of every gas", 200.0, POSITIVE)
        k_p = self.add_input("k_p", "m3/(d bar)", "gas flow per excess pressure", 5e4, POSITIVE)
        P_atm = self.add_input("outside_pressure", "bar", "pressure that the gas leaves against", 1.013, POSITIVE)
        typical = matrix.with_definitions(matrix.typical_scope(properties.parameter_set))
        start = {
            name: typical.get(f"free_{name}", typical[name]) / typical[f"solubility_{name}"] for name in _gases(matrix)
        }
        self.gas = S_gas = Var(list(start), initialize=start, bounds=(0, None), units=CONCENTRATION)
        self._per_mole = {
            name: formula.evaluate(properties.magnitudes) * constant(1, "g/mol")
            for name, formula in _gases(matrix).items()
        }
        self._p_gas = p_gas = {name: S_gas[name] / self._per_mole[name] * _R * T for name in S_gas}
        p_h2o = constant(0.0313, "bar") * exp(5290 / 298.15 - constant(5290, "K") / T)
        self.gas_pressure = P_gas = Expression(expr=sum(p_gas.values()) + p_h2o)
        self.vented = q_gas = Expression(expr=k_p * ramp(P_gas - P_atm, _OPENING))
        rho_T = {
            name: kLa * (scope.get(f"free_{name}", scope[name]) * CONCENTRATION - scope[f"solubility_{name}"] * S)
            for name, S in S_gas.items()
        }
        cell.add_source({name: -rate for name, rate in rho_T.items()})
        changes = {name: (S, (rho_T[name] * V_liq - q_gas * S) / V_gas) for name, S in S_gas.items()}
        self.accumulate("gas", "g/(m3 d)", changes)
        self.add_loss("biogas", {name: q_gas * S for name, S in S_gas.items()})
        # Trace compounds add nothing to the pressure; the gas strips them as air would.
        cell.strip(kLa, q_gas * constant(REFERENCE, "K") / T)

    def _acid_ratio(self) -> Expr:
        scope = self.cell.reactions.scope
        return scope["acids"] / (scope["alkalinity"] + 1e-9)

    def _add_gas_results(self) -> None:
        name, doc = self.add_result, "wet biogas, at the digester's temperature and the outside pressure"
        name("pressure", "bar", "pressure in the headspace", self.gas_pressure)
        name("gas_flow", "m3/d", doc, self.vented * self.gas_pressure / self.outside_pressure, kind="gas_flow")
        for key, pressure in self._p_gas.items():
            self.catalogue.amount(f"headspace.{key}", self.matrix, key, f"{key} per volume of gas", self.gas[key])
            name(f"partial_pressure.{key}", "bar", f"partial pressure of the gas that {key} gives off", pressure)

    def _add_results(self, entering: Any) -> None:
        name, flow, p_gas = self.add_result, self.feed.flow_vol, self._p_gas
        hrt, usual = self.volume / (flow + TRICKLE), (None, 500, "Check its volume and its feed, and their units.")
        methane = self.vented * self.gas[_METHANE] / self._per_mole[_METHANE] * _METHANE_MASS
        content = p_gas[_METHANE] / (sum(p_gas.values()) + constant(1e-12, "bar"))
        heating = _HEAT_CAPACITY * flow * ramp(self.temperature - self.feed.temperature, _CORNER)
        name("hrt", "d", "volume over its own feed flow", hrt, bounds=POSITIVE, plausible=usual)
        self.catalogue.choices.append(Alternatives("volume", direct=("hrt",), sizing=True))
        name("methane", "kg/d", "methane in the biogas", in_unit(methane, "g/d", "kg/d"))
        name("methane_content", "-", "methane's fraction of the dry biogas, by volume", content, shown="%")
        name("heating_energy", "kWh/d", "heat that warms the feed", heating)
        name("acid_ratio", "-", "volatile acids over alkalinity, in moles", self._acid_ratio)
        for key, doc in _SPECIES.items():
            if key in self.matrix.definitions:
                name(key, "mol/m3", doc, self.cell.reactions.scope[key], kind=self.matrix.kind(key))
        self.highlight("hrt", "pH", "acid_ratio", "gas_flow", "methane", "methane_content")
        if "COD" in self.matrix.conserved:
            fed = entering.flow_vol * entering.params.content("COD", entering.concentrations)
            name("loading", "g/(m3 d)", "COD fed over volume", fed / self.volume, shown="kg/(m3 d)")
            self.highlight("loading")
        add_engine(self, methane, heating, _HEAT_CAPACITY * flow * (self.temperature - self.feed.temperature))
        if _STRUVITE in self.matrix.flowing and (rate := self.cell.production.get(_STRUVITE)) is not None:
            name("struvite", "kg/d", "struvite that forms in it", in_unit(rate * self.volume, "g/d", "kg/d"))
            # Highlights are a sweep's columns, which must stay as they were for a user's ADM1 with its own struvite.
            if not Asm2dAdm1pInterface.INNER.lacking(self.matrix):
                self.highlight("struvite", *filter(self.matrix.measures, ("PO4", "NH4")))
        self.contributions["methane"].append(lambda: methane)
        self.contributions["heating_energy"].append(lambda: heating)
        self.contributions["mixing_energy"].append(lambda: in_unit(self.mixing_power * self.volume, "W", "kWh/d"))

    def _check_matrix(self) -> None:
        matrix = self.matrix
        if missing := _lacking(matrix):
            raise InputError(
                f"an anaerobic digester cannot run on {matrix.name}, which lacks {listed(missing)}. "
                "List adm1 under the plant's kinetics, and give this unit `kinetics: adm1`; or adm1p, after asm2d."
            )
        for name in _gases(matrix):
            if f"solubility_{name}" not in matrix.definitions:
                raise InputError(f"{name} has per_mole in {matrix.name}, so it needs the definition solubility_{name}.")

    def _methanogens(self) -> list[str]:
        """The populations that grow in a process which makes methane."""
        values = self.config.property_package.parameter_set.values()
        rows = [self.matrix.coefficients(process, values) for process in self.matrix.processes]
        making = [row for row in rows if row.get(_METHANE, 0) > 0]
        return [name for name in self.matrix.populations if any(row.get(name, 0) > 0 for row in making)]

    def _vigour(self, name: str, entering: Any) -> Expr:
        """Positive if more of a population grows than is fed; or if, as in a second stage, it eats most of its food."""
        package, rates, dilution = self.config.reaction_package, self.cell.rates, entering.flow_vol / self.volume
        margins = [package.growth(name, rates) - dilution * entering.concentrations[name]]
        for food, processes in self.matrix.foods(name).items():
            if "COD" in self.matrix.components[food].carries:
                taken = package.uptake(food, {each: rates[each] for each in processes})
                margins.append(taken - dilution * self.cell.state.concentrations[food])
        return MaxExpression(margins) / constant(self.matrix.components[name].typical, "g/(m3 d)")

    def _add_checks(self, entering: Any) -> None:
        def health() -> Expr:
            """Negative if acids have used up the alkalinity, or a group of methanogens no longer does its work."""
            groups = [self._vigour(name, entering) for name in self._methanogens()]
            return MinExpression([_SOUR - self._acid_ratio(), *groups]) - 1e-9

        self.add_check(
            health,
            "{unit} has soured: its methanogens do not keep up with the acids, and it makes less methane than "
            "it should, or none. Feed it less, or give it more volume.",
            "digester_soured",
        )
        self.add_check(
            # The product is negative only while it is strained and still healthy.
            lambda: MinExpression([_STRAINED - self._acid_ratio(), 0.0]) * (health() + abs(health())),
            f"{{unit}} is close to failing: its volatile acids are more than {_STRAINED:g} of its alkalinity. "
            "Feed it less, or give it more volume.",
            "digester_strained",
        )
        properties = self.config.property_package
        if not len(properties.theta):
            usual = properties.parameter_set.temperature
            self.add_check(
                lambda: _SAME_REGIME - abs(self.temperature - constant(usual, "K")),
                Message(
                    "{{unit}} is far from {:g}, at which its kinetics hold, and they are not corrected for "
                    "temperature. Choose a parameter_set for its temperature: {} has {}.",
                    Amount(usual - ZERO_CELSIUS, CELSIUS),
                    self.matrix.name,
                    listed(self.matrix.parameter_sets),
                ),
                "extrapolated",
            )


AnaerobicDigester = block_class(AnaerobicDigesterData)
