"""A built plant, compiled: its equations, and the value of any path at a point."""

from collections.abc import Collection, Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from pyomo.common.gc_manager import PauseGC

from flocsheet._core import Notice, Uom, conversion, read_measure
from flocsheet.solver.compile import CompiledModel, Function, Sym, Vector, column, formula
from flocsheet.solver.steady import MeshError, SteadySolver
from flowsheets._flowsheet import Flowsheet
from unit_models._catalogue import Check


class Point(NamedTuple):
    """The unknowns and the inputs of the plain plant, in which every input is given."""

    w: Vector
    p: Vector


class Equations:
    def __init__(self, flowsheet: Flowsheet) -> None:
        self.flowsheet = flowsheet
        self.quantities = flowsheet.catalogue.quantities
        self.guards = [check for check in flowsheet.catalogue.checks if check.fatal]
        with PauseGC():
            self.compiled = CompiledModel(flowsheet.model, [check.margin() for check in self.guards])
        self.system = self.compiled.system
        self.steady = SteadySolver(self.system)
        self.defaults = self.compiled.parameter_values()
        self._reader = lru_cache(maxsize=4096)(self._compile_reader)
        self._slots: dict[str, int] = {}

    def symbol(self, path: str) -> Sym:
        """A path as an expression of the plain system's (w, p), in the model's unit."""
        return self.compiled.symbol(self.quantities[path].expression)

    def slot(self, path: str) -> int:
        """An input's place in p."""
        if path not in self._slots:
            self._slots[path] = self.compiled.slot(self.quantities[path].variable)
        return self._slots[path]

    def default(self, path: str) -> float:
        """An input's value as the plant was loaded, in the model's unit."""
        return self.defaults[self.slot(path)]

    def uom(self, measure: str) -> Uom:
        return (self.quantities.get(measure) or read_measure(self.quantities, measure)).uom

    def reading(self, measure: str) -> Sym:
        """A path or a formula of paths as such an expression, in its default unit."""
        tree = measure if measure in self.quantities else read_measure(self.quantities, measure).tree
        return formula(tree, lambda path: self.quantities[path].to_shown(self.symbol(path)))

    def _compile_reader(self, measures: tuple[str, ...]) -> tuple[Function, Vector, Vector]:
        if not all(each in self.quantities for each in measures):
            return self.system.function(column(list(map(self.reading, measures)))), np.ones(1), np.zeros(1)
        # Thousands of paths are converted much sooner as numbers than as expressions.
        quantities = [self.quantities[path] for path in measures]
        function = self.system.function(self.compiled.symbols(each.expression for each in quantities))
        factors, offsets = np.array([conversion(each.unit, each.shown) for each in quantities]).reshape(-1, 2).T
        return function, factors, offsets

    def read(self, measures: Sequence[str], point: Point) -> Vector:
        """The values of paths or formulas, in their default units."""
        function, factors, offsets = self._reader(tuple(measures))
        return function(*point) * factors + offsets

    def value(self, path: str, point: Point) -> float:
        """The same for one path, in half the time."""
        function, factors, offsets = self._reader((path,))
        return function(*point).item() * factors.item() + offsets.item()

    @cached_property
    def _cautions(self) -> tuple[list[Check], Function]:
        checks = [check for check in self.flowsheet.catalogue.checks if not check.fatal]
        with PauseGC():
            return checks, self.system.function(self.compiled.symbols(check.margin() for check in checks))

    @cached_property
    def _meshes(self) -> dict[Check, tuple[float, MeshError]]:
        meshes = {check: check.mesh for check in self.flowsheet.catalogue.checks if check.mesh}
        return {
            check: (mesh.tolerance, MeshError(self.compiled, mesh.stretches, mesh.judged))
            for check, mesh in meshes.items()
        }

    def warnings(self, point: Point, given: Collection[str] | None = None) -> dict[Notice, Check]:
        """The warnings at a point, with their checks. `given` holds the paths that the user has set."""
        checks, margins = self._cautions
        pairs = list(zip(checks, margins(*point), strict=True))
        for check, (tolerance, estimate) in self._meshes.items():
            if (error := estimate(*point)) > tolerance:
                pairs.append((check, -100 * min(error, 1.0)))
        # The tanks of a train may all have the same to say.
        return {check.worded(margin): check for check, margin in pairs if margin < 0 and check.applies(given)}

    def name_of(self, index: int) -> str:
        """The path of an unknown, or failing that its name in the Pyomo model."""
        variable = self.compiled.unknowns[index]
        paths = (path for path, quantity in self.quantities.items() if quantity.expression is variable)
        return next(paths, variable.name.removeprefix("fs."))
