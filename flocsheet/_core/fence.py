"""Keeping a process, and those that it starts, to the files under one folder. Only the workbench asks for that."""

import os
from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar
from pathlib import Path

from flocsheet._core.errors import InputError

FENCE = "_FLOCSHEET_FOLDER"  # in the environment, so that a study's processes inherit it
ON_READING: ContextVar[Callable[[Path], object]] = ContextVar("on_reading", default=lambda _: None)
_BUILT_IN = [Path(__file__).resolve().parents[2] / name for name in ("flowsheets", "property_packages")]


def under(folder: Path, path: Path) -> Path:
    """The real path, links followed, if that is under the folder."""
    try:
        real = Path(os.path.abspath(path))
        # Windows would ask the host that a network path names, just to resolve it.
        if real.drive.casefold() == folder.drive.casefold():
            real = Path(os.path.realpath(path))
    except (OSError, ValueError):
        raise InputError("is not a name that a file can have.", repr(str(path))) from None
    if not real.is_relative_to(folder):
        raise InputError("is outside the workbench's folder. Copy the file into that folder.", str(path))
    return real


def check_fence(path: Path, writing: bool = False) -> None:
    """Every reader and writer of users' files calls this before it looks at one."""
    if not (folder := os.environ.get(FENCE)):
        return
    for package in _BUILT_IN if path.suffix == ".yaml" and not writing else ():
        with suppress(InputError):
            under(package, path)
            return
    under(Path(folder), path)
    if not writing:
        ON_READING.get()(path)
