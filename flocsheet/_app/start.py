"""The start page."""

from nicegui import ui

from flocsheet._app.frame import frame
from flocsheet._app.workspace import Workbench


def start_page(bench: Workbench) -> None:
    frame("Start")
    for name in bench.folder.names():
        ui.link(name, bench.address(name))
