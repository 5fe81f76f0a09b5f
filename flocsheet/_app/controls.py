"""The inspector's widgets: a field, a list to choose from, and an input with its ways, its value and its slider."""

import asyncio
import math
from collections.abc import Callable, Hashable, Sequence
from typing import Any

from nicegui import ui

from flocsheet._app.frame import island, named, tool
from flocsheet._app.sketching import change, fitting, present, sketch_of
from flocsheet._app.view import View
from flocsheet._core import InputError, converted
from flocsheet._output import typeset
from flowsheets._inputs import PlantInput, as_text, given_as, with_key, with_value
from flowsheets._specification import Specification

_WORDS = {"kla": "kLa", "hrt": "HRT", "air_flow": "air", "circulation_ratio": "ratio", "sludge_flow": "flow"}
_FIGURES = 6
_MOST_BUTTONS = 28  # letters of all the ways, beyond which they are a list


def worded(key: str) -> str:
    """A key as a label. A symbol, such as S_NH or v0_max, and a path, such as asm1.mu_A, stay as they are."""
    is_symbol = "." in key or ("_" in key and len(key.partition("_")[0]) < 3)
    return key if is_symbol else key.replace("_", " ").replace("kla", "kLa").replace("hrt", "HRT")


def _number(value: float) -> str:
    return f"{float(f'{value:.{_FIGURES}g}'):.12g}"


def line(label: str = "") -> ui.element:
    with ui.element("div").classes("line") as place:
        if label:
            ui.label(label)
    return place


def note(text: str = "", kind: str = "note") -> ui.label:
    return ui.label(text).classes(kind)


def text_field(label: str, text: str, entered: Callable[[str], Any]) -> ui.input:
    """`entered` is called on Enter, or on leaving it changed."""
    field: ui.input = named(ui.input(value=text).props("dense outlined hide-bottom-space spellcheck=false"), label)
    return field.on("change", lambda event: entered(str(event.args or "")), [None])


def chooser(label: str, choices: Sequence[str], value: str | None, chosen: Callable[[str], Any]) -> ui.select:
    options = {each: each or "as usual" for each in dict.fromkeys([*choices, *[value] * (value is not None)])}
    select = ui.select(options, value=value, on_change=lambda event: event.value is None or chosen(event.value))
    return named(select.props("dense outlined options-dense").classes("choice"), label)


def small(label: str, icon: str, action: Callable[[], Any]) -> ui.button:
    return tool(label, icon, action, worded=False).classes("small")


class _Slider(ui.slider):
    LOOPBACK = False  # the thumb follows the hand, and does not wait for the server


class InputRow:
    """It is built once and then updated in place, so that it keeps the mouse and the focus."""

    def __init__(self, view: View, owner: str, row: PlantInput, specification: Callable[[], Specification]) -> None:
        self._view, self._row, self._specification = view, row, specification
        self._shown: Hashable = None
        self._scaled_for: tuple[str, str, str] | None = None  # the way, the units and the slider's value
        self._is_showing, self._slid_to = False, ""
        self._names = {path: path.removeprefix(f"{owner}.") for path in row.ways}
        with island() as self.place, ui.element("div").classes("setting"):
            with line():
                with ui.element("div"):
                    self._ways = self._add_ways(row)
                self._field = text_field("", "", self._typed).classes("value")
                self._clear = small("", "close", self._cleared)
            self._slider = _Slider(min=0, max=1, on_change=self._slid).props("dense thumb-size=16px")
            self._slider.on("change", lambda event: self._let_go(float(event.args)), [None])
            self._wrong, self._meaning = note(kind="wrong").props("role=alert"), note()
            self._others = note().classes("figures")
        self.show(row)

    def _add_ways(self, row: PlantInput) -> ui.toggle | ui.select | None:
        if len(row.ways) == 1 or row.locked:
            ui.label(worded(self._names[row.path]))
            return None
        labels = {path: _WORDS.get(key) or worded(key) for path, key in self._names.items()}
        ways: ui.toggle | ui.select
        if sum(len(label) + 2 for label in labels.values()) <= _MOST_BUTTONS:
            ways = ui.toggle(labels, value=row.path).props("dense unelevated no-caps role=group")
        else:
            ways = ui.select(labels, value=row.path).props("dense outlined options-dense")
        named(ways, f"How {row.ways[0]} is given")
        return ways.on_value_change(lambda event: None if self._is_showing else self._give_as(event.value))

    def show(self, row: PlantInput) -> None:
        system = self._view.system
        self._row, shown = row, (row.path, row.value, row.written, row.usual, system)
        if self._shown == shown:  # so an answer that comes meanwhile leaves alone what is being typed
            return
        self._shown, self._is_showing = shown, True
        uom, field = row.quantity.uom, self._field
        value = None if row.value is None else uom.convert(row.value, system)
        field.value = row.written if value is None else _number(value)
        self._wrong.text = "This value cannot be used." if value is None and row.written else ""
        field.props["suffix"] = "" if value is None and row.written else uom.to(system).typeset
        named(field, row.path).set_enabled(not row.locked)
        if self._scaled_for != (row.path, system, field.value):  # the scale stays put under the hand
            self._show_slider(value)
        self._show_way()
        self._clear.props["title"] = self._clear.props["aria-label"] = f"Leave out {row.path}"
        self._clear.style(f"visibility: {'visible' if row.written and not row.locked else 'hidden'}")
        low, high = (x and f"{float(f'{uom.convert(x, system):.3g}'):,.12g}" for x in row.usual)
        remark = row.locked or ("default" if row.value is not None and not row.written else "")
        doc = "" if row.quantity.doc == self._names[row.path] else row.quantity.doc
        parts = [doc, f"usually {low or 0} to {high}" if high else "", remark]
        self._meaning.text = " · ".join(filter(None, parts))
        self._is_showing = False

    def _show_slider(self, value: float | None) -> None:
        row, slider, system = self._row, self._slider, self._view.system
        self._scaled_for = row.path, system, self._field.value or ""
        slider.visible = not row.locked and value is not None
        low, high, step = row.span(system)
        slider.props.update({"min": low, "max": high, "step": step, "aria-label": f"Slider for {row.path}"})
        slider.value = value
        ends = (low if x is None else row.quantity.uom.convert(x, system) for x in row.usual)
        slider.style("--from: {:.1%}; --to: {:.1%}".format(*((x - low) / (high - low) for x in ends)))

    def show_others(self) -> None:
        """What the other ways come to."""
        outcome, row, system = fitting(self._view), self._row, self._view.system
        solution = outcome.solution if outcome else None
        paths = [path for path in row.ways if path != row.path or row.locked or row.value is None][:4]
        amounts = {x: solution.amount(x).to(system) for x in paths if x in solution.quantities} if solution else {}
        self._others.text = " · ".join(
            f"{worded(self._names[path])} {typeset(x.value)} {x.uom.typeset}".strip()
            for path, x in amounts.items()
            if math.isfinite(x.value)
        )

    def _set(self, path: str, typed: str, gesture: str = "") -> None:
        """A value that is refused stays in its field with the reason, and the file stays as it was."""
        view = self._view
        try:
            view.workspace.edit(
                lambda text: with_value(sketch_of(view, text), self._specification(), path, typed, view.system), gesture
            )
            self._show_afresh()
        except InputError as error:
            self._wrong.text = f"Not changed: {converted(error, view.system)}"

    def _typed(self, text: str) -> None:
        if text.strip():
            self._set(self._row.path, text)
        else:
            self._show_afresh()

    def _show_afresh(self) -> None:
        self._shown = None
        self.show(self._row)

    def _slid(self) -> None:
        """Moves that have piled up are read in that moment, and only the last becomes an edit."""
        if not self._is_showing and self._slider.value is not None:
            if not self._slid_to:
                asyncio.get_running_loop().call_later(0.003, self._take_last_move)
            self._slid_to = _number(self._slider.value)

    def _take_last_move(self) -> None:
        number, self._slid_to = self._slid_to, ""
        if number and not self.place.is_deleted:
            self._scaled_for = self._row.path, self._view.system, number
            self._set(self._row.path, number, self._row.path)

    def _let_go(self, value: float) -> None:
        """From its end, a slider reaches further."""
        self._slider.value = value  # the last move may still be held back
        if self._slid_to:
            self._take_last_move()
        if value == self._slider.props["max"]:
            self._scaled_for = None
            self._show_afresh()

    async def _give_as(self, path: str) -> None:
        """At the value that it has now, so that the plant stays as it is."""
        view, quantity = self._view, self._specification().quantities[path]
        solution = (await view.workspace.settled()).solution
        if not self.place.is_deleted and (sketch := present(view)):
            value, remark = given_as(sketch, self._row, path, quantity, solution.values if solution else {})
            if remark:
                ui.notify(remark, multi_line=True)
            self._set(path, as_text(value, quantity, view.system, _FIGURES))
            self._show_way()  # the old one, if that was refused

    def _show_way(self) -> None:
        was, self._is_showing = self._is_showing, True
        if self._ways:
            self._ways.value = self._row.path
        self._is_showing = was

    def _cleared(self) -> None:
        owner, _, key = self._row.path.partition(".")
        change(self._view, with_key, owner, key, "")
