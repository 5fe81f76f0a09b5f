"""Which stable state an answer is, where a plant has more than one."""

import numpy as np

from flocsheet._core import Message, listed
from flocsheet._engine.equations import Equations, Point
from flocsheet.solver._failures import Failure
from flocsheet.solver.steady import is_stable

_BARELY = 1e-3  # of the generic start
_LARGE = 3000  # unknowns, above which a second march is not worth the wait
_DIFFERENT = 0.01
_SEEDED = "the stable state that a well-seeded plant reaches"
_CONTROLLED = "the state that control of its setpoints holds. At fixed air and flows, the plant would leave it"


def describe_state(equations: Equations, point: Point) -> str:
    """Start the plant up again from nearly clean water, and say whether it ends up in the same place."""
    system = equations.system
    if system.size > _LARGE:
        return _SEEDED
    if not is_stable(system, *point):
        return _CONTROLLED
    contents = (system.lower == 0) & (np.arange(system.size) < system.states)
    try:
        other = equations.steady.cold(point.p, persist=False, start=np.where(contents, _BARELY, 1) * system.start)
    except Failure:
        return f"{_SEEDED}; barely seeded, it may not get there"
    gaps = np.abs(other - point.w) / (np.maximum(np.abs(other), np.abs(point.w)) + 0.01 * system.typical)
    if not np.any(gaps > _DIFFERENT):
        return "the stable state that the plant reaches, well seeded or barely seeded"
    contrasts = []
    for index in np.argsort(-gaps)[:3]:
        if gaps[index] > _DIFFERENT and (quantity := equations.quantities.get(name := equations.name_of(index))):
            there, here = quantity.amount(other[index]), quantity.amount(point.w[index])
            contrasts.append(Message("{} = {} (here {})", name, there, here))
    elsewhere = Message(", with {}", listed(contrasts)) if contrasts else ""
    text = "{}. It has a second one: barely seeded, or after an upset, it can settle elsewhere{}"
    return Message(text, _SEEDED, elsewhere)
