"""Checks that the water has the alkalinity that its metal salts take, and a tank for them to act in."""

from flocsheet._core import Uom, listed
from flowsheets._flowsheet import Flowsheet
from flowsheets._topology import reach
from unit_models._catalogue import Expr
from unit_models._unit import Role
from unit_models.dose import alkalinity_load


def add_acid_checks(flowsheet: Flowsheet) -> None:
    named = {name: unit for name, unit in flowsheet.units.items() if unit.ROLE is Role.DOSE and unit.chemical}
    acids = {name: unit for name, unit in named.items() if unit.chemical.alkalinity < 0 and unit.matrix.alkalinity}
    if not acids:
        return
    matrix = next(iter(acids.values())).matrix
    if matrix.alkalinity not in matrix.unswitched:  # its tanks have no steady state below zero

        def spare() -> Expr:
            sources = [unit for unit in flowsheet.having(Role.INFLUENT, Role.DOSE) if unit.matrix is matrix]
            # An organic acid gives back what it takes.
            lasting = [
                unit for unit in sources if unit.ROLE is Role.INFLUENT or not (unit.chemical and unit.chemical.COD)
            ]
            return sum(alkalinity_load(unit.state) for unit in lasting)

        message = (
            f"{listed(acids)} would take {{short}} as CaCO3 more alkalinity than comes into the plant. "
            "Dose less, or dose alkali too."
        )
        flowsheet.catalogue.check(spare, message, fatal=True, at_rest=True, owner=next(iter(acids)), uom=Uom("kg/d"))
    for pipe in flowsheet.pipes:
        source, (target, port) = pipe.link.source.unit, pipe.link.target
        if source in acids and not flowsheet.units[target].cells:  # a tank has warnings of its own
            message = f"{source} takes {{short}} as CaCO3 more alkalinity than reaches {target}. Dose alkali too."
            water = flowsheet.units[target].inlets[port]
            flowsheet.catalogue.check(alkalinity_load(water), message, "low_alkalinity", uom=Uom("kg/d"))
    for name in acids:
        _check_contact(flowsheet, name)


def _check_contact(flowsheet: Flowsheet, dose: str) -> None:
    """A real salt binds phosphate on its way to a primary clarifier, a filter or a press. Here it would not."""
    units = flowsheet.units
    pipework = [link for link in flowsheet.file.links if units[link.source.unit].ROLE in (Role.DOSE, Role.JUNCTION)]
    met = [name for name in sorted(reach([dose], pipework)) if "underflow" in units[name].outlets]
    # Return sludge takes it to the tanks soon enough.
    met = [name for name in met if not (name in flowsheet.sludge_system and units[name].outlets["underflow"].drawn)]
    if met:
        message = (
            f"{dose} binds no phosphate before {listed(met)}, since a metal precipitates only in a tank. "
            "Dose it into a small tank ahead of that."
        )
        flowsheet.catalogue.check(-units[dose].state.flow_vol, message, "dose", at_rest=True)
