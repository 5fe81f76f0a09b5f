"""Warnings about the biology: washout, nitrifiers that go short, and a component below zero."""

from collections.abc import Callable
from functools import partial

from pyomo.core.expr.numeric_expr import MaxExpression, MinExpression
from pyomo.environ import Expr_if

from flocsheet._core import CACO3_PER_EQUIVALENT, G_PER_M3, Amount, Message, Uom, listed
from flowsheets._flowsheet import Flowsheet
from flowsheets._zone import Zone
from property_packages._compound_matrix import degraders
from unit_models._catalogue import Expr, constant, in_unit

_ROUNDING = constant(1e-7, "g/m3")
_LEAST_ALKALINITY = constant(1.4, "g/m3")  # mol/m3, or 70 g/m3 as CaCO3 (Metcalf & Eddy 2014)
_PLENTY, _UNSTARVED = constant(100, "g/m3"), 0.9  # of phosphate; and of the nitrifiers' rate with that much
_NITRIFIED = constant(1, "g/m3")  # of ammonium
_POISONOUS, _HARMLESS = 50, 5  # g/m3 of nitrite N, to anammox
_SOME = 0.01  # of a typical population


def add_biology_checks(flowsheet: Flowsheet) -> None:
    for kinetics in flowsheet.kinetics.values():
        living = {
            name: unit
            for name, unit in flowsheet.units.items()
            if unit.config.property_package is kinetics.properties and (unit.cells or unit.films)
        }
        if not living:
            continue
        whole = Zone(flowsheet, kinetics, living)
        water = {name: unit for name, unit in living.items() if name in flowsheet.water_line}
        main = Zone(flowsheet, kinetics, water) if water else whole
        for name in whole.matrix.flowing:
            if whole.matrix.components[name].population and name not in kinetics.properties.parameter_set.may_wash_out:
                _add_washout(flowsheet, main, name)
            if name in whole.matrix.unswitched:
                _add_negative(flowsheet, whole, name, next(iter(water or living)))
        _add_alkalinity(flowsheet, main, "")
        _add_phosphate(flowsheet, main)
        _add_nitrite(flowsheet, whole)
        for name, unit in living.items():
            if water and name not in water:
                _add_alkalinity(flowsheet, Zone(flowsheet, kinetics, {name: unit}), f" in {name}")
                if whole.matrix.oxygen and not unit.aeration and not unit.films and not whole.matrix.equilibria:
                    message = (
                        f"{name} has no air, and {whole.matrix.name} has no anaerobic digestion, so it destroys hardly "
                        "any solids. Unless it is a fermenter or a store, give it a DO, or use an anaerobic_digester."
                    )
                    flowsheet.catalogue.check(-1.0, message, "no_air", at_rest=True)


def _add_washout(flowsheet: Flowsheet, zone: Zone, name: str) -> None:
    margin: Callable[[], Expr] = partial(zone.vitality, name)
    reason = (
        "to stay in the plant. They may lack their food, or the aerated, anoxic or anaerobic zone that they need, or "
        "the sludge age may be too short. If the plant is not meant to keep them, nothing is wrong."
    )
    if food := next((each for each in zone.matrix.compounds if name == degraders(each)), None):
        # Degraders starve at trace levels whatever the sludge age, and none are missed where some are declared.
        declared, k1 = (flowsheet.catalogue.quantities[f"{food}.{key}"].expression for key in ("degraders", "k1"))
        reason = (
            f"on this little {food} to stay in the plant. If it is known to be biodegraded, give {food}.degraders "
            f"or {food}.k1."
        )

        def margin() -> Expr:
            return Expr_if(IF=declared + constant(1, "g2 d/m6") * k1 > 0, THEN=0, ELSE=zone.vitality(name))

    message = f"washout of {zone.matrix.components[name].population} ({name}): they cannot grow fast enough {reason}"
    flowsheet.catalogue.check(margin, message, "washout", at_rest=True)


def _add_negative(flowsheet: Flowsheet, zone: Zone, name: str, owner: str) -> None:
    matrix, part = zone.matrix, zone.matrix.components[name]
    opening = f"{part.description} ({name}) is negative, down to -{{short}}: "
    if part.population:
        message = (
            f"{opening}in {matrix.name}, {listed(matrix.unswitched[name])} goes on consuming it when there is none. "
            f"Make that rate proportional to {name}."
        )
    else:
        message = (
            f"{opening}{matrix.name} has no switch that stops consuming it when it runs out. The real plant "
            "would be limited by it, and do worse than shown. Dose more, or check the influent."
        )

    def lowest() -> Expr:
        return MinExpression([water[name] for water in zone.waters]) + _ROUNDING

    uom = Uom(matrix.base_unit(name), matrix.kind(name))
    flowsheet.catalogue.check(
        lowest, message, "negative_concentration", fatal=bool(part.population), owner=owner, uom=uom
    )


def _add_alkalinity(flowsheet: Flowsheet, zone: Zone, place: str) -> None:
    matrix, nitrifiers = zone.matrix, zone.nitrifiers
    if not nitrifiers or not matrix.alkalinity or matrix.base_unit(matrix.alkalinity) != "mol/m3":
        return

    values = matrix.default_set.values()
    rows = [matrix.coefficients(process, values) for process in matrix.unswitched.get(matrix.alkalinity, ())]
    is_ignored = any(row.get(name, 0) > 0 for row in rows for name in nitrifiers)  # they grow even with none

    def spare() -> Expr:
        surplus = CACO3_PER_EQUIVALENT * zone.flow * (zone.lowest(matrix.alkalinity) - _LEAST_ALKALINITY)
        reasons = [zone.vitality(name) for name in nitrifiers]
        if not is_ignored:
            # This matrix lets it stop the nitrifiers, so they may be gone for the very lack of it.
            reasons.append(0.5 - zone.lowest(matrix.alkalinity) / _LEAST_ALKALINITY)
        return Expr_if(IF=MaxExpression(reasons) >= 0, THEN=in_unit(surplus, "g/d", "kg/d"), ELSE=constant(0, "kg/d"))

    effect = (
        f"which {matrix.name} does not model. {{short}} as CaCO3 is lacking"
        if is_ignored
        else Message(
            "and the lack of it slows them already. {{short}} as CaCO3 is lacking, and 7.1 {0} more for each {0} "
            "of ammonium that they have left",
            Uom("kg"),
        )
    )
    message = Message(
        "alkalinity{} falls below 70 mg/L as CaCO3, so the pH may fall and slow the nitrifiers, {}. "
        "Dose alkali, or denitrify more.",
        place,
        effect,
    )
    flowsheet.catalogue.check(spare, message, "low_alkalinity", uom=Uom("kg/d"))


def _add_phosphate(flowsheet: Flowsheet, zone: Zone) -> None:
    matrix = zone.matrix
    phosphate = matrix.composites["PO4"].formula.tree if "PO4" in matrix.composites else None
    eaters = [name for name in zone.nitrifiers if phosphate in matrix.foods(name)]
    if not eaters or not zone.cells or matrix.equilibria or not matrix.measures("NH4"):
        return

    def margin() -> Expr:
        seeded = {name: constant(matrix.components[name].typical, "g/m3") for name in eaters}
        grown, unstarved = (zone.growth_with(eaters, seeded | more) for more in ({}, {str(phosphate): _PLENTY}))
        left = (_NITRIFIED - zone.lowest("NH4")) / _NITRIFIED
        return MaxExpression([(grown - _UNSTARVED * unstarved) / constant(1, "g/d"), left])

    message = (
        f"phosphate runs out, and in {matrix.name} that slows the nitrifiers by over {1 - _UNSTARVED:.0%}. Before you "
        "add volume, check the influent's phosphorus, any metal dose, and their half-saturation for phosphate."
    )
    flowsheet.catalogue.check(margin, message, "low_phosphate", at_rest=True)


def _add_nitrite(flowsheet: Flowsheet, zone: Zone) -> None:
    matrix = zone.matrix
    nitrite = matrix.composites["nitrite"].formula.tree if "nitrite" in matrix.composites else None
    anammox = [name for name in matrix.populations if "anammox" in matrix.components[name].population.casefold()]
    if not anammox or nitrite not in matrix.flowing:
        return

    def margin() -> Expr:
        some, none = constant(_SOME * matrix.components[anammox[0]].typical, "g/m3"), constant(0, "g/m3")
        met = [Expr_if(IF=water[anammox[0]] > some, THEN=water[nitrite], ELSE=none) for water in zone.waters]
        grown, unharmed = (
            zone.growth_with(anammox, {str(nitrite): constant(level, "g/m3")}) for level in (_POISONOUS, _HARMLESS)
        )
        room = constant(_POISONOUS, "g/m3") - MaxExpression(met)
        return Expr_if(IF=grown < _UNSTARVED * unharmed, THEN=none, ELSE=room)  # a matrix may have the poisoning

    message = Message(
        "nitrite is {{short}} above the {} that would poison real anammox bacteria. {} "
        "leaves that out, so the plant would do worse than shown. Give less air.",
        Amount(_POISONOUS, G_PER_M3),
        matrix.name,
    )
    flowsheet.catalogue.check(margin, message, "extrapolated", uom=G_PER_M3)
