"""A drawing built as an IDAES flowsheet, with every quantity under its path."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from idaes.core import FlowsheetBlock
from pyomo.common.gc_manager import PauseGC
from pyomo.environ import Block, ConcreteModel, Constraint, Var

from flowsheets._balances import add_balances
from flowsheets._biology import add_biology_checks
from flowsheets._control import add_controllers
from flowsheets._drawing import Drawing
from flowsheets._fate import add_fate
from flowsheets._figures import add_figures
from flowsheets._plausible import add_plausibility_checks
from flowsheets._site import Kinetics, Site
from flowsheets._streams import add_streams
from flowsheets._topology import check_connections
from flowsheets._water_line import water_line
from flowsheets._wiring import Pipe, attach, wire
from property_packages._design_fractionation import RATIOS
from property_packages._input.units import base_unit, pyomo_unit
from property_packages._properties import GujerProperties
from property_packages._reactions import GujerReactions
from unit_models._interface import POSITIVE, Choice, Expr, Interface, Plausible, constant
from unit_models._types import data_class, unit_class
from unit_models._unit import TRICKLE, Role

_SLIP = 20  # times its default: a rate per day that is typed as per hour is beyond this


@contextmanager
def _without_logging() -> Iterator[None]:
    """Pyomo and IDAES log a traceback for an error in a block's build before they pass it on."""
    before = logging.root.manager.disable
    logging.disable(logging.CRITICAL)
    try:
        yield
    finally:
        logging.disable(before)


def build_flowsheet(drawing: Drawing) -> Site:
    with PauseGC(), _without_logging():
        model = ConcreteModel(name=drawing.name)
        model.fs = FlowsheetBlock(dynamic=False)
        site = Site(drawing, model)
        _add_kinetics(site)
        _add_elevation(site)
        _add_units(site)
        check_connections(drawing, site.units)
        site.pipes = wire(model.fs, drawing.links, site.units)
        site.water_line, site.sludge_system = water_line(drawing.links, site.units)
        _name_units(site)
        _pace_influent(site)
        _blend_discharges(site)
        add_figures(site)
        add_streams(site)
        add_balances(site)
        add_biology_checks(site)
        add_fate(site)
        add_plausibility_checks(site)
        add_controllers(site)
    return site


def _add_kinetics(site: Site) -> None:
    shared: dict[str, Any] = {}  # a compound's parameters, such as benzene.henry, serve every kinetics
    for name, entry in site.drawing.kinetics.items():
        with entry.node.blamed(name):
            block = GujerProperties(matrix=entry.matrix, parameter_set=entry.parameter_set, shared=dict(shared))
            properties = attach(site.fs, name, block)
            reactions = attach(site.fs, f"{name}_reactions", GujerReactions(property_package=properties))
        site.kinetics[name] = Kinetics(properties, reactions)
        own = Interface()
        for key, parameter in properties.parameter_set.parameters.items():
            unit = base_unit(parameter.unit)
            variable, owner = properties.variables[key], own
            if "." in key:
                shared[key], owner = variable, site.interface
            owner.input(key, variable, unit, parameter.description, parameter.value, parameter.unit)
            if entry.matrix.has_design_variant and key in RATIOS:
                own.quantities[key].limits = POSITIVE
            if owner is own and entry.matrix.oxygen and unit == "1/d" and parameter.value > 0:
                own.expect(key, Plausible(None, _SLIP * parameter.value))
        for key, theta in properties.theta.items():
            own.input(f"theta.{key}", theta, "-", f"factor on {key} for each degree", theta.value)
        site.interface.include(name, own)


def _add_elevation(site: Site) -> None:
    if any(entry.matrix.oxygen for entry in site.drawing.kinetics.values()):
        # With an underscore, it takes no name that a unit could have.
        site.fs._elevation = Var(initialize=0.0, bounds=(-430, 5000), units=pyomo_unit("m"))
        site.interface.input("plant.elevation", site.fs._elevation, "m", "height above sea level", 0.0)


def _add_units(site: Site) -> None:
    fs, drawing = site.fs, site.drawing
    has_influent = any(data_class(entry.type).ROLE is Role.INFLUENT for entry in drawing.units.values())
    if has_influent:
        fs.influent_flow = Var(initialize=1.0, bounds=POSITIVE, units=pyomo_unit("m3/d"))
        fs.influent_temperature = Var(initialize=288.15, bounds=(200, 400), units=pyomo_unit("K"))
    connected: dict[str, set[str]] = {name: set() for name in drawing.units}
    for link in drawing.links:
        for unit, port in (link.source, link.target):
            connected[unit].add(port)
    for name, entry in drawing.units.items():
        own = site.kinetics[entry.kinetics]
        block = unit_class(entry.type)(
            property_package=own.properties,
            reaction_package=own.reactions,
            given=entry.given,
            connected=frozenset(connected[name]),
            **entry.options,
            **{key: site.kinetics[other].reactions for key, other in entry.other_kinetics.items()},
        )
        with entry.node.blamed(name):
            site.units[name] = attach(fs, name, block)
    if has_influent:
        states = [unit.state for unit in site.having(Role.INFLUENT)]
        totals = attach(fs, "influent_totals", Block())
        totals.flow = Constraint(expr=fs.influent_flow == sum(state.flow_vol for state in states))
        # As a departure from the first, so that a single influent's temperature is passed on exactly.
        first = states[0].temperature
        warmth = sum((state.flow_vol * (state.temperature - first) for state in states[1:]), constant(0, "m3 K/d"))
        totals.temperature = Constraint(expr=fs.influent_temperature == first + warmth / (fs.influent_flow + TRICKLE))


def _name_units(site: Site) -> None:
    """Give each unit's quantities, and the water at each of its outlets, their paths."""
    for name, unit in site.units.items():
        main = site.drawing.units[name].outlets[:1]
        outlets: dict[str, Any] = {
            name if [port] == main else f"{name}.{port}": outlet.state
            for port, outlet in unit.outlets.items()
            if not port.endswith("_out")
        }
        received = {name: unit.inlets["inlet"]} if "inlet" in unit.inlets else {}
        cells = {f"{name}.{cell.name}": cell.state for cell in unit.cells if cell.name}
        site.interface.include(name, unit.interface, unit.matrix)
        for path, state in (cells | (outlets or received)).items():
            site.name_water(path, state, raw=site.is_raw(name))
        if unit.ROLE is Role.CLARIFIER and unit.matrix.measures("TSS"):
            advice = "Settling does not thicken so far: draw more from it."
            site.interface.expect(f"{name}.underflow.TSS", Plausible(None, 120_000, advice))


def _pace_influent(site: Site) -> None:
    """Let the retention times that ask for it stand in for the influent's flow."""
    pacing = {name: f"{name}.{unit.paces_influent}" for name, unit in site.units.items() if unit.paces_influent}
    if not pacing:
        return
    influents = [name for name, unit in site.units.items() if unit.ROLE is Role.INFLUENT]
    if len(influents) != 1:
        name = next(iter(pacing))
        raise site.drawing.units[name].node.error(
            f"{name}: `hrt_sets: flow` needs a plant with one influent, not {len(influents)}. Remove it."
        )
    site.interface.choices.append(Choice(f"{influents[0]}.flow", direct=tuple(pacing.values())))


def _blend_discharges(site: Site) -> None:
    """Sewage that bypasses the reactors keeps its raw BOD5 in the effluent that it joins."""

    def blend(pipes: list[Pipe], key: str) -> Expr:
        flows = [pipe.state.flow_vol + TRICKLE for pipe in pipes]
        parts = [pipe.state.measure(key, site.is_raw(pipe.link.source.unit)) for pipe in pipes]
        return sum(flow * part for flow, part in zip(flows, parts, strict=True)) / sum(flows)

    arriving: dict[str, list[Pipe]] = {}
    for pipe in site.into(Role.EFFLUENT):
        arriving.setdefault(pipe.link.target.unit, []).append(pipe)
    for name, pipes in arriving.items():
        if any(site.is_raw(pipe.link.source.unit) for pipe in pipes):
            for key, composite in site.units[name].matrix.composites.items():
                if composite.raw is not composite.formula:
                    site.interface.quantities[f"{name}.{key}"].make = partial(blend, pipes, key)
