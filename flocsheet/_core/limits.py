"""Limits on a path or a formula: ceilings, floors, both at once, and equalities."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from flocsheet._core.amounts import split_quantity
from flocsheet._core.errors import InputError, shorten
from flocsheet._core.formulas import Tree
from flocsheet._core.measures import Measure, read_level, read_measure, read_measures
from flocsheet._core.nodes import Node
from flocsheet._core.paths import Quantity, read_value
from flocsheet._core.phrases import SI, Message
from flocsheet._core.systems import Amount

_SENSE = re.compile("(<=?|>=?|==|≤|≥)")
_SIGNS = {"<": -1, "≤": -1, "=": 0, ">": 1, "≥": 1}
_EQUAL, _EQUAL_TO_ZERO = 1e-4, 1e-5  # how near an equality must be: relatively, and in the measure's unit


@dataclass(frozen=True)
class Limit:
    measure: Measure
    sign: int  # 1 for a floor, -1 for a ceiling
    value: float  # in the measure's unit
    where: str = field(default="", compare=False)
    equal: bool = False  # it is half of an equality, whose other half has the other sign

    @property
    def sense(self) -> str:
        return "==" if self.equal else ">=" if self.sign > 0 else "<="

    @property
    def side(self) -> tuple[Tree, int]:
        """The same for two limits of which only one is needed."""
        return self.measure.tree, self.sign

    def excess(self, values: Any) -> Any:
        """At most zero where these values meet it, but for rounding. Either half judges a whole equality."""
        if self.equal:
            return abs(self.value - values) - (_EQUAL * abs(self.value) or _EQUAL_TO_ZERO)
        return self.sign * (self.value - values) - 1e-6 * abs(self.value)

    @property
    def amount(self) -> Amount:
        return Amount(self.value, self.measure.uom)

    def to(self, system: str) -> str:
        """As text, in those units."""
        shown = self.amount.to(system)
        return f"{self.measure.text} {self.sense} {shown:{'g' if shown == self.amount else ''}}"

    def __str__(self) -> str:
        return self.to(SI)


def read_limits(
    quantities: Mapping[str, Quantity], section: Node, bare: bool, files: Sequence[str] = ()
) -> list[Limit]:
    """A list of comparisons, or ceilings by path. Where `bare`, a number alone is in the default unit.

    Of limits on one side of one thing, those in the last of `files` hold; and there, a full path beats a pattern.
    """
    ranked: dict[Any, dict[tuple[int, bool], dict[str, Limit]]] = {}
    is_list = not isinstance(section.value, dict)
    for name, node in [("", item) for item in section.items()] if is_list else section.flattened():
        if is_list and not isinstance(node.value, str):
            raise node.error("limits is a list of comparisons, like [effluent.S_NH <= 4 g/m3].")
        with node.blamed():
            name = "" if name == node.text() else name  # a comparison that has been merged stands under its own text
            for is_pattern, limit in _limits(quantities, name, node, bare):
                rank = (files.index(node.source) if node.source in files else 0, not is_pattern)
                ranked.setdefault(limit.side, {}).setdefault(rank, {})["" if name or is_pattern else str(limit)] = limit
    return whole_equalities([limit for ranks in ranked.values() for limit in ranks[max(ranks)].values()])


def one_to_a_side(limits: list[Limit]) -> list[Limit]:
    seen: dict[Any, Limit] = {}
    for limit in limits:
        if seen.setdefault(limit.side, limit) is not limit:
            raise InputError(f"{limit.measure.text} is limited twice on the same side. Remove one.", limit.where)
    return limits


def whole_equalities(limits: list[Limit]) -> list[Limit]:
    """Without the rest of any equality of which another limit has replaced one half."""
    return [limit for limit in limits if not limit.equal or replace(limit, sign=-limit.sign) in limits]


def as_written(limits: Iterable[Limit]) -> list[Limit]:
    """With each equality once, to judge and to show."""
    return [limit for limit in limits if not (limit.equal and limit.sign > 0)]


def _comparisons(text: str) -> tuple[str, list[tuple[int, str]]]:
    """What is limited; and each sign, 0 for an equality, with what that is compared to."""
    parts = [part.strip() for part in _SENSE.split(text)]
    sides, signs = parts[::2], [_SIGNS[sense[0]] for sense in parts[1::2]]
    if all(side and "=" not in side for side in sides):
        if signs in ([1, 1], [-1, -1]):
            return sides[1], [(-signs[0], sides[0]), (signs[0], sides[2])]
        if len(signs) == 1 and _is_amount(sides[0]) and not _is_amount(sides[1]):
            return sides[1], [(-signs[0], sides[0])]
        if len(signs) == 1:
            return sides[0], [(signs[0], sides[1])]
    raise InputError(
        'a limit is one comparison, like "effluent.S_NH <= 4 g/m3", "plant.SRT == 8 d" or "8 d <= plant.SRT <= 12 d", '
        f"not {shorten(text)}. On the command line, put it in quotes."
    )


def _limits(quantities: Mapping[str, Quantity], name: str, node: Node, bare: bool) -> Iterator[tuple[bool, Limit]]:
    """Each, and whether it comes from a pattern."""
    text = node.text()
    left, others = (name, [(-1, text)]) if name and text[0] not in _SIGNS else _comparisons(name + text)
    for subject in read_measures(quantities, left):
        found = []
        for sign, right in others:
            if right == text and subject.text in quantities:
                quantity = quantities[subject.text]
                measure, value = subject, quantity.to_shown(read_value(subject.text, quantity, text, bare))
            elif _is_amount(right):
                try:
                    measure, value = read_level(quantities, subject, right, bare)
                except InputError as error:
                    raise InputError(Message("the limit on {}: {}", subject.text, error)) from None
            else:
                other = read_measure(quantities, right).text
                other = other if other in quantities else f"({other})"
                measure, value = read_measure(quantities, f"{subject.text} - {other}"), 0.0
            found += [Limit(measure, side, value, node.where) for side in ([sign] if sign else [1, -1])]
        if len(found) == 2 and found[0].measure == found[1].measure:
            if math.isclose(found[0].value, found[1].value, rel_tol=1e-12):
                found = [replace(limit, value=found[0].value, equal=True) for limit in found]
            elif sum(limit.sign * limit.value for limit in found) > 0:
                raise InputError(Message("{} and {} leave no room between them. Exchange the two ends.", *found))
        yield from (("*" in left and subject.text in quantities, limit) for limit in found)


def limited(text: str) -> str:
    """What a comparison limits. Any other text is returned as it is."""
    try:
        return _comparisons(text)[0]
    except InputError:
        return text


def _is_amount(text: str) -> bool:
    """Whether this is a number with or without a unit. Every path has a dot between two names; no unit does."""
    try:
        return not re.search(r"[^\W\d]\w*\.[^\W\d]\w|\w{2}\.[^\W\d]", split_quantity(text)[1])
    except InputError:
        return text[0] in "0123456789" and not re.search(r"[^\W\d]", text)
