"""The plant's limits, to change in the inspector."""

from collections.abc import Mapping
from contextlib import suppress
from functools import partial

from nicegui import ui

from flocsheet._app.controls import chooser, line, note, small, text_field
from flocsheet._app.frame import named, tool
from flocsheet._app.sketching import change, fitting, present, rebuilt, selection
from flocsheet._app.view import View
from flocsheet._core import InputError, Quantity, read_quantity
from flocsheet._engine.highlights import FIGURES, IN_EFFLUENT
from flowsheets._inputs import WrittenLimit, as_text, checked, limits_of, with_limit
from flowsheets._sketch import Sketch
from unit_models._unit import Role

_SENSES = {"<=": "≤", ">=": "≥"}


def permit_part(view: View) -> None:
    """It is shown with the plant as a whole, and with an outfall."""

    def key() -> tuple[tuple[WrittenLimit, ...] | None, tuple[str, ...], str]:
        sketch, name = present(view), selection(view)
        if sketch is None or (name and (name not in sketch.units or sketch.units[name].role is not Role.EFFLUENT)):
            return None, (), ""
        outfalls = [each for each, unit in sketch.units.items() if unit.role is Role.EFFLUENT]
        paths = [*(f"{each}.{key}" for each in outfalls for key in IN_EFFLUENT), *(f"plant.{x}" for x in FIGURES)]
        return tuple(limits_of(sketch)), tuple(path for path in paths if path in _quantities(view)), view.system

    def build(limits: tuple[WrittenLimit, ...] | None, paths: tuple[str, ...], _: str) -> None:
        if limits is not None:
            note("Limits", "heading")
            for limit in limits:
                _limit(view, limit)
            if paths:
                _new_limit(view, paths)
            else:
                note("Limits can be added once the plant is complete.")

    rebuilt(view, build, key)


def _quantities(view: View) -> Mapping[str, Quantity]:
    outcome = fitting(view)
    return outcome.model.quantities if outcome and outcome.model else {}


def _set(view: View, key: str, subject: str, sense: str, typed: str) -> bool:
    def edit(sketch: Sketch) -> str:
        if subject not in (known := _quantities(view)):
            raise InputError(f"{subject} can be limited once the plant is complete.")
        return with_limit(sketch, key, subject, f"{sense} {checked(subject, known[subject], typed, view.system)}")

    return change(view, edit)


def _limit(view: View, limit: WrittenLimit) -> None:
    """A plain ceiling or floor can be changed here, and any other limit removed."""
    (sense, amount), number = (limit.rest[:2], limit.rest[2:].strip()), ""
    quantity = _quantities(view).get(limit.subject)
    if quantity and sense in _SENSES:
        with suppress(InputError):
            number = as_text(read_quantity(amount, quantity.shown), quantity, view.system, 6).partition(" ")[0]
    with line(f"{limit.subject} {_SENSES[sense] if number else limit.rest}"):
        if quantity and number:
            field = text_field(
                f"Limit on {limit.subject}", number, partial(_set, view, limit.key, limit.subject, sense)
            )
            field.classes("value").props["suffix"] = quantity.uom.to(view.system).typeset
        small(f"Remove the limit on {limit.subject}", "close", lambda: change(view, with_limit, limit.key, "", ""))


def _new_limit(view: View, paths: tuple[str, ...]) -> None:
    def chosen(path: str) -> None:
        field.props["suffix"] = _quantities(view)[path].uom.to(view.system).typeset
        rest.visible = True
        field.run_method("focus")

    def add() -> None:
        same = (each for each in limits_of(present(view)) if each.subject == subject.value)  # type: ignore[arg-type]
        old = next((each.key for each in same if each.rest.startswith(sense.value or "")), "")
        _set(view, old, str(subject.value), str(sense.value), field.value or "")

    with line("Add a limit on"):
        subject = chooser("Add a limit on", paths, None, chosen)
    with line() as rest:
        with ui.element("div"):
            sense = ui.toggle({"<=": "at most", ">=": "at least"}, value="<=").props("dense unelevated no-caps")
        field = named(ui.input().props("dense outlined").classes("value"), "The new limit").on("keydown.enter", add, [])
        tool("Add the limit", "check", add, worded=False)
    rest.visible = False
