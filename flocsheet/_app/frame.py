"""What every page has. Each .css and .js file in `static` is loaded; there is no Tailwind, only Quasar's classes."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from nicegui import ui

import flocsheet._output

STATIC = Path(__file__).parent / "static"
_REPORT_STYLE = Path(flocsheet._output.__file__).parent / "templates" / "style.css"  # noqa: SLF001


def frame(title: str) -> ui.element:
    """Dress the page, and give its header, to be filled. A report's HTML is styled within the class `flocsheet`."""
    ui.page_title(f"{title} · flocsheet")
    ui.colors(primary="#1f6aa5", positive="#22753f", negative="#b3261e", warning="#c98a00")
    ui.add_head_html(f"<style>{_REPORT_STYLE.read_text('utf-8')}</style>")
    for file in sorted(STATIC.glob("*.css")):
        ui.add_head_html(f'<link rel="stylesheet" href="/static/{file.name}">')
    for file in sorted(STATIC.glob("*.js")):
        ui.add_head_html(f'<script defer src="/static/{file.name}"></script>')
    with island(), ui.element("header").classes("top") as header:
        ui.label("flocsheet").classes("brand")
    return header


def island() -> ui.element:
    """An unseen holder of one element, which is redrawn apart from the rest of the page.

    The browser otherwise goes over every widget at each change, which takes longer than solving the plant.
    """
    holder = ui.element("q-card-section").style("display: contents")
    holder.add_slot("$stable", "<i></i>")  # Vue's sign that a component need not follow its parent
    return holder


def named(element: Any, label: str) -> Any:
    """Give an element its name for screen readers. Users' text must never go through `.props("...")`."""
    element.props["aria-label"] = label
    return element


def tool(label: str, icon: str, action: Callable[..., Any] | None = None, worded: bool = True) -> ui.button:
    """A quiet button, as in the header."""
    button = ui.button(label if worded else "", icon=icon, on_click=action, color=None)
    button.props["title"] = label
    return named(button.props("flat dense no-caps").classes("tool"), label)
