"""A plant's content as dicts to change, and the text that states it: where that `extends`, only what differs."""

from collections.abc import Mapping
from typing import Any

from flocsheet._core import Node, find_name, limited
from flowsheets._extending import MERGED, REMOVE, merged, written_out
from flowsheets._sketch import Sketch, entries
from flowsheets._splicing import rewritten

Content = dict[str, Any]


def content_of(document: Node) -> Content:
    """With the sections' names in lower case, and each that can be merged as named entries."""
    sections = {name.casefold(): node for name, node in entries(document).items()}
    content = {name: node.plain() for name, node in sections.items() if node.value != REMOVE}
    for name in content.keys() & MERGED:
        content[name] = written_out(sections[name]).plain() if content[name] else {}
        if name not in ("plant", "ties", "limits"):
            content[name] = {key: entry or {} for key, entry in content[name].items()}
    return content


def spelling(entry: Mapping[str, Any], key: str) -> str:
    return find_name(key, entry) or key


def restated(sketch: Sketch, new: Content, renamed: Mapping[str, str] = {}) -> str:
    old, own = content_of(sketch.document), sketch.own.plain()
    base = content_of(merged(sketch.chain[:-1])) if sketch.chain[1:] else {}
    for name in {**old, **new}:
        key, value = spelling(own, name), new.get(name)
        if (value or None) == (old.get(name) or None):
            continue
        if name == "limits":
            value = _limits(base.get(name, {}), own.get(key), value or {})
        elif name in MERGED and name in base:
            value = _difference(base[name], own.get(key), value or {})
        elif value is None and name in base:
            value = REMOVE
        if name in ("limits", "ties") and isinstance(value, dict):
            value = _grouped_as(own.get(key), value, renamed)
        if value or (name == "units" and not base):
            own[key] = value
        else:
            own.pop(key, None)
    return rewritten(sketch.text, own, renamed)


def _grouped_as(own: Any, paths: Content, renamed: Mapping[str, str]) -> Content:
    """Entries by their whole paths, put back into the groups that the file has, such as `effluent:`."""
    own = {renamed.get(key, key): value for key, value in own.items()} if isinstance(own, dict) else {}
    grouped: Content = {}
    for path, value in paths.items():
        head, _, rest = path.partition(".")
        if rest and isinstance(own.get(head), dict) and path not in (*own, value):
            grouped.setdefault(head, {})[rest] = value
        else:
            grouped[path] = value
    return {key: _grouped_as(own.get(key), x, renamed) if isinstance(x, dict) else x for key, x in grouped.items()}


def _difference(base: Content, own: Any, new: Content, keeps_order: bool = False) -> Content:
    """What a file must give to turn `base` into `new`. What it gives already, it goes on giving."""
    own = own if isinstance(own, dict) else {}
    given: Content = {}
    for key, value in new.items():
        name, old = spelling(own, key), base.get(spelling(base, key))
        if isinstance(value, dict) and isinstance(old, dict) and _type(value) == _type(old):
            if rest := _difference(old, own.get(name), value, key.casefold() == "phases"):
                given[name] = rest
        elif value != old or name in own:
            given[name] = value
    given |= {spelling(own, key): REMOVE for key in base if not find_name(key, new)}
    return given if keeps_order else {key: given[key] for key in own if key in given} | given


def _type(entry: Content) -> str:
    return str(entry.get(spelling(entry, "type"), "")).casefold()


def comparison(key: str, text: str) -> str:
    """Of an entry of the limits, which is a ceiling by its path, or a comparison under its own text."""
    return text if key == text else f"{key} <= {text}"


def _limits(base: Content, own: Any, new: Content) -> Any:
    """`remove` takes every inherited limit on a path, so one that stays on the other side is given again."""
    gone = {limited(key): REMOVE for key in base if key not in new}
    kept = {key: text for key, text in new.items() if base.get(key) != text or limited(key) in gone}
    if isinstance(own, list) and not gone:
        return [comparison(key, text) for key, text in kept.items()]
    given = dict(gone)
    for key, text in sorted(kept.items(), key=lambda entry: entry[0] == entry[1]):
        subject, whole = limited(key), comparison(key, text)
        if subject not in given and whole.startswith(subject):
            given[subject] = text.removeprefix(subject).strip() if key == text else text
        else:
            given[whole] = whole
    return dict(sorted(given.items(), key=lambda entry: limited(entry[0]))) if gone else given
