"""A finished calibration: the constants, how far to trust them, and the measurements beside the fit."""

import os
from collections.abc import Iterator
from dataclasses import astuple, dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import chi2

from flocsheet._core import (
    SI,
    Amount,
    Heading,
    InputError,
    Message,
    Notice,
    Phrase,
    Uom,
    convert,
    joined,
    listed,
    match_name,
    refuse_if_used,
)
from flocsheet._engine import PlantModel, Vector
from flocsheet._output import SPREADSHEETS, counted, headed
from flocsheet._studies.answer import Plotted
from flocsheet._studies.fit.data import Data
from flocsheet._studies.fit.noise import Noise
from flocsheet._studies.fit.parameters import Fitted, Scale
from flocsheet._studies.fit.saving import save_calibrated
from flocsheet._studies.fit.search import Estimate, persistence
from flocsheet._studies.fit.uncertainty import LOOSE, Uncertainty, confounded, uncertainty, without_effect
from flowsheets._specification import Specification

# Confounding is judged as if no measurement were better than this, so that it shows in made-up, exact data too.
_BEST_ACCURACY = 0.01


@dataclass
class FitRun:
    model: PlantModel
    changes: dict[str, float]
    free: list[str]
    data: Data
    parameters: list[Fitted]
    scale: Scale
    noise: Noise
    estimate: Estimate
    notes: list[Notice]

    def __post_init__(self) -> None:
        self.found, self.sizes = self.scale.values(self.estimate.x), self.scale.sizes(self.estimate.x)
        self.active = ~without_effect(self.estimate.slopes * self.sizes / self.noise.first()[:, None])
        self.values = {each.path: float(value) for each, value in zip(self.parameters, self.found, strict=True)}

    @property
    def specification(self) -> Specification:
        """Of the calibrated plant."""
        return self.model.specification.changed(self.changes | self.values, self.free)

    @property
    def title(self) -> str:
        how = "in time" if self.data.days is not None else f"in {counted(len(self.data.rows), 'row')} at steady state"
        measurements = counted(len(self.noise.measured), "measurement")
        return f"{counted(len(self.values), 'parameter')} fitted to {measurements} {how}"

    def comparison(self) -> pd.DataFrame:
        data, uom = self.data, self.model.equations.uom
        columns = {} if data.days is None else {Heading("t", Uom("d")): data.days}
        columns |= {Heading(path, uom(path)): values for path, values in data.inputs.items()}
        for (path, values), fitted in zip(data.measured.items(), self.estimate.predicted.T, strict=True):
            columns |= {Heading(path, uom(path)): values, Heading(f"fitted {path}", uom(path)): fitted}
        return pd.DataFrame(columns, index=pd.Index(data.table.lines[data.rows], name="line"))

    def errors(self) -> Iterator[Phrase]:
        """That weighed each measured path."""
        for path, (fixed, share) in zip(self.data.measured, map(astuple, self.estimate.weights.errors), strict=True):
            terms: list[Any] = [f"{100 * share:.3g} %"] * bool(share)
            terms += [Phrase("{:.3g}", Amount(fixed, self.model.equations.uom(path).spread()))] * bool(fixed)
            yield joined(terms, " + ")


class Fit(Plotted):
    """What `Plant.fit` returns."""

    _run: FitRun

    def __repr__(self) -> str:
        return f"<Fit of {self._run.model.name}: {self._run.title}, {len(self.warnings)} warning(s)>"

    @property
    def values(self) -> dict[str, float]:
        """The fitted parameters by path, in default units. They can be passed to `Plant.solve`."""
        return self._run.values

    @property
    def units(self) -> dict[str, str]:
        """The unit of each of those."""
        return {each.path: each.unit for each in self._run.parameters}

    def value(self, path: str, unit: str | None = None) -> float:
        """One fitted parameter, in `unit` or else in its default unit."""
        path = match_name(path, self.values, "fitted path")
        return self.values[path] if unit is None else convert(self.values[path], self.units[path], unit)

    @cached_property
    def parameters(self) -> pd.DataFrame:
        """A row for each parameter: unit, start, value, standard error, and the 95 % interval from low to high."""
        scale, found, spread = self._run.scale, self._run.found, self._uncertainty
        half = spread.errors * spread.factors
        with np.errstate(all="ignore"):
            # A positive parameter may act by its logarithm, as a half-saturation does, or by its value, as a decay
            # rate does. The interval takes the wider side of each.
            by_logarithm = np.where(half < found, found * np.expm1(half / found), np.expm1(1) * half)
        columns = {
            "unit": list(self.units.values()),
            "start": [each.start for each in self._run.parameters],
            "value": found,
            "standard_error": spread.errors,
            "low": np.maximum(found - half, scale.low),
            "high": np.minimum(found + np.where(scale.log, by_logarithm, half), scale.high),
        }
        return pd.DataFrame(columns, index=pd.Index(list(self.values), name="path"))

    @cached_property
    def _uncertainty(self) -> Uncertainty:
        run = self._run
        return uncertainty(run.estimate.slopes, run.active, run.estimate.weights, run.noise.columns)

    @property
    def correlations(self) -> pd.DataFrame:
        """Between the parameters' errors, from -1 to 1."""
        paths = list(self.values)
        return pd.DataFrame(self._uncertainty.correlations, index=pd.Index(paths, name="path"), columns=paths)

    @property
    def confounded(self) -> list[tuple[str, ...]]:
        """Each group of parameters that these data cannot tell apart."""
        return self._groups(nearly=False)

    def _groups(self, nearly: bool) -> list[tuple[str, ...]]:
        run, noise = self._run, self._run.noise
        deviations = np.maximum(run.estimate.weights.deviations, _BEST_ACCURACY * np.abs(noise.measured))
        deviations = np.maximum(deviations, 0.01 * _BEST_ACCURACY * noise.means[noise.columns])
        relative = run.estimate.slopes * np.where(run.scale.log, run.found, run.sizes) / deviations[:, None]
        paths = np.array(list(self.values))[run.active]
        return [tuple(paths[group].tolist()) for group in confounded(relative[:, run.active], nearly)]

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each row of the data that was used: its inputs, and each measured path beside its fitted value."""
        return headed(self._run.comparison())

    @cached_property
    def agreement(self) -> pd.DataFrame:
        """A row for each measured path: unit, count, root-mean-square miss, R2, and the error that weighed it."""
        run, rows = self._run, {}
        for path, own, error in zip(run.data.measured, run.noise.members, run.errors(), strict=True):
            measured, square = run.noise.measured[own], float(np.mean(run.estimate.residuals[own] ** 2))
            explained = 1 - square / measured.var() if np.ptp(measured) else np.nan
            rows[path] = (run.model.quantities[path].shown, len(measured), square**0.5, explained, error.to(SI))
        columns = ["unit", "count", "rmse", "r_squared", "error"]
        return pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("path")

    @cached_property
    def warnings(self) -> list[Notice]:
        """Confounded or loose parameters, a poor fit, what the plant warns of, and what was left out of the data."""
        return [*self._on_parameters(), *(Notice("poor_fit", text) for text in self._on_misses()), *self._run.notes]

    def save(self, path: str | os.PathLike[str], *, units: str = "si") -> None:
        """Write the calibrated plant as a plant file; or, to an xlsx or CSV file, the fit's tables in `units`."""
        run = self._run
        if Path(path).suffix.lower() in SPREADSHEETS:
            refuse_if_used(Path(path), [run.data.table.source])
            super().save(path, units=units)
        elif run.free:
            raise InputError("a freed input cannot be saved. Give it in the plant file's design section instead.")
        else:
            save_calibrated(run.model, run.changes | self.values, Path(path), run.data.table.source)

    def _on_parameters(self) -> Iterator[Notice]:
        for group in self.confounded:
            yield Notice(
                "confounded",
                f"{listed(group, len(group))} are confounded: these data cannot tell them apart, so other values of "
                "them would fit as well. Fix one from another source, or add data from other conditions.",
            )
        named = {path for group in self.confounded for path in group}
        for group in filter(named.isdisjoint, self._groups(nearly=True)):
            yield Notice(
                "confounded",
                f"{listed(group, len(group))} are close to confounded: the data fix a combination of them far better "
                "than each one. Use the fitted values together, and not singly.",
            )
        run, scale, spread, x = self._run, self._run.scale, self._uncertainty, self._run.estimate.x
        gaps = np.minimum(run.found - scale.low, scale.high - run.found)
        at_end = (gaps < 1e-3 * run.sizes) & ~(gaps > 0.1 * spread.errors)
        at_end |= np.minimum(x - scale.lower, scale.upper - x) < 2e-4
        loose = spread.errors * spread.factors > LOOSE * np.where(scale.log, run.found, run.sizes)
        for index, (path, value) in enumerate(self.values.items()):
            if not run.active[index]:
                text = f"{path} is not identifiable: it has no effect on what was measured. Do not use its value."
                yield Notice("poorly_determined", text)
            elif at_end[index]:
                yield Notice(
                    "at_end_of_range",
                    Message(
                        "{} stopped at the end of its range, at {:.4g}. The data "
                        "pull it further, so its interval is only a rough guide.",
                        path,
                        Amount(value, Uom(self.units[path], self._run.model.quantities[path].kind)),
                    ),
                )
            elif loose[index] and path not in named:
                text = f"{path} is poorly determined: its 95 % interval is wider than 50 % either way."
                yield Notice("poorly_determined", text)
        if np.isnan(spread.errors).any():
            yield Notice(
                "poorly_determined",
                "the constants use up the measurements, and leave no scatter to work out errors from. Add data, or "
                "state the measurements' errors (--error).",
            )

    def _on_misses(self) -> Iterator[str]:
        data, noise, estimate = self._run.data, self._run.noise, self._run.estimate
        for column, (path, own) in enumerate(zip(data.measured, noise.members, strict=True)):
            misses: Vector = estimate.residuals[own] / estimate.weights.deviations[own]
            row = self.agreement.loc[path]
            if noise.stated[column] is not None and chi2.sf(misses @ misses, len(misses)) < 1e-3:
                yield (
                    f"{path} is missed by {np.sqrt(np.mean(misses**2)):.3g} times its stated error, so the intervals "
                    "are too narrow. Check the error, the data and the plant."
                )
            elif row["rmse"] > 0.25 * noise.means[column] and not row["r_squared"] > 0.8:
                yield (
                    f"the fit of {path} is poor: it is missed by {100 * row['rmse'] / noise.means[column]:.0f} % of "
                    "its mean. Check the column's unit and the plant, or fit other constants."
                )
            elif data.days is not None and row["rmse"] > 1e-3 * noise.means[column] and persistence(misses) > 0.7:
                yield (
                    f"the misses in {path} run on from one time to the next, so the intervals, which take them as "
                    "independent, are too narrow."
                )
