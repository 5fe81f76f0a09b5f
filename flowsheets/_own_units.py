"""A user's own unit: its mistakes are explained, and refused where they would give a wrong number."""

from collections.abc import Iterator
from contextlib import contextmanager
from traceback import walk_tb
from typing import Any, get_args

from pyomo.core.expr.numeric_expr import MinExpression
from pyomo.environ import Constraint, Var

from flocsheet._core import (
    G_PER_M3,
    WATER_FLOW,
    InputError,
    WarningKind,
    base_unit,
    convert,
    dimensions,
    listed,
    suggest,
)
from flowsheets._plant_file import UNIT_KEYS
from unit_models._unit import Role, Unit

_ROLES = (Role.OTHER, Role.CLARIFIER, Role.JUNCTION)


@contextmanager
def checked(unit: Any, declared: type[Unit]) -> Iterator[None]:
    """Around the building of a unit: check it, and word any error with its place in the user's code."""
    classes = [each for each in declared.__mro__ if issubclass(each, Unit)]
    own = {each.__module__ for each in classes if not each.__module__.startswith("unit_models.")}
    try:
        yield
        if not own:
            return
        if sum(each.__module__ not in own for each in classes) == 1:  # not an extension of a built-in type
            _check_declarations(unit)
        _check_equations(unit)
        _watch_outlets(unit)
    except Exception as error:
        if not own:
            raise
        frames = [(at, line) for at, line in walk_tb(error.__traceback__) if at.f_globals.get("__name__") in own]
        place = f" ({frames[-1][0].f_code.co_filename}, line {frames[-1][1]})" if frames else ""
        raise InputError(_explained(unit, error) + place) from None


def _explained(unit: Any, error: Exception) -> str:
    if isinstance(error, InputError):
        return str(error)
    if not hasattr(unit, "catalogue"):
        return "its `build` must begin with `super().build()`."
    if isinstance(error, KeyError):
        return f"unknown name {error}. {suggest(str(error.args[0]), [*unit.matrix.flowing, *unit.matrix.composites])}"
    advice = "Use the functions of pyomo.environ, and no `if`, `min` or `max`, on variables."
    first_line = str(error).partition("\n")[0]
    return f"{type(error).__name__}: {first_line} {advice if 'Pyomo' in first_line else ''}".rstrip()


def _check_declarations(unit: Any) -> None:
    for key, added in (("INLETS", unit.inlets), ("OUTLETS", unit.outlets)):
        if set(names := getattr(unit, key)) != set(added):
            raise InputError(f"its {key} are {names!r}, but its `build` adds {tuple(added)!r}. Make them agree.")
    if unit.ROLE not in _ROLES:
        raise InputError(f"its ROLE cannot be {unit.ROLE}. Choose from {listed([str(role) for role in _ROLES])}.")
    for path, quantity in unit.catalogue.quantities.items():
        if path in ("flow", "temperature", *UNIT_KEYS) or unit.matrix.measures(path):
            raise InputError(f"the name {path} is kept for its water or its entry in the plant file. Choose another.")
        convert(1.0, quantity.unit, quantity.shown)  # refuses units of different kinds
        # Nobody writes an energy, a power or a pressure in g, m and d.
        if convert(1.0, quantity.unit, base := base_unit(quantity.unit)) != 1 and dimensions(base).get("d", 0) > -2:
            raise InputError(
                f'{path} is in {quantity.unit}, but nothing is converted in the equations. Give it in "{base}", with '
                f'`shown="{quantity.unit}"`.'
            )
        low, high = quantity.bounds
        default = None if quantity.expression is not quantity.variable or quantity.required else quantity.variable.value
        if default is not None and ((low is not None and default < low) or (high is not None and default > high)):
            raise InputError(f"the default of {path} must be {quantity.describe_bounds()}, or its bounds wider.")
    for check in unit.catalogue.checks:
        if isinstance(margin := check.margin(), bool) or getattr(margin, "is_logical_type", bool)():
            raise InputError("a check takes a margin, such as `50 - x`, and not a comparison, such as `x < 50`.")
        if check.kind not in get_args(WarningKind):
            raise InputError(f"{check.kind!r} is no kind of warning. To refuse a state, write `fatal=True`.")


def _check_equations(unit: Any) -> None:
    unknowns = sum(not variable.fixed for variable in unit.component_data_objects(Var))
    unknowns -= sum(len(state.concentrations) + 2 for state in unit.inlets.values())
    unknowns -= sum(outlet.drawn for outlet in unit.outlets.values())
    if unknowns != (count := len(list(unit.component_data_objects(Constraint, active=True)))):
        raise InputError(
            f"it has {count} equations for {unknowns} unknowns. Its `build` must define each outlet's flow and "
            "quality, and give each variable one equation."
        )


def _watch_outlets(unit: Any) -> None:
    """The solver substitutes an outlet's equations, so the bounds of its variables do not hold it back."""
    for port, outlet in unit.outlets.items():
        water, opening = outlet.state, f"the {port} of {{unit}} has a"
        unit.add_check(water.flow_vol, f"{opening} flow of -{{short}}.", fatal=True, uom=WATER_FLOW)
        unit.add_check(water.temperature - 200, f"{opening} temperature below 200 K. Write it in K.", fatal=True)
        lowest = MinExpression([0.0, *(each for each in water.concentrations.values() if each.lb is not None)])
        message = f"{opening} concentration of -{{short}}. Check its equations."
        unit.add_check(lowest + 1e-6, message, "negative_concentration", at_rest=True, uom=G_PER_M3)
