"""A file as grids. A workbook's sheets are read as they are shown: merged cells spread, and hidden ones left out."""

import warnings
from bisect import bisect_left
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

from flocsheet._core import InputError, decode, listed, read_bytes
from flocsheet._tables.cells import Cell, is_data, read_number
from flocsheet._tables.grid import MAX_BYTES, Grid, check_size, text_grid, to_rows
from flocsheet._tables.queries import OpenQuery, Query, reading
from flocsheet._tables.sheets import OLE, ZIP, Sheet, read_sheets


@dataclass(frozen=True)
class SheetGrid(Grid):
    hidden: bool = False
    fault: str = ""  # what stops the run, if this sheet is read


def read_grids(path: Path, encoding: str) -> list[Grid]:
    """A grid for each sheet. The content tells the format: exports often bear the wrong extension."""
    data, source = read_bytes(path, MAX_BYTES), str(path)
    if data.startswith(b"%PDF"):
        raise InputError("is a PDF. Save the table as .xlsx or CSV.", source)
    if not data.startswith((ZIP, OLE)):
        return [text_grid(_text(data, source, encoding), source)]
    grids: list[Grid] = []
    count = 0
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            for sheet in read_sheets(data, source):
                grids.append(_as_shown(sheet, f"{source}, sheet {sheet.title}"))
                check_size(source, count := count + sum(len(cells) for _, cells in grids[-1].rows), 0)
    except (InputError, ImportError):
        raise
    except Exception:  # a damaged file fails in the library, zipfile or the XML parser, each in its own way
        raise InputError(
            "is not an xlsx, xls or ods workbook, or is damaged. Save it again as .xlsx or CSV.", source
        ) from None
    return grids


def _text(data: bytes, source: str, encoding: str) -> str:
    try:
        return decode(data, source, encoding)
    except InputError as error:
        if not error.where:  # the encoding is at fault, and not the file
            raise
        problem = str(error).removeprefix(f"{source}: ")
        raise OpenQuery(Query(problem, "Or name its encoding with --encoding."), source) from None


def visible(grids: list[Grid], source: str) -> list[Grid]:
    shown = [grid for grid in grids if not (isinstance(grid, SheetGrid) and grid.hidden)]
    if not any(grid.rows for grid in shown) and (hidden := [grid.sheet for grid in grids if grid.rows]):
        problem = f"has only hidden sheets with anything on them: {listed(hidden)}."
        raise OpenQuery(Query(problem, "Use --sheet.", reading(hidden)), source)
    return shown


def refuse_faults(grids: list[Grid]) -> None:
    for grid in grids:
        if isinstance(grid, SheetGrid) and grid.fault:
            raise InputError(grid.fault, grid.source)


def _as_shown(sheet: Sheet, source: str) -> SheetGrid:
    rows = dict(to_rows(enumerate(sheet.values, 1), source))
    for line, column in sheet.unsaved:  # a number stands in, so that the sheet is chosen as it would be with its values
        _put(rows.setdefault(line, []), column, 0.0)
    _spread(rows, sheet.merged, source)
    lines = [line for line in sorted(rows) if line in sheet.hidden_rows]
    columns = {n for cells in rows.values() for n, cell in enumerate(cells, 1) if cell != ""} & sheet.hidden_columns
    shown = [(line, rows[line]) for line in sorted(rows) if line not in sheet.hidden_rows]
    if columns:
        kept = ((line, [cell for n, cell in enumerate(cells, 1) if n not in columns]) for line, cells in shown)
        shown = to_rows(kept, source)
    notes = tuple(
        f"{source}: hidden {what}(s) {listed(names)} were left out. To use them, unhide them or clear the filter."
        for what, names in (("row", _runs(lines)), ("column", list(map(_letters, sorted(columns)))))
        if names
    )
    unsaved = [
        f"{_letters(column)}{line}"
        for line, column in sheet.unsaved
        if line not in sheet.hidden_rows and column not in columns
    ]
    fault = ""
    if unsaved:
        fault = (
            f"the formula(s) in {listed(unsaved, 4)} have no saved value. Open the workbook in Excel or LibreOffice, "
            "recalculate it and save it; or put numbers in their place."
        )
    elif notes and not shown:
        fault = "all that it holds is in hidden rows or columns. Unhide them, or clear the filter."
    return SheetGrid(source, shown, sheet.title, notes=notes, hidden=sheet.hidden, fault=fault)


def _spread(rows: dict[int, list[Cell]], merged: list[tuple[int, int, int, int]], source: str) -> None:
    """Repeat a heading over the columns that it covers, and a date or a label down its rows; never a number."""
    lines = sorted(rows)
    margin = min((next(n for n, cell in enumerate(cells, 1) if cell != "") for cells in rows.values()), default=1)
    width, count = max(map(len, rows.values()), default=0), 0
    for top, left, bottom, right in merged:
        cells = rows.get(top, [])
        value = cells[left - 1] if left <= len(cells) else ""
        if value == "" or read_number(value):
            continue
        is_title = left <= margin and len(cells) == left
        for line in lines[bisect_left(lines, top) : bisect_left(lines, bottom + 1)]:
            last = left if is_title or any(map(is_data, rows[line])) else min(right, width)
            check_size(source, count := count + max(last, len(rows[line])), 0)
            for column in range(left, last + 1):
                _put(rows[line], column, value)


def _put(cells: list[Cell], column: int, value: Cell) -> None:
    cells += [""] * (column - len(cells))
    cells[column - 1] = value


def _letters(column: int) -> str:
    before, last = divmod(column - 1, 26)
    return (_letters(before) if before else "") + chr(ord("A") + last)


def _runs(lines: list[int]) -> list[str]:
    runs = ([line for _, line in run] for _, run in groupby(enumerate(lines), lambda pair: pair[1] - pair[0]))
    return [f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]
