"""What a path names, the values that it can take, and patterns that stand for several paths."""

import math
import re
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from functools import cached_property
from numbers import Real
from typing import Any, NamedTuple, TypeVar

from flocsheet._core.amounts import read_quantity
from flocsheet._core.errors import InputError, shorten
from flocsheet._core.phrases import Message
from flocsheet._core.systems import Amount, QuantityKind, Uom
from flocsheet._core.units import convert
from flocsheet._core.warnings import WarningKind

_Value = TypeVar("_Value")
Bounds = tuple[float | None, float | None]
SMALLEST = 1e-12  # the lower bound that means "above zero"
_COSTS = re.compile(r"plant\.((capital|operating|annual|whole_life)_cost|carbon_footprint|(cost|carbon)_per_m3)")
_ASKS_FOR_COSTS = re.compile("(?i)cost|capital|operating|annual|whole_life|footprint|per_m3|by_unit|by_line")


class Plausible(NamedTuple):
    """The values that real plants have, in the model's unit. One outside them is taken, with a warning."""

    low: float | None
    high: float | None
    advice: str = "Check the value and its unit."
    kind: WarningKind = "implausible"
    at_rest: bool = False  # it means something only at a steady state
    first: bool = False  # it is the likely cause of whatever else is amiss, so it is said before the rest
    only_if_found: bool = False  # a value that is given has a remark of its own


@dataclass(eq=False)
class Quantity:
    """One thing that a path names. Its expression is made on first use: most are never read."""

    doc: str
    unit: str  # of the number in the model, and of the bounds
    make: Callable[[], Any]
    shown: str  # the default unit for users
    bounds: Bounds = (None, None)
    variable: Any = None  # for an input, its fixed variable
    required: bool = False
    kind: QuantityKind = ""
    members: Mapping[str, float] = field(default_factory=dict)  # setting it sets these, times a factor
    hint: str = ""  # for a result that is often taken for an input, what to do instead
    plausible: Plausible | None = None
    # For an input: the most that it may be found to be, from the other inputs. A target that needs more is refused.
    ceiling: Callable[[], Any] | None = None
    source: str = ""  # of its default
    of_water: bool = False  # it is a component or a composite
    chosen: Any = None  # for an input that is only assumed until it is given or freed: a fixed variable, then 1

    @cached_property
    def expression(self) -> Any:
        return self.make()

    @property
    def uom(self) -> Uom:
        return Uom(self.shown, self.kind)

    def to_shown(self, value: Any) -> Any:
        return convert(value, self.unit, self.shown)

    def to_model(self, value: Any) -> Any:
        return convert(value, self.shown, self.unit)

    def amount(self, value: float) -> Amount:
        """A number in the model's unit, in the default unit."""
        return Amount(self.to_shown(value), self.uom)

    def describe_bounds(self) -> str:
        low, high = self.bounds
        if low is not None and high is not None:
            return Message("from {} to {}", self.amount(0.0 if low == SMALLEST else low), self.amount(high))
        if low is None:
            return "finite" if high is None else Message("at most {}", self.amount(high))
        return {SMALLEST: "above zero", 0.0: "zero or more"}.get(low) or Message("at least {}", self.amount(low))

    @property
    def span(self) -> tuple[float, float]:
        """The bounds, with infinities for those that it lacks."""
        low, high = self.bounds
        return -math.inf if low is None else low, math.inf if high is None else high


def read_value(path: str, quantity: Quantity, value: Any, bare: bool = True) -> float:
    """A user's value, in the model's unit and within its bounds. If `bare`, a number alone is in the default unit."""
    try:
        if isinstance(value, Real) and not isinstance(value, bool):
            if not math.isfinite(number := float(value)):
                raise InputError(f"{value} is not a finite number.")
        else:
            number = read_quantity(str(value), quantity.shown, quantity.shown if bare else None)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    number, (low, high) = quantity.to_model(number), quantity.span
    if not low <= number <= high:
        raise InputError(Message("{} must be {}, not {}.", path, quantity.describe_bounds(), shorten(str(value))))
    return float(number)


def matching(pattern: str, paths: Iterable[str]) -> list[str]:
    """The paths that fit a pattern, in which a `*` stands for any part. Letter case does not count."""
    found = [path for path in paths if fnmatchcase(path.casefold(), pattern.strip().casefold())]
    # So that `plant.*` and `*.heat` stand for the same columns as in the sweep files that users have.
    return found if _ASKS_FOR_COSTS.search(pattern) else [path for path in found if not _COSTS.match(path)]


def prevailing(named: Iterable[tuple[bool, Hashable, _Value]]) -> list[_Value]:
    """Of (is from a pattern, key, value), the values that hold: a full path beats a pattern, as does a later one."""
    named = list(named)
    last = {key: place for place, (_, key, _) in enumerate(named)}
    full = {key for is_pattern, key, _ in named if not is_pattern}
    return [x for n, (is_pattern, key, x) in enumerate(named) if not is_pattern or (key not in full and last[key] == n)]
