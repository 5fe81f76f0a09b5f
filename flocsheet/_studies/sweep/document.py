"""What is said of a sweep."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from flocsheet._core import Amount, FlocsheetError, Heading, Phrase, joined
from flocsheet._engine import Solution
from flocsheet._output import MOST_ROWS, Section, Table, Text, Verdict, brief, counted, measured, picked
from flocsheet._output.plant import NO_LIMITS, PERCENT, PlantDocument, all_met, some_of
from flocsheet._studies.sweep.indices import NAMES
from flocsheet._studies.sweep.plot import SweepPlot
from flocsheet._studies.sweep.result import Sweep, SweepRun

_MOST_RESULTS = 6
_DISTRIBUTIONS = {"norm": "normal", "lognorm": "lognormal", "triang": "triangular"}


class SweepDocument(PlantDocument):
    KIND, reminder = "Sweep", "At one point of the sweep."
    answer: Sweep
    run: SweepRun

    def steady(self) -> Solution | None:
        """At the middle one of the points that were solved."""
        if not len(solved := np.flatnonzero(self.run.rows.solved())):
            return None
        try:
            return self.model.solve(self.run.job.specification(self.run.plan.point(int(solved[len(solved) // 2]))))
        except FlocsheetError:  # on the edge of what can be solved, a point may fail from another start
            return None

    def state(self, solution: Solution) -> Text:
        values = [Phrase("{} = {}", path, solution.amount(path)) for path in self.run.plan.paths]
        return Phrase("one point of the sweep, with {}", joined(values[:6] + ["..."] * (len(values) > 6)))

    def moved(self) -> Mapping[str, str]:
        return dict.fromkeys(self.run.plan.paths, "varied")

    def figure(self, system: str, paths: Sequence[str] = ()) -> Any:
        return SweepPlot(self.answer, self.run, system).figure(list(paths) or self.run.shown[:_MOST_RESULTS])

    def data(self) -> dict[str, Any]:
        sweep = self.answer
        tables = {"statistics": sweep.statistics.drop(columns="unit"), "breaches": sweep.breaches}
        counts = {"points": len(sweep), "failed": sweep.failed, "resumed": self.run.rows.resumed}
        indices = {path: table.to_dict("index") for path, table in self._indices.items()}
        return {**counts, **{key: table.to_dict("index") for key, table in tables.items()}, "indices": indices}

    def main_table(self) -> pd.DataFrame:
        rows = self.run.rows
        table = rows.table()
        table["message"] = [Phrase("{}", rows.with_amounts(text)) for text in table["message"]]
        return table

    @cached_property
    def _indices(self) -> dict[str, pd.DataFrame]:
        return {path: self.answer.indices(path) for path in self.run.shown if self.run.plan.method in NAMES}

    def _index_tables(self) -> Iterator[Table]:
        """Sobol's are fractions; Morris's are differences in the result."""
        for path, table in self._indices.items():
            uom, note = self.run.headings[path].uom.spread(), Phrase("")
            if self.run.plan.method == "morris":
                table, note = table.map(Amount, uom=uom), Phrase("In {}.", uom)
            yield Table(
                f"Indices of {path}", table, note, page=table.rename(columns=lambda name: name.replace("_", " "))
            )

    def _statistics(self) -> pd.DataFrame:
        uoms = [heading.uom for heading in self.run.headings.values()]
        table = measured(self.answer.statistics, uoms, ["mean", "min", "p5", "p50", "p95", "max"], ["sd"])
        return table.rename(columns={"p5": "5 %", "p50": "median", "p95": "95 %"})

    def _breaches(self) -> pd.DataFrame:
        return self.answer.breaches.set_axis(pd.Index(self.run.limits, name="limit"))

    def _key_columns(self) -> list[Heading]:
        return [self.run.headings[path] for path in (*self.run.plan.paths, *self.run.shown[:_MOST_RESULTS])]

    def verdict(self) -> Verdict:
        sweep, table = self.answer, self._breaches()
        if not (solved := len(sweep) - sweep.failed):
            return Verdict("broken", "No point has a steady state", "The warnings say why.")
        if table.empty:
            return NO_LIMITS
        frame, shares = table[["breaches"]].copy(), {"chance": "of the points", "low": "95 % from", "high": "95 % to"}
        for key, name in list(shares.items())[: 3 if table["low"].notna().any() else 1]:
            frame[Heading(name, PERCENT)] = 100 * table[key]
        frame["verdict"] = ["BREACHED" if count else "met" for count in table["breaches"]]
        failed = f" {counted(sweep.failed, 'point')} had no answer, and could not be judged." * bool(sweep.failed)
        limits, counts = Table("Effluent limits", frame), table["breaches"]
        if broken := int((counts > 0).sum()):
            detail = Phrase("{} is breached at {:,} of {:,} points.{}", counts.idxmax(), counts.max(), solved, failed)
            return Verdict("broken", f"{some_of(broken, len(table))} breached somewhere in the sweep", detail, limits)
        headline = f"{all_met(len(table))} at every point{' that was solved' * bool(failed)}"
        return Verdict("none" if failed else "met", headline, failed.strip(), limits)

    def _varied(self) -> Table:
        rows = []
        for axis in self.run.plan.axes:
            if axis.values is not None:
                spread, ends = counted(len(axis.values), "value"), np.percentile(axis.values, [0, 100, 50])
            else:
                name = (axis.distribution.whole if axis.open_ended else axis.distribution).dist.name
                spread = _DISTRIBUTIONS.get(name, name) + ", whose central 95 % runs" * axis.open_ended
                ends = axis.at(np.array([0.025, 0.975, 0.5] if axis.open_ended else [0, 1, 0.5]))
            uom = self.run.headings[axis.path].uom
            rows.append((axis.path, spread, *(Amount(float(end), uom) for end in ends), uom))
        return Table.of("Varied", ["path", "spread", "from", "to", "median", "unit"], rows)

    def study(self) -> Section:
        plan, points, statistics = self.run.plan, self.main_table(), self._statistics()
        tables = [
            self._varied(),
            brief("Points", points, points[self._key_columns()] if plan.method == "grid" else points.iloc[:0]),
            Table("Statistics", statistics, page=statistics.loc[[*plan.paths, *self.run.shown]]),
            *self._index_tables(),
        ]
        text = f"The plant was solved at {self.run.title}, of which {self.answer.failed or 'none'} failed."
        text += f" They were drawn with the seed {plan.seed}." * (plan.method != "grid")
        return Section(self.KIND, text, tables, figures=[self.figure] * (self.answer.status == "solved"), first=1)

    def summary(self) -> Iterator[Text | Table]:
        sweep, run, breaches = self.answer, self.run, self._breaches().dropna(subset="chance")
        yield f"{self.name()}: {run.title}, {sweep.failed:,} failed"
        if run.rows.resumed:
            yield f"{run.rows.resumed:,} of them were in {run.out} already."
        if run.plan.method == "grid" and len(sweep) <= MOST_ROWS:
            yield Table("Points", self.main_table()[self._key_columns()].rename_axis(None))
        else:
            labels = {"path": "", "unit": "", "mean": "mean", "sd": "sd", "min": "least", "5 %": "5 %"}
            labels |= {"median": "median", "95 %": "95 %", "max": "most"}
            yield Table("Results", picked(self._statistics().loc[run.shown], **labels))
        rows = [
            (limit, count, f"{100 * chance:.1f} %", f"{100 * low:.1f} to {100 * high:.1f} %" if low == low else "")
            for limit, count, chance, low, high in breaches.itertuples()
        ]
        headings = ["chance", "95 % interval"] if breaches["low"].notna().any() else ["share", ""]
        yield Table.of("Limits", ["", "breaches", *headings], rows)
        yield from self._index_tables()
