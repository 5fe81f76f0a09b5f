"""The drawing."""

from nicegui import ui

from flocsheet._app.solving import Outcome
from flocsheet._app.view import View
from flocsheet._output.plant import flowsheet_svg


def drawing_pane(view: View) -> None:
    def make(outcome: Outcome | None, system: str) -> str:
        return flowsheet_svg(outcome.model.flowsheet, outcome.solution, system) if outcome and outcome.model else ""

    view.follow(lambda: (view.workspace.outcome, view.system), make, ui.html(sanitize=False).classes("figures"))
