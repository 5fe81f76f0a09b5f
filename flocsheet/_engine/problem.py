"""One way of posing a plant (which results have targets, which inputs are found), ready to solve at any values."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from flocsheet._core import InputError, Message, SolveError, concerning, listed
from flocsheet._engine.equations import Equations, Point
from flocsheet._engine.refusal import at_peak, made_of
from flocsheet._engine.setpoints import OxygenSolver
from flocsheet._engine.tied_targets import TiedTargets
from flocsheet.solver import _failures as failures
from flocsheet.solver.compile import Freed, Swap, Sym, Vector, column, least
from flocsheet.solver.steady import Secant, SteadySolver, TargetSolver, expect_more_proofs
from flowsheets._specification import Specification

# Where a plant may have another answer than the last one leads to, a warm start is trusted only this close
# (relatively, in every input) to where it was last solved cold. A design target can be met by two sizes, and a
# state with a population washed out can be stable where a seeded plant would thrive (a soured digester).
_TRUSTED_IN_DESIGN, _TRUSTED_IN_WASHOUT = 0.15, 1e-3
_NEAR_CEILING = 0.9  # a search slows as it nears a bound, and stops short of it


class Structure(NamedTuple):
    direct: tuple[str, ...]  # targets that their actuators meet at every instant
    held: tuple[str, ...]  # targets that depend on the state
    freed: tuple[tuple[str, ...], ...]  # the inputs found for those; each tuple is one unknown
    designed: bool  # whether some target is not a setpoint with its own actuator


def structure_of(specification: Specification) -> Structure:
    choices, released = specification.choices, sorted(specification.released)
    direct = tuple(path for path in released if path in choices[path].direct or choices[path].switch is not None)
    setpoints = [path for path in released if path not in direct]
    asked = sorted(path for path in specification.targets if path not in specification.released)
    freed = [(choices[path].actuator,) for path in setpoints] + sorted(specification.freed.values())
    return Structure(direct, (*setpoints, *asked), tuple(freed), bool(asked))


class Problem:
    """Three systems, each a swap of the one before: the plain plant, the one that is marched (with ratios and
    air flows in force), and `system`, with every target. Its p is the plain p and then the targets.
    """

    def __init__(self, equations: Equations, specification: Specification) -> None:
        self.equations = equations
        self.structure = direct, held, freed, _ = structure_of(specification)
        self._choices = specification.choices
        self.ties = TiedTargets(equations, specification)
        actuators = [self.freed((self._choices[path].actuator,)) for path in direct]
        self.direct = Swap(equations.system, [self.ties.result(path) for path in direct], actuators)
        results = [self.direct.lift(self.ties.result(path)) for path in held]
        responses = list(map(self._response, held, freed))
        self.held = Swap(self.direct.system, results, list(map(self._found, freed, responses)))
        self.system = self.held.system
        if (direct or held) and not self.system.is_determined():
            moved = [path for paths in freed for path in paths] or [self._choices[path].actuator for path in direct]
            message = (
                f"{listed(held or direct)} cannot be set by changing {listed(moved)}: some of these results do not "
                "depend on any of these inputs, or two are decided by the same one. Free other inputs."
            )
            raise concerning(InputError(message), *(held or direct), *moved)
        self.plain = SteadySolver(self.direct.system) if direct else equations.steady
        self.solver = self._target_solver(results, sum(path in specification.released for path in held))
        self._target_slots = {path: len(equations.defaults) + n for n, path in enumerate(direct + held)}
        switched = [choice for choice in self._choices.values() if choice.switch is not None]
        self._switches = {equations.compiled.slot(choice.switch): choice.held for choice in switched}
        guessed = [path for paths in freed for path in paths if path in self._choices and self._choices[path].guess]
        guesses = [self._choices[path].guess for path in guessed]
        self._guessed = [equations.slot(path) for path in guessed], guessed
        self._guess = equations.system.function(equations.compiled.symbols(guess() for guess in guesses if guess))
        # At a flow of one, which is where it starts, each load is a strength.
        self._loads = [load for path in direct if self._choices[path].carried for load in self._choices[path].direct]
        self._strengths = self.direct.system.function(
            self.direct.lift(column(list(map(equations.symbol, self._loads))))
        )
        self._assumed = {path for path, each in equations.quantities.items() if each.chosen is not None}
        self._last: tuple[Vector, Vector] | None = None  # the last root, and p at the last cold solve
        self._secant = Secant(self.solver.system)

    def _target_solver(self, results: list[Sym], setpoints: int) -> TargetSolver:
        is_oxygen = [self.equations.quantities[path].kind == "DO" for path in self.structure.held]
        if any(is_oxygen) and not self.structure.designed:
            return OxygenSolver(self.plain, self.held, is_oxygen)
        if setpoints in (0, len(results)):
            return TargetSolver(self.plain, self.held)
        # The plant keeps its setpoints while the design is sought. The two swaps order w and p as the one does.
        inner = Swap(self.direct.system, results[:setpoints], self.held.freed[:setpoints])
        freed = [
            each if each.ceiling is None else replace(each, ceiling=inner.lift(each.ceiling))
            for each in self.held.freed[setpoints:]
        ]
        outer = Swap(inner.system, [inner.lift(result) for result in results[setpoints:]], freed)
        return TargetSolver(TargetSolver(self.plain, inner), outer)

    def _response(self, target: str, paths: tuple[str, ...]) -> int:
        """That of a setpoint to its own actuator, even where the two are posed as a design."""
        choice, quantities = self._choices.get(paths[0]), self.equations.quantities
        is_own = choice and len(paths) == 1 and any(quantities[each] is quantities[target] for each in choice.held)
        return choice.response if choice and is_own else 0

    def freed(self, paths: tuple[str, ...]) -> Freed:
        return Freed(tuple(map(self.equations.slot, paths)), *self.equations.quantities[paths[0]].span)

    def _found(self, paths: tuple[str, ...], response: int) -> Freed:
        """An input that is found for a setpoint or a design target, and so must keep to a real size."""
        equations, freed = self.equations, replace(self.freed(paths), response=response)
        own = [equations.quantities[path] for path in paths]
        if ceilings := [each.ceiling() for each in own if each.ceiling]:
            return replace(freed, ceiling=self.direct.lift(least(equations.compiled.symbols(ceilings))))
        # A start of zero says nothing of its size. The plant's other inputs in the same unit do.
        alike = [
            each for each in equations.quantities.values() if each.variable is not None and each.unit == own[0].unit
        ]
        return replace(freed, size=max(1.0, *(equations.defaults[equations.compiled.slot(q.variable)] for q in alike)))

    def parameters(self, specification: Specification) -> Vector:
        """p for a specification of this structure."""
        p = np.concatenate((self.equations.defaults, [specification.targets[path] for path in self._target_slots]))
        for path, value in specification.inputs.items():
            p[self.equations.slot(path)] = value
        for path, slot in self.ties.setpoints.items():
            p[slot] = specification.targets[path]
        self.choose(p, [*specification.inputs, *(path for paths in self.structure.freed for path in paths)])
        wanted = {*specification.targets, *specification.freed}
        for slot, paths in self._switches.items():
            p[slot] = not wanted.isdisjoint(paths)
        if self._guessed[0]:
            guesses = self._guess(self.equations.system.start, p[: len(self.equations.defaults)])
            for slot, path, guess in zip(*self._guessed, guesses, strict=True):
                p[slot] = specification.inputs.get(path) or guess
        if self._loads:
            self._refuse_empty_loads(p)
        return p

    def choose(self, p: Vector, paths: list[str]) -> None:
        """Mark these inputs in p as the user's own, where they would otherwise be only assumed."""
        for path in self._assumed.intersection(paths):
            p[self.equations.compiled.slot(self.equations.quantities[path].chosen)] = 1.0

    def _refuse_empty_loads(self, p: Vector) -> None:
        """Refuse a load that no flow can give, since what flows has no strength of that kind."""
        system = self.direct.system
        strengths = dict(zip(self._loads, self._strengths(system.start, p[: system.p.numel()]), strict=True))
        for path in self.structure.direct:
            if strengths.get(path) == 0:
                choice = self._choices[path]
                others = [choice.actuator, *(other for other in choice.direct if strengths.get(other))]
                message = (
                    f"{path} cannot be met by any flow: it is the {self.equations.quantities[path].doc}, and "
                    f"{path.rpartition('.')[0]} has no strength of that kind. Give it one, or give "
                    f"{' or '.join(others)} instead."
                )
                raise concerning(InputError(message), path)

    def slots(self, path: str) -> dict[int, float]:
        """The places in p that a given path sets, each to the path's value (in the model's unit) times a factor."""
        members = self.equations.quantities[path].members or {path: 1.0}
        return {
            self._target_slots[member] if member in self._target_slots else self.equations.slot(member): share
            for member, share in members.items()
        } | {self.ties.setpoints[member]: share for member, share in members.items() if member in self.ties.setpoints}

    def lift(self, expression: Sym) -> Sym:
        """An expression of the plain plant's (w, p), in terms of `system`'s."""
        return self.held.lift(self.direct.lift(expression))

    def point(self, w: Vector, p: Vector) -> Point:
        return Point(*self.direct.lower(*self.held.lower(w, p)))

    def solve(self, p: Vector, cold: bool = False) -> Vector:
        """The stable root of `system`. It starts from the last one where that is safe, unless `cold`."""
        if self.equations.flowsheet.is_closed:
            raise InputError("a closed batch has no steady state. Follow it in time with `flocsheet simulate`.")
        if not cold and self._last is not None and self._may_start_from(*self._last, p):
            expect_more_proofs(self.plain.system)
            root = self.solver.warm(self._last[0], p, secant=self._secant)
            if root is not None and self._may_start_from(root, self._last[1], p):
                self._last = (root, self._last[1])
                return root
        with self._explained(p):
            root = self.solver.cold(p)
        self._last = (root, p.copy())
        return root

    def _may_start_from(self, w: Vector, anchor: Vector, p: Vector) -> bool:
        def within(share: float) -> bool:
            return bool(np.all(np.abs(p - anchor) <= share * np.abs(anchor)))

        if self.structure.designed and not within(_TRUSTED_IN_DESIGN):
            return False
        if not np.count_nonzero(self.system.extinct(w)) or within(_TRUSTED_IN_WASHOUT):
            return True
        if any(each.properties.parameter_set.may_wash_out for each in self.equations.flowsheet.kinetics.values()):
            return False  # such a washout gives no warning
        return not any(warning.kind == "washout" for warning in self.equations.warnings(self.point(w, p)))

    @contextmanager
    def _explained(self, p: Vector) -> Iterator[None]:
        """Put the solver's failures into plant language."""
        try:
            yield
        except failures.Forbidden as failure:
            guard, kind = self.equations.guards[failure.index], InputError if failure.early else SolveError
            raise concerning(kind(Message("{}", guard.worded(failure.margin))), guard.owner) from None
        except failures.Unstable:
            raise SolveError(
                "this plant has no stable steady state: the one that solves its equations is left after the least "
                "disturbance, so the plant oscillates. Change its load, its flows or its kinetics."
            ) from None
        except failures.Unsettled as failure:
            if failure.oscillates:
                raise SolveError(
                    "no steady state was found: at these inputs the plant oscillates. Change its aeration, its load "
                    "or its kinetics. If a tank is given its air, try giving its DO instead."
                ) from None
            names = [self.equations.name_of(index) for index in failure.moving if index < self.equations.system.size]
            message = (
                f"no steady state was found{': ' + listed(names) + ' kept changing' if names else ''}. Check that "
                "solids have a way out of the plant, that every tank has a flow through it, and that the inputs "
                "are of a realistic size."
            )
            raise concerning(SolveError(message), *names) from None
        except failures.Unreachable as failure:
            freed = (path for paths in self.structure.freed for path in paths)
            raise concerning(SolveError(self._nearest(failure, p)), *self._missed(failure, p), *freed) from None

    def _nearest(self, failure: failures.Unreachable, p: Vector) -> str:
        quantities, size = self.equations.quantities, self.direct.system.size
        last = len(failure.w) - size
        places = range(last - len(failure.reached), last)
        missed, reached, inputs, reasons, met = [], [], [], list[str](), set()
        starts = self.held.inputs(p)
        w, ceilings = np.append(failure.w, starts[last:]), self.solver.ceilings
        point, worst = self.point(w, p), self._missed(failure, p)
        for place, value in zip(places, failure.reached, strict=True):
            path = self.structure.held[place]
            shift = self.ties.shift(path, point)
            value, wanted = value - shift, p[self._target_slots[path]] - shift
            if path in worst:
                missed.append(self._at((path,), wanted))
                reached.append(self._at((path,), value))
            elif not self.structure.designed or self.held.freed[place].response:
                met.add(place)  # a setpoint that is met needs no mention
        mosts = dict(zip(ceilings, self.solver.system.function(column(list(ceilings.values())))(w, p), strict=True))
        for place in [each for each in places if each not in met] or places:
            paths, value, freed = self.structure.freed[place], w[size + place], self.held.freed[place]
            name, scale, most = listed(paths), abs(starts[place]) or 1.0, mosts.get(size + place, np.inf)
            if failure.peaked is not None and place == places[failure.peaked]:
                reasons.append(at_peak(self.structure.held[place], name))
            elif ends := [end for end in (freed.lower, freed.upper) if abs(value - end) < 1e-3 * scale]:
                value = round(ends[0], 9)
                reasons.append(f"{name} is at the end of its range")
            elif freed.ceiling is not None and value > _NEAR_CEILING * most:
                reasons.append(
                    Message("{} cannot be above {} in a real plant", name, quantities[paths[0]].amount(most))
                )
            elif freed.ceiling is None and value > 0.5 * most:
                far = f"{value / scale:.0f} times" if starts[place] else "far above"
                reasons.append(f"{name} is already {far} its starting value (give it a larger one to search further)")
            inputs.append(self._at(paths, value))
        reason = listed(reasons, 4) or self._beyond(failure, places, p)
        return Message(
            "{} cannot be reached. The nearest that the plant gets is {}, with {}. What limits it: {}. "
            "Relax the target, or free another input.{}",
            *(listed(each, 4) for each in (missed, reached, inputs)),
            reason,
            self._circumstances(point, worst),
        )

    def _at(self, paths: tuple[str, ...], value: float) -> str:
        return Message("{} = {}", listed(paths), self.equations.quantities[paths[0]].amount(value))

    def _missed(self, failure: failures.Unreachable, p: Vector) -> list[str]:
        """The targets that are missed by more than 1 %, or else the one that is missed by most."""
        last = len(failure.w) - self.direct.system.size
        paths = self.structure.held[last - len(failure.reached) : last]
        wanted = p[[self._target_slots[path] for path in paths]]
        misses = np.nan_to_num(np.abs(failure.reached - wanted) / (np.abs(wanted) + 1e-6), nan=np.inf)
        return [path for path, miss in zip(paths, misses, strict=True) if miss >= min(1e-2, misses.max())]

    def _beyond(self, failure: failures.Unreachable, places: range, p: Vector) -> str:
        """What stops a search that is at the end of no range."""
        if failure.beyond is not None:
            return Message("just beyond that, {}", self._gist(failure.beyond, p))
        reason = "a further change, up or down, brings it no nearer"
        if failure.further is None:
            return reason
        values, why = failure.further
        freed = zip((self.structure.freed[place] for place in places), values, strict=True)
        inputs = [self._at(paths, value) for paths, value in freed]
        return Message("{}; and with {}, {}", reason, listed(inputs, 4), self._gist(why, p))

    def _gist(self, failure: failures.Failure, p: Vector) -> str:
        """Why a try had no answer."""
        if isinstance(failure, failures.Forbidden):
            return self.equations.guards[failure.index].gist(failure.margin)
        if isinstance(failure, failures.Unreachable):
            why = ", however little is wasted, as solids leave with the effluent" * (failure.peaked is not None)
            return f"{listed(self._missed(failure, p), 4)} cannot be kept{why}"
        return "no steady state is found"

    def _circumstances(self, point: Point, missed: list[str]) -> str:
        """What else is amiss at the nearest point. It is often the real cause."""
        remarks = [*made_of(self.equations, missed[0], point), *list(self.equations.warnings(point))[:3]]
        return Message("\n At that point: {}" * len(remarks), *remarks)
