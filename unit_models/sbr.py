"""A sequencing batch reactor. Its steady state is the cycle that repeats itself."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from pyomo.environ import Expr_if, Var

from flocsheet._core import G_PER_M3, InputError, Message, Node, Plausible, Uom, find_name
from unit_models._aeration import UPTAKE, USUAL_KLA
from unit_models._catalogue import (
    FRACTION,
    NON_NEGATIVE,
    POSITIVE,
    Alternatives,
    Expr,
    Meshed,
    Option,
    attach,
    constant,
)
from unit_models._cycle import Amounts, Liquor, Passage, Phase, at_least, repeat
from unit_models._reactor import Reactor
from unit_models._unit import TRICKLE, block_class

_QUIET = ("settle", "decant")
_MOST_PHASES, _MOST_STEPS = 24, 200
_TOLERANCE = 0.005
_STEPS = {False: 20, True: 28}  # on the design basis, half-saturations are smaller, and so corners are sharper
_NO_AIR = constant(1e-3, "1/d")
_THICKEST = constant(10_000, "g/m3")
_FULLEST = 1 - 1e-6
_LONG = Plausible(None, 2, "Check its unit.")


def _read_phases(node: Node) -> tuple[str, ...]:
    """The names of the mixed phases."""
    entries = node.named("phase")
    names = list(entries)
    if [name.casefold() for name in names[-2:]] != list(_QUIET) or len(names) < 3:
        raise node.error(
            f"phases must be one or more mixed phases, then settle, then decant; here they are {', '.join(names)}. "
            "To add one to a plant that this file extends, list them all in their order."
        )
    if len(names) > _MOST_PHASES:
        raise node.error(f"phases has more than the limit of {_MOST_PHASES} entries.")
    for place, name in enumerate(names):
        if find_name(name, ["inlet", "outlet", "waste", *names[:place]]):
            raise entries[name].error(f"{name} already names a port or a phase of this unit. Choose another name.")
    return tuple(names[:-2])


@dataclass(frozen=True)
class _Contents:
    """The full basin at the end of its last mixed phase, which is what the plant's MLSS and SRT count."""

    unit: Any
    name: str
    state: Any
    volume: Expr
    held: dict[str, Expr] = field(default_factory=dict)


class SbrData(Reactor):
    """A basin that fills, reacts, settles and decants. The plant sees each outlet as its mean over a cycle.

    `outlet` is the decant, and `waste` is mixed liquor, drawn as the last mixed phase ends. Nothing reacts while it
    settles and decants. Staggered basins are one unit with their total volume.
    """

    OUTLETS = ("outlet", "waste")
    OPTIONS = {
        **Reactor.OPTIONS,
        "phases": Option(
            "The mixed phases in their order, by any names, and then settle and decant; each with its settings.",
            (),
            _read_phases,
            holds_settings=True,
        ),
        "steps": Option(
            f"The number of time steps in each mixed phase; {_STEPS[False]}, or {_STEPS[True]} on the design basis.",
            None,
            lambda node: node.integer(2, _MOST_STEPS),
        ),
    }

    def build(self) -> None:
        super().build()
        self._refuse_the_impossible()
        self.feed, clear, waste = self.add_inlet(), self.add_outlet(), self.add_outlet("waste", drawn=True)
        self.add_retention_time(self.feed.flow_vol)
        removal = self.add_input(
            "removal", "-", "1 - solids in the decant over those in the mixed liquor", 1.0, FRACTION
        )
        self._durations = {name: self._add_duration(name) for name in (*self.config.phases, *_QUIET)}
        t_c = self._cycle_time = sum(self._durations.values())
        # Volumes as fractions of V. An overfilled basin is refused, but needs a solution to be refused at.
        self._exchange = self.feed.flow_vol * t_c / self.volume
        fed = Expr_if(IF=self._exchange <= _FULLEST, THEN=self._exchange, ELSE=_FULLEST)
        wasted = self._wasted = fed * waste.flow_vol / (self.feed.flow_vol + TRICKLE)
        phases = list(self._add_phases(fed))
        solids = self.matrix.in_phase("particulate")
        # V0 C0 = (V - Vw) C1 - (Vf - Vw) Ce
        of_solids, of_solubles = 1 - wasted - (fed - wasted) * (1 - removal), 1 - fed
        self.steps = self.config.steps or _STEPS[self.matrix.basis.is_design]
        self._start, self.passages = repeat(
            self, phases, t_c, self.steps, lambda name: of_solids if name in solids else of_solubles
        )
        self.moments = [moment for passage in self.passages for moment in passage.moments]
        ends = [self._add_end(passage) for passage in self.passages]
        self.cells.append(_Contents(self, phases[-1].name, ends[-1], self.volume))
        C1, temperature = ends[-1].concentrations, self.feed.temperature
        self.define_flow(clear, self.feed.flow_vol - waste.flow_vol)
        self.define_quality(clear, C1 | {name: (1 - removal) * C1[name] for name in solids}, temperature)
        self.define_quality(waste, C1, temperature)

        self._name_results()
        self._add_checks(clear.flow_vol, waste.flow_vol + (1 - removal) * clear.flow_vol)
        self._check_mesh(ends)

    def _refuse_the_impossible(self) -> None:
        if not self.config.phases:
            raise InputError(
                "it needs `phases`: one or more mixed ones, such as fill and react, then settle and decant."
            )
        if len(self.flowsheet().time) > 1:
            raise InputError(f"{self.name} is a sequencing batch reactor, which cannot be in a dynamic flowsheet.")
        if self.was_given("kla_bubble"):
            raise InputError("a sequencing batch reactor takes no kla_bubble. Remove it.")

    def _add_duration(self, name: str) -> Expr:
        bounds = NON_NEGATIVE if name in _QUIET else POSITIVE
        return self.add_input(f"{name}.duration", "d", "length of the phase", None, bounds, shown="h", plausible=_LONG)

    def _add_phases(self, fed: Expr) -> Iterator[Phase]:
        doc = "relative share of the cycle's feed"
        shares = {name: self.add_input(f"{name}.feed_share", "-", doc, 0.0) for name in self.config.phases}
        total, before = sum(shares.values()), 1 - fed
        self.add_check(total - 1e-6, "{unit}: no phase is fed. Give a mixed phase a feed_share.", fatal=True)
        for name, share in shares.items():
            duration, own, kla, held = self._durations[name], fed * share / (total + 1e-30), None, None
            if self.aeration:
                doc = "oxygen transfer coefficient in mixed liquor; its mean, if the DO is held"
                kla = self.aeration.add_kla(
                    f"{name}.", doc, self.volume * (before + own / 2) * duration / self._cycle_time
                )
                held = attach(self, f"{name}_holds_DO", Var())
                held.fix(float(self.was_given(f"{name}.DO")))
                choice = Alternatives(f"{name}.kla", (), (f"{name}.DO",), lambda: USUAL_KLA, response=1, switch=held)
                self.catalogue.choices.append(choice)
            yield Phase(name, duration, before, own, kla, held)
            before = before + own

    def _liquor(self, concentrations: Amounts) -> Liquor:
        """Without the dips below zero that are only the mesh's error."""
        exact, none = {*self.matrix.unswitched, *self.matrix.populations}, constant(0, "g/m3")
        shown = {name: value if name in exact else at_least(none, value) for name, value in concentrations.items()}
        return Liquor(self.feed.params, shown, self.feed.temperature)

    def _add_end(self, passage: Passage) -> Any:
        """The contents at the end of a phase."""
        name, filled = passage.phase.name, passage.phase.filled(1)
        state, liquor = self.add_state(f"{name}_end"), self._liquor({k: m / filled for k, m in passage.end.items()})
        self.define_flow(state, self.feed.flow_vol)
        self.define_quality(state, liquor.concentrations, liquor.temperature)
        self.catalogue.stream(f"{name}.", state)
        return state

    def history(self) -> Iterator[tuple[str, Expr, Expr, Liquor]]:
        """Through one cycle: the phase, the time in d, the volume, and the contents as if they were mixed."""
        time, first = 0 * self._cycle_time, self.passages[0].phase
        start = self._liquor({name: amount / first.before for name, amount in self._start.items()})
        yield first.name, time, first.before * self.volume, start
        for passage in self.passages:
            phase = passage.phase
            for moment in passage.moments:
                liquor = self._liquor(moment.state.concentrations)
                yield phase.name, time + moment.at * phase.duration, phase.filled(moment.at) * self.volume, liquor
            time = time + phase.duration
        yield "settle", time + self._durations["settle"], (1 - self._wasted) * self.volume, liquor
        yield "decant", self._cycle_time, first.before * self.volume, start

    def _name_results(self) -> None:
        name, t_c = self.add_result, self._cycle_time
        name("cycle_time", "d", "length of one cycle", t_c, shown="h")
        name("exchange_ratio", "-", "a cycle's feed over the volume", self._exchange)
        self.highlight("cycle_time", "exchange_ratio")
        for passage in self.passages:
            prefix, volume = f"{passage.phase.name}.", passage.phase.filled(1) * self.volume
            name(f"{prefix}volume", "m3", "liquid volume at the end of the phase", volume)
            for key, unknown in self.matrix.equilibria.items():
                name(prefix + key, "-", unknown.description, passage.moments[-1].equilibria[key])
            if self.aeration:
                self._name_aeration(passage, prefix)
        if self.aeration:
            phases = [passage.phase for passage in self.passages]
            aerated = sum(Expr_if(IF=each.kla > _NO_AIR, THEN=each.duration, ELSE=0 * t_c) for each in phases)
            name("aerated_fraction", "-", "fraction of the cycle with the air on", aerated / t_c)
            self.highlight("aerated_fraction")

    def _name_aeration(self, passage: Passage, prefix: str) -> None:
        def uptake() -> Expr:
            return -sum(each.volume * each.production.get(self.matrix.oxygen, 0) for each in passage.moments)

        doc = "dissolved oxygen at the end of the phase; if given, it is held throughout"
        self.add_result(f"{prefix}DO", "g/m3", doc, passage.DO)
        setpoint = self.catalogue.quantities[f"{prefix}DO"]  # it may be a component's name too
        setpoint.bounds, setpoint.kind = NON_NEGATIVE, "DO"
        where = f"{{unit}}.{prefix}DO cannot be held:"
        message = f"{where} air does not reach it. Lower it by over {{short}}."
        self.add_check(passage.below_saturation, message, fatal=True, uom=G_PER_M3)
        message = f"{where} the feed brings more oxygen than is used at that DO. Raise it, or give a kla of 0."
        self.add_check(passage.lacking, message, fatal=True)
        self.aeration.check_setpoint(f"{prefix}DO", passage.moments[-1])
        self.aeration.account(prefix, passage.volume, passage.phase.kla, passage.transfer)
        doc = "oxygen uptake rate, mean over the phase"
        self.add_result(f"{prefix}OUR", "g/(m3 d)", doc, lambda: uptake() / passage.volume, plausible=UPTAKE)
        self.contributions["oxygen_demand"].append(uptake)

    def _add_checks(self, decanted: Expr, removed: Expr) -> None:
        self.add_check(
            self.volume * (_FULLEST - self._exchange),
            "{unit}: one cycle's feed fills the whole basin, and is {short} too much. "
            "Enlarge its volume, or shorten its phases.",
            fatal=True,
            uom=Uom("m3"),
        )
        self.add_check(
            decanted - 1e-9 * self.feed.flow_vol,
            "{unit}: its waste takes all of its feed, so nothing is left to decant. "
            "The waste flow must stay below the influent flow.",
            fatal=True,
        )
        self.add_check(
            removed / (1e6 * TRICKLE) - 1,
            "{unit}: nothing is wasted, so its sludge has no way out. Give the streams from {unit}.waste a flow.",
            fatal=True,
        )
        if self.matrix.measures("TSS"):
            message = Message(
                "the sludge left in {{unit}} after decanting is {{short}} thicker than 10,000 {}, so its blanket "
                "may reach the decanter, which ideal settling does not show. Waste more, or lower the exchange ratio.",
                G_PER_M3,
            )
            self.add_check(
                lambda: _THICKEST - next(self.history())[-1].measure("TSS"),
                message,
                "clarifier_overload",
                uom=G_PER_M3,
            )

    def _check_mesh(self, ends: list[Any]) -> None:
        """Judge the contents at the end of each phase, and what goes to the air."""
        small = {name: constant(min(part.typical or 1, 1), "g/m3") for name, part in self.matrix.components.items()}
        judged = [(value, small[name]) for end in ends for name, value in end.concentrations.items()]
        for name in self.passages[0].emitted:
            emitted = sum(passage.emitted[name] for passage in self.passages)
            judged.append((emitted, 0.01 * small[name] * self.feed.flow_vol))
        message = (
            "the time steps of {unit} are too coarse for the sharp corners of this cycle: its results may be off by "
            f"{{short}} %. Set `steps` of {{unit}} in the plant file to {2 * self.steps}."
        )
        mesh = Meshed([passage.stretch for passage in self.passages], judged, _TOLERANCE)
        self.add_check(0.0, message, "coarse_mesh", at_rest=True, mesh=mesh)


Sbr = block_class(SbrData)
