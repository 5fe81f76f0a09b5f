"""The report, the spreadsheets and US units, for a steady state."""

import csv
import json
import os
import re
import shutil
import subprocess
from html import unescape
from pathlib import Path

import pandas as pd
import pytest
from pages import Page, cells, sheets
from plants import ROOT

import flocsheet
from flocsheet._core import conversion
from flocsheet._core.systems import US_UNITS, US_UNITS_BY_KIND
from flocsheet._output import spreadsheet
from flocsheet._output.parts import Table

BUILT_IN = sorted(path.stem for path in (ROOT / "flowsheets/plants").glob("*.yaml"))
QUICK = ("digester", "media")
GALLON, POUND, FOOT = 3.785411784e-3, 0.45359237, 0.3048
MARKUP = '</title></style></svg><script>document.title="ran"</script><img src=x onerror=alert(1)> {{ 7*7 }} $x^$ &amp;'
FORMULA = '=HYPERLINK("#A1","x")'


@pytest.fixture(scope="module")
def files(bsm1, tmp_path_factory):
    folder, result = tmp_path_factory.mktemp("bsm1"), bsm1.solve()
    result.report(folder / "si.html")
    for units in ("si", "us"):
        result.save(folder / f"{units}.xlsx", units=units)
    return folder


@pytest.fixture(scope="module")
def page(files):
    return Page(files / "si.html")


def digester(**sections):
    return flocsheet.load({"format": 1, "extends": "digester", **sections})


def test_the_verdict_gives_the_benchmarks_effluent_against_its_limits(page):
    assert "All 5 limits are met at steady state" in page.text
    assert page.row("", "effluent.S_NH")[2:] == ["1.733", "4", "g/m³", "43.3", "met"]


def test_a_broken_limit_and_a_washout_head_the_page(tmp_path):
    digester(limits={"effluent.S": "2 g/L", "effluent.X": "2 g/L"}).solve({"digester.hrt": "2 d"}).report(
        tmp_path / "a.html"
    )
    page = Page(tmp_path / "a.html")
    assert page.row("", "effluent.S")[2:] == ["10,000", "2,000", "g/m³", "500.0", "EXCEEDED"]
    assert page.text.index("1 of 2 limits is exceeded") < page.text.index("Washout of") < page.text.index("Q 0.5")


def test_limits_met_by_a_plant_whose_clarifier_fails_are_in_doubt(bsm1, page, tmp_path):
    result = bsm1.solve({"settler.SVI": "250 mL/g", "settler.peak_factor": 4})
    assert {each.kind for each in result.warnings} == {"clarifier_overload"}
    result.report(tmp_path / "a.html")
    assert (
        "limits are met at steady state, but a warning says that the plant may fail" in Page(tmp_path / "a.html").text
    )
    assert 'class="verdict doubted"' in (tmp_path / "a.html").read_text("utf-8") and "may fail" not in page.text


def test_the_page_needs_nothing_else(page):
    links = [value for _, own in page.tags for key, value in own.items() if key in ("src", "href")]
    assert sum(link.startswith("data:image/") for link in links) == 2
    places = {f"#{own['id']}" for _, own in page.tags if "id" in own}
    assert [link for link in links if not link.startswith("data:") and link not in places] == []
    assert not re.search(r"url\(|@import", page.text)
    assert "script" not in dict(page.tags)


def test_inputs_assumptions_sources_and_the_version_are_on_the_page(page):
    assert page.row("Given", "tank3 to tank5", "volume")[2:4] == ["1,333", "m³"]
    assert page.row("Left at their defaults", "v0_max")[2:4] == ["250", "m/d"]
    assert page.row("Kinetic constants", "mu_A")[2:4] == ["0.5", "1/d"]
    for text in ("Henze, Grady, Gujer", "TEIE-7229", f"flocsheet {flocsheet.__version__}", "barely seeded"):
        assert text in page.text


def test_the_workbook_has_every_input_once(bsm1, files):
    book, paths = sheets(files / "si.xlsx"), bsm1.paths
    listed = pd.concat([book[title]["value"] for title in ("Given", "Left at their defaults", "Kinetic constants")])
    assert listed.index.is_unique
    assert listed.to_dict() == pytest.approx(paths.loc[paths["kind"] == "input", "value"].to_dict())
    assert book["All values"]["value"].to_dict() == pytest.approx(bsm1.solve().values)
    assert book["Streams"].loc["tank5", "X_BA [g/m3]"] == pytest.approx(149.797, rel=1e-4)


def test_cod_is_balanced_as_a_laboratory_measures_it(bsm1, files):
    loads = sheets(files / "si.xlsx")["Loads"].set_index("route", append=True)["load"]
    assert loads["COD", "effluent"] == pytest.approx(18061 * 47.55 / 1000, rel=1e-3)
    # From the other side: the oxygen used and the nitrate reduced, less the oxygen that made the nitrate.
    value, nitrogen_gas = bsm1.solve().value, loads["Nitrogen", "nitrogen gas"]
    nitrate = (18061 * value("effluent.S_NO") + 385 * value("sludge.S_NO")) / 1000
    accepted = value("plant.oxygen_demand") + 2.86 * nitrogen_gas - 4.57 * (nitrogen_gas + nitrate)
    assert loads["COD", "oxidised"] == pytest.approx(accepted, rel=1e-6)


@pytest.mark.parametrize(
    ("path", "unit", "expected"),
    [
        ("influent.flow", "MGD", 18446 / GALLON / 1e6),
        ("influent.temperature", "degF", 59),
        ("influent.S_NH", "mg/L", 31.56),
        ("influent.S_ALK", "mg/L as CaCO3", 350),
        ("tank1.volume", "Mgal", 1000 / GALLON / 1e6),
        ("settler.area", "ft2", 1500 / FOOT**2),
        ("settler.overflow_rate", "gal/(ft2 d)", 18061 / GALLON / (1500 / FOOT**2)),
        ("plant.balance.COD.influent", "lb/d", 18446 * 381.19 / 1000 / POUND),
        ("tank5.kla", "1/d", 84),
    ],
)
def test_us_units(files, path, unit, expected):
    row = sheets(files / "us.xlsx")["All values"].loc[path]
    assert (row["value"], row["unit"]) == (pytest.approx(expected), unit)


def test_no_table_in_us_units_is_left_metric(files):
    texts = [str(cell.value) for cell in cells(files / "us.xlsx")]
    assert [text for text in texts if text in US_UNITS or re.search(r"\[(m|m2|m3|.*m3.*|kg/d|degC)\]$", text)] == []


def test_each_us_unit_can_be_typed_back():
    for usual, shown in [*US_UNITS.items(), *((usual, shown) for (usual, _), shown in US_UNITS_BY_KIND.items())]:
        assert conversion(usual, shown)[0] * conversion(shown, usual)[0] == pytest.approx(1)


def test_us_units_reach_the_terminal_and_the_files_but_not_json(cli):
    arguments = ("solve", "digester", "--set", "digester.volume=10 Mgal", "--units", "US")
    done = cli(*arguments, "--out", "a.csv", "--report", "a.html")
    assert re.search(r"effluent\.flow +1\.000 +MGD", done.out)
    assert pd.read_csv("a.csv")["effluent.flow [MGD]"].tolist() == pytest.approx([1])
    assert "Q 1 MGD" in Page(Path("a.html")).text
    answer = cli(*arguments, "--json", "--out", "a.xlsx").json
    assert (answer["values"]["effluent.flow"], answer["units"]["effluent.flow"]) == (pytest.approx(3785.41178), "m3/d")


@pytest.mark.parametrize("command", ["solve", "optimise", "sensitivity", "sweep", "fit", "simulate", "influent"])
@pytest.mark.parametrize(
    ("option", "value", "message"),
    [
        ("--report", "a.pdf", "must end in .html"),
        ("--report", "nowhere/a.html", "its folder exists"),
        ("--out", "a.xls", ".xlsx or .csv"),
        ("--out", "folder.xlsx", "it is a folder"),
        ("--out", "a" * 300 + ".csv", "cannot be written"),
        ("--units", "imperial", "system of units"),
    ],
    ids=["suffix", "no folder", "old excel", "folder", "too long", "units"],
)
def test_a_bad_option_is_refused_before_the_plant_is_even_read(cli, tmp_path, command, option, value, message):
    (tmp_path / "folder.xlsx").mkdir()
    done = cli(command, "missing.yaml", option, value)
    assert done.status == 2
    assert message in done.err
    assert os.listdir() == ["folder.xlsx"]


@pytest.fixture(scope="module")
def awkward(tmp_path_factory):
    folder = tmp_path_factory.mktemp("awkward")
    result = digester(name=MARKUP, description=FORMULA, references=[MARKUP, "+1 下水道", "@SUM(A1)"]).solve()
    result.report(folder / "a.html")
    result.save(folder / "a.xlsx")
    return folder, result


def test_names_stay_text_on_the_page_and_in_a_notebook(awkward):
    folder, result = awkward
    for source in (folder / "a.html", result._repr_html_(), digester(name=MARKUP)._repr_html_()):
        page = Page(source)
        assert MARKUP in page.text
        assert not {"script", "img"} & dict(page.tags).keys()
        assert "svg" in dict(page.tags) and page.tables


def test_names_stay_text_in_a_workbook(awkward):
    found = cells(awkward[0] / "a.xlsx")
    assert {FORMULA, MARKUP, "+1 下水道", "@SUM(A1)"} <= {cell.value for cell in found}
    assert {cell.data_type for cell in found} <= {"s", "n", "inlineStr"}


def test_text_in_a_csv_file_cannot_start_a_formula(tmp_path):
    texts = [FORMULA, "+1", "-1+1", "@A1", " =1", "\t1", "-", "下水道"]
    frame = pd.DataFrame({"=name": texts, "number": -1.5}, index=pd.Index(texts, name="@index"))
    spreadsheet.write_csv(frame, tmp_path / "a.csv")
    header, *rows = csv.reader((tmp_path / "a.csv").read_text("utf-8-sig").splitlines())
    assert header == ["'@index", "'=name", "number"]
    assert rows == [[text, text, "-1.5"] for text in [*(f"'{text}" for text in texts[:6]), *texts[6:]]]


def test_a_workbook_takes_any_title_and_any_size(tmp_path, monkeypatch):
    monkeypatch.setattr(spreadsheet, "_ROWS", 2)
    monkeypatch.setattr(spreadsheet, "_COLUMNS", 3)
    frame = pd.DataFrame({"a": [1, 2, 3], "b": ["x\x07", "", "z"], "c": [0.5, float("inf"), 2.5], "d": [4, 5, 6]})
    spreadsheet.write_workbook([Table("Indices of [a]/b: " + "long " * 9, frame)], tmp_path / "a.xlsx")
    book = sheets(tmp_path / "a.xlsx")
    assert [(part.index.tolist(), list(part)) for part in book.values()] == [
        (rows, columns) for rows in ([1, 2], [3]) for columns in (["b", "c"], ["d"])
    ]
    assert max(map(len, book)) <= 31


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[] if name in QUICK else pytest.mark.slow) for name in BUILT_IN]
)
def test_every_built_in_plant_has_a_whole_report(cli, name):
    assert cli("solve", name, "--report", "a.html", "--out", "a.xlsx", "--units", "us").status == 0
    page, book = Page(Path("a.html")), sheets("a.xlsx")
    assert not re.search(r"\b(nan|None|inf)\b", page.text)
    assert [row[0] for row in page.tables["Units"][1:]] == list(book["Units"].index)
    assert sum(own.get("class") == "unit" for tag, own in page.tags if tag == "g") == len(book["Units"])
    for _, own in book["Loads"].groupby(level=0) if "Loads" in book else ():
        assert own.groupby("way")["of what enters [%]"].sum().tolist() == pytest.approx([100, 100], abs=0.01)


def test_the_profile_does_not_join_parallel_lines():
    layout = flocsheet.Layout("two lines").kinetics("monod").unit("influent", "influent", flow="2 m3/d", to="a1")
    for name, to in (("a1", "a2"), ("a2", "effluent"), ("b1", "effluent")):
        layout.unit(name, "digester", volume="10 m3", to=to)
    layout.unit("effluent", "outfall").stream("side", "influent", "b1", fraction=0.5)
    (make,) = next(each for each in flocsheet.load(layout).solve()._document().results() if each.figures).figures
    assert make("si").axes[0].lines[0].get_xdata() == pytest.approx([1, 2, float("nan"), 3], nan_ok=True)


def test_a_film_has_its_profile_and_its_nitrogen_balance(tmp_path):
    result = flocsheet.load("biofilm").solve()
    result.save(tmp_path / "a.xlsx")
    film = sheets(tmp_path / "a.xlsx")["Film of film"]
    assert film["depth [mm]"].iloc[[0, -1]].tolist() == pytest.approx([0, 0.5])
    taken = (result.value("film.flux.NH4") + result.value("film.flux.NOx")) / 1000
    assert sheets(tmp_path / "a.xlsx")["Loads"].set_index("way").loc["in", "load"] == pytest.approx(taken)
    assert film["COD [g/m3]"].iloc[-1] == pytest.approx(result.value("film.support.COD"))


@pytest.mark.slow
def test_a_train_of_500_tanks_is_one_box_and_a_short_page(tmp_path):
    result = flocsheet.load({"format": 1, "extends": "a2o", "units": {"aerobic": {"tanks": 500}}}).solve()
    result.report(tmp_path / "a.html")
    result.save(tmp_path / "a.xlsx")
    page = Page(tmp_path / "a.html")
    assert "aerobic 500 tanks" in page.text
    names, rows = list(page.tables), [len(table) for table in page.tables.values()]
    costs = sum(rows[names.index("Cost") : names.index("Streams")])
    assert sum(rows) - costs < 400
    assert costs < 100
    assert len(sheets(tmp_path / "a.xlsx")["Tanks"]) == 502


# Run in a copy of the page: what a reader would see amiss, as the browser has laid it out.
INSPECTION = """<script>addEventListener("load", () => {
  const faults = [], box = element => element.getBoundingClientRect();
  const meet = (a, b) => a.left < b.right - 1 && b.left < a.right - 1 && a.top < b.bottom - 3 && b.top < a.bottom - 3;
  for (const image of document.images) if (!image.naturalWidth) faults.push("broken: " + image.alt);
  for (const each of document.querySelectorAll("html, .table"))
    if (each.scrollWidth > each.clientWidth + 1) faults.push("too wide: " + each.textContent.slice(0, 40));
  const texts = [...document.querySelectorAll("svg text")];
  texts.forEach((text, index) => {
    const own = box(text), around = box(text.closest(".unit")?.children[1] ?? text.closest("svg"));
    if (own.left < around.left || own.right > around.right) faults.push("outside: " + text.textContent);
    for (const other of texts.slice(index + 1)) if (meet(own, box(other))) faults.push("hidden: " + text.textContent);
  });
  const fetched = performance.getEntriesByType("resource").map(entry => entry.name);
  document.title = JSON.stringify({faults, fetched, texts: texts.length, images: document.images.length});
})</script>"""


@pytest.fixture
def chromium(tmp_path):
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if program is None:
        pytest.skip("there is no chromium on PATH to open the report in")
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
    flags += ["--disable-component-update", "--disable-sync", f"--user-data-dir={tmp_path / 'profile'}"]
    flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)

    def show(file, *more):
        command = [program, *flags, *more, file.as_uri()]
        return subprocess.run(command, capture_output=True, check=True, encoding="utf-8", timeout=300).stdout

    return show


def inspected(chromium, source, copy):
    # Without the page's own policy, which would stop this script, and would hide one that had got in.
    text = re.sub(r'<meta http-equiv="Content-Security-Policy"[^>]*>', "", source.read_text("utf-8"))
    copy.write_text(text.replace("</body>", f"{INSPECTION}</body>"), "utf-8")
    shown = chromium(copy, "--dump-dom", "--window-size=1000,900")
    return json.loads(unescape(re.search("<title>(.*?)</title>", shown)[1]))


def test_in_a_browser_nothing_is_broken_hidden_or_fetched(chromium, files, tmp_path):
    seen = inspected(chromium, files / "si.html", tmp_path / "copy.html")
    assert (seen["faults"], seen["fetched"], seen["images"]) == ([], [], 2)
    assert seen["texts"] > 80


def test_in_a_browser_it_prints_on_a_few_pages(chromium, files, tmp_path):
    chromium(files / "si.html", f"--print-to-pdf={tmp_path / 'a.pdf'}")
    pages = len(re.findall(rb"/Type\s*/Page\b", (tmp_path / "a.pdf").read_bytes()))
    assert 4 <= pages <= 12  # three are costs and carbon


@pytest.mark.slow
@pytest.mark.parametrize("name", BUILT_IN)
def test_in_a_browser_every_built_in_plant_is_legible(chromium, tmp_path, name):
    flocsheet.load(name).solve().report(tmp_path / "a.html", units="us")
    assert inspected(chromium, tmp_path / "a.html", tmp_path / "copy.html")["faults"] == []
