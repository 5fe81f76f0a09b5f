"""The report and the workbook, to download. They come by the page's own websocket, so they have no address."""

from collections.abc import Awaitable, Callable
from functools import partial
from pathlib import Path

from nicegui import ui

from flocsheet._app.errands import export
from flocsheet._app.frame import tool
from flocsheet._app.solving import in_solver
from flocsheet._app.view import View
from flocsheet._core import FlocsheetError, SolveError

_KINDS = {".html": ("report", "description"), ".xlsx": ("workbook", "table_view")}


def download_buttons(of: str, stem: Callable[[], str], make: Callable[[str], Awaitable[bytes]]) -> list[ui.button]:
    """`make` takes a suffix."""
    client, buttons = ui.context.client, dict[str, ui.button]()

    async def download(suffix: str) -> None:
        buttons[suffix].props("loading")
        try:
            client.download(await make(suffix), stem() + suffix)
        except FlocsheetError as error:
            with client:
                ui.notify(str(error), type="negative", multi_line=True)
        finally:
            buttons[suffix].props(remove="loading")

    for suffix, (kind, icon) in _KINDS.items():
        buttons[suffix] = made = tool(kind.capitalize(), icon, partial(download, suffix))
        made.props["title"] = made.props["aria-label"] = f"Download the {of}'s {kind}"
    return list(buttons.values())


def downloads_menu(view: View) -> None:
    workspace = view.workspace

    async def make(suffix: str) -> bytes:
        if (answer := (await workspace.settled()).answer) is None:
            raise SolveError("The plant has no answer, so there is nothing to report.")
        return await in_solver(export, view.folder, suffix, view.system, answer)

    buttons = download_buttons("plant", lambda: Path(workspace.name).stem, make)

    def show() -> None:
        for each in buttons:
            each.enabled = not (workspace.outcome and workspace.outcome.error)

    view.watch(show)
