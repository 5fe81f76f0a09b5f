"""What is said of a design."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from flocsheet._core import CELSIUS, Amount, Heading, Message, Phrase, Uom, joined, listed
from flocsheet._output import Document, Section, Table, Text, Verdict, counted
from flocsheet._output.plant import PERCENT, flowsheet_svg
from flocsheet._output.plant.costs import costs
from flocsheet._studies.design.brief import AIMS, NUMBERS
from flocsheet._studies.design.proposal import SOLVED, Proposal
from flocsheet._studies.design.result import CLOSE, DesignRun

_RANKED = {"annual_cost": "annual cost", "capital_cost": "capital", "volume": "reactors"}
_RANKED |= {"net_electricity": "electricity", "carbon_footprint": "CO2e"}


class DesignDocument(Document):
    KIND = "Design"
    run: DesignRun

    def name(self) -> str:
        return self.run.brief.name

    def about(self) -> dict[str, Text]:
        return {"basis": "Design basis"}

    def references(self) -> list[str]:
        return list(dict.fromkeys(text for each in self.run.solved for text in each.process.references))

    def caveats(self) -> list[str]:
        return ["These costs rank options, and are not a budget."] if self.run.solved else []

    def data(self) -> dict[str, Any]:
        peaks = [
            {"process": self.run.simulated, "temperature": temperature, "path": limit.measure.text}
            | {"mean": mean.value, "peak": peak.value}
            for temperature, limit, mean, peak in self.run.peaks
        ]
        return {"options": self.answer.options, "close": [each.process.key for each in self.run.close], "peaks": peaks}

    @property
    def _aim(self) -> str:
        return _RANKED[AIMS[self.run.brief.aim].removeprefix("plant.")].replace("reactors", "reactor volume")

    def _headline(self) -> str:
        if not (solved := self.run.solved):
            return "no process was found that meets the permit"
        return f"{solved[0].process.name} has the least {self._aim}, of {counted(len(solved), 'option')}"

    def _closeness(self) -> str:
        names, best = [each.process.key for each in self.run.close], self.run.proposals[0].process.key
        text = f"{listed(names)} {'is' if len(names) == 1 else 'are'} within {100 * CLOSE:g} % of {best}"
        return f"{text}, which is closer than these figures can tell: choose on other grounds." if names else ""

    def verdict(self) -> Verdict:
        headline = self._headline()
        return Verdict("met" if self.run.solved else "broken", headline[0].upper() + headline[1:], self._closeness())

    def _ranking(self) -> Table:
        if not (solved := self.run.solved):
            return Table.of("Options", [], [])
        best, paths = solved[0], [f"plant.{name}" for name in _RANKED]
        headings = [Heading(name, best.figures[path].uom) for path, name in zip(paths, _RANKED.values(), strict=True)]
        rows = [
            (each.process.key, ", ".join(each.extras), 100 * (each.objective - best.objective) / abs(best.objective))
            + tuple(each.figures[path].value for path in paths)
            for each in solved
        ]
        return Table.of("Options", ["process", "with", Heading("behind", PERCENT), *headings], rows)

    def _last_milligram(self) -> Table:
        if not (solved := self.run.solved):
            return Table.of("", [], [])
        uom, permit = solved[0].figures[AIMS[self.run.brief.aim]].uom, self.run.brief.permit
        columns = [Heading(limit.measure.text, uom.over(limit.measure.uom)) for limit in permit]
        rows = [
            (
                x.process.key,
                *(0.0 - x.shadow_prices[limit.measure.text] for limit in permit),
                joined(x.decided_by[:3], "; "),
            )
            for x in solved
        ]
        return Table.of("What the last mg/L of each limit costs", ["process", *columns, "what decides its size"], rows)

    def _refused(self) -> Table:
        rows = [(x.process.key, x.status, Phrase("{}", x.reason)) for x in self.run.proposals if x.status != SOLVED]
        return Table.of("Not offered", ["process", "status", "remark"], rows)

    def _peaks(self) -> Table:
        columns = ["", Heading("season", Uom("degC")), "limit", "mean", "peak", "unit"]
        rows = [(x.measure.text, at, x.amount, mean, peak, x.measure.uom) for at, x, mean, peak in self.run.peaks]
        return Table.of(f"{self.run.simulated} over the daily pattern", columns, rows)

    def summary(self) -> Iterator[Text | Table]:
        yield f"{self.name()}: {self._headline()}"
        yield self._ranking()
        yield from [f"\n{self._closeness()}"] * bool(self.run.close)
        yield self._last_milligram()
        if self.run.solved:
            best = self.run.proposals[0]
            yield from (_side_by_side(f"Sizes of {best.process.key}", [""], [best.sizes]), self._seasons(best))
            yield self._peaks()
        if refused := [each for each in self.run.proposals if each.status != SOLVED]:
            yield "\nNot offered:"
            yield from (Phrase(" - {} ({}): {}", each.process.key, each.status, each.reason) for each in refused)

    def study(self) -> Section:
        text = (
            f"Each process was sized for the least {self._aim}, as a mean over the brief's temperatures. Each option's "
            "plant file was then solved afresh in every season, and met the permit at steady loads."
        )
        tables = [self._ranking(), self._last_milligram(), self._peaks(), self._refused()]
        return Section("Ranking", text if self.run.solved else "", tables)

    def _seasons(self, proposal: Proposal) -> Table:
        names = [f"season {number}" for number in range(1, len(proposal.seasons) + 1)]
        return _side_by_side(f"How {proposal.process.key} runs", names, proposal.seasons)

    def results(self) -> list[Section]:
        solved, names = self.run.solved, [each.process.key for each in self.run.solved]
        tables = [_side_by_side("Sizes", names, [each.sizes for each in solved])]
        for figure in ("annual_cost", "capital_cost"):
            prefix = f"plant.{figure}.by_line."
            lines = [
                {path.removeprefix(prefix).replace("_", " "): x for path, x in each.figures.items() if prefix in path}
                for each in solved
            ]
            tables.append(_side_by_side(f"{_RANKED[figure].capitalize()} by line", names, lines))
        return [Section("Side by side", "", tables), *map(self._option, solved)] if solved else []

    def _option(self, proposal: Proposal) -> Section:
        process = proposal.process
        decided = proposal.decided_by and Phrase("Its size is decided by {}.", listed(proposal.decided_by))
        parts = [process.description and f"{process.description}.", decided, proposal.rival]
        tables = [
            self._seasons(proposal),
            Table.of(f"Rules of practice for {process.key}", ["rule", "limit", "source"], proposal.rules),
            Table.of(f"Warnings of {process.key}", ["remark"], [(Phrase("{}", each),) for each in proposal.warnings]),
        ]
        text = joined([*filter(None, parts), "The drawing is of the coldest season."], " ")
        return Section(process.name, text, tables, drawing=partial(self._drawing, proposal))

    def _drawing(self, proposal: Proposal, system: str) -> str:
        model = self.run.model(proposal)
        return flowsheet_svg(model.flowsheet, model.solve(model.specification), system)

    def inputs(self) -> list[Section]:
        brief = self.run.brief
        rows: list[tuple[str, Any]] = [(f"influent.{key}", str(value)) for key, value in brief.influent.items()]
        rows += [
            ("temperatures", Phrase("{}", listed([Message("{:g}", Amount(x, CELSIUS)) for x in brief.temperatures])))
        ]
        rows += [("limit", limit) for limit in brief.permit]
        rows += [(key, Phrase("{:g}", Amount(brief.figures[key], Uom(unit)))) for key, (_, unit, *_) in NUMBERS.items()]
        sections = [Section("Brief", "", [Table.of("As given, with the defaults", ["key", "value"], rows)])]
        if self.run.solved:
            model = self.run.model(best := self.run.proposals[0])
            title = f"Prices, and the costs of {best.process.key} in the coldest season"
            sections.append(replace(costs(model.solve(model.specification)), title=title))
        return sections

    def main_table(self) -> pd.DataFrame:
        return pd.concat([self._ranking().frame, self._refused().frame], ignore_index=True)


def _side_by_side(title: str, names: Sequence[str], columns: Sequence[dict[str, Amount]]) -> Table:
    uoms = {path: amount.uom for column in columns for path, amount in column.items()}
    rows = [(path, *(each.get(path, Amount(np.nan, uom)) for each in columns), uom) for path, uom in uoms.items()]
    return Table.of(title, ["path", *(name or "size" for name in names), "unit"], rows)
