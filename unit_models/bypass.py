"""A weir that spills the flow above a capacity."""

from flocsheet._core import WATER_FLOW
from unit_models._catalogue import POSITIVE
from unit_models._smooth import ramp
from unit_models._unit import Role, Unit, block_class

_CORNER = 1e-4  # the share of the capacity within which the weir starts to spill


class BypassData(Unit):
    """Passes on the flow up to its `capacity`, and spills the rest, unchanged, through `overflow`."""

    ROLE = Role.JUNCTION
    OUTLETS = ("outlet", "overflow")

    def build(self) -> None:
        super().build()
        feed, onward, spilled = self.add_inlet(), self.add_outlet(), self.add_outlet("overflow")
        capacity = self.add_input("capacity", "m3/d", "the most that is passed on", bounds=POSITIVE)
        self.define_flow(spilled, ramp(feed.flow_vol - capacity, _CORNER * capacity))
        self.define_flow(onward, feed.flow_vol - spilled.flow_vol)
        for state in (onward, spilled):
            self.define_quality(state, feed.concentrations, feed.temperature)
        self.add_check(
            lambda: capacity - feed.flow_vol,
            "{unit} spills {short}, the flow above its capacity.",
            "spill",
            uom=WATER_FLOW,
        )


Bypass = block_class(BypassData)
