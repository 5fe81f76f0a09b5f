"""Why targets cannot be reached, in plant language."""

from collections.abc import Iterator

from flocsheet._core import Message, listed
from flocsheet._engine.equations import Equations, Point

_MINOR = 0.05  # of a composite: a part that is not worth naming


def at_peak(path: str, actuator: str) -> str:
    """For a target that less wasting does not raise."""
    most = "longest sludge age" if path.endswith(".SRT") else "highest value"
    return (
        f"that is the {most} possible, as the solids that are not wasted leave anyway, as in the effluent, and the "
        f"waste flow, {actuator}, cannot be negative"
    )


def made_of(equations: Equations, path: str, point: Point) -> Iterator[str]:
    """What a stream's composite is made up of, if of several things. The freed input may act on only one."""
    prefix, _, key = path.rpartition(".")
    if (water := equations.flowsheet.waters.get(prefix)) is None or key not in water.params.matrix.composites:
        return
    matrix, quantity = water.params.matrix, equations.quantities[path]
    solids = list(matrix.in_phase("particulate"))
    groups = {"solids": solids} | {name: [name] for name in matrix.flowing if name not in solids}
    parts = [
        water.params.measure(key, {name: water.concentrations[name] * float(name in own) for name in matrix.flowing})
        for own in groups.values()
    ]
    *amounts, whole = equations.system.function(equations.compiled.symbols([*parts, quantity.expression]))(*point)
    main = sorted((pair for pair in zip(amounts, groups, strict=True) if pair[0] > _MINOR * whole), reverse=True)
    if quantity.of_water and abs(sum(amounts) - whole) < 1e-6 * whole and sum(map(bool, amounts)) > 1:
        shares = [Message("{} in {}", quantity.amount(amount), name) for amount, name in main]
        yield Message("{} is mostly {}.", path, listed(shares, 4))
