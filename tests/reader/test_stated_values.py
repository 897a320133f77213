"""Ranges, grades, the viscosity index, vapour pressures, and labels that describe something other than the oil."""

import io

import openpyxl
import pytest

from viscnb import InputError, read_samples

pytestmark = pytest.mark.filterwarnings("ignore::viscnb.SheetWarning")


def read(text, **options):
    return read_samples(text.encode(), **options)


@pytest.mark.parametrize(
    "text",
    [
        "Oil,Viscosity at 40 °C (cSt)\nA,28.8 - 35.2\nB,90 to 110",
        "Property,Oil A,Oil B\nViscosity at 40 °C (cSt),28.8–35.2,90-110\nSG,0.87,0.88",
        "Viscosity at 40 °C (cSt),28.8 - 35.2,90 - 110\nSG,0.87,0.88",
        "Oil,ISO VG\nA,32\nB,VG 100",
    ],
)
def test_a_range_or_a_grade_gives_its_middle_and_its_width(text):
    table = read(text)
    assert table[["temperature_c", "viscosity_cst", "viscosity_range_pct"]].to_numpy().tolist() == [
        [40, 32, 10],
        [40, 100, 10],
    ]
    assert "tb_c" not in table


def test_a_grade_never_replaces_a_stated_viscosity():
    table = read("Oil,ISO VG,Viscosity at 40 °C (cSt)\nA,32,31.2\nB,46,>50\nC,68,\nD,75,")
    assert table["viscosity_cst"].fillna(0).tolist() == [31.2, 0, 68, 0]
    assert table["unread_viscosity"].fillna("").tolist() == ["", "Viscosity at 40 °C (cSt) >50 (C3)", "", ""]


@pytest.mark.parametrize(
    ("label", "value"),
    [("RVP (kPa)", 48.26), ("Reid vapour pressure (psi)", 7), ("RVP at 100 °F (psig)", 7), ("DVPE (hPa)", 482.6),
     ("Vapor pressure: Reid (bar)", 0.4826), ("rvp_kpa", 48.26)],
)  # fmt: skip
def test_a_reid_vapour_pressure(label, value):
    for text in (f"Oil,API,{label}\nTern,35,{value}", f"Name,Tern\nAPI gravity,35\n{label},{value}"):
        assert read(text)["rvp_kpa"].tolist() == pytest.approx([48.26], abs=0.01)


@pytest.mark.parametrize(
    "column",
    ["RVP (lbs),7", "RVP,7", "RVP (psi),high", "RVP (psi),-3", "Vapour pressure at 20 °C (kPa),7", "VI,9000"],
)
def test_an_optional_value_that_cannot_be_used_costs_only_itself(column):
    label, value = column.split(",")
    table = read(f"Oil,API,{label}\nTern,35,{value}").dropna(axis=1)
    assert table.to_dict("records") == [{"sample": "Tern", "api": 35}]


def test_a_cuts_vapour_pressure_is_not_the_crudes():
    table = read("Property,Whole crude,C5-150 °C,150-250 °C\nAPI,35,65,44\nRVP (kPa),,70,")
    assert table["rvp_kpa"].fillna(0).tolist() == [0, 70, 0]


def test_the_viscosity_index():
    assert read("Oil,KV40 (cSt),Viscosity index\nA,46,98\nB,46,150")["viscosity_index"].tolist() == [98, 150]


@pytest.mark.parametrize(
    "label",
    ["Pour point of the 370 °C+ residue (°C)", "Pour point of residue (°C)", "Base oil viscosity at 40 °C (cSt)",
     "CCS viscosity at -30 °C (cP)", "Viscosity at 100 °C after shear (cSt)"],
)  # fmt: skip
def test_a_label_about_something_else_means_the_same_in_every_layout(label):
    column, row = read(f"Oil,API,{label}\nTern,33,42"), read(f"Name,Tern\nAPI gravity,33\n{label},42")
    for table in (column, row):
        assert table.dropna(axis=1).to_dict("records") == [{"sample": "Tern", "api": 33}]
    assert any(label in remark and "because it describes" in remark for remark in column.attrs["report"])


def test_cst_goes_before_saybolt_seconds_of_the_same_test():
    table = read("Oil,Petrel\nKV40 (cSt),32\nViscosity at 100 °F (SUS),190\nViscosity at 210 °F (SUS),44")
    assert table["temperature_c"].round().tolist() == [40, 99]
    assert any("100 °F (SUS)' is not used" in remark for remark in table.attrs["report"])


def test_two_columns_without_headings_are_never_narrowed_to_one():
    table = read("Viscosity at 50 °C (cSt),380,311\nDensity at 15 °C (kg/m3),991,955")
    assert table["viscosity_cst"].tolist() == [380, 311]
    assert all("not a limit" in notes for notes in table["notes"])


@pytest.mark.parametrize("text", ["Oil,Fresh,Weathered\nName,Tern,Tern", "Oil,Tern,Tern\nState,Fresh,Weathered"])
def test_fresh_and_weathered_oil_across_stay_apart(text):
    table = read(f"{text}\nTemperature (°C),15,15\nViscosity (cP),12,340")
    assert table["sample"].nunique() == 2


@pytest.mark.parametrize("label", ["State", "Condition", "Remarks"])
def test_fresh_and_weathered_oil_in_rows_stay_apart(label):
    table = read(f"Oil,{label},T (°C),Viscosity (cP)\nTern,fresh,15,12\nTern,weathered,15,340")
    assert table["sample"].tolist() == ["Tern (fresh)", "Tern (weathered)"]


def test_the_unit_of_a_penetration_raises_no_warning():
    table = read("Name,Tern\nAPI gravity,8\nPenetration,mm/10,85")
    assert not any("Not read" in remark for remark in table.attrs["report"])


def test_viscnb_asks_which_of_several_sheets_of_oils_to_read():
    book = openpyxl.Workbook()
    for row in (["Oil", "API", "SG", "Pour point (°C)", "Wax (%)", "KV40 (cSt)"], ["Old", 30, 0.876, 3, 4, 9]):
        book.active.append(row)
    results = book.create_sheet("Results")
    for row in (["Oil", "KV40 (cSt)"], ["A", 5], ["B", 7]):
        results.append(row)
    book.save(content := io.BytesIO())
    with pytest.raises(InputError, match="Results"):
        read_samples(content.getvalue())
