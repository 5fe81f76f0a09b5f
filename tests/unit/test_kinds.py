"""Quantities and warnings say what kind they are, so that nothing has to read a path or a message."""

import re
from typing import get_args

import pytest
from plants import ROOT, si_units_in

from flocsheet._core import WarningKind, converted
from flowsheets._build import build_flowsheet
from flowsheets._library import PLANTS
from flowsheets._plant_file import read_plant_file
from property_packages import load_matrix
from unit_models._catalogue import Check
from unit_models._unit import Role

EXAMPLES = [
    file for file in sorted((ROOT / "examples").glob("*.yaml")) if "\nprocesses:" not in file.read_text("utf-8")
]
# A kind, by the unit and the end of the paths that have it.
ENDINGS = {
    ("m3/d", ".flow"): "flow",
    ("m3/d", ".air_flow"): "air_flow",
    ("m3/d", ".gas_flow"): "gas_flow",
    ("m3/(m3 h)", ".air_per_volume"): "air_per_volume",
    ("m3", ".gas_volume"): "gas_volume",
    ("m/d", ".overflow_rate"): "overflow_rate",
    ("m/h", ".filtration_rate"): "overflow_rate",
    ("m/h", ".scouring"): "air_flow",
    ("m3/d", ".backwash"): "flow",
    ("mol/m3", "ALK"): "alkalinity",
    ("mol/m3", ".alkalinity"): "alkalinity",
    ("-", ".ratio"): "flow_ratio",
}


@pytest.mark.parametrize("source", [*PLANTS.names(), *EXAMPLES], ids=lambda source: getattr(source, "name", source))
def test_every_quantity_and_check_has_its_kind(source):
    document, path = PLANTS.open(source)
    flowsheet = build_flowsheet(read_plant_file(document, path.parent))
    catalogue = flowsheet.catalogue
    doses = [name for name, unit in flowsheet.units.items() if unit.ROLE is Role.DOSE]
    doses += [link.name for link in flowsheet.file.links if link.source.unit in doses]
    held = {path for choice in catalogue.choices for path in choice.held if path.endswith(".DO")}
    for path, quantity in catalogue.quantities.items():
        kind = next(
            (kind for (unit, end), kind in ENDINGS.items() if quantity.shown == unit and path.endswith(end)), ""
        )
        if path.endswith(".DO"):
            assert quantity.kind == "DO" or not (path in held or held & quantity.members.keys()), path
        else:
            assert quantity.kind == ("dose_flow" if path.removesuffix(".flow") in doses else kind), path
    for check in catalogue.checks:
        assert check.fatal or check.kind in set(get_args(WarningKind)) - {"unit"}, check.message
        assert (check.kind == "washout") == ("washout" in check.message)
        for text in (check.worded(-1.0), check.gist()):
            assert not si_units_in(converted(text, "us"))
        assert not (check.fatal and "{" in check.gist())
        if check.owner in doses and check.uom.symbol == "m3/d":
            assert "264.2 gal/d" in converted(check.worded(-1.0), "us")


def test_an_alkalinity_is_counted_in_moles():
    asm1 = load_matrix("asm1")
    assert [name for name in ("S_ALK", "alkalinity", "S_NH", "TKN", "K_S") if asm1.kind(name)] == [
        "S_ALK",
        "alkalinity",
    ]
    assert not load_matrix("terashima_ditch").kind("K_ALK")  # in g/m3


def test_the_gist_of_a_check_is_its_first_sentence():
    check = Check(lambda: 0, "more is pumped than flows in, by {short} m3/d. Lower that flow.", fatal=True)
    assert check.gist(-2.5) == "more is pumped than flows in, by 2.5 m3/d"
    assert check.gist() == "more is pumped than flows in"


@pytest.mark.parametrize(
    ("message", "gist"),
    [
        ("X_A is negative, down to -{short}: decay goes on. Mend it.", "X_A is negative: decay goes on"),
        ("the outlet has a flow of -{short}.", "the outlet has a flow of less than zero"),
        ("iron would take {short} as CaCO3 more alkalinity.", "iron would take more alkalinity"),
        ("{short} g/m3 is lost.", "some is lost"),
    ],
)
def test_a_gist_reads_as_a_sentence_wherever_its_amount_stood(message, gist):
    assert Check(lambda: 0, message, fatal=True).gist() == gist


def test_the_manual_has_one_row_for_each_kind_of_warning():
    rows = re.findall(r"^\| `(\w+)` \|", (ROOT / "docs" / "warnings.md").read_text("utf-8"), re.M)
    assert sorted(rows) == sorted(get_args(WarningKind))
