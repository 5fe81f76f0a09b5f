"""A loaded plant, as every study takes it."""

from collections.abc import Mapping
from copy import copy
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from flocsheet._core import (
    Limit,
    Message,
    Node,
    SolveError,
    concerning,
    concerns_of,
    joined,
    one_to_a_side,
    read_limits,
)
from flocsheet._engine.equations import Equations, Point
from flocsheet._engine.problem import Problem, Structure, structure_of
from flocsheet._engine.solution import Solution
from flowsheets._basis import derive_parameters
from flowsheets._build import build_flowsheet, name_all_results
from flowsheets._extending import layers, merged, with_ties
from flowsheets._library import PLANTS
from flowsheets._plant_file import PLANT_KEYS, read_plant_file
from flowsheets._revaluing import revalued
from flowsheets._specification import Specification, read_specification
from unit_models._types import adopt, origins


def open_plant(source: str | Path) -> tuple[Node, Path]:
    """A built-in plant's or a file's content, and the folder in which to look for the files that it names."""
    document, path = PLANTS.open(source)
    return document, path.absolute().parent


class PlantModel:
    def __init__(self, document: Node, folder: Path) -> None:
        self.document, self.folder = document, folder
        self.flowsheet = flowsheet = build_flowsheet(read_plant_file(document, folder))
        self.name, self.sections = flowsheet.file.name, flowsheet.file.sections
        self.specification = specification = read_specification(flowsheet)
        self.quantities = specification.quantities
        for path, value in specification.inputs.items():
            self.quantities[path].variable.set_value(value, skip_validation=True)
        derive_parameters(flowsheet, {*specification.stated, *specification.tied})
        self.limits = self._limits_of(self.sections)
        self._problems: dict[Structure, Problem] = {}
        self._tied: tuple[Node, PlantModel] | None = None
        self._pyomo_in_use = False
        self._unwritten: Point | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return rebuilt, (PlantModel, self.document, self.folder, self.own_types)

    def _limits_of(self, sections: Mapping[str, Node]) -> list[Limit]:
        permit = sections.get("limits", Node("", ""))
        return one_to_a_side(read_limits(self.quantities, permit, False, self.flowsheet.file.layers))

    def edited(self, document: Node) -> "PlantModel":
        """The plant of an edited file. If only numbers or limits differ, it shares these equations and their starts."""
        sections = merged(layers(document, self.folder)).fields(PLANT_KEYS)
        if (specification := revalued(self.flowsheet, self.specification, self.sections, sections)) is None:
            return PlantModel(document, self.folder)
        self.equations  # noqa: B018  (compiled before it is shared)
        model = copy(self)
        model.document, model.sections, model.specification = document, sections, specification
        model.limits = self._limits_of(sections)
        return model

    def __copy__(self) -> "PlantModel":
        model = object.__new__(PlantModel)
        vars(model).update(vars(self), _tied=None)
        return model

    @property
    def own_types(self) -> dict[str, str]:
        """Where another process would find the class of each type of unit that is not built in."""
        return origins(entry.type for entry in self.flowsheet.file.units.values())

    @cached_property
    def equations(self) -> Equations:
        return Equations(self.flowsheet)

    def with_ties(self, ties: Node) -> "PlantModel":
        """The plant with a call's ties. They are in its equations, so it is built again, and kept for the next call."""
        if self._tied is None or self._tied[0] != ties:
            self._tied = ties, PlantModel(with_ties(self.document, ties), self.folder)
        return self._tied[1]

    def problem(self, specification: Specification) -> Problem:
        structure = structure_of(specification)
        if structure not in self._problems:
            self._problems[structure] = Problem(self.equations, specification)
        return self._problems[structure]

    def solve(self, specification: Specification) -> Solution:
        problem = self.problem(specification)
        p = problem.parameters(specification)
        try:
            return self.solution(specification, problem.point(problem.solve(p), p))
        except SolveError as error:
            message = Message("{}", joined([error, *specification.slips], "\n "))
            raise concerning(SolveError(message), *concerns_of(error)) from None

    def solution(self, specification: Specification, point: Point) -> Solution:
        self._unwritten = point
        # Writing costs as much as a warm solve, so it waits until someone can see the model.
        if self._pyomo_in_use:
            self.pyomo()
        return Solution(self.equations, specification, point, self.limits)

    def pyomo(self) -> Any:
        """The Pyomo model, holding the last solution."""
        compiled = self.equations.compiled  # first, so that the caller's changes cannot reach it
        if not self._pyomo_in_use:
            name_all_results(self.flowsheet)
        self._pyomo_in_use = True
        if self._unwritten is not None:
            compiled.write_back(*self._unwritten)
            self._unwritten = None
        return self.flowsheet.model

    def given_value(self, specification: Specification, path: str) -> float:
        """Of a path that is given, in its default unit."""
        value = specification.targets.get(path, specification.inputs.get(path))
        return float(self.quantities[path].to_shown(self.equations.default(path) if value is None else value))

    def paths(self, specification: Specification) -> pd.DataFrame:
        given, rows = specification.given(), {}
        for path, quantity in self.quantities.items():
            kind = "input" if path in given else "alternative" if specification.is_settable(path) else "result"
            value = self.given_value(specification, path) if path in given else None
            tie = specification.tied.get(path)
            rows[path] = (
                quantity.shown,
                kind,
                value,
                quantity.doc + (f"; tied to {tie.text}" if tie and tie.path == path else ""),
            )
        table = pd.DataFrame.from_dict(rows, orient="index", columns=["unit", "kind", "value", "description"])
        return table.rename_axis("path")


def rebuilt(kind: type, document: Node, folder: Path, own_types: dict[str, str]) -> Any:
    adopt(own_types)
    return kind(document, folder)
