"""The membrane tank of an MBR, as in BSM-MBR (Maere et al. 2011). There is no fouling, so its flux is the net one."""

from typing import Any

from flocsheet._core import WATER_FLOW, Message, Plausible, Uom
from unit_models._aeration import Aeration
from unit_models._catalogue import FRACTION, NON_NEGATIVE, POSITIVE, Alternatives, Expr, constant
from unit_models._cell import Cell
from unit_models._off_gas import MOST_AIR, OFF_GAS, transfer_option
from unit_models._reactor import Reactor
from unit_models._unit import TRICKLE, block_class

_USUAL_SCOURING = 7.2  # m/d, which is 0.3 m3/(m2 h)
_NO_FOULING = "The model knows no fouling, but real membranes would foul fast."
_FLUX = Plausible(None, 25 * 24e-3, f"{_NO_FOULING} Add area.", "membrane_overload")
_SOLIDS = Plausible(None, 15_000, f"{_NO_FOULING} Return or waste more sludge.", "membrane_overload")


class MembraneTankData(Reactor):
    """A mixed tank whose membranes hold the solids back, scoured by coarse bubbles. Its bare name is the `permeate`.

    The mixed liquor is its `retentate`, whose flow is that of the streams pumped from it; the permeate takes the rest.
    """

    OUTLETS = SEPARATES = ("permeate", "retentate")
    OPTIONS = {**Reactor.OPTIONS, "transfer": transfer_option(OFF_GAS)}
    BUBBLES = "coarse"

    def build(self) -> None:
        super().build()
        feed, permeate = self.add_inlet(), self.add_outlet("permeate")
        self.catalogue.stream("", permeate)  # before the cell can take these paths
        self.catalogue.stream("permeate.", permeate)
        cell = Cell(self, "", self.volume)
        retentate = self.add_outlet("retentate", drawn=True, state=cell.state)
        doc = "1 - solids in the permeate over solids in the tank"
        removal = self.add_input("removal", "-", doc, 1.0, FRACTION)
        area = self.add_input("area", "m2", "membrane area", bounds=POSITIVE)
        self.add_retention_time(feed.flow_vol)
        if self.aeration:
            self._add_scouring(self.aeration, cell, area, permeate.flow_vol)

        Q_p, C, solids = permeate.flow_vol, retentate.concentrations, self.matrix.in_phase("particulate")
        self.define_flow(permeate, feed.flow_vol - retentate.flow_vol)
        self.define_quality(permeate, C | {name: (1 - removal) * C[name] for name in solids}, retentate.temperature)
        # A cell loses its contents with all that flows out, so it is given back what the membranes keep.
        cell.add_source({name: Q_p / self.volume * removal * C[name] for name in solids})
        cell.balance([(feed.flow_vol, feed)])

        details: dict[str, Any] = {"shown": "L/(m2 h)", "bounds": POSITIVE, "plausible": _FLUX}
        self.add_result("flux", "m/d", "permeate over membrane area", Q_p / area, **details)
        self.catalogue.choices.append(Alternatives("area", direct=("flux",), sizing=True))
        self.highlight("area", "flux")
        if self.matrix.measures("TSS"):
            self.catalogue.stream("retentate.", retentate)
            self.catalogue.expect("retentate.TSS", _SOLIDS)
            self.highlight("retentate.TSS")

        self.add_check(
            Q_p,
            "{unit}: the streams from its retentate take {short} more than its feed, so there is no permeate. "
            "The waste flow must stay below the influent flow.",
            fatal=True,
            uom=WATER_FLOW,
        )
        if solids:
            self.add_check(
                lambda: (retentate.flow_vol + (1 - removal) * Q_p) / (1e6 * TRICKLE) - 1,
                "{unit}: nothing is drawn from its retentate, so its sludge has no way out. "
                "Give the streams from it a flow.",
                fatal=True,
                at_rest=True,
            )

    def _add_scouring(self, aeration: Aeration, cell: Cell, area: Expr, permeate: Expr) -> None:
        def ceiling() -> Expr:
            return MOST_AIR * self.volume / area

        advice = Message("It is the air for each {} of membrane, in {}.", Uom("m2"), Uom("m3/h", "air_flow"))
        usual = Plausible(None, 24 * 3, advice)
        details: dict[str, Any] = {"shown": "m/h", "kind": "air_flow", "plausible": usual, "ceiling": ceiling}
        air = area * self.add_input("scouring", "m/d", "air flow over membrane area", _USUAL_SCOURING, **details)
        some = constant(1, "1/d")
        aeration.transfer(cell, kla := some * air / aeration.air_flow(some, self.volume))

        name = self.add_result
        name("kla", "1/d", "oxygen transfer coefficient in mixed liquor", kla, bounds=NON_NEGATIVE)
        details = aeration.AIR_PER_VOLUME | {"plausible": None}  # coarse bubbles take far more than diffusers
        name("air_per_volume", value=air / self.volume, **details)
        name("scouring_per_permeate", "-", "air flow over permeate flow", air / (permeate + TRICKLE))
        self.highlight("scouring", "scouring_per_permeate", "aeration_energy")
        # With a measured kla_bubble, the air that strips compounds is an input of its own.
        direct = tuple(path for path in ("air_flow", "kla") if self.catalogue.quantities[path].variable is None)
        self.catalogue.choices.append(
            Alternatives("scouring", direct, held=("DO",), guess=lambda: _USUAL_SCOURING, response=1)
        )
        aeration.check_setpoint("DO", cell)


MembraneTank = block_class(MembraneTankData)
