"""Sizing one process: its variants are screened and optimised, and the best is checked from its saved text."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from flocsheet._core import (
    CELSIUS,
    Amount,
    FlocsheetError,
    Limit,
    Message,
    Notice,
    SolveError,
    listed,
    one_line,
    parse_document,
)
from flocsheet._engine import PlantModel, Solution
from flocsheet._studies.design.brief import AIMS, Brief, measured_by
from flocsheet._studies.design.proposal import FAILED, NOT_MET, SOLVED, Proposal
from flocsheet._studies.design.variant import SRT, TEMPERATURE, Variant
from flocsheet._studies.optimise.run import Attempt
from flowsheets._process import DOSES, ProcessTemplate

FIGURES = ("annual_cost", "capital_cost", "operating_cost", "volume", "net_electricity", "carbon_footprint")
# What a filter may take out, at most, for each gram of solids that it is fed.
_IN_SOLIDS = {"TSS": 0.75, "COD": 1.1, "BOD5": 0.5, "TN": 0.07, "TKN": 0.07, "TP": 0.04}
_FILTER_PAYS = 0.1  # the least share of the cost that a filter adds: it is tried where the shadow prices promise more
_FILTERED_TP = 0.5  # mg/L. Practice does not trust a clarifier alone below this
# More sludge age or more metal nearly always meets these, so a start must miss them by this factor to be screened.
_SELDOM_HOPELESS = {"NH4": 10, "TP": 3, "PO4": 3}
_NO_DOSE = 0.01  # mg/L


class Sized(NamedTuple):
    variant: Variant
    found: Attempt


class Order(NamedTuple):
    brief: Brief
    process: ProcessTemplate
    primary: bool
    to_beat: float  # an optimum that is no better is not offered, and so needs no check


def size(order: Order) -> Proposal:
    """It never raises, so that one process cannot lose the rest."""
    tried = list(_variants(order.brief, order.process, order.primary))
    refusals = [each for each in tried if isinstance(each, Proposal)]
    for best in sorted((each for each in tried if isinstance(each, Sized)), key=lambda each: each.found.objective):
        try:
            proposal = _checked(*best) if best.found.objective < order.to_beat else Proposal(order.process, SOLVED)
        except Exception as error:
            refusals.append(_failure(order.process, error))
            continue
        return replace(proposal, score=best.found.objective)
    return refusals[-1]


def _failure(process: ProcessTemplate, error: Exception) -> Proposal:
    reason = error if isinstance(error, FlocsheetError) else f"the solver broke down ({error!r})."
    return Proposal(process, FAILED, Message(one_line, reason))


def _variants(brief: Brief, process: ProcessTemplate, primary: bool) -> Iterator[Sized | Proposal]:
    """Without a filter; and then with one, where that might meet the permit or pay for itself."""
    solids = brief.figures["clarifier_TSS"]
    held = {
        limit.measure.text: solids * sum(_IN_SOLIDS.get(x, 0) for x in measured_by(limit)) for limit in brief.permit
    }
    permit = {limit.measure.text: limit.value for limit in brief.permit}
    is_low = permit.get("effluent.TSS", np.inf) <= solids or permit.get("effluent.TP", np.inf) < _FILTERED_TP
    is_needed = process.settles and is_low
    for filtered in (True,) if is_needed else (False, True) if process.settles else (False,):
        try:
            variant = Variant(brief, process, primary, filtered)
            tried = _screened(variant) or _optimised(variant)
        except Exception as error:
            tried = _failure(process, error)
        yield tried
        if isinstance(tried, Sized):
            prices = _prices(*tried)
            if not sum(-prices[text] * held[text] for text in held) > _FILTER_PAYS * abs(tried.found.objective):
                return
        elif not tried.nearest or any(value - held[text] > permit[text] for text, value in tried.nearest.items()):
            return


def _screened(variant: Variant) -> Proposal | None:
    """A refusal, if a limit that its start misses is out of reach even alone, in one season and at any cost."""
    model, missed = variant.model, []
    with suppress(SolveError):
        for limit, value, _ in model.solve(model.specification).judged():
            missed += [limit] * (value > limit.value * min(_SELDOM_HOPELESS.get(x, 1) for x in measured_by(limit)))
    for limit in missed:
        with suppress(SolveError):
            if (found := variant.nearest(limit)).met and found.proved and found.objective > limit.value:
                least = Amount(found.objective, limit.measure.uom)
                parts = limit, _season(variant, 0), least, " with a filter" * variant.filtered
                text = Message("{} is out of reach: {} it gets no lower than {:.3g}{}.", *parts)
                return Proposal(variant.process, NOT_MET, text, {limit.measure.text: found.objective})
    return None


def _optimised(variant: Variant) -> Sized | Proposal:
    if (found := variant.cheapest()).met:
        return Sized(variant, found)
    misses, nearest = dict[str, str](), dict[str, float]()
    for number, limits in enumerate(found.limits):
        for limit, (value, _) in limits.items():
            if limit.excess(value) > 0:
                reached = Amount(value, limit.measure.uom), _season(variant, number)
                misses.setdefault(limit.measure.text, Message("{} ({:.3g} {})", _name(variant, limit), *reached))
                if limit in variant.permit:
                    nearest[limit.measure.text] = max(value, nearest.get(limit.measure.text, 0))
    if not (found.proved and misses):
        text = "the search found no design that keeps every limit, but did not prove that there is none."
        reason = Message("{} It missed {}.", text, listed(misses.values())) if misses else text
        return Proposal(variant.process, FAILED, reason, nearest)
    text = f"the limits cannot all be kept. The nearest design{', with a filter,' * variant.filtered} misses"
    return Proposal(variant.process, NOT_MET, Message("{} {}.", text, listed(misses.values())), nearest)


def _name(variant: Variant, limit: Limit) -> str:
    return (
        variant.rules[limit][0] if limit in variant.rules else Message("{}", (variant.permit | variant.margin)[limit])
    )


def _season(variant: Variant, number: int) -> str:
    if number < len(variant.seasons):
        return Message("at {:g}", Amount(variant.seasons[number], CELSIUS))
    return "with the safety factor"


def _prices(variant: Variant, found: Attempt) -> dict[str, float]:
    """The change in the objective for a unit rise of each limit, in all scenarios."""
    return {
        limit.measure.text: sum(each[limit][1] for each in found.limits if limit in each) if found.proved else np.nan
        for limit in variant.permit
    }


def _decided_by(variant: Variant, found: Attempt) -> list[str]:
    """The limits that bind, those that cost most first; and the sizes that are at an end of their range."""
    worth: dict[str, float] = {}
    for number, limits in enumerate(found.limits):
        for limit, (_, price) in limits.items():
            name = _name(variant, limit)
            name = name if limit in variant.rules else Message("{} {}", name, _season(variant, number))
            if not abs(price * limit.value) < 1e-4 * abs(found.objective):
                worth[name] = worth.get(name, 0) + np.nan_to_num(abs(price * limit.value))
    ends = {path: end for path, end in found.ends[0].items() if path not in variant.adjusted}
    words = {"low": "least", "high": "most"}
    return sorted(worth, key=lambda x: -worth[x]) + [f"the {words[end]} {path} allowed" for path, end in ends.items()]


def _checked(variant: Variant, found: Attempt) -> Proposal:
    """Every figure is from the saved text, loaded afresh and solved at the conditions that are given out."""
    brief, seasons = variant.brief, variant.seasons
    chosen = [{path: float(f"{x:.6g}") for path, x in each.items()} for each in found.decisions[: len(seasons)]]
    doses = [name for name in DOSES if f"{name}.dosage" in variant.adjusted]
    unused = [name for name in doses if all(each[f"{name}.dosage"] < _NO_DOSE for each in chosen)]
    chosen = [{path: x for path, x in each.items() if path.partition(".")[0] not in unused} for each in chosen]
    conditions = {
        temperature: {TEMPERATURE: temperature} | {path: each[path] for path in variant.adjusted if path in each}
        for temperature, each in zip(seasons, chosen, strict=True)
    }
    text = _heading(conditions) + variant.text(chosen[0], unused)
    model = PlantModel(parse_document(text, f"{variant.process.key}.yaml"), brief.folder)
    rules = [x for _, _, x in variant.rules.values() if not any(y.partition(".")[0] in unused for y in measured_by(x))]
    solutions = {each: _kept(model, conditions[each], [*model.limits, *rules]) for each in seasons}
    proposal = Proposal(
        variant.process, SOLVED, text=text, conditions=[conditions[each] for each in brief.temperatures]
    )
    if variant.guarded:
        cold = conditions[seasons[0]]
        proposal.safety_case = cold | {SRT: cold[SRT] / brief.figures["safety_factor"]}
        _kept(model, proposal.safety_case, variant.guarded)

    coldest, year = solutions[seasons[0]], [solutions[each] for each in brief.temperatures]
    paths = {f"plant.{name}": f"plant.{name}" for name in FIGURES}
    paths |= {} if "plant.net_electricity" in model.quantities else {"plant.net_electricity": "plant.energy"}
    for figure in ("annual_cost", "capital_cost"):
        lines = (f"plant.{figure}.by_line.{line}" for line in coldest.under(f"plant.{figure}.by_line"))
        paths |= {path: path for path in lines}
    for name, path in paths.items():
        proposal.figures[name] = Amount(float(np.mean([x.values[path] for x in year])), coldest.amount(path).uom)
    proposal.objective = proposal.figures[AIMS[brief.aim]].value
    sizes = [f"{name}.{key}" for name in model.flowsheet.units for key in ("volume", "area")]
    sizes = [path for path in sizes if path in model.specification.given()]
    proposal.sizes = {path: coldest.amount(path) for path in [*sizes, *chosen[0]] if path not in variant.adjusted}
    shown = [*conditions[seasons[0]], "plant.MLSS", "plant.aerobic_SRT", *(x.measure.text for x in model.limits)]
    proposal.seasons = [{path: solution.amount(path) for path in shown} for solution in year]
    proposal.extras = ["primary", "digester"] * variant.primary + ["filter"] * variant.filtered
    proposal.extras += [name for name in doses if name not in unused]
    proposal.decided_by, proposal.shadow_prices = _decided_by(variant, found), _prices(variant, found)
    proposal.rules = [(name, limit, source) for name, source, limit in variant.rules.values()]
    remark = variant.process.remark
    proposal.warnings = _warnings(solutions, found.proved) + [Notice("not_costed", remark)] * bool(remark)
    return proposal


def _kept(model: PlantModel, conditions: dict[str, float], limits: list[Limit]) -> Solution:
    """Solved cold, and refused if it misses a limit."""
    specification = model.specification.changed(conditions)
    problem = model.problem(specification)
    p = problem.parameters(specification)
    solution = model.solution(specification, problem.point(problem.solve(p, cold=True), p))
    for warning in solution.warnings:
        if warning.kind == "negative_concentration":  # a total could be met by it
            raise SolveError(Message("its optimum is beyond what the kinetics describe: {}", warning))
    values = solution.read(limit.measure.text for limit in limits)
    for limit in limits:
        value = values[limit.measure.text]
        if not limit.excess(value) <= 0:
            reached = Amount(value, limit.measure.uom)
            raise SolveError(Message("solved afresh, its optimum misses {}, with {}.", limit, reached))
    return solution


def _heading(conditions: dict[float, dict[str, float]]) -> str:
    """Comments that say how to run it in each season."""
    lines = ["# Sized by flocsheet design, and set for the coldest season. For each season, in default units:"]
    for each in conditions.values():
        lines.append("#   " + " ".join(f"--set {path}={value:.12g}" for path, value in each.items()))
    return "\n".join([*lines, ""])


def _warnings(solutions: dict[float, Solution], proved: bool) -> list[Notice]:
    seasons: dict[Notice, list[str]] = {}
    for temperature, solution in solutions.items():
        for warning in solution.warnings:
            seasons.setdefault(warning, []).append(Message("{.value:g}", Amount(temperature, CELSIUS)))
    found = [
        x if len(at) == len(solutions) else x.after(Message("at {} {}", listed(at), CELSIUS))
        for x, at in seasons.items()
    ]
    text = "it meets the permit, but is not proved an optimum: a better design may exist, and it has no shadow prices."
    return found + [Notice("unproved_optimum", text)] * (not proved)
