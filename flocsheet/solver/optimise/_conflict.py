"""Which limits are to blame, when no point meets them all.

The point that comes nearest to all of them trades one miss against another, so it misses some that could be met.
"""

from typing import NamedTuple

import numpy as np

from flocsheet.solver.optimise._descent import descend, seeded
from flocsheet.solver.optimise._optimum import find_optimum
from flocsheet.solver.optimise._problem import MET, Candidate, Optimisation


class Conflict(NamedTuple):
    problem: Optimisation  # with only those limits that cannot be met together
    nearest: Candidate


def conflicts(problem: Optimisation, nearest: Candidate) -> list[Conflict]:
    """Each limit that cannot be met even alone. If there is none, a set of which any one less could be met."""
    room = problem.room(nearest.states).min(axis=0)
    tight = [int(limit) for limit in np.argsort(room) if problem.binding(nearest)[:, limit].any()]
    if len(tight) == 1:
        return [Conflict(problem.limited_by(tight), nearest)]
    if alone := [found for limit in tight if room[limit] < -MET and (found := _unmet(problem, [limit], nearest))]:
        return alone
    conflict = Conflict(problem, nearest)
    for limit in tight[::-1]:
        rest = [other for other in tight if other != limit]
        if len(rest) > 1 and (found := _unmet(problem, rest, conflict.nearest)):
            conflict, tight = found, rest
    return [conflict]


def _unmet(problem: Optimisation, limits: list[int], start: Candidate) -> Conflict | None:
    problem = problem.limited_by(limits)
    start = problem.candidate(start.decisions, start.states)
    if not start.shortfall or ((end := descend(problem, seeded(problem, start))) and not end.shortfall):
        return None
    found = find_optimum(problem, start.decisions, starts=1)
    return Conflict(found.problem, found.best) if found.best.shortfall else None
