"""The papers' methods on oils other than their own: the user's, the records' and invented ones."""

import numpy as np
import pandas as pd
import pytest

from viscnb import InputError, RangeWarning, predict
from viscnb.analysis.papers import abdullah, lecture, majeed, valeev
from viscnb.physics import properties, quality
from viscnb.physics.walther import C_100F
from viscnb.reader.adios import read_records


def sheet(tmp_path, header, rows):
    (tmp_path / "lab.csv").write_text("\n".join([header, *rows]), encoding="utf-8")
    return str(tmp_path / "lab.csv")


@pytest.mark.parametrize(
    ("names", "stated", "fields"),
    [
        (["A 1", "A 2", "B 1", "C 1"], "", ["A", "A", "B", "C"]),
        (["A 1", "A 2", "A 3", "B 1"], "", ["A 1", "A 2", "A 3", "B 1"]),
        (["A 1", "A 2", "B 1", "C 1"], "North", ["North"] * 4),
    ],
)
def test_a_field_is_stated_or_is_the_first_word_if_that_gives_three(tmp_path, names, stated, fields):
    rows = [f"{name},{0.82 + number / 100},{5 + number},{stated}".rstrip(",") for number, name in enumerate(names)]
    header = "sample,sg,Viscosity at 40 °C (cSt)" + (",field" if stated else "")
    assert abdullah.load(sheet(tmp_path, header, rows))["field"].tolist() == fields


@pytest.mark.parametrize("sg", [[0.8, 0.9], [0.8, 0.8, 0.8]])
def test_a_line_needs_three_samples_that_differ(sg):
    with pytest.raises(InputError, match="needs 3 samples"):
        abdullah.GravityLine(pd.DataFrame({"sg": sg, "viscosity_cst": 5.0}))


def test_a_field_of_one_sample_is_predicted_from_the_others():
    data = pd.DataFrame({"field": [*"AAB"], "sg": [0.80, 0.82, 0.85], "viscosity_cst": [4, 6, 30]})
    assert abdullah.leave_field_out(data).tolist() == pytest.approx([np.nan, np.nan, 9], nan_ok=True)


def test_abdullahs_line_meets_the_records_crudes_of_its_own_gravities(invented_records):
    crudes = abdullah.other_crudes(read_records(invented_records))
    assert set(crudes["kind"]) == {"crude"}
    assert crudes["sg"].between(0.81, 0.84).all()
    assert crudes["line_cst"].tolist() == pytest.approx((180.36 * crudes["sg"] - 140.56).tolist())


def test_the_10_per_cent_point_may_not_lie_above_the_50():
    sheet = lecture.property_sheet(0.85, 280, 230, 40).set_index("property")["value"]
    assert sheet["Watson factor"] == pytest.approx((1.8 * 553.15) ** (1 / 3) / 0.85)
    with pytest.raises(InputError, match="t10_c = 290 is above tb_c = 280"):
        lecture.property_sheet(0.85, 280, 290, 40)


def test_a_scale_says_when_it_does_not_reach_the_viscosity():
    def furol_note(cst):
        table = lecture.conversions("cst", cst, 50)
        return table["note"][table["scale"].str.contains("Furol")].iloc[0]

    assert [bool(furol_note(cst)) for cst in (5, 300)] == [True, False]


def test_a_gap_is_the_correlation_less_the_measurement():
    tb_c, sg, t10_c = 210.0, 0.81, 170.0
    at_100f = predict("api_11a4", temperature_c=C_100F, tb_c=tb_c, sg=sg)
    with pytest.warns(RangeWarning):
        pour_c = quality.pour_point(tb_c, sg, at_100f)
    cut = {"sample": "X: kerosene", "dataset": "cuts", "kind": "fraction", "tb_c": tb_c, "sg": sg, "t10_c": t10_c}
    cut |= {"temperature_c": 40, "viscosity_cst": predict("abbott", temperature_c=40, tb_c=tb_c, sg=sg) / 1.1}
    cut |= {"aniline_point_c": 60, "flash_point_c": 50, "pour_point_c": -70, "smoke_point_mm": 20, "cetane_index": 40}
    crude = cut | {"sample": "X", "dataset": "crudes", "kind": "crude", "flash_point_c": -20}
    table = pd.DataFrame([cut, crude])
    found = pd.concat([lecture.on_records(table), lecture.quality_on_records(table)]).set_index("correlation")
    assert found["bias"].to_dict() == pytest.approx(
        {
            "Abbott": 10,
            "Aniline point": properties.aniline_point(tb_c, 141.5 / sg - 131.5) - 60,
            "Aniline point, API": quality.aniline_point_api(tb_c, sg) - 60,
            "Flash point, line": properties.flash_point(t10_c) - 50,
            "Flash point, API": properties.flash_point_api(t10_c) - 50,
            "Pour point": pour_c + 70,
            "Smoke point": quality.smoke_point(tb_c, sg) - 20,
            "Cetane index": quality.cetane_index(tb_c, sg) - 40,
        }
    )


def test_a_reading_that_is_left_out_does_not_steer_the_curve():
    data = pd.DataFrame(
        {"sample": [*"AAAB"], "temperature_c": [10, 20, 30, 20], "viscosity": [40, 99, 10, 1], "unit": "cP"}
    )
    rows = majeed.one_oil(data, "A", [20])
    assert rows["used"].tolist() == [True, False, True]
    table = majeed.at_target(rows, majeed.fit_forms(rows, ["exponential"]), 20)
    assert table["viscosity_cp"][0] == pytest.approx(20)
    with pytest.raises(InputError, match="no reading at 25 °C"):
        majeed.one_oil(data, "A", [20, 25])


def test_an_end_is_not_tried_with_too_few_readings_left():
    oil = pd.DataFrame({"sample": "A", "temperature_c": [10, 20, 30], "viscosity": [40, 19, 10], "unit": "cP"})
    assert majeed.compare_forms(oil, ["andrade", "vogel"])["warm_end_pct"].isna().tolist() == [False, True]


def test_the_synthetic_oils_are_plausible_and_scatter_about_the_equations():
    oils = valeev.synthetic_oils(seed=1).query("temperature_c == 20")
    assert oils["sg"].between(0.8, 0.93).all()
    assert (oils[["wax_pct", "resins_pct", "asphaltenes_pct"]].sum(axis=1) < 60).all()
    assert oils["yield_300c_pct"].between(15, 75).all()
    assert oils["pour_point_c"].between(-60, 30).all()
    with_gravity = oils[["resins_pct", "asphaltenes_pct", "yield_300c_pct"]].corrwith(oils["sg"])
    assert (with_gravity * [1, 1, -1] > 0.5).all()
    law = predict("valeev_yield", temperature_c=20, **oils[["sg", "wax_pct", "yield_300c_pct"]])
    assert np.log(oils["viscosity_cst"] / law).std() == pytest.approx(0.25, rel=0.15)


def test_a_design_without_enough_oils_is_skipped_with_a_warning():
    study = valeev.Study("", {20: valeev.synthetic_oils(1, count=8).query("temperature_c == 20")})
    designs = {"small": (["sg"], 1), "large": (["sg", "wax_pct"], 2)}
    with pytest.warns(RangeWarning, match="Large at 20 °C"):
        assert list(study.fit_all(designs)) == [("small", 20)]


def test_the_users_file_goes_before_the_records(tmp_path, invented_records):
    file = sheet(tmp_path, "sample,sg,Viscosity at 20 °C (cSt)", ["Mine,0.86,12"])
    assert valeev.load(file, str(invented_records)).tables[20]["sample"].tolist() == ["Mine"]
