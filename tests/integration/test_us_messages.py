"""The amounts in warnings and errors follow the system of units. The expected ones are converted by hand."""

import json
import pickle

import pandas as pd
import pytest
import yaml
from plants import si_units_in

import flocsheet
from flocsheet._core import CELSIUS, Amount, Message, Notice, converted
from flocsheet._studies.answer import document_of

HOT = {"influent.temperature": "45 degC", "settler.depth": "12.192 m"}
# 5 K is 9 degF, 40 degC is 104 degF, and a foot is 0.3048 m.
IN_SI = (
    "influent.temperature is 5 degC above 40 degC",
    "settler.depth is 12.19 m, where real plants have at most 10 m.",
)
IN_US = "influent.temperature is 9 degF above 104 degF", "depth is 40 ft, where real plants have at most 32.81 ft."
DRY = "waste_sludge.flow=22231.411784 m3/d"  # the influent's 18,446 m3/d, and a million gallons more


@pytest.fixture(scope="module")
def bsm1():
    return flocsheet.load("bsm1")


def test_a_warning_is_its_si_text_and_keeps_its_amounts():
    warning = Notice("unit", Message("{} is {:g}.", "a {name}", Amount(10, CELSIUS))).after("at the start")
    for each in (warning, pickle.loads(pickle.dumps(warning))):
        assert (each, each.kind) == ("at the start: a {name} is 10 degC.", "unit")
        assert converted(each, "us") == "at the start: a {name} is 50 degF."
    assert type(str(warning)) is str and yaml.safe_load(yaml.safe_dump([warning])) == [warning]


def test_the_report_and_the_workbook_have_the_warnings_in_their_units(bsm1, tmp_path):
    result = bsm1.solve(HOT)
    for units, expected in (("si", IN_SI), ("us", IN_US)):
        result.report(tmp_path / "a.html", units=units)
        result.save(tmp_path / "a.xlsx", units=units)
        about = " ".join(pd.read_excel(tmp_path / "a.xlsx", "About", engine="openpyxl")["text"])
        assert all(text in about and text in (tmp_path / "a.html").read_text("utf-8") for text in expected)
    assert all(text in " ".join(result.to_dict()["warnings"]) for text in IN_SI)


def test_the_terminal_follows_the_units_and_json_does_not(cli):
    hot = cli("solve", "bsm1", "--units", "us", *(f"--set={path}={value}" for path, value in HOT.items()))
    assert all(text in hot.out for text in IN_US) and not si_units_in(hot.out.partition("Warnings")[2])
    dry = "solve", "bsm1", "--units", "us", "--set", DRY
    assert "its underflow is 1 MGD more than its feed" in cli(*dry).err
    assert "its underflow is 3785 m3/d more than its feed" in json.loads(cli(*dry, "--json").out)["error"]


def test_a_value_outside_its_range_is_quoted_as_typed(bsm1):
    with pytest.raises(flocsheet.InputError, match="from 0 degC to 100 degC, not '150 degC'") as caught:
        bsm1.solve({"influent.temperature": "150 degC"})
    assert "from 32 degF to 212 degF, not '150 degC'" in converted(pickle.loads(pickle.dumps(caught.value)), "us")


def test_limits_that_cross_and_a_compounds_range_are_in_us_units(bsm1):
    limits = ["waste_sludge.flow >= 757.0823568 m3/d", "waste_sludge.flow <= 378.5411784 m3/d"]
    with pytest.raises(flocsheet.InputError) as caught:
        bsm1.optimise(minimise="plant.energy", vary={"waste_sludge.flow": "100:900 m3/d"}, limits=limits)
    assert ">= 0.2 MGD and waste_sludge.flow <= 0.1 MGD leave no room" in converted(caught.value, "us")
    compounds = {"benzene": {"henry": 0.2, "henry_at": "120 degC"}}
    with pytest.raises(flocsheet.InputError, match="from 0 to 100 degC") as caught:
        flocsheet.load({"format": 1, "extends": "bsm1", "compounds": compounds})
    assert "from 32 to 212 degF" in converted(caught.value, "us")


def test_a_target_or_a_limit_that_cannot_be_met_is_in_us_units(bsm1):
    with pytest.raises(flocsheet.SolveError) as target:
        bsm1.solve({"effluent.TN": 1}, free=["waste_sludge.flow"])
    with pytest.raises(flocsheet.SolveError) as limit:
        vary = {"waste_sludge.flow": "378.5411784:757.0823568 m3/d"}
        bsm1.optimise(minimise="plant.energy", vary=vary, limits=["effluent.S_NH <= 0.1 g/m3"], starts=1)
    texts = [converted(each.value, "us") for each in (target, limit)]
    assert "effluent.TN = 1 mg/L cannot be reached" in texts[0] and " MGD" in texts[0]
    assert "effluent.S_NH <= 0.1 mg/L cannot be met" in texts[1] and "waste_sludge.flow = 0.1 MGD" in texts[1]
    assert not si_units_in(" ".join(texts)) and si_units_in(str(target.value)) and si_units_in(str(limit.value))


def test_a_sweep_has_its_warnings_and_failures_in_us_units(bsm1, tmp_path):
    sweep = bsm1.sweep({"waste_sludge.flow": [385, 22231.411784]}, changes=HOT, workers=1)
    sweep.save(tmp_path / "a.csv", units="us")
    warnings = " ".join(converted(each, "us") for each in document_of(sweep).warnings)
    for text in (warnings, " ".join(pd.read_csv(tmp_path / "a.csv")["message"])):
        assert all(each in text for each in (*IN_US, "is 1 MGD more")) and not si_units_in(text)
    assert IN_SI[0] in sweep.table["message"][1]


def test_a_design_says_in_us_units_what_decides_it_and_why_it_refuses(tmp_path):
    influent = {"flow": "10000 m3/d", "COD": "430 mg/L", "TKN": "45 mg/L", "alkalinity": "350 mg/L as CaCO3"}
    brief = {"format": 1, "influent": influent, "temperatures": ["10 degC"], "primary": "no", "safety_factor": 1}
    for most, words in (("1", "effluent.NH4 <= 1 mg/L at 50 degF"), ("0.001", "at 50 degF it gets no lower than")):
        design = flocsheet.design(brief | {"limits": {"effluent.NH4": f"{most} mg/L"}}, processes="mle", workers=1)
        design.save(tmp_path / "a.xlsx", units="us")
        sheets = pd.read_excel(tmp_path / "a.xlsx", None, engine="openpyxl")
        said = [
            sheet[name]
            for sheet in sheets.values()
            for name in ("remark", "what decides its size", "limit")
            if name in sheet
        ]
        text = " ".join(map(str, pd.concat(said)))
        assert words in text and not si_units_in(text)
        assert "10 degC" in yaml.safe_dump(design.options)
