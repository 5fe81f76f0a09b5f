"""`flocsheet design`: from a brief to ranked plants."""

import json
import re

import pytest
import yaml
from design_cases import EKAMA, EKAMA_LAB, METCALF, METCALF_LAB, in_mg
from plants import FROZEN, ROOT

import flocsheet
from flocsheet._core import Amount
from flocsheet._studies.design import sizing, variant
from flocsheet._studies.design.brief import read_brief
from flocsheet._studies.design.run import _excesses
from flocsheet._studies.design.variant import Variant
from flocsheet._studies.optimise.run import attempt

INFLUENT = {"flow": "8000 m3/d", "COD": "500 mg/L", "TSS": "260 mg/L", "TKN": "45 mg/L", "TP": "7 mg/L"}
BRIEF = {"influent": INFLUENT, "temperatures": ["12 degC"], "limits": {"effluent.NH4": "1 mg/L", "TN": "12 mg/L"}}
BRIEF |= {"processes": ["mle"], "primary": False}


def best(**changes):
    return flocsheet.design(BRIEF | changes, workers=1).options[0]


@pytest.fixture(scope="module")
def frozen():
    return flocsheet.design(FROZEN / "brief_format1.yaml", workers=2)


@pytest.fixture(scope="module")
def mle():
    return best()


def test_each_saved_option_meets_its_permit_and_rules_afresh(frozen, tmp_path):
    frozen.save_plants(tmp_path / "options")
    *solved, refused = frozen.options
    assert {file.stem for file in (tmp_path / "options").iterdir()} == {"mle", "process_format1"}
    assert solved[0]["annual_cost"] <= solved[1]["annual_cost"]
    for option in solved:
        plant = flocsheet.load(tmp_path / "options" / f"{option['process']}.yaml")
        warm, cold = results = [plant.solve(each) for each in option["conditions"]]
        assert [each.value("influent.temperature") for each in results] == pytest.approx([20, 12])
        assert warm.value("plant.volume") == cold.value("plant.volume")
        for result in results:
            assert result.value("effluent.NH4") <= 1 and result.value("effluent.TN") <= 12
            assert result.value("clarifier.thickening_load") <= 1 and result.value("clarifier.peak_factor") == 2.5
            assert result.value("effluent.S_ALK", "mg/L as CaCO3") >= 69.9  # this sewage needs lime
        assert cold.value("asm1.K_OH") == 0.05 and cold.unit("plant.annual_cost") == "EUR/yr"
        mean = (warm.value("plant.annual_cost") + cold.value("plant.annual_cost")) / 2
        assert option["annual_cost"] == pytest.approx(mean)
        strained = plant.solve(option["conditions"][1] | {"WAS.SRT": cold.value("plant.SRT") / 1.8})
        assert 0.99 < strained.value("effluent.NH4") <= 1  # the margin is kept, and no more
    assert (refused["process"], refused["status"]) == ("conventional", "cannot meet the permit")
    assert "effluent.TN <= 12" in refused["reason"] and 20 < refused["nearest"]["effluent.TN"] < 45


def test_the_report_has_a_drawing_of_each_option_and_the_peaks(frozen, tmp_path):
    frozen.report(tmp_path / "design.html", units="us")
    page = (tmp_path / "design.html").read_text("utf-8")
    assert len(re.findall("<svg[^>]*flowsheet", page)) == 2
    assert all(text in page for text in ("Annual cost by line", "closer than", "a cautious choice", "Mgal"))
    assert all(each["peak"] > each["mean"] > 0 for each in frozen.to_dict()["peaks"])
    assert len(frozen.to_dict()["peaks"]) == 4
    assert max(each["peak"] for each in frozen.to_dict()["peaks"] if each["path"] == "effluent.TN") > 1.01 * 12
    assert any(each.kind == "daily_peak" and "peak is above" in each for each in frozen.warnings)


def test_a_daily_mean_above_a_limit_is_told_apart_from_a_peak():
    ammonium, nitrogen = read_brief(BRIEF).permit  # 1 and 12 mg/L
    figures = [(ammonium, 0.8, 2.0), (nitrogen, 12.5, 14.0)]
    peaks = [(12.0, limit, *(Amount(x, limit.measure.uom) for x in both)) for limit, *both in figures]
    mean, peak = _excesses("mle", peaks)
    assert "mean is above the limit on effluent.TN." in mean
    assert "peak is above the limit on effluent.NH4 and effluent.TN." in peak


def test_a_tighter_permit_costs_what_its_shadow_price_says_and_a_colder_winter_costs_more(mle):
    tighter = best(limits=BRIEF["limits"] | {"TN": "11.8 mg/L"})
    price = (mle["shadow_prices"]["effluent.TN"] + tighter["shadow_prices"]["effluent.TN"]) / 2
    assert tighter["annual_cost"] - mle["annual_cost"] == pytest.approx(-0.2 * price, rel=0.05)
    assert price < 0 and best(temperatures=["10 degC"])["annual_cost"] > mle["annual_cost"]


@pytest.mark.slow
def test_a_further_limit_brings_no_cheaper_process_into_the_ranking():
    brief = {key: BRIEF[key] for key in ("influent", "temperatures", "primary")}
    permits = [{"BOD5": "25 mg/L"}, {"BOD5": "25 mg/L", "NH4": "5 mg/L", "TN": "30 mg/L"}]
    loose, tight = (flocsheet.design(brief | {"limits": limits}, workers=1).options for limits in permits)
    for left_out in ([], ["sbr"]):
        costs = [next(x["annual_cost"] for x in each if x["process"] not in left_out) for each in (loose, tight)]
        assert costs[0] <= costs[1]


@pytest.mark.slow
def test_a_plant_that_can_live_on_its_PAO_is_given_no_metal(monkeypatch):
    limits = BRIEF["limits"] | {"TP": "1 mg/L"}
    biological = best(processes=["a2o"], limits=limits)
    assert "metal" not in biological["extras"] and biological["shadow_prices"]["effluent.TP"] <= 0
    monkeypatch.setattr(variant, "attempt", lambda model, options, _: attempt(model, options))
    chemical = best(processes=["a2o"], limits=limits)
    assert "metal" in chemical["extras"] and biological["annual_cost"] < 0.97 * chemical["annual_cost"]


@pytest.mark.slow
def test_a_dask_cluster_gives_the_same_design(mle, tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    settings = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": None, "silence_logs": 50}
    settings |= {"scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"}}
    monkeypatch.setattr(sizing, "Variant", None)  # so that nothing can be sized in this process
    with distributed.LocalCluster(n_workers=1, threads_per_worker=2, local_directory=tmp_path, **settings) as cluster:
        design = flocsheet.design(BRIEF, processes=["conventional", "mle"], scheduler=cluster.scheduler_address)
    solved, refused = design.options
    assert solved["annual_cost"] == pytest.approx(mle["annual_cost"], rel=1e-6)
    assert (refused["process"], refused["status"]) == ("conventional", "cannot meet the permit")


@pytest.mark.parametrize("peak_factor", [1.5, 4])
def test_a_filter_has_room_for_its_own_backwash(peak_factor):
    brief = read_brief(BRIEF | {"peak_factor": peak_factor})
    model = Variant(brief, brief.processes[0], primary=False, filtered=True).model
    rate = model.solve(model.specification).values["filter.filtration_rate"]
    assert rate * peak_factor == pytest.approx(12, rel=5e-3)


def test_least_volume_is_smaller_and_dearer(mle):
    small = best(minimise="volume")
    assert small["values"]["plant.volume"] < mle["values"]["plant.volume"]
    assert small["annual_cost"] > mle["annual_cost"]


def test_the_command(cli, tmp_path):
    assert cli("new", "--brief").status == 0 and read_brief(tmp_path / "brief.yaml").temperatures == [11, 22]
    brief = BRIEF | {"format": 1, "limits": {"effluent.TSS": "5 mg/L"}}
    (tmp_path / "solids.yaml").write_text(yaml.safe_dump(brief))
    done = cli("design", "solids.yaml", "--process", "conventional", "--json", "--save", "out")
    (option,) = json.loads(done.out)["options"]
    assert (done.status, option["status"], option["extras"]) == (0, "solved", ["filter"])
    assert flocsheet.load(tmp_path / "out" / "conventional.yaml").solve().limits["met"].all()
    done = cli("design", "brief.yaml", "--process", "conventional", "--workers", "1", "--json", "--save", "out")
    assert (done.status, json.loads(done.out)["status"]) == (1, "no solution")
    assert "conventional.yaml was there before" in done.err


def test_an_optimum_that_a_fresh_solve_does_not_bear_out_is_not_offered(monkeypatch):
    text = Variant.text
    monkeypatch.setattr(Variant, "text", lambda own, x, *more: text(own, x | {"anoxic.volume": 100}, *more))
    option = best()
    assert (option["status"], option["annual_cost"]) == ("failed", None) and "afresh" in option["reason"]


def test_one_that_breaks_down_does_not_lose_the_rest(monkeypatch):
    monkeypatch.setattr(sizing, "_screened", lambda variant: None if variant.process.key == "mle" else 1 / 0)
    design = flocsheet.design(BRIEF, processes=["ditch", "mle"], workers=1)
    assert [(each["process"], each["status"]) for each in design.options] == [("mle", "solved"), ("ditch", "failed")]
    assert "failed_points" in [each.kind for each in design.warnings]


def test_a_failed_search_is_not_called_impossible(monkeypatch):
    screened = sizing._screened
    monkeypatch.setattr(sizing, "_screened", lambda variant: screened(variant) if variant.primary else 1 / 0)
    brief = {key: BRIEF[key] for key in ("influent", "temperatures", "limits")}
    (option,) = flocsheet.design(brief, processes="conventional", workers=1).options
    assert option["status"] == "failed" and option["nearest"]["effluent.TN"] > 12
    assert re.search("broke down.*With primary settling.*out of reach", option["reason"])


def test_a_warm_plant_on_soft_water_gets_lime_though_its_permit_is_on_bod_alone():
    """It nitrifies unasked, and 7.14 g of alkalinity for each of some 30 g of N is more than the sewage has."""
    soft = INFLUENT | {"alkalinity": "150 mg/L as CaCO3"}
    option = best(influent=soft, temperatures=["28 degC"], limits={"BOD5": "25 mg/L"}, processes=["conventional"])
    assert (option["status"], option["extras"]) == ("solved", ["alkali"])


def test_a_permit_that_only_a_negative_concentration_meets_is_not_offered():
    """The sludge of 500 mg/L of COD takes more than 8 mg/L of N, and ASM1 takes it whether it is there or not."""
    limits = {"BOD5": "25 mg/L", "TN": "3 mg/L"}
    option = best(influent=INFLUENT | {"TKN": "8 mg/L"}, limits=limits, processes=["conventional"])
    assert (option["status"], option["annual_cost"]) == ("failed", None)
    assert re.search("beyond what the kinetics describe.*S_NH. is negative", option["reason"])


def test_users_text_stays_text(tmp_path):
    own = (FROZEN / "process_format1.yaml").read_text().replace("Two anoxic zones", "<u>Two</u>")
    (tmp_path / "own.yaml").write_text(own.replace("a cautious choice", "<u>ours</u>"))
    design = flocsheet.design(BRIEF | {"name": "<u>a</u>: #b"}, processes=[tmp_path / "own.yaml"], workers=1)
    design.report(tmp_path / "design.html")
    page = (tmp_path / "design.html").read_text("utf-8")
    assert "<u>" not in page and all(f"&lt;u&gt;{word}" in page for word in ("a", "Two", "ours"))
    design.save_plants(tmp_path / "out")
    assert yaml.safe_load((tmp_path / "out" / "own.yaml").read_text())["name"] == "<u>a</u>: #b: <u>Two</u>"


def test_a_limit_may_be_on_nitrate_or_on_a_sum():
    limits = {"effluent.NO3": "8 mg/L", "effluent.NH4 + effluent.NOx": "9 mg/L"}
    permit = read_brief(BRIEF | {"limits": limits}).permit
    assert [each.measure.text for each in permit] == ["effluent.NOx", "effluent.NH4 + effluent.NOx"]


def test_a_lab_sheet_gives_the_influent():
    sheet = ROOT / "examples" / "lab_sheet.csv"
    flow = flocsheet.read_lab_sheet(sheet).value("influent.flow")
    assert read_brief(BRIEF | {"influent": sheet}).figures["flow"] == pytest.approx(flow, rel=1e-4)


def test_a_brief_or_the_command_settles_a_lab_sheets_doubts(cli, tmp_path):
    (tmp_path / "lab.csv").write_text("Date,Q,COD,TKN\n03/04/21,1,400,40\n04/05/21,3,600,40\n")
    with pytest.raises(flocsheet.InputError, match="--column"):
        read_brief(BRIEF | {"influent": tmp_path / "lab.csv"})
    influent = {"file": tmp_path / "lab.csv", "columns": {"Q": "[ML/d]"}, "dates": "dmy", "TP": "9 mg/L"}
    figures = read_brief(BRIEF | {"influent": influent}).figures
    assert [figures[key] for key in ("flow", "COD", "TP")] == pytest.approx([2000, 550, 9], rel=1e-4)
    (tmp_path / "brief.yaml").write_text(yaml.safe_dump(BRIEF | {"format": 1, "influent": "lab.csv"}))
    settled = ("--column", "Q=[ML/d]", "--dates", "dmy", "--set", "influent.COD=10 mg/L")
    assert "too little to treat" in cli("design", tmp_path / "brief.yaml", *settled).err


@pytest.mark.parametrize("influent", [INFLUENT, ROOT / "examples" / "lab_sheet.csv"])
def test_a_bare_number_in_a_change_is_in_the_default_unit(influent):
    brief = read_brief(BRIEF | {"influent": influent}, changes={"influent.flow": 5000, "influent.alkalinity": "5"})
    assert (brief.figures["flow"], brief.influent["alkalinity"]) == (pytest.approx(5000), "5 mol/m3")
    (note,) = (each for each in brief.warnings if each.kind == "missing_unit")
    assert note == "influent.alkalinity=5 has no unit; it was read as 5 mol/m3."
    with pytest.raises(flocsheet.InputError, match="^influent.flow: "):
        read_brief(BRIEF | {"influent": influent}, changes={"influent.flow": "much"})


@pytest.mark.parametrize("times", [1.5, 7])
def test_a_tss_above_the_cod_gets_a_warning(times):
    assert read_brief(BRIEF).warnings == []
    (warning,) = read_brief(BRIEF, changes={"influent.tss": f"{500 * times} mg/L"}).warnings
    assert f"TSS is {times} times its COD" in warning


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("temperatures: [11, 22]", "needs a unit"),
        ("temperatures: [52 degC]", "4 to 35 degC"),
        ("temperatures: []", "give 1 to 12"),
        ("limits: {}", "limits is empty"),
        ("limits: {effluent.TN: 10}", "needs a unit"),
        ("limits: {effluent.TNN: 10 mg/L}", "effluent.TN"),
        ("limits: {coliforms: 200 mg/L}", "cannot limit 'coliforms'. Choose from effluent.BOD5"),
        ("limits: [effluent.NH4 / effluent.TN <= 0.1]", "no limit of a permit"),
        ("limits: [effluent.TN >= 10 mg/L]", "no limit of a permit"),
        ("limits: {effluent.NH4: 1 mg/L, effluent.S_NH: 2 mg/L}", "limited twice"),
        ("influent: {flow: 100 m3/d, COD: 500 mg/L}", "needs its TKN"),
        ("influent: {COD: 500 mg/L, TKN: 40 mg/L}", "flow"),
        ("influent: {flow: 100 m3/d, COD: 500 mg/L, temperature: 9 degC}", "under temperatures"),
        ("influent: missing.csv", "missing.csv"),
        ("safety_factor: 0.5", "1 to 4"),
        ("safety: 2", "safety_factor"),
        ("processes: [bardenpho]", "Did you mean bardenpho"),
        ("prices: {electricity: 0.2 EUR/kWh}", "EUR"),
        ("prices: {power: 0.2 USD/kWh}", "unknown key"),
        ("minimise: sludge", "annual_cost"),
        ("format: 2", "Upgrade"),
    ],
)
def test_a_bad_brief_is_refused_with_its_line(line, words, tmp_path):
    rest = {key: value for key, value in (BRIEF | {"format": 1}).items() if not line.startswith(key)}
    (tmp_path / "bad.yaml").write_text(f"{line}\n{yaml.safe_dump(rest)}")
    with pytest.raises(flocsheet.InputError, match=f"bad.yaml, line 1: .*{words}"):
        flocsheet.design(tmp_path / "bad.yaml")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("$(part) m3", "$(prat) m3", "line 14: unknown name 'prat'"),
        ("$(part) m3", "$(part m3", "line 14: a .* is not closed"),
        ("first: {type: tank", "first: {type: tnak", "line 14: .*tank"),
        ("recycle.ratio:", "recycle.rate:", "line 32: .*recycle.rate"),
        ("  WAS:", "  waste:", "streams needs WAS"),
    ],
)
def test_a_bad_template_is_refused_with_its_line(old, new, words, tmp_path):
    (tmp_path / "own.yaml").write_text((FROZEN / "process_format1.yaml").read_text().replace(old, new))
    with pytest.raises(flocsheet.InputError, match=f"own.yaml.*{words}"):
        flocsheet.design(BRIEF, processes=[tmp_path / "own.yaml"])


@pytest.mark.slow
def test_every_template_starts_from_a_working_plant():
    brief = read_brief({key: BRIEF[key] for key in ("influent", "temperatures", "limits")})
    assert len(brief.processes) == 11
    for process in brief.processes:
        model = Variant(brief, process, primary=True, filtered=process.settles).model
        assert model.solve(model.specification).values["effluent.NH4"] < 3, process.key


def sewage(influent, lab):
    return {key: x for key, x in influent.items() if key != "temperature"} | in_mg(lab)


# The source's volume and SRT, the effluent that it gives, and the sewage.
HAND_DESIGNS = {
    "Ekama": (8473, 15, 0.91, 7.4, "16 degC", sewage(EKAMA, EKAMA_LAB)),
    "Metcalf": (15586, 24.4, 0.5, 9, "12 degC", sewage(METCALF, METCALF_LAB) | {"alkalinity": "140 mg/L as CaCO3"}),
}
MLSS = {"Ekama": 4500, "Metcalf": 3000}


@pytest.mark.parametrize("source", HAND_DESIGNS)
def test_an_mle_makes_sludge_as_the_hand_designs_do(source):
    volume, srt, ammonium, nitrogen, temperature, influent = HAND_DESIGNS[source]
    limits = {"NH4": f"{ammonium} mg/L", "TN": f"{nitrogen} mg/L"}
    brief = BRIEF | {"influent": influent, "temperatures": [temperature], "limits": limits}
    design = flocsheet.design(brief, workers=1)
    option, season = design.options[0], design._run.proposals[0].seasons[0]
    made = option["values"]["plant.volume"] * season["plant.MLSS"].value / option["conditions"][0]["WAS.SRT"]
    assert made == pytest.approx(volume * MLSS[source] / srt, rel=0.25)
