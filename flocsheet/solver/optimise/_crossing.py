"""IPOPT keeps to one side of each step or kink in the objective and the limits. These try the other."""

from dataclasses import replace

import numpy as np

from flocsheet.solver.optimise._descent import descend
from flocsheet.solver.optimise._problem import Candidate, Optimisation


def cross_steps(problem: Optimisation, point: Candidate) -> Candidate:
    """Try the other side of each step, in all the cases where that may pay; and then in those where it did."""
    count = max(state.sides.size for state in point.states)
    step, tried = 0, 0
    while tried < count:
        crossing = [_worth_crossing(problem, point, index, step) for index in range(len(point.states))]
        ends = [_crossed(problem, point, step, crossing)] if any(crossing) else []
        if ends and ends[0] and sum(crossing) > 1:
            pairs = zip(crossing, ends[0].states, point.states, strict=True)
            gained = [crossed and new.objective < old.objective for crossed, new, old in pairs]
            ends += [_crossed(problem, point, step, gained)] if any(gained) and gained != crossing else []
        for end in ends:
            if end and problem.better(end, point):
                point, tried = end, 0
        step, tried = (step + 1) % count, tried + 1
    return point


def _crossed(problem: Optimisation, point: Candidate, step: int, crossing: list[bool]) -> Candidate | None:
    pairs = zip(point.states, crossing, strict=True)
    states = [replace(state, sides=state.crossed(step)) if crosses else state for state, crosses in pairs]
    return descend(problem, replace(point, states=states))


def _worth_crossing(problem: Optimisation, point: Candidate, index: int, step: int) -> bool:
    """Whether a step's other side is in the box, and the case either rests against it or would gain by it."""
    case, state = problem.cases[index], point.states[index]
    if step >= state.sides.size:
        return False
    row, (floors, sizes) = case.form.steps.start + step, problem.rows(index, state)
    here, there = (case.state(state.w, state.decisions, sides) for sides in (state.sides, state.crossed(step)))
    eases = point.shortfall > 0 and np.any(there.rows[case.form.limits] > here.rows[case.form.limits])
    rests = state.rows[row] < 1e-4 * sizes[row]
    # Beyond a kink, the other side's formula promises a gain that is not there.
    gains = eases or there.objective < here.objective
    return bool(np.isfinite(floors[row]) and (rests or (gains and case.jumps_at(state, step))))
