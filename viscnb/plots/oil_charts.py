"""Charts of the user's own oils, blends and pipes."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from viscnb.analysis.advice import plotted_span, published_curves
from viscnb.analysis.blending.blend import diluted
from viscnb.analysis.blending.components import Components
from viscnb.analysis.blends import dilution_curves
from viscnb.analysis.estimation.estimates import estimate_queries
from viscnb.analysis.estimation.history import members_for
from viscnb.analysis.estimation.oils import Oils
from viscnb.errors import warn
from viscnb.notes import minor
from viscnb.physics.friction import TRANSITION
from viscnb.plots.chart import ASKED, RED, Band, Chart, Guide, Layer, Line, Points, style
from viscnb.quantities import Array, title
from viscnb.units import METRIC, Units

__all__ = ["dilution_chart", "oil_chart", "plotted_span", "power_chart"]  # what users' notebooks import from here
_MOST_HISTORY_POINTS = 400
_MOST_NAMED = 3  # published models in a legend
# On the scoreboard, these do best from a gravity, from a boiling point, from one reading and from two.
BEST_PUBLISHED = ("glaso", "twu", "aboul_seoud_one_point", "d341")


def oil_chart(
    oils: Oils, asked_c: Array, past: Oils | None = None, units: Units = METRIC, published: bool = True
) -> Chart:
    """The first oil's curve, interval and readings, with its history and the published models that apply."""
    known_t, known_v = oils.temperature_c[: oils.count[0]], oils.viscosity[: oils.count[0]]
    low_c, high_c = plotted_span(oils, asked_c)
    t = np.union1d(np.linspace(low_c, high_c, 50), np.r_[known_t, asked_c])
    unit = "cP" if oils.dynamic[0] else "cSt"
    result = estimate_queries(oils, np.zeros(len(t), dtype=int), t, past=past, with_notes=False)
    centre, low, high = (result[f"{name}_{unit.lower()}"] for name in ("viscosity", "low", "high"))
    between_readings = (t >= known_t[0]) & (t <= known_t[-1]) if len(known_t) else None

    shown = partial(units.shown, "temperature_c")
    layers: list[Layer] = [
        Line(shown(t), centre, "estimate", supported=between_readings),
        Band(shown(t), low, high, "90 % interval"),
        Points(shown(asked_c), centre[np.searchsorted(t, asked_c)], "asked for", **ASKED),
    ]
    if len(known_t):
        layers.append(Points(shown(known_t), known_v, "your readings"))
    if past is not None:
        earlier_t, earlier_v = _history_readings(oils, past)
        layers.append(Points(shown(earlier_t), earlier_v, "history", style(0)["color"], hollow=True))
    pour_c = oils.properties["pour_point_c"][0]
    if low_c < pour_c:
        layers.append(Guide(x=shown(pour_c), label="pour point", color=RED))
    if published:
        layers += _published_lines(shown(t), published_curves(oils, t))
    return Chart(layers, units.label("temperature_c"), f"Viscosity ({unit})", oils.names[0], log="y")


def _published_lines(x: Array, curves: dict[str, tuple[Array, Array]]) -> list[Layer]:
    """Three models by name, the best ones first. The others are grey, and are drawn only within their ranges."""
    names = sorted(curves, key=lambda name: (name not in BEST_PUBLISHED, -curves[name][1].sum()))
    lines: list[Layer] = []
    for place, name in enumerate(names):
        values, inside = curves[name]
        if place < _MOST_NAMED:
            lines.append(Line(x, values, title(name), supported=inside, minor=True, **style(name)))
        elif inside.any():
            label = "other models" if place == _MOST_NAMED else ""
            lines.append(Line(x, np.where(inside, values, np.nan), label, "#BBBBBB", minor=True))
    return lines


def comparison_chart(oils: Oils, asked_c: Array, past: Oils | None = None, units: Units = METRIC) -> Chart:
    """A curve for each oil, with its readings. It is dashed beyond them."""
    reach_c = np.r_[10, 80, asked_c, oils.temperature_c]
    t = np.union1d(np.linspace(reach_c.min(), reach_c.max(), 50), oils.temperature_c)
    unit = "cP" if oils.dynamic.all() else "cSt"
    layers: list[Layer] = []
    for oil, name in enumerate(oils.names):
        if oils.dynamic[oil] and unit == "cSt":
            warn(minor("not drawn", "It has no density to convert its cP with, so it is not drawn.").about(name))
            continue
        result = estimate_queries(oils, np.full(len(t), oil), t, past=past, with_notes=False)
        own = slice(oils.start[oil], oils.start[oil] + oils.count[oil])
        known_t, color = oils.temperature_c[own], style(oil)["color"]
        between_readings = (t >= known_t[0]) & (t <= known_t[-1]) if len(known_t) else np.zeros(len(t), dtype=bool)
        layers.append(Line(t, result[f"viscosity_{unit.lower()}"], name, color, supported=between_readings))
        layers.append(Points(known_t, oils.viscosity[own], color=color))
    return Chart(layers, ylabel=f"Viscosity ({unit})", log="y").in_units(units)


def _history_readings(oils: Oils, past: Oils) -> tuple[Array, Array]:
    """The readings of the first oil's earlier samples, in its own unit. A long history is thinned out."""
    owner = past.owner
    belongs = np.isin(owner, members_for(oils, 0, past)) & (past.dynamic[owner] == oils.dynamic[0])
    rows = np.flatnonzero(belongs)
    rows = rows[:: 1 + len(rows) // _MOST_HISTORY_POINTS]
    return past.temperature_c[rows], past.viscosity[rows]


def dilution_chart(parts: Components, basis: str, rule: str, limit_cst: float, diluent_pct: float) -> Chart:
    """Every rule's viscosity as diluent is added, with one rule's interval.

    Parameters
    ----------
    parts : Components
        The oil and then the diluent, at one temperature, from `blends.components`.
    basis : {"volume", "mass"}
        Whether the shares are by volume or by mass.
    rule : str
        The rule whose interval is drawn, such as "refutas".
    limit_cst : float
        The viscosity limit to mark [cSt].
    diluent_pct : float
        The share of diluent to mark [%].

    Returns
    -------
    Chart
        For `Page.figure`.

    Examples
    --------
    >>> from viscnb.notebook import dilution_chart
    >>> from viscnb.analysis.blends import components
    >>> from viscnb.notebook import dataset
    >>> parts = components(dataset("example_oils"), ["Heavy crude", "Diluent"], 20)
    >>> dilution_chart(parts, "volume", "refutas", 350, 18).xlabel
    'Diluent (% by volume)'
    """
    pct = np.linspace(0, 100, 101)
    curves = dilution_curves(parts, pct, basis)
    layers: list[Layer] = [Line(pct, values[0], title(name), **style(name)) for name, values in curves.items()]
    layers += [
        Band(pct, curves[rule][1], curves[rule][2], "the oils' own intervals"),
        Guide(y=limit_cst, label="limit"),
        Points(diluent_pct, parts.mix(rule, diluted(diluent_pct), basis)[0], "your blend", **ASKED),
    ]
    return Chart(layers, f"Diluent (% by {basis})", "Viscosity of the blend (cSt)", log="y")


def power_chart(flow_m3_h: Array, friction: pd.DataFrame, duty: tuple[float, Any]) -> Chart:
    """Pump power against flow, from a `pipe_flow` table, with the transition picked out."""
    power, reynolds = friction["power_kw"].to_numpy(), friction["reynolds"].to_numpy()
    changing = (reynolds >= TRANSITION[0]) & (reynolds <= TRANSITION[1])
    by_leibenzon = power * friction["leibenzon_head_m"] / friction["darcy_head_m"]
    layers: list[Layer] = [
        Line(flow_m3_h, power, "Darcy–Weisbach"),
        Line(flow_m3_h, by_leibenzon, "Leibenzon", style(0)["color"], minor=True),
        Band(flow_m3_h, friction["low_kw"].to_numpy(), friction["high_kw"].to_numpy(), "the oils' own intervals"),
        Points(flow_m3_h[changing], power[changing], "transition", style(4)["color"], "."),
        Points(*duty, "your flow", **ASKED),
    ]
    return Chart(layers, "Flow (m³/h)", "Pump power (kW)", log="xy")
