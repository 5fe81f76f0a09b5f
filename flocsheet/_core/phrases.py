"""Text with amounts in it, which are converted only when it is shown in a system of units."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

SI, US = "si", "us"


class Phrase:
    """`Phrase("That is {:.3g} of influent.", amount)`. Users' text goes in the parts, and an error may be one.

    In place of the template can stand a function that makes the text from the parts; not a lambda, as it is pickled.
    """

    def __init__(self, template: str | Callable[..., str], *parts: Any) -> None:
        self._template, self._parts = template, tuple(map(_without_error, parts))

    def to(self, system: str) -> str:
        make = self._template.format if isinstance(self._template, str) else self._template
        return make(*(converted(part, system) for part in self._parts))


class Message(Phrase, str):
    """A phrase that is also its text in SI, for a warning or an error. An f-string or pandas keeps only that text."""

    def __new__(cls, template: str | Callable[..., str], *parts: Any) -> Message:
        return super().__new__(cls, Phrase(template, *parts).to(SI))

    def to(self, system: str) -> str:
        return str(self) if system == SI else super().to(system)

    def __reduce__(self) -> tuple[Any, ...]:
        return Message, (self._template, *self._parts)


def joined(parts: Sequence[Any], separator: str = ", ") -> Phrase:
    return Phrase(separator.join(["{}"] * len(parts)), *parts)


def one_line(text: str) -> str:
    return " ".join(text.split())


def converted(part: Any, system: str) -> Any:
    """A phrase, an amount, an error's message or the like in "si" or "us" units. Plain text stays as it is."""
    part = _without_error(part)
    return part.to(system) if hasattr(part, "to") else part


def _without_error(part: Any) -> Any:
    if not isinstance(part, BaseException):
        return part
    return part.args[0] if part.args and isinstance(part.args[0], Message) else str(part)
