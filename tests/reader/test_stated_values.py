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
        "Oil,SG\nHeron ISO VG 32,0.87\nHeron ISO VG 100,0.88",
        "Oil,Grade,SG\nA,ISO VG 32,0.87\nB,ISO VG 100,0.88",
        "ISO VG,32,100\nSG,0.87,0.88",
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
     ("Vapor pressure: Reid (bar)", 0.4826), ("rvp_kpa", 48.26), ("Vapor pressure ASTM D323 (psi)", 7),
     ("R.V.P. at 37.8 °C (kPa)", 48.26)],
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


@pytest.mark.parametrize(
    ("label", "value"),
    [("Pour point °F (°C)", "-15 (-26)"), ("Pour point °C/°F", "-26/-15"), ("Pour point °F/°C", "-15 / -26"),
     ("Pour point", "-26 °C / -15 °F"), ("Pour point (°F)", "-26°C (-15°F)")],
)  # fmt: skip
def test_a_pour_point_in_both_scales(label, value):
    for text in (f"Oil,API,{label}\nTern,35,{value}", f"Name,Tern\nAPI gravity,35\n{label},{value}"):
        assert read(text)["pour_point_c"].tolist() == [-26]


def test_an_upper_and_a_lower_pour_point_are_not_two_scales_by_chance():
    assert read("Oil,Pour point (°C)\nTern,+10/-12")["pour_point_c"].tolist() == [10]  # 10 °F is -12 °C


@pytest.mark.parametrize(
    ("label", "value"),
    [("Density (lb/gal)", 7.254), ("Density at 60 °F", 0.8692), ("Density at 60 °F", 869.2), ("SG", "0.86 - 0.88")],
)
def test_other_ways_to_give_a_density(label, value):
    for text in (f"Oil,KV40 (cSt),{label}\nTern,32,{value}", f"Name,Tern\nKV40 (cSt),32\n{label},{value}"):
        table = read(text)
        assert table["sg"].tolist() == pytest.approx([0.87], abs=2e-4)
        assert any(label in remark for remark in table.attrs["report"])


@pytest.mark.parametrize(("unit", "value"), [("kg/m3", "0.860"), ("g/cm3", "860")])
def test_a_density_in_the_wrong_unit_costs_only_itself(unit, value):
    label = f"Density at 15 °C ({unit})"
    for text in (f"Oil,KV40 (cSt),{label}\nTern,32,{value}", f"Name,Tern\nKV40 (cSt),32\n{label},{value}"):
        oil = read(text).dropna(axis=1).iloc[0]
        assert (oil["viscosity_cst"], "sg" in oil, "is not used" in oil["notes"]) == (32, False, True)


@pytest.mark.parametrize(
    "labels",
    [
        "Produit;Viscosité cinématique à 40 °C (mm²/s);Masse volumique à 15 °C (kg/m³);Point d'écoulement (°C)",
        "Producto;Viscosidad a 40 °C (cSt);Densidad a 15 °C (kg/m3);Punto de fluidez (°C)",
        "Produkt;Kinematische Viskosität bei 40 °C (mm²/s);Dichte bei 15 °C (kg/m³);Stockpunkt (°C)",
    ],
)
def test_other_languages(labels):
    values = "Tern;32,5;869,6;-30"
    for text in (f"{labels}\n{values}", "\n".join(map("{};{}".format, labels.split(";"), values.split(";")))):
        assert read(text).round(2).to_numpy().tolist() == [["Tern", 0.87, -30, 40, 32.5]]


@pytest.mark.parametrize("header", ["ISO VG,", "Grade,", "Property,Method"])
def test_grades_as_bare_numbers_name_the_oils(header):
    table = read(f"{header},32,46\nViscosity at 40 °C (cSt),D445,31,45\nSG,D4052,0.87,0.88")
    assert table[["sample", "viscosity_cst"]].to_numpy().tolist() == [["32", 31], ["46", 45]]


@pytest.mark.parametrize(
    ("columns", "values", "cst"), [("Range,Typical", "28.8-35.2,31", 31), ("Spec", "28.8-35.2", 32)]
)
def test_a_typical_value_goes_before_a_range(columns, values, cst):
    table = read(f"Name,Tern\nTest,Unit,{columns}\nViscosity at 40 °C,cSt,{values}")
    assert table[["sample", "viscosity_cst"]].to_numpy().tolist() == [["Tern", cst]]


@pytest.mark.parametrize(
    "other",
    ["Residue viscosity at 100 °C (cP)", "Pour point 370+ (°C)", "Weathered viscosity at 15 °C (cP)",
     "Gas oil viscosity at 15 °C (cP)"],
)  # fmt: skip
def test_a_value_of_a_cut_or_of_weathered_oil_is_not_mixed_with_the_oils_own(other):
    own = "Viscosity at 15 °C (cP)"
    for text in (f"Oil,{own},{other}\nTern,12,40", f"Name,Tern\n{own},12\n{other},40"):
        assert read(text).to_numpy().tolist() == [["Tern", 15, 12]]


def test_a_product_in_the_only_label_is_the_oil_itself():
    assert read("Tank,API,Diesel viscosity at 40 °C (cSt)\nT1,35,3")["viscosity_cst"].tolist() == [3]


def test_a_section_on_the_weathered_oil_is_left_out():
    table = read("Name,Tern\nFresh oil\nViscosity at 15 °C (cP),12\nWeathered oil (20 %)\nViscosity at 15 °C (cP),340")
    assert table["viscosity_cp"].tolist() == [12]
    assert "Weathered oil (20 %)" in table.attrs["report"][-1]


@pytest.mark.parametrize("on_error", ["raise", "skip"])
def test_skipping_is_no_cure_for_a_column_in_the_wrong_unit(on_error):
    with pytest.raises(InputError, match="check their heading") as refusal:
        read("Oil,Viscosity at 100 °F (SUS)\nA,4.1\nB,12\nC,68", on_error=on_error)  # these are cSt
    assert "skip" not in str(refusal.value)


def test_a_sentence_is_never_a_header_even_when_bad_rows_are_skipped():
    sentence = "Its viscosity at 40 °C (cSt) is stable over a long life in most pumps"
    table = read(f"Product,{sentence}\nCode,27092\nColour,amber\nViscosity at 100 °C (cSt),5.4", on_error="skip")
    assert table["viscosity_cst"].tolist() == [5.4]


@pytest.mark.parametrize("label", ["Flash point (°C)", "Вязкость при 40 °C", "Pour point (°F)"])
def test_the_range_of_another_test_is_no_boiling_range(label):
    table = read(f"Property,Heron,Egret\n{label},60 - 70,80 - 90\nSG,0.87,0.88")
    assert table[["sample", "sg"]].to_numpy().tolist() == [["Heron", 0.87], ["Egret", 0.88]]
    assert "tb_c" not in table


@pytest.mark.parametrize("lines", ["Name,Heron ISO VG 46", "Name,Heron\nISO viscosity grade,ISO VG 46"])
def test_a_grade_on_a_certificate(lines):
    assert read(f"{lines}\nSG,0.87")["viscosity_cst"].tolist() == [46]


@pytest.mark.parametrize(
    "lines", ["Viscosity at 40 °C (cSt),min 28.8", "Test,Unit,Min,Max\nViscosity at 40 °C,cSt,28.8,35.2"]
)
def test_a_viscosity_that_is_only_a_limit_is_quoted_and_not_used(lines):
    oil = read(f"Name,Heron\nAPI,30\n{lines}").dropna(axis=1).iloc[0]
    assert ("viscosity_cst" in oil, "28.8" in oil["unread_viscosity"]) == (False, True)


@pytest.mark.parametrize(
    "header",
    [
        "Crude,Whole crude,Atmospheric residue\n,API,Viscosity at 100 C (cSt)",
        "Brut,API,Viscosité du résidu à 100 °C (cSt)",
        "Crude,API,VR viscosity at 100 C (cSt)",
    ],
)
def test_a_residues_viscosity_is_not_the_crudes_however_it_is_headed(header):
    table = read_samples(f"{header}\nTern,35,45".encode())
    assert table[["sample", "api"]].iloc[0].tolist() == ["Tern", 35]
    assert table["viscosity_cst"].isna().all()
