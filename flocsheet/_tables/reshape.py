"""Tables that do not have a column for each measure, turned into ones that do."""

import re
from collections import Counter, defaultdict
from dataclasses import replace
from functools import lru_cache
from itertools import zip_longest

from flocsheet._core import InputError, base_unit, is_like, is_unit, listed, shorten
from flocsheet._tables.cells import Cell, is_data, is_missing
from flocsheet._tables.dates import is_date
from flocsheet._tables.doubts import are_ids, doubt
from flocsheet._tables.grid import MAX_CELLS, MAX_COLUMNS, Grid
from flocsheet._tables.labels import is_inlet, is_place, place_in
from flocsheet._tables.layout import SECTION, Block, Header
from flocsheet._tables.names import INLET, OUTLET, meaning, place_of, split_heading, time_part, words_of
from flocsheet._tables.rows import REMARKS, is_word, text_of

# By their words run together. The first value and the first unit that a table has go together.
_VALUE = ["dmrvaluenmbr", "dmrvalue", "value", "result", "reportedvalue", "resultvalue", "reading", "mean", "average"]
_VALUE += ["concentration", "wert", "valor", "valeur", "値", "測定値", "dmrvaluestandardunits"]
_UNIT = ["dmrunitdesc", "dmrvalueunit", "dmrunit", "unit", "units", "uom", "resultunit", "resultunits", "einheit"]
_UNIT += ["unidad", "単位", "standardunitdesc"]
_PLACE = re.compile(r"(?:monitoring|sampl(?:e|ing))?(?:location|site|point)(?:desc\w*|name)?|stream|station")
_MAY_BE_PLACE = re.compile(r"sample(?:name|id|type)?|.*(?:stage|point|place|where|location).*|section|water|matrix")
_BOUNDS = {"<", ">", "=", "<=", ">=", "≤", "≥", ""}


def _is_measure(cell: Cell) -> bool:
    found = meaning(split_heading(cell)[0]) if isinstance(cell, str) and not is_data(cell) else None
    return bool(found and found.measure and len(found.place.split()) < 3)


def upright(grid: Grid) -> Grid:
    """A table with its measures down the first column and its samples across, the other way round."""
    if len(grid.rows) > 200:
        return grid
    labels = [cells[0] for _, cells in grid.rows if _is_measure(cells[0]) and any(map(is_data, cells[1:]))]
    across = max((sum(map(_is_measure, cells)) for _, cells in grid.rows), default=0)
    if len(labels) <= max(across, 1) or len(set(labels)) < len(labels):
        return grid
    if any(str(cell).casefold() in _VALUE for _, cells in grid.rows for cell in cells):
        return grid  # a list of results, which `widened` reads
    rows = [cells for _, cells in grid.rows if len(cells) > 1]
    columns = enumerate(map(list, zip_longest(*rows, fillvalue="")), 1)
    return replace(grid, rows=[(number, cells) for number, cells in columns], turned=True)


def widened(block: Block) -> Block:
    """A laboratory's export, with the measure or the sampling point named in each row, as a column for each."""
    names = ["".join(words_of(heading.name)) for heading in block.headings]
    samples = [{cells[index] for _, cells in block.rows[:5000]} for index in range(len(names))]
    value = next((names.index(name) for name in _VALUE if name in names), None)
    units = _UNIT[-1:] if value is not None and names[value] == _VALUE[-1] else _UNIT
    unit = next((names.index(name) for name in units if name in names), None)
    if unit is None and value is not None:
        unit = next((n for n in (*range(value, len(names)), *range(value)) if _holds_units(samples[n])), None)
    counts = [0 if value is None or n == unit else sum(map(_is_measure, each)) for n, each in enumerate(samples)]
    measure = counts.index(max(counts)) if any(counts) else None
    timing = [n for n, heading in enumerate(block.headings) if time_part(heading.name) or heading.name == "t"]
    if not any(is_date(str(cell)) for n in timing for cell in samples[n]):
        timing += [n for n, each in enumerate(samples) if n not in timing and any(is_date(str(x)) for x in each)][:1]
    repeats = bool(timing) and len({tuple(cells[n] for n in timing) for _, cells in block.rows}) < len(block.rows)
    places = [n for n, each in enumerate(samples) if n != measure and _names_places(names[n], each, repeats)]
    place = max(places, key=lambda n: sum(is_place(str(cell)) for cell in samples[n]), default=None)
    if place is not None:
        labels = {text_of(cells[place]).casefold() for _, cells in block.rows}
        is_ids = not _PLACE.fullmatch(names[place]) and are_ids([cells[place] for _, cells in block.rows])
        is_picked = (is_ids or block.headings[place].text in block.chosen) and len(set(map(place_in, labels))) == 1
        if len(labels) == 1 or is_picked:  # it is then as good as a title
            label = text_of(block.rows[0][1][place])
            label = label if place_in(label) else place_of(label)
            block, place = replace(block, title=label or block.title), None
        place = None if is_ids else place
    if measure is None and place is None:
        return block
    rest = [n for n in range(len(names)) if n not in (*timing, place, measure)]
    if measure is None:
        taken = [n for n in rest if any(cell != "" and is_data(cell) for cell in samples[n])]
        return _spread(block, timing, taken, [n for n in rest if n not in taken], place, None, None, None)
    assert value is not None
    signs = [n for n in rest if samples[n] <= _BOUNDS and samples[n] - {"", "="} and "limit" not in names[n]]
    rest = [n for n in rest if n not in (value, unit, *signs[:1])]
    return _spread(block, timing, [value], rest, place, measure, unit, next(iter(signs), None))


def _spread(block: Block, timing: list[int], taken: list[int], rest: list[int], *roles: int | None) -> Block:
    """`roles` are the columns that hold each row's place, measure, unit and sign (`<`), where there are any."""
    headings: dict[tuple[str, str], Header] = {}
    sources: dict[tuple[str, str], list[tuple[list[Cell], Cell]]] = defaultdict(list)
    found: dict[tuple[Cell | int, ...], tuple[int, dict[tuple[str, str], Cell]]] = {}
    spelt: dict[str, str] = {}
    places: Counter[str] = Counter()
    seen: Counter[tuple[Cell, ...]] = Counter()
    texts = [block.headings[index].text for index in taken]
    twins = {index: "#" * texts[:at].count(texts[at]) for at, index in enumerate(taken)}  # two columns of one heading
    for line, cells in block.rows:
        place, measure, unit, sign = ("" if index is None else text_of(cells[index]) for index in roles)
        place = spelt.setdefault(" ".join(words_of(place)), place)
        places[place] += 1
        when, kind = tuple(cells[index] for index in timing), _kind(unit)
        seen[(*when, place, measure, kind)] += 1  # a repeated sample starts another row
        row = found.setdefault((*when, seen[(*when, place, measure, kind)]), (line, {}))[1]
        for index in taken:
            old, cell = block.headings[index], cells[index]
            key = (f"{place} {measure or old.text}".strip(), kind + twins[index])
            if key not in headings:
                name, stated = split_heading(measure) if measure else (old.name, "")
                text = key[0] + f" [{unit}]" * (not twins[index] and any(other[0] == key[0] for other in headings))
                headings[key] = Header(text, f"{place} {name}".strip(), unit or stated or old.unit)
            if not is_missing(cell):
                sources[key].append((cells, cell))
                own = "" if unit in ("", headings[key].unit) else unit
                cell = f"{sign.strip('=')}{text_of(cell)} {own}".strip() if own or sign.strip("=") else cell
            row[key] = cell
        if len(headings) > MAX_COLUMNS or len(headings) * len(found) > MAX_CELLS:
            raise InputError("names too many measures or places. Keep only those that you need.", block.grid.source)
    for key, pairs in sources.items():
        own_rows = [cells for cells, _ in pairs]
        read = meaning(headings[key].name).measure, [cell for _, cell in pairs]
        times = [tuple(cells[index] for index in timing) if timing else n for n, cells in enumerate(own_rows)]
        others = [(block.headings[index].text, [cells[index] for cells in own_rows]) for index in rest]
        headings[key] = replace(headings[key], doubt=doubt(times, [read], others, block.chosen))
    rows = [(line, [*key[:-1], *(row.get(each, "") for each in headings)]) for key, (line, row) in found.items()]
    left = [shorten(block.headings[index].text) for index in rest]
    notes = block.notes + [f"{block.grid.source}: not used: column(s) {listed(left)}."] * bool(left)
    if len(places) > 1:
        counted = listed([f"{shorten(place, 30)} ({count})" for place, count in places.items()], 10)
        notes.append(f"{block.grid.source}: its rows were kept apart by their sampling points: {counted}.")
    return replace(block, headings=[*(block.headings[n] for n in timing), *headings.values()], rows=rows, notes=notes)


@lru_cache(maxsize=256)
def _kind(unit: str) -> str:
    """A load and a concentration of one measure are two columns; the same in two units is one."""
    is_usual = not unit or any(is_like(unit, each) for each in ("g/m3", "mol/m3", "m3/d", "degC"))
    return "" if is_usual else base_unit(unit) if is_unit(unit) else unit


def _holds_units(cells: set[Cell]) -> bool:
    units = [cell for cell in cells if is_word(cell) and "/" in str(cell) and is_unit(str(cell))]
    return bool(units) and all(map(is_word, cells - {""}))


def _names_places(name: str, cells: set[Cell], repeats: bool) -> bool:
    """Whether a column tells samples from different places apart. `repeats` is whether some share a time."""
    words = [str(cell) for cell in cells if is_word(cell)]
    if _PLACE.fullmatch(name) and (len(cells) > 1 or words):
        return True
    if not words or len(cells) >= 30 or ("" in cells and name != SECTION.casefold()):
        return False
    if (repeats or _MAY_BE_PLACE.fullmatch(name)) and not REMARKS.search(name) and any(map(is_place, words)):
        return True
    if len(cells) == 1:
        return bool(place_in(words[0])) and not REMARKS.search(name)
    if all(is_inlet(text_of(cell)) for cell in cells):
        return False
    named = [word for word in words if is_place(word)]
    sure = {place_in(word) for word in named if word.casefold() not in ("raw", "crude")} - {""}
    if len(named) == len(cells) and not re.search("status|quality|data|resulttype", name):
        return bool(sure) or "raw" in map(str.casefold, words)
    return sure >= {INLET, OUTLET} or bool(sure and re.search("descr|source", name))
