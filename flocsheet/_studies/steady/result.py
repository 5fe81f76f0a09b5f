"""A steady state, as users have it."""

import os
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from flocsheet._core import (
    InputError,
    Notice,
    check_writable,
    convert,
    is_unit,
    match_name,
    read_measure,
    unit_system,
    write_text,
)
from flocsheet._engine import PlantModel, Solution
from flocsheet._output import headed
from flocsheet._studies.answer import Answer


class SteadyRun(NamedTuple):
    model: PlantModel
    solution: Solution


class Result(Answer):
    """A stable steady state, from `Plant.solve`. Later solves do not change it."""

    _run: SteadyRun

    def __repr__(self) -> str:
        return f"<Result of {self._run.model.name}: solved, {len(self.warnings)} warning(s)>"

    @property
    def _solution(self) -> Solution:
        return self._run.solution

    def value(self, path: str, unit: str | None = None) -> float:
        """The value of a path, or of a formula of paths, in `unit` or else in its default unit."""
        solution, path = self._solution, str(path)
        if unit is None and path in solution.quantities:
            return solution.equations.value(path, solution.point)
        path, _, uom = read_measure(solution.quantities, path)
        value = solution.read([path])[path]
        try:
            return value if unit is None else float(convert(value, uom.symbol, unit))
        except InputError as error:
            reason = "" if is_unit(unit) or unit in ("", "-") else f" {error}".rstrip(".") + "."
            raise InputError(f"{path} is in {uom}, so it cannot be given in {unit!r}.{reason}") from None

    def unit(self, path: str) -> str:
        """A path's default unit; "-" if it has none."""
        return self._solution.equations.uom(str(path)).symbol

    @property
    def values(self) -> dict[str, float]:
        """Every value by its path, in default units."""
        return self._solution.values

    @property
    def units(self) -> dict[str, str]:
        """The default unit of every path."""
        return {path: quantity.shown for path, quantity in self._solution.quantities.items()}

    @property
    def warnings(self) -> list[Notice]:
        """What an engineer should know about this answer, such as a washout. Each is text, and has a `kind`."""
        return self._solution.warnings

    @property
    def state(self) -> str:
        """Which stable state this is, and whether a barely seeded plant has another. It takes a second solve."""
        return str(self._solution.state)

    def closure(self, quantity: str) -> float:
        """What enters less what leaves, as a fraction of the throughput, for "water", "COD", "N" and the like."""
        return self.value(f"plant.closure.{match_name(quantity, self._solution.under('plant.closure'), 'balance')}")

    @property
    def streams(self) -> pd.DataFrame:
        """A row for each tank, outlet and named stream, with its flow, components and composites."""
        return headed(self._solution.streams())

    @property
    def tanks(self) -> pd.DataFrame:
        """The profile through the reactors: a row for each tank, with its size, aeration and contents."""
        return headed(self._solution.tanks())

    def profile(self, unit: str) -> pd.DataFrame:
        """A row for each point of a unit's biofilm, from the surface to the support; or of an SBR's cycle, in time."""
        return headed(self._solution.profile(unit))

    @property
    def limits(self) -> pd.DataFrame:
        """For each of the plant's limits: `value`, `limit`, `unit` and `met`; and `sense`, if any is a floor."""
        rows = [
            (limit.measure.text, value, limit.value, limit.measure.uom.symbol, met, limit.sense)
            for limit, value, met in self._solution.judged()
        ]
        table = pd.DataFrame(rows, columns=["path", "value", "limit", "unit", "met", "sense"]).set_index("path")
        return table if set(table["sense"]) - {"<="} else table.drop(columns="sense")

    def draw(self, path: str | os.PathLike[str], *, units: str = "si") -> None:
        """Write the flowsheet, with its flows and key concentrations, as an SVG file."""
        check_writable(Path(path), [".svg"], "a drawing")
        write_text(Path(path), self._document().drawing(unit_system(units)))
