"""A warning for each value that is outside what real plants have."""

from collections import defaultdict
from functools import partial

from pyomo.core.expr.numeric_expr import MinExpression

from flocsheet._core import CELSIUS, Amount, Message, Quantity, RoundAmount, pyomo_unit
from flowsheets._flowsheet import Flowsheet
from property_packages._matrix import ZERO_CELSIUS
from unit_models._catalogue import Check, Expr, constant
from unit_models._unit import Role

_ROUNDING = 1e-9
_HOTTEST = constant(313.15, "K")


def add_temperature_checks(flowsheet: Flowsheet) -> None:
    if not any(flowsheet.units[name].matrix.oxygen for name in flowsheet.sludge_system):
        return
    for name, unit in flowsheet.units.items():
        if unit.ROLE is Role.INFLUENT and unit.matrix.oxygen:
            message = Message(
                "{}.temperature is {{short}} above {}, where the kinetics of activated sludge do not "
                "hold. If you meant Fahrenheit, write degF.",
                name,
                Amount(40, CELSIUS),
            )
            flowsheet.catalogue.check(_HOTTEST - unit.state.temperature, message, "extrapolated", uom=CELSIUS.spread())
            if flowsheet.file.basis.is_design:
                usual = unit.config.property_package.parameter_set.temperature - ZERO_CELSIUS
                text = "{} has no temperature, so {:g} is assumed. Give the coldest month's."
                message = Message(text, name, Amount(usual, CELSIUS))
                given = (f"{name}.temperature",)
                flowsheet.catalogue.check(-1.0, message, "assumed_value", at_rest=True, unless_given=given)


def add_plausibility_checks(flowsheet: Flowsheet) -> None:
    """The tanks of a train or a ditch share one warning, for the worst of them."""
    tanks = {path: path.partition(".")[0] for path, cell in flowsheet.tanks.items() if cell.name}
    groups: dict[str, dict[Quantity, str]] = defaultdict(dict)
    seen = set()
    for path, quantity in flowsheet.catalogue.quantities.items():
        if quantity.plausible and quantity not in seen:  # plant.SRT is also the waste stream's
            seen.add(quantity)
            place, _, key = path.rpartition(".")
            groups[f"the {key} in a tank of {tanks[place]}" if place in tanks else path][quantity] = path
    checks = flowsheet.catalogue.checks
    for subject, members in groups.items():
        quantity, path = next(iter(members.items()))
        usual, name = quantity.plausible, subject if len(members) > 1 else path
        assert usual
        for sign, end, side in ((-1, usual.low, "at least"), (1, usual.high, "at most")):
            if end is not None:
                shown = partial(_shown, quantity, end, sign)
                bound = RoundAmount(shown(0), quantity.uom)
                check = Check(
                    partial(_room, list(members), end, sign),
                    Message("{} is {{value}}, where real plants have {} {:g}. {}", name, side, bound, usual.advice),
                    usual.kind,
                    at_rest=usual.at_rest,
                    unless_given=(path,) if usual.only_if_found else (),
                    value=shown,
                    uom=quantity.uom,
                )
                checks.insert(0 if usual.first else len(checks), check)


def _shown(quantity: Quantity, end: float, sign: int, short: float) -> float:
    value = round(end + sign * (short + _ROUNDING * abs(end)), 12)
    return float(quantity.to_shown(value))


def _room(quantities: list[Quantity], end: float, sign: int) -> Expr:
    # A component that is counted in moles is held in g/m3, so the numbers are compared without their units.
    numbers = [each.expression / pyomo_unit(each.unit) for each in quantities]
    return MinExpression([sign * (end - number) + _ROUNDING * abs(end) for number in numbers])
