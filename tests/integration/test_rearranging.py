"""A plant's text as the workbench edits it: the layout, the inputs and the limits, with no browser."""

import re
import xml.etree.ElementTree as ET
from pathlib import Path

import pytest

from flocsheet._core import InputError, SolveError, concerning, parse_document
from flocsheet._engine import PlantModel
from flocsheet._output.plant.canvas import canvas_svg
from flowsheets._inputs import (
    as_text,
    given_as,
    inputs_of,
    limits_of,
    options_of,
    unconnected,
    with_key,
    with_limit,
    with_value,
)
from flowsheets._library import PLANTS, STARTER
from flowsheets._palette import optional_inputs, presets
from flowsheets._rearranging import add, connect, delete, redirect, rename, with_matrix
from flowsheets._restating import content_of
from flowsheets._sketch import Sketch
from flowsheets._splicing import rewritten
from unit_models._types import unit_types

EMPTY = "format: 1\nbasis: design\nkinetics: asm1\nunits:\n"
MINE = STARTER.read_text("utf-8")
QUICK = ("bsm2", "sbr", "digester")
BUILT_IN = [pytest.param(name, marks=[pytest.mark.slow] * (name not in QUICK)) for name in PLANTS.names()]


def sketch(text):
    return Sketch(getattr(text, "text", text), "plant.yaml", Path())


def load(text):
    return PlantModel(parse_document(getattr(text, "text", text), "plant.yaml"), Path())


def solved(text):
    model = load(text)
    return model.solve(model.specification)


def content(text):
    return content_of(sketch(text).document)


def both_ways(name):
    return PLANTS.path(name).read_text("utf-8"), f"format: 1  # mine\nextends: {name}\n"


def comments(text):
    return re.findall("#.*", getattr(text, "text", text))


def changed_lines(old, new):
    return [line for line in new.splitlines() if line not in old.splitlines()]


def test_an_mle_plant_from_nothing_is_the_one_that_a_file_states():
    text, last = EMPTY, ""
    for preset in ("influent", "anoxic", "aerobic", "clarifier", "effluent"):
        text, last, _ = add(sketch(text), preset, last)
    assert sketch(text).gaps == [("clarifier", "Its underflow is not connected.", "underflow")]
    text = add(sketch(text), "sludge", "clarifier")
    text = connect(sketch(connect(sketch(text), "clarifier.underflow", "anoxic")), "aerobic", "anoxic")
    assert content(text)["streams"] == {
        "WAS": {"from": "clarifier.underflow", "to": "sludge", "SRT": "12 d"},
        "RAS": {"from": "clarifier.underflow", "to": "anoxic", "ratio": "1"},
        "recycle": {"from": "aerobic", "to": "anoxic", "ratio": "3"},
    }
    answer = solved(text)
    assert answer.warnings == []
    assert answer.values["plant.SRT"] == pytest.approx(12)
    assert answer.values["effluent.NH4"] < 2 and answer.values["effluent.TN"] < 15


def test_a_recycle_that_is_drawn_first_does_not_take_all_the_water():
    text = add(sketch(add(sketch(EMPTY), "anoxic")), "aerobic", "anoxic")
    drawn = sketch(connect(sketch(text), "aerobic", "anoxic"))
    assert drawn.links["recycle"].metered
    assert ("aerobic", "The rest of its outlet has nowhere to go.", "outlet") in drawn.gaps


def test_a_new_unit_is_one_line_after_the_unit_before_it_and_its_comments():
    new = add(sketch(MINE), "mixer", "influent").text
    mixer = "  mixer: {type: mixer, to: anoxic}\n"
    assert new == MINE.replace("to: anoxic\n", "to: mixer\n").replace("TP and PO4.\n", f"TP and PO4.\n{mixer}")


def test_a_unit_for_sludge_goes_after_the_thick_outlet_of_the_selected_one():
    text, last = MINE, "waste_sludge"
    for preset in ("thickener", "aerobic_digester", "dewatering"):
        text, last, _ = add(sketch(text), preset, last)
    line = [(link.source, link.target.unit) for link in sketch(text).links.values()]
    assert (("thickener", "underflow"), "aerobic_digester") in line and (("dewatering", "underflow"), "sludge") in line
    assert [(gap.owner, gap.port) for gap in sketch(text).gaps] == [
        ("thickener", "overflow"),
        ("dewatering", "overflow"),
    ]
    links = sketch(add(sketch(MINE), "thickener", "clarifier")).links
    assert (links["clarifier.to"].target.unit, links["waste_sludge"].target.unit) == ("effluent", "thickener")


def test_a_unit_goes_after_one_whose_outflow_has_a_name():
    links = sketch(add(sketch(rename(sketch(MINE), "anoxic.to", "channel")), "mixer", "anoxic")).links
    assert (links["channel"].target.unit, links["mixer.to"].target.unit) == ("mixer", "aeration")


def test_the_streams_and_the_parameters_that_go_with_a_change_are_named():
    assert delete(sketch(MINE), "clarifier").dropped == ("return_sludge", "waste_sludge")
    assert delete(sketch(MINE), "return_sludge").dropped == ()
    assert with_matrix(sketch(MINE.replace("# mu_A", "mu_A")), "asm1", "asm2d").dropped == ("asm1.mu_A",)


def test_the_palette_has_every_type_of_unit():
    assert {preset.type for preset in presets().values()} == set(unit_types())


def with_unit(preset):
    """The starter plant with one more unit, where an engineer would put it and with its side outlet led away."""
    group, kind = presets()[preset].group, presets()[preset].type
    if kind in ("batch", "bulk", "biofilm"):
        text = add(sketch(EMPTY), "batch" if kind == "batch" else "bulk")
        return text if kind == "batch" else add(sketch(text), "film", "bulk")
    if kind == "interface":
        text = add(sketch(MINE), "to_digestion", "waste_sludge")
        return add(sketch(text), "from_digestion", "to_digestion")
    if kind in ("sbr", "membrane_tank"):
        text = add(sketch(add(sketch(EMPTY), "influent")), "aerobic" if kind != "sbr" else preset, "influent")
        text = text if kind == "sbr" else add(sketch(text), preset, "aerobic")
        text = add(sketch(add(sketch(text), "effluent", preset)), "sludge", preset)
        return text if kind == "sbr" else connect(sketch(text), "membranes.retentate", "aerobic")
    if kind in ("outfall", "disposal"):
        text, name, _ = add(sketch(MINE), preset)
        return connect(sketch(text), "clarifier", name)
    at = {"Sludge": "waste_sludge", "Separation": "clarifier.to", "Reactors": "anoxic.to"}.get(group, "influent.to")
    if kind in ("layered_clarifier", "ideal_clarifier"):
        text, name, _ = add(sketch(delete(sketch(MINE), "clarifier")), preset, "aeration.to")
        return connect(sketch(connect(sketch(text), f"{name}.underflow", "anoxic")), f"{name}.underflow", "sludge")
    text = with_matrix(sketch(MINE.replace("S_NH", "NH4")), "asm1", "asm2d") if preset == "metal" else MINE
    text, name, _ = add(sketch(text), preset, "influent.to" if preset == "primary" else at)
    for gap in sketch(text).gaps:
        target = {"primary": "sludge", "bypass": "effluent"}.get(preset, "anoxic")
        text = connect(sketch(text), f"{name}.{gap.port}", target).text
    return text


@pytest.mark.parametrize("preset", presets())
def test_each_new_unit_builds_and_is_drawn_with_the_outlets_that_it_has(preset):
    drawn = sketch(with_unit(preset))
    assert drawn.gaps == []
    for name, unit in load(drawn).flowsheet.units.items():
        pumped = {port: outlet.drawn for port, outlet in unit.outlets.items()}
        assert pumped == {port: drawn.units[name].is_pumped(port) for port in drawn.units[name].declared.OUTLETS}


@pytest.mark.slow
@pytest.mark.parametrize("preset", [name for name in presets() if name != "batch"])
def test_each_new_unit_solves_with_no_implausible_value(preset):
    assert [each for each in solved(with_unit(preset)).warnings if each.kind == "implausible"] == []


@pytest.mark.parametrize("name", PLANTS.names())
def test_every_unit_and_link_of_a_built_in_plant_can_be_changed_and_changed_back(name):
    for text in both_ways(name):
        first = sketch(text)
        assert first.gaps == []
        for key, link in first.links.items():
            assert content(delete(sketch(add(first, "mixer", key)), "mixer")) == content(text)
            assert key not in sketch(delete(first, key)).links
            assert sketch(redirect(first, key, "to", link.target.unit)).links[key].target.unit == link.target.unit
        for unit in first.units:
            rest = sketch(delete(first, unit))
            assert list(rest.units) == [each for each in first.units if each != unit]
            assert all(gap.port for gap in rest.gaps), "nothing is left that leads to it"
            handles = ET.fromstring(canvas_svg(rest, None, "si", rest.gaps)).findall("*[@tabindex]")
            assert {each.get("data-name") for each in handles} == {*rest.units, *rest.links}


@pytest.mark.parametrize("name", BUILT_IN)
def test_a_built_in_plant_with_everything_renamed_is_given_the_same(name):
    for text in both_ways(name):
        before, new = load(text), text
        names = [*sketch(text).units, *sketch(text).streams]
        for old in names:
            new = rename(sketch(new), old, f"my {old}").text
        after = load(new)
        assert comments(new) == comments(text)
        for kind in ("inputs", "targets"):
            given = getattr(after.specification, kind)
            assert {path.removeprefix("my_"): x for path, x in given.items()} == getattr(before.specification, kind)
        assert {str(each).removeprefix("my_") for each in after.limits} == set(map(str, before.limits))
        assert len(after.flowsheet.pipes) == len(before.flowsheet.pipes)


@pytest.mark.parametrize("name", BUILT_IN)
def test_the_inputs_shown_are_those_that_a_built_in_plant_is_solved_for_and_each_can_be_set(name):
    for text in both_ways(name):
        model, drawn, wanted = load(text), sketch(text), {}
        specification, given = model.specification, model.specification.given()
        owners = [*drawn.units, *drawn.streams, *drawn.kinetics, "plant"]
        rows = [row for owner in owners for row in inputs_of(drawn, specification, owner)]
        assert {row.path for row in rows} >= {path for path in given if path.partition(".")[0] in owners}
        for row in rows:
            if row.path in given:
                assert row.value == pytest.approx(model.given_value(specification, row.path)), row.path
                for system in ("si", "us"):
                    low, high, step = row.span(system)
                    shown = row.quantity.uom.convert(row.value, system)
                    assert low - step <= shown <= high and 20 <= (high - low) / step <= 1000, row.path
            if row.is_main and row.path != row.ways[-1] and not row.quantity.members:
                wanted[row.ways[-1]] = 0.5
            elif row.is_main and row.path in given and row.value:
                wanted[row.path] = row.value * (0.9 if row.value != 1 else 1)
        for path, value in wanted.items():
            typed = as_text(value, model.quantities[path], "us").split()[0]
            drawn = sketch(with_value(drawn, specification, path, typed, "us"))
        after = load(drawn)
        assert {path: after.given_value(after.specification, path) for path in wanted} == pytest.approx(wanted)
        assert comments(drawn) == comments(text)


def test_a_value_changes_its_own_characters_and_no_others():
    specification = load(MINE).specification
    new = with_value(sketch(MINE), specification, "anoxic.volume", "2100", "si")
    assert new == MINE.replace("volume: 1800 m3", "volume: 2100 m3")
    new = with_value(sketch(MINE), specification, "waste_sludge.MLSS", "3 g/L", "si")
    assert new == MINE.replace("SRT: 12 d}", "MLSS: 3 g/L}")
    new = with_value(sketch(MINE), specification, "aeration.kla", "150", "si")
    assert changed_lines(MINE, new)[0].strip().startswith("kla: 150 1/d")
    assert "aeration.tank2.DO" not in load(new).specification.targets
    assert comments(new) == comments(MINE)


def test_an_input_given_another_way_keeps_its_value_however_small_or_says_that_it_does_not():
    drawn = sketch(MINE.replace("ratio: 3}", "flow: 500 m3/d}"))
    model = load(drawn)
    values = model.solve(model.specification).values

    def switched(path, values=values):
        rows = inputs_of(drawn, model.specification, path.partition(".")[0])
        return given_as(drawn, next(row for row in rows if path in row.ways), path, model.quantities[path], values)

    assert switched("internal_recycle.ratio") == (pytest.approx(500 / 10000), "")
    assert switched("aeration.hrt") == (pytest.approx(3600 / 10000), "")
    assert switched("anoxic.air_flow") == (0, "")
    assert switched("anoxic.DO") == (2, "anoxic.DO starts at a usual value, as the tank was not aerated.")
    assert "the answer changes" in switched("aeration.kla")[1]
    assert "a usual value" in switched("anoxic.hrt", {})[1]


@pytest.mark.parametrize(("typed", "said"), [("-5", "above zero"), ("lots", "not a number"), ("3 kg", "kg")])
def test_a_bad_value_is_refused(typed, said):
    with pytest.raises(InputError, match=said):
        with_value(sketch(MINE), unconnected(sketch(MINE), "anoxic"), "anoxic.volume", typed, "si")


def test_the_inputs_of_a_plant_that_does_not_build_can_be_read_and_mended():
    broken = sketch(delete(sketch(MINE.replace("1800 m3", "-1 m3")), "effluent"))
    volume, aeration = (row for row in inputs_of(broken, unconnected(broken, "anoxic"), "anoxic") if row.is_main)
    assert (volume.value, volume.written, volume.ways) == (None, "-1 m3", ("anoxic.volume", "anoxic.hrt"))
    assert (aeration.path, aeration.value) == ("anoxic.kla", 0)
    waste = unconnected(broken, "waste_sludge")
    assert [(row.path, row.value, row.usual) for row in inputs_of(broken, waste, "waste_sludge")] == [
        ("waste_sludge.SRT", 12, (4, 25))
    ]
    assert "to: sludge, flow: 150 m3/d}" in with_value(broken, waste, "waste_sludge.flow", "150", "si")


def test_the_starter_plant_takes_other_kinetics():
    assert solved(with_matrix(sketch(MINE), "asm1", "asm2d")).values["effluent.NH4"] < 4


def test_an_error_is_put_at_the_unit_concerned():
    control = "controllers:\n  air: {measures: aeration.tank3.S_O, setpoint: 2 g/m3, moves: aeration.kla,\n"
    control += "    gain: 25 (1/d)/(g/m3), integral_time: 0.002 d, min: 100 1/d, max: 50 1/d}\n"
    controlled = MINE.replace("DO: 2 g/m3", "") + control
    assert sketch(controlled).blamed(concerning(SolveError("why"), "air")) == [("aeration", "why", "")]
    for text, owner in (
        (controlled, "aeration"),
        (MINE.replace("900 m2", "900 kg"), "clarifier"),
        (MINE.replace("DO: 2 g", "DO: 20 g"), "aeration"),
        (MINE.replace("anoxic, ratio: 3}", "effluent, ratio: 3}"), "internal_recycle"),
        (MINE.replace("SRT: 12 d", "SRT: 5000 d"), "waste_sludge"),
    ):
        with pytest.raises((InputError, SolveError)) as raised:
            solved(text)
        assert [gap.owner for gap in sketch(text).blamed(raised.value)] == [owner]


def test_a_tied_or_designed_input_is_locked():
    text = "format: 1\nextends: bsm1\nties: {tank3.volume: tank4.volume}\n"
    text += "design: {set: {effluent.S_NH: 1 mg/L, tank4.DO: 2 mg/L}, free: [tank5.volume]}\n"
    specification = load(text).specification
    rows = [row for tank in "345" for row in inputs_of(sketch(text), specification, f"tank{tank}")]
    assert [row.path for row in rows if row.locked] == ["tank3.volume", "tank4.kla", "tank5.volume"]


def test_options_and_optional_inputs():
    options = {each.key: each for each in options_of(sketch(MINE), "aeration")}
    assert (options["tanks"].text, options["transfer"].choices) == ("3", ("kla", "off_gas"))
    text = with_key(sketch(with_key(sketch(MINE), "aeration", "tanks", "5")), "aeration", "unaerated", "1, 2")
    for key, value in optional_inputs(sketch(text), "influent").items():
        text = with_key(sketch(text), "influent", key, value)
    given = load(with_key(sketch(text), "aeration", "alpha", "")).specification
    assert [path for path in given.targets if path.endswith("DO")] == [f"aeration.tank{n}.DO" for n in (3, 4, 5)]
    assert "aeration.alpha" not in given.inputs and given.inputs["influent.TP"] == 7
    with pytest.raises(InputError, match="whole number"):
        with_key(sketch(MINE), "aeration", "tanks", "0")


STUDIED = """\
format: 1
extends: bsm1
units:
  tank5: {DO: 2 mg/L}   # in place of its kla
ties:
  tank4.volume: 2 * tank5.volume
limits: [tank5.NH4 <= 3 mg/L, plant.SRT >= 5 d]
optimise: {minimise: plant.OCI, vary: {tank5.volume: [500 m3, 3000 m3]}}
simulate: {influent: influent.csv}
"""


def test_a_new_name_reaches_every_path_and_no_file_or_option():
    text = rename(sketch(rename(sketch(STUDIED), "tank5", "last")), "influent", "sewage")
    new = content(text)
    assert new["units"]["last"] == {"type": "tank", "volume": "1333 m3", "to": "settler", "DO": "2 mg/L"}
    assert new["ties"] == {"tank4.volume": "2 * last.volume"}
    assert list(new["optimise"]["vary"]) == ["last.volume"]
    assert new["simulate"] == {"influent": "influent.csv"}
    assert "last.NH4 <= 3 g/m3" in map(str, load(text).limits)


def test_a_new_name_reaches_a_product_and_leaves_a_price_and_the_words_of_a_table():
    text = MINE.replace("elevation: 0 m", "prices: {sludge: 50 USD/t}\n  equipment: {anoxic: {count: 2}}")
    text += "ties: {aeration.volume: 2*anoxic.volume}\n"
    text += "simulate: {where: {Sample: Influent}, columns: {Influent: influent.flow}}\n"
    for old, new in (("sludge", "farm"), ("anoxic", "first"), ("influent", "sewage")):
        text = rename(sketch(text), old, new)
    assert content(text)["plant"] == {"prices": {"sludge": "50 USD/t"}, "equipment": {"first": {"count": "2"}}}
    assert content(text)["ties"] == {"aeration.volume": "2*first.volume"}
    assert content(text)["simulate"] == {"where": {"Sample": "Influent"}, "columns": {"Influent": "sewage.flow"}}


def test_a_name_that_changes_what_a_pattern_takes_in_is_refused():
    drawn = sketch(STUDIED + "sensitivity: {of: [effluent.TN], to: ['tank*.volume', '*.kla']}\n")
    for old, new, said in (("tank3", "middle", "leave out middle"), ("settler", "tank6", "take in tank6")):
        with pytest.raises(InputError, match=said):
            rename(drawn, old, new)
    assert "tank3a" in sketch(rename(drawn, "tank3", "tank3a")).units


@pytest.mark.parametrize(
    ("said", "names"),
    [("taken", ["Tank1", "plant", "remove"]), ("cannot name", ["a.b", "", "<b>"]), ("other letters", ["Tank5"])],
)
def test_a_name_that_cannot_be_had_is_refused(said, names):
    for new in names:
        with pytest.raises(InputError, match=said):
            rename(sketch(STUDIED), "tank5", new)


def test_deleting_a_tank_closes_the_line_and_says_what_went_with_it():
    gone = delete(sketch(STUDIED), "tank5")
    assert gone.dropped == ("limits: tank5.NH4 <= 3 mg/L", "ties: tank4.volume")
    links = {link.name or link.source.unit: link for link in load(gone).flowsheet.file.links}
    assert (links["tank4"].target.unit, links["internal_recycle"].source.unit) == ("settler", "tank4")


@pytest.mark.parametrize("text", [MINE, STUDIED, "format: 1\nextends: bsm1\n"])
def test_limits_are_added_changed_and_removed(text):
    before = set(map(str, load(text).limits))
    text = with_limit(sketch(text), "", "effluent.TSS", ">= 1 mg/L")
    keys = {each.subject + each.rest[:2]: each.key for each in limits_of(sketch(text))}
    text = with_limit(sketch(text), keys["effluent.TN<="], "effluent.TN", "<= 9 mg/L")
    text = with_limit(sketch(text), keys["effluent.TSS<="], "", "")
    after = set(map(str, load(text).limits))
    assert before - after == {"effluent.TN <= 18 g/m3", "effluent.TSS <= 30 g/m3"}
    assert after - before == {"effluent.TN <= 9 g/m3", "effluent.TSS >= 1 g/m3"}


def test_comments_stay_in_grouped_limits_and_within_brackets():
    text = (
        MINE.partition("limits:")[0] + "limits:\n  effluent:  # permit\n    TN: 18 g/m3  # annual\n    TSS: 30 g/m3\n"
    )
    assert with_limit(sketch(text), "effluent.TN", "effluent.TN", "<= 9 g/m3") == text.replace("18 g/m3", "9 g/m3")
    assert rename(sketch(text), "effluent", "river").text == text.replace(" effluent", " river")
    text = "a:\n  b: {c: '#1',  # pump\n      d: 2}  # most\n"
    assert rewritten(text, {"a": {"b": {"c": "#1", "e": "3"}}}) == 'a:\n  # pump\n  b: {c: "#1", e: 3}  # most\n'


@pytest.mark.parametrize("own", ["", "units:\n  sbr:\n    phases:\n      settle: {duration: 1 h}\n"])
def test_inherited_phases_keep_their_order_in_whatever_order_they_are_changed(own):
    text = f"format: 1\nextends: sbr\n{own}"
    specification = unconnected(sketch(text), "sbr")
    for phase in ("decant", "react", "settle", "fill"):
        text = with_value(sketch(text), specification, f"sbr.{phase}.duration", "2 h", "si")
    assert list(content(text)["units"]["sbr"]["phases"]) == ["fill", "react", "settle", "decant"]


def test_anchors_line_ends_and_other_alphabets_survive_a_splice():
    text = "# é𝛼\r\na: &x {v: 1, w: é𝛼, z: 3}  # one\r\nb: *x\r\n"
    new = rewritten(text, {"a": {"v": "1", "w": "é𝛼", "z": "4"}, "b": {"v": "1", "w": "é𝛼", "z": "3"}})
    assert {each.strip() for each in comments(new)} == {"# é𝛼", "# one"}
    assert rewritten("a:\r\n  b: 1\r\n\r\n# c\r\n", {"a": {"b": "1", "d": "x: y"}}) == (
        'a:\r\n  b: 1\r\n  d: "x: y"\r\n\r\n# c\r\n'
    )
