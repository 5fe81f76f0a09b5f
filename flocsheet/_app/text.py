"""The plant file's text, to read and to edit."""

from nicegui import events, ui

from flocsheet._app.merging import merged
from flocsheet._app.view import View

_MOST_UNDER_WAY = 100  # texts sent to a browser that it may not have had yet


class _Editor(ui.codemirror):
    def _event_args_to_value(self, e: events.GenericEventArguments) -> str:
        """NiceGUI would apply a keystroke's offsets to the text last sent, which may not be the one typed in."""
        return self.value


def text_pane(view: View) -> None:
    """Each text sent has a number. A keystroke comes back with the whole text, and the number that it was made on."""
    workspace = view.workspace
    editor = _Editor(workspace.text, language="YAML", theme="githubLight", indent="  ", line_wrapping=True)
    editor.classes("plant-text").props["data-sent"] = 0
    held = {0: workspace.text}  # what the browser has of each, with the typing since

    def typed(event: events.GenericEventArguments) -> None:
        number, text = event.args
        if (base := held.get(number)) is not None:
            held[number] = text
            view.edit(lambda now: merged(base, text, now), "typing")
        show()

    def show() -> None:
        if view.is_shown("Plant file") and held[number := max(held)] != workspace.text:
            editor.props["data-sent"] = number + 1
            editor.value = held[number + 1] = workspace.text
            held.pop(number - _MOST_UNDER_WAY, None)

    whole = f"+getHtmlElement({editor.id}).dataset.sent, getElement({editor.id}).editor.state.doc.toString()"
    editor.on("update:value", typed, js_handler=f"() => emit({whole})")
    view.watch(show)
