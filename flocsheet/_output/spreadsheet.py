"""An answer as a workbook, with a sheet for each table, or as one CSV table. No text can become a formula."""

import math
import re
from collections.abc import Iterator
from itertools import count
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from flocsheet._core import replacing
from flocsheet._output.document import Document
from flocsheet._output.parts import Table, flat, headed, shown
from flocsheet._version import __version__

SPREADSHEETS = (".xlsx", ".csv")
# What Excel holds: rows below the heading, columns, letters in a cell and in a sheet's name.
_ROWS, _COLUMNS, _LETTERS, _NAME = 1_048_575, 16_384, 32_767, 31
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r]")


def write_spreadsheet(document: Document, path: Path, system: str) -> None:
    if path.suffix.lower() == ".csv":
        write_csv(shown(document.main_table(), system), path)
    else:
        write_workbook(_tables(document, system), path)


def defused(cell: Any) -> Any:
    """A spreadsheet program runs a CSV cell that starts like a formula, unless an apostrophe comes first."""
    return f"'{cell}" if isinstance(cell, str) and cell != "-" and _FORMULA.match(cell) else cell


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    frame = headed(flat(frame)).rename(columns=defused)
    texts = {name: frame[name].map(defused) for name, kind in frame.dtypes.items() if kind.kind not in "fiub"}
    frame = frame.assign(**texts)
    # Without a byte-order mark, Excel reads other letters than ASCII in the local code page.
    plain = all(str(cell).isascii() for cells in (frame.columns, *texts.values()) for cell in cells)
    with replacing(path) as scratch:
        encoding = "utf-8" if plain else "utf-8-sig"
        frame.to_csv(scratch, index=False, float_format="%.10g", encoding=encoding, errors="replace")


def _tables(document: Document, system: str) -> list[Table]:
    verdict, study = shown(document.cautioned_verdict(), system), document.study()
    about = {key: shown(text, system) for key, text in document.about().items()}
    rows = [("name", document.name()), ("description", about.get("description")), ("study", document.KIND)]
    rows += [("", shown(study.text, system)), ("defaults", about.get("basis"))]
    rows += [("verdict", f"{verdict.headline}. {verdict.detail}".strip())] if verdict else []
    rows += [("the plant's sheets show", about.get("state"))]
    rows += [("caveat", text) for text in document.caveats()]
    rows += [("warning", shown(text, system)) for text in document.warnings]
    rows += [("reference", text) for text in document.references()]
    rows += [("made with", f"flocsheet {__version__}")]
    tables = [verdict.table] if verdict and verdict.table else []
    tables += [table for each in (study, *document.results(), *document.inputs()) for table in each.to(system).tables]
    whole = [table for table in tables if table.page is None or table.page.shape == table.frame.shape]
    rows += [(f"on {table.title}", table.note) for table in whole]  # other notes are about what the page leaves out
    appendix = [table.to(system) for table in document.appendix()]
    return [Table.of("About", ["item", "text"], (row for row in rows if row[1])), *tables, *appendix]


def write_workbook(tables: list[Table], path: Path) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font, PatternFill
    from openpyxl.utils import get_column_letter

    def cell(value: Any, heading: bool = False) -> Any:
        if isinstance(value, float):
            return value if math.isfinite(value) else None
        if value is None or isinstance(value, int | np.integer | np.bool_):
            return value
        made = WriteOnlyCell(sheet, _NOT_IN_XML.sub("\ufffd", str(value))[:_LETTERS] or None)
        made.data_type = "s"  # or openpyxl would store text that starts with = as a formula
        if _FORMULA.match(str(value)) and value != "-":
            made.quotePrefix = True  # so that it stays text when the cell is edited
        if heading:
            made.font, made.fill = Font(bold=True), PatternFill("solid", fgColor="DCE6F0")
        return made

    with replacing(path) as scratch:
        book = Workbook(write_only=True)
        for table in tables:
            for part in _parts(headed(flat(table.frame))):
                sheet = book.create_sheet(_sheet_name(str(table.title), book.sheetnames))
                sheet.freeze_panes = "B2"
                for number, (name, values) in enumerate(part.head(200).items(), 1):
                    longest = max(
                        [len(str(name)), *(10 if isinstance(each, Real) else len(str(each)) for each in values)]
                    )
                    sheet.column_dimensions[get_column_letter(number)].width = min(longest + 3, 100)
                sheet.append([cell(name, heading=True) for name in part.columns])
                for row in part.itertuples(index=False, name=None):
                    sheet.append([cell(value) for value in row])
        book.save(scratch)


def _parts(frame: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """A table too large for one sheet goes on to more, each with its first column."""
    for top in range(0, max(len(frame), 1), _ROWS):
        for left in range(1, max(frame.shape[1], 2), _COLUMNS - 1):
            yield frame.iloc[top : top + _ROWS, [0, *range(left, min(left + _COLUMNS - 1, frame.shape[1]))]]


def _sheet_name(title: str, taken: list[str]) -> str:
    title = re.sub(r"[\[\]:*?/\\']", " ", _NOT_IN_XML.sub(" ", title)).strip() or "Table"
    used = {"history", *(name.casefold() for name in taken)}
    ends = (f" ({number})" if number > 1 else "" for number in count(1))
    return next(name for end in ends if (name := title[: _NAME - len(end)] + end).casefold() not in used)
