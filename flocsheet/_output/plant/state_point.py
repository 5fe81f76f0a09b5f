"""The section on clarifiers at peak flow, with a state point diagram for each."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from flocsheet._core import Heading, Uom
from flocsheet._engine import Solution, state_points
from flocsheet._output import Section, shown
from flocsheet._output.plant import plots
from flocsheet._output.plant.steady import MOST_TANKS, paths_table
from unit_models._state_point import LOADS

_FLUX, _SOLIDS = Uom("kg/(m2 d)"), Uom("g/m3")
_SHOWN = ("inlet.TSS", "vesilind_V0", "vesilind_k", "limiting_flux", "peak_factor", "flux_rating", *LOADS)
_TEXT = (
    "A clarifier copes while both loads are below 1. In its diagram, the state point is then under the rated curve, "
    "and so is the underflow line to the right of the point. The rated curve steps down there, because the rating "
    "then applies to what the underflow carries too."
)


def state_point(solution: Solution) -> Section:
    names = state_points(solution)
    table = paths_table("Loads at peak flow", solution, [f"{name}.{key}" for name in names for key in _SHOWN])
    figures = [partial(_diagram, solution, name) for name in names[:MOST_TANKS]]
    return Section("State point", _TEXT, [table], figures=figures)


def _diagram(solution: Solution, name: str, system: str) -> Any:
    return plots.state_point(name, *flux_curves(solution, name, system))


def flux_curves(solution: Solution, name: str, system: str) -> tuple[pd.DataFrame, tuple[float, float]]:
    """The lines of a clarifier's diagram, against the solids in the first column; and its state point."""

    def read(key: str) -> float:
        return solution.values[f"{name}.{key}"]

    fed, hindrance, rating = read("inlet.TSS"), read("vesilind_k"), read("flux_rating")
    rising, sinking = read("peak_factor") * read("overflow_rate"), read("underflow.flow") / read("area")
    thickened = fed * (1 + rising / sinking)
    solids = np.linspace(0, min(max(1.1 * thickened, 4 / hindrance), max(15 / hindrance, 1.5 * fed)), 200)
    settling = solids * read("vesilind_V0") * np.exp(-hindrance * solids)
    # The rating takes its share of all that reaches the bottom, so behind the feed it costs some underflow too.
    rated = rating * settling - (1 - rating) * sinking * solids * (solids > fed)
    fluxes = {
        "settling, in theory": settling,
        "settling, as rated": np.where(rated < 0, np.nan, rated),
        "overflow line": rising * solids,
        "underflow line": (rising + sinking) * fed - sinking * solids,
    }
    curves = {Heading("TSS", _SOLIDS): solids} | {Heading(key, _FLUX): flux / 1000 for key, flux in fluxes.items()}
    point = _SOLIDS.convert(fed, system), _FLUX.convert(rising * fed / 1000, system)
    return shown(pd.DataFrame(curves), system), point
