"""What a plant's specifications mean in time, and the system of equations that follows.

Ratios and air flows hold at every instant. Sizes, and whatever a design found, stay as they are at the steady
state. Setpoints are kept by feedback. A varying path is `value + share * its own value`, both being inputs.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from flocsheet._core import FLOWS, G_PER_M3, Amount, InputError, Message, Notice, listed
from flocsheet._engine.dynamics.signals import Signal
from flocsheet._engine.equations import Equations
from flocsheet._engine.problem import Problem
from flocsheet._engine.setpoints import setpoint_loop
from flocsheet.solver.compile import Swap, Sym, Vector, as_symbol, choose, column, greater, new_symbols, substitute
from flocsheet.solver.dynamic import Hold, Loop
from flowsheets._specification import Specification

_NEAR_SETPOINT = 0.3  # g/m3
_TRACE = 1e-9  # of a population's typical size: what sewage and air always bring
_SEEDING_LAG = 0.1  # d


def _populations(equations: Equations) -> list[int]:
    """The states that are living things. A closed batch has only those that it is given, so none of them counts."""
    if equations.flowsheet.is_closed:
        return []
    living = set()
    for unit in equations.flowsheet.units.values():
        places = [(cell.state.params, cell.state.concentrations) for cell in unit.cells]
        places += [(film.water.params, point) for film in unit.films for point in film.points]
        living |= {id(place[name]) for params, place in places for name in params.matrix.populations if name in place}
    return [index for index in range(equations.system.states) if id(equations.compiled.unknowns[index]) in living]


def varied_members(specification: Specification, signals: Sequence[Signal]) -> list[dict[str, float]]:
    """For each path of each signal, the paths that it sets and their factors."""
    found: list[dict[str, float]] = []
    taken: dict[str, tuple[str, str]] = {}
    for signal in signals:
        for path in signal.paths:
            found.append(dict(specification.quantities[path].members or {path: 1.0}))
            for member in found[-1]:
                choice, quantity = specification.choices.get(member), specification.quantities[member]
                if (
                    specification.untied(member, signal.where) not in specification.choices
                    and quantity.variable is None
                ):
                    raise InputError(
                        f"{path} is a result, so it cannot be varied. {quantity.hint}".strip(), signal.where
                    )
                if choice and choice.sizing and member != choice.actuator:
                    raise InputError(
                        f"{path} only sizes the plant, so it cannot vary in a run. Vary the flow.", signal.where
                    )
                actuator = choice.actuator if choice else member
                if actuator in taken:
                    raise InputError(_varied_twice(actuator, taken[actuator], (signal.option, path)), signal.where)
                taken[actuator] = (signal.option, path)
    return found


def _varied_twice(actuator: str, *uses: tuple[str, str]) -> str:
    """Each use is an option and the path that it varies."""
    first, second = (f"by --{option}" + f" (as {path})" * (path != actuator) for option, path in uses)
    advice = "Leave one out"
    if len({option for option, _ in uses}) > 1:
        advice += ", or put its whole series in one table and give only that, with --influent FILE"
    return f"{actuator} is varied twice, {first} and {second}. {advice}."


class DynamicModel:
    """`system` is the plant in time. `origin` gives its (w, p) at the start from the (w, p) of the problem."""

    def __init__(
        self, problem: Problem, specification: Specification, signals: Sequence[Signal], w: Vector, p: Vector
    ) -> None:
        """(w, p) is the problem's steady state, or for a plant that has none any point with the right inputs."""
        self.problem, self.equations = problem, problem.equations
        equations, choices = problem.equations, specification.choices
        members = varied_members(specification, signals)
        varied = [member for each in members for member in each]
        in_force = {choices[path].actuator: path for path in sorted(specification.released)}
        in_force |= {choices[path].actuator: path for path in varied if path in choices}
        followed = [path for path in in_force.values() if path in choices[path].direct and not choices[path].sizing]
        held = [path for path in in_force.values() if path in choices[path].held]

        moved = [problem.freed((choices[path].actuator,)) for path in followed]
        self._direct = direct = Swap(equations.system, [equations.symbol(path) for path in followed], moved)
        plain = problem.point(w, p)
        targets = {path: self._own_value(specification, path) for path in followed + held}
        at_rest = problem.system.function(column([targets[path] for path in followed]))(w, p)
        loops = [self._loop(specification, path) for path in held]
        self._hold = hold = Hold(
            direct.system, loops, np.append(plain.w, direct.inputs(plain.p)), np.append(plain.p, at_rest)
        )

        slots = {path: len(plain.p) + number for number, path in enumerate(targets)}
        lines = new_symbols("line", 2 * len(members))
        places = [
            (slot, number, factor)
            for number, each in enumerate(members)
            for path, factor in each.items()
            for slot in (slots[path] if path in slots else equations.slot(path), problem.ties.setpoints.get(path))
            if slot is not None
        ]
        self._old = column([hold.system.p[slot] for slot, _, _ in places])
        self._new = column(
            [factor * lines[2 * n] + lines[2 * n + 1] * self._old[k] for k, (_, n, factor) in enumerate(places)]
        )
        if tied := [path for path in slots if path in problem.ties.values]:
            self._new = column([self._new, self.lift(column([problem.ties.values[path] for path in tied]))])
            self._old = column([self._old, *(hold.system.p[slots[path]] for path in tied)])
        self._refuse_moving_sizes(specification, varied)
        self.varying = list(range(hold.system.p.numel(), hold.system.p.numel() + lines.numel()))
        # A population at exactly zero would never come back, and one a rounding error below it would run away.
        self.populations = _populations(equations)
        residual, typical = as_symbol(self._varied(hold.system.residual)), hold.system.typical.copy()
        self.trace = _TRACE * typical[self.populations]
        for index, trace in zip(self.populations, self.trace, strict=True):
            residual[index] += greater(trace - hold.system.w[index], 0) / _SEEDING_LAG
        typical[self.populations] *= 1e-3  # so that the integrator still follows a trace
        self.system = replace(
            hold.system,
            p=column([hold.system.p, lines]),
            residual=residual,
            typical=typical,
            guards=self._varied(hold.system.guards),
        )
        # Each warning, and a margin in g/m3 that is negative where it applies.
        text = "{} is more than {:g} from its setpoint, by up to a further {{short}}."
        self.cautions = {
            Message(text, path, Amount(_NEAR_SETPOINT, G_PER_M3)): (
                self._margin(path, self._varied(hold.system.p[slots[path]]))
            )
            for path in held
            if self._is_oxygen(path)
        }
        self.origin = self._origin(list(targets.values()), len(members))
        self.notes = [Notice("run_assumption", text) for text in self._notes(specification, in_force, varied, plain.p)]
        # The inputs that slow loops remember are states, between the plant's own and its other unknowns.
        self.remembered = [
            choices[path].actuator for path in held if equations.slot(choices[path].actuator) in hold.remembered
        ]

    def _is_oxygen(self, path: str) -> bool:
        return self.equations.quantities[path].kind == "DO"

    def _refuse_moving_sizes(self, specification: Specification, varied: list[str]) -> None:
        """A tie holds at every instant, and a tank must not swell with its flow."""
        quantities, ties = specification.quantities, specification.ties
        moving = {path for path in varied if quantities[path].kind in FLOWS}
        for tie in ties if moving else ():
            follows = [
                x for x in tie.sources if x in moving or x in specification.choices and quantities[x].unit == "d"
            ]
            moving |= {tie.path} if follows else set()
            if follows and quantities[tie.path].unit in ("m3", "m2", "m"):
                raise InputError(
                    f"{tie.path} is a size, and is tied to {follows[0]}, which varies in this run. Give it a value or "
                    "an hrt, or tie it to another size.",
                    tie.where,
                )

    def _own_value(self, specification: Specification, path: str) -> Sym:
        problem = self.problem
        if path in problem.ties.values:
            return problem.lift(problem.ties.values[path])
        if path in specification.targets:
            return problem.system.p[next(iter(problem.slots(path)))]
        return problem.lift(self.equations.symbol(path))

    def _loop(self, specification: Specification, path: str) -> Loop:
        freed = self.problem.freed((specification.choices[path].actuator,))
        result = self._direct.lift(as_symbol(self.equations.symbol(path)))
        return setpoint_loop(result, freed, self._is_oxygen(path))

    def _margin(self, path: str, setpoint: Sym) -> Sym:
        miss = abs(self.lift(self.equations.symbol(path)) - setpoint)
        return choose(setpoint > 0, _NEAR_SETPOINT - miss, 0)

    def _varied(self, expression: Sym) -> Sym:
        return substitute(expression, self._old, self._new) if self._old.numel() else expression

    def lift(self, expression: Sym) -> Sym:
        """An expression of the plain plant's (w, p), in terms of `system`'s."""
        return self._varied(self._hold.lift(self._direct.lift(as_symbol(expression))))

    def _origin(self, targets: list[Sym], lines: int) -> tuple[Sym, Sym]:
        problem, equations = self.problem, self.equations
        plain, count = equations.system, equations.system.states
        p = problem.held.lift(problem.direct.lift(plain.p))
        states = [plain.w[index] for index in range(count)]
        places = {id(variable): index for index, variable in enumerate(equations.compiled.unknowns)}
        for unit in equations.flowsheet.units.values():
            for variable, value in unit.initial:
                states[places[id(variable)]] = equations.compiled.symbol(value)
        if (pace := equations.flowsheet.pace) is not None:
            p = as_symbol(p)
            p[equations.compiled.slot(pace)] = 1
        w = [
            *states,
            p[self._hold.remembered, 0],
            plain.w[count:, 0],
            *(p[each.slots[0]] for each in self._direct.freed),
        ]
        return column(w), column([p, *targets, *[0.0, 1.0] * lines])

    def _notes(self, specification: Specification, in_force: dict[str, str], varied: list[str], p: Vector) -> list[str]:
        choices, quantities = specification.choices, specification.quantities
        held = [path for path in in_force.values() if path in choices[path].held]
        notes = []
        if aerated := [path for path in held if self._is_oxygen(path)]:
            notes.append(
                f"{listed(aerated)}: kept at the setpoint by automatic control, with as much air as that takes. "
                "For a real blower's limits and lag, add a controller."
            )
        notes += [
            f"{path}: kept near its target by adjusting {choices[path].actuator} over days, as an operator would."
            for path in held
            if path not in aerated
        ]
        frozen = [path for paths in specification.freed.values() for path in paths]
        if any(quantities[path].kind in FLOWS for path in varied):
            frozen += [key for key, path in in_force.items() if choices[path].sizing and path != key]
        notes += [
            Message(
                "{} stays at {}, as found at steady state.", path, quantities[path].amount(p[self.equations.slot(path)])
            )
            for path in frozen
            if path not in varied
        ]
        notes += [
            f"{path} is not kept in this run, because {in_force[choices[path].actuator]} is varied."
            for path in sorted(specification.released)
            if in_force[choices[path].actuator] != path
        ]
        return notes
