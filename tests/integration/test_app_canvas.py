"""The workbench's drawing and inspector, in a browser."""

import re

import pytest
from workbench import settled

import flocsheet

expect = pytest.importorskip("playwright.sync_api").expect

EMPTY = "format: 1\nbasis: design\nkinetics: asm1\nunits:\n"
MLE = """\
format: 1
basis: design
kinetics: asm1
units:
  sewage: {type: influent, flow: 10000 m3/d, temperature: 15 degC, COD: 430 g/m3, BOD5: 205 g/m3, TSS: 230 g/m3,
           TKN: 45 g/m3, NH4: 30 g/m3, alkalinity: 350 mg/L as CaCO3, to: denitrification}
  denitrification: {type: tank, volume: 1500 m3, to: nitrification}  # the old primary tank
  nitrification: {type: tank, volume: 3600 m3, DO: 2 g/m3, to: settler}
  settler: {type: layered_clarifier, area: 900 m2, depth: 4 m, to: river}
  river: {type: outfall}
  farm: {type: disposal}
streams:
  nitrate: {from: nitrification, to: denitrification, ratio: 3}
  back: {from: settler.underflow, to: denitrification, ratio: 1}
  waste: {from: settler.underflow, to: farm, SRT: 12 d}
"""


def handle(page, name, kind=""):
    return page.locator(f'.paper .handle{kind or ":not(.port)"}[data-name="{name}"]')


def middle(locator):
    box = None
    while box is None:  # it may be redrawn as it is measured
        locator.wait_for()
        box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def drag(page, source, target):
    source.hover()  # which waits until it is still and in reach, as the drawing moves when the verdict grows
    page.mouse.down()
    page.mouse.move(*middle(target), steps=3)
    target.hover(force=True)
    page.mouse.up()


def made(page, name, state):
    expect(handle(page, name)).to_have_class(re.compile("selected"))
    settled(page, state)


def field(page, label):
    return page.get_by_role("textbox", name=label, exact=True)


def enter(page, label, text):
    field(page, label).fill(text)
    field(page, label).press("Enter")


def choose(page, label, option):
    page.get_by_role("combobox", name=label, exact=True).focus()
    page.keyboard.press("Enter")
    page.get_by_role("option", name=option, exact=True).click()


def drawn(page, unit):
    return page.locator(".paper .unit", has=page.locator(f'title:text-is("{unit}")'))


def test_an_mle_plant_built_from_nothing_with_the_mouse_has_the_numbers_of_the_same_plant_as_a_file(served, visit):
    page = visit(served.add("from_nothing.yaml", EMPTY))
    for label, name in (("Influent", "influent"), ("Aerated tank", "aerobic"), ("Clarifier", "clarifier")):
        page.get_by_role("button", name=label, exact=True).click()
        made(page, name, "failed")
    expect(drawn(page, "clarifier")).to_contain_text("Its underflow is not")
    page.get_by_role("button", name="Effluent", exact=True).click()
    made(page, "effluent", "failed")
    drag(page, page.get_by_role("button", name="Unaerated tank"), handle(page, "influent.to").locator("rect"))
    made(page, "anoxic", "failed")
    enter(page, "anoxic.volume", "1500")  # before the plant can be built
    page.get_by_role("button", name="Sludge disposal").click()
    made(page, "sludge", "failed")
    for outlet, target, name in (
        ("aerobic.outlet", "anoxic", "recycle"),
        ("clarifier.underflow", "sludge", "WAS"),
        ("clarifier.underflow", "anoxic", "RAS"),
    ):
        drag(page, handle(page, outlet, ".port"), handle(page, target))
        expect(handle(page, name)).to_have_class(re.compile("selected"))
        page.wait_for_selector("main:not([data-state=solving])")
    settled(page)

    typed = flocsheet.load(served.folder / served.add("typed_mle.yaml", MLE)).solve().values
    clicked = flocsheet.load(served.folder / "from_nothing.yaml").solve().values
    for key in ("NH4", "TN", "TSS", "COD"):
        assert clicked[f"effluent.{key}"] == pytest.approx(typed[f"river.{key}"], rel=1e-6)
    expect(drawn(page, "effluent")).to_contain_text(
        f"TN{typed['river.TN']:.2f}" if typed["river.TN"] < 10 else f"TN{typed['river.TN']:.1f}"
    )


def test_a_bad_value_changes_nothing_and_one_with_no_answer_shows_why_and_no_figures(served, visit):
    page = visit(served.add("bad_value.yaml", MLE))
    settled(page)
    handle(page, "nitrification").click()
    for typed, said in (("-5", "must be above zero"), ("<b>lots</b>", "'<b>lots</b>' is not a number")):
        enter(page, "nitrification.volume", typed)
        expect(page.locator(".inspector .wrong", has_text=said)).to_be_visible()
    assert served.text("bad_value.yaml") == MLE
    enter(page, "nitrification.DO", "20")
    settled(page, "failed")
    expect(handle(page, "nitrification")).to_have_class(re.compile("faulty"))
    expect(page.locator(".inspector .reason")).to_contain_text("nitrification.DO")
    page.get_by_role("button", name="US", exact=True).click()
    for place in (".inspector .reason", ".standing .detail"):
        expect(page.locator(place)).to_contain_text("nitrification.DO = 20 mg/L cannot be reached")
    page.get_by_role("button", name="SI", exact=True).click()
    expect(page.locator(".inspector .reason")).to_contain_text("nitrification.DO = 20 g/m3")
    expect(drawn(page, "river")).not_to_contain_text("TN")
    enter(page, "nitrification.DO", "1.5")
    expect(drawn(page, "nitrification")).to_contain_text("DO1.50")
    assert served.text("bad_value.yaml") == MLE.replace("DO: 2 g/m3", "DO: 1.5 g/m3")


def test_a_drag_of_a_slider_ends_at_its_last_position_and_is_undone_in_one_step(served, visit):
    page = visit(served.add("undone.yaml", MLE))
    settled(page)
    handle(page, "nitrification").click()
    slider = page.get_by_role("slider", name="Slider for nitrification.DO")
    x, y = middle(slider)
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 400, y, steps=30)
    page.mouse.up()
    expect(drawn(page, "nitrification")).to_contain_text("DO4.60")
    assert served.text("undone.yaml") == MLE.replace("DO: 2 g/m3", "DO: 4.6 g/m3")
    page.get_by_role("button", name="Undo").click()
    expect(field(page, "nitrification.DO")).to_have_value("2")
    assert served.text("undone.yaml") == MLE

    page.get_by_role("button", name="kLa", exact=True).click()
    expect(field(page, "nitrification.kla")).to_be_visible()
    settled(page)
    expect(drawn(page, "nitrification")).to_contain_text("DO2.00")
    page.get_by_role("button", name="Delete", exact=True).click()
    expect(handle(page, "nitrification")).to_have_count(0)
    page.keyboard.press("Control+z")
    expect(handle(page, "nitrification")).to_be_visible()
    page.keyboard.press("Control+z")
    expect(page.get_by_role("button", name="Undo")).to_be_disabled()
    assert served.text("undone.yaml") == MLE


def test_the_layout_and_the_limits_can_be_changed_from_the_keyboard_and_in_us_units(served, visit):
    page = visit(served.add("keys.yaml", MLE))
    settled(page)
    handle(page, "nitrate").press("Delete")
    expect(handle(page, "nitrate")).to_have_count(0)
    settled(page)
    handle(page, "nitrification").press("Enter")
    expect(handle(page, "nitrification")).to_have_class(re.compile("selected"))
    expect(handle(page, "nitrification")).to_be_focused()
    choose(page, "Connect the outlet to", "denitrification")
    made(page, "recycle", "solved")
    enter(page, "Name", "nitrate")
    made(page, "nitrate", "solved")
    handle(page, "denitrification").press("Enter")
    page.get_by_role("button", name="US", exact=True).press("Enter")
    expect(field(page, "denitrification.volume")).to_have_value("0.396258")
    enter(page, "denitrification.volume", "0.5")
    expect(drawn(page, "denitrification")).to_contain_text("0.5 Mgal")
    handle(page, "river").press("Enter")
    choose(page, "Add a limit on", "river.TN")
    enter(page, "The new limit", "10")
    expect(field(page, "Limit on river.TN")).to_have_value("10")
    expected = MLE.replace("1500 m3", "0.5 Mgal") + "\nlimits:\n  river.TN: 10 mg/L\n"
    assert sorted(served.text("keys.yaml").splitlines()) == sorted(expected.splitlines())
