"""Writing a file so that it is either whole or untouched."""

import errno
import os
import secrets
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from flocsheet._core.errors import InputError
from flocsheet._core.fence import check_fence


def check_writable(path: Path, suffixes: Sequence[str] = (), what: str = "") -> None:
    """Refuse a bad file name before the work whose answer it is to hold."""
    if suffixes and path.suffix.lower() not in suffixes:
        raise InputError(f"{what}'s file name must end in {' or '.join(suffixes)}.", str(path))
    check_fence(path, writing=True)
    target = Path(os.path.realpath(path))
    try:
        if target.is_dir():
            raise InputError("cannot be written: it is a folder. Name a file.", str(path))
        tempfile.TemporaryFile(dir=target.parent).close()
        if target.is_file():
            target.open("ab").close()  # Windows refuses while Excel has it open
    except OSError as error:
        raise _unwritable(path, error) from None


def _unwritable(path: Path, error: OSError) -> InputError:
    return InputError(
        f"cannot be written ({error.strerror or error}). Check that its folder exists and that it is not open "
        "in another program.",
        str(path),
    )


@contextmanager
def replacing(path: Path, synced: bool = True) -> Iterator[Path]:
    """A scratch path to write to, which takes the place of `path` if all goes well. Unless `synced`, `sync` it soon."""
    check_fence(path, writing=True)
    target = Path(os.path.realpath(path))
    scratch = target.parent / f".{secrets.token_hex(6)}{target.suffix}"
    try:
        scratch.touch(exist_ok=False)
        try:
            yield scratch
            if synced:
                sync(scratch)  # or a power cut could leave the new name on an empty file
            if target.exists():
                shutil.copymode(target, scratch)
            os.replace(scratch, target)
            if synced:
                sync(target.parent)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise _unwritable(path, error) from None


def sync(path: Path) -> None:
    """Wait until it is on the disk. Windows cannot for a folder, nor some network drives for anything."""
    try:
        descriptor = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
    except OSError as error:
        if error.errno in (errno.EIO, errno.ENOSPC, errno.EDQUOT):
            raise


def write_text(path: Path, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8")


def refuse_if_used(path: Path, others: Iterable[str | Path | None]) -> None:
    """Refuse to write over a file that the run reads, or writes for another purpose."""
    if os.path.realpath(path) in {os.path.realpath(other) for other in others if other}:
        raise InputError("this run already uses that file. Choose another name.", str(path))
