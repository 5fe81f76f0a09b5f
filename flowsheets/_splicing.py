"""A YAML text brought to a new content, in which only what differs is written: every other character stays."""

import json
import re
from collections.abc import Iterator, Mapping
from itertools import accumulate, chain
from typing import Any

import yaml

from flocsheet._core import InputError, parse_document, tidy
from flowsheets._editor import Editor

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_PLAIN = re.compile(r"(-?[\w.]|[$(<])([\w ./%()*+<>=^$-]*[\w.%)*])?")
_COMMENT = re.compile(r"#[^\r\n]*")
_WIDTH = 100  # of an entry on one line

Splice = tuple[int, int, str]  # the characters from, to, and what takes their place


def rewritten(text: str, content: Mapping[str, Any], renamed: Mapping[str, str] = {}) -> str:
    """`content` is dicts, lists and text. A key that is `renamed` keeps its place and its comments."""
    text = tidy(text)
    if "*" in text and any(isinstance(event, yaml.AliasEvent) for event in yaml.parse(text, Loader=_LOADER)):
        text = Editor(text).without_aliases().text
    splicer = _Splicer(text if text.endswith("\n") else f"{text}\n", renamed)
    text = splicer.text
    splices = list(splicer.changes(yaml.compose(text, Loader=_LOADER), content, 0))
    for start, end, new in sorted(splices, key=lambda splice: splice[:2])[::-1]:
        text = text[:start] + new.replace("\n", "\r\n" if "\r\n" in text else "\n") + text[end:]
    try:
        if _bare(parse_document(text, "").plain()) == _bare(content):
            return text
    except InputError:
        pass
    raise InputError("the file is laid out so that this change cannot be made for you. Make it in the file's text.")


def _bare(value: Any, under: str = "") -> Any:
    """An empty mapping, an empty list and no value read alike. Only of phases does the order count."""
    if isinstance(value, Mapping):
        entries = {key: _bare(item, key) for key, item in value.items()}
        return (list(entries.items()) if under.casefold() == "phases" else entries) or ""
    return [_bare(item) for item in value] or "" if isinstance(value, list) else value


def _plain(node: Any) -> Any:
    if isinstance(node, yaml.MappingNode):
        return {key.value.strip(): _plain(item) for key, item in node.value}
    return [_plain(item) for item in node.value] if isinstance(node, yaml.SequenceNode) else node.value.strip()


def _inline(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_inline(key)}: {_inline(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(_inline, value))}]"
    return value if _PLAIN.fullmatch(value) else json.dumps(value, ensure_ascii=False)


def _lines(key: str, value: Any, indent: int, depth: int) -> str:
    """A section has a line for each entry, and so has an entry that is long."""
    head = f"{' ' * indent}{_inline(key)}:"
    if not value:
        return f"{head}\n"
    if isinstance(value, Mapping) and (depth == 0 or len(_inline(value)) > _WIDTH):
        return f"{head}\n" + "".join(_lines(name, item, indent + 2, depth + 1) for name, item in value.items())
    return f"{head} {_inline(value)}\n"


class _Splicer:
    def __init__(self, text: str, renamed: Mapping[str, str]) -> None:
        self.text, self._renamed = text, renamed
        lines = re.split("(?<=[\n\x85\u2028\u2029])", text)  # as YAML counts them
        self._starts = [0, *accumulate(map(len, lines))]

    def _at(self, mark: Any) -> int:
        return int(self._starts[mark.line] + mark.column)

    def _end(self, node: Any) -> int:
        """Of a value's own text. A block's mark lies beyond the comments that follow it."""
        while _is_block(node):
            node = node.value[-1][1] if isinstance(node, yaml.MappingNode) else node.value[-1]
        return self._at(node.end_mark)

    def _after(self, node: Any) -> int:
        """The start of the next line."""
        return self.text.index("\n", self._end(node) - 1) + 1

    def changes(self, node: Any, new: Any, depth: int) -> Iterator[Splice]:
        if _bare(old := _plain(node)) == _bare(new):
            return
        if _is_block(node) and isinstance(old, dict):
            yield from self._in_block(node, new or {}, depth)
        elif isinstance(old, dict) and isinstance(new, Mapping) and list(old) == list(new):
            for (_, item), value in zip(node.value, new.values(), strict=True):
                yield from self.changes(item, value, depth + 1)
        elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
            for item, value in zip(node.value, new, strict=True):
                yield from self.changes(item, value, depth + 1)
        elif _is_block(node):
            for item, value in zip(node.value, old, strict=True):
                if value not in new:
                    yield self._starts[item.start_mark.line], self._after(item), ""
            added = [f"{' ' * node.start_mark.column}- {_inline(value)}\n" for value in new if value not in old]
            yield self._after(node), self._after(node), "".join(added)
        else:
            start = self._starts[node.start_mark.line]
            indent = re.findall("^ *", self.text[start : self._end(node)])[0]
            yield start, start, "".join(f"{indent}{comment}\n" for comment in self._comments_in(node))
            yield self._at(node.start_mark), self._end(node), " " * (old == "") + _inline(new)

    def _comments_in(self, node: Any) -> list[str]:
        """Those between the brackets of a value that runs over several lines."""
        if not isinstance(node, yaml.CollectionNode):
            return []
        items = list(chain(*node.value)) if isinstance(node, yaml.MappingNode) else node.value
        at, found = self._at(node.start_mark), []
        for item in items:
            found += _COMMENT.findall(self.text, at, self._at(item.start_mark)) + self._comments_in(item)
            at = self._end(item)
        return found + _COMMENT.findall(self.text, at, self._end(node))

    def _in_block(self, node: Any, new: Mapping[str, Any], depth: int) -> Iterator[Splice]:
        indent, kept = node.value[0][0].start_mark.column, {}
        for key, item in node.value:
            old, start = key.value.strip(), self._starts[key.start_mark.line]
            name = old if old in new else self._renamed.get(old, old)
            if name not in new:
                yield start, self._after(item), ""
                continue
            kept[name] = item
            was, value = _plain(item), new[name]
            if (_is_block(item) and type(was) is not type(value)) or (depth == 0 and not was and value):
                rest = self.text[self._end(item) : self._after(item)].rstrip() * (not _is_block(item))  # its comment
                yield start, self._after(item), _lines(name, value, indent, depth).replace("\n", f"{rest}\n", 1)
                continue
            if name != old:
                yield self._at(key.start_mark), self._at(key.end_mark), _inline(name)
            yield from self.changes(item, value, depth + 1)
        at = self._starts[node.start_mark.line]
        within = re.compile(rf" {{{indent + 1},}}#.*\n")  # a comment that belongs to the entry above it
        for name, value in new.items():
            if name in kept:
                at = self._after(kept[name])
                while comment := within.match(self.text, at):
                    at = comment.end()
            else:
                yield at, at, "\n" * (depth == 0) + _lines(name, value, indent, depth)


def _is_block(node: Any) -> bool:
    return isinstance(node, yaml.CollectionNode) and not node.flow_style and bool(node.value)
