"""Charts as matplotlib figures, without pyplot. The layout is fixed, so nothing jumps or overlaps."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Polygon, Rectangle
from matplotlib.text import Text
from matplotlib.ticker import FixedLocator, FuncFormatter, NullLocator

from viscnb.plots.chart import GREY, INK, Band, Bars, Chart, Guide, Layer, Line, Points, style
from viscnb.plots.ticks import Ticks, fit_axis, plain

# Names come from users' files, so a dollar sign must never start mathematics.
TEXT: dict[str, Any] = {"fontsize": 9, "parse_math": False}
_CHAR_INCHES = 0.068
_DASHED = ("dashed: extrapolated", "line", GREY, "", "--")

Key = tuple[str, str, str, str, str]  # a legend entry: label, kind, colour, marker, line or fill style


def shorten(text: str, most: int = 30) -> str:
    """One line of at most so many characters."""
    text = " ".join(str(text).split())
    return text if len(text) <= most else text[: most - 1] + "…"


@dataclass(frozen=True)
class Sheet:
    """What fixes the layout: the number of charts, the names of bars, and the legend."""

    count: int
    bar_chars: int
    legend: tuple[Key, ...]

    @classmethod
    def of(cls, charts: Sequence[Chart]) -> "Sheet":
        layers = [layer for chart in charts for layer in chart.layers]
        keys = {layer.label: _key(layer) for layer in layers if layer.label}
        dashed = any(isinstance(layer, Line) and layer.supported is not None for layer in layers)
        names = [len(shorten(name)) for layer in layers if isinstance(layer, Bars) for name in layer.names]
        return cls(len(charts), max(names, default=0), (*list(keys.values())[:19], *[_DASHED] * dashed))

    def build(self, size: tuple[float, float] | None = None) -> Figure:
        """An empty figure with its axes and legend."""
        columns = 3 if self.count in (5, 6) else min(self.count, 2)
        rows = -(-self.count // columns)
        width, height = size or (7.4 if columns == 1 else 9.2, 3.7 if rows == 1 else 2.8 * rows)
        fig = Figure((width, height), facecolor="white")
        FigureCanvasAgg(fig)
        longest = max((len(key[0]) for key in self.legend), default=0)
        room = width - (0.55 + _CHAR_INCHES * longest if longest else 0)
        left, right, bottom, top = max(0.85, 0.3 + 1.05 * _CHAR_INCHES * self.bar_chars), 0.18, 0.52, 0.32
        for index in range(self.count):
            x, y = index % columns * room / columns, (rows - 1 - index // columns) * height / rows
            box = (x + left, y + bottom, room / columns - left - right, height / rows - bottom - top)
            _prepare(fig.add_axes(tuple(np.divide(box, (width, height) * 2))), box[2], box[3])
        if self.legend:
            labels, anchor = [key[0] for key in self.legend], ((room - 0.12) / width, 1 - 0.2 / height)
            handles = [_handle(key) for key in self.legend]
            legend = fig.legend(
                handles,
                [" "] * len(labels),
                loc="upper left",
                bbox_to_anchor=anchor,
                frameon=False,
                fontsize=8.5,
                labelspacing=0.35,
            )
            for text, label in zip(legend.get_texts(), labels, strict=True):
                text.set(text=label, parse_math=False)
        return fig


def _key(layer: Layer) -> Key:
    label = shorten(layer.label)
    if isinstance(layer, Line):
        return label, "line", layer.color, layer.marker, "-"
    if isinstance(layer, Points):
        return label, "points", layer.color, layer.marker, "none" if layer.hollow else "full"
    return (label, "band", layer.color, "", "") if isinstance(layer, Band) else (label, "line", GREY, "", ":")


def _handle(key: Key) -> Artist:
    _, kind, color, marker, manner = key
    if kind == "band":
        return Patch(facecolor=color, alpha=0.22)
    look: dict[str, Any] = (
        {"linestyle": manner, "markersize": 4} if kind == "line" else {"linestyle": "", "fillstyle": manner}
    )
    return Line2D([], [], color=color, marker=marker, **look)


def _prepare(ax: Axes, width: float, height: float) -> None:
    ax.set_autoscale_on(False)
    ax.spines[["top", "right"]].set_visible(False)
    ax.tick_params(labelsize=8.5)
    ax.grid(color="#e6e6e6")
    ax.set_axisbelow(True)
    # Placing these by hand spares matplotlib from measuring every tick label.
    ax.xaxis.set_label_coords(0.5, -0.29 / height)
    ax.yaxis.set_label_coords(-0.64 / width, 0.5)


@dataclass(frozen=True)
class Frame:
    """Everything about one pair of axes but its data."""

    words: tuple[str, str, str]
    log: str
    x: Ticks
    y: Ticks
    names: tuple[str, ...] = ()

    @classmethod
    def of(cls, chart: Chart) -> "Frame":
        xs, ys, names = [], [], ()
        layers = [layer for layer in chart.layers if not getattr(layer, "minor", False)] or chart.layers
        for layer in layers:
            if isinstance(layer, Bars):
                values, names = np.asarray(layer.values, dtype=float), tuple(map(shorten, layer.names))
                xs += [values * 1.1, 0]
            else:
                xs += [layer.x]
                ys += [layer.low, layer.high] if isinstance(layer, Band) else [layer.y]
        y = ((len(names) - 0.4, -0.6), tuple(range(len(names)))) if names else fit_axis(ys, "y" in chart.log)
        words = (shorten(chart.title, 60), chart.xlabel, "" if names else chart.ylabel)
        return cls(words, chart.log, fit_axis(xs, "x" in chart.log), y, names)

    def apply(self, ax: Axes) -> None:
        """Set the scales, limits, ticks and labels."""
        ax.set_title(self.words[0], loc="left", y=1.0, **(TEXT | {"fontsize": 10}))
        for name, axis, label, (limits, ticks) in zip(
            "xy", (ax.xaxis, ax.yaxis), self.words[1:], (self.x, self.y), strict=True
        ):
            axis.set_label_text(label, **TEXT)
            if axis.get_scale() != (scale := "log" if name in self.log else "linear"):
                ax.set(**{f"{name}lim": (1, 2)})
                ax.set(**{f"{name}scale": scale})
            getattr(ax, f"set_{name}lim")(limits)
            axis.set_major_locator(FixedLocator(ticks))
            axis.set_minor_locator(NullLocator())
            axis.set_major_formatter(FuncFormatter(lambda value, _: plain(value)))
        if self.names:
            ax.set_yticks(self.y[1], self.names, **TEXT)
            ax.grid(False, axis="y")


def add_layers(ax: Axes, chart: Chart) -> list[Artist]:
    """Add a chart's data to axes. Returns the artists in the order to draw them."""
    artists = [ax.add_artist(artist) for layer in chart.layers for artist in _artists(ax, layer)]
    if chart.stamp:
        look = TEXT | {"color": "#B2182B", "fontweight": "bold", "ha": "right", "va": "bottom", "zorder": 9}
        artists.append(ax.text(0.99, 0.02, chart.stamp, transform=ax.transAxes, **look))
    return sorted(artists, key=lambda artist: artist.get_zorder())


def _artists(ax: Axes, layer: Layer) -> Iterator[Artist]:
    if isinstance(layer, Line):
        x, y = np.asarray(layer.x, dtype=float), np.asarray(layer.y, dtype=float)
        look: dict[str, Any] = {
            "color": layer.color,
            "linewidth": 1.0 if layer.minor else 1.7,
            "zorder": 3 - layer.minor,
        }
        if layer.supported is not None:
            yield Line2D(x, y, linestyle="--", **look)
        yield Line2D(x, y if layer.supported is None else np.where(layer.supported, y, np.nan), **look)
        if layer.marker:
            step = max(len(x) // 4, 1) if len(x) > 12 else 1
            yield Line2D(x[::step], y[::step], linestyle="", marker=layer.marker, markersize=3.5, **look)
    elif isinstance(layer, Band):
        x, low, high = np.broadcast_arrays(layer.x, layer.low, layer.high)
        known = np.isfinite(low + high)
        outline = np.c_[np.r_[x[known], x[known][::-1]], np.r_[low[known], high[known][::-1]]]
        if known.any():
            yield Polygon(outline, facecolor=layer.color, alpha=0.22, linewidth=0, zorder=1)
    elif isinstance(layer, Points):
        x, y = np.atleast_1d(np.asarray(layer.x, dtype=float), np.asarray(layer.y, dtype=float))
        size, alpha = (5.5, 1) if len(x) < 60 else (3, 0.6)
        fill = "none" if layer.hollow else layer.color
        yield Line2D(
            x, y, linestyle="", marker=layer.marker, ms=size * (1 + (layer.marker == "*")), alpha=alpha, color=layer.color, mfc=fill, zorder=5
        )
    elif isinstance(layer, Guide):
        ends = ([layer.x] * 2, ax.get_ylim()) if layer.y is None else (ax.get_xlim(), [layer.y] * 2)
        yield Line2D(*np.array(ends), color=GREY, linestyle=":", linewidth=1.3, zorder=2)
    else:
        yield from _bars(ax, layer)


def _bars(ax: Axes, bars: Bars) -> Iterator[Artist]:
    for row, (name, value) in enumerate(zip(bars.names, np.asarray(bars.values, dtype=float), strict=True)):
        length = value if np.isfinite(value) else 0
        color = style(name)["color"]
        yield Rectangle(
            (0, row - 0.35), length, 0.7, facecolor=GREY if color == INK and name != "viscnb" else color, zorder=2
        )
        yield Text(max(length, 0), row, f" {value:.3g}" if np.isfinite(value) else " no value", va="center", **TEXT)


def figure(*charts: Chart, size: tuple[float, float] | None = None) -> Figure:
    """One figure with a panel per chart, and one legend beside them."""
    fig = Sheet.of(charts).build(size)
    for ax, chart in zip(fig.axes, charts, strict=True):
        Frame.of(chart).apply(ax)
        add_layers(ax, chart)
    return fig
