"""What is said of a steady state."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from flocsheet._core import Phrase, joined
from flocsheet._engine import Solution, found_paths, key_measures, main_results, named, plant_figures
from flocsheet._output import Table, Text
from flocsheet._output.plant import PlantDocument, paths_table, row_of, tank_tables
from unit_models._unit import Role

_STANDING = {
    ("<=", True): "within the limit",
    ("<=", False): "ABOVE the limit",
    (">=", True): "above the floor",
    (">=", False): "BELOW the floor",
    ("==", True): "at the required value",
    ("==", False): "OFF the required value",
}


class SteadyDocument(PlantDocument):
    KIND = "Steady state"
    solution: Solution

    def data(self) -> dict[str, Any]:
        return {"state": self.solution.state}

    def main_table(self) -> pd.DataFrame:
        return row_of(self.solution)

    def summary(self) -> Iterator[Text | Table]:
        """With what a process engineer looks for first at the top."""
        solution = self.solution
        yield Phrase("{}: solved, {}.", self.name(), solution.state)
        if "basis" in self.model.sections:
            yield f"On the {self.about()['basis']}."
        yield self._paths("Found", found_paths(solution))
        yield self._effluent()
        yield from tank_tables(solution)
        yield from (self._paths(title, paths) for title, paths in main_results(solution).items())
        yield self._paths("Plant", plant_figures(solution))
        closures = [(name, solution.values[f"plant.closure.{name}"]) for name in solution.under("plant.closure")]
        yield Table.of("Closure (in less out, over the throughput)", ["", ""], closures)

    def _paths(self, title: str, paths: list[str]) -> Table:
        return Table(title, paths_table(title, self.solution, paths).frame.set_axis([""] * 4, axis="columns"))

    def _effluent(self) -> Table:
        solution = self.solution
        outfalls = named(solution.flowsheet, Role.EFFLUENT)
        standing: dict[str, list[Text]] = {
            f"{name}.{key}": [] for name in outfalls for key in ("flow", *key_measures(solution, name))
        }
        for limit, _, met in solution.judged():
            words = Phrase("{} of {.value:g}", _STANDING[limit.sense, met], limit.amount)
            standing.setdefault(limit.measure.text, []).append(words)
        amounts = {path: solution.amount(path) for path in standing}
        rows = [(path, amount, amount.uom, joined(standing[path])) for path, amount in amounts.items()]
        return Table.of("Effluent", [""] * 4, rows)
