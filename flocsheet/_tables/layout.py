"""Finding the table in a grid: its headings, and which rows are data."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from itertools import zip_longest

from flocsheet._core import InputError, listed, shorten
from flocsheet._tables.cells import Cell, is_data, is_missing
from flocsheet._tables.dates import is_date
from flocsheet._tables.doubts import Doubt
from flocsheet._tables.grid import Grid, Row
from flocsheet._tables.labels import is_place, is_qualifier, place_in
from flocsheet._tables.names import components, is_path, is_unit_text, meaning, place_of, split_heading, time_part
from flocsheet._tables.queries import OpenQuery, Query
from flocsheet._tables.rows import dittoed, is_word, summaries

_SEARCHED = 200  # rows from the top, among which the headings must be
SECTION = "Section"  # heads the column that is made of the labels between a table's rows


@dataclass(frozen=True)
class Header:
    text: str  # as typed
    name: str
    unit: str
    group: str = ""  # the words above it, with which its text and its name then start
    is_said: bool = False  # the user has said what it holds
    doubt: Doubt = Doubt()  # noqa: RUF009


@dataclass(frozen=True)
class Block:
    """A table without the matter around it. Each row has a cell for each heading."""

    grid: Grid
    headings: list[Header]
    rows: list[Row]
    notes: list[str]
    title: str = ""  # the words above it, and any that every row repeats
    chosen: tuple[str, ...] = ()  # the headings by which the user has picked rows


def is_known(heading: str) -> bool:
    name, unit = split_heading(heading)
    return bool(unit or time_part(name) or meaning(name).measure or is_path(name))


def _words(cells: list[Cell]) -> list[str]:
    return [str(cell) for cell in cells if is_word(cell)]


def _has_data(cells: list[Cell]) -> bool:
    return any(cell != "" and is_data(cell) for cell in reversed(cells))  # numbers are quicker to tell than dates


def _data_columns(cells: list[Cell]) -> list[int]:
    return [index for index, cell in enumerate(cells) if cell != "" and is_data(cell)]


def _dates(cells: list[Cell]) -> set[int]:
    return {index for index, cell in enumerate(cells) if isinstance(cell, str) and is_date(cell)}


def _is_units(cells: list[Cell]) -> bool:
    words = _words(cells)
    values = [cell for cell in cells if cell != "" and is_data(cell) and cell not in ("1/d", "1/h", "1")]
    is_places = any(word.casefold() == "out" for word in words)  # beside it, `in` is no inch
    return bool(words) and not values and not is_places and 2 * sum(map(is_unit_text, words)) >= len(words)


def _header_index(grid: Grid) -> int:
    """The row of words, with data below it, that names the most things we know."""
    rows = [cells for _, cells in grid.rows[:_SEARCHED]]
    if rows and grid.rows[0][0] == 0:  # the row is not the file's own
        return 0
    last = max((index for index, cells in enumerate(rows) if _has_data(cells)), default=len(rows))
    scores: dict[int, tuple[int, int, bool]] = {}
    for index, cells in enumerate(rows[:last]):
        words = _words(cells)
        data = _data_columns(cells)
        # A heading may be a number, but then the rows near it have their numbers in other columns too.
        is_sample = data and any(_data_columns(other) == data for other in rows[index + 1 : index + 4])
        is_sample = is_sample or any(_dates(cells) & _dates(other) for other in rows[index + 1 : index + 2])
        is_units = any(scores.get(index - up, (0,))[0] for up in (1, 2)) and _is_units(cells)
        if len(words) > len(data) and not is_sample and not is_units:
            scores[index] = (sum(map(is_known, words)), len(words), not _has_data(cells))
    if not scores:
        problem = "has no row of headings. Add one like `Date, Flow [m3/d], COD [mg/L]`,"
        raise OpenQuery(Query(problem, "or give it with --headings.") if rows else "is empty.", grid.source)
    best = max(scores, key=scores.__getitem__)
    # A title can hold a known word too: of equals with no data between them, the lower one heads the columns.
    while scores.get(best + 1) == scores[best] and not _has_data(rows[best + 1]):
        best += 1
    return best


def find_block(grid: Grid) -> Block:
    rows = grid.rows
    first = last = index = _header_index(grid)
    names, groups, units = rows[index][1], list[Cell](), list[Cell]()
    if index and rows[index - 1][0] == rows[index][0] - 1 and len(rows[index - 1][1]) > 1:
        groups = [] if _has_data(rows[index - 1][1]) else rows[index - 1][1]
        first -= bool(groups)
    groups = _unless_repeated(groups, names)
    for _, cells in rows[index + 1 : index + 4]:
        below = _unless_repeated(cells, rows[index][1])
        if _is_units(below) and not units:
            units = below
        elif _divides(names, below):
            names = _divided(names, below)
        else:
            break
        last += 1
    above = [" ".join(_words(cells)) for _, cells in rows[:first]]
    body, labels, notes = _body(grid, rows[last + 1 :], rows[index][1], above[-1] if above else "")
    width = max(len(names), len(groups), len(units))
    _refuse_overflow(grid, body, width)
    width = max(width, *(len(cells) for _, cells in body))
    if first:
        notes.insert(0, f"{grid.source}: the {first} row(s) above the headings were not read.")
    headings = _headings(*([str(cell) for cell in _padded(cells, width)] for cells in (names, groups, units)))
    body = dittoed([(line, _padded(cells, width)) for line, cells in body])
    sections, remarks = zip(*labels, strict=True)
    if len(set(labels)) > len(set(sections)):  # a label that is taken for a remark may yet name another water
        headings = [*headings, Header("Subsection", "Subsection", "")]
        body = [(line, [*cells, label]) for (line, cells), label in zip(body, remarks, strict=True)]
    if len(set(sections)) > 1:
        headings, above = [*headings, Header(SECTION, SECTION, "")], above[:-1]
        body = [(line, [*cells, label]) for (line, cells), label in zip(body, sections, strict=True)]
    else:
        above += [
            *(label for label in sections[:1] if is_place(label) and label not in map(place_in, above)),
            *(_words(groups) if not any(each.group for each in headings) else ()),
        ]
    return Block(grid, headings, body, [*grid.notes, *notes], " / ".join(dict.fromkeys(filter(None, above))))


def _unless_repeated(cells: list[Cell], names: list[Cell]) -> list[Cell]:
    """A heading that is merged downwards stands in each of its rows."""
    return ["" if cell == name else cell for cell, name in zip(cells, _padded(names, len(cells)), strict=False)]


def _divides(names: list[Cell], below: list[Cell]) -> bool:
    """Whether a row holds sub-headings, and not just a remark on each column, such as its method."""
    if _has_data(below) or not (words := _words(below[1:])):
        return False
    spans = any(name == "" and is_word(cell) for name, cell in zip(_padded(names, len(below)), below, strict=False))
    repeats = len(set(_words(names))) < len(_words(names))
    return spans or repeats or any(is_place(word) or is_qualifier(word) for word in words)


def _divided(names: list[Cell], below: list[Cell]) -> list[Cell]:
    """Each sub-heading after its heading, which stands only over the first of them."""
    joined, over = list[Cell](), ""
    for name, word in zip_longest(names, below, fillvalue=""):
        over = str(name) or over
        is_own = is_word(word) and not time_part(split_heading(over)[0])
        joined.append(f"{over} {word}".strip() if is_own else name or word)
    return joined


def _padded(cells: list[Cell], width: int) -> list[Cell]:
    return cells if len(cells) == width else cells + [""] * (width - len(cells))


def _body(
    grid: Grid, rows: list[Row], header: list[Cell], label: str
) -> tuple[list[Row], list[tuple[str, str]], list[str]]:
    """The rows of data, the section and the last lone label above each, and a note of what was left out."""
    body, sections, left = [], [], []
    numbered = {line: cells for line, cells in rows if _has_data(cells)}
    worked_out = summaries(list(numbered.items()))
    label = last = label if is_place(label) else place_in(label) or label
    for (line, cells), (_, following) in zip(rows, [*rows[1:], (0, [])], strict=False):
        if line in worked_out:
            left.append(f"{line} ({shorten(worked_out[line], 30)})")
        elif line in numbered:
            body.append((line, cells))
            sections.append((label, last))
        elif words := _words(cells):
            if cells != header and sum(map(is_known, words)) > max(1, len(header) / 2) and not _is_units(cells):
                raise InputError("a second table starts here. Keep one table to a file or a sheet.", grid.where(line))
            if len(words) > 1 and cells != header and any(map(is_place, words)) and body and line < max(numbered):
                raise InputError("other headings start here. Keep one table to a file or a sheet.", grid.where(line))
            # A remark that only mentions a place does not end the section that it is in.
            if len(words) == 1 and following == header and not is_place(words[0]):
                label = place_in(words[0]) or words[0]
            elif len(words) == 1 and cells != header and (is_place(words[0]) or not is_place(label)):
                label = words[0]
            last = words[0] if len(words) == 1 and cells != header else last
            left.append(f"{line} ({shorten(words[0], 30)})")
    if not body:
        raise InputError("has no rows of numbers below its headings.", grid.source)
    notes = [f"{grid.source}: left out as summaries or remarks: row(s) {listed(left, 6)}."] if left else []
    return body, sections, notes


def _refuse_overflow(grid: Grid, body: list[Row], width: int) -> None:
    """An unquoted `1,234` or `12,5` between commas moves every later cell one column along."""
    if grid.separator in (",", " "):
        for line, cells in body:
            if len(cells) > width and (grid.separator == " " or _has_data(cells[width - 1 :])):
                raise InputError(
                    f"this row has {len(cells)} cells, but there are {width} headings. Give every column a heading, "
                    'and put quotes around any value that holds the separator, like "1,234".',
                    grid.where(line),
                )


def _headings(names: list[str], groups: list[str], units: list[str]) -> list[Header]:
    # The groups above count where they tell the columns apart, as `Influent` and `Effluent` do.
    repeats = Counter(split_heading(name)[0] for name in names if name)
    # A group that covers only the dates is a title with a comma in it.
    covering = [next(filter(None, groups[index::-1]), "") for index in range(len(groups))]
    placed = [group for group, name in zip(covering, names, strict=True) if not time_part(split_heading(name)[0])]
    grouped = any(place_of(each) or is_place(each) for each in placed) or max(repeats.values(), default=0) > 1
    headings: list[Header] = []
    group = ""
    for text, above, unit_below in zip(names, groups, units, strict=True):
        group, prefix, unit_below = above or group, "", unit_below.lstrip("#")
        if not text:  # under a merged heading, only the unit tells a load from its concentration
            text = above or (headings[-1].name if headings and is_unit_text(unit_below) else "")
        elif grouped and group and not time_part(split_heading(text)[0]) and not time_part(group):
            text, prefix = f"{group} {text}", group
        name, unit = split_heading(text)
        if not unit and not is_missing(unit_below) and not re.fullmatch(r"(?i)units?:?", unit_below):
            unit = unit_below[1:-1] if unit_below[0] + unit_below[-1] in ("[]", "()") else unit_below
        headings.append(Header(text, name, unit, prefix))
    proper = components([each.name for each in headings])
    return [replace(each, name=name) for each, name in zip(headings, proper, strict=True)]
