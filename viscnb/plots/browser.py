"""Charts as the plain data that plotly draws in the browser."""

import html
import zlib
from dataclasses import replace
from typing import Any

import numpy as np

from viscnb.physics.peaks import peak_points
from viscnb.plots import layout
from viscnb.plots.chart import GREY, RED, Band, Bars, Chart, Guide, Layer, Line, Points, Region, style

Spec = dict[str, Any]

_SYMBOLS = {"o": "circle", ".": "circle", "s": "square", "^": "triangle-up", "v": "triangle-down", "D": "diamond"}
_SYMBOLS |= {"<": "triangle-left", ">": "triangle-right", "P": "cross", "X": "x", "p": "pentagon", "h": "hexagon"}
_SYMBOLS |= {"*": "star", "d": "diamond-tall"}
_HEIGHTS = {Region: 0, Band: 0, Line: 1, Guide: 1, Bars: 1, Points: 2}  # areas lie underneath, and points on top
_PIXELS_PER_POINT = 1.4
_TOO_LONG_TO_WRITE_OUT = 1e6  # in the margin
_MOST_LETTERS = 28  # of a name
_MOST_POINTS = 1500  # of one curve; a screen cannot show more


def plotly_spec(chart: Chart) -> Spec:
    """The `data` and `layout` of a plotly figure."""
    x, y = layout.axes_of(chart)
    data: list[Spec] = []
    # The legend keeps the chart's own order, whatever the order of drawing.
    for rank, layer in sorted(enumerate(chart.layers), key=lambda pair: _HEIGHTS[type(pair[1])]):
        # The key is what keeps a hidden curve hidden through redraws.
        key = f"k{zlib.crc32(layer.label.encode(errors='replace'))}-{rank}"
        traces = _traces(_thinned(layer), x, y)
        for part, trace in enumerate(traces):
            in_legend = bool(layer.label) and part == len(traces) - 1
            shared = {"name": _text(layer.label), "legendgroup": key, "legendrank": rank, "uid": f"{key}-{part}"}
            data.append(shared | {"showlegend": in_legend} | trace)
    if any(isinstance(layer, Line) and layer.is_extrapolated for layer in chart.layers):
        key_only = {"x": [None], "y": [None], "mode": "lines", "line": {"color": GREY, "dash": "dash"}}
        data.append(key_only | {"name": layout.EXTRAPOLATED, "uid": "dashes", "hoverinfo": "skip"})
    return {"data": data, "layout": _layout(chart, x, y)}


def _layout(chart: Chart, x: layout.Axis, y: layout.Axis) -> Spec:
    has_curves = any(isinstance(layer, Line) and np.size(layer.x) > 2 for layer in chart.layers)
    stamp = {"text": chart.stamp, "xref": "paper", "yref": "paper", "x": 1, "y": 0, "showarrow": False}
    legend_pixels = max([190, *(60 + 7 * len(layout.shorten(layer.label, _MOST_LETTERS)) for layer in chart.layers)])
    sides = {"l": 80, "r": legend_pixels} if y.label else {"l": 190, "r": 20}
    return {
        "title": {"text": _text(chart.title, 80), "x": 0, "xref": "paper", "font": {"size": 14}},
        "xaxis": _axis(x),
        "yaxis": _axis(y),
        "margin": sides | {"t": 30, "b": 48, "autoexpand": False},
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": "#222"},
        "showlegend": bool(y.label),
        "legend": {"x": 1.01, "y": 1, "yanchor": "top", "tracegroupgap": 0, "traceorder": "normal"},
        "hovermode": "x unified" if has_curves else "closest",
        "hoverlabel": {"namelength": -1},
        "annotations": [stamp | {"font": {"color": RED}}] if chart.stamp else [],
        "uirevision": x.label + y.label + chart.title,  # a zoom lasts until the chart shows something else
    }


def _axis(axis: layout.Axis) -> Spec:
    ends = np.log10(axis.limits).tolist() if axis.log else list(axis.limits)
    spec: Spec = {"type": "log" if axis.log else "linear", "range": ends, "zeroline": False, "showline": True}
    our_ticks = {"tickvals": list(axis.ticks), "ticktext": [_text(name) for name in axis.ticks.values()]}
    if not axis.label:
        return spec | our_ticks | {"showgrid": False}
    if max(map(abs, axis.limits)) >= _TOO_LONG_TO_WRITE_OUT:
        spec |= our_ticks  # elsewhere plotly chooses the ticks, so that they follow a zoom
    numbers = {
        "exponentformat": "none",
        "minorloglabels": "complete",
        "hoverformat": ",.3~r",
        "nticks": _log_tick_count(decades=ends[1] - ends[0]) if axis.log else 9,
    }
    return spec | numbers | {"title": {"text": _text(axis.label, 80), "standoff": 6}, "gridcolor": layout.GRID}


def _log_tick_count(decades: float) -> int:
    """Given more than three ticks to a decade, plotly labels every digit, and 7, 8, 9 and 10 overlap."""
    return 4 if decades < 1 else int(np.clip(np.ceil(decades), 3, 7))


def _thinned(layer: Layer) -> Layer:
    """A very long curve with fewer points, among them all its peaks and troughs."""
    if not isinstance(layer, Line | Band | Points) or np.size(layer.x) <= 4 * _MOST_POINTS:
        return layer
    curves = [layer.low, layer.high] if isinstance(layer, Band) else [layer.y]
    kept = np.unique(np.concatenate([peak_points(np.asarray(y, dtype=float), _MOST_POINTS // 2) for y in curves]))
    per_point = {name: np.asarray(values)[kept] for name, values in vars(layer).items() if np.size(values) > 1}
    return replace(layer, **per_point)


def _traces(layer: Layer, x: layout.Axis, y: layout.Axis) -> list[Spec]:
    """A layer's traces. The last one stands for it in the legend."""
    if isinstance(layer, Band):
        edge = {"x": _numbers(layer.x), "mode": "lines", "line": {"width": 0, "color": layer.color}}
        fill = {"fill": "tonexty", "fillcolor": _tint(layer.color, layout.BAND_OPACITY)}
        return [
            edge | {"y": _numbers(layer.low), "hovertemplate": "%{y}<extra>low end</extra>"},
            edge | {"y": _numbers(layer.high), "hovertemplate": "%{y}<extra>high end</extra>"} | fill,
        ]
    if isinstance(layer, Region):
        return [_region_trace(layer)]
    if isinstance(layer, Guide):
        xs, ys = ([layer.x] * 2, y.limits) if layer.y is None else (x.limits, [layer.y] * 2)
        dotted = {"color": layer.color, "dash": "dot", "width": 1.6}
        return [{"x": _numbers(xs), "y": _numbers(ys), "mode": "lines", "line": dotted, "hoverinfo": "skip"}]
    if isinstance(layer, Points):
        symbol = _SYMBOLS[layer.marker] + ("-open" if layer.hollow else "")
        marker = {"color": layer.color, "symbol": symbol, "size": _PIXELS_PER_POINT * layer.diameter}
        points = {"x": _numbers(layer.x), "y": _numbers(layer.y), "mode": "markers", "marker": marker}
        return [points | ({"text": [_text(text, 200) for text in layer.texts]} if len(layer.texts) else {})]
    if isinstance(layer, Bars):
        lengths, words = layout.bar_ends(layer)
        colors = [style(name)["color"] for name in layer.names]
        bars = {"type": "bar", "orientation": "h", "x": lengths, "y": list(range(len(lengths))), "text": words}
        return [bars | {"marker": {"color": colors}, "textposition": "outside", "hoverinfo": "y+text"}]
    return _line_traces(layer)


def _region_trace(region: Region) -> Spec:
    xs: list[float | None] = []
    ys: list[float | None] = []
    for outline in region.rectangles():
        # plotly fills each stretch between two gaps by itself.
        xs += [*(x for x, _ in outline), None]
        ys += [*(y for _, y in outline), None]
    fill = {"fill": "toself", "fillcolor": _tint(region.color, layout.REGION_OPACITY)}
    return {"x": xs, "y": ys, "mode": "none", "hoverinfo": "skip"} | fill


def _tint(color: str, opacity: float) -> str:
    return f"{color}{round(255 * opacity):02x}"


def _line_traces(line: Line) -> list[Spec]:
    stroke = {"color": line.color, "width": _PIXELS_PER_POINT * line.width}
    solid: Spec = {"x": _numbers(line.x), "y": _numbers(line.solid()), "mode": "lines", "line": stroke}
    if not line.is_extrapolated:
        return [solid]
    dashed = {"x": solid["x"], "y": _numbers(line.y), "mode": "lines", "line": stroke | {"dash": "dash"}}
    if not np.any(line.supported):
        return [dashed]
    return [dashed, solid | {"hoverinfo": "skip"}]


def _numbers(values: Any) -> list[float | None]:
    """JSON has no NaN."""
    array = np.atleast_1d(np.asarray(values, dtype=float))
    return np.where(np.isfinite(array), array, None).tolist()  # type: ignore[call-overload]


def _text(text: str, most: int = _MOST_LETTERS) -> str:
    """plotly reads tags in names, and the user's text must stay text."""
    return html.escape(layout.shorten(text, most), quote=False)
