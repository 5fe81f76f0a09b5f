"""Finding a YAML file by a built-in name or by its path."""

from difflib import get_close_matches
from pathlib import Path

from flocsheet._core.errors import InputError, find_name, shorten, suggest
from flocsheet._core.fence import check_fence
from flocsheet._core.nodes import Node, read_document


class Library:
    """A folder of built-in files of one kind."""

    def __init__(self, folder: Path, what: str) -> None:
        self._folder = folder
        self._what = what

    def names(self) -> list[str]:
        return sorted(path.stem for path in self._folder.glob("*.yaml"))

    def path(self, name: str) -> Path:
        return self._folder / f"{name}.yaml"

    def descriptions(self) -> dict[str, str]:
        return {name: read_document(self.path(name)).mapping()["description"].text() for name in self.names()}

    def open(self, name: str | Path, beside: Path = Path()) -> tuple[Node, Path]:
        """The document and its file. A built-in name wins over a file; `./name` means the file."""
        if isinstance(name, str) and (built_in := find_name(name, self.names())):
            return read_document(self.path(built_in), f"built-in {self._what} {built_in}"), self.path(built_in)
        try:
            path = beside / Path(name).expanduser()
            check_fence(path)
            found = path.is_file()
        except (OSError, RuntimeError):
            found = False
        if not found:
            # A file nearby may hold anything, so it is offered only for a name like its own.
            nearby = get_close_matches(str(name)[:200], [file.name for file in beside.glob("*.y*ml")])
            raise InputError(
                f"{shorten(str(name), 200)} is neither a file nor a built-in {self._what}. "
                f"{suggest(str(name), self.names() + nearby)}"
            )
        return read_document(path), path
