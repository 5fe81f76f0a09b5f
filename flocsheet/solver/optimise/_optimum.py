"""The best decisions within their ranges: the best of the local optima that several starts lead to."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from flocsheet.solver._failures import Failure
from flocsheet.solver.compile import Vector
from flocsheet.solver.optimise._confirming import confirm, towards
from flocsheet.solver.optimise._crossing import cross_steps
from flocsheet.solver.optimise._descent import descend, moved_towards, seeded
from flocsheet.solver.optimise._problem import Candidate, Optimisation

_MOST_STARTS, _LEAST_STARTS = 7, 2  # unless their number is given
_UNKNOWNS = 6000  # in all the starts together, if that allows a number between those
_RESCUES = 4  # further starts, while the best so far is in doubt
_STAYS_NEAR = 1e-5  # a barrier too low to push a start off the end of a range
_APART = 5e-4  # the share of the objective's size by which two valleys differ
_CLOSE = 1e-2  # a valley within this share of the best may be the deeper one, once the aids are gone


class NoSteadyState(Failure):
    """None of the points tried has a stable root in every case."""


class Found(NamedTuple):
    problem: Optimisation  # with its sizes
    first: Candidate | None  # the start, if it has a stable root
    best: Candidate  # it may miss the limits, or be unproved
    others: list[Candidate]  # local optima that meet the limits, but are worse
    flat: bool  # whether the objective was the same everywhere
    lost: bool  # whether most starts led nowhere
    unconfirmed: bool  # whether one led to a better point, which cold solves do not reach

    @property
    def in_doubt(self) -> bool:
        return self.lost or self.unconfirmed or bool(self.others)


def find_optimum(
    problem: Optimisation,
    start: Vector,
    starts: int | None,
    told: Callable[[int, int], None] = lambda made, planned: None,
) -> Found:
    """Beside the `starts`, there is one with each of the problem's switches off."""
    unknowns = sum(case.form.system.size for case in problem.cases)
    starts = starts or int(np.clip(_UNKNOWNS // max(unknowns, 1), _LEAST_STARTS, _MOST_STARTS))
    spread = [*_spread(problem, starts - 1), *_spread(problem, _RESCUES)]
    first = problem.settle(start, persist=True)
    elsewhere = (problem.settle(each) for each in (_at(problem, 0.5), *spread, problem.low, problem.high))
    if (base := first or next(filter(None, elsewhere), None)) is None:
        raise NoSteadyState
    problem, alive = problem.sized_at(base), seeded(problem, base)
    ends, seen = [descend(problem, alive)], [base]
    off = (np.where(np.isin(np.arange(len(start)), places), problem.low, start) for places in problem.switches)
    without = filter(None, (problem.settle(each, near=base) for each in off))
    known = [descend(problem, seeded(problem, each), _STAYS_NEAR) for each in without]
    is_met = starts == 1 and any(end and not end.shortfall for end in known)  # then that is rescue enough
    for decisions in spread:
        if len(ends) >= starts and (is_met or _is_enough(_resized(problem, ends), ends)):
            break
        told(len(ends), max(starts, len(ends) + 1))
        seen.append(moved_towards(problem, alive, decisions))
        ends.append(descend(problem, seen[-1], 1e-4, [end for end in ends if end and not end.shortfall]))
    told(len(ends), len(ends))
    problem = _resized(problem, ends := ends + known)
    valleys = _distinct(problem, [cross_steps(problem, end) for end in _distinct(problem, ends)])
    best, optima, promised = _deepest(problem, valleys, base)
    beyond = not promised.shortfall and problem.better(promised, best, _APART)
    if beyond and problem.better(promised, best, _CLOSE):
        best = towards(problem, best, promised.decisions)
    lost = 2 * sum(end is None for end in ends) > len(ends)
    others = [end for end in _distinct(problem, optima) if not end.shortfall and problem.better(best, end, _APART)]
    # One that is worse by its whole size is a plant that has failed, and says nothing of how rough the ground is.
    others = [end for end in others if end.objective - best.objective < max(problem.size, abs(best.objective))]
    return Found(problem, first, best, others, _is_flat(problem, [*seen, best]), lost, beyond)


def _deepest(
    problem: Optimisation, valleys: list[Candidate], best: Candidate
) -> tuple[Candidate, list[Candidate], Candidate]:
    """The best point that cold solves reach, the local optima, and the best point that IPOPT reached."""
    optima, promised = [], best
    for valley in valleys:
        if best.prices and (valley.shortfall or problem.better(best, valley, _CLOSE)):
            optima.append(valley)  # too far behind to be worth following
            continue
        point, end = confirm(problem, valley)
        promised = point if problem.better(point, promised) else promised
        optima += [end] if end and end.prices else []
        if end and (problem.better(end, best) or (end.prices and not best.prices and not problem.better(best, end))):
            best = end
    return best, optima, promised


def _spread(problem: Optimisation, count: int) -> Iterator[Vector]:
    """A Latin hypercube in which most pairs of decisions meet high and low in every way. All cases get the same."""
    size, random = len(problem.cases[0].places), np.random.default_rng(count)
    cubes = (random.permuted(np.tile(np.arange(count), (50, size, 1)), axis=2) + 0.5) / max(count, 1)
    halves = np.concatenate([cubes < 0.5, cubes >= 0.5], axis=1)
    for row in cubes[np.argmax((halves @ halves.transpose(0, 2, 1)).sum(axis=(1, 2)))].T:
        shares = np.zeros(len(problem.low))
        for case in problem.cases:
            shares[case.places] = row
        yield _at(problem, shares)


def _at(problem: Optimisation, share: Vector | float) -> Vector:
    """That far along each range; evenly in the logarithm, where a range is very wide."""
    low, high = problem.low, problem.high
    wide = (low > 0) & (high > 30 * low)
    ratio = np.divide(high, low, out=np.ones(len(low)), where=wide)
    return np.clip(np.where(wide, low * ratio**share, low + share * (high - low)), low, high)


def _resized(problem: Optimisation, ends: list[Candidate | None]) -> Optimisation:
    """With the objective's size at the best end. At the start, the plant may have been far from working."""
    return replace(problem, size=problem.size_at(best[0])) if (best := _distinct(problem, ends)) else problem


def _distinct(problem: Optimisation, ends: Sequence[Candidate | None]) -> list[Candidate]:
    """One for each valley, the best first."""
    kept: list[Candidate] = []
    for end in sorted(filter(None, ends), key=lambda each: (each.shortfall, each.objective)):
        if not kept or problem.better(kept[-1], end, _APART):
            kept.append(end)
    return kept


def _is_enough(problem: Optimisation, ends: list[Candidate | None]) -> bool:
    """The best end is the only one, or has been reached twice; or four times, if it misses a limit."""
    if not (valleys := _distinct(problem, ends)):
        return False
    times = sum(not problem.better(valleys[0], end, _APART) for end in filter(None, ends))
    return times > 3 if valleys[0].shortfall else times >= min(len(ends), 2)


def _is_flat(problem: Optimisation, points: list[Candidate]) -> bool:
    values, decisions = zip(*((point.objective, point.decisions) for point in points), strict=True)
    moved = np.any(np.ptp(decisions, axis=0) > 0.01 * (problem.high - problem.low))
    return bool(moved and np.ptp(values) <= 1e-9 * abs(values[0]))
