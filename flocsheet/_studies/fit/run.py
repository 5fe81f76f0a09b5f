"""Running a calibration."""

import numpy as np

from flocsheet._core import InputError, Node, SolveError, listed, match_name, matching, split_range
from flocsheet._engine import PlantModel
from flocsheet._output import progress_bar
from flocsheet._studies.fit.data import Data, read_data
from flocsheet._studies.fit.document import FitDocument
from flocsheet._studies.fit.noise import Error, Noise, read_error
from flocsheet._studies.fit.options import FitOptions
from flocsheet._studies.fit.parameters import MAX_PARAMETERS, Fitted, Scale
from flocsheet._studies.fit.result import Fit, FitRun
from flocsheet._studies.fit.search import Predictor, Search
from flocsheet._studies.fit.series import TimeSeries
from flocsheet._studies.fit.steady import SteadyRows
from flocsheet._studies.shapes import Entry
from flocsheet._tables import read_table
from flowsheets._specification import Specification


def run(model: PlantModel, options: FitOptions) -> Fit:
    base, free = model.specification, list(options.free)
    bounds = _bounds(base, options.parameters)
    table = read_table(options.data, options.table_options())
    data = read_data(table, base, bounds, options.measured, options.series)
    fixed = base.numbers(options.changes, data.inputs)
    if twice := [path for path in fixed if path in data.inputs]:
        raise InputError(f"{listed(twice)} is both set and a column of the data. Remove one.")
    parameters = [_parameter(model, path, *ends, fixed, free) for path, ends in bounds.items()]
    fixed = {path: value for path, value in fixed.items() if path not in bounds}

    cells = np.column_stack(list(data.measured.values()))
    present = np.isfinite(cells)
    noise = Noise(cells[present], np.nonzero(present)[1], _errors(base, data, options.errors))
    predictor: Predictor = (SteadyRows if data.days is None else TimeSeries)(model, fixed, free, data, parameters)
    scale = Scale(parameters)
    with progress_bar("Sets of values tried", 0, options.progress) as advance:
        estimate = Search(predictor, scale, noise, present, advance).run()
    notes = [*predictor.warnings(), *base.notices, *base.unit_notes(options.changes), *table.notes]
    found = FitRun(model, fixed, free, data, parameters, scale, noise, estimate, notes)
    if not found.active.any():
        raise SolveError(
            f"nothing was fitted: no change in {listed(bounds)} moves {listed(data.measured)}. Fit parameters that "
            "bear on what was measured; if a population has washed out, start them elsewhere with --set."
        )
    return Fit(found, FitDocument)


def _bounds(base: Specification, entries: list[Entry]) -> dict[str, tuple[float, float]]:
    bounds = {}
    for entry in entries:
        with entry.node.blamed():
            if not base.is_settable(entry.path) and entry.path not in base.targets:
                raise InputError(f"{entry.path} is a result. Fit an input, such as a kinetic parameter.")
            if len(split_range(entry.value)) == 1:
                raise InputError(f"{entry.path} takes a range, LOW:HIGH, or none. Its starting value goes in --set.")
            low, high, *_ = entry.reader([]).range(entry.value, finite=False)
        bounds[entry.path] = entry.quantity.to_shown(low), entry.quantity.to_shown(high)
    if len(bounds) > MAX_PARAMETERS:
        raise InputError(f"{len(bounds)} parameters are past the limit of {MAX_PARAMETERS}. Fit fewer.")
    covered = [(member, path) for path in bounds for member in base.quantities[path].members or [path]]
    if overlap := next(({first, path} for member, path in covered if (first := dict(covered)[member]) != path), None):
        raise InputError(f"{listed(sorted(overlap))} set the same input. Fit one of them.")
    return bounds


def _parameter(
    model: PlantModel, path: str, low: float, high: float, fixed: dict[str, float], free: list[str]
) -> Fitted:
    base, quantity = model.specification, model.quantities[path]
    if path in fixed:
        start = fixed[path]
    elif path in base.targets or (quantity.variable is not None and path not in base.choices):
        start = model.given_value(base, path)
    else:  # such as a kLa, where the file gives a DO: it starts from what it is in the plant as it stands
        start = model.solve(base.changed(fixed, free)).read([path])[path]
    if not low <= start <= high:
        start = (low + high) / 2 if np.isfinite(high - low) else float(np.clip(start, low, high))
    return Fitted(path, quantity.shown, float(start), low, high)


def _errors(base: Specification, data: Data, section: Node | None) -> list[Error | None]:
    stated: dict[str, Error | None] = dict.fromkeys(data.measured)
    # Patterns come first, so that a path that is named in full beats them.
    for name, node in sorted(section.flattened(), key=lambda entry: "*" not in entry[0]) if section else ():
        with node.blamed():
            for path in matching(name, data.measured) or [match_name(name, data.measured, "measured path")]:
                stated[path] = read_error(path, base.quantities[path].shown, node.text(), bare=not node.line)
    return list(stated.values())
