import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from viscnb import InputError, SheetWarning, estimate, predict
from viscnb.analysis.advice import next_measurement, published_curves
from viscnb.analysis.estimation.oils import prepare
from viscnb.notes import as_notes, in_words, is_serious
from viscnb.units import Units

COLUMNS = "sample temperature_c viscosity_cst low_cst high_cst viscosity_cp low_cp high_cp method notes"


def oil(readings=(), name="A", unit="viscosity_cst", **properties):
    t, v = zip(*readings, strict=True) if readings else ([np.nan], [np.nan])
    return pd.DataFrame({"sample": name, "temperature_c": t, unit: v} | properties)


def maybe(strategy):
    return st.one_of(st.just(np.nan), strategy)


@st.composite
def any_oil(draw, least=0):
    t = sorted(draw(st.lists(st.sampled_from(range(0, 100, 4)), min_size=least, max_size=4, unique=True)))
    y = draw(st.floats(0.3, 2.2)) - np.cumsum(
        [draw(st.floats(2, 6)) * step for step in np.diff(np.log(np.add([0, *t], 273.15)))]
    )
    return oil(
        list(zip(t, np.exp(np.exp(y)) - 0.7, strict=True)),
        kind=draw(st.sampled_from(["crude", "fraction"])),
        sg=draw(st.floats(0.75, 0.98)),
        tb_c=draw(st.floats(150, 420)),
        pour_point_c=draw(maybe(st.floats(-50, 40))),
        wax_pct=draw(maybe(st.floats(0, 25))),
    )


@given(any_oil())
def test_viscosity_falls_inside_its_interval(samples):
    result = estimate(samples, np.arange(-5, 121, 2.5))
    assert (np.diff(result["viscosity_cst"]) < 0).all()
    assert ((result["low_cst"] < result["viscosity_cst"]) & (result["viscosity_cst"] < result["high_cst"])).all()


@given(any_oil(least=1))
def test_the_curve_meets_the_readings_and_the_band_widens_away_from_them(samples):
    t = samples["temperature_c"].to_numpy()
    at = estimate(samples, t)
    assume("so it is left out" not in at["notes"][0])
    assert at["viscosity_cst"].tolist() == pytest.approx(samples["viscosity_cst"].tolist(), rel=1e-3)
    assert (at["high_cst"] / at["low_cst"]).max() < 1.05
    for away in (t[0] - np.arange(0, 30, 3), t[-1] + np.arange(0, 60, 3)):
        result = estimate(samples, away)
        # As an oil thins, the same doubt on the chart is a smaller ratio. So only the first steps must widen it.
        ratio = (result["high_cst"] / result["low_cst"]).to_numpy()
        assert (np.diff(ratio[:4]) > 0).all()
        assert (ratio[2:] > ratio[1] ** 0.5).all()


@given(st.lists(any_oil(), min_size=2, max_size=4))
def test_oils_do_not_affect_each_other_whatever_the_row_order(oils):
    oils = [table.assign(sample=f"oil {number}") for number, table in enumerate(oils)]
    together = estimate(pd.concat(oils).sample(frac=1, random_state=0), [10, 70]).sort_values("sample", kind="stable")
    pd.testing.assert_frame_equal(
        together.reset_index(drop=True), pd.concat([estimate(o, [10, 70]) for o in oils], ignore_index=True)
    )


@pytest.mark.parametrize(
    ("samples", "method"),
    [
        (oil([(20, 12), (40, 7)], sg=0.85), "ASTM D341"),
        (oil([(20, 12)], tb_c=300, sg=0.85), "one reading"),
        (oil(tb_c=300, sg=0.85), "boiling point and gravity"),
        (oil(tb_c=300), "boiling point alone"),
        (oil(tb_c=300, sg=0.85, kind="crude"), "gravity and assay"),
        (oil(pour_point_c=-9, api=30), "gravity and assay"),
        (oil(api=30), "gravity alone"),
    ],
)
def test_each_oil_takes_its_best_method(samples, method):
    result = estimate(samples, [30, 50])
    assert result.columns.tolist() == COLUMNS.split()
    assert result["method"].str.startswith(method).all()


def test_the_reading_methods_are_the_published_equations_where_nothing_else_is_known():
    assert estimate(oil([(80, 5), (40, 30)]), 60)["viscosity_cst"][0] == pytest.approx(10.51, abs=0.005)
    rule = predict("aboul_seoud_one_point", temperature_c=10, ref_temperature_c=40, ref_viscosity_cst=30)
    assert estimate(oil([(40, 30)]), 10)["viscosity_cst"][0] == pytest.approx(rule)


def test_both_kinds_of_viscosity_need_a_density():
    both = estimate(oil([(15.56, 90)], unit="viscosity_cp", sg=0.9), 15.56).iloc[0]
    assert [both["viscosity_cp"], both["viscosity_cst"]] == pytest.approx([90, 90 / 0.8991], rel=1e-4)
    for unit, other in (("cp", "cst"), ("cst", "cp")):
        one = estimate(oil([(20, 90)], unit=f"viscosity_{unit}"), 20)
        assert one[f"viscosity_{unit}"][0] == pytest.approx(90)
        assert one.filter(like=f"_{other}").isna().all(axis=None)


@pytest.mark.parametrize(
    ("samples", "note", "method"),
    [
        (oil([(20, 5), (40, 9)], sg=0.85), "rises", "gravity alone"),
        (oil([(20, 5), (40, 9)]), "rises", "none"),
        (oil([(40, 7.0), (40, 7.2)]), "averaged", "one reading"),
        (oil([(20, 12), (39, 7.0), (41, 7.1)]), "averaged", "ASTM"),
        (oil(sg=0.85, api=22), "API 22 contradicts SG 0.85", "gravity alone"),
        (oil([(50, 9.5)], pour_point_c=27), "below the pour point (27 °C)", "one reading"),
        (oil([(50, 9.5)]), "Extrapolated 40 K", "one reading"),
        (oil([(0, 9000), (15, 12)]), "unusually steeply", "ASTM"),
        (oil(tb_c=250, sg=0.83), "taken as a fraction", "boiling point and"),
        (oil(sg=1.08), "sg is outside the calibrated", "gravity alone"),
        (oil(sg=0.83, kind="fraction"), "needs tb_c", "none"),
        (oil(sg=0.83, kind="resid"), "'resid' is unknown", "none"),
        (oil(sg=850), "sg = 850 is impossible", "none"),
        (oil([(20, -4)], sg=0.85), "viscosity_cst = -4 is impossible", "none"),
        (oil([(20, ">1e5")], sg=0.99), "not a number", "gravity alone"),
        (oil([(20, 1.2e-5)], sg=0.85), "Check its unit", "gravity alone"),
        (oil([(np.nan, 5)], sg=0.85), "without temperature_c", "gravity alone"),
        (oil([(20, 10)], viscosity_cp=20, sg=0.85), "disagree", "one reading"),
        (oil([(20, 10), (40, 6)], sg=[0.85, 0.9]), "sg varies", "ASTM"),
        (oil(), "give a gravity", "none"),
    ],
)
def test_a_suspect_oil_gets_a_note_and_does_not_stop_the_rest(samples, note, method):
    result = estimate(pd.concat([samples, oil([(10, 20)], "B", sg=0.86)]), 10)
    assert note in result["notes"][0]
    assert result["method"][0].startswith(method)
    assert np.isnan(result["viscosity_cst"][0]) == (method == "none")
    assert (result["viscosity_cst"][1], result["notes"][1]) == (pytest.approx(20), "")


def test_two_close_readings_do_not_set_the_slope():
    close = estimate(oil([(40, 10.0), (41, 9.0)]), 10)["viscosity_cst"][0]
    assert close == pytest.approx(estimate(oil([(40, 10.0)]), 10)["viscosity_cst"][0], rel=0.25)


def test_the_table_itself_is_checked_and_left_alone():
    samples = oil([(40, 7), (20, 12)], api=30)
    before = samples.copy()
    assert estimate(samples.iloc[:0], 20).empty
    assert estimate(samples.drop(columns="sample"), 20)["viscosity_cst"].tolist() == pytest.approx([12])
    pd.testing.assert_frame_equal(samples, before)
    with pytest.warns(SheetWarning, match="Did you mean 'viscosity_cst'"):
        estimate(samples.rename(columns={"viscosity_cst": "Viscosity_cSt"}), 20)
    for table, t, message in [
        (samples, -300, "-300"),
        (samples, [], "list of numbers"),
        ("a.csv", 20, "Give a DataFrame"),
        (pd.DataFrame({"x": [1]}), 20, "No known column"),
        (oil(name=None, sg=0.8), 20, "no sample name"),
    ]:
        with pytest.raises(InputError, match=message):
            estimate(table, t)


def test_advice_favours_the_unmeasured_end():
    advice = next_measurement(prepare(oil([(70, 4), (80, 3.4)], sg=0.86)), 10, 80)
    assert advice["measure"][0] in ("a reading at 10 °C", "a reading at 15 °C", "a reading at 20 °C")
    assert advice["high_over_low"][0] < advice.set_index("measure")["high_over_low"]["nothing more"]


def test_advice_is_worded_in_field_units():
    measures = next_measurement(prepare(oil(sg=0.86)), 10, 70)["measure"]
    assert {"a reading at 104 °F", "the yield to 572 °F"} <= {in_words(text, Units("field")) for text in measures}


def test_only_applicable_published_models_are_offered():
    t = np.array([30.0, 40.0])
    from_gravity = {"abdullah", "beal", "beggs_robinson", "glaso", "egbogah", "de_ghetto", "petrosky_farshad"}
    assert set(published_curves(prepare(oil(sg=0.83)), t)) == from_gravity
    assert set(published_curves(prepare(oil([(40, 9)], tb_c=300)), t)) == {
        "mehrotra",
        "dutt",
        "aboul_seoud_one_point",
        "puttagunta",
    }


@pytest.mark.parametrize(("repeat_cst", "warns"), [(173, False), (380, True)])
def test_repeats_that_are_far_apart_get_a_warning(repeat_cst, warns):
    notes = estimate(pd.DataFrame({"sg": 0.95, "temperature_c": 50, "viscosity_cst": [171, repeat_cst]}), 50)["notes"]
    assert [is_serious(note) for note in as_notes(notes[0])] == [warns]
