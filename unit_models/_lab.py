"""An influent's inputs and equations, where it is given by lab values."""

import re
from functools import partial
from typing import Any

from pyomo.environ import Block, Constraint, Var
from pyomo.environ import value as number_of

from flocsheet._core import InputError, find_name, pyomo_unit, shorten
from property_packages._design_fractionation import DIVISORS, fractionation
from property_packages._fractionation import CHOSEN, is_lab_sheet, lab_measures
from property_packages._sewage import DESIGN_MEASURES, FRACTIONS, path_of
from unit_models._catalogue import ANY, FRACTION, NON_NEGATIVE, Expr

_CONCENTRATION = pyomo_unit("g/m3")
_OTHER_NAMES = {
    spelling: name
    for name, spellings in {
        "BOD5": "bod cbod cbod5",
        "NH4": "nh3 nh3n nh4n ammonia ammonium",
        "NOx": "no3 no3n nitrate",
        "PO4": "po4p phosphate",
        "alkalinity": "alk",
        "filtered_COD": "scod solublecod codsoluble filteredcod codfiltered",
        "VFA": "vfas",
    }.items()
    for spelling in spellings.split()
}


def lab_keys(unit: Any) -> list[str]:
    """The lab values, fractions and components that an influent was given; none if it has no lab value."""
    fractions = unit.matrix.influent.fractions if unit.matrix.influent else FRACTIONS
    measures = lab_measures(unit.matrix)
    names = {path_of(name, measures): name for name in (*measures, *fractions)}
    names |= {name: name for name in unit.matrix.flowing}
    for key in unit.config.given:
        if not unit.matrix.basis.is_design and find_name(key, DESIGN_MEASURES) and not find_name(key, names):
            raise InputError(f"{key} is taken only on the design basis. Add `basis: design` at the top of the file.")
        proper = _OTHER_NAMES.get(re.sub(r"[\W_]", "", key.casefold()))
        if proper and unit.matrix.influent and not find_name(key, names):
            raise InputError(f"unknown key {shorten(key)}. As a lab value, it is called {proper}.")
    given = [names[path] for key in unit.config.given if (path := find_name(key, names))]
    return given if is_lab_sheet(unit.matrix, given) else []


def add_lab_values(unit: Any, given: list[str]) -> list[str]:
    """Define the components that the matrix's recipe makes, and give their names."""
    plan = fractionation(unit.matrix, given, unit.config.sewage)
    unit.lab = block = Block()
    catalogue, state, measures = unit.catalogue, unit.state, plan.measures
    path = partial(path_of, measures=measures)

    def unit_of(name: str) -> str:
        return measures[name].unit if name in measures else "-"

    values = {name: each / _CONCENTRATION for name, each in state.concentrations.items() if name not in plan.made}
    for name in dict.fromkeys([*plan.measured, *plan.assumed, *(name for name in given if name in plan.defaults)]):
        bounds = NON_NEGATIVE if name in measures or "_per_" in name else FRACTION
        doc, default, kind = plan.describe(name), plan.defaults.get(name), unit.matrix.kind(name)
        variable = catalogue.new_input(block, path(name), unit_of(name), doc, default, bounds, kind=kind)
        values[name] = variable / pyomo_unit(unit_of(name))
        if name in plan.BOUNDED and name in plan.assumed:
            block.add_component(f"chosen_{name}", chosen := Var(initialize=0.0))
            chosen.fix()
            values[CHOSEN + name] = catalogue.quantities[path(name)].chosen = chosen

    def derive() -> tuple[float, dict[str, float]]:
        known = {name: number_of(each) for name, each in values.items()}
        parameters = {name: number_of(each) for name, each in unit.config.property_package.magnitudes.items()}
        solids = known.get("VSS", known.get("TSS", 0.0))
        return solids * number_of(state.flow_vol), plan.derived(known, parameters)

    unit.derive = derive

    def keep(name: str, value: Expr) -> Expr:
        bounds = NON_NEGATIVE if name in DIVISORS else ANY
        block.add_component(f"found_{name}", variable := Var(initialize=0.1, bounds=bounds))
        block.add_component(f"found_{name}_value", Constraint(expr=variable == value))
        return variable

    def keep_component(name: str, value: Expr) -> Expr:
        made[name] = (state.concentrations[name], value * _CONCENTRATION)
        return state.concentrations[name] / _CONCENTRATION

    made: dict[str, tuple[Any, Expr]] = {}
    sewage = plan.apply(values, unit.config.property_package.magnitudes, keep, keep_component)
    unit.define("fractionation", made)
    for name, value in sewage.values.items():
        # Where the matrix has the measure, the stream gives it its path.
        if name in plan.fractions or (name in measures and name not in sewage.modelled):
            found = value * pyomo_unit(unit_of(name))
            unit.add_result(path(name), unit_of(name), plan.describe(name), found, kind=unit.matrix.kind(name))
    for name in plan.measured:
        if name in sewage.modelled:
            made_up = sewage.modelled[name] * _CONCENTRATION
            unit.add_result(f"modelled.{name}", "g/m3", f"{measures[name].description} in the components", made_up)
        elif not plan.uses(name):
            catalogue.quantities[name].doc += f", and not used by {unit.matrix.name}"
    for each in plan.findings(sewage):
        unit.add_check(each.margin, each.message, each.kind, fatal=each.fatal, uom=each.uom)
    shown = [*given, *plan.assumed, *plan.found_from]
    catalogue.highlights += [path(name) for name in (*measures, *plan.fractions) if name in shown]
    return plan.made
