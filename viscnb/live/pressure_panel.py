"""The panel of notebook 09: one oil's viscosity against pressure."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from viscnb.inputs import check_all, check_number
from viscnb.live.live_estimates import estimate_live
from viscnb.plots import Band, Chart, Guide, Line, Points
from viscnb.plots.chart import ASKED, Layer
from viscnb.units import Units
from viscnb.widgets import controls
from viscnb.widgets.panel import Panel, View

_LEAST_SPAN_BAR = 100
_GLOSSARY = {
    "Gas": "the gas–oil ratio, or the volume of gas dissolved in one volume of oil. Enter 0 if you do not know it.",
    "Bubble point": "the pressure below which gas leaves the oil. Enter 0 if you do not know it.",
    "Reading": "a measured viscosity. Enter 0 if you have none. A reading at a pressure of 0 is of the gas-free oil.",
    "Pressure": "gauge pressure, which is the pressure above that of the atmosphere.",
}


def live_oil(
    sg: float, gor_sm3_sm3: float, bubble_point_bar: float, reading_cp: float, reading_c: float, reading_bar: float
) -> pd.DataFrame:
    """One oil as a table of samples, checked. A gas content, bubble point or reading of 0 is not known."""
    oil = {"sg": sg, "gor_sm3_sm3": gor_sm3_sm3 or np.nan, "bubble_point_bar": bubble_point_bar or np.nan}
    if reading_cp:
        oil |= {"viscosity_cp": reading_cp, "temperature_c": reading_c, "pressure_bar": reading_bar}
    return pd.DataFrame({"sample": ["Your oil"], **check_all(oil)})


def pressure_view(samples: pd.DataFrame, temperature_c: float, pressure_bar: float, units: Units) -> View:
    """One oil's answer at a pressure, and its curve out to twice the bubble point."""
    pressure_bar = check_number("pressure_bar", pressure_bar)
    bubble_point_bar = np.nan_to_num(samples["bubble_point_bar"].max()) if "bubble_point_bar" in samples else 0
    span = np.linspace(0, max(2 * bubble_point_bar, pressure_bar, _LEAST_SPAN_BAR), 81)
    pressures = np.union1d(span, [bubble_point_bar, pressure_bar])
    curve = estimate_live(samples, temperature_c, pressures)
    answer = curve[pressures == pressure_bar].iloc[0]
    if np.isnan(answer["viscosity_cp"]):
        return View(None, notes=[answer["notes"]])
    layers: list[Layer] = [
        Band(pressures, curve["low_cp"], curve["high_cp"], "90 % interval"),
        Line(pressures, curve["viscosity_cp"], "estimate"),
        Points([pressure_bar], [answer["viscosity_cp"]], "asked for", **ASKED),
    ]
    if bubble_point_bar:
        layers.append(Guide(x=bubble_point_bar, label="bubble point"))
    chart = Chart(layers, "Pressure (bar)", "Viscosity (cP)", log="y").in_units(units, x="pressure_bar")
    text = (
        f"{units.amount('viscosity_cp', answer['viscosity_cp'])} at {units.amount('temperature_c', temperature_c)} and "
        f"{units.amount('pressure_bar', pressure_bar, 4)}; "
        f"the 90 % interval is {units.interval('viscosity_cp', answer['low_cp'], answer['high_cp'])}."
    )
    return View(chart, text, notes=[answer["notes"]])


def pressure_panel(temperature_c: float, pressure_bar: float, oil: Mapping[str, float]) -> Panel:
    """Controls for the conditions, and for each argument of `live_oil`, which `oil` holds."""

    def compute(units: Units, temperature_c: float, pressure_bar: float, **typed: float) -> View:
        return pressure_view(live_oil(**typed), temperature_c, pressure_bar, units)

    inputs = {
        "pressure_bar": controls.slider("Pressure", pressure_bar, 0, 400, 5),
        "temperature_c": controls.slider("At", temperature_c, 10, 160, 1),
        "sg": controls.slider("Gravity", oil["sg"], 0.78, 1.02, 0.005),
        "gor_sm3_sm3": controls.slider("Gas", oil["gor_sm3_sm3"], 0, 300, 2),
        "bubble_point_bar": controls.number("Bubble point", oil["bubble_point_bar"], 5),
        "reading_cp": controls.number("Reading", oil["reading_cp"], 0.1),
        "reading_c": controls.number("taken at", oil["reading_c"], 1),
        "reading_bar": controls.number("and at", oil["reading_bar"], 5),
        "units": controls.units_menu(),
    }
    return Panel(inputs, compute, _GLOSSARY)
