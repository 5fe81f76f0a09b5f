"""From a lab sheet and a permit to ranked options."""

from copy import deepcopy
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

from nicegui import ui

from flocsheet._app import errands
from flocsheet._app.fields import amount, box, button, choice, listen
from flocsheet._app.job import StudyJob
from flocsheet._app.job_panel import job_panel
from flocsheet._app.lab import ChosenSheet, doubt, sheet_panel
from flocsheet._app.workspace import Workbench
from flocsheet._core import Amount, FlocsheetError, Uom
from flocsheet._studies.design import starting
from flocsheet._studies.influent.result import LabSheet
from flocsheet._studies.influent.review import refusal

_LABELS = {"flow": "Flow", "alkalinity": "Alkalinity", "cold": "Coldest month", "warm": "Warmest month"}
_LABELS |= {"peak_factor": "Peak flow factor", "clarifier_TSS": "TSS past the clarifier"}
_LABELS |= {"elevation": "Elevation", "safety_factor": "Safety factor on SRT"}
_PRIMARY = {"": "try both ways", "yes": "with", "no": "without"}


class Designer:
    """What has been entered on one page, which starts from what the last page had. They share the design."""

    _last: ClassVar[dict[Workbench, "Designer"]] = {}

    def __init__(self, bench: Workbench) -> None:
        last, self._last[bench] = self._last.get(bench), self
        self.job: StudyJob = last.job if last else StudyJob()
        self.sheet: ChosenSheet = last.sheet.resumed() if last else ChosenSheet(bench.folder)
        self.entered: dict[str, Any] = deepcopy(last.entered) if last else starting.typical()
        # The sheet, and the means that the form was last filled with.
        self.filled: tuple[Path | None, dict[str, float]] = (
            last.filled if last else (None, dict(self.entered["influent"]))
        )
        self.sheet.listeners.append(self._take_means)

    def _take_means(self) -> None:
        """A sheet leaves no typical value behind, even for what it lacks. Typed values stay with their sheet."""
        file, (old_file, old) = self.sheet.file, self.filled
        means = starting.means(self.sheet.lab) if file else starting.typical()["influent"]
        typed = {key: x for key, x in self.entered["influent"].items() if file == old_file and x != old.get(key)}
        self.entered["influent"], self.filled = means | typed, (file, means)

    def brief(self) -> dict[str, Any]:
        sheet = self.sheet
        return starting.content(self.entered, sheet.entered["sewage"], sheet.file, sheet.lab)

    def arguments(self) -> dict[str, Any]:
        return {"brief": self.brief(), "table": self.sheet.options}


def design_panel(bench: Workbench, designer: Designer) -> None:
    system = bench.system
    job, sheet, entered = designer.job, designer.sheet, designer.entered

    def now() -> tuple[str, Any, str]:
        return system, designer.arguments(), Path(sheet.entered["file"] or "concept").stem

    def typed() -> set[str]:
        return {key for key, value in entered["influent"].items() if value is not None}

    def changed() -> None:
        refresh_sheet()
        refresh()

    def amounts(group: str, prefix: str = "") -> dict[str, Any]:
        return {
            key: amount(prefix + _LABELS.get(key, key), entered[group], key, uom, system, changed)
            for key, uom in starting.FIELDS[group].items()
        }

    def take_temperatures() -> None:
        for field, end in zip(seasons.values(), _temperatures(sheet.lab, system), strict=False):
            field.value = round(end.value, 1)

    def show_sewage() -> None:
        with sewage.clear():
            fields = amounts("influent")
        for key in starting.means(lab := sheet.lab):
            fields[key].props["placeholder"] = "the sheet's"  # which an emptied field falls back on
        ends = _temperatures(lab, system)
        offered.visible = bool(ends)
        if ends:
            span.text = (
                f"The sheet's samples run from {ends[0].value:.3g} to {ends[1].value:.3g} {ends[1].uom.typeset}."
            )
        source.text = (
            "The means, which you can change or add to:" if lab else "Or type the means over these typical ones:"
        )
        source.visible = sewage.visible = bool(lab or not sheet.entered["file"])

    def run() -> None:
        if sheet.entered["file"] and not sheet.lab:
            ui.notify("The lab sheet has not been read yet. Settle its doubts first.", type="negative")
            return
        job.start("Design", designer.arguments(), system, "design", designer.arguments())
        ui.run_javascript("setTimeout(() => document.querySelector('.options-step').scrollIntoView(), 50)")

    async def open_option(number: int) -> None:
        try:
            name, text = await job.ask(errands.plant, number, system)
            ui.navigate.to(bench.address(bench.folder.add(name, text)))
        except FlocsheetError as error:
            job.refuse(error)

    def offer(names: list[str]) -> None:
        with box("job-offer"):
            for number, name in enumerate(names):
                button(f"Open {number + 1}. {name}", partial(open_option, number), main=not number)
        if names:
            ui.label("An option opens in its coldest season. The costs below are means over both.").classes("purpose")

    def refuse(error: FlocsheetError) -> None:
        doubt(refusal(error, bench.folder.root / (sheet.entered["file"] or "table")), sheet.settle, system)

    with _step("1", "The sewage"):
        refresh_sheet = sheet_panel(sheet, lambda: system, typed)
        source, sewage = ui.label().classes("purpose"), box("amounts")
    with _step("2", "The permit"):
        ui.label("Ceilings on the effluent. Leave empty what is not limited.").classes("purpose")
        with box("amounts"):
            amounts("limits", "Effluent ")
            seasons = amounts("temperatures")
        with box("remedies") as offered:
            span = ui.label().classes("purpose")
            button("Use these temperatures", take_temperatures)
    with _step("3", "The options").classes("options-step"):
        with box("choices"):
            processes = starting.processes()
            field = choice("Processes", entered, "processes", processes, lambda: refresh(), multiple=True)
            field.props("hint='All that suit the permit, if none is picked. That takes a minute or two.'")
            choice("Primary settling and digestion", entered, "primary", _PRIMARY, lambda: refresh())
            choice("Rank by least", entered, "minimise", starting.AIMED_AT, lambda: refresh())
            start = button("Rank the options", run, main=True, icon="play_arrow")
        with ui.expansion("Assumptions").props("dense duration=0"), box("amounts"):
            amounts("assumed")
        refresh = job_panel(job, bench.folder, now, offer, refuse)
    listen(sheet.listeners, show_sewage)
    listen(sheet.listeners, refresh)
    listen(job.listeners, lambda: start.set_enabled(job.state != "running"))


def _step(number: str, title: str) -> ui.element:
    with ui.element("section").classes("step") as section, ui.element("h2"):
        ui.label(number).classes("number")
        ui.label(title)
    return section


def _temperatures(lab: LabSheet | None, system: str) -> list[Amount]:
    """Its lowest and its highest, if it has any."""
    if lab is None or (path := "influent.temperature") not in lab.summary.index:
        return []
    return [Amount(lab.summary[end][path], Uom("degC")).to(system) for end in ("lowest", "highest")]
