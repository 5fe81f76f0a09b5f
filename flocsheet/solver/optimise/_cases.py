"""An optimisation as cases: each is a system at its own p, and all draw their decisions from one vector."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import casadi as ca
import numpy as np
from scipy.sparse import diags_array
from scipy.sparse.linalg import splu

from flocsheet.solver._failures import Failure
from flocsheet.solver.compile import Sym, Vector, column
from flocsheet.solver.optimise._steps import freeze_steps
from flocsheet.solver.steady import Direction, Program, TargetSolver, smoothed

_TRACE = 1e-2  # of a typical size


class Formulation:
    """What the cases of one structure share, compiled once: functions of x = (w, decisions) and (p, sides, source).

    With a source, each state that cannot be negative is fed that share of its typical size in unit time, and is in x
    as its logarithm. So no root lacks it: a population that could grow is there, and one that could not is a trace.
    Bounds would do the same, but each of IPOPT's steps would stop short at some trace.

    The program's constraints are the system's equations and then its rows, each of which has a floor:
    the limits, the steps (positive on the chosen side), and the guards that any answer must stay inside.
    """

    def __init__(
        self,
        solver: TargetSolver,
        objective: Sym,
        limits: Sym,
        directions: Sequence[Direction],
        freed: int,
        easier: Mapping[int, Sym],
    ) -> None:
        """The last `freed` unknowns are inputs that meet targets; their bounds are real, so they become guards.

        `easier` has expressions for some places in p, which leave the roots as they are and make them easier to follow.
        """
        self.solver, self.directions = solver, directions
        self.system = system = solver.system
        decisions = ca.SX.sym("u", len(directions))
        old = column([system.p[slot] for direction in directions for slot in direction])
        new = column([share * decisions[n] for n, direction in enumerate(directions) for share in direction.values()])
        self.ends = [
            (index, sign, end[index])
            for index in range(system.size - freed, system.size)
            for sign, end in ((1, system.lower), (-1, system.upper))
            if np.isfinite(end[index])
        ]
        self.ends += [(index, -1, ceiling) for index, ceiling in solver.ceilings.items()]
        guards = column([system.guards, *(sign * (system.w[index] - end) for index, sign, end in self.ends)])
        residual = ca.substitute(
            system.residual, column([system.p[slot] for slot in easier]), column(list(easier.values()))
        )
        goals, residual, guards = ca.substitute([column([objective, limits]), residual, guards], [old], [new])
        x = ca.vertcat(system.w, decisions)
        frozen = freeze_steps(goals, x)
        rows = column([frozen.expressions[1:, 0], (2 * frozen.sides - 1) * frozen.gaps, guards])
        self.fed = (np.arange(system.size) < system.states) & (system.lower >= 0)
        places, source = np.flatnonzero(self.fed).tolist(), ca.SX.sym("source")
        y, typical, on = system.w[places, 0], system.typical[places], source > 0
        # Of a trace, the equation is for its relative growth. That keeps its scale as it comes to life.
        residual[places, 0] = (residual[places, 0] + source * typical) * (
            1 + _TRACE * typical * on / (on * y + (1 - on))
        )
        whole = ca.substitute(column([frozen.expressions[0], residual, rows]), y, on * ca.exp(on * y) + (1 - on) * y)
        self.program = Program(x, ca.vertcat(system.p, frozen.sides, source), whole[0], whole[1:, 0])
        self.sides = system.function(ca.substitute(frozen.truths, decisions, self._decisions_in_p()))
        self.limits = slice(0, limits.numel())
        self.steps = slice(self.limits.stop, self.limits.stop + frozen.sides.numel())
        self.guards = slice(self.steps.stop, rows.numel())
        jacobian = self.program.jacobian
        self.follows_state = np.isin(
            system.size + np.arange(rows.numel()), jacobian.rows[jacobian.columns < system.size]
        )

    def scale(self, w: Vector) -> Vector:
        """What counts as a large change in each unknown."""
        return np.abs(w) + _TRACE * self.system.typical

    def _decisions_in_p(self) -> Sym:
        firsts = [next(iter(direction.items())) for direction in self.directions]
        return column([self.system.p[slot] / share for slot, share in firsts])


@dataclass(frozen=True, eq=False)
class State:
    """One case at a root of its equations."""

    w: Vector
    decisions: Vector
    sides: Vector
    objective: float
    rows: Vector

    def crossed(self, step: int) -> Vector:
        """Its sides, with that one changed."""
        return np.where(np.arange(len(self.sides)) == step, 1 - self.sides, self.sides)


@dataclass(frozen=True, eq=False)
class Case:
    form: Formulation
    p: Vector
    places: Any  # of its decisions, in the vector that all cases share
    weight: float  # their mean is 1

    def parameters(self, decisions: Vector) -> Vector:
        p = self.p.copy()
        for direction, value in zip(self.form.directions, decisions, strict=True):
            p[list(direction)] = value * np.array(list(direction.values()))
        return p

    def eased(self, looseness: float) -> "Case":
        return replace(self, p=smoothed(self.form.system, self.p, looseness))

    def settle(self, decisions: Vector, near: Vector | None = None, persist: bool = False) -> State | None:
        """The stable root at these decisions: the one by `near` if there is one, else the one reached cold."""
        p, solver = self.parameters(decisions), self.form.solver
        w = None if near is None else solver.warm(np.clip(near, solver.system.lower, solver.system.upper), p)
        try:
            w = solver.cold(p, persist) if w is None else w
        except Failure:
            return None
        state = self.state(w, decisions)
        return state if np.isfinite(state.objective) and np.all(np.isfinite(state.rows)) else None

    def state(self, w: Vector, decisions: Vector, sides: Vector | None = None) -> State:
        """With each step taken to be on the side given, or else on the one where it is."""
        sides = self.form.sides(w, self.parameters(decisions)) if sides is None else sides
        program, (x, p) = self.form.program, self._arguments(w, decisions, sides)
        return State(w, decisions, sides, float(program.objective(x, p)[0]), program.constraints(x, p)[len(w) :])

    def _arguments(self, w: Vector, decisions: Vector, sides: Vector) -> tuple[Vector, Vector]:
        return np.append(w, decisions), np.concatenate([self.p, sides, [0.0]])

    def jumps_at(self, state: State, step: int) -> bool:
        """Whether the objective or a limit jumps at a step, as far as can be told. At a kink they only bend."""
        program, size = self.form.program, len(state.w)
        (x, p), row = self._arguments(state.w, state.decisions, state.sides), size + self.form.steps.start + step
        first = abs(gap := program.constraints(x, p)[row])
        for _ in range(40):  # to any point on the edge, root or not
            if not abs(gap) > 1e-12 * first:
                break
            scale = np.append(self.form.scale(x[:size]), np.abs(x[size:]) + 1e-9)
            slopes = program.jacobian(x, p)[[row]].toarray()[0] * scale
            x = x - scale * np.clip(gap * slopes / (slopes @ slopes + 1e-300), -0.5, 0.5)
            gap = program.constraints(x, p)[row]
        here = self.state(x[:size], x[size:])
        there = self.state(here.w, here.decisions, here.crossed(step))
        old, new = (np.append(each.objective, each.rows[self.form.limits]) for each in (here, there))
        return not (abs(gap) <= 1e-12 * first and np.allclose(old, new, rtol=1e-8, atol=0))

    def fed(self, state: State, source: float) -> Vector:
        """Near the root with that source, by ever longer implicit steps in time from the root without it."""
        system, p, w = self.form.system, self.parameters(state.decisions), state.w
        sources = source * system.typical * self.form.fed
        mass = diags_array(1.0 * (np.arange(system.size) < system.states))
        with suppress(RuntimeError):
            for step in np.geomspace(1e-2, 1e3, 12):
                change = splu((mass / step - system.jacobian(w, p)).tocsc()).solve(system.evaluate(w, p) + sources)
                w = np.where(sources > 0, np.maximum(w + change, w / 10), w + change)
        w = w if np.all(np.isfinite(w)) else state.w
        return np.where(sources > 0, np.maximum(w, 1e-6 * sources), w)

    def sizes(self, state: State, spans: Vector) -> tuple[float, Vector]:
        """How far large changes in the state, and `spans` in the decisions, would move the objective and each row."""
        program, (x, p) = self.form.program, self._arguments(state.w, state.decisions, state.sides)
        scale = np.append(self.form.scale(state.w), spans)
        rows = (abs(program.jacobian(x, p)) @ scale)[len(state.w) :]
        return float(np.nansum(np.abs(program.gradient(x, p)) * scale)), np.where(rows > 0, rows, 1.0)

    def reachable(self, state: State, low: Vector, high: Vector) -> Any:
        """Which rows may fall below zero in the box: those that follow the state, or do so at their worst corner."""
        form, size = self.form, len(state.w)
        slopes = form.program.jacobian(*self._arguments(state.w, state.decisions, state.sides))
        corners = np.where(slopes[size:, size:].toarray() > 0, low, high)
        reached = form.follows_state.copy()
        for row in np.flatnonzero(~reached):
            reached[row] = not self.state(state.w, corners[row], state.sides).rows[row] >= 0
        return reached
