"""What a train and a ditch share: mixed tanks one after another, each of which can be fed or pumped from."""

from collections.abc import Mapping, Sequence
from typing import Any

from flocsheet._core import WATER_FLOW, InputError
from unit_models._catalogue import POSITIVE, Expr
from unit_models._cell import Cell
from unit_models._off_gas import KLA, transfer_option
from unit_models._reactor import Reactor

Inflows = dict[str, list[tuple[Expr, Any]]]  # by tank: the (flow, state) that enter it


def _tank_names(count: int) -> list[str]:
    return [f"tank{number}" for number in range(1, count + 1)]


class Series(Reactor):
    """A subclass has the option `tanks`, and builds with `add_tanks`, `add_feeds` and `connect`."""

    OPTIONS = {**Reactor.OPTIONS, "transfer": transfer_option(KLA)}

    @classmethod
    def port_names(cls, options: Mapping[str, Any]) -> tuple[list[str], list[str]]:
        tanks = _tank_names(options["tanks"])
        return ["inlet", "feed", *tanks], ["outlet", *tanks]

    def check_numbers(self, option: str, numbers: Sequence[int]) -> None:
        if any(number > self.config.tanks for number in numbers):
            raise InputError(f"{option} names tank {max(numbers)}, but there are only {self.config.tanks}.")

    def add_tanks(self) -> list[Cell]:
        names = _tank_names(self.config.tanks)
        shares = [
            self.add_input(f"{name}.volume_share", "-", "size relative to the other tanks", 1.0, POSITIVE)
            for name in names
        ]
        per_share = self.volume / sum(shares)
        cells = [Cell(self, name, share * per_share) for name, share in zip(names, shares, strict=True)]
        for cell in cells:
            self.add_result(f"{cell.prefix}volume", "m3", "liquid volume", cell.volume)
        return cells

    def add_feeds(self, first: Cell) -> Inflows:
        """What enters each tank from outside. `inlet` leads to the `first`."""
        inflows: Inflows = {name: [] for name in _tank_names(self.config.tanks)}
        ports = ["inlet", "feed", *(f"{name}_in" for name in inflows)]
        for port in [port for port in ports if port in self.config.connected] or ["inlet"]:
            state = self.add_inlet(port)
            if port == "feed":
                self._share_feed(state, inflows)
            else:
                inflows[first.name if port == "inlet" else port.removesuffix("_in")].append((state.flow_vol, state))
        self.add_retention_time(self.inflow())
        return inflows

    def inflow(self) -> Expr:
        return sum(state.flow_vol for state in self.inlets.values())

    def connect(self, cells: Sequence[Cell], inflows: Inflows) -> None:
        """Lead each tank into the next, with backmixing, and state their flows and balances."""
        ratio = self.add_input("backmixing_ratio", "-", "flow back from each tank over the plant's influent", 0.0)
        back = ratio * self.plant_flow(self.inflow())
        for index, cell in enumerate(cells):
            entering = list(inflows[cell.name])
            through = [flow for flow, _ in entering]
            if index > 0:
                before = cells[index - 1].state
                through.append(before.flow_vol)
                entering.append((before.flow_vol + back, before))
            if index + 1 < len(cells):
                entering.append((back, cells[index + 1].state))
            self.define_flow(cell.state, sum(through) - self._add_draw(cell))
            cell.balance(entering)

    def add_shares(self, key: str, doc: str, usual: Mapping[str, float]) -> dict[str, Expr]:
        """An input `key` for each tank, as its fraction of their sum. Once one is given, the rest start at zero."""
        chosen = any(self.was_given(f"{name}.{key}") for name in usual)
        shares = {name: self.add_input(f"{name}.{key}", "-", doc, 0.0 if chosen else usual[name]) for name in usual}
        total = sum(shares.values())
        self.add_check(lambda: total - 1e-6, f"{{unit}}: every {key} is zero.", fatal=True)
        return {name: share / (total + 1e-30) for name, share in shares.items()}

    def _share_feed(self, state: Any, inflows: Inflows) -> None:
        shares = self.add_shares("feed_share", "relative share of the step feed", dict.fromkeys(inflows, 1.0))
        for name, share in shares.items():
            inflows[name].append((state.flow_vol * share, state))

    def _add_draw(self, cell: Cell) -> Expr:
        if f"{cell.name}_out" not in self.config.connected:
            return 0
        drawn = self.add_outlet(f"{cell.name}_out", drawn=True)
        self.define_quality(drawn, cell.state.concentrations, cell.state.temperature)
        message = f"more is pumped from {{unit}}.{cell.name} than flows into it, by {{short}}. Lower that flow."
        self.add_check(cell.state.flow_vol, message, fatal=True, uom=WATER_FLOW)
        return drawn.flow_vol
