"""A table's time axis: elapsed time, dates, dates with clock times, or a date in several columns."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from flocsheet._core import InputError, is_like, shorten
from flocsheet._tables import dates
from flocsheet._tables.cells import Cell, is_missing, read_number
from flocsheet._tables.column import Column
from flocsheet._tables.names import date_order, time_part
from flocsheet._tables.options import TableOptions
from flocsheet._tables.origin import Origin
from flocsheet._tables.queries import OpenQuery, Query

_DAY = timedelta(days=1)
_ELAPSED = {"time": "d", "day": "d", "hour": "h", "minute": "min"}
_FIRST = {"dmy": "Day first", "mdy": "Month first", "ymd": "Year first"}


@dataclass(frozen=True)
class Time:
    days: NDArray[np.float64]  # one for each row, in the file's order
    start: datetime | None = None  # day 0, which is the earliest of a table's dates


def _mostly(column: Column, kind: str) -> bool:
    sample = [cell for cell in column.cells[:200] if not is_missing(cell)]
    test = dates.is_date if kind == "date" else dates.is_clock
    return 2 * sum(isinstance(cell, str) and test(cell) for cell in sample) > len(sample)


def _plain_numbers(column: Column) -> list[float]:
    numbers = [read_number(cell) for cell in column.cells[:200]]
    return [next(iter(number.readings.values())) for number in numbers if number]


def time_columns(columns: Sequence[Column]) -> dict[str, Column]:
    """The columns that tell the time, by their part in it."""
    parts: dict[str, Column] = {}
    # Those that are named for it come first: a table can also hold the date of its analysis or its export.
    for column in sorted(columns, key=lambda column: not time_part(column.name)):
        part = time_part(column.name)
        if part == "month" and max(_plain_numbers(column), default=0) > 12 and column.measure:
            continue  # MES is a month in Spanish, and suspended solids in French
        if _mostly(column, "date"):
            parts.setdefault("date", column)
        elif _mostly(column, "clock"):
            parts.setdefault("clock", column)
        elif part and (numbers := _plain_numbers(column)):
            is_serial = part in ("date", "time") and not is_like(column.unit, "d")
            if is_serial and 2 * sum(dates.from_number(number) is not None for number in numbers) > len(numbers):
                parts.setdefault("date", column)
            elif part != "date":
                parts.setdefault(part, column)
        elif part == "month" and any(dates.month_number(str(cell)) for cell in column.cells[:200]):
            parts.setdefault(part, column)
    if "date" in parts or {"year", "month"} <= parts.keys():
        return parts
    # `t` is time and `T` is temperature, but letter case is not always kept.
    for column in sorted(columns, key=lambda column: column.name != "t"):
        if column.name in ("t", "T") and not is_like(column.unit, "degC") and "time" not in parts:
            numbers = _plain_numbers(column)
            rises = all(a < b for a, b in pairwise(numbers))
            if column.unit or numbers[:1] == [0] or (column.name == "t" and rises):
                parts["time"] = column
    return parts if parts.keys() & {"clock", *_ELAPSED} else {}


def leading(parts: Mapping[str, Column]) -> list[Column]:
    """The columns of which a row must fill one to have a time."""
    if "date" in parts:
        return [parts[part] for part in ("date", "clock") if part in parts]
    return list(parts.values())


def read_time(table: Origin, parts: Mapping[str, Column]) -> Time:
    clocks: list[dates.Clock | None] = [None] * len(table)
    if "date" in parts:
        days, clocks = _dates(table, parts["date"])
    elif {"year", "month"} <= parts.keys():
        days = _joined_dates(table, parts)
    else:
        return Time(_elapsed(table, parts))
    if "clock" in parts:
        clocks = [new or old for new, old in zip(_clocks(table, parts["clock"]), clocks, strict=True)]
    # Local time is kept, unless its offset changes, as it does at the start of summer time.
    first = next((clock.offset for clock in clocks if clock and clock.offset is not None), timedelta())
    stamps = [
        day + clock.elapsed - (timedelta() if clock.offset is None else clock.offset - first) if clock else day
        for day, clock in zip(days, clocks, strict=True)
    ]
    if not any(clocks):
        extra = _within_day(parts)
        stamps = [stamp + _DAY * float(part) for stamp, part in zip(stamps, extra + np.zeros(len(table)), strict=True)]
    start = min(stamps)
    return Time(np.array([(stamp - start) / _DAY for stamp in stamps]), start)


def _within_day(parts: Mapping[str, Column]) -> NDArray[np.float64] | float:
    """What columns of hours and minutes, or a spreadsheet's fraction of a day, add to a date."""
    total: NDArray[np.float64] | float = 0.0
    for part, count in (("hour", 24), ("minute", 1440), ("time", 1)):
        if part in parts and np.all((values := np.nan_to_num(parts[part].values) / count) <= 1) and min(values) >= 0:
            total = total + values
    return total


def _unreadable(table: Origin, column: Column, row: int, what: str) -> InputError:
    return InputError(
        f"{shorten(str(column.cells[row]))} in column {shorten(column.heading)} is not {what}.", table.where(row)
    )


def filled(column: Column) -> list[Cell]:
    """A date is often written once, beside the first of its rows."""
    cells = list(column.cells)
    for row in range(1, len(cells)):
        cells[row] = cells[row - 1] if cells[row] == "" else cells[row]
    return cells


def _clocks(table: Origin, column: Column) -> list[dates.Clock | None]:
    # A spreadsheet stores midnight as the number 0.
    clocks = [dates.read_clock("0:00" if cell == 0 else str(cell)) for cell in column.cells]
    for row, clock in enumerate(clocks):
        if clock is None and not is_missing(column.cells[row]):
            raise _unreadable(table, column, row, "a time like 13:30")
    return clocks


def _elapsed(table: Origin, parts: Mapping[str, Column]) -> NDArray[np.float64]:
    used = ["time"] if "time" in parts else [part for part in ("day", "hour", "minute", "clock") if part in parts]
    total = np.zeros(len(table))
    for part in used:
        column = parts[part]
        if part == "clock":
            values = np.array([clock.elapsed / _DAY if clock else np.nan for clock in _clocks(table, column)])
            if len(used) == 1:  # a clock that falls back by half a day or more has passed midnight
                values += np.cumsum(np.diff(values, prepend=values[0]) <= -0.5)
        elif column.unit:
            values = column.in_unit("d")
        else:
            values = column.values / {"d": 1, "h": 24, "min": 1440}[_ELAPSED[part]]
            if part == "time" and len(values) > 1 and np.median(np.diff(values)) >= 60:
                column.in_unit("d")  # seconds, most likely; this asks
            if part == "time" and not table.is_benchmark:
                table.note(f"column {shorten(column.heading)} is taken to be in days, which its heading leaves open.")
        if np.isnan(values).any():
            raise _unreadable(table, column, int(np.isnan(values).argmax()), "a time")
        total += values
    return total


def _joined_dates(table: Origin, parts: Mapping[str, Column]) -> list[datetime]:
    columns = [filled(parts[part]) if part in parts else [1.0] * len(table) for part in ("year", "month", "day")]
    found = []
    for row, cells in enumerate(zip(*columns, strict=True)):
        numbers = [
            number.readings.get(".", 0) if (number := read_number(cell)) else dates.month_number(str(cell)) or -1
            for cell in cells
        ]
        day = dates.make_date(*map(int, numbers)) if all(0 <= number < 1e4 for number in numbers) else None
        if day is None:
            written = ", ".join(f"{cell:g}" if isinstance(cell, float) else cell for cell in cells)
            raise InputError(f"year, month and day {shorten(written)} are not a date.", table.where(row))
        found.append(day)
    return found


def _readings(cell: Cell) -> dict[str, datetime | None]:
    if isinstance(cell, str) and (readings := dates.read_date(cell[:60])):
        return readings
    number = read_number(cell)
    return {"": next(filter(None, map(dates.from_number, number.readings.values())), None)} if number else {}


def _dates(table: Origin, column: Column) -> tuple[list[datetime], list[dates.Clock | None]]:
    split = [dates.split_clock(cell) if isinstance(cell, str) else (cell, None) for cell in filled(column)]
    known = {cell: _readings(cell) for cell in {cell for cell, _ in split}}
    if _half_converted(column, [known[cell] for cell, _ in split]):
        table.note(
            f"in column {shorten(column.heading)}, a spreadsheet has turned some dates into its own with the day and "
            "the month exchanged, and left the others as text. They were changed back."
        )
        known |= {
            cell: {"": day.replace(month=day.day, day=day.month)} for cell in known if (day := known[cell].get(""))
        }
    readings = [known[cell] for cell, _ in split]
    for row, each in enumerate(readings):
        if not any(each.values()):
            raise _unreadable(table, column, row, "a date like 2024-01-31")
    stated = table.options.dates or date_order(column.unit)
    orders = [stated] if stated else ["usual", "dmy", "mdy", "ymd"]
    tried = {order: [each.get("") or each.get(order) for each in readings] for order in orders}
    whole = {order: [day for day in days if day] for order, days in tried.items() if all(days)}
    if not whole:
        order = max(tried, key=lambda order: tried[order].index(None))
        order = "dmy" if order == "usual" else order
        what = f"a date in the order {order}" + (", as stated" if stated else ", like those above it")
        raise _unreadable(table, column, tried[order].index(None), what)
    return whole[_order(table, column, whole)], [clock for _, clock in split]


def _half_converted(column: Column, readings: Sequence[Mapping[str, datetime | None]]) -> bool:
    """Whether a spreadsheet's own dates lie nearer to the typed ones with the day and the month exchanged."""
    own = [day for each in readings if (day := each.get(""))]
    is_cell = any(isinstance(cell, float) or "T" in cell for cell in column.cells)
    if not is_cell or not 0 < len(own) < len(readings) or any(day.day > 12 for day in own):
        return False
    days = [(each.get("") or each.get("dmy") or each.get("mdy"), "" in each) for each in readings]
    kept = [day for day, _ in days if day]
    changed = [day.replace(month=day.day, day=day.month) if is_own else day for day, is_own in days if day]
    return sum(abs(b - a).days for a, b in pairwise(changed)) < sum(abs(b - a).days for a, b in pairwise(kept))


def _order(table: Origin, column: Column, whole: Mapping[str, list[datetime]]) -> str:
    """Which of the orders that make every cell a date is meant."""
    steps = {order: [(b - a).days for a, b in pairwise(days) if a != b] for order, days in whole.items()}
    yearly = {order for order in whole if len(steps[order]) > 1 and np.median(np.abs(steps[order])) > 300}
    orders = [order for order in whole if order != "ymd"]
    # A two-digit year comes first only if any other reading puts a year between the rows.
    if orders and "ymd" in whole and yearly == set(orders):
        return _taken(table, "ymd", "since any other order puts a year between the rows", whole)
    orders = orders or ["ymd"]
    if "usual" in orders or all(whole[order] == whole[orders[0]] for order in orders):
        return orders[0]
    in_order = [order for order in orders if len({step > 0 for step in steps[order]}) == 1]
    if len(in_order) == 1 and len(steps[in_order[0]]) > 3:
        return _taken(table, in_order[0], "the only way that puts them in order", whole)
    row = next(row for row, (a, b) in enumerate(zip(whole["dmy"], whole["mdy"], strict=True)) if a != b)
    query = Query(
        f"the date {shorten(str(column.cells[row]))} is ambiguous: it is {whole['dmy'][row]:%d %B %Y} with the day "
        f"first, and {whole['mdy'][row]:%d %B %Y} with the month first.",
        "Say which with --dates dmy or --dates mdy.",
        {_FIRST[order]: TableOptions(dates=order) for order in ("dmy", "mdy")},
    )
    raise OpenQuery(query, table.where(row))


def _taken(table: Origin, order: str, why: str, possible: Collection[str]) -> str:
    others = {label: TableOptions(dates=each) for each, label in _FIRST.items() if each != order and each in possible}
    table.note(Query(f"dates are read as {order}, {why}.", "--dates changes that.", others))
    return order
