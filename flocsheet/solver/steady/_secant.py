"""Broyden's method: a root that is close by, for the price of one Jacobian, or of none."""

from math import sqrt

import numpy as np

from flocsheet.solver.compile import System, Vector
from flocsheet.solver.interrupts import stop_if_interrupted
from flocsheet.solver.steady._newton import TOLERANCE, Linearised, tidy

_STEPS = 16
_CLOSER = 100  # than Newton's tolerance, since these steps only estimate the distance that is left
_SECOND_STEP = 3.0  # times the first, at most: slopes that are too steep make the first fall short
_STALE = 12  # steps; factors that needed more are not used again
# That estimate needs slopes of about the right size. So factors serve only while each input is within this share of
# what it was, and each unknown within this factor.
_INPUTS_MOVED, _UNKNOWNS_MOVED = 0.5, 10.0


class Secant:
    """Finds one root after another. A Jacobian's factors are kept for as long as they lead there quickly."""

    def __init__(self, system: System) -> None:
        self._system = system
        self._kept: tuple[Linearised, Vector] | None = None  # with their p

    @np.errstate(all="ignore")
    def __call__(self, w: Vector, p: Vector) -> Vector | None:
        """The root, if whole steps lead straight to it: all in bounds, each shorter than one of the last two."""
        stop_if_interrupted()
        root, steps = None, 0
        if self._kept is not None and (np.abs(p - self._kept[1]) <= _INPUTS_MOVED * np.abs(self._kept[1])).all():
            root, steps = self._steps(self._kept[0], w, p)
        if self._kept is None or root is None or not self._is_near(self._kept[0], root):
            try:
                self._kept = Linearised(self._system, w, p), p.copy()
            except RuntimeError:
                return None
            root, steps = self._steps(self._kept[0], w, p)
        elif steps <= _STALE:
            self._kept[0].expect_reuse()
        if root is None or steps > _STALE:
            self._kept = None
        return root

    def _is_near(self, linear: Linearised, root: Vector) -> bool:
        ratios = self._system.scale(root) / linear.scale
        return bool(ratios.min() > 1 / _UNKNOWNS_MOVED and ratios.max() < _UNKNOWNS_MOVED)

    def _steps(self, linear: Linearised, w: Vector, p: Vector) -> tuple[Vector | None, int]:
        """The root or None, and the number of steps taken."""
        system, scale, tolerance = self._system, linear.scale, TOLERANCE / _CLOSER
        slack, close = tolerance * scale, tolerance * sqrt(system.size)
        # What the steps have shown: the inverse of the scaled Jacobian is the first one, times I + later.T @ earlier.
        later, earlier, path = np.empty((3, _STEPS, system.size))
        step = plain = linear.solve_scaled(system.evaluate(w, p))
        square = step.dot(step)
        before = _SECOND_STEP**2 * square
        for count in range(_STEPS):
            w = np.subtract(w, step * scale, path[count])
            if sqrt(square) < close:
                left = np.maximum(np.abs(step), np.abs(plain)) * scale
                if (left < tolerance * system.scale(w)).all():
                    taken = path[: count + 1]
                    strayed = (taken < system.lower - slack).any() or (taken > system.upper + slack).any()
                    return None if strayed else tidy(system, w), count + 1
            plain = linear.solve_scaled(system.evaluate.again(w))
            columns, rows = later[:count], earlier[:count]
            following = plain + rows.dot(plain).dot(columns)
            following = np.divide(following, square - step.dot(following), later[count]) * square
            np.add(step, columns.dot(step).dot(rows), earlier[count])
            longest, before = max(square, before), square
            step, square = following, following.dot(following)
            if not square < longest:
                break
        return None, count + 1
