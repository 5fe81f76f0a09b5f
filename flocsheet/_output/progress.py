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
) -> Iterator[Callable[[float], None]]:
    """Gives a function to call with how much is done. If `wanted` is None, the bar is shown on a terminal."""
    if (watcher := WATCHER.get()) and wanted is not False:
        watcher(title, done, total)
        yield lambda done: watcher(title, done, total)
        return
    screen = Console(stderr=True, markup=False)
    if not (screen.is_terminal if wanted is None else wanted):
        yield lambda done: None
        return
    for note in notes:
        screen.print(note)
    columns = (*Progress.get_default_columns(), *[MofNCompleteColumn()] * isinstance(total, int))
    # Redrawn from here and not by a thread of its own, which would rule out forking workers.
    with Progress(*columns, console=screen, auto_refresh=False, redirect_stdout=False) as bar:
        task, drawn = bar.add_task(title, total=total, completed=done), 0.0

        def advance(done: float) -> None:
            nonlocal drawn
            if bar.get_time() - drawn > 0.2 or done >= total:
                bar.update(task, completed=done, refresh=True)
                drawn = bar.get_time()

        yield advance
