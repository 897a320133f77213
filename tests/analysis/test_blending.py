"""The one answer for a blend."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from viscnb import InputError, blend, estimate, estimate_blend, recommended_diluent, recommended_temperature
from viscnb.io.bundled import dataset
from viscnb.physics.blending import blend_pour_point

OILS = dataset("example_oils")
BOUNDS = ["viscosity_cst", "low_cst", "high_cst"]


def pair(thick, thin, sg=0.9):
    return pd.DataFrame({"sample": ["A", "B"], "sg": sg, "temperature_c": 20, "viscosity_cst": [thick, thin]})


def diluted(pct, t=20, **more):
    return estimate_blend(OILS, {"Heavy crude": 100 - pct, "Diluent": pct}, t, **more).iloc[0]


def width(row):
    return row["high_cst"] / row["low_cst"]


def test_equal_masses_of_10_and_100_cst():
    table = estimate_blend(pair(100, 10, [0.95, 0.8]), {"A": 1, "B": 1}, 20, "mass")
    assert table.columns.tolist() == ["temperature_c", *BOUNDS, "sg", "method", "notes"]
    assert (table["viscosity_cst"][0], table["sg"][0]) == pytest.approx((26.67, 2 / (1 / 0.95 + 1 / 0.8)), abs=0.006)


def test_the_rules_error_vanishes_for_one_oil_and_for_equal_ones():
    alone = estimate(pair(50, 50), [5, 20, 60])[BOUNDS][:3]
    for shares in ({"A": 1}, {"A": 1, "B": 0}, {"A": 1, "B": 3}):
        pd.testing.assert_frame_equal(estimate_blend(pair(50, 50), shares, [5, 20, 60])[BOUNDS], alone)


def test_the_interval_grows_with_the_contrast_and_then_advises_a_reading():
    rows = [estimate_blend(pair(thick, 2), {"A": 4, "B": 1}, 20).iloc[0] for thick in (3, 30, 300, 30_000)]
    assert np.diff([width(row) for row in rows]).min() > 0
    assert ["worth taking" in row["notes"] for row in (rows[0], rows[-1])] == [False, True]


@given(st.floats(0, 100), st.floats(0.01, 100))
def test_only_the_ratio_of_shares_counts_and_warmer_is_thinner(pct, scale):
    table = estimate_blend(OILS, {"Diluent": pct * scale, "Heavy crude": (100 - pct) * scale}, [10, 20, 50])
    assert table[BOUNDS].iloc[1].tolist() == pytest.approx(diluted(pct)[BOUNDS].tolist())
    assert table["viscosity_cst"].is_monotonic_decreasing


@pytest.mark.parametrize(
    "measured",
    [[(20, 400)], {20: 400}, {"temperature_c": 20, "viscosity_cst": 400}, b"temperature_c,viscosity_cst\n20,400"],
)
def test_a_reading_of_the_blend_is_met(measured):
    row = diluted(18, measured=measured)
    assert row["viscosity_cst"] == pytest.approx(400, rel=0.002)
    assert width(row) < 1.06
    assert "tuned to 1 measured blend" in row["method"]


def test_a_reading_helps_nearby_and_leaves_the_pure_oils_alone():
    measured = pd.DataFrame({"Heavy crude": [82], "Diluent": 18, "temperature_c": 20, "viscosity_cst": 400})
    gains = [
        np.log(width(diluted(*at, measured=measured))) / np.log(width(diluted(*at)))
        for at in ((20, 20), (20, 50), (60, 50))
    ]
    assert gains[0] < 0.4
    assert gains == sorted(gains)
    assert diluted(20, measured=measured)["viscosity_cst"] > 1.3 * diluted(20)["viscosity_cst"]
    assert diluted(0, measured=measured)["viscosity_cst"] == pytest.approx(5200, rel=1e-3)
    assert "very far from" in diluted(18, measured=[(20, 40_000)])["notes"]


@pytest.mark.parametrize(
    ("measured", "message"),
    [
        ([(20, -3)], "viscosity_cst = -3"),
        (400, "cannot be used"),
        ([{"temperature_c": 20}], "no column 'viscosity_cst'"),
        ([(20, 400)] * 201, "201 rows"),
        ([(20, 400), (30, np.nan)], "Row 2"),
        ([{"temperature_c": 20, "viscosity_cst": 9, "Heavy crude": 9, "Diluent": -1}], "Row 1"),
        ([{"temperature_c": 20, "viscosity_cst": 9, "Heavy crude": 0, "Diluent": 0}], "Row 1"),
        ([{"temperature_c": 20, "viscosity_cst": 9, "Naphtha": 5}], "'Naphtha'"),
        ([{"temperature_c": 20, "viscosity_cst": 9, "Diluent": 5}], "for each of"),
    ],
)
def test_bad_readings(measured, message):
    with pytest.raises(InputError, match=message):
        diluted(18, measured=measured)


def test_the_recommended_and_the_safe_values_meet_the_limit():
    needed = recommended_diluent(OILS, "Heavy crude", "Diluent", 350, 20).iloc[0]
    assert [diluted(needed["diluent_pct"])["viscosity_cst"], diluted(needed["safe_pct"])["high_cst"]] == pytest.approx(
        [350] * 2, rel=1e-3
    )
    heat = recommended_temperature(OILS, {"Heavy crude": 95, "Diluent": 5}, 350).iloc[0]
    assert [
        diluted(5, heat["temperature_c"])["viscosity_cst"],
        diluted(5, heat["safe_c"])["high_cst"],
    ] == pytest.approx([350] * 2, rel=2e-3)
    assert recommended_diluent(OILS, "Light crude", "Heavy crude", 350, 20)["safe_pct"][0] == 0
    with pytest.raises(InputError, match="out of reach"):
        recommended_diluent(OILS, "Heavy crude", "Diluent", 0.3, 20)
    with pytest.raises(InputError, match="out of reach"):
        recommended_temperature(OILS, {"Heavy crude": 1}, 0.3)


def test_without_gravities_volumes_go_to_chevron():
    row = estimate_blend(pair(1000, 10, np.nan), {"A": 1, "B": 1}, 20).iloc[0]
    assert row["viscosity_cst"] == pytest.approx(10 ** (3 * 0.375 / 0.625))
    assert "instead of Refutas" in row["notes"]


def test_bingham_is_marked_unfit_at_high_contrast_only():
    for thick, marked in ((1000, ["bingham"]), (12, [])):
        table = blend(pair(thick, 10), {"A": 1, "B": 1}, 20)
        assert table["rule"][table["notes"].str.contains("far too low")].tolist() == marked


def test_a_blends_pour_point_leans_to_the_waxy_oil():
    halves = np.array([0.5, 0.5])
    # By the published index 3,262,000 (°R/1000)^12.5: 30 °C is 1,679 and −30 °C is 106.6. Their mean is 518.8 °R.
    assert blend_pour_point(np.array([30, -30]), halves) == pytest.approx((518.8 - 491.67) / 1.8, abs=0.05)
    assert np.isnan(blend_pour_point(np.array([30, np.nan]), halves))
    assert np.isnan(blend_pour_point(np.array([30, np.nan]), np.array([0, 1])))


def test_a_measured_blend_is_doubted_only_when_it_is_far_outside_the_interval():
    untuned = diluted(18)
    half_width = untuned["high_cst"] / untuned["viscosity_cst"]
    for widths, is_doubted in ((1.5, False), (2.6, True)):
        reading = [(20, untuned["viscosity_cst"] * half_width**widths)]
        assert ("very far from" in diluted(18, measured=reading)["notes"]) == is_doubted


def test_volumes_are_turned_into_masses_for_refutas():
    row = estimate_blend(pair(100, 10, [1.0, 0.7]), {"A": 7, "B": 10}, 20).iloc[0]
    assert (row["viscosity_cst"], row["method"]) == (pytest.approx(26.67, abs=0.006), "Refutas rule, by mass")
    assert estimate_blend(pair(100, 10), {"A": 7, "B": 0}, 20)["method"][0] == "one oil, so no blending rule"


def test_two_readings_of_one_blend_are_averaged():
    row = diluted(18, measured=[(20, 380), (20, 420)])
    assert row["viscosity_cst"] == pytest.approx(np.sqrt(380 * 420), rel=0.002)
    assert row["method"].endswith("tuned to 2 measured blends")


def test_a_reading_corrects_another_blend_by_the_textbook_formula():
    """For a Gaussian error, the shift is ρ·σ₁/σ₀ of the miss, and the width that is left is √(1 − ρ²)."""

    def at(pct, measured=None):
        return estimate_blend(pair(5000, 2), {"A": 100 - pct, "B": pct}, 20, measured=measured).iloc[0]

    def rule_width(row):
        return np.sqrt(np.log(width(row)) ** 2 / 4 - 0.02**2)

    reading = pd.DataFrame({"A": [80], "B": 20, "temperature_c": 20, "viscosity_cst": 1.5 * at(20)["viscosity_cst"]})
    before, after = at(50), at(50, reading)
    correlation = np.exp(-0.3 / 0.6)  # the shares differ by 0.3
    shift = correlation * rule_width(before) / rule_width(at(20)) * np.log(1.5)
    assert np.log(after["viscosity_cst"] / before["viscosity_cst"]) == pytest.approx(shift, rel=0.01)
    assert rule_width(after) == pytest.approx(rule_width(before) * np.sqrt(1 - correlation**2), rel=0.01)


def test_a_limit_that_is_met_in_the_cold_says_so():
    notes = [recommended_temperature(OILS, {name: 1}, 350)["notes"][0] for name in ("Diluent", "Heavy crude")]
    assert ["already met at -20 °C" in note for note in notes] == [True, False]


def test_a_reading_also_corrects_an_uncertain_oil_and_holds_for_some_kelvins():
    guessed = pd.DataFrame({"sample": ["A"], "sg": 0.92})
    before = estimate_blend(guessed, {"A": 1}, [30, 35])
    after = estimate_blend(guessed, {"A": 1}, [30, 35], measured=[(30, 2 * before["viscosity_cst"][0])])
    assert (after["viscosity_cst"] / before["viscosity_cst"]).tolist() == pytest.approx([2, 1.9], rel=0.05)
    assert width(after)[0] == pytest.approx(np.exp(2 * 0.02), rel=0.01)
    assert np.log(width(after)[1]) < 0.3 * np.log(width(before)[1])


def test_the_rules_notes_appear_only_where_they_apply():
    assert estimate_blend(pair(12, 10), {"A": 1, "B": 1}, 20)["notes"][0] == ""
    beyond = [estimate_blend(pair(thick, 0.4), {"A": 1, "B": 1}, 20)["notes"][0] for thick in (300, 1e7)]
    assert ["differ more in viscosity" in note for note in beyond] == [False, True]
