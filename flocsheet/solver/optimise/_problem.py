"""A whole optimisation: its cases, ranges and limits, and how two of its points compare."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from flocsheet.solver.compile import Vector
from flocsheet.solver.optimise._cases import Case, State

MET = 1e-6  # the relative shortfall that counts as none
BINDING = 1e-4  # the relative distance within which a limit is reached


class Prices(NamedTuple):
    """The rise in the objective for a unit rise in a floor, or in the end of a range that holds a decision."""

    rows: list[Vector]
    ends: Vector
    penalty: float  # on a shortfall, in the run that found them


@dataclass(frozen=True, eq=False)
class Candidate:
    """Decisions, with every case at a root."""

    decisions: Vector
    states: list[State]
    objective: float  # the weighted mean over the cases
    shortfall: float  # the sum of the relative misses
    prices: Prices | None = None  # if IPOPT has proved it a local optimum


@dataclass(frozen=True, eq=False)
class Optimisation:
    """Minimise the weighted mean of the cases' objectives."""

    cases: Sequence[Case]
    low: Vector
    high: Vector
    floors: Vector  # a row for each case and a column for each limit; minus infinity where it does not apply
    pooled: Any  # which limits are on the weighted mean over the cases. Their floors are the first case's
    opposites: Any  # for each limit, the one on the other side of the same quantity; itself, if there is none
    size: float = 1.0  # of the objective
    usual: Vector | float = 1.0  # the size of each limited quantity
    switches: Sequence[Sequence[int]] = ()  # the places of each decision that may have a valley at its low end

    @property
    def weights(self) -> Vector:
        return np.array([case.weight for case in self.cases]) / len(self.cases)

    @property
    def limit_sizes(self) -> Vector:
        """What each limit's shortfall is measured against: the limit itself, unless that is about zero."""
        floors = np.abs(np.nan_to_num(self.floors, neginf=0))
        return np.where(floors > 0, np.maximum(floors, 1e-3 * self.usual), self.usual)

    @property
    def equalities(self) -> Any:
        """Which of the floors are half of one."""
        return (self.opposites != np.arange(len(self.pooled))) & (self.floors == -self.floors[:, self.opposites])

    def sized_at(self, point: Candidate) -> "Optimisation":
        usual = self.cases[0].sizes(point.states[0], self.spans(point.decisions)[self.cases[0].places])[1]
        return replace(self, size=replace(self, size=0.0).size_at(point) or 1.0, usual=usual[: len(self.pooled)])

    def size_at(self, point: Candidate) -> float:
        """The objective's value, unless that is mostly a constant, or is about zero because its terms cancel."""
        spans, pairs = self.spans(point.decisions), zip(self.cases, point.states, strict=True)
        moves = float(self.weights @ [case.sizes(state, spans[case.places])[0] for case, state in pairs])
        return max(min(abs(point.objective), moves), 0.02 * moves, 1e-3 * abs(point.objective), 1e-2 * self.size)

    def limited_by(self, limits: list[int]) -> "Optimisation":
        """With only these limits."""
        return replace(self, floors=np.where(np.isin(np.arange(len(self.pooled)), limits), self.floors, -np.inf))

    def spans(self, decisions: Vector) -> Vector:
        """What counts as a large change in each decision: its range, unless it is near the small end of a wide one."""
        whole = self.high - self.low
        span = np.minimum(whole, 2 * np.abs(decisions) + np.where(self.low > 0, 0, 0.2 * whole))
        return np.where(span > 0, span, 1.0)

    def limited(self, states: Sequence[State]) -> Vector:
        """The values that `floors` are for."""
        values = np.array([state.rows[: len(self.pooled)] for state in states])
        return np.where(self.pooled, self.weights @ values, values)

    def room(self, states: Sequence[State]) -> Vector:
        """How far above its floor each limit is, relatively."""
        return (self.limited(states) - self.floors) / self.limit_sizes

    def binding(self, point: Candidate) -> Any:
        """Which limits hold a point back. By a kink, the true equations can leave a little room at one that does."""
        reached = self.room(point.states) < BINDING
        if point.prices is None:
            return reached
        pulls = np.array([own[: len(self.pooled)] for own in point.prices.rows]) * self.limit_sizes * len(self.cases)
        return reached | (pulls > BINDING * self.size)

    def candidate(self, decisions: Vector, states: Sequence[State]) -> Candidate:
        room, objective = self.room(states), self.weights @ [state.objective for state in states]
        return Candidate(decisions, list(states), float(objective), float(-room[room < -MET].sum()))

    def settle(self, decisions: Vector, near: Candidate | None = None, persist: bool = False) -> Candidate | None:
        """Every case at its stable root: the one by `near`'s, or else the one that it reaches cold."""
        states = []
        for index, case in enumerate(self.cases):
            if (state := case.settle(decisions[case.places], near.states[index].w if near else None, persist)) is None:
                return None
            states.append(state)
        return self.candidate(decisions, states)

    def better(self, new: Candidate, old: Candidate, by: float = 1e-5) -> bool:
        """First by the limits, and then by a share of the objective's size."""
        if not np.isclose(new.shortfall, old.shortfall, rtol=10 * by, atol=0):
            return new.shortfall < old.shortfall
        return new.objective < old.objective - by * self.size

    def rows(self, index: int, state: State) -> tuple[Vector, Vector]:
        """The floor and the size of each row of a case. Steps and guards that the box cannot reach are left free."""
        case, limits = self.cases[index], slice(len(self.pooled))
        low, high = self.low[case.places], self.high[case.places]
        floors, sizes = np.where(case.reachable(state, low, high), 0.0, -np.inf), case.sizes(state, high - low)[1]
        floors[limits], sizes[limits] = self.floors[index], self.limit_sizes[index]
        return floors, sizes

    def guards_reached(self, point: Candidate, index: int) -> list[int]:
        """The guards that hold back a proved optimum, in one case."""
        if point.prices is None:
            return []
        pull = point.prices.rows[index] * self.rows(index, point.states[index])[1] * len(self.cases) / self.size
        return np.flatnonzero(pull[self.cases[index].form.guards] > 1e-3).tolist()
