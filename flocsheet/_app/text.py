"""The plant file's text, to read and to edit."""

from typing import Any, Self

from nicegui import events, ui

from flocsheet._app.merging import merged
from flocsheet._app.view import View

_MOST_UNDER_WAY = 100  # texts sent to a browser that it may not have had yet
# NiceGUI's socket takes a message of up to 1 MB, and a letter may take 7 bytes in one.
_IN_PIECES = """() => {{
  const pieces = getElement({id}).editor.state.doc.toString().match(/[^]{{1,100000}}/gu) ?? [""];
  const stroke = (window.strokes = (window.strokes ?? 0) + 1);
  pieces.forEach((piece, place) => emit(+getHtmlElement({id}).dataset.sent, stroke, place, pieces.length, piece));
}}"""


class _Editor(ui.codemirror):
    def on(self, type: str, *more: Any, **named: Any) -> Self:
        """NiceGUI's own listener would apply a keystroke to the text last sent, which may not be the one typed in."""
        return self if type == "update:value" and "js_handler" not in named else super().on(type, *more, **named)


def text_pane(view: View) -> None:
    """Each text sent has a number. A keystroke comes back with the whole text, and the number that it was made on."""
    workspace = view.workspace
    editor = _Editor(workspace.text, language="YAML", theme="githubLight", indent="  ", line_wrapping=True)
    editor.classes("plant-text").props["data-sent"] = 0
    held = {0: workspace.text}  # what the browser has of each, with the typing since
    latest, pieces = 0, dict[int, str]()  # the last keystroke heard of, and what has come of its text

    def typed(event: events.GenericEventArguments) -> None:
        nonlocal latest
        number, stroke, place, count, piece = event.args
        if stroke < latest:
            return
        if stroke > latest:
            pieces.clear()
        latest, pieces[place] = stroke, piece
        if len(pieces) < count:
            return
        text = "".join(pieces[each] for each in range(count))
        pieces.clear()
        if (base := held.get(number)) is not None:
            held[number] = text
            view.edit(lambda now: merged(base, text, now), "typing")
        show()

    def show() -> None:
        if view.is_shown("Plant file") and held[number := max(held)] != workspace.text:
            editor.props["data-sent"] = number + 1
            editor.value = held[number + 1] = workspace.text
            held.pop(number - _MOST_UNDER_WAY, None)

    editor.on("update:value", typed, js_handler=_IN_PIECES.format(id=editor.id))
    view.watch(show)
