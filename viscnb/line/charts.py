"""Charts of a line's design."""

import numpy as np
import pandas as pd

from viscnb.line.design import Design
from viscnb.physics.friction import GRAVITY
from viscnb.plots.chart import INK, RED, Band, Bars, Chart, Guide, Layer, Line, Points, style
from viscnb.quantities import Array
from viscnb.units import Units

BLUE, ORANGE, GREEN, PURPLE = (style(number)["color"] for number in (0, 4, 2, 6))
EARTH = "#8c6d46"
DRIVER_WORDS = {
    "oil": "The oil's viscosity",
    "u": "Heat loss, U",
    "ground": "Ground temperature",
    "roughness": "Roughness",
    "friction": "The friction factor",
}


def shown(units: Units, table: pd.DataFrame, *columns: str) -> list[Array]:
    return [units.shown(column, table[column].to_numpy()) for column in columns]


def pressure_layers(table: pd.DataFrame, along: str, limit_bar: float, units: Units) -> list[Layer]:
    x, pressure, low, high = shown(units, table, along, "pressure_bar", "low_bar", "high_bar")
    return [
        Line(x, pressure, "pressure"),
        Band(x, low, high, "90 % interval"),
        Guide(y=units.shown("limit_bar", limit_bar), label="limit", color=RED),
    ]


def gradient_chart(design: Design, units: Units) -> Chart:
    """The hydraulic gradient: the height to which the oil would rise in a standpipe, over the terrain.

    The pipe is full where that head is above the terrain, and within its limit where the head is below the red line.
    """
    band = design.band
    x, elevation_m = units.shown("distance_km", band.distance_km), band.pipe.elevation_m
    metres_per_bar = 1e5 / (band.oil.density(band.temperature_c) * GRAVITY)
    pressures_bar = (0, band.pressure_bar, band.low_bar, band.high_bar, design.line.limit_bar)
    terrain, head, low, high, limit = (units.shown("head_m", elevation_m + metres_per_bar * p) for p in pressures_bar)
    layers: list[Layer] = [
        Line(x, limit, "pipe's limit", RED),
        Line(x, head, "head", BLUE),
        Band(x, low, high, "90 % interval", BLUE),
        Band(x, np.full(len(x), terrain.min()), terrain, "", EARTH),
        Line(x, terrain, "terrain", EARTH),
    ]
    pipe = band.pipe
    valves = np.setdiff1d(pipe.stations, np.r_[pipe.pumps, pipe.heaters, pipe.let_downs])
    # Pumps and let-down stations are marked on the head that they give, and the others on the ground.
    marks = [
        (np.append(0, pipe.pumps), head, "pump", GREEN, "^"),
        (pipe.let_downs, head, "let-down station", PURPLE, "v"),
        (np.append(0, pipe.heaters), terrain, "heater", ORANGE, "s"),
        (valves, terrain, "valve", INK, "X"),
    ]
    layers += [Points(x[at], y[at], label, color, marker, size=7) for at, y, label, color, marker in marks if len(at)]
    return Chart(layers, units.label("distance_km"), units.label("head_m", "Head and elevation"))


def pressure_chart(design: Design, units: Units) -> Chart:
    """Gauge pressure along the line."""
    layers = pressure_layers(design.profile, "distance_km", design.line.limit_bar, units)
    layers += _stations(design, design.band.pipe.pumps, "pressure_bar", "pump", units)
    return Chart(layers, units.label("distance_km"), units.label("pressure_bar"))


def along_chart(column: str, design: Design, units: Units) -> Chart:
    """Temperature, viscosity or elevation along the line."""
    line = design.line
    x, y = shown(units, design.profile, "distance_km", column)
    layers: list[Layer] = [Line(x, y, "route" if column == "elevation_m" else "oil", BLUE)]
    if column == "elevation_m":
        layers += _stations(design, design.band.pipe.pumps, column, "pump", units)
    if column == "temperature_c":
        layers.append(Guide(y=units.shown("ground_c", line.ground_c), label="ground"))
        if line.min_c is not None:
            layers.append(Guide(y=units.shown("min_c", line.min_c), label="lowest allowed", color=RED))
        layers += pour_point_guide(design.limits.pour_point_c, "y", line.ground_c - 15, units)
        layers += _stations(design, design.band.pipe.heaters, column, "heater", units)
    return Chart(layers, units.label("distance_km"), units.label(column))


def _stations(design: Design, points: Array, column: str, label: str, units: Units) -> list[Layer]:
    if not len(points):
        return []
    x, y = shown(units, design.profile.iloc[np.append(0, points)], "distance_km", column)
    return [Points(x, y, label, GREEN, "^")]


def pour_point_guide(pour_c: float, axis: str, above_c: float, units: Units) -> list[Layer]:
    """A guide at the pour point, if it is known and in sight."""
    if not pour_c > above_c:
        return []
    return [Guide(**{axis: units.shown("pour_point_c", pour_c)}, label="pour point", color=ORANGE)]


def drivers_chart(design: Design, units: Units) -> Chart:
    """How far each uncertain thing alone moves the highest pressure."""
    names = [DRIVER_WORDS[driver] for driver in design.drivers["driver"]]
    (swing,) = shown(units, design.drivers, "swing_bar")
    return Chart([Bars(names, swing.round(2))], units.label("swing_bar", "Change in the highest pressure"), "")
