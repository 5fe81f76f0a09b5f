"""Lab values divided as designers divide them, for a matrix that has colloids and ash.

The soluble measures decide the readily degradable COD, the BOD5 the inert solids, and the volatile solids how much of
the rest is in colloids. Bounds keep each share within what sewage has. They act on what is assumed or derived: a
fraction that is given is used as it is.
"""

from collections.abc import Callable, Collection, Iterator
from typing import Any

from flocsheet._core import G_PER_M3, TINY
from property_packages._ash import ASH
from property_packages._fractionation import (
    CHOSEN,
    MAX,
    MIN,
    Finding,
    Fractionation,
    Keep,
    Scope,
    Sewage,
    as_it_is,
    beyond,
)
from property_packages._matrix import Matrix, Values
from property_packages._sewage import Fraction

COLLOIDS = "S_COL"
SOLIDS_RATIO = "COD_VSS_XS"
DIVISORS = ("COD", "readily", "slow")  # the steps that others are divided by, which are never negative
RATIOS = ("COD_VSS", SOLIDS_RATIO, "f_BOD_S", "f_BOD_X")
_TOTALS = ("COD", "filtered_COD", "BOD5", "VSS")
_IN_FILTRATE = "colloids_in_filtrate"
_NOTICEABLE = 1e-3  # of the COD: a bound that moves less than this is not worth a warning

Line = tuple[Any, Any]  # a concentration, as a constant and a share of the COD


def fractionation(matrix: Matrix, given: Collection[str], sewage: str = "raw") -> Fractionation:
    """The plan that suits a matrix."""
    recipe = matrix.influent
    by_design = (
        matrix.has_design_variant
        and recipe is not None
        and {"colloidal", "readily_of_filtered"} <= recipe.fractions.keys()
        and {"S_I", "X_I", "X_S", COLLOIDS} <= recipe.components.keys()
        and all(matrix.default_set.values().get(name, 0) > 0 for name in RATIOS)
        and all(map(matrix.measures, (*_TOTALS, "TSS", ASH)))
    )
    return (DesignFractionation if by_design else Fractionation)(matrix, given, sewage)


class DesignFractionation(Fractionation):
    BOUNDED = ("inert_soluble", "inert_particulate", "colloidal")

    def _decide(self) -> None:
        given = self.given
        self.fractions[_IN_FILTRATE] = Fraction(
            "fraction of the colloids that the laboratory's filter passes", 1, 1, ""
        )
        deciding = {
            "COD": ["BOD5"],
            "inert_particulate": ["BOD5"] if "COD" in given else [],
            "readily_degradable": ["rbCOD", "filtered_COD"],
            "acetate": ["VFA"] if "acetate" in self.fractions else [],
            "colloidal": ["VSS", "TSS"] if "volatile" in given else ["VSS"],
            "volatile": ["TSS"],
            _IN_FILTRATE: ["filtered_COD"],
        }
        for unknown, measures in deciding.items():
            if not self.is_fixed(unknown) and (measured := [name for name in measures if name in given]):
                self.found_from[unknown] = measured[0]

    def made_by(self, fraction: str) -> list[str]:
        return [name for name, formula in self.recipe.components.items() if fraction in formula.names]

    def is_fixed(self, fraction: str) -> bool:
        """Whether the user gave it, or all the components that it would make."""
        made = self.made_by(fraction) if fraction != "COD" else []
        return fraction in self.given or (bool(made) and all(name in self.given for name in made))

    def _divide(self, scope: Scope, parameters: Values, keep: Keep, keep_component: Keep) -> Sewage:
        division = _Division(self, scope, parameters, keep)
        shares = division.shares()
        scope |= {name: keep(name, shares[name]) for name in self.found_from if name in shares}
        used = scope.overlaid({name: scope[name] if name in self.found_from else x for name, x in shares.items()})
        components = self._components(used, parameters, keep_component)
        scope |= {name: value for name, value in used.items() if name not in shares}
        volatile = self.measure("VSS", components, parameters)
        organic = scope["VSS"] if "VSS" in self.given else volatile
        if "volatile" in self.found_from:
            scope["volatile"] = organic / (scope["TSS"] + TINY)
        if ASH in self.made:
            solids = scope["TSS"] if "TSS" in self.given else organic / (scope["volatile"] + TINY)
            other_ash = self.measure("TSS", components, parameters) - volatile
            components[ASH] = keep_component(ASH, MAX(0.0, solids - organic - other_ash))
        modelled = self._given_back(components, parameters)
        modelled["rbCOD"] = sum(components[name] for name in self.made_by("readily_degradable"))
        if acids := self.made_by("acetate"):
            modelled["VFA"] = components[acids[0]]
        if "filtered_COD" in self.given:
            # A fine filter holds back some colloids.
            passed = MIN(division.fewest_colloids, components[COLLOIDS])
            scope[_IN_FILTRATE] = passed / (components[COLLOIDS] + TINY)
            modelled["filtered_COD"] = modelled["filtered_COD"] - components[COLLOIDS] + passed
        return Sewage(dict(scope), components, modelled, tuple(division.findings))

    def derived(self, given: Values, parameters: Values) -> dict[str, float]:
        """A lower COD for the degradable solids, where all the COD that is left is too little for the measured ones."""
        division = _Division(self, Scope(given, self._estimates, self.defaults.__getitem__), parameters)
        division.shares()
        wanted = division.degradable_solids
        held = self.apply(given, parameters).components["X_S"]
        if wanted <= 0 or held >= (1 - 1e-9) * parameters[SOLIDS_RATIO] * wanted:
            return {}
        return {SOLIDS_RATIO: max(held / wanted, self.matrix.basis.number("least_COD_VSS_XS"))}

    def _share_findings(self, sewage: Sewage) -> Iterator[Finding]:
        yield from sewage.findings


class _Division:
    """The steps from one influent's lab values to the shares of its COD. Amounts are in g/m3."""

    def __init__(self, plan: DesignFractionation, scope: Scope, parameters: Values, keep: Keep = as_it_is) -> None:
        self._plan, self._lab, self._parameters, self._given = plan, scope, parameters, plan.given
        self._keep = keep
        self._bound = plan.matrix.basis.number
        # Organisms and trace compounds that are given beside the lab values are part of those.
        others = {name: 0.0 if name in plan.recipe.components else scope.get(name, 0.0) for name in plan.matrix.flowing}
        self._others = {name: plan.measure(name, others, parameters) for name in _TOTALS}
        self.findings: list[Finding] = []

    def shares(self) -> dict[str, Any]:
        plan, lab, keep = self._plan, self._lab, self._keep
        if "COD" in plan.found_from:
            lab["COD"] = keep("COD", self._cod_from_bod())
        cod = lab["COD"]
        readily = keep("readily", self._readily(self._at, MIN, MAX))
        if plan.found_from.get("readily_degradable") == "filtered_COD":
            free = MAX(self._at(self._readily_in_filtrate()), self._fewest_readily())
            self._warn("filtered_COD", "readily degradable COD", "readily_degradable", free, readily)
        elif "VFA" in self._given and "rbCOD" not in plan.found_from.values():
            free = self._at(self._line("readily_degradable"))
            self._warn("VFA", "readily degradable COD", "readily_degradable", free, readily)
        soluble, particulate = self._inerts(readily)
        slow = self._net("COD") - soluble - readily - particulate
        message = "in {unit}, the readily degradable and inert COD add up to {short} more than the COD. Lower one."
        self.findings.insert(0, Finding(slow + 1e-9 * cod, message, fatal=True, uom=G_PER_M3))
        slow = keep("slow", MAX(0.0, slow))
        fewest = MIN(MAX(0.0, self._filtered() - soluble - readily), slow) if "filtered_COD" in self._given else 0.0
        self.fewest_colloids = keep("fewest_colloids", fewest)
        shares = {
            "inert_soluble": soluble / (cod + TINY),
            "readily_degradable": readily / (cod + TINY),
            "inert_particulate": particulate / (cod + TINY),
            "colloidal": self._colloids(slow, particulate) / (slow + TINY),
        }
        if "acetate" in plan.found_from:
            shares["acetate"] = lab["VFA"] / (readily + TINY)
        return shares

    def _net(self, measure: str) -> Any:
        return self._lab[measure] - self._others[measure]

    def _filtered(self) -> Any:
        return self._net("filtered_COD")

    def _line(self, fraction: str) -> Line:
        made = self._plan.made_by(fraction)
        if all(name in self._given for name in made):
            return sum(self._lab.get(name, 0.0) for name in made), 0.0
        return 0.0, self._lab[fraction]

    def _at(self, line: Line) -> Any:
        return line[0] + line[1] * self._lab["COD"]

    def _bounded(self, fraction: str, free: Any, bounded: Any) -> Any:
        """The bounded amount, unless the user has chosen the fraction."""
        if self._plan.is_fixed(fraction):
            return free
        if fraction in self._plan.found_from:
            return bounded
        chosen = self._lab.get(CHOSEN + fraction, 0.0)
        return chosen * free + (1 - chosen) * bounded

    def _warn(self, measure: str, what: str, fraction: str, free: Any, bounded: Any) -> None:
        self.findings.append(
            Finding(
                beyond(abs(bounded - free), _NOTICEABLE * self._lab["COD"]),
                f"the {measure} of {{unit}} is unlike the rest of its lab values, so its {what} was moved by {{short}} "
                f"to stay within what sewage has. Check that value, or give fractions.{fraction} yourself.",
                uom=G_PER_M3,
            )
        )

    def _readily_in_filtrate(self) -> Line:
        share, inert = self._lab["readily_of_filtered"], self._line("inert_soluble")
        return share * (self._filtered() - inert[0]), -share * inert[1]

    def _fewest_readily(self) -> Any:
        made = [name for name in self._plan.made_by("readily_degradable") if name in self._given]
        return self._lab["VFA"] if "VFA" in self._given else sum((self._lab.get(name, 0.0) for name in made), 0.0)

    def _readily(self, at: Callable[[Line], Any], lesser: Callable[..., Any], greater: Callable[..., Any]) -> Any:
        """The readily degradable COD, which is the least or the greatest of some lines."""
        measure = self._plan.found_from.get("readily_degradable")
        if measure == "rbCOD":
            amount = at((self._lab["rbCOD"], 0.0))
        elif measure == "filtered_COD":
            amount = greater(at((0.0, 0.0)), at(self._readily_in_filtrate()))
            amount = lesser(amount, at((0.0, self._bound("most_readily_degradable"))))
        else:
            amount = at(self._line("readily_degradable"))
        return greater(amount, at((self._fewest_readily(), 0.0)))

    def _cod_from_bod(self) -> Any:
        """BOD5 rises with COD along each of those lines, so the greatest of them is met at the least COD."""
        quick, slow = self._parameters["f_BOD_S"], self._parameters["f_BOD_X"]

        def cod(readily: Line, soluble: Line | None = None) -> Any:
            lines = soluble or self._line("inert_soluble"), self._line("inert_particulate")
            inert = [a + b for a, b in zip(*lines, strict=True)]
            demand = self._net("BOD5") + slow * (inert[0] + self._others["COD"]) - (quick - slow) * readily[0]
            return demand / (slow * (1 - inert[1]) + (quick - slow) * readily[1] + TINY)

        free = self._keep("unbounded_COD", self._readily(cod, MAX, MIN))
        if "filtered_COD" not in self._given:
            return free
        # Where the filtrate has no room for the assumed inert COD, that is what the readily degradable leaves of it.
        is_found = "readily_degradable" in self._plan.found_from
        own = (self._lab.get("rbCOD", 0.0), 0.0) if is_found else self._line("readily_degradable")
        capped = [cod(line, (self._filtered() - line[0], -line[1])) for line in (own, (self._fewest_readily(), 0.0))]
        return self._bounded("inert_soluble", free, MIN(free, self._keep("capped_COD", MIN(*capped))))

    def _volatile_solids(self) -> Any:
        """The VSS if it is known, or else the most that the TSS can hold."""
        lab = self._lab
        if "VSS" in self._given:
            return self._net("VSS")
        share = lab["volatile"] if "volatile" in self._given else self._plan.defaults["volatile"]
        return share * lab["TSS"] - self._others["VSS"]

    def _inerts(self, readily: Any) -> tuple[Any, Any]:
        """The inert soluble and the inert particulate COD."""
        plan, keep, bound, cod, net = self._plan, self._keep, self._bound, self._lab["COD"], self._net("COD")
        is_filtered = "filtered_COD" in self._given
        assumed = self._at(self._line("inert_soluble"))
        room = MAX(0.0, (self._filtered() if is_filtered else net) - readily)
        soluble = keep("soluble", self._bounded("inert_soluble", assumed, MIN(assumed, room)))
        if is_filtered:
            self._warn("filtered_COD", "inert soluble COD", "inert_soluble", assumed, soluble)

        passing = MAX(soluble + readily, self._filtered()) if is_filtered else soluble + readily
        cap = MIN(bound("most_inert_particulate") * cod, bound("most_inert_of_unfiltered") * (net - passing))
        if solids := [name for name in ("VSS", "TSS") if name in self._given]:
            most = bound("most_inert_of_volatile_solids") * self._parameters["COD_VSS"] * self._volatile_solids()
            cap = MIN(keep("inert_cap", cap), most)
        cap = keep("most_inert", MAX(0.0, cap))

        if "inert_particulate" not in plan.found_from:
            free = self._at(self._line("inert_particulate"))
            particulate = keep("particulate", self._bounded("inert_particulate", free, MIN(free, cap)))
            measure = " or ".join([*solids[:1], *(name for name in ("filtered_COD", "rbCOD") if name in self._given)])
            self._warn(measure or "VFA", "inert particulate COD", "inert_particulate", free, particulate)
            return soluble, particulate
        slow = (self._net("BOD5") - self._parameters["f_BOD_S"] * readily) / self._parameters["f_BOD_X"]
        free = keep("undegraded", net - soluble - readily - slow)
        raised = keep("raised", MAX(free, bound(f"least_inert_particulate_{plan.sewage}") * cod))
        particulate = keep("particulate", MIN(raised, cap))
        self._warn("BOD5", "inert particulate COD", "inert_particulate", free, particulate)
        # What the solids cannot hold is taken to be dissolved.
        room = (self._filtered() if is_filtered else net - particulate) - readily
        most = MAX(soluble, MIN(bound(f"most_inert_soluble_{plan.sewage}") * cod, room))
        more = MIN(soluble + raised - particulate, keep("most_soluble", most))
        more = keep("all_soluble", self._bounded("inert_soluble", soluble, more))
        self._warn("BOD5", "inert soluble COD", "inert_soluble", soluble, more)
        return more, particulate

    def _colloids(self, slow: Any, particulate: Any) -> Any:
        lab, keep, fewest = self._lab, self._keep, self.fewest_colloids
        inert, ratio = particulate / self._parameters["COD_VSS"], self._parameters[SOLIDS_RATIO]
        is_known = "VSS" in self._given or {"TSS", "volatile"} <= self._given
        if "colloidal" in self._plan.found_from:
            free = None
        elif COLLOIDS in self._given:
            free = lab.get(COLLOIDS, 0.0)
        else:
            free = lab["colloidal"] * slow
        if is_known:
            solids = self._volatile_solids()
        else:
            solids = estimate = keep("estimated_solids", inert + (slow - MAX(fewest, free)) / ratio)
            if "TSS" in self._given:
                # A TSS that is high for the COD is read as grit.
                least = self._bound("least_volatile_of_solids") * lab["TSS"] - self._others["VSS"]
                solids = keep(
                    "solids", self._bounded("colloidal", estimate, MIN(MAX(estimate, least), self._volatile_solids()))
                )
                self._warn("TSS", "VSS", "volatile", estimate, solids)
        self.degradable_solids = solids - inert
        bounded = MIN(MAX(slow - ratio * self.degradable_solids, fewest), slow)
        return keep("colloids", self._bounded("colloidal", free, bounded))
