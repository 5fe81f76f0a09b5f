"""An open plant file: its history, its saving, changes from outside, and the page that shows it."""

import asyncio
import os
import re
import threading

import pytest
from pages import Page
from workbench import ROOT, open_tab, serving, settled

import flocsheet
from flocsheet._core import FENCE, InputError, write_text
from flocsheet._output.chart import Chart, Curve, chart_svg
from flocsheet._output.plant.live import PANES, key_figures, pane_html, pane_of
from flocsheet._studies.answer import document_of
from flowsheets._library import PLANTS

pytest.importorskip("nicegui")
from flocsheet._app import workspace as module  # noqa: E402
from flocsheet._app.folder import Folder  # noqa: E402
from flocsheet._app.merging import merged  # noqa: E402
from flocsheet._app.solving import in_solver  # noqa: E402

TEXT = "# mine\nformat: 1\nextends: digester\nunits:\n  digester: {volume: 1 m3}\n"


def sized(volume):
    return lambda text: re.sub(r"volume: \S+", f"volume: {volume}", text)


@pytest.fixture
def opened(tmp_path, monkeypatch):
    """Runs a coroutine on a workspace, in a thread, since Playwright may have this one's event loop."""
    from concurrent.futures import ThreadPoolExecutor

    (tmp_path / "plant.yaml").write_text(TEXT)
    monkeypatch.setenv(FENCE, str(Folder(tmp_path).root))

    async def main(story):
        workspace = module.Workbench(Folder(tmp_path)).open("plant.yaml")
        await workspace.settled()
        await story(workspace)
        await workspace.settled()

    with ThreadPoolExecutor(1) as thread:
        yield lambda story: thread.submit(asyncio.run, main(story)).result()


async def flow(workspace):
    return (await workspace.settled()).solution.values["influent.flow"]  # the HRT is 10 d


def test_a_fast_drag_solves_its_last_position_and_is_one_step_to_undo(opened, monkeypatch):
    async def story(workspace):
        solved, solve, held = [], module.outcome_of, threading.Event()
        monkeypatch.setattr(module, "outcome_of", lambda text, *rest: solved.append(text) or solve(text, *rest))
        monkeypatch.setattr(module, "_ONE_GESTURE", 1e9)
        equations, busy = workspace.outcome.model.equations, asyncio.create_task(in_solver(held.wait, 60))
        for volume in range(2, 40):
            workspace.edit(sized(volume), "slider")
            assert (workspace.is_current, workspace.path.read_text()) == (False, sized(volume)(TEXT))
            await asyncio.sleep(0)
        held.set()
        await busy
        assert await flow(workspace) == pytest.approx(3.9)
        assert (len(solved), workspace.outcome.model.equations) == (2, equations)
        workspace.undo()
        assert (workspace.path.read_text(), workspace.can_undo, await flow(workspace)) == (
            TEXT,
            False,
            pytest.approx(0.1),
        )
        workspace.redo()
        assert await flow(workspace) == pytest.approx(3.9)

    opened(story)


def test_a_text_with_a_fault_is_saved_and_has_no_figures(opened):
    async def story(workspace):
        workspace.edit(sized(-1))
        outcome = await workspace.settled()
        assert (outcome.solution, outcome.verdict, outcome.error.where) == (None, None, "plant.yaml, line 5")
        assert "volume: -1" in workspace.path.read_text()
        with pytest.raises(InputError, match="larger than the limit"):
            workspace.edit(lambda text: text + 2**21 * "#")

    opened(story)


def test_an_edit_is_made_on_top_of_an_outside_change_and_both_can_be_undone(opened):
    async def story(workspace):
        workspace.path.write_text(TEXT + "# theirs\n")
        workspace.edit(sized(2))
        assert workspace.path.read_text() == sized(2)(TEXT) + "# theirs\n"
        workspace.undo()
        workspace.undo()
        assert workspace.path.read_text() == TEXT

    opened(story)


def test_a_change_to_a_matrix_file_that_the_plant_names_is_noticed(opened, tmp_path):
    async def story(workspace):
        matrix = (ROOT / "property_packages" / "matrices" / "asm1.yaml").read_text("utf-8")
        workspace.edit(lambda _: "format: 1\nextends: bsm1\nkinetics: {asm1: {matrix: own.yaml}}\n")
        assert "neither a file" in str((await workspace.settled()).error)
        for text, is_sound in ((matrix, True), (matrix + "nonsense: 1\n", False)):
            (tmp_path / "own.yaml").write_text(text, "utf-8")
            workspace.look_outside()
            assert not workspace.is_current
            assert bool((await workspace.settled()).solution) == is_sound

    opened(story)


def test_an_edit_that_cannot_be_saved_is_kept_and_said_to_be_unsaved(opened):
    async def story(workspace):
        workspace.path.unlink()
        workspace.path.mkdir()
        workspace.edit(sized(2))
        assert "cannot be written" in workspace.save_error
        workspace.path.rmdir()
        workspace.save()
        assert (workspace.save_error, workspace.path.read_text()) == ("", sized(2)(TEXT))

    opened(story)


def test_a_change_that_comes_amid_an_edit_or_keeps_the_size_and_time_is_kept(opened):
    async def story(workspace):
        def slowly(text):
            if "# mine" in text:
                before = workspace.path.stat()
                workspace.path.write_text(TEXT.replace("mine", "your"))
                os.utime(workspace.path, ns=(before.st_atime_ns, before.st_mtime_ns))
            return sized(2)(text)

        workspace.edit(slowly)
        assert workspace.path.read_text() == sized(2)(TEXT).replace("mine", "your")

    opened(story)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252", "utf-16"])
def test_a_file_from_windows_keeps_its_line_ends_and_its_letters(opened, tmp_path, encoding):
    text = f"# Kläranlage, 12 °C\n{TEXT}".replace("\n", "\r\n")
    (tmp_path / "plant.yaml").write_bytes(text.encode(encoding))

    async def story(workspace):
        workspace.edit(lambda now: "\ufeff" + sized(2)(now))  # as when another such file is pasted in
        workspace.look_outside()
        assert (workspace.path.read_bytes(), workspace.changed_outside) == (sized(2)(text).encode(), False)

    opened(story)


def test_a_file_that_is_read_only_or_unreadable_is_left_alone_and_a_deleted_one_comes_back(opened):
    async def story(workspace):
        workspace.path.chmod(0o444)
        workspace.edit(sized(2))
        assert ("is read-only" in workspace.save_error, workspace.path.read_text()) == (True, TEXT)
        workspace.path.chmod(0o644)
        workspace.path.write_text(large := 2**22 * "#")
        workspace.edit(sized(3))
        assert ("larger than" in workspace.save_error, workspace.path.read_text() == large) == (True, True)
        workspace.path.unlink()
        workspace.edit(sized(4))
        assert (workspace.save_error, workspace.path.read_text()) == ("", sized(4)(TEXT))

    opened(story)


@pytest.mark.parametrize(
    ("ours", "theirs", "both"),
    [("aBcd", "xabcD", "xaBcD"), ("aBcd", "aXcD", "aBcD"), ("aBcd", "axbcd", "axBcd"), ("abcde", "bcde", "bcde")],
)
def test_changes_at_the_same_time_are_both_kept_unless_they_meet(ours, theirs, both):
    *texts, wanted = ("".join(f"{line}\n" for line in each) for each in ("abcd", ours, theirs, both))
    assert merged(*texts) == wanted


def test_a_file_is_on_the_disk_before_it_takes_its_name(tmp_path, monkeypatch):
    (path := tmp_path / "plant.yaml").write_text("old")
    synced = []
    monkeypatch.setattr(os, "fsync", lambda file: synced.append((os.fstat(file).st_ino, path.read_text())))
    write_text(path, "new")
    assert synced == [(path.stat().st_ino, "old"), (tmp_path.stat().st_ino, "new")]


def test_a_drag_waits_for_the_disk_once_it_rests(opened, monkeypatch):
    async def story(workspace):
        synced, rested = [], asyncio.Event()
        monkeypatch.setattr(os, "fsync", lambda file: (synced.append(os.fstat(file).st_ino), rested.set()))
        for volume in range(2, 6):
            workspace.edit(sized(volume), "slider")
        assert synced == []
        await asyncio.wait_for(rested.wait(), 60)
        assert synced == [workspace.path.stat().st_ino, workspace.path.parent.stat().st_ino]

    opened(story)


def test_figures_stand_beside_the_pinned_cases_in_either_system(bsm1):
    pinned, now = (document_of(bsm1.solve({"tank5.kla": kla})).solution for kla in (84, 0))
    figures = {each.path: each for each in key_figures(pinned, None, "us")}
    assert figures["effluent.S_NH"][1:] == ("S_NH", "1.733", "mg/L", "≤ 4", False, "")  # as published
    figures = {each.path: each for each in key_figures(now, pinned, "si")}
    assert (figures["effluent.S_NH"].change, figures["effluent.S_NH"].is_broken) == ("▲ from 1.733", True)
    page = Page(pane_html(pane_of("Energy", now, "si"), pane_of("Energy", pinned, "si")))
    # 8 g/m3 x 1,333 m3 x (240 + 240 + 84) 1/d at 1.8 kg/kWh, and the same without the 84.
    assert page.row("Electricity", "aeration")[2] == "2,844was 3,341"
    assert page.row("Electricity", "pumping")[2] == "388.2"


def test_a_chart_places_its_points_and_keeps_names_as_text():
    page = Page(chart_svg(Chart("<b>", "", [Curve([0, 1, 2], [0, 5, 20], marked=True)], ["<i>", "b", "c"])))
    low, middle, high = (float(each["cy"]) for tag, each in page.tags if tag == "circle")
    assert (low - middle) / (low - high) == pytest.approx(0.25, abs=0.002)
    assert {"b", "i"}.isdisjoint(tag for tag, _ in page.tags)


@pytest.mark.parametrize(
    "name", [name if name == "biofilm" else pytest.param(name, marks=pytest.mark.slow) for name in PLANTS.names()]
)
def test_every_pane_of_a_built_in_plant_can_be_shown(name):
    solution = document_of(flocsheet.load(name).solve()).solution
    assert {each.change for each in key_figures(solution, solution, "us")} == {"as pinned"}
    for title in PANES:
        html = pane_html(pane := pane_of(title, solution, "us"), pane)
        assert Page(html).text
        assert not re.search(r'\bnan\b|class="pinned"', html)


def test_two_tabs_share_the_file_and_each_has_its_own_units(served, visit):
    from playwright.sync_api import expect

    one = visit(name := served.add("shared.yaml", like="bsm1"))
    other = visit(name)
    ammonium = [page.locator(".key-figures [data-path='effluent.S_NH']") for page in (one, other)]
    other.get_by_role("button", name="US", exact=True).click()
    expect(ammonium[1]).to_contain_text("mg/L")
    other.get_by_role("button", name="SI", exact=True).click()  # as the next tab starts in the last choice
    one.get_by_role("button", name="Pin this case").click()
    expect(ammonium[1]).to_contain_text("as pinned")

    one.get_by_role("tab", name="Plant file").click()
    one.locator(".cm-content").click()
    one.keyboard.press("Control+Home")
    one.keyboard.type("# typed\n")
    other.get_by_role("tab", name="Plant file").click()
    expect(other.locator(".cm-line").nth(1)).to_have_text("format: 1")
    one.close()
    assert served.text(name).startswith("# typed\nformat: 1")

    served.add(name, served.text(name).replace("kla: 84", "kla: 0"))
    expect(other.locator(".saved")).to_contain_text("another program")
    expect(ammonium[1]).to_contain_text("▲ from 1.733")
    expect(other.locator(".paper .change").first).to_be_visible()
    expect(other.locator(".standing")).to_contain_text("exceeded")
    served.add(name, served.text(name).replace("kla: 0", "kla: much"))
    settled(other, "failed")
    assert (other.locator(".key-figures b").count(), other.locator(".results td").count()) == (0, 0)

    other.reload()
    other.wait_for_function("window.did_handshake")
    other.keyboard.press("Control+z")
    settled(other)
    other.keyboard.press("Control+z")
    expect(ammonium[1]).to_contain_text("as pinned")
    assert "kla: 84" in served.text(name)

    other.evaluate("document.querySelector('.bench').dataset.state = 'solving'")  # as in a solve that takes long
    for figures in (".standing", ".figures:has(> .key-figures)", ".figures:has(> .results)", ".paper"):
        expect(other.locator(figures)).to_have_css("opacity", "0.35")


def typing_in(page):
    page.get_by_role("tab", name="Plant file").click()
    page.locator(".cm-content").click()
    page.keyboard.press("Control+Home")


def test_a_keystroke_that_crosses_an_outside_change_loses_neither(served, visit):
    from playwright.sync_api import expect

    page = visit(name := served.add("crossed.yaml", TEXT))
    typing_in(page)
    page.evaluate("() => { window.late = []; socket.emit = (...message) => late.push(message); }")
    page.keyboard.type("# typed\n")
    served.add(name, theirs := sized(2.5)(TEXT) + "# theirs\n")
    expect(page.locator(".cm-content")).to_contain_text("# theirs")
    page.evaluate("() => { delete socket.emit; late.forEach((message) => socket.emit(...message)); }")
    expect(page.locator(".cm-line")).to_have_text(f"# typed\n{theirs}".split("\n"))
    assert served.text(name) == f"# typed\n{theirs}"


def test_a_text_too_long_for_one_message_is_saved_and_one_past_the_limit_is_refused(served, visit):
    from playwright.sync_api import expect

    def paste():
        page.evaluate(f"(insert) => {editor}.dispatch({{changes: {{from: 0, insert}}}})", notes)

    editor = "getElement(document.querySelector('.plant-text')).editor"
    notes = 12_000 * f'# "𝜇" {90 * "x"}\n'  # 1.2 MB
    page = visit(name := served.add("long.yaml", TEXT))
    typing_in(page)
    paste()
    expect(page.get_by_role("button", name="Undo")).to_be_enabled()
    assert served.text(name) == notes + TEXT
    expect(page.locator("#too_long_message_popup")).to_have_attribute("aria-hidden", "true")
    paste()
    expect(page.get_by_text("would be larger than the limit of 2 MiB")).to_be_visible()
    page.wait_for_function(f"(text) => {editor}.state.doc.toString() == text", arg=notes + TEXT)
    assert served.text(name) == notes + TEXT


def test_pieces_of_two_texts_are_never_joined(served, visit):
    from playwright.sync_api import expect

    def insert(text):
        page.evaluate(f"(insert) => {editor}.dispatch({{changes: {{from: 0, insert}}}})", text)

    editor = "getElement(document.querySelector('.plant-text')).editor"
    page = visit(name := served.add("pieces.yaml", long := 1500 * f"# {90 * 'x'}\n" + TEXT))
    typing_in(page)
    # A connection that breaks loses the end of one text and the start of the next.
    page.evaluate("""() => {
      const emit = socket.emit.bind(socket);
      let count = 0;
      socket.emit = (...all) => (JSON.stringify(all).length > 30000 && [2, 3].includes(++count)) || emit(...all);
    }""")
    insert("# one\n")
    insert("# second\n")
    page.get_by_role("button", name="Pin this case").click()  # which the server takes after the pieces
    expect(page.locator(".paper")).to_contain_text("pinned case")
    assert served.text(name) == long
    insert("# the third\n")
    expect(page.get_by_role("button", name="Undo")).to_be_enabled()
    assert served.text(name) == f"# the third\n# second\n# one\n{long}"


def test_a_server_that_is_killed_amid_typing_leaves_a_whole_file(browser_context, tmp_path):
    from playwright.sync_api import expect

    (path := tmp_path / "plant.yaml").write_text(TEXT)
    with serving(tmp_path) as server:
        page = open_tab(browser_context, server.address(path.name))
        typing_in(page)
        page.keyboard.press("End")
        page.keyboard.type("!")
        expect(page.get_by_role("button", name="Undo")).to_be_enabled()
        page.keyboard.type(20 * "+")
        page.evaluate("() => { for (let n = 0; n < 100; n++) document.execCommand('insertText', false, '+'); }")
        server.process.kill()
        server.process.wait()
        expect(page.locator(".bench")).to_have_css("opacity", "0.3")
        page.close()
    assert re.sub(r"!\+*", "!", path.read_text()) == TEXT.replace("mine", "mine!")
    assert Folder(tmp_path).names() == [path.name]
