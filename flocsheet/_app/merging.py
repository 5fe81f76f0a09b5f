"""Two changes that were made to one text at the same time, as one."""

from difflib import SequenceMatcher


def merged(base: str, ours: str, theirs: str) -> str:
    """Both changes of `base`, line by line. Where they meet, ours is kept."""
    if theirs == base:
        return ours
    lines = base.splitlines(keepends=True)
    own = _changes(lines, ours)
    apart = [
        (start, end, new)
        for start, end, new in _changes(lines, theirs)
        if not any((start < last and first < end) or (start, end) == (first, last) for first, last, _ in own)
    ]
    for start, end, new in sorted(own + apart, reverse=True):
        lines[start:end] = new
    return "".join(lines)


def _changes(lines: list[str], text: str) -> list[tuple[int, int, list[str]]]:
    new = text.splitlines(keepends=True)
    steps = SequenceMatcher(None, lines, new).get_opcodes()
    return [(start, end, new[first:last]) for kind, start, end, first, last in steps if kind != "equal"]
