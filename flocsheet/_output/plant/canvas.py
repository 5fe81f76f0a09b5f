"""The drawing to work on: that of the report, or a plain one of a plant that has no answer, with handles over it."""

import textwrap
from collections.abc import Iterator, Sequence

from flocsheet._engine import Solution
from flocsheet._output.plant.drawing import UnitBox, as_svg, cut, drawn, escaped, kind_of, text_width
from flocsheet._output.plant.placing import Edge, place
from flocsheet._output.plant.routing import Box, Picture, Point, route
from flowsheets._plant_file import Link
from flowsheets._sketch import Gap, Sketch, under
from unit_models._unit import Role

_NOTE_WIDTH, _NOTE_LINES = 24, 7  # in letters and lines; the inspector has the whole of it
_LOOKS = {Role.INFLUENT: "end", Role.DOSE: "end", Role.EFFLUENT: "end", Role.DISPOSAL: "end"}


def canvas_svg(
    sketch: Sketch,
    solution: Solution | None,
    system: str,
    gaps: Sequence[Gap],
    selected: str = "",
    pinned: Solution | None = None,
    room: dict[str | int, float] | None = None,
) -> str:
    """`solution` is that of the sketch's layout. Each handle has the unit, link or outlet in `data-name`."""
    if not sketch.units:
        return ""
    svg, picture = drawn(solution.flowsheet, solution, system, pinned, room) if solution else _plain(sketch, gaps)
    handles = "".join(_handles(sketch, picture, gaps))
    name = f'" data-name="{escaped(selected)}" tabindex'
    handles = handles.replace(name, f" selected{name}")
    return svg.replace('role="img"', 'role="group"', 1).removesuffix("</svg>\n") + f"{handles}</svg>"


def _plain(sketch: Sketch, gaps: Sequence[Gap]) -> tuple[str, Picture]:
    units, links = sketch.units, list(sketch.links.values())
    nodes = [_box(sketch, name, gaps) for name in units]
    labels = [cut(link.name) for link in links]
    kinds = [_carried(sketch, link) for link in links]
    edges = []
    for link, label in zip(links, labels, strict=True):
        is_main = link.source.port == units[link.source.unit].outlets[0] and not link.metered
        edges.append(Edge(link.source.unit, link.target.unit, is_main, text_width(label), _is_thick(sketch, link)))
    order = sorted(units, key=lambda name: (bool(units[name].inlets), units[name].role is not Role.INFLUENT))
    picture = route(place(order, edges), edges, {node.name: node.size for node in nodes})
    return as_svg(str(sketch.section("name").value), picture, nodes, labels, kinds, ""), picture


def _box(sketch: Sketch, name: str, gaps: Sequence[Gap]) -> UnitBox:
    unit, kind = sketch.units[name], kind_of(sketch.units[name].type)
    hopper = "underflow" in unit.outlets
    look = _LOOKS.get(unit.role) or {Role.CLARIFIER: "clarifier", Role.OTHER: "sludge"}.get(unit.role, "other")
    if unit.role is Role.REACTOR and under(unit.node, "DO").value:
        look = "aerated"
    own = {name, *(key for key, link in sketch.links.items() if link.source.unit == name)}
    wrapped = (
        textwrap.wrap(gap.reason, _NOTE_WIDTH, max_lines=_NOTE_LINES, placeholder="…")
        for gap in gaps
        if gap.owner in own
    )
    return UnitBox(
        name, "" if kind == name.casefold() else kind, look, [], hopper, [x for each in wrapped for x in each]
    )


def _is_thick(sketch: Sketch, link: Link) -> bool:
    return link.source.port == getattr(sketch.units[link.source.unit].declared, "SEPARATES", ("", "underflow"))[1]


def _carried(sketch: Sketch, link: Link) -> str:
    source, target = sketch.units[link.source.unit].role, sketch.units[link.target.unit].role
    if _is_thick(sketch, link) or target is Role.DISPOSAL:
        return "sludge"
    is_liquor = source is Role.REACTOR and target is not Role.EFFLUENT
    return "chemical" if source is Role.DOSE else "mixed liquor" if is_liquor else "water"


def _handle(kind: str, name: str, label: str, shape: str, focus: bool = True) -> str:
    reach = f' tabindex="0" role="button" aria-label="{escaped(label)}"' * focus
    return f'<g class="handle {kind}" data-name="{escaped(name)}"{reach}><title>{escaped(label)}</title>{shape}</g>'


def _handles(sketch: Sketch, picture: Picture, gaps: Sequence[Gap]) -> Iterator[str]:
    starts = {line.points[0] for line in picture.routes}
    faulty, loose = {gap.owner for gap in gaps}, {(gap.owner, gap.port) for gap in gaps}
    for (key, link), line in zip(sketch.links.items(), picture.routes, strict=True):
        path = "L".join(f"{x:.1f} {y:.1f}" for x, y in line.points)
        label = f"Stream {link.name + ' ' * bool(link.name)}from {link.source.unit} to {link.target.unit}"
        # Its outline is a rectangle's, so that it has an area however straight it runs.
        (x, y), half = line.label, text_width(cut(link.name)) / 2 + 3
        tag = f'<rect x="{x - half:.1f}" y="{y - 10:.1f}" width="{2 * half:.1f}" height="20"/>'
        yield _handle("link" + " faulty" * (key in faulty), key, label, f'<path d="M{path}"/>{tag}')
    for name, unit in sketch.units.items():
        x, y, width, height = picture.boxes[name]
        shape = f'<rect x="{x - 2:.1f}" y="{y - 2:.1f}" width="{width + 4:g}" height="{height + 4:g}" rx="5"/>'
        yield _handle("box" + " faulty" * (name in faulty), name, f"{name}, {kind_of(unit.type)}", shape)
    for name, unit in sketch.units.items():
        for port, (x, y) in zip(unit.declared.OUTLETS, _ports(picture.boxes[name], starts), strict=False):
            shape, label = f'<circle cx="{x:.1f}" cy="{y:.1f}" r="4.5"/>', f"Drag to connect the {port} of {name}"
            yield _handle("port" + " loose" * ((name, port) in loose), f"{name}.{port}", label, shape, focus=False)


def _ports(box: Box, starts: set[Point]) -> list[Point]:
    """The main outlet is at the side, on the left where a line starts there, and any others are below."""
    x, y, width, height = box
    side = x if (x, y + height / 2) in starts else x + width
    return [(side, y + height / 2), *((x + width * share, y + height) for share in (0.5, 0.25, 0.75))]
