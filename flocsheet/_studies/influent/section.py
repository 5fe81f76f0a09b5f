"""An influent's lab values as the text of a plant file."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from flocsheet._core import MAX_BYTES, InputError, find_name, from_python, listed, parse_document, read_text, read_value
from flocsheet._engine import PlantModel, open_plant
from flocsheet._studies.editing import Edit, facts
from flowsheets._editor import Editor, replaced_by_lab_values
from flowsheets._extending import layers, merged
from flowsheets._plant_file import read_plant_file


def section_text(settings: Mapping[str, str], remarks: Mapping[str, str], assumed: Mapping[str, str]) -> str:
    """The entry for `units`, with what was assumed as comments that can be switched on."""
    lines = [("    type: influent", "add `to:`, with the name of the first unit")]
    lines += [(f"    {key}: {value}", remarks.get(key, "")) for key, value in settings.items()]
    lines += [(f"    # {key}: {value}", remarks[key]) for key, value in assumed.items()]
    width = max(len(line) for line, _ in lines) + 2
    body = [f"{line:{width}}# {' '.join(remark.split())}" if remark else line for line, remark in lines]
    return "\n".join(["units:", "  influent:", *body, ""])


def receiving(path: Path, text: str | None = None) -> tuple[PlantModel, str]:
    """The plant that is to take lab values, and the name of its influent, which need not have a flow yet."""
    document, folder = open_plant(path) if text is None else (parse_document(text, str(path)), path.absolute().parent)
    units = read_plant_file(document, folder).units
    names = [name for name, entry in units.items() if entry.type == "influent"]
    name = names[0] if len(names) == 1 else find_name("influent", names)
    if name is None:
        raise InputError(
            f"needs one influent, or one named influent, to take the lab values; it has {listed(names) or 'none'}.",
            document.source,
        )
    paced = any(entry.options.get("hrt_sets") == "flow" for entry in units.values())
    if not paced and not find_name("flow", units[name].given):
        flowing = merged([document, from_python({"units": {name: {"flow": "1 m3/d"}}}, document.source)])
        document = replace(document, value={**document.mapping(), **flowing.mapping()})  # merging drops the name
    return PlantModel(document, folder), name


def with_influent(path: Path, settings: Mapping[str, str], text: str | None = None) -> str:
    """The plant file, or this `text` of it, with lab values in place of what its influent held. Comments are kept."""
    model, name = receiving(path, text)
    matrix, bases = model.flowsheet.units[name].matrix, layers(model.document, model.folder)[:-1]
    own = f"units.{name}.".casefold()
    paths = [key for key, _ in merged(bases).flattened()] if bases else []
    inherited = [key[len(own) :] for key in paths if key.casefold().startswith(own)]
    text = Editor(text or read_text(path, MAX_BYTES), str(path)).set_influent(name, matrix, settings, inherited).text
    changes = {f"{name}.{key}": value for key, value in settings.items()}
    edit = Edit(text, path, changes)
    replaced = {f"{name}.{key}" for key in replaced_by_lab_values(matrix)}
    meant = {key: value for key, value in facts(model, model.specification).items() if key not in replaced}
    known, given = edit.model.quantities, edit.model.specification.given()
    for key, value in changes.items():
        if key not in known:  # an option
            meant[f"units.{key}".casefold()] = value
    return edit.checked(meant | {key: read_value(key, known[key], x) for key, x in changes.items() if key in given})
