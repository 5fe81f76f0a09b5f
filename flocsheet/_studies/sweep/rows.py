"""A sweep's rows as CSV: kept off the heap, saved as they come, and picked up again after an interruption.

Each row ends with its point's number and the sweep's stamp, which is the format's version and a digest of the
plant, the settings and the points. The file thus says by itself whose rows it holds.
"""

import csv
import io
import math
import os
import re
import sys
import weakref
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from tempfile import SpooledTemporaryFile
from typing import IO, Any

import numpy as np
import pandas as pd

from flocsheet._core import FENCE, Heading, InputError, Message, Notice, check_fence, one_line, replacing
from flocsheet._engine import Vector
from flocsheet._output import defused
from flocsheet._studies.sweep.job import Row
from flocsheet._studies.sweep.plan import Plan

FORMAT = 1
SOLVED, FAILED = "solved", "failed"
_TAIL = ("message", "point", "sweep")
_CELLS = 500_000  # numbers read back at a time
_LONGEST_LINE = 2**24
_MOST_MESSAGES = 10_000  # that are kept with their amounts


def _line(cells: Sequence[Any]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(cells)
    return text.getvalue().encode()


def _cells(line: bytes) -> list[str]:
    try:
        return next(csv.reader([line.decode("utf-8-sig").rstrip("\r\n")]), [])
    except (UnicodeDecodeError, csv.Error):
        return []


class Rows:
    """The sweep's own copy, so that its answers do not change with the user's file."""

    def __init__(self, plan: Plan, headings: Sequence[Heading], digest: str) -> None:
        """`headings` are those of the varied paths, and then of the results."""
        self._plan, self._stamp = plan, f"v{FORMAT}-{digest[:12]}"
        varied = len(plan.paths)
        self._labels = [*headings[:varied], "status", *headings[varied:], *_TAIL]
        self.header = [defused(str(label)) for label in self._labels]
        self._blank = [""] * (len(headings) - varied)
        self._copy = SpooledTemporaryFile(max_size=2**20, dir=os.environ.get(FENCE))  # noqa: SIM115
        weakref.finalize(self, self._copy.close)
        self._places = np.full(plan.size, -1)  # where each point's line starts in the copy
        self._file: IO[bytes] | None = None
        self.count = self.resumed = 0
        self.notes: list[Notice] = []
        self._messages: dict[str, Message] = {}  # by their text

    def has(self, number: int) -> bool:
        return bool(self._places[number] >= 0)

    def add(self, row: Row) -> None:
        inputs = [f"{value:.12g}" for value in row.inputs]
        results = self._blank if row.results is None else [f"{x:.10g}" if x == x else "" for x in row.results]
        status = FAILED if row.results is None else SOLVED
        text = one_line(row.message)
        if text and len(self._messages) < _MOST_MESSAGES:
            self._messages[text] = Message(one_line, row.message)
        line = _line([*inputs, status, *results, text, row.number + 1, self._stamp])
        if self._file:
            self._file.write(line)
            self._file.flush()
        self._keep(row.number, line)

    def with_amounts(self, message: str) -> str:
        """A row's message, so that it can be shown in US units. One that was read from a file is only text."""
        return self._messages.get(message, message)

    def _keep(self, number: int, line: bytes) -> None:
        self._places[number] = self._copy.tell()
        self._copy.write(line)
        self.count += 1

    def _lines(self) -> Iterator[bytes]:
        yield _line(self.header)
        for place in self._places:
            self._copy.seek(place)
            yield self._copy.readline()

    def save(self, path: Path) -> None:
        with replacing(path) as scratch, scratch.open("wb") as file:
            file.writelines(self._lines())

    def table(self) -> pd.DataFrame:
        """Its columns of numbers are labelled with their headings."""
        (table,) = self._read(self.header[:-1], self._plan.size)
        table.columns = self._labels[:-1]
        return table.set_index("point").sort_index().fillna({"message": ""})

    def _read(self, headings: Sequence[str], rows: int) -> Iterator[pd.DataFrame]:
        kinds = dict.fromkeys(self.header, float) | {"status": str, "message": str, "point": int}
        self._copy.seek(0)
        yield from pd.read_csv(self._copy, names=self.header, usecols=headings, dtype=kinds, chunksize=rows)

    def columns(self, headings: Sequence[Heading]) -> Iterator[Vector]:
        """Each column's numbers in the order of the points, with NaN where a point failed."""
        step = max(1, _CELLS // self._plan.size)
        for start in range(0, len(headings), step):
            some = [defused(str(heading)) for heading in headings[start : start + step]]
            numbers = np.empty((len(some), self._plan.size))
            for part in self._read([*set(some), "point"], max(1, _CELLS // (4 * len(self.header)))):
                numbers[:, part["point"] - 1] = part[some].to_numpy().T
            yield from numbers

    def messages(self) -> Iterator[tuple[int, bool, str]]:
        """For each point that has a message: its number from 1, whether it failed, and the message."""
        for part in self._read(["status", "message", "point"], max(1, _CELLS // (4 * len(self.header)))):
            said = part.dropna(subset="message")
            yield from zip(said["point"], said["status"] == FAILED, said["message"], strict=True)

    def solved(self) -> Any:
        """For each point, whether it has an answer."""
        solved = np.ones(self._plan.size, dtype=bool)
        solved[[point - 1 for point, failed, _ in self.messages() if failed]] = False
        return solved

    @contextmanager
    def saved_to(self, path: Path, overwrite: bool) -> Iterator[None]:
        """Take over the rows of this sweep that the file has, add the new ones as they come, and sort at the end."""
        check_fence(path, writing=True)
        try:
            if path.exists() and not path.is_file():
                raise InputError("is not a file. Give the name of a CSV file to write.", str(path))
            file = _open(path)
            try:
                if overwrite:
                    file.truncate(0)
                elif not self._resume(file, path):
                    file.close()
                    self._set_aside(path)
                    file = _open(path)
                if not file.seek(0, os.SEEK_END):
                    file.write(_line(self.header))
                    file.flush()
                self._file = file
                yield
            finally:
                self._file = None
                file.close()
        except OSError as error:
            raise InputError(
                f"cannot be written ({error.strerror or error}). Check that its folder exists, that the disk has "
                "room and that it is not open in another program.",
                str(path),
            ) from None
        self.save(path)

    def _resume(self, file: IO[bytes], path: Path) -> bool:
        """False if the file is another sweep's. A last line that an interruption cut short is dropped."""
        first = file.readline(_LONGEST_LINE)
        if not first.endswith(b"\n") and _line(self.header).startswith(first):
            file.truncate(0)
            return True
        if tuple(_cells(first)[-3:]) != _TAIL:
            raise InputError(
                "exists, and is not a sweep's table as flocsheet wrote it, so it was left as it is. Give another "
                "name, or replace it with --overwrite.",
                str(path),
            )
        ours, end = _cells(first) == self.header, len(first)
        while ours and (line := file.readline(_LONGEST_LINE)):
            cells = _cells(line)
            number = self._number(cells)
            if number is None and not line.endswith(b"\n") and len(line) < _LONGEST_LINE:
                ours = bool(re.match(rb"[-0-9]", line)) and cells[len(self.header) - 1 :] in self._cut_stamps()
                break
            if number is None and any(cells):
                ours = False
            elif number is not None and not self.has(number):
                self._keep(number, _line(cells))
            end += len(line)
        if not ours:
            self._places[:], self.count = -1, 0
            self._copy.seek(0)
            self._copy.truncate()
            return False
        file.truncate(end)
        file.seek(end - 1)
        if file.read(1) != b"\n":
            file.write(b"\n")
        self.resumed = self.count
        return True

    def _cut_stamps(self) -> list[list[str]]:
        return [[], *([self._stamp[:length]] for length in range(len(self._stamp)))]

    def _number(self, cells: list[str]) -> int | None:
        """The point of this sweep that a saved row is whole and sound for."""
        varied = len(self._plan.paths)
        if len(cells) != len(self.header) or cells[-1] != self._stamp or cells[varied] not in (SOLVED, FAILED):
            return None
        try:
            number = int(cells[-2]) - 1
            numbers = [float(cell or "nan") for cell in cells[:varied] + cells[varied + 1 : -3]]
        except ValueError:
            return None
        if not 0 <= number < self._plan.size:
            return None
        pairs = zip(self._plan.point(number), numbers, strict=False)
        return number if all(math.isclose(*pair, rel_tol=1e-10) for pair in pairs) else None

    def _set_aside(self, path: Path) -> None:
        path = Path(os.path.realpath(path)) if path.is_symlink() else path
        names = (path.with_name(f"{path.stem}.old{number}{path.suffix}") for number in count(1))
        aside = next(name for name in names if not os.path.lexists(name))
        path.rename(aside)
        text = f"{path} held rows of another plant or sweep, or edited ones; it was kept as {aside}."
        self.notes.append(Notice("file_set_aside", text))


def _open(path: Path) -> IO[bytes]:
    """For reading from the start and for adding at the end, by this sweep alone."""
    file = path.open("a+b")
    if sys.platform != "win32":
        import fcntl

        try:
            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            file.close()
            raise InputError(
                "is being written by another sweep. Wait for it, or give another name.", str(path)
            ) from None
        except OSError:
            pass  # a network drive without locks
    file.seek(0)
    return file
