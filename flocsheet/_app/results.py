"""The verdict, the warnings and the key figures, which are always in view, and the panes of results."""

from functools import lru_cache
from typing import Any

from nicegui import ui

from flocsheet._app.frame import named
from flocsheet._app.sketching import present
from flocsheet._app.view import View
from flocsheet._core import InputError
from flocsheet._engine import Solution
from flocsheet._output import shown
from flocsheet._output.plant.live import PANES, key_figures_html, pane_html, pane_of
from unit_models._unit import Unit

RESULTS = tuple(PANES)
_ICONS = {"met": "check_circle", "broken": "cancel", "none": "info", "failed": "error", "waiting": "hourglass_empty"}
_ICONS |= {"doubted": "warning"}


def _cases(view: View) -> tuple[Solution | None, Solution | None, str]:
    outcome, pinned = view.workspace.outcome, view.workspace.pinned
    return outcome.solution if outcome else None, pinned.solution if pinned else None, view.system


def _standing(view: View) -> tuple[str, str, str]:
    """A key of `_ICONS`, a headline, and the rest."""
    outcome = view.workspace.outcome
    if outcome is None:
        return "waiting", "Solving the plant", ""
    sketch = None if outcome.verdict else present(view)
    # A unit of an unknown type has gaps too, but they are not what is wrong.
    if (
        sketch
        and (sketch.gaps or not sketch.units)
        and all(each.declared is not Unit for each in sketch.units.values())
    ):
        return "none", "The plant is not complete yet", " ".join(f"{gap.owner}: {gap.reason}" for gap in sketch.gaps)
    if outcome.verdict is None:
        headline = "The plant cannot be solved as it stands" if isinstance(outcome.error, InputError) else "No answer"
        return "failed", headline, shown(outcome.error, view.system)
    return outcome.verdict.state, outcome.verdict.headline, shown(outcome.verdict.detail, view.system)


def _warnings(view: View) -> tuple[str, ...]:
    outcome = view.workspace.outcome
    caveats = outcome.model.flowsheet.caveats if outcome and outcome.model and outcome.solution else []
    return (*(shown(text, view.system) for text in outcome.warnings), *caveats) if outcome else ()


def _key_figures(solution: Solution | None, pinned: Solution | None, system: str) -> str:
    return key_figures_html(solution, pinned, system) if solution else ""


def summary_strip(view: View) -> None:
    with named(ui.element("section").classes("summary"), "Verdict and key figures"):
        ui.label("Solving…").classes("solving")
        with ui.element("div").classes("standing figures").props("role=status") as standing:
            icon, headline, detail = ui.icon("info"), ui.label().classes("headline"), ui.label().classes("detail")
        view.follow(lambda: _cases(view), _key_figures, "key-figures")
        warnings = named(ui.element("ul").classes("cautions figures").props("tabindex=0"), "Warnings")

    def show_standing() -> None:
        state, headline.text, detail.text = _standing(view)
        icon.name, standing.props["data-verdict"] = _ICONS[state], state

    def show_warnings() -> None:
        warnings.visible = bool(texts := _warnings(view))
        with warnings.clear():
            for text in texts:
                with ui.element("li"):
                    ui.label(text)

    view.watch(show_standing, lambda: _standing(view))
    view.watch(show_warnings, lambda: _warnings(view))


def results_pane(title: str, view: View) -> None:
    """It is worked out only while it is shown."""
    pane = lru_cache(maxsize=2)(pane_of)  # the pinned case's stays

    def make(solution: Solution | None = None, pinned: Solution | None = None, system: str = "") -> str:
        if solution is None:
            return '<p class="note">There are no results until the plant is solved.</p>' * bool(system)
        before = pane(title, pinned, system) if pinned else None
        return pane_html(pane(title, solution, system), before)

    def key() -> tuple[Any, ...]:
        return _cases(view) if view.is_shown(title) else ()

    view.follow(key, make, "flocsheet results")
