import json
import zipfile

import nucos
import numpy as np
import pandas as pd
import pytest

from viscnb import InputError, read_samples
from viscnb.reader.adios import read_records, sub_samples


def point(value, unit, t, t_unit="C", **more):
    viscosity = {"unit": unit} | (value if isinstance(value, dict) else {"value": value})
    return {"viscosity": viscosity, "ref_temp": {"value": t, "unit": t_unit}} | more


def test_the_traps_in_a_record_are_counted(tmp_path):
    fresh = {
        "kinematic_viscosities": [
            point(2e-5, "m^2/s", 313.15, "K"),
            point({"min_value": 1e6}, "cSt", 5),
            point(1, "cSt", 150),
        ],
        "dynamic_viscosities": [
            point(0.09, "kg/(m s)", 60, "F"),
            point(17, "mPa.s", 40),
            *(point(v, "cP", 0, shear_rate={"value": rate}) for v, rate in ((900, 10), (300, 100))),
        ],
        "pour_point": {"measurement": {"max_value": -30, "unit": "C"}},
    }
    parts = [
        {"physical_properties": fresh, "metadata": {"fraction_evaporated": {"value": "0"}}},
        {"metadata": {"name": "20% Weathered"}},
    ]
    about = {"name": "Nowhere, Light", "product_type": "Crude Oil NOS", "API": 25.72}
    (tmp_path / "a.json").write_text(
        json.dumps({"oil_id": "XX1", "metadata": about, "sub_samples": parts}), encoding="utf-8"
    )
    (tmp_path / "b.json").write_text(
        json.dumps({"oil_id": "XX2", "metadata": about | {"product_type": "Solvent"}}), encoding="utf-8"
    )
    (tmp_path / "c.json").write_text("[1, 2", encoding="utf-8")
    records = read_records(tmp_path)
    assert records.table["viscosity_cst"].tolist() == pytest.approx([100.1, 20], rel=1e-3)
    assert records.table["family"].tolist() == ["NOWHERE"] * 2
    assert np.isnan(records.table["pour_point_c"][0])
    assert records.count == 2
    assert sorted(records.left_out.values()) == [1, 1, 1, 1, 1, 1, 2]
    pd.testing.assert_frame_equal(read_records(tmp_path / "a.json").table, records.table)
    with pytest.raises(InputError, match=r"no ADIOS oil record \(Expecting"):
        read_records(tmp_path / "c.json")


def test_a_zip_equals_its_folder(invented_records, tmp_path):
    with zipfile.ZipFile(invented_records) as archive:
        archive.extractall(tmp_path)
    table = read_records(invented_records).table
    pd.testing.assert_frame_equal(read_records(tmp_path).table, table)
    assert table["dataset"].value_counts().to_dict() == {"crudes": 320, "cuts": 320}


def record_with(tmp_path, **part):
    about = {"name": "Nowhere", "product_type": "Crude Oil NOS", "API": 31.4}
    (tmp_path / "a.json").write_text(
        json.dumps({"oil_id": "XX1", "metadata": about, "sub_samples": [part]}), encoding="utf-8"
    )
    return read_records(tmp_path).table.iloc[0]


def curve(basis, *points):
    cuts = [{"vapor_temp": {"value": t, "unit": "C"}, "fraction": {"value": f, "unit": "%"}} for t, f in points]
    return {"type": f"{basis} fraction", "cuts": cuts}


def test_a_stray_distillation_point_does_not_shift_the_others(tmp_path):
    points = [(100, 15), (200, 31), (250, 40), (300, 49), (350, 58), (400, 66), (450, 4)]
    assert record_with(tmp_path, distillation_data=curve("mass", *points))["yield_300c_pct"] == 49


def test_a_yield_by_volume_becomes_one_by_mass(tmp_path):
    # An assay that prints both bases has 43.4 % by mass for this curve.
    points = [(100, 11.2), (180, 25.0), (260, 39.9), (300, 47.6), (380, 62.1)]
    oil = record_with(tmp_path, distillation_data=curve("volume", *points))
    assert oil["yield_300c_pct"] == pytest.approx(43.4, abs=1.5)
    assert oil["tb_c"] == pytest.approx(313.2, abs=0.1)


@pytest.mark.parametrize(("pa_s", "rounded"), [(0.002, True), (0.0021, False), (0.02, False)])
def test_a_small_reading_of_one_digit_is_marked(tmp_path, pa_s, rounded):
    assert (
        record_with(tmp_path, physical_properties={"dynamic_viscosities": [point(pa_s, "Pa.s", 15)]})["rounded"]
        == rounded
    )


def test_null_fields_are_absent_fields(tmp_path):
    physical = {"pour_point": None, "densities": None, "kinematic_viscosities": [point(9, "cSt", 40, shear_rate=None)]}
    oil = record_with(
        tmp_path, metadata=None, SARA=None, bulk_composition=None, distillation_data=None, physical_properties=physical
    )
    assert oil["viscosity_cst"] == pytest.approx(9)


@pytest.mark.parametrize(
    ("quantity", "ours", "target"),
    [
        ("Kinematic Viscosity", "_KINEMATIC", "cSt"),
        ("Dynamic Viscosity", "_DYNAMIC", "cP"),
        ("Density", "_DENSITY", "kg/m^3"),
        ("Temperature", "_TEMPERATURE", "C"),
    ],
)
def test_every_spelling_that_noaas_library_takes(quantity, ours, target):
    for name, (_, synonyms) in nucos.unit_data.ConvertDataUnits[quantity].items():
        for spelling in [] if "Saybolt" in name or "API" in name else [name, *synonyms]:
            value = sub_samples._value({"value": 50, "unit": spelling}, getattr(sub_samples, ours))
            assert value == pytest.approx(nucos.convert(quantity, spelling, target, 50), rel=1e-6), spelling


@pytest.mark.filterwarnings("ignore::viscnb.SheetWarning")
@pytest.mark.parametrize(("unit", "value", "kpa"), [("psi", 7, 48.26), ("bar", 0.41, 41), ("1", 7, np.nan)])
def test_a_reid_vapour_pressure(tmp_path, unit, value, kpa):
    stated = [{"name": "Reid Vapor Pressure", "measurement": {"value": value, "unit": unit}}]
    expected = pytest.approx(kpa, abs=0.01, nan_ok=True)
    assert record_with(tmp_path, industry_properties=stated)["rvp_kpa"] == expected
    assert read_samples(tmp_path / "a.json").iloc[0].get("rvp_kpa", np.nan) == expected
