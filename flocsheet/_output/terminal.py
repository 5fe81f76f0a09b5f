"""A document on the terminal. Users' text is never read as markup."""

import sys
from typing import Any

from rich import box
from rich import table as rich_table
from rich.console import Console

from flocsheet._core import SI, Heading, Uom
from flocsheet._output.document import Document
from flocsheet._output.parts import Table, flat, shown
from flocsheet._output.text import number


def _console() -> Console:
    # Sent to a file or a pipe, a table is never folded to fit.
    return Console(markup=False, highlight=False, emoji=False, width=None if sys.stdout.isatty() else 200)


def print_document(document: Document, system: str) -> None:
    screen, warnings = _console(), document.notices()
    for place, part in enumerate(document.summary()):
        if isinstance(part, Table):
            print_table(part, system)
        else:
            screen.print(shown(part, system), style=None if place else "bold", soft_wrap=True)
    for caveat in document.caveats():
        screen.print(f"\n{caveat}", soft_wrap=True)
    screen.print("\nWarnings" if warnings else "\nNo warnings.", style="bold")
    for warning in warnings:
        screen.print(f" - {shown(warning, system)}", style="yellow", soft_wrap=True)


def print_table(table: Table, system: str = SI) -> None:
    """As much of it as a page shows, with numbers set to the right. A table without rows is left out."""
    table = table.to(system)
    if (frame := flat(table.frame if table.page is None else table.page)).empty:
        return
    labels = [f"{each.name}\n[{each.uom}]" if isinstance(each, Heading) else each for each in frame.columns]
    grid = rich_table.Table(box=box.SIMPLE_HEAD, show_header=any(labels), show_edge=False, collapse_padding=True)
    for label, kind in zip(labels, frame.dtypes, strict=True):
        grid.add_column(label, justify="right" if kind.kind in "fiu" else "left", overflow="fold")
    for row in frame.itertuples(index=False, name=None):
        grid.add_row(*map(_cell, row))
    screen = _console()
    screen.print(f"\n{table.title}", style="bold")
    screen.print(grid, *filter(None, [table.note]))


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return number(value) if value == value else ""
    return "" if value is None or (isinstance(value, Uom) and str(value) == "-") else str(value)
