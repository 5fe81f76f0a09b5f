"""The steady state that a system would reach, from its inputs alone.

Cold: march loosely in time from a generic start until nearly at rest, solve all equations at once with
IPOPT while the smoothing is tightened, and check that the root is stable. Warm: Newton steps from a
known root, checked in the same way.
"""

from collections import deque
from functools import cached_property

import numpy as np

from flocsheet.solver._failures import Forbidden, Unsettled, Unstable
from flocsheet.solver.compile import System, Vector
from flocsheet.solver.steady._ipopt import solve_square
from flocsheet.solver.steady._march import March
from flocsheet.solver.steady._newton import consistent, newton
from flocsheet.solver.steady._smoothing import root_near, sharpen, smoothed
from flocsheet.solver.steady._stability import hides_growth, is_stable

# Of the successive legs of a march. The last are for a population on the edge of washout, which changes very slowly.
_SPANS = (30.0, 300.0, 3e3, 3e4, 3e5, 3e6, 3e7, 3e8)
_NEAR = 0.05  # how close the march must have come to a root for that root to be where it was going
_TRACE = 1e-6  # of a typical size
_AT_REST = 1e-3
_RESEED = 1e-3  # the share of the generic start that is put back when a march ends on an unstable root
_LOOKS = 48  # at a system that may be oscillating, in each span
_GUARD_ROUNDING = 1e-10


class SteadySolver:
    def __init__(self, system: System) -> None:
        self.system = system
        self._seeded: deque[tuple[Vector, Vector, bool]] = deque(maxlen=8)  # roots, their inputs, and the verdicts

    @cached_property
    def _loose(self) -> March:
        # Above second order, a mode that rings (as round a long loop) keeps the steps short for ever.
        return March(self.system, tolerance=1e-3, steps=5000, highest_order=2)

    @cached_property
    def _careful(self) -> March:
        return March(self.system, tolerance=1e-6, steps=20000)

    def warm(self, w: Vector, p: Vector, final: bool = True) -> Vector | None:
        """The stable, allowed root near `w`, if Newton's method finds one."""
        root = root_near(self.system, w, p)
        return root if root is not None and self.accepts(root, p, final) else None

    def accepts(self, root: Vector, p: Vector, final: bool = True) -> bool:
        """Whether a root that no march led to is allowed and stable. One on the way to another gets no march."""
        system = self.system
        if not (system.margins(root, p) >= -_GUARD_ROUNDING).all() or not is_stable(system, root, p):
            return False
        return not (final and hides_growth(system, root, p)) or self._stays_extinct(root, p)

    def _stays_extinct(self, root: Vector, p: Vector) -> bool:
        """A root is often found several times over, on the way to a target or an optimum, and is judged once."""
        for known, inputs, verdict in self._seeded:
            if np.allclose(p, inputs, 1e-9, 0) and np.allclose(root, known, 1e-6, 1e-9 * self.system.typical):
                return verdict
        self._seeded.append((root.copy(), p.copy(), verdict := self._dies_again(root, p)))
        return verdict

    def _dies_again(self, root: Vector, p: Vector) -> bool:
        """Seed what has died away, and see by a march whether it dies away again."""
        system, loose = self.system, smoothed(self.system, p, 1.0)
        extinct = system.extinct(root)
        w: Vector | None = root + _RESEED * system.typical * extinct
        before = np.inf

        def seeds(point: Vector) -> float:
            return float(np.max(np.abs(point / system.typical)[extinct])) / _RESEED

        for span in _SPANS:
            if w is None or (w := self._leg(self._loose, w, loose, span)) is None:
                return False
            if (left := seeds(w)) < 1e-2:
                return True
            # A seed can make much of a product, which may leave slowly. What has come back is there at a root too.
            if left > max(10, before / 2) and (other := newton(system, w, loose)) is not None and seeds(other) > 1:
                return False
            before = left
        return False

    def _leg(self, march: March, w: Vector, p: Vector, span: float, parts: int = 1) -> Vector | None:
        """The point `span` later. Rates that are ratios of traces can stall a march; it then goes on without them."""
        system, end = self.system, w
        for _ in range(parts):
            traces = (parts > 1) & (system.lower == 0) & (end < _TRACE * system.typical)
            start = consistent(system, np.where(traces, 0.0, np.clip(end, system.lower, system.upper)), p)
            if start is None or (reached := march(start, p, span / parts)) is None:
                return self._leg(march, w, p, span, parts=10) if parts == 1 and march is self._loose else None
            end = reached
        return end

    def cold(self, p: Vector, persist: bool = True, start: Vector | None = None) -> Vector:
        """The root that the system settles at from `start`, or from its generic start.

        Without `persist`, a loose march that fails is not followed by a careful one.
        """
        system = self.system
        start = system.start if start is None else start
        if (first := consistent(system, start, p)) is not None:
            self._guard(first, p, early=True)
        if system.states == 0:
            root = first if first is not None else self._solve_at_once(start, p)
            if root is None:
                raise Unsettled([])
        else:
            try:
                root = self._settle(self._loose, start, p, looseness=1.0)
            except Unsettled:
                if not persist:
                    raise
                # Loose steps and wide smoothing can each make up a behaviour that the system does not have.
                root = self._settle(self._careful, start, p, looseness=0.0)
        self._guard(root, p, early=False)
        return root

    def _guard(self, w: Vector, p: Vector, early: bool) -> None:
        margins = self.system.margins(w, p)
        broken = ~(margins >= -_GUARD_ROUNDING)
        if broken.any() and early:
            broken &= self.system.static_guards
        if broken.any():
            index = int(np.argmax(broken))
            raise Forbidden(index, float(margins[index]), early)

    def _settle(self, march: March, w: Vector, p: Vector, looseness: float) -> Vector:
        system, loose = self.system, smoothed(self.system, p, looseness)
        unstable = stalled = False
        change = np.zeros(system.size)
        for span in _SPANS:
            if (after := self._leg(march, w, loose, span)) is None:
                stalled = True  # fast swings use up its steps
                break
            w, change = after, np.abs(after - w) / system.scale(w)
            if span == _SPANS[0]:
                continue
            root = self._solve_at_once(w, loose)
            if root is None:
                if change.max() < _AT_REST:
                    break  # more time would change nothing
                continue
            if not is_stable(system, root, loose) or (
                hides_growth(system, root, loose) and not self._stays_extinct(root, p)
            ):
                # Whatever died away on the way here, to below the integrator's notice, gets another chance.
                unstable = True
                w = w + _RESEED * (system.start - w)
            elif self._is_near(root, w):
                sharp = sharpen(system, root, p, looseness)
                if sharp is not None and (sharp is root or is_stable(system, sharp, p)):
                    return sharp
                break
        if (unstable or stalled) and march is not self._loose:
            if (end := self._unless_oscillating(w, p)) is None:
                raise Unstable if unstable else Unsettled([], oscillates=True)
            # The swings of a start-up can die away.
            root = self._solve_at_once(end, p) if stalled else None
            if root is not None and self._is_near(root, end) and self.accepts(root, p):
                return root
        raise Unsettled(np.argsort(-change)[:3].tolist() if change.any() else [])

    def _is_near(self, root: Vector, w: Vector) -> bool:
        return bool(np.max(np.abs(root - w) / (np.abs(root) + 0.01 * self.system.typical)) < _NEAR)

    def _unless_oscillating(self, w: Vector, p: Vector) -> Vector | None:
        """As far as a march in short legs gets; None if some state goes up and down with a swing that lasts."""
        system = self.system
        for span in (1.0, *_SPANS):
            track = [w]
            while len(track) <= _LOOKS:
                if (after := self._leg(self._careful, track[-1], p, span / _LOOKS)) is None:
                    return w
                track.append(w := after)
            states = np.array(track)[:, : system.states]
            early, late = (np.ptp(half, axis=0) for half in np.array_split(states, 2))
            crossings = np.count_nonzero(np.diff(states > states.mean(axis=0), axis=0), axis=0)
            lasting = (late > early / 2) & (late > _AT_REST * (np.abs(w) + 0.01 * system.typical)[: system.states])
            if np.any(lasting & (crossings >= 6)):
                return None
        return w

    def _solve_at_once(self, w: Vector, p: Vector) -> Vector | None:
        system = self.system
        found = solve_square(system, w, p)
        # IPOPT's own verdict rests on scaled residuals; a vanishing Newton step is the proof.
        return newton(system, np.clip(w if found is None else found, system.lower, system.upper), p)
