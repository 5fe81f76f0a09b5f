"""The simulators' own files, which name their columns oddly or not at all."""

import re
from dataclasses import replace

import numpy as np

from flocsheet._core import InputError
from flocsheet._tables.cells import Cell, is_data, read_number
from flocsheet._tables.grid import Grid, Row
from flocsheet._tables.queries import OpenQuery, Query

_DECLARATION = re.compile(r"(?:double|float)\s+\w+\s*\(\s*\d+\W+(\d+)\s*\)\s*(?:#(.*))?")  # of a Modelica table
_ASM1 = "t S_I S_S X_I X_S X_BH X_BA X_P S_O S_NO S_NH S_ND X_ND S_ALK"
# The benchmarks' influent files, by their number of columns. BSM2's last five are spare.
_BENCHMARKS = {
    10: "t S_S X_BH X_S X_I S_NH S_I S_ND X_ND Q",
    15: f"{_ASM1} Q",
    16: f"{_ASM1} TSS Q",
    17: f"{_ASM1} TSS Q T",
    22: f"{_ASM1} TSS Q T" + " spare" * 5,
}


def with_headings(grid: Grid, given: str) -> Grid:
    """The grid with a plain row of headings, where its format has none. `given` are the user's, between commas."""
    grid = _from_modelica(grid)
    first = next((index for index, (_, cells) in enumerate(grid.rows) if _is_numbers(cells)), None)
    if first is None or (not given and (first or not is_data(grid.rows[0][1][0]))):
        return grid
    (line, _), width = grid.rows[first], max(len(cells) for _, cells in grid.rows[first : first + 200])
    names, notes = [name.strip() for name in given.split(",")], grid.notes
    if given and len(names) != width:
        raise InputError(f"has {width} columns, but --headings names {len(names)}. Name every one.", grid.where(line))
    if not given:
        if not all(_is_numbers(cells) for _, cells in grid.rows[:5]) and not _is_benchmark(grid.rows, width):
            return grid  # numbers in a title
        if not _is_benchmark(grid.rows, width):
            advice = (
                f"or name its {width} columns in order with --headings, as in "
                '"t [d],flow [m3/d],S_NH". It is not laid out as the benchmarks\' influent files are.'
            )
            raise OpenQuery(Query("has no row of headings. Add one,", advice), grid.source)
        names = _BENCHMARKS[width].split()
        notes = (*notes, f"{grid.source}: has no headings, and was read as a benchmark's influent: {' '.join(names)}.")
    return replace(grid, rows=[(0, list(names)), *grid.rows[first:]], notes=notes)


def _is_numbers(cells: list[Cell]) -> bool:
    filled = [cell for cell in cells if cell != ""]
    return 2 * sum(map(is_data, filled)) > len(filled)


def _from_modelica(grid: Grid) -> Grid:
    """`double name(rows, columns)` opens the table. Its comment, or one beside it, may name the columns."""
    lines = {n: " ".join(map(str, cells)) for n, (_, cells) in enumerate(grid.rows) if not is_data(cells[0])}
    found = [(index, match) for index, text in lines.items() if (match := _DECLARATION.fullmatch(text))]
    if not found:
        return grid
    if len(found) > 1:
        raise InputError("a second table starts here. Keep one to a file.", grid.where(grid.rows[found[1][0]][0]))
    ((index, match),) = found
    comments = [match[2] or "", *(lines.get(n, "") for n in (index + 1, index - 1))]
    worded = (re.findall(r"[^\s,;#]+(?: *\[[^\]]*\]| \([^)]*\))?", text) for text in comments)
    names: list[Row] = [(grid.rows[index][0], each) for each in worded if len(each) == int(match[1])][:1]
    # Any white space parts its numbers, and a comment may follow them.
    rows: list[Row] = [
        (line, list(re.split(r"[\s,;]+", " ".join(map(str, cells)).partition("#")[0].strip())))
        for line, cells in grid.rows[index + 1 :]
        if not str(cells[0]).startswith("#")
    ]
    return replace(grid, rows=[*names, *rows], separator=" ")


def _is_benchmark(rows: list[Row], width: int) -> bool:
    """Whether the numbers bear out the layout that has so many columns."""
    read = [[read_number(cell) for cell in cells] for _, cells in rows[:2000]]
    if width not in _BENCHMARKS or not all(len(row) == width and all(row) for row in read):
        return False
    numbers = np.array([[next(iter(each.readings.values())) for each in row if each] for row in read])
    of = dict(zip(_BENCHMARKS[width].split(), numbers.T, strict=True))
    typical = {name: np.median(values) for name, values in of.items()}
    solids = 0.75 * sum(of.get(name, 0) for name in ("X_I", "X_S", "X_BH", "X_BA", "X_P"))
    return bool(
        np.all(np.diff(of["t"]) >= 0)
        and typical["Q"] > typical["X_S"] > max(typical[name] for name in ("S_S", "S_I", "X_I", "S_NH"))
        and typical["X_I"] > typical["X_BH"]
        and typical["S_NH"] > max(typical.get(name, 0) for name in ("S_ND", "X_ND", "S_NO", "S_O", "X_BA"))
        and np.allclose(of.get("TSS", solids), solids, rtol=0.02)
    )
