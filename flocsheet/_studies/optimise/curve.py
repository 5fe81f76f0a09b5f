"""The trade-off between the objective and a second result: an optimum for each of a series of ceilings on that."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from flocsheet._studies.optimise.search import OptimumRun
from flocsheet.solver.optimise import BINDING, Candidate, Optimisation, find_optimum

_SHORT = 0.01  # of the way to the second result's least value, where the curve ends: its slope there may be infinite


def trace(run: OptimumRun, second: Optimisation, count: int, starts: int | None, advance: Callable[..., None]) -> None:
    """`second` has that result as its objective. Its negative is the last limit of both problems."""
    problem, searches = run.found.problem, [run.found]

    def reached(point: Candidate) -> float:
        return -float(problem.limited(point.states)[0, -1])

    def under(ceiling: float) -> Optimisation:
        floors = problem.floors.copy()
        floors[0, -1] = -ceiling
        return replace(problem, floors=floors)

    advance(0, 0, "Finding the far end of the curve")
    run.far_end = last = find_optimum(second, run.found.best.decisions, starts)
    most, least = reached(run.found.best), reached(last.best)
    if most - least > BINDING * max(abs(most), abs(least), under(least).limit_sizes[0, -1]):
        # From the far end, each point starts from one that meets its limits, so the curve cannot turn back on itself.
        for ceiling in np.linspace(most, least + _SHORT * (most - least), count)[:0:-1]:
            advance(len(searches), count, "Points of the curve")
            searches.insert(1, last := find_optimum(under(ceiling), last.best.decisions, starts))
        if problem.better(last.best, run.found.best):
            run.found = find_optimum(problem, last.best.decisions, starts)._replace(first=run.found.first)
            trace(run, second, count, starts, advance)
            return
    for found in searches:
        prices = found.best.prices
        price = np.nan if prices is None else -run.sign * prices.rows[0][len(problem.pooled) - 1]
        run.curve.append((reached(found.best), price + 0.0, found))
