"""The named streams: the ways to give their flows, and the energy that pumps them."""

from pyomo.environ import Block

from flowsheets._site import Site
from flowsheets._topology import grouped
from flowsheets._wiring import Pipe, attach
from property_packages._input.errors import listed
from unit_models._interface import (
    FRACTION,
    NON_NEGATIVE,
    POSITIVE,
    SMALLEST,
    Check,
    Choice,
    Expr,
    Interface,
    Plausible,
    constant,
)
from unit_models._unit import Role

_WATER = constant(9.81 / 3600, "kWh/m4")  # to lift a cubic metre by a metre
_USUAL_WASTE = 0.015  # as a share of the influent; the search for an SRT or an MLSS starts here
USUAL_RATIO = 20  # the most that is pumped in a real plant, over the influent
_MOST_RATIO = 200  # of any other flow that is found, to the influent


def add_streams(site: Site) -> None:
    pumps = attach(site.fs, "pumps", Block())
    for pipe in site.pipes:
        if name := pipe.link.name:
            own = Interface()
            if pipe.link.metered:
                _add_flow(site, pipe, own)
            _add_pump(site, pipe, own, attach(pumps, name, Block()))
            site.interface.include(name, own, pipe.state.params.matrix)
            site.name_water(name, pipe.state, raw=site.is_raw(pipe.link.source.unit))
    metered = grouped([pipe.link for pipe in site.pipes if pipe.link.metered], lambda link: link.source)
    for pipe in site.pipes:
        if not pipe.link.metered and (draws := metered[pipe.link.source]):
            _add_remainder_check(site, pipe, [f"{link.name}.flow" for link in draws])


def _add_remainder_check(site: Site, pipe: Pipe, draws: list[str]) -> None:
    message = (
        f"{listed(draws)} would take {{short}} m3/d more from {pipe.link.source.unit} than flows through it. "
        "Lower that flow."
    )
    # Ahead of the units' own checks, which would only see the consequence.
    site.interface.checks.insert(0, Check(lambda: pipe.state.flow_vol, message, fatal=True))


def _is_waste(site: Site, pipe: Pipe) -> bool:
    target = pipe.link.target.unit
    leaves = pipe.link.source.unit in site.sludge_system and target not in site.sludge_system
    return leaves and site.units[target].ROLE is not Role.EFFLUENT


def _add_flow(site: Site, pipe: Pipe, own: Interface) -> None:
    flow = own.input("flow", pipe.state.flow_vol, "m3/d", "flow", None)
    own.result(
        "fraction",
        "-",
        "flow over that of the outlet it comes from",
        lambda: flow / pipe.supply.flow_vol,
        limits=FRACTION,
    )
    influent = getattr(site.fs, "influent_flow", None)
    if influent is None:
        own.choices.append(Choice("flow", direct=("fraction",)))
        return
    own.result("ratio", "-", "flow over the plant's influent flow", lambda: flow / influent, limits=NON_NEGATIVE)
    is_sludge = _is_waste(site, pipe) and pipe.link.source.port != "overflow"
    own.expect("ratio", Plausible(None, USUAL_RATIO, "Check its flow and the influent's, and their units."))
    own.quantities["flow"].ceiling = lambda: (1 if is_sludge else _MOST_RATIO) * influent
    held = tuple(
        key for key in ("SRT", "MLSS") if _is_waste(site, pipe) and f"plant.{key}" in site.interface.quantities
    )
    for key in held:
        figure = site.interface.quantities[f"plant.{key}"]
        own.quantities[key], figure.limits = figure, POSITIVE
    own.choices.append(Choice("flow", ("ratio", "fraction"), held, guess=lambda: _USUAL_WASTE * influent, response=-1))


def _duty(site: Site, pipe: Pipe) -> str:
    """What a stream's pump is for; nothing if it runs by gravity."""
    source = site.units[pipe.link.source.unit]
    if not pipe.link.metered or (site.is_raw(pipe.link.source.unit) and source.ROLE is not Role.CLARIFIER):
        return ""
    if _is_waste(site, pipe) or pipe.link.target.unit not in site.sludge_system:
        return "waste"
    return "recycle" if source.ROLE is Role.REACTOR else "return"


def _add_pump(site: Site, pipe: Pipe, own: Interface, block: Block) -> None:
    """Its energy per volume and its head each decide the other. The input is the one that the basis has a value for."""
    basis, duty = site.drawing.basis, _duty(site, pipe)
    doc = "work done on the water over the electricity used"
    efficiency = own.default_input(block, basis, "pump_efficiency", "-", doc, (SMALLEST, 1.0))
    by_energy, by_head = ("pump_energy", "kWh/m3", "energy to pump one cubic metre"), ("head", "m", "head of its pump")
    if f"{duty}_head" in basis.defaults:
        specific = _WATER * own.default_input(block, basis, *by_head, key=f"{duty}_head") / efficiency
        own.result(*by_energy, lambda: specific, limits=NON_NEGATIVE)
        own.choices.append(Choice("head", direct=("pump_energy",)))
    else:
        key = f"{duty}_pump_energy"
        specific = (
            own.default_input(block, basis, *by_energy, key=key) if duty else own.new_input(block, *by_energy, 0.0)
        )
        own.result(*by_head, lambda: specific * efficiency / _WATER, limits=NON_NEGATIVE)
        own.choices.append(Choice("pump_energy", direct=("head",)))
    own.expect("pump_energy", Plausible(None, 1, "Check that or its head, and the unit."))

    def energy() -> Expr:
        return specific * pipe.state.flow_vol

    own.result("pumping_energy", "kWh/d", "energy for pumping", energy)
    site.units[pipe.link.source.unit].tallies["pumping_energy"].append(energy)
