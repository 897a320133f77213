"""The diagram of a gathering network."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from viscnb.physics.friction import REGIMES
from viscnb.plots.chart import GREY, INK, style
from viscnb.plots.drawing import TEXT
from viscnb.plots.layout import shorten

_COLORS = {name: style(index)["color"] for index, name in enumerate(REGIMES)}


def _positions(sections: pd.DataFrame) -> dict[Any, tuple[float, float]]:
    """The outlet on the right; each source on a row of its own; each junction level with its feeders."""
    feeders = sections.groupby("to", sort=False)["from"].agg(list).to_dict()
    stack = [(next(node for node in feeders if node not in set(sections["from"])), 0)]
    order = []
    while stack:
        order.append(stack.pop())
        stack += [(feeder, order[-1][1] - 1) for feeder in feeders.get(order[-1][0], [])]
    places: dict[Any, tuple[float, float]] = {}
    sources = 0
    for node, depth in reversed(order):
        if node in feeders:
            places[node] = depth, float(np.mean([places[feeder][1] for feeder in feeders[node]]))
        else:
            sources += 1
            places[node] = depth, -sources
    return places


def network_figure(sections: pd.DataFrame) -> Figure:
    """A diagram of a network: each section with its flow, viscosity and power, coloured by regime.

    Parameters
    ----------
    sections : DataFrame
        From `viscnb.gathering_network`: `from`, `to`, `flow_m3_h` [m³/h], `viscosity_cst` [cSt], `power_kw` [kW]
        and `regime`.

    Returns
    -------
    matplotlib.figure.Figure
        For `Page.figure`.

    Examples
    --------
    >>> from viscnb.notebook import network_figure
    >>> import viscnb
    >>> from viscnb.notebook import dataset
    >>> tables = [dataset(f"example_{name}") for name in ("oils", "supplies", "pipes")]
    >>> figure = network_figure(viscnb.gathering_network(*tables, 20))
    >>> "Terminal" in [text.get_text() for text in figure.axes[0].texts]
    True
    """
    places = _positions(sections)
    (left, bottom), (_, top) = np.min(list(places.values()), axis=0), np.max(list(places.values()), axis=0)
    fig = Figure((min(2.2 - 2.3 * left, 40), min(1.6 + 1.0 * (top - bottom), 40)), facecolor="white")
    ax = fig.add_axes((0, 0, 1, 1), xlim=(left - 0.4, 0.4), ylim=(bottom - 0.8, top + 0.7))
    ax.set_axis_off()
    handles = {}
    for row in sections.to_dict("records"):
        (x0, y0), (x1, y1) = places[row["from"]], places[row["to"]]
        color = _COLORS.get(row["regime"], GREY)
        width = 1.5 + 4 * row["flow_m3_h"] / (sections["flow_m3_h"].max() or 1)
        regime = f"turbulent, {row['regime']}" if row["regime"] in REGIMES[1:] else row["regime"]
        (handles[regime],) = ax.plot([x0, x1 - 0.2, x1], [y0, y0, y1], color=color, linewidth=width)
        label = (
            f"{row['flow_m3_h']:.4g} m³/h, {row['viscosity_cst']:.3g} cSt\n{row['power_kw']:.3g} kW"
            if row["flow_m3_h"]
            else "no flow"
        )
        ax.annotate(label, (x0 + 0.47, y0), (0, 6), textcoords="offset points", ha="center", **TEXT)
    for node, (x, y) in places.items():
        box = {"boxstyle": "round", "facecolor": "white", "edgecolor": INK}
        ax.text(x, y, shorten(node, 14), ha="center", va="center", bbox=box, **TEXT)
    ax.legend(handles.values(), handles, loc="lower right", ncols=5, frameon=False, fontsize=9)
    return fig
