"""The report and the workbook, to download."""

from nicegui import ui

from flocsheet._app.view import View


def downloads_menu(view: View) -> None:
    ui.element()
