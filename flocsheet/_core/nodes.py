"""YAML as a tree of text that remembers its lines.

Scalars stay text until a reader asks for a number or a flag, so YAML's own guesses (`NO` as false,
`1e3` as a string) never apply, and tags are never acted on.
"""

from __future__ import annotations

import math
import os
import re
import string
import unicodedata
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import yaml

from flocsheet._core.encodings import read_text
from flocsheet._core.errors import InputError, listed, match_name, shorten
from flocsheet._core.phrases import Message

MAX_BYTES = 2 * 2**20
MAX_DEPTH = 30
MAX_VALUES = 200_000  # counted with every alias expanded

_NAME = re.compile(r"[^\W\d]\w{0,63}")
# Spaces that are not the plain one, and the full-width letters and digits of an East Asian keyboard.
_LOOKALIKES = {0xA0: " ", 0x2009: " ", 0x202F: " ", 0x3000: "  ", 0x200B: ""} | {
    ord(sign) + 0xFEE0: sign for sign in string.ascii_letters + string.digits + "._/"
}
_FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


@dataclass(frozen=True)
class Node:
    """One value of a document: text, a list or a mapping. An empty value is the empty text."""

    value: str | list[Node] | dict[str, Node]
    source: str
    line: int = 0
    key: str = ""

    @property
    def where(self) -> str:
        return f"{self.source}, line {self.line}" if self.line else self.source

    def error(self, message: str) -> InputError:
        return InputError(message, self.where)

    @contextmanager
    def blamed(self, subject: str = "") -> Iterator[None]:
        """Give this node's file and line to any input error that has no place yet."""
        try:
            yield
        except InputError as error:
            if error.where:
                raise
            raise self.error(Message("{}{}", f"{subject}: " if subject else "", error)) from None

    def text(self) -> str:
        if not isinstance(self.value, str):
            raise self.error(f"{self.key} takes a single value, not a list or a group of keys.")
        if not self.value:
            raise self.error(f"{self.key} has no value. Give one after the colon, or remove the line.")
        return self.value

    def integer(self, low: int, high: float) -> int:
        text = self.text()
        if not re.fullmatch(r"[0-9]{1,200}(\.0*)?", text) or not low <= (number := int(text.partition(".")[0])) <= high:
            span = f" from {low} to {high}" if math.isfinite(high) else f", {low} or more"
            raise self.error(f"{self.key} must be a whole number{span}, not {shorten(text)}.")
        return number

    def flag(self) -> bool:
        if self.text().lower() not in _FLAGS:
            raise self.error(f"{self.key} must be true or false, not {shorten(self.text())}.")
        return _FLAGS[self.text().lower()]

    def one_of(self, known: Collection[str], what: str) -> str:
        with self.blamed():
            return match_name(self.text(), known, what)

    def items(self) -> list[Node]:
        """The entries of a list; a single value counts as a list of one."""
        if isinstance(self.value, list):
            return self.value
        return [self] if self.value else []

    def mapping(self) -> dict[str, Node]:
        if self.value == "":
            return {}
        if not isinstance(self.value, dict):
            raise self.error(f"{self.key or 'the file'} must hold `key: value` entries, with a space after each colon.")
        return self.value

    def named(self, what: str) -> dict[str, Node]:
        """A mapping whose keys are names that the user chose, fit for use in paths and formulas."""
        for name, node in self.mapping().items():
            if not _NAME.fullmatch(name) or name.startswith("_"):
                raise node.error(
                    f"{shorten(name)} cannot name a {what}. Start with a letter, and use up to 64 letters, "
                    "digits and underscores."
                )
        return self.mapping()

    def fields(self, known: Collection[str], required: Collection[str] = ()) -> dict[str, Node]:
        """A mapping with fixed keys, in any letter case, under their proper spelling."""
        found: dict[str, Node] = {}
        for key, node in self.mapping().items():
            with node.blamed():
                name = match_name(key, known, "key")
            if name in found:
                raise _repeated(node, found[name])
            found[name] = node
        if missing := [name for name in required if name not in found]:
            raise self.error(f"{self.key or 'the file'} needs {listed(missing)}.")
        return found

    def flattened(self, prefix: str = "") -> Iterator[tuple[str, Node]]:
        """Every value below this mapping, under its dotted path."""
        for key, node in self.mapping().items():
            if isinstance(node.value, dict):
                yield from node.flattened(f"{prefix}{key}.")
            else:
                yield prefix + key, node

    def plain(self) -> Any:
        """The same tree as dicts, lists and text."""
        if isinstance(self.value, dict):
            return {key: node.plain() for key, node in self.value.items()}
        return self.value if isinstance(self.value, str) else [node.plain() for node in self.value]

    def require_format(self, newest: int, what: str) -> None:
        """Refuse a file without a format version, or from a later release, before judging its keys."""
        node = next((node for key, node in self.mapping().items() if key.casefold() == "format"), None)
        if node is None:
            raise self.error(f"this is not a {what}: it has no format line. Start it with `format: {newest}`.")
        if node.integer(1, 10**6) > newest:
            raise node.error(f"format {node.text()} is newer than this release reads. Upgrade flocsheet.")


def _repeated(node: Node, first: Node) -> InputError:
    return node.error(f"{node.key} is given twice (first on line {first.line}). Remove one.")


def read_document(path: Path, source: str = "") -> Node:
    """Read a YAML file; `source` is what messages call it."""
    return parse_document(read_text(path, MAX_BYTES), source or str(path))


def tidy(text: str) -> str:
    """Undo what a web page or a word processor does to pasted text. Every line stays where it is."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).translate(_LOOKALIKES)
        text = re.sub(r"(?m)^([ \t]*[\w.]+ ?)： ?", r"\1: ", text)
        text = re.sub(r'(?m)(?<=: )[“„]([^“”"\\\n]*)[”“](?= *(?:$|[#,}]))', r'"\1"', text)
    text = re.sub(r"(?m)^```\w*[ \t]*$", "", text)
    if not re.search(r"(?m)^ +[^\s#]", text):  # where tabs and spaces are mixed, the depth of a line is in doubt
        text = re.sub(r"(?m)^\t+", lambda tabs: "  " * len(tabs[0]), text)
    return re.sub(r"(?m)^[ \t]+(?=#|$)", lambda gap: gap[0].replace("\t", " "), text)


def parse_document(text: str, source: str) -> Node:
    text = tidy(text)
    events = yaml.parse(text, Loader=getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    try:
        return _Composer(events, source).document()
    except yaml.MarkedYAMLError as error:
        line = min(error.problem_mark.line, text.rstrip().count("\n"))
        hint = "Check the indentation, the brackets and the space after each colon."
        if "\t" in text.split("\n")[line]:
            hint = "Indent with spaces, not tabs."
        if error.context_mark and error.context_mark.line < line:
            hint += f" The entry starts on line {error.context_mark.line + 1}."
        raise InputError(f"not valid YAML ({error.problem}). {hint}", f"{source}, line {line + 1}") from None
    except yaml.YAMLError:
        raise InputError("holds characters that are not text. Save it as plain UTF-8 text.", source) from None


class _Composer:
    """Builds nodes from the parser's events, within the limits on depth and size."""

    def __init__(self, events: Iterator[Any], source: str) -> None:
        self._events = events
        self._source = source
        self._anchors: dict[str, tuple[Node, int, int]] = {}
        self._count = 0
        self._deepest = 0

    def document(self) -> Node:
        nodes = [self._node(event, "", 0, 0) for event in self._events if isinstance(event, yaml.NodeEvent)]
        nodes = [node for node in nodes if node.value]
        if not nodes:
            raise InputError("the file is empty.", self._source)
        if len(nodes) > 1:
            raise nodes[1].error("a second document starts here. Remove the `---` line above it.")
        return nodes[0]

    def _node(self, event: Any, key: str, line: int, depth: int) -> Node:
        place = Node("", self._source, line or event.start_mark.line + 1, key)
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise place.error(f"*{event.anchor} refers to no earlier &{event.anchor}.")
            node, size, height = self._anchors[event.anchor]
            self._grow(place, size, depth + height)
            return replace(place, value=node.value)
        if event.tag not in (None, "!", "tag:yaml.org,2002:str"):
            raise place.error(f"YAML tags such as {shorten(event.tag)} are not read. Remove the tag.")
        count, deepest, self._deepest = self._count, self._deepest, 0
        self._grow(place, 1, depth)
        if isinstance(event, yaml.ScalarEvent):
            node = replace(place, value=event.value.strip())
        elif isinstance(event, yaml.SequenceStartEvent):
            node = replace(place, value=[self._node(item, key, 0, depth + 1) for item in self._children()])
        else:
            node = replace(place, value=self._mapping(depth + 1))
        if event.anchor:
            self._anchors[event.anchor] = (node, self._count - count, self._deepest - depth)
        self._deepest = max(self._deepest, deepest)
        return node

    def _grow(self, place: Node, size: int, depth: int) -> None:
        self._count += size
        self._deepest = max(self._deepest, depth)
        if depth > MAX_DEPTH:
            raise place.error(f"entries are nested more than {MAX_DEPTH} deep.")
        if self._count > MAX_VALUES:
            raise place.error(f"the file holds more than {MAX_VALUES:,} values, counting its aliases.")

    def _children(self) -> Iterator[Any]:
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            yield event

    def _mapping(self, depth: int) -> dict[str, Node]:
        merged: dict[str, Node] = {}
        own: dict[str, Node] = {}
        for event in self._children():
            key = self._node(event, "a key", 0, depth)
            node = self._node(next(self._events), key.text(), key.line, depth)
            if node.value == "" and node.key[0].isdigit() and own:
                raise node.error(
                    f"a comma ends an entry inside braces, so {shorten(node.key)} stands alone. Write numbers there "
                    "with a decimal point, and without a thousands separator."
                )
            if node.key == "<<":
                for item in node.items():
                    merged = item.mapping() | merged
            elif node.key in own:
                raise _repeated(node, own[node.key])
            else:
                own[node.key] = node
        return merged | own


def from_python(data: Any, source: str, key: str = "", depth: int = 0) -> Node:
    """The document that nested dicts and lists describe."""
    if depth > MAX_DEPTH:
        raise InputError(f"entries are nested more than {MAX_DEPTH} deep.", source)
    if isinstance(data, Mapping):
        entries = {str(name): from_python(item, source, str(name), depth + 1) for name, item in data.items()}
        return Node(entries, source, key=key)
    if isinstance(data, Sequence) and not isinstance(data, str):
        return Node([from_python(item, source, key, depth + 1) for item in data], source, key=key)
    text = os.fspath(data) if isinstance(data, os.PathLike) else "" if data is None else str(data)
    return Node(text.strip(), source, key=key)
