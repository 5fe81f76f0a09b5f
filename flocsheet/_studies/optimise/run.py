"""Posing an optimisation to the solver: a case for each scenario, and a form for each way the plant is specified."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from flocsheet._core import FlocsheetError, InputError, Limit, Message, Notice, split_range
from flocsheet._engine import PlantModel, Problem, Structure, Vector
from flocsheet._output import progress_bar
from flocsheet._studies.optimise.curve import trace
from flocsheet._studies.optimise.document import OptimumDocument
from flocsheet._studies.optimise.options import OptimiseOptions, Scenario, overlaid
from flocsheet._studies.optimise.refusal import why_no_state, why_not_met
from flocsheet._studies.optimise.result import Optimum
from flocsheet._studies.optimise.search import Decision, OptimumRun, Posed
from flocsheet._studies.shapes import Entry
from flocsheet._studies.steady.run import result_of
from flocsheet.solver.compile import Sym, column
from flocsheet.solver.optimise import Case, Formulation, NoSteadyState, Optimisation, find_optimum
from flowsheets._specification import Setting, Specification
from unit_models._unit import Role


class Attempt(NamedTuple):
    """For other studies: the best point found, even if it misses a limit. Each list is by scenario."""

    objective: float
    decisions: list[dict[str, float]]  # in the paths' default units
    ends: list[dict[str, str]]  # "low" or "high", for each decision that the end of its range holds
    limits: list[dict[Limit, tuple[float, float]]]  # the value, and the shadow price: 0 if it does not bind
    met: bool
    proved: bool


def attempt(model: PlantModel, options: OptimiseOptions, switches: Sequence[str] = ()) -> Attempt:
    """It also starts with each of the decisions in `switches` at the low end of its range."""
    search = _search(model, options, switches)
    best, names = search.found.best, [each.name for each in search.posed]
    # A miss proves nothing if the search reached a point within the limits, though cold solves did not.
    proved = best.prices is not None and not (best.shortfall and search.found.unconfirmed)
    found = Attempt(search.objective_at(best).value, [], [], [{} for _ in names], not best.shortfall, proved)
    for state in best.states:
        pairs = list(zip(search.decisions, state.decisions.tolist(), strict=True))
        found.decisions.append({each.path: model.quantities[each.path].to_shown(value) for each, value in pairs})
        ends = {each.path: {each.low: "low", each.high: "high"}.get(value) for each, value in pairs}
        found.ends.append({path: end for path, end in ends.items() if end})
    for row in search.limit_rows():
        found.limits[names.index(row.scenario)][row.limit] = row.value, row.price if row.binding else 0.0
    return found


def _search(
    model: PlantModel,
    options: OptimiseOptions,
    switches: Sequence[str],
    told: Callable[[int, int], None] = lambda *_: None,
) -> OptimumRun:
    objective, sign, notes = options.minimise or options.maximise, 1 if options.minimise else -1, list[Notice]()
    assert objective
    decisions = [_decision(entry, True, notes) for entry in options.vary]
    decisions += [_decision(entry, False, notes) for entry in options.adjust]
    posed, problem, start = _pose(model, options, sign * model.equations.reading(objective.text), decisions)
    off = [[each.case.places[n] for each in posed] for n, decision in enumerate(decisions) if decision.path in switches]
    try:
        found = find_optimum(replace(problem, switches=off), start, options.starts, told)
    except NoSteadyState:
        raise why_no_state(decisions, posed, start) from None
    return OptimumRun(model, objective, sign, decisions, notes, posed, start, found, options.against)


def run(model: PlantModel, options: OptimiseOptions) -> Optimum:
    # Without a chemical a plant may live another way, in a valley of its own: a metal starves the PAO of phosphate.
    doses = [entry.path for entry in options.vary + options.adjust if _is_a_dose(model, entry)]
    with progress_bar("Optimising", 0, options.progress) as advance:

        def told(made: int, planned: int) -> None:
            advance(*(made, planned, "Starts made") if made < planned else (0, 0, "Confirming the best point"))

        search = _search(model, options, doses if options.starts != 1 else [], told)
        decisions, posed = search.decisions, search.posed
        if search.found.best.shortfall:
            advance(0, 0, "Finding which limits cannot be met")
            raise why_not_met(search)
        if options.against:
            _, second, _ = _pose(model, options, model.equations.reading(options.against.text), decisions)
            trace(search, second, options.points, options.starts, advance)
    # The first scenario is taken last, so that it is the one that the Pyomo model holds.
    for each, state in reversed(list(zip(posed, search.found.best.states, strict=True))):
        specification = _at(each.specification, decisions, state.decisions.tolist())
        point = each.problem.point(state.w, each.case.parameters(state.decisions))
        search.solutions = {each.name: model.solution(specification, point)} | search.solutions
    search.results = {name: result_of(model, solution) for name, solution in search.solutions.items()}
    return Optimum(search, OptimumDocument)


def _is_a_dose(model: PlantModel, entry: Entry) -> bool:
    unit = model.flowsheet.units.get(entry.path.partition(".")[0])
    return entry.quantity.kind == "dose_flow" or (unit is not None and unit.ROLE is Role.DOSE)


def _decision(entry: Entry, shared: bool, notes: list[Notice]) -> Decision:
    ends = split_range(entry.value)
    if any(isinstance(end, str) for end in ends):  # in (12, "36 h") too, the unit is meant for both
        ends = [None if end is None else str(end) for end in ends]
    with entry.node.blamed():
        low, high, unit, *_ = (reader := entry.reader([])).range(ends)
    if reader.notes and isinstance(entry.value, str):
        notes.append(Notice("missing_unit", f"the range of {entry.path} has no unit; it was read in {unit}."))
    return Decision(entry.path, low, high, replace(entry.quantity.uom, symbol=unit), shared, entry.node.where)


def _at(specification: Specification, decisions: list[Decision], values: Sequence[float] | Vector) -> Specification:
    pairs = zip(decisions, values, strict=True)
    return specification.with_settings([Setting(each.path, value, each.where) for each, value in pairs])


def _scenarios(model: PlantModel, options: OptimiseOptions) -> list[Scenario]:
    """Each with all the limits that hold in it. Its own beat the call's, the section's and the plant's."""
    if options.plant_limits and not model.limits:
        raise options.source("plant_limits").error("the plant file has no limits section.")
    limits = overlaid(model.limits if options.plant_limits else [], options.limits)
    scenarios = [each._replace(limits=overlaid(limits, each.limits)) for each in options.scenarios]
    for scenario in (scenarios := scenarios or [Scenario("", [], 1.0, limits)]):
        ceilings = {limit.measure.tree: limit for limit in scenario.limits if limit.sign < 0}
        for floor in scenario.limits:
            if (
                floor.sign > 0
                and not floor.equal
                and (ceiling := ceilings.get(floor.measure.tree))
                and floor.value >= ceiling.value
            ):
                text = "{} and {} leave no room between them. To hold a result at a value, write ==."
                raise InputError(Message(text, floor, ceiling), floor.where)
    return scenarios


def _pose(
    model: PlantModel, options: OptimiseOptions, objective: Sym, decisions: list[Decision]
) -> tuple[list[Posed], Optimisation, Vector]:
    base, scenarios = options.posed(model), _scenarios(model, options)
    given = [path for path, _ in model.specification.expanded(options.changes)]
    rows = list({limit.side: limit for each in scenarios for limit in each.limits}.values())
    means = options.mean_limits + ([Limit(options.against, -1, np.inf)] if options.against else [])
    shared = sum(decision.shared for decision in decisions)  # these come first
    own = len(decisions) - shared
    start = np.zeros(shared + own * sum(each.factors is None for each in scenarios))  # the others come last
    mean_weight = np.mean([scenario.weight for scenario in scenarios])
    low, high = np.zeros((2, len(start)))
    forms: dict[tuple[Structure, str], Formulation] = {}
    posed = []
    for number, scenario in enumerate(scenarios):
        settings = [Setting(*each.setting(f"scenario {scenario.name}")) for each in scenario.settings]
        as_given = base.with_settings(settings) if settings else base
        _check_decisions(as_given, decisions, scenario, given)
        leads = scenario.factors is None
        places = np.append(np.arange(shared), shared + leads * number * own + np.arange(own))
        low[places], high[places] = [each.low for each in decisions], [each.high for each in decisions]
        first = 0 if not number else shared if leads else len(decisions)
        start[places[first:]] = _present_values(model, as_given, decisions[first:])
        specification = _at(as_given, decisions, start[places])
        problem = model.problem(specification)
        if (form := (problem.structure, str(scenario.factors))) not in forms:
            forms[form] = _formulation(problem, objective, decisions, rows + means, scenario.factors or {})
        here = {limit.side: limit for limit in scenario.limits}
        limits = [here.get(row.side) for row in rows] + [None if number else limit for limit in means]
        case = Case(forms[form], problem.parameters(specification), places, scenario.weight / mean_weight)
        posed.append(Posed(scenario.name, specification, problem, case, limits))
    floors = np.array([[limit.sign * limit.value if limit else -np.inf for limit in each.limits] for each in posed])
    pooled = np.arange(len(rows + means)) >= len(rows)
    opposites = np.array([*_opposites(rows), *(len(rows) + row for row in _opposites(means))], int)
    return posed, Optimisation([each.case for each in posed], low, high, floors, pooled, opposites), start


def _opposites(limits: list[Limit]) -> list[int]:
    rows = {limit.side: row for row, limit in enumerate(limits) if np.isfinite(limit.value)}
    return [rows.get((limit.measure.tree, -limit.sign), row) for row, limit in enumerate(limits)]


def _formulation(
    problem: Problem, objective: Sym, decisions: list[Decision], limits: list[Limit], factors: Mapping[str, float]
) -> Formulation:
    compiled, easier = problem.equations.compiled, problem.equations.flowsheet.easier_at_rest()
    return Formulation(
        problem.solver,
        problem.lift(objective),
        problem.lift(column([limit.sign * problem.equations.reading(limit.measure.text) for limit in limits])),
        [
            {slot: share * factors.get(each.path, 1) for slot, share in problem.slots(each.path).items()}
            for each in decisions
        ],
        problem.system.size - problem.equations.system.size,
        {compiled.slot(factor): problem.lift(compiled.symbol(form)) for factor, form in easier},
    )


def _check_decisions(
    specification: Specification, decisions: list[Decision], scenario: Scenario, given: list[str]
) -> None:
    quantities, choices = specification.quantities, specification.choices
    found = {actuator for actuators in specification.freed.values() for actuator in actuators}

    for index, decision in enumerate(decisions):
        path, quantity = decision.path, quantities[decision.path]
        if not (quantity.variable is not None or quantity.members or path in choices or path in specification.targets):
            twin = specification.twin(path, choices)
            advice = f"Vary {twin}, which is the same quantity" if twin else "Vary an input, and put a limit on this"
            raise InputError(f"{path} is a result, so it cannot be varied. {advice}.", decision.where)
        if found.intersection(actuators := specification.actuators(path)) and path not in specification.targets:
            raise InputError(f"{path} is freed to meet a target, so it cannot be varied too.", decision.where)
        rivals = [other.path for other in decisions[:index]]
        # A value for the decision itself is where it starts; one for a part of it would be lost.
        rivals += [other for other in given if other in quantity.members or choices.get(other) and quantity.members]
        rivals += [each.path for each in scenario.settings if decision.shared or each.path != path]
        for other in rivals:
            if set(specification.actuators(other)) & set(actuators) and not (other in given and other == path):
                clash = f"{path} is given twice" if other == path else f"{other} and {path} decide the same thing"
                advice = " For each scenario to have its own value, use adjust, not vary." if scenario.name else ""
                raise InputError(f"{clash}, and {path} is varied. Remove one.{advice}", decision.where)


def _present_values(model: PlantModel, specification: Specification, decisions: list[Decision]) -> Vector:
    """Where the plant stands now, within the ranges. The middle of a range stands in for what cannot be solved."""
    known = {**specification.inputs, **specification.targets}
    for target in specification.released:
        known.pop(specification.choices[target].actuator, None)
    for path in (decision.path for decision in decisions):
        parts = [known.get(member, np.nan) / share for member, share in model.quantities[path].members.items()]
        known |= {path: parts[0]} if parts and np.allclose(parts, parts[0], atol=0) else {}
    if missing := [decision.path for decision in decisions if decision.path not in known]:
        with suppress(FlocsheetError):
            values = model.solve(specification).read(missing)
            known |= {path: model.quantities[path].to_model(value) for path, value in values.items()}
    low, high = np.array([(each.low, each.high) for each in decisions]).reshape(-1, 2).T
    present = np.array([known.get(decision.path, np.nan) for decision in decisions])
    return np.where(np.isnan(present), (low + high) / 2, np.clip(present, low, high))
