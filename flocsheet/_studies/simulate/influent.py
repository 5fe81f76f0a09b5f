"""A user's series of influent, or of any other inputs, as a signal that repeats."""

from dataclasses import dataclass

import numpy as np

from flocsheet._core import FLOWS, SMALLEST, InputError, Message, Notice, Quantity, listed, shorten
from flocsheet._engine.dynamics import INSTANT, Signal
from flocsheet._tables import Column, DataTable, TableOptions, TableSource, note_rows, read_table, screened
from flowsheets._flowsheet import Flowsheet
from flowsheets._specification import Specification
from unit_models._unit import Role

_GAP = 1.9  # times the usual step
_ROUNDED = 0.05  # the share of a step by which a written time may miss a whole day


@dataclass(frozen=True)
class Influent:
    signal: Signal
    clock: float  # the time of day of its first row, in days
    notes: list[Notice]


def read_influent(
    flowsheet: Flowsheet, specification: Specification, source: TableSource, options: TableOptions, bridge: float = 0.0
) -> Influent:
    table = read_table(source, options, prefer="influent")
    times, clock = _times(table)
    columns = _columns(flowsheet, specification, table)
    series = []
    for path, column in columns.items():
        is_sewage = getattr(flowsheet.units.get(path.partition(".")[0]), "ROLE", None) is Role.INFLUENT
        series.append(_values(table, path, specification.quantities[path], column, is_sewage, times, bridge))
    values = np.column_stack(series)
    if len(times) > 1:
        step, span = times[-1] - times[-2], times[-1]
        # A series that ends a whole number of days after it starts has its last row at the end of its period.
        if step < 1 - _ROUNDED and _is_whole(span, step):
            times = np.append(times, span)
        else:
            times = np.append(times, round(span + step) if _is_whole(span + step, step) else span + step)
        values = np.vstack([values, values[:1]])
    signal = Signal(tuple(columns), times, values, np.zeros_like(values), len(times) > 1, where=table.source)
    return Influent(signal, clock, table.notes)


def _is_whole(days: float, step: float) -> bool:
    return round(days) >= 1 and abs(days - round(days)) < _ROUNDED * min(step, 1)


def _times(table: DataTable) -> tuple[np.ndarray, float]:
    """The days since the first row, and the time of day of that row."""
    time = table.time()
    steps = np.diff(time.days)
    if len(faults := np.flatnonzero(steps <= INSTANT / 100)):
        row = faults[0]
        before = f"line {table.lines[row]}"
        if steps[row] < 0:
            raise InputError(f"this time is earlier than that on {before}. Sort the rows.", table.where(row + 1))
        raise InputError(f"this time repeats that on {before}. Remove one of the rows.", table.where(row + 1))
    usual = np.median(steps) if len(steps) else 0.0
    # Only a series that is otherwise regular can be said to have gaps.
    if np.sum(np.abs(steps - usual) < _ROUNDED * usual) > len(steps) / 2:
        gaps = [
            f"{steps[row]:.4g} d before line {table.lines[row + 1]}" for row in np.flatnonzero(steps > _GAP * usual)
        ]
        if gaps:
            table.note(f"a gap in the times is bridged by a straight line: {listed(gaps, 5)}.")
    if time.start is not None:
        return time.days, (time.start - time.start.replace(hour=0, minute=0, second=0)).total_seconds() / 86400
    if first := time.days[0]:
        table.note(f"its first row, at {first:g} d, is day 0 of the run.")
    return time.days - first, first % 1


def _columns(flowsheet: Flowsheet, specification: Specification, table: DataTable) -> dict[str, Column]:
    """The columns that are inputs. A heading that names no unit is about the first source of water."""
    sources = [name for name, unit in flowsheet.units.items() if unit.ROLE is Role.INFLUENT or not unit.inlets]
    place = min(sources, key=lambda name: flowsheet.units[name].ROLE is not Role.INFLUENT)
    matched = table.match(specification.quantities, place)
    inputs = {path: column for path, column in matched.items() if specification.is_settable(path)}
    if derived := [shorten(column.heading) for path, column in matched.items() if path not in inputs]:
        table.note(f"left out: column(s) {listed(derived)}, which the plant derives from its inputs.")
    if not inputs:
        known = [
            path.partition(".")[2]
            for path in specification.quantities
            if path.startswith(f"{place}.") and specification.is_settable(path)
        ]
        advice = table.elsewhere or f"Head them with paths, or with {listed(known, 20)}."
        raise InputError(f"no column is an input. {advice}", table.source)
    return inputs


def _bridged(table: DataTable, column: Column, values: np.ndarray, times: np.ndarray, bridge: float) -> np.ndarray:
    """With a straight line across each gap, if the numbers on its two sides are no more than `bridge` apart."""
    known, heading = np.flatnonzero(~np.isnan(values)), shorten(column.heading)
    for row in (missing := np.flatnonzero(np.isnan(values))):
        after = int(np.searchsorted(known, row))
        span = times[known[after]] - times[known[after - 1]] if 0 < after < len(known) else np.inf
        if span > bridge * (1 + _ROUNDED / 10):
            more = f" (and on {len(missing) - 1} more lines)" if len(missing) > 1 else ""
            hours = np.ceil(span * 2400 - 1e-6) / 100
            line = f' To draw a straight line across it, use --bridge "{hours:g} h".' if span < np.inf else ""
            why = "".join(f" {note}" for note in table.notes if heading in note and "taken to be" not in note)
            raise InputError(
                f"a gap: column {heading} has no number here{more}. Fill it in, or remove the row.{line}{why}",
                table.where(int(row)),
            )
    note_rows(table, np.isnan(values), f"column {heading} has no number", "bridged by a straight line")
    return np.interp(times, times[known], values[known])


def _values(
    table: DataTable, path: str, quantity: Quantity, column: Column, is_sewage: bool, times: np.ndarray, bridge: float
) -> np.ndarray:
    # As in the benchmarks' files, Q is in m3/d and a component in g/m3 unless its heading says otherwise.
    bare = not column.unit and (column.name == "Q" or (path.endswith(f".{column.name}") and quantity.shown == "g/m3"))
    if bare and not table.is_benchmark:
        table.note(f"column {shorten(column.heading)} is taken to be in {quantity.shown}.")
    if bare:
        values = screened(table, column, "") if is_sewage else column.values
    else:
        values = screened(table, column, quantity.shown) if is_sewage else column.in_unit(quantity.shown)
    values = _bridged(table, column, quantity.to_model(values), times, bridge)
    low, high = quantity.span
    low = 0.0 if low == SMALLEST and quantity.kind in FLOWS else low  # a pump may stop for a while
    outside = (values < low) | (values > high)
    if len(faults := np.flatnonzero(outside)):
        value = values[faults[0]]
        fault = "cannot be negative" if value < 0 and low == 0 else Message("must be {}", quantity.describe_bounds())
        raise InputError(
            Message("{} {}, but column {} has {}.", path, fault, shorten(column.heading), quantity.amount(value)),
            table.where(faults[0]),
        )
    return values
