"""Limits beside results, headers of two rows, groups, open cuts, lone letters and other scales."""

import ast
import re
from pathlib import Path

import pytest

from viscnb import InputError, read_samples
from viscnb.notes import is_serious
from viscnb.reader.questions import Question, answered
from viscnb.reader.read import read_file

pytestmark = pytest.mark.filterwarnings("ignore::viscnb.SheetWarning")
FILES = Path(__file__).with_name("files")
FUEL = {"sg": 0.9556, "pour_point_c": 9}
TERN = {"pour_point_c": -21, "resins_pct": 14, "asphaltenes_pct": 9, "wax_pct": 1.2}
# The file; how many oils; and for one of them, its position, its readings and its other values.
RIGHT = [
    ("limit-then-typical.csv", 1, 0, {50: 311}, FUEL),
    ("typical-column.csv", 1, 0, {50: 311}, FUEL),
    ("cuts-two-row-header.csv", 4, 0, {20: 18.4, 50: 7.21}, {"kind": "crude"}),
    ("cuts-two-row-header.csv", 4, 1, {20: 1.82, 50: 1.17}, {"tb_c": 200}),
    ("cut-without-start.csv", 3, 1, {20: 1.82}, {"sg": 0.8016}),
    ("cuts-only-page.csv", 2, 0, {135: 21}, {"kind": "fraction"}),
    ("merged-group-column.xlsx", 2, 0, {15: 340, 0: 1250}, TERN),
    ("group-column-not-merged.xlsx", 2, 0, {15: 340, 0: 1250}, TERN),
    ("oil-heads-the-label-column.csv", 2, 1, {15: 18, 0: 55}, {"sample": "Gull", "pour_point_c": 9}),
    ("api-category.csv", 2, 1, {}, {"api": 38}),
    ("viscous-modulus.csv", 1, 0, {25: 520, 45: 140}, {}),
    ("form-with-blocks.csv", 1, 0, {20: 8.8, 40: 4.9}, {"sample": "Snipe Light", "sg": 0.8424}),
]


def oils(table):
    return [rows for _, rows in table.groupby("sample", sort=False)]


def readings(rows):
    values = rows.filter(like="viscosity").max(axis=1).dropna()
    return dict(zip(rows["temperature_c"][values.index].round(2), values, strict=True))


def read_without_warning(source, **options):
    samples = read_file(source.encode() if isinstance(source, str) else source, **options)
    assert not list(filter(is_serious, samples.remarks))
    return samples.table


@pytest.mark.parametrize(("file", "count", "position", "expected", "others"), RIGHT)
def test_the_right_result(file, count, position, expected, others):
    found = oils(read_without_warning(FILES / file))
    assert len(found) == count
    assert readings(found[position]) == pytest.approx(expected)
    assert found[position].iloc[0][list(others)].to_dict() == pytest.approx(others, abs=1e-4)


@pytest.mark.parametrize("result", ["Analysis", "Actual", "Typical value", "Result", "Measured"])
@pytest.mark.parametrize(
    ("header", "density", "viscosity"),
    [
        ("Unit,Specification", "kg/m3,Report", "cSt,380 max"),
        ("Unit,ISO 8217 limit", "kg/m3,991.0", "cSt,180 - 380"),
        ("Unit,RMG 380", "kg/m3,max 991.0", "cSt,Max. 380"),
        ("Requirement,Unit", "≤ 991.0,kg/m3", "≤ 380,cSt"),
        ("Unit,Min,Max,Method", "kg/m3,-,991.0,4052", "cSt,180,380,445"),
    ],
)
def test_a_limit_is_never_the_oil(header, density, viscosity, result):
    text = f"Property,{header},{result}\nDensity at 15 °C,{density},955.0\nViscosity at 50 °C,{viscosity},311"
    (oil,) = oils(read_without_warning(text))
    assert (readings(oil), oil["sg"][0]) == ({50: 311}, pytest.approx(FUEL["sg"], abs=1e-4))


@pytest.mark.parametrize("row", ["Test,Unit,Guarantee\n{},cSt,380", "Test,Unit,Limit,RMG,RMK\n{},cSt,max,380,700"])
def test_limits_alone_are_no_oil(row):
    with pytest.raises(InputError):
        read_samples(row.format("Viscosity at 50 °C").encode())


@pytest.mark.parametrize(
    ("starts", "ends", "names"),
    [
        ("1.50E+02,370", "250,", ["Kero 150–250 °C", "Bottoms above 370 °C"]),
        ("C5,550 + Res.", "250,", ["Kero C5–250 °C", "Bottoms above 550 °C"]),
        ("-,", "250,550+ Res", ["Kero below 250 °C", "Bottoms above 550 °C"]),
        ("C5 - 65,370 + Res.", "C5 - 65,370 + Res.", ["Kero C5–65 °C", "Bottoms above 370 °C"]),
        ("IBP,550", "250,Residue", ["Kero below 250 °C", "Bottoms above 550 °C"]),
    ],
)
def test_cuts_with_an_open_end(starts, ends, names):
    text = f"Crude:,Auk\nTest,Unit,Whole crude,Kero,Bottoms\nInitial BP,°C,,{starts}\nFinal BP,°C,,{ends}\n"
    table = read_without_warning(text + "Kinematic Viscosity @ 122°F (50.0°C),cSt,7.2,1.2,9000")
    assert table["sample"].tolist() == ["Auk", *(f"Auk: {name}" for name in names)]
    assert table[["temperature_c", "viscosity_cst"]].to_numpy().tolist() == [[50, 7.2], [50, 1.2], [50, 9000]]


@pytest.mark.parametrize("first_row", ["Whole crude,Fractions,", "Whole crude,Fractions,Fractions"])
def test_names_on_the_second_row_of_a_header(first_row):
    text = f"Crude:,Auk\nTest,Unit,{first_row}\n,,,Kero 150-250 °C,Gas oil\nViscosity at 20 °C,cSt,18.4,1.82,7.95"
    assert read_without_warning(text)["sample"].tolist() == ["Auk", "Auk: Kero 150-250 °C", "Auk: Gas oil"]


def test_a_page_with_one_cut_has_no_crude():
    table = read_without_warning("Crude:,Auk\nInitial BP,°C,150\nFinal BP,°C,250\nViscosity at 20 °C,cSt,1.82")
    assert table[["sample", "tb_c"]].to_numpy().tolist() == [["Auk: 150–250 °C", 200]]


def test_a_header_of_names_methods_and_units():
    text = (
        "Oil,Density at 15 °C,Viscosity at 50 °C,Pour point\nMethod,D4052,D445,D97\nUnit,kg/m3,cSt,°C\nSix,955.0,311,9"
    )
    table = read_without_warning(text)
    assert (readings(table), table["pour_point_c"][0]) == ({50: 311}, 9)


def test_temperatures_listed_under_their_label():
    table = read_without_warning("Name,Tern\nKinematic viscosity,,\nat 40 °C,cSt,32\nat 100 °C,cSt,5.4\nAPI,30")
    assert readings(table) == {40: 32, 100: 5.4}


@pytest.mark.parametrize(
    "text",
    [
        "Product:,Auk\nAPI gravity,38\nInitial BP (°C),172\nFinal BP (°C),362\nViscosity at 40 °C (cSt),2.9",
        "Name,Auk\nTest,Result\nInitial BP (°C),172\nFinal BP (°C),362\nAPI,38\nViscosity at 40 °C (cSt),2.9",
        "Name,Auk\nPressure,35 bar\nAPI gravity,38\nViscosity at 40 °C (cSt),2.9",
        "Site,North,Lab,7,2020\nOil,API,KV40 (cSt),5%,95%\nAuk,38,2.9,120,350",
    ],
)
def test_what_only_resembles_a_cut_a_test_pressure_or_a_row_of_data(text):
    assert read_without_warning(text).to_numpy().tolist() == [["Auk", 38, 40, 2.9]]


def test_a_group_of_emulsions_is_not_the_oil():
    text = "Group,Property,Unit,At,Tern,Gull\nViscosity,Viscosity,cP,15 °C,340,18\n"
    text += "Emulsion,Stability,,,stable,none\n,Complex viscosity,cP,15 °C,9000,700\nPour point,,°C,,-21,9"
    assert read_without_warning(text)[["viscosity_cp", "pour_point_c"]].to_numpy().tolist() == [[340, -21], [18, 9]]


# From the usual conversion tables, which the formulas follow to a few per cent.
@pytest.mark.parametrize(
    ("heading", "reading", "cst"),
    [
        ("122 °F (SSF)", 170, 360),
        ("210 °F (Saybolt Furol seconds)", 96, 200),
        ("100 °F (Redwood No. 1 s)", 405, 100),
        ("100 °F (sec Redwood I)", 405, 100),
        ("50 °C (°E)", 21, 160),
        ("50 °C (degrees Engler)", 1.83, 10),
    ],
)
def test_other_scales(heading, reading, cst):
    table = read_without_warning(f"Oil,Viscosity at {heading}\nSix,{reading}")
    assert table["viscosity_cst"][0] == pytest.approx(cst, rel=0.05)


def test_another_scale_in_an_assay_is_converted_and_an_unknown_one_is_asked_about():
    text = (FILES / "unknown-unit-in-assay.csv").read_text(encoding="utf-8")
    assert read_without_warning(text)["viscosity_cst"][0] == pytest.approx(160, rel=0.05)
    for unit in ("Barbey", "Redwood II"):
        with pytest.raises(Question, match=unit):
            read_samples(text.replace("°E", unit).encode())


@pytest.mark.parametrize("letter", "CFK")
def test_a_lone_letter_is_no_temperature_until_the_user_says_so(letter):
    content = f"Oil,SG,Viscosity (cSt),{letter}\nNorth,0.91,88,300".encode()
    with pytest.raises(Question, match="has no temperature"):
        read_samples(content)
    assert readings(read_samples(content, units={letter: "K"})) == {26.85: 88}


@pytest.mark.parametrize("file", ["lone-letter-c.csv", "lone-letter-f.csv"])
def test_the_advice_for_a_missing_temperature_leads_to_the_oils(file):
    with pytest.raises(Question) as refusal:
        read_samples(FILES / file)
    argument, value = re.search(r"pass (\w+)=(\{.*?\})", refusal.value.in_code).groups()
    first_answer = answered({}, next(iter(refusal.value.asks[0].answers.values())))
    for options in ({argument: ast.literal_eval(value)}, first_answer):
        assert [readings(oil) for oil in oils(read_samples(FILES / file, **options))] == [{40: 88}, {40: 14}]


@pytest.mark.parametrize("on_error", ["raise", "skip"])
@pytest.mark.parametrize("row", [0, 1])
def test_a_row_of_data_is_never_the_header(row, on_error):
    rows = ["1.21,0.91,,,", "1.33,0.72,,,", "1.45,0.58,,,", "1.49,0.55,,,"]
    rows[row] = rows[row].replace(",,,", ",sg,cP at 20 °C,Oil")
    with pytest.raises(InputError, match="line 1 has no column that viscnb knows"):
        read_samples("\n".join(["Bo,Bg,a,b,c", *rows]).encode(), on_error=on_error)


def test_a_header_may_hold_numbers():
    table = read_without_warning("Site,North,Date,2020\nOil,API,10%,50%\nAuk,30,120 C,290 C")
    assert table.iloc[0][["api", "t10_c", "tb_c"]].tolist() == [30, 120, 290]


def test_a_lost_value_is_a_warning_and_an_ignored_column_is_not():
    samples = read_file(b"Oil,API,Check date\nA,30,x\nB,heavy,y", on_error="skip")
    assert [is_serious(remark) for remark in samples.remarks] == [False, True]
    assert [type(remark) for remark in samples.table.attrs["report"]] == [str, str]


def test_a_harmless_bound_stays_off_the_estimate():
    table = read_samples(b"Oil,API,Asphaltenes (%),Pour point (C)\nA,30,<0.1,<-36\nB,30,1,>30")
    assert [bool(note) for note in table["notes"]] == [False, True]
    assert "only a bound in cell C2" in table.attrs["report"][0]
