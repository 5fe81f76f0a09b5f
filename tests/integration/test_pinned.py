"""The figures of the workbench's drawing against a pinned case's, and which key figures stand above it."""

import xml.etree.ElementTree as ET

import pytest

import flocsheet
from flocsheet._output.plant.drawing import drawn, signed, text_width
from flocsheet._output.plant.live import key_figures
from flocsheet._studies.answer import document_of


def solved(plant, changes=None):
    return document_of(plant.solve(changes or {})).solution


def changes(svg):
    """Each change, by the unit and the label of its figure, or by its stream's label."""
    root, found = ET.fromstring(svg), {}
    for group in [root, *root.findall("*[@class='unit']")]:
        for place, each in enumerate(group):
            if each.get("class") == "change":
                found[group[place - 1].text if group is root else (group[0].text, group[place - 2].text)] = each.text
    return found


def test_the_drawing_gives_the_change_of_each_figure_that_is_printed_otherwise(bsm1):
    pinned, now = solved(bsm1), solved(bsm1, {"tank1.volume": 2200, "waste_sludge.flow": 300})
    assert not changes(drawn(pinned.flowsheet, pinned, "si", pinned)[0])
    found = changes(drawn(now.flowsheet, now, "si", pinned)[0])
    # The benchmark has 1,000 m3 and 385 m3/d.
    assert (found["tank1", "V"], found["waste_sludge · 300 m³/d"], found["effluent", "Q"]) == ("+1.2k", "−85", "+85")
    assert ("tank2", "V") not in found and ("influent", "Q") not in found
    assert changes(drawn(now.flowsheet, now, "us", pinned)[0])["tank1", "V"] == "+0.32"  # of 3,785 m3 to the MG


def test_rounding_error_across_a_power_of_ten_is_no_change(bsm1):
    pinned, now = (solved(bsm1, {"influent.S_NH": 10 + error}) for error in (1e-9, -1e-9))
    assert not changes(drawn(now.flowsheet, now, "si", pinned)[0])


def test_a_figure_that_the_pinned_plant_lacks_is_new(bsm1):
    now, pinned = solved(bsm1), solved(flocsheet.load("digester"))
    found = changes(drawn(now.flowsheet, now, "si", pinned)[0])
    assert found["tank1", "V"] == found["waste_sludge · 385 m³/d"] == "new"


def test_the_layout_stays_put_as_a_slider_moves(bsm1):
    pinned, room = solved(bsm1), {}
    first = drawn(pinned.flowsheet, pinned, "si", pinned, room)[1]
    for moved in ({"waste_sludge.flow": 312.5}, {"waste_sludge.flow": 90}, {"tank5.kla": 20}, {"tank3.volume": 900}):
        now = solved(bsm1, moved)
        assert drawn(now.flowsheet, now, "si", pinned, room)[1] == first


@pytest.mark.parametrize(
    ("change", "text"),
    [(-0.0004, "−4e-4"), (0.0086, "+0.009"), (0.314, "+0.31"), (-996, "−1k"), (123_456, "+120k"), (2.5e6, "+2.5M")],
)
def test_a_change_is_rounded_to_fit(change, text):
    assert signed(change) == text and text_width(text) <= text_width("+0.009")


def test_a_key_figure_is_left_out_for_its_other_name_and_not_for_an_equal_value(tmp_path):
    sewage = "{type: influent, flow: 100 m3/d, COD: 400 g/m3, TKN: 40 g/m3, to: effluent}"
    (path := tmp_path / "plant.yaml").write_text(
        f"format: 1\nkinetics: asm1\nunits:\n  influent: {sewage}\n  effluent: {{type: outfall}}\n"
        "limits:\n  effluent.TN: 50 g/m3\n  effluent.NH4: 50 g/m3\n"
    )
    solution = solved(flocsheet.load(path))
    assert solution.values["effluent.TN"] == solution.values["effluent.TKN"]  # raw sewage has no nitrate
    labels = {each.label for each in key_figures(solution, None, "si")}
    assert {"TN", "TKN", "NH4"} <= labels and "S_NH" not in labels
