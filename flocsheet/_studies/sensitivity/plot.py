"""Tornado charts of sensitivities."""

from typing import Any

import pandas as pd

from flocsheet._output import label, new_figure

_MOST_RESULTS = 6
_MOST_BARS = 15


def tornado(table: pd.DataFrame) -> Any:
    """`table` is ranked within each result. A bar is the change for one per cent more, or less, of an input."""
    results = list(table.groupby("of", sort=False))
    heights = [min(len(rows), _MOST_BARS) + 3 for _, rows in results[:_MOST_RESULTS]]
    figure = new_figure(height=0.6 + 0.27 * sum(heights))
    panels = figure.subplots(len(heights), squeeze=False, height_ratios=heights)[:, 0]
    for axes, (of, rows) in zip(panels, results, strict=False):
        top = rows.head(_MOST_BARS)[::-1]
        labels, sizes = [label(name) for name in top["to"]], top["elasticity"].fillna(0)
        more = axes.barh(labels, sizes, color="C0", label="input 1 % higher")
        less = axes.barh(labels, -sizes, color="C1", alpha=0.6, label="input 1 % lower")
        axes.bar_label(more, fmt="%+.3g", padding=3, fontsize="small")
        axes.axvline(0, color="black", linewidth=0.8)
        axes.margins(x=0.15)
        axes.set_title(label(of), fontsize="medium", loc="left")
        axes.set_xlabel(
            f"change in {label(of)} [%]" + (": undefined, as it is zero" if rows["elasticity"].isna().all() else "")
        )
    figure.legend(handles=[more, less], loc="outside upper center", ncols=2, frameon=False)
    if len(results) > _MOST_RESULTS:
        figure.supxlabel(f"the first {_MOST_RESULTS} of {len(results)} results", fontsize="small")
    return figure
