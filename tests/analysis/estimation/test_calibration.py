import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from viscnb import InputError, estimate
from viscnb.analysis import scoreboard
from viscnb.analysis.estimation import blend_error, fitting, trials
from viscnb.analysis.estimation.calibration import load_calibration
from viscnb.analysis.estimation.statistics import error_summary, interval_summary
from viscnb.analysis.papers import lecture
from viscnb.io.bundled import DATA, dataset
from viscnb.reader.adios import read_records


@pytest.fixture(scope="module")
def invented(invented_records):
    records = read_records(invented_records)
    return records, *fitting.calibrate(records)


def test_error_statistics_by_hand():
    summary = error_summary(np.array([11, 8, 13, 10, np.nan]), np.full(5, 10.0))
    assert [summary[key] for key in ("count", "no_value", "median_pct", "p90_pct", "bias_pct")] == pytest.approx(
        [5, 1, 20, np.inf, 5]
    )


def test_the_interval_score_by_hand():
    summary = interval_summary(np.array([0.5, 2, 8]), np.full(3, 2.0), np.ones(3), np.full(3, 4.0))
    assert summary["coverage_pct"] == pytest.approx(100 / 3)
    assert summary["interval_score"] == pytest.approx(np.log(4) + 20 * np.log(2) * 2 / 3)


def test_the_fit_recovers_a_known_law_and_its_intervals_cover(invented):
    centre = invented[1].routes["gravity"].centre
    assert [centre["1"], centre["x"], centre["s"]] == pytest.approx([0.8, -3.7, 1.0], rel=0.1)
    coverage = scoreboard.headline(scoreboard.scoreboard(*invented))["coverage_pct"]
    assert coverage[:-2].between(85, 97).all()
    assert (coverage[-2:] > 95).all()  # the invented cuts scatter less than the floor


def test_a_fold_never_sees_its_own_families(invented):
    records, _, held_out = invented
    table = records.table.copy()
    table.loc[trials.fold_of(table["family"]) == 3, "viscosity_cst"] *= 1.3
    _, altered = fitting.calibrate(replace(records, table=table))
    assert altered[3].routes["gravity"].centre == held_out[3].routes["gravity"].centre
    assert altered[4].routes["gravity"].centre != held_out[4].routes["gravity"].centre


def test_too_few_records_are_refused_but_can_be_scored(invented):
    few = replace(invented[0], table=invented[0].table.head(40), count=5)
    with pytest.raises(InputError, match="Give more records"):
        fitting.calibrate(few)
    assert "too few to refit" in scoreboard.load_scores(few)[1]


def test_a_calibration_survives_its_file(invented, tmp_path):
    (tmp_path / "calibration.json").write_text(invented[1].to_json(), encoding="utf-8")
    oil = pd.DataFrame({"sample": ["A"], "sg": [0.86]})
    stored = estimate(oil, 30, calibration=tmp_path)
    pd.testing.assert_frame_equal(stored, estimate(oil, 30, calibration=invented[1]), rtol=1e-3)
    assert stored["high_cst"][0] < estimate(oil, 30)["high_cst"][0]


ONE_FOR_EACH_ROUTE = pd.DataFrame(
    [
        {"sg": 0.86},
        {"sg": 0.84, "pour_point_c": 21, "wax_pct": 8},
        {"sg": 0.85, "temperature_c": 12, "viscosity_cst": 300},
        {"kind": "fraction", "temperature_c": 50, "viscosity_cst": 9},
        {"sg": 0.85, "tb_c": 280},
        {"tb_c": 280},
    ]
).assign(sample=range(6))


@pytest.mark.parametrize(
    ("version", "released"),
    [(1, [8.4824, 5.4547, 93.825, 17.212, 3.5845, 3.5719]), (2, [8.6184, 7.5596, 14.522, 17.212, 3.9967, 4.0557])],
)
def test_an_older_calibration_keeps_its_estimates_and_says_what_it_borrows(root, version, released):
    # The values are those of the release that wrote format 2. These files must never be regenerated.
    file = root / f"tests/analysis/estimation/calibration_format_{version}.json"
    result = estimate(ONE_FOR_EACH_ROUTE, 30, calibration=file)
    assert result["viscosity_cst"].tolist() == pytest.approx(released, rel=1e-4)
    assert result["notes"].str.contains("has no fit").tolist() == [False, False, False, True, False, False]
    assert result["notes"].str.contains("older format").tolist() == [True, True, True, False, True, True]


def test_a_missing_method_comes_from_the_shipped_calibration(invented, tmp_path):
    stored = json.loads(invented[1].to_json())
    del stored["routes"]["cut"]
    (tmp_path / "c.json").write_text(json.dumps(stored), encoding="utf-8")
    own, shipped = (estimate(ONE_FOR_EACH_ROUTE, 30, calibration=file) for file in (tmp_path / "c.json", None))
    assert (own["high_cst"] == shipped["high_cst"]).tolist() == [False, False, False, False, True, False]
    assert own["notes"].str.contains("calibration").tolist() == [False, False, False, False, True, False]
    assert not shipped["notes"].str.contains("calibration").any()


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda stored: stored.update(format=4), "has format 4"),
        (lambda stored: stored["routes"].clear(), "has no method"),
        (lambda stored: stored["routes"]["cut"]["centre"].update(unheard_of=1), "unheard_of"),
        (lambda stored: stored["routes"]["cut"].update(above={}), "cut method is incomplete"),
    ],
)
def test_a_damaged_calibration_is_refused(tmp_path, damage, message):
    stored = json.loads((DATA / "calibration.json").read_text(encoding="utf-8"))
    damage(stored)
    (tmp_path / "c.json").write_text(json.dumps(stored), encoding="utf-8")
    with pytest.raises(InputError, match=message):
        load_calibration(tmp_path / "c.json")


@pytest.fixture(scope="module")
def real(reference_data):
    records = read_records(reference_data / "adios-records.zip")
    return records, scoreboard.load_scores(records)[0]


def test_the_shipped_scoreboard_is_what_the_records_give(real):
    headlines = scoreboard.headline(real[1]), scoreboard.headline(dataset("scoreboard"))
    pd.testing.assert_frame_equal(*headlines, rtol=0.01, check_dtype=False)
    keys = ["dataset", "task", "model", "subset"]
    live, shipped = (table.set_index(keys).sort_index() for table in (real[1], dataset("scoreboard")))
    assert live["count"].to_dict() == shipped["count"].to_dict()
    for column in ("median_pct", "width_ratio", "interval_score"):
        assert live[column].tolist() == pytest.approx(shipped[column].tolist(), rel=0.03, nan_ok=True)
    large = shipped["count"] >= 100  # in a small slice, one reading at the band's edge moves the coverage much
    coverage = [table["coverage_pct"][large].tolist() for table in (live, shipped)]
    assert coverage[0] == pytest.approx(coverage[1], abs=1.1, nan_ok=True)


def test_the_shipped_calibration_is_what_the_records_give(real):
    fitted, shipped = fitting.calibrate(real[0])[0], load_calibration()
    assert shipped.blend == pytest.approx(fitted.blend, rel=1e-3)
    for name, fit in shipped.routes.items():
        again = fitted.routes[name]
        assert fit.centre == pytest.approx(again.centre, abs=0.01)
        assert fit.below == pytest.approx(again.below, abs=0.02)
        assert fit.above == pytest.approx(again.above, abs=0.02)
        assert fit.ranges == {key: pytest.approx(ends, rel=1e-4) for key, ends in again.ranges.items()}


def test_accuracy_targets(real):
    table = scoreboard.winners(real[1]).query("subset == 'all' and dataset in ('ADIOS crudes', 'ADIOS cuts')")
    table = table.drop_duplicates("task").set_index("task")
    ratio = table["median_pct"] / table["its_median_pct"]
    assert ratio["gravity"] < 1
    assert ratio["gravity and assay"] < 0.85
    assert ratio["one reading"] <= 1
    assert table["mean_log_error"]["one reading"] < table["its_mean_log_error"]["one reading"]
    assert ratio["two or more readings"] < 1.001
    assert ratio["boiling point and gravity"] < 0.75
    assert table["width_ratio"][["one reading", "one reading and gravity"]].max() <= 2.4


@pytest.mark.parametrize(
    ("oils", "task", "subset", "least_coverage", "widest", "worst_score"),
    [
        ("ADIOS crudes", "gravity", "liquid", 89, 10, 3.7),
        ("ADIOS crudes", "gravity", "all", 86, 10.5, 5.2),
        ("ADIOS crudes", "gravity and assay", "all", 87, 7, 3.79),
        ("ADIOS crudes", "one reading", "all", 87, 2.2, 2.41),
        ("ADIOS crudes", "two or more readings", "all", 87, 1.4, 1.61),
        ("ADIOS cuts", "boiling point and gravity", "all", 92, 1.7, 1.2),
        ("ADIOS cuts", "boiling point and gravity", "heavy or residual", 85, 4, 2.3),
        ("ADIOS cuts", "one reading", "all", 92, 1.5, 0.6),
        ("Libyan fractions", "boiling point and gravity", "all", 90, 1.7, 0.6),
    ],
)
def test_interval_targets(real, oils, task, subset, least_coverage, widest, worst_score):
    row = scoreboard.intervals(real[1]).set_index(["dataset", "task", "subset"]).loc[oils, task, subset]
    assert row["coverage_pct"] >= least_coverage
    assert row["width_ratio"] <= widest
    assert row["interval_score"] <= worst_score


def test_history_targets(real):
    table = real[1].query("task == 'gravity and history'").set_index(["model", "subset"])
    helped, without = table.loc["viscnb"], table.loc["viscnb without it"]
    assert ((helped["median_pct"] / without["median_pct"]).to_numpy() <= [0.7, 0.61, 1.15, 8 / 62]).all()
    assert 87 <= helped["coverage_pct"]["two or more sisters"] <= 93
    assert helped["width_ratio"]["two or more sisters"] < without["width_ratio"]["two or more sisters"]
    assert helped["coverage_pct"]["unrelated oils"] >= 85


def blends_by_hand(blends):
    """Each rule, written out for a residue and light ends of 0.7 cSt."""
    t, thick = blends["temperature_c"].to_numpy(), blends["viscosity_cst_residue"].to_numpy()
    v, sg = np.array([thick, np.full(len(t), 0.7)]), blends[["sg_residue", "light_sg"]].to_numpy().T
    mass = np.array([100 - blends["evaporated_pct"], blends["evaporated_pct"]])
    v100, v210 = ((v + 0.8) ** ((kelvin / (t + 273.15)) ** -3.7) - 0.8 for kelvin in (310.928, 372.039))
    molar_mass = 223.56 * v100 ** (-1.2435 + 1.1228 * sg) * v210 ** (3.4758 - 3.038 * sg) * sg**-0.6665

    def mean(index, weights):
        return np.average(index, axis=0, weights=weights)

    chevron = mean(np.log(v) / np.log(1000 * v), mass / sg)
    return {
        "arrhenius": np.exp(mean(np.log(v), mass / sg)),
        "kendall_monroe": mean(v ** (1 / 3), mass / molar_mass) ** 3,
        "bingham": 1 / mean(1 / v, mass / sg),
        "walther": np.exp(np.exp(mean(np.log(np.log(v + 0.7)), mass))) - 0.7,
        "refutas": np.exp(np.exp(mean(np.log(np.log(v + 0.8)), mass))) - 0.8,
        "chevron": 1000 ** (chevron / (1 - chevron)),
    }


def test_the_rules_score_as_by_hand_and_the_blend_meets_its_targets(real):
    table = real[1].query("subset == 'light ends assumed 0.7 cSt'").set_index("model")
    blends = blend_error.measured_blends(real[0])
    for rule, predicted in blends_by_hand(blends).items():
        median_pct = 100 * abs(predicted / blends["viscosity_cst"] - 1).median()
        assert table["median_pct"][rule] == pytest.approx(median_pct, rel=1e-3), rule
    ours = table.loc["viscnb"]
    assert (ours["median_pct"] <= 16, 87 <= ours["coverage_pct"] <= 93, ours["width_ratio"] <= 3.3) == (True,) * 3


def test_published_models_score_as_in_an_independent_trial(real):
    cuts = scoreboard.ranking(real[1], "ADIOS cuts", "boiling point and gravity").set_index("model")
    expected = {"twu": 7.5, "moharam": 8.6, "lei": 13.1, "mehrotra": 14.4, "amin_maddox": 16.4, "dutt": 17.6}
    assert cuts["median_pct"][list(expected)].tolist() == pytest.approx(list(expected.values()), abs=0.06)
    aniline = lecture.on_records(real[0].table).query("correlation == 'Aniline point'")
    assert aniline["bias"].tolist() == pytest.approx([1, 1, 9], abs=0.5)
