"""From the easier problem's optimum to the true one's.

The source and the smoothing are taken away by continuation, and a cold solve at the decisions found has the last word.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from flocsheet.solver.compile import Vector
from flocsheet.solver.optimise._cases import Case, State
from flocsheet.solver.optimise._descent import DEAR, WIDE, insist, persevere
from flocsheet.solver.optimise._problem import MET, Candidate, Optimisation
from flocsheet.solver.optimise._whole import Stage

_CLOSELY = WIDE._replace(barrier=1e-7, tolerance=1e-7, iterations=30)
# Sources, for where some must be left: without any, what has died out can leave the equations singular.
_FAINT, _NONE = 1e-6, 1e-10
_FAINTER = (1e-14, 1e-18)  # for a limit on something that is itself a trace
_AIDED = 0.05  # the share of a limit that may be the aids' doing. Its price is out by about as much
_WORTH = 1e-3  # and the share of the objective's size that a source may be worth
_TRACE = 0.1  # of a typical size: the most that a source keeps up of what would die out
_SAME = 1e-4  # of the objective's size, between IPOPT's optimum and a cold solve of it
_NEAR = 1e-4  # of a decision's span: how closely the edge of what cold solves reach is found


def confirm(problem: Optimisation, point: Candidate, fainter: bool = False) -> tuple[Candidate, Candidate | None]:
    """The true problem's optimum near the easier one's, as IPOPT has it; and what cold solves give there."""
    stage, end = _narrow(problem, point, fainter)
    binding, end = problem.binding(end), _correct(problem, end, stage)
    settled = problem.settle(_snapped(problem, end.decisions), persist=True)
    if settled and not problem.better(end, settled, _SAME):
        aided = _disagree(problem, end, settled)[binding | problem.binding(end)].any()
        aided = aided or stage.source > _FAINT or (stage.source and _gap(problem, end, settled) > _WORTH * problem.size)
        if aided and stage.source == _NONE and not fainter:
            return confirm(problem, point, fainter=True)
        priced = replace(settled, prices=end.prices)
        proved = not (aided or problem.better(settled, end, _SAME) or _is_at_a_fold(problem, priced))
        return end, priced if proved else settled
    # An optimum on the very edge of what is possible may be out of a cold solve's reach, and one just inside not.
    # Failing that, the easier problem is the surer one to correct.
    for easier, start in ((stage, end), (WIDE, point)):
        easier = easier._replace(barrier=1e-4, tolerance=1e-5, stays_inside=True)
        inside = persevere(problem, start, easier)
        safer = inside and problem.settle(_correct(problem, inside, easier).decisions)
        settled = safer if safer and (settled is None or problem.better(safer, settled)) else settled
        if settled and (point.shortfall or not settled.shortfall):
            break
    return end, settled


def _disagree(problem: Optimisation, end: Candidate, true: Candidate) -> Any:
    """The limits on which IPOPT's equations and the true ones differ by much of the limit, however small it is."""
    sizes = np.where(problem.floors == 0, problem.limit_sizes, np.abs(problem.floors))
    apart = np.abs(problem.limited(end.states) - problem.limited(true.states))
    return apart > _AIDED * sizes + MET * problem.limit_sizes


def _gap(problem: Optimisation, end: Candidate, true: Candidate) -> float:
    """What those differences are worth in the objective, at IPOPT's prices. A missed limit's is only the penalty."""
    if end.shortfall or end.prices is None:
        return 0.0
    prices = np.isfinite(problem.floors) * [own[: len(problem.pooled)] for own in end.prices.rows]
    return float(np.sum(np.abs(prices) * np.abs(problem.limited(end.states) - problem.limited(true.states))))


def _is_at_a_fold(problem: Optimisation, point: Candidate) -> bool:
    """Whether a hair's change in the decisions loses the state, to the cost of the objective or of a limit with room.

    It does where a digester is about to sour. IPOPT has no row for that, so its prices say nothing of it.
    """
    roomy, spans = np.isfinite(problem.floors) & ~problem.binding(point), problem.spans(point.decisions)
    hair = _NEAR * spans * np.random.default_rng(0).uniform(-1, 1, len(spans))
    for decisions in (point.decisions + hair, point.decisions - hair):
        if (beside := problem.settle(np.clip(decisions, problem.low, problem.high), near=point)) is None:
            return not any(problem.guards_reached(point, index) for index in range(len(problem.cases)))
        pairs = zip(problem.cases, point.states, beside.states, strict=True)
        jumps = any(np.any(np.abs(new.w - old.w) > case.form.scale(old.w)) for case, old, new in pairs)
        dearer = abs(beside.objective - point.objective) > 0.01 * problem.size
        if jumps and (dearer or np.any(problem.room(beside.states)[roomy] < -0.01)):
            return True
    return False


def _narrow(problem: Optimisation, point: Candidate, fainter: bool) -> tuple[Stage, Candidate]:
    """Follow an optimum while the aids are taken away, to the last stage that it can be followed to.

    One on the brink of washout keeps some of the source, and one on a kink some of the smoothing.
    """
    stage = _CLOSELY._replace(penalty=DEAR) if point.shortfall else _CLOSELY
    if point.prices and point.prices.penalty > DEAR:
        stage = stage._replace(penalty=point.prices.penalty)

    def reaches(**changes: Any) -> bool:
        nonlocal stage, point
        nearer = stage._replace(**changes)
        start = _starved(problem, point, nearer) if 0 < nearer.source < stage.source else point
        # Where the last of the source cannot go at once, further runs do not help.
        end = persevere(problem, start, nearer, once=nearer.source == 0 < stage.source)
        if end and end.shortfall and nearer.penalty < DEAR:
            end = persevere(problem, start, nearer := nearer._replace(penalty=DEAR))
        if end:
            nearer, end = insist(problem, end, nearer)
        cases = [case.eased(nearer.looseness) for case in problem.cases if not nearer.source]
        if end is None or any(map(_has_strayed, cases, end.states)):
            return False
        stage, point = nearer, end
        return True

    if not reaches(source=0.0):
        reaches(source=_FAINT)
    smooths = any(case.form.system.smoothing for case in problem.cases)
    for looseness in (1.0, 0.5) if smooths else ():
        if not reaches(looseness=looseness):
            reaches(looseness=(looseness + 2 * stage.looseness) / 3)
            break
    sharp = {"looseness": 0.0, "tolerance": 1e-9} if stage.looseness <= 0.5 or not smooths else {}
    if stage.source > _FAINT:
        reaches(source=_FAINT)
    if not (stage.source and reaches(source=_NONE, **sharp)) and sharp:
        reaches(**sharp)
    for source in _FAINTER if fainter else ():
        reaches(source=source)
    return stage._replace(tolerance=_CLOSELY.tolerance), point


def _has_strayed(case: Case, state: State) -> bool:
    """Without the source, IPOPT can go on to a root with none of something that would grow, or less than none."""
    form, trace = case.form, 1e-6 * case.form.system.typical
    if np.any(form.fed & (state.w < -100 * trace)):
        return True
    gone, w = form.fed & (state.w < trace), np.where(form.fed, np.abs(state.w), state.w)  # rates are flat below zero
    if not gone.any() or form.solver.accepts(w, case.parameters(state.decisions), final=False):
        return False
    stable = case.settle(state.decisions)
    return stable is not None and bool(np.any(gone & (stable.w > 100 * trace)))


def _starved(problem: Optimisation, point: Candidate, stage: Stage) -> Candidate:
    """With the traces that only the source kept up at what this stage's less leaves of them.

    All else stays: steps in time from an optimum on a clarifier's brink can take it far from any root.
    """
    states = []
    for case, state in zip(problem.cases, point.states, strict=True):
        w = case.eased(stage.looseness).fed(state, stage.source)
        fallen = case.form.fed & (w < state.w / 2) & (state.w < _TRACE * case.form.system.typical)
        states.append(replace(state, w=np.where(fallen, w, state.w)))
    return replace(point, states=states)


def _correct(problem: Optimisation, point: Candidate, stage: Stage) -> Candidate:
    """While the true equations miss a limit that IPOPT's meet, tighten it: by as much, and then by ever more."""
    tighter = problem
    for excess in () if point.shortfall else (0, 1, 2, 4):
        if (true := problem.settle(_snapped(problem, point.decisions), near=point)) is None:
            break
        room, equalities, other = problem.room(true.states), problem.equalities, problem.opposites
        if not (missed := room < -MET / 2 * equalities).any():
            break
        margin = (MET / 10 - excess * np.minimum(room, 0) * ~equalities) * problem.limit_sizes
        floors = problem.floors + problem.limited(point.states) - problem.limited(true.states) + margin
        floors = np.where(missed, floors, tighter.floors)
        tighter = replace(problem, floors=np.where(equalities & missed[:, other], -floors[:, other], floors))
        if (moved := persevere(tighter, point, stage)) is None or moved.shortfall:
            break
        point = moved
    return point


def _snapped(problem: Optimisation, decisions: Vector) -> Vector:
    """An interior-point method stops just short of a bound."""
    low, high = problem.low, problem.high
    near = np.maximum(1e-7 * (high - low), 1e-5 * problem.spans(decisions))
    return np.select([decisions - low < near, high - decisions < near], [low, high], decisions)


def towards(problem: Optimisation, point: Candidate, beyond: Vector) -> Candidate:
    """The best point on the way to decisions at which the system settles elsewhere, or not at all."""
    while np.any(np.abs(beyond - point.decisions) > _NEAR * problem.spans(beyond)):
        middle = (point.decisions + beyond) / 2
        if (found := problem.settle(middle)) and problem.better(found, point, by=0):
            point = found
        else:
            beyond = middle
    return point
