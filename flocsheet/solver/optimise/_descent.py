"""From one point to the local optimum of an easier problem.

IPOPT knows the equations, but not which of their roots is stable. From far away it strays to roots where something
has died out, and stalls on kinks. So each state that cannot be negative is kept above zero and fed a trace, which
leaves no root without it, and the smoothing is wide.
"""

from collections.abc import Sequence
from dataclasses import replace

from flocsheet.solver.compile import Vector
from flocsheet.solver.optimise._problem import Candidate, Optimisation
from flocsheet.solver.optimise._simultaneous import solve_at_once
from flocsheet.solver.optimise._whole import Stage

WIDE = Stage(looseness=4 / 3, source=1e-4, barrier=1e-3, tolerance=1e-4, iterations=45)
_RUNS = 3
DEAR = 1e3  # the penalty, where limits turn out to be cheaper to miss than to meet
_DEARER = (1e6, 1e9)  # for a limit whose last digits are the costly ones, such as a removal of 99.9 %
_SLIGHT = 0.02  # a shortfall beyond this already costs many times the objective, so its price is not the cause


def seeded(problem: Optimisation, point: Candidate) -> Candidate:
    """With whatever has died away brought back to the trace that the source keeps up."""
    pairs = zip(problem.cases, point.states, strict=True)
    return replace(point, states=[replace(state, w=case.fed(state, WIDE.source)) for case, state in pairs])


def moved_towards(problem: Optimisation, point: Candidate, decisions: Vector) -> Candidate:
    """A new start, for less than it costs to settle one. IPOPT is drawn to `decisions`, and then held near them."""
    for posed, pull in ((problem.limited_by([]), 1e3), (problem, 10.0)):
        end = solve_at_once(posed, point, WIDE._replace(tolerance=1e-2, iterations=20, held_at=decisions, pull=pull))
        pairs = zip(problem.cases, end.states, strict=True)
        point = replace(end, states=[case.state(state.w, state.decisions) for case, state in pairs])
    return point


def descend(
    problem: Optimisation, point: Candidate, barrier: float = WIDE.barrier, known: Sequence[Candidate] = ()
) -> Candidate | None:
    """The easier problem's optimum, with each step on the side where `point` has it."""
    end = persevere(problem, point, WIDE._replace(barrier=barrier), known)
    if end and end.shortfall:
        nearer = min(point, end, key=lambda each: problem.candidate(each.decisions, each.states).shortfall)
        stage = WIDE._replace(barrier=barrier, penalty=DEAR)
        return insist(problem, persevere(problem, nearer, stage) or end, stage)[1]
    return end


def insist(problem: Optimisation, end: Candidate, stage: Stage) -> tuple[Stage, Candidate]:
    """Raise the penalty while that brings a slightly missed limit nearer."""
    for penalty in _DEARER:
        if 0 < end.shortfall < _SLIGHT and penalty > stage.penalty:
            nearer = persevere(problem, end, dearer := stage._replace(penalty=penalty))
            if nearer is None or nearer.shortfall > 0.99 * end.shortfall:
                break
            stage, end = dearer, nearer
    return stage, end


def persevere(
    problem: Optimisation, point: Candidate, stage: Stage, known: Sequence[Candidate] = (), once: bool = False
) -> Candidate | None:
    """Several short runs do better than a long one, as each is scaled afresh. On narrow kinks, more are wasted."""
    for _ in range(1 if once or stage.looseness < 1 else _RUNS):
        if (point := solve_at_once(problem, point, stage, known)).prices:
            return point
    return None
