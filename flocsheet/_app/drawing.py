"""The drawing, with the palette of units over it. static/canvas.js turns the mouse and the keys into its events."""

from collections.abc import Hashable
from functools import lru_cache, partial
from itertools import groupby

from nicegui import events, ui

from flocsheet._app.frame import island, named, tool
from flocsheet._app.sketching import fitting, gaps_of, present, rearrange, selection
from flocsheet._app.view import View
from flocsheet._output.plant.canvas import canvas_svg
from flowsheets._palette import presets
from flowsheets._rearranging import add, connect, delete

_AT_HAND = {
    "influent": "login",
    "anoxic": "crop_square",
    "aerobic": "bubble_chart",
    "clarifier": "filter_alt",
    "effluent": "logout",
    "sludge": "local_shipping",
}


def drawing_pane(view: View) -> None:
    with ui.element("div").classes("canvas") as canvas:
        with _palette(view):
            tool("Full size, or fit", "zoom_in", lambda: canvas.classes(toggle="enlarged"), False).classes("zoom")
        with island():
            sheet = ui.html(sanitize=False).classes("paper")
        advice = ui.label().classes("advice")
    workspace = view.workspace
    canvas.on("canvas", partial(_act, view), ["detail"])

    def key() -> Hashable:
        sketch = present(view)
        return sketch and sketch.layout, fitting(view), gaps_of(view), view.system, selection(view), workspace.pinned

    @lru_cache(1)
    def room(*_: Hashable) -> dict[str | int, float]:
        """The widths that boxes and labels have needed, for as long as the arguments stay the same."""
        return {}

    def show() -> None:
        sketch, outcome = present(view), fitting(view)
        solution = outcome.solution if outcome else None
        pinned = workspace.pinned.solution if workspace.pinned else None
        widths = room(sketch and sketch.layout, view.system, bool(pinned))
        sheet.content = (
            canvas_svg(sketch, solution, view.system, gaps_of(view), selection(view), pinned, widths) if sketch else ""
        )
        sheet.classes(**{"add" if solution else "remove": "figures"})
        advice.classes(**{"remove" if sheet.content else "add": "alone"}).text = _advice(view)

    view.watch(show, key)


def _advice(view: View) -> str:
    sketch, selected = present(view), selection(view)
    if sketch is None:
        return "The plant file's text cannot be read. Undo, or mend it under Plant file."
    if not sketch.units:
        return "Click Influent, and then each unit in the order that the water passes them."
    if any(gap.port for gap in gaps_of(view)):
        return "Drag from an outlet's dot to the unit that it flows into. A new unit goes after the selected one."
    if selected:
        where = "after the selected unit" if selected in sketch.units else "into the selected stream"
        return f"A new unit goes {where}. Click the background for the whole plant."
    return "Click a unit or a stream for its inputs. Drag a new unit onto a stream, or an outlet's dot onto a unit."


def _palette(view: View) -> ui.element:
    def put(name: str) -> None:
        rearrange(view, add, name, selection(view))

    bar = ui.element("div").classes("palette").props("role=toolbar")
    with named(bar, "Add a unit"):
        ui.label("Add")
        for name, icon in _AT_HAND.items():
            tool(presets()[name].label, icon, partial(put, name)).props["data-preset"] = name
        with tool("More units", "add"), ui.menu().props("auto-close"), ui.element("div").classes("catalogue"):
            rest = (name for name in presets() if name not in _AT_HAND)
            for group, names in groupby(rest, lambda name: presets()[name].group):
                with ui.list().props("dense"):
                    ui.label(group).classes("heading")
                    for name in names:
                        ui.menu_item(presets()[name].label, partial(put, name)).props("role=menuitem")
    return bar


def _act(view: View, event: events.GenericEventArguments) -> None:
    action, name, other = map(str, event.args["detail"])
    if action == "select":
        view.select(name)
    elif action == "delete":
        rearrange(view, delete, name)
    elif action == "connect":
        rearrange(view, connect, name, other)
    elif action == "add" and name in presets():
        rearrange(view, add, name, other)
