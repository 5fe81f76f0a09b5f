"""An open plant file, shared by the tabs that show it: its text, its history, and what came of solving it."""

import asyncio
import time
from collections import deque
from collections.abc import Callable
from pathlib import Path
from urllib.parse import quote

from flocsheet._app.folder import PLANT_FILES, Folder, stamp_of
from flocsheet._app.solving import PlantOutcome, in_solver, outcome_of
from flocsheet._app.stored import StoredText
from flocsheet._core import ON_READING, SI, InputError
from flocsheet._engine import PlantModel

_MOST_STEPS = 500
_WORTH_FINISHING = 1.0  # s: a longer solve is given up for a later text
_AT_REST = 0.5  # s
_ONE_GESTURE = 1.5  # s between edits of one kind that are undone together


class Workspace:
    """Use it only from the event loop. Each edit is written to the file at once, so there is nothing to lose."""

    def __init__(self, folder: Folder, name: str) -> None:
        self.folder, self.name, self.path = folder, name, folder.path(name)
        self._file = StoredText(self.path)
        self.text = self._file.text
        self.outcome: PlantOutcome | None = None  # the latest, which may be of an earlier text: see `is_current`
        self.pinned: PlantOutcome | None = None
        self.save_error = ""
        self.changed_outside = False  # whether the last change was
        self.named_changes = 0  # how often a file that the plant names has changed
        self.listeners: list[Callable[[], None]] = []
        self._undo: deque[str] = deque(maxlen=_MOST_STEPS)
        self._redo: list[str] = []
        self._gesture = "", 0.0
        self._model: PlantModel | None = None
        self._solving: asyncio.Task[None] | None = None
        self._syncing: asyncio.TimerHandle | None = None
        self._version = 0
        self._named: dict[Path, tuple[int, ...]] = {}  # the files that the plant names, as they were when read
        self._rebuild = False
        self._solve_soon()

    @property
    def is_current(self) -> bool:
        """Whether `outcome` is that of the present text."""
        return self.outcome is not None and self._solving is None

    @property
    def can_undo(self) -> bool:
        return bool(self._undo)

    @property
    def can_redo(self) -> bool:
        return bool(self._redo)

    def edit(self, change: Callable[[str], str], gesture: str = "") -> None:
        """Change the text, save it and solve it. If `change` raises, nothing is changed.

        Edits that follow closely with the same `gesture`, such as a slider's path, are one step to undo.
        """
        self.look_outside()
        before = None
        while before != self.text:  # another program may write while `change` works
            text = change(before := self.text)
            self.look_outside()
        if (text := self._file.as_stored(text)) == self.text:
            return
        last, at = self._gesture
        if not gesture or gesture != last or time.monotonic() - at > _ONE_GESTURE:
            self._undo.append(self.text)
        self._redo.clear()
        self._take(text, gesture)

    def undo(self) -> None:
        self.look_outside()
        if self._undo:
            self._redo.append(self.text)
            self._take(self._undo.pop())

    def redo(self) -> None:
        self.look_outside()
        if self._redo:
            self._undo.append(self.text)
            self._take(self._redo.pop())

    async def pin(self) -> None:
        """Keep the present answer to compare with, or let go of the one that is kept."""
        outcome = None if self.pinned else await self.settled()
        self.pinned = outcome if outcome and outcome.solution else None
        self._tell()

    async def settled(self) -> PlantOutcome:
        """The outcome of the present text, once there is one."""
        while self._solving:
            await asyncio.shield(self._solving)
        assert self.outcome is not None
        return self.outcome

    def look_outside(self) -> None:
        """Take up what another program wrote to the file, as a step that can be undone."""
        if not self._rebuild and any(
            stamp_of(path) != stamp for path, stamp in self._named.copy().items() if path != self.path
        ):
            self._rebuild = True
            self.named_changes += 1
            self._solve_soon()
            self._tell()
        saved = self._file.text
        try:
            if not self._file.reread():
                return
        except InputError as error:
            self.save_error = str(error)
            self._tell()
            return
        if self._file.text not in (saved, self.text):
            self._undo.append(self.text)
            self._redo.clear()
            self.text, self.changed_outside, self._gesture = self._file.text, True, ("", 0.0)
            self._solve_soon()
        if self._file.text == self.text:
            self.save_error = ""
        self._tell()

    def save(self) -> None:
        """Try again, even over a file that cannot be read."""
        self.look_outside()
        self._write()

    def _write(self, gesture: str = "") -> None:
        """A drag or typing waits for the disk only once it rests, or its edits would queue up."""
        try:
            self._file.write(self.text, synced=not gesture)
            if self._syncing:
                self._syncing.cancel()
            self._syncing = asyncio.get_running_loop().call_later(_AT_REST, self._file.sync) if gesture else None
            self.save_error = ""
        except InputError as error:
            self.save_error = str(error)
        self._tell()

    def _take(self, text: str, gesture: str = "") -> None:
        self.text, self.changed_outside, self._gesture = text, False, (gesture, time.monotonic())
        self._solve_soon()
        if self._file.is_unread:  # no undo could bring back what it holds
            self._tell()
        else:
            self._write(gesture)

    def _solve_soon(self) -> None:
        self._version += 1
        self._solving = self._solving or asyncio.create_task(self._solve())

    async def _solve(self) -> None:
        """Texts that come and go during a solve are never solved, so a fast drag builds no queue."""
        while self._solving:
            version = self._version
            if self._rebuild:
                self._model, self._named, self._rebuild = None, {}, False
            try:
                outcome = await in_solver(self._outcome, self.text, version)
            except asyncio.CancelledError:  # the workbench is stopping
                self._version += 1
                raise
            if outcome:
                self.outcome, self._model = outcome, outcome.model or self._model
            if version == self._version:
                self._solving = None
                self._tell()
                return
            self._tell()
            await asyncio.sleep(0)  # so that this answer is drawn before the next is sought

    def _outcome(self, text: str, version: int) -> PlantOutcome | None:
        """In the solver's thread."""
        late = time.monotonic() + _WORTH_FINISHING

        def unwanted() -> bool:
            return version != self._version and time.monotonic() > late

        before = ON_READING.set(lambda path: self._named.setdefault(path, stamp_of(path)))
        try:
            return outcome_of(text, self.name, self.path.parent, self._model, unwanted)
        finally:
            ON_READING.reset(before)

    def _tell(self) -> None:
        for listener in list(self.listeners):
            listener()


class Workbench:
    """The folder, and the files that are open in it."""

    def __init__(self, folder: Folder) -> None:
        self.folder = folder
        self.system = SI  # the last that a tab chose, for the next to start in
        self._open: dict[str, Workspace] = {}

    def open(self, name: str) -> Workspace:
        if (path := self.folder.path(name)).suffix.lower() not in PLANT_FILES:
            raise InputError("is not a plant file, whose name ends in .yaml or .yml.", name)
        if (name := self.folder.name(path)) not in self._open:
            self._open[name] = Workspace(self.folder, name)
        self._open[name].look_outside()
        return self._open[name]

    def address(self, name: str) -> str:
        """Of a plant file's page. A new plant is `ui.navigate.to(bench.address(bench.folder.add(name, text)))`."""
        return f"/plant?file={quote(name)}"

    async def watch_files(self) -> None:
        while True:
            await asyncio.sleep(1)
            for workspace in self._open.values():
                if workspace.listeners:
                    workspace.look_outside()
