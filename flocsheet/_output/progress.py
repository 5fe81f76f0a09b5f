"""How far a long study has got."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

# Where one is set, it is told the title, what is done and the total, in place of any bar.
WATCHER: ContextVar[Callable[[str, float, float], None] | None] = ContextVar("watcher", default=None)


@contextmanager
def progress_bar(
    title: str, total: float, wanted: bool | None, done: int = 0, notes: Sequence[str] = ()
) -> Iterator[Callable[..., None]]:
    """Gives a function to call with how much is done, and for work that has stages, the stage's total and title.

    A total of 0 is not known, and a bar that starts so is erased at the end. With `wanted` None, it needs a terminal.
    """
    if (watcher := WATCHER.get()) and wanted is not False:
        watcher(title, done, total)
        yield lambda done, total=total, title=title: watcher(title, done, total)
        return
    screen = Console(stderr=True, markup=False)
    if not (screen.is_terminal if wanted is None else wanted):
        yield lambda *_: None
        return
    for note in notes:
        screen.print(note)
    columns = (*Progress.get_default_columns(), *[MofNCompleteColumn()] * isinstance(total, int))
    # Redrawn from here and not by a thread of its own, which would rule out forking workers.
    with Progress(*columns, console=screen, auto_refresh=False, redirect_stdout=False, transient=not total) as bar:
        task, drawn = bar.add_task(title, total=total or None, completed=done), 0.0

        def advance(done: float, total: float = total, title: str = title) -> None:
            nonlocal task, drawn
            if title != bar.tasks[0].description:
                bar.remove_task(task)
                task = bar.add_task(title, total=total or None, completed=int(done))
            elif bar.get_time() - drawn > 0.2 or done >= total > 0:
                bar.update(task, total=total or None, completed=done, refresh=True)
                drawn = bar.get_time()

        yield advance
