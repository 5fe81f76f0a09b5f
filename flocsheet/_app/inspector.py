"""The inputs of the selected unit or stream."""

from nicegui import ui

from flocsheet._app.view import View


def inspector_pane(view: View) -> None:
    ui.label("Click a unit or a stream.").classes("hint")
