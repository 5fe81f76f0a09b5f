"""A study's answer or refusal, once it is no longer that of what the page shows."""

import pytest
from plants import FROZEN
from workbench import settled

expect = pytest.importorskip("playwright.sync_api").expect

PLANT = (FROZEN / "plant_format1.yaml").read_text("utf-8")


def test_an_answer_is_greyed_by_its_form_and_a_refusal_by_a_base_file(served, visit):
    def press(name):
        page.get_by_role("button", name=name).click()

    base = served.add("outdated_base.yaml", PLANT)
    settled(page := visit(served.add("outdated.yaml", f"format: 1\nextends: {base}\n")))
    page.get_by_role("tab", name="Studies").click()
    greyed, apply = page.locator(".job-answer .outdated"), page.get_by_role("button", name="Apply to the plant")
    press("Run")
    expect(page.get_by_text("fill in the form first")).to_be_visible()
    expect(greyed).to_have_count(0)
    for label, path in (("Targets", "plant.MLSS"), ("Inputs to find", "aeration.volume")):
        page.get_by_role("combobox", name=label).fill(path)
        page.get_by_role("option", name=path).first.click()
        page.keyboard.press("Escape")
        expect(page.get_by_role("listbox")).to_have_count(0)
    expect(greyed).to_contain_text("fill in the form first", ignore_case=True)

    (value := page.get_by_label("value")).fill("2500")
    press("Run")
    expect(apply).to_be_visible()
    value.fill("2600")
    expect(greyed).to_be_visible()
    expect(apply).to_have_count(0)
    value.fill("2500")
    expect(apply).to_be_visible()
    # Neither another study's form nor a reload is a change.
    press("Simulate")
    page.get_by_label("Days").fill("2")
    press("Size for a target")
    page.get_by_text("More options").click()
    page.reload()
    page.wait_for_function("window.did_handshake")
    page.get_by_role("tab", name="Studies").click()
    expect(apply).to_be_visible()

    value.fill("0.001")
    press("Run")
    expect(page.locator(".job-answer .stops")).to_be_visible()
    expect(greyed).to_have_count(0)
    served.add(base, PLANT + "\n# edited\n")
    expect(page.locator(".job-answer .stops.outdated")).to_be_visible()


def test_many_warnings_leave_a_studys_table_in_view(served, visit):
    overloaded = "units:\n  influent: {S_ALK: 0.5 mol/m3, S_NH: 400 g/m3}\n  settler: {area: 200 m2}\n"
    study = "optimise: {minimise: effluent.TN, vary: {tank1.volume: 500:3000 m3}, starts: 1}\n"
    settled(page := visit(served.add("warned.yaml", f"format: 1\nextends: bsm1\n{overloaded}{study}")))
    page.get_by_role("tab", name="Studies").click()
    for name in ("Optimise", "Run"):
        page.get_by_role("button", name=name).click()
    expect(page.locator(".job-answer .verdict")).to_contain_text("warnings below")
    assert page.locator(".job-answer .warnings li").count() > 4
    expect(page.locator(".job-answer section tbody tr").first).to_be_in_viewport()


def test_a_reload_keeps_the_form_that_was_run_though_another_tab_was_opened_since(served, visit):
    settled(page := visit(name := served.add("run_then_reload.yaml", "format: 1\nextends: digester\n")))
    settled(visit(name))
    page.get_by_role("tab", name="Studies").click()
    page.get_by_role("button", name="Simulate").click()
    page.get_by_label("Days").fill("0.1")
    page.get_by_role("button", name="Run").click()
    expect(answer := page.locator(".job-answer .flocsheet")).to_be_visible()
    page.reload()
    page.wait_for_function("window.did_handshake")
    page.get_by_role("tab", name="Studies").click()
    expect(page.get_by_label("Days")).to_have_value("0.1", timeout=10_000)
    expect(answer).to_have_class("flocsheet")
