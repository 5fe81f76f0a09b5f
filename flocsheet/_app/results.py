"""The verdict and the key figures, which are always in view, and the panes of results."""

from nicegui import ui

from flocsheet._app.view import View

RESULTS = ("Effluent", "Profiles", "State point", "Streams", "Energy", "Cost")


def summary_strip(view: View) -> None:
    label = ui.label().classes("figures")

    def show() -> None:
        outcome = view.workspace.outcome
        label.text = "Solving" if not outcome else outcome.verdict.headline if outcome.verdict else str(outcome.error)

    view.watch(show)


def results_pane(title: str, view: View) -> None:
    ui.element()
