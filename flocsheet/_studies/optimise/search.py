"""An optimisation as it was posed, and what the search found."""

from collections import namedtuple
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from flocsheet._core import Amount, Limit, Measure, Message, Notice, Uom, as_written, conversion, convert, listed
from flocsheet._engine import PlantModel, Problem, Solution, Vector
from flocsheet.solver.optimise import Case, Found
from flowsheets._specification import Specification

MEAN = "the weighted mean"  # stands for a scenario's name, in a limit on all of them


class Decision(NamedTuple):
    path: str
    low: float  # in the model's unit
    high: float
    uom: Uom  # the one that the range was given in
    shared: bool
    where: str


class Posed(NamedTuple):
    """One scenario, as the solver has it."""

    name: str
    specification: Specification
    problem: Problem
    case: Case
    limits: list[Limit | None]  # by row


def within(name: str, text: str) -> str:
    return Message("{} in {}", text, name) if name else text


Chosen = namedtuple("Chosen", "scenario path unit low high start optimum held_at shadow_price")


class LimitRow(NamedTuple):
    scenario: str
    row: int
    limit: Limit
    start: float
    value: float
    room: float  # that is left, relatively
    binding: bool
    price: float  # zero unless it is binding; NaN where the optimum is not proved


@dataclass
class OptimumRun:
    model: PlantModel
    objective: Measure
    sign: int  # 1 to minimise, -1 to maximise
    decisions: list[Decision]
    notes: list[Notice]
    posed: list[Posed]
    start: Vector
    found: Found
    against: Measure | None
    curve: list[tuple[float, float, Found]] = field(default_factory=list)  # the second result, its price, the search
    far_end: Found | None = None  # the search for the least second result
    solutions: dict[str, Solution] = field(default_factory=dict)  # by scenario
    results: dict[str, Any] = field(default_factory=dict)  # the same, as users have them

    @property
    def solution(self) -> Solution:
        return self.solutions[self.posed[0].name]

    def objective_at(self, point: Any) -> Amount:
        return Amount(np.nan if point is None else self.sign * point.objective, self.objective.uom)

    def limit_rows(self) -> Iterator[LimitRow]:
        problem, first, best, *_ = self.found
        values, room, binding = problem.limited(best.states), problem.room(best.states), problem.binding(best)
        starts = np.nan * values if first is None else problem.limited(first.states)
        for index, each in enumerate(self.posed):
            for row, limit in enumerate(each.limits):
                if not (limit and as_written([limit])):
                    continue
                rows, signs = ([problem.opposites[row], row], [1, -1]) if limit.equal else ([row], [limit.sign])
                if np.isfinite(problem.floors[index, rows]).any():  # a refusal may keep only one half of an equality
                    name = MEAN if problem.pooled[row] and each.name else each.name
                    start, value = (limit.sign * float(x[index, row]) for x in (starts, values))
                    price = np.nan if best.prices is None else self.sign * best.prices.rows[index][rows] @ signs
                    binds = bool(binding[index, rows].any())
                    yield LimitRow(
                        name, row, limit, start, value, room[index, rows].min(), binds, float(binds * price + 0)
                    )

    def chosen(self) -> Iterator[Chosen]:
        """Each decision once, or once for each scenario that has its own."""
        best = self.found.best
        for index, decision in enumerate(self.decisions):
            unit, symbol = self.model.quantities[decision.path].unit, decision.uom.symbol
            for each in self.posed[:1] if decision.shared else self.posed:
                value = best.decisions[place := each.case.places[index]]
                numbers = convert(np.array([decision.low, decision.high, self.start[place], value]), unit, symbol)
                end = {decision.low: "low", decision.high: "high"}.get(value, "")
                price = np.nan if best.prices is None else self.sign * best.prices.ends[place] if end else 0.0
                name, price = "" if decision.shared else each.name, price / conversion(unit, symbol)[0]
                yield Chosen._make((name, decision.path, decision.uom, *numbers, end, price))

    def where(self) -> str:
        chosen = self.chosen()
        return listed([within(x.scenario, Message("{} = {}", x.path, Amount(x.optimum, x.unit))) for x in chosen])

    def places(self) -> Iterator[tuple[str, str, int]]:
        """Each decision's key (`scenario:path`, where each has its own), its path, and its place in a point."""
        for index, decision in enumerate(self.decisions):
            for each in self.posed[:1] if decision.shared else self.posed:
                key = f"{each.name}:{decision.path}" if each.name and not decision.shared else decision.path
                yield key, decision.path, each.case.places[index]

    def guards_reached(self) -> Iterator[str]:
        """What holds the best point back, besides its limits and ranges."""
        for index, each in enumerate(self.posed):
            for guard in self.found.problem.guards_reached(self.found.best, index):
                yield within(each.name, _guard(each, guard))


def _guard(each: Posed, guard: int) -> str:
    equations, structure = each.problem.equations, each.problem.structure
    if guard < len(equations.guards):
        return Message("what is possible (just beyond it, {})", equations.guards[guard].gist())
    freed = [(each.specification.choices[path].actuator,) for path in structure.direct] + list(structure.freed)
    paths = freed[each.case.form.ends[guard - len(equations.guards)][0] - equations.system.size]
    return f"{listed(paths)}, which is at the end of its own range"
