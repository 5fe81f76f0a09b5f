"""The plant file's text, to read and to edit."""

from nicegui import ui

from flocsheet._app.view import View


def text_pane(view: View) -> None:
    workspace = view.workspace
    editor = ui.codemirror(
        workspace.text, language="YAML", theme="githubLight", indent="  ", line_wrapping=True
    ).classes("plant-text")
    shown = workspace.text

    def typed() -> None:
        nonlocal shown
        if editor.value != shown:
            shown = text = editor.value
            if not view.edit(lambda _: text, "typing"):
                show()

    def show() -> None:
        nonlocal shown
        if view.is_shown("Plant file"):
            editor.value = shown = workspace.text

    editor.on_value_change(typed)
    view.watch(show)
