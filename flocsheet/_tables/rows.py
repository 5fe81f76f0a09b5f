"""Which rows are samples of one thing: summaries left out, ditto marks filled in, and the user's choice made."""

import re
from collections import Counter
from collections.abc import Sequence
from fnmatch import fnmatchcase
from itertools import zip_longest
from typing import Any

import numpy as np

from flocsheet._core import listed, shorten
from flocsheet._tables.cells import Cell, is_data, is_missing, read_number
from flocsheet._tables.dates import is_date, month_number
from flocsheet._tables.grid import Row
from flocsheet._tables.labels import is_place, is_summary
from flocsheet._tables.queries import OpenQuery, Query

REMARKS = re.compile(r"(?i)remark|comment|note|bemerk|備考|备注")
# A day can be marked as the peak, and a row with initials.
_MAY_BE_A_DAY = re.compile(r"(?i)(?:peak|highest|lowest|m(?:ax|in)(?:imum)?)(?: flow| day)?|[a-z]{1,2}")
_MOST_SUMMARIES = 12


def is_word(cell: Cell) -> bool:
    return isinstance(cell, str) and not is_missing(cell) and not is_data(cell)


def text_of(cell: Cell) -> str:
    return f"{cell:.12g}" if isinstance(cell, float) else cell


def _is_when(cell: Cell) -> bool:
    text = text_of(cell)
    return is_date(text) or bool(len(words := text.split()) == 1 and month_number(words[0]) and not is_summary(text))


def summaries(rows: Sequence[Row]) -> dict[int, str]:
    """The label of each row, by its line, that is worked out from the others."""
    dated = Counter(index for _, cells in rows[:200] for index, cell in enumerate(cells) if _is_when(cell))
    column = next((index for index, count in dated.most_common(1) if 2 * count > min(len(rows), 200)), None)
    found = {}
    for line, cells in rows:
        when = "" if column is None or column >= len(cells) else cells[column]
        if when == "" or (is_word(when) and not _is_when(when)):
            labels = [str(cell) for cell in cells[: 2 + (column or 0)] if is_word(cell)]
            if any(map(is_summary, labels[:1] if column is None else labels)) or labels == ["n"] or _is_no_date(when):
                found[line] = " ".join(labels)
    if len(found) == len(rows):
        return {}  # there is nothing that they could be worked out from
    others = [row for row in rows if row[0] not in found]
    return found | (_worked_out(others) if column is None else _marked(others))


def _marked(rows: Sequence[Row]) -> dict[int, str]:
    """The few dated rows that have `Monthly total` or the like, in a column that is otherwise empty."""
    found: dict[int, str] = {}
    for column in zip_longest(*(cells for _, cells in rows), fillvalue=""):
        marks = {line: str(cell) for (line, _), cell in zip(rows, column, strict=True) if cell != ""}
        if 3 * len(marks) < len(rows) and all(
            is_summary(x) and not _MAY_BE_A_DAY.fullmatch(x) for x in set(marks.values())
        ):
            found |= marks
    return found


def dittoed(rows: list[Row]) -> list[Row]:
    """With each date or sampling point repeated, where it is written once beside the first of its rows."""
    columns = [list(column) for column in zip(*(cells for _, cells in rows), strict=True)]
    # Only a row with a label of its own can share a date: one without is usually a total.
    has_labels = any(all(map(is_word, set(column))) for column in columns)
    for column in columns:
        if "" in column and column[0] != "":
            own = set(column) - {""}
            is_places = len(own) < 30 and all(is_word(cell) and is_place(str(cell)) for cell in own)
            if is_places or (has_labels and all(is_date(text_of(cell)) for cell in own)):
                for row in range(1, len(column)):
                    column[row] = column[row - 1] if column[row] == "" else column[row]
    return [(line, list(cells)) for (line, _), cells in zip(rows, zip(*columns, strict=True), strict=True)]


def _is_no_date(cell: Cell) -> bool:
    """A label among dates, and not a date that was mistyped."""
    return is_word(cell) and bool(re.search(r"[^\W\d]{2}", str(cell))) and len(re.findall(r"\d+", str(cell))) < 2


def _worked_out(rows: Sequence[Row]) -> dict[int, str]:
    """In an undated table, the rows from one that is labelled unlike those above, and holds their mean or the like."""
    if len(rows) > 5000:
        return {}
    shapes = [re.sub(r"[\d\W]+", "", str(cells[0])) if not is_data(cells[0]) else "0" for _, cells in rows]
    width = max((len(cells) for _, cells in rows), default=0)
    numbers = np.array([[*map(number_of, cells), *[np.nan] * (width - len(cells))] for _, cells in rows])
    for start in range(max(3, len(rows) - _MOST_SUMMARIES), len(rows)):
        filled = ~np.isnan(numbers[start]) & ~np.isnan(numbers[:start]).all(axis=0)
        if filled.sum() > 1:
            above, own = numbers[:start, filled], numbers[start, filled]
            is_unlike = shapes[start] not in shapes[:start] and len(set(shapes[:start])) < start
            tests: list[Any] = [np.nansum, *[np.nanmean, np.nanmax, np.nanmin, np.nanmedian] * is_unlike]
            tests = tests if is_unlike or start == len(rows) - 1 else []
            if any(np.allclose(test(above, axis=0), own, rtol=5e-3) for test in tests):
                return {line: text_of(cells[0]) for line, cells in rows[start:]}
    return {}


def number_of(cell: Cell) -> float:
    return next(iter(number.readings.values())) if cell != "" and (number := read_number(cell)) else np.nan


def picked(rows: list[Row], index: int, heading: str, wanted: list[str], unwanted: list[str], source: str) -> list[Row]:
    """The rows whose cell in this column is any that is wanted, and none that is not. A `*` stands for any text."""

    def fits(cell: Cell, values: list[str]) -> bool:
        text = text_of(cell).removesuffix("T00:00:00").casefold()
        patterns = (value.casefold().replace("[", "[[]").replace("?", "[?]") for value in values)
        return any(fnmatchcase(text, pattern) for pattern in patterns)

    cells = dict.fromkeys(cells[index] for _, cells in rows)
    kept = {cell for cell in cells if (not wanted or fits(cell, wanted)) and not fits(cell, unwanted)}
    if not kept or not all(any(fits(cell, [value]) for cell in cells) for value in wanted):
        there = listed([shorten(text_of(cell), 30) for cell in cells])
        problem = f"rows are picked by a value that column {shorten(heading)} lacks. It has {there}."
        raise OpenQuery(Query(problem, "Give one of those to --where."), source)
    return [row for row in rows if row[1][index] in kept]
