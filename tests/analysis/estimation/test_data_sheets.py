"""Readings that disagree, the viscosity index, stated ranges, and a viscosity that could not be read."""

import numpy as np
import pandas as pd
import pytest
from chemicals import viscosity_index

import viscnb
from viscnb import estimate
from viscnb.analysis.advice import useful_tests
from viscnb.analysis.estimation.oils import prepare
from viscnb.notes import is_serious, leading_notes
from viscnb.plots.chart import Points
from viscnb.plots.oil_charts import oil_chart

F100, F210 = 37.778, 98.889


def oil(readings=((np.nan, np.nan),), name="A", **columns):
    return pd.DataFrame(readings, columns=["temperature_c", "viscosity_cst"]).assign(sample=name, **columns)


def on_a_line(temperature_c, at_40c_cst, slope):
    return np.exp(np.log(at_40c_cst + 0.7) * ((np.asarray(temperature_c) + 273.15) / 313.15) ** slope) - 0.7


@pytest.mark.parametrize("stale", [(F210, 5.41), (F210, 7.3), (F100, 25), (F100, 45)])
def test_a_stale_saybolt_row_is_left_out(stale):
    readings = dict([(F100, 35.2), (40, 32), (F210, 6.13), (100, 6), stale])
    result = estimate(oil(readings.items(), api=36.2), [40, 100, stale[0]])
    assert result["viscosity_cst"].tolist() == pytest.approx([32, 6, 35.2 if stale[0] == F100 else 6.13], rel=0.01)
    assert f"The reading of {stale[1]} cSt" in result["notes"][0]
    assert is_serious(result["notes"][0])


def test_one_slipped_decimal_point_never_spoils_the_other_readings():
    rng, t = np.random.default_rng(0), np.array([20.0, 40, 60, 80])
    true = np.array([on_a_line(t, rng.uniform(30, 2000), rng.uniform(-4.2, -3.2)) for _ in range(200)])
    wrong = rng.integers(4, size=200)
    given = true * rng.normal(1, 0.005, true.shape)
    # A coldest reading that is too thick, or a warmest that is too thin, still falls with temperature.
    given[np.arange(200), wrong] *= np.where(wrong < 2, 0.1, 10)
    samples = pd.concat(oil(zip(t, row, strict=True), number) for number, row in enumerate(given))
    result = estimate(samples, t)
    assert result["viscosity_cst"].to_numpy() == pytest.approx(true.ravel(), rel=0.06)
    assert result["notes"].str.contains("left out").all()


def test_the_odd_one_of_three_repeats_is_not_averaged_in():
    assert estimate(oil([(40, 32), (40, 320), (40, 32)]), 40)["viscosity_cst"][0] == pytest.approx(32, rel=1e-3)


def test_a_waxy_cold_reading_is_kept_and_a_flat_curve_is_never_chosen():
    waxy = oil([(0, 900), *zip([20, 40, 60], on_a_line([20, 40, 60], 6, -3.7), strict=True)])
    assert estimate(waxy, 0)["viscosity_cst"][0] == pytest.approx(900)
    assert estimate(oil([(2, 48), (13, 13.6), (50, 36)]), 13)["viscosity_cst"][0] == pytest.approx(13.6, rel=1e-3)


def test_when_the_odd_reading_is_unclear_both_suspects_go_and_the_rest_stay():
    result = estimate(oil([(40, 32), (99, 5.6), (100, 6.4)], api=36), [40, 100])
    assert result["viscosity_cst"][0] == pytest.approx(32)
    assert result["low_cst"][1] < 5.6 < 6.4 < result["high_cst"][1]
    assert "neither is used" in result["notes"][0]


def test_gravity_replaces_readings_that_disagree_only_if_it_is_near_them():
    swapped = estimate(oil([(40, 6), (100, 32)], api=36), 40).iloc[0]
    assert (swapped["method"], np.isnan(swapped["viscosity_cst"])) == ("none", True)
    assert "give a gravity" not in swapped["notes"]
    assert "rests only on" in estimate(oil([(20, 5), (40, 9)], sg=0.85), 40)["notes"][0]


@pytest.mark.parametrize(("index", "at_100c"), [(98, 6.71), (150, 8.10)])
@pytest.mark.parametrize("others", [[], [(F100, 51)]])
def test_the_index_fixes_the_curve(index, at_100c, others):
    curve = estimate(oil([(40, 46), *others], viscosity_index=index), [100, 70, 55])
    row = curve.iloc[0]
    assert row["viscosity_cst"] == pytest.approx(at_100c, abs=0.005)
    assert (curve["high_cst"] / curve["low_cst"]).between(1.05, 1.16).all()
    assert "viscosity index" in row["method"]


@pytest.mark.parametrize(("at_40c", "at_100c", "index"), [(73.3, 8.86, 92), (22.83, 5.05, 156), (53.47, 7.80, 111)])
def test_the_examples_of_astm_d2270(at_40c, at_100c, index):
    both = [(40, at_40c), (100, at_100c)]
    agreeing = estimate(oil(both, viscosity_index=index), 40)["notes"][0]
    assert f"viscosity index of {index} " in agreeing
    assert not is_serious(agreeing)
    contradicted = estimate(oil(both, viscosity_index=index + 30), 100).iloc[0]
    assert f"but the readings give {index}" in contradicted["notes"]
    assert contradicted["viscosity_cst"] == pytest.approx(at_100c, rel=1e-3)
    from_hot = estimate(oil(both[1:], viscosity_index=index), 40)
    assert from_hot["viscosity_cst"][0] == pytest.approx(at_40c, rel=0.005)


def test_any_oil_comes_back_with_its_own_index():
    rng = np.random.default_rng(1)
    indices, given_c = rng.uniform(0, 250, 60), rng.choice([F100, 40, 50, F210, 100], 60)
    given = on_a_line(given_c, rng.uniform(25, 1500, 60), -3.5)
    samples = oil(zip(given_c, given, strict=True), np.arange(60), viscosity_index=indices)
    pairs = estimate(samples, [40, 100])["viscosity_cst"].to_numpy().reshape(-1, 2) / 1e6
    assert [viscosity_index(*pair) for pair in pairs] == pytest.approx(indices, abs=0.5)


@pytest.mark.parametrize(("reading", "why"), [((40, 4), "2 cSt"), ((100, 1.5), "2 cSt"), ((10, 90), "needs a kin")])
def test_an_index_that_cannot_be_used_gets_a_warning(reading, why):
    row = estimate(oil([reading], viscosity_index=98), 70).iloc[0]
    assert row["method"].startswith("one reading (")
    assert why in row["notes"]


def test_the_index_reaches_a_blend_and_its_point_is_not_drawn_as_a_reading():
    samples = oil([(40, 46)], sg=0.87, viscosity_index=150)
    assert viscnb.estimate_blend(samples, {"A": 1}, 100)["viscosity_cst"][0] == pytest.approx(8.10, abs=0.01)
    layers = oil_chart(prepare(samples), np.array([100.0])).layers
    (readings,) = (layer for layer in layers if isinstance(layer, Points) and "readings" in layer.label)
    assert list(readings.x) == [40]


@pytest.mark.parametrize("more", [{}, {"viscosity_index": 100}])
def test_the_interval_covers_every_oil_in_a_stated_range(more):
    t = np.linspace(-10, 150, 33)
    ranged = estimate(oil([(40, 32)], sg=0.87, viscosity_range_pct=10, **more), t)
    assert ranged["notes"].str.contains("±10 %").all()
    assert (ranged[["viscosity_cst", "low_cst", "high_cst"]].diff()[1:] < 0).all(axis=None)
    for end in (28.8, 35.2):
        exact = estimate(oil([(40, end)], sg=0.87, **more), t)
        assert exact["viscosity_cst"].between(ranged["low_cst"], ranged["high_cst"]).all()
    assert (ranged["low_cst"][10], ranged["high_cst"][10]) == pytest.approx((28.8, 35.2), rel=0.025)


def test_an_unread_viscosity_leads_the_notes_until_the_oil_has_a_reading():
    unread = {"sg": 0.87, "unread_viscosity": "Page 2: Visc. {32}", "notes": "Something else."}
    result = estimate(pd.concat([oil(**unread), oil([(40, 32)], "B", **unread)]), 40)
    assert result["notes"][0].startswith("The file states a viscosity that could not be read: Page 2: Visc. {32}.")
    assert [(note.subject, is_serious(note)) for note in leading_notes(result)] == [("A", True)]


def test_advice_serves_the_temperatures_asked_for():
    oils = prepare(oil([(40, 12)], sg=0.87))
    assert useful_tests(oils, np.array([10.0, 40, 60]))["measure"][0] == "a reading at 10 °C"
    assert useful_tests(oils, np.array([90.0]))["measure"][0] == "a reading at 90 °C"


def test_a_missing_safe_value_has_a_reason():
    fuel = oil([(50, 380)], sg=0.991)
    heat = viscnb.recommended_temperature(fuel, {"A": 1}, 15).iloc[0]
    assert np.isnan(heat["safe_c"])
    assert heat["notes"].startswith("No temperature is safe. Even at 150 °C")
    pair = pd.concat([fuel, oil(name="B", sg=0.85)])
    share = viscnb.recommended_diluent(pair, "A", "B", 15, 20).iloc[0]
    assert np.isnan(share["safe_pct"])
    assert share["notes"].startswith("No share of diluent is safe.")
