"""The named streams: the ways to give their flows, and the energy that pumps them."""

from pyomo.environ import Block

from flocsheet._core import SMALLEST, Plausible, listed
from flowsheets._flowsheet import Flowsheet
from flowsheets._topology import grouped
from flowsheets._water_line import separated
from flowsheets._wiring import Pipe
from unit_models._catalogue import (
    FRACTION,
    NON_NEGATIVE,
    POSITIVE,
    Alternatives,
    Catalogue,
    Check,
    Expr,
    attach,
    constant,
)
from unit_models._unit import Role

_WATER = constant(9.81 / 3600, "kWh/m4")  # to lift a cubic metre by a metre
_USUAL_WASTE = 0.015  # as a share of the influent; the search for an SRT or an MLSS starts here
USUAL_RATIO = 20  # the most that is pumped in a real plant, over the influent
_MOST_RATIO = 200  # of any other flow that is found, to the influent


def add_streams(flowsheet: Flowsheet) -> None:
    pumps = attach(flowsheet.fs, "pumps", Block())
    for pipe in flowsheet.pipes:
        if name := pipe.link.name:
            own = Catalogue()
            if pipe.link.metered:
                _add_flow(flowsheet, pipe, own)
            _add_pump(flowsheet, pipe, own, attach(pumps, name, Block()))
            flowsheet.catalogue.include(name, own, pipe.state.params.matrix)
            flowsheet.name_water(name, pipe.state, raw=flowsheet.is_raw(pipe.link.source.unit))
            if flowsheet.units[pipe.link.source.unit].ROLE is Role.DOSE:
                flowsheet.catalogue.quantities[f"{name}.flow"].kind = "dose_flow"
    metered = grouped([pipe.link for pipe in flowsheet.pipes if pipe.link.metered], lambda link: link.source)
    for pipe in flowsheet.pipes:
        if not pipe.link.metered and (draws := metered[pipe.link.source]):
            _add_remainder_check(flowsheet, pipe, [f"{link.name}.flow" for link in draws])


def _add_remainder_check(flowsheet: Flowsheet, pipe: Pipe, draws: list[str]) -> None:
    message = (
        f"{listed(draws)} would take {{short}} more from {pipe.link.source.unit} than flows through it. "
        "Lower that flow."
    )
    uom = flowsheet.catalogue.quantities[draws[0]].uom
    # Ahead of the units' own checks, which would only see the consequence.
    check = Check(lambda: pipe.state.flow_vol, message, fatal=True, owner=draws[0].partition(".")[0], uom=uom)
    flowsheet.catalogue.checks.insert(0, check)


def _is_waste(flowsheet: Flowsheet, pipe: Pipe) -> bool:
    target = pipe.link.target.unit
    leaves = pipe.link.source.unit in flowsheet.sludge_system and target not in flowsheet.sludge_system
    return leaves and flowsheet.units[target].ROLE is not Role.EFFLUENT


def _add_flow(flowsheet: Flowsheet, pipe: Pipe, own: Catalogue) -> None:
    flow = own.input("flow", pipe.state.flow_vol, "m3/d", "flow", None, kind="flow")
    doc = "flow over that of the outlet it comes from"
    own.result("fraction", "-", doc, flow / pipe.supply.flow_vol, bounds=FRACTION)
    influent = getattr(flowsheet.fs, "influent_flow", None)
    if influent is None:
        own.choices.append(Alternatives("flow", direct=("fraction",)))
        return
    usual = Plausible(None, USUAL_RATIO, "Check its flow and the influent's, and their units.", only_if_found=True)
    doc = "flow over the plant's influent flow"
    own.result("ratio", "-", doc, flow / influent, bounds=NON_NEGATIVE, kind="flow_ratio", plausible=usual)
    is_waste = _is_waste(flowsheet, pipe)
    is_sludge = is_waste and pipe.link.source.port != separated(flowsheet.units[pipe.link.source.unit])[0]
    own.quantities["flow"].ceiling = lambda: (1 if is_sludge else _MOST_RATIO) * influent
    held = tuple(key for key in ("SRT", "MLSS") if is_waste and f"plant.{key}" in flowsheet.catalogue.quantities)
    for key in held:
        figure = flowsheet.catalogue.quantities[f"plant.{key}"]
        own.quantities[key], figure.bounds = figure, POSITIVE
    own.choices.append(
        Alternatives("flow", ("ratio", "fraction"), held, guess=lambda: _USUAL_WASTE * influent, response=-1)
    )


def _duty(flowsheet: Flowsheet, pipe: Pipe) -> str:
    """What a stream's pump is for; nothing if it runs by gravity."""
    source = flowsheet.units[pipe.link.source.unit]
    if not pipe.link.metered or (flowsheet.is_raw(pipe.link.source.unit) and source.ROLE is not Role.CLARIFIER):
        return ""
    if _is_waste(flowsheet, pipe) or pipe.link.target.unit not in flowsheet.sludge_system:
        return "waste"
    return "recycle" if source.ROLE is Role.REACTOR else "return"


def _add_pump(flowsheet: Flowsheet, pipe: Pipe, own: Catalogue, block: Block) -> None:
    """Its energy per volume and its head each decide the other. The input is the one that the basis has a value for."""
    basis, duty = flowsheet.file.basis, _duty(flowsheet, pipe)
    doc = "work done on the water over the electricity used"
    efficiency = own.default_input(block, basis, "pump_efficiency", "-", doc, (SMALLEST, 1.0))
    by_energy, by_head = ("pump_energy", "kWh/m3", "energy to pump one cubic metre"), ("head", "m", "head of its pump")
    if f"{duty}_head" in basis.defaults:
        specific = _WATER * own.default_input(block, basis, *by_head, key=f"{duty}_head") / efficiency
        own.result(*by_energy, specific, bounds=NON_NEGATIVE)
        own.choices.append(Alternatives("head", direct=("pump_energy",)))
    else:
        key = f"{duty}_pump_energy"
        specific = (
            own.default_input(block, basis, *by_energy, key=key) if duty else own.new_input(block, *by_energy, 0.0)
        )
        own.result(*by_head, lambda: specific * efficiency / _WATER, bounds=NON_NEGATIVE)
        own.choices.append(Alternatives("pump_energy", direct=("head",)))
    own.expect("pump_energy", Plausible(None, 1, "Check that or its head, and the unit."))

    def energy() -> Expr:
        return specific * pipe.state.flow_vol

    own.result("pumping_energy", "kWh/d", "energy for pumping", energy)
    flowsheet.units[pipe.link.source.unit].contributions["pumping_energy"].append(energy)
