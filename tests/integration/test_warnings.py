"""What is outside the plausible is warned of, and what is impossible is refused."""

import pytest
from design_cases import ekama_uct
from plants import once_through

import flocsheet
from flocsheet import SolveError
from flocsheet._core import concerns_of


def said(result, *words):
    return sum(all(word in text for word in words) for text in result.warnings)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"tank3.kla": "200 1/h"}, "tank3.kla is 4800 1/d, where real plants have at most 500 1/d"),
        ({"tank3.alpha": 0.15}, "tank3.air_per_volume is 7.24"),
        ({"tank3.alpha": 6}, "tank3.alpha is 6, where real plants have at most 1.3"),
        ({"tank3.beta": 0.095}, "tank3.beta is 0.095, where real plants have at least 0.7"),
        ({"tank3.transfer_efficiency": "6 %/ft"}, "tank3.SOTE is 88.58 %"),
        ({"tank5.DO": 6.6}, "the DO of tank5 is 0.2 g/m3 above 80% of saturation"),
        ({"tank3.DO": 2, "influent.S_S": 900}, "tank3.OUR is"),
        ({"asm1.mu_A": "0.5 1/h"}, "asm1.mu_A is 12 1/d"),
        ({"influent.S_ALK": 350}, "If you meant mg/L as CaCO3"),
        ({"internal_recycle.flow": "55338 m3/h"}, "internal_recycle.ratio is 72"),
        ({"settler.SVI": 1200}, "settler.SVI is 1200 mL/g"),
    ],
)
def test_an_implausible_value(bsm1, changes, words):
    assert said(bsm1.solve(changes), words) == 1


def test_a_high_do_that_was_not_asked_for_is_no_slip(bsm1):
    result = bsm1.solve({"tank5.kla": 480, "influent.flow": 5000})
    assert result.value("tank5.DO") > 6.4
    assert not said(result, "saturation")


def test_in_a_train_only_the_do_that_is_given_is_judged():
    plant = flocsheet.load("a2o")
    result = plant.solve({"aerobic.tank1.DO": 2, "aerobic.tank3.kla": 495})
    assert result.value("aerobic.tank3.DO") > 0.8 * 7.26
    assert not said(result, "saturation")
    assert said(plant.solve({"aerobic.DO": 6.2}), "saturation") == 1


def test_a_films_oxygen_counts_in_the_uptake_rate():
    result = flocsheet.load("ifas").solve(
        {"tank3.DO": 5, "tank3.fill": 0.65, "influent.temperature": 22, "influent.S_NH": 55}
    )
    assert result.value("tank3.OUR") < 2400 < result.value("tank3.oxygen_demand") / 1.333
    assert said(result, "tank3.OUR_with_film") == 1


def test_a_ratio_that_is_given_is_remarked_on_once(bsm1):
    assert said(bsm1.solve({"internal_recycle.ratio": 300}), "internal_recycle.ratio") == 1


def test_the_tanks_of_a_train_share_a_warning():
    result = flocsheet.load("a2o").solve({"aerobic.kla": 600, "aerobic.tank2.kla": 900})
    assert said(result, "kla") == said(result, "the kla in a tank of aerobic is 900 1/d") == 1


def test_low_alkalinity_says_how_much_is_lacking(bsm1):
    result = bsm1.solve({"influent.S_ALK": 3.5})
    lacking = (1.4 - result.value("tank5.S_ALK")) * 50 * 18.446
    assert said(result, "alkalinity", f"{lacking:.4g} kg/d as CaCO3") == len(result.warnings) == 1
    assert bsm1.solve({"influent.S_ALK": 3.5 + 1.01 * lacking / 50 / 18.446}).warnings == []


def test_low_alkalinity_matters_only_to_nitrifiers(bsm1):
    result = bsm1.solve({"influent.S_ALK": 0.5, "waste_sludge.SRT": 1.5})
    assert result.value("tank5.S_ALK") < 1.4
    assert said(result, "washout of nitrifiers") == len(result.warnings) == 1


@pytest.mark.parametrize("basis", ["benchmark", "design"])
def test_alkalinity_that_stops_asm2ds_nitrifiers(basis):
    result = flocsheet.load({"format": 1, "extends": "a2o", "basis": basis}).solve({"influent.S_ALK": 0.3})
    assert said(result, "alkalinity", "slows them already", "kg/d as CaCO3") == 1


@pytest.mark.parametrize("seed", [1e-6, 0.01, 0.1])
def test_nitrifiers_that_the_sewage_keeps_at_a_trace_are_washed_out(bsm1, seed):
    result = bsm1.solve({"influent.X_BA": seed, "waste_sludge.SRT": 3})
    assert result.value("tank5.X_BA") > 0
    assert result.value("effluent.S_NH") > 28
    assert said(result, "washout of nitrifiers") == 1


def test_nitrifiers_that_are_fed_and_do_their_job_are_not(bsm1):
    result = bsm1.solve({"influent.X_BA": 60, "waste_sludge.SRT": 4})
    assert result.value("effluent.S_NH") < 1
    assert not said(result, "washout")


def test_nitrifiers_on_the_sludge_line_do_not_hide_a_washout_in_the_basin():
    units = {"aerobic": {"type": "digester", "hrt": "15 d", "DO": "2 g/m3", "to": "sludge"}}
    content = {
        "format": 1,
        "extends": "bsm1",
        "units": units,
        "streams": {"waste_sludge": {"to": "aerobic", "SRT": "2 d"}},
    }
    result = flocsheet.load(content).solve()
    assert result.value("aerobic.S_NO") > 50
    assert said(result, "washout of nitrifiers") == 1


def test_nitrifiers_that_phosphate_starves():
    plant, poor = flocsheet.load(ekama_uct()), {"influent.TP": 2, "influent.PO4": 1.4}
    starved = plant.solve(poor)
    assert starved.value("effluent.NH4") > 1.3 * plant.solve(poor | {"model.K_P_AUT": 1e-6}).value("effluent.NH4")
    assert said(starved, "phosphate runs out") == 1


def test_a_design_with_no_temperature():
    content = {"format": 1, "extends": "bsm1", "basis": "design", "units": {"influent": {"temperature": "remove"}}}
    plant = flocsheet.load(content)
    assert said(plant.solve(), "influent has no temperature, so 20 degC is assumed") == 1
    assert not said(plant.solve({"influent.temperature": 20}), "temperature")
    with pytest.raises(SolveError, match="cannot be reached") as refusal:
        plant.solve({"influent.temperature": 15, "effluent.NH4": 1e-3}, free="tank5.volume")
    assert "no temperature" not in str(refusal.value)


def test_a_digester_with_no_air_and_no_anaerobic_kinetics():
    units = {"store": {"type": "digester", "hrt": "15 d", "to": "sludge"}}
    content = {"format": 1, "extends": "bsm1", "units": units, "streams": {"waste_sludge": {"to": "store"}}}
    assert said(flocsheet.load(content).solve(), "store has no air") == 1


def test_negative_biomass_is_refused(tmp_path):
    (tmp_path / "slip.yaml").write_text(
        """
format: 1
unswitched: [rotifers]
components:
  food: {phase: soluble, typical: 10}
  grazers: {phase: particulate, typical: 100, population: grazers}
  rotifers: {phase: particulate, typical: 10, population: rotifers}
parameters:
  mu: {value: 2, unit: 1/d}
  b: {value: 0.1, unit: 1/d}
  K: {value: 10, unit: g/m3}
processes:
  growth: {rate: "mu * monod(food, K) * grazers", makes: {grazers: 1, food: -2}}
  death: {rate: b * grazers, makes: {rotifers: -1}}
"""
    )
    plant = flocsheet.load(once_through(tmp_path / "slip.yaml", "tank", {"food": "200 g/m3"}, hrt="3 d"))
    with pytest.raises(SolveError, match="rotifers.* is negative.* death goes on consuming it") as raised:
        plant.solve()
    assert concerns_of(raised.value) == ("reactor",)
