"""A chart's axes, worked out once for the saved figure and for the browser."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from viscnb.plots.chart import Band, Bars, Chart, Line
from viscnb.quantities import title

GRID = "#e6e6e6"
BAND_OPACITY, REGION_OPACITY = 0.22, 0.4
EXTRAPOLATED = "dashed: extrapolated"
_BAND_REACH = 2.5  # a band stretches the axis to at most so many times the other values

Ticks = tuple[tuple[float, float], tuple[float, ...]]
_LINEAR = MaxNLocator(6, steps=[1, 2, 5, 10])


@dataclass(frozen=True)
class Axis:
    """One axis's label, scale, limits and ticks."""

    label: str
    log: bool
    limits: tuple[float, float]
    ticks: dict[float, str]


def shorten(text: str, most: int = 30) -> str:
    """One line of at most so many characters. The middle goes, since two cuts' names differ at their ends."""
    text = " ".join(str(text).split())
    half = (most - 1) // 2
    return text if len(text) <= most else f"{text[:half]}…{text[-half:]}"


def bar_names(charts: Sequence[Chart]) -> list[str]:
    """The names down the side of bar charts."""
    bars = [layer for chart in charts for layer in chart.layers if isinstance(layer, Bars)]
    return [shorten(title(name)) for layer in bars for name in layer.names]


def axes_of(chart: Chart) -> tuple[Axis, Axis]:
    """The x and y axes that hold a chart's data."""
    major = [layer for layer in chart.layers if not (isinstance(layer, Line) and layer.minor)]
    xs, ys, band_edges = [], [], []
    for layer in major or chart.layers:
        if isinstance(layer, Bars):
            xs += [1.1 * np.asarray(layer.values, dtype=float), 0]
        elif isinstance(layer, Band):
            xs += [layer.x]
            band_edges += [layer.low, layer.high]
        else:
            xs += [layer.x]
            ys += [layer.y]
    ys.append(_within_reach(band_edges, ys, "y" in chart.log))

    def numeric(label: str, log: bool, series: list[Any]) -> Axis:
        limits, ticks = fit_axis(series, log)
        return Axis(label, log, limits, {tick: plain(tick) for tick in ticks})

    x = numeric(chart.xlabel, "x" in chart.log, xs)
    names = bar_names([chart])
    if names:
        return x, Axis("", False, (len(names) - 0.4, -0.6), dict(enumerate(names)))
    return x, numeric(chart.ylabel, "y" in chart.log, ys)


def _within_reach(band_edges: list[Any], others: list[Any], log: bool) -> np.ndarray:
    """As much of the bands as the axis should hold. A huge band runs off the chart, or it would flatten the rest."""
    edges, values = drawable(band_edges, log), drawable(others, log)
    if not values.size:
        return edges
    if log:
        return edges.clip(values.min() / _BAND_REACH, values.max() * _BAND_REACH)
    room = (_BAND_REACH - 1) * abs(values).max()
    return edges.clip(values.min() - room, values.max() + room)


def bar_ends(bars: Bars) -> tuple[list[float], list[str]]:
    """Each bar's length, and the words at its end."""
    values = np.asarray(bars.values, dtype=float).tolist()
    lengths = [value if np.isfinite(value) else 0.0 for value in values]
    return lengths, [f"{value:.3g}" if np.isfinite(value) else bars.missing for value in values]


def plain(value: float) -> str:
    """0.5, 20, 5,000 and 2M, never 5×10³; only values beyond any real oil take an exponent."""
    if 1e6 <= abs(value) < 1e10:
        return f"{value / 1e6:,g}M"
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e6 else f"{round(value, 12) + 0:g}"


def drawable(series: Iterable[Any], log: bool) -> np.ndarray:
    """All the values that have a place on such an axis."""
    values = np.concatenate([np.ravel(np.asarray(one, dtype=float)) for one in series] or [np.empty(0)])
    return values[np.isfinite(values) & (values > 0 if log else True)]


def fit_axis(series: Iterable[Any], log: bool) -> Ticks:
    """Limits and ticks that hold all the values. Round limits stay put while a control moves a little."""
    values = drawable(series, log)
    low, high = (values.min(), values.max()) if values.size else (1.0, 1.0)
    if high - low <= 1e-9 * abs(high):
        low, high = sorted((0.9 * low, 1.1 * high)) if high else (-1, 1)
    if not log or high < 3 * low:
        ticks = np.array(_LINEAR.tick_values(low, high))
    else:
        decades = np.arange(np.floor(np.log10(low)), np.ceil(np.log10(high)) + 1)
        ticks = np.outer(10**decades, (1, 2, 5) if high < 120 * low else (1,)).ravel()
    first, last = (
        max(np.searchsorted(ticks, low * (1 + 1e-9), "right") - 1, 0),
        np.searchsorted(ticks, high * (1 - 1e-9)),
    )
    ticks = ticks[first : last + 1]
    # A little room keeps a marker on the last tick whole.
    ends = np.log(ticks[[0, -1]]) if log else ticks[[0, -1]]
    ends = ends + 0.02 * np.ptp(ends) * np.array([-1, 1])
    start, end = (np.exp(ends) if log else ends).tolist()
    return (start, end), tuple(ticks[:: 1 + len(ticks) // 11].tolist())
