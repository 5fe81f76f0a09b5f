"""The built-in matrices."""

import os
import re
from pathlib import Path

from flocsheet._core import InputError, Library, Node, check_fence, find_name

_TABLES = (".csv", ".tsv", ".txt", ".dat", ".tab", ".xlsx", ".xlsm", ".xls", ".ods")
_FORM = (
    "is a table, but a matrix is read from a YAML file, with components, parameters, and a rate and coefficients for "
    "each process. Write it out in that form, like the example in the manual's 'Kinetics of your own', or {}."
)


class _Matrices(Library):
    def open(self, name: str | Path, beside: Path = Path()) -> tuple[Node, Path]:
        try:
            document, path = super().open(name, beside)
        except InputError:
            self._refuse_table(beside / os.path.expanduser(name))
            raise
        if not (isinstance(document.value, dict) and find_name("components", document.value)):
            self._refuse_table(path)
        return document, path

    def _refuse_table(self, path: Path) -> None:
        if _is_table(path):
            raise InputError(_FORM.format(self.path("asm1")), str(path)) from None


def _is_table(path: Path) -> bool:
    """Of a file that does not read as a matrix: whether it is a workbook or delimited, and not YAML with a fault."""
    try:
        check_fence(path)
        with path.open("rb") as file:
            start = file.read(2**21)
    except (OSError, ValueError, InputError):
        return False
    if start.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
        return True
    text = start.replace(b"\0", b"")
    if re.search(rb"(?im)^\W*(components|processes)\W?: *([{#\r]|$)", text):
        return False
    rows = re.findall(rb"(?m)^[^#:{\n]*[^\s#:{][\t,;]", text)
    return path.suffix.lower() in _TABLES or len(rows) > max(1, len(text.splitlines()) / 2)


MATRICES = _Matrices(Path(__file__).parent / "matrices", "matrix")
