"""Values that sewage cannot have: a dead sensor's zeros, the weather's temperature, an alkalinity in another unit."""

import re
from typing import Any

import numpy as np

from flocsheet._core import CACO3_PER_EQUIVALENT, CELSIUS, G_PER_M3, Amount, Message, listed, shorten
from flocsheet._tables.column import Column
from flocsheet._tables.names import is_path
from flocsheet._tables.queries import Query, taking
from flocsheet._tables.table import DataTable

_NEVER_ZERO = ("COD", "soluble_COD", "BOD5", "TSS", "VSS", "TKN", "TN", "NH4", "TP", "PO4", "alkalinity", "temperature")
# For the median, in default units. They are wide: they catch another stream or another unit, and judge no sewage.
_USUAL: dict[str, tuple[float, float]] = {"COD": (100, 5000), "BOD5": (40, 3000), "TSS": (30, 1500), "TKN": (6, 400)}
_USUAL |= {"NH4": (3, 300), "TP": (0.5, 80), "NOx": (0, 15)}
_ALKALINITY = (0.4, 30)  # mol/m3
_HOTTEST = 45.0  # degC
_WEATHER = re.compile(r"(?i)humid|wind|visib|dew ?point|(?:atmos|baro|sea.level)\w* ?pres")
_STOPPED = 0.5  # d; a pump may rest for less, but a flow that is zero for longer was not measured


def note_rows(table: DataTable, rows: Any, what: str, outcome: str) -> None:
    if rows.any():
        table.note(f"{what} in row(s) {listed([str(line) for line in table.lines[rows]], 6)}. These were {outcome}.")


def screened(table: DataTable, column: Column, unit: str) -> Any:
    """A column of the influent in `unit`, or as it stands if that is empty, with NaN for what cannot be sewage."""
    values, heading = (column.in_unit(unit) if unit else column.values).copy(), shorten(column.heading)
    if column.is_alkalinity:
        _check_alkalinity(table, column, values)
    dead = column.values == 0
    if is_path(column.name):  # a model's input, which may be zero by design
        if not dead.all() and (column.measure in _NEVER_ZERO or re.search(r"(?i)S_(?:NH4?|S)$", column.name)):
            note_rows(table, dead, f"column {heading} is zero", "kept")
        return values
    if column.measure in _NEVER_ZERO:
        note_rows(table, dead, f"column {heading} is zero, as from a dead sensor,", "left out")
        values[dead] = np.nan
    if not len(known := values[np.isfinite(values)]):
        return values
    if column.measure == "temperature":
        _check_temperature(table, column, values, known)
    low, high = _USUAL.get(column.measure, (-np.inf, np.inf))
    if unit == "g/m3" and not low <= (median := np.median(known)) <= high:
        table.note(
            Message(
                "column {} is about {:.4g}, and municipal sewage has {} to {}. Check its "
                "unit, and that it is the influent's and not an effluent's or a sludge's.",
                heading,
                Amount(median, G_PER_M3),
                low,
                high,
            )
        )
    return values


def without_outages(table: DataTable, column: Column, flows: Any) -> Any:
    """The flows, with NaN for the zeros that are a meter's and not a pump's."""
    zero = flows == 0
    days = table.time().days if table.has_time and zero.any() else np.arange(len(flows))
    order = np.argsort(days, kind="stable")
    edges = np.flatnonzero(np.diff(zero[order], prepend=False, append=False)).reshape(-1, 2)
    step, dead = np.median(np.diff(days[order])) if len(days) > 1 else 1, np.zeros(len(flows), dtype=bool)
    for first, end in edges:
        dead[order[first:end]] = days[order[end - 1]] - days[order[first]] + (step or 1) >= _STOPPED
    dead &= not is_path(column.name)
    note_rows(table, dead, f"column {shorten(column.heading)} is zero, as from a dead meter,", "left out")
    note_rows(table, zero & ~dead, f"column {shorten(column.heading)} is zero", "kept")
    return np.where(dead, np.nan, flows)


def _check_alkalinity(table: DataTable, column: Column, values: Any) -> None:
    known = values[values > 0]
    if len(known) and not _ALKALINITY[0] <= (median := np.median(known)) <= _ALKALINITY[1]:
        problem = (
            f"column {shorten(column.heading)} gives an alkalinity of {median:.4g} mol/m3, "
            f"or {CACO3_PER_EQUIVALENT * median:.5g} mg/L as CaCO3, where sewage has 2 to 15 mol/m3."
        )
        advice = (
            f'Give its true unit with --column "{column.heading}=[UNIT]": mol/m3, or mg/L as CaCO3. '
            "If it is in mg C/L, divide it by 12 first."
        )
        remedies = {f"It is in {unit}": taking(table.handle(column), f"[{unit}]") for unit in column.usual_units}
        table.note(Query(problem, advice, remedies))


def _check_temperature(table: DataTable, column: Column, values: Any, known: Any) -> None:
    heading, low, high = shorten(column.heading), *np.percentile(known, [5, 95])
    jumps = np.median(np.abs(np.diff(known))) if len(known) > 5 and table.has_time else 0.0
    is_daily = jumps > 0 and np.median(np.abs(np.diff(table.time().days))) <= 3
    is_water = column.place or re.search("(?i)water|sewage|wasser|水", column.heading)
    beside = not is_water and any(_WEATHER.search(each.heading) for each in table.columns)
    if not column.is_said and (
        beside
        or (np.sum((known < 0) & (known > -50)) > len(known) / 20)
        or (is_daily and jumps > 2)
        or low < 3 < 18 < high
    ):
        problem = Message(
            "column {}, from {.value:.3g} to {:.3g}, looks like the weather's "
            "temperature and not the sewage's, so it was left out.",
            heading,
            *(Amount(x, CELSIUS) for x in (known.min(), known.max())),
        )
        advice = f'If it is the sewage\'s, say so with --column "{column.heading}=temperature".'
        table.note(Query(problem, advice, {"It is the sewage's": taking(table.handle(column), "temperature")}))
        values[:] = np.nan
    impossible = (values < 0) | (values > np.median(known) + 20)
    note_rows(table, impossible, f"column {heading} is no temperature of sewage", "left out")
    values[impossible] = np.nan
    if np.median(known) > _HOTTEST:
        table.note(
            f"column {heading} is about {np.median(known):.3g} degC, which no sewage is. Check whether it is in degF."
        )
