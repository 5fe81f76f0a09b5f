"""A study's options as a form, in which paths are picked from lists; and what was entered, as a call's arguments."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal, NamedTuple

from flocsheet._core import InputError, Uom
from flocsheet._engine import FIGURES, IN_EFFLUENT, PlantModel, named
from flocsheet._studies import Key, options_of
from flocsheet._studies.shapes import ENTRIES, GIVEN, INPUTS
from flocsheet._tables import TableOptions
from unit_models._unit import Role

# A cluster is another host, and a form's answer is not written to a file as it comes.
_NOT_ASKED = ("scheduler", "overwrite")
AMOUNTS = ("value", "low", "high")  # cells that hold a number in the default unit of their row's path
# By what an option takes on the command line: the cells of a row, and how they are put together.
_ROWS = {
    "PATH=VALUE": ("path value", "{value}"),
    "PATH=LOW:HIGH": ("path low high", "{low}:{high}"),
    "PATH[=LOW:HIGH]": ("path low high", "{low}:{high}"),
    "PATH=LOW:HIGH:COUNT": ("path low high steps", "{low}:{high}:{steps}"),
    "PATH<=VALUE": ("path sense value", "{path} {sense} {value}"),
    "PATH=SD": ("path deviation", "{deviation}"),
    "PATH=ENTRIES": ("path value how time", "{value} {how} {time}"),
    "PATH=FORMULA": ("path factor other", "{factor} * {other}"),
    "NAME:PATH=VALUE": ("scenario path value", "{scenario}:{path}={value}"),
    "HEADING=NAME [UNIT]": ("heading holds", "{holds}"),
    "HEADING=VALUE": ("heading equals", "{heading}={equals}"),
}
# Where an option's own name would not do as its label. `study.name` is for one study.
_LABELS = {
    "changes": "Values to change",
    "free": "Inputs to find",
    "ties": "Inputs that follow others",
    "vary": "Inputs to vary",
    "adjust": "Inputs that each scenario adjusts",
    "plant_limits": "Keep to the plant's limits",
    "against": "Trade off against",
    "of": "Results",
    "to": "Inputs (all, if none is picked)",
    "record": "Results to keep",
    "data": "a table of measurements",
    "parameters": "Parameters to fit",
    "measured": "Inputs that were measured, not set",
    "errors": "Errors of measurement",
    "series": "The rows are a series in time",
    "influent": "an influent series",
    "start": "a saved state",
    "pattern": "Daily and weekly pattern of the influent",
    "schedules": "Steps and ramps",
    "initial": "Contents at the start",
    "where": "Rows to read",
    "maximise": "Or maximise",
    "every": "Time between rows",
    "bridge": "Longest gap to bridge",
    "evaluate": "Days to evaluate",
    "solve.changes": "Targets",
    "optimise.limits": "Further limits",
}
_FIRST = ("plant.annual_cost", "plant.energy", *(f"plant.{name}" for name in FIGURES))


class Question(NamedTuple):
    """One option of a form."""

    name: str
    label: str
    key: Key
    kind: Literal["rows", "paths", "path", "flag", "whole", "choice", "file", "text"]
    of_inputs: bool  # its paths are inputs, and not any result
    cells: tuple[str, ...] = ()
    choices: tuple[str, ...] = ()

    @property
    def takes(self) -> str:
        return self.key.flag.partition(" ")[2]


class Listed(NamedTuple):
    """A path to pick."""

    doc: str
    uom: Uom
    is_input: bool
    span: tuple[float, float]  # in its default unit


def questions(study: str) -> dict[str, Question]:
    keys = options_of(study).declared()
    return {name: _question(study, name, key) for name, key in keys.items() if key.flag and name not in _NOT_ASKED}


def reworded(study: str, text: str) -> str:
    """A message in which each flag of the study's command goes by its label in the form."""
    labels = {flag: x.label for x in questions(study).values() for flag in x.key.flag.split()[0].split("/")}

    def field(found: re.Match[str]) -> str:
        return f"“{labels[found[1]]}”" if found[1] in labels else found[0]

    return re.sub(r"(?<![^ (])(--[a-z-]+)(?: on the command line)?", field, text)


def _question(study: str, name: str, key: Key) -> Question:
    label = _LABELS.get(f"{study}.{name}") or _LABELS.get(name) or name.replace("_", " ").capitalize()
    shape, takes = key.shape, key.flag.partition(" ")[2]
    of_inputs = shape in (ENTRIES, GIVEN, INPUTS) or name in ("ties", "scenarios")
    if takes in _ROWS:
        return Question(name, label, key, "rows", of_inputs, tuple(_ROWS[takes][0].split()))
    if takes == "PATH":
        return Question(name, label, key, "paths" if shape.empty else "path", of_inputs)
    if choices := shape.schema.get("examples") or ("|" in takes and takes.split("|")):
        return Question(name, label, key, "choice", False, choices=tuple(choices))
    kinds: dict[type, Any] = {bool: "flag", int: "whole", Path: "file"}
    return Question(name, label, key, kinds.get(shape.typed, "text"), False)


def paths_to_pick(model: PlantModel) -> dict[str, Listed]:
    """What is limited and the plant's main figures come first; of the inputs, those that the file states."""
    known, specification = model.quantities, model.specification
    stated = specification.stated
    first = [*(x.measure.text for x in model.limits), *_FIRST, *(f"effluent.{name}" for name in IN_EFFLUENT)]
    stated |= {path for path, quantity in known.items() if not stated.isdisjoint(quantity.members)}
    first += sorted(filter(stated.__contains__, known), key=lambda path: (known[path].of_water, path.count(".")))
    found = {}
    for path in dict.fromkeys([*first, *known]):
        if quantity := known.get(path):
            low, high = map(quantity.to_shown, quantity.span)
            found[path] = Listed(quantity.doc, quantity.uom, specification.is_settable(path), (low, high))
    return found


def suggested(study: str, model: PlantModel) -> dict[str, Any]:
    """What a form starts with. A plant file that has the study's section needs nothing."""
    if has_section(study, model):
        return {}
    limited = list(dict.fromkeys(x.measure.text for x in model.limits if x.measure.text in model.quantities))
    flows = [f"{name}.flow" for name in named(model.flowsheet, Role.EFFLUENT)]
    starts: dict[str, dict[str, Any]] = {
        "optimise": {
            "minimise": next(filter(model.quantities.__contains__, _FIRST), None),
            "plant_limits": bool(model.limits) or None,
        },
        "sensitivity": {"of": limited[:3]},
        "simulate": {
            "days": "3",
            "pattern": bool(named(model.flowsheet, Role.INFLUENT)) or None,
            "record": limited and list(dict.fromkeys([*flows, *limited])),
        },
    }
    return starts.get(study, {})


def lacking(study: str, model: PlantModel, given: Mapping[str, Any]) -> str:
    """The label of the first option that the study needs, and that neither the form nor the plant file gives."""
    needed = {"solve": (("changes",),), "simulate": (("days", "influent"),)}.get(study, options_of(study).WHOLE)
    labels = (questions(study)[names[0]].label for names in needed if not given.keys() & names)
    return "" if has_section(study, model) else next(labels, "")


def has_section(study: str, model: PlantModel) -> bool:
    return any(name in model.sections for name in options_of(study).SECTIONS)


def new_row(question: Question, path: str, listed: Listed, value: float | None) -> dict[str, Any]:
    """The cells for a path that has just been picked, whose `value` is that in the plant as it stands."""
    row: dict[str, Any] = {"path": path, "sense": "<=", "steps": 7, "deviation": "5 %", "how": "at", "time": "1 d"}
    row |= {"factor": 1, "scenario": "winter"}
    if value is not None:
        row["value"] = float(f"{value:.4g}")
    if value and value > 0 and "[" not in question.takes:
        reach = 5.0 if listed.uom.symbol == "degC" else value / 2
        ends = max(listed.span[0], value - reach), min(listed.span[1], value + reach)
        row["low"], row["high"] = (float(f"{end:.3g}") for end in ends)
    return {cell: row.get(cell) for cell in question.cells}


def arguments(study: str, entered: Mapping[str, Any], paths: Mapping[str, Listed]) -> dict[str, Any]:
    """What was left empty is left out."""
    found = {}
    is_sampled = bool(entered.get("samples")) and entered.get("method") != "grid"
    for name, question in questions(study).items():
        value = entered.get(name)
        if question.kind == "rows" and value:
            value = _joined(question, [row | {"steps": None} if is_sampled else row for row in value], paths)
        if value is not None and value not in ("", [], {}):
            found[name] = f"{value:.12g}" if question.kind == "whole" else value
    return found


def not_entered(clicked: TableOptions, given: Mapping[str, Any]) -> TableOptions:
    """The answers to a table's doubts, but for those that the form has given since: it is how a click is undone."""
    columns = {key: said for key, said in clicked.columns.items() if key not in given.get("columns", ())}
    kept: dict[str, Any] = {key: x for key, x in vars(clicked).items() if key not in given}
    kept["columns"] = columns
    return TableOptions(**kept)


def _joined(question: Question, rows: list[dict[str, Any]], paths: Mapping[str, Listed]) -> Any:
    optional = ("steps", *(("low", "high") if "[" in question.takes else ()))
    found: dict[str, str] = {}
    for number, row in enumerate(rows):
        subject = row.get("path") or row.get("heading") or question.name
        if lacking := [cell for cell in question.cells if row.get(cell) in (None, "") and cell not in optional]:
            raise InputError(f"{subject}: fill in {lacking[0]}, or remove the row.")
        unit = f" {paths[subject].uom.symbol}".removesuffix(" -") if subject in paths else ""
        cells = {cell: _text(value, unit * (cell in AMOUNTS)) for cell, value in row.items()}
        text = _ROWS[question.takes][1].format(**cells)
        text = text.removesuffix(":") if "steps" in row or text == ":" else text
        if question.key.shape.typed is list:
            found[str(number)] = text
        elif subject in found and "time" not in row:
            raise InputError(f"{subject} has two rows. Remove one.")
        else:
            found[subject] = f"{found[subject]}; {text}" if subject in found else text
    return list(found.values()) if question.key.shape.typed is list else found


def _text(value: Any, unit: str) -> str:
    return "" if value is None else value if isinstance(value, str) else f"{value:.12g}{unit}"
