"""The named streams: the ways to give their flows, and the energy that pumps them."""

from pyomo.environ import Block

from flowsheets._site import Site
from flowsheets._topology import grouped
from flowsheets._wiring import Pipe, attach
from property_packages._input.errors import listed
from unit_models._interface import FRACTION, NON_NEGATIVE, POSITIVE, Check, Choice, Expr, Interface
from unit_models._unit import Role

# kWh/m3, from the benchmark (Alex et al. 2008).
_RECYCLE_PUMPING, _RETURN_PUMPING, _WASTE_PUMPING = 0.004, 0.008, 0.05
_USUAL_WASTE = 0.015  # as a share of the influent; the search for an SRT or an MLSS starts here
_MOST_RATIO = 200  # of any other flow that is found, to the influent


def add_streams(site: Site) -> None:
    pumps = attach(site.fs, "pumps", Block())
    for pipe in site.pipes:
        if name := pipe.link.name:
            own = Interface()
            if pipe.link.metered:
                _add_flow(site, pipe, own)
            _add_pump(site, pipe, own, attach(pumps, name, Block()))
            site.interface.include(name, own)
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
    own.quantities["flow"].ceiling = lambda: (1 if _is_waste(site, pipe) else _MOST_RATIO) * influent
    held = tuple(
        key for key in ("SRT", "MLSS") if _is_waste(site, pipe) and f"plant.{key}" in site.interface.quantities
    )
    for key in held:
        figure = site.interface.quantities[f"plant.{key}"]
        own.quantities[key], figure.limits = figure, POSITIVE
    own.choices.append(Choice("flow", ("ratio", "fraction"), held, guess=lambda: _USUAL_WASTE * influent, response=-1))


def _add_pump(site: Site, pipe: Pipe, own: Interface, block: Block) -> None:
    source = site.units[pipe.link.source.unit]
    if not pipe.link.metered or (site.is_raw(pipe.link.source.unit) and source.ROLE is not Role.CLARIFIER):
        usual = 0.0  # it runs by gravity
    elif _is_waste(site, pipe) or pipe.link.target.unit not in site.sludge_system:
        usual = _WASTE_PUMPING
    else:
        usual = _RECYCLE_PUMPING if source.ROLE is Role.REACTOR else _RETURN_PUMPING
    specific = own.new_input(block, "pump_energy", "kWh/m3", "energy to pump one cubic metre", usual)

    def energy() -> Expr:
        return specific * pipe.state.flow_vol

    own.result("pumping_energy", "kWh/d", "energy for pumping", energy)
    source.tallies["pumping_energy"].append(energy)
