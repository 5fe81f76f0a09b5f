"""The start page: a design from a lab sheet and a permit, or a plant to open."""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

from nicegui import ui

from flocsheet._app.designing import Designer, design_panel
from flocsheet._app.fields import box, button
from flocsheet._app.folder import PLANT_FILES
from flocsheet._app.frame import frame, named
from flocsheet._app.solving import in_solver
from flocsheet._app.uploads import drop_zone
from flocsheet._app.workspace import Workbench
from flocsheet._core import FlocsheetError
from flocsheet._studies.design import starting
from flowsheets._library import PLANTS, STARTER

_EMPTY = "format: 1\nname: New plant\nbasis: design\nkinetics: asm1\nunits:\n"


def start_page(bench: Workbench) -> None:
    def set_system(system: str) -> None:
        bench.system = system
        ui.navigate.reload()

    designer = Designer(bench)
    with frame("Start"):
        ui.label(str(bench.folder.root)).classes("saved")
        ui.space()
        units = ui.toggle({"si": "SI", "us": "US"}, value=bench.system, on_change=lambda event: set_system(event.value))
        named(units.props("dense unelevated role=group").classes("units"), "Units")
    with ui.element("main").classes("form start"):
        with box("design"):
            with ui.element("h1"):
                ui.label("Design a plant from a lab sheet and a permit")
            design_panel(bench, designer)
        with ui.element("aside"):
            _plants(bench, designer)


def _plants(bench: Workbench, designer: Designer) -> None:
    def go(name: str) -> None:
        ui.navigate.to(bench.address(name))

    async def new(name: str, make: Callable[..., str], *arguments: Any) -> None:
        try:
            go(bench.folder.add(f"{name}.yaml", await in_solver(make, *arguments)))
        except FlocsheetError as error:
            ui.notify(str(error), type="negative", multi_line=True)

    def from_template(name: str) -> Any:
        return new(name, starting.starting_plant, name, designer.arguments())

    with ui.element("h1"):
        ui.label("Or open a plant")
    _menu("A process, scaled to this sewage", _described("processes"), from_template)
    _menu("A built-in plant", _described("plants"), lambda name: new(name, PLANTS.path(name).read_text, "utf-8"))
    with box("remedies"):
        button("A typical plant", lambda: new("plant", STARTER.read_text, "utf-8"))
        button("An empty plant", lambda: new("new plant", str, _EMPTY))
    drop_zone(bench.folder, "a plant file", PLANT_FILES, go)
    if names := bench.folder.names():
        with ui.element("nav").classes("files"):
            ui.label("In this folder").classes("heading")
            for name in names:
                ui.link(name, bench.address(name))


@cache
def _described(what: str) -> dict[str, str]:
    return starting.processes() if what == "processes" else {x: f"{x} · {y}" for x, y in PLANTS.descriptions().items()}


def _menu(label: str, options: Mapping[str, str], chosen: Callable[[str], Any]) -> None:
    async def choose() -> None:
        if name := menu.value:
            menu.props("loading")
            await chosen(name)
            menu.props(remove="loading").set_value(None)

    menu = ui.select(dict(options), label=label, on_change=choose)
    menu.props("dense outlined options-dense popup-content-class=paths")
