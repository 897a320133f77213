"""Charts of a case: its blend, its line and its map, in the case's units."""

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from viscnb.analysis.blending.blend import diluted
from viscnb.line.charts import BLUE, ORANGE, pour_point_guide, pressure_layers, shown
from viscnb.plots.chart import ASKED, GREY, RED, Band, Chart, Guide, Layer, Line, Points, Region, style
from viscnb.plots.oil_charts import oil_chart
from viscnb.quantities import Array
from viscnb.workbench.decision import Decision

_MOST_CLASSES = 5


def curve_chart(decision: Decision, published: bool = False) -> Chart:
    """The chosen oil against temperature."""
    asked_c = np.array([decision.settings.temperature_c])
    return oil_chart(decision.oil, asked_c, decision.past, decision.units, published)


def diluent_chart(decision: Decision) -> Chart:
    """The blend's viscosity as diluent is added."""
    settings = decision.settings
    most_pct = min(20 * np.ceil(np.nanmax([20, settings.diluent_pct, *decision.diluent_needed]) / 20 + 0.3), 100)
    pct = np.linspace(0, most_pct, 81)
    values = decision.mixture.viscosity(diluted(pct, decision.base), np.array([settings.temperature_c]))[..., 0]
    layers = _blend_layers(decision, pct, values, settings.diluent_pct)
    title = f"At {decision.units.amount('temperature_c', settings.temperature_c)}"
    return Chart(layers, f"Diluent (% by {settings.basis})", "Viscosity (cSt)", title, log="y")


def heating_chart(decision: Decision) -> Chart:
    """The blend's viscosity as it is heated."""
    settings, units = decision.settings, decision.units
    reach_c = [0, 80, settings.temperature_c, *decision.heat_needed]
    t = np.linspace(np.nanmin(reach_c), np.nanmax(reach_c), 81)
    values = decision.mixture.viscosity(decision.shares, t)[:, 0]
    layers = _blend_layers(
        decision, units.shown("temperature_c", t), values, units.shown("temperature_c", settings.temperature_c)
    )
    layers += pour_point_guide(decision.limits.pour_point_c, "x", t[0], units)
    return Chart(layers, units.label("temperature_c"), "Viscosity (cSt)", log="y")


def _blend_layers(decision: Decision, x: np.ndarray, values: np.ndarray, here: float) -> list[Layer]:
    centre, low, high = values
    return [
        Line(x, centre, "estimate"),
        Band(x, low, high, "90 % interval"),
        Guide(y=decision.settings.limit_cst, label="limit", color=RED),
        Points(here, decision.blend["viscosity_cst"].iloc[0], "your blend", **ASKED),
    ]


def flow_chart(decision: Decision) -> Chart:
    """The line's highest pressure against its flow."""
    units = decision.units
    flow = units.shown("flow_m3_h", decision.settings.flow_m3_h)
    pressure = units.shown("pressure_bar", decision.design.band.pressure_bar.max())
    layers = pressure_layers(decision.flow_curve, "flow_m3_h", decision.settings.limit_bar, units)
    layers.append(Points(flow, pressure, "your flow", **ASKED))
    return Chart(layers, units.label("flow_m3_h"), units.label("pressure_bar", "Highest pressure"))


def map_chart(decision: Decision) -> Chart:
    """Which pairs of diluent share and inlet temperature serve the line. With automatic stations, how many it takes."""
    table, units, settings = decision.map, decision.units, decision.settings
    pct, inlet_c = decision.map_axes

    def on_grid(values: pd.Series) -> Array:
        return values.to_numpy().reshape(len(pct), -1)

    safe, feasible = on_grid(table["safe"]), on_grid(table["feasible"])
    if settings.stations == "auto":
        regions = _by_stations(on_grid((table["pumps"] + table["heaters"] - 2).where(table["safe"])))
    else:
        regions = [
            (safe, "safe", BLUE),
            (feasible & ~safe, "feasible, but not safe", ORANGE),
            (~feasible, "fails a check", GREY),
        ]
    # A cell reaches halfway to the next points, so if one of those is not safe, a part of the cell may not be either.
    edge = safe & ~sliding_window_view(np.pad(safe, 1, "edge"), (3, 3)).all(axis=(2, 3))
    regions = [(cells & ~edge, label, color) for cells, label, color in regions]
    regions.insert(1, (edge, "safe at the cell's centre", style(5)["color"]))
    x, y = (np.r_[at[0], (at[:-1] + at[1:]) / 2, at[-1]] for at in (pct, units.shown("inlet_c", inlet_c)))
    layers: list[Layer] = [Region(x, y, cells, label, color) for cells, label, color in regions if cells.any()]
    if table["cheapest"].any():
        cheapest = shown(units, table[table["cheapest"]], "diluent_pct", "inlet_c")
        layers.append(Points(cheapest[0], cheapest[1], "cheapest", hollow=True, size=13))
    layers.append(Points(settings.diluent_pct, units.shown("inlet_c", settings.inlet_c), "your case", **ASKED))
    title = "Each cell shows the result at its centre"
    return Chart(layers, f"Diluent (% by {settings.basis})", units.label("inlet_c"), title)


def _by_stations(counts: Array) -> list[tuple[Array, str, str]]:
    """Cells by their count of pumps and heaters after the inlet, in a few classes. NaN is not safe."""
    unsafe = np.isnan(counts)
    classes = [group for group in np.array_split(np.unique(counts[~unsafe]), _MOST_CLASSES) if len(group)]
    regions = [
        (np.isin(counts, group), f"up to {group[-1]:.0f} more stations", style(number)["color"])
        for number, group in enumerate(classes)
    ]
    return [*regions, (unsafe, "not safe", GREY)]
