"""Beyond the calibrated data, and readings in the wrong unit."""

import copy

import numpy as np
import pandas as pd
import pytest

from viscnb import estimate, predict, read_samples
from viscnb.analysis.estimation.calibration import load_calibration
from viscnb.io.bundled import dataset
from viscnb.reader.adios import read_records


def one(t, **oil):
    return estimate(pd.DataFrame([oil]), t).iloc[0]


@pytest.mark.filterwarnings("ignore::viscnb.RangeWarning")
@pytest.mark.parametrize("t", [60, 100, 150])
def test_a_heavy_cut_fades_to_twu_with_a_band_that_leans_upwards(t):
    widths = []
    for tb_c, sg in ((475, 0.925), (525, 0.94), (600, 0.98)):
        row, twu = one(t, tb_c=tb_c, sg=sg), predict("twu", temperature_c=t, tb_c=tb_c, sg=sg)
        assert row["viscosity_cst"] == pytest.approx(twu, rel=2e-3)
        assert row["low_cst"] < 0.8 * twu < 1.4 * twu < row["high_cst"]
        assert "towards Twu" in row["notes"]
        widths.append(row["high_cst"] / row["low_cst"])
    assert widths == sorted(widths)


def test_the_fade_has_no_step():
    tb_c = np.arange(420, 480, 0.5)
    result = estimate(pd.DataFrame({"tb_c": tb_c, "sg": 0.92}), 60)
    assert abs(np.diff(np.log(result["viscosity_cst"]))).max() < 0.02


def test_an_assay_beyond_the_records_fades_to_gravity_alone():
    row = one(40, sg=0.85, wax_pct=70, kind="crude")
    assert row["viscosity_cst"] == pytest.approx(one(40, sg=0.85)["viscosity_cst"])
    assert "wax_pct is outside the calibrated" in row["notes"]


@pytest.mark.parametrize(
    "oil", [{"sg": 0.9}, {"sg": 0.9, "wax_pct": 5}, {"tb_c": 400, "sg": 0.9}, {"temperature_c": 90, "viscosity_cst": 9}]
)
def test_every_method_widens_and_says_so_above_the_calibrated_temperatures(oil, root):
    inside, outside = one(100, **oil), one(150, **oil)
    assert "interval is widened" in outside["notes"]
    assert "widened" not in inside["notes"]
    relative = [
        np.log(row["high_cst"] / row["low_cst"]) / np.log(row["viscosity_cst"] + 2) for row in (inside, outside)
    ]
    assert relative[1] > relative[0]


def test_one_reading_never_gives_a_band_flatter_than_real_oils():
    low = one(10, sg=0.87, temperature_c=40, viscosity_cst=9.5)["low_cst"]
    slope = np.log(np.log(low + 0.7) / np.log(10.2)) / np.log(283.15 / 313.15)
    assert -3.2 < slope < -2.45


def test_a_crudes_slice_covers_four_in_five_or_the_estimate_says_that_it_may_not():
    weak = dataset("scoreboard").query("model == 'viscnb' and count >= 30 and coverage_pct < 80")
    weak = weak[weak["dataset"] != "ADIOS distillate fuels"]  # docs/accuracy.md says why
    cold_or_gelled = {"near or below the pour point", "below 15 °C", "source: SINTEF", "100 cSt and above"}
    assert set(weak["subset"]) <= cold_or_gelled
    assert not weak["task"].isin(["gravity and assay", "one reading", "two or more readings"]).any()
    assert "may not cover a gel" in one(10, sg=0.86)["notes"]


def test_kelvin_under_a_celsius_header(root):
    row = estimate(read_samples(root / "tests/reader/files/unit-slip.csv"), 15).iloc[0]
    assert "Is it in kelvin, and so 15 °C?" in row["notes"]
    assert (row["method"], row["viscosity_cst"] < 100) == ("gravity alone", True)


@pytest.mark.parametrize(
    ("oil", "words"),
    [
        ({"temperature_c": 210, "viscosity_cst": 3}, "Is it in °F, and so 98.89 °C?"),
        ({"temperature_c": -233.15, "viscosity_cst": 9, "sg": 0.87}, "Was it 40 °C"),
        ({"temperature_c": 20, "viscosity_cp": 17_000, "sg": 0.87}, "mPa·s labelled Pa·s"),
        ({"temperature_c": 40, "viscosity_cst": 950, "sg": 0.86}, "cSt labelled St"),
        ({"temperature_c": 20, "viscosity_cp": 2.5, "sg": 0.97}, "Pa·s labelled mPa·s"),
        ({"temperature_c": 40, "viscosity_cst": 1400, "sg": 0.8, "tb_c": 200}, "mPa·s labelled Pa·s"),
        ({"sg": 0.87, "pour_point_c": 264}, "kelvin"),
    ],
)
def test_the_likely_slip_is_named(oil, words):
    assert words in one(30, **oil)["notes"]


def test_the_slip_note_is_rare_on_real_oils(reference_data):
    oils = read_records(reference_data / "adios-records.zip").table.dropna(subset="viscosity_cst")
    assert estimate(oils, 40)["notes"].str.contains("Check its unit|kelvin").mean() < 0.005


@pytest.mark.parametrize(("own_slope", "flattest"), [(-4.5, -2.5), (-2.0, -1.4)])
def test_a_warmed_crudes_band_is_no_flatter_than_real_oils(own_slope, flattest):
    def on_line(slope, t):
        return np.exp(np.log(200.7) * ((t + 273.15) / 313.15) ** slope) - 0.7

    oil = pd.DataFrame({"temperature_c": [20, 40], "viscosity_cst": [on_line(own_slope, 20), 200]})
    assert estimate(oil, 55)["high_cst"][0] == pytest.approx(on_line(flattest, 55), rel=0.005)


def test_a_reading_beyond_the_records_is_said_to_be():
    assert "the interval is untested" in one(20, kind="fraction", temperature_c=40, viscosity_cst=1e5)["notes"]


def test_a_gravity_beyond_the_records_widens_the_band_by_half_for_each_step():
    fitted = copy.deepcopy(load_calibration())

    def half_width(heaviest_sg):
        fitted.routes["gravity"].ranges["sg"] = [0.7, heaviest_sg]
        row = estimate(pd.DataFrame({"sg": [0.9]}), 30, calibration=fitted).iloc[0]
        centre = row["viscosity_cst"]
        high = centre * np.exp(np.sqrt(np.log(row["high_cst"] / centre) ** 2 - 0.1**2))  # less the floor
        return np.log(np.log(high + 0.7) / np.log(centre + 0.7))

    assert [half_width(0.86), half_width(0.82)] == pytest.approx([1.5 * half_width(1), 2 * half_width(1)], rel=1e-3)


def test_half_a_step_beyond_keeps_half_of_the_correction():
    beyond_by = {1e-6: 1, 5: 0.5, 10: 0}  # per cent of wax; ten is a step
    edge = load_calibration().routes["assay"].ranges["wax_pct"][1]
    everywhere = copy.deepcopy(load_calibration())
    everywhere.routes["assay"].ranges["wax_pct"] = [0, 100]
    for more, kept in beyond_by.items():
        oil = pd.DataFrame({"sg": [0.85], "wax_pct": edge + more})
        tables = [estimate(oil, 30), estimate(oil, 30, calibration=everywhere), estimate(oil[["sg"]], 30)]
        faded, whole, plain = (np.log(np.log(table["viscosity_cst"][0] + 0.7)) for table in tables)
        assert faded == pytest.approx(plain + kept * (whole - plain), abs=1e-4)


def test_the_size_of_a_slip_is_given_to_two_digits():
    usual = one(40, sg=0.97)["viscosity_cst"]
    assert "about 120 times what" in one(30, sg=0.97, temperature_c=40, viscosity_cst=123 * usual)["notes"]
    assert "about 120 times less" in one(30, sg=0.97, temperature_c=40, viscosity_cst=usual / 123)["notes"]


def test_gel_and_bitumen_are_not_taken_for_slips():
    assert "unit" not in one(30, sg=0.85, pour_point_c=33, temperature_c=30, viscosity_cst=9000)["notes"]
    assert "unit" not in one(30, sg=1.02, temperature_c=15, viscosity_cst=1e9)["notes"]
    assert "unit" in one(30, sg=1.02, temperature_c=15, viscosity_cst=5)["notes"]
