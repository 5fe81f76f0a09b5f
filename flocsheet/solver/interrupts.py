"""Ctrl-C that nothing can swallow.

CasADi turns a KeyboardInterrupt into a failure of its own or drops it, and IPOPT goes on with whatever an interrupted
callback left in its arrays. So the exception is remembered, kept out of those libraries, and raised where it is safe.
"""

import _signal as signal  # without the enums, which cost a few percent of a re-solve
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from math import inf
from traceback import walk_stack
from types import FrameType
from typing import Any


class OutOfTime(Exception):
    """The time of a `time_limit` has passed."""


class Unwanted(BaseException):
    """Nobody waits for the answer any more. Like Ctrl-C, it is no failure for a search to recover from."""


class _Interrupts(threading.local):
    """Signals reach only the main thread, so in any other none is ever caught."""

    caught: BaseException | None = None
    deferring = False
    deadline = inf
    unwanted: Callable[[], bool] | None = None


_state = _Interrupts()


def is_interrupted() -> bool:
    if _state.caught is None and time.monotonic() > _state.deadline:
        _state.caught, _state.deadline = OutOfTime(), inf
    if _state.caught is None and _state.unwanted and _state.unwanted():
        _state.caught, _state.unwanted = Unwanted(), None
    return _state.caught is not None


def stop_if_interrupted() -> None:
    if is_interrupted() and _state.caught is not None:
        caught, _state.caught = _state.caught, None
        raise caught from None


@contextmanager
def time_limit(deadline: float) -> Iterator[None]:
    """Once `time.monotonic()` has passed the deadline, the block ends in OutOfTime, wherever Ctrl-C could end it."""
    outer, _state.deadline = _state.deadline, min(deadline, _state.deadline)
    try:
        stop_if_interrupted()
        yield
    finally:
        _state.deadline = outer


@contextmanager
def unless(unwanted: Callable[[], bool]) -> Iterator[None]:
    """Once the condition holds, the block ends in Unwanted, wherever Ctrl-C could end it."""
    _state.unwanted = unwanted
    try:
        yield
    finally:
        _state.unwanted = None
        stop_if_interrupted()


def _in_casadi(frame: FrameType) -> bool:
    return str(frame.f_globals.get("__name__")).partition(".")[0] == "casadi"


def _handle(usual: Callable[..., Any], number: int, frame: FrameType | None) -> None:
    try:
        usual(number, frame)
    except BaseException as error:
        _state.caught = error
        # An integrator looks for signals from within Function.call, and only an exception stops it.
        if frame is None or (_in_casadi(frame) and frame.f_code.co_name == "call"):
            raise
        if not _state.deferring and not any(_in_casadi(each) for each, _ in walk_stack(frame)):
            raise


@contextmanager
def interruptible(defer: bool = False) -> Iterator[None]:
    """If Ctrl-C is pressed within this block, the block ends in KeyboardInterrupt, whatever else became of it.

    With `defer`, that waits for the end of the block or for `stop_if_interrupted`.
    """
    usual = signal.getsignal(signal.SIGINT) if threading.current_thread() is threading.main_thread() else None
    ours = partial(_handle, usual) if callable(usual) and getattr(usual, "func", None) is not _handle else None
    deferring = _state.deferring
    stop_if_interrupted()
    try:
        _state.deferring = defer or deferring
        if ours:
            signal.signal(signal.SIGINT, ours)
        yield
    finally:
        _state.deferring = True
        try:
            if ours and signal.getsignal(signal.SIGINT) is ours:
                signal.signal(signal.SIGINT, usual)
        finally:
            _state.deferring = deferring
            stop_if_interrupted()
