"""What the drawing and the inspector share: the present text as a sketch, and the edits that act on one."""

from collections.abc import Callable, Hashable
from functools import lru_cache
from pathlib import Path
from typing import Any

from nicegui import ui

from flocsheet._app.solving import PlantOutcome
from flocsheet._app.view import View
from flocsheet._core import InputError, converted, listed
from flowsheets._rearranging import Rearranged
from flowsheets._sketch import Gap, Sketch


@lru_cache(8)
def _sketch(text: str, name: str, folder: Path, named_changes: int) -> Sketch:
    return Sketch(text, name, folder)


def sketch_of(view: View, text: str) -> Sketch:
    return _sketch(text, view.workspace.name, view.workspace.path.parent, view.workspace.named_changes)


def present(view: View) -> Sketch | None:
    """None while the text cannot be read at all."""
    try:
        return sketch_of(view, view.workspace.text)
    except InputError:
        return None


def fitting(view: View) -> PlantOutcome | None:
    """The latest outcome, if it is of the present layout. During a drag it is a step behind the text."""
    sketch, outcome = present(view), view.workspace.outcome
    try:
        return outcome if sketch and outcome and sketch_of(view, outcome.text).layout == sketch.layout else None
    except InputError:
        return None


def gaps_of(view: View) -> tuple[Gap, ...]:
    sketch, outcome = present(view), fitting(view)
    if sketch is None or (outcome and outcome.solution):
        return ()
    gaps = sketch.gaps or (sketch_of(view, outcome.text).blamed(outcome.error) if outcome and outcome.error else ())
    return tuple(gap._replace(reason=converted(gap.reason, view.system)) for gap in gaps)


def selection(view: View) -> str:
    """The selected unit or link, while the plant has it."""
    sketch = present(view)
    return view.selected if sketch and (view.selected in sketch.units or view.selected in sketch.links) else ""


def change(view: View, edit: Callable[..., str], *arguments: Any) -> bool:
    return view.edit(lambda text: edit(sketch_of(view, text), *arguments))


def rearrange(view: View, edit: Callable[..., Rearranged], *arguments: str) -> bool:
    """Change the layout, and select what was made."""
    made: list[Rearranged] = []

    def text_of(sketch: Sketch) -> str:
        made.append(edit(sketch, *arguments))
        return made[0].text

    with ui.context.client:  # the widget that asked for it may be gone by the end
        if not change(view, text_of):
            return False
        if made[0].dropped:
            ui.notify(f"Removed with it: {listed(made[0].dropped)}. Undo brings it all back.", multi_line=True)
        view.select(made[0].name)
    return True


def rebuilt(view: View, build: Callable[..., Any], key: Callable[[], tuple[Hashable, ...]]) -> ui.element:
    """A place that `build(*key())` fills afresh whenever the key changes."""
    place = ui.element("div")

    def show() -> None:
        with place.clear():
            build(*key())

    view.watch(show, key)
    return place
