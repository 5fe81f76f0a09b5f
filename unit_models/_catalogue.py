"""What a part of a plant tells the layers above it: its quantities, its choices and its checks."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from pyomo.environ import Var

from flocsheet._core import (
    SMALLEST,
    Amount,
    Bounds,
    InputError,
    Message,
    Node,
    Notice,
    Plausible,
    Quantity,
    Uom,
    WarningKind,
    base_unit,
    convert,
    pyomo_unit,
)
from property_packages._basis import Basis
from property_packages._matrix import Matrix

Expr = Any  # a number, a Pyomo variable or a Pyomo expression

ANY: Bounds = (None, None)
POSITIVE: Bounds = (SMALLEST, None)
NON_NEGATIVE: Bounds = (0.0, None)
FRACTION: Bounds = (0.0, 1.0)

# Names that units and streams have gained since format 1. Where a matrix has one too, theirs ends in an underscore.
LATER_NAMES = frozenset(
    {"elevation", "fouling", "SOTR", "SOTE", "air_per_volume", "OUR_with_film", "oxygen_demand", "mixing_energy"}
    | {"SVI", "peak_factor", "flux_rating", "vesilind_V0", "vesilind_k", "limiting_flux", "alkalinity_load"}
    | {"clarification_load", "thickening_load", "head", "pump_efficiency"}
    | {"struvite"}
    | {"leak", "electrical_efficiency", "thermal_efficiency", "fuel", "electricity", "heat", "heat_bought"}
)


def constant(value: float, unit: str) -> Expr:
    return value * pyomo_unit(unit)


def attach(parent: Any, name: str, component: Any) -> Any:
    """Add a component under a user's name, with an underscore after it if the block has that name in use."""
    while hasattr(parent, name):
        name += "_"
    parent.add_component(name, component)
    return component


@dataclass(frozen=True)
class Alternatives:
    """Ways to give one input, of which a plant uses one at a time: kLa, or air flow, or a DO setpoint."""

    actuator: str  # the input in the equations
    direct: tuple[str, ...] = ()  # results that follow from it at once, such as a ratio
    held: tuple[str, ...] = ()  # results that depend on the plant's state, such as a setpoint
    guess: Callable[[], Expr] | None = None  # where to start the search for it, from the other inputs
    response: int = 0  # 1 if more of it raises the held results and -1 if it lowers them, where that is known
    sizing: bool = False  # it sizes the plant, so it is settled once and does not follow the load in time
    carried: bool = False  # its direct results are what a flow carries, so none can be met if that is nothing
    switch: Any = None  # a fixed variable: 1 while a held result is given or freed, which then follows at once; else 0

    @property
    def members(self) -> tuple[str, ...]:
        return (self.actuator, *self.direct, *self.held)


@dataclass(frozen=True, eq=False)
class Meshed:
    """Differential equations that a unit has put on a mesh, as the solver's `MeshError` takes them."""

    stretches: list[dict[str, list[Expr]]]
    judged: list[tuple[Expr, Expr]]
    tolerance: float


@dataclass(frozen=True)
class Check:
    """A margin that should not be negative. In the message, {unit} is the owner and {short} the shortfall.

    A message with other amounts in it is a `Message`, so that they too can be shown in US units.
    """

    margin: Callable[[], Expr]
    message: str
    kind: WarningKind = "unit"
    fatal: bool = False  # the state is impossible, not just worth a warning
    at_rest: bool = False  # it means something only at a steady state, so a simulation does not watch it
    if_given: tuple[str, ...] = ()  # if there are any, it applies only where one of these paths is given
    unless_given: tuple[str, ...] = ()
    value: Callable[[float], float] | None = None  # what {value} in the message is, from the shortfall
    mesh: Meshed | None = None  # if its error is beyond the tolerance, that is the shortfall, in %
    owner: str = ""  # the unit or stream at which a drawing shows it
    uom: Uom = Uom("-")  # of {short} and {value}, which are written with it

    def applies(self, given: Collection[str] | None) -> bool:
        """If what is given is not known, a check that depends on it does not."""
        if given is None:
            return not self.if_given and not self.unless_given
        wanted = not self.if_given or any(path in given for path in self.if_given)
        return wanted and not any(path in given for path in self.unless_given)

    def worded(self, margin: float) -> Notice:
        value = self.value and Amount(self.value(-margin), self.uom)
        return Notice(self.kind, Message(_filled, self.message, Amount(-margin, self.uom), value))

    def gist(self, margin: float | None = None) -> str:
        """The first sentence, without its full stop. With no margin, the amount is left out."""
        return Message(_gist, self.message if margin is None else self.worded(margin))


def _filled(message: str, short: Amount, value: Amount | None) -> str:
    message = message.replace("{short}", _figure(short))
    return message.replace("{value}", _figure(value)) if value else message


def _gist(text: str) -> str:
    # A unit of a user's own writes the unit of measure after the amount.
    amount = r"\{short\}( as CaCO3| \S+/\w+)?"
    for pattern, words in ((f"(, by|, down to|, at) -?{amount}", ""), (f"-{amount}", "less than zero")):
        text = re.sub(pattern, words, text)
    text = re.sub(f"^{amount}", "some", re.sub(f" {amount}", "", text))
    return text.split(". ")[0].rstrip(".")


def _figure(amount: Amount) -> str:
    return f"{amount:.0f}" if 1e4 <= abs(amount.value) < 1e7 else f"{amount:.4g}"


@dataclass(frozen=True)
class Option:
    """A setting that shapes the equations, so that it has no path and cannot change between solves."""

    doc: str
    default: Any
    read: Callable[[Node], Any]
    holds_settings: bool = False  # it names parts of the unit, and under each name are that part's settings

    def takes(self) -> dict[str, Any]:
        """What it can be given, as JSON Schema; nothing is said of one that has a reader of another kind."""
        try:
            found = {"type": "object"} if self.holds_settings else self.read(_Probe())  # type: ignore[arg-type]
        except (AttributeError, TypeError):
            return {}
        if isinstance(found, tuple):
            return {**found[0], "type": ["array", "integer"], "items": found[0]}
        return found if isinstance(found, dict) else {}


class _Probe:
    """Stands in for a plant file's value, and answers an option's reader with what that asks for."""

    def integer(self, low: int, high: int) -> dict[str, Any]:
        return {"type": "integer", "minimum": low, "maximum": high}

    def flag(self) -> dict[str, Any]:
        return {"type": "boolean"}

    def one_of(self, known: Iterable[str], what: str) -> dict[str, Any]:
        return {"enum": list(known)}

    def items(self) -> list[_Probe]:
        return [self]


def _maker(value: Expr) -> Callable[[], Expr]:
    # Pyomo's expressions can be called too, but that gives their present value.
    return value if callable(value) and not hasattr(value, "is_expression_type") else lambda: value


def _quantity(unit: str, doc: str, value: Expr, shown: str, plausible: Any = None, **details: Any) -> Quantity:
    return Quantity(doc, unit, _maker(value), shown or unit, plausible=plausible and Plausible(*plausible), **details)


class Catalogue:
    """Quantities by path, with the choices and checks that concern them."""

    def __init__(self) -> None:
        self.quantities: dict[str, Quantity] = {}
        self.choices: list[Alternatives] = []
        self.checks: list[Check] = []
        self.highlights: list[str] = []  # the paths of the results that a summary should show
        # Of a unit: its results that are named expressions, by path; its `Timeline`, if it has more than one time.
        self.named: dict[str, Any] = {}
        self.timeline: Any = None

    def input(
        self, path: str, variable: Any, unit: str, doc: str, default: float | None, shown: str = "", **details: Any
    ) -> Any:
        """Fix a variable and name it. Without a default, the user must give it. `details` are of its `Quantity`."""
        variable.fix(variable.value if default is None else default, skip_validation=True)
        details |= {"bounds": variable.bounds, "variable": variable, "required": default is None}
        self.quantities[path] = _quantity(unit, doc, variable, shown, **details)
        return variable

    def new_input(
        self,
        block: Any,
        path: str,
        unit: str,
        doc: str,
        default: float | None,
        bounds: Bounds = NON_NEGATIVE,
        **details: Any,
    ) -> Any:
        """Add a variable to `block` as an input. The default and the bounds are in `unit`."""
        if path in self.quantities and self.quantities[path].variable is not None:
            raise InputError(f"the input {path} is added twice.")
        variable = attach(block, path.replace(".", "_"), Var(bounds=bounds, units=pyomo_unit(unit), doc=doc))
        variable.set_value(1.0, skip_validation=True)
        return self.input(path, variable, unit, doc, default, **details)

    def default_input(
        self, block: Any, basis: Basis, path: str, unit: str, doc: str, bounds: Bounds = NON_NEGATIVE, **details: Any
    ) -> Any:
        """A new input with the default that the basis has for it, under `key=` if that is not its path."""
        key = details.pop("key", path)
        default, source = basis.number(key, unit), basis.defaults[key].source
        return self.new_input(block, path, unit, doc, default, bounds, source=source, **details)

    def result(self, path: str, unit: str, doc: str, value: Expr, shown: str = "", **details: Any) -> None:
        """Name an expression, or a function that makes one when it is read, unless the path is taken."""
        if path not in self.quantities:
            self.quantities[path] = _quantity(unit, doc, value, shown, **details)

    def check(self, margin: Expr, message: str, kind: WarningKind = "unit", **details: Any) -> None:
        self.checks.append(Check(_maker(margin), message, kind, **details))

    def amount(self, path: str, matrix: Matrix, name: str, doc: str, make: Expr) -> None:
        """A result that is a concentration of the component `name`."""
        self.result(path, matrix.base_unit(name), doc, make, matrix.components[name].unit, kind=matrix.kind(name))

    def expect(self, path: str, plausible: Plausible) -> None:
        if not self.quantities[path].of_water or path.rpartition(".")[2] not in LATER_NAMES:
            self.quantities[path].plausible = plausible

    def group(self, path: str, doc: str, members: list[str], total: bool = False) -> None:
        """A path that sets all its members alike, and reads as their mean or their total."""
        parts = [self.quantities[member] for member in members]
        share = 1 / len(parts) if total else 1.0
        self.quantities[path] = Quantity(
            doc,
            parts[0].unit,
            lambda: sum(part.expression for part in parts) / (share * len(parts)),
            parts[0].shown,
            parts[0].bounds,
            kind=parts[0].kind,
            members=dict.fromkeys(members, share),
        )

    def stream(self, prefix: str, state: Any, raw: bool = False) -> None:
        """Name a state's flow, temperature, components and composites; `raw` if it is untreated sewage."""
        self.result(f"{prefix}flow", "m3/d", "flow", lambda: state.flow_vol, kind="flow")
        self.result(f"{prefix}temperature", "K", "temperature", lambda: state.temperature, "degC")
        matrix = state.params.matrix
        for name, part in ({key: matrix.components[key] for key in matrix.flowing} | matrix.composites).items():
            measure = partial(state.measure, name, raw)
            details = {"kind": matrix.kind(name), "of_water": True}
            self.result(prefix + name, base_unit(part.unit), part.description, measure, part.unit, **details)

    def include(self, name: str, other: Catalogue, *matrices: Matrix) -> None:
        """Take in another catalogue under `name`. `matrices` are those of the waters which have the same name."""
        taken = {each.casefold() for matrix in matrices for each in (*matrix.flowing, *matrix.composites)}
        clashes = {each for each in LATER_NAMES if each.casefold() in taken}
        waters = {""} | {path.rpartition(".")[0] for path, each in other.quantities.items() if each.kind == "flow"}

        def full(path: str) -> str:
            place, _, key = path.rpartition(".")
            gives_way = key in clashes and place in waters and not other.quantities[path].of_water
            return f"{name}.{path}{'_' * gives_way}"

        def under(paths: tuple[str, ...]) -> tuple[str, ...]:
            return tuple(map(full, paths))

        for path, quantity in other.quantities.items():
            if quantity.members:
                members = {f"{name}.{member}": share for member, share in quantity.members.items()}
                quantity = replace(quantity, members=members)
            self.quantities[full(path)] = quantity
        self.choices += [
            replace(each, actuator=full(each.actuator), direct=under(each.direct), held=under(each.held))
            for each in other.choices
        ]
        self.highlights += under(tuple(other.highlights))
        self.checks += [
            replace(
                each,
                message=Message(str.replace, each.message, "{unit}", name),
                owner=name,
                if_given=under(each.if_given),
                unless_given=under(each.unless_given),
            )
            for each in other.checks
        ]


def in_unit(expression: Expr, source: str, target: str) -> Expr:
    """A Pyomo expression that is in `source`, in `target`."""
    return convert(expression / pyomo_unit(source), source, target) * pyomo_unit(target)


def kilograms(make: Callable[[], Expr]) -> Callable[[], Expr]:
    """A load in kg/d, from what makes it in g/d."""
    return lambda: in_unit(make(), "g/d", "kg/d")
