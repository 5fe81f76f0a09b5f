"""Each row of the data as a steady state of its own."""

import copy
from collections.abc import Mapping, Sequence

import numpy as np

from flocsheet._core import FlocsheetError, InputError, Message, Notice, OverSpecified, SolveError, conversion, listed
from flocsheet._engine import PlantModel, Problem, Vector
from flocsheet._studies.fit.data import Data
from flocsheet._studies.fit.parameters import Fitted
from flocsheet.solver.compile import column
from flocsheet.solver.steady import Derivatives
from flowsheets._specification import Specification
from unit_models._catalogue import Check

MAX_POINTS = 50_000


class _Placing:
    """Where the constants go in a problem's p."""

    def __init__(self, problem: Problem, parameters: Sequence[Fitted]) -> None:
        quantities = problem.equations.quantities
        self._slots = [problem.slots(each.path) for each in parameters]
        self._to_model = [conversion(each.unit, quantities[each.path].unit) for each in parameters]
        self.directions = [
            {slot: share * factor for slot, share in slots.items()}
            for slots, (factor, _) in zip(self._slots, self._to_model, strict=True)
        ]

    def place(self, p: Vector, constants: Vector) -> Vector:
        p = p.copy()
        for slots, (factor, offset), value in zip(self._slots, self._to_model, constants, strict=True):
            p[list(slots)] = np.array(list(slots.values())) * (value * factor + offset)
        return p


class SteadyRows:
    in_time = False

    def __init__(
        self, model: PlantModel, changes: Mapping[str, float], free: list[str], data: Data, parameters: Sequence[Fitted]
    ) -> None:
        self._data = data
        inputs = np.column_stack([np.zeros(len(data.rows)), *data.inputs.values()])
        # Replicates share one solve.
        _, self._firsts, self._point_of = np.unique(inputs, axis=0, return_index=True, return_inverse=True)
        if len(self._firsts) > MAX_POINTS:
            raise InputError(
                f"has {len(self._firsts):,} operating points, past the limit of {MAX_POINTS:,}. Average them, or "
                "fit them as a time series.",
                data.table.source,
            )
        starts = {each.path: each.start for each in parameters}
        posed = [self._posed(model.specification, {**changes, **starts}, free, row) for row in self._firsts]
        self._problem = problem = model.problem(posed[0])
        self._stated = posed[0].stated
        self._given = [problem.parameters(each) for each in posed]
        self._placing = _Placing(problem, parameters)
        outputs = problem.lift(column(list(map(model.equations.reading, data.measured))))
        self._derivatives = Derivatives(problem.system, outputs, self._placing.directions)
        self._solvers: list[Problem] = []  # one for each point, to remember its last root
        self._roots: list[tuple[Vector, Vector]] = []

    def _posed(self, base: Specification, changes: dict[str, float], free: list[str], row: int) -> Specification:
        try:
            return base.changed(
                changes | {path: float(values[row]) for path, values in self._data.inputs.items()}, free
            )
        except InputError as error:
            hint = " If a column was measured and not set, name it with --measured." * isinstance(error, OverSpecified)
            raise InputError(Message("{}{}", error, hint), self._data.where(row)) from None

    def predict(self, constants: Vector) -> Vector:
        self._roots = []
        for index, given in enumerate(self._given):
            if index == len(self._solvers):
                self._solvers.append(copy.copy(self._solvers[-1] if index else self._problem))
            p = self._placing.place(given, constants)
            try:
                self._roots.append((self._solvers[index].solve(p), p))
            except FlocsheetError as error:
                where = self._data.where(self._firsts[index])
                kind = InputError if isinstance(error, InputError) else SolveError
                raise kind(Message("{}: {}", where, error)) from None
        return np.array([self._derivatives.values(*root) for root in self._roots])[self._point_of]

    def slopes(self) -> Vector:
        slopes = np.zeros((len(self._roots), len(self._data.measured), len(self._placing.directions)))
        for index, root in enumerate(self._roots):
            try:
                slopes[index] = self._derivatives(*root)
            except RuntimeError:
                continue  # on the very edge of washout there is no slope, and the other rows steer
        return slopes[self._point_of]

    def washed_out(self) -> int:
        return sum(warning.kind == "washout" for warnings in self._by_row() for warning in warnings)

    def warnings(self) -> list[Notice]:
        """Each once, as in the first row that has it."""
        rows: dict[str, tuple[Notice, list[str]]] = {}
        for line, warnings in zip(self._data.table.lines[self._data.rows], self._by_row(), strict=True):
            for warning, check in warnings.items():
                rows.setdefault(check.message, (warning, []))[1].append(str(line))
        return [warning.after(f"as fitted, in row(s) {listed(lines, 6)}") for warning, lines in rows.values()]

    def _by_row(self) -> list[dict[Notice, Check]]:
        found = [self._problem.equations.warnings(self._problem.point(*root), self._stated) for root in self._roots]
        return [found[index] for index in self._point_of]
