"""What is said of a calibration."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from flocsheet._core import FAILURES, FlocsheetError
from flocsheet._engine import Solution
from flocsheet._output import Section, Table, Text, Verdict, brief, measured
from flocsheet._output.plant import PlantDocument, verdict
from flocsheet._studies.fit.plot import measured_and_fitted
from flocsheet._studies.fit.result import Fit, FitRun


class FitDocument(PlantDocument):
    KIND, which_state = "Calibration", "the calibrated plant, at the plant file's own operating point"
    answer: Fit
    run: FitRun

    def steady(self) -> Solution | None:
        try:
            return self.model.solve(self.run.specification)
        except FlocsheetError:  # a closed batch has no steady state
            return None

    def notices(self) -> list[str]:
        """The fit's own are of the data's rows, but the plant is shown and judged at other inputs."""
        shown = self.solution.warnings if self.solution else []
        return [each.after("in the calibrated plant") for each in shown if each.kind in FAILURES] + super().notices()

    def moved(self) -> Mapping[str, str]:
        return dict.fromkeys(self.answer.values, "fitted")

    def figure(self, system: str) -> Any:
        return measured_and_fitted(self.run, system)

    def verdict(self) -> Verdict | None:
        return verdict({"": self.solution}, "by the calibrated plant") if self.model.limits and self.solution else None

    def data(self) -> dict[str, Any]:
        fit = self.answer
        return {
            "standard_errors": fit.parameters["standard_error"].to_dict(),
            "intervals": {path: [row["low"], row["high"]] for path, row in fit.parameters.iterrows()},
            "correlations": fit.correlations.to_dict(),
            "confounded": fit.confounded,
            "agreement": fit.agreement.to_dict("index"),
        }

    def main_table(self) -> pd.DataFrame:
        uoms = map(self.model.equations.uom, self.answer.values)
        return measured(self.answer.parameters, uoms, ["start", "value", "low", "high"], ["standard_error"])

    def _tables(self) -> list[Table]:
        fit = self.answer
        fitted = self.main_table().rename(columns={"value": "fitted", "low": "95 % from", "high": "95 % to"})
        agreement = measured(fit.agreement, map(self.model.equations.uom, fit.agreement.index), [], ["rmse"])
        names = {"rmse": "rms miss", "r_squared": "R²", "error": "weighed by an error of"}
        return [
            Table(
                "Fitted constants", fitted, "", ["start"], fitted.rename(columns={"standard_error": "standard error"})
            ),
            Table("Agreement", agreement.assign(error=list(self.run.errors())).rename(columns=names)),
            Table("Correlations", fit.correlations if len(fit.values) > 1 else pd.DataFrame()),
        ]

    def study(self) -> Section:
        tables = [*self._tables(), brief("Measured and fitted", self.run.comparison())]
        text = f"{self.run.title}, from {Path(self.run.data.table.source).name}."
        return Section(self.KIND, text, tables, figures=[self.figure], first=2)

    def summary(self) -> Iterator[Text | Table]:
        yield f"{self.name()}: {self.run.title}"
        if self.run.data.inputs:
            yield f"Inputs from the data: {', '.join(self.run.data.inputs)}"
        yield from self._tables()
