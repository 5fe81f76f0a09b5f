"""The sections on what a plant costs and emits, with every price and law that they rest on."""

import math

from flocsheet._core import Amount, Heading, Uom, listed
from flocsheet._engine import Solution
from flocsheet._output import Section, Table
from flocsheet._output.parts import brief
from flocsheet._output.plant.steady import PERCENT, paths_table
from flowsheets._capital import Item
from flowsheets._cost_settings import cost_data
from flowsheets._costs import FIGURES
from flowsheets._greenhouse import models_N2O

_GIVEN = "the plant file"
_LAW = ("count", "c", "a", "b", "markup", "life")


def costs(solution: Solution, workings: bool = True) -> Section:
    settings = solution.flowsheet.costs.settings
    text = (
        f"These figures rank options and are not a budget. The capital is in {settings.currency} of {settings.year}, "
        "for sizes at this steady state; land, inlet works, buildings and the outfall are left out."
    )
    totals = [f"plant.{name}" for name in (*FIGURES, "cost_per_m3") if name != "carbon_footprint"]
    tables = [
        paths_table("Cost", solution, filter(solution.quantities.__contains__, totals)),
        _by_line("Capital by line", solution, "capital_cost"),
        _by_line("Annual cost by line", solution, "annual_cost"),
        _by_unit(solution),
        _not_costed(solution),
    ]
    if workings:
        tables += [_numbers("Prices", solution, "prices."), _numbers("Terms and consumption", solution, "")]
        tables.append(_laws(solution))
    return Section("Costs", text, tables)


def carbon(solution: Solution) -> Section:
    own, text = (
        solution.flowsheet.costs,
        "Like the costs, it ranks options. Construction and the sludge's fate are left out.",
    )
    if models_N2O(own.settings):
        text += " The N2O from treatment is the model's, which holds for a real plant only once it is calibrated there."
    elif "plant.carbon_footprint.by_line.N2O_treatment" in solution.quantities:
        text += (
            " The N2O from treatment cannot tell designs apart: it depends only on the influent, and the IPCC's "
            "factor for it has a range of 280-fold."
        )
    lines = _by_line("CO2e by line", solution, "carbon_footprint")
    notes = [
        f"It has nothing for {listed(what)} of {owner}, for want of a factor." for owner, what in own.no_factor.items()
    ]
    notes += [f"It has nothing for {line}, as the kinetics give no {name}." for line, name in own.gases.lacking.items()]
    if "plant.carbon_per_m3" in solution.quantities:
        notes.insert(0, f"That is {solution.values['plant.carbon_per_m3']:.3g} kg for each m³ of influent.")
    lines.note = " ".join(notes)
    return Section("Carbon footprint", text, [lines, _numbers("Emission factors", solution, "factors.")])


def _heading(solution: Solution, figure: str) -> Heading:
    return Heading(figure.replace("_", " "), solution.quantities[f"plant.{figure}"].uom)


def _by_line(title: str, solution: Solution, figure: str) -> Table:
    values, prefix = solution.values, f"plant.{figure}.by_line"
    lines = {line.replace("_", " "): values[f"{prefix}.{line}"] for line in solution.under(prefix)}
    total = values[f"plant.{figure}"]
    shown = (pair for pair in lines.items() if abs(pair[1]) > 1e-6 * abs(total))  # rounded corners leave traces
    rows = [*sorted(shown, key=lambda pair: -pair[1]), ("total", total)]
    shares = [(line, value, 100 * value / total if total > 0 else math.nan) for line, value in rows]
    return Table.of(title, ["line", _heading(solution, figure), Heading("share", PERCENT)], shares)


def _by_unit(solution: Solution) -> Table:
    owners = dict.fromkeys(owner for figure in FIGURES for owner in solution.under(f"plant.{figure}.by_unit"))
    rows = [
        (owner, *(solution.values.get(f"plant.{each}.by_unit.{owner}", 0.0) for each in FIGURES)) for owner in owners
    ]
    columns = ["of", *(_heading(solution, figure) for figure in FIGURES)]
    table = brief("By unit and stream", Table.of("", columns, (row for row in rows if any(row[1:]))).frame)
    table.note = "Tanks and blowers are priced as a whole, and shared out by volume and by air."
    return table


def _not_costed(solution: Solution) -> Table:
    own, types = solution.flowsheet.costs, {name: unit.type for name, unit in solution.flowsheet.file.units.items()}
    rows = [
        (name, types.get(name, "stream"), f"no cost law for {gap}")
        for name, gaps in own.equipment.gaps.items()
        for gap in gaps
    ]
    rows += [(name, types[name], f"no price for {what}") for name, lacking in own.unpriced.items() for what in lacking]
    if pipework := own.equipment.pipework:
        rows.append((", ".join(pipework), "pipework", "no cost law"))
    return Table.of("Not costed", ["name", "type", "what is missing"], rows)


def _numbers(title: str, solution: Solution, prefix: str) -> Table:
    settings, data, rows = solution.flowsheet.costs.settings, cost_data(), []
    entries = data[prefix.rstrip(".") or "settings"]
    known = [name for name in entries if settings.has(prefix + name)]
    values = dict(zip(known, solution.evaluate([settings[prefix + name] for name in known]), strict=True))
    for name, entry in entries.items():
        uom = Uom(settings.local(entry["unit"]))
        source = _GIVEN if prefix + name in settings.given else entry.get("source", "none was found")
        rows.append((name, Amount(values.get(name, math.nan), uom), uom, entry["doc"], source))
    return Table.of(title, ["name", "value", "unit", "meaning", "source"], rows)


def _laws(solution: Solution) -> Table:
    items: list[Item] = solution.flowsheet.costs.equipment.items
    numbers = iter(solution.evaluate([each for item in items for each in (item.size, *(item[key] for key in _LAW))]))
    rows, beyond = [], []
    for item in items:
        size, *law = (next(numbers) for _ in range(1 + len(_LAW)))
        name, owners = item.line.replace("_", " "), listed(item.sizes, 4)
        measure = item.measure or (f"{item.law['size']}, {item.law['unit']}" if "size" in item.law else "")
        changed = "; changed in " + _GIVEN if any(map(item.stated, (*_LAW, "sizing_factor", "year"))) else ""
        source = _GIVEN if item.restated else item.law["source"] + changed
        rows += [(name, owners, size, measure, *law, str(item.year), source)] * (size > 0)
        low, high = (0, math.inf) if item.restated else item.law.get("valid", (0, math.inf))
        if size > 0 and not low <= size <= high:
            beyond.append(
                f"The law of the {name} of {owners} is used outside its range, {low:,} to {high:,} {item.law['unit']}."
            )
    columns = ["law", "of", "size of each", "size is", *_LAW[:-1], "life, yr", "year", "source"]
    table = brief("Cost laws", Table.of("", columns, rows).frame)
    table.note = " ".join(
        ["Capital = count × markup × (c + a × size^b), brought forward from the year by the plant cost index.", *beyond]
    )
    return table
