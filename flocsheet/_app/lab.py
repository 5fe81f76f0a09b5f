"""A lab sheet: which column was taken for what, the samples plotted, and each doubt with the clicks that settle it."""

from collections.abc import Callable
from copy import copy
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from nicegui import background_tasks, ui

from flocsheet._app.fields import box, button, choice, listen
from flocsheet._app.folder import Folder, stamp_of
from flocsheet._app.frame import named, tool
from flocsheet._app.solving import in_solver
from flocsheet._app.uploads import file_field
from flocsheet._app.view import View
from flocsheet._app.workspace import Workspace
from flocsheet._core import FlocsheetError, Uom, converted
from flocsheet._output import Section, fragment, typeset
from flocsheet._studies.answer import document_of
from flocsheet._studies.influent.result import LabSheet
from flocsheet._studies.influent.review import MEANINGS, Remark, Review, Taken, review, settled
from flocsheet._studies.influent.section import with_influent
from flocsheet._tables import TableOptions, taking


class ChosenSheet:
    """The one that is chosen, for the plant file `into` or for a design, and what has been said of it."""

    def __init__(self, folder: Folder, into: Path | None = None) -> None:
        self.folder, self.into = folder, into
        self.entered: dict[str, Any] = {"file": None, "sewage": None if into else "raw"}
        self.options = TableOptions()
        self.found: Review | None = None  # none while it is being read
        self.listeners: list[Callable[[], None]] = []
        self._asked = 0
        self._stamp: tuple[int, ...] = ()

    @property
    def file(self) -> Path | None:
        return self.folder.root / self.entered["file"] if self.entered["file"] else None

    @property
    def lab(self) -> LabSheet | None:
        return self.found.lab if self.found else None

    def resumed(self) -> "ChosenSheet":
        """A copy for a new page, so that no tab acts on what only another one shows."""
        sheet = copy(self)
        sheet.entered, sheet.listeners = dict(self.entered), []
        if not sheet.found:
            sheet.read()
        return sheet

    def settle(self, remedy: TableOptions | None) -> None:
        """Without a remedy, every answer is forgotten."""
        self.options = settled(self.options, remedy) if remedy else TableOptions()
        self.read()

    def read(self) -> None:
        self._asked += 1
        self._show(None)
        if file := self.file:
            self._stamp = stamp_of(file)
            background_tasks.create(self._read(file, self._asked))

    def look_outside(self) -> None:
        """Read it again if another program has changed it."""
        if self.file and stamp_of(self.file) != self._stamp:
            self.read()

    async def _read(self, file: Path, asked: int) -> None:
        found = await in_solver(review, file, self.options, self.entered["sewage"], self.into)
        if asked == self._asked:
            self._show(found)

    def _show(self, found: Review | None) -> None:
        self.found = found
        for listener in list(self.listeners):
            listener()


def doubt(remark: Remark, settle: Callable[[TableOptions], None], system: str) -> None:
    text = converted(remark.text, system)
    ui.label(text[:1].upper() + text[1:] if " " in text.partition(".")[0] else text)
    with box("remedies"):
        for label, remedy in remark.remedies.items():
            button(label, partial(settle, remedy))


def sheet_panel(
    sheet: ChosenSheet, system: Callable[[], str], typed: Callable[[], set[str]] = set
) -> Callable[[], None]:
    """It gives the function to call when the system of units, or which measures are `typed` in, may have changed."""
    with box("sheet-head"):
        file_field(sheet.folder, "a lab sheet", sheet.entered, "file", lambda: sheet.settle(None))
        kinds = {"raw": "raw", "settled": "settled"} | ({None: "as in the plant"} if sheet.into else {})
        choice("Sewage", sheet.entered, "sewage", kinds, sheet.read)
    place, last = box("sheet"), list[Any]()

    def remarks() -> list[Remark]:
        return [each for each in sheet.found.remarks if each.lacks not in typed()] if sheet.found else []

    def refresh() -> None:
        if last != [system(), remarks()]:
            show()

    def show() -> None:
        last[:] = system(), remarks()
        with place.clear():
            if sheet.found:
                _review(sheet, replace(sheet.found, remarks=remarks()), system())
            elif sheet.entered["file"]:
                ui.label("Reading the sheet…").classes("hint").props("role=status")

    listen(sheet.listeners, show)
    ui.timer(1, sheet.look_outside)
    return refresh


def _review(sheet: ChosenSheet, found: Review, system: str) -> None:
    asking = [each for each in found.remarks if each.stops or each.remedies or each.warns]
    for remark in asking:
        with box("doubt stops" if remark.stops else "doubt").props("role=alert"):
            doubt(remark, sheet.settle, system)
    with box("sheet-body"):
        with ui.element():
            with named(box("columns").props("role=group"), "Columns"):
                mean = "Mean, by flow" if found.lab and "flow" in document_of(found.lab).run.samples else "Mean"
                for title in ("Column", "Taken as", "Read in", mean) if found.columns else ():
                    ui.label(title).classes("title")
                for column in found.columns:
                    _column(sheet, found, column, system)
            with ui.element("ul").classes("notes"):
                for remark in (each for each in found.remarks if each not in asking):
                    with ui.element("li"):
                        doubt(remark, sheet.settle, system)
            if sheet.options != TableOptions():
                tool("Forget my answers", "restart_alt", lambda: sheet.settle(None))
        if found.lab:
            plot, samples = ui.html("", sanitize=False).classes("flocsheet"), document_of(found.lab).figure

            async def draw() -> None:
                plot.content = await in_solver(fragment, [Section("Samples", figures=[samples])], system)

            background_tasks.create(draw())


def _column(sheet: ChosenSheet, found: Review, column: Taken, system: str) -> None:
    def select(options: dict[str, str], value: str | None, label: str, said: Callable[[str], str]) -> None:
        field = ui.select(options, value=value, on_change=lambda x: sheet.settle(taking(column.handle, said(x.value))))
        named(field.props("dense borderless options-dense"), f"{column.handle}: {label}")

    ui.label(column.handle).classes("" if column.name else "unused")
    names = {"": "not used"} | {name: name for name in MEANINGS}
    select(names, column.name, "taken as", lambda name: f"influent {name}" if name else "ignore")
    if column.name and column.units:
        units = {unit: Uom(unit).typeset for unit in column.units}
        select(units, column.unit or None, "read in", lambda unit: f"[{unit}]")
    else:
        ui.label()
    if found.lab and column.name:
        uom = document_of(found.lab).run.uom(path := f"influent.{column.name}")
        ui.label(f"{typeset(uom.convert(found.lab.values[path], system))} {uom.to(system).typeset}").classes("mean")
    else:
        ui.label()


_LAST: dict[Workspace, ChosenSheet] = {}


def lab_pane(view: View) -> None:
    workspace = view.workspace
    sheet = _LAST[workspace] = (_LAST.get(workspace) or ChosenSheet(view.folder, workspace.path)).resumed()

    async def apply() -> None:
        if not sheet.lab:
            return
        before = workspace.text
        try:
            text = await in_solver(with_influent, workspace.path, sheet.lab.settings, before)
        except FlocsheetError as error:
            ui.notify(converted(error, view.system), type="negative", multi_line=True)
            return
        if view.edit(lambda now: text if now == before else now):
            done = "The influent has the sheet's means. Undo takes them back."
            ui.notify(done if workspace.text == text else "Not applied: the plant changed meanwhile.")

    def enable() -> None:
        lab = sheet.lab
        use.visible = bool(lab)
        use.enabled = bool(lab and {"COD", "BOD5"} & set(lab.settings))

    with box("form lab-pane"):
        use = button("Use the means as the influent", apply, main=True).classes("use")
        view.watch(sheet_panel(sheet, lambda: view.system), lambda: view.system)
    listen(sheet.listeners, enable)
