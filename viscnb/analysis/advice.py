"""For one oil: what the published models say, and which further measurement would help most."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.polynomial.polynomial import polyval

from viscnb.analysis.estimation.calibration import load_calibration
from viscnb.analysis.estimation.correlations import ASSAY_SCALES
from viscnb.analysis.estimation.estimates import estimate_queries
from viscnb.analysis.estimation.history import members_for
from viscnb.analysis.estimation.oils import Oils, prepare
from viscnb.analysis.estimation.queries import build_queries
from viscnb.analysis.estimation.smooth_steps import gravity_scale
from viscnb.notes import NoteText, minor
from viscnb.physics.registry import MODELS
from viscnb.quantities import PROPERTIES, Array

NOTHING = NoteText([minor("nothing", "nothing more")])
_STEP_K = 5  # readings are suggested at multiples of this
_TESTS = {
    "pour_point_c": minor("property", "the pour point"),
    "yield_300c_pct": minor("property", "the yield to {at_c}", at_c=300),
    "wax_pct": minor("property", "the wax content"),
}


def published_curves(oils: Oils, temperature_c: Array) -> dict[str, tuple[Array, Array]]:
    """For the first oil, each applicable model's values [cSt] and where it is inside its range."""
    oil = np.zeros(len(temperature_c), dtype=int)
    known = build_queries(oils, oil, temperature_c).inputs()
    curves = {}
    for model in MODELS.values():
        if oils.usable[0] and not oils.dynamic[0] and model.readings <= oils.count[0] and model.applies(known).all():
            values = model.evaluate(known)
            if not np.isnan(values).all():
                curves[model.name] = values, np.broadcast_to(model.inside(known), values.shape)
    return curves


def plotted_span(oils: Oils, asked_c: Array) -> tuple[float, float]:
    """At least 10 to 80 °C, and wide enough for the first oil's readings and the temperatures asked for."""
    reach = np.r_[10, 80, asked_c, oils.temperature_c[: oils.count[0]]]
    return reach.min(), reach.max()


def next_measurement(oils: Oils, low_c: float, high_c: float, past: Oils | None = None) -> pd.DataFrame:
    """`useful_tests`, for every temperature between two."""
    return useful_tests(oils, np.linspace(low_c, high_c, 15), past)


def useful_tests(oils: Oils, asked_c: Array, past: Oils | None = None) -> pd.DataFrame:
    """Further tests for the first oil, best first.

    A test is judged by the widest interval that it would leave at any of the temperatures asked for, as the ratio of
    its high end to its low end. Each test is assumed to come out as expected: a reading on the present curve, or a
    property that is typical of the oil's gravity.
    """
    unit = "cp" if oils.dynamic[0] else "cst"
    plans = _plans(oils, asked_c, unit, past)
    rows = [{"sample": plan} | row for plan, planned_rows in plans.items() for row in planned_rows]
    trial = prepare(pd.DataFrame({name: [row[name] for row in rows] for name in rows[0]}))
    if past is not None:
        # The plans go under other names, so the samples that this oil learns from are picked here.
        belongs = np.isin(np.arange(len(past.names)), members_for(oils, 0, past))
        past = replace(past, usable=belongs)

    plan, t = np.repeat(np.arange(len(plans)), len(asked_c)), np.tile(asked_c, len(plans))
    result = estimate_queries(trial, plan, t, past=past, with_notes=False)
    widths = np.log(result[f"high_{unit}"] / result[f"low_{unit}"]).reshape(len(plans), -1)
    ratio = np.exp(widths.max(axis=1))
    order = np.lexsort([widths.mean(axis=1), ratio.round(2)])
    measures = pd.Series(list(plans), dtype=object).iloc[order].reset_index(drop=True)
    return pd.DataFrame({"measure": measures, "high_over_low": ratio[order]})


def _plans(oils: Oils, asked_c: Array, unit: str, past: Oils | None) -> dict[str, list[dict[str, Any]]]:
    """For each candidate test, the rows that the oil would then have."""
    own = slice(oils.count[0])
    known_t, range_pct = oils.temperature_c[own], oils.range_pct[own]
    readings = list(zip(known_t, oils.viscosity[own], range_pct, strict=True))
    now = {name: oils.properties[name][0] for name in PROPERTIES if name != "api"}
    now["kind"] = "fraction" if oils.fraction[0] else "crude"

    def rows(readings: list[tuple[float, float, float]], **more: float) -> list[dict[str, Any]]:
        columns = ("temperature_c", f"viscosity_{unit}", "viscosity_range_pct")
        return [now | more | dict(zip(columns, reading, strict=True)) for reading in readings or [(np.nan,) * 3]]

    round_c = np.unique((np.r_[asked_c, np.linspace(asked_c.min(), asked_c.max(), 7)] / _STEP_K).round() * _STEP_K)
    is_new = (abs(round_c[:, None] - known_t[range_pct == 0]) >= _STEP_K).all(axis=1)
    options = round_c[is_new & (round_c > -273)]
    expected = estimate_queries(oils, np.zeros(len(options), dtype=int), options, past=past, with_notes=False)

    plans: dict[str, list[dict[str, Any]]] = {NOTHING: rows(readings)}
    for t, viscosity in zip(options, expected[f"viscosity_{unit}"], strict=True):
        others = [reading for reading in readings if abs(reading[0] - t) >= _STEP_K]  # it replaces a stated range
        plans[NoteText([minor("reading", "a reading at {at_c}", at_c=t)])] = rows([*others, (t, viscosity, 0)])
    if not oils.fraction[0] and not np.isnan(now["sg"]):
        for name, test in _TESTS.items():
            if np.isnan(now[name]):
                plans[NoteText([test])] = rows(readings, **{name: _typical(name, now["sg"])})
    return plans


def _typical(name: str, sg: float) -> float:
    grid = np.linspace(-60, 60, 121) if name == "pour_point_c" else np.linspace(0, 100, 401)
    scaled = polyval(gravity_scale(np.array(sg)), load_calibration().typical[name])
    return float(np.interp(scaled, ASSAY_SCALES[name](grid), grid))
