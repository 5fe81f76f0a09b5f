"""From lab values to a matrix's components, on numbers or on Pyomo expressions.

Three fractions and a remainder divide the COD. A measured BOD5 decides the inert particulate one, and measured solids
the readily degradable one, so that the matrix's own formulas give those measurements back. Each is linear in its
unknown, so two trials find it.
"""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

from flocsheet._core import FUNCTIONS, G_PER_M3, TINY, Amount, InputError, Message, Uom, WarningKind, listed
from property_packages._ash import ASH
from property_packages._matrix import Matrix, Values
from property_packages._sewage import (
    ABOVE,
    ALKALINITY,
    ALL_MEASURES,
    COD_FRACTIONS,
    DESIGN_MEASURES,
    MEASURES,
    PARTS,
    LabMeasure,
)

MIN, MAX = FUNCTIONS["min"][1], FUNCTIONS["max"][1]
_AGREEMENT = 0.01  # between a measurement and what the components give back
# Beyond these, a fraction that follows from the measurements is unlike municipal sewage, raw or settled.
_USUAL = {"inert_particulate": (0.01, 0.35), "readily_degradable": (0.05, 0.45)}
_PROBE = {"COD": 500.0, "BOD5": 250.0, "TSS": 250.0, "VSS": 210.0, "TKN": 50.0, "TN": 51.0, "NH4": 30.0, "NOx": 1.0}
_PROBE |= {"TP": 8.0, "PO4": 5.0, "alkalinity": ALKALINITY, "filtered_COD": 200.0, "rbCOD": 90.0, "VFA": 30.0}

CHOSEN = "chosen."  # before a fraction that was to be assumed: 1 if it has been given after all
Keep = Callable[[str, Any], Any]  # may stand a variable in for a value that is found

# Ways to estimate what was not measured: (the measurement that it calls for, its function). The first that can, does.
_Estimate = Callable[[Values], Any]
_ESTIMATES: dict[str, list[tuple[tuple[str, ...], _Estimate]]] = {
    "COD": [((), lambda v: v["BOD5"] / (v["BOD5_per_degradable"] * _degradable(v)))],
    "BOD5": [((), lambda v: v["BOD5_per_degradable"] * _degradable(v) * v["COD"])],
    "TSS": [(("VSS",), lambda v: v["VSS"] / v["volatile"]), ((), lambda v: v["TSS_per_COD"] * v["COD"])],
    "VSS": [((), lambda v: v["volatile"] * v["TSS"])],
    "TKN": [
        (("TN",), lambda v: v["TN"] - v["NOx"]),
        (("NH4",), lambda v: v["NH4"] / v["ammonium"]),
        ((), lambda v: v["TKN_per_COD"] * v["COD"]),
    ],
    "TN": [((), lambda v: v["TKN"] + v["NOx"])],
    "NH4": [((), lambda v: v["ammonium"] * v["TKN"])],
    "NOx": [(("TN", "TKN"), lambda v: v["TN"] - v["TKN"])],
    "TP": [(("PO4",), lambda v: v["PO4"] / v["phosphate"]), ((), lambda v: v["TP_per_COD"] * v["COD"])],
    "PO4": [((), lambda v: v["phosphate"] * v["TP"])],
}
# What a measurement can decide, in order: (the measurements, two values to try).
_UNKNOWNS = {
    "COD": (("BOD5",), (500.0, 1000.0)),
    "inert_particulate": (("BOD5",), (0.1, 0.2)),
    "readily_degradable": (("TSS", "VSS"), (0.1, 0.2)),
    # Where a matrix fixes the organic N and P, the totals follow from ammonium and phosphate.
    "TKN": (("NH4",), (1e5, 2e5)),
    "TP": (("PO4",), (1e5, 2e5)),
}
_ASSUMED = {"NOx": 0.0, "alkalinity": ALKALINITY}


def _degradable(values: Values) -> Any:
    return 1 - values["inert_soluble"] - values["inert_particulate"] + TINY


def as_it_is(name: str, value: Any) -> Any:
    return value


@dataclass(frozen=True)
class Finding:
    """A margin that should not be negative, as in a unit's checks: {unit} is the influent, {short} the shortfall."""

    margin: Any
    message: str
    fatal: bool = False
    kind: WarningKind = "lab_mismatch"
    uom: Uom = Uom("-")  # of {short}
    lacks: str = ""  # the measure that it is for want of


class Sewage(NamedTuple):
    values: Values  # lab values and fractions: given, assumed or found
    components: Values
    modelled: Values  # what the components give for each lab value that the matrix has
    findings: tuple[Finding, ...] = ()  # met on the way


class Scope(dict[str, Any]):
    """The lab values and fractions, each estimated or assumed when it is first needed."""

    def __init__(self, known: Values, estimates: Mapping[str, _Estimate], assume: Callable[[str], Any]) -> None:
        super().__init__(known)
        self._estimates, self.assume = estimates, assume

    def __missing__(self, name: str) -> Any:
        self[name] = self._estimates[name](self) if name in self._estimates else self.assume(name)
        return self[name]

    def overlaid(self, values: Values) -> "Scope":
        return Scope({**self, **values}, self._estimates, self.assume)


def lab_measures(matrix: Matrix) -> dict[str, LabMeasure]:
    """The lab values that an influent can be given by."""
    taken = {*matrix.flowing, *matrix.default_set.parameters, *(matrix.influent.fractions if matrix.influent else ())}
    more = DESIGN_MEASURES if matrix.basis.is_design else {}
    return MEASURES | {name: measure for name, measure in more.items() if name not in taken}


def beyond(excess: Any, tolerance: Any) -> Any:
    """A margin that falls short by the whole excess, but only once that is above the tolerance."""
    return -MIN(excess, (excess - tolerance - 1e-9) * 1e9)


def is_lab_sheet(matrix: Matrix, given: Collection[str]) -> bool:
    """Whether an influent with these keys is given by lab values. In some matrices, NH4 or COD is a component."""
    return any(name in given and name not in matrix.flowing for name in lab_measures(matrix))


class Fractionation:
    """The plan for one influent. `given` names its measurements, and any fractions and components that it sets."""

    BOUNDED: ClassVar[tuple[str, ...]] = ()  # the fractions that bounds act on, for as long as they are assumed

    def __init__(self, matrix: Matrix, given: Collection[str], sewage: str = "raw") -> None:
        if matrix.influent is None:
            raise InputError(
                f"{matrix.name} does not say how lab values become its components. Give the components "
                f"({listed(matrix.flowing)}), or add an `influent` section to the matrix file."
            )
        if "COD" not in given and "BOD5" not in given:
            raise InputError("an influent that is given by lab values needs COD or BOD5.")
        self.matrix, self.recipe, self.sewage = matrix, matrix.influent, sewage
        self.given, self.measures, self.fractions = set(given), lab_measures(matrix), dict(self.recipe.fractions)
        self.measured = [name for name in self.measures if name in given]
        self.made = [name for name in self.recipe.components if name not in given or name in MEASURES]
        has_ash = matrix.basis.is_design and ASH in matrix.flowing and matrix.measures("TSS")
        self._finds_ash = has_ash and ASH not in self.recipe.components
        self.made += [ASH] * (self._finds_ash and ASH not in given)
        self.defaults = {name: getattr(each, sewage) for name, each in self.recipe.fractions.items()} | _ASSUMED
        self._estimates = {
            name: estimate
            for name, ways in _ESTIMATES.items()
            for needs, estimate in reversed(ways)
            if name not in given and all(need in given for need in needs)
        }
        # A component that stands for a wider measure (`TKN: NH4`) is not the lab's value of the same name.
        aliased = [each.raw.tree for name, each in matrix.composites.items() if name in MEASURES]
        self._modelled = [name for name in self.measures if matrix.measures(name) and name not in aliased]
        self._modelled += ["VSS"] * (self._finds_ash and "VSS" in given and not matrix.measures("VSS"))
        self.found_from: dict[str, str] = {}  # an unknown, and the measurement that decides it
        self._decide()
        needed = set()

        def record(name: str) -> float:
            needed.add(name)
            return float(self.defaults[name])

        self.apply(self._probe(), matrix.default_set.values(), assume=record)
        self.assumed = [name for name in self.defaults if name in needed and name not in given]

    def _decide(self) -> None:
        """Fill in `found_from`."""
        given = self.given
        for unknown, (measures, _) in _UNKNOWNS.items():
            # Where ash makes up the TSS, it is the VSS that the components must match.
            for measure in reversed(measures) if self._finds_ash else measures:
                is_free = unknown not in (*given, *self.found_from) and measure not in self.found_from.values()
                is_free = is_free and not (unknown == "TKN" and "TN" in given)
                if is_free and measure in given and measure in self._modelled and self._depends(measure, unknown):
                    self.found_from[unknown] = measure

    def derived(self, given: Values, parameters: Values) -> dict[str, float]:
        """The parameters of the kinetics that these numbers call for."""
        return {}

    def _probe(self) -> dict[str, float]:
        return {name: _PROBE[name] for name in self.measured}

    def _depends(self, measure: str, unknown: str) -> bool:
        a, b = self._trials(measure, unknown, self._probe(), self.matrix.default_set.values(), self.defaults.get)
        return bool(abs(a - b) > 1e-6)

    def uses(self, measure: str) -> bool:
        """Whether a measurement has any bearing on the components."""
        probe, parameters = self._probe(), self.matrix.default_set.values()
        changed = probe | {measure: 0.9 * probe[measure]}
        return self.apply(probe, parameters).components != self.apply(changed, parameters).components

    def _trials(
        self, measure: str, unknown: str, known: Values, parameters: Values, assume: Callable[[str], Any]
    ) -> list[Any]:
        """What the components give for a measurement, at the two trial values of an unknown."""
        scopes = [Scope({**known, unknown: x}, self._estimates, assume) for x in _UNKNOWNS[unknown][1]]
        return [self.measure(measure, self._components(each, parameters, as_it_is), parameters) for each in scopes]

    def measure(self, name: str, components: Values, parameters: Values) -> Any:
        if name in components:
            return components[name]
        if name not in self.matrix.composites:  # the VSS of a matrix that has only a TSS, which had no ash
            return self.measure("TSS", {**components, ASH: 0.0}, parameters)
        return self.matrix.composites[name].raw.evaluate({**components, **parameters})

    def _components(self, scope: Scope, parameters: Values, keep: Keep) -> dict[str, Any]:
        components = {name: 0.0 if name in MEASURES else scope.get(name, 0.0) for name in self.matrix.flowing}
        above = [name for name in components if name not in self.recipe.components]
        defaults = self.matrix.default_set.values()

        def value(name: str) -> Any:
            if name.startswith(ABOVE):
                # Oxygen and nitrate carry negative COD, which the laboratory's test does not see.
                held, usual = (self.matrix.contents(name[len(ABOVE) :], each) for each in (parameters, defaults))
                return sum((held[each] * components[each] for each in above if usual.get(each, 0) > 0), 0.0)
            if name in MEASURES or name in self.recipe.fractions:
                return scope[name]
            return components[name] if name in components else parameters[name]

        for name, formula in self.recipe.components.items():
            if name in self.made:
                components[name] = keep(name, formula.evaluate({each: value(each) for each in sorted(formula.names)}))
            above.append(name)
        return components

    def apply(
        self,
        given: Values,
        parameters: Values,
        keep: Keep = as_it_is,
        keep_component: Keep = as_it_is,
        assume: Callable[[str], Any] | None = None,
    ) -> Sewage:
        """The sewage that the values describe. The `keep` functions may stand a variable in for what is found."""
        scope = Scope(given, self._estimates, assume or self.defaults.__getitem__)
        return self._divide(scope, parameters, keep, keep_component)

    def _divide(self, scope: Scope, parameters: Values, keep: Keep, keep_component: Keep) -> Sewage:
        known, assume = dict(scope), scope.assume
        for unknown, measure in self.found_from.items():
            # What is still to be found has its default meanwhile. That is not an assumption, as it does not last.
            pending = {name: (_PROBE | self.defaults)[name] for name in self.found_from}
            low, high = _UNKNOWNS[unknown][1]
            at_low, at_high = self._trials(measure, unknown, pending | known, parameters, assume)
            value = low + (high - low) * (known[measure] - at_low) / (at_high - at_low + TINY)
            if unknown in COD_FRACTIONS:
                others = [name for name in COD_FRACTIONS if name != unknown and (name in known or name not in pending)]
                taken: Any = sum(known[name] if name in known else assume(name) for name in others)
                value = MAX(0.0, MIN(value, 1 - taken))
            known[unknown] = keep(unknown, value)
        scope = scope.overlaid(known)
        components = self._components(scope, parameters, keep_component)
        if self._finds_ash and ASH in self.made:
            ash = MAX(0.0, known["TSS"] - self.measure("TSS", components, parameters)) if "TSS" in known else 0.0
            components[ASH] = keep_component(ASH, ash)
        return Sewage(dict(scope), components, self._given_back(components, parameters))

    def _given_back(self, components: Values, parameters: Values) -> dict[str, Any]:
        return {name: self.measure(name, components, parameters) for name in self._modelled}

    def describe(self, name: str) -> str:
        return f"{(self.measures.get(name) or self.fractions[name]).description}: {self.origin(name)}"

    def origin(self, name: str) -> str:
        """Where a lab value or a fraction comes from, in words."""
        if name in self.found_from:
            return f"from the measured {self.found_from[name]}"
        if name in self.recipe.fractions and name in self.assumed:
            return f"assumed for {self.sewage} sewage, after {self.recipe.fractions[name].source}"
        if name in self.assumed:
            return "assumed"
        return "measured" if name in self.measured else "estimated" if name in self.measures else "given"

    def findings(self, sewage: Sewage) -> Iterator[Finding]:
        """What would be impossible, and then what would be worth a warning."""
        values = sewage.values
        yield from impossibilities({name: values[name] for name in self.measured})
        yield from self._share_findings(sewage)
        for name in self.made:
            message = f"the lab values of {{unit}} leave {name} at -{{short}}. Check them, and the fractions."
            yield Finding(sewage.components[name], message, fatal=True)
        for name in self.measured:
            if name in sewage.modelled:
                yield from self._disagreements(name, values[name], sewage.modelled[name])
        for name, what in (("TKN_per_COD", "nitrogen"), ("TP_per_COD", "phosphorus"), ("alkalinity", "alkalinity")):
            if name in self.assumed:
                uom = Uom("mol/m3", "alkalinity") if name == what else Uom("g per g of COD")
                text = "{{unit}} has no measured {}, so {:g} is assumed. Sewages differ widely in this."
                message = Message(text, what, Amount(self.defaults[name], uom))
                margin = abs(values[name] - self.defaults[name]) - 1e-12
                yield Finding(margin, message, kind="assumed_value", lacks=name.removesuffix("_per_COD"))

    def _share_findings(self, sewage: Sewage) -> Iterator[Finding]:
        values = sewage.values
        if shares := [name for name in COD_FRACTIONS if name in values]:
            message = f"in {{unit}}, the fractions {listed(shares)} add up to {{short}} more than 1. Lower one."
            yield Finding(1 - sum(values[name] for name in shares), message, fatal=True)
        for name, (low, high) in _USUAL.items():
            if name in self.found_from:
                yield Finding(
                    MIN(values[name] - low, high - values[name]),
                    f"the {self.found_from[name]} of {{unit}} puts the {self.recipe.fractions[name].description} "
                    f"outside the usual {low:g} to {high:g}. Check it, or give fractions.{name} yourself.",
                )
        if unused := [name for name in self.measured if name in DESIGN_MEASURES]:
            message = f"the {listed(unused)} of {{unit}} is not used: {self.matrix.name} divides COD by its own rule."
            yield Finding(-1.0, f"{message} Give fractions.readily_degradable instead.")

    def _disagreements(self, name: str, measured: Any, modelled: Any) -> Iterator[Finding]:
        composite = self.matrix.composites.get(name)
        factors = sorted(composite.raw.names & self.matrix.default_set.parameters.keys()) if composite else []
        advice = f" Its {name} depends on {listed(factors)}, which can be changed under kinetics." if factors else ""
        gap = modelled - measured
        for word, excess in (("more", gap), ("less", -gap)):
            yield Finding(
                beyond(excess, _AGREEMENT * measured),
                f"the components of {{unit}} give {{short}} {word} {name} than was measured: "
                f"{self.matrix.name} cannot match it together with the other values.{advice}",
                uom=G_PER_M3,
            )


def impossibilities(measured: Values) -> Iterator[Finding]:
    pairs = [((part,), whole) for part, whole in PARTS] + [(("NH4", "NOx"), "TN")]
    for parts, whole in pairs:
        if all(name in measured for name in (*parts, whole)):
            named = " plus ".join(f"{ALL_MEASURES[name].description} ({name})" for name in parts)
            yield Finding(
                measured[whole] - sum(measured[name] for name in parts),
                f"in {{unit}}, {named} is {{short}} above {whole}, which is impossible: {whole} includes it. "
                "Check both values and their units.",
                fatal=True,
                uom=G_PER_M3,
            )
