"""Where everything in a chart goes, worked out once for both ways of drawing it.

Margins are fixed and the legend stands outside the axes, so nothing jumps or overlaps.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from viscnb.plots.chart import GREY, INK, Band, Bars, Chart, Guide, Layer, Line, Points, style
from viscnb.plots.ticks import fit_axis, plain

TICK_PT, LABEL_PT, TITLE_PT = 8.5, 9, 10
XLABEL_INCHES, YLABEL_INCHES = 0.29, 0.6  # from the axes
GRID = "#e6e6e6"
_CHAR_INCHES = 0.068
_MOST_KEYS = 18


@dataclass(frozen=True)
class Mark:
    """A line, markers, a filled outline or a word, in data coordinates."""

    x: Any = ()
    y: Any = ()
    color: str = INK
    line: str = ""  # "-", "--" or ":"
    width: float = 1.7
    marker: str = ""
    size: float = 3.5
    hollow: bool = False
    filled: bool = False
    alpha: float = 1.0
    text: str = ""
    zorder: int = 3


@dataclass(frozen=True)
class Axis:
    """One axis's label, scale, limits and ticks."""

    label: str
    log: bool
    limits: tuple[float, float]
    ticks: dict[float, str]


def shorten(text: str, most: int = 30) -> str:
    """One line of at most so many characters."""
    text = " ".join(str(text).split())
    return text if len(text) <= most else text[: most - 1] + "…"


def bar_names(charts: Sequence[Chart]) -> list[str]:
    """The names down the side of bar charts."""
    return [
        shorten(name) for chart in charts for layer in chart.layers if isinstance(layer, Bars) for name in layer.names
    ]


def axes_of(chart: Chart) -> tuple[Axis, Axis]:
    """The x and y axes that hold a chart's data."""
    xs, ys = [], []
    for layer in [layer for layer in chart.layers if not getattr(layer, "minor", False)] or chart.layers:
        if isinstance(layer, Bars):
            xs += [1.1 * np.asarray(layer.values, dtype=float), 0]
        else:
            xs += [layer.x]
            ys += [layer.low, layer.high] if isinstance(layer, Band) else [layer.y]

    def numeric(label: str, log: bool, series: list[Any]) -> Axis:
        limits, ticks = fit_axis(series, log)
        return Axis(label, log, limits, {tick: plain(tick) for tick in ticks})

    x = numeric(chart.xlabel, "x" in chart.log, xs)
    if names := bar_names([chart]):
        return x, Axis("", False, (len(names) - 0.4, -0.6), dict(enumerate(names)))
    return x, numeric(chart.ylabel, "y" in chart.log, ys)


def legend_of(charts: Sequence[Chart]) -> dict[str, Mark]:
    """Each label of the charts, with a sample of its look."""
    layers = [layer for chart in charts for layer in chart.layers]
    keys = {shorten(layer.label): _look(layer) for layer in layers if layer.label}
    dashed = any(isinstance(layer, Line) and layer.supported is not None for layer in layers)
    return dict([*list(keys.items())[:_MOST_KEYS], *[("dashed: extrapolated", Mark(color=GREY, line="--"))] * dashed])


def grid_shape(count: int) -> tuple[int, int]:
    """Rows and columns for so many charts."""
    columns = 3 if count in (5, 6) else min(count, 2)
    return -(-count // columns), columns


def boxes(
    charts: Sequence[Chart], legend: Sequence[str], size: tuple[float, float]
) -> tuple[list[tuple[float, ...]], float]:
    """Left, bottom, width and height of each chart's axes, and the legend's left edge, in inches."""
    rows, columns = grid_shape(len(charts))
    room = size[0] - (0.55 + _CHAR_INCHES * max(map(len, legend)) if legend else 0)
    width, height = room / columns, size[1] / rows
    left = max(0.8, 0.3 + _CHAR_INCHES * max(map(len, bar_names(charts)), default=0))
    corners = [(index % columns * width, (rows - 1 - index // columns) * height) for index in range(len(charts))]
    return [(x + left, y + 0.52, width - left - 0.22, height - 0.84) for x, y in corners], room - 0.05


def _look(layer: Layer) -> Mark:
    if isinstance(layer, Line):
        return Mark(
            color=layer.color, line="-", width=1.0 if layer.minor else 1.7, marker=layer.marker, zorder=3 - layer.minor
        )
    if isinstance(layer, Points):
        size = 11 if layer.marker == "*" else 5.5
        return Mark(color=layer.color, marker=layer.marker, size=size, hollow=layer.hollow, zorder=5)
    if isinstance(layer, Band):
        return Mark(color=layer.color, filled=True, alpha=0.22, zorder=1)
    return Mark(color=GREY, line=":", width=1.3, zorder=2)


def marks_of(chart: Chart, x: Axis, y: Axis) -> list[Mark]:
    """A chart's data, in the order to draw them."""
    return sorted((mark for layer in chart.layers for mark in _marks(layer, x, y)), key=lambda mark: mark.zorder)


def _marks(layer: Layer, x_axis: Axis, y_axis: Axis) -> Iterator[Mark]:
    look = _look(layer)
    if isinstance(layer, Bars):
        yield from _bars(layer)
    elif isinstance(layer, Guide):
        ends = ([layer.x] * 2, y_axis.limits) if layer.y is None else (x_axis.limits, [layer.y] * 2)
        yield replace(look, x=np.array(ends[0]), y=np.array(ends[1]))
    elif isinstance(layer, Band):
        known = np.isfinite(layer.low + layer.high)
        x, low, high = (np.asarray(values)[known] for values in (layer.x, layer.low, layer.high))
        yield from [replace(look, x=np.r_[x, x[::-1]], y=np.r_[low, high[::-1]])] * bool(known.any())
    else:
        x, y = np.atleast_1d(np.asarray(layer.x, dtype=float), np.asarray(layer.y, dtype=float))
        if isinstance(layer, Points):
            yield replace(look, x=x, y=y) if len(x) < 60 else replace(look, x=x, y=y, size=3, alpha=0.6)
            return
        if layer.supported is not None:
            yield replace(look, x=x, y=y, line="--", marker="")
        yield replace(look, x=x, y=y if layer.supported is None else np.where(layer.supported, y, np.nan), marker="")
        if layer.marker:
            step = len(x) // 4 if len(x) > 12 else 1
            yield replace(look, x=x[::step], y=y[::step], line="")


def _bars(bars: Bars) -> Iterator[Mark]:
    for row, (name, value) in enumerate(zip(bars.names, np.asarray(bars.values, dtype=float), strict=True)):
        length, words = (value, f" {value:.3g}") if np.isfinite(value) else (0, " no value")
        yield Mark(
            np.array([0, length, length, 0]),
            row + np.array([-0.35, -0.35, 0.35, 0.35]),
            style(name)["color"],
            filled=True,
        )
        yield Mark(np.array([max(length, 0)]), np.array([row]), text=words)
