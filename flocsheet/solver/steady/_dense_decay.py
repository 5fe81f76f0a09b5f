"""The proof that no mode of a small linear system grows."""

from collections import defaultdict
from typing import Any

import numpy as np
from scipy.linalg import blas, lapack
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from flocsheet.solver.compile import Vector
from flocsheet.solver.steady._lyapunov import KeptProof, cayley_shift

NEUTRAL = 1e-8  # per unit of time; growth slower than this is rounding
CLEAR = 1e-6  # the least share by which a transform must shrink a mode, for rounding not to be the cause
_FEW = 20  # up to this many, eigenvalues cost less than squaring
_SQUARINGS, _FIRST_LOOK = 20, 5


class DenseDecay:
    """Judges one system's Jacobians. What it keeps from each can shorten the next proof, but not change its verdict."""

    def __init__(self, rows: Any, columns: Any, size: int, count: int) -> None:
        """For Jacobians with these entries, whose first `count` unknowns are states; the others follow them at once."""
        self.expects_more = False  # whether to prepare for later proofs at once
        self._size, self._count, self._flat = size, count, columns * size + rows
        self._kept: dict[tuple[int, int], KeptProof] = defaultdict(KeptProof)  # by a group's first state and size
        self._groups: _Groups | None = None
        self._damped = _Damped()
        # Where `_reduced` puts each entry of the transpose, which has the same eigenvalues.
        if size > count:
            self._places = np.arange(count * count).reshape(count, count)
        else:
            self._places = np.full((size, size), len(rows))
            self._places[columns, rows] = np.arange(len(rows))

    def __call__(self, entries: Vector) -> bool:
        if (values := self._reduced(entries)) is None:
            return False
        kept = self._groups
        fits = kept is not None and not np.count_nonzero(values.take(kept.barred))
        if kept is not None and fits and self._each_decays(values, kept):
            return True
        # Kept groups may be larger than need be, which can blur a neutral mode. So only its own can condemn a matrix.
        self._groups = own = _Groups(values, self._places)
        return not (kept is not None and fits and own.count == kept.count) and self._each_decays(values, own)

    def _reduced(self, entries: Vector) -> Vector | None:
        """The entries of the states' own Jacobian, or None if the other unknowns do not follow from them."""
        size, count = self._size, self._count
        if size == count:
            return np.concatenate((entries, (0.0,)))
        matrix = np.zeros(size * size)
        matrix[self._flat] = entries
        square = matrix.reshape(size, size).T
        *_, following, singular = lapack.dgesv(square[count:, count:], square[count:, :count])
        if singular:
            return None
        return np.ravel(blas.dgemm(-1.0, square[:count, count:], following, 1.0, square[:count, :count]), "F")

    def _each_decays(self, values: Vector, groups: "_Groups") -> bool:
        if not values.take(groups.alone).max(initial=0.0) <= NEUTRAL:
            return False
        # Most small groups are only carried from place to place, which one test shows for them all.
        damped = groups.together is not None and self._damped(values.take(groups.together))
        left = groups.large if damped else groups.all
        return all(self._kept[key].decays(values.take(block), _decays, self.expects_more) for key, block in left)


class _Groups:
    """The states that stand alone; and those that act on each other both ways, whose blocks have the eigenvalues.

    That holds for any matrix with no link where `barred`, as the groups then have an order in which none acts back.
    Each part of the matrix is held as the places of its entries in `values`.
    """

    def __init__(self, values: Vector, places: Any) -> None:
        size, links = len(places), np.flatnonzero(values.take(places) != 0).astype(np.int32)
        starts = np.searchsorted(links, size * np.arange(size + 1)).astype(np.int32)
        graph = csr_array((np.ones(len(links)), links % size, starts), shape=(size, size))
        self.count, labels = connected_components(graph, connection="strong")
        self.barred = np.flatnonzero(np.bincount(places[labels[:, None] < labels]))
        sizes = np.bincount(labels)
        self.alone = places.diagonal()[sizes[labels] == 1]
        groups = (np.flatnonzero(labels == label) for label in np.flatnonzero(sizes > 1))
        self.all = [((group[0], len(group)), places[group[:, None], group]) for group in groups]
        self.large = [(key, block) for key, block in self.all if len(block) > _FEW]
        small = np.flatnonzero((sizes[labels] > 1) & (sizes[labels] <= _FEW))
        several = len(self.all) > len(self.large) + 1 and len(small) <= 3 * _FEW
        self.together = places[small[:, None], small] if several else None


def _decays(block: Any) -> bool:
    if (_power_shrinks if len(block) > _FEW else _Damped())(block):
        return True
    real, *_, failed = lapack.dgeev(block, compute_vl=False, compute_vr=False)
    return bool(not failed and real.max() <= NEUTRAL)


class _Damped:
    """Whether, under some weights, each state's own decay outweighs all that acts on it (Gershgorin's theorem).

    That is so of whatever is only carried from place to place. False proves nothing. The last weights are tried first.
    """

    def __init__(self) -> None:
        self._weights = np.ones(0)

    def __call__(self, block: Any) -> bool:
        worst, own = np.abs(block), block.diagonal()
        worst.flat[:: len(own) + 1] = own * (1 - CLEAR)
        if len(self._weights) == len(own) and worst.dot(self._weights).max() < 0:
            return True
        weights = lapack.dgesv(worst, own)[2]
        if damped := bool(weights.min() > 0 and worst.dot(weights).max() < 0):
            self._weights = weights
        return damped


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
