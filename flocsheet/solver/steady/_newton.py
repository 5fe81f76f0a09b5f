"""Damped Newton steps: the fast way to a root that is near, and the proof that a point is one."""

from typing import Any

import numpy as np
from scipy.linalg import lapack
from scipy.sparse.linalg import splu

from flocsheet.solver.compile import System, Vector
from flocsheet.solver.interrupts import stop_if_interrupted
from flocsheet.solver.steady._elimination import elimination_of

TOLERANCE = 1e-8  # on the last step, as a share of each unknown's scale
_SMALL = 100  # the most unknowns for which dense factors are the quicker
_INVERTED = 200  # and for which a product with the inverse is quicker than a solve
_TO_BOUND = 0.999  # the share of the way to a bound that one step may go
_FULL_STEPS = 4
_PASSES = (4, 8, 16, 32, 64, 128)  # round the loops, between tries of Newton's method


class _DenseFactors:
    """What `splu` gives, at a third of its cost for a small matrix."""

    def __init__(self, matrix: Vector) -> None:
        self._lu, self._pivots, singular = lapack.dgetrf(matrix if matrix.size else [[1.0]], overwrite_a=True)
        if singular:
            raise RuntimeError("the matrix is singular")

    def solve(self, right: Any, trans: str = "N") -> Any:
        return lapack.dgetrs(self._lu, self._pivots, right, trans=int(trans == "T"))[0] if right.size else right


class Linearised:
    """The system's Jacobian at a point, scaled and factorised; raises RuntimeError if it is singular."""

    def __init__(self, system: System, w: Vector, p: Vector, first: int = 0) -> None:
        """With `first`, only the equations and the unknowns from that index on."""
        jacobian = system.jacobian
        scale = system.scale(w)
        self.scale = scale[first:]
        entries = jacobian.nonzeros(w, p) * scale[jacobian.columns]
        sizes = np.bincount(jacobian.rows, np.abs(entries), system.size)
        if not (np.isfinite(sizes[first:]) & (sizes[first:] > 0)).all():
            raise RuntimeError("an equation has no slope")
        sizes[:first] = 1.0
        entries /= sizes[jacobian.rows]
        self.sizes = sizes[first:]
        self._inverse: Any = None
        self._order: Any = slice(None)
        self._places: Any = slice(None)
        if system.size <= (2 * _SMALL if first else _SMALL):
            self._factors = _DenseFactors(jacobian.dense(entries)[first:, first:])
        elif first or not system.states:  # a user's own rows come in any order, and would ruin one for the diagonal
            self._factors = splu(jacobian.matrix(entries)[first:, first:])
        else:
            elimination = elimination_of(jacobian)
            self._factors, self._order, self._places = (
                elimination.factors(entries),
                elimination.order,
                elimination.places,
            )

    def solve(self, right: Any) -> Any:
        """J^-1 right, for a vector or for the columns of a dense matrix."""
        return (self._factors.solve((right.T / self.sizes).T[self._order])[self._places].T * self.scale).T

    def solve_scaled(self, right: Vector) -> Any:
        """The same for a vector, in shares of `scale`."""
        if self._inverse is not None:
            return self._inverse.dot(right)
        return self._factors.solve((right / self.sizes)[self._order])[self._places]

    def expect_reuse(self) -> None:
        """Make `solve_scaled` quicker, for the price of some thirty calls."""
        if self._inverse is None and len(self.scale) <= _INVERTED:
            self._inverse = self.solve(np.identity(len(self.scale))) / self.scale[:, None]

    def solve_transposed(self, right: Any) -> Any:
        return (self._factors.solve((right.T * self.scale).T[self._order], "T")[self._places].T / self.sizes).T


def newton(
    system: System, w: Vector, p: Vector, steps: int = 25, first: int = 0, bounded: bool = True
) -> Vector | None:
    """A root near `w`, within the bounds, or None.

    `steps` is the most Jacobians to factorise. The unknowns before index `first` stay as they are.
    """
    w = w.copy()
    if first == system.size:
        return w
    lower, upper = (system.lower[first:], system.upper[first:]) if bounded else (-np.inf, np.inf)
    with np.errstate(all="ignore"):
        residual = system.evaluate(w, p)[first:]
        linear = None
        while linear is not None or steps > 0:
            stop_if_interrupted()
            fresh = linear is None
            if linear is None:
                steps -= 1
                try:
                    linear = Linearised(system, w, p, first)
                except RuntimeError:
                    return None
                step = -linear.solve(residual)
            now = w[first:].copy()
            if np.max(np.abs(step) / linear.scale) < TOLERANCE:
                w[first:] = now + step
                return tidy(system, w) if bounded else w
            length = np.linalg.norm(step / linear.scale)
            low, high = now + _TO_BOUND * (lower - now), now + _TO_BOUND * (upper - now)
            for damping in (1.0, 0.5, 0.2, 0.05, 0.01) if fresh else (1.0,):
                w[first:] = np.minimum(np.maximum(now + damping * step, low), high)
                following = -linear.solve(residual := system.evaluate(w, p)[first:])
                # Deuflhard's test: the next step, taken with this Jacobian, must be shorter than this one.
                if (contraction := np.linalg.norm(following / linear.scale) / length) < 1:
                    break
            else:
                if fresh:
                    return None
                w[first:] = now
                residual = system.evaluate(w, p)[first:]
            step = following
            # Near the root the factors can be used again, for as long as each step gains a digit.
            if not (contraction < 0.1 and length < 0.1):
                linear = None
    return None


def tidy(system: System, w: Vector) -> Vector:
    """Put what is within rounding of a bound, or of zero if it has none, on it: nothing should read as -1e-20."""
    floor = np.where(np.isfinite(system.lower), system.lower, 0.0)
    w = np.where(np.abs(w - floor) < 1e-13 * system.typical, floor, w)
    return np.minimum(np.maximum(w, system.lower), system.upper)


def consistent(system: System, w: Vector, p: Vector) -> Vector | None:
    """The point with the same states whose algebraic equations hold."""
    first = system.states
    found = newton(system, w, p, steps=60, first=first)
    found = _round_the_loops(system, w, p) if found is None else found
    found = newton(system, w, p, steps=60, first=first, bounded=False) if found is None else found
    return _after_full_steps(system, w, p) if found is None else found


def _after_full_steps(system: System, w: Vector, p: Vector) -> Vector | None:
    """The same where unknowns multiply, as an area and its air do: a full step settles one and upsets the next."""
    first, w = system.states, w.copy()
    with np.errstate(all="ignore"):
        for _ in range(_FULL_STEPS):
            try:
                step = -Linearised(system, w, p, first).solve(system.evaluate(w, p)[first:])
            except RuntimeError:
                return None
            w[first:] = np.clip(w[first:] + step, system.lower[first:], system.upper[first:])
    return newton(system, w, p, first=first)


def _round_the_loops(system: System, w: Vector, p: Vector) -> Vector | None:
    """The same, from a start too far off for Newton's method.

    Each unknown that closes a loop is given the value that comes back to it, again and again, as if the loop had a
    delay. That leads towards the root that such a loop would settle at, and Newton steps take over when they can.
    """
    loops, order, rest = system.loops
    first, w = system.states, w.copy()
    looped = order[first:rest]
    for passes in _PASSES if len(looped) else ():
        for _ in range(passes):
            others = newton(loops, w[order], p, steps=60, first=rest)
            w[order] = w[order] if others is None else others
            back = w[looped] - loops.evaluate(w[order], p)[first:rest]
            w[looped] = np.clip(
                np.where(np.isfinite(back), back, w[looped]), system.lower[looped], system.upper[looped]
            )
        if (found := newton(system, w, p, first=first)) is not None:
            return found
    return None
