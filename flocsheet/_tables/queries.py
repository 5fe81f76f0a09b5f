"""What is asked of the user about a table, with the answers that a click could give."""

from collections.abc import Iterable, Mapping
from typing import Any, Self

from flocsheet._core import InputError, Message, shorten
from flocsheet._tables.options import TableOptions

Remedies = Mapping[str, TableOptions]  # by what each would do, in a few words


class Query(Message):
    """A message. It is the `problem`, and then advice in the command line's words, for which `remedies` can stand."""

    problem: str
    remedies: Remedies

    def __new__(cls, problem: str, advice: str = "", remedies: Remedies | None = None) -> Self:
        return str.__new__(cls, f"{problem} {advice}" if advice else problem)

    def __init__(self, problem: str, advice: str = "", remedies: Remedies | None = None) -> None:
        super().__init__("{} {}" if advice else "{}", problem, advice)
        self.problem, self.remedies = problem, remedies or {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Query, (*self._parts, self.remedies)


class OpenQuery(InputError):
    """A table cannot be read until its query is answered."""

    def __init__(self, query: str, where: str = "") -> None:
        super().__init__(query, where)
        self.query = query


def taking(handle: str, said: str) -> TableOptions:
    return TableOptions(columns={handle: said})


def reading(sheets: Iterable[str]) -> Remedies:
    return {f"Read {shorten(sheet)}": TableOptions(sheet=sheet) for sheet in sheets}
