"""Whether a column that is not read shows that the rows are not samples of one thing."""

import re
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from flocsheet._core import listed, shorten
from flocsheet._tables.cells import Cell
from flocsheet._tables.labels import is_qualifier, is_summary, place_in
from flocsheet._tables.names import INLET, OUTLET
from flocsheet._tables.options import TableOptions
from flocsheet._tables.queries import Query
from flocsheet._tables.rows import REMARKS, is_word, number_of, text_of

_NUMBERED = re.compile(r"(?i)outfall|feature|train|line|lane|reactor|tank|basin|point|site|station|plant|permit")
_KINDS = re.compile(r"(?i)statist|\bstat\b|fraction|qc.?type")  # two values under such a heading are two things
_NAMES = re.compile(
    r"(?i)point|\bpt\b|(?<![a-z])loc|\bsite|station|where|place|code|\bid\b|descr|stream|stage|section|outfall|\bqc"
    r"|tank(?!er)|reactor|basin|^samples?\W*(?:no|$)"
)
_CIRCUMSTANCES = re.compile(r"(?i)weather|\brain|precip|storm|season|\bwind|day|week|month|shift")
_NO_SAMPLE = re.compile(r"(?i)(?:\w+ )?(?:blank|filtered|dissolved|soluble)|(?:matrix )?spike")
_MEAN = re.compile(r"(?i)av(?:g|e)|mean|total")
_SOLUTES = ("NH4", "NOx", "PO4", "alkalinity", "soluble_COD", "VFA", "rbCOD")
_MOST_LABELS = 30
# Ratios of strength: of two results of one sample, of two named groups, and of any two groups.
_REPLICATES, _NAMED, _ANY = 1.25, 1.4, 2.0

Labels = tuple[str, Sequence[Cell]]  # a heading, and its cells
_Columns = Sequence[Sequence[Cell]]
_Fault = tuple[str, list[Cell], str]  # a heading, its labels, and what they do


class Doubt(NamedTuple):
    """Why the rows cannot be read as they stand, why they cannot be averaged, and why perhaps they should not be."""

    always: str = ""
    for_means: str = ""
    remark: str = ""


class _Unread(NamedTuple):
    heading: str
    cells: Sequence[Cell]
    labels: list[Cell]  # each cell once
    words: list[str]
    is_ids: bool
    is_name: bool  # whether the heading says that it names the rows

    @classmethod
    def of(cls, heading: str, cells: Sequence[Cell]) -> "_Unread":
        labels = list(dict.fromkeys(cells))
        words = [str(cell) for cell in labels[:1000] if is_word(cell)]
        return cls(heading, cells, labels, words, are_ids(cells), bool(_NAMES.search(heading)))


def doubt(
    times: Sequence[Hashable], read: Sequence[Labels], unread: Sequence[Labels], chosen: Collection[str]
) -> Doubt:
    """The columns that are `read` go by their measures. One that the user has `chosen` rows by is explained."""
    strengths = [cells for measure, cells in read if measure not in ("flow", "temperature")]
    is_solute = all(measure in _SOLUTES for measure, _ in read)
    count = len(set(times))
    always: list[_Fault] = []
    for_means: list[_Fault] = []
    remarks: list[_Fault] = []
    for column in (_Unread.of(*each) for each in unread if each[0] not in chosen):
        heading, labels = column.heading, column.labels
        parts_a_time = count < len(times) and len(set(zip(times, column.cells, strict=True))) > count
        if parts_a_time and not _are_replicates(column, times, strengths, [cells for _, cells in read]):
            always.append((heading, labels, "tells rows of the same date apart"))
        for_means += [(heading, labels, fault) for fault in _said(column, is_solute)]
        groups, gap = _groups(column, strengths)
        found = (heading, groups, f"parts the rows into groups, one {gap:.1f} times as strong")
        for_means += [found] * (column.is_name and gap > _NAMED)
        remarks += [found] * (gap > _ANY)
    return Doubt(_question(always), _question(for_means), _question(remarks))


def _are_replicates(column: _Unread, times: Sequence[Hashable], strengths: _Columns, read: _Columns) -> bool:
    """Whether the rows of one time that the column tells apart may yet be of one sample."""
    if not column.words and not _NUMBERED.search(column.heading):
        return not _is_few(column.cells) or _gap(column.cells, strengths) <= _REPLICATES
    # A remark, or a number that each bottle has, may stand beside a replicate.
    return bool(column.is_ids or REMARKS.search(column.heading)) and _scatter(times, read) <= _REPLICATES


def _said(column: _Unread, is_solute: bool) -> Iterator[str]:
    """What the column's own words say against a mean."""
    if len(column.labels) <= _MOST_LABELS and (odd := _odd(column.heading, column.words, is_solute)):
        yield f"marks some rows as {shorten(odd, 30)}"
    if column.is_name and {INLET, OUTLET} <= set(map(place_in, column.words)):
        yield "names both the influent and the effluent"


def _groups(column: _Unread, strengths: _Columns) -> tuple[list[Cell], float]:
    """The groups that the column makes, and their gap in strength, unless the weather or the like explains it."""
    heading, words = column.heading, column.words
    groups = [re.sub(r"\d+", "*", str(cell)) for cell in column.cells] if column.is_ids else column.cells
    told = [heading] if column.is_name and "section" not in heading.casefold() else [heading, *words]
    if _is_few(groups) and (column.is_name or words) and not any(map(_CIRCUMSTANCES.search, told)):
        return list(dict.fromkeys(groups)), _gap(groups, strengths)
    return [], 1.0


def _is_few(cells: Sequence[Cell]) -> bool:
    return 1 < len(set(cells)) <= min(len(cells) / 2, _MOST_LABELS)


def _odd(heading: str, words: list[str], is_solute: bool) -> str:
    """A label that marks its rows as no samples of the whole water's mean. `Max` alone may be the operator."""
    odd = [word for word in words if is_qualifier(word, is_solute)]
    if _KINDS.search(heading) or "qc" in heading.casefold():
        others = [word for word in words if len(set(map(str.casefold, words))) > 1 and _KINDS.search(heading)]
        return next(iter(odd or others), "")
    beside_means = any(_MEAN.search(word) and is_summary(word) for word in words)
    is_type = re.search(r"(?i)\btype|class|bas(?:e|is)\b|descr|^sample$", heading) and not REMARKS.search(heading)
    return next((word for word in odd if beside_means or is_type or _NO_SAMPLE.fullmatch(word)), "")


def are_ids(cells: Sequence[Cell]) -> bool:
    """Whether each row has a name of its own with a number in it, as bottles do."""
    names = [cell for cell in cells if cell != ""]
    return len(set(names)) == len(names) > 1 and all(is_word(x) and re.search(r"\d", str(x)) for x in names[:1000])


def _grouped(keys: Sequence[Hashable], cells: Sequence[Cell]) -> list[list[float]]:
    groups, numbers = defaultdict(list), {cell: number_of(cell) for cell in set(cells)}
    for key, cell in zip(keys, cells, strict=True):
        if numbers[cell] > 0:
            groups[key].append(numbers[cell])
    return list(groups.values())


def _gap(labels: Sequence[Cell], columns: _Columns) -> float:
    """The largest ratio between two groups' medians, where the groups' middle halves do not overlap."""
    ratios = [1.0]
    for cells in columns:
        sizeable = [each for each in _grouped(labels, cells) if len(each) >= max(2, len(cells) / 30)]
        if groups := sorted(np.percentile(each, [50, 25, 75]).tolist() for each in sizeable):
            ratios += [groups[-1][0] / groups[0][0]] * (groups[-1][1] > groups[0][2])
    return max(ratios)


def _scatter(times: Sequence[Hashable], columns: _Columns) -> float:
    """The largest ratio between two results of one time."""
    return max((max(each) / min(each) for cells in columns for each in _grouped(times, cells)), default=1.0)


def _question(found: list[_Fault]) -> str:
    if not found:
        return ""
    # Of several, the one in words is the one to ask about, and not its code.
    heading, labels, fault = min(
        found, key=lambda each: (not any(map(is_word, each[1])), len(each[1]), -max(len(str(x)) for x in each[1]))
    )
    names = [text_of(cell) for cell in labels[:_MOST_LABELS] if cell != ""]
    return Query(
        f"column {shorten(heading)} {fault}, so they may not be samples of one thing. It has "
        f"{listed([shorten(text_of(cell), 30) for cell in labels], 8)}.",
        f'Pick the rows to read with --where "{heading}=VALUE", which can be repeated.',
        {f"Read only {shorten(name, 30)}": TableOptions(where=[f"{heading}={name}"]) for name in names},
    )
