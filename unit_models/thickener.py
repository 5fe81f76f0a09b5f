"""A thickener that meets a given solids content."""

from typing import ClassVar

from pyomo.environ import Constraint, Var

from flocsheet._core import G_PER_M3, SMALLEST
from unit_models._catalogue import POSITIVE, in_unit
from unit_models._clarifier import Clarifier
from unit_models._smooth import lesser
from unit_models._unit import TRACE, Role, block_class

_SHRINKAGE = (1e-15, 1 - 1e-7)  # the rounding keeps it off both 0 and 1


class ThickenerData(Clarifier):
    """Captures a share of the solids in an underflow of a given `sludge_TSS`, whose flow follows. It holds nothing."""

    ROLE = Role.OTHER
    DRAWN = False
    SLUDGE_TSS: ClassVar[float] = 70_000.0  # g/m3

    def build(self) -> None:
        super().build()
        self.require("TSS")
        capture = self.add_input(
            "capture", "-", "fraction of the solids that the underflow takes", 0.98, (SMALLEST, 1.0)
        )
        doc = "suspended solids in the underflow"
        target = self.add_input("sludge_TSS", "g/m3", doc, self.SLUDGE_TSS, POSITIVE, plausible=(2000, 600_000))
        fed, solids = self.fed, self.feed.measure("TSS")
        # A feed that is thick enough already is divided as it is. The traces keep clean water defined.
        self.shrinkage = Var(initialize=0.1, bounds=_SHRINKAGE, doc="solids in the feed over those in the underflow")
        self.thickening = Constraint(expr=self.shrinkage == lesser(abs(solids) + 1e6 * TRACE, target) / target)
        drawn = capture * self.shrinkage
        self.define_flow(self.thick, drawn * self.feed.flow_vol)
        self.separate(self.thick, fed, fed, 1 / self.shrinkage)
        self.separate(self.clear, fed, fed, (1 - capture) / (1 - drawn))
        captured = in_unit(capture * solids * self.feed.flow_vol, "g/d", "kg/d")
        self.add_result("solids", "kg/d", "solids in the underflow", captured)
        self.highlight("underflow.flow", "solids")
        message = "{unit} does nothing: its feed is already {short} thicker than its sludge_TSS."
        self.add_check(target - solids, message, "no_thickening", uom=G_PER_M3)


Thickener = block_class(ThickenerData)
