"""What a document is made of. All is in default units, and says which; `shown` gives it in a system of units.

A table is a DataFrame. Either a column's label is a `Heading`, whose unit all its numbers are in, or its cells are
each an `Amount`. An index that has a name is the first column.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import pandas as pd

from flocsheet._core import Amount, Heading, Phrase, Uom, converted

MOST_ROWS = 40
Text = str | Phrase


@dataclass
class Table:
    title: Text
    frame: pd.DataFrame
    note: Text = ""
    exact: Sequence[str] = ()  # the columns that hold what was given, and are shown in full
    page: pd.DataFrame | None = None  # what the page shows of it, if not all

    @staticmethod
    def of(title: Text, columns: Sequence[Any], rows: Iterable[Sequence[Any]], **more: Any) -> Table:
        return Table(title, pd.DataFrame(list(rows), columns=list(columns)), **more)

    def to(self, system: str) -> Table:
        return Table(*(shown(part, system) for part in vars(self).values()))


def brief(title: str, frame: pd.DataFrame, page: pd.DataFrame | None = None) -> Table:
    """A table that is on the page only if it is short."""
    page = frame if page is None else page
    return Table(title, frame, page=page if len(page) <= MOST_ROWS else page.iloc[:0])


def picked(frame: pd.DataFrame, **labels: str) -> pd.DataFrame:
    """Only these columns, under these labels. An index that has a name counts as a column."""
    return flat(frame)[list(labels)].set_axis(list(labels.values()), axis="columns")


class Bar(NamedTuple):
    """A whole, divided into named shares."""

    title: str
    shares: dict[str, float]


@dataclass
class Section:
    title: str
    text: Text = ""
    tables: list[Table] = field(default_factory=list)
    bars: list[Bar] = field(default_factory=list)
    figures: Sequence[Callable[[str], Any]] = ()  # each draws itself in a system of units
    first: int = 0  # how many of the tables come before the figures
    drawing: Callable[[str], str] | None = None  # a flowsheet of its own, likewise, as SVG

    def __post_init__(self) -> None:
        self.tables = [table for table in self.tables if len(table.frame)]

    def __bool__(self) -> bool:
        return bool(self.tables or self.bars or self.figures)

    def to(self, system: str) -> Section:
        return replace(self, text=shown(self.text, system), tables=[table.to(system) for table in self.tables])


class Verdict(NamedTuple):
    state: str  # "met", "doubted", "broken" or "none"
    headline: str
    detail: Text = ""
    table: Table | None = None

    def to(self, system: str) -> Verdict:
        return Verdict(*(shown(part, system) for part in self))


def shown(part: Any, system: str) -> Any:
    """Any part of a document, in "si" or "us" units. In a table, an amount becomes its number."""
    if not isinstance(part, pd.DataFrame):
        return converted(part, system)
    columns = [_column(label, cells, system) for label, cells in part.items()]
    frame = pd.DataFrame(dict(enumerate(columns)), index=part.index, copy=False)
    index = part.index.map(lambda label: shown(label, system)) if part.index.dtype == object else part.index
    labels = [shown(label, system) for label in part.columns]
    return frame.set_axis(labels, axis="columns").set_axis(index.rename(part.index.name))


def _column(label: Any, cells: pd.Series, system: str) -> Any:
    if isinstance(label, Heading):
        return label.uom.convert(cells.to_numpy(), system)
    if cells.dtype != object:
        return cells.array
    return [cell.to(system).value if isinstance(cell, Amount) else shown(cell, system) for cell in cells]


def measured(frame: pd.DataFrame, uoms: Iterable[Uom], values: Iterable[str], spreads: Iterable[str] = ()) -> Any:
    """A table whose rows each have a `unit`, with the columns that are values in it, and differences, marked so."""
    uoms = list(uoms)
    units = dict.fromkeys(values, uoms) | dict.fromkeys(spreads, [uom.spread() for uom in uoms])
    return frame.assign(unit=uoms, **{name: list(map(Amount, frame[name], own)) for name, own in units.items()})


def headed(frame: pd.DataFrame) -> pd.DataFrame:
    """With each heading as text, `name [unit]`."""
    return frame.rename(columns=str)


def flat(frame: pd.DataFrame) -> pd.DataFrame:
    if not frame.index.name:
        return frame
    return pd.concat([frame.index.to_frame(index=False), frame.reset_index(drop=True)], axis="columns")
