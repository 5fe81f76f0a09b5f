"""Sludge from ASM2d's components to ADM1p's and back, after Flores-Alsina et al. (2016).

Every content is read from the two matrices. Ammonium and phosphate take the nitrogen and the phosphorus that are
left, so these and COD are conserved whatever the parameters are. Unlike the paper's, the feed's oxygen and nitrate
grow no biomass, and its inorganic carbon follows from its charges at `feed_pH`.
"""

from collections.abc import Callable
from typing import Any

from flocsheet._core import G_PER_M3, TINY, InputError
from property_packages._design_fractionation import COLLOIDS
from property_packages._properties import CONCENTRATION
from unit_models._catalogue import ANY, Expr, constant
from unit_models._smooth import lesser, ramp
from unit_models.interfaces._base import (
    ACIDS,
    BIOMASS,
    NOTHING,
    POLYMERS,
    ROUNDING,
    SUBSTRATES,
    KineticsInterface,
    Mixture,
    Scope,
    Side,
    contents,
    only,
    strong_ions,
)

_STORES = ("X_PAO", "X_PP", "X_PHA")
_DECAY = {"X_I": "f_xI_xb", "X_ch": "f_ch_xb", "X_pr": "f_pr_xb"}  # lipids are the rest
_LIPID_IN_SUBSTRATE = 0.6  # of what cannot become protein
_CORNER = constant(0.01, "g/m3")
_NOTICEABLE = 0.01  # of the feed's nitrogen or phosphorus
_NUTRIENTS = {"N": ("S_IN", "S_NH4", "ammonium"), "P": ("S_IP", "S_PO4", "phosphate")}


class Asm2dAdm1pInterface(KineticsInterface):
    OUTER = Side(
        "ASM2d",
        ("S_O2", "S_F", "S_A", "S_NH4", "S_NO3", "S_PO4", "S_I", "S_ALK", "X_I", "X_S", "X_H", "X_AUT", *_STORES),
        ("COD", "N", "P", "charge"),
        gases=("N2",),
        in_design=(COLLOIDS, "S_ND", "X_ND", "X_PD"),
    )
    INNER = Side(
        "ADM1p",
        (*SUBSTRATES, *ACIDS, *POLYMERS, *BIOMASS, *_STORES, "S_I", "X_I")
        + ("S_IC", "S_IN", "S_IP", "S_Mg", "S_cat", "S_an"),
        ("COD", "N", "P"),
        definitions=("ammonium_share", "bicarbonate_share", "ionised_acids", "z_P"),
        parameters=tuple(_DECAY.values()),
    )
    KEEPS_MINERALS = True

    def to_inner(self, feed: Any, converted: Any, speciation: Scope | None) -> dict[str, Expr]:
        if speciation is not None:
            raise InputError(
                "`feed_ions: benchmark` is BSM2's rule for ASM1. Give ASM2d's sludge `feed_ions: neutral`."
            )
        fed, asm, adm = feed.concentrations, self.outer, self.inner
        i_N, N = contents(asm, "N"), contents(adm, "N")
        organic_N = {name: fed[name] if name in self.converted else NOTHING for name in ("S_ND", "X_ND")}
        # Step 1: oxygen and nitrate take their COD.
        slow = sum((fed[name] for name in self.colloids), fed["X_S"])
        donors = {"S_A": fed["S_A"], "S_F": fed["S_F"], "X_S": slow, "biomass": fed["X_H"] + fed["X_AUT"]}
        S_A, S_F, X_S, X_B = self.respire(feed, "S_O2", ["S_NO3"], donors)
        # Step 2: S_F becomes amino acids as far as its nitrogen allows, and else sugars.
        S_aa = self.step("amino_acids", lesser(S_F, (i_N["S_F"] * S_F + organic_N["S_ND"]) / (N["S_aa"] + TINY)))
        made = {"S_ac": S_A, "S_aa": S_aa, "S_su": S_F - S_aa}
        # Step 3: likewise X_S becomes protein, and else carbohydrates and lipids. Biomass decays at once.
        protein = self.step("protein", lesser(X_S, (i_N["X_S"] * X_S + organic_N["X_ND"]) / (N["X_pr"] + TINY)))
        made |= self._decayed(X_B, {"X_I": fed["X_I"], "X_ch": X_S - protein, "X_pr": protein, "X_li": NOTHING})
        # Step 4: the PAOs live on, with their stores.
        made |= only(fed, ("S_I", *_STORES))
        # Lipids hold phosphorus, so a sludge that is all but free of it has fewer.
        kept = only(fed, (name for name in self.converted if name != "S_NO3"))
        spare = self.step("spare_phosphorus", asm.content("P", kept) - adm.content("P", made) + fed["X_PP"])
        most = ramp(spare, ROUNDING) / (contents(adm, "P")["X_li"] + 1e-9)
        lipid = self.step("lipid", lesser(_LIPID_IN_SUBSTRATE * (X_S - protein), most))
        made |= {"X_li": made["X_li"] + lipid, "X_ch": made["X_ch"] - lipid}
        # Step 5: the nitrogen and the phosphorus that are left are inorganic, or owed until the solids release some.
        for quantity, (ion, _, _) in _NUTRIENTS.items():
            left = asm.content(quantity, kept) - adm.content(quantity, made)
            made[ion] = left / contents(adm, quantity)[ion]
            converted.concentrations[ion].bounds = ANY
        self._compare_contents(fed)
        # Step 6: the charge balance gives the strong ions and the inorganic carbon.
        return made | self._balance_charge(fed, converted)

    def _decayed(self, X_B: Expr, solids: Mixture) -> dict[str, Expr]:
        """The inerts and polymers in `solids`, with those that biomass decays to."""
        shares = {name: self.inner.magnitudes[share] for name, share in _DECAY.items()}
        shares["X_li"] = 1 - sum(shares.values())
        return {name: solids[name] + share * X_B for name, share in shares.items()}

    def _balance_charge(self, fed: Mixture, converted: Any) -> dict[str, Expr]:
        at_feed, held = self.at_feed_pH(converted), converted.concentrations
        S_Mg = self.unit.add_amount("feed_Mg", "S_Mg", "dissolved magnesium in the feed", 0.0)
        # The cations in polyphosphate are not dissolved: its lysis releases them.
        Z = -self.outer.content("charge", only(fed, (name for name in self.converted if name != "X_PP")))
        weak = at_feed["ammonium_share"] * held["S_IN"] - at_feed["z_P"] * held["S_IP"]
        S_hco3 = self.step("bicarbonate", Z + weak - at_feed["ionised_acids"] * CONCENTRATION)
        S_IC = ramp(S_hco3, _CORNER) / (at_feed["bicarbonate_share"] + TINY)
        return {"S_IC": S_IC, "S_Mg": S_Mg, **strong_ions(Z - 2 * S_Mg)}

    def to_outer(self, liquor: Mixture, speciation: Callable[[], Scope]) -> dict[str, Expr]:
        asm, adm = self.outer, self.inner
        made = dict.fromkeys(self.converted, NOTHING)
        # Step 1: all biomass decays at once, and PHA becomes acids.
        solids = self._decayed(sum(liquor[name] for name in (*BIOMASS, "X_PAO")), liquor)
        substrates, polymers = only(liquor, SUBSTRATES), only(solids, POLYMERS)
        made |= {"S_F": sum(substrates.values()), "S_A": sum(liquor[name] for name in (*ACIDS, "X_PHA"))}
        made |= {"X_S": sum(polymers.values()), "X_I": solids["X_I"], "S_I": liquor["S_I"]}
        # Step 2: where organic nitrogen and phosphorus are components, they hold what S_F and X_S do not.
        for name, quantity, host, parts in (
            ("S_ND", "N", "S_F", substrates),
            ("X_ND", "N", "X_S", polymers),
            ("X_PD", "P", "X_S", polymers),
        ):
            if name in made:
                made[name] = ramp(adm.content(quantity, parts) - contents(asm, quantity)[host] * made[host], ROUNDING)
        # Step 3: all the rest is ammonium and phosphate.
        for quantity, (_, ion, words) in _NUTRIENTS.items():
            left = adm.content(quantity, only(liquor, self.INNER.components)) - asm.content(quantity, made)
            made[ion] = self.step(f"{words}_left", left)
            message = (
                f"the {words} ({ion}) that leaves {{unit}} is negative, at -{{short}}: {asm.matrix.name} counts "
                f"more {quantity} in the sludge's solids than is left for them. Take it as none."
            )
            self.unit.add_check(made[ion] + ROUNDING, message, "negative_concentration", uom=G_PER_M3)
        # Step 4: the charge balance gives the alkalinity, which is negative in an acid liquor full of phosphate.
        strong = liquor["S_cat"] - liquor["S_an"] + 2 * liquor["S_Mg"] - asm.content("charge", only(liquor, ["X_PP"]))
        return made | {"S_ALK": strong + asm.content("charge", made)}

    def _compare_contents(self, fed: Mixture) -> None:
        """What crosses as it is should hold the same nutrients on both sides."""
        asm, adm, crossing = self.outer, self.inner, only(fed, ("X_I", "X_PAO"))
        for quantity, (_, _, words) in _NUTRIENTS.items():
            gap = abs(asm.content(quantity, crossing) - adm.content(quantity, crossing))
            message = (
                f"X_I or X_PAO holds more {quantity} on one side of {{unit}} than on the other, so the {words} in "
                f"digestion is wrong. Give {adm.matrix.name}'s {quantity}_I and {quantity}_PAO the values of "
                f"{asm.matrix.name}'s i_{quantity}XI and i_{quantity}BM."
            )
            self.unit.add_check(_NOTICEABLE * asm.content(quantity, fed) + ROUNDING - gap, message, "matrix")
