"""What is asked of the user about a table, with the answers that a click could give."""

from collections.abc import Mapping
from typing import Self

from flocsheet._core import InputError
from flocsheet._tables.options import TableOptions

Remedies = Mapping[str, TableOptions]  # by what each would do, in a few words


class Query(str):
    """A message. It is the `problem`, and then advice in the command line's words, for which `remedies` can stand."""

    problem: str
    remedies: Remedies

    def __new__(cls, problem: str, advice: str = "", remedies: Remedies | None = None) -> Self:
        query = super().__new__(cls, f"{problem} {advice}".rstrip())
        query.problem, query.remedies = problem, remedies or {}
        return query

    def __getnewargs__(self) -> tuple[str]:
        return (str(self),)


class OpenQuery(InputError):
    """A table cannot be read until its query is answered."""

    def __init__(self, query: str, where: str = "") -> None:
        super().__init__(query, where)
        self.query = query


def taking(handle: str, said: str) -> TableOptions:
    return TableOptions(columns={handle: said})
