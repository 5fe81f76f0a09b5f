"""From a file or a DataFrame to a table: which sheets to read, and what the user says about the columns."""

import os
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from flocsheet._core import InputError, find_name, listed, match_name, shorten, suggest
from flocsheet._tables.formats import with_headings
from flocsheet._tables.grid import Grid, frame_grid
from flocsheet._tables.layout import Block, Header, find_block, is_known
from flocsheet._tables.names import place_of, split_heading, time_part
from flocsheet._tables.options import TableOptions
from flocsheet._tables.queries import OpenQuery, Query, reading
from flocsheet._tables.reshape import upright, widened
from flocsheet._tables.rows import picked
from flocsheet._tables.table import DataTable
from flocsheet._tables.workbook import read_grids, refuse_faults, visible

TableSource: TypeAlias = str | os.PathLike[str] | pd.DataFrame


def read_table(source: TableSource, options: TableOptions | None = None, prefer: str = "") -> DataTable:
    """Read a table. Of several sheets, one named for `prefer` ("influent" or "effluent") is taken."""
    options = options or TableOptions()
    if isinstance(source, pd.DataFrame):
        name, grids = "the table", [frame_grid(source)]
    elif isinstance(source, str | os.PathLike):
        name, grids = str(source), read_grids(Path(source), options.encoding)
    else:
        raise InputError(f"a table is a file's path or a DataFrame, not {type(source).__name__}.")
    if options.sheet and grids and grids[0].sheet:
        sheets = {grid.sheet: grid for grid in grids}
        grids = [sheets[match_name(options.sheet, sheets, "sheet")]]
    shown = grids if options.sheet else visible(grids, name)
    try:
        blocks = _blocks(name, shown, prefer, options)
    except InputError:
        refuse_faults(shown)
        raise
    refuse_faults([grid for grid in shown if any(block.grid.sheet == grid.sheet for block in blocks)])
    if len(blocks) > 1 and not _follow_on(blocks, options):
        raise OpenQuery(_which("has tables on sheets", [block.grid.sheet for block in blocks], "one"), name)
    table = DataTable(name if len(blocks) > 1 else blocks[0].grid.source, blocks, options)
    read = [block.grid.sheet for block in blocks]
    if len(read) > 1:
        table.note(f"sheets {listed(read)} were read as one table.")
    if others := [grid.sheet for grid in grids if grid.rows and grid.sheet not in read]:
        table.note(_which("not read: sheet(s)", others, "another"))
    return table


def _which(opening: str, sheets: list[str], choice: str) -> Query:
    return Query(f"{opening} {listed(list(map(shorten, sheets)))}.", f"Choose {choice} with --sheet.", reading(sheets))


def _blocks(name: str, grids: list[Grid], prefer: str, options: TableOptions) -> list[Block]:
    """The tables that could be the one meant."""
    blocks, errors = [], []
    for grid in grids:
        try:
            blocks.append(_block(grid, options))
        except InputError as error:
            # A cover sheet holds no table, but a fault in a row of data must not pass for that.
            if error.where != grid.source:
                raise
            errors += [error] if grid.rows else []
    if not blocks:
        raise errors[0] if errors else InputError("is empty.", name)
    blocks = [block for block in blocks if sum(is_known(each.text) for each in block.headings) > 1] or blocks
    named = [block for block in blocks if prefer and place_of(block.grid.sheet) == prefer]
    return named or [block for block in blocks if not (prefer and place_of(block.grid.sheet))] or blocks


def _block(grid: Grid, options: TableOptions) -> Block:
    block = find_block(upright(with_headings(grid, str(options.headings))))
    if options.where:
        block = _where(block, options.where)
    # The user may name the columns as the file has them, or as they are once each measure has its own.
    early = {key: said for key, said in options.columns.items() if _index(block, key) is not None}
    return _renamed(widened(_renamed(block, early)), {k: v for k, v in options.columns.items() if k not in early})


def _index(block: Block, key: str) -> int | None:
    """`COD#2` is the second column headed `COD`."""
    seen: Counter[str] = Counter()
    handles: dict[str, int] = {}
    for index, heading in enumerate(block.headings):
        seen[heading.text] += 1
        for handle in (heading.text, heading.name, f"{heading.text}#{seen[heading.text]}"):
            handles.setdefault(handle, index)
    found = find_name(unicodedata.normalize("NFKC", key), handles)
    return None if found is None else handles[found]


def _where(block: Block, conditions: Iterable[str]) -> Block:
    values: dict[int, tuple[list[str], list[str]]] = {}
    for condition in conditions:
        key, equals, value = condition.partition("=")
        if not equals:
            raise InputError(f'--where takes HEADING=VALUE, like "Sample=Influent", not {shorten(condition)}.')
        if (index := _index(block, name := key.removesuffix("!").strip())) is None:
            raise _no_column(block, name)
        values.setdefault(index, ([], []))[key.endswith("!")].append(value.strip())
    rows, source, notes = block.rows, block.grid.source, list(block.notes)
    for index, (wanted, unwanted) in values.items():
        heading, before = block.headings[index].text, len(rows)
        rows = picked(rows, index, heading, wanted, unwanted, source)
        if not wanted and len(rows) == before:
            notes.append(
                f"{source}: column {shorten(heading)} lacks {listed(unwanted)}, so no row was left out for it."
            )
    notes.append(f"{source}: {len(rows):,} of its {len(block.rows):,} rows were picked.")
    chosen = tuple(block.headings[index].text for index, (wanted, _) in values.items() if wanted)
    return replace(block, rows=rows, notes=notes, chosen=chosen)


def _no_column(block: Block, key: str) -> InputError:
    known = [heading.text for heading in block.headings]
    return InputError(f"has no column {shorten(key)}. {suggest(key, known)}", block.grid.source)


def _follow_on(blocks: list[Block], options: TableOptions) -> bool:
    """Whether the sheets have the same columns and cover separate periods."""
    shapes = {(place_of(b.grid.sheet), *((each.name.casefold(), each.unit) for each in b.headings)) for b in blocks}
    if len(shapes) > 1 or not (table := DataTable(blocks[0].grid.source, blocks, options)).has_time:
        return False
    days: dict[str, list[float]] = {}
    for row, day in enumerate(table.time().days):
        days.setdefault(table.where(row).rpartition(",")[0], []).append(day)
    return all(a[1] < b[0] for a, b in pairwise(sorted((min(each), max(each)) for each in days.values())))


def _renamed(block: Block, columns: Mapping[str, str]) -> Block:
    """The block with the user's word on its columns."""
    headings, ignored = list(block.headings), set()
    for key, said in columns.items():
        name, unit = split_heading(said.strip())
        found = _index(block, key)
        for index in [found] if found is not None else _in_groups(block, key, name):
            old = headings[index]
            if said.strip().casefold() == "ignore":
                ignored.add(index)
            else:
                group = old.group if found is None and name and not _is_placed(name) else ""
                headings[index] = Header(
                    old.text, f"{group} {name}".strip() or old.name, unit or old.unit, "", bool(name), old.doubt
                )
    if not ignored:
        return replace(block, headings=headings)
    kept = [index for index in range(len(headings)) if index not in ignored]
    rows = [(line, [cells[index] for index in kept]) for line, cells in block.rows]
    return replace(block, headings=[headings[index] for index in kept], rows=rows)


def _is_placed(name: str) -> bool:
    """Whether the name needs no group to say what it is about."""
    return "." in name or bool(place_of(name) or time_part(name))


def _in_groups(block: Block, key: str, name: str) -> list[int]:
    """The columns that have this heading below their group's, and are to be called `name`."""
    plain = unicodedata.normalize("NFKC", key)
    found = [
        index
        for index, each in enumerate(block.headings)
        if each.group and find_name(plain, [text.removeprefix(each.group).strip() for text in (each.text, each.name)])
    ]
    if not found:
        raise _no_column(block, key)
    if len(found) > 1 and _is_placed(name):
        twins = listed([shorten(block.headings[index].text) for index in found])
        raise InputError(f"{shorten(key)} heads columns {twins}. Name one of these in full.", block.grid.source)
    return found
