"""A plant file built as an IDAES flowsheet, with every quantity under its path."""

import logging
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from pyomo.common.gc_manager import PauseGC
from pyomo.environ import Block, ConcreteModel, Constraint, Var

from flocsheet._core import Plausible, Quantity, base_unit, pyomo_unit
from flowsheets._acid_doses import add_acid_checks
from flowsheets._balances import add_balances
from flowsheets._biology import add_biology_checks
from flowsheets._control import add_controllers
from flowsheets._costs import Costs
from flowsheets._fate import add_fate
from flowsheets._figures import add_figures
from flowsheets._flowsheet import Flowsheet, Kinetics
from flowsheets._own_units import checked
from flowsheets._plant_file import PlantFile
from flowsheets._plausible import add_plausibility_checks, add_temperature_checks
from flowsheets._streams import add_streams
from flowsheets._topology import check_connections
from flowsheets._water_line import water_line
from flowsheets._wiring import Pipe, PipedFlowsheet, wire
from property_packages._design_fractionation import RATIOS
from property_packages._properties import GujerProperties
from property_packages._reactions import GujerReactions
from unit_models._catalogue import POSITIVE, Alternatives, Catalogue, Expr, attach, constant
from unit_models._results import name_results, name_unit_results
from unit_models._types import data_class
from unit_models._unit import TRICKLE, Role, block_class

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


def build_flowsheet(file: PlantFile) -> Flowsheet:
    with PauseGC(), _without_logging():
        flowsheet = _with_units(file)
        check_connections(file, flowsheet.units)
        flowsheet.pipes = wire(flowsheet.fs, file.links, flowsheet.units)
        flowsheet.water_line, flowsheet.sludge_system = water_line(file.links, flowsheet.units)
        _name_units(flowsheet)
        _pace_influent(flowsheet)
        _blend_discharges(flowsheet)
        add_figures(flowsheet)
        add_streams(flowsheet)
        add_balances(flowsheet)
        add_temperature_checks(flowsheet)
        add_biology_checks(flowsheet)
        add_acid_checks(flowsheet)
        add_fate(flowsheet)
        add_plausibility_checks(flowsheet)
        add_controllers(flowsheet)
        flowsheet.costs = Costs(flowsheet)
    return flowsheet


def build_unconnected(file: PlantFile) -> Flowsheet:
    """The kinetics and the units alone, which is enough to tell what they can be given."""
    with PauseGC(), _without_logging():
        flowsheet = _with_units(file)
        _name_units(flowsheet)
    return flowsheet


def _with_units(file: PlantFile) -> Flowsheet:
    model = ConcreteModel(name=file.name)
    model.defers_results = True  # until `name_all_results`, because few who load a plant look at its model
    model.fs = PipedFlowsheet(dynamic=False)
    flowsheet = Flowsheet(file, model)
    _add_kinetics(flowsheet)
    _add_elevation(flowsheet)
    _add_units(flowsheet)
    return flowsheet


def name_all_results(flowsheet: Flowsheet) -> None:
    """Make the units' results named expressions of their blocks, and the plant's own those of `fs.plant`."""
    owned: dict[str, dict[str, Quantity]] = defaultdict(dict)
    for path, quantity in flowsheet.catalogue.quantities.items():
        owner, _, rest = path.partition(".")
        owned[owner][rest] = quantity
    with PauseGC():
        for name, unit in flowsheet.units.items():
            name_unit_results(unit, owned[name])
        name_results(attach(flowsheet.fs, "plant", Block()), owned["plant"])
    flowsheet.model.defers_results = False


def _add_kinetics(flowsheet: Flowsheet) -> None:
    shared: dict[str, Any] = {}  # a compound's parameters, such as benzene.henry, serve every kinetics
    for name, entry in flowsheet.file.kinetics.items():
        with entry.node.blamed(name):
            block = GujerProperties(matrix=entry.matrix, parameter_set=entry.parameter_set, shared=dict(shared))
            properties = attach(flowsheet.fs, name, block)
            reactions = attach(flowsheet.fs, f"{name}_reactions", GujerReactions(property_package=properties))
        flowsheet.kinetics[name] = Kinetics(properties, reactions)
        own = Catalogue()
        for key, parameter in properties.parameter_set.parameters.items():
            unit = base_unit(parameter.unit)
            variable, owner = properties.variables[key], own
            if "." in key:
                shared[key], owner = variable, flowsheet.catalogue
            owner.input(
                key, variable, unit, parameter.description, parameter.value, parameter.unit, kind=entry.matrix.kind(key)
            )
            if entry.matrix.has_design_variant and key in RATIOS:
                own.quantities[key].bounds = POSITIVE
            if owner is own and entry.matrix.oxygen and unit == "1/d" and parameter.value > 0:
                own.expect(key, Plausible(None, _SLIP * parameter.value))
        for key, theta in properties.theta.items():
            own.input(f"theta.{key}", theta, "-", f"factor on {key} for each degree", theta.value)
        flowsheet.catalogue.include(name, own)


def _add_elevation(flowsheet: Flowsheet) -> None:
    if any(entry.matrix.oxygen for entry in flowsheet.file.kinetics.values()):
        # With an underscore, it takes no name that a unit could have.
        height = attach(flowsheet.fs, "_elevation", Var(initialize=0.0, bounds=(-430, 5000), units=pyomo_unit("m")))
        flowsheet.catalogue.input("plant.elevation", height, "m", "height above sea level", 0.0)


def _add_units(flowsheet: Flowsheet) -> None:
    fs, file = flowsheet.fs, flowsheet.file
    has_influent = any(data_class(entry.type).ROLE is Role.INFLUENT for entry in file.units.values())
    if has_influent:
        fs.influent_flow = Var(initialize=1.0, bounds=POSITIVE, units=pyomo_unit("m3/d"))
        fs.influent_temperature = Var(initialize=288.15, bounds=(200, 400), units=pyomo_unit("K"))
    connected: dict[str, set[str]] = {name: set() for name in file.units}
    for link in file.links:
        for unit, port in (link.source, link.target):
            connected[unit].add(port)
    for name, entry in file.units.items():
        own, declared = flowsheet.kinetics[entry.kinetics], data_class(entry.type)
        block = block_class(declared)(
            property_package=own.properties,
            reaction_package=own.reactions,
            given=entry.given,
            connected=frozenset(connected[name]),
            **entry.options,
            **{key: flowsheet.kinetics[other].reactions for key, other in entry.other_kinetics.items()},
        )
        with entry.node.blamed(name), checked(block, declared):
            flowsheet.units[name] = attach(fs, name, block)
    if has_influent:
        states = [unit.state for unit in flowsheet.having(Role.INFLUENT)]
        totals = attach(fs, "influent_totals", Block())
        totals.flow = Constraint(expr=fs.influent_flow == sum(state.flow_vol for state in states))
        # As a departure from the first, so that a single influent's temperature is passed on exactly.
        first = states[0].temperature
        warmth = sum((state.flow_vol * (state.temperature - first) for state in states[1:]), constant(0, "m3 K/d"))
        totals.temperature = Constraint(expr=fs.influent_temperature == first + warmth / (fs.influent_flow + TRICKLE))


def _name_units(flowsheet: Flowsheet) -> None:
    """Give each unit's quantities, and the water at each of its outlets, their paths."""
    for name, unit in flowsheet.units.items():
        main = flowsheet.file.units[name].outlets[:1]
        outlets: dict[str, Any] = {
            name if [port] == main else f"{name}.{port}": outlet.state
            for port, outlet in unit.outlets.items()
            if not port.endswith("_out")
        }
        received = {name: unit.inlets["inlet"]} if "inlet" in unit.inlets else {}
        cells = {f"{name}.{cell.name}": cell.state for cell in unit.cells if cell.name}
        leaving = (state.params.matrix for state in outlets.values())
        flowsheet.catalogue.include(name, unit.catalogue, unit.matrix, *leaving)
        for path, state in (cells | (outlets or received)).items():
            flowsheet.name_water(path, state, raw=flowsheet.is_raw(name))
        if unit.ROLE is Role.CLARIFIER and "underflow" in unit.outlets and unit.matrix.measures("TSS"):
            advice = "Settling does not thicken so far: draw more from it."
            flowsheet.catalogue.expect(f"{name}.underflow.TSS", Plausible(None, 120_000, advice))


def _pace_influent(flowsheet: Flowsheet) -> None:
    """Let the retention times that ask for it stand in for the influent's flow."""
    pacing = {name: f"{name}.{unit.paces_influent}" for name, unit in flowsheet.units.items() if unit.paces_influent}
    if not pacing:
        return
    influents = [name for name, unit in flowsheet.units.items() if unit.ROLE is Role.INFLUENT]
    if len(influents) != 1:
        name = next(iter(pacing))
        raise flowsheet.file.units[name].node.error(
            f"{name}: `hrt_sets: flow` needs a plant with one influent, not {len(influents)}. Remove it."
        )
    flowsheet.catalogue.choices.append(Alternatives(f"{influents[0]}.flow", direct=tuple(pacing.values())))


def _blend_discharges(flowsheet: Flowsheet) -> None:
    """Sewage that bypasses the reactors keeps its raw BOD5 in the effluent that it joins."""

    def blend(pipes: list[Pipe], key: str) -> Expr:
        flows = [pipe.state.flow_vol + TRICKLE for pipe in pipes]
        parts = [pipe.state.measure(key, flowsheet.is_raw(pipe.link.source.unit)) for pipe in pipes]
        return sum(flow * part for flow, part in zip(flows, parts, strict=True)) / sum(flows)

    arriving: dict[str, list[Pipe]] = {}
    for pipe in flowsheet.into(Role.EFFLUENT):
        arriving.setdefault(pipe.link.target.unit, []).append(pipe)
    for name, pipes in arriving.items():
        if any(flowsheet.is_raw(pipe.link.source.unit) for pipe in pipes):
            for key, composite in flowsheet.units[name].matrix.composites.items():
                if composite.raw is not composite.formula:
                    flowsheet.catalogue.quantities[f"{name}.{key}"].make = partial(blend, pipes, key)
