"""The flowsheet as SVG: a box for each unit with its key figures, and a line for each stream with its flow."""

import math
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache, partial
from html import escape
from typing import Any, NamedTuple

from flocsheet._core import Uom
from flocsheet._engine import Solution, key_measures
from flocsheet._output import counted, typeset, unit_text
from flocsheet._output.plant.placing import Edge, place
from flocsheet._output.plant.routing import Box, Picture, Route, route
from flowsheets._fate import N2O, RANKS
from flowsheets._flowsheet import Flowsheet
from flowsheets._plant_file import Link
from flowsheets._water_line import separated
from unit_models._unit import Role

_FONT, _LINE, _PAD, _HEAD = 11.0, 13.5, 6.0, 34.0
_ZOOM = 1.15  # on a screen with room for it
_CHANGE = 31.0  # the room beside a figure for its change from a pinned case
_LONGEST_NAME, _MOST_FIGURES = 26, 9
_LINES = {"water": "#1f6aa5", "mixed liquor": "#23867a", "sludge": "#8a5a2b", "chemical": "#7d4fa3"}
_FILLS = {
    "end": "#ffffff",
    "aerated": "#dcecf9",
    "unaerated": "#e3efe2",
    "clarifier": "#eef2f5",
    "sludge": "#f4eadc",
    "other": "#f3f3f1",
}
_HALO = 'stroke="#fff" stroke-width="3" paint-order="stroke"'
_ENDS = (Role.INFLUENT, Role.DOSE, Role.EFFLUENT, Role.DISPOSAL)
_EMITTED = "N2O"
_AIRED = ("kla", "air_flow", "aerated_fraction")
_SHORT = {
    "cycle_time": "cycle",
    "flow": "Q",
    "volume": "V",
    "area": "A",
    "hrt": "HRT",
    "gas_flow": "gas",
    "thickness": "depth",
}


class UnitBox(NamedTuple):
    name: str
    kind: str
    look: str  # a key of _FILLS
    figures: list[tuple[str, str]]
    hopper: bool
    notes: Sequence[str] = ()  # lines on what is wrong with it, in place of figures
    changes: Sequence[str] = ()  # of each figure, where a case is pinned

    @property
    def beside(self) -> float:
        return _CHANGE * bool(self.changes)

    @property
    def size(self) -> tuple[float, float]:
        lines = [text_width(key) + text_width(value) + 8 + self.beside for key, value in self.figures]
        lines += map(text_width, self.notes)
        width = max(62, 1.2 * text_width(cut(self.name)), 0.86 * text_width(self.kind), *lines)
        return math.ceil(width + 2 * _PAD), _HEAD + _LINE * len(lines) + 12


def flowsheet_svg(flowsheet: Flowsheet, solution: Solution | None, system: str) -> str:
    """Without a result it has no figures."""
    return drawn(flowsheet, solution, system)[0]


def drawn(
    flowsheet: Flowsheet,
    solution: Solution | None,
    system: str,
    pinned: Solution | None = None,
    room: dict[str | int, float] | None = None,
) -> tuple[str, Picture]:
    """The SVG, and where it has each unit and each of the file's links.

    `room` keeps each box's and label's width from one drawing to the next, so that it stays put as its figures change.
    """
    links = flowsheet.file.links
    nodes = {name: _node(flowsheet, name, solution, system, pinned) for name in flowsheet.units}
    labels = [_label(flowsheet, link) for link in links]
    edges = [
        Edge(
            link.source.unit,
            link.target.unit,
            _is_main(flowsheet, link),
            text_width(label),
            _is_thick(flowsheet, link),
        )
        for link, label in zip(links, labels, strict=True)
    ]

    def rank(name: str) -> tuple[bool, bool, float]:
        unit = flowsheet.units[name]
        flow = solution.values.get(f"{name}.flow", 0.0) if solution else 0.0
        return bool(unit.inlets), unit.ROLE is not Role.INFLUENT, -flow if unit.ROLE is Role.INFLUENT else 0.0

    def held(key: str | int, width: float, spare: float = 0.0) -> float:
        if room is not None and width > room.get(key, 0.0):
            room[key] = width + spare
        return room.get(key, width) if room else width

    grid, changes = place(sorted(nodes, key=rank), edges), {}
    for index, link in enumerate(links):
        # Along a row the boxes tell the flow well enough.
        if solution and (link.name or index not in grid.straight and flowsheet.units[link.source.unit].inlets):
            flow = partial(_flow, link=link, system=system)
            labels[index] = _label(flowsheet, link, flow(solution)[1])
            if pinned:
                changes[index] = _change(flow, solution, pinned, f"{link.name or link.source.unit}.flow")
        width = text_width(labels[index]) + _CHANGE * (index in changes)
        edges[index] = edges[index]._replace(label=held(index, width, spare=text_width(".00")))
    sizes = {name: node.size for name, node in nodes.items()}
    picture = route(grid, edges, {name: (held(name, width), height) for name, (width, height) in sizes.items()})
    note = f"Concentrations in {unit_text(Uom('g/m3').to(system))}" if solution else ""
    if any(key == _EMITTED for node in nodes.values() for key, _ in node.figures):
        note += f". {_EMITTED} is to the air, as N: it {RANKS}"
    if solution and pinned:
        note += ". + and − are changes from the pinned case"
    kinds = [_carried(flowsheet, link) for link in links]
    return as_svg(flowsheet.file.name, picture, list(nodes.values()), labels, kinds, note, changes), picture


def as_svg(
    title: str,
    picture: Picture,
    nodes: list[UnitBox],
    labels: list[str],
    kinds: list[str],
    note: str,
    changes: Mapping[int, str] = {},
) -> str:
    """`labels`, `kinds` and `changes` are those of the lines."""
    parts = [_line(each, _LINES[kind]) for each, kind in zip(picture.routes, kinds, strict=True)]
    parts += [_box(node, picture.boxes[node.name]) for node in nodes]
    parts += [
        _tag(*each.label, label, _LINES[kind], changes.get(index))
        for index, (each, label, kind) in enumerate(zip(picture.routes, labels, kinds, strict=True))
        if label
    ]
    legend, reach = _legend(picture, [kind for kind in _LINES if kind in kinds], note)
    width, height = max(picture.width, reach), picture.height + 20
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" class="flowsheet" role="img" width="{_ZOOM * width:.0f}" '
        f'height="{_ZOOM * height:.0f}" viewBox="0 0 {width:.0f} {height:.0f}" font-size="{_FONT:g}" fill="#1c2733" '
        f'font-family="Arial, Helvetica, sans-serif"><title>Flowsheet of {escaped(title)}</title>\n'
        '<rect width="100%" height="100%" fill="#fff"/>\n' + "\n".join([*parts, legend]) + "\n</svg>\n"
    )


def _is_main(flowsheet: Flowsheet, link: Link) -> bool:
    return not link.metered and link.source.port == flowsheet.file.units[link.source.unit].outlets[0]


def _is_thick(flowsheet: Flowsheet, link: Link) -> bool:
    return link.source.port == separated(flowsheet.units[link.source.unit])[1]


def _is_digester(flowsheet: Flowsheet, name: str) -> bool:
    return flowsheet.file.units[name].type in ("digester", "anaerobic_digester")


def _treats_sludge(flowsheet: Flowsheet, name: str) -> bool:
    return _is_digester(flowsheet, name) or flowsheet.file.units[name].type == "interface"


def _carried(flowsheet: Flowsheet, link: Link) -> str:
    source, target = flowsheet.units[link.source.unit], flowsheet.units[link.target.unit]
    if source.ROLE is Role.DOSE:
        return "chemical"
    digested = _treats_sludge(flowsheet, link.source.unit) and target.ROLE is not Role.EFFLUENT
    if _is_thick(flowsheet, link) or target.ROLE is Role.DISPOSAL or digested:
        return "sludge"
    mixed = link.source.unit in flowsheet.sludge_system and source.ROLE is not Role.CLARIFIER
    mixed = mixed and link.source.port != "permeate"
    return "mixed liquor" if mixed else "water"


def _flow(solution: Solution, link: Link, system: str) -> tuple[float, str]:
    """That of a unit's own `to` is its main outlet's, less what named streams take."""
    if link.name:
        return _amount(solution, f"{link.name}.flow", system)
    taken = [other.name for other in solution.flowsheet.file.links if other.name and other.source == link.source]
    path = f"{link.source.unit}.flow"
    return _amount(solution, path, system, less=sum(solution.values[f"{name}.flow"] for name in taken))


def _amount(solution: Solution, path: str, system: str, plain: str = "", less: float = 0.0) -> tuple[float, str]:
    """A value, and as it is printed: with its unit, unless that is `plain`."""
    uom = solution.quantities[path].uom
    value = uom.convert(solution.values[path] - less, system)
    text = typeset(value)
    if uom.symbol == plain:
        if 1e-14 < abs(value) < 0.001:
            return value, "<0.001" if value > 0 else "≈0"
        digits = sum(1e-14 < abs(value) < size for size in (100, 10, 0.1))
        return value, f"{round(value, digits) + 0.0:,.{digits}f}"
    if "." in text and "e" not in text:
        text = text.rstrip("0").rstrip(".")
    return value, f"{text} {unit_text(uom.to(system))}".strip()


def _change(read: Callable[[Solution], tuple[float, str]], solution: Solution, pinned: Solution, path: str) -> str:
    """Of a figure from the pinned case's, in its own unit; nothing if both are printed alike."""
    if path not in pinned.values or pinned.quantities[path].uom != solution.quantities[path].uom:
        return "new"
    (now, printed), (before, was) = read(solution), read(pinned)
    # Rounding error alone can print 10.0 as 10.00.
    return "" if printed == was or math.isclose(now, before, rel_tol=1e-6) else signed(now - before)


def signed(change: float) -> str:
    """To two figures, or one below 0.1, so that it fits the room that is kept for it."""
    size, sign = float(f"{abs(change):.{1 if abs(change) < 0.1 else 2}g}"), "+" if change > 0 else "−"
    if not 0.001 <= size < 1e12:
        return f"{sign}{size:.0e}".replace("e-0", "e-").replace("e+", "e") if math.isfinite(size) else "≠"
    thousands = sum(size >= each for each in (1e3, 1e6, 1e9))
    return f"{sign}{size / 1000**thousands:g}{' kMG'[thousands]}".strip()


def _label(flowsheet: Flowsheet, link: Link, flow: str = "") -> str:
    words = [word for word in (cut(link.name), flow) if word]
    # A place inside a unit, such as one tank of a train, has no box of its own.
    if link.source.port.endswith("_out"):
        words.append(f"from {link.source.port.removesuffix('_out')}")
    if link.target.port != flowsheet.file.units[link.target.unit].inlets[0]:
        words.append(f"to {link.target.port.removesuffix('_in')}")
    return " · ".join(words)


def kind_of(unit_type: str) -> str:
    return unit_type.replace("_", " ").removeprefix("layered ").removeprefix("ideal ").removeprefix("anaerobic ")


def _node(flowsheet: Flowsheet, name: str, solution: Solution | None, system: str, pinned: Solution | None) -> UnitBox:
    unit, entry = flowsheet.units[name], flowsheet.file.units[name]
    kind = kind_of(entry.type)
    if len(unit.cells) > 1:
        kind = counted(len(unit.cells), "tank") if kind == "train" else f"{kind}, {counted(len(unit.cells), 'tank')}"
    if unit.ROLE is Role.DOSE and unit.chemical:
        kind = unit.chemical.name.replace("_", " ")
    if unit.moments:
        kind = "SBR"
    hopper = "underflow" in entry.outlets
    if unit.ROLE in _ENDS or not unit.inlets and not unit.cells:
        look = "end"
    elif _treats_sludge(flowsheet, name) or (hopper and unit.ROLE is not Role.CLARIFIER):
        look = "sludge"
    elif unit.cells:
        look = "other" if solution is None else "aerated" if _is_aerated(solution, name, unit) else "unaerated"
    else:
        look = "clarifier" if hopper else "other"
    figures, changes = [], []
    if solution:
        for key, path in _figures(solution, name):
            read = partial(_amount, path=path, system=system, plain="g/m3")
            figures.append((key, read(solution)[1]))
            changes += [_change(read, solution, pinned, path)] if pinned else []
    if kind == "tank" and solution is not None:
        kind = f"{look} tank"
    return UnitBox(name, "" if kind.casefold() == name.casefold() else kind, look, figures, hopper, changes=changes)


def _is_aerated(solution: Solution, name: str, unit: Any) -> bool:
    tanks = [f"{name}.{cell.name}".rstrip(".") for cell in unit.cells]
    return any(solution.values.get(f"{tank}.{key}", 0) > 0 for tank in (name, *tanks) for key in _AIRED)


def _figures(solution: Solution, name: str) -> list[tuple[str, str]]:
    """Each one's label and path."""
    flowsheet, values = solution.flowsheet, solution.values
    unit = flowsheet.units[name]
    measures = (
        key_measures(solution, name, liquor=unit.ROLE not in _ENDS and bool(unit.inlets))
        if name in flowsheet.waters
        else []
    )
    if unit.ROLE in (Role.DOSE, Role.JUNCTION):
        keys = ["flow", "dosage"]
    elif unit.ROLE is Role.DISPOSAL:
        keys = ["flow", "TSS"]
    elif unit.ROLE in _ENDS:
        demand = [key for key in ("COD", "BOD5", "BOD") if f"{name}.{key}" in values][:1]
        usual = [key for key in (*demand, "TSS", "NH4", "TN", "TP") if f"{name}.{key}" in values]
        keys = ["flow", *(usual if demand else measures), *flowsheet.file.compounds]
    elif not unit.inlets and not unit.cells:
        keys = measures
    elif "underflow" in unit.outlets:
        keys = ["area" if f"{name}.area" in values else "volume", "TSS", "underflow.TSS"]
    elif unit.moments:
        keys = ["volume", "cycle_time", "MLSS", *(key for key in measures if key != "TSS")]
    elif _is_digester(flowsheet, name):
        keys = ["volume", "hrt", "pH", "gas_flow", *(measures if f"{name}.pH" not in values else ())]
        keys += ["PO4", "struvite"] * (f"{name}.struvite" in values)
    else:
        keys = ["volume", "DO", *measures][:7] if unit.cells else ["thickness", "volume", "area"]
    paths = {key: f"{name}.{key}" for key in keys}
    if name in flowsheet.tanks and (liquor := flowsheet.liquor(name)) != name:
        paths |= {key: f"{liquor}.{key}" for key in measures} | {key: f"{name}.{key}" for key in ("area", "flux")}
    for gas in filter(N2O.fullmatch, unit.matrix.stripped):
        if values.get(f"emission.{gas}.{name}"):
            paths[_EMITTED] = f"emission.{gas}.{name}"
    if unit.films and not unit.cells:
        paths |= {f"{key} flux": f"{name}.flux.{key}" for key in unit.matrix.in_phase("soluble")}
    if len(unit.cells) > 1:  # as at its outlet, like the rest
        paths["DO"] = f"{name}.{unit.matrix.oxygen}"
    # A client knows NH4, and not S_NH.
    composites = flowsheet.waters[name].params.matrix.composites if name in flowsheet.waters else {}
    names = {each.formula.tree: key for key, each in composites.items() if key in ("NH4", "NOx", "nitrite", "PO4")}
    names |= _SHORT | ({"TSS": "TSS out", "underflow.TSS": "under"} if "underflow" in unit.outlets else {})
    shown = [(key, path) for key, path in paths.items() if path in values and (values[path] or key != "volume")]
    return [(names.get(key, key), path) for key, path in shown[:_MOST_FIGURES]]


def cut(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 9]}…{name[-8:]}"


@lru_cache(4096)
def text_width(text: str) -> float:
    """Of text in Arial, a little generously."""

    def share(letter: str) -> float:
        if unicodedata.east_asian_width(letter) in "WF" or letter in "mwMW…%":
            return 1.0 if letter != "m" else 0.85
        return 0.32 if letter in " .,·/iljtfr²³()" else 0.74 if letter.isupper() else 0.57

    return _FONT * sum(map(share, text))


def escaped(text: str) -> str:
    return escape(text if text.isprintable() else "".join(letter if letter.isprintable() else " " for letter in text))


def _text(x: float, y: float, text: str, style: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}"{" " * bool(style)}{style}>{escaped(text)}</text>'


def _changed(x: float, y: float, change: str, style: str = "") -> str:
    return _text(x + 3, y, change, f'class="change" font-size="10" fill="#7a2fb0" {style}'.strip()) if change else ""


def _tag(x: float, y: float, label: str, colour: str, change: str | None) -> str:
    """A line's label."""
    style = f'fill="{colour}" {_HALO}'
    if change is None:
        return _text(x, y, label, f'class="stream" text-anchor="middle" {style}')
    x += (text_width(label) - _CHANGE) / 2
    return _text(x, y, label, f'class="stream" text-anchor="end" {style}') + _changed(x, y, change, _HALO)


def _line(each: Route, colour: str) -> str:
    *points, (x, y) = each.points
    dx, dy = ((tip > tail) - (tip < tail) for tip, tail in zip((x, y), points[-1], strict=True))
    base_x, base_y = x - 8 * dx, y - 8 * dy
    path = "L".join(f"{px:.1f} {py:.1f}" for px, py in (*points, (base_x, base_y)))
    head = f"M{x:.1f} {y:.1f}L{base_x - 4 * dy:.1f} {base_y - 4 * dx:.1f}l{8 * dy} {8 * dx}z"
    # The white under it breaks a line that it crosses, so that a crossing does not read as a junction.
    return (
        f'<g class="pipe"><path d="M{path}" fill="none" stroke="#fff" stroke-width="6"/>'
        f'<path d="M{path}" fill="none" stroke="{colour}" stroke-width="1.7"/><path d="{head}" fill="{colour}"/></g>'
    )


def _box(node: UnitBox, box: Box) -> str:
    x, y, width, height = box
    style = f'fill="{_FILLS[node.look]}" stroke="#56677a"'
    if node.hopper:
        slope = 0.18 * width
        outline = (
            f'<path d="M{x:.1f} {y:.1f}h{width:g}v{height - 12:g}l{-slope:.1f} 12H{x + slope:.1f}l{-slope:.1f} -12z"'
        )
    else:
        corner = 2 if node.look not in ("end", "sludge") else 12
        outline = f'<rect x="{x:.1f}" y="{y:.1f}" width="{width:g}" height="{height:g}" rx="{corner}"'
    parts = [f"<title>{escaped(node.name)}</title>{outline} {style}/>"]
    if node.look == "aerated":
        bubbles = f'd="M{x + 8:.1f} {y + height - 6:.1f}h{width - 14:g}" stroke-dasharray="0 9" stroke-linecap="round"'
        parts.append(f'<path {bubbles} stroke="#7fb2dd" stroke-width="4"/>')
    middle = x + width / 2
    top = y + (16 if node.figures or node.notes else height / 2 + (-2 if node.kind else 4))
    parts.append(_text(middle, top, cut(node.name), 'text-anchor="middle" font-weight="bold" font-size="12"'))
    if node.kind:
        parts.append(_text(middle, top + 12, node.kind, 'text-anchor="middle" font-size="9.5" fill="#56677a"'))
    for number, (key, value) in enumerate(node.figures):
        level = y + _HEAD + _LINE * number + 10
        parts.append(_text(x + _PAD, level, key, 'fill="#56677a"'))
        parts.append(_text(end := x + width - _PAD - node.beside, level, value, 'text-anchor="end"'))
        parts += [_changed(end, level, change) for change in node.changes[number : number + 1]]
    for number, note in enumerate(node.notes):
        parts.append(_text(x + _PAD, y + _HEAD + _LINE * number + 10, note, 'fill="#9a3412"'))
    return f'<g class="unit">{"".join(parts)}</g>'


def _legend(picture: Picture, kinds: list[str], note: str) -> tuple[str, float]:
    parts, x, y = [], 4.0, picture.height + 12
    for kind in kinds:
        parts.append(f'<path d="M{x:.1f} {y - 3.5:.1f}h18" stroke="{_LINES[kind]}" stroke-width="1.7"/>')
        parts.append(_text(x + 23, y, kind))
        x += text_width(kind) + 37
    return f'<g fill="#56677a" font-size="10">{"".join(parts)}{_text(x, y, note)}</g>', x + text_width(note)
