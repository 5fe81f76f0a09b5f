"""What clarifiers share: a feed, an underflow that is pumped, and an overflow that takes the rest."""

from collections.abc import Mapping
from typing import Any, ClassVar

from flocsheet._core import WATER_FLOW
from unit_models._catalogue import Expr
from unit_models._unit import TRICKLE, Role, Unit
from unit_models._volatiles import volatiles


class Clarifier(Unit):
    ROLE = Role.CLARIFIER
    DRAWN: ClassVar[bool] = True  # whether the streams from the underflow decide its flow, or the unit does
    STORES: ClassVar[bool] = False  # whether sludge can gather in it for a while
    OUTLETS = ("overflow", "underflow")

    def build(self) -> None:
        super().build()
        self.feed = self.add_inlet()
        self.fed = volatiles(self).partitioned(self.feed)  # its concentrations, with trace compounds sorbed
        self.clear = self.add_outlet("overflow")
        self.thick = self.add_outlet("underflow", drawn=self.DRAWN)
        self.define_flow(self.clear, self.feed.flow_vol - self.thick.flow_vol)
        if not self.DRAWN:
            return
        self.add_check(
            self.clear.flow_vol,
            "{unit}: its underflow is {short} more than its feed, so nothing is left to overflow. "
            "The waste flow must stay below the influent flow.",
            fatal=True,
            uom=WATER_FLOW,
        )
        self.add_check(
            lambda: self.thick.flow_vol / (1e6 * TRICKLE) - 1,
            "{unit}: nothing is drawn from its underflow, so its sludge has no way out. "
            "Give the streams from it a flow.",
            fatal=True,
            at_rest=self.STORES,
        )

    def separate(
        self, state: Any, solubles: Mapping[str, Expr], solids: Mapping[str, Expr], factor: Expr, warmth: Expr = None
    ) -> None:
        """Define an outlet: these solubles, and these solids concentrated by a factor; at `warmth`, if given."""
        particulate = {name: solids[name] * factor for name in self.matrix.in_phase("particulate")}
        self.define_quality(state, {**solubles, **particulate}, self.feed.temperature if warmth is None else warmth)
