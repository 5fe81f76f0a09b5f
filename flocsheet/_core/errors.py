"""The errors that users see, and the matching of mistyped names."""

from collections.abc import Collection
from difflib import get_close_matches

from flocsheet._core.phrases import Message


class FlocsheetError(Exception):
    """Any failure that flocsheet explains in plant language."""


class InputError(FlocsheetError):
    """A file, a name or a value is wrong; nothing was solved."""

    def __init__(self, message: str, where: str = "") -> None:
        super().__init__(Message("{}: {}", where, message) if where else message)
        self.where = where


class OverSpecified(InputError):
    """More is set than the plant leaves free."""


class SolveError(FlocsheetError):
    """The input is well formed, but there is no answer that can be trusted."""


def concerning(error: FlocsheetError, *paths: str) -> FlocsheetError:
    """The error, marked with the paths or the units that it is about, the likeliest first."""
    vars(error)["_concerns"] = paths
    return error


def concerns_of(error: FlocsheetError) -> tuple[str, ...]:
    return tuple(vars(error).get("_concerns", ()))


def shorten(text: str, length: int = 60) -> str:
    """A user's text, quoted and cut to fit in a message."""
    return repr(text if len(text) <= length else text[:length] + "...")


def listed(names: Collection[str], most: int = 12) -> str:
    """Names as running text: 'a, b and c'."""
    return Message(_listed, most, *names) if any(isinstance(x, Message) for x in names) else _listed(most, *names)


def _listed(most: int, *names: str) -> str:
    shown = list(names)[:most]
    if len(names) > most:
        shown.append(f"{len(names) - most} more")
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def find_name(name: str, known: Collection[str]) -> str | None:
    """The known name that `name` spells; letter case counts only where it tells two names apart."""
    if name in known:
        return name
    folded = name.strip().casefold()
    matches = [candidate for candidate in known if candidate.casefold() == folded]
    return matches[0] if len(matches) == 1 else None


def suggest(name: str, known: Collection[str]) -> str:
    """A sentence that offers the near matches, or else what there is to choose from."""
    folded = {candidate.casefold(): candidate for candidate in known}
    near = [folded[match] for match in get_close_matches(name[:200].casefold(), folded, n=3, cutoff=0.6)]
    if near:
        return f"Did you mean {' or '.join(near)}?"
    return f"Choose from {listed(known, 20)}." if known else "There is none to choose from."


def match_name(name: str, known: Collection[str], what: str) -> str:
    """The known name that `name` spells, or an error with near matches."""
    found = find_name(name, known)
    if found is None:
        raise InputError(f"unknown {what} {shorten(name)}. {suggest(name, known)}")
    return found
