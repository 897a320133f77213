"""Charts as matplotlib figures, without pyplot.

Margins are fixed and the legend stands outside the axes, so nothing overlaps, and no time goes on finding a layout.
"""

import io
import warnings
from collections.abc import Sequence
from typing import Any

import matplotlib
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from viscnb.plots import layout
from viscnb.plots.chart import GREY, RED, Band, Bars, Chart, Guide, Layer, Line, Points, Region, style

_TICK_PT, _LABEL_PT, _TITLE_PT = 8.5, 9, 10
_CHARACTER_INCHES = 0.068
_MOST_KEYS = 22
_DPI = 144
# Names come from users' files, so a dollar sign must never start mathematics.
TEXT: dict[str, Any] = {"fontsize": _LABEL_PT, "parse_math": False}


def figure(*charts: Chart, size: tuple[float, float] | None = None) -> Figure:
    """One figure with a pair of axes per chart, and one legend beside them."""
    columns = 3 if len(charts) in (5, 6) else min(len(charts), 2)
    rows = -(-len(charts) // columns)
    one_row_inches = max(3.7, 0.9 + 0.19 * max(len(layout.bar_names([chart])) for chart in charts))
    width, height = size or (7.4 if columns == 1 else 9.2, one_row_inches if rows == 1 else 2.8 * rows)
    fig = Figure((width, height), facecolor="white")
    FigureCanvasAgg(fig)

    legend_inches = _legend_inches(charts)
    cell_width, cell_height = (width - legend_inches) / columns, height / rows
    margin = max(0.88, 0.3 + _CHARACTER_INCHES * max(map(len, layout.bar_names(charts)), default=0))
    keys: dict[str, Artist] = {}
    for index, chart in enumerate(charts):
        row, column = divmod(index, columns)
        left, bottom = column * cell_width + margin, (rows - 1 - row) * cell_height + 0.52
        box = (left / width, bottom / height, (cell_width - margin - 0.22) / width, (cell_height - 0.84) / height)
        keys |= _draw(fig.add_axes(box), chart)
    keys = dict(list(keys.items())[:_MOST_KEYS])
    if _has_dashes(charts):
        keys[layout.EXTRAPOLATED] = Line2D([], [], color=GREY, linestyle="--")
    if keys:
        _add_legend(fig, keys, corner=(1 - (legend_inches + 0.12) / width, 1 - 0.2 / height))
    return fig


def render(fig: Figure, kind: str) -> bytes:
    """A figure as "png" or "svg", in the same bytes every time."""
    buffer = io.BytesIO()
    extra: dict[str, Any] = {"metadata": {"Date": None}} if kind == "svg" else {"pil_kwargs": {"compress_level": 3}}
    with warnings.catch_warnings(), matplotlib.rc_context({"svg.hashsalt": "viscnb", "svg.fonttype": "none"}):
        # A name in a script that the font lacks is drawn as boxes; that needs no raw warning too.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        fig.savefig(buffer, format=kind, dpi=_DPI, **extra)
    return buffer.getvalue()


def _has_dashes(charts: Sequence[Chart]) -> bool:
    return any(isinstance(layer, Line) and layer.is_extrapolated for chart in charts for layer in chart.layers)


def _legend_inches(charts: Sequence[Chart]) -> float:
    labels = [layout.shorten(layer.label) for chart in charts for layer in chart.layers if layer.label]
    if _has_dashes(charts):
        labels.append(layout.EXTRAPOLATED)
    return 0.55 + _CHARACTER_INCHES * max(map(len, labels)) if labels else 0


def _add_legend(fig: Figure, keys: dict[str, Artist], corner: tuple[float, float]) -> None:
    look: dict[str, Any] = {"frameon": False, "fontsize": _TICK_PT, "labelspacing": 0.35 if len(keys) < 19 else 0.15}
    legend = fig.legend(list(keys.values()), [" "] * len(keys), loc="upper left", bbox_to_anchor=corner, **look)
    # Set afterwards, because a legend treats some names specially.
    for text, label in zip(legend.get_texts(), keys, strict=True):
        text.set(text=label, parse_math=False)


def _draw(ax: Axes, chart: Chart) -> dict[str, Artist]:
    """Draw one chart, and return what stands for each label in the legend."""
    x, y = layout.axes_of(chart)
    ax.set(xscale="log" if x.log else "linear", yscale="log" if y.log else "linear")
    for axis, wanted in ((ax.xaxis, x), (ax.yaxis, y)):
        axis.set_ticks(list(wanted.ticks), list(wanted.ticks.values()), fontsize=_TICK_PT, parse_math=False)
        axis.set_label_text(wanted.label, **TEXT)
        if wanted.label:
            axis.grid(color=layout.GRID)
    ax.minorticks_off()
    ax.set(xlim=x.limits, ylim=y.limits, axisbelow=True)
    ax.spines[["top", "right"]].set_visible(False)
    ax.set_title(layout.shorten(chart.title, 60), loc="left", y=1.0, fontsize=_TITLE_PT, parse_math=False)
    if chart.stamp:
        ax.text(0.99, 0.02, chart.stamp, transform=ax.transAxes, color=RED, ha="right", va="bottom", zorder=9, **TEXT)
    artists = [(layer.label, _draw_layer(ax, layer)) for layer in chart.layers]
    return {layout.shorten(label): artist for label, artist in artists if label}


def _draw_layer(ax: Axes, layer: Layer) -> Artist:
    if isinstance(layer, Band):
        shade: dict[str, Any] = {"color": layer.color, "alpha": layout.BAND_OPACITY, "linewidth": 0, "zorder": 1}
        return ax.fill_between(layer.x, layer.low, layer.high, **shade)
    if isinstance(layer, Region):
        # One path for all the rectangles, or seams would show between them.
        path = Path.make_compound_path(*(Path(outline, closed=True) for outline in layer.rectangles()))
        return ax.add_patch(PathPatch(path, color=layer.color, alpha=layout.REGION_OPACITY, linewidth=0))
    if isinstance(layer, Guide):
        dotted: dict[str, Any] = {"color": layer.color, "linestyle": ":", "linewidth": 1.3, "zorder": 2}
        return ax.axvline(layer.x or 0, **dotted) if layer.y is None else ax.axhline(layer.y, **dotted)
    if isinstance(layer, Points):
        face = "none" if layer.hollow else layer.color
        look: dict[str, Any] = {"marker": layer.marker, "markersize": layer.diameter, "markerfacecolor": face}
        return ax.plot(layer.x, layer.y, linestyle="none", color=layer.color, zorder=5, **look)[0]
    if isinstance(layer, Bars):
        lengths, words = layout.bar_ends(layer)
        bars = ax.barh(range(len(lengths)), lengths, 0.7, color=[style(name)["color"] for name in layer.names])
        for row, (length, word) in enumerate(zip(lengths, words, strict=True)):
            ax.text(max(length, 0), row, f" {word}", va="center", **TEXT)
        return bars[0]
    zorder = 2 if layer.minor or layer.wide else 3
    stroke: dict[str, Any] = {"color": layer.color, "linewidth": layer.width, "zorder": zorder}
    if layer.is_extrapolated:
        ax.plot(layer.x, layer.y, linestyle="--", **stroke)
    return ax.plot(layer.x, layer.solid(), **stroke)[0]
