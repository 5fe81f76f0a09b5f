"""The section on clarifiers at peak flow, with a state point diagram for each."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from flocsheet._highlights import state_points
from flocsheet._report import profiles
from flocsheet._report.parts import Section
from flocsheet._report.steady import MOST_TANKS, paths_table
from flocsheet._report.units import Units, heading
from unit_models._state_point import LOADS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from flocsheet._result import Result

_FLUX = "kg/(m2 d)"
_SHOWN = ("inlet.TSS", "vesilind_V0", "vesilind_k", "limiting_flux", "peak_factor", "flux_rating", *LOADS)
_TEXT = (
    "A clarifier copes while both loads are below 1. In its diagram, the state point is then under the rated curve, "
    "and so is the underflow line to the right of the point. The rated curve steps down there, because the rating "
    "then applies to what the underflow carries too."
)


def state_point(result: Result, units: Units) -> Section:
    names = state_points(result)
    table = paths_table("Loads at peak flow", result, [f"{name}.{key}" for name in names for key in _SHOWN], units)
    figures = [partial(_diagram, result, name, units) for name in names[:MOST_TANKS]]
    return Section("State point", _TEXT, [table], figures=figures)


def _diagram(result: Result, name: str, units: Units) -> Figure:
    def read(key: str) -> float:
        return result.value(f"{name}.{key}")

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
    columns = {heading(label, _FLUX): flux / 1000 for label, flux in fluxes.items()}
    curves = units.table(pd.DataFrame({"TSS [g/m3]": solids, **columns}))
    point = (units.value("", fed, "g/m3"), units.value("", rising * fed / 1000, _FLUX))
    return profiles.state_point(name, curves, point, units.unit("", _FLUX))
