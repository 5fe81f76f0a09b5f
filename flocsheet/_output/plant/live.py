"""A steady state as the workbench shows it: key figures and panes of results, each beside a pinned case's."""

import math
from collections.abc import Callable, Hashable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from markupsafe import Markup

from flocsheet._core import Heading
from flocsheet._engine import Solution, highlighted, key_measures, named, state_points
from flocsheet._output import Section, Table, shown, typeset, unit_text
from flocsheet._output.chart import Chart, Curve, chart_svg
from flocsheet._output.page import compared, from_template
from flocsheet._output.plant.costs import costs
from flocsheet._output.plant.energy import energy
from flocsheet._output.plant.profiles import breaks_in, profiles
from flocsheet._output.plant.state_point import flux_curves, state_point
from flocsheet._output.plant.steady import performance, stream_tables
from flocsheet._output.plant.verdict import verdict
from unit_models._unit import Role

_OF_PLANT = {"SRT": "SRT", "MLSS": "MLSS", "methane": "Methane", "energy": "Energy", "annual_cost": "Annual cost"}
_MOST_FIGURES, _MOST_CHARTS = 10, 16
_MOST_PATHS = 6  # among the key figures of a plant with no outfall, whose labels are long
_SIDES = {"<=": "≤", ">=": "≥", "==": "="}


class KeyFigure(NamedTuple):
    path: str
    label: str
    value: str
    unit: str
    limit: str
    is_broken: bool
    change: str  # from the pinned case


def key_figures(solution: Solution, pinned: Solution | None, system: str) -> list[KeyFigure]:
    """What is limited, broken limits before the rest if there is no room for all; the effluent; and the plant's own."""
    judged = sorted(solution.judged(), key=lambda each: not each[2])  # of two on one path, a broken one is shown
    limits = {limit.measure.text: (limit, met) for limit, _, met in judged}
    outfalls = named(solution.flowsheet, Role.EFFLUENT)[:1]
    own = {f"plant.{key}": label for key, label in _OF_PLANT.items() if solution.values.get(f"plant.{key}")}
    measures = [f"{name}.{key}" for name in outfalls for key in key_measures(solution, name)]
    limited = {_meaning(solution, path) for path in limits}  # so that a limit on NH4 does not stand beside S_NH
    measures = [path for path in measures if path in limits or _meaning(solution, path) not in limited]
    usual = measures or highlighted(solution)[:_MOST_PATHS]
    paths = [
        path for path in dict.fromkeys([*usual, *(each.measure.text for each in solution.limits)]) if path not in own
    ]
    kept = sorted(paths, key=lambda path: limits[path][1] if path in limits else 2 + path.endswith(".TKN"))[
        : _MOST_FIGURES - len(own)
    ]
    figures = []
    for path in [*filter(kept.__contains__, paths), *own]:
        amount, (limit, met) = solution.amount(path).to(system), limits.get(path, (None, True))
        level = f"{_SIDES[limit.sense]} {typeset(limit.amount.to(system).value, exact=True)}" if limit else ""
        is_known = pinned and (path in pinned.quantities or any(path == each.measure.text for each in pinned.limits))
        before = pinned.amount(path).to(system) if pinned and is_known else None
        change = _change(amount.value, before.value) if before and before.uom == amount.uom else "–" * bool(pinned)
        label = own.get(path) or path.removeprefix(f"{outfalls[0]}." if outfalls else "")
        figures.append(KeyFigure(path, label, _short(amount.value), amount.uom.typeset, level, not met, change))
    return figures


def _meaning(solution: Solution, path: str) -> Hashable:
    """What two names for one figure have in common: the water, and the formula in its components."""
    water, _, key = path.rpartition(".")
    waters = solution.flowsheet.waters
    composite = waters[water].params.matrix.composites.get(key) if water in waters else None
    return water, composite.formula.tree if composite else key


def _short(value: float) -> str:
    return f"{typeset(value / 1e6)} M" if 1e6 <= abs(value) < math.inf else typeset(value)


def _change(now: float, before: float) -> str:
    return "as pinned" if _short(now) == _short(before) else f"{'▲' if now > before else '▼'} from {_short(before)}"


def key_figures_html(solution: Solution, pinned: Solution | None, system: str) -> str:
    return from_template("key_figures.html", figures=key_figures(solution, pinned, system))


def _effluent(solution: Solution) -> Section:
    limits = verdict({"": solution}).table
    return Section("Effluent", tables=[*([limits] if limits else []), *performance(solution).tables])


def _state_point(solution: Solution) -> Section:
    advice = "Give a clarifier an SVI or a peak_factor to see its state point."
    return state_point(solution) or Section("State point", advice)


def _profile_charts(solution: Solution, section: Section, system: str) -> Iterator[Chart]:
    for table in section.tables:
        frame = shown(table.frame, system)
        wanted = table.frame if table.page is None else table.page
        pairs = zip(table.frame, frame, strict=True)
        columns = [
            each for own, each in pairs if own in wanted and isinstance(each, Heading) and frame[each].notna().any()
        ]
        if len(frame) < 2:
            continue
        if frame.index.name == "tank":
            yield from _along_tanks(solution, frame, columns)
            continue
        along = next(each for each in columns if each.name in ("depth", "time"))
        for column in columns:
            values = frame[column]
            if column != along and values.max() - values.min() > 1e-4 * values.abs().max():
                title = f"{unit_text(column)}, {str(table.title).rpartition(' ')[2]}"
                yield Chart(title, unit_text(along), [Curve(frame[along], values, marked=len(frame) <= 12)])


def _along_tanks(solution: Solution, frame: pd.DataFrame, columns: list[Heading]) -> Iterator[Chart]:
    tanks = list(frame.index)
    breaks, is_one = breaks_in(solution.flowsheet, tanks), len({name.partition(".")[0] for name in tanks}) == 1
    names = [name.rpartition(".")[2] if is_one else name for name in tanks]
    for column in columns:
        if column.name not in ("volume", "kla"):
            x, y = (np.insert(np.array(each, float), breaks, np.nan) for each in (range(len(frame)), frame[column]))
            yield Chart(unit_text(column), "", [Curve(x, y, marked=len(frame) <= 30)], names)


def _flux_charts(solution: Solution, _: Section, system: str) -> Iterator[Chart]:
    for name in state_points(solution):
        frame, (x, y) = flux_curves(solution, name, system)
        (solids, along), *fluxes = frame.items()
        top = 1.15 * max(fluxes[0][1].max(), fluxes[-1][1].max())
        curves = [
            Curve(along, flux.where(flux.between(0, top)), colour, heading.name)
            for (heading, flux), colour in zip(fluxes, ("#b08a5e", "#6b421c", "#1f6aa5", "#23867a"), strict=True)
        ]
        curves.append(Curve([x], [y], "#1c2733", "● state point", marked=True))
        title = f"Solids flux of {name} at peak flow [{unit_text(fluxes[0][0].uom)}]"
        yield Chart(title, unit_text(solids), curves, size=(560, 195))


PANES: dict[str, Callable[[Solution], Section]] = {
    "Effluent": _effluent,
    "Profiles": profiles,
    "State point": _state_point,
    "Streams": stream_tables,
    "Energy": energy,
    "Cost": lambda solution: costs(solution, workings=False),
}
_CHARTS = {"Profiles": _profile_charts, "State point": _flux_charts}


class LivePane(NamedTuple):
    text: str
    tables: list[Table]
    charts: list[Chart]


def pane_of(title: str, solution: Solution, system: str) -> LivePane:
    section = PANES[title](solution)
    charts = list(_CHARTS[title](solution, section, system))[:_MOST_CHARTS] if title in _CHARTS else []
    # Only what the page shows is converted.
    tables = [
        Table(each.title, each.frame if each.page is None else each.page, each.note, each.exact)
        for each in section.tables
    ]
    text = shown(section.text, system) or "This plant has nothing to show here." * (not section)
    return LivePane(text, [each.to(system) for each in tables if len(each.frame)], charts)


def pane_html(pane: LivePane, pinned: LivePane | None) -> str:
    """A number that differs from the pinned case's has that beside it."""
    before: dict[Any, Any] = {(each.title, tuple(each.names)): each for each in pinned.charts} if pinned else {}
    charts = [Markup(chart_svg(each, before.get((each.title, tuple(each.names))))) for each in pane.charts]
    before = {each.title: each for each in pinned.tables} if pinned else {}
    tables = [(each, compared(each, before.get(each.title))) for each in pane.tables]
    return from_template("pane.html", text=pane.text, charts=charts, tables=tables)
