"""A process template: a layout that scales itself to a load, with what may be chosen in it and the rules to keep."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cache, reduce
from pathlib import Path
from typing import Any

from flocsheet._core import InputError, Node, from_python, parse_formula, read_document, split_quantity
from flowsheets._library import PROCESS_PARTS, PROCESSES

FORMAT = 1
DUTIES = ("nitrifying", "nitrogen", "phosphorus")  # what a permit may ask for, beside BOD and solids
# Each with the duty that it is for. Any plant may need alkali, as a warm one nitrifies whether it is asked to or not.
DOSES = {"carbon": "nitrogen", "metal": "phosphorus", "alkali": ""}
PLANT_SECTIONS = ("units", "streams", "ties", "plant")
_SECTIONS = ("start", *PLANT_SECTIONS, "vary", "adjust", "rules")
_KEYS = ("format", "name", "description", "references", "remark", "only_for", "cautious", "slow", *_SECTIONS)


@dataclass(frozen=True)
class ProcessTemplate:
    file: Path
    name: str
    description: str
    references: list[str]
    remark: str  # what its cost leaves out
    only_for: set[str]  # unless it is asked for, it is tried only where the permit has all these duties
    cautious: bool
    slow: bool  # with phosphorus, it is tried only if it is asked for
    document: Node

    @property
    def key(self) -> str:
        return self.file.stem

    @property
    def settles(self) -> bool:
        """Whether its effluent has solids for a filter to take out."""
        units = self.document.fields(_KEYS)["units"].plain()
        return not any(unit and unit.get("type") == "membrane_tank" for unit in units.values())

    def laid_out(self, figures: Mapping[str, float], plant: Node, primary: bool, filtered: bool) -> dict[str, Node]:
        """Its sections, with the shared parts, and with each formula worked out from the brief's figures.

        `plant` is the brief's own part of that section.
        """
        own, parts = self.document.fields(_KEYS), _parts()
        named = [name for name in ("aerobic", "clarifier", *DOSES) if name in own["units"].mapping()]
        unused = [name for name in named if DOSES.get(name) and not figures[DOSES[name]]]
        names = [
            "base",
            *(name for name in named if name not in unused),
            *["primary"] * primary,
            *["filter"] * filtered,
        ]
        layers = [*(parts[name].mapping() for name in names), own]
        sections = {
            key: reduce(overlay, [each[key] for each in layers if key in each], Node("", "")) for key in _SECTIONS
        }
        values = {**figures, "primary": float(primary), "filter": float(filtered)}
        for name, node in sections.pop("start").named("figure").items():
            with node.blamed(name):
                values[name] = parse_formula(node.text(), values).number(values)
        sections = {key: filled(node, values) for key, node in sections.items()}
        sections["plant"] = overlay(_in_currency(sections["plant"], plant), plant)
        found = {key: node.plain() or {} for key, node in sections.items()}
        _connect(found, [*own["units"].mapping()], unused)
        return {key: _placed(from_python(found[key], self.document.source, key), own.get(key)) for key in found}


def read_process(name: str, folder: Path) -> ProcessTemplate:
    """A built-in template by its name, or a user's file."""
    document, path = PROCESSES.open(name, folder)
    document.require_format(FORMAT, "process template")
    own = document.fields(_KEYS, required=["units", "streams"])
    for section in _SECTIONS:
        own.get(section, Node("", "")).mapping()
    own["units"].fields(own["units"].mapping(), required=["influent"])["influent"].fields(["to"], ["to"])["to"].text()
    was = own["streams"].fields(own["streams"].mapping(), required=["WAS"])["WAS"]
    if "SRT" not in was.mapping():
        raise was.error("WAS needs an SRT, which the safety factor divides.")
    for entry in (*own["units"].mapping().values(), *own["streams"].mapping().values()):
        entry.mapping()
    for rule in own.get("rules", Node("", "")).mapping().values():
        for node in rule.fields(["limit", "source"], required=["limit", "source"]).values():
            node.text()
    texts = {key: own[key].text() if key in own else "" for key in ("name", "description", "remark")}
    lists = {key: own[key].items() if key in own else [] for key in ("references", "only_for")}
    return ProcessTemplate(
        path,
        texts["name"] or path.stem,
        texts["description"],
        [each.text() for each in lists["references"]],
        texts["remark"],
        {each.one_of(DUTIES, "duty") for each in lists["only_for"]},
        own["cautious"].flag() if "cautious" in own else True,
        "slow" in own and own["slow"].flag(),
        document,
    )


@cache
def _parts() -> dict[str, Node]:
    return read_document(PROCESS_PARTS, "the parts that templates share").mapping()


def overlay(old: Node, new: Node) -> Node:
    """Both, key by key. Where both have a value, the new one holds."""
    if not (isinstance(old.value, dict) and isinstance(new.value, dict)):
        return new if new.value else old
    added = {key: overlay(old.value[key], node) if key in old.value else node for key, node in new.value.items()}
    return replace(new, value=old.value | added)


def filled(node: Node, values: Mapping[str, float], figures: int = 5) -> Node:
    """With a number in place of each `$(formula)`."""
    if isinstance(node.value, dict):
        return replace(node, value={key: filled(each, values, figures) for key, each in node.value.items()})
    if isinstance(node.value, list):
        return replace(node, value=[filled(each, values, figures) for each in node.value])
    text = node.value
    while (start := text.find("$(")) >= 0:
        ends = (each.end() for each in re.finditer(r"\)", text) if each.end() > start)
        with node.blamed():
            if not (end := next((at for at in ends if text.count("(", start, at) == text.count(")", start, at)), 0)):
                raise InputError("a $( is not closed. Inside braces or brackets, put a formula with a comma in quotes.")
            number = parse_formula(text[start + 1 : end], values).number(values)
        text = f"{text[:start]}{float(f'{number:.{figures}g}'):.12g}{text[end:]}"
    return replace(node, value=text)


def _in_currency(node: Node, plant: Node) -> Node:
    """A template's prices are in dollars, and a plant's in its own currency."""
    if isinstance(node.value, dict):
        return replace(node, value={key: _in_currency(each, plant) for key, each in node.value.items()})
    if "dollar" not in plant.mapping() or "USD" not in node.value:
        return node
    with node.blamed():
        (number, unit), (rate, currency) = split_quantity(node.text()), split_quantity(plant.mapping()["dollar"].text())
    return replace(node, value=f"{number * rate:.6g} {unit.replace('USD', currency)}")


def _connect(sections: dict[str, Any], order: list[str], unused: Collection[str]) -> None:
    """Put the primary tank and the filter in the way of the water, and send the liquors to the head of the tanks."""
    units, streams = sections["units"], sections["streams"]
    head = units["influent"]["to"]
    if "primary_sludge" in streams and "primary" in units:
        units["influent"]["to"] = "primary"
        units["primary"].setdefault("to", head)
    if "backwash" in streams and "filter" in units:
        for name, entry in (*units.items(), *streams.items()):
            if entry and name != "filter" and entry.get("to") == "effluent":
                entry["to"] = "filter"
        streams["backwash"].setdefault("to", head)
    for name in ("thickener", "dewatering"):
        units[name].setdefault("to", head)
    names = dict.fromkeys(["influent", "primary", *order, "filter", "effluent", "thickener", "digester", *units])
    sections["units"] = {name: units[name] for name in names if name in units and name not in unused}


def _placed(node: Node, written: Node | None) -> Node:
    """With the template's own lines, for errors."""
    if written is None:
        return node
    if isinstance(node.value, dict) and isinstance(own := written.value, dict):
        node = replace(node, value={key: _placed(each, own.get(key)) for key, each in node.value.items()})
    return replace(node, line=written.line)
