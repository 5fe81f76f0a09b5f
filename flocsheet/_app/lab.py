"""A lab sheet."""

from nicegui import ui

from flocsheet._app.view import View


def lab_pane(view: View) -> None:
    ui.element()
