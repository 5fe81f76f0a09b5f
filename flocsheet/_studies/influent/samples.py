"""The influent's samples in a table: which column holds what, and what is wrong with them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from flocsheet._core import listed, shorten
from flocsheet._tables import (
    INLET,
    Column,
    DataTable,
    OpenQuery,
    Query,
    TableOptions,
    note_rows,
    screened,
    without_outages,
)
from property_packages._fractionation import lab_measures
from property_packages._matrix import Matrix
from property_packages._sewage import ALL_MEASURES, MEASURES, PARTS

_FAR = 10  # times the median: more likely a slip of the decimal mark than a sample
_SOME_NITRATE = 20  # g/m3; up to this, sewage can have many times its usual trace
_UNEVEN = 0.1
_BY_HAND = 4  # the most samples of one day that are a laboratory's and not a logger's
_OUTAGE = 4  # times any other step
_SAME = {"S_NH": "NH4", "S_NH4": "NH4", "S_NO": "NOx", "S_NO3": "NOx", "S_ALK": "alkalinity"}

Numbers = NDArray[np.float64]


@dataclass(frozen=True)
class Samples:
    heading: str
    unit: str  # the one that the column was read in
    values: Numbers  # in the default unit, NaN where there is none


def sheet_units(matrix: Matrix) -> dict[str, str]:
    """What a sheet can give, each with its default unit."""
    return {"flow": "m3/d", "temperature": "degC"} | {name: each.unit for name, each in lab_measures(matrix).items()}


def read_samples(table: DataTable, matrix: Matrix) -> dict[str, Samples]:
    known = sheet_units(matrix)
    is_model = table.has_components and not any(column.measure in ("COD", "BOD5") for column in table.columns)
    found = _from_components(table, matrix) if is_model else _from_measures(table, known)
    for name, samples in found.items():
        _screen(table, name, samples)
    found = {name: found[name] for name in known if name in found and np.isfinite(found[name].values).any()}
    if not found:
        raise OpenQuery(_nothing_read(table, known), table.source)
    for column in table.columns:
        if (
            column.measure in known.keys() - found.keys()
            and "(" in column.name
            and "effluent" not in column.place
            and column.has_numbers
        ):
            table.note_left_out(column, "was left out, since what is in its brackets is not understood")
    trains = [table.handle(each) for each in table.columns if each.measure == "flow" and "train" in each.place]
    if "flow" not in found and len(trains) > 1:
        problem = f"if {listed(list(map(shorten, trains)))} together are the influent,"
        remedies = {"Add them up": TableOptions(sum=[" + ".join(trains)])}
        table.note(Query(problem, 'add them up with --sum "HEADING + HEADING".', remedies))
    for part, whole in PARTS:
        if part in found and whole in found:
            above = found[part].values > found[whole].values
            note_rows(
                table,
                above,
                f"{ALL_MEASURES[part].description} ({part}) is above {whole}, which is impossible,",
                "kept",
            )
    return found


def _screened(table: DataTable, column: Column, unit: str) -> Numbers:
    values = screened(table, column, unit)
    return without_outages(table, column, values) if unit == "m3/d" else values


def _nothing_read(table: DataTable, known: dict[str, str]) -> str:
    return table.elsewhere or Query(
        f"none of its columns ({listed([shorten(each.heading, 30) for each in table.columns])}) holds values of the "
        "influent that are known by name.",
        'Name one with --column "HEADING=NAME [UNIT]", or pick a sampling point\'s '
        f'rows with --where "HEADING=VALUE". The names are {listed(known, 20)}.',
    )


def _from_measures(table: DataTable, known: dict[str, str]) -> dict[str, Samples]:
    loads = {f"{place}.{name}": name for place in ("load", f"{INLET}_load") for name in known if known[name] == "g/m3"}
    parts = {f"{INLET}.{part}": name for part, name in _SAME.items()}
    columns = table.match([*(f"{INLET}.{name}" for name in known), *loads, *parts], INLET, averaged=True)
    columns = {f"{INLET}.{name}": columns[path] for path, name in parts.items() if path in columns} | columns
    found = {}
    for name, unit in known.items():
        if column := columns.get(f"{INLET}.{name}"):
            found[name] = Samples(column.heading, column.unit_for(unit), _screened(table, column, unit))
    for path, name in loads.items():
        if (column := columns.get(path)) and (name in found or "flow" not in found):
            table.note(f"not used: column {shorten(column.heading)}, which is a load.")
        elif column:
            flow = np.where(found["flow"].values > 0, found["flow"].values, np.nan)
            found[name] = Samples(column.heading, column.unit_for("g/d"), screened(table, column, "g/d") / flow)
    return found


def _from_components(table: DataTable, matrix: Matrix) -> dict[str, Samples]:
    """A table of a model's components, such as a benchmark's influent, as what a laboratory would measure in it."""
    known = sheet_units(matrix)
    units = {name: known[name] for name in ("flow", "temperature")} | {n: matrix.base_unit(n) for n in matrix.flowing}
    columns = {
        path.partition(".")[2]: each
        for path, each in table.match([f"{INLET}.{n}" for n in units], averaged=True).items()
    }
    found = {
        name: Samples(each.heading, each.unit_for(units[name]), _screened(table, each, units[name]))
        for name, each in columns.items()
    }
    scope = dict.fromkeys(matrix.flowing, 0.0) | matrix.default_set.values() | {n: s.values for n, s in found.items()}
    for name, composite in matrix.composites.items():
        if name in MEASURES and composite.raw.names & columns.keys():
            found[name] = Samples(f"{matrix.name} components", known[name], composite.raw.evaluate(scope) + 0.0)
    if "S_ALK" in found:
        found["alkalinity"] = found["S_ALK"]
    if lacking := [name for name in matrix.flowing if name not in columns]:
        table.note(f"has no column for {listed(lacking, 20)}, which add nothing to the lab values.")
    table.note("holds a model's components, which were added up to lab values. Dividing these again gives other ones.")
    return {name: found[name] for name in known if name in found}


def _screen(table: DataTable, name: str, samples: Samples) -> None:
    values, heading = samples.values, shorten(samples.heading)
    note_rows(table, values < 0, f"column {heading} is negative", "left out")
    values[values < 0] = np.nan
    if name != "temperature" and np.isfinite(values).any():
        far = values > (max(_FAR * np.nanmedian(values), _SOME_NITRATE * (name == "NOx")) or np.inf)
        note_rows(table, far, f"column {heading} is over {_FAR} times its median", "kept")


def time_weights(table: DataTable, present: NDArray[np.bool_], longest: float = 1.0) -> Numbers:
    """For each row that has a value, the time that it stands for: that until the next, unless it is a gap.

    A laboratory's samples, a few to a day at most, all count alike.
    """
    times, place, counts = np.unique(table.time().days[present] if table.has_time else [], False, True, True)
    steps = np.diff(times)
    if len(steps) < 2 or np.median(steps) > 0.9 * longest:
        return np.ones(present.sum())
    if longest < np.inf:
        if np.unique(np.floor(times), return_counts=True)[1].max() <= _BY_HAND:
            return np.ones(present.sum())
        *_, second, first = np.sort(np.append(0.0, steps[steps <= longest + 1e-6]))
        steps = np.minimum(steps, second if first > _OUTAGE * second > 0 else first)
    return np.ones(present.sum()) if steps.max() < 1.5 * steps.min() else (np.append(steps, steps[-1]) / counts)[place]


def mean_of(table: DataTable, name: str, samples: dict[str, Samples]) -> float:
    """Weighted by flow and by time, so that the mean flow times the mean concentration is the mean load."""
    values, heading = samples[name].values, shorten(samples[name].heading)
    flow = samples["flow"].values if name != "flow" and "flow" in samples else np.ones(len(values))
    if not flow[np.isfinite(values) & np.isfinite(flow)].any():
        table.note(f"no value in column {heading} has a flow beside it, so its mean is not weighted.")
        flow = np.ones(len(values))
    elif name == next((each for each in samples if each != "flow"), ""):
        others = np.any([np.isfinite(each.values) for each in samples.values()], axis=0)
        note_rows(table, others & np.isnan(flow), "there is no flow to weight the values", "left out of the means")
    present = np.isfinite(values) & np.isfinite(flow)
    weights, whole = (time_weights(table, present, longest) for longest in (1.0, np.inf))
    mean, by_time = (float(np.average(values[present], weights=each * flow[present])) for each in (weights, whole))
    if np.ptp(weights):
        table.note("its rows are uneven in time, so each is weighted by the time until the next.")
    if abs(by_time - mean) > _UNEVEN * mean:
        problem = (
            f"the rows of column {heading} are uneven in time. If each stood for all the time until the next, "
            f"gaps too, the mean would be {by_time / mean - 1:+.0%}."
        )
        table.note(Query(problem, "Pick rows with --where if some are a campaign."))
    return mean
