"""The plant's warnings through a run: when each first applied, and for how long."""

from collections.abc import Collection
from typing import Any

import numpy as np

from flocsheet._core import G_PER_M3, Notice
from flocsheet._engine.dynamics.model import DynamicModel
from flocsheet._engine.dynamics.trajectory import ROUNDING
from flocsheet.solver.compile import Vector, column
from unit_models._catalogue import Check


class Watch:
    """`add` takes rows of the values of `expressions`, which are in the dynamic model's terms."""

    def __init__(self, dynamic: DynamicModel, given: Collection[str]) -> None:
        equations = dynamic.equations
        checks = [check for check in equations.flowsheet.catalogue.checks if not check.fatal and not check.at_rest]
        checks = [check for check in checks if check.applies(given)]
        self._checks = checks + [Check(lambda: None, x, "off_setpoint", uom=G_PER_M3) for x in dynamic.cautions]
        own = dynamic.lift(equations.compiled.symbols(check.margin() for check in checks))
        self.expressions = column([own, *dynamic.cautions.values()])
        self._since = np.full(len(self._checks), np.inf)
        self._worst, self._time = np.zeros((2, len(self._checks)))
        self._end = 0.0

    def add(self, times: Vector, margins: Any) -> None:
        broken = margins < -ROUNDING
        self._since = np.minimum(self._since, np.where(broken, times[:, None], np.inf).min(axis=0))
        self._worst = np.fmin(self._worst, margins.min(axis=0))
        self._time += np.trapezoid(broken.astype(float), times, axis=0)
        self._end = times[-1]

    def warnings(self) -> list[Notice]:
        return [
            check.worded(worst).after(f"for {100 * time / self._end:.3g} % of the run, first at day {since:.4g}")
            for check, since, time, worst in zip(self._checks, self._since, self._time, self._worst, strict=True)
            if time > 0
        ]
