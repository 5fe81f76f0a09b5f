"""An answer as one HTML page, or as a fragment for a notebook. Jinja escapes all that it is given, but the drawing."""

import base64
import io
import math
import re
from collections.abc import Callable, Iterable, Iterator
from datetime import date
from functools import cache
from numbers import Integral
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from flocsheet._core import SI, Heading, Uom, write_text
from flocsheet._output.document import Document
from flocsheet._output.parts import Section, Table, flat, shown
from flocsheet._output.text import typeset, unit_text
from flocsheet._version import __version__

PAGES = (".html", ".htm")
_MOST_COLUMNS = 10  # across a printed page; a table of numbers with more is continued below
_LARGEST_SVG = 400_000  # bytes; a plot of very many points is smaller as a picture
_IN_NOTEBOOK = ("Performance", "Profiles")
_VERDICTS = {"met": "good", "EXCEEDED": "bad", "BREACHED": "bad"}
_COLOURS = {
    "effluent": "#1f6aa5",
    "sludge": "#8a5a2b",
    "oxidised": "#23867a",
    "nitrogen gas": "#23867a",
    "biodegraded": "#23867a",
    "air": "#b5502f",
    "biogas": "#a87900",
    "aeration": "#1f6aa5",
    "pumping": "#23867a",
    "mixing": "#7d4fa3",
}


class _Grid(NamedTuple):
    headings: list[tuple[str, str, str]]  # name, unit, class
    rows: list[list[tuple[str, str]]]  # text, class


def write_page(document: Document, path: Path, system: str) -> None:
    results, inputs = ([each.to(system) for each in part] for part in (document.results(), document.inputs()))
    more = {"references": document.references(), "version": __version__, "today": date.today().isoformat()}
    text = _render("page.html", document, system, results=results, inputs=inputs, **more)
    write_text(path, text.encode(errors="replace").decode())


def notebook(document: Document) -> str:
    """The verdict, the study's tables and the drawing; for a plain steady state, its main tables too."""
    results = [] if document.study() else [each.to(SI) for each in document.results() if each.title in _IN_NOTEBOOK]
    return _render("notebook.html", document, SI, results=results)


def fragment(
    sections: Iterable[Section], system: str, document: Document | None = None, warnings: Iterable[str] = ()
) -> str:
    """Sections for a page that has the report's style; before them, a document's verdict and caveats, and warnings."""
    head: dict[str, Any] = {"verdict": None, "warnings": [shown(x, system) for x in warnings], "caveats": []}
    if document:
        head |= {"verdict": shown(document.cautioned_verdict(), system), "caveats": document.caveats()}
    sections = [each.to(system) for each in sections if each]
    return _templates().get_template("fragment.html").render(sections=sections, system=system, **head)


def from_template(name: str, **parts: Any) -> str:
    return _templates().get_template(name).render(**parts)


def compared(table: Table, pinned: Table | None) -> list[_Grid]:
    """A table's cells. Under a number that differs stands the pinned table's, for the same row and column."""
    grids = _grids(table)
    before = {key: row[place][0] for key, row, place in _numbers(_grids(pinned))} if pinned else {}
    for key, row, place in _numbers(grids) if before else ():
        if before.get(key) and before[key] != row[place][0]:
            row[place] = Markup('{}<small class="pinned">was {}</small>').format(row[place][0], before[key]), "number"
    return grids


def _numbers(grids: list[_Grid]) -> Iterator[tuple[Any, list[tuple[str, str]], int]]:
    """Each number's row and place in it, under the words that tell it from the others."""
    for grid in grids:
        group = ""
        for row in grid.rows:
            group = row[0][0] or group
            words = tuple(text for text, kind in row[1:] if kind in ("", "unit"))
            for place, heading in enumerate(grid.headings[1:], 1):
                if heading[2] == "number":
                    yield (group, words, heading), row, place


def notebook_of_plant(name: str, drawing: str, units: Table) -> str:
    return _templates().get_template("plant.html").render(name=name, drawing=Markup(drawing), table=units)


def _render(template: str, document: Document, system: str, **more: Any) -> str:
    parts: dict[str, Any] = {"description": "", "basis": "", "state": "", **document.about()}
    parts |= {"verdict": document.cautioned_verdict(), "study": document.study()}
    more |= {key: shown(part, system) for key, part in parts.items()}
    more |= {"name": document.name(), "kind": document.KIND, "system": system}
    more["warnings"] = [shown(text, system) for text in document.warnings]
    more["caveats"] = document.caveats()
    return _templates().get_template(template).render(drawing=Markup(document.drawing(system)), **more)


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=PackageLoader("flocsheet._output"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {
        "grids": _grids,
        "picture": _picture,
        "percent": lambda share: f"{100 * share:.1f} %" if share >= 5e-4 else "< 0.1 %",
        "colour": lambda name: _COLOURS.get(name, "#6b7885"),
        "anchor": lambda title: re.sub(r"\W+", "-", title.lower()),
        "sentence": _sentence,
    }
    return templates


def _sentence(text: str) -> str:
    """With a capital, unless it opens with a name or a path."""
    opener = text.partition(" ")[0]
    return text.capitalize()[0] + text[1:] if opener in ("the", "this", "washout", "at", "in", "some", "as") else text


def _picture(make: Callable[[str], Any], system: str) -> str:
    """As an image of its own, so that nothing in it can act on the page."""
    import matplotlib

    figure, content, kind = make(system), io.BytesIO(), "svg+xml"
    with matplotlib.rc_context({"svg.hashsalt": "flocsheet"}):
        figure.savefig(content, format="svg", metadata={"Date": None, "Creator": None})
    if content.tell() > _LARGEST_SVG:
        content, kind = io.BytesIO(), "png"
        figure.savefig(content, format="png", dpi=170)
    source = f"data:image/{kind};base64,{base64.b64encode(content.getvalue()).decode()}"
    image = Markup('<img src="{}" alt="{}" width="{:.0f}">')
    return image.format(source, figure.get_suptitle() or "Plot", 96 * figure.get_figwidth())


def _grids(table: Table) -> list[_Grid]:
    frame = flat(table.frame if table.page is None else table.page)
    if frame.empty:
        return []
    columns = [_column(name, values, name in table.exact) for name, values in frame.items()]
    columns = [(head, cells) for head, cells in columns if any(text for text, _ in cells)]
    numeric = all(head[2] == "number" for head, _ in columns[1:])
    parts = math.ceil((len(columns) - 1) / (_MOST_COLUMNS - 2)) if numeric and len(columns) > _MOST_COLUMNS else 1
    step = max(1, math.ceil((len(columns) - 1) / parts))
    grids = []
    for start in range(1, max(len(columns), 2), step):
        heads, cells = zip(columns[0], *columns[start : start + step], strict=True)
        grids.append(_Grid(list(heads), [list(row) for row in zip(*cells, strict=True)]))
    return grids


def _column(name: Any, values: pd.Series, exact: bool) -> tuple[tuple[str, str, str], list[tuple[str, str]]]:
    kind = "number" if values.dtype.kind in "fiu" else "unit" if isinstance(values.iloc[0], Uom) else ""
    share = name == "% of limit" or (isinstance(name, Heading) and name.uom.symbol == "%")

    def cell(value: Any) -> tuple[str, str]:
        if isinstance(value, bool | np.bool_):
            return "yes" if value else "no", kind
        if isinstance(value, Integral):
            return f"{value:,}", kind
        if isinstance(value, float):
            text = f"{round(value, 1) + 0.0:,.1f}" if share else typeset(value, exact)
            return "" if math.isnan(value) else "∞" if math.isinf(value) else text, kind
        text = unit_text(value) if isinstance(value, Uom | Heading) else "" if value is None else str(value)
        text = re.sub(r"\bdeg(?=[CF]\b)", "°", text) if name == "meaning" else text
        text = text.replace("<=", "≤").replace(">=", "≥") if name in ("sense", "limit") else text
        prose = "prose" if name in ("meaning", "model", "origin", "remark") else kind
        return text, _VERDICTS.get(text, "") if name == "verdict" else prose

    title, unit = (name.name, unit_text(name.uom)) if isinstance(name, Heading) else (name, "")
    return (title, unit, kind), [cell(value) for value in values]
