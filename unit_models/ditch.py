"""An oxidation ditch: mixed tanks in a loop."""

from collections.abc import Sequence
from functools import partial

from pyomo.environ import Expr_if

from flocsheet._core import WATER_FLOW, Node
from unit_models._aeration import AIR, Aeration
from unit_models._catalogue import NON_NEGATIVE, POSITIVE, Alternatives, Expr, Option
from unit_models._cell import Cell
from unit_models._held import held_solids
from unit_models._reactor import MAX_TANKS
from unit_models._series import Series
from unit_models._unit import TRICKLE, block_class

_USUAL_KLA = 50.0  # 1/d, where the search for a DO setpoint starts
_MOST_CIRCULATION = 1e4  # times the influent


def _tank_number(node: Node) -> int:
    return node.integer(1, MAX_TANKS)


class DitchData(Series):
    """An oxidation ditch: mixed tanks in a loop, `tank1` to `tankN`, with aerators, feed and outlet at any of them.

    Its `kla` refers to the whole volume, and is delivered in the tanks that have an aerator.
    A stream may also go to, or be pumped from, any tank by its name, and `feed` is shared as in a train.
    """

    OPTIONS = {
        **Series.OPTIONS,
        "tanks": Option("The number of tanks.", 6, _tank_number),
        "aerators": Option(
            "The numbers of the tanks with an aerator; a number given twice is two aerators.",
            (1,),
            lambda node: tuple(_tank_number(item) for item in node.items()),
        ),
        "inlet_tank": Option("The number of the tank that its inlet leads to.", 1, _tank_number),
        "outlet_tank": Option("The number of the tank with the outlet; the last if left out.", None, _tank_number),
    }

    def build(self) -> None:
        super().build()
        last = self.config.outlet_tank or self.config.tanks
        self.check_numbers("aerators", self.config.aerators)
        self.check_numbers("inlet_tank", [self.config.inlet_tank])
        self.check_numbers("outlet_tank", [last])
        cells, held = self.add_tanks(), held_solids(self)
        for cell in cells:
            cell.held |= held
        inflows = self.add_feeds(cells[self.config.inlet_tank - 1])
        circulation = self._add_circulation(cells)
        # Cut just after the outlet, the loop is a train whose last tank also feeds its first.
        channel = cells[last:] + cells[:last]
        weir = channel[-1].state
        inflows[channel[0].name].append((circulation, weir))
        if self.aeration:
            self._add_aerators(self.aeration, cells, channel[-1])
            self._add_anoxic_share(cells)
        self.connect(channel, inflows)
        drawn = sum(outlet.state.flow_vol for outlet in self.outlets.values())
        outlet = self.add_outlet()
        self.define_flow(outlet, self.inflow() - drawn)
        self.define_quality(outlet, weir.concentrations, weir.temperature)
        message = "more is pumped from the tanks of {unit} than flows into it, by {short}. Lower that flow."
        self.add_check(outlet.flow_vol, message, fatal=True, uom=WATER_FLOW)
        if self.matrix.measures("TSS"):
            solids = sum(cell.volume * cell.state.measure("TSS") for cell in cells)
            self.add_result("MLSS", "g/m3", "mean suspended solids", solids / self.volume)

    def _add_circulation(self, cells: Sequence[Cell]) -> Expr:
        influent, doc = self.plant_flow(self.inflow()), "flow that passes the outlet and goes round again"
        flow = self.add_input("circulation_flow", "m3/d", doc, ceiling=lambda: _MOST_CIRCULATION * influent)
        doc = "circulation flow over the plant's influent flow"
        self.add_result("circulation_ratio", "-", doc, flow / influent, bounds=NON_NEGATIVE)
        self.catalogue.choices.append(Alternatives("circulation_flow", direct=("circulation_ratio",)))
        lap = sum(cell.volume / (cell.state.flow_vol + TRICKLE) for cell in cells)
        self.add_result("lap_time", "d", "time that the water takes to go round once", lap, shown="min")
        self.highlight("hrt", "circulation_ratio", "lap_time")
        return flow

    def _add_aerators(self, aeration: Aeration, cells: Sequence[Cell], weir: Cell) -> None:
        name, known = self.add_result, self.catalogue.quantities
        kla = aeration.add_kla("", "oxygen transfer coefficient in mixed liquor, over the whole volume", self.volume)
        aerators = {cell.name: float(self.config.aerators.count(number)) for number, cell in enumerate(cells, 1)}
        shares = self.add_shares("air_share", "relative share of the aeration", aerators)
        for cell in cells:
            aeration.transfer(cell, kla * shares[cell.name] * self.volume / cell.volume)
            name(f"{cell.prefix}kla", "1/d", "kLa over this tank's own volume", aeration.kla[cell.name])
        air = partial(aeration.air_flow, kla, self.volume)
        name("air_flow", "m3/d", AIR, air, bounds=NON_NEGATIVE, kind="air_flow")
        name("DO", "g/m3", "dissolved oxygen at the outlet", known[f"{weir.prefix}DO"].make, bounds=POSITIVE, kind="DO")
        probes = {"DO": weir} | {f"{cell.prefix}DO": cell for cell in cells}
        for path, cell in probes.items():
            aeration.check_setpoint(path, cell)
        aeration.offer("", self.volume, tuple(probes), _USUAL_KLA)
        self.highlight("kla")

    def _add_anoxic_share(self, cells: Sequence[Cell]) -> None:
        threshold = self.add_input("anoxic_DO", "g/m3", "DO below which a tank counts as anoxic", 0.25, POSITIVE)
        oxygen = self.matrix.oxygen
        anoxic = sum(
            Expr_if(IF=cell.state.concentrations[oxygen] < threshold, THEN=1, ELSE=0) * cell.volume for cell in cells
        )
        self.add_result("anoxic_share", "-", "fraction of the volume whose DO is below anoxic_DO", anoxic / self.volume)
        self.highlight("anoxic_share")


Ditch = block_class(DitchData)
