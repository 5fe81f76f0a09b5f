"""A lab sheet's means, and what they divide into."""

from collections.abc import Iterable, Mapping
from datetime import timedelta
from typing import Any

import numpy as np
import pandas as pd

from flocsheet._core import Amount, InputError, Message, Notice, Uom, convert, match_name, read_quantity
from flocsheet._studies.influent.samples import mean_of, read_samples, sheet_units
from flocsheet._tables import INLET, DataTable, Query
from property_packages._design_fractionation import fractionation
from property_packages._fractionation import Finding, Fractionation, impossibilities
from property_packages._matrix import Matrix, Values
from property_packages._sewage import FRACTIONS, MEASURES, SEWAGES, path_of


class LabRun:
    def __init__(
        self, table: DataTable, changes: Mapping[str, Any], sewage: str, matrix: Matrix, parameters: Values
    ) -> None:
        """`parameters` are those that the plant sets, of its kinetics."""
        self.table, self.matrix, self.known = table, matrix, sheet_units(matrix)
        self.sewage = match_name(sewage, SEWAGES, "kind of sewage")
        self.samples = read_samples(table, matrix)
        self.time = table.time() if table.has_time else None
        self.given = {name: mean_of(table, name, self.samples) for name in self.samples}
        self.changed = self._read_changes(changes)
        self.given |= self.changed
        self.values: dict[str, float] = {}
        self.units: dict[str, str] = {}
        for name, value in self.given.items():
            self._add(name, value)
        self.plan: Fractionation | None = None
        self.lacking: dict[Notice, str] = {}  # the measure that each such warning is for want of
        self._note_sampling()
        self.warnings = [*self._fractionate(parameters), *table.notes]

    def _add(self, name: str, value: float) -> None:
        path = f"{INLET}.{self.key(name)}"
        self.values[path], self.units[path] = float(value), self.known.get(name, "-")

    def _read_changes(self, changes: Mapping[str, Any]) -> dict[str, float]:
        fractions = self.matrix.influent.fractions if self.matrix.influent else FRACTIONS
        names = {f"{INLET}.{name}": name for name in self.known} | {
            f"{INLET}.{self.key(name)}": name for name in fractions
        }
        found = {}
        for path, value in changes.items():
            name = names[match_name(path, names, "path")]
            try:
                found[name] = read_quantity(str(value), self.known.get(name, "-"), self.known.get(name, "-"))
            except InputError as error:
                raise InputError(f"{path}: {error}") from None
            most = np.inf if name in self.known or "_per_" in name else 1
            if not 0 <= found[name] <= most:
                raise InputError(f"{path} must be {'from 0 to 1' if most == 1 else 'zero or more'}, not {value}.")
        return found

    def _note_sampling(self) -> None:
        if "flow" not in self.samples:
            advice = "" if "flow" in self.given else 'Give the mean flow with --set "influent.flow=...".'
            self.table.note(Query("has no column of flows, so its means are not weighted.", advice))
        if self.time is not None:
            repeated = pd.Series(self.time.days).duplicated().to_numpy()
            if repeated.any():
                first = self.table.lines[repeated][0]
                self.table.note(f"{repeated.sum()} row(s) repeat a date or time, from row {first}. All were kept.")

    def _fractionate(self, parameters: Values) -> list[Notice]:
        """Add the components to the values, and give the warnings about them."""
        given = self.given
        if "TKN" in given and "TN" in given and ("NOx" in given or 0 < given["TKN"] - given["TN"] < 0.1 * given["TN"]):
            # Means over different days need not add up, and TKN is the one that matters.
            del given["TN"]
            self.table.note("TN is left out of the influent's section, which goes by TKN.")
        self._judge(impossibilities(given))
        try:
            self.plan = plan = fractionation(self.matrix, given, self.sewage)
        except InputError as error:
            return [Notice("not_fractionated", f"the values were not divided into components: {error}")]
        usual = self.matrix.default_set.values() | dict(parameters)
        sewage = plan.apply(given, usual | plan.derived(given, usual) | dict(parameters))
        for name in (*plan.assumed, *plan.found_from):
            self._add(name, sewage.values[name])
        for name in plan.made:
            if name not in MEASURES:
                part, path = self.matrix.components[name], f"{INLET}.{name}"
                self.values[path] = convert(sewage.components[name], self.matrix.base_unit(name), part.unit)
                self.units[path] = part.unit
        for name, value in sewage.modelled.items():
            path = f"{INLET}.modelled.{name}"
            self.values[path], self.units[path] = value, self.known[name]
        return self._judge(plan.findings(sewage))

    def _judge(self, findings: Iterable[Finding]) -> list[Notice]:
        warnings = []
        for each in findings:
            if each.margin < (-1e-10 if each.fatal else 0):
                text = Message(_filled, each.message, Amount(-each.margin, each.uom))
                if each.fatal:
                    raise InputError(text, self.table.source)
                warnings.append(Notice(each.kind, text))
                self.lacking[warnings[-1]] = each.lacks
        return warnings

    def when(self, day: float) -> str:
        if self.time is None or self.time.start is None:
            return f"day {day:g}"
        return f"{self.time.start + timedelta(seconds=round(day * 86400)):%Y-%m-%d %H:%M}".removesuffix(" 00:00")

    def key(self, name: str) -> str:
        return path_of(name, self.known)

    def uom(self, path: str) -> Uom:
        return Uom(self.units[path], self.matrix.kind(path.rpartition(".")[2]))


def _filled(message: str, short: Amount) -> str:
    return message.replace("{unit}", "the mean influent").replace("{short}", f"{short:.4g}")
