"""The section on profiles: along the tanks, down each settler, into each film and through each cycle."""

from functools import partial
from itertools import pairwise

import pandas as pd

from flocsheet._core import Heading, Uom
from flocsheet._engine import Solution, key_measures
from flocsheet._output import Section, Table
from flocsheet._output.plant import plots
from flocsheet._output.plant.steady import MOST_TANKS, thinned
from flowsheets._flowsheet import Flowsheet
from flowsheets._topology import reach


def tank_tables(solution: Solution) -> list[Table]:
    """The tank profile with only its key columns: a table for each set of tanks that have the same ones."""
    tanks, known = solution.tanks(), solution.quantities
    groups: dict[tuple[Heading, ...], list[str]] = {}
    for tank in tanks.index:
        if tank.partition(".")[0] in solution.flowsheet.cycling:
            continue  # it has a table of its own
        keys = ["volume", "kla", "DO", *key_measures(solution, tank, liquor=True)]
        present = [(key, known[f"{tank}.{key}"].shown) for key in dict.fromkeys(keys) if f"{tank}.{key}" in known]
        own = (column for each in present for column in tanks if (column.name, column.uom.symbol) == each)
        groups.setdefault(tuple(own), []).append(tank)
    tables: list[Table] = []
    for columns, names in groups.items():
        group, (kept, step) = tanks.loc[names, list(columns)], thinned(names)
        title = "Tanks" if not tables else f"Tanks from {names[0]}" if len(names) > 1 else names[0]
        note = f"{len(kept)} of the {len(names):,} tanks are listed." if step > 1 else ""
        tables.append(Table(title, group, note, page=group.loc[kept]))
    return tables


def profiles(solution: Solution) -> Section:
    units, tables = solution.flowsheet.units, tank_tables(solution)
    figures = [
        partial(plots.tanks, table.frame, breaks_in(solution.flowsheet, list(table.frame.index)))
        for table in tables
        if len(table.frame) > 1
    ]
    settlers = {name: _layers(solution, name) for name in units if f"{name}.layer1.TSS" in solution.values}
    tables += [Table(f"Layers of {name}", layers, page=layers.iloc[:0]) for name, layers in settlers.items()]
    figures += [partial(plots.settler, name, layers) for name, layers in list(settlers.items())[:MOST_TANKS]]
    films = [name for name, unit in units.items() if unit.films]
    for name in films:
        depths, matrix = solution.profile(name), units[name].matrix
        tables.append(Table(f"Film of {name}", depths, page=depths.iloc[:0]))
        if name in thinned(films, 6)[0]:
            figures.append(partial(plots.film, name, depths, [*matrix.in_phase("soluble"), *matrix.populations]))
    for name in solution.flowsheet.cycling:
        cycle = solution.profile(name)
        keys = {"phase", "time", "volume", units[name].matrix.oxygen, *key_measures(solution, name, liquor=True)}
        brief = cycle[[column for column in cycle if getattr(column, "name", column) in keys]]
        note = "At the end of each phase. Once it has decanted, its contents are as if mixed again."
        tables.append(Table(f"Cycle of {name}", cycle, note, page=brief.groupby("phase", sort=False).tail(1)))
        if name in thinned(solution.flowsheet.cycling, 6)[0]:
            figures.append(partial(plots.cycle, name, brief))
    return Section("Profiles", tables=tables, figures=figures)


def breaks_in(flowsheet: Flowsheet, tanks: list[str]) -> list[int]:
    """The places in the list where a tank is not fed by the one before it, as at the start of a parallel line."""
    links = [link for link in flowsheet.file.links if not link.metered]
    # Water may pass a junction on its way, but not another tank.
    passing = [link for link in links if not flowsheet.units[link.source.unit].cells]
    breaks = []
    for place, pair in enumerate(pairwise(tanks), 1):
        before, unit = (tank.partition(".")[0] for tank in pair)
        onward = (link.target.unit for link in links if link.source.unit == before)
        if unit != before and unit not in reach(onward, passing):
            breaks.append(place)
    return breaks


def _layers(solution: Solution, name: str) -> pd.DataFrame:
    values, solids = solution.values, list[float]()
    while (path := f"{name}.layer{len(solids) + 1}.TSS") in values:
        solids.append(values[path])
    depths = [values[f"{name}.depth"] * (number + 0.5) / len(solids) for number in range(len(solids))]
    columns = {Heading("depth", Uom("m")): depths, Heading("TSS", Uom("g/m3")): solids}
    return pd.DataFrame(columns, index=pd.RangeIndex(1, len(solids) + 1, name="layer"))
