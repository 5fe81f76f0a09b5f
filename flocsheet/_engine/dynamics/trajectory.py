"""A plant set up for a run: where it starts, and why it stops if it does."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from flocsheet._core import InputError, Message, SolveError, listed
from flocsheet._engine.dynamics.model import DynamicModel
from flocsheet._engine.dynamics.signals import Signal, legs
from flocsheet._engine.dynamics.state import SavedState, content_names, state_at, unknown_names
from flocsheet._engine.model import PlantModel
from flocsheet.solver.compile import Vector, as_symbol, is_same
from flocsheet.solver.dynamic import Integrator, Stalled, Track
from flocsheet.solver.steady import consistent
from flowsheets._specification import Setting, Specification

ROUNDING = 1e-6  # a margin may be this far below zero by the integrator's error


@dataclass
class RunPlan:
    """What varies through a run, and where it starts."""

    signals: list[Signal]
    start: SavedState | None
    initial: list[Setting]
    tolerance: float


class Trajectory:
    def __init__(self, model: PlantModel, specification: Specification, plan: RunPlan) -> None:
        model.flowsheet.refuse_cycles()
        self.plan, self.equations = plan, model.equations
        self.problem = problem = model.problem(specification)
        self._names = unknown_names(self.equations)
        self._saved = {} if plan.start is None else plan.start.others | self._checked(plan.start)
        # Whether the run needs the steady state: to start from, or for what it finds.
        self.needs_steady = not self.equations.flowsheet.is_closed and (
            plan.start is None
            or bool(problem.structure.held)
            or any(name not in self._saved for name in self._names[: problem.system.states])
        )
        self.inputs = problem.parameters(specification)
        problem.choose(self.inputs, [path for signal in plan.signals for path in signal.paths])
        self.root = self.anchor(self.inputs)
        self.dynamic = dynamic = DynamicModel(problem, specification, plan.signals, self.root, self.inputs)
        count = self.equations.system.states
        self._names[count:count] = dynamic.remembered
        self.given = {index: self._saved[name] for index, name in enumerate(self._names) if name in self._saved}
        self.given |= {self._state_index(setting): setting.value for setting in plan.initial}
        self._origin = [problem.system.function(part) for part in dynamic.origin]

    def _checked(self, state: SavedState) -> dict[str, float]:
        own = content_names(self.equations)
        for names, fault in (
            ([name for name in own if name not in state.contents], "lacks {}"),
            (sorted(state.contents.keys() - own), "holds {}, which this plant does not"),
        ):
            if names:
                raise InputError(
                    f"the state to start from {fault.format(listed(names, 3))}. It must come from a plant with the "
                    "same units and components.",
                    state.source,
                )
        lower = dict(zip(self._names, self.equations.system.lower, strict=True))
        if impossible := [name for name in own if state.contents[name] < lower[name]]:
            raise InputError(f"in the state to start from, {listed(impossible, 3)} is impossibly low.", state.source)
        return state.contents

    def _state_index(self, setting: Setting) -> int:
        system, symbol = self.equations.system, as_symbol(self.equations.symbol(setting.path))
        index = next((index for index in range(system.states) if is_same(system.w[index], symbol)), None)
        if index is None:
            raise InputError(
                f"initial: {setting.path} is not something that the plant holds. Name a component in one tank.",
                setting.where,
            )
        if setting.value < system.lower[index]:
            raise InputError(f"initial: {setting.path} cannot be that low.", setting.where)
        return index

    def anchor(self, inputs: Vector) -> Vector:
        """The problem's steady state; where none is needed, a point at which its ratios and sizes are right."""
        system = self.problem.system
        if self.needs_steady:
            return self.problem.solve(inputs)
        w = system.start.copy()
        for index, name in enumerate(unknown_names(self.equations)):
            w[index] = self._saved.get(name, w[index])
        found = consistent(system, w, inputs)
        return w if found is None else found

    def start(self, root: Vector, inputs: Vector) -> tuple[Vector, Vector]:
        """The dynamic's (w, p) at time zero."""
        w, p = (part(root, inputs) for part in self._origin)
        w[list(self.given)] = list(self.given.values())
        return w, p

    def state(self, w: Vector) -> SavedState:
        return state_at(self.equations, w, self._names)

    def follow(self, integrator: Integrator, w: Vector, p: Vector, grid: Vector) -> Iterator[Track]:
        """The run, leg by leg. If it cannot go on, the part that is sound comes before the SolveError."""
        system, populations = integrator.system, self.dynamic.populations
        watched = np.array([not guard.at_rest for guard in self.equations.guards], dtype=bool)
        try:
            for track in integrator.follow(w, p, legs(grid, self.plan.signals)):
                # What is used up can end a rounding error below zero.
                track = track._replace(w=np.clip(track.w, system.lower, system.upper))
                living = track.w[:, populations]
                track.w[:, populations] = np.where(living < 2 * self.dynamic.trace, 0, living)
                margins = np.array([system.margins(*row) for row in zip(track.w, track.p, strict=True)])
                if len(broken := np.argwhere((margins < -ROUNDING) & watched)):
                    row, guard = broken[0]
                    if row:
                        yield Track(*(part[:row] for part in track))
                    reason = self.equations.guards[guard].worded(margins[row, guard])
                    raise SolveError(Message("the simulation stopped at day {:.6g}: {}", track.times[row], reason))
                yield track
        except Stalled as failure:
            names = [self._names[index] for index in failure.moving if index < self.dynamic.system.states]
            place = f"{listed(names)} changed too fast to follow" if names else "its equations had no solution"
            raise SolveError(
                f"the simulation failed at day {failure.time:.6g}, where {place}. Check that the inputs around that "
                "time are of a realistic size, and that water still flows through every unit."
            ) from None
