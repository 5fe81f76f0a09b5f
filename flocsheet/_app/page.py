"""A plant's page: where each part goes."""

from collections.abc import Callable, Mapping
from functools import partial

from nicegui import ui

from flocsheet._app.downloads import downloads_menu
from flocsheet._app.drawing import drawing_pane
from flocsheet._app.frame import frame, island, named, tool
from flocsheet._app.inspector import inspector_pane
from flocsheet._app.lab import lab_pane
from flocsheet._app.results import RESULTS, results_pane, summary_strip
from flocsheet._app.sketching import present
from flocsheet._app.studies import studies_pane
from flocsheet._app.text import text_pane
from flocsheet._app.view import View
from flocsheet._app.workspace import Workbench
from flocsheet._core import InputError

_ROOMY = {"Studies": studies_pane, "Lab sheet": lab_pane}
_DRAWING_SHARE, _OF_LARGE, _BESIDE_ROOMY = 61, 72, 30  # % of the height
_LARGE = 10  # units, beyond which a drawing has several rows


def plant_page(bench: Workbench, name: str) -> None:
    """While the figures are not those of the present text, all that has the class `figures` is greyed."""
    try:
        view = View(bench, bench.open(name))
    except InputError as error:
        frame("Not opened")
        with ui.element("main").classes("refusal"):
            ui.label(str(error)).props("role=alert")
            ui.link("Back to the start", "/start")
        return
    with frame(view.workspace.name):
        _header(view)
    with ui.element("main").classes("bench").props("role=none") as main:
        with ui.element("div").classes("centre"):
            summary_strip(view)
            with ui.splitter(horizontal=True, value=_DRAWING_SHARE, limits=(10, 92)) as splitter:
                with splitter.before, island(), named(ui.element("section").classes("drawing-slot"), "Drawing"):
                    drawing_pane(view)
                with splitter.after, island(), named(ui.element("section").classes("below"), "Results and studies"):
                    tabs = _tabs(view, {title: partial(results_pane, title) for title in RESULTS} | _ROOMY)
        with island(), ui.element("aside").classes("side"):
            _tabs(view, {"Inputs": inspector_pane, "Plant file": text_pane})

    is_large = False

    def share() -> int:
        nonlocal is_large
        if sketch := present(view):
            is_large = len(sketch.units) > _LARGE
        return _BESIDE_ROOMY if tabs.value in _ROOMY else _OF_LARGE if is_large else _DRAWING_SHARE

    def make_room() -> None:
        splitter.value = share()
        splitter.classes(**{"add" if tabs.value in _ROOMY else "remove": "roomy"})

    view.watch(make_room, share)
    view.watch(lambda: main.props(f"data-state={_state(view)}"), lambda: _state(view))


def _state(view: View) -> str:
    outcome = view.workspace.outcome
    return "solving" if not (outcome and view.workspace.is_current) else "failed" if outcome.error else "solved"


def _tabs(view: View, panes: Mapping[str, Callable[[View], None]]) -> ui.tabs:
    """A pane is built when it is first shown."""
    with ui.tabs().props("dense no-caps align=left active-color=primary") as tabs:
        for title in panes:
            ui.tab(title)
    tabs.value = next(iter(panes))
    view.panes |= dict.fromkeys(panes, tabs)
    places = {}
    for title in panes:
        with island():
            places[title] = named(ui.element("div").classes("pane").props("role=tabpanel"), title)
    unbuilt = dict(panes)

    def show() -> None:
        for title, place in places.items():
            place.set_visibility(title == tabs.value)
        if build := unbuilt.pop(str(tabs.value), None):
            with places[str(tabs.value)]:
                build(view)

    show()
    tabs.on_value_change(show).on_value_change(view.refresh)
    return tabs


def _header(view: View) -> None:
    workspace = view.workspace
    ui.label(workspace.name).classes("file")
    state = ui.label().classes("saved").props("role=status")
    again = tool("Save again", "save", workspace.save)
    ui.space()
    undo = tool("Undo", "undo", workspace.undo, worded=False).props("data-key=undo")
    redo = tool("Redo", "redo", workspace.redo, worded=False).props("data-key=redo")
    pin = tool("Pin this case", "push_pin", workspace.pin)
    units = ui.toggle({"si": "SI", "us": "US"}, value=view.system, on_change=lambda event: view.set_system(event.value))
    named(units.props("dense unelevated role=group").classes("units"), "Units")
    downloads_menu(view)
    tool("Start", "home", lambda: ui.navigate.to("/start"))

    def show() -> None:
        saved = "Changed by another program. Undo brings yours back." if workspace.changed_outside else "Saved"
        state.text = f"Not saved: {workspace.save_error}" if workspace.save_error else saved
        state.classes(**{"add" if workspace.save_error else "remove": "bad"})
        again.visible, undo.enabled, redo.enabled = bool(workspace.save_error), workspace.can_undo, workspace.can_redo
        pin.enabled = bool(workspace.pinned or (workspace.outcome and workspace.outcome.solution))
        if pin.text != (words := "Unpin" if workspace.pinned else "Pin this case"):
            pin.text = pin.props["title"] = pin.props["aria-label"] = words

    view.watch(show)
