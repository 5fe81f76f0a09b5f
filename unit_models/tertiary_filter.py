"""A filter that polishes a clarifier's effluent, and is cleaned by backwashing."""

from flocsheet._core import SMALLEST, WATER_FLOW, Amount, Message, Uom
from unit_models._catalogue import FRACTION, POSITIVE, Alternatives, Expr, constant, in_unit
from unit_models._clarifier import Clarifier
from unit_models._unit import TRICKLE, block_class

_FASTEST, _RATE = 12.2, Uom("m/h", "overflow_rate")  # at peak flow
_UTAH = "Utah Administrative Code R317-3-12"
_SHARE, _FLOW = "backwash over the feed", "flow of the backwash"


class TertiaryFilterData(Clarifier):
    """Removes a share of the solids, or down to a given `TSS`, into a backwash that is its underflow. Solubles pass.

    It sets that flow itself, from its `area` and its washes or as a `backwash_share`, so its stream needs no flow.
    """

    DRAWN = False

    def build(self) -> None:
        super().build()
        doc, source = "1 - solids in the filtrate over solids in the feed", "granular beds, at second hand"
        removal = self.add_input("removal", "-", doc, 0.75, FRACTION, source=source)
        Q, fed = self.feed.flow_vol, self.fed
        is_sized = any(map(self.was_given, ("area", "filtration_rate")))
        is_unsized = not is_sized and any(map(self.was_given, ("backwash_share", "backwash")))
        backwash = self._add_share() * Q if is_unsized else self._add_washes()
        self.define_flow(self.thick, backwash)
        self.separate(self.clear, fed, fed, 1 - removal)
        self.separate(self.thick, fed, fed, 1 + removal * (Q - backwash) / (backwash + TRICKLE))

        self.add_result("backwash", "m3/d", _FLOW, backwash, bounds=POSITIVE, kind="flow")
        self.add_result("backwash_share", "-", _SHARE, backwash / (Q + TRICKLE), shown="%", bounds=(SMALLEST, 1.0))
        doc, source = "energy to pump a cubic metre of feed through it, and to wash it", "WaterTAP, for dual media"
        energy = self.add_input("pump_energy", "kWh/m3", doc, 0.051, plausible=(None, 1), source=source) * Q
        self.add_result("pumping_energy", "kWh/d", "energy for pumping", energy)
        self.contributions["pumping_energy"].append(lambda: energy)
        self.highlight("backwash", "backwash_share")
        if self.matrix.measures("TSS"):
            self.catalogue.stream("", self.clear)
            self.catalogue.quantities["TSS"].bounds = POSITIVE
            self.catalogue.choices.append(Alternatives("removal", held=("TSS",), guess=lambda: 0.75, response=-1))
            self.highlight("underflow.TSS")

        message = "{unit}: its backwash is {short} more than its feed. Give it less area, or fewer washes."
        self.add_check(Q - backwash, message, fatal=True, uom=WATER_FLOW)

    def _add_share(self) -> Expr:
        self.catalogue.choices.append(Alternatives("backwash_share", direct=("backwash",)))
        return self.add_input("backwash_share", "-", _SHARE, None, (SMALLEST, 1.0), shown="%")

    def _add_washes(self) -> Expr:
        add, choices = self.add_input, self.catalogue.choices
        A = add("area", "m2", "surface area of the beds", bounds=POSITIVE)
        volume = add(
            "wash_volume", "m", "water for one wash, over the area", 8.2, POSITIVE, shown="m3/m2", source=_UTAH
        )
        washes = add("washes", "1/d", "how often each bed is washed", 1.0, POSITIVE, source="assumed")
        peak = add("peak_factor", "-", "feed at peak flow over that at mean flow", 1.0, POSITIVE, plausible=(1, 8))
        rate, details = self.feed.flow_vol / A, {"shown": "m/h", "kind": "overflow_rate"}
        self.add_result("filtration_rate", "m/d", "feed over area, at mean flow", rate, bounds=POSITIVE, **details)
        choices.append(Alternatives("area", direct=("filtration_rate",), sizing=True))
        choices.append(Alternatives("washes", direct=("backwash_share", "backwash")))
        self.highlight("area", "filtration_rate")
        self.add_check(
            lambda: constant(_FASTEST * (1 + 1e-9), "m/h") - in_unit(peak * rate, "m/d", "m/h"),
            Message(
                "{{unit}} is overloaded: at peak flow its filtration rate is above {:.3g}, by {{short}}. "
                "It would remove less than shown. Add area.",
                Amount(_FASTEST, _RATE),
            ),
            "filter_overload",
            uom=_RATE,
        )
        return A * volume * washes


TertiaryFilter = block_class(TertiaryFilterData)
