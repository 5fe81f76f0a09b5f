"""Weighted least squares, for any model that gives predictions and their derivatives."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from scipy.optimize import least_squares
from scipy.stats import qmc

from flocsheet._core import FlocsheetError, Notice, SolveError
from flocsheet._engine import Vector
from flocsheet._studies.fit.noise import Noise, Weights
from flocsheet._studies.fit.parameters import Scale
from flocsheet._studies.fit.uncertainty import decomposed, without_effect

_EVALUATIONS = 60
_ROUNDS = 8  # of weighing the columns anew
_POOR = 0.12  # a relative misfit past which another start might do better
_CANDIDATES = 32
_RESTARTS = 4


class Predictor(Protocol):
    """A plant's answer to the data's inputs. Values are in default units; a failure raises a FlocsheetError."""

    in_time: bool

    def predict(self, constants: Vector) -> Vector:
        """A row for each row of the data, and a column for each measured path."""

    def slopes(self) -> Vector:
        """Of the last prediction, with a third dimension for the constants."""

    def washed_out(self) -> int:
        """How many populations the last prediction lost, over all its rows."""

    def warnings(self) -> list[Notice]:
        """Of the last prediction."""


@dataclass(frozen=True)
class Estimate:
    x: Vector
    predicted: Vector  # as the model gives it, with the cells that were not measured
    residuals: Vector
    slopes: Vector  # of each measurement by each constant
    weights: Weights


@dataclass(frozen=True)
class _Trial:
    x: Vector
    cost: float
    washed_out: int
    settled: bool = False


class Search:
    def __init__(self, model: Predictor, scale: Scale, noise: Noise, present: Any, told: Callable[[int], None]) -> None:
        """`present` marks the cells of a prediction that were measured. `told` gets the count of predictions."""
        self._told, self._count = told, 0
        self._model, self._scale, self._noise, self._present = model, scale, noise, present
        self._last: tuple[Vector, Vector] | None = None
        self._last_slopes: Vector | None = None
        self._failure: FlocsheetError | None = None

    def run(self) -> Estimate:
        deviations = self._noise.first()
        best = self._best_start(deviations)
        x = best.x
        for _ in range(_ROUNDS):
            weights = self._weigh(x, deviations)
            ratio, deviations = weights.deviations / deviations, weights.deviations
            if best.settled and np.ptp(np.log(ratio)) < 0.02:
                break
            before = self._trial(x, deviations)
            best = self._descend(x, deviations)
            x = best.x
        else:
            # Along a valley that the data leave flat the search never stops, but it gains nothing either.
            if not best.settled and before.cost - best.cost > 0.5:
                raise SolveError(
                    "the fit did not settle. Fit fewer constants, give them ranges, or start nearer with --set."
                )
            weights = self._weigh(x, deviations)
        return Estimate(x, self._predict(x), self._residuals(x), self._slopes(x), weights)

    def _best_start(self, deviations: Vector) -> _Trial:
        """The end of a descent from the user's start, or of one from elsewhere if that looks stuck.

        Where a population has washed out, nothing responds to its constants, so a descent cannot bring it back.
        """
        start = self._trial(self._scale.inside(np.zeros(len(self._scale.log))), deviations)
        first_failure = self._failure
        best = self._descend(start.x, deviations) if np.isfinite(start.cost) else start
        if np.isfinite(best.cost) and not self._looks_stuck(best, deviations):
            return best
        trials = [trial for x in self._candidates() if np.isfinite((trial := self._trial(x, deviations)).cost)]
        if not trials and not np.isfinite(best.cost):
            raise first_failure or SolveError("a measured path has no finite value in this plant.")
        nearest = sorted(trials, key=lambda trial: trial.cost)
        liveliest = sorted(nearest, key=lambda trial: trial.washed_out)
        starts = {id(trial): trial for pair in zip(liveliest, nearest, strict=True) for trial in pair}
        for trial in list(starts.values())[:_RESTARTS]:
            end = self._descend(trial.x, deviations)
            if end.cost < best.cost * (1 - 1e-3) - 1e-14:
                best = end
                if not self._looks_stuck(best, deviations):
                    break
        return best

    def _candidates(self) -> Vector:
        count = len(self._scale.log)
        steps = np.concatenate([np.eye(count) * step for step in (0.7, -0.7, 2.3, -2.3)])
        spread = 2.3 * (2 * qmc.Sobol(count, seed=0).random(_CANDIDATES) - 1) if count > 1 else 2 * steps
        return np.unique(self._scale.inside(np.concatenate([steps, spread])), axis=0)

    def _looks_stuck(self, trial: _Trial, deviations: Vector) -> bool:
        misses = self._residuals(trial.x) / deviations
        misfit = np.sqrt(np.mean(misses**2))
        if misfit < 1e-5:
            return False
        drifts = self._model.in_time and max(persistence(misses[own]) for own in self._noise.members) > 0.7
        relative = self._slopes(trial.x) / deviations[:, None] * self._scale.slopes(trial.x)
        return bool(trial.washed_out or misfit > _POOR or drifts or without_effect(relative).any())

    def _descend(self, start: Vector, deviations: Vector) -> _Trial:
        """From a start that can be solved."""
        scale = self._scale
        # The residuals are brought to a size at which the tolerances mean the same for exact and for noisy data.
        deviations, given = deviations / np.mean(deviations / self._noise.first()), deviations

        def misses(step: Vector) -> Vector:
            return self._residuals(start + step) / deviations

        def slopes(step: Vector) -> Vector:
            return self._slopes(start + step) * scale.slopes(start + step) / deviations[:, None]

        if np.any(np.minimum(start - scale.lower, scale.upper - start) < 1e-8):
            start = scale.inside(start)  # from on a bound, the first step would be too short to count
        bounds = (scale.lower - start, scale.upper - start)
        with np.errstate(all="ignore"):
            found = least_squares(
                misses, 0 * start, slopes, bounds, ftol=1e-9, xtol=1e-6, gtol=1e-11, max_nfev=_EVALUATIONS
            )
        return self._trial(start + found.x, given, settled=found.status > 0)

    def _trial(self, x: Vector, deviations: Vector, settled: bool = False) -> _Trial:
        cost = float(np.sum((self._residuals(x) / deviations) ** 2))
        if not np.isfinite(cost):
            return _Trial(x, np.inf, 0)
        return _Trial(x, cost, self._model.washed_out(), settled)

    def _weigh(self, x: Vector, deviations: Vector) -> Weights:
        slopes = self._slopes(x) * self._scale.sizes(x)
        active = ~without_effect(slopes / self._noise.first()[:, None])
        basis = decomposed(slopes[:, active] / deviations[:, None]).basis
        return self._noise.weights(self._predict(x)[self._present], basis, deviations)

    def _predict(self, x: Vector) -> Vector:
        if self._last is None or not np.array_equal(self._last[0], x):
            try:
                predicted = self._model.predict(self._scale.values(x))
            except FlocsheetError as error:
                self._failure, predicted = error, np.full(self._present.shape, np.nan)
            self._last, self._last_slopes = (x.copy(), predicted), None
            self._count += 1
            self._told(self._count)
        return self._last[1]

    def _residuals(self, x: Vector) -> Vector:
        return self._predict(x)[self._present] - self._noise.measured

    def _slopes(self, x: Vector) -> Vector:
        self._predict(x)
        if self._last_slopes is None:
            self._last_slopes = np.nan_to_num(self._model.slopes()[self._present], posinf=0, neginf=0)
        return self._last_slopes


def persistence(misses: Vector) -> float:
    """How much of each residual carries over to the next: near 0 for noise, near 1 for a curve that is missed."""
    return float(misses[1:] @ misses[:-1] / (misses @ misses)) if len(misses) >= 10 and misses.any() else 0.0
