"""What a table's columns and times need of it: where its rows are from, how to read them, and a place for notes."""

from collections.abc import Sequence
from typing import Any

from flocsheet._core import Message, Notice
from flocsheet._tables.layout import Block
from flocsheet._tables.options import TableOptions
from flocsheet._tables.queries import Query


class Origin:
    lines: Any  # each row's line in the file
    is_benchmark: Any
    decimal_marks: Any

    def __init__(self, source: str, blocks: Sequence[Block], options: TableOptions) -> None:
        self.source, self.options = source, options
        self.notes = [Notice("table", note, block.grid.source) for block in blocks for note in block.notes]
        self.queries: dict[Notice, Query] = {}  # of those notes that an option could settle
        # Where the comma parts the cells, the point is the decimal mark unless something shows otherwise.
        self.point_is_usual = blocks[0].grid.separator in (",", " ")
        self._rows = [(block.grid, line, cells) for block in blocks for line, cells in block.rows]

    def __len__(self) -> int:
        return len(self._rows)

    def where(self, row: int) -> str:
        """The file and line of a row, for a message."""
        grid, line, _ = self._rows[row]
        return grid.where(line)

    def note(self, text: str) -> None:
        if (note := Notice("table", Message("{}: {}", self.source, text), self.source)) not in self.notes:
            self.notes.append(note)
        if isinstance(text, Query):
            self.queries[note] = text
