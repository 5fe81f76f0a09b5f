"""A finished sweep. Its figures are worked out from the rows when they are read, a few columns at a time."""

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.stats import binomtest

from flocsheet._core import FAILURES, SI, Heading, InputError, Limit, Message, Notice, convert, match_name, matching
from flocsheet._engine import PlantModel, Vector
from flocsheet._output import counted, headed, saved
from flocsheet._studies.answer import Answer
from flocsheet._studies.sweep import indices
from flocsheet._studies.sweep.job import Job
from flocsheet._studies.sweep.options import METHODS
from flocsheet._studies.sweep.plan import Plan
from flocsheet._studies.sweep.rows import Rows
from flowsheets._specification import Specification

_STATISTICS = ("mean", "sd", "min", "p5", "p50", "p95", "max")
_MOST_WARNINGS = 20


class SweepRun(NamedTuple):
    model: PlantModel
    job: Job
    plan: Plan
    rows: Rows
    headings: dict[str, Heading]  # of what is varied and what is recorded
    shown: list[str]  # the few results to print and to plot
    limits: list[Limit]
    notes: list[Notice]
    out: Any  # the file that the rows went to

    @property
    def specification(self) -> Specification:
        return self.job.specification(self.plan.point(0))

    @property
    def title(self) -> str:
        return f"{counted(self.plan.size, 'point')} ({METHODS[self.plan.method]})"


class Sweep(Answer):
    """What `Plant.sweep` returns: a row for each point, and statistics over the points that were solved."""

    _run: SweepRun

    def __repr__(self) -> str:
        return f"<Sweep of {self._run.model.name}: {self._run.title}, {self.failed:,} failed>"

    def __len__(self) -> int:
        return self._run.plan.size

    @property
    def status(self) -> str:
        """It is "solved" if any point was, and otherwise "no solution"."""
        return "solved" if self.failed < len(self) else "no solution"

    @property
    def failed(self) -> int:
        """How many points have no answer."""
        return self._messages[0]

    @cached_property
    def units(self) -> dict[str, str]:
        """The default unit of each path that was varied or recorded."""
        return {path: heading.uom.symbol for path, heading in self._run.headings.items()}

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each point: the varied paths, `status`, the results, and `message` with its warnings or why
        it failed."""
        return headed(self._run.rows.table())

    def column(self, path: str, unit: str | None = None) -> Vector:
        """One path's value at each point, in `unit` or else its default unit; NaN where the point failed."""
        (values,) = self._columns([path := self._path(path)])
        return values if unit is None else convert(values, self.units[path], unit)

    @cached_property
    def statistics(self) -> pd.DataFrame:
        """A row for each path: its unit, mean, standard deviation, extremes, and 5th, 50th and 95th percentiles."""
        rows = [_described(values) for values in self._columns(list(self.units))]
        table = pd.DataFrame(rows, index=pd.Index(list(self.units), name="path"), columns=_STATISTICS)
        table.insert(0, "unit", list(self.units.values()))
        return table

    @property
    def values(self) -> dict[str, float]:
        """Each path's median, in its default unit."""
        return {path: float(value) for path, value in self.statistics["p50"].items()}

    @cached_property
    def breaches(self) -> pd.DataFrame:
        """A row for each limit: how many solved points breach it, their fraction, and its 95 % interval."""
        limits, solved = self._run.limits, self._run.rows.solved()
        columns = self._columns([limit.measure.text for limit in limits])
        # The interval is that of a plain sample, which a grid and the groups of points for indices are not.
        plain = self._run.plan.method in ("lhs", "monte-carlo")
        rows = [_breaches(limit, values[solved], plain) for limit, values in zip(limits, columns, strict=True)]
        index = pd.Index(list(map(str, limits)), name="limit")
        return pd.DataFrame(rows, index, ["breaches", "chance", "low", "high"])

    def indices(self, of: str | None = None) -> pd.DataFrame:
        """The Sobol or Morris indices of one result (the first, if none is named): a row for each input, ranked."""
        plan = self._run.plan
        if plan.method not in indices.NAMES:
            raise InputError("indices need points laid out for them. Sweep with the method sobol or morris.")
        found = indices.analyse(plan.method, plan.shares, self.column(of or self._run.shown[0]))
        table = pd.DataFrame(found, index=pd.Index(plan.paths, name="path"))
        return table.sort_values(indices.RANKED_BY[plan.method], ascending=False, kind="stable")

    @property
    def warnings(self) -> list[Notice]:
        """The failures, and each warning with the number of points that gave it."""
        return [*self._run.notes, *self._messages[1]]

    def plot(self, path: str | os.PathLike[str] | None = None, of: str | Iterable[str] | None = None) -> Any:
        """A Matplotlib figure of response curves, contours, histograms or indices, as suits the sweep.

        It is saved if there is a `path`. `of` names the results to show.
        """
        names = [of] if isinstance(of, str) else of or ()
        paths = [each for name in names for each in matching(name, self.units) or [self._path(name)]]
        document = self._document()
        return saved(document.figure(SI, paths), path, document.caveats())

    def save(self, path: str | os.PathLike[str], *, units: str = "si") -> None:
        """Write every table to an xlsx workbook, or the rows to a CSV file, in "si" or "us" units."""
        if Path(path).suffix.lower() == ".csv" and units == SI:
            self._run.rows.save(Path(path))  # as `out` has them, so that a sweep can resume from the file
        else:
            super().save(path, units=units)

    def _path(self, name: str) -> str:
        return match_name(" ".join(str(name).split()), self.units, "recorded path")

    def _columns(self, paths: Sequence[str]) -> Iterator[Vector]:
        return self._run.rows.columns([self._run.headings[path] for path in paths])

    @cached_property
    def _messages(self) -> tuple[int, list[Notice]]:
        """The rows hold only text, so messages that differ in their numbers alone are counted as one."""
        run, failed, groups = self._run, 0, dict[tuple[bool, str], list[Any]]()
        for point, failure, message in run.rows.messages():
            failed += failure
            for place, text in enumerate([message] if failure else message.split(" | ")):
                if (group := (failure, _wording(text))) in groups or len(groups) < 10 * _MOST_WARNINGS:
                    seen = groups.setdefault(group, [0, (point, text, place, message)])
                    seen[:] = seen[0] + 1, min(seen[1], (point, text, place, message))
        known = [check.worded(-1.0) for check in run.model.flowsheet.catalogue.checks if groups]
        kinds: dict[str, Any] = {_wording(each): each.kind for each in (*known, *run.notes)}
        ranked = sorted(groups.items(), key=lambda item: (not item[0][0], -item[1][0]))
        ranked[_MOST_WARNINGS:] = [item for item in ranked[_MOST_WARNINGS:] if kinds.get(item[0][1]) in FAILURES]
        said = [
            Notice(
                "failed_points" if failure else kinds.get(wording, "other"),
                Message(_part, run.rows.with_amounts(message), None if failure else place),
            ).after(f"{count:,} of {len(self):,} points {'failed' if failure else 'warn'} (first at point {point})")
            for (failure, wording), (count, (point, _, place, message)) in ranked
        ]
        if 0 < failed < len(self) and (run.plan.method != "grid" or run.limits):
            text = "statistics, chances and indices leave out the points that failed, which may be the worst."
            said.append(Notice("failed_points", text))
        return failed, said


def _part(message: str, place: int | None) -> str:
    return message if place is None else message.split(" | ")[place]


def _wording(text: str) -> str:
    return re.sub(r"(?<![\w.])-?[0-9][0-9.e+-]*", "", " ".join(text.split()))


def _breaches(limit: Limit, values: Vector, plain: bool) -> tuple[int, float, float, float]:
    """Among the points that were solved: the count, its fraction, and Wilson's interval for that."""
    count = int(np.sum(~(limit.excess(values) <= 0)))  # a formula without a value does not meet it
    low, high = binomtest(count, len(values)).proportion_ci(method="wilson") if plain and len(values) else [np.nan] * 2
    return count, count / len(values) if len(values) else np.nan, float(low), float(high)


def _described(values: Vector) -> list[float]:
    values = values[np.isfinite(values)]
    if not len(values):
        return [np.nan] * len(_STATISTICS)
    spread = values.std(ddof=1) if len(values) > 1 else np.nan
    return [values.mean(), spread, *np.percentile(values, [0, 5, 50, 95, 100])]
