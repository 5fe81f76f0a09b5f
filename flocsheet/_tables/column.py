"""One column of a table, as numbers with a unit."""

import math
import re
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from flocsheet._core import IONS, InputError, convert, has_dimension, is_like, is_unit, listed, shorten, split_ion
from flocsheet._tables.cells import Cell, Number, decimal_marks, is_missing, read_number
from flocsheet._tables.layout import Header
from flocsheet._tables.names import Meaning, is_path
from flocsheet._tables.options import TableOptions
from flocsheet._tables.origin import Origin
from flocsheet._tables.queries import OpenQuery, Query, taking

_WARMEST = 45.0  # degC; bare temperatures above this are probably in degF
_FREEZING = 32.0  # degF
# The units that laboratories use for a measure, to offer where a heading leaves it open.
_LAB_UNITS = {
    "flow": ("m3/d", "m3/h", "L/s", "ML/d", "MGD", "gpm"),
    "temperature": ("degC", "degF"),
    "alkalinity": ("mg/L as CaCO3", "mol/m3"),
    "": ("mg/L", "g/L", "kg/d", "lb/d"),
}
_CODE = re.compile(r"9{3,}(?:\.9+)?|99\.9+|3276[78]|6553[56]")


class Column:
    def __init__(self, table: Origin, heading: Header, meaning: Meaning, cells: list[Cell]) -> None:
        self.heading, self.name = heading.text, heading.name
        self.measure, self.place = meaning.measure, meaning.place
        self.cells, self.is_said, self.doubt = cells, heading.is_said, heading.doubt
        self._table = table
        self._stated_unit, self._ion = split_ion(heading.unit)

    def __repr__(self) -> str:
        return f"<Column {self.heading!r}>"

    def keep(self, rows: list[bool]) -> None:
        """Leave out the other rows, and forget what was read from them."""
        self.cells = [cell for cell, kept in zip(self.cells, rows, strict=True) if kept]
        for name in ("numbers", "unit"):
            self.__dict__.pop(name, None)

    @cached_property
    def numbers(self) -> dict[Cell, Number | None]:
        """Each distinct cell that is not a mark for a missing value, with its number if it is one."""
        return {cell: read_number(cell) for cell in dict.fromkeys(self.cells) if not is_missing(cell)}

    @property
    def is_vouched_for(self) -> bool:
        """Whether the user has named it, by an option or by a path, so that its values are meant as they are."""
        return self.is_said or is_path(self.name)

    @property
    def is_alkalinity(self) -> bool:
        return self.measure == "alkalinity" or self.name.upper().endswith("S_ALK")

    @property
    def usual_units(self) -> tuple[str, ...]:
        return _LAB_UNITS.get(self.measure, _LAB_UNITS[""]) if self.measure else ()

    @property
    def has_numbers(self) -> bool:
        return any(self.numbers.values())

    @cached_property
    def unit(self) -> str:
        """As the heading gives it, or else the cells; empty if neither does."""
        return self._stated_unit or next((each.unit for each in self.numbers.values() if each and each.unit), "")

    @cached_property
    def values(self) -> NDArray[np.float64]:
        """In the column's own unit. A missing value is NaN, and one below detection is half the limit."""
        mark = self._decimal_mark()
        found = {cell: self._value(cell, number, mark) for cell, number in self.numbers.items() if number}
        found = {cell: value for cell, value in found.items() if math.isfinite(value)}
        bounds = {cell: number.bound for cell, number in self.numbers.items() if number and number.bound}
        self._note("below detection, taken as half the limit", {cell for cell in bounds if bounds[cell] == "<"})
        self._note("above the range, taken as the limit", {cell for cell in bounds if bounds[cell] == ">"})
        self._note("not a number, taken as missing", self.numbers.keys() - found.keys())
        self._note("marked as missing", set(self.cells) - self.numbers.keys() - {""})
        codes = _codes(found) if self.measure or is_path(self.name) else set()
        self._note("a logger's code for no reading, taken as missing", codes)
        found = {cell: value for cell, value in found.items() if cell not in codes}
        return np.array([found.get(cell, math.nan) for cell in self.cells]) * self._counted_share()

    def _counted_share(self) -> float:
        if not self._ion:
            return 1.0
        element, share = IONS[self._ion]
        self._table.note(
            f"column {shorten(self.heading)} is as {self._ion}, so it was multiplied by {share:.4f} to give {element}."
        )
        return share

    def in_unit(self, unit: str) -> NDArray[np.float64]:
        """The values in `unit`, which should be the default unit of the path that the column stands for."""
        values, given = self.values, self.unit_for(unit)
        try:
            return convert(values, given, unit)
        except InputError as error:
            raise self._unit_error(f"column {shorten(self.heading)}: {error}") from None

    def unit_for(self, wanted: str) -> str:
        """The unit that the values are taken to be in: their own, or the only one that they could well have."""
        given, is_alkalinity = self.unit, self.is_alkalinity
        if is_alkalinity and is_like(given, "g/m3") and "caco3" not in given.lower():
            return self._assume(f"{given} as CaCO3") if "caco3" not in self.name.lower() else f"{given} as CaCO3"
        if self.measure == "flow" and re.fullmatch("ml/d(ay)?", given):
            raise self._unit_error(f"column {shorten(self.heading)} could be in ML/d or in mL/d.", "ML/d")
        if given or not has_dimension(wanted) or is_path(self.name.rpartition(" ")[2]):
            return given or wanted
        largest = np.nanmax(self.values, initial=0.0)
        if is_alkalinity:
            # Sewage holds some 2 to 15 mol/m3, which is 100 to 750 mg/L as CaCO3.
            return self._assume("mg/L as CaCO3" if largest > 30 else "mol/m3")
        if is_like(wanted, "g/m3") and self.measure:
            return self._assume("mg/L")
        if is_like(wanted, "degC") and (largest <= _WARMEST or np.nanmedian(self.values) < _FREEZING):
            return self._assume("degC")
        if self.name.upper() == "Q" and self._table.is_benchmark:
            return "m3/d"
        raise self._unit_error(
            f"column {shorten(self.heading)} has no unit.", "degF" if is_like(wanted, "degC") else ""
        )

    def _assume(self, unit: str) -> str:
        if not self._table.is_benchmark:
            self._table.note(f"column {shorten(self.heading)} is taken to be in {unit}, which its heading leaves open.")
        return unit

    def _unit_error(self, problem: str, likely: str = "") -> InputError:
        """A unit is named only where no other is likely, since whoever follows the advice gets numbers in it."""
        advice = f'Put its unit in the heading, or give it with --column "{self.heading}=[{likely or "UNIT"}]".'
        if is_unit(self.unit) and not likely:
            advice = f'Leave it out with --column "{self.heading}=ignore".'
            if self.measure == "flow" and is_like(self.unit, "m3"):
                advice += f" If each is the total of one day, its unit is {self.unit}/d: put that in the heading."
        if self._ion or re.search("|".join(IONS), self._stated_unit, re.I):
            # A bare unit would have a mass of the ion read as one of N or P.
            advice = "Say in its heading what is counted, as in [mg N/L] or [mg NH4/L], and [mg P/L] or [mg PO4/L]."
            return InputError(f"{problem} {advice}", self._table.source)
        remedies = {f"It is in {unit}": taking(self.heading, f"[{unit}]") for unit in self.usual_units}
        remedies["Leave it out"] = taking(self.heading, "ignore")
        return OpenQuery(Query(problem, advice, remedies), self._table.source)

    def _decimal_mark(self) -> str:
        """The mark for the numbers that can be read both ways, from this column or else from the others."""
        doubtful = [cell for cell, each in self.numbers.items() if each and len(set(each.readings.values())) > 1]
        if self._table.options.decimal or not doubtful:
            return "," if self._table.options.decimal == "comma" else "."
        marks = decimal_marks(self.numbers.values()) or self._table.decimal_marks
        if len(marks) == 1:
            return next(iter(marks))
        if not marks and self._table.point_is_usual and not any("," in str(cell) for cell in doubtful):
            return "."
        number = self.numbers[doubtful[0]]
        assert number is not None
        query = Query(
            f"{shorten(str(doubtful[0]))} in column {shorten(self.heading)} is ambiguous: it is "
            f"{number.readings['.']:g} with a decimal point, and {number.readings[',']:g} with a decimal comma.",
            "Say which with --decimal point or --decimal comma.",
            {f"Decimal {mark}": TableOptions(decimal=mark) for mark in ("point", "comma")},
        )
        raise OpenQuery(query, self._where(doubtful[0]))

    def _value(self, cell: Cell, number: Number, mark: str) -> float:
        value = number.readings.get(mark, next(iter(number.readings.values())))
        if number.unit:
            try:
                value = convert(value, number.unit, self.unit)
            except InputError:
                return math.nan
        return value / 2 if number.bound == "<" else value

    def _where(self, cell: Cell) -> str:
        return self._table.where(self.cells.index(cell))

    def _note(self, what: str, cells: set[Cell]) -> None:
        if cells:
            rows = [row for row, cell in enumerate(self.cells) if cell in cells]
            shown = [f"{shorten(str(self.cells[row]), 20)} in row {self._table.lines[row]}" for row in rows[:3]]
            shown += [f"{len(rows) - 3} more"] if len(rows) > 3 else []
            self._table.note(f"column {shorten(self.heading)}, {what}: {listed(shown)}.")


def _codes(values: dict[Cell, float]) -> set[Cell]:
    """The cells like 9999 that stand far above all the others."""
    like = {cell for cell, value in values.items() if _CODE.fullmatch(f"{value:.12g}") or value > 1e20}
    others = [value for cell, value in values.items() if cell not in like] or [1000.0]
    most, spread = max(others), max(others) - min(others)
    reach = min(1.5 * most, max(1.25 * most, most + spread))
    return {cell for cell in like if values[cell] > (reach if values[cell].is_integer() else most)}


class Total(Column):
    """The sum of columns of flow, or of load. It is missing wherever one of them is."""

    def __init__(self, table: Origin, parts: list[Column]) -> None:
        first, heading = parts[0], " + ".join(part.heading for part in parts)
        self._parts, unit = parts, "m3/d" if first.measure in ("flow", "") else "g/d"
        if any(part.measure != first.measure or (unit == "g/d" and not is_like(part.unit, unit)) for part in parts):
            raise InputError(f"--sum adds flows, or loads of one thing, and not {shorten(heading, 200)}.", table.source)
        if len(set(map(id, parts))) < len(parts):
            raise InputError(f"--sum names a column twice, in {shorten(heading, 200)}.", table.source)
        for part in parts:
            part.measure = part.measure or "flow"
        place = first.place if len({part.place for part in parts}) == 1 else "load" * (unit == "g/d")
        name = first.measure or "flow"
        super().__init__(table, Header(heading, f"sum of {name}", unit), Meaning(name, place), first.cells)

    @cached_property
    def values(self) -> NDArray[np.float64]:
        for part in self._parts:
            if 0 < (idle := np.sum(part.values == 0)) < len(part.values):
                self._table.note(f"column {shorten(part.heading)} is zero in {idle} row(s), which were added as zero.")
        return np.sum([part.in_unit(self.unit) for part in self._parts], axis=0)
