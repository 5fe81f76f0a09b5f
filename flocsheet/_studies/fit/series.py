"""The rows of the data as moments of one run."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from flocsheet._core import InputError, Message, Notice, conversion, read_value
from flocsheet._engine import PlantModel, Vector
from flocsheet._engine.dynamics import Response, Signal
from flocsheet._studies.fit.data import Data
from flocsheet._studies.fit.parameters import Fitted
from flocsheet._studies.simulate.options import SimulateOptions
from flocsheet._studies.simulate.run import read_run, simulate


class TimeSeries:
    """The run is the one in the plant file's `simulate` section, with the data's inputs varying as well."""

    in_time = True

    def __init__(
        self, model: PlantModel, changes: Mapping[str, float], free: list[str], data: Data, parameters: Sequence[Fitted]
    ) -> None:
        assert data.days is not None
        if data.days[0] < 0:
            raise InputError("this time is before day 0, when the run starts. Remove the row.", data.where(0))
        self._model, self._changes, self._free = model, dict(changes), free
        self._paths = [each.path for each in parameters]
        posed = model.specification.changed(self._changes | {each.path: each.start for each in parameters}, free)
        options = SimulateOptions.read(model, {"days": max(float(data.days[-1]), 1e-4), "record": list(data.measured)})
        self._run = read_run(model, posed, options)
        self._run.plan.signals += [self._signal(path, data, data.days) for path in data.inputs]
        self._response = Response(model, posed, self._run.plan, list(data.measured), data.days, self._paths)
        units = [conversion(each.unit, posed.quantities[each.path].unit) for each in parameters]
        self._factors, self._offsets = np.array(units).T
        self._constants = np.array([each.start for each in parameters])

    def _signal(self, path: str, data: Data, days: Vector) -> Signal:
        """Straight from each given value to the next, over the cells that are missing."""
        quantity, rows = self._model.specification.quantities[path], np.flatnonzero(np.isfinite(data.inputs[path]))
        values = np.empty((len(rows), 1))
        for place, row in enumerate(rows.tolist()):
            try:
                values[place] = read_value(path, quantity, float(data.inputs[path][row]))
            except InputError as error:
                raise InputError(Message("{}", error), data.where(row)) from None
        return Signal((path,), days[rows], values, np.zeros_like(values), where=data.table.source)

    def predict(self, constants: Vector) -> Vector:
        self._constants = constants
        return self._response.values(constants * self._factors + self._offsets)

    def slopes(self) -> Vector:
        return self._response.derivatives(self._constants * self._factors + self._offsets)[1] * self._factors

    def washed_out(self) -> int:
        return 0

    def warnings(self) -> list[Notice]:
        fitted = dict(zip(self._paths, self._constants.tolist(), strict=True))
        posed = self._model.specification.changed(self._changes | fitted, self._free)
        return simulate(replace(self._run, specification=posed), progress=False).warnings
