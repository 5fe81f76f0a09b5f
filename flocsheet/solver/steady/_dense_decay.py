"""The proof that no mode of a small linear system grows."""

from collections import defaultdict
from typing import Any

import numpy as np
from scipy.linalg import blas, lapack
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from flocsheet.solver.steady._lyapunov import KeptProof, cayley_shift

NEUTRAL = 1e-8  # per unit of time; growth slower than this is rounding
CLEAR = 1e-6  # the least share by which a transform must shrink a mode, for rounding not to be the cause
_FEW = 20  # up to this many, eigenvalues cost less than squaring
_SQUARINGS, _FIRST_LOOK = 20, 5


class DenseDecay:
    """Judges one system's Jacobians. What it keeps from each can shorten the next proof, but not change its verdict."""

    def __init__(self) -> None:
        self.expects_more = False  # whether to prepare for later proofs at once
        self._kept: dict[tuple[int, int], KeptProof] = defaultdict(KeptProof)  # by a group's first state and size
        self._groups: _Groups | None = None

    def __call__(self, matrix: Any, count: int) -> bool:
        """For a Jacobian whose first `count` unknowns are states, and whose others follow them at once."""
        reduced = matrix[:count, :count]
        if len(matrix) > count:
            *_, following, singular = lapack.dgesv(matrix[count:, count:], matrix[count:, :count])
            if singular:
                return False
            reduced = blas.dgemm(-1.0, matrix[:count, count:], following, 1.0, reduced)
        reduced = reduced.T  # the same eigenvalues, in the order of memory that NumPy is quickest in
        links, kept = reduced != 0, self._groups
        fits = kept is not None and not (links & kept.barred).any()
        if kept is not None and fits and self._each_decays(reduced, kept):
            return True
        # Kept groups may be larger than need be, which can blur a neutral mode. So only its own can condemn a matrix.
        self._groups = own = _Groups(links)
        return not (kept is not None and fits and own.count == kept.count) and self._each_decays(reduced, own)

    def _each_decays(self, matrix: Any, groups: "_Groups") -> bool:
        def block(states: Any) -> Any:
            return matrix.take(states, 0).take(states, 1)

        if not (matrix.diagonal()[groups.alone] <= NEUTRAL).all():
            return False
        # Most small groups are only carried from place to place, which one test shows for them all.
        left = groups.large if groups.together is not None and _is_damped(block(groups.together)) else groups.all
        return all(self._kept[group[0], len(group)].decays(block(group), _decays, self.expects_more) for group in left)


class _Groups:
    """The states that stand alone; and those that act on each other both ways, whose blocks have the eigenvalues.

    That holds for any matrix with no link where `barred`, as the groups then have an order in which none acts back.
    """

    def __init__(self, links: Any) -> None:
        size, places = len(links), np.flatnonzero(links).astype(np.int32)
        starts = np.searchsorted(places, size * np.arange(size + 1)).astype(np.int32)
        graph = csr_array((np.ones(len(places)), places % size, starts), shape=(size, size))
        self.count, labels = connected_components(graph, connection="strong")
        self.barred = labels[:, None] < labels
        sizes = np.bincount(labels)
        self.alone = sizes[labels] == 1
        self.all = [np.flatnonzero(labels == label) for label in np.flatnonzero(sizes > 1)]
        self.large = [group for group in self.all if len(group) > _FEW]
        small = np.flatnonzero(~self.alone & (sizes[labels] <= _FEW))
        self.together = small if len(self.all) > len(self.large) + 1 and len(small) <= 3 * _FEW else None


def _decays(block: Any) -> bool:
    if (_power_shrinks if len(block) > _FEW else _is_damped)(block):
        return True
    real, *_, failed = lapack.dgeev(block, compute_vl=False, compute_vr=False)
    return bool(not failed and real.max() <= NEUTRAL)


def _is_damped(block: Any) -> bool:
    """Whether, under some weights, each state's own decay outweighs all that acts on it (Gershgorin's theorem).

    That is so of whatever is only carried from place to place. False proves nothing.
    """
    worst, own = np.abs(block), block.diagonal()
    np.fill_diagonal(worst, own * (1 - CLEAR))
    weights = lapack.dgesv(worst, own)[2]
    return bool(weights.min() > 0 and worst.dot(weights).max() < 0)


def _power_shrinks(block: Any) -> bool:
    """A proof of decay, in a fraction of the time that eigenvalues take; False proves nothing.

    For any s > 0, the Cayley transform (s - J)^-1 (s + J) shrinks every decaying mode and enlarges every growing one.
    So a power of it that shrinks everything is a proof, and squaring finds one.
    """
    size, shift = len(block), cayley_shift(block)
    power = block.T * (-0.5 / shift)
    power.flat[:: size + 1] += 0.5
    lu, pivots, _ = lapack.dgetrf(power, overwrite_a=True)
    power, singular = lapack.dgetri(lu, pivots, lwork=16 * size, overwrite_lu=True)
    power.flat[:: size + 1] -= 1
    power = power.T
    spare = np.empty_like(power)
    for squarings in range(1, 0 if singular else _SQUARINGS + 1):
        power, spare = np.matmul(power, power, out=spare), power
        if not np.vdot(power, power) < 1e12:  # rounding could now hide a mode
            break
        if squarings >= _FIRST_LOOK and _radius_below(np.abs(power, out=spare), np.exp(-CLEAR * 2**squarings)):
            return True
    return False


def _radius_below(sizes: Any, limit: float) -> bool:
    """Whether positive weights x are found with sizes x < limit x, row by row. It overwrites `sizes`.

    No matrix whose entries have these sizes then has an eigenvalue as large as `limit` (the Collatz-Wielandt bound).
    Unlike a norm, this does not depend on how the states are scaled.
    """
    room = limit - sizes.diagonal()
    if not room.min() > 0:
        return False
    np.fill_diagonal(sizes, 0.0)
    weights = 1 / room
    for _ in range(6):
        weights, before = sizes.dot(weights) / room, weights
        if not (lower := np.count_nonzero(weights < before)) or lower == len(room):
            return bool(lower)
        weights += 1e-9 * before  # so that none is zero
    return False
