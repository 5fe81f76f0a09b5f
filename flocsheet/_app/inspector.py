"""The inputs of the selected unit or stream; or, with nothing selected, those of the plant as a whole."""

from collections.abc import Hashable
from functools import partial

from nicegui import background_tasks, ui

from flocsheet._app.controls import InputRow, chooser, line, note, text_field, worded
from flocsheet._app.frame import tool
from flocsheet._app.permit import permit_part
from flocsheet._app.sketching import change, fitting, gaps_of, present, rearrange, rebuilt, selection
from flocsheet._app.solving import in_solver
from flocsheet._app.view import View
from flocsheet._core import InputError
from flowsheets._inputs import PlantInput, UnitOption, inputs_of, options_of, unconnected, with_basis, with_key
from flowsheets._palette import optional_inputs
from flowsheets._plant_file import End
from flowsheets._rearranging import connect, delete, redirect, rename, with_matrix
from flowsheets._sketch import Sketch, entries, link_key, under
from flowsheets._specification import Specification
from property_packages._basis import BASES, BENCHMARK
from property_packages._library import MATRICES

_MOST_ROWS = 200  # a long train has thousands, which are for the file's text
_NO_INPUTS = Specification({}, {})


def inspector_pane(view: View) -> None:
    def of_layout() -> tuple[str, Hashable]:
        sketch = present(view)
        return selection(view), sketch and sketch.layout

    with ui.element("div").classes("inspector"):
        rebuilt(view, partial(_title, view), of_layout)
        permit_part(view)
        rebuilt(view, partial(_biology, view), lambda: _biology_of(view))
        main = ui.element("div")
        rebuilt(view, partial(_options, view), lambda: _options_of(view, is_main=True))
        rebuilt(view, partial(_connections, view), of_layout)
        with ui.expansion("More inputs", on_value_change=view.refresh).props("dense") as more:
            rebuilt(view, partial(_options, view), lambda: _options_of(view, is_main=False))
            rebuilt(view, partial(_optional, view), lambda: _optional_of(view))
            rows = _Rows(view, main, ui.element("div"), more)
        # At the foot, so that no slider moves from under the hand when its plant loses its answer.
        rebuilt(view, _reasons, lambda: _reasons_of(view)).classes("reasons")
    view.watch(rows.show)


def _title(view: View, name: str, _: Hashable) -> None:
    if (sketch := present(view)) is None:
        return
    if not name:
        note("The whole plant", "title")
        note("Click a unit or a stream on the drawing for its own inputs.")
        return
    link = sketch.links.get(name)

    def renamed(new: str) -> None:
        if not rearrange(view, rename, name, new):
            field.value = link.name if link else name

    with line():
        field = text_field("Name", link.name if link else name, renamed).classes("name")
        field.props["placeholder"] = "Unnamed stream"
        tool("Delete", "delete_outline", lambda: rearrange(view, delete, name))
        tool("Back to the whole plant", "close", lambda: view.select(""), worded=False)
    if link is None:
        doc = (sketch.units[name].declared.__doc__ or "").strip().partition("\n\n")[0]
        note(" ".join(doc.replace("`", "").split()))
    elif not link.metered:
        note(f"It takes what is left at the {link.source.port} of {link.source.unit}.")


def _reasons_of(view: View) -> tuple[str, ...]:
    return tuple(gap.reason for gap in gaps_of(view) if gap.owner == selection(view))


def _reasons(*reasons: str) -> None:
    for reason in reasons:
        note(reason, "reason").props("role=alert")


def _biology_of(view: View) -> tuple[Hashable, ...]:
    if (sketch := present(view)) is None or selection(view):
        return ()
    matrices = ((name, str(under(node, "matrix").value or name)) for name, node in sketch.kinetics.items())
    return str(sketch.section("basis").value or BENCHMARK), *matrices


def _biology(view: View, basis: str = "", *matrices: tuple[str, str]) -> None:
    if not basis:
        return
    note("Biology", "heading")
    for number, (name, matrix) in enumerate(matrices):
        with line("Other kinetics" if number else "Kinetics"):
            chooser(f"Kinetics {name}", MATRICES.names(), matrix, partial(rearrange, view, with_matrix, name))
    with line("Defaults"):
        chooser("Defaults", list(BASES), basis, partial(change, view, with_basis))
    note("asm1 removes COD and nitrogen, and asm2d phosphorus too. The design defaults are those of practice.")


def _options_of(view: View, is_main: bool) -> tuple[Hashable, ...]:
    """Those that the file gives stand with the main inputs."""
    sketch, name = present(view), selection(view)
    if sketch is None or name not in sketch.units:
        return ("",)
    given = partial(under, sketch.units[name].node)
    return name, *(each for each in options_of(sketch, name) if bool(given(each.key).value) == is_main)


def _options(view: View, name: str, *options: UnitOption) -> None:
    for option in options:
        give, label = partial(change, view, with_key, name, option.key), f"{name}.{option.key}"
        with ui.element("div").classes("setting"):
            with line(worded(option.key)):
                if option.choices:
                    chooser(label, ["", *option.choices], option.text, give)
                else:
                    text_field(label, option.text, give).classes("choice")
            note(option.doc)


def _optional_of(view: View) -> tuple[Hashable, ...]:
    sketch, name = present(view), selection(view)
    return name, *(optional_inputs(sketch, name) if sketch and name else ())


def _optional(view: View, name: str, *keys: str) -> None:
    def give(key: str) -> None:
        change(view, lambda sketch: with_key(sketch, name, key, optional_inputs(sketch, name).get(key, "")))

    if keys:
        with ui.element("div").classes("setting"), line("Also give"):
            chooser("Also give", keys, None, give)


def _connections(view: View, name: str, _: Hashable) -> None:
    """All that the mouse does on the drawing, for the keyboard too; and the places inside a unit, such as its tanks."""
    if (sketch := present(view)) is None or not name:
        return
    inlets = sketch.places(True)
    if link := sketch.links.get(name):
        note("Connections", "heading")
        if link.name:
            with line("From"):
                source = sketch.spelt(link.source, False)
                chooser("From", sketch.places(False), source, partial(rearrange, view, redirect, name, "from"))
        with line("To"):
            chooser("To", inlets, sketch.spelt(link.target, True), partial(rearrange, view, redirect, name, "to"))
        return
    for port in sketch.units[name].declared.OUTLETS:
        note(f"From its {port}", "heading")
        for each in sketch.leaving(End(name, port)):
            words = f"{each.name or 'Stream'} to {sketch.spelt(each.target, True)}"
            ui.button(words, on_click=partial(view.select, link_key(each))).props("flat dense no-caps").classes("jump")
        with line("Connect to"):
            others = [place for place in inlets if place != name]
            chooser(f"Connect the {port} to", others, None, partial(rearrange, view, connect, f"{name}.{port}"))


class _Rows:
    """The inputs with sliders. Which there are comes from the built plant, and their values from the present text."""

    def __init__(self, view: View, main: ui.element, rest: ui.element, more: ui.expansion) -> None:
        self._view, self._main, self._rest, self._more = view, main, rest, more
        self._specification = _NO_INPUTS
        self._asked: Hashable = None  # what the specification is that of, if it is no built plant's
        self._shown: Hashable = None
        self._name: str | None = None
        self._rows: dict[tuple[tuple[str, ...], str], InputRow] = {}

    def show(self) -> None:
        view, sketch, name = self._view, present(self._view), selection(self._view)
        if name != self._name:
            self._name, self._specification, self._asked, self._rows = name, _NO_INPUTS, None, {}
            self._main.clear()
            self._rest.clear()
        outcome = fitting(view)
        if sketch and outcome and outcome.model:
            self._specification, self._asked = outcome.model.specification, None
        elif sketch and (sketch.gaps or view.workspace.is_current) and self._asked != (now := _shape(sketch, name)):
            self._asked = now
            background_tasks.create(self._ask(sketch, name, now))
        # A plant that only differs in its values has the same quantities.
        if self._shown != (shown := (sketch, name, id(self._specification.quantities), view.system, self._more.value)):
            self._shown = shown
            self._show_values(sketch, name)
        for row in self._rows.values():
            row.show_others()

    async def _ask(self, sketch: Sketch, name: str, shape: Hashable) -> None:
        try:
            specification = await in_solver(unconnected, sketch, name)
        except InputError:  # the plant's own error says why
            specification = _NO_INPUTS
        if self._asked == shape and not self._main.is_deleted:
            self._specification = specification
            self.show()

    def _show_values(self, sketch: Sketch | None, name: str) -> None:
        found: dict[tuple[tuple[str, ...], str], PlantInput] = {}
        if sketch:
            others = (*sketch.kinetics, *entries(sketch.section("compounds")), *entries(sketch.section("controllers")))
            for owner in [name] if name else ["plant", *others]:
                found |= {(row.ways, row.locked): row for row in inputs_of(sketch, self._specification, owner)}
        for key in self._rows.keys() - found.keys():
            self._rows.pop(key).place.delete()
        for key, row in sorted(found.items(), key=lambda item: len(item[1].ways) == 1):
            if key in self._rows:
                self._rows[key].show(row)
            elif (row.is_main or self._more.value) and len(self._rows) < _MOST_ROWS:
                with self._main if row.is_main else self._rest:
                    self._rows[key] = InputRow(self._view, name or "plant", row, lambda: self._specification)
        is_unit = bool(sketch and name in sketch.units and options_of(sketch, name))
        self._more.visible = is_unit or bool(found) or len(_optional_of(self._view)) > 1


def _shape(sketch: Sketch, name: str) -> Hashable:
    """All that decides which inputs a part has."""
    unit = sketch.units.get(name)
    own = (*entries(unit.node), *options_of(sketch, name)) if unit else ()
    return name, sketch.layout, own, str(sketch.section("kinetics").plain()), str(sketch.section("basis").value)
