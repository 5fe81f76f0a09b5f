"""The check that every edit of a plant file passes before it is written: the new text loads as the plant meant."""

import math
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from flocsheet._core import InputError, Message, Node, listed, parse_document
from flocsheet._engine import PlantModel
from flowsheets._specification import Specification

Facts = dict[str, Any]


def facts(model: PlantModel, specification: Specification) -> Facts:
    """All that a plant's file states, by path: inputs and targets as numbers, and every other entry as text."""
    file = model.flowsheet.file
    values = {f"{name}.{key}": x.value for name, its in file.compounds.items() for key, x in its.parameters.items()}
    values |= {**specification.inputs, **specification.targets}
    found: Facts = {path: values[path] for path in specification.given() if path in values}
    found |= {f"whether {path} is free": True for path in specification.freed}
    found |= {f"compounds.{name}": True for name in file.compounds}
    for name, entry in file.kinetics.items():
        found[f"kinetics.{name}"] = (entry.matrix.name, entry.parameter_set)
    numbers = {path.casefold() for path in specification.quantities}
    for section, node in file.sections.items():
        holds_numbers = section in ("units", "streams", "controllers", "plant")
        for path, text in _leaves(node, section) if section not in ("kinetics", "compounds") else ():
            if not (holds_numbers and numbers & {path.casefold(), path.partition(".")[2].casefold()}):
                is_file = Path(text).suffix and os.path.isfile(model.folder / text)
                found[path.casefold()] = os.path.realpath(model.folder / text) if is_file else text
    return found


def _leaves(node: Node, path: str) -> Iterator[tuple[str, str]]:
    if not isinstance(node.value, str):
        for key, child in node.value.items() if isinstance(node.value, dict) else enumerate(node.value, 1):
            yield from _leaves(child, f"{path}.{key}")
    elif node.value:
        yield path, node.value


class Edit:
    """The text that is to be written to `target`, loaded. `changes` are for the user to make, should it be wrong."""

    def __init__(self, text: str, target: Path, changes: Mapping[str, Any]) -> None:
        self._text, self._target, self._changes = text, target, changes
        try:
            self.model = PlantModel(parse_document(text, str(target)), target.absolute().parent)
        except InputError as error:
            raise self._refusal(Message("the edited plant would not load: {} The changes were", error)) from None

    def checked(self, meant: Facts) -> str:
        """The text, if it states just what is meant."""
        found = facts(self.model, self.model.specification)
        if wrong := [path for path in meant | found if not _is_same(meant.get(path), found.get(path))]:
            raise self._refusal(f"the edit would leave {listed(wrong, 6)} other than meant. Make these changes by hand")
        return self._text

    def _refusal(self, reason: str) -> InputError:
        changes = ", ".join(f"{path}: {value}" for path, value in self._changes.items())
        return InputError(Message("nothing was written, because {}: {}.", reason, changes), str(self._target))


def _is_same(one: Any, other: Any) -> bool:
    if isinstance(one, float) and isinstance(other, float):
        return math.isclose(one, other, rel_tol=1e-10)  # numbers are written to 12 figures
    return bool(one == other)
