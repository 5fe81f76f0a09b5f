"""A text file that other programs may write too."""

import os
from pathlib import Path

from flocsheet._core import MAX_BYTES, InputError, decode, read_bytes, replacing, sync


class StoredText:
    """A change is told by the bytes: two writes can have the same size and, on some disks, the same time."""

    def __init__(self, path: Path) -> None:
        self._path, self._line_end = path, "\n"
        self._data: bytes | None = b""  # None while it cannot be read
        self.text = ""  # as last read or written
        self.reread()

    @property
    def is_unread(self) -> bool:
        """Whether a file is there that could not be read."""
        return self._data is None and os.path.isfile(self._path)

    def reread(self) -> bool:
        """Whether it has changed. A change that leaves it unreadable raises InputError."""
        try:
            if (data := read_bytes(self._path, MAX_BYTES)) == self._data:
                return False
            self._data, self.text = data, decode(data, str(self._path))
        except InputError:
            if self._data is None:
                return False
            self._data = None
            raise
        self._line_end = "\r\n" if b"\r" in data else "\n"
        return True

    def as_stored(self, text: str) -> str:
        """What a reader would get from the file, if this were written to it."""
        if len(self._encoded(text)) > MAX_BYTES:
            raise InputError(f"would be larger than the limit of {MAX_BYTES / 2**20:g} MiB.", self._path.name)
        return decode(text.encode(errors="replace"), self._path.name, "utf-8")

    def write(self, text: str, synced: bool) -> None:
        # Replacing a file asks only for the right to write in its folder.
        if os.path.isfile(self._path) and not (self._path.stat().st_mode & 0o222 and os.access(self._path, os.W_OK)):
            raise InputError("is read-only. Allow writing to it, or work on a copy.", self._path.name)
        with replacing(self._path, synced) as scratch:
            scratch.write_bytes(data := self._encoded(text))
        self._data, self.text = data, text

    def sync(self) -> None:
        sync(self._path)
        sync(self._path.parent)

    def _encoded(self, text: str) -> bytes:
        return text.replace("\n", self._line_end).encode(errors="replace")
