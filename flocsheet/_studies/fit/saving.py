"""Writing a calibrated plant as a file of its own."""

import os
from collections.abc import Mapping
from pathlib import Path

import yaml

from flocsheet._core import MAX_BYTES, InputError, parse_document, read_text, write_text
from flocsheet._engine import PlantModel
from flocsheet._studies.editing import Edit, facts
from flowsheets._editor import Editor
from flowsheets._library import PLANTS


def check_target(model: PlantModel, target: Path, data: str = "") -> None:
    """Refuse a bad name before the fit, and not after it."""
    if target.suffix.lower() not in (".yaml", ".yml"):
        raise InputError("a plant file's name must end in .yaml.", str(target))
    for source in (data, *model.flowsheet.file.layers):
        if os.path.isfile(source) and target.exists() and target.samefile(source):
            raise InputError("is a file that the fit reads. Save the calibrated plant under a new name.", str(target))
    if target.exists() and not (target.is_file() and read_text(target, MAX_BYTES).startswith(_HEADER)):
        raise InputError(
            "exists, and is not from an earlier fit, so it was left as it is. Give another name.", str(target)
        )


_HEADER = "# Calibrated by flocsheet fit"


def save_calibrated(model: PlantModel, values: Mapping[str, float], target: Path, data: str) -> None:
    check_target(model, target, data)
    text = _own_text(model)
    text = text.partition("\n")[2] if text.startswith(_HEADER) else text
    folder, there = model.folder, target.absolute().parent
    text = Editor(text).set(model.specification, values).text
    text, derived = with_derived(model, text, values)
    if folder.resolve() != there.resolve():
        text = Editor(text).move(folder, there).text
    changes = {**values, **derived}
    typed = {path: f"{x:.6g} {model.quantities[path].shown}".removesuffix(" -") for path, x in changes.items()}
    edit = Edit(f"{_HEADER}: {', '.join(values)}\n{text}", target, typed)
    write_text(target, edit.checked(facts(model, model.specification.changed(changes))))


def with_derived(model: PlantModel, text: str, fitted: Mapping[str, float]) -> tuple[str, dict[str, float]]:
    """The fit kept the parameters that loading derives. Where the fitted values would derive others, state them."""
    if not model.flowsheet.file.basis.is_design:
        return text, {}
    again = PlantModel(parse_document(text, model.document.source), model.folder)
    paths = [path for path in {**model.flowsheet.derived, **again.flowsheet.derived} if path not in fitted]
    used = {path: model.equations.default(path) for path in paths}
    moved = {path: value for path, value in used.items() if value != again.flowsheet.derived.get(path)}
    return Editor(text).set(again.specification, moved).text if moved else text, moved


def _own_text(model: PlantModel) -> str:
    """The plant's file with its comments, if it still says what was loaded; otherwise the content alone."""
    document, folder = model.document, model.folder
    files = [folder / Path(document.source).name, PLANTS.path(document.source.rpartition(" ")[2])]
    for file in filter(os.path.isfile, files):
        try:
            if parse_document(text := read_text(file, MAX_BYTES), document.source).plain() == document.plain():
                return text
        except InputError:
            continue
    return yaml.safe_dump(document.plain(), sort_keys=False, allow_unicode=True)
