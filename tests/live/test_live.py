"""Expected values are worked from the published equations, or are those of pyResToolbox."""

import io
import runpy
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from viscnb import InputError, estimate, estimate_blend, estimate_live
from viscnb.analysis.estimation.oils import prepare
from viscnb.io.bundled import dataset
from viscnb.live.live_estimates import live_columns
from viscnb.live.pressure_panel import pressure_panel
from viscnb.live.pressure_path import Constants
from viscnb.notes import as_notes, in_words
from viscnb.physics import live
from viscnb.physics.density import celsius, sg_from_api
from viscnb.physics.heat import pressure_factor
from viscnb.units import Units

SCORING = runpy.run_path(str(Path(__file__).parents[2] / "docs/score_live_oil.py"))
ENDS = ["low_cp", "viscosity_cp", "high_cp"]
LIGHT = {"api": 35, "gor_sm3_sm3": 89, "bubble_point_bar": 137, "gas_sg": 0.8}


def bar(psia):
    return psia / 14.503774 - 1.01325


def oil(*readings, **properties):
    """Readings are of temperature, pressure and cP."""
    rows = [dict(zip(("temperature_c", "pressure_bar", "viscosity_cp"), row, strict=True)) for row in readings]
    return pd.DataFrame([{"sample": "A"} | properties | row for row in rows or [{}]])


def kinds(table):
    return {note.kind for note in as_notes(*table["notes"])}


@pytest.mark.parametrize(
    ("model", "thin", "thick"),
    [
        (live.bergman_sutton, 0.6871, 176.10),
        (SCORING["beggs_robinson"], 0.6063, 130.73),
        (SCORING["petrosky_farshad"], 0.736, 190.82),
    ],
)
def test_saturated_models(model, thin, thick):
    assert model(np.array([2, 500]), np.array([500, 100]) / 5.615) == pytest.approx([thin, thick], rel=1e-4)


@pytest.mark.parametrize(
    ("model", "thin", "thick"),
    [(live.bergman_sutton_compression, 1.1899, 1.3373), (SCORING["vasquez_beggs_compression"], 1.2679, 1.2679)],
)
def test_compression_models(model, thin, thick):
    assert [model(cp, bar(2000), bar(4000)) for cp in (1, 100)] == pytest.approx([thin, thick], rel=1e-4)
    assert model(1, 100, 50) == 1


def test_standing_both_ways():
    conditions = celsius(180), sg_from_api(35), 0.8
    assert 5.615 * live.standing_gas(bar(2000), *conditions) == pytest.approx(499.36, abs=0.01)
    assert live.standing_bubble_point(499.36 / 5.615, *conditions) == pytest.approx(bar(2000), rel=1e-4)


def test_beggs_robinson_and_standing_agree_with_pyrestoolbox():
    peer = pytest.importorskip("pyrestoolbox.oil")
    from viscnb.physics.crudes import beggs_robinson

    ours = SCORING["beggs_robinson"](beggs_robinson(celsius(180), api=35), 400 / 5.615)
    assert ours == pytest.approx(peer.oil_viso(p=1500, api=35, degf=180, pb=2000, rs=400), rel=1e-4)
    theirs = peer.oil_pbub(api=35, degf=180, rsb=500, sg_g=0.8, pbmethod="STAN")
    assert live.standing_bubble_point(500 / 5.615, celsius(180), sg_from_api(35), 0.8) == pytest.approx(
        bar(theirs), rel=2e-3
    )


def test_rows_go_by_sample_then_temperature_then_pressure():
    samples = pd.concat(
        [oil((80, 137, 0.7), (80, 0, 2), **LIGHT), oil(api=10).assign(sample="B"), oil(**LIGHT).assign(sample="C")]
    )
    table = estimate_live(samples, [60, 80], [0, 50, 200])
    assert table.columns.tolist() == [
        *("sample", "temperature_c", "pressure_bar", "viscosity_cp", "low_cp", "high_cp", "method", "notes")
    ]
    for row in table.itertuples():
        alone = estimate_live(samples[samples["sample"] == row.sample], row.temperature_c, row.pressure_bar).iloc[0]
        assert (row.viscosity_cp, row.high_cp) == pytest.approx((alone["viscosity_cp"], alone["high_cp"]))
        assert (row.method, row.notes) == (alone["method"], alone["notes"])


@pytest.mark.parametrize("gas", [{}, LIGHT, {"gor_sm3_sm3": 50}])
@pytest.mark.parametrize("readings", [[], [(20, 0, 9)], [(20, 0, 9), (50, 0, 4)], [(20, 0, 9), (80, 137, 0.8)]])
def test_with_no_pressure_it_is_the_gas_free_estimate(readings, gas):
    samples = oil(*readings, **{"api": 35} | gas)
    columns = ["sample", "temperature_c", *ENDS, "method"]
    pd.testing.assert_frame_equal(estimate_live(samples, [10, 80], 0)[columns], estimate(samples, [10, 80])[columns])


def test_gas_free_oil_follows_kouzel_as_in_a_line_and_a_trace_of_gas_changes_little():
    expected = 500 * pressure_factor(500, 100)
    assert estimate_live(oil((50, 0, 500), api=12), 50, 100)["viscosity_cp"][0] == pytest.approx(expected)
    trace = estimate_live(oil((50, 0, 500), api=12, gor_sm3_sm3=0.001), 50, 100)
    assert trace["viscosity_cp"][0] == pytest.approx(expected, rel=0.01)


@given(
    st.floats(9, 45), st.floats(6, 250), st.floats(20, 250), st.floats(40, 150), st.sampled_from([None, 0, 0.4, 1, 1.5])
)
def test_it_thins_to_the_bubble_point_without_a_jump_and_then_thickens(api, gor, bubble_point, t, reading_share):
    samples = oil(api=api, gor_sm3_sm3=gor, bubble_point_bar=bubble_point)
    if reading_share is not None:
        reading_bar = reading_share * bubble_point
        reading_cp = 1.2 * estimate_live(samples, t, reading_bar)["viscosity_cp"][0]
        samples = samples.assign(temperature_c=t, pressure_bar=reading_bar, viscosity_cp=reading_cp)
        assert estimate_live(samples, t, reading_bar)["viscosity_cp"][0] == pytest.approx(reading_cp, rel=1e-3)
    shares = np.array([0, 0.3, 0.7, 1 - 1e-9, 1 + 1e-9, 1.3, 2])
    ends = estimate_live(samples, t, shares * bubble_point)[ENDS].to_numpy()
    assert (np.diff(ends[:4, 1]) < 0).all()
    assert (np.diff(ends[4:, 1]) > 0).all()
    assert ends[3] == pytest.approx(ends[4], rel=1e-4)
    assert (np.diff(ends, axis=1) >= 0).all()


def test_the_interval_from_gravity_narrows_only_for_warm_oil_and_never_jumps():
    def ln_width(constants, t):
        oils = prepare(oil(**LIGHT), live=True)
        columns = live_columns(oils, np.asarray(t, dtype=float), np.array([137.0]), constants)
        return np.log(columns["high_cp"] / columns["low_cp"])

    t = np.linspace(10, 80, 71)
    kept = ln_width(Constants(), t) / ln_width(Constants(of_gravity=1), t)
    assert kept[t <= 20] == pytest.approx(1)
    assert (kept[t >= 46] < 0.95).all()
    assert abs(np.diff(kept)).max() < 0.01


SERIES = [(65, 205, 1.10), (65, 137, 1.02), (65, 68, 1.40), (65, 0, 3.2)]


def test_a_series_is_passed_through_and_narrows_the_interval_between_its_readings():
    samples = oil(*SERIES, **LIGHT)
    table = estimate_live(samples, 65, [205, 137, 68, 0, 100])
    assert table["viscosity_cp"][:4].tolist() == pytest.approx([1.10, 1.02, 1.40, 3.2], rel=1e-3)
    assert 1.02 < table["viscosity_cp"][4] < 1.40
    from_dead = estimate_live(samples[3:], 65, 100)
    assert table["high_cp"][4] / table["low_cp"][4] < from_dead["high_cp"][0] / from_dead["low_cp"][0]


def test_a_series_of_gas_contents_gives_the_bubble_point_and_needs_no_gravity():
    table = estimate_live(oil(*SERIES).assign(gor_sm3_sm3=[89, 89, 46, 0]), 65, [100, 137, 170])
    assert table["viscosity_cp"].idxmin() == 1
    assert "bubble point is taken as 137 bar" in table["notes"][0]


def test_live_readings_at_two_temperatures_set_the_slope():
    table = estimate_live(oil((50, 200, 1.6), (100, 200, 0.6), **LIGHT), [50, 75, 100], 200)
    assert table["viscosity_cp"][[0, 2]].tolist() == pytest.approx([1.6, 0.6], rel=1e-3)
    assert 0.8 < table["viscosity_cp"][1] < np.sqrt(1.6 * 0.6)


@pytest.mark.parametrize(
    "readings",
    [
        [(82, 137, 0.7), (82, 200, 7.6), (82, 250, 0.8)],
        [(82, 0, 2), (82, 137, 7)],
        [(82, 137, 0.7), (82, 137.5, 0.9)],
        [(60, 200, 0.7), (90, 150, 1.4)],
    ],
)
def test_contradictory_readings_get_a_warning_and_an_interval_that_spans_them(readings):
    samples = pd.concat([oil(*readings, **LIGHT), oil(*SERIES, **LIGHT).assign(sample="B")])
    t, p, _ = readings[1]
    table = estimate_live(samples, t, p)
    assert ["readings differ" in kinds(table[row : row + 1]) for row in (0, 1)] == [True, False]
    for reading in readings:
        alone = estimate_live(oil(reading, **LIGHT), t, p)["viscosity_cp"][0]
        assert table["low_cp"][0] < alone < table["high_cp"][0]


def test_no_real_study_is_taken_to_contradict_itself(reference_data):
    for study in SCORING["studies"](reference_data / "live-oil"):
        assert "readings differ" not in kinds(estimate_live(study, 80, 100))


def test_nothing_rises_with_temperature_from_stock_tank_readings_and_a_live_series():
    rng, oils = np.random.default_rng(0), []
    for number in range(40):
        bubble_point, t = rng.uniform(20, 250), rng.uniform(55, 120)
        gas = {"api": rng.uniform(15, 42), "gor_sm3_sm3": 0.6 * bubble_point, "bubble_point_bar": bubble_point}
        dead = estimate_live(oil(**gas), [20, 40], 0)
        series = estimate_live(oil(**gas), t, bubble_point * np.array([1, 1.5][: 1 + number % 2]))
        series["viscosity_cp"] *= rng.lognormal(0, 0.5)
        readings = pd.concat([dead, series])[["temperature_c", "pressure_bar", "viscosity_cp"]]
        oils.append(readings.assign(sample=number, **gas))
    table = estimate_live(pd.concat(oils), np.arange(20, 150, 2.5), [0, 5, 20, 50, 100, 200])
    assert (np.diff(table[ENDS].to_numpy().reshape(40, -1, 6, 3), axis=1) < 0).all()


def test_estimate_and_blends_use_the_gas_free_readings_alone():
    samples = oil(*SERIES, **LIGHT)
    table = estimate(samples, 65)
    assert table["viscosity_cp"][0] == pytest.approx(3.2, rel=1e-4)
    assert kinds(table) == {"under pressure", "without gas"}
    assert estimate_blend(samples, {"A": 1}, 65)["viscosity_cst"][0] == pytest.approx(table["viscosity_cst"][0])
    assert estimate(samples[:3], 65)["viscosity_cp"][0] == estimate(oil(api=35), 65)["viscosity_cp"][0]


def test_readings_with_gas_and_no_pressure():
    series = oil(*SERIES, api=35).assign(gor_sm3_sm3=[89, 89, 46, 0]).drop(columns="pressure_bar")
    assert estimate(series, 65)["viscosity_cp"][0] == pytest.approx(3.2, rel=1e-4)
    assert "unused" in kinds(estimate(series, 65))
    assert "taken as gas-free" in kinds(estimate_live(oil((65, np.nan, 3.2), **LIGHT), 65, 100))


@pytest.mark.parametrize("missing", ["gor_sm3_sm3", "bubble_point_bar"])
def test_standing_fills_in_and_widens_the_interval(missing):
    samples = oil((celsius(180), 0, 2), api=35, gas_sg=0.8, gor_sm3_sm3=499.36 / 5.615, bubble_point_bar=bar(2000))
    both, one = (estimate_live(table, celsius(180), 100) for table in (samples, samples.drop(columns=missing)))
    assert one["viscosity_cp"][0] == pytest.approx(both["viscosity_cp"][0], rel=1e-4)
    assert one["high_cp"][0] > 1.1 * both["high_cp"][0]
    assert (kinds(both), kinds(one)) == (set(), {"standing"})


@pytest.mark.parametrize(
    ("samples", "t", "p", "words"),
    [
        (oil(**LIGHT), 20, 100, "untested outside 114.8 to 320 °F"),
        (oil(**LIGHT), 80, 500, "untested outside 0 to 5,004 psi"),
        (oil(**LIGHT | {"api": 25}), 80, 100, "18 to 32 °API"),
        (oil(**LIGHT | {"gor_sm3_sm3": 500}), 80, 100, "Check both values and units"),
        (oil((20, 0, 9), **LIGHT), 80, 100, "at another temperature"),
        (oil(api=35), 80, 100, "taken as gas-free"),
        (oil(api=35), 80, 200, "untested above 2,031 psi"),
        (oil((80, 0, 2), gor_sm3_sm3=89), 80, 100, "No estimate: give a gravity"),
        (oil((82, 137, 0.0007), **LIGHT), 80, 100, "0.0007 cP at 1,987 psi fits no real oil"),
        (oil((120, 137, 0.06), **LIGHT), 80, 100, "0.06 cP at 1,987 psi fits no real oil"),
        (oil(**LIGHT | {"gor_sm3_sm3": 0}), 80, 100, "holds any gas"),
        (oil(**LIGHT | {"bubble_point_bar": 0}), 80, 100, "holds any gas"),
        (oil(**LIGHT | {"gas_sg": 28}), 80, 100, "Gas gravity = 28 is impossible"),
        (oil((80, 137, 1), **LIGHT).rename(columns={"viscosity_cp": "viscosity_cst"}), 80, 100, "must be in cP"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_notes(samples, t, p, words):
    assert words in in_words(estimate_live(samples, t, p)["notes"][0], Units("field"))


@pytest.mark.parametrize("pressure", [-5, 1e5, [], np.nan, "high", [[1, 2]], None])
def test_impossible_pressures(pressure):
    with pytest.raises(InputError, match="pressure_bar"):
        estimate_live(oil(**LIGHT), 80, pressure)


def test_the_panel_takes_a_gas_content_of_zero_as_unknown_and_not_as_gas_free():
    typed = {"sg": 0.85, "gor_sm3_sm3": 0, "bubble_point_bar": 137, "reading_cp": 0.7, "reading_c": 82}
    panel = pressure_panel(82, 137, typed | {"reading_bar": 137})
    assert panel.results.view.text.startswith("0.7 cP at 82 °C and 137 bar")
    panel.controls["units"].value = Units("field")
    assert panel.results.view.text.startswith("0.7 cP at 180 °F and 1,987 psi")
    panel.controls["pressure_bar"].value = -100
    assert "Pressure = -100 psi is impossible" in panel.results.error


def test_the_command(viscnb_command, tmp_path):
    path = tmp_path / "wells.csv"
    path.write_text(
        "Oil,GOR (scf/STB),Bubble point (psig),T (C),Pressure (psig),Viscosity (cP)\nA,500,2000,80,0,2\n",
        encoding="utf-8",
    )
    done = viscnb_command("estimate", path, "--at", "80", "--pressure", "0,137.895")
    assert pd.read_csv(io.StringIO(done.stdout))["viscosity_cp"].tolist() == pytest.approx([2, 0.6871], rel=1e-3)
    refused = viscnb_command("estimate", path, "--at", "80", "--pressure", "high")
    assert refused.returncode == 1
    assert "--pressure" in refused.stderr


def test_any_possible_table_gives_an_ordered_interval_or_says_why_not():
    rng, count = np.random.default_rng(0), 1500
    limits = {"api": (0, 70), "gor_sm3_sm3": (0, 900), "bubble_point_bar": (0, 600), "gas_sg": (0.55, 2)}
    limits |= {"temperature_c": (-20, 200), "pressure_bar": (-1, 900), "viscosity_cp": (-2, 12)}
    samples = pd.DataFrame({name: rng.uniform(*ends, count) for name, ends in limits.items()})
    samples["viscosity_cp"] = np.exp(samples["viscosity_cp"])
    samples.loc[::4, "pressure_bar"] = samples.loc[::7, "gor_sm3_sm3"] = 0
    samples = samples.mask(rng.random(samples.shape) < 0.4).assign(sample=rng.integers(0, 900, count))
    table = estimate_live(samples, [-30, 60, 250], [-1, 0, 30, 3000])
    answered = table.dropna(subset="viscosity_cp")
    assert len(answered) > len(table) / 2
    assert (np.diff(answered[ENDS], axis=1) >= 0).all()
    assert (answered["low_cp"] > 0).all()
    assert all("No estimate" in text for text in table.drop(answered.index)["notes"])


def test_the_constants_are_those_that_the_studies_give_and_meet_their_targets(reference_data):
    pvt, bitumen = SCORING["studies"](reference_data / "live-oil")
    errors = SCORING["unit_errors"](pvt, bitumen, powers=Constants.gas_power + np.array([-0.05, 0, 0.05]))
    assert asdict(SCORING["fit"](errors)) == pytest.approx(asdict(Constants()), abs=0.011)
    shipped = dataset("live_scores").query("subset == 'all' and model == 'viscnb'").set_index("known")
    for known, target_pct in zip(shipped.index, (20, 14, 6), strict=True):
        # The shipped scores leave each oil out, and these do not, so the two differ a little.
        scores = SCORING["summary"](SCORING["predicted"](pvt, known, Constants()))
        assert scores["median_pct"] == pytest.approx(shipped.loc[known, "median_pct"], abs=0.7)
        assert scores["high_over_low"] == pytest.approx(shipped.loc[known, "high_over_low"], rel=0.1)
        assert shipped.loc[known, "median_pct"] < target_pct


def test_the_manual_states_the_shipped_scores(root):
    manual = (root / "docs/live-oil.md").read_text(encoding="utf-8")
    for row in dataset("live_scores").query("model == 'viscnb'").itertuples():
        cells = [row.known, row.subset, row.count, f"{row.median_pct:.1f}", f"{row.p90_pct:.0f}"]
        cells += [f"{row.coverage_pct:.0f}", f"{row.high_over_low:.2f}", f"{row.interval_score:.2f}"]
        assert f"| {' | '.join(map(str, cells))} |" in manual
