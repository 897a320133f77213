"""Limits in labels, signs in words, second certificates and other ways to read a wrong number, or lose a right one."""

import io

import pytest
from openpyxl import Workbook

from viscnb import InputError, read_samples

pytestmark = pytest.mark.filterwarnings("ignore::viscnb.SheetWarning")
FUEL = "Product,Fuel|Test,Unit,Result|Density at 15 C,kg/m3,955"


def read(lines):
    return read_samples(lines.replace("|", "\n").encode())


def readings(table):
    """Each oil's readings, as pairs of temperature and viscosity."""
    table = table.assign(value=table.filter(like="viscosity").max(axis=1)).dropna(subset="value")
    return {oil: list(zip(rows["temperature_c"], rows["value"], strict=True)) for oil, rows in table.groupby("sample")}


def unread(table):
    return [remark for remark in table.attrs["report"] if remark.startswith("Not read")]


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (f"{FUEL}|Viscosity at 50 C (max 380),cSt,165", [(50, 165)]),
        (f"{FUEL}|Viscosity at 50 C (spec 380),cSt,165", [(50, 165)]),
        ('Product,Fuel|Test,Unit,Limit,Result|"Viscosity at 50 C, max",cSt,380,165', [(50, 165)]),
        ('Product,Fuel|Item,Unit,Limit,Actual|"Viscosity at 50 C, max",cSt,380,165', [(50, 165)]),
        ("Oil,API,Viscosity at 50 C (cSt) max 380|Fuel,15,165", [(50, 165)]),
        ("Oil,Viscosity at 50 C (cSt),|,Spec,Result|Fuel,380,165", [(50, 165)]),
        ("Oil,Viscosity at 50 C (cSt)|Spec max,380|Fuel,165", [(50, 165)]),
        ("Name,Fuel|Parameter,Einheit,Grenzwert,Ergebnis|Viskosität bei 50 °C,mm²/s,380,165", [(50, 165)]),
        ("Name,Fuel|Parameter,Unit,RMG380,Tested|Viscosity at 50 C,cSt,380,165", [(50, 165)]),
        ("Test,Unit,Target,Fuel|Viscosity at 50 C,cSt,380,165", [(50, 165)]),
        (f"{FUEL}|Viscosity at minus 40°C,cSt,8", [(-40, 8)]),
        (f"{FUEL}|Viscosity at - 20 C,cSt,4", [(-20, 4)]),
        (f"{FUEL}|Viscosity - 20 C,cSt,4", [(20, 4)]),
        ("Name,Fuel|Viscosity (cSt) at minus 20 C,4|20 C,2", [(-20, 4), (20, 2)]),
        ("Oil,T (C),Viscosity (cP),Accuracy (+/- cP)|Fuel,30,41,1", [(30, 41)]),
        ("Oil,T (C),Viscosity (cP),Span (cP)|Fuel,30,41,100", [(30, 41)]),
        ("Oil,T (C),Viscosity (cP),Run 2 (cP)|Fuel,30,41,42", [(30, 41), (30, 42)]),
        ("Oil,Eta in mPas,T in °C|Fuel,41,30", [(30, 41)]),
        (f"{FUEL}|Test temperature,C,20|Viscosity,cSt,9|Test temperature,C,40|Viscosity,cSt,5", [(20, 9), (40, 5)]),
        (f"{FUEL}|Viscosity,cSt,9|Test temperature,C,20|Viscosity,cSt,5|Test temperature,C,40", [(20, 9), (40, 5)]),
        ("Oil,Test,Qualifier,Result|Fuel,KV20 (cSt),>,9000|Fuel,KV50 (cSt),,800", [(50, 800)]),
        ("Oil,Test,Result,Status|Fuel,KV50 (cSt),31,Rejected|Fuel,KV50 (cSt),310,Approved", [(50, 310)]),
        ("Oil,Test,Result,Status|Fuel,KV50 (cSt),410,Rejected", [(50, 410)]),  # the fuel was, and not the result
        ("Name,Fuel|Viscosity,ASTM D445|cSt @ 40°C,31|cSt @ 100°C,5", [(40, 31), (100, 5)]),
        ("Fraction,API,KV40 (cSt)|Fuel,35,4", [(40, 4)]),
    ],
)
def test_only_the_results_are_read(lines, expected):
    assert readings(read(lines)) == {"Fuel": expected}


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (f"{FUEL}|Pour point (maximum) D5853,C,24|Pour point (minimum) D5853,C,9", [24]),
        (f'{FUEL}|"Pour point, C, max",,6', [6]),
        ("Property,Tern,Gull|API,30,20|KV40 (cSt),7,90|Pour point °F (°C),0 (-18),50 (10)", [-18, 10]),
        ("Property,Tern,Gull|API,30,20|KV40 (cSt),7,90|Pour point °C (°F),-18 (0),10 (50)", [-18, 10]),
    ],
)
def test_pour_points(lines, expected):
    assert read(lines)["pour_point_c"].tolist() == expected


@pytest.mark.parametrize(
    "line",
    [
        '"Viscosity at 50 C, max",cSt,165',
        "Viscosity at 50 C (water free),cSt,165",
        "Viscosity (cSt) at 40 C / 100 C,46.0 / 6.8",
        "Viscosity: 46 cSt (46 mm2/s) at 40 °C and 6.7 cSt (6.7 mm2/s) at 100 °C",
        "Viscosity,Kinematic (40 °C): 0.46 cm2/s (46 cSt)",
        "Pour point: -18°C (0°F)",
    ],
)
def test_the_estimate_is_told_of_what_is_too_hard_to_read(line):
    assert "was not read" in read(f"Name,Fuel|API gravity,16|{line}")["notes"][0]


@pytest.mark.parametrize(
    "lines",
    [
        "Name,Fuel|Viscosity at 50 C,165,cSt|Viscosity at 50 C max,380,cSt",
        "Name,Fuel|Viscosity at 50 C,165,cSt|Sulphur,1,%|Not tested,,cP" + "|Cut,,%" * 6 + "|Other,Sulphur,1.5",
        "key,ref,Oil,Property,Value|1_Density_0,77,Fuel,Viscosity at 50 C (cSt),165",
        "Property,Tern,Gull,Rook|KV40 (cSt),9,8,7|Surface tension,Too viscous,31,30",
    ],
)
def test_no_false_warning_of_an_unread_value(lines):
    assert unread(read(lines)) == []


@pytest.mark.parametrize(
    ("lines", "why"),
    [
        ("Characteristic,Limit,Value|Viscosity at 50 C (cSt),max,380", "is a bound"),
        ("Item,Limit,RME 180,RMG 380|KV50 (cSt),Max,180,380|Pour point (C),Max,30,30", "limits are never read"),
        ("Oil,Viscosity 50 (cSt)|Fuel,165", "temperature with no unit"),
        ("Oil,Viscosity -100°C (cSt)|Fuel,16", "above or below zero"),
    ],
)
def test_refusals(lines, why):
    with pytest.raises(InputError, match=why):
        read(lines)


def test_an_observed_gravity_gives_way_to_the_corrected_one():
    assert read("Tank,Observed API,API @ 60°F|T1,33.5,31.8")["api"].tolist() == [31.8]


def test_an_instrument_s_points_are_not_oils():
    assert readings(read("Point No.,T (C),Viscosity (cP)|1,30,41|2,40,25")) == {"oil 1": [(30, 41), (40, 25)]}


@pytest.mark.parametrize(
    ("second", "expected"),
    [("Sample,Gas oil", {"Fuel": [(50, 165)], "Gas oil": [(40, 3)]}), ("Product,Fuel", {"Fuel": [(50, 165), (40, 3)]})],
)
def test_a_second_header_starts_another_oil_only_under_another_name(second, expected):
    assert readings(read(f"{FUEL}|KV50,cSt,165||{second}|Test,Unit,Result|KV40,cSt,3")) == expected


@pytest.mark.parametrize("between", ["Odour,Low,High", "Colour,Min,Max|Scale,1,2||Cold tests,Tern,Gull"])
def test_words_higher_up_do_not_make_limits_of_a_column(between):
    table = read(f"Property,Tern,Gull|Sulphur,1,2|{between}|API,30,20|KV40 (cSt),7,90")
    assert readings(table) == {"Tern": [(40, 7)], "Gull": [(40, 90)]}


def test_a_row_of_methods_under_a_merged_group_is_no_header():
    book = Workbook()
    page = book.active
    page.append(["", "Oil", "Tern", "Gull"])
    for group, label, *values in [
        ("Density at 15 °C (g/mL):", "Density 15 °C (g/mL)", 0.91, 0.86),
        ("Viscosity at 15 °C (mPa.s):", "Viscosity at 15 °C (mPa.s)", 310, 12),
        ("Pour Point (°C):", "Pour point", -21, -9),
    ]:
        for row in ([group, label, *values], ["", "Replicates", 3, 3], ["", "Method", "ASTM D1", "ASTM D1"]):
            page.append(row)
        page.merge_cells(f"A{page.max_row - 2}:A{page.max_row}")
    book.save(file := io.BytesIO())
    table = read_samples(file.getvalue())
    assert readings(table) == {"Tern": [(15, 310)], "Gull": [(15, 12)]}
    assert table["pour_point_c"].tolist() == [-21, -9]
    assert "notes" not in table
