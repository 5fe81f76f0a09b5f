"""The section on electricity, air and heat."""

import math

from flocsheet._core import Amount, Heading, Phrase, Uom
from flocsheet._engine import Solution
from flocsheet._output import Bar, Section, Table
from flocsheet._output.plant.steady import MOST_TANKS, PERCENT, paths_table

_USES = ("aeration", "pumping", "mixing")
_ENGINE = ("fuel", "electrical_efficiency", "electricity", "thermal_efficiency", "heat", "heat_bought")
_AERATION = {"oxygen_demand": Uom("kg/d"), "SOTR": Uom("kg/d"), "air_flow": Uom("m3/d", "air_flow")}


def energy(solution: Solution) -> Section:
    values = solution.values
    if not (total := values.get("plant.energy")):
        return Section("Energy")
    uses = {use: values[f"plant.{use}_energy"] for use in _USES}
    rows = []
    for use, amount in uses.items():
        rows += [(use, "", amount, 100 * amount / total)] * bool(amount)
        # Each unit or stream that has a figure of its own; the tanks of a train are summed.
        users: dict[str, float] = {}
        for path, value in values.items():
            owner = path.partition(".")[0]
            if value > 1e-9 * total and path.endswith(f".{use}_energy") and owner != "plant":
                users[owner] = values.get(f"{owner}.{use}_energy", users.get(owner, 0.0) + value)
        if len(users) <= MOST_TANKS:
            rows += [("", owner, value, 100 * value / total) for owner, value in users.items()]
    flow = values.get("plant.balance.water.influent")
    notes = ["That is {0.value:,.4g} {0.uom.typeset} of influent."] * bool(flow)
    notes += ["Heat is not in this total."] * bool(values.get("plant.heating_energy"))
    note = Phrase(" ".join(notes), Amount(total / (flow or 1), Uom("kWh/m3")))
    columns = ["use", "of which", Heading("energy", Uom("kWh/d")), Heading("share", PERCENT)]
    table = Table.of("Electricity", columns, [*rows, ("total", "", total, 100.0)], note=note)
    heat = [path for name in ("heating_energy", "heat_bought") if (path := f"plant.{name}") in values]
    bar = Bar("By use", {use: amount / total for use, amount in uses.items()})
    tables = [table, _aeration(solution), paths_table("Heat", solution, heat), _engines(solution)]
    return Section("Energy", tables=tables, bars=[bar])


def _engines(solution: Solution) -> Table:
    digesters = [name for name, unit in solution.flowsheet.units.items() if unit.contributions.get("electricity")]
    paths = [f"{name}.{key}" for name in digesters for key in _ENGINE] + ["plant.net_electricity"] * bool(digesters)
    paths = [path + "_" * (f"{path}_" in solution.quantities) for path in paths]  # where a component has the name
    table = paths_table("Heat and power from biogas", solution, filter(solution.quantities.__contains__, paths))
    table.note = "This is what an engine would give. The heat needed leaves out the loss through the digester's walls."
    return table


def _aeration(solution: Solution) -> Table:
    """What each unit's blowers must supply."""
    values = solution.values
    rows = [
        (name, *(values.get(f"{name}.{key}", math.nan) for key in _AERATION), used / 24)
        for name, unit in solution.flowsheet.units.items()
        if unit.aeration and (used := values[f"{name}.aeration_energy"])
    ]
    columns = ["of", *(Heading(*each) for each in _AERATION.items()), Heading("power", Uom("kW"))]
    table = Table.of("Aeration", columns, rows)
    table.note = "These are daily means: add a peak factor before you size a blower."
    table.page = table.frame.head(MOST_TANKS)
    return table
