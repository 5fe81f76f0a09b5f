"""The workbench's own folder: the only way from a name that came from a page to a path."""

import os
import re
import tempfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from flocsheet._core import FENCE, InputError, replacing, under

PLANT_FILES = (".yaml", ".yml")


def stamp_of(path: Path) -> tuple[int, ...]:
    """It changes when the file does."""
    try:
        status = path.stat()
    except OSError:
        return ()
    return status.st_mtime_ns, status.st_size, status.st_ino


class Folder:
    def __init__(self, root: Path) -> None:
        self.root = Path(os.path.realpath(root))

    def confine(self) -> None:
        """From now on our readers and writers, here and in child processes, refuse any file outside the folder."""
        os.chdir(self.root)
        os.environ[FENCE] = str(self.root)

    def path(self, name: str | Path) -> Path:
        """The real path of a name. It raises InputError if that is outside the folder."""
        return under(self.root, self.root / name)

    def name(self, path: Path) -> str:
        return self.path(path).relative_to(self.root).as_posix()

    def names(self, suffixes: Collection[str] = PLANT_FILES) -> list[str]:
        """Its own files of these kinds, the last changed first."""
        files = [path for path in self.root.iterdir() if path.suffix.lower() in suffixes and path.name[0] != "."]
        files = [path for path in files if path.is_file() and path.resolve().is_relative_to(self.root)]
        return [path.name for path in sorted(files, key=lambda path: -path.stat().st_mtime)]

    def add(self, name: str, content: str | bytes) -> str:
        """Store a file under a plain name like this one, and give that name. No other content is written over."""
        data = content.encode() if isinstance(content, str) else content
        plain = Path(re.sub(r"[^\w .()+-]", "_", re.split(r"[/\\]", name)[-1]).strip(" .")[-100:] or "file")
        for number in count(1):
            path = self.root / (f"{plain.stem}-{number}{plain.suffix}" if number > 1 else plain)
            if not os.path.lexists(path):
                with replacing(path) as scratch:
                    scratch.write_bytes(data)
                break
            is_alike = not path.is_symlink() and path.is_file() and path.stat().st_size == len(data)
            if is_alike and path.read_bytes() == data:
                break
        return path.name

    @contextmanager
    def scratch(self) -> Iterator[Path]:
        """A folder for files on their way to a download. The system's own is outside the fence."""
        try:
            made = tempfile.TemporaryDirectory(prefix=".flocsheet-", dir=self.root, ignore_cleanup_errors=True)
        except OSError as error:
            raise InputError(f"cannot be written to ({error.strerror}).", str(self.root)) from None
        with made as name:
            before, tempfile.tempdir = tempfile.tempdir, name  # openpyxl keeps each sheet there while it writes
            try:
                yield Path(name)
            finally:
                tempfile.tempdir = before
