"""A design brief: the sewage, the seasons and the permit."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from flocsheet._core import (
    WATER_FLOW,
    Amount,
    InputError,
    Limit,
    Message,
    Node,
    Notice,
    RoundAmount,
    Uom,
    find_name,
    from_python,
    listed,
    paths_in,
    read_document,
    read_quantity,
    shorten,
    split_quantity,
    suggest,
)
from flocsheet._engine import PlantModel
from flocsheet._studies.design.options import DesignOptions
from flocsheet._studies.influent.run import read_lab_sheet
from flocsheet._tables import TableOptions
from flowsheets._cost_settings import cost_data, cost_keys
from flowsheets._library import PROCESSES
from flowsheets._process import DUTIES, ProcessTemplate, read_process
from property_packages._sewage import ALL_MEASURES

FORMAT = 1
MOST_SEASONS = 12
AIMS = {
    "annual_cost": "plant.annual_cost",
    "energy": "plant.net_electricity",
    "volume": "plant.volume",
    "carbon": "plant.carbon_footprint",
}
# The default, the unit, and the least and the most that is taken.
NUMBERS = {
    "peak_factor": (2.0, "-", 1, 8),
    "SVI": (120.0, "mL/g", 30, 400),
    "clarifier_TSS": (10.0, "mg/L", 3, 50),
    "elevation": (0.0, "m", -430, 5000),
    "safety_factor": (1.5, "-", 1, 4),
}
# TSS over COD. Sewage has about a half, and one that is heavy with silt can have more than one.
_GRITTY = 1.0
_DEFAULT_UNITS = {"flow": "m3/d"} | {name: each.unit for name, each in ALL_MEASURES.items()}
_NEEDED = ("influent", "temperatures", "limits")
_KEYS = ("format", "name", *_NEEDED, *NUMBERS, "prices", "processes", "primary", "minimise", "minimize")
# What can be limited in the effluent, and what that asks of a plant.
_ASKS = {"BOD5": (), "COD": (), "TSS": (), "TP": ("phosphorus",), "PO4": ("phosphorus",)}
_ASKS |= {"NH4": ("nitrifying",), "TKN": ("nitrifying",)} | dict.fromkeys(("TN", "NOx"), ("nitrifying", "nitrogen"))
_ALIASES = {"S_NH": "NH4", "S_NH4": "NH4", "NH3": "NH4", "BOD": "BOD5"}
_ALIASES |= dict.fromkeys(("NO3", "S_NO", "S_NO3"), "NOx")  # these kinetics have no nitrite


@dataclass(frozen=True)
class Brief:
    name: str
    folder: Path
    files: list[Path]  # that it was read from
    influent: dict[str, Any]  # as in a plant file
    temperatures: list[float]
    permit: list[Limit]
    figures: dict[str, float]  # what templates scale themselves by
    plant: Node  # that section of every plant file: the elevation and the prices
    processes: list[ProcessTemplate]
    chosen: bool  # whether it names its processes
    primary: list[bool]  # what to try
    aim: str
    warnings: list[Notice]

    @property
    def duties(self) -> set[str]:
        return {duty for duty in DUTIES if self.figures[duty]}

    @property
    def follows_phosphorus(self) -> bool:
        """All options have the same kinetics, or they could not be compared."""
        return "phosphorus" in self.duties or self.chosen and any("phosphorus" in x.only_for for x in self.processes)


def measured_by(limit: Limit) -> set[str]:
    return {path.removeprefix("effluent.") for path in paths_in(limit.measure.tree)}


def brief_of(options: DesignOptions) -> Brief:
    return read_brief(options.brief, options.processes, options.changes, options.table_options())


def read_brief(
    source: Any, processes: Node | None = None, changes: Mapping[str, Any] = {}, table: TableOptions | None = None
) -> Brief:
    """From a file, or from its content as dicts. The other arguments take the place of what it says."""
    if isinstance(source, Mapping):
        document, folder, files = from_python({"format": FORMAT, **source}, "the brief"), Path.cwd(), []
    elif isinstance(source, str | os.PathLike):
        document, folder, files = read_document(Path(source)), Path(source).absolute().parent, [Path(source)]
    else:
        raise InputError(f"a brief is a file's name or a dict, not {type(source).__name__}.")
    document.require_format(FORMAT, "brief")
    if find_name("units", document.mapping()) or find_name("extends", document.mapping()):
        raise document.error("this is a plant file, and design takes a brief. Write one with: flocsheet new --brief")
    given = document.fields(_KEYS, required=_NEEDED)
    if not 0 < len(seasons := given["temperatures"].items()) <= MOST_SEASONS:
        raise given["temperatures"].error(f"give 1 to {MOST_SEASONS} temperatures, like [11 degC, 22 degC].")
    temperatures = [_number(node, "degC", 4, 35) for node in seasons]
    figures = {key: _number(given[key], *each[1:]) if key in given else each[0] for key, each in NUMBERS.items()}

    influent, warnings = _changed(given["influent"], changes)
    if name := find_name("file", influent.mapping()):
        files.append(folder / influent.mapping()[name].text())
        influent, notes = _from_sheet(influent, files[-1], table)
        warnings += notes
    elif table and table != TableOptions():
        raise influent.error("the influent names no lab sheet, so the options for reading one have no use.")
    for key in ("temperature", "type", "to"):
        if name := find_name(key, influent.mapping()):
            advice = "Give it under temperatures" if key == "temperature" else "Remove it"
            raise influent.mapping()[name].error(f"a brief's influent has no {key}. {advice}.")
    prices = _plant_section(given.get("prices", Node("", document.source)), figures["elevation"])
    model = _sewer(document, influent, given["limits"], prices, folder)
    figures |= _asked(model, given["limits"], influent) | {"temperature": min(temperatures)}
    sewage = model.solve(model.specification).read(
        f"influent.{x}" for x in ("flow", "COD", "TSS", "TKN", "TP", "S_ALK")
    )
    figures |= {path.removeprefix("influent."): value for path, value in sewage.items()}
    figures["alkalinity"] = 50 * figures.pop("S_ALK")
    # So many that each is within its cost law's 2,500 m2, at an overflow of 1 m/h at peak flow.
    figures["clarifiers"] = math.ceil(figures["peak_factor"] * figures["flow"] / 24 / 2500)
    if not (figures["flow"] >= 1 and figures["COD"] >= 20):
        text = "there is too little to treat: a design needs a flow of {:.3g}, and a COD of 20 mg/L."
        raise influent.error(Message(text, Amount(1, WATER_FLOW)))
    if (solids := figures["TSS"] / figures["COD"]) > _GRITTY:
        text = f"the influent's TSS is {solids:.3g} times its COD, where sewage has about half as much TSS as COD."
        warnings.append(
            Notice("implausible", f"{text} The excess is taken as grit. Check both values and their units.")
        )

    is_settled = model.flowsheet.units["influent"].config.sewage == "settled"
    primary = [given["primary"].flag()] if "primary" in given else [False] if is_settled else [False, True]
    if is_settled and True in primary:
        raise given["primary"].error("the sewage is settled already. Give the raw sewage, or remove this line.")
    if "minimise" in given and "minimize" in given:
        raise given["minimize"].error("minimise and minimize are the same. Remove one.")
    aim = given.get("minimise") or given.get("minimize") or Node("annual_cost", "")
    named = processes or given.get("processes")
    return Brief(
        given["name"].text()
        if "name" in given
        else files[0].stem
        if isinstance(source, str | os.PathLike)
        else "Brief",
        folder,
        files,
        influent.plain(),
        temperatures,
        model.limits,
        figures,
        prices,
        _processes(named, Path() if processes else folder),
        named is not None,
        primary,
        replace(aim, value=aim.text().replace(" ", "_")).one_of(AIMS, "aim"),
        warnings,
    )


def _number(node: Node, unit: str, low: float, high: float) -> float:
    with node.blamed(node.key):
        if not low <= (value := read_quantity(node.text(), unit)) <= high:
            ends = RoundAmount(low, Uom(unit)), RoundAmount(high, Uom(unit))
            raise InputError(Message("{} is outside what a design takes, {.value:g} to {:g}.", node.text(), *ends))
    return value


def _plant_section(prices: Node, elevation: float) -> Node:
    """A price stands by its bare name, beside such keys as `currency` and `interest`."""
    terms, listed_prices = [key for key in cost_keys() if key not in ("prices", "equipment")], cost_data()["prices"]
    given = prices.fields([*listed_prices, *terms])
    section = {key: node for key, node in given.items() if key in terms}
    if own := {key: node for key, node in given.items() if key in listed_prices}:
        section["prices"] = replace(prices, value=own)
    return replace(prices, value={"elevation": Node(f"{elevation:g} m", prices.source), **section}, key="plant")


def _changed(influent: Node, changes: Mapping[str, Any]) -> tuple[Node, list[Notice]]:
    """As a mapping, with a call's values in place of its own. A bare number is in the default unit."""
    notes = []
    values = {"file": influent} if isinstance(influent.value, str) else dict(influent.mapping())
    for path, value in changes.items():
        owner, _, key = str(path).partition(".")
        if owner.casefold() != "influent" or not key:
            raise InputError(
                f"a design can change only the influent, like influent.flow, and not {shorten(str(path))}."
            )
        text = str(value)
        if unit := _DEFAULT_UNITS.get(find_name(key, _DEFAULT_UNITS) or ""):
            with Node(text, "").blamed(str(path)):
                number, written = split_quantity(text)
            text = text if written else f"{number:.12g} {unit}"
            if number and not written and isinstance(value, str):
                notes.append(Notice("missing_unit", f"{path}={value} has no unit; it was read as {text}."))
        values[find_name(key, values) or key] = Node(text, influent.source, key=key)
    return replace(influent, value=values), notes


def _from_sheet(node: Node, file: Path, table: TableOptions | None) -> tuple[Node, list[Notice]]:
    """Beside the `file` stand the options for reading it, and values that add to its means or replace them."""
    known = ("file", "sewage", *vars(TableOptions()))
    keys = {name: each for key, each in node.mapping().items() if (name := find_name(key, known))}
    own = {key: each for key, each in node.mapping().items() if not find_name(key, known)}
    changes = {f"influent.{key}": each.text() for key, each in own.items() if isinstance(each.value, str)}
    options, sewage = TableOptions.from_fields(keys) | table, keys["sewage"].text() if "sewage" in keys else "raw"
    try:
        sheet = read_lab_sheet(file, changes, sewage=sewage, basis="design", options=options)
    except InputError as error:
        raise node.error(Message("{}", error)) from None
    settings = {key: text for key, text in sheet.settings.items() if key != "temperature" and not find_name(key, own)}
    values = {key: replace(node, value=text, key=key) for key, text in settings.items()}
    return replace(node, value=values | own), [each for each in sheet.warnings if each.kind == "table"]


def _sewer(document: Node, influent: Node, limits: Node, prices: Node, folder: Path) -> PlantModel:
    """A plant that treats nothing. It reads the sewage, the permit and the prices as every option will."""

    def with_more(node: Node, **more: Any) -> Node:
        return replace(node, value=node.mapping() | from_python(more, document.source).mapping())

    if isinstance(limits.value, dict):
        ceilings: dict[str, Node] = {}
        for key, node in limits.flattened():
            name = key[len("effluent.") :] if key.casefold().startswith("effluent.") else key
            name = find_name(name, _ASKS) or _ALIASES.get(find_name(name, _ALIASES) or "", "")
            if not name and "+" not in key:
                known = [f"effluent.{each}" for each in _ASKS]
                raise node.error(f"a brief cannot limit {shorten(key)}. {suggest(key, known)}")
            if ceilings.setdefault(path := f"effluent.{name}" if name else key, node) is not node:
                raise node.error(f"{path} is limited twice. Remove one.")
        limits = replace(limits, value=ceilings)
    units = replace(influent, value={"influent": with_more(influent, type="influent", to="effluent")}, key="units")
    sections = {"units": with_more(units, effluent={"type": "outfall"}), "limits": limits}
    sections |= {"plant": prices}
    return PlantModel(with_more(replace(document, value=sections), format=1, basis="design", kinetics="asm2d"), folder)


def _is_sum(tree: Any) -> bool:
    """Of what can be limited. The ceiling on any other formula says nothing of the ammonium that is allowed."""
    if isinstance(tree, tuple):
        return tree[0] == "+" and all(map(_is_sum, tree[1:]))
    return isinstance(tree, str) and tree.removeprefix("effluent.") in _ASKS


def _asked(model: PlantModel, section: Node, influent: Node) -> dict[str, float]:
    """The permit's duties, each 1 or 0; and the most ammonium, nitrate and phosphate that it can allow."""
    if not model.limits:
        raise section.error("limits is empty. Give the permit, like {effluent.NH4: 1 mg/L, effluent.TN: 10 mg/L}.")
    for limit in model.limits:
        if limit.sign > 0 or limit.value <= 0 or not _is_sum(limit.measure.tree):
            text = "{} is no limit of a permit. Give ceilings above zero on the effluent's {}, or on a sum of them."
            raise InputError(Message(text, limit, listed(_ASKS)), limit.where)
    duties = {duty for limit in model.limits for name in measured_by(limit) for duty in _ASKS[name]}
    needs = {"": ("COD", "BOD5"), "nitrifying": ("TKN", "TN", "NH4"), "phosphorus": ("TP", "PO4")}
    for duty, names in needs.items():
        if duty in {"", *duties} and not any(find_name(name, influent.mapping()) for name in names):
            raise influent.error(f"the influent needs its {' or '.join(names)}, which the design turns on.")

    def least(*names: str) -> float:
        return min((each.value for each in model.limits if measured_by(each) & {*names}), default=1000.0)

    figures = {"ammonium": least("NH4", "TKN", "TN"), "nitrate": least("NOx", "TN"), "phosphate": least("PO4", "TP")}
    return figures | {duty: float(duty in duties) for duty in DUTIES}


def _processes(named: Node | None, folder: Path) -> list[ProcessTemplate]:
    if named is None:
        return [read_process(name, folder) for name in PROCESSES.names()]
    found: dict[str, ProcessTemplate] = {}
    for node in named.items():
        with node.blamed():
            process = read_process(node.text(), folder)
        if found.setdefault(process.key.casefold(), process) is not process:
            raise node.error(f"two processes are called {process.key}. Remove one, or rename its file.")
    if not found:
        raise named.error(f"processes is empty. Remove the line, or choose from {listed(PROCESSES.names(), 20)}.")
    return list(found.values())
