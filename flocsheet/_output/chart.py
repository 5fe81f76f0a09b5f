"""Small line charts as SVG. They take a millisecond where Matplotlib takes hundreds, so they can follow a slider."""

import math
from collections.abc import Sequence
from html import escape
from typing import Any, NamedTuple

import numpy as np

ACCENT, _PINNED = "#1f6aa5", "#8b97a3"
_LEFT, _RIGHT, _TOP, _BOTTOM = 46, 12, 24, 40


class Curve(NamedTuple):
    x: Any
    y: Any  # a NaN breaks the line
    colour: str = ACCENT
    name: str = ""  # for a legend
    marked: bool = False


class Chart(NamedTuple):
    title: str
    across: str
    curves: Sequence[Curve]
    names: Sequence[str] = ()  # of the places 0, 1, ... along the axis, in place of numbers
    size: tuple[int, int] = (228, 170)


def _ticks(values: Any, most: int) -> Any:
    """From zero, or a change of a thousandth would fill the chart."""
    known = values[np.isfinite(values)]
    low, high = min(known.min(initial=0) + 1e-6, 0), known.max(initial=1e-3)
    decade = 10 ** math.floor(math.log10((high - low) / most))
    step = next(decade * each for each in (1, 2, 5, 10) if decade * each * most >= high - low)
    return step * np.arange(math.floor(low / step), math.ceil(high / step - 1e-9) + 1)


def chart_svg(chart: Chart, pinned: Chart | None = None) -> str:
    """The curves of a pinned case are grey and dashed, if they are along the same axis."""
    before = pinned.curves if pinned and (pinned.across, pinned.names) == (chart.across, chart.names) else ()
    curves = [*(each._replace(colour=_PINNED, name="") for each in before), *chart.curves]
    xs, ys = (np.concatenate([np.asarray(each[axis], float) for each in curves]) for axis in (0, 1))
    (width, height), levels, legend = chart.size, _ticks(ys, 4), [each for each in curves if each.name]
    right, floor = width - _RIGHT - 130 * bool(legend), height - _BOTTOM
    if chart.names:
        span, step = (-0.4, len(chart.names) - 0.6), math.ceil(len(chart.names) / 6)
        marks = [(at, name if len(name) <= 14 else f"{name[:6]}…{name[-7:]}") for at, name in enumerate(chart.names)]
        marks = marks[::step]
    else:
        marks = [(at, f"{at:,g}") for at in _ticks(xs, max(4, (right - _LEFT) // 60))]
        span = marks[0][0], marks[-1][0]

    def place(x: float, y: float) -> tuple[float, float]:
        across, up = (x - span[0]) / (span[1] - span[0]), (y - levels[0]) / (levels[-1] - levels[0])
        return _LEFT + across * (right - _LEFT), floor - up * (floor - _TOP)

    def text(x: float, y: float, words: str, anchor: str, more: str = "") -> str:
        return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}" {more}>{escape(words)}</text>'

    parts = [text(4, 12, chart.title, "start", 'font-size="12" font-weight="500" fill="#1c2733"')]
    for level in levels:
        y = place(0, level)[1]
        parts += [
            f'<path d="M{_LEFT} {y:.1f}H{right}" stroke="#e3e8ed"/>',
            text(_LEFT - 5, y + 3, f"{level:,g}", "end"),
        ]
    is_crowded = 5.6 * max(len(name) for _, name in marks) * len(marks) > right - _LEFT and bool(chart.names)
    for at, name in marks:
        x, y = place(at, 0)[0], floor + 14
        slanted = f'transform="rotate(-22 {x:.0f} {y})"'
        parts.append(text(x + 8, y, name, "end", slanted) if is_crowded else text(x, y, name, "middle"))
    parts.append(text((_LEFT + right) / 2, floor + 28, chart.across, "middle"))
    for number, curve in enumerate(curves):
        path, pen = "", "M"
        for x, y in map(place, curve.x, curve.y):
            if not math.isfinite(y):
                pen = "M"
                continue
            path, pen = f"{path}{pen}{x:.1f} {y:.1f}", "L"
            parts += [f'<circle cx="{x:.1f}" cy="{y:.1f}" r="3" fill="{curve.colour}"/>'] * curve.marked
        dashes = 'stroke-dasharray="4 3"' * (number < len(before))
        parts.append(f'<path d="{path}" fill="none" stroke="{curve.colour}" stroke-width="1.6" {dashes}/>')
    for number, curve in enumerate(legend):
        parts.append(text(right + 16, _TOP + 8 + 16 * number, curve.name, "start", f'fill="{curve.colour}"'))
    return (
        f'<svg class="chart" role="img" aria-label="{escape(chart.title)}" width="{width}" height="{height}" '
        f'font-size="10.5" fill="#56677a">{"".join(parts)}</svg>'
    )
