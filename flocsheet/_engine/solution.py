"""A solved plant. Each value is worked out when it is read; later solves do not change it."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from itertools import product
from typing import Any

import pandas as pd

from flocsheet._core import Amount, Heading, InputError, Limit, Notice, Uom, as_written, match_name
from flocsheet._engine.cycle import cycle_table
from flocsheet._engine.equations import Equations, Point
from flocsheet._engine.second_state import describe_state
from flowsheets._specification import Specification


class Solution:
    def __init__(
        self, equations: Equations, specification: Specification, point: Point, limits: Sequence[Limit]
    ) -> None:
        self.equations, self.specification, self.point, self.limits = equations, specification, point, limits
        self.flowsheet, self.quantities = equations.flowsheet, equations.quantities

    def read(self, measures: Iterable[str]) -> dict[str, float]:
        """Paths or formulas, in their default units."""
        measures = list(measures)
        return dict(zip(measures, self.equations.read(measures, self.point).tolist(), strict=True))

    def evaluate(self, expressions: Sequence[Any]) -> list[float]:
        """Pyomo expressions that have no path."""
        equations = self.equations
        return equations.system.function(equations.compiled.symbols(expressions))(*self.point).tolist()

    @cached_property
    def values(self) -> dict[str, float]:
        return self.read(self.quantities)

    def amount(self, measure: str) -> Amount:
        value = self.values[measure] if measure in self.quantities else self.read([measure])[measure]
        return Amount(value, self.equations.uom(measure))

    @cached_property
    def warnings(self) -> list[Notice]:
        return [*self.specification.notes, *self.equations.warnings(self.point, self.specification.stated)]

    @cached_property
    def state(self) -> str:
        return describe_state(self.equations, self.point)

    def judged(self) -> list[tuple[Limit, float, bool]]:
        """Each of the plant's limits, with its value here and whether it is met."""
        values = self.read(limit.measure.text for limit in self.limits)
        pairs = ((limit, values[limit.measure.text]) for limit in as_written(self.limits))
        return [(limit, value, limit.excess(value) <= 0) for limit, value in pairs]

    def under(self, prefix: str) -> list[str]:
        """What follows `prefix.` in the paths that start so."""
        return [path[len(prefix) + 1 :] for path in self.quantities if path.startswith(f"{prefix}.")]

    def streams(self) -> pd.DataFrame:
        matrices = [kinetics.properties.matrix for kinetics in self.flowsheet.kinetics.values()]
        keys = [name for matrix in matrices for name in (*matrix.flowing, *matrix.composites)]
        return self._table(self.flowsheet.waters, ["flow", "temperature", *keys], "stream")

    def tanks(self) -> pd.DataFrame:
        cells = self.flowsheet.tanks
        matrices = {id(cell.unit.matrix): cell.unit.matrix for cell in cells.values()}.values()
        keys = [name for matrix in matrices for name in (*matrix.equilibria, *matrix.flowing, *matrix.composites)]
        return self._table(cells, ["volume", "kla", "air_flow", "DO", "OUR", *keys], "tank", self.flowsheet.liquor)

    def profile(self, unit: str) -> pd.DataFrame:
        films = {name: film for name, block in self.flowsheet.units.items() for film in block.films}
        cycling = self.flowsheet.cycling
        if not films and not cycling:
            raise InputError("this plant has no biofilm, so it has no depth profile.")
        unit = match_name(unit, [*films, *cycling], "unit with a profile" if cycling else "unit with a biofilm")
        if unit in cycling:
            return cycle_table(self.equations, self.point, unit)
        film = films[unit]
        rows = [f"{unit}.{film.prefix}point{number}" for number in range(1, len(film.points) + 1)]
        return self._table(rows, ["depth", *film.unit.matrix.flowing], "point")

    def _table(
        self, rows: Iterable[str], keys: list[str], label: str, water: Callable[[str], str] = str
    ) -> pd.DataFrame:
        """Each column is labelled with a `Heading`, and so has one unit, even for a dose's flow among the others."""
        owners, places = {row: (water(row), row) for row in rows}, {}
        for key, row in product(keys, owners):
            if found := [path for owner in owners[row] if (path := f"{owner}.{key}") in self.quantities]:
                places[found[0]] = (row, key)
        headings: dict[tuple[str, str], Heading] = {}
        columns: dict[Heading, dict[str, float]] = {}
        for path, value in self.read(places).items():
            (row, key), uom = places[path], self.quantities[path].uom
            heading = Heading(key, Uom(uom.symbol, "flow") if uom.kind == "dose_flow" else uom)
            columns.setdefault(headings.setdefault((key, uom.symbol), heading), {})[row] = value
        cells = [[column.get(row, math.nan) for column in columns.values()] for row in owners]
        return pd.DataFrame(cells, pd.Index(list(owners), name=label), list(columns) or None, float)
