"""What is said of derivatives."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from flocsheet._core import Amount, Phrase
from flocsheet._output import MOST_ROWS, Section, Table, Text, brief, measured, picked
from flocsheet._output.plant import PlantDocument
from flocsheet._studies.sensitivity.plot import tornado
from flocsheet._studies.sensitivity.result import Sensitivity, SensitivityRun

_ON_PAGE, _ON_TERMINAL = 15, 25
_ELASTICITY = "An elasticity is the change in the result, in per cent, for one per cent more of the input"


class SensitivityDocument(PlantDocument):
    KIND = "Sensitivity"
    answer: Sensitivity
    run: SensitivityRun

    def data(self) -> dict[str, Any]:
        return {"derivatives": self.answer.derivatives, "elasticities": self.answer.elasticities}

    def figure(self, system: str) -> Any:
        return tornado(self.answer.table)

    def main_table(self) -> pd.DataFrame:
        table, uom = self.answer.table, self.model.equations.uom
        pers = [uom(of).over(uom(to)) for of, to in zip(table["of"], table["to"], strict=True)]
        table = measured(table, map(uom, table["to"]), ["at"])
        return table.assign(derivative=list(map(Amount, table["derivative"], pers)), derivative_unit=pers)

    def study(self) -> Section:
        table, tables = self.main_table(), []
        for of, own in table.groupby("of", sort=False):
            frame = own.drop(columns="of").rename(columns={"to": "input"})
            note = f"The {_ON_PAGE} largest of {len(own):,}." if len(own) > _ON_PAGE else ""
            page = frame.head(_ON_PAGE).rename(columns={"derivative_unit": "derivative unit"})
            tables.append(Table(f"Effects on {of}", frame, note, ["at"], page))
        text = (
            f"Exact derivatives at the steady state. {_ELASTICITY}; for a temperature, one per cent of its value in °C."
        )
        tables = tables if len(tables) <= MOST_ROWS else [brief("Sensitivity", table)]
        return Section(self.KIND, text, tables, figures=[self.figure])

    def summary(self) -> Iterator[Text | Table]:
        yield f"{self.name()}: sensitivities at a stable steady state"
        most = len(self.run.to) if self.run.is_chosen else _ON_TERMINAL
        columns = {"to": "input", "at": "at", "unit": "", "elasticity": "elasticity", "derivative": "derivative"}
        for of, own in self.main_table().groupby("of", sort=False):
            cut = f" (the {most} largest of {len(own)}; --json has all)" if len(own) > most else ""
            title = Phrase("{} = {}{}", of, self.run.solution.amount(of), cut)
            yield Table(title, picked(own.head(most), **columns, derivative_unit=""))
        yield f"\n{_ELASTICITY}."
        if any(self.answer.units[path] == "degC" for path in (*self.run.of, *self.run.to)):
            yield "For a temperature, that is per cent of its value in degC."
