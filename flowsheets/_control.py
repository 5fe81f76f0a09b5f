"""PI controllers, with limits and anti-windup, as equations of the plant.

At rest such a controller is at its setpoint, or at a limit if the setpoint is out of reach, so every steady
study has it without further ado. One that moves another's setpoint makes a cascade.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from pyomo.core.expr import EqualityExpression
from pyomo.environ import Block, Constraint, Suffix, Var, sqrt, units

from flocsheet._core import SMALLEST, Bounds, Node, base_unit, match_name, pyomo_unit, read_quantity, read_value
from flowsheets._flowsheet import Flowsheet
from unit_models._catalogue import ANY, POSITIVE, Alternatives, Catalogue, Expr, attach

CONTROLLER_KEYS = {
    "measures": "The path of what it measures.",
    "setpoint": "The value to keep that at.",
    "moves": "The path of the input that it moves; or several, each with a factor on its output.",
    "gain": "Its output's change for each unit by which the measurement is below the setpoint; negative to lower it.",
    "integral_time": "The time in which integral action repeats proportional action.",
    "min": "The lowest output; zero if left out.",
    "max": "The highest output.",
    "tracking_time": "The time in which the integral unwinds at a limit; half of integral_time if left out.",
    "sensor_lag": "The time constant of the sensor; none if left out.",
    "actuator_lag": "The time constant of the blower, the pump or the valve; none if left out.",
}
_REQUIRED = ("measures", "moves", "gain", "integral_time", "max")
# The steady state does not depend on the tuning, so it is sought with every controller slowed by this factor. Even
# a loop that would oscillate then has one, from which a simulation can start and show that it does.
_STEADY_PACE = 0.01
_AT_LIMIT = 1e-4  # of the range


def add_controllers(flowsheet: Flowsheet) -> None:
    if not flowsheet.file.controllers:
        return
    parent = flowsheet.fs.controllers = Block()
    flowsheet.pace = attach(flowsheet.fs, "controller_pace", Var(initialize=_STEADY_PACE))
    flowsheet.pace.fix()
    entries = {name: node.fields(CONTROLLER_KEYS, _REQUIRED) for name, node in flowsheet.file.controllers.items()}
    controllers = [
        _Controller(flowsheet, name, fields, attach(parent, name, Block())) for name, fields in entries.items()
    ]
    # Every setpoint has its path before any controller looks for what it moves.
    for controller in controllers:
        controller.close_loop()


def _magnitude(expression: Expr) -> Expr:
    return expression / units.get_units(expression)


def _per(above: str, below: str) -> str:
    return "/".join(["1" if above == "-" else f"({above})", *([] if below == "-" else [f"({below})"])])


class _Controller:
    def __init__(self, flowsheet: Flowsheet, name: str, fields: Mapping[str, Node], block: Any) -> None:
        self._flowsheet, self._name, self._fields, self._block = flowsheet, name, fields, block
        block.time_derivative, block.typical, block.smoothing = Suffix(), Suffix(), Suffix()
        self._known = flowsheet.catalogue.quantities
        self._measured = fields["measures"].one_of(self._known, "path")
        measured = self._known[self._measured]
        self._setpoint = self._input("setpoint", measured.unit, measured.shown, _closed(measured.bounds))

    def _input(self, key: str, unit: str, shown: str, bounds: Bounds, default: float | None = None) -> Expr:
        """Add one of its settings, and give its number in the model's unit."""
        own = Catalogue()
        doc = CONTROLLER_KEYS[key].rstrip(".").partition(";")[0]
        variable = own.new_input(self._block, key, unit, doc[0].lower() + doc[1:], default, bounds, shown=shown)
        self._flowsheet.catalogue.include(self._name, own)
        if node := self._fields.get(key):
            path = f"{self._name}.{key}"
            with node.blamed():
                variable.fix(read_value(path, self._known[path], node.text(), bare=False))
            self._flowsheet.file.settings.append((path, node))
        return variable / pyomo_unit(unit)

    def _time(self, key: str) -> Expr:
        return self._input(key, "d", "d", POSITIVE)

    def close_loop(self) -> None:
        block, pace, moved = self._block, self._flowsheet.pace, self._moved()
        measured, first = self._known[self._measured], self._known[next(iter(moved))]
        shown = _per(first.shown, measured.shown)
        gain = self._input("gain", base_unit(shown), "-" if shown == "1" else shown, ANY)
        bounds = _closed(first.bounds)
        low = self._input("min", first.unit, first.shown, bounds, bounds[0] or 0.0)
        high = self._input("max", first.unit, first.shown, bounds)
        if block.gain.value == 0:
            raise self._fields["gain"].error(f"{self._name}.gain cannot be zero.")
        if block.max.value < block.min.value:
            raise self._fields["max"].error(f"{self._name}.max is below its min.")
        integral_time = self._time("integral_time")
        tracking_time = self._time("tracking_time") if "tracking_time" in self._fields else integral_time / 2
        size = (block.max.value - block.min.value) or abs(block.max.value) or 1.0
        middle = (block.max.value + block.min.value) / 2 or size

        reading = self._lagged("sensor_lag", _magnitude(measured.expression), block.setpoint.value or 1.0)
        push = gain * (self._setpoint - reading)
        block.integral = Var(initialize=middle)
        wanted = block.integral + pace * push
        block.width = Var(initialize=1e-6)
        block.width.fix()
        block.smoothing[block.width] = 1e-3
        # Rounded off so that it lies strictly between the limits, and on them when they are equal.
        corner = (block.width * size) ** 2
        output = (low + high + sqrt((wanted - low) ** 2 + corner) - sqrt((wanted - high) ** 2 + corner)) / 2
        self._accumulate(block.integral, pace * (push / integral_time + (output - wanted) / tracking_time))
        delivered = self._lagged("actuator_lag", output, middle)
        for path, factor in moved.items():
            self._take_over(path, factor * delivered)
        catalogue, path = self._flowsheet.catalogue, f"{self._name}.output"
        catalogue.result(path, first.unit, "its output", output * pyomo_unit(first.unit), first.shown)
        catalogue.highlights.append(path)
        self._add_checks(wanted - low, high - wanted, high - low, size)

    def _moved(self) -> dict[str, float]:
        """The inputs that it moves, each with its factor."""
        node = self._fields["moves"]
        moved: dict[str, float] = {}
        named = isinstance(node.value, dict)
        for name, entry in node.flattened() if named else [(each.text(), each) for each in node.items() or [node]]:
            with entry.blamed(self._name):
                path = match_name(name, self._known, "path")
                factor = read_quantity(entry.text(), "-") if named else 1.0
            if factor <= 0:
                raise entry.error(f"{self._name}: the factor on {path} must be above zero.")
            if path == f"{self._name}.setpoint":
                raise entry.error(f"{self._name} cannot move its own setpoint.")
            for member, share in (self._known[path].members or {path: 1.0}).items():
                self._choice(member)
                moved[member] = factor * share
        if len({self._known[path].unit for path in moved}) != 1:
            raise node.error(f"{self._name} must move one input, or several that have the same unit.")
        return moved

    def _lagged(self, key: str, value: Expr, typical: float) -> Expr:
        if key not in self._fields:
            return value
        state = attach(self._block, key.removesuffix("_lag"), Var(initialize=typical))
        self._accumulate(state, (value - state) / self._time(key))
        return state

    def _accumulate(self, state: Any, rate: Expr) -> None:
        accumulation = attach(self._block, f"{state.local_name}_accumulation", Var(initialize=0.0))
        accumulation.fix()
        attach(self._block, f"{state.local_name}_balance", Constraint(expr=EqualityExpression((accumulation, rate))))
        self._block.time_derivative[state], self._block.typical[state] = (accumulation.local_name, None), state.value

    def _choice(self, path: str) -> Alternatives | None:
        """The ways to give what it moves, if there are several. Refuses what cannot be moved."""
        known, node = self._known, self._fields["moves"]
        choice = next((each for each in self._flowsheet.catalogue.choices if path in each.members), None)
        if known[path].hint or (choice is None and known[path].variable is None):
            raise node.error(f"{self._name} cannot move {path}, which is a result. {known[path].hint}".strip())
        if choice and path in choice.held:
            raise node.error(
                f"{self._name} cannot move {path}, which is itself a setpoint. Add a controller that measures it and "
                f"moves {choice.actuator}, and move that one's setpoint."
            )
        return choice

    def _take_over(self, path: str, value: Expr) -> None:
        """Make an input a result, which the controller decides."""
        catalogue, known, choice = self._flowsheet.catalogue, self._known, self._choice(path)
        actuator = known[choice.actuator if choice else path]
        actuator.variable.unfix()
        expression = known[path].expression
        equation = EqualityExpression((expression, value * units.get_units(expression)))
        attach(self._block, "action", Constraint(expr=equation))
        members = choice.members if choice else (path,)
        catalogue.choices = [each for each in catalogue.choices if each is not choice]
        hint = f"The controller {self._name} moves {path}: change its setpoint, or its min and max."
        for member in members:
            known[member] = replace(known[member], variable=None, required=False, hint=hint)
        emptied = []
        for name, group in known.items():
            if group.members.keys() & members:
                group.members = {member: share for member, share in group.members.items() if member not in members}
                if not group.members:
                    group.hint = hint
                    emptied.append(name)
        # What the file gives for it is overruled; a stream needs its flow there to count as pumped.
        overruled = {name.casefold() for name in (*members, *emptied)}
        file = self._flowsheet.file
        file.settings = [setting for setting in file.settings if setting[0].casefold() not in overruled]

    def _add_checks(self, over_low: Expr, under_high: Expr, span: Expr, size: float) -> None:
        name, check = self._name, self._flowsheet.catalogue.check
        check(span, f"{name}.max is below {name}.min.", fatal=True, owner=name)
        for key, room in (("min", over_low), ("max", under_high)):
            message = (
                f"the controller {name} is at its limit, {name}.{key}, so {self._measured} misses its setpoint. "
                "If that is not expected, widen the limit, or check the sign of the gain."
            )
            check(room / size + _AT_LIMIT, message, "controller_at_limit")


def _closed(bounds: Bounds) -> Bounds:
    """A quantity's limits, with zero allowed where it must be above zero."""
    return 0.0 if bounds[0] == SMALLEST else bounds[0], bounds[1]
