"""An edit of numbers keeps a plant's equations, and gives what building the edited file afresh gives."""

import re
import time

import pytest

from flocsheet._core import InputError, parse_document
from flocsheet._engine import PlantModel
from flocsheet.solver.interrupts import Unwanted, unless
from flowsheets._library import PLANTS, STARTER

PLANT = """\
format: 1
basis: design
kinetics: {asm1: {mu_A: 0.8 1/d}}
units:
  influent: {type: influent, to: basin, flow: 10000 m3/d, COD: 500 g/m3, TKN: 45 g/m3, TSS: 220 g/m3,
    VSS: 190 g/m3}
  basin: {type: train, tanks: 2, volume: 5000 m3, DO: 2 g/m3, tank2.DO: 2.0 g/m3, to: post}
  post: {type: tank, volume: 300 m3, DO: 1.5 g/m3, to: last}
  last: {type: tank, volume: 310 m3, DO: 1.4 g/m3, to: clarifier}
  clarifier: {type: ideal_clarifier, area: 800 m2, to: effluent}
  effluent: {type: outfall}
  sludge: {type: disposal}
streams:
  ras: {from: clarifier.underflow, to: basin, ratio: 0.7}
  was: {from: clarifier.underflow, to: sludge, SRT: 12 d}
ties: {last.volume: 2 * post.volume}
limits: {effluent.S_NH: 3 g/m3}
"""


def built(text, folder):
    return PlantModel(parse_document(text, "plant.yaml"), folder)


def edited(model, text):
    """The edited plant, once it has proved to be the one that is built afresh."""
    quick, fresh = model.edited(parse_document(text, "plant.yaml")), built(text, model.folder)
    one, other = (each.solve(each.specification) for each in (quick, fresh))
    paths = [path for path in other.values if path.startswith(("effluent.", "plant.")) and "closure" not in path]
    assert one.read(paths) == pytest.approx(other.read(paths), rel=1e-5, abs=1e-5, nan_ok=True)
    assert [str(each) for each in quick.limits] == [str(each) for each in fresh.limits]
    assert [each.kind for each in one.warnings] == [each.kind for each in other.warnings]
    return quick


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    model = built(PLANT, tmp_path_factory.mktemp("plant"))
    model.solve(model.specification)
    return model


def test_numbers_limits_and_comments_keep_the_equations(model):
    text = "# a remark\n" + PLANT
    changes = {"5000 m3": "1.5 Mgal", "300 m3": "400 m3", "12 d": "9 d", "0.8 1/d": "0.7 1/d", "S_NH: 3": "TN: 9"}
    for old, new in (changes | {"10000 m3/d": "12000 m3/d"}).items():
        text = text.replace(old, new)
    assert edited(model, text).equations is model.equations
    assert model.specification.targets["was.SRT"] == 12


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("tanks: 2", "tanks: 3"),
        (" DO: 2 g/m3", " DO: 1 g/m3"),  # the second tank has its own
        ("2 * post", "3 * post"),
        ("310 m3", "900 m3"),  # the tie overrules it
        ("300 m3", "155 m3"),  # the tie now gives what is written, so its warning goes
        ("COD: 500", "COD: 340"),  # the solids' COD is then derived
    ],
)
def test_what_may_bear_on_the_equations_builds_them_again(model, old, new):
    assert edited(model, PLANT.replace(old, new)).equations is not model.equations


def test_a_bad_value_is_refused_at_its_line(model):
    with pytest.raises(InputError, match=r"plant.yaml, line 9: .*post.volume"):
        model.edited(parse_document("\n" + PLANT.replace("300 m3", "-300 m3"), "plant.yaml"))


def test_a_solve_that_nobody_waits_for_ends_and_leaves_the_plant_sound(tmp_path):
    model, looks = built(PLANT, tmp_path), []
    with pytest.raises(Unwanted), unless(lambda: looks.append(time.monotonic()) or len(looks) > 3):
        model.solve(model.specification)
    assert edited(model, PLANT).equations is model.equations


@pytest.mark.slow
@pytest.mark.parametrize("file", [STARTER, *map(PLANTS.path, PLANTS.names())], ids=lambda file: file.stem)
def test_every_built_in_plant_with_its_sizes_and_flows_changed(file):
    text = file.read_text("utf-8")
    model = built(text, file.parent)
    model.solve(model.specification)
    pattern = r"\b(volume|area|flow|SRT|DO|kla|COD|TKN|setpoint): ([\d.]+)"
    assert (changed := re.sub(pattern, lambda found: f"{found[1]}: {1.03 * float(found[2]):.6g}", text)) != text
    edited(model, changed)
