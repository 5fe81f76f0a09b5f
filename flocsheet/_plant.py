"""Loading a plant, and solving it."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from flocsheet._core import SI, InputError, Node, from_python
from flocsheet._engine import PlantModel, open_plant, rebuilt
from flocsheet._layout import Layout
from flocsheet._output import notebook_of_plant
from flocsheet._output.plant import flowsheet_svg, layout_table
from flocsheet._studies import run_study
from flocsheet._studies.steady.result import Result

if TYPE_CHECKING:
    from flocsheet._studies.fit.result import Fit
    from flocsheet._studies.optimise.result import Optimum
    from flocsheet._studies.sensitivity.result import Sensitivity
    from flocsheet._studies.simulate.result import Simulation
    from flocsheet._studies.sweep.result import Sweep
    from flocsheet._tables import TableOptions, TableSource


def load(source: str | os.PathLike[str] | Layout | Mapping[str, Any]) -> Plant:
    """Load a built-in plant by its name, a plant file, a `Layout`, or a plant file's content as dicts."""
    content = source.to_dict() if isinstance(source, Layout) else source
    if isinstance(content, Mapping):
        return Plant(from_python(content, str(content.get("name", "the plant"))), Path.cwd())
    if not isinstance(content, str | os.PathLike):
        raise InputError(f"load takes a name, a path, a Layout or a dict, not {type(content).__name__}.")
    return Plant(*open_plant(content if isinstance(content, str) else Path(content)))


class Plant:
    """A plant, built and ready to solve. Get one from `flocsheet.load`. Use it from one thread at a time.

    In every study, `changes` gives values by path for that call only, and `free` names inputs to find. An argument
    takes the place of the entry of that name in the study's section of the plant file, and a call that says all that
    the study needs leaves the section out. A `*` stands for any part of a path, and a result may be a formula of paths.
    `ties` adds to those of the plant file, as in `{"south.volume": "2 * north.volume"}`.
    """

    def __init__(self, document: Node, folder: Path) -> None:
        self._model = PlantModel(document, folder)

    def __reduce__(self) -> tuple[Any, ...]:
        return rebuilt, (Plant, self._model.document, self._model.folder, self._model.own_types)

    def __repr__(self) -> str:
        return f"<Plant {self.name}: {len(self._model.flowsheet.units)} units>"

    def _repr_html_(self) -> str:
        flowsheet = self._model.flowsheet
        return notebook_of_plant(self.name, flowsheet_svg(flowsheet, None, SI), layout_table(flowsheet))

    def _run(self, study: str, arguments: dict[str, Any]) -> Any:
        """`arguments` are the `locals()` of the study's method, whose signature is there for editors and for help."""
        return run_study(study, self._model, {name: value for name, value in arguments.items() if name != "self"})

    @property
    def name(self) -> str:
        """As in its file."""
        return self._model.name

    @property
    def model(self) -> Any:
        """The Pyomo model, holding the last solution. Each unit is `model.fs.<its name>`.

        Results are named expressions, such as `fs.tank5.DO` and `fs.plant.SRT`.

        It is the plain plant: where a setpoint or a ratio was given, the kLa or the flow that meets it is
        fixed at the value found. Changes made to it do not reach `solve`.
        """
        return self._model.pyomo()

    @property
    def paths(self) -> pd.DataFrame:
        """Every path, with its unit, whether it is given or found, its value if given, and its meaning."""
        return self._model.paths(self._model.specification)

    def solve(
        self,
        changes: Mapping[str, Any] | None = None,
        *,
        free: Iterable[str] = (),
        ties: Mapping[str, str] | None = None,
    ) -> Result:
        """The steady state that the plant would reach. Raises a `FlocsheetError` if there is none.

        A value is text with a unit, or a number in the path's default unit. To set a result, name as many inputs
        in `free`; they are then found.
        """
        return self._run("solve", locals())

    def sweep(
        self,
        vary: Mapping[str, Any] | None = None,
        *,
        samples: int | None = None,
        method: str | None = None,
        seed: int | None = None,
        record: Iterable[str] | None = None,
        limits: Iterable[str] | None = None,
        changes: Mapping[str, Any] | None = None,
        free: Iterable[str] = (),
        ties: Mapping[str, str] | None = None,
        out: str | os.PathLike[str] | None = None,
        overwrite: bool = False,
        workers: int | None = None,
        scheduler: str | None = None,
        progress: bool | None = None,
    ) -> Sweep:
        """Solve over a grid, or over `samples` drawn by `method`: "lhs", "monte-carlo", "sobol" or "morris".

        `vary` gives each path "LOW:HIGH:COUNT" or a list of values; for samples, "LOW:HIGH" or a distribution such
        as "normal(0.5 1/d, 10 %)". `record` names the results to keep, and `limits` those to count breaches of,
        like "effluent.S_NH <= 4 g/m3". Rows go to the CSV file `out` as they come, and the same call resumes from
        it. It uses up to `workers` cores, or the Dask cluster at `scheduler`. A point that fails stays as a row.
        """
        return self._run("sweep", locals())

    def simulate(
        self,
        changes: Mapping[str, Any] | None = None,
        *,
        days: float | str | None = None,
        influent: TableSource | None = None,
        pattern: bool | Mapping[str, float] | None = None,
        schedules: Mapping[str, str | list[str]] | None = None,
        start: str | os.PathLike[str] | Result | Simulation | None = None,
        initial: Mapping[str, Any] | None = None,
        record: str | list[str] | None = None,
        limits: str | Iterable[str] | None = None,
        every: str | None = None,
        evaluate: str | tuple[float | str, float | str] | None = None,
        tolerance: float | str | None = None,
        free: Iterable[str] = (),
        ties: Mapping[str, str] | None = None,
        table: TableOptions | None = None,
        bridge: str | None = None,
        progress: bool | None = None,
    ) -> Simulation:
        """Follow the plant through time, from its steady state or from `start`. Gives a DataFrame indexed by days.

        Inputs vary by a table of `influent`, by a generated `pattern`, or by `schedules` such as
        `{"tank5.kla": "120 1/d at 2 d"}`. The paths in `record` are kept `every` so often ("15 min"), and judged
        over the days of `evaluate`, by `limits` or else the plant's. A run that cannot go on raises a
        `SimulationError`, which holds its rows.
        """
        return self._run("simulate", locals())

    def fit(
        self,
        data: TableSource | None = None,
        parameters: str | Iterable[str] | Mapping[str, Any] | None = None,
        *,
        measured: Iterable[str] | None = None,
        errors: Mapping[str, Any] | None = None,
        series: bool | None = None,
        changes: Mapping[str, Any] | None = None,
        free: Iterable[str] = (),
        ties: Mapping[str, str] | None = None,
        table: TableOptions | None = None,
        progress: bool | None = None,
    ) -> Fit:
        """The values of `parameters` (paths, or ranges by path) that best match `data`, a file or a DataFrame.

        Each row is a steady state or, with a time column or `series`, a moment of one run. A column is an input if
        its path can be set and is not in `measured`. `errors` states columns' standard deviations, like "5 %";
        the rest are estimated. A change to a fitted path is its starting value.
        """
        return self._run("fit", locals())

    def sensitivity(
        self,
        of: str | Iterable[str] | None = None,
        to: str | Iterable[str] | None = None,
        *,
        changes: Mapping[str, Any] | None = None,
        free: Iterable[str] = (),
        ties: Mapping[str, str] | None = None,
    ) -> Sensitivity:
        """Exact derivatives `of` results `to` inputs, at the steady state that `solve(changes, free=free)` gives.

        Without `to`, all given inputs are taken.
        """
        return self._run("sensitivity", locals())

    def optimise(
        self,
        minimise: str | None = None,
        *,
        maximise: str | None = None,
        vary: Mapping[str, Any] | None = None,
        limits: str | Sequence[str] | None = None,
        plant_limits: bool | None = None,
        scenarios: Mapping[str, Mapping[str, Any]] | None = None,
        adjust: Mapping[str, Any] | None = None,
        starts: int | None = None,
        changes: Mapping[str, Any] | None = None,
        free: Iterable[str] = (),
        ties: Mapping[str, str] | None = None,
        minimize: str | None = None,
        maximize: str | None = None,
        mean_limits: str | Sequence[str] | None = None,
        against: str | None = None,
        points: int | None = None,
        progress: bool | None = None,
    ) -> Optimum:
        """The inputs that make a path, or a formula of paths, least or greatest. Raises if the limits cannot be met.

        `vary` gives each input's range, as `("12 h", "36 h")`, and `limits` are like `"effluent.S_NH <= 4 g/m3"`.
        `scenarios` gives named sets of values; they share what is in `vary`, and each has its own of what is in
        `adjust`. `mean_limits` hold for their weighted mean. `against` is a second result, for a trade-off curve.
        """
        return self._run("optimise", locals())

    optimize = optimise
