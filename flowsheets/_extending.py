"""A plant file that builds on another: `extends: bsm1`, and then only what differs."""

import re
from dataclasses import replace
from pathlib import Path

from flocsheet._core import Node, find_name, limited
from flowsheets._library import PLANTS
from property_packages._compounds import compound_entries
from property_packages._fractionation import lab_measures
from property_packages._library import MATRICES
from property_packages._matrix import Matrix

MAX_CHAIN = 10
REMOVE = "remove"
# Other sections are replaced whole.
MERGED = ("kinetics", "compounds", "units", "streams", "controllers", "plant", "ties", "limits")


def layers(document: Node, folder: Path) -> list[Node]:
    """The files that a plant file builds on, the oldest first, and then the file itself."""
    chain = [document]
    while key := find_name("extends", chain[0].mapping()):
        node = chain[0].mapping()[key]
        with node.blamed("extends"):
            base, path = PLANTS.open(node.text(), folder)
        if not find_name(node.text(), PLANTS.names()) and not path.parent.samefile(folder):
            raise node.error(
                "extends takes a built-in plant or a file in the same folder, so that the files which that "
                "one names are found too. Move it here."
            )
        if len(chain) == MAX_CHAIN:
            raise node.error(f"these files extend each other in a circle, or more than {MAX_CHAIN} deep.")
        chain.insert(0, base)
    return chain


def merged(chain: list[Node]) -> Node:
    sections = dict(chain[0].mapping())
    for layer in chain[1:]:
        for label in ("name", "description"):
            sections.pop(find_name(label, sections) or "", None)
        for key, node in layer.mapping().items():
            name = find_name(key, sections) or key
            if name in sections and find_name(key, MERGED) and node.value != REMOVE:
                sections[name] = _over(written_out(sections[name]), written_out(node))
            else:
                _put(sections, name, node)
    return replace(chain[-1], value=sections)


def with_ties(document: Node, ties: Node) -> Node:
    """A plant file with more ties. As in a file that extends it, `remove` takes one of its own away."""
    sections = dict(document.mapping())
    name = find_name("ties", sections) or "ties"
    own = dict(sections[name].flattened()) if name in sections and sections[name].value != REMOVE else {}
    for key, node in ties.flattened():
        key = find_name(key, own) or key
        if node.value == REMOVE and key in own:
            del own[key]
        elif node.value == REMOVE and not find_name("extends", sections):
            raise node.error(f"{key} cannot be untied: the plant's ties have no such entry.")
        else:
            own[key] = node
    return replace(document, value=sections | {name: replace(ties, value=own, key=name)})


def without_inherited_components(
    settings: list[tuple[str, Node]], matrix: Matrix, sources: list[str]
) -> list[tuple[str, Node]]:
    """An influent's lab values take the place of the components that an earlier file gave it, but for trace ones."""
    lab = [name for name in lab_measures(matrix) if name not in matrix.flowing]
    first = min((sources.index(node.source) for path, node in settings if find_name(path, lab)), default=0)
    made = [name for name in matrix.flowing if name not in (matrix.oxygen, *matrix.compounds)]
    return [(path, node) for path, node in settings if node.source not in sources[:first] or not find_name(path, made)]


def kinetics_name(matrix: str) -> str:
    """The name that `kinetics: <matrix>` gives its one entry."""
    name = Path(matrix).stem.replace("-", "_").replace(" ", "_")
    return find_name(name, MATRICES.names()) or name


def written_out(section: Node) -> Node:
    """A section as named entries, where it has a shorter form."""
    if section.key.casefold() == "compounds":
        return replace(section, value=compound_entries(section))
    if section.key.casefold() == "ties":
        return replace(section, value=dict(section.flattened()))
    if section.key.casefold() == "limits":  # each comparison under its own text, so that a floor replaces no ceiling
        given = section.flattened() if isinstance(section.value, dict) else (("", item) for item in section.items())
        limits = {}
        for key, node in given:
            if not key or (isinstance(node.value, str) and node.value.startswith(tuple("<>=≤≥"))):
                node = replace(node, value=(key := key + node.text()))
            limits[key] = node
        return replace(section, value=limits)
    if section.key.casefold() != "kinetics":
        return section
    entries = {kinetics_name(section.text()): section} if isinstance(section.value, str) else section.mapping()
    return replace(section, value={name: _with_matrix(entry) for name, entry in entries.items()})


def _with_matrix(entry: Node) -> Node:
    short = isinstance(entry.value, str) and entry.value not in ("", REMOVE)
    return replace(entry, value={"matrix": entry}) if short else entry


def _over(old: Node, new: Node) -> Node:
    if new.value == "":
        return old
    if not isinstance(old.value, dict) or not isinstance(new.value, dict):
        return new
    kinds = {_type(old), _type(new)} - {""}
    if len(kinds) > 1:
        return new  # another type of unit has other settings
    entries = dict(old.value)
    for key, node in new.value.items():
        name = find_name(key, entries) or key
        _put(entries, name, _over(entries[name], node) if name in entries else node)
    restated = [find_name(key, entries) for key, node in new.value.items() if node.value != REMOVE]
    if new.key.casefold() == "phases" and set(restated) == set(entries):  # their order matters, and is now the new one
        entries = {name: entries[name] for name in restated if name}
    return replace(new, value=entries)


def _type(entry: Node) -> str:
    node = entry.mapping().get(find_name("type", entry.mapping()) or "")
    return re.sub("[ -]", "_", node.value.casefold()) if node and isinstance(node.value, str) else ""


def _put(entries: dict[str, Node], name: str, node: Node) -> None:
    if node.value != REMOVE:
        entries[name] = node
        return
    # A limit goes by its path, however it was written; and a group, such as `effluent`, takes its dotted keys along.
    if not (keys := [key for key in entries if f"{limited(key)}.".casefold().startswith(f"{name}.".casefold())]):
        raise node.error(f"{name} cannot be removed: the plant that this file extends has none.")
    for key in keys:
        del entries[key]
