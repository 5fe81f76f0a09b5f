"""Whether a root is one that the system would stay at: no small disturbance of it may grow.

Each root is proved from its own Jacobian. What was solved before can shorten the proof, but not change the verdict.
"""

from weakref import WeakKeyDictionary

import numpy as np

from flocsheet.solver.compile import System, Vector
from flocsheet.solver.steady._dense_decay import DenseDecay
from flocsheet.solver.steady._sparse_decay import decays_sparse

_DENSE = 500  # the most unknowns that are handled as a dense matrix
_DENSE_AT_NEED = 3000  # and the most states, where the sparse test leaves a doubt
_KNOWN: WeakKeyDictionary[System, DenseDecay] = WeakKeyDictionary()


def expect_more_proofs(system: System) -> None:
    """Say that it is being solved again, so that what shortens later proofs is now worth finding."""
    if system in _KNOWN:
        _KNOWN[system].expects_more = True


def is_stable(system: System, w: Vector, p: Vector) -> bool:
    count = system.states
    if count == 0:
        return True
    jacobian = system.jacobian
    entries = jacobian.nonzeros(w, p)
    if not np.isfinite(entries).all():
        return False

    def scaled(scale: Vector) -> Vector:
        return entries * scale.take(jacobian.columns) / scale.take(jacobian.rows)

    try:
        if system.size > _DENSE:
            verdict = decays_sparse(jacobian, scaled(np.abs(w) + system.typical), count)
            if verdict is not None or count > _DENSE_AT_NEED:
                return bool(verdict)
        decays = _KNOWN.get(system) or DenseDecay(jacobian.rows, jacobian.columns, system.size, count)
        if system.size <= _DENSE:
            _KNOWN[system] = decays
        # Lyapunov functions are kept from root to root, so their scale must not move.
        return decays(scaled(system.typical))
    except (np.linalg.LinAlgError, RuntimeError, ValueError):
        return False


def hides_growth(system: System, w: Vector, p: Vector) -> bool:
    """Whether the Jacobian jumps as the states that have died away come back, so that it cannot judge them.

    It does where a rate depends on their ratio, as growth on an internal store does.
    """
    if not np.count_nonzero(extinct := system.extinct(w)):
        return False
    jacobian, scale = system.jacobian, np.abs(w) + system.typical
    at, beside = (jacobian.nonzeros(point, p) for point in (w, w + 1e-9 * system.typical * extinct))
    among = extinct[jacobian.rows] & extinct[jacobian.columns]
    weight = (scale[jacobian.columns] / scale[jacobian.rows])[among]
    return not np.allclose(at[among] * weight, beside[among] * weight, rtol=1e-4, atol=1e-4)
