"""Small plants whose steady states have closed forms."""

import re
from pathlib import Path

import flocsheet
from flocsheet._core.systems import US_UNITS

ROOT = Path(__file__).parents[2]
FROZEN = ROOT / "tests" / "frozen"
MONOD = FROZEN / "matrix_format1.yaml"  # mu 2.4/d, K 20 g/m3, b 0.2/d and Y 0.5 at 20 degC

FIRST_ORDER = """
format: 1
components:
  A: {phase: soluble, typical: 1, carries: {mass: 1}}
  B: {phase: soluble, typical: 1, carries: {mass: 1}}
parameters:
  k: {value: 2, unit: 1/d}
processes:
  decay: {rate: k * A, makes: {A: -1, B: 1}}
"""


def once_through(matrix, unit_type, influent, **settings):
    """A layout of 100 m3/d through one unit, named `reactor`."""
    layout = flocsheet.Layout("once through").kinetics("model", matrix=matrix)
    layout.unit("influent", "influent", flow="100 m3/d", to="reactor", **influent)
    return layout.unit("reactor", unit_type, to="effluent", **settings).unit("effluent", "outfall")


def chemostat(**settings):
    return once_through(MONOD, "tank", {"S": "200 g/m3"}, **{"volume": "100 m3", "kla": "100 1/d", **settings})


def monod_substrate(sludge_age, mu=2.4, half=20.0, decay=0.2):
    """Lawrence and McCarty's effluent substrate."""
    return half * (1 + decay * sludge_age) / (sludge_age * (mu - decay) - 1)


def facing(matrix, bulk, **film):
    layout = flocsheet.Layout("film").kinetics("model", matrix=matrix)
    return flocsheet.load(layout.unit("bulk", "bulk", to="film", **bulk).unit("film", "biofilm", **film))


def si_units_in(text):
    """Those after a number that US practice has another unit for."""
    return [unit for unit in US_UNITS if re.search(rf"\d {re.escape(unit)}(?![\w/])", text)]
