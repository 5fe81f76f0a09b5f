"""What is said of an optimum."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from flocsheet._core import Amount, Heading, Message, Phrase, Uom
from flocsheet._engine import Solution
from flocsheet._output import Section, Table, Text, Verdict, measured
from flocsheet._output.plant import NO_LIMITS, PERCENT, PlantDocument, all_met, paths_table, row_of, verdict
from flocsheet._studies.optimise.plot import sections, trade_off
from flocsheet._studies.optimise.result import Optimum
from flocsheet._studies.optimise.search import OptimumRun

_PRICE = "A shadow price is the change in the objective if that limit, or that end of a range, rises by one unit."
_SPACED = {"held_at": "held at", "shadow_price": "shadow price"}


class OptimumDocument(PlantDocument):
    KIND = "Optimisation"
    answer: Optimum
    run: OptimumRun

    def state(self, solution: Solution) -> Text:
        first = self.run.posed[0].name
        return Message("the plant at the optimum{}: {}", f", in the scenario {first}" if first else "", solution.state)

    @property
    def reminder(self) -> str:  # type: ignore[override]
        return f"In the scenario {first}." if (first := self.run.posed[0].name) else ""

    def moved(self) -> Mapping[str, str]:
        return {decision.path: "optimised" for decision in self.run.decisions}

    def figure(self, system: str) -> Any:
        return (trade_off if self.run.against else sections)(self.run, system)

    def data(self) -> dict[str, Any]:
        answer = self.answer
        tables = {"decisions": answer.decisions.to_dict("records"), "limits": answer.limits.to_dict("records")}
        tables |= {} if answer.curve is None else {"curve": answer.curve.to_dict("records")}
        return {"start_objective": answer.start_objective, **tables, "shadow_prices": answer.shadow_prices}

    def verdict(self) -> Verdict:
        found = verdict(self.run.solutions, "at the optimum")
        if found is NO_LIMITS and (count := len(set(self.answer.limits["path"]))):
            detail = "These are the limits of the optimisation. The plant file sets none of its own."
            return Verdict("met", f"{all_met(count)} at the optimum", detail)
        return found

    def _objective(self) -> tuple[str, Amount, Amount, Uom, float]:
        """Its text, its start, its optimum, their unit, and the change in per cent."""
        (text, _, uom), start, end = self.run.objective, self.answer.start_objective, self.answer.objective
        has_change = start > 0 and abs(end) < 100 * start and uom.symbol != "degC"
        return text, Amount(start, uom), Amount(end, uom), uom, 100 * (end / start - 1) if has_change else np.nan

    def _decisions(self) -> pd.DataFrame:
        return self._priced(self.answer.decisions, [each.unit for each in self.run.chosen()], "low", "high")

    def _limits(self) -> pd.DataFrame:
        return self._priced(self.answer.limits, [row.limit.measure.uom for row in self.run.limit_rows()], "limit")

    def _priced(self, frame: pd.DataFrame, uoms: list[Uom], *given: str) -> pd.DataFrame:
        prices = list(map(Amount, frame["shadow_price"], map(self.run.objective.uom.over, uoms)))
        return measured(frame, uoms, ["start", "optimum", *given]).assign(shadow_price=prices)

    def study(self) -> Section:
        objective, count, decisions, limits = self.run.objective, len(self.run.posed), self._decisions(), self._limits()
        text = f"The inputs below were chosen to make {objective.text} {'least' if self.run.sign > 0 else 'greatest'}"
        text += f", as a weighted mean of {count} scenarios." if count > 1 else "."
        text += (
            "" if objective.text in self.model.quantities else " The formula takes each path in its default, SI unit."
        )
        columns = ["objective", "start", "optimum", "unit", Heading("change", PERCENT)]
        tables = [
            Table.of("Objective", columns, [self._objective()]),
            Table(
                "Decisions",
                decisions,
                "" if len(limits) else _PRICE,
                ["low", "high"],
                decisions.rename(columns=_SPACED),
            ),
            Table("Limits kept", limits, _PRICE, ["limit"], limits.rename(columns=_SPACED)),
            *([self._differences()] if count > 1 else []),
            *self._curve(),
        ]
        text += " A fresh solve at these values gave the same stable state."
        return Section(self.KIND, text, tables, figures=[self.figure], first=len(tables))

    def _curve(self) -> list[Table]:
        run, frame = self.run, self.answer.curve
        if run.against is None or frame is None:
            return []
        uoms = {key: self.model.equations.uom(path) for key, path, _ in run.places()}
        uoms |= {each.text: each.uom for each in (run.against, run.objective)}
        uoms["shadow_price"] = run.objective.uom.over(run.against.uom)
        frame = frame.rename(columns=lambda name: Heading(name, uoms[name]))
        return [Table("Trade-off", frame, f"Each row is the optimum with {run.against.text} held to that value.")]

    def _differences(self) -> Table:
        """The inputs that make the scenarios what they are."""
        solutions = self.run.solutions
        given = dict.fromkeys(path for solution in solutions.values() for path in solution.specification.given())
        rows = {path: [solution.values[path] for solution in solutions.values()] for path in given}
        rows = {path: values for path, values in rows.items() if np.ptp(values) > 1e-9 * np.abs(values).max()}
        frame = pd.DataFrame.from_dict(rows, orient="index", columns=[f"in {name}" for name in solutions])
        return Table("Scenarios", measured(frame.rename_axis("path"), map(self.model.equations.uom, rows), frame))

    def appendix(self) -> list[Table]:
        return [
            paths_table(f"All values in {name}" if name else "All values", solution, solution.values)
            for name, solution in self.run.solutions.items()
        ]

    def main_table(self) -> pd.DataFrame:
        if curve := self._curve():
            return curve[0].frame
        rows = pd.concat(map(row_of, self.run.solutions.values()), ignore_index=True)
        rows.insert(0, Heading("objective", self.run.objective.uom), self.answer.objective)
        return rows.set_axis(pd.Index(self.run.solutions, name="scenario")) if self.run.posed[0].name else rows

    def summary(self) -> Iterator[Text | Table]:
        yield f"{self.name()}: solved, and confirmed by a fresh solve"
        (*figures, change), count = self._objective(), len(self.run.posed)
        title = "Minimised" if self.run.sign > 0 else "Maximised"
        title += f" (the weighted mean of {count} scenarios)" if count > 1 else ""
        yield Table.of(
            title, ["", "start", "optimum", "", ""], [(*figures, "" if np.isnan(change) else f"{change:+.1f}%")]
        )
        decisions, limits = self._decisions(), self._limits()
        spans = [Phrase("{.value:.6g} to {.value:.6g}", row.low, row.high) for row in decisions.itertuples()]
        yield _brief(
            "Decisions", decisions, {"range": spans, "held at": [end and f"{end} end" for end in decisions["held_at"]]}
        )
        bounds = [Phrase("{} {.value:.6g}", row.sense, row.limit) for row in limits.itertuples()]
        yield _brief("Limits", limits, {"limit": bounds, "": ["binding" * each for each in limits["binding"]]})
        yield from self._curve()
        if limits["binding"].any() or any(decisions["held_at"]):
            yield f"\n{_PRICE}"


def _brief(title: str, frame: pd.DataFrame, columns: dict[str, list[Any]]) -> Table:
    """For the terminal. The two columns say what bounds each row and whether that holds it; if so, it has a price."""
    rows = [
        (
            f"{row.path} in {row.scenario}" if getattr(row, "scenario", "") else row.path,
            row.start,
            row.optimum,
            row.unit,
        )
        + (bound, held, row.shadow_price if held else np.nan)
        for row, bound, held in zip(frame.itertuples(), *columns.values(), strict=True)
    ]
    return Table.of(title, ["", "start", "optimum", "", *columns, "shadow price"], rows)
