"""Charts as matplotlib figures, without pyplot."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon
from matplotlib.text import Text

from viscnb.plots import layout
from viscnb.plots.chart import RED, Chart

# Names come from users' files, so a dollar sign must never start mathematics.
TEXT: dict[str, Any] = {"fontsize": layout.LABEL_PT, "parse_math": False}


def figure(*charts: Chart, size: tuple[float, float] | None = None) -> Figure:
    """One figure with a pair of axes per chart, and one legend beside them."""
    rows, columns = layout.grid_shape(len(charts))
    size = size or (7.4 if columns == 1 else 9.2, 3.7 if rows == 1 else 2.8 * rows)
    fig = Figure(size, facecolor="white")
    FigureCanvasAgg(fig)
    keys = layout.legend_of(charts)
    boxes, legend_left = layout.boxes(charts, list(keys), size)
    for chart, box in zip(charts, boxes, strict=True):
        _draw(fig.add_axes(tuple(np.divide(box, size * 2))), chart, box[2], box[3])
    if keys:
        legend = fig.legend(
            [_artist(mark) for mark in keys.values()],
            [" "] * len(keys),
            loc="upper left",
            bbox_to_anchor=((legend_left - 0.07) / size[0], 1 - 0.2 / size[1]),
            frameon=False,
            fontsize=layout.TICK_PT,
            labelspacing=0.35,
        )
        # Set afterwards, because a legend treats some names specially.
        for text, label in zip(legend.get_texts(), keys, strict=True):
            text.set(text=label, parse_math=False)
    return fig


def _draw(ax: Axes, chart: Chart, width: float, height: float) -> None:
    x, y = layout.axes_of(chart)
    for name, axis, wanted in (("x", ax.xaxis, x), ("y", ax.yaxis, y)):
        ax.set(**{f"{name}scale": "log" if wanted.log else "linear"})
        axis.set_ticks(list(wanted.ticks), list(wanted.ticks.values()), **(TEXT | {"fontsize": layout.TICK_PT}))
        axis.set_label_text(wanted.label, **TEXT)
        if wanted.label:
            axis.grid(color=layout.GRID)
    ax.minorticks_off()
    ax.set(xlim=x.limits, ylim=y.limits, axisbelow=True)
    ax.spines[["top", "right"]].set_visible(False)
    ax.xaxis.set_label_coords(0.5, -layout.XLABEL_INCHES / height)
    ax.yaxis.set_label_coords(-layout.YLABEL_INCHES / width, 0.5)
    ax.set_title(layout.shorten(chart.title, 60), loc="left", y=1.0, **(TEXT | {"fontsize": layout.TITLE_PT}))
    for mark in layout.marks_of(chart, x, y):
        ax.add_artist(_artist(mark))
    if chart.stamp:
        ax.text(0.99, 0.02, chart.stamp, transform=ax.transAxes, color=RED, ha="right", va="bottom", zorder=9, **TEXT)


def _artist(mark: layout.Mark) -> Artist:
    common: dict[str, Any] = {"color": mark.color, "alpha": mark.alpha, "zorder": mark.zorder}
    if mark.text:
        return Text(mark.x[0], mark.y[0], mark.text, va="center", **common, **TEXT)
    if mark.filled:
        return Polygon(np.c_[mark.x, mark.y], linewidth=0, **common)
    common["linestyle"] = mark.line or "none"
    face = "none" if mark.hollow else mark.color
    return Line2D(
        mark.x, mark.y, linewidth=mark.width, marker=mark.marker, markersize=mark.size, markerfacecolor=face, **common
    )
