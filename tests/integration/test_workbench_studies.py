"""The workbench's start page, lab sheets, studies and downloads, in a browser."""

import os
import signal
import time
from contextlib import suppress
from pathlib import Path

import openpyxl
import pytest
from plants import FROZEN, ROOT
from workbench import PATIENCE, settled

import flocsheet

expect = pytest.importorskip("playwright.sync_api").expect

PLANT = (FROZEN / "plant_format1.yaml").read_text("utf-8")
DOUBTFUL = "Date,Q,COD,TKN,<b>x</b>\n03/04/21,8,400,40,1\n04/05/21,12,600,50,2\n"


def drop(page, name, content):
    file = {"name": name, "mimeType": "text/csv", "buffer": content}
    page.get_by_role("group", name="Upload a lab sheet").locator("input[type=file]").set_input_files(file)


def press(page, name):
    page.get_by_role("button", name=name).click()


def pick(page, label, option, typed=False):
    field = page.get_by_role("combobox", name=label, exact=True)
    field.fill(option) if typed else page.locator(".q-select").filter(has=field).click()
    page.get_by_role("option", name=option).first.click()
    page.keyboard.press("Escape")
    expect(page.get_by_role("listbox")).to_have_count(0)


def downloaded(page, name, to):
    with page.expect_download() as download:
        press(page, name)
    download.value.save_as(file := to / download.value.suggested_filename)
    return file


def studies(visit, name, study):
    settled(page := visit(name))
    page.get_by_role("tab", name="Studies").click()
    press(page, study)
    return page


def test_from_a_lab_sheet_to_a_downloaded_report(served, visit, tmp_path):
    page = visit()
    drop(page, "works.csv", (ROOT / "examples" / "lab_sheet.csv").read_bytes())
    expect(page.get_by_label("Influent SS: taken as")).to_have_value("TSS")
    expect(page.locator(".sheet img")).to_be_visible()
    page.get_by_label("Effluent TN").fill("12")
    page.get_by_label("Warmest month").fill("")
    pick(page, "Processes", "MLE")
    pick(page, "Primary settling and digestion", "without")
    press(page, "Rank the options")
    expect(page.locator(".verdict")).to_contain_text("MLE has the least annual cost")
    expect(page.locator(".job-answer")).not_to_contain_text("--column")
    report = downloaded(page, "study's report", tmp_path).read_text("utf-8")
    assert "Design report" in report and "effluent.TN &lt;= 12" in report

    page.get_by_label("Effluent TN").fill("9")
    expect(page.get_by_text("The inputs have changed since this was run")).to_be_visible()
    page.get_by_label("Effluent TN").fill("12")
    press(page, "Open 1. MLE")
    page.wait_for_url("**/plant?file=mle*")
    settled(page)
    result = flocsheet.load(served.folder / page.url.partition("=")[2]).solve()
    flow = flocsheet.read_lab_sheet(served.folder / "works.csv").value("influent.flow")
    assert result.limits["met"].all() and result.value("influent.flow") == pytest.approx(flow, rel=1e-4)
    page.get_by_role("button", name="US", exact=True).click()
    assert "US units" in downloaded(page, "plant's report", tmp_path).read_text("utf-8")
    page.get_by_role("button", name="SI", exact=True).click()
    assert "All values" in openpyxl.load_workbook(downloaded(page, "plant's workbook", tmp_path)).sheetnames
    assert not list(served.folder.glob(".flocsheet-*"))


def test_a_sheets_doubts_are_settled_by_clicks_and_its_means_go_into_the_plant(served, visit):
    settled(page := visit(name := served.add("doubts.yaml", PLANT)))
    page.get_by_role("tab", name="Lab sheet").click()
    drop(page, "program.exe", b"MZ")
    expect(page.get_by_text("The name of a lab sheet ends in")).to_be_visible()
    drop(page, "doubtful.csv", DOUBTFUL.encode())
    for answer in ("It is in ML/d", "Day first", "Use the means as the influent"):
        press(page, answer)
    expect(page.get_by_text("The influent has the sheet's means")).to_be_visible()
    expect(page.locator(".columns").get_by_text("<b>x</b>")).to_be_visible()
    assert "flow: 10000 m3/d" in served.text(name) and "COD: 520 g/m3" in served.text(name)  # weighted by flow
    assert not (served.folder / "program.exe").exists()


def test_what_was_typed_of_the_sewage_stays_and_a_changed_sheet_is_read_again(served, visit):
    page = visit()
    drop(page, "changing.csv", b"Flow [m3/d],COD [mg/L],Temp [degC]\n900,400,14\n900,500,19\n")
    expect(cod := page.get_by_label("COD", exact=True)).to_have_value("450")
    expect(assumed := page.get_by_text("has no measured alkalinity")).to_be_visible()
    page.get_by_label("Alkalinity", exact=True).fill("210")
    expect(assumed).to_have_count(0)
    expect(page.get_by_text("has no measured nitrogen")).to_be_visible()
    press(page, "Use these temperatures")
    expect(page.get_by_label("Coldest month")).to_have_value("14")
    served.add("changing.csv", "Flow [m3/d],COD [mg/L]\n900,600\n900,700\n")
    expect(cod).to_have_value("650")
    expect(page.get_by_label("Alkalinity", exact=True)).to_have_value("210")


def test_an_answer_is_greyed_and_not_offered_once_the_base_file_has_changed(served, visit):
    base = served.add("study_base.yaml", PLANT)
    page = studies(visit, served.add("on_a_base.yaml", f"format: 1\nextends: {base}\n"), "Size for a target")
    page.get_by_role("combobox", name="Targets").press_sequentially("ammonia effluent")
    expect(page.get_by_role("option").first).to_contain_text("effluent.")
    page.get_by_role("combobox", name="Targets").fill("mlss plant")
    page.get_by_role("option", name="plant.MLSS").first.click()
    expect(value := page.get_by_label("value")).to_be_focused()
    value.fill("2500")
    pick(page, "Inputs to find", "aeration.volume", typed=True)
    press(page, "Run")
    expect(apply := page.get_by_role("button", name="Apply to the plant")).to_be_visible()
    served.add(base, PLANT + "\n# edited\n")
    expect(page.locator(".job-answer .outdated")).to_be_visible()
    expect(apply).to_have_count(0)


def running_under(pid):
    """Its descendants. One that has ended and waits to be reaped does not count."""
    found = []
    for file in Path("/proc").glob("[0-9]*/stat"):
        try:
            state, parent = file.read_text().rpartition(")")[2].split()[:2]
        except OSError:
            continue
        found += [int(file.parent.name)] * (int(parent) == pid and state != "Z")
    return found + [each for child in found for each in running_under(child)]


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def end(pids):
    for pid in pids:
        with suppress(ProcessLookupError):
            os.kill(pid, signal.SIGKILL)


def until(condition):
    deadline = time.monotonic() + PATIENCE / 1000
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    return found


@pytest.mark.skipif(not Path("/proc/self/stat").exists(), reason="it finds the study's processes in /proc")
def test_a_cancel_ends_a_study_and_its_workers_and_the_next_is_applied(served, visit, request):
    page = studies(visit, name := served.add("cancelled.yaml", PLANT), "Sweep")
    pick(page, "Inputs to vary", "anoxic.volume", typed=True)
    page.get_by_label("steps").fill("500000")
    page.get_by_text("More options").click()
    page.get_by_label("Workers").fill("2")
    expect(page.get_by_label("Scheduler")).to_have_count(0)
    before = set(running_under(served.process.pid))
    request.addfinalizer(lambda: end(set(running_under(served.process.pid)) - before))  # should the cancel fail
    press(page, "Run")
    expect(page.get_by_text("Sweeping")).to_be_visible()
    started = until(lambda: len(new := set(running_under(served.process.pid)) - before) >= 3 and new)
    page.reload()
    page.wait_for_function("window.did_handshake")
    page.get_by_role("tab", name="Studies").click()
    press(page, "Cancel")
    expect(page.get_by_text("Cancelled. Nothing was changed.")).to_be_visible()
    until(lambda: not any(map(is_running, started)))
    assert served.text(name) == PLANT

    press(page, "Size for a target")
    pick(page, "Targets", "plant.MLSS", typed=True)
    page.get_by_role("group", name="plant.MLSS").get_by_label("value").fill("2500")
    pick(page, "Inputs to find", "aeration.volume", typed=True)
    press(page, "Run")
    press(page, "Apply to the plant")
    expect(page.get_by_text("Applied.")).to_be_visible()
    assert flocsheet.load(served.folder / name).solve().value("plant.MLSS") == pytest.approx(2500, rel=1e-4)


def test_a_study_reads_no_table_outside_the_folder(served, visit, tmp_path):
    (tmp_path / "runs.csv").write_text("effluent.S_NH [g/m3]\n1\n1.1\n")
    section = f"\nfit:\n  data: '{tmp_path / 'runs.csv'}'\n  parameters: [asm1.mu_A]\n"
    page = studies(visit, served.add("outside_fit.yaml", PLANT + section), "Calibrate")
    press(page, "Run")
    expect(page.locator(".job-answer")).to_contain_text("outside the workbench's folder")
