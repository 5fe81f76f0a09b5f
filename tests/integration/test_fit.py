from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from monod import PAPER, monod
from scipy import stats
from scipy.optimize import curve_fit

import flocsheet

EXAMPLES = Path(__file__).parents[2] / "examples"
TRUTH = {"monod.Y": 0.3, "monod.Kd": 0.15, "monod.Km": 0.55, "monod.Ks": 1500.0}
HRT = np.array([4.0, 5, 6, 8, 10, 14, 20, 30])
FOUR = [word for path in TRUTH for word in ("--fit", path)]


@pytest.fixture(scope="module")
def digester():
    return flocsheet.load("digester")


def runs(noise=0.0, seed=0, hrt=HRT, truth=TRUTH, proportional=True):
    exact = np.column_stack(monod(hrt, constants=truth))
    scatter = noise * np.random.default_rng(seed).standard_normal(exact.shape)
    measured = exact + scatter * (exact if proportional else exact.mean(axis=0))
    return pd.DataFrame(np.c_[hrt, measured], columns=["digester.hrt [d]", "effluent.S [g/m3]", "effluent.X [g/m3]"])


def covers(fit, truth):
    table = fit.parameters
    return [table.loc[path, "low"] <= value <= table.loc[path, "high"] for path, value in truth.items()]


@pytest.mark.parametrize(
    "start",
    [{}, {"monod.Km": 0.2}, {"monod.Kd": 2.0, "monod.Y": 0.05}, {"monod.Km": 5, "monod.Ks": 50, "monod.Kd": 0}],
    ids=["three rows washed out", "all washed out", "no growth at all", "far too lively"],
)
def test_exact_runs_give_the_four_constants_from_any_start(digester, start):
    fit = digester.fit(runs(), list(TRUTH), changes=start)
    assert fit.values == pytest.approx(TRUTH, rel=1e-5)
    assert fit.confounded == []


def test_runs_that_did_wash_out(digester):
    fit = digester.fit(runs(hrt=np.append(2.0, HRT)), list(TRUTH))
    assert fit.values == pytest.approx(TRUTH, rel=1e-5)
    assert any("row(s) 1: washout" in warning for warning in fit.warnings), fit.warnings


def test_estimates_and_errors_agree_with_curve_fit_on_the_closed_form(digester):
    data = runs(0.03)
    fit = digester.fit(data, list(TRUTH), errors={"effluent.S": "0.05 kg/m3", "effluent.X": 30})
    found, covariance = curve_fit(
        lambda hrt, *constants: np.concatenate(monod(hrt, constants=dict(enumerate(constants)))),
        HRT,
        data.iloc[:, 1:].to_numpy().T.ravel(),
        list(TRUTH.values()),
        sigma=np.repeat([50.0, 30.0], 8),
        absolute_sigma=True,
    )
    errors = np.sqrt(np.diag(covariance))
    assert list(fit.values.values()) == pytest.approx(found, rel=1e-4)
    assert list(fit.parameters["standard_error"]) == pytest.approx(errors, rel=1e-3)
    assert list(fit.parameters["low"]) == pytest.approx(found - 1.96 * errors, rel=1e-3)
    assert fit.correlations.to_numpy() == pytest.approx(covariance / np.outer(errors, errors), abs=1e-3)


def test_replicates_give_students_interval(digester):
    # At one HRT the biomass is in proportion to Y, so this is the mean of five numbers.
    yields = np.array([0.23, 0.25, 0.24, 0.27, 0.22])
    data = pd.DataFrame({"effluent.X [g/m3]": yields * monod(10.0)[1] / PAPER["monod.Y"]})
    row = digester.fit(data, "monod.Y").parameters.loc["monod.Y"]
    low, _ = stats.t.interval(0.95, 4, yields.mean(), stats.sem(yields))
    assert list(row[["value", "standard_error", "low"]]) == pytest.approx([yields.mean(), stats.sem(yields), low], 1e-5)


@pytest.mark.parametrize(
    "repeats, proportional",
    [(15, True), pytest.param(200, True, marks=pytest.mark.slow), pytest.param(200, False, marks=pytest.mark.slow)],
)
def test_the_digesters_intervals_cover_the_truth(digester, repeats, proportional):
    near = {path: 1.05 * value for path, value in TRUTH.items()}
    data = (runs(0.03, seed, proportional=proportional) for seed in range(repeats))
    hits = np.sum([covers(digester.fit(each, list(TRUTH), changes=near), TRUTH) for each in data], axis=0)
    print("coverage", hits / repeats)
    least, most = stats.binom.interval(0.998, repeats, 0.95)
    assert least <= hits.min() <= hits.max() <= most


def nitrification(bsm1, varied, values):
    truth = {"asm1.mu_A": 0.6}
    table = bsm1.sweep({varied: values}, changes=truth, record=["effluent.S_NH", "effluent.S_NO"]).table
    return table.drop(columns="status").iloc[:, :3].reset_index(drop=True)


def noisy(table, seed):
    table = table.copy()
    table.iloc[:, 1:] *= 1 + 0.03 * np.random.default_rng(seed).standard_normal((len(table), 2))
    return table


def test_mu_a_from_a_start_without_nitrifiers(bsm1):
    data = noisy(nitrification(bsm1, "waste_sludge.flow", [250, 400, 550, 650]), 0)
    fit = bsm1.fit(data, "asm1.mu_A", changes={"asm1.mu_A": "0.15 1/d"})
    assert fit.value("asm1.mu_A", "1/h") == pytest.approx(0.6 / 24, rel=0.02)
    assert fit.warnings == []
    both = bsm1.fit(data, ["asm1.mu_A", "asm1.b_A"])
    assert (both.confounded, covers(both, {"asm1.mu_A": 0.6, "asm1.b_A": 0.05})) == ([], [True, True])


@pytest.mark.slow
def test_the_interval_of_mu_a_covers_the_truth(bsm1):
    exact = nitrification(bsm1, "waste_sludge.flow", [250, 350, 450, 550, 650])
    fits = (bsm1.fit(noisy(exact, seed), "asm1.mu_A", changes={"asm1.mu_A": 0.58}) for seed in range(200))
    hits = sum(covers(fit, {"asm1.mu_A": 0.6})[0] for fit in fits)
    print("coverage", hits / 200)
    least, most = stats.binom.interval(0.998, 200, 0.95)
    assert least <= hits <= most


@pytest.mark.parametrize("rows, noise", [(4, True), (4, False), (1, False)])
def test_one_sludge_age_confounds_growth_and_decay(bsm1, rows, noise):
    data = nitrification(bsm1, "influent.S_NH", [24, 28, 32, 36][:rows])
    data = noisy(data, 0) if noise else data.iloc[:, :2]
    fit = bsm1.fit(data, ["asm1.mu_A", "asm1.b_A"])
    assert fit.confounded == [("asm1.mu_A", "asm1.b_A")]
    assert fit.warnings[0].startswith("asm1.mu_A and asm1.b_A are confounded")


def test_constants_that_the_data_cannot_fix_are_named(digester):
    # With one HRT, X gives Y once S is known, and S gives one number for Km and Ks. Y has no effect on S.
    data = runs(0.02, hrt=np.full(6, 10.0), truth=PAPER)
    fit = digester.fit(data, ["monod.Y", "monod.Km", "monod.Ks"])
    assert fit.confounded == [("monod.Km", "monod.Ks")]
    assert list(np.isfinite(fit.parameters["standard_error"])) == [True, False, False]
    assert "monod.Y is not identifiable" in digester.fit(data.iloc[:, :2], ["monod.Y", "monod.Km"]).warnings[0]
    with pytest.raises(flocsheet.SolveError, match="nothing was fitted"):
        digester.fit(data.iloc[:, :2], "monod.Y")


def test_a_bound_that_holds_a_constant_back_is_named(digester):
    fit = digester.fit(runs(0.01), dict.fromkeys(TRUTH) | {"monod.Ks": "0.1:1.2 kg/m3"})
    assert fit.values["monod.Ks"] == pytest.approx(1200, rel=1e-4)
    assert any("monod.Ks stopped at the end of its range" in warning for warning in fit.warnings)


def test_a_misfit_is_named(digester):
    data = runs(0.03)
    assert any(
        "times its stated error" in w for w in digester.fit(data, TRUTH.keys(), errors={"effluent.X": "0.1 %"}).warnings
    )
    data["effluent.S [g/m3]"] = data["effluent.S [g/m3]"].to_numpy()[::-1]
    assert any("effluent.S is poor" in warning for warning in digester.fit(data, "monod.Km").warnings)


def test_a_settable_result_is_an_input_unless_said_to_be_measured(bsm1):
    oxygen = bsm1.solve({"tank5.kla": 120}).value("tank5.DO")
    data = pd.DataFrame({"tank5.DO [g/m3]": [oxygen]})
    assert bsm1.fit(data, "tank5.kla", measured=["tank5.DO"]).values == pytest.approx({"tank5.kla": 120})
    with pytest.raises(flocsheet.InputError, match="--measured"):
        bsm1.fit(data, "tank5.kla")


def test_the_command_skips_missing_cells_converts_units_and_saves(cli, tmp_path):
    data = runs()
    data.insert(0, "digester.hrt [h]", 24 * data.pop("digester.hrt [d]"))
    data.insert(0, "date", pd.date_range("2024-01-15", periods=8, freq="30D"))
    data.loc[1, "effluent.X [g/m3]"] = data.loc[2, "digester.hrt [h]"] = np.nan
    data.assign(notes="fine").to_csv("runs.csv", index=False)
    done = cli("fit", "digester", "runs.csv", *FOUR, "--save", "new.yaml", "--plot", "fit.png", "--json")
    assert done.json["values"] == pytest.approx(TRUTH, rel=1e-5)
    assert done.json["units"]["monod.Ks"] == "g/m3"
    assert [each["count"] for each in done.json["agreement"].values()] == [7, 6]
    assert any("input is missing: row(s) 4" in warning for warning in done.json["warnings"])
    assert flocsheet.load("new.yaml").solve().value("effluent.X") == pytest.approx(
        monod(10.0, constants=TRUTH)[1], 1e-5
    )
    assert "# The paper's feed" in (tmp_path / "new.yaml").read_text("utf-8")
    assert (tmp_path / "fit.png").stat().st_size
    assert "under a new name" in cli("fit", "new.yaml", "runs.csv", *FOUR, "--save", "new.yaml").err
    assert "Correlations" in cli("fit", "digester", "runs.csv", *FOUR, "--save", "new.yaml").out


def test_the_plant_files_section_still_works_when_saved_elsewhere(tmp_path):
    fit = flocsheet.load(EXAMPLES / "digester_fit.yaml").fit()
    assert all(covers(fit, TRUTH))
    fit.save(tmp_path / "calibrated.yaml")
    again = flocsheet.load(tmp_path / "calibrated.yaml").fit()
    assert again.parameters["start"].to_dict() == pytest.approx(fit.values)
    points = fit.plot().axes[0].lines[0]
    assert points.get_xdata() == pytest.approx(monod(np.tile(HRT, 2), np.repeat([1e4, 2e4], 8), fit.values)[0])
    assert list(points.get_ydata()) == list(pd.read_csv(EXAMPLES / "digester_runs.csv")["effluent.S [g/m3]"])


@pytest.mark.parametrize(
    "text, arguments, words",
    [
        ("digester.hrt [d],effluent.S [g/m3]\n10,4000\n", "", "nothing to fit"),
        ("digester.hrt [d],effluent.S [g/m3]\n10,4000\n", "--fit monod.Kmax", "Did you mean monod.Km"),
        ("digester.hrt [d],effluent.S [g/m3]\n10,4000\n", "--fit effluent.X", "is a result"),
        ("digester.hrt [d],effluent.S [g/m3]\n10,4000\n", "--fit digester.hrt", "is to be fitted"),
        ("digester.hrt [d],effluent.S [g/m3]\n10,4000\n", "--fit monod.Km=2:1", "from low to high"),
        ("digester.hrt [d],effluent.S [g/m3]\n10,4000\n", "--fit monod.Km=2", "--set"),
        ("digester.hrt [d],effluent.S [g/m3]\n10,4000\n", "--fit monod.Km --error effluent.S=0", "above zero"),
        ("digester.hrt [d],effluent.S [g/m3]\n10,4000\n", "--fit monod.Km --set digester.hrt=9", "both set and"),
        ("digester.hrt [d],effluent.S [g/m3]\n10,4000\n", "--fit monod.Km --save mine.yaml", "left as it is"),
        ("digestr.hrt [d],effluent.S [g/m3]\n10,4000\n", "--fit monod.Km", "Did you mean digester.hrt"),
        ("digester.hrt [kg],effluent.S [g/m3]\n10,4000\n", "--fit monod.Km", "expected a unit like d"),
        ("digester.hrt [d],effluent.S [g/m3]\n10,4000\n-3,200\n", "--fit monod.Km", "line 3: digester.hrt must be"),
        ("digester.hrt [d],influent.S [g/m3]\n10,4000\n", "--fit monod.Km", "no column of measured results"),
        ("t [d],effluent.S [g/m3]\n-1,4000\n1,4000\n", "--fit monod.Km", "line 2: this time is before day 0"),
    ],
)
def test_bad_input(cli, tmp_path, text, arguments, words):
    (tmp_path / "runs.csv").write_text(text)
    (tmp_path / "mine.yaml").write_text("mine")
    done = cli("fit", "digester", "runs.csv", *arguments.split())
    assert (done.status, words in done.err) == (2, True), done.err
    assert (tmp_path / "mine.yaml").read_text() == "mine"


def test_the_report_warns_of_a_failure_that_only_the_plant_files_own_flow_brings(bsm1, tmp_path):
    flows, settling = (12000, 13000, 14000), {"settler.SVI": 100, "settler.peak_factor": 3.1}
    ammonium = [bsm1.solve({"influent.flow": flow}).value("effluent.S_NH") for flow in flows]
    data = pd.DataFrame({"influent.flow [m3/d]": flows, "effluent.S_NH [g/m3]": ammonium})
    fit = bsm1.fit(data, ["asm1.mu_A"], changes=settling)
    assert "clarifier_overload" not in {each.kind for each in fit.warnings}
    fit.report(tmp_path / "fit.html")
    page = (tmp_path / "fit.html").read_text("utf-8")
    assert 'class="verdict doubted"' in page and "settler fails at peak flow" in page


def test_a_row_that_cannot_be_solved_is_named(bsm1):
    data = pd.DataFrame({"waste_sludge.flow [m3/d]": [385, 30000], "effluent.S_NH [g/m3]": [1.7, 30]})
    with pytest.raises(flocsheet.FlocsheetError, match="row 2: settler: its underflow"):
        bsm1.fit(data, "asm1.mu_A")
