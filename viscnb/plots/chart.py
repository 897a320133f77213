"""What to plot, as plain data."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from viscnb.physics.blending import RULES
from viscnb.physics.curves import FORMS
from viscnb.physics.registry import MODELS
from viscnb.physics.scales import SCALES
from viscnb.units import Units

TEMPERATURE, VISCOSITY = "Temperature (°C)", "Kinematic viscosity (cSt)"
INK, GREY, RED = "#111111", "#777777", "#B2182B"
ASKED: dict[str, Any] = {"color": RED, "marker": "*"}  # the look of the point that the user asked about
# Okabe and Ito's colours, then Tol's muted ones. More than about eight are hard to tell apart in one chart.
PALETTE = (
    *("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#332288", "#882255"),
    *("#999933", "#44AA99", "#AA4499", "#117733", "#663333", "#6699CC", "#997700", "#CC6677"),
    *("#EE3377", "#0077BB", "#EE7733", "#225555", "#AAAA00", "#664499", "#884400", "#33AA33"),
)
_MARKERS = "s^Dv<P>Xph*d"


def style(key: str | int) -> dict[str, Any]:
    """The colour and marker of a series, which are the same in every figure.

    Parameters
    ----------
    key : str or int
        The name of a model, curve form, blending rule or scale; or the series' number, from 0.

    Returns
    -------
    dict
        `color` and `marker`, to pass to a `Line` or `Points`. Only points are drawn with the marker. An unknown name
        gets a grey `color` alone.

    Examples
    --------
    >>> from viscnb.notebook import style
    >>> style(0)
    {'color': '#0072B2', 'marker': 's'}
    """
    if isinstance(key, str):
        # Crude and fraction models never share a chart, so they may share colours.
        kinds = [
            [name for name, model in MODELS.items() if model.kind == kind] for kind in ("crude", "fraction", "any")
        ]
        groups = [kinds[0], kinds[1] + kinds[2], list(FORMS), [*RULES, "additive"], list(SCALES)]
        found = next((group.index(key) for group in groups if key in group), None)
        return {"color": INK if key == "viscnb" else GREY} if found is None else style(found)
    return {"color": PALETTE[key % len(PALETTE)], "marker": _MARKERS[key % len(_MARKERS)]}


@dataclass(frozen=True)
class Line:
    """A curve, dashed wherever `supported` is false. A `minor` one is thin, and does not stretch the axes."""

    x: Any
    y: Any
    label: str = ""
    color: str = INK
    marker: str = ""  # never drawn, because markers mean measurements. It lets a line take all that `style` returns
    supported: Any = None
    minor: bool = False
    wide: bool = False  # so that it still shows where another curve runs on top of it

    @property
    def width(self) -> float:
        return 1.0 if self.minor else 4.5 if self.wide else 1.7

    @property
    def is_extrapolated(self) -> bool:
        return self.supported is not None and not np.all(self.supported)

    def solid(self) -> Any:
        """The values where the curve is supported, and NaN elsewhere."""
        return np.where(self.supported, self.y, np.nan) if self.is_extrapolated else self.y


@dataclass(frozen=True)
class Band:
    """A shaded interval."""

    x: Any
    low: Any
    high: Any
    label: str = ""
    color: str = GREY


@dataclass(frozen=True)
class Region:
    """A filled area. `inside[i, j]` says whether it holds the cell from `x[i]`, `y[j]` to the next x and y."""

    x: Any
    y: Any
    inside: Any
    label: str = ""
    color: str = GREY

    def rectangles(self) -> list[list[tuple[float, float]]]:
        """The area as closed outlines, one for each unbroken run of cells at one x."""
        x_edges, y_edges = np.asarray(self.x, dtype=float), np.asarray(self.y, dtype=float)
        columns = np.asarray(self.inside, dtype=bool)
        if columns.shape != (len(x_edges) - 1, len(y_edges) - 1):
            raise ValueError(
                f"inside has the shape {columns.shape}, and needs a row per step in x, and a column per step in y."
            )
        outlines = []
        for left, right, column in zip(x_edges[:-1], x_edges[1:], columns, strict=True):
            crossings = y_edges[np.diff(column, prepend=False, append=False)]
            for bottom, top in crossings.reshape(-1, 2):
                outlines.append([(left, bottom), (right, bottom), (right, top), (left, top), (left, bottom)])
        return outlines


@dataclass(frozen=True)
class Points:
    """Measurements or other single values, drawn over curves."""

    x: Any
    y: Any
    label: str = ""
    color: str = INK
    marker: str = "o"
    hollow: bool = False
    size: float = 0  # in points; zero suits it to the marker and the count
    texts: Sequence[str] = ()  # what hovering over each point says

    @property
    def diameter(self) -> float:
        usual = 5.5 if np.size(self.x) < 60 else 3
        return self.size or (11 if self.marker == "*" else usual)


@dataclass(frozen=True)
class Guide:
    """A dotted line right across the chart, at one x or one y."""

    x: float | None = None
    y: float | None = None
    label: str = ""
    color: str = GREY


@dataclass(frozen=True)
class Bars:
    """Horizontal bars, top down, each with its value. They take the colour of the model that they name."""

    names: Sequence[str]
    values: Any
    label: str = ""
    missing: str = "no value"  # written in place of a bar whose value is not finite


Layer = Line | Band | Region | Points | Guide | Bars


@dataclass(frozen=True)
class Chart:
    """One pair of axes. `log` names the logarithmic ones: "x", "y" or "xy"."""

    layers: Sequence[Layer]
    xlabel: str = TEMPERATURE
    ylabel: str = VISCOSITY
    title: str = ""
    log: str = ""
    stamp: str = ""  # a warning across the data, such as that they are synthetic

    def in_units(self, units: Units, x: str = "temperature_c") -> "Chart":
        """A metric chart of the quantity `x`, in other units. Viscosity, on the y axis, is the same in all."""
        if units.system == "metric":
            return self
        layers = list(self.layers)
        for index, layer in enumerate(layers):
            if not isinstance(layer, Bars) and layer.x is not None:
                layers[index] = replace(layer, x=units.shown(x, np.asarray(layer.x, dtype=float)))
        return replace(self, layers=layers, xlabel=units.label(x))
