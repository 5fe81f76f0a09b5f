"""Meeting targets that depend on the state (a setpoint, a design value) by moving freed inputs.

The plain system is settled first, at the inputs' starting values, and then led to the targets by
continuation. Where that fails, a search over the inputs, each try a stable steady state, either gets
there or shows how near one can come.
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

import casadi as ca
import numpy as np
from scipy.optimize import least_squares

from flocsheet.solver._failures import Failure, Forbidden, Unreachable, Unsettled
from flocsheet.solver.compile import Function, MatrixFunction, Swap, Sym, Vector, column
from flocsheet.solver.steady._drain import DrainSearch, Try
from flocsheet.solver.steady._newton import Linearised
from flocsheet.solver.steady._secant import Secant
from flocsheet.solver.steady._smoothing import root_near
from flocsheet.solver.steady._steady import SteadySolver

SEARCH_RANGE = 1000.0  # how many times its starting value an input with no ceiling and no upper limit may become
# Where a result does not respond at all (past washout, say), the search starts again from these multiples.
_RESTARTS = (10.0, 0.1, 3.0, 1 / 3)
_FAR_RESTARTS = (100.0, SEARCH_RANGE)  # for a start so small that the system settled at none of those
_BESIDE = 0.05  # a try that fails within this share of the nearest inputs is what holds them back
_AT_WALL = 0.005  # and within this share, there is no need to go nearer unless the targets are close too
_FURTHER = 1.0  # one that fails within this share is still worth telling of
_CLEARLY = 0.05  # a target this far above a drain's peak gets no second search


class _Nearest(NamedTuple):
    miss: float  # relative
    w: Vector
    beyond: Failure | None = None


class _NoFurther(Exception):
    """Ends a search that has nothing more to find."""


class TargetSolver:
    """Works on points of `swap.system`. Stability is that of the plain system at the inputs found.

    `plain` may be a TargetSolver itself; its targets are then kept in every try, and never traded for these.
    """

    def __init__(self, plain: "SteadySolver | TargetSolver", swap: Swap) -> None:
        self.plain, self.swap, self.system = plain, swap, swap.system

    @cached_property
    def _results(self) -> Function:
        return self.plain.system.function(self.swap.results)

    @cached_property
    def _slopes(self) -> tuple[MatrixFunction, MatrixFunction]:
        """Of the plain equations and the results by the freed inputs; of the results by the unknowns."""
        system, size = self.system, self.plain.system.size
        results = self.swap.lift(self.swap.results)
        return (
            system.derivative(ca.vertcat(system.residual[:size, 0], results), system.w[size:]),
            system.derivative(results, system.w[:size, 0]),
        )

    @cached_property
    def _ranges(self) -> tuple[Sym, Sym]:
        """The least and the most that each freed input may be found to be."""
        lows, highs = [], []
        for each in self.swap.freed:
            start = ca.fabs(sum(self.system.p[slot] for slot in each.slots)) / len(each.slots)
            far = SEARCH_RANGE * ca.if_else(start > 0, start, each.size)
            lows.append(float(each.lower) if np.isfinite(each.lower) else -far)
            if each.ceiling is not None:
                highs.append(ca.fmin(self.swap.lift(each.ceiling), each.upper))
            else:
                highs.append(float(each.upper) if np.isfinite(each.upper) else far)
        return column(lows), column(highs)

    @cached_property
    def _range_values(self) -> Function:
        return self.system.function(column(list(self._ranges)))

    def _ranges_at(self, w: Vector, p: Vector) -> Vector:
        """Those at a point, as two rows."""
        return self._range_values(w, p).reshape(2, -1)

    @cached_property
    def ceilings(self) -> dict[int, Sym]:
        """The most that each freed input may be, where that is not its bound, by its place in w. Includes `plain`'s."""
        inner = self.plain.ceilings if isinstance(self.plain, TargetSolver) else {}
        return {index: self.swap.lift(most) for index, most in inner.items()} | {
            self.plain.system.size + place: self._ranges[1][place]
            for place, each in enumerate(self.swap.freed)
            if each.ceiling is not None or not np.isfinite(each.upper)
        }

    def _in_range(self, w: Vector, p: Vector) -> bool:
        inputs, (low, high) = w[self.plain.system.size :], self._ranges_at(w, p)
        return bool(np.all(np.abs(np.clip(inputs, low, high) - inputs) <= 1e-7 * np.abs(inputs)))

    def _targets(self, p: Vector) -> Vector:
        return p[self.plain.system.p.numel() :]

    def warm(self, w: Vector, p: Vector, final: bool = True, secant: Secant | None = None) -> Vector | None:
        root = root_near(self.system, w, p, secant)
        return root if root is not None and self.accepts(root, p, final) and self._controllable(root, p) else None

    def accepts(self, root: Vector, p: Vector, final: bool = True) -> bool:
        if not self.swap.freed:
            return self.plain.accepts(root, p, final)
        return self.meets(root, p) and self.plain.accepts(*self.swap.lower(root, p), final)

    def meets(self, root: Vector, p: Vector) -> bool:
        """Whether the targets are met, with each freed input in its range."""
        # A ratio that was multiplied out is also met by 0/0.
        met = np.allclose(self._results(*self.swap.lower(root, p)), self._targets(p), rtol=1e-6, atol=1e-9)
        return met and self._in_range(root, p)

    def _gains(self, w: Vector, p: Vector) -> Vector:
        """How each result responds to each freed input, at a steady state of the plain system."""
        size = self.plain.system.size
        by_input, by_unknown = (slope(w, p) for slope in self._slopes)
        by_input = by_input.toarray()
        response = Linearised(self.plain.system, *self.swap.lower(w, p)).solve(by_input[:size])
        return np.asarray(by_input[size:] - by_unknown @ response)

    def _controllable(self, root: Vector, p: Vector) -> bool:
        """Whether controllers could hold this root (Niederlinski's test). Two sets of inputs can meet one setpoint."""
        signs = [each.response for each in self.swap.freed]
        if not signs or not all(signs):
            return True
        try:
            return bool(np.linalg.slogdet(self._gains(root, p) * signs)[0] > 0)
        except RuntimeError:
            return False

    def cold(self, p: Vector, persist: bool = True) -> Vector:
        """Without `persist` it gives up sooner, for a caller that will try other inputs anyway."""
        if not self.swap.freed:
            return self.plain.cold(p, persist)
        failure: Failure | None = None
        fallback: Vector | None = None  # a root that holds at fixed inputs, but that controllers would leave
        nearest: _Nearest | None = None
        ends: list[Vector] = []
        size, inputs, spans = self.plain.system.size, self.swap.inputs(p), self._spans(p)

        def starts() -> Iterator[Vector]:
            yield inputs
            if not persist:
                return
            for multiple in _RESTARTS:
                if len(ends) == 3 and np.allclose(ends, ends[0], 0.05, 0.01 * spans):
                    break  # starts far apart have all led to the same place
                yield multiple * np.where(inputs != 0, inputs, spans)
            for multiple in _FAR_RESTARTS:
                if isinstance(failure, Unreachable) and nearest is None and fallback is None:
                    yield multiple * inputs
            if nearest is not None and fallback is None:
                yield self._leap(nearest.w, p)

        tried: list[Vector] = []
        refused: list[tuple[Vector, Failure]] = []
        peak: Unreachable | None = None
        for start in starts():
            low, high = self._early_ranges(start, p)
            start = np.fmax(np.fmin(start, high), low)
            if any(np.allclose(start, other, 1e-3, 0) for other in tried):
                continue
            tried.append(start)
            try:
                w = np.append(self.plain.cold(self.swap.parent_p(p, start), persist and len(tried) == 1), start)
            except Failure as error:
                failure = failure or error
                continue
            root = self._continue(w, p)
            if root is None and self._drain is not None and nearest is None and fallback is None:
                try:
                    root = self._by_drain(self._drain, w, p, rough=not persist)
                except Unreachable as error:
                    if not persist or not np.allclose(error.reached, self._targets(p), _CLEARLY, 0):
                        raise
                    peak = error
            if root is None:
                end = self._search(w, p, refused, nearest)
                root = self._continue(end.w, p) if end.miss < 1e-3 else None
                ends.append(end.w[size:] if root is None else np.full(len(start), np.nan))
                nearest = end if nearest is None or self._is_nearer(end, nearest, p) else nearest
            root = None if root is None else self._confirm(root, p)
            if root is not None and self._controllable(root, p):
                return root
            fallback = root if fallback is None else fallback
        if fallback is not None:
            return fallback
        if nearest is None or peak is not None:
            raise peak or failure or Unsettled([])
        found = nearest.w[size:]
        walls = [each for each in refused if isinstance(each[1], Unreachable | Forbidden)]
        walls = [each for each in walls if np.allclose(each[0], found, _FURTHER, 0)]
        wall = min(walls, key=lambda each: np.linalg.norm((each[0] - found) / spans), default=None)
        raise Unreachable(self._results(*self.swap.lower(nearest.w, p)), nearest.w, nearest.beyond, further=wall)

    @cached_property
    def _drain(self) -> int | None:
        """Which freed input is one, if all the targets are setpoints."""
        freed = self.swap.freed
        drains = [n for n, each in enumerate(freed) if each.response < 0 and (each.lower, each.upper) == (0, np.inf)]
        return drains[0] if len(drains) == 1 and all(each.response for each in freed) else None

    @cached_property
    def _but_drain(self) -> "TargetSolver":
        others = [n for n in range(len(self.swap.freed)) if n != self._drain]
        results, freed = [self.swap.results[n] for n in others], [self.swap.freed[n] for n in others]
        return TargetSolver(self.plain, Swap(self.plain.system, results, freed))

    def _by_drain(self, place: int, w: Vector, p: Vector, rough: bool) -> Vector | None:
        """Move the drain alone, with the other setpoints kept. Raises Unreachable for a target above its peak."""
        size, others, targets = self.plain.system.size, self._but_drain, self._targets(p)
        known = [w]

        def settle(drain: float) -> Try:
            near = min(known[::-1], key=lambda each: abs(each[size + place] - drain)).copy()
            near[size + place] = drain
            own = np.append(self.swap.lower(near, p)[1], np.delete(targets, place))
            found = others.warm(np.delete(near, size + place), own)
            found = others.cold(own, persist=False) if found is None else found
            known.append(point := np.insert(found, size + place, drain))
            slope = 1 / np.linalg.inv(self._gains(point, p))[place, place]
            return Try(drain, self._results(*self.swap.lower(point, p))[place], slope, point)

        search = DrainSearch(settle, targets[place], self._ranges_at(w, p)[1, place], rough)
        with suppress(Failure, RuntimeError, np.linalg.LinAlgError):
            for each in search.tries(w[size + place] or self._spans(p)[place]):
                if (root := self.warm(each.w, p)) is not None:
                    return root
        if search.peak is None:
            return None
        raise Unreachable(self._results(*self.swap.lower(search.peak.w, p)), search.peak.w, peaked=place)

    def _is_nearer(self, end: _Nearest, other: _Nearest, p: Vector) -> bool:
        """Whether it gains enough to count: against the miss or, far from the targets, against the results."""
        results = [self._results(*self.swap.lower(each.w, p)) for each in (end, other)]
        return end.miss < other.miss * (1 - 1e-3 * np.allclose(results[0], results[1], rtol=0.01))

    def _leap(self, w: Vector, p: Vector) -> Vector:
        """The inputs that the slopes at `w` call for. A search gives up on a target so far off that it gains little."""
        inputs, miss = w[self.plain.system.size :], self._targets(p) - self._results(*self.swap.lower(w, p))
        with suppress(RuntimeError, np.linalg.LinAlgError):
            return np.asarray(inputs + np.linalg.solve(self._gains(w, p), miss))
        return inputs

    def _early_ranges(self, inputs: Vector, p: Vector) -> Vector:
        """The ranges before anything is settled; NaN where they are not known yet."""
        return self._ranges_at(np.append(np.full(self.plain.system.size, np.nan), inputs), p)

    def _spans(self, p: Vector) -> Vector:
        """The size of a first step in each freed input: its starting value or, from zero, a share of its range."""
        first = self.swap.inputs(p)
        share = self._early_ranges(first, p)[1] / 100
        return np.where(first != 0, np.abs(first), np.where(np.isfinite(share) & (share > 0), share, 1.0))

    def _confirm(self, root: Vector, p: Vector) -> Vector | None:
        """Continuation keeps to its branch, but a plant started up at the inputs found may settle on another."""
        size = self.plain.system.size
        for _ in range(3):
            try:
                settled = np.append(self.plain.cold(self.swap.lower(root, p)[1], persist=False), root[size:])
            except Failure:
                return root  # it is stable, and nothing else was found
            if np.allclose(settled, root, rtol=1e-3, atol=1e-5 * self.system.typical):
                return root
            found = self._continue(settled, p)
            if found is None:
                found = self._continue(self._search(settled, p, []).w, p)
            if found is None:
                break
            root = found
        return None

    def _continue(self, w: Vector, p: Vector) -> Vector | None:
        """Move the targets from the values that they have at `w` to those in `p`."""
        wanted = self._targets(p)
        have = self._results(*self.swap.lower(w, p))
        done, step = 0.0, 1.0
        spurned: list[Vector] = []  # to judge a root can take a march, and the last step often finds the same one again
        for _ in range(40):
            share = min(1.0, done + step)
            nearer = np.append(p[: len(p) - len(wanted)], wanted + (1 - share) * (have - wanted))
            found = root_near(self.system, w, nearer)
            if found is not None and share == 1 and any(self._is_same(found, each) for each in spurned):
                found = None
            elif found is not None and not self.accepts(found, nearer, final=share == 1):
                spurned += [found] if share == 1 else []
                found = None
            if found is not None and share == 1:
                return found
            if found is not None:
                w, done, step = found, share, 2 * step
            elif (step := (share - done) / 3) < 0.003:
                break
        return None

    def _is_same(self, root: Vector, other: Vector) -> bool:
        return np.allclose(root, other, rtol=1e-6, atol=1e-9 * self.system.typical)

    def _search(
        self, w: Vector, p: Vector, refused: list[tuple[Vector, Failure]], earlier: _Nearest | None = None
    ) -> _Nearest:
        """Least squares over the freed inputs, within their ranges.

        `refused` gathers the tries that had no answer, and `earlier` is the best end of another search.
        """
        size, wanted, span = self.plain.system.size, self._targets(p), self._spans(p)
        shift = self.swap.inputs(p) == 0  # the first step is as long as the start is far from the origin
        weight = 1 / np.where(wanted != 0, np.abs(wanted), 1.0)
        last = w
        best = _Nearest(np.inf, w)
        walls = [(inputs, error) for inputs, error in refused if isinstance(error, Unreachable | Forbidden)]

        def is_walled_in(inputs: Vector) -> bool:
            """Whether a try that failed is so near the best that nothing between them could meet the targets."""
            gap = inputs - best.w[size:]
            if not np.allclose(inputs, best.w[size:], _AT_WALL, 0):
                return False
            return bool(np.linalg.norm(self._gains(best.w, p) @ gap * weight) < 0.1 * best.miss)

        def misses(scaled: Vector) -> Vector:
            nonlocal last, best
            plain_p = self.swap.parent_p(p, inputs := (scaled - shift) * span)
            # With one input, what lies past a known wall is for a search that starts there.
            if len(inputs) == 1 and any((inputs - wall) * (wall - last[size:]) > 0 for wall, _ in walls):
                return np.full(1, np.inf)
            try:
                found = self.plain.warm(last[:size], plain_p)
                found = self.plain.cold(plain_p, persist=False) if found is None else found
            except Failure as error:
                refused.append((inputs, error))
                if isinstance(error, Unreachable | Forbidden) and np.isfinite(best.miss) and is_walled_in(inputs):
                    raise _NoFurther from None
                return np.full(len(wanted), np.inf)
            last = np.append(found, inputs)
            miss = (self._results(found, plain_p) - wanted) * weight
            best = min(best, _Nearest(float(np.linalg.norm(miss)), last), key=lambda each: each.miss)
            if earlier and best.miss > max(earlier.miss, 1e-3) and np.allclose(inputs, earlier.w[size:], _BESIDE, 0):
                raise _NoFurther
            return miss

        def slopes(_: Vector) -> Vector:
            return self._gains(last, p) * weight[:, None] * span

        for _ in range(4):  # a ceiling can move with the inputs, and the search then goes on under the new one
            box = self._ranges_at(best.w, p) / span
            start, best = np.clip(best.w[size:] / span, *box), best._replace(miss=np.inf)
            # If the search meets a singular point, the best one before it stands.
            with suppress(RuntimeError, ValueError, _NoFurther), np.errstate(all="ignore"):
                least_squares(misses, start + shift, slopes, tuple(box + shift), ftol=1e-4, max_nfev=30)
            if (best.miss < 1e-3 and self._in_range(best.w, p)) or np.allclose(
                self._ranges_at(best.w, p) / span, box, 1e-2
            ):
                break
        beside = (error for inputs, error in refused[::-1] if np.allclose(inputs, best.w[size:], _BESIDE, 1e-4 * span))
        return best._replace(beyond=next(beside, None))
