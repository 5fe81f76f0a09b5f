"""A study on the page: how far it has got, why it failed, or its answer."""

from collections.abc import Callable
from typing import Any

from nicegui import background_tasks, ui

from flocsheet._app.downloads import download_buttons
from flocsheet._app.errands import export
from flocsheet._app.fields import box, button, listen
from flocsheet._app.folder import Folder
from flocsheet._app.frame import named
from flocsheet._app.job import StudyJob
from flocsheet._core import FlocsheetError, SolveError

_CHANGED = "The inputs have changed since this was run. Run it again."


def how_far(study: str, progress: tuple[str, float, float] | None) -> str:
    title, done, total = progress or ("", 0, 0)
    if title and not total:
        return f"{title}: {done:,}" if done else title
    if 0 < done < total:
        return f"{title}: {done:,} of {total:,}" if isinstance(total, int) else f"{title}: {done / total:.0%}"
    return f"{study}: {'finishing' if done else 'running'}"


def job_panel(
    job: StudyJob,
    folder: Folder,
    now: Callable[[], tuple[str, Any, str]],
    offer: Callable[[list[str]], None],
    refuse: Callable[[FlocsheetError], None],
) -> Callable[[], None]:
    """It gives the function to call when `now` may have changed.

    `now` gives the system of units, what a study would be of, and a stem for files' names. `offer` makes the widgets
    that take a plant from the answer, and `refuse` those for an error.
    """
    with box("job-running") as running:
        doing = ui.label().props("role=status")
        bar = named(ui.linear_progress(show_value=False, size="6px").props("rounded"), "Progress")
        button("Cancel", lambda: job.cancel())
    place, last = box("job-answer"), list[Any]()

    def show() -> None:
        system, subject, _ = now()
        running.visible = job.state == "running"
        _, done, total = job.progress or ("", 0, 0)
        is_counted = job.state == "running" and 0 < done < total
        doing.text = how_far(job.title, job.progress)
        bar.value, bar.props["indeterminate"] = done / (total or 1), job.state == "running" and not is_counted
        key = [job.state, job.error, system, job.shown.get(system), job.is_of(subject)]
        if key != last:
            last[:] = key
            with place.clear():
                fill(system, is_current=job.is_of(subject))

    def fill(system: str, is_current: bool) -> None:
        if job.state == "cancelled":
            ui.label("Cancelled. Nothing was changed.").classes("hint").props("role=status")
        elif job.state == "failed" and job.error:
            if not is_current:
                ui.label(_CHANGED).classes("doubt")
            with box("doubt stops" + " outdated" * (not is_current)).props("role=alert"):
                if isinstance(job.error, SolveError):
                    ui.label("No answer").classes("heading")
                refuse(job.error)
        elif job.state == "done" and system not in job.shown:
            ui.label("Changing the units…").classes("hint")
            background_tasks.create(job.convert(system))
        elif job.state == "done":
            with box("job-head"):
                ui.label(job.title).classes("heading")
                ui.space()
                stem = f"{now()[2]} {job.title.lower()}"
                download_buttons("study", lambda: stem, lambda suffix: job.ask(export, folder, suffix, system))
            if is_current:
                offer(job.shown[system].choices)
            else:
                ui.label(_CHANGED).classes("doubt")
            ui.html(job.shown[system].html, sanitize=False).classes("flocsheet" if is_current else "flocsheet outdated")

    listen(job.listeners, show)
    ui.timer(1, job.look_outside)
    return show
