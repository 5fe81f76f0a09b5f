"""A proof of decay by a Lyapunov function that is kept from an earlier Jacobian.

It is checked in full for each new Jacobian, so one that is stale, badly found or another's can only fail to prove.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.linalg import inv
from scipy.linalg import eigh, lapack

_MARGIN = 1e-6  # per unit of time; the least rate at which every mode must be shown to decay
_EPSILON = np.finfo(float).eps
_ANY_ENTRY = 3e-3  # the share by which each entry is expected to change, beside the changes that were seen
_DOUBLINGS = 24  # a mode that outlasts so many is left to proofs afresh
_WORTH_IT = 60  # states; fewer are proved afresh about as quickly
_PRICE = 15.0  # of finding a function, in the proofs afresh that it must spare to pay for it
_ALLOWANCE = 0.1  # what each proof afresh puts towards that price


def cayley_shift(block: Any) -> float:
    """Midway between the slow modes and the fast. A few that are faster still hardly touch the rest, so have no say."""
    return float(1.5 * np.sqrt(np.sort(np.abs(block.diagonal()))[len(block) * 9 // 10]) + 0.1)


def _is_positive(form: Any, doubt: Any = 0.0) -> bool:
    """Whether a symmetric matrix is positive definite, with `doubt` taken off its diagonal. It is overwritten."""
    size = len(form)
    # The share that is taken off as well covers all rounding in Cholesky's method.
    form.flat[:: size + 1] = form.diagonal() * (1 - (size + 2) ** 2 * _EPSILON) - doubt
    factor, failed = lapack.dpotrf(form.T, lower=True, clean=False, overwrite_a=True)
    return not failed and bool(np.isfinite(factor.diagonal()).all())


class Lyapunov:
    """x' P x, the sum of the squares of `rows` x. If it is positive and always falls, every mode decays."""

    def __init__(self, rows: Any) -> None:
        squares = rows.T @ rows
        self._negated = -(squares + squares.T) / 2
        self._sizes, self._is_positive = np.abs(self._negated), _is_positive(-self._negated)

    def falls(self, block: Any) -> bool:
        """Whether -(P J + J' P) is positive definite, whatever rounding has done."""
        size, work = len(block), block.copy()
        work.ravel()[:: size + 1] += _MARGIN
        half = self._negated @ work
        if not (self._is_positive and half.diagonal().min() > 0):
            return False
        # The product is out by a few roundings of |P| |J|. That is no worse than its weighted sums on the diagonal.
        weights, sizes = half.diagonal() ** -0.5, np.abs(work, out=work)
        sums = self._sizes.dot(sizes.dot(weights)) + weights.dot(self._sizes).dot(sizes)
        return _is_positive(np.add(half, half.T, out=work), (size + 2) * _EPSILON * sums / weights)


def tolerant_function(block: Any, change: Any) -> Lyapunov:
    """A function for a stable matrix J, made to hold as it changes by about `change`. May raise LinAlgError.

    The P of J' P + P J = -Q is one, and so is the inverse of the X of J X + X J' = -R. Either alone fails at the least
    change, but their geometric mean is one too, and a tolerant one. Q and R weigh each state
    by its part in the worst loop that such changes could close.
    """
    change, gains, identity = np.abs(change) + _ANY_ENTRY * np.abs(block), np.abs(inv(block)), np.identity(len(block))
    moved = moving = np.ones(len(block))
    for _ in range(4):
        moved, moving = gains @ (change @ moved), moving @ change @ gains
    shift = cayley_shift(block)
    resolvent = inv(shift * identity - block)
    power = 2 * shift * resolvent - identity
    # Each is a sum over the powers of the Cayley transform, and each pass doubles its terms (Smith's method).
    seen = resolvent.T * (moving @ change / moved) @ resolvent
    reached = resolvent * (change @ moved / moving) @ resolvent.T
    for _ in range(_DOUBLINGS):
        seen += power.T @ seen @ power
        reached += power @ reached @ power.T
        power = power @ power
        if np.vdot(power, power) < 1e-8:
            values, vectors = eigh(seen, reached, type=2, check_finite=False)
            return Lyapunov((vectors * np.abs(values) ** 0.25).T)
    raise np.linalg.LinAlgError


class KeptProof:
    """The function kept for one group of states. A new one is found only as often as it pays."""

    def __init__(self) -> None:
        self._function: Lyapunov | None = None
        self._last: Any = None  # the block before, if it was proved afresh
        self._saved = 0.0

    @np.errstate(all="ignore")
    def decays(self, block: Any, afresh: Callable[[Any], bool], credit: bool) -> bool:
        """What `afresh` says of this block. With `credit`, a function may be paid for after it is found."""
        if len(block) < _WORTH_IT:
            return afresh(block)
        last, self._last = self._last, None
        proved = self._function is not None and self._function.falls(block)
        if not proved and last is not None and self._saved >= (0 if credit else _PRICE):
            self._saved -= _PRICE
            with suppress(np.linalg.LinAlgError):
                self._function = tolerant_function(last, block - last)
                proved = self._function.falls(block)
        self._saved = min(self._saved + (1 if proved else _ALLOWANCE), _PRICE)
        if not proved and (proved := afresh(block)):
            self._last = block
        return proved
