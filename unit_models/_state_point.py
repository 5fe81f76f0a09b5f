"""A clarifier's state point at peak flow, by flux theory with Vesilind's velocity, v = V0 exp(-k X).

It is read off the solved plant, and changes none of its equations. The underflow and the feed's solids stay as they
are at mean flow, which errs on the safe side.
"""

from typing import Any

from pyomo.core.expr.numeric_expr import MaxExpression
from pyomo.environ import exp, log, log10, sqrt

from flocsheet._core import SMALLEST, InputError, listed, pyomo_unit
from unit_models._catalogue import POSITIVE, Expr, constant, in_unit
from unit_models._unit import TRICKLE

_INDICES = {
    "SVI": "sludge volume index, unstirred",
    "SSVI": "stirred specific volume index",
    "DSVI": "diluted sludge volume index",
}
_DIRECT = ("vesilind_V0", "vesilind_k")  # a layered clarifier has a v0 of its own
_SETTLING = (*_INDICES, *_DIRECT)
ASKED_BY = (*_SETTLING, "peak_factor")
LOADS = ("clarification_load", "thickening_load")
_FAULTS = (
    "the water rises faster than the sludge settles. Add surface area, or lower the MLSS",
    "solids come in faster than they can be drawn off. Return more sludge, add surface area, or lower the MLSS",
)
_V0, _K = "settling velocity of a thin sludge", "how fast solids hinder its settling"
_USUAL_SVI = 150.0  # mL/g
_STIRRED_PER_DILUTED = 0.67
_PER_HOUR, _PER_KILOGRAM = constant(24, "m/d"), constant(1e-3, "m3/g")  # the correlations' m/h and m3/kg


def add_loadings(unit: Any) -> None:
    """Name the loadings of a clarifier that has an `area`, at mean flow and at peak flow."""
    name, A, X, overflow = unit.add_result, unit.area, unit.feed.measure("TSS"), unit.clear.flow_vol
    usual = (None, 150, "Check the area and the flow, and their units.")
    name("overflow_rate", "m/d", "overflow over surface area", overflow / A, kind="overflow_rate", plausible=usual)
    loading = in_unit(unit.feed.flow_vol * X / A, "g/(m2 d)", "kg/(m2 d)")
    name("solids_loading", "kg/(m2 d)", "solids fed over surface area", loading)
    unit.highlight("overflow_rate", "solids_loading")

    used, V0, k = _add_settling(unit)
    doc = "overflow at peak flow over that at mean flow"
    peak = unit.add_input("peak_factor", "-", doc, 1.0, POSITIVE, plausible=(1, 8))
    doc = "fraction of flux theory's capacity that it reaches"
    rating = unit.add_input("flux_rating", "-", doc, 0.8, (SMALLEST, 1.0), source="Ekama (2017)")
    rising, sinking = peak * overflow / A, (unit.thick.flow_vol + TRICKLE) / A
    # Behind the feed's own concentration, a minimum of the total flux limits nothing.
    X_L = MaxExpression([X, _bottleneck(sinking / V0) / k])
    G_L = X_L * (V0 * exp(-k * X_L) + sinking)
    loads = rising / (rating * (V0 * exp(-k * X))), (rising + sinking) * X / (rating * G_L)

    name("vesilind_V0", "m/d", _V0, V0)
    name("vesilind_k", "m3/g", _K, k)
    name("inlet.TSS", "g/m3", "suspended solids in the feed", X)
    doc = "the most solids that reach the bottom, by flux theory"
    name("limiting_flux", "kg/(m2 d)", doc, in_unit(G_L, "g/(m2 d)", "kg/(m2 d)"))
    name(LOADS[0], "-", "overflow rate at peak flow over the rated settling velocity", loads[0])
    name(LOADS[1], "-", "solids loading at peak flow over the rated limiting flux", loads[1])
    for path, load, fault in zip(LOADS, loads, _FAULTS, strict=True):
        unit.add_check(
            1 + 1e-6 - load,
            f"{{unit}} fails at peak flow, with a {path} of {{value}}: {fault}.",
            "clarifier_overload",
            at_rest=True,
            if_given=(*used, "peak_factor"),
            value=lambda short: 1 + short,
        )


def _add_settling(unit: Any) -> tuple[tuple[str, ...], Expr, Expr]:
    """The paths that say how the sludge settles, and its V0 and k."""
    given = [key for key in _SETTLING if unit.was_given(key)] or ["SVI"]
    if set(given) <= set(_DIRECT):
        V0 = unit.add_input("vesilind_V0", "m/d", _V0, bounds=POSITIVE, plausible=(30, 1000))
        return _DIRECT, V0, unit.add_input("vesilind_k", "m3/g", _K, bounds=POSITIVE, plausible=(5e-5, 2e-3))
    if len(given) > 1:
        raise InputError(f"{listed(given)} each say how the sludge settles. Keep one.")
    (key,) = given
    usual = _USUAL_SVI if key == "SVI" else None
    index = unit.add_input(key, "mL/g", _INDICES[key], usual, (1, 2000), plausible=(20, 500)) / pyomo_unit("mL/g")
    if key == "SVI":  # Daigger (1995)
        return (key,), exp(1.871) * _PER_HOUR, (0.1646 + 0.001586 * index) * _PER_KILOGRAM
    # Ekama and Marais (1986)
    ratio = 67.9 * exp(-0.016 * index * (_STIRRED_PER_DILUTED if key == "DSVI" else 1))
    k = 0.88 - 0.393 * log10(ratio)
    return (key,), k * ratio * _PER_HOUR, k * _PER_KILOGRAM


def _bottleneck(share: Expr) -> Expr:
    """The root y > 2 of (y - 1) exp(-y) = share, or 2 if there is none.

    With t = y - 1 that is t - ln t = 1 + s. From the series at s = 0, three Newton steps reach rounding.
    """
    s = MaxExpression([-log(share) - 2, 1e-10])
    t = 1 + sqrt(2 * s) + 2 * s / 3
    for _ in range(3):
        t = t * (log(t) + s) / (t - 1)
    return 1 + t
