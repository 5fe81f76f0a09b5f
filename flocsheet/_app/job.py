"""A study, from its start to its answer. It belongs to no tab, so it outlives a reload."""

import asyncio
from collections.abc import Callable
from typing import Any, ClassVar

from flocsheet._app import errands
from flocsheet._app.errands import Shown, Stamps
from flocsheet._app.folder import stamp_of
from flocsheet._app.runner import Runner
from flocsheet._core import FlocsheetError

_MOST_KEPT = 4  # each child holds some hundreds of megabytes


class StudyJob:
    _recent: ClassVar[list["StudyJob"]] = []

    def __init__(self) -> None:
        self.state = ""  # running, done, failed or cancelled
        self.title = self.study = ""
        self.progress: tuple[str, float, float] | None = None  # what is being done, how much of it is, and the total
        self.error: FlocsheetError | None = None
        self.subjects: list[Any] = []  # what the answer is of: a brief, or a form with each plant text it holds for
        self.shown: dict[str, Shown] = {}  # by system of units
        self.listeners: list[Callable[[], None]] = []
        self._read: Stamps = {}  # the files that the answer rests on, as they were
        self._is_outdated = False
        self._runner, self._turn = Runner(), asyncio.Lock()
        self._task: asyncio.Task[None] | None = None

    def start(self, title: str, subject: Any, system: str, study: str, *arguments: Any) -> None:
        """`study` and `arguments` are those of `errands.run`."""
        if self.state == "running":
            return
        self._recent[:] = [*(each for each in self._recent if each is not self), self]
        for old in [each for each in self._recent[:-_MOST_KEPT] if each.state != "running"]:
            old.cancel("")
            self._recent.remove(old)
        self.pose(title, subject, study)
        self._task = asyncio.create_task(self._run(system, (study, *arguments)))
        self._become("running")

    def pose(self, title: str, subject: Any, study: str) -> None:
        """Forget the last study. The next answer or refusal is of this one."""
        self.title, self.subjects, self.shown, self.progress, self.error = title, [subject], {}, None, None
        self.study, self._read, self._is_outdated = study, {}, False

    def is_of(self, subject: Any) -> bool:
        """Whether the answer holds for this, and for the files as they were at the last look."""
        return subject in self.subjects and not self._is_outdated

    def look_outside(self) -> None:
        """At the other files that the study read: a plant that is extended, a matrix, a table."""
        if not self._is_outdated and any(stamp_of(path) != stamp for path, stamp in self._read.items()):
            self._is_outdated = True
            self._become(self.state)

    async def _run(self, system: str, arguments: tuple[Any, ...]) -> None:
        try:
            self._read, failure = await self.ask(errands.run, *arguments)
            if failure:
                raise failure
            self.shown[system] = await self.ask(errands.show, system)
        except FlocsheetError as error:
            self.refuse(error)
        else:
            self.look_outside()
            self._become("done")

    def refuse(self, error: FlocsheetError) -> None:
        self.error = error
        self._become("failed")

    def cancel(self, state: str = "cancelled") -> None:
        if self._task:
            self._task.cancel()
        self._runner.end()
        self._become(state)

    async def ask(self, errand: Callable[..., Any], *arguments: Any) -> Any:
        async with self._turn:
            return await self._runner.call(errand, arguments, self._advance)

    async def convert(self, system: str) -> None:
        """Have the answer in other units too."""
        shown = self.shown
        try:
            shown[system] = await self.ask(errands.show, system)
        except FlocsheetError as error:
            if self.state == "done":
                self.refuse(error)
        self._become(self.state)

    def _advance(self, title: str, done: float, total: float) -> None:
        self.progress = title, done, total
        self._become(self.state)

    def _become(self, state: str) -> None:
        self.state = state
        for listener in list(self.listeners):
            listener()
