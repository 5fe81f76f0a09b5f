"""A document as the plain dicts, lists, text and numbers that JSON holds. It is always in default units."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from flocsheet._core import Message
from flocsheet._output.document import Document


def json_of(document: Document) -> dict[str, Any]:
    answer, data = document.answer, document.data()
    usual = {key: getattr(answer, key) for key in ("status", "values", "units", "warnings") if key not in data}
    caveats: dict[str, Any] = {"caveats": document.caveats()} if document.caveats() else {}
    return json_object(**usual, **data, **caveats)


def json_object(status: str, values: Any = None, units: Any = None, warnings: Sequence[str] = (), **more: Any) -> Any:
    """The keys that every command's JSON has, and its own."""
    kinds = [getattr(warning, "kind", "other") for warning in warnings]
    usual = {"status": status, "values": values or {}, "units": units or {}, "warnings": list(map(str, warnings))}
    return _strict({**usual, "warning_kinds": kinds, **more})


def _strict(data: Any) -> Any:
    """JSON has no NaN or infinity; they become null."""
    if isinstance(data, Mapping):
        return {key: _strict(item) for key, item in data.items()}
    if isinstance(data, list | tuple):
        return [_strict(item) for item in data]
    if isinstance(data, float):
        return float(data) if math.isfinite(data) else None
    return str(data) if isinstance(data, Message) else data
