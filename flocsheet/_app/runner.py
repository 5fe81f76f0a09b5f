"""A child process that runs one call at a time, and can be ended at any moment together with its workers."""

import _thread
import asyncio
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from typing import Any

from flocsheet._core import FlocsheetError, SolveError
from flocsheet._output import WATCHER

Watcher = Callable[[str, float, float], None]
_BETWEEN_REPORTS = 0.2  # s


class Runner:
    """The child starts with the first call, and stays for later ones, which can use what earlier ones left in it."""

    def __init__(self) -> None:
        self._child: subprocess.Popen[bytes] | None = None

    async def call(self, function: Callable[..., Any], arguments: tuple[Any, ...], watcher: Watcher) -> Any:
        if self._child is None or self._child.poll() is not None:
            # -P: a file of the user's that is named like a module must not be imported.
            command = [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"]
            environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
            pipe = subprocess.PIPE
            self._child = subprocess.Popen(command, stdin=pipe, stdout=pipe, env=environment, start_new_session=True)
        loop: Any = asyncio.get_running_loop()
        told = partial(loop.call_soon_threadsafe, watcher)
        answer, call = Future[Any](), pickle.dumps((function, arguments))
        answer.set_running_or_notify_cancel()
        # A daemon, so that the server can stop while a study runs.
        threading.Thread(target=_ask, args=(self._child, call, told, answer), daemon=True).start()
        return await asyncio.wrap_future(answer)

    def end(self) -> None:
        child, self._child = self._child, None
        if child and child.poll() is None:
            _kill(child.pid)
            child.wait()


def _ask(child: Any, call: bytes, told: Callable[..., Any], answer: Future[Any]) -> None:
    try:
        pickle.dump(call, child.stdin)
        child.stdin.flush()
        while (reply := pickle.load(child.stdout))[0] == "progress":
            told(*reply[1])
    except (EOFError, OSError, RuntimeError, pickle.UnpicklingError):  # RuntimeError: the server has stopped
        reply = "error", SolveError("the study's process has ended, perhaps for lack of memory. Run it again.")
    (answer.set_exception if reply[0] == "error" else answer.set_result)(reply[1])


def _kill(leader: int) -> None:
    """Where there are no groups of processes, the workers end when they miss their parent."""
    with suppress(ProcessLookupError):
        if sys.platform == "win32":
            os.kill(leader, signal.SIGTERM)
        else:
            os.killpg(leader, signal.SIGKILL)


def serve() -> None:
    """The child's whole life."""
    calls, replies, last = queue.SimpleQueue[bytes](), open(os.dup(1), "wb"), ("", 0.0)  # noqa: SIM115
    os.dup2(2, 1)  # what a library prints must not get among the replies

    def listen() -> None:
        with suppress(EOFError, OSError, pickle.UnpicklingError), open(os.dup(0), "rb") as pipe:
            while True:
                calls.put(pickle.load(pipe))
        _kill(os.getpid())  # the server is gone

    def reply(kind: str, content: Any) -> None:
        replies.write(pickle.dumps((kind, content)))
        replies.flush()

    def watcher(title: str, done: float, total: float) -> None:
        nonlocal last
        if title != last[0] or time.monotonic() - last[1] > _BETWEEN_REPORTS or done >= total > 0:
            last = title, time.monotonic()
            reply("progress", (title, done, total))

    # A thread that `threading` counts would rule out forking workers. This one holds no lock that they need.
    _thread.start_new_thread(listen, ())
    WATCHER.set(watcher)
    while True:
        try:
            function, arguments = pickle.loads(calls.get())
            reply("answer", function(*arguments))
        except FlocsheetError as error:
            reply("error", error)
        except Exception as error:
            traceback.print_exc()
            reply("error", SolveError(f"flocsheet has a fault ({type(error).__name__}). The terminal has the details."))
