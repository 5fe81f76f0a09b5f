"""Inputs that follow other inputs: the plant file's `ties`.

An input in the equations becomes a variable that a constraint defines. A setpoint or a ratio stays a target, and the
tie gives its value. Either way the tie is in the equations, and so in every derivative.
"""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from pyomo.core.expr.relational_expr import EqualityExpression
from pyomo.environ import Block, Constraint, Var, value

from flocsheet._core import (
    SMALLEST,
    Formula,
    InputError,
    Message,
    Node,
    Notice,
    Tree,
    find_name,
    listed,
    match_name,
    matching,
    paths_in,
    pyomo_unit,
    read_in_unit,
    shorten,
)
from flowsheets._flowsheet import Flowsheet
from flowsheets._formulas import expression_of
from unit_models._catalogue import Check, Expr, attach

_ABOVE_ZERO = 1e-9  # more than a guard allows for rounding


@dataclass(frozen=True, eq=False)
class Tie:
    path: str
    text: str  # what it follows
    where: str
    value: Expr  # a plain number, in the model's unit
    sources: tuple[str, ...]
    setpoints: Mapping[str, Var]  # each one that it follows, with the fixed variable that stands for its target
    is_target: bool  # it is a setpoint or a ratio, and not itself an input in the equations
    is_stated: bool  # it counts as given by the user
    usual: float  # its value as loaded, as a measure of its size

    @property
    def advice(self) -> str:
        place = f" ({self.where})" if self.where else ""
        return f"{self.path} is tied to {self.text}{place}. Change what it follows, or remove the tie."


class _Link(NamedTuple):
    """One input's tie, as read."""

    path: str
    tree: Tree  # gives it in its default unit
    text: str
    node: Node
    in_full: bool = True  # it does not come from a pattern or a whole unit


class Tying:
    """`given` has the values that the file states, `released` its setpoints and ratios, and `layer_of` the place
    among the file's layers of the last setting for each input in the equations.
    """

    def __init__(
        self, flowsheet: Flowsheet, given: Mapping[str, float], released: frozenset[str], layer_of: Mapping[str, int]
    ) -> None:
        self._flowsheet, self._given, self._released, self._layer_of = flowsheet, given, released, layer_of
        self._known = flowsheet.catalogue.quantities
        self._choices = {member: choice for choice in flowsheet.catalogue.choices for member in choice.members}
        self._ties: dict[str, Tie] = {}
        self._setpoints: dict[str, Var] = {}
        self.notices: list[Notice] = []

    def tie(self, section: Node) -> dict[str, Tie]:
        """Put the ties into the model. Gives each by every path that can no longer be given."""
        links = self._in_order(self._prevailing(section))
        self._flowsheet.overruled = partial(self._overruled, links)
        self.notices += self._overruled(links, {})
        self._block = attach(self._flowsheet.fs, "ties", Block())
        for path, number in self._given.items():
            if (variable := self._known[path].variable) is not None:
                variable.set_value(number, skip_validation=True)
        for link in links:
            self._ties[link.path] = self._tied(link)
        return self._locked()

    def _actuator(self, path: str) -> str:
        return self._choices[path].actuator if path in self._choices else path

    def _layer(self, node: Node) -> int:
        """A call's ties come after every file's."""
        layers = self._flowsheet.file.layers
        return layers.index(node.source) if node.source in layers else len(layers)

    def _prevailing(self, section: Node) -> dict[str, _Link]:
        """By actuator. A later file's beats an earlier one's; a tank's its train's; and a path in full a pattern."""
        ranked: dict[str, tuple[tuple[int, bool, bool], _Link]] = {}
        for name, node in section.flattened():
            with node.blamed("ties"):
                for link in self._links(name, node):
                    rank = (self._layer(node), link.in_full, link.path.casefold() == name.casefold())
                    other, rival = ranked.setdefault(actuator := self._actuator(link.path), (rank, link))
                    if other == rank and rival is not link:
                        raise InputError(f"{actuator} is tied twice, to {rival.text} and {link.text}. Remove one.")
                    if self._layer_of.get(actuator, 0) > rank[0]:
                        raise InputError(
                            f"{link.path} is tied here, and set in a file that extends this one. Remove that setting, "
                            f"or add `ties: {{{name}: remove}}` there."
                        )
                    ranked[actuator] = (rank, link) if rank > other else (other, rival)
        return {actuator: link for actuator, (_, link) in ranked.items()}

    def _links(self, name: str, node: Node) -> Iterator[_Link]:
        owner, leader = (text.removesuffix(".*") for text in (name, node.text()))
        if not find_name(name, self._known) and (own := self._inputs_under(owner)) and "*" not in owner:
            yield from self._alike(owner, own, leader, node)
        elif "*" not in name:
            yield from self._members(self._input(match_name(name, self._known, "path")), node)
        else:
            paths = [path for path in matching(name, self._known) if self._is_input(path)]
            # What a pattern follows may fit the pattern too.
            links = [link._replace(in_full=False) for path in paths for link in self._members(path, node)]
            links = list({link.path: link for link in links if link.path not in paths_in(link.tree)}.values())
            if not links:
                raise InputError(f"{shorten(name)} matches no input.")
            yield from links

    def _is_input(self, path: str) -> bool:
        quantity = self._known[path]
        return quantity.variable is not None or path in self._choices or bool(quantity.members)

    def _input(self, path: str) -> str:
        """Itself, or the input that is the same quantity, as waste.SRT is for plant.SRT."""
        if self._is_input(path):
            return path
        if twin := next((each for each in sorted(self._released) if self._known[each] is self._known[path]), None):
            return twin
        advice = "A tie joins inputs. To hold a result, set it and free an input, or put a limit on it."
        if path.endswith(".flow") and any(link.name == path[:-5] for link in self._flowsheet.file.links):
            advice = "It takes what is left at its outlet. To make it a pumped stream, give it any flow in the file."
        raise InputError(f"{path} is a result. {self._known[path].hint or advice}")

    def _inputs_under(self, owner: str) -> dict[str, str]:
        """The inputs in the equations, by the rest of their paths."""
        paths = matching(f"{owner}.*", self._known)
        return {path[len(owner) + 1 :]: path for path in paths if self._known[path].variable is not None}

    def _alike(self, owner: str, own: Mapping[str, str], leader: str, node: Node) -> Iterator[_Link]:
        """Each input of a unit, in the way in which the other unit's is given."""
        if not (theirs := {} if "*" in leader else self._inputs_under(leader)):
            raise InputError(f"{owner} is tied as a whole, so it needs another like it, not {shorten(node.text())}.")
        pairs = {key: (path, theirs.get(key, "")) for key, path in own.items()}
        for key, (path, source) in pairs.items():
            if way := next((each for each in self._released if self._actuator(each) == source), None):
                pairs[key] = path[: len(owner)] + way[len(leader) :], way
        unlike = [key for key, (path, _) in pairs.items() if path not in self._known or not self._is_input(path)]
        if unlike := sorted({*unlike, *own.keys() ^ theirs.keys()}):
            raise InputError(
                f"{owner} and {leader} are not built alike: they differ in {listed(unlike, 3)}. Tie single inputs."
            )
        yield from (_Link(path, source, source, node, in_full=False) for path, source in pairs.values())

    def _members(self, path: str, node: Node) -> Iterator[_Link]:
        """A train's DO is tied tank by tank, where what it follows has the same tanks aerated."""

        def parts(group: str) -> dict[str, tuple[str, float]]:
            members = self._known[group].members.items()
            return {each.partition(".")[2].rpartition(".")[0]: (each, share) for each, share in members}

        def filled(tree: Tree, tank: str) -> Tree:
            if isinstance(tree, tuple):
                return (tree[0], *(filled(each, tank) for each in tree[1:]))
            if isinstance(tree, float) or not (theirs := parts(source := self._input(tree))):
                return tree if isinstance(tree, float) else source
            if theirs.keys() == own.keys():
                return ("/", *theirs[tank])
            total: Tree = 0.0
            for member, share in theirs.values():
                total = ("+", total, ("/", member, share * len(theirs)))
            return total

        own, tree = parts(path), read_in_unit(self._known, node.text(), self._known[path].shown)
        for tank, (member, share) in (own or {"": (path, 1.0)}).items():
            yield _Link(member, ("*", share, filled(tree, tank)), node.text(), node)

    def _in_order(self, links: Mapping[str, _Link]) -> list[_Link]:
        """Each after those that it follows."""
        needs = {actuator: list(map(self._actuator, paths_in(link.tree))) for actuator, link in links.items()}
        try:
            return [links[actuator] for actuator in TopologicalSorter(needs).static_order() if actuator in links]
        except CycleError as error:
            circle = [links[actuator] for actuator in error.args[1][:0:-1]]
            said = listed([f"{link.path} follows {link.text}" for link in circle], 6)
            raise circle[0].node.error(f"ties go round in a circle: {said}. Leave one input untied.") from None

    def _overruled(self, links: list[_Link], edited: Mapping[str, float]) -> Iterator[Notice]:
        """A word on the values that stand in the same file as their ties, and that those do not give."""
        given = {path: self._known[path].to_shown(edited.get(path, number)) for path, number in self._given.items()}
        streams = {link.name for link in self._flowsheet.file.links}  # which need a flow to count as pumped
        values, unused = dict(given), []
        for link in links:
            values[link.path] = math.nan
            with suppress(KeyError, InputError):  # what it follows may be known only once the plant is solved
                values[link.path] = Formula(link.text, link.tree, frozenset()).number(values)
            is_beside = self._layer_of.get(self._actuator(link.path)) == self._layer(link.node)
            agrees = math.isclose(values[link.path], given.get(link.path, math.nan), rel_tol=1e-3)
            if is_beside and not agrees and link.path.partition(".")[0] not in streams:
                unused.append(link.path)
        if unused:
            text = f"ties overrule what the same file gives for {listed(unused, 6)}. Make them agree, or remove one."
            yield Notice("overruled", text)

    def _tied(self, link: _Link) -> Tie:
        known, setpoints = self._known, dict[str, Var]()

        def value_of(path: str) -> Expr:
            if (tie := self._ties.get(path)) and tie.is_target:
                setpoints.update(tie.setpoints)
                return tie.value * pyomo_unit(known[path].unit)
            if path not in self._choices or path not in self._choices[path].held:
                return known[path].expression
            if path not in self._setpoints:
                variable = Var(initialize=self._given.get(path, 1.0), units=pyomo_unit(known[path].unit))
                self._setpoints[path] = attach(self._block, f"{path.replace('.', '_')}_setpoint", variable)
                variable.fix()
            return setpoints.setdefault(path, self._setpoints[path])

        quantity, sources = known[link.path], tuple(paths_in(link.tree))
        follows = quantity.to_model(expression_of(known, link.tree, value_of))
        try:
            usual = float(value(follows, exception=False))
        except (ArithmeticError, TypeError, ValueError):
            usual = math.nan
        usual = usual if 0 < abs(usual) < 1e20 else 1.0
        is_stated = link.in_full or any(
            path in self._given or path in self._ties and self._ties[path].is_stated for path in sources
        )
        tie = Tie(
            link.path,
            link.text,
            link.node.where,
            follows,
            sources,
            setpoints,
            quantity.variable is None,
            is_stated,
            usual,
        )
        if not tie.is_target:
            self._define(quantity.variable, follows * pyomo_unit(quantity.unit), usual)
        if quantity.chosen is not None:
            theirs = [known[path].chosen for path in sources if known[path].chosen is not None]
            self._define(quantity.chosen, theirs[0] if theirs and not is_stated else 1.0, float(is_stated))
        if link.tree not in known or known[sources[0]].span != quantity.span:
            self._guard(tie)
        return tie

    def _define(self, variable: Var, expression: Expr, start: float) -> None:
        variable.unfix()
        variable.set_value(start, skip_validation=True)
        attach(self._block, f"tie{len(self._ties) + 1}", Constraint(expr=EqualityExpression((variable, expression))))

    def _guard(self, tie: Tie) -> None:
        quantity = self._known[tie.path]
        text = "{} is tied to {}, which takes it out of its range. It would be {{value}}, and must be {}."
        message = Message(text, tie.path, tie.text, quantity.describe_bounds())
        for sign, end in zip((1, -1), quantity.bounds, strict=True):
            if end is not None:
                edge = _ABOVE_ZERO if end == SMALLEST else end

                def reached(short: float, sign: int = sign, edge: float = edge) -> float:
                    return round(quantity.to_shown(edge - sign * short), 12)

                # Ahead of the other checks, which would only see the consequence.
                check = Check(lambda s=sign, e=edge: s * (tie.value - e), message, fatal=True, value=reached)  # type: ignore[misc]
                self._flowsheet.catalogue.checks.insert(
                    0, replace(check, owner=tie.path.partition(".")[0], uom=quantity.uom)
                )

    def _locked(self) -> dict[str, Tie]:
        catalogue, known = self._flowsheet.catalogue, self._known
        locked, lost = dict[str, Tie](), dict[str, Tie]()
        for path, tie in self._ties.items():
            members = self._choices[path].members if path in self._choices else (path,)
            lost |= dict.fromkeys(members, tie)
            locked |= dict.fromkeys(members if tie.is_target else [path], tie)
            if not tie.is_target:
                # The other ways to give it are now results like any other.
                for member in members:
                    known[member].variable, known[member].required, known[member].hint = None, False, tie.advice
                catalogue.choices = [each for each in catalogue.choices if each is not self._choices.get(path)]
        for name, group in known.items():
            if (members := tuple(group.members)) and lost.keys() & members:
                group.members = {member: share for member, share in group.members.items() if member not in lost}
                if not group.members:
                    group.hint = lost[members[0]].advice
                    locked |= {name: locked[members[0]]} if members[0] in locked else {}
        return locked
