"""What holds of every band, on seeded random oils; and the widths that make a band of use."""

import numpy as np
import pandas as pd
import pytest

from viscnb import estimate
from viscnb.analysis.estimation.history import members_for
from viscnb.analysis.estimation.oils import prepare

SEED = 20
ENDS = ["low_cst", "viscosity_cst", "high_cst"]
ROUNDING = 1e-9


def on_line(height, slope, t):
    """ASTM D341, with this height on its chart at 30 °C."""
    return np.exp(np.exp(height + slope * np.log((t + 273.15) / 303.15))) - 0.7


def random_oils(rng, readings, count):
    """Crudes and fractions, some beyond the calibrated ranges, with any of their properties unknown."""
    sg = rng.uniform(0.68, 1.06, count)
    table = pd.DataFrame({"sample": np.arange(count), "kind": rng.choice(["crude", "fraction"], count), "sg": sg})
    table["tb_c"] = np.clip((sg * rng.normal(11.8, 0.4, count)) ** 3 / 1.8 - 273, 60, 620)
    for name, (low, high) in {"pour_point_c": (-70, 55), "wax_pct": (0, 35), "yield_300c_pct": (5, 99)}.items():
        table[name] = rng.uniform(low, high, count)
    properties = table.columns[2:]
    table[properties] = table[properties].mask(rng.random((count, len(properties))) < 0.35)

    t = rng.uniform(-20, 70, count)
    height, rows = rng.uniform(-0.5, 2.2, count), []
    slope = rng.uniform(-9, -2, count)
    for _ in range(readings):
        rows.append(table.assign(temperature_c=t, viscosity_cst=on_line(height, slope, t)))
        height, t = height + rng.normal(0, 0.03, count), t + rng.uniform(6, 40, count)
    return pd.concat(rows) if rows else table


def random_history(rng):
    """A field for each kind of oil, whose samples agree well with each other and not with the general model."""
    sg, t = rng.uniform(0.76, 0.96), rng.uniform(0, 60) + np.array([0, 20])
    height, slope = 0.8 + 10 * (sg - 0.86) + rng.normal(0, 0.3), rng.uniform(-6, -2)
    rows = [
        {"sample": f"{kind} {n}", "kind": kind, "sg": sg, "tb_c": (11.8 * sg) ** 3 / 1.8 - 273, "temperature_c": at}
        | {"viscosity_cst": on_line(height + 0.002 * n, slope, at)}
        for kind in ("crude", "fraction")
        for n in range(12)
        for at in t
    ]
    return pd.DataFrame(rows)


def steps(result, column, per_oil):
    """The change in ln ν from each row to the next of the same oil."""
    change = np.diff(np.log(result[column].to_numpy()).reshape(-1, per_oil))
    assert np.isfinite(change).mean() > 0.5
    return np.nan_to_num(change)


@pytest.mark.parametrize("with_history", [False, True])
@pytest.mark.parametrize("readings", [0, 1, 2, 3])
def test_neither_end_rises_with_temperature(readings, with_history):
    rng, t = np.random.default_rng(SEED), np.arange(-40, 200, 1.5)
    for _ in range(3):
        result = estimate(random_oils(rng, readings, 120), t, history=random_history(rng) if with_history else None)
        for column in ENDS:
            assert steps(result, column, len(t)).max() < ROUNDING, column
        assert not (result[ENDS].diff(axis=1) <= 0).any(axis=None)


@pytest.mark.parametrize("t", [-20, 5, 25, 60, 150])
def test_a_thicker_reading_never_gives_a_thinner_oil(t):
    oils = random_oils(np.random.default_rng(SEED), 1, 250)
    readings = np.geomspace(0.5, 1e6, 60)
    thickening = oils.loc[oils.index.repeat(len(readings))].assign(viscosity_cst=np.tile(readings, len(oils)))
    result = estimate(thickening.assign(sample=np.arange(len(thickening))), t)
    for column in ENDS:
        assert steps(result, column, len(readings)).min() > -ROUNDING, column


def test_a_gelled_reading_leaves_the_low_end_at_that_of_a_real_crude():
    gelled = pd.DataFrame({"sample": [*"ABC"], "sg": 0.85, "temperature_c": 2, "viscosity_cst": [3e2, 1e4, 1e6]})
    assert estimate(gelled, 60)["low_cst"].between(1, 5).all()  # such crudes have 2 to 10 cSt


def test_a_curve_through_a_gelled_reading_keeps_a_real_crude_in_its_band():
    row = estimate(pd.DataFrame({"sg": 0.85, "temperature_c": [0, 15], "viscosity_cst": [3000, 20]}), 60).iloc[0]
    assert row["low_cst"] < 5 < row["high_cst"] < 20
    assert "unusually steeply" in row["notes"]


@pytest.mark.parametrize("kind", ["crude", "fraction"])
def test_however_thick_the_cold_reading_the_warm_oil_stays_a_real_one(kind):
    def at_80c(cold_cst):
        pair = pd.DataFrame({"kind": kind, "api": 35, "temperature_c": [5, 20], "viscosity_cst": [cold_cst, 10]})
        return estimate(pair, 80)[ENDS].to_numpy()[0]

    liquid, gelled, solid = at_80c(20), at_80c(200), at_80c(1e5)
    assert gelled == pytest.approx(solid)
    assert (gelled > liquid / 2).all()
    assert gelled[0] < liquid[1] < gelled[2]


def test_colder_than_a_gelled_pair_the_band_stays_that_of_a_gel():
    row = estimate(pd.DataFrame({"api": 38, "temperature_c": [13, 20], "viscosity_cst": [25, 5]}), 0).iloc[0]
    assert 25 < row["low_cst"] < 1000 < row["high_cst"] < 1e5


@pytest.mark.parametrize("slope", [-2, -3.7, -6.4])
def test_a_liquid_oils_line_goes_straight_on_past_its_readings(slope):
    known, asked = np.array([20, 40]), np.array([-10, 60])
    result = estimate(pd.DataFrame({"temperature_c": known, "viscosity_cst": on_line(1.4, slope, known)}), asked)
    assert result["viscosity_cst"].to_numpy() == pytest.approx(on_line(1.4, slope, asked), rel=1e-3)


def history_of(*samples):
    rows = [{"sample": name} | row for name, sample in enumerate(samples) for row in sample]
    return estimate(pd.DataFrame({"sample": ["new"], "api": 30}), 30, history=pd.DataFrame(rows)).iloc[0]


COLD = {"api": 31.2, "temperature_c": 20, "viscosity_cst": 17.3}
WARM = {"api": 31.2, "temperature_c": 40, "viscosity_cst": 8.61}


@pytest.mark.parametrize(
    "copies",
    [
        [[COLD]],
        [[COLD], [WARM]],
        [[COLD | {"viscosity_cst": 17}]],
        [[COLD, WARM | {"viscosity_cst": 8.6}]],
        [[row | {"api": None, "sg": 0.87} for row in (COLD, WARM)]],
        [[WARM | {"viscosity_cst": None, "viscosity_cp": 7.33}]],  # at 851 kg/m³
        [[WARM, WARM | {"temperature_c": 60, "viscosity_cst": 5}]],
    ],
)
def test_a_partial_or_rounded_copy_counts_once(copies):
    once = history_of([COLD, WARM])
    pd.testing.assert_series_equal(history_of([COLD, WARM], *copies), once)
    assert history_of(*copies, [COLD, WARM])["method"] == once["method"]


@pytest.mark.parametrize(
    "other", [[COLD, WARM | {"viscosity_cst": 8.64}], [COLD | {"api": 31.6}], [WARM | {"temperature_c": 45}]]
)
def test_a_sample_that_differs_in_anything_shared_is_no_copy(other):
    assert history_of([COLD, WARM], other)["method"].endswith("2 earlier samples")


def test_a_long_history_of_similar_samples_keeps_nearly_all_of_them():
    rng, count = np.random.default_rng(SEED), 20_000
    past = pd.DataFrame({"sample": np.arange(count), "sg": rng.normal(0.87, 0.002, count), "temperature_c": 40})
    past["viscosity_cst"] = rng.lognormal(2, 0.03, count)
    assert len(members_for(prepare(pd.DataFrame({"sg": [0.87]})), 0, prepare(past))) > 0.99 * count


@pytest.mark.parametrize("seed", range(8))
def test_a_sample_under_two_names_counts_once(seed):
    rng = np.random.default_rng(seed)
    count = rng.integers(1, 6)
    past = pd.DataFrame({"sample": [f"past {n}" for n in range(count)], "sg": rng.normal(0.86, 0.005, count)})
    level = rng.normal(1, 0.05, count)
    past = pd.concat([past.assign(temperature_c=t, viscosity_cst=on_line(level, -4.5, t)) for t in (20, 40)])
    copies = [past[past["sample"] == "past 0"].assign(sample=f"copy {n}") for n in range(rng.integers(1, 9))]
    new = pd.DataFrame({"sample": ["A", "B"], "sg": 0.86, "temperature_c": 50, "viscosity_cst": [np.nan, 8]})
    once, again = (estimate(new, [10, 40], history=history) for history in (past, pd.concat([*copies, past])))
    pd.testing.assert_frame_equal(once, again)


def test_a_sample_does_not_learn_from_its_own_copy():
    past = pd.DataFrame({"sample": ["A", "A again"], "sg": 0.86, "temperature_c": 40, "viscosity_cst": 30})
    assert estimate(past[["sample", "sg"]], 40, history=past)["method"].tolist() == ["gravity alone"] * 2


def test_an_extra_heavy_crudes_low_end_is_still_a_heavy_crude():
    assert estimate(pd.DataFrame({"api": [9]}), 50)["low_cst"][0] > 500


@pytest.mark.parametrize("sg", [0.805, np.nan])
def test_a_jet_fuels_band_from_one_reading_is_narrow_and_holds_its_curve(sg):
    # A typical Jet A: about 9 cSt at −40 °C, 4.4 at −20 °C and 1.3 at 40 °C.
    curve = pd.Series({-40: 9.0, -20: 4.4, 40: 1.3, 100: 0.70})
    jet = pd.DataFrame({"sample": curve.index, "temperature_c": curve.index, "viscosity_cst": curve.to_numpy()})
    result = estimate(jet.assign(kind="fraction", sg=sg), curve.index).query("sample != temperature_c")
    assert result["temperature_c"].map(curve).between(result["low_cst"], result["high_cst"]).all()
    assert (result["high_cst"] / result["low_cst"]).max() < 2.5


def test_a_fuel_oils_band_follows_it_down_from_its_reading():
    # The old grades of ISO 8217 pair 380 cSt at 50 °C with 35 cSt at 100 °C.
    row = estimate(pd.DataFrame([{"kind": "fraction", "temperature_c": 50, "viscosity_cst": 380}]), 100).iloc[0]
    assert 15 < row["low_cst"] < 35 < row["high_cst"] < 70


def test_a_cold_residual_fuel_has_a_wide_band_and_a_note_and_a_diesel_has_neither():
    oils = pd.DataFrame({"sample": ["diesel", "residual"], "kind": "fraction", "tb_c": [280, 390], "sg": [0.85, 0.95]})
    diesel, residual = estimate(oils, 10).itertuples()
    assert (diesel.high_cst / diesel.low_cst < 1.8, diesel.notes) == (True, "")
    assert residual.high_cst > 10 * residual.viscosity_cst
    assert "residual fuel" in residual.notes


@pytest.mark.parametrize(
    ("oil", "t", "asks"),
    [
        ({}, 5, True),
        ({}, 30, False),
        ({"pour_point_c": -30}, 5, False),
        ({"temperature_c": 40, "viscosity_cst": 6}, 5, True),
        ({"temperature_c": 0, "viscosity_cst": 20}, 5, False),
    ],
)
def test_a_cold_crude_is_asked_for_its_pour_point_unless_something_answers_that(oil, t, asks):
    assert ("Give the pour point" in estimate(pd.DataFrame([{"sg": 0.85} | oil]), t)["notes"][0]) == asks


@pytest.mark.parametrize(
    ("oil", "t", "asks"),
    [
        ({"wax_pct": 30}, 20, True),
        ({"wax_pct": 30, "temperature_c": 60, "viscosity_cst": 6}, 35, True),
        ({"wax_pct": 30, "kind": "fraction", "tb_c": 400}, 35, True),
        ({"wax_pct": 30}, 5, True),
        ({"wax_pct": 30}, 60, False),
        ({"wax_pct": 30, "pour_point_c": 0}, 20, False),
        ({"wax_pct": 3}, 20, False),
        ({"wax_pct": 3}, 5, True),
    ],
)
def test_a_waxy_oil_is_asked_for_its_pour_point_when_warmer_too(oil, t, asks):
    assert estimate(pd.DataFrame([{"sg": 0.85} | oil]), t)["notes"][0].count("Give the pour point") == asks


@pytest.mark.parametrize(
    ("oil", "suggests"),
    [
        ({"sg": 0.803}, True),
        ({}, True),
        ({"sg": 0.845, "temperature_c": 40, "viscosity_cst": 2.6}, True),
        ({"sg": 0.803, "kind": "crude"}, False),
        ({"sg": 0.803, "kind": "fraction"}, False),
        ({"sg": 0.803, "temperature_c": 40, "viscosity_cst": 3}, False),  # thick for its gravity, as a crude is
        ({"temperature_c": 100, "viscosity_cst": 4}, False),
    ],
)
def test_a_thin_oil_of_no_stated_kind_is_told_that_it_may_be_a_fraction(oil, suggests):
    result = estimate(pd.DataFrame([{"temperature_c": -20, "viscosity_cst": 4.5} | oil]), 20)
    assert ('kind="fraction"' in result["notes"][0]) == suggests
