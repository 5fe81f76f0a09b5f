"""A user's file as text, whatever encoding it was saved in."""

import codecs
import io
import re
from itertools import islice
from pathlib import Path

from flocsheet._core.errors import InputError, shorten
from flocsheet._core.fence import check_fence

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SIGNS = "[°µμ²³·×±–—‘’“”€§º\u00a0]"
_WIDE = "[\u3000-\u303f\uff01-\uff5e℃㎡㎎㎏№°μ×±−]"
# What text in each code page looks like, in the order of preference.
_CODE_PAGES = {
    "cp1252": rf"(?<![^\0-\x7f])(?:{_SIGNS}|[À-ÖØ-öø-ÿŒœŠš]){{1,2}}(?![^\0-\x7f])",
    "cp932": rf"[ぁ-ヿ一-鿿]|{_WIDE}",
    "cp1251": rf"(?<![a-zA-ZА-я])(?:[А-Я]?[а-яё]+|[А-Я]+)(?![a-zA-ZА-я])|{_SIGNS}",
    "cp949": rf"[가-힣]|{_WIDE}",
    "gbk": rf"[一-鿿]|{_WIDE}",
}


def read_bytes(path: Path, most: int) -> bytes:
    """The file's content, refused when it is longer than `most` bytes."""
    check_fence(path)
    try:
        with path.open("rb") as file:
            data = file.read(most + 1)
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}). Check the file's name.", str(path)) from None
    if len(data) > most:
        raise InputError(f"is larger than the limit of {most / 2**20:g} MiB.", str(path))
    return data


def read_text(path: Path, most: int) -> str:
    """The file's text, with Unix line ends."""
    return decode(read_bytes(path, most), str(path))


def decode(data: bytes, source: str, encoding: str = "") -> str:
    """The text, with Unix line ends. Without an `encoding`, it is worked out from the bytes."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), "")
    try:
        text = data.decode(marked or encoding) if marked or encoding else _unmarked(data)
    except LookupError:
        raise InputError(f"unknown encoding {shorten(encoding)}. Try utf-8, cp1252 or shift_jis.") from None
    except ValueError:
        raise InputError(
            f"is not text in {marked or encoding or 'a known encoding'}. Save it as UTF-8.", source
        ) from None
    # Files joined end to end keep their marks, and old DOS programs end a file with Ctrl-Z.
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "").rstrip("\x1a")


def _unmarked(data: bytes) -> str:
    start = data[:400]
    if 4 * start.count(0) > len(start):
        return data.decode("utf-16-be" if start[::2].count(0) > start[1::2].count(0) else "utf-16-le")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        pass
    if re.search(rb"[\x01-\x08\x0e-\x19]", data[:4000]):
        raise ValueError("not text")
    # Only the lines that differ between code pages can tell them apart.
    sample = b"\n".join(islice((line[:2000] for line in io.BytesIO(data) if not line.isascii()), 200))
    scores = {page: _plausibility(sample.decode(page, "replace"), page) for page in _CODE_PAGES}
    best = max(scores, key=scores.__getitem__)
    # UTF-8 with a few bytes pasted in from a Windows file.
    mixed = sample.decode("utf-8", "ignore")
    if 3 * _plausibility(mixed, "utf-8") >= 2 * sum(byte > 127 for byte in sample) > 0:
        escaped = data.decode("utf-8", "surrogateescape")
        return re.sub("[\udc80-\udcff]", lambda byte: bytes([ord(byte[0]) & 255]).decode("cp1252", "replace"), escaped)
    return data.decode(best, "replace")


def _plausibility(text: str, page: str) -> float:
    """How many of the bytes beyond ASCII read as what people write in that code page, less those that do not.

    A general detector needs running text; these files hold a few unit signs and names among their numbers.
    """
    likely = "".join(re.findall(_CODE_PAGES.get(page) or "|".join(_CODE_PAGES.values()), text))
    size = {part: sum(byte > 127 for byte in part.encode(page, "replace")) for part in (likely, text)}
    return 2 * size[likely] - size[text] - 4 * text.count("\ufffd")
