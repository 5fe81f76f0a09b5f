"""A study's form: a widget for each of its options."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from nicegui import ui

from flocsheet._app.fields import amount, box, choice, kept
from flocsheet._app.frame import tool
from flocsheet._app.uploads import TABLES, file_field
from flocsheet._app.view import View
from flocsheet._core import Uom
from flocsheet._studies.forms import AMOUNTS, Listed, Question, new_row, questions

_STATES = (".json",)
_CHOICES = {"sense": {"<=": "at most", ">=": "at least", "==": "equal to"}, "how": {"at": "step at", "by": "ramp by"}}


class StudyForm:
    def __init__(self, view: View, entered: dict[str, Any], paths: Mapping[str, Listed]) -> None:
        self._view, self._entered, self._paths = view, entered, paths
        self._fields: dict[str, tuple[Question, Any]] = {}

    def build(self, study: str, first: Sequence[str]) -> None:
        """`first` are the options that are in view. The rest are folded away."""
        asked = questions(study)
        for name in first:
            self._field(asked[name])
        unbuilt = [each for name, each in asked.items() if name not in first]

        def unfold() -> None:
            with more:
                while unbuilt:
                    self._field(unbuilt.pop(0))

        is_used = any(self._entered.get(each.name) for each in unbuilt)
        more = ui.expansion("More options", on_value_change=unfold).props("dense duration=0")
        more.value = is_used

    def _field(self, question: Question) -> None:
        name, entered, label = question.name, self._entered, question.label
        match question.kind:
            case "rows":
                self._rows(question, label)
                return
            case "file":
                field = file_field(
                    self._view.folder, label, entered, name, None, _STATES if name == "start" else TABLES
                )
            case "path" | "paths":
                field = self._picker(label, entered, name, question.of_inputs, multiple=question.kind == "paths")
            case "flag":
                field = kept(ui.checkbox(label, value=bool(entered.get(name))), entered, name)
            case "choice":
                field = choice(label, entered, name, list(question.choices), clearable=True)
            case "whole":
                field = kept(ui.number(label, value=entered.get(name), precision=0), entered, name)
            case _:
                field = kept(ui.input(label, value=entered.get(name) or ""), entered, name)
        field.props["title"] = question.key.doc
        if question.kind in ("whole", "text"):
            field.props["placeholder"] = question.key.doc
        field.on_value_change(self._view.refresh)  # which greys an answer to the form as it was
        self._fields[name] = question, field.on_value_change(lambda: self._displace(question) if field.value else None)

    def _displace(self, question: Question) -> None:
        """Of two options that rule each other out, the last to be given stays."""
        for name, (rival, field) in self._fields.items():
            if name in question.key.displaces and question.name in rival.key.displaces:
                field.value = False if rival.kind == "flag" else None

    def _picker(self, label: str, holder: dict[str, Any], key: str, of_inputs: bool, **more: Any) -> Any:
        """Typing narrows the list, by a path or by its meaning."""
        paths = {path: f"{path} · {each.doc}" for path, each in self._paths.items() if each.is_input or not of_inputs}
        field = choice(label, holder, key, paths, with_input=True, clearable=not more.get("multiple"), **more)
        field.add_slot("no-option", '<div class="hint">Nothing has all of these words.</div>')
        field.on("focus", js_handler=f"() => searchByWords(getElement({field.id}))")
        return field.props('popup-content-class=paths placeholder="Pick, or type a word"').classes("picker")

    def _rows(self, question: Question, label: str) -> None:
        rows, picked = self._entered.setdefault(question.name, []), dict[str, Any]()

        def show(is_added: bool = False) -> None:
            with place.clear():
                for number, row in enumerate(rows):
                    with box("form-row").props("role=group") as group:
                        group.props["aria-label"] = row.get("path") or label
                        fields = [field for cell in question.cells if (field := self._cell(row, cell))]
                        for field in fields:
                            field.on_value_change(self._view.refresh)
                        if is_added and row is rows[-1]:
                            next(x for x in fields if not isinstance(x, ui.select)).props("autofocus")
                        tool("Remove", "close", partial(remove, number), worded=False)

        def remove(number: int) -> None:
            del rows[number : number + 1]
            show()
            self._view.refresh()

        def add() -> None:
            if "path" not in question.cells:
                rows.append(dict.fromkeys(question.cells))
            elif path := picked.get("path"):
                outcome = self._view.workspace.outcome
                value = outcome.solution.values.get(path) if outcome and outcome.solution else None
                rows.append(new_row(question, path, self._paths[path], value))
                picker.value = None
            else:
                return
            show(is_added=True)
            self._view.refresh()

        with box("form-rows"):
            if "path" in question.cells:
                picker = self._picker(label, picked, "path", question.of_inputs, changed=add)
            else:
                tool(label, "add", add)
            place = ui.element()
        show()

    def _cell(self, row: dict[str, Any], cell: str) -> Any:
        """Its field, if it is one to fill in."""
        listed = self._paths.get(row.get("path", ""))
        if cell == "path":
            ui.label(row[cell]).classes("path").props["title"] = listed.doc if listed else ""
            return None
        if cell in AMOUNTS:
            return amount(cell, row, cell, listed.uom if listed else Uom("-"), self._view.system)
        if cell in _CHOICES:
            return choice(cell, row, cell, _CHOICES[cell])
        if cell == "other":
            return self._picker("times", row, cell, True)
        field = ui.number if cell in ("steps", "factor") else ui.input
        return kept(field(cell, value=row[cell]), row, cell).classes(cell)
