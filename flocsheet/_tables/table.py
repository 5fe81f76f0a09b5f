"""A user's table: its columns, its times, and what was left out on the way."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from flocsheet._core import find_name, is_like, is_unit, listed, match_name, shorten, split_ion
from flocsheet._tables.cells import decimal_marks, is_missing
from flocsheet._tables.column import Column, Total
from flocsheet._tables.doubts import Doubt, doubt
from flocsheet._tables.labels import place_in
from flocsheet._tables.layout import Block, Header
from flocsheet._tables.names import INLET, OUTLET, PATH_NAMES, Meaning, is_path, meaning, place_of
from flocsheet._tables.options import TableOptions
from flocsheet._tables.origin import Origin
from flocsheet._tables.queries import OpenQuery, Query, taking
from flocsheet._tables.times import Time, filled, leading, read_time, time_columns

_COMPONENT = re.compile(r"[SX]_\w+", re.I)


class DataTable(Origin):
    def __init__(self, source: str, blocks: Sequence[Block], options: TableOptions) -> None:
        """Several blocks, such as a sheet for each month, must have the same headings."""
        super().__init__(source, blocks, options)
        headings = blocks[0].headings
        self.title, self._chosen = blocks[0].title, blocks[0].chosen
        sheet = blocks[0].grid.sheet
        # Of the columns that name none.
        self.place = options.place or place_of(sheet) or place_in(self.title) or place_in(sheet)
        meanings = _meanings(headings, self.place)
        doubts = [max(block.headings[index].doubt for block in blocks) for index in range(len(headings))]
        columns = [
            Column(
                self,
                replace(heading, doubt=doubts[index]),
                meanings[index],
                [cells[index] for _, _, cells in self._rows],
            )
            for index, heading in enumerate(headings)
        ]
        self._time_parts = time_columns(columns)
        self._drop_untimed(columns)
        self.lines = np.array([line for _, line, _ in self._rows])
        timing = self._time_parts.values()
        self.columns = [each for each in columns if each not in timing and (each.name or any(each.cells))]
        for given in options.sum:
            parts = [self._column(key) for key in given.split(" + " if " + " in given else "+")]
            self.columns = [*(each for each in self.columns if each not in parts), Total(self, parts)]

    def _column(self, key: str) -> Column:
        handles = {name: each for each in self.columns[::-1] for name in (each.name, each.heading, self.handle(each))}
        return handles[match_name(key.strip(), handles, "column to sum")]

    @property
    def has_time(self) -> bool:
        return bool(self._time_parts)

    def time(self) -> Time:
        if not self.has_time:
            problem = "has no column of times. Add one headed `t [d]` or `date`,"
            raise OpenQuery(Query(problem, 'or name it with --column "HEADING=t [h]".'), self.source)
        return self._time

    @cached_property
    def _time(self) -> Time:
        return read_time(self, self._time_parts)

    @cached_property
    def decimal_marks(self) -> set[str]:
        columns = [*self.columns, *(column for part, column in self._time_parts.items() if part == "time")]
        numeric = [
            each.numbers.values() for each in columns if 2 * sum(map(bool, each.numbers.values())) > len(each.numbers)
        ]
        return decimal_marks(number for numbers in numeric for number in numbers)

    @cached_property
    def is_benchmark(self) -> bool:
        """Whether it is laid out as the benchmarks' influent files are: bare components, in d, g and m3."""
        return sum(bool(_COMPONENT.fullmatch(column.name) and not column.unit) for column in self.columns) > 1

    @property
    def has_components(self) -> bool:
        return sum(bool(_COMPONENT.fullmatch(column.name)) for column in self.columns) > 1

    @property
    def elsewhere(self) -> str:
        """What to say if it gives no influent, because it is of another water."""
        if self.place in ("", INLET):
            return ""
        title = f" ({shorten(self.title)})" if self.title else ""
        return Query(
            f"it says that it is of the {self.place}, and not of the influent{title}.",
            "If this water is what your plant is fed, say so with --place influent.",
            {"It is what the plant is fed": TableOptions(place=INLET)},
        )

    def match(self, paths: Collection[str], place: str = INLET, averaged: bool = False) -> dict[str, Column]:
        """The column for each of the paths that has one. A heading that names no place is about `place`.

        Columns that match no path, or hold no number, are noted as left out.
        """
        ranked: dict[str, list[tuple[tuple[bool, int], Column]]] = {}
        unplaced = self._unplaced()
        for column in self.columns:
            for rank, candidate in _candidates(column, self.place if self.elsewhere and not column.place else place):
                if (path := find_name(candidate, paths)) and column.has_numbers:
                    if column in unplaced and rank:
                        self._note_unplaced(column)
                    else:
                        ranked.setdefault(path, []).append(((_misfits(column), rank), column))
                    break
        found = {}
        for path, rivals in ranked.items():
            best, *others = (column for rank, column in rivals if rank == min(rank for rank, _ in rivals))
            if others:
                raise OpenQuery(self._rivalry(path, best, others[0]), self.source)
            found[path] = best
        doubts = [*(column.doubt for column in found.values()), self._doubt(found.values())] if found else []
        if reason := next(filter(None, [*(d.always for d in doubts), *(d.for_means for d in doubts if averaged)]), ""):
            raise OpenQuery(reason, self.source)
        for remark in {each.remark: None for each in doubts if averaged and each.remark}:
            assert isinstance(remark, Query)
            advice = remark[len(remark.problem) + 1 :]
            self.note(Query(f"all rows were averaged, but {remark.problem}", advice, remark.remedies))
        if left := [shorten(column.heading, 40) for column in self.columns if column not in found.values()]:
            advice = 'To use one, name it with --column "HEADING=NAME [UNIT]".'
            self.note(Query(f"not used: column(s) {listed(left, 40)}.", advice))
        return found

    def _doubt(self, used: Collection[Column]) -> Doubt:
        times = (
            zip(*(filled(each) for each in self._time_parts.values()), strict=True)
            if self.has_time
            else range(len(self))
        )
        others = [
            (each.heading, each.cells)
            for each in self.columns
            if each not in used and not (each.measure and each.has_numbers)
        ]
        return doubt(list(times), [(each.measure, each.cells) for each in used], others, self._chosen)

    def _unplaced(self) -> list[Column]:
        """Where the influent's analyses say that they are, one that does not is from somewhere else.

        A plant has just one flow and one temperature, so those often go without.
        """
        analyses = [
            each for each in self.columns if each.measure not in ("", "flow", "temperature", "pH", "MLSS", "MLVSS")
        ]
        if self.place or not any(each.place == INLET and not is_path(each.name) for each in analyses):
            return []
        return [each for each in analyses if each.place in ("", "load") and not each.is_vouched_for]

    def _note_unplaced(self, column: Column) -> None:
        self.note_left_out(column, "names no place, while the influent's columns do, so it was left out")

    def note_left_out(self, column: Column, why: str) -> None:
        """Of a column that may yet be the influent's."""
        handle, said = self.handle(column), f"influent {column.measure}"
        advice = f'If it is the influent\'s, say so with --column "{handle}={said}".'
        remedies = {f"It is the influent's {column.measure}": taking(handle, said)}
        self.note(Query(f"column {shorten(column.heading)} {why}.", advice, remedies))

    def _rivalry(self, path: str, first: Column, second: Column) -> str:
        one, other = self.handle(first), self.handle(second)
        both = f', or add them up with --sum "{one} + {other}"' if first.measure == "flow" else ""
        remedies = {f"Keep {shorten(a, 30)}": taking(b, "ignore") for a, b in ((one, other), (other, one))}
        return Query(
            f"columns {shorten(first.heading)} and {shorten(second.heading)} both give {path}.",
            f'Keep the first with --column "{other}=ignore", or the second with --column "{one}=ignore"{both}.',
            remedies | ({"Add them up": TableOptions(sum=[f"{one} + {other}"])} if both else {}),
        )

    def handle(self, column: Column) -> str:
        """What --column calls it: a repeated heading is told apart by its count."""
        twins = [each for each in self.columns if each.heading == column.heading]
        return column.heading + (f"#{twins.index(column) + 1}" if len(twins) > 1 else "")

    def _drop_untimed(self, columns: list[Column]) -> None:
        """A row without a time, among rows with one, is usually an unlabelled total."""
        timing = leading(self._time_parts)
        timed = [not timing or not all(is_missing(each.cells[row]) for each in timing) for row in range(len(self))]
        if not any(timed):
            self._time_parts = {}
        elif not all(timed):
            lines = [str(line) for (_, line, _), keep in zip(self._rows, timed, strict=True) if not keep]
            self.note(f"left out for want of a date or time: row(s) {listed(lines, 6)}.")
            self._rows = [row for row, keep in zip(self._rows, timed, strict=True) if keep]
            for column in columns:
                column.keep(timed)


def _meanings(headings: Sequence[Header], place: str) -> list[Meaning]:
    found = [Meaning() if _COMPONENT.fullmatch(each.name) else meaning(each.name) for each in headings]
    # One letter can tell the place, but only beside its opposite: E is entrada beside S, and effluent beside I.
    letters = {each.place for each in found}
    places = {"": place}
    if {"i", "e"} <= letters or {"i", "o"} <= letters:
        places |= {"i": INLET, "e": OUTLET, "o": OUTLET}
    elif {"e", "s"} <= letters:
        places |= {"e": INLET, "s": OUTLET}
    return [
        replace(
            each,
            place=_qualified(places.get(each.place, each.place), heading.unit * (each.measure != "flow"))
            if each.measure
            else "",
        )
        for each, heading in zip(found, headings, strict=True)
    ]


def _qualified(place: str, unit: str) -> str:
    """`COD (kg/d)` is a load and `COD (%)` is a share, so neither is a rival to `COD (mg/L)`."""
    word = "load" if is_like(split_ion(unit)[0], "g/d") else "share" if unit == "%" else ""
    return place if word in place else f"{place} {word}".strip()


def _misfits(column: Column) -> bool:
    """Whether its unit is of another kind than its measure, as that of a month's total flow is."""
    kinds = {"flow": ["m3/d"], "temperature": ["degC"]}.get(column.measure, ["g/m3", "mol/m3", "g/d"])
    return bool(column.measure) and is_unit(column.unit) and not any(is_like(column.unit, kind) for kind in kinds)


def _candidates(column: Column, place: str) -> Iterator[tuple[int, str]]:
    """The paths that a column could stand for, each with its rank among rivals."""
    yield 0, column.name
    if "load" not in column.place:
        yield 0, ".".join(column.name.split())
    names = PATH_NAMES.get(column.measure, (column.measure,)) if column.measure else ()
    if column.measure in ("MLSS", "MLVSS") and column.place in ("", INLET, OUTLET):
        names = names[:1]  # only a tank's solids are mixed liquor
    if column.place:
        owners = [column.place.replace(" ", joint) for joint in ("_", "", ".")]
        yield from ((1, f"{owner}.{name}") for owner in owners for name in names)
        if column.place == INLET and place != OUTLET:
            yield from ((1, f"{place}.{name}") for name in names)
    else:
        rank = 2 if len(column.name) > 1 else 3  # a single letter gives way to a word
        yield from ((rank, f"{place}.{name}") for name in (column.name, *names))
