"""The methods by hand, from the terms as docs/accuracy.md defines them. Stored calibrations rely on those meanings."""

from math import exp, log, sqrt, tanh

import numpy as np
import pandas as pd
import pytest
from numpy.polynomial.polynomial import polyval
from scipy.special import expit

from viscnb import estimate, predict
from viscnb.analysis.estimation.calibration import load_calibration

pytestmark = pytest.mark.filterwarnings("ignore::viscnb.RangeWarning")
FITTED = load_calibration()


def softplus(z):
    return log(1 + exp(z))


def x_of(t):
    return log(t + 273.15)


def y_of(viscosity):
    return log(log(viscosity + 0.7))


def added(method, terms):
    return sum(FITTED.routes[method].centre[name] * value for name, value in terms.items())


def one(t, **oil):
    return estimate(pd.DataFrame([oil]), t).iloc[0]


def notes(t, readings, **more):
    oil = pd.DataFrame({"temperature_c": list(readings), "viscosity_cst": list(readings.values())} | more)
    return estimate(oil, t)["notes"][0]


def gravity_terms(t, sg):
    x, s = x_of(t) - x_of(30), 10 * (sg - 0.86)
    return {"1": 1, "x": x, "s": s, "x·s": x * s, "condensate": softplus(-4 * s - 2)}


@pytest.mark.parametrize(("t", "sg"), [(5, 0.81), (20, 0.88), (70, 0.95)])
def test_gravity_alone(t, sg):
    assert y_of(one(t, sg=sg)["viscosity_cst"]) == pytest.approx(added("gravity", gravity_terms(t, sg)), abs=1e-4)


@pytest.mark.parametrize(("t", "sg", "pour"), [(5, 0.84, 9), (40, 0.91, -30)])
def test_gravity_and_assay(t, sg, pour):
    s = 10 * (sg - 0.86)
    scaled = {"pour_point_c": pour / 30, "yield_300c_pct": 38 / 10, "wax_pct": sqrt(7), "tb_c": 330 / 50}
    d_pour, d_yield, d_wax, d_tb = (value - polyval(s, FITTED.typical[name]) for name, value in scaled.items())
    light = expit(-2 * s)
    terms = {"light·Δpour": d_pour, "light·gel": expit((pour - t) / 5), "light·Δyield": d_yield}
    terms = {name: light * value for name, value in (terms | {"light·Δwax": d_wax, "light·Δtb": d_tb}).items()}
    terms |= gravity_terms(t, sg) | {"heavy·Δyield": (1 - light) * d_yield}
    row = one(t, kind="crude", sg=sg, pour_point_c=pour, yield_300c_pct=38, wax_pct=7, tb_c=330)
    assert y_of(row["viscosity_cst"]) == pytest.approx(added("assay", terms), abs=1e-4)


@pytest.mark.parametrize(("t", "tb", "sg"), [(20, 300, 0.88), (70, 420, 0.89)])
def test_a_cut_with_and_without_its_gravity(t, tb, sg):
    x, b, root = x_of(t) - x_of(40), (tb - 280) / 100, (1.8 * (tb + 273.15)) ** (1 / 3)
    k = root / sg - 11.8
    terms = {"1": 1, "x": x, "b": b, "b²": b * b}
    twu, typical_twu = (y_of(predict("twu", temperature_c=t, tb_c=tb, sg=gravity)) for gravity in (sg, root / 11.8))
    with_gravity = twu + added("cut", terms | {"k": k, "k²": k * k, "x·k·b": x * k * b})
    assert y_of(one(t, tb_c=tb, sg=sg)["viscosity_cst"]) == pytest.approx(with_gravity, abs=1e-4)
    without = typical_twu + added("boiling_point", terms)
    assert y_of(one(t, tb_c=tb)["viscosity_cst"]) == pytest.approx(without, abs=1e-4)


@pytest.mark.parametrize(("t", "at", "reading"), [(10, 50, 6), (35, 12, 300)])
def test_one_reading_of_a_waxy_crude(t, at, reading):
    run = x_of(t) - x_of(at)
    melted = 1 - exp(-max(t - at, 0) / 9)
    terms = {"Δx·light·pour": run * expit(0.2) * tanh((6 + 15) / 30), "Δx·wax": run * tanh(sqrt(9) - 2)}
    plain = y_of(predict("aboul_seoud_one_point", temperature_c=t, ref_temperature_c=at, ref_viscosity_cst=reading))
    oil = {"sg": 0.85, "pour_point_c": 6, "wax_pct": 9, "temperature_c": at, "viscosity_cst": reading}
    wax = softplus(20 * (plain - added("gravity", gravity_terms(t, 0.85)))) / 20 * expit((16 - at) / 3)
    expected = plain + added("reading", terms | {"melted wax": wax * melted})
    assert y_of(one(t, **oil)["viscosity_cst"]) == pytest.approx(expected, abs=1e-4)
    assert y_of(one(t, kind="fraction", **oil)["viscosity_cst"]) == pytest.approx(plain, abs=1e-4)


@pytest.mark.parametrize(("t", "through"), [(0, (10, 25)), (20, (15, 25)), (50, (25, 60)), (90, (75, 60))])
def test_a_curve_takes_its_neighbours_or_the_last_15_k(t, through):
    readings = {10: 900, 15: 400, 25: 150, 60: 30, 70: 24, 75: 20}
    (x1, y1), (x2, y2) = ((x_of(at), y_of(readings[at])) for at in through)
    oil = pd.DataFrame({"temperature_c": list(readings), "viscosity_cst": list(readings.values())})
    assert y_of(estimate(oil, t)["viscosity_cst"][0]) == pytest.approx(y1 + (y2 - y1) * (x_of(t) - x1) / (x2 - x1))


def test_over_less_than_5_k_the_slope_fades_into_the_usual_one():
    measured = (y_of(90) - y_of(100)) / (x_of(42.5) - x_of(40))
    expected = y_of(100) + (0.25 * measured - 0.75 * 3.7) * (x_of(10) - x_of(40))
    oil = pd.DataFrame({"temperature_c": [40, 42.5], "viscosity_cst": [100, 90]})
    assert y_of(estimate(oil, 10)["viscosity_cst"][0]) == pytest.approx(expected)


def test_the_band_at_a_reading_is_its_own_error_and_the_scatter_of_its_repeats():
    repeats = pd.DataFrame({"temperature_c": 40, "viscosity_cst": [10 / 1.05, 10 * 1.05]})
    half_width = np.hypot(0.02, log(1.05))
    row = estimate(repeats, 40).iloc[0]
    assert [row["low_cst"], row["high_cst"]] == pytest.approx([10 / exp(half_width), 10 * exp(half_width)], rel=1e-4)


def test_the_band_in_cp_is_the_band_in_cst_times_the_density():
    row = one(15.556, sg=0.9)
    assert [row["low_cp"], row["high_cp"]] == pytest.approx([0.8991 * row["low_cst"], 0.8991 * row["high_cst"]], 1e-4)


@pytest.mark.parametrize(
    ("t", "more", "expected"),
    [
        (30, {}, ""),
        (20, {"kind": "fraction"}, ""),
        (50, {}, "Extrapolated 10 K from the nearest reading."),
        (30, {"pour_point_c": 19}, ""),
        (30, {"pour_point_c": 21}, "Within 10 K of the pour point (21 °C): wax may thicken the oil."),
        (
            30,
            {"pour_point_c": 30},
            "At or below the pour point (30 °C): the oil may gel, and have no single viscosity.",
        ),
        (30, {"t10_c": 29}, "The oil boils at this temperature, unless it is under pressure."),
        (30, {"sg": np.nan}, "The oil has no density, so cSt and cP cannot be converted."),
    ],
)
def test_an_ordinary_oil_gets_only_the_note_that_applies(t, more, expected):
    assert notes(t, {20: 12, 40: 6.5}, **{"sg": 0.86} | more) == expected


def test_the_note_on_a_flat_slope():
    assert "unusually slowly" in notes(30, {20: 12, 40: 11})


def test_wax_that_is_taken_to_melt_is_named():
    asked = [(60, {12: 300}), (5, {12: 300}), (60, {12: 14}), (90, {50: 30})]
    assert ["wax that melts" in notes(t, readings, sg=0.85) for t, readings in asked] == [True, False, False, False]


def test_no_caveat_is_given_at_a_reading_and_no_fading_inside_the_data():
    assert notes(40, {20: 12, 40: 6.5}, sg=0.86, kind="fraction") == ""
    assert one(30, sg=0.86, wax_pct=4)["notes"] == ""
    assert one(30, wax_pct=4)["notes"] == "No estimate: give a gravity, or a viscosity with its temperature."
