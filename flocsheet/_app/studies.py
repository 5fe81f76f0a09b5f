"""The studies."""

from nicegui import ui

from flocsheet._app.view import View


def studies_pane(view: View) -> None:
    ui.element()
