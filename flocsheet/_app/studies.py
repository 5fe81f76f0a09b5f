"""The studies of a plant: choosing one, running it, and applying what it finds."""

from collections import defaultdict
from copy import deepcopy
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from nicegui import ui

from flocsheet._app import errands
from flocsheet._app.fields import box, button, choice, listen
from flocsheet._app.frame import named
from flocsheet._app.job import StudyJob
from flocsheet._app.job_panel import job_panel
from flocsheet._app.lab import doubt
from flocsheet._app.study_form import StudyForm
from flocsheet._app.view import View
from flocsheet._app.workspace import Workspace
from flocsheet._core import FlocsheetError, InputError, Message, converted
from flocsheet._studies import forms, options_of
from flocsheet._studies.influent.review import refusal, settled
from flocsheet._tables import TableOptions


class _Offered(NamedTuple):
    title: str
    purpose: str
    first: tuple[str, ...]  # the options that are not folded away


_STUDIES = {
    "solve": _Offered(
        "Size for a target",
        "Give a result the value that you want, and pick one input to find for each such target.",
        ("changes", "free"),
    ),
    "optimise": _Offered(
        "Optimise",
        "Find the inputs that make a result least, within limits.",
        ("minimise", "maximise", "vary", "plant_limits", "limits"),
    ),
    "sensitivity": _Offered("Sensitivity", "Rank the inputs by their effect on results.", ("of", "to")),
    "sweep": _Offered(
        "Sweep", "Solve over a grid of inputs, or over samples of uncertain ones.", ("vary", "record", "samples")
    ),
    "fit": _Offered(
        "Calibrate",
        "Match the plant to a table with a row for each day or run, headed like Influent flow or Effluent NH4.",
        ("data", "parameters"),
    ),
    "simulate": _Offered(
        "Simulate",
        "Follow the plant through time, from its steady state.",
        ("days", "pattern", "influent", "schedules", "record"),
    ),
}


@dataclass
class _Desk:
    """A plant file's last study, and the forms of the page last opened or run from. A new page copies them."""

    job: StudyJob = field(default_factory=StudyJob)
    chosen: str = "solve"
    entered: dict[str, dict[str, Any]] = field(default_factory=dict)
    answers: dict[Any, TableOptions] = field(default_factory=lambda: defaultdict(TableOptions))  # by table


@cache
def _desk(workspace: Workspace) -> _Desk:
    return _Desk()


def studies_pane(view: View) -> None:
    _StudiesPane(view, _desk(view.workspace))


class _StudiesPane:
    def __init__(self, view: View, desk: _Desk) -> None:
        self._view, self._desk, self._job, self._study = view, desk, desk.job, desk.chosen
        self._entered = desk.entered = deepcopy(desk.entered)
        self._model: Any = None
        self._paths: dict[str, forms.Listed] = {}
        workspace = view.workspace
        with box("form studies"):
            with box("study-head"):
                titles = {name: each.title for name, each in _STUDIES.items()}
                toggle = ui.toggle(titles, value=self._study, on_change=lambda event: self._choose(event.value))
                named(toggle.props("dense unelevated no-caps role=group").classes("units"), "Study")
                run = button("Run", lambda: self._run(self._study), main=True, icon="play_arrow")
            self._form = box("study-form")
            with box("study-answer"):

                def now() -> tuple[str, Any, str]:
                    return view.system, self._subject(workspace.text, self._job.study), Path(workspace.name).stem

                view.watch(job_panel(self._job, view.folder, now, self._offer, self._refuse))
        listen(self._job.listeners, lambda: run.set_enabled(self._job.state != "running"))
        view.watch(self._build, self._shape)

    def _shape(self) -> Any:
        """The form is built again only where its lists would differ. While hidden, it costs a slider nothing."""
        outcome = self._view.workspace.outcome
        if self._view.is_shown("Studies") and outcome and outcome.model:
            self._model = outcome.model
        return self._study, self._view.system, self._model and (*self._model.quantities, *self._model.sections)

    def _choose(self, study: str) -> None:
        self._study = self._desk.chosen = study
        self._view.refresh()

    def _build(self) -> None:
        study, model = self._study, self._model
        with self._form.clear():
            ui.label(_STUDIES[study].purpose).classes("purpose")
            if model is None:
                ui.label("A study needs a plant that is complete.").classes("doubt")
                return
            if forms.has_section(study, model):
                ui.label("The plant file has a section for this study. What you leave empty is taken from there.")
            self._paths = forms.paths_to_pick(model)
            entered = self._entered.setdefault(study, forms.suggested(study, model))
            StudyForm(self._view, entered, self._paths).build(study, _STUDIES[study].first)

    def _subject(self, text: str, study: str) -> tuple[str, dict[str, Any]]:
        """What an answer is of: the plant's text, and what is filled in on the study's form."""
        return text, {key: x for key, x in self._entered.get(study, {}).items() if x not in (None, "", [], {})}

    def _table(self, study: str) -> tuple[str, Any]:
        entered = self._entered.get(study, {})
        return study, entered.get("data") or entered.get("influent")

    def _run(self, study: str) -> None:
        view, workspace = self._view, self._view.workspace
        if self._job.state == "running" or self._model is None:
            return
        text, title = workspace.text, _STUDIES[study].title
        subject = deepcopy(self._subject(text, study))
        self._desk.entered, self._desk.chosen = self._entered, study
        try:
            arguments = forms.arguments(study, self._entered.get(study, {}), self._paths)
            if label := forms.lacking(study, self._model, arguments):
                raise InputError(f"fill in the form first. It needs: {label}.")
            for name, question in forms.questions(study).items():
                if question.kind == "file" and name in arguments:
                    arguments[name] = view.folder.path(arguments[name])
        except InputError as error:
            self._job.pose(title, subject, study)
            self._job.refuse(error)
            return
        if "table" in options_of(study).declared():
            arguments["table"] = forms.not_entered(self._desk.answers[self._table(study)], arguments)
        self._job.start(title, subject, view.system, study, arguments, text, workspace.path)

    def _refuse(self, error: FlocsheetError) -> None:
        table = self._table(study := self._job.study)

        def settle(remedy: TableOptions) -> None:
            self._desk.answers[table] = settled(self._desk.answers[table], remedy)
            self._run(study)

        remark = refusal(error, self._view.folder.root / (table[1] or "table"))
        doubt(remark._replace(text=Message(forms.reworded, study, remark.text)), settle, self._view.system)

    def _offer(self, choices: list[str]) -> None:
        picked: dict[str, Any] = {"choice": 0}
        if choices:
            with box("job-offer"):
                if len(choices) > 1:
                    choice("Case to apply", picked, "choice", dict(enumerate(choices)))
                button("Apply to the plant", lambda: self._apply(picked["choice"]), main=True)

    async def _apply(self, chosen: int) -> None:
        view, subjects, client = self._view, self._job.subjects, ui.context.client
        study, (_, form) = self._job.study, subjects[0]
        try:
            _, text = await self._job.ask(errands.plant, chosen, view.system)
            self._job.look_outside()
            subjects.append((text, form))
            view.workspace.edit(lambda now: text if self._job.is_of(self._subject(now, study)) else now)
            is_applied = view.workspace.text == text
            words = "Applied. Undo takes it back." if is_applied else "Not applied: the inputs changed meanwhile."
        except FlocsheetError as error:
            words = converted(error, view.system)
        with client:
            ui.notify(words, multi_line=True)
