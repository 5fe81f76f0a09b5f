"""What the workbench asks of the studies, without a browser: forms, results applied, and a lab sheet's doubts."""

import pytest
from plants import FROZEN, ROOT

import flocsheet
from flocsheet._core import parse_document
from flocsheet._engine import PlantModel
from flocsheet._studies import STUDIES, forms, options_of, run_study
from flocsheet._studies.applying import applied, offers
from flocsheet._studies.design import starting
from flocsheet._studies.influent.review import review, settled
from flocsheet._tables import TableOptions, taking
from flowsheets._library import PROCESSES

FILE = FROZEN / "plant_format1.yaml"
TEXT = FILE.read_text()


def model_of(text):
    return PlantModel(parse_document(text, str(FILE)), FROZEN)


@pytest.fixture(scope="module")
def model():
    return model_of(TEXT)


def row(model, study, name, path, value, **cells):
    return forms.new_row(forms.questions(study)[name], path, forms.paths_to_pick(model)[path], value) | cells


def after(model, study, entered, which=0, system="si"):
    """The answer to a form; and the text and the steady state of the plant that it is applied to."""
    arguments = forms.arguments(study, entered, forms.paths_to_pick(model))
    answer = run_study(study, model, arguments)
    text = applied(offers(study, model, arguments, answer)[which], model, TEXT, FILE, system)
    return answer, text, run_study("solve", model_of(text), {})


@pytest.mark.parametrize("study", [each for each in STUDIES if each not in ("design", "influent")])
def test_a_form_has_every_option_but_a_cluster_and_no_path_to_type(study):
    asked = forms.questions(study)
    flagged = {name for name, key in options_of(study).declared().items() if key.flag}
    assert flagged - set(asked) <= {"scheduler", "overwrite"} and "scheduler" not in asked
    assert [name for name, each in asked.items() if "PATH" in each.takes and each.kind == "text"] == []


def test_a_size_for_a_target_is_applied_in_us_units_with_the_comments_kept(model):
    entered = {"changes": [row(model, "solve", "changes", "plant.MLSS", 2500)], "free": ["aeration.volume"]}
    _, text, result = after(model, "solve", entered, system="us")
    assert result.value("plant.MLSS") == pytest.approx(2500, rel=1e-4)
    assert "Mgal" in text and text.count("#") == TEXT.count("#")


def test_an_applied_optimum_still_meets_the_limit_that_binds_it(model):
    entered = {"minimise": "plant.energy", "plant_limits": True, "starts": 1}
    entered["vary"] = [row(model, "optimise", "vary", "aeration.DO", 2, low=0.2)]
    optimum, _, result = after(model, "optimise", entered)
    assert optimum.limits["binding"].any() and result.limits["met"].all()
    assert result.value("plant.energy") == pytest.approx(optimum.objective, rel=1e-4)


def test_a_point_of_a_sweep_is_applied_with_its_tie(model):
    entered = {"vary": [row(model, "sweep", "vary", "anoxic.volume", 2000, steps=3)]}
    entered["ties"] = [row(model, "sweep", "ties", "clarifier.area", 0, factor=300, other="clarifier.depth")]
    _, _, result = after(model, "sweep", entered, which=2)
    assert result.value("anoxic.volume") == 3000
    assert result.value("clarifier.area") == pytest.approx(300 * result.value("clarifier.depth"))


def test_a_fitted_value_is_applied(model, tmp_path):
    made = run_study("solve", model, {"changes": {"asm1.mu_A": 0.6}}).value("effluent.S_NH")
    (tmp_path / "runs.csv").write_text(f"effluent.S_NH [g/m3]\n{made * 0.999}\n{made * 1.001}\n")
    entered = {"data": tmp_path / "runs.csv", "parameters": [row(model, "fit", "parameters", "asm1.mu_A", 0.5)]}
    assert after(model, "fit", entered)[2].value("asm1.mu_A") == pytest.approx(0.6, rel=1e-3)


def test_rows_are_joined_as_the_options_take_them(model):
    paths = forms.paths_to_pick(model)
    steps = [row(model, "simulate", "schedules", "aeration.DO", x, time=t) for x, t in ((1, "1 d"), (3, "2 d"))]
    assert forms.arguments("simulate", {"schedules": steps, "days": ""}, paths) == {
        "schedules": {"aeration.DO": "1 g/m3 at 1 d; 3 g/m3 at 2 d"}
    }
    entered = {"vary": [row(model, "sweep", "vary", "anoxic.volume", 2000)], "samples": 20.0}
    assert forms.arguments("sweep", entered, paths) == {"vary": {"anoxic.volume": "1000 m3:3000 m3"}, "samples": "20"}
    with pytest.raises(flocsheet.InputError, match="anoxic.volume: fill in low"):
        forms.arguments("sweep", {"vary": [row(model, "sweep", "vary", "anoxic.volume", None)]}, paths)


def test_a_message_names_the_forms_fields_and_not_the_commands_flags(model):
    with pytest.raises(flocsheet.InputError, match="--samples") as caught:
        run_study("sweep", model, {"vary": {"anoxic.volume": "1000 m3:3000 m3"}, "method": "lhs"})
    assert forms.reworded("sweep", str(caught.value)).endswith("needs a number of samples (“Samples”).")
    assert forms.reworded("solve", "a--set (--free on the command line) --x") == "a--set (“Inputs to find”) --x"


def test_the_form_overrules_an_answer_that_was_clicked(model):
    clicked = TableOptions(dates="dmy", decimal="comma", columns={"Q": "[MGD]", "T": "ignore"})
    given = {"dates": "mdy", "columns": {"Q": "[m3/h]"}}
    read = (
        options_of("simulate")
        .read(model, given | {"days": 1} | {"table": forms.not_entered(clicked, given)})
        .table_options()
    )
    assert read == TableOptions(dates="mdy", decimal="comma", columns={"Q": "[m3/h]", "T": "ignore"})


def test_a_temperature_that_looks_like_the_weathers_is_taken_with_a_click(tmp_path):
    (file := tmp_path / "lab.csv").write_text("Q [m3/d],COD,Temp [degC],Humidity [%]\n900,400,12,0\n900,500,14,3\n")
    (remedy,) = (each.remedies["It is the sewage's"] for each in review(file, TableOptions()).remarks if each.remedies)
    assert review(file, remedy).lab.value("influent.temperature") == pytest.approx(13)


def test_each_doubt_of_a_lab_sheet_is_settled_by_one_of_its_remedies(tmp_path):
    lines = ["Date;Point;Q;COD;COD", "03/04/21;Inlet;1;1,200;5", "03/04/21;Final;1;40;5", "04/05/21;Inlet;3;1,600;5"]
    (file := tmp_path / "lab.csv").write_text("\n".join(lines))
    clicks, options = (
        {"Day first", "It is in ML/d", "Keep 'Inlet COD#1'", "Decimal comma"},
        TableOptions(),
    )
    while (found := review(file, options)).lab is None:
        assert "--" not in found.remarks[0].text
        (click,) = clicks & set(found.remarks[0].remedies)
        clicks, options = clicks - {click}, settled(options, found.remarks[0].remedies[click])
    assert not clicks
    assert (found.lab.value("influent.flow"), found.lab.value("influent.COD")) == pytest.approx((2000, 1.5))
    assert [each[:3] for each in found.columns[:2]] == [("Inlet Q", "flow", "ML/d"), ("Inlet COD", "COD", "mg/L")]


def test_a_column_is_taken_for_something_else_and_keeps_that_with_another_unit():
    options = settled(TableOptions(), taking("Influent SS", "influent VSS"))
    options = settled(options, taking("Influent SS", "[g/m3]"))
    assert ("Influent SS", "VSS", "g/m3") in [x[:3] for x in review(ROOT / "examples/lab_sheet.csv", options).columns]


def test_an_optimum_is_applied_with_its_scenarios_conditions(model):
    seasons = [row(model, "optimise", "scenarios", "influent.temperature", x, scenario=f"at{x}") for x in (13, 20)]
    entered = {"minimise": "plant.energy", "plant_limits": True, "starts": 1, "scenarios": seasons}
    entered["adjust"] = [row(model, "optimise", "adjust", "aeration.DO", 2, low=0.2)]
    optimum, _, result = after(model, "optimise", entered, which=1)
    assert result.value("influent.temperature") == pytest.approx(20)
    assert result.value("plant.energy") == pytest.approx(optimum.value("plant.energy", scenario="at20"), rel=1e-4)


@pytest.mark.parametrize(
    "process", [pytest.param(x, marks=[pytest.mark.slow] * (x != "mle")) for x in PROCESSES.names()]
)
def test_a_template_opens_as_a_plant_for_the_sheets_sewage(process):
    sheet = ROOT / "examples" / "lab_sheet.csv"
    lab = review(sheet, TableOptions()).lab
    entered = starting.typical() | {"influent": starting.means(lab) | {"COD": 500.0}}
    text = starting.starting_plant(process, {"brief": starting.content(entered, "raw", sheet, lab)})
    result = run_study("solve", model_of(text), {})
    assert result.value("influent.flow") == pytest.approx(lab.value("influent.flow"), rel=1e-4)
    assert "COD: 500 mg/L" in text and list(result.limits["limit"]) == [1, 10]


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        (b"1,2,3\n4,5,6\n", {}, "has no row of headings. Add one."),
        (b"COD [mg/L]\n400\n\xff\n", {"encoding": "utf-8"}, "Save it as UTF-8."),
        (b"Site,COD [mg/L]\nA,400\n", {"where": ["Site=B"]}, "lacks. It has 'A'."),
    ],
)
def test_a_refusal_on_the_page_names_no_flag(tmp_path, content, options, words):
    (file := tmp_path / "sheet.csv").write_bytes(content)
    (remark,) = review(file, TableOptions(**options)).remarks
    assert remark.stops and remark.text.endswith(words) and "--" not in remark.text


def test_a_form_starts_with_nothing_that_the_plant_would_refuse():
    film = model_of("format: 1\nextends: biofilm\n")  # with neither limits nor an influent
    vary = [row(film, "optimise", "vary", "bulk.DO", 6)]
    filled = {"optimise": {"minimise": "film.flux.NH4", "vary": vary, "starts": 1}, "simulate": {"days": "0.01"}}
    for study, entered in filled.items():
        arguments = forms.arguments(study, forms.suggested(study, film) | entered, forms.paths_to_pick(film))
        assert run_study(study, film, arguments).status in ("solved", "optimal")


def test_a_simulations_form_starts_with_the_limited_results():
    suggested = forms.suggested("simulate", model_of("format: 1\nextends: bsm1\n"))
    assert suggested["pattern"] and suggested["record"][0] == "effluent.flow"
    assert set(suggested["record"][1:]) == {f"effluent.{key}" for key in ("TN", "COD", "S_NH", "TSS", "BOD5")}
