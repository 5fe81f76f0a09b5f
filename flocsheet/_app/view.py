"""One tab's view of a workspace: what is selected, which panes are shown, and in which units."""

from collections.abc import Callable, Hashable
from typing import Any

from nicegui import background_tasks, ui

from flocsheet._app.frame import island
from flocsheet._app.solving import in_solver
from flocsheet._app.workspace import Workbench, Workspace
from flocsheet._core import FlocsheetError, converted


class View:
    """Each part of the page is a function that takes this, and builds its widgets where it is called."""

    def __init__(self, bench: Workbench, workspace: Workspace) -> None:
        self.bench, self.folder, self.workspace = bench, bench.folder, workspace
        self.system = bench.system
        self.selected = ""  # the name of a unit or a stream
        self.panes: dict[str, ui.tabs] = {}  # by each pane's title: the row of tabs that has it
        self._client = ui.context.client
        self._watchers: list[Callable[[], None]] = []
        workspace.listeners.append(self.refresh)
        self._client.on_delete(lambda: workspace.listeners.remove(self.refresh))

    def select(self, name: str) -> None:
        self.selected = name
        if name:
            self.reveal("Inputs")
        self.refresh()

    def set_system(self, system: str) -> None:
        self.system = self.bench.system = system
        self.refresh()

    def reveal(self, pane: str) -> None:
        self.panes[pane].value = pane

    def is_shown(self, pane: str) -> bool:
        return pane in self.panes and self.panes[pane].value == pane

    def edit(self, change: Callable[[str], str], gesture: str = "") -> bool:
        """`Workspace.edit`, with a refusal shown as a notice. It gives whether the edit was made."""
        try:
            self.workspace.edit(change, gesture)
        except FlocsheetError as error:
            with self._client:
                ui.notify(converted(error, self.system), type="negative", multi_line=True)
            return False
        return True

    def watch(self, show: Callable[[], object], key: Callable[[], Hashable] | None = None) -> None:
        """Call `show` now, and after each change of the workspace or of this view; with `key`, only if that changed."""
        last: list[Any] = []

        def watcher() -> None:
            if key is None or last != (now := [key()]):
                last[:] = now if key else []
                show()

        self._watchers.append(watcher)
        watcher()

    def follow(self, key: Callable[[], tuple[Any, ...]], make: Callable[..., Any], kind: str) -> None:
        """Add HTML of the classes `kind`: that of `make(*key())`, made in the solver's thread. The latest wins."""
        # The holder is what is marked as busy, since any change to an element sends all its content again.
        with island(), ui.element("div").classes("figures") as holder:
            into = ui.html(sanitize=False).classes(kind)
        busy = False

        async def fill() -> None:
            nonlocal busy
            try:
                done = None
                while done != (wanted := key()) and not into.is_deleted:
                    into.content, done = await in_solver(make, *wanted), wanted
            except Exception:
                into.content = ""
                raise
            finally:
                busy = False
                holder.props(remove="aria-busy")

        def start() -> None:
            nonlocal busy
            if not busy:
                busy = True
                holder.props("aria-busy=true")
                background_tasks.create(fill())

        self.watch(start, key)

    def refresh(self) -> None:
        for watcher in list(self._watchers):
            self._client.safe_invoke(watcher)
