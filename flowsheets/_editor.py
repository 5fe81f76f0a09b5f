"""Changing the text of a plant file, and leaving its comments and its order as they are."""

import io
import os
from collections.abc import Collection, Iterator, Mapping
from copy import deepcopy
from numbers import Real
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, YAMLError
from ruamel.yaml.comments import Comment, CommentedMap, CommentedSeq, Format
from ruamel.yaml.resolver import VersionedResolver
from ruamel.yaml.scalarstring import SingleQuotedScalarString

from flocsheet._core import InputError, find_name, tidy
from flowsheets._extending import kinetics_name
from flowsheets._specification import Specification
from property_packages._compounds import WITHDRAWS
from property_packages._fractionation import lab_measures
from property_packages._matrix import Matrix


class _AsText(VersionedResolver):
    """Leaves every scalar as text, as the reader does, so that `True`, `~` and `+7` keep their spelling."""

    def resolve(self, kind: Any, value: Any, implicit: Any) -> Any:
        return super().resolve(kind, value, implicit if value in (None, "", "<<") else (False, False))


class Editor:
    def __init__(self, text: str, source: str = "") -> None:
        self._yaml = YAML()
        self._yaml.Resolver = _AsText
        self._yaml.width, self._yaml.preserve_quotes = 4096, True
        self._yaml.indent(mapping=2, sequence=4, offset=2)
        try:
            self._document = self._yaml.load(tidy(text))
        except YAMLError:
            raise InputError("cannot be edited in place. Make the change in it by hand.", source) from None

    @property
    def text(self) -> str:
        output = io.StringIO()
        self._yaml.dump(self._document, output)
        return output.getvalue()

    def set(self, specification: Specification, changes: Mapping[str, Any]) -> "Editor":
        """Make these changes, which are given as to `Plant.solve`. `specification` is the file's own."""
        specification.changed(changes)
        for path, value in specification.expanded(changes):
            owner, _, key = path.partition(".")
            entry = self._entry(owner, section := specification.sections.get(owner))
            others = [each.partition(".")[2] for each in superseded(specification, path)]
            others += WITHDRAWS.get(key, []) if section == "compounds" else []
            groups = ["", "phases."] if section == "units" else [""]  # a phase's path leaves out `phases`
            given = [[at for group in groups for at in _places(entry, group + each)] for each in [key, *others]]
            places = [place for each in given for place in each]
            mapping, own = places.pop(0) if given[0] else (entry, key)
            mapping[own] = _with_unit(value, specification.quantities[path].shown)
            for mapping, own in places:
                del mapping[own]
        return self

    def set_influent(
        self, name: str, matrix: Matrix, settings: Mapping[str, str], inherited: Collection[str]
    ) -> "Editor":
        """Put lab values in place of what an influent held. `inherited` are its keys in the plant that is extended."""
        entry = self._entry(name, "units")
        old = {*replaced_by_lab_values(matrix), *settings}
        for key in [key for key in entry if find_name(str(key), old) and key not in settings]:
            del entry[key]
        if fractions := find_name("fractions", entry):
            for key in [key for key in entry[fractions] if find_name(f"fractions.{key}", settings)]:
                del entry[fractions][key]
        entry.update(settings)
        lab = [each for each in lab_measures(matrix) if each not in settings]
        entry.update({key: "remove" for key in inherited if find_name(key, lab)})
        entry.fa.set_block_style()
        return self

    def move(self, folder: Path, there: Path) -> "Editor":
        """Name each file that the plant has beside it as from another folder."""
        holders, seen = [self._document], set()
        while holders:
            if id(holder := holders.pop()) in seen:
                continue
            seen.add(id(holder))
            for key, value in list(
                holder.non_merged_items() if isinstance(holder, CommentedMap) else enumerate(holder)
            ):
                if isinstance(value, Mapping | list):
                    holders.append(value)
                elif isinstance(value, str) and Path(value).suffix and not os.path.isabs(value):  # noqa: SIM102
                    if os.path.isfile(folder / value):
                        name = os.path.relpath((folder / value).resolve(), there.resolve())
                        holder[key] = SingleQuotedScalarString(Path(name).as_posix())
        return self

    def without_aliases(self) -> "Editor":
        """Write out what the file shares by anchors, so that each value stands in one place."""
        self._document = _copy(self._document, whole=True)
        return self

    def _entry(self, owner: str, section: str | None) -> Any:
        """The mapping that holds an owner's settings, written out if the file had it in short or only inherits it."""
        document = self._document
        key = find_name(section or owner, document) or section or owner
        short = document.get(key)
        if section == "kinetics" and isinstance(short, str) and short:
            document[key] = CommentedMap({kinetics_name(short): short})
        elif not isinstance(short, Mapping):  # nothing yet, or compounds as a list of names
            document[key] = CommentedMap(dict.fromkeys([short] if isinstance(short, str) else short or ()))
        if section is None:
            return self._detach(document, key, whole=True)
        entries = self._detach(document, key, whole=False)
        name = next((each for each in entries if str(each).casefold() == owner.casefold()), owner)
        if not isinstance(old := entries.get(name), Mapping):
            entries[name] = CommentedMap({"matrix": old} if old else {})
        return self._detach(entries, name, whole=True)

    def _detach(self, holder: Any, key: Any, whole: bool) -> Any:
        """Give a key a mapping that it shares with no alias. Its neighbours that merge that one are written out too."""
        old = holder[key]
        for name, value in list(holder.items()):
            if name == key or (isinstance(value, CommentedMap) and any(each is old for each in value.merge)):
                holder[name] = _copy(value, whole)
        return holder[key]


def replaced_by_lab_values(matrix: Matrix) -> list[str]:
    """The keys of an influent that a new set of lab values does away with."""
    return [*lab_measures(matrix), *(each for each in matrix.flowing if each not in (matrix.oxygen, *matrix.compounds))]


def _copy(value: Any, whole: bool) -> Any:
    """With its comments and its style, and without its anchor or merge keys. If `whole`, so is all within it."""
    copy: Any
    if isinstance(value, CommentedMap):
        own = dict(value.non_merged_items())
        items = {key: item for key, item in value.items() if key not in own} | own
        copy = CommentedMap({key: _copy(item, whole) if whole else item for key, item in items.items()})
    elif isinstance(value, CommentedSeq):
        copy = CommentedSeq(_copy(item, whole) for item in value)
    else:
        return str(value) if getattr(getattr(value, "anchor", None), "value", None) else value
    for attribute in (Comment.attrib, Format.attrib):
        if hasattr(value, attribute):
            setattr(copy, attribute, deepcopy(getattr(value, attribute)))
    return copy


def superseded(specification: Specification, path: str) -> list[str]:
    """The other settings that this one replaces: DO where kla is now given, or a tank's where its train's is."""
    own = set(specification.actuators(path))
    candidates = [*specification.choices, *(each for each, its in specification.quantities.items() if its.members)]
    return [each for each in candidates if each != path and own.issuperset(specification.actuators(each))]


def _with_unit(value: Any, unit: str) -> str:
    try:
        number = float(value)
    except ValueError:
        return str(value)
    if unit == "-":
        return str(number)
    return f"{number:.12g} {unit}" if isinstance(value, Real) else f"{value} {unit}"


def _places(entry: Any, path: str) -> Iterator[tuple[Any, Any]]:
    """The (mapping, key) under which an entry gives a path, whether dotted or nested."""
    for key, value in entry.non_merged_items():
        name = str(key).casefold()
        if isinstance(value, Mapping):
            if path.casefold().startswith(f"{name}."):
                yield from _places(value, path[len(name) + 1 :])
        elif name == path.casefold():
            yield entry, key
