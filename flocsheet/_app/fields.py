"""The widgets that the forms share. Each keeps its value in a dict that outlives the page."""

from collections.abc import Callable
from typing import Any

from nicegui import ui

from flocsheet._core import Uom, convert

Changed = Callable[[], Any]
_PLAIN = "dense outlined stack-label hide-bottom-space"


def listen(listeners: list[Callable[[], None]], show: Callable[[], Any]) -> None:
    """Call `show` now, and with the listeners for as long as this page is open."""
    client = ui.context.client

    def call() -> None:
        client.safe_invoke(show)

    listeners.append(call)
    client.on_delete(lambda: listeners.remove(call))
    show()


def box(kind: str) -> ui.element:
    return ui.element("div").classes(kind)


def button(label: str, action: Callable[..., Any], main: bool = False, icon: str | None = None) -> ui.button:
    return ui.button(label, on_click=action, icon=icon).props(f"no-caps dense {'unelevated' if main else 'outline'}")


def kept(field: Any, holder: dict[str, Any], key: str, changed: Changed | None = None, read: Any = None) -> Any:
    """`read` gives what is kept of a value."""

    def keep() -> None:
        holder[key] = read(field.value) if read and field.value is not None else field.value
        if changed:
            changed()

    return field.props(_PLAIN).on_value_change(keep)


def amount(label: str, holder: dict[str, Any], key: str, uom: Uom, system: str, changed: Changed | None = None) -> Any:
    """It is kept in `uom`, and shown in the system's unit."""
    value, shown = holder.get(key), uom.to(system)
    field = ui.number(label, value=None if value is None else float(f"{uom.convert(value, system):.5g}"))
    field.props["suffix"] = shown.typeset
    return kept(field, holder, key, changed, lambda x: x if shown == uom else convert(x, shown.symbol, uom.symbol))


def choice(
    label: str, holder: dict[str, Any], key: str, options: Any, changed: Changed | None = None, **more: Any
) -> Any:
    value = holder.get(key)
    value = (
        [each for each in value if each in options] if isinstance(value, list) else value if value in options else None
    )
    holder[key] = value  # what is no longer there to choose must not be run unseen
    field = ui.select(options, label=label, value=value, **more).props("options-dense")
    return kept(field.props("use-chips" * bool(more.get("multiple"))), holder, key, changed)
