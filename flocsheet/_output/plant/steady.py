"""A steady state's main figures, and its stream tables."""

import math
from collections.abc import Iterable

import pandas as pd

from flocsheet._core import Amount, Heading, Uom
from flocsheet._engine import Solution, found_paths, key_measures, main_results, named, plant_figures
from flocsheet._output import Section, Table
from unit_models._unit import Role

MOST_TANKS = 30
PERCENT = Uom("%")


def paths_table(title: str, solution: Solution, paths: Iterable[str]) -> Table:
    amounts = {path: solution.amount(path) for path in paths}
    rows = [(path, amount, amount.uom, solution.quantities[path].doc) for path, amount in amounts.items()]
    return Table.of(title, ["path", "value", "unit", "meaning"], rows)


def thinned(names: Iterable[str], most: int = MOST_TANKS) -> tuple[list[str], int]:
    """Evenly spaced ones, with the last tank of each unit, and the step between them."""
    names = list(names)
    step = max(1, math.ceil(len(names) / most))
    lasts = {name.partition(".")[0]: name for name in names}.values()
    kept = {*names[::step], *(lasts if len(lasts) <= most else names[-1:])}
    return [name for name in names if name in kept], step


def performance(solution: Solution) -> Section:
    flowsheet = solution.flowsheet
    # The influent's assumptions and the compounds' fates have their own sections.
    apart = {"fate", "emission", *named(flowsheet, Role.INFLUENT)}
    treatment = _treatment(solution)
    treated = {f"{name}.{key}" for name in named(flowsheet, Role.EFFLUENT)[:1] for key in treatment.frame["measure"]}
    parts = [path for name, paths in main_results(solution).items() if name not in apart for path in paths]
    tables = [
        paths_table("Found to meet the targets", solution, found_paths(solution)),
        treatment,
        paths_table("Plant figures", solution, plant_figures(solution, energy=False)),
        paths_table("Unit results", solution, (path for path in parts if path not in treated)),
    ]
    return Section("Performance", tables=tables)


def _treatment(solution: Solution) -> Table:
    """Sewage beside effluent, each blended by flow if there are several."""
    values, flowsheet = solution.values, solution.flowsheet
    sources, ends = named(flowsheet, Role.INFLUENT), named(flowsheet, Role.EFFLUENT)

    def load(names: list[str], key: str) -> float:
        return sum(values[f"{name}.flow"] * values.get(f"{name}.{key}", math.nan) for name in names)

    rows = []
    fed, left = (sum(values[f"{name}.flow"] for name in names) for names in (sources, ends))
    for key in ("flow", *key_measures(solution, ends[0]), *flowsheet.file.compounds) if fed > 0 and left > 0 else ():
        quantity = solution.quantities[f"{ends[0]}.{key}"]
        into, out = load(sources, key), load(ends, key)
        removed = 100 * (1 - out / into) if into > 0 and out <= into and key != "flow" else math.nan
        pair = (fed, left) if key == "flow" else (into / fed, out / left)
        rows.append((key, quantity.doc, *(Amount(each, quantity.uom) for each in pair), quantity.uom, removed))
    columns = ["measure", "meaning", "influent", "effluent", "unit", Heading("load removed", PERCENT)]
    note = "Several influents or outfalls are blended by their flows." if len(sources) + len(ends) > 2 else ""
    return Table.of("Influent and effluent", columns, rows, note=note)


def stream_tables(solution: Solution) -> Section:
    """A table for each matrix. The page turns it, to have a column for each stream."""
    flowsheet, streams = solution.flowsheet, solution.streams()
    inner = flowsheet.tanks.keys() - flowsheet.units.keys()
    groups: dict[int, list[str]] = {}
    for name, state in flowsheet.waters.items():
        groups.setdefault(id(state.params.matrix), []).append(name)
    tables: list[Table] = []
    for names in groups.values():
        matrix = flowsheet.waters[names[0]].params.matrix
        own = {"flow", "temperature", *matrix.flowing, *matrix.composites}
        frame = streams.loc[names, [column for column in streams if column.name in own]]
        frame = frame.dropna(axis="columns", how="all")
        kept, step = thinned([name for name in names if name not in inner], 2 * MOST_TANKS)
        rows, uoms = dict(zip(names, frame.to_numpy().tolist(), strict=True)), [heading.uom for heading in frame]
        turned = {name: list(map(Amount, rows[name], uoms)) for name in kept}
        notes = ["A unit's name stands for its main outlet."] * (not tables)
        notes += [f"One in {step} is listed."] * (step > 1)
        title = "Streams" if len(groups) == 1 else f"Streams in {matrix.name}"
        tables.append(Table(title, frame, " ".join(notes), page=pd.DataFrame(turned, frame.columns.rename("measure"))))
    return Section("Stream tables", tables=tables)
