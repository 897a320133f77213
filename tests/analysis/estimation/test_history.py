"""Histories of invented fields, which lie a known height above or below the general model."""

import io

import numpy as np
import pandas as pd
import pytest

from viscnb import check_history, estimate
from viscnb.analysis.estimation.history import members_for
from viscnb.analysis.estimation.oils import prepare
from viscnb.io.bundled import dataset

NEW = pd.DataFrame({"sample": ["New"], "sg": [0.86]})


def field(level, count=6, name="North", scatter=0.01, slope=-3.7, temperatures=(40,), sg=0.86):
    """Samples on the line ln ln(ν + 0.7) = level + slope ln(T/313.15)."""
    rng = np.random.default_rng(1)
    rows = []
    for number in range(count):
        height = level + scatter * rng.normal()
        for t in temperatures:
            viscosity = np.exp(np.exp(height + slope * np.log((t + 273.15) / 313.15))) - 0.7
            rows.append((f"{name} {number}", name, sg + 0.00002 * number, t, viscosity))
    return pd.DataFrame(rows, columns=["sample", "field", "sg", "temperature_c", "viscosity_cst"])


def at(history, samples=NEW, t=40):
    return estimate(samples, t, history=history).iloc[0]


def width(row):
    return row["high_cst"] / row["low_cst"]


def test_the_estimate_moves_to_the_field_and_narrows_as_the_history_grows():
    truth = np.exp(np.exp(1.1)) - 0.7
    rows = [at(None), *(at(field(1.1, count)) for count in (1, 4, 20))]
    assert np.diff([abs(row["viscosity_cst"] - truth) for row in rows]).max() < 0
    assert width(rows[3]) < width(rows[2]) < min(width(rows[1]), width(rows[0]))
    assert rows[-1]["viscosity_cst"] == pytest.approx(truth, rel=0.03)
    assert [row["method"] for row in rows[1:3]] == [
        "gravity alone, with 1 earlier sample",
        "gravity alone, with 4 earlier samples",
    ]


def test_a_scattered_history_counts_for_less_and_one_typing_error_for_nothing():
    tight = field(1.1)
    assert width(at(field(1.1, scatter=0.3))) > 1.5 * width(at(tight))
    mistyped = tight.assign(viscosity_cst=tight["viscosity_cst"] * [1, 1, 1, 1, 1, 100])
    assert at(mistyped)["viscosity_cst"] == pytest.approx(at(tight)["viscosity_cst"], rel=0.03)


def test_the_slope_is_learnt_with_and_without_a_reading():
    history = field(1.0, 30, slope=-5.5, temperatures=(20, 40))
    truth = np.exp(np.exp(1.0 - 5.5 * np.log(293.15 / 313.15))) - 0.7
    measured = NEW.assign(temperature_c=40, viscosity_cst=np.exp(np.e) - 0.7)
    for samples in (NEW, measured):
        assert at(history, samples, 20)["viscosity_cst"] == pytest.approx(truth, rel=0.08)
        assert at(None, samples, 20)["viscosity_cst"] < 0.75 * truth
        assert (np.diff(estimate(samples, np.arange(-20, 150), history=history)["viscosity_cst"]) < 0).all()
    assert at(history, measured)["viscosity_cst"] == pytest.approx(measured["viscosity_cst"][0])


def test_an_oils_own_curve_comes_first():
    own = pd.DataFrame({"sample": "New", "sg": 0.86, "temperature_c": [20, 40], "viscosity_cst": [12, 7]})
    pd.testing.assert_frame_equal(
        estimate(own, [0, 30], history=field(1.3, temperatures=(10, 50))), estimate(own, [0, 30])
    )


def test_each_oil_learns_from_its_own_field():
    history = pd.concat([field(1.1), field(0.5, 3, "South")])
    samples = pd.DataFrame({"sample": ["A", "B", "C"], "field": ["north ", "South", "East"], "sg": 0.86})
    result = estimate(samples, 40, history=history)
    alone = [at(field(1.1)), at(field(0.5, 3)), at(None)]
    assert result["viscosity_cst"].tolist() == pytest.approx([row["viscosity_cst"] for row in alone])
    assert "history is not used" in result["notes"][2]


def test_a_history_of_other_gravities_or_of_fractions_says_little():
    far = at(field(2.4, sg=0.98))
    assert far["viscosity_cst"] == pytest.approx(at(None)["viscosity_cst"], rel=0.01)
    assert "gravities are far" in far["notes"]
    assert at(field(1.1).assign(kind="fraction", tb_c=300))["method"] == "gravity alone"


def test_a_sample_in_both_tables_is_not_counted_twice():
    history = field(1.1)
    both = pd.concat([history, NEW.assign(temperature_c=40, viscosity_cst=300)])
    assert at(both)[["viscosity_cst", "method"]].tolist() == at(history)[["viscosity_cst", "method"]].tolist()
    assert "in the history too" in at(both)["notes"]
    refilled_tank = pd.concat([history, NEW.assign(sg=0.865, temperature_c=40, viscosity_cst=20)])
    assert "7 earlier samples" in at(refilled_tank)["method"]


def test_the_libyan_crudes_from_their_own_field():
    errors = check_history(dataset("libyan_crudes")[["sample", "field", "sg", "temperature_c", "viscosity_cst"]])
    without, helped = errors["median_pct"]
    assert (without, errors["count"].tolist()) == (pytest.approx(62, abs=1), [20, 20])
    assert helped < 8


def test_files_on_the_command_line(viscnb_command, tmp_path):
    pd.concat([field(1.1), field(0.5, 3, "South")]).to_csv(tmp_path / "past.csv", index=False)
    (tmp_path / "new.csv").write_text("Oil,Field,SG\nA,South,0.86", encoding="utf-8")
    done = viscnb_command("estimate", tmp_path / "new.csv", "--at", "104F", "--history", tmp_path / "past.csv")
    row = pd.read_csv(io.StringIO(done.stdout)).iloc[0]
    assert (row["temperature_c"], row["viscosity_cst"]) == pytest.approx(
        (40, at(field(0.5, 3))["viscosity_cst"]), rel=1e-4
    )
    assert at(tmp_path / "past.csv")["method"].endswith("9 earlier samples")


def test_a_sample_in_both_tables_learns_from_the_others_as_if_it_were_new():
    past = pd.DataFrame({"sample": [*"ABCD"], "sg": 0.86, "temperature_c": 40, "viscosity_cst": [30, 31, 33, 900]})
    oils = pd.DataFrame({"sample": ["D", "A"], "sg": 0.86})
    together = estimate(oils, 40, history=past)["viscosity_cst"]
    alone = [estimate(oils[:1].assign(sample="new"), 40, history=past[past["sample"] != name]) for name in "DA"]
    assert together.tolist() == pytest.approx([table["viscosity_cst"][0] for table in alone])


def test_one_earlier_sample_moves_the_estimate_about_half_way():
    general, taught = (np.log(np.log(at(history)["viscosity_cst"] + 0.7)) for history in (None, field(1.3, 1)))
    assert 0.4 < (taught - general) / (1.3 - general) < 0.7


def test_the_narrowing_wears_off_away_from_the_historys_temperatures():
    def gain(t):
        taught, general = (np.log(width(at(history, t=t))) for history in (field(0.72, 20), None))
        return taught / general

    assert gain(40) < gain(55) < gain(95) < 1
    assert gain(55) < 0.75


def test_a_short_history_shows_only_part_of_its_slope():
    reading = NEW.assign(temperature_c=40, viscosity_cst=30.0)

    def slope(history):
        return np.log(np.log(at(history, reading, 20)["viscosity_cst"] + 0.7) / np.log(30.7)) / np.log(293.15 / 313.15)

    steep = {"slope": -5.7, "temperatures": (20, 40)}
    assert slope(field(1.2, 3, **steep)) == pytest.approx(-4.7, abs=0.05)
    assert slope(field(1.2, 9, **steep)) == pytest.approx(-5.2, abs=0.05)
    assert slope(field(1.2, 9, slope=-5.7, temperatures=(38, 40))) == pytest.approx(slope(None))


def test_readings_in_cp_without_a_gravity_teach_the_slope():
    history = field(1.2, 9, slope=-5.7, temperatures=(20, 40)).drop(columns="sg")
    reading = NEW.assign(temperature_c=40, viscosity_cst=30.0)
    in_cp = history.rename(columns={"viscosity_cst": "viscosity_cp"})
    assert at(in_cp, reading, 20)["viscosity_cst"] == pytest.approx(at(history, reading, 20)["viscosity_cst"])


def test_samples_that_were_measured_at_different_temperatures_still_agree():
    cold, warm = (field(1.0, 15, name, slope=-5.5, temperatures=ts) for name, ts in (("a", (0, 20)), ("b", (50, 70))))
    row = at(pd.concat([cold, warm]))
    assert row["viscosity_cst"] == pytest.approx(np.exp(np.e) - 0.7, rel=0.06)
    assert width(row) < 2.2


def test_only_a_sample_in_both_tables_is_said_to_be():
    assert "history" not in at(field(1.1))["notes"]


def test_an_oil_is_drawn_with_the_measured_samples_of_its_own_field_and_kind():
    others = [field(1.1, 2, "South"), field(1.1, 1, "Cut").assign(field="North", kind="fraction")]
    unmeasured = NEW.assign(sample="Bare", field="North")
    past = prepare(pd.concat([field(1.1, 2), *others, unmeasured]))
    assert past.names[members_for(prepare(NEW.assign(field="North")), 0, past)].tolist() == ["North 0", "North 1"]


def test_a_long_history_is_checked_on_an_even_sample_of_it():
    assert check_history(field(1.1, 300))["count"].tolist() == [200, 200]


def test_a_sample_with_an_impossible_value_teaches_nothing():
    history = field(1.1, 4).assign(wax_pct=[np.nan, np.nan, np.nan, 400])
    assert at(history)["method"].endswith("3 earlier samples")
