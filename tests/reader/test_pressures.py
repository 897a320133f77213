"""Readings under pressure, and the gas in an oil. 1 bar is 14.5038 psi, and 1 Sm³/Sm³ is 5.615 scf/STB."""

import ast
import re
from pathlib import Path

import numpy as np
import pytest

from viscnb import InputError, read_cells, read_samples
from viscnb.reader.questions import Question

pytestmark = pytest.mark.filterwarnings("ignore::viscnb.SheetWarning")
FILES = Path(__file__).with_name("files")


def from_psia(psia):
    return pytest.approx((np.array(psia) - 14.696) / 14.5038, abs=0.01)


def series(heading, *values):
    return "\n".join([f"Oil;{heading};T (°C);Viscosity (cP)", *(f"A;{value};60;2" for value in values)]).encode()


def test_each_reading_keeps_its_pressure_and_gas():
    table = read_samples(FILES / "pressure-series.csv")
    assert table["pressure_bar"].to_numpy() == from_psia([3000, 2000, 1000, 15])
    assert (table["gor_sm3_sm3"] * 5.615).tolist() == pytest.approx([500, 500, 260, 0], rel=1e-3)
    assert table["viscosity_cp"].tolist() == [1.10, 1.02, 1.40, 3.20]


@pytest.mark.parametrize("on_error", ["raise", "skip"])
def test_a_pvt_report(on_error):
    table = read_samples(FILES / "pvt-report.csv", on_error=on_error)
    assert table["pressure_bar"].to_numpy() == from_psia([1000, 2000, 3000, 4000, 5000, 6000])
    assert table["viscosity_cp"].tolist() == [0.91, 0.72, 0.58, 0.55, 0.60, 0.66]
    assert table["bubble_point_bar"][0] == from_psia(3500)
    assert (table["api"][0], table["temperature_c"][0]) == (29, pytest.approx(79.44, abs=0.01))


@pytest.mark.parametrize(
    ("heading", "value", "column", "expected"),
    [
        ("pressure_bar", 10, "pressure_bar", 10),
        ("P (barg)", 10, "pressure_bar", 10),
        ("Pressure, bar abs", 11.013, "pressure_bar", 10),
        ("Absolute pressure (MPa)", 1.1013, "pressure_bar", 10),
        ("Pressure [kPa(g)]", 1000, "pressure_bar", 10),
        ("Test pressure (psig)", 145.04, "pressure_bar", 10),
        ("Pressure (kg/cm2 g)", 10.197, "pressure_bar", 10),
        ("Pressure (atm)", 1, "pressure_bar", 0),
        ("Pressure", "10 barg", "pressure_bar", 10),
        ("Pressure (kPa)", 101.3, "pressure_bar", 0),
        ("Pressure (bar)", 200, "pressure_bar", 200),
        ("Pres (ata)", 11.230, "pressure_bar", 10),
        ("Pressure (mbar)", 1013, "pressure_bar", 0),
        ("Pressure (ksi)", 1, "pressure_bar", 68.948),
        ("Sat. pressure (psig)", 145.04, "bubble_point_bar", 10),
        ("Separator GOR (scf/STB)", 561.5, "gor_sm3_sm3", 100),
        ("bubble_point_bar", 10, "bubble_point_bar", 10),
        ("Pb (psia)", 159.73, "bubble_point_bar", 10),
        ("Saturation pressure (bara)", 11.013, "bubble_point_bar", 10),
        ("gor_sm3_sm3", 100, "gor_sm3_sm3", 100),
        ("Solution gas-oil ratio (scf/bbl)", 561.5, "gor_sm3_sm3", 100),
        ("GOR (m³/m³)", 100, "gor_sm3_sm3", 100),
        ("GOR (Mscf/STB)", 0.5615, "gor_sm3_sm3", 100),
        ("gas_sg", 0.8, "gas_sg", 0.8),
        ("Gas gravity (air = 1)", 0.8, "gas_sg", 0.8),
    ],
)
def test_the_usual_units(heading, value, column, expected):
    table = read_samples(series(heading, value), decimal=".")
    assert set(table) == {"sample", "temperature_c", "viscosity_cp", column}
    assert table[column][0] == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize(
    "heading", ["Vapour pressure (kPa)", "Pressure drop (bar)", "Pb (ppm)", "P", "Bubble point (°C)", "TVP (psi)"]
)
def test_look_alikes_add_no_column(heading):
    assert list(read_samples(series(heading, 12))) == ["sample", "temperature_c", "viscosity_cp"]


@pytest.mark.parametrize("content", [series("P (bar)", 100, 10), series("Pressure", "100 bar", "10 bar")])
def test_gauge_or_absolute_is_asked_where_it_matters(content):
    with pytest.raises(Question, match="gauge or absolute") as refusal:
        read_samples(content)
    advised = ast.literal_eval(re.search(r"pass units=(\{.*?\})", refusal.value.in_code)[1])
    assert read_samples(content, units=advised)["pressure_bar"].tolist() == [100, 10]
    absolute = read_samples(content, **refusal.value.asks[0].answers["Absolute"])
    assert absolute["pressure_bar"].tolist() == pytest.approx([98.987, 8.987], abs=1e-3)


def test_a_renamed_column_keeps_its_own_unit():
    content = "Oil,Bath (°F),Head (psig),Gas (scf/STB),X (cP),Y at 104 °F (cSt)\nA,212,145.04,561.5,2,5".encode()
    names = ["temperature_c", "pressure_bar", "gor_sm3_sm3", "viscosity_cp", "viscosity_cst"]
    table = read_samples(content, columns=dict(zip(content.decode().split("\n")[0].split(",")[1:], names, strict=True)))
    assert table[names].iloc[1].tolist()[:4] == pytest.approx([100, 10, 100, 2], abs=0.01)
    assert table[["temperature_c", "viscosity_cst"]].iloc[0].tolist() == [40, 5]


@pytest.mark.parametrize(
    "text",
    [
        "Well,GOR (m3/m3),T (°C),Reservoir pressure (barg),Oil viscosity (cP)\nW,90,80,200,0.8",
        "Well,Reservoir temperature (°F),Reservoir pressure (barg),Reservoir viscosity (cP)\nW,176,200,0.8",
        "Name,W\nReservoir temperature,80,°C\nReservoir pressure,200,barg\nViscosity at reservoir pressure,0.8,cP",
    ],
)
def test_the_reservoir_stands_in_for_missing_conditions(text):
    rows = read_samples(text.encode())[["temperature_c", "pressure_bar", "viscosity_cp"]]
    assert rows.to_numpy().tolist() == [[80, 200, 0.8]]


@pytest.mark.parametrize("heading", ["Reservoir pressure (psig)", "Line pressure (psig)"])
def test_a_pressure_that_is_not_read_reaches_the_oil(heading):
    content = f"Oil,Reservoir temperature (°C),{heading},KV40 (cSt)\nA,90,145.04,5".encode()
    table = read_samples(content)
    assert list(table) == ["sample", "temperature_c", "viscosity_cst", "notes"]
    assert "taken as at atmospheric pressure" in table["notes"][0]
    advised = ast.literal_eval(re.search(r"pass columns=(\{.*?\})", " ".join(table.attrs["report"]))[1])
    assert read_samples(content, columns=advised)["pressure_bar"][0] == pytest.approx(10, abs=0.01)


def test_a_zero_shows_that_pressures_are_gauge():
    assert read_samples(series("P (bar)", 10, 0))["pressure_bar"].tolist() == [10, 0]


@pytest.mark.parametrize(
    "text",
    [
        "Oil,Viscosity at 60 °C and 0 barg (cP),Viscosity at 60 °C and 100 barg (cP)\nA,2.00,2.02",
        "Oil,T (°C),P (barg),Viscosity (cP),P (barg),Viscosity (cP)\nA,60,0,2.00,100,2.02",
        "Oil,T (°C),Pb (barg),Dead oil viscosity (cP),Viscosity at bubble point (cP),P (barg)\nA,60,100,2.00,2.02,150",
        "Name,A\nPressure (barg),0,100\nViscosity at 60 °C (cP),2.00,2.02",
        "Name,A\nTest temperature (°C),60\nPressure,Viscosity\nbarg,cP\n0,2.00\n100,2.02",
        "Oil,Test,Value,Unit,Pressure (barg)\nA,Viscosity at 60 °C,2.00,cP,0\nA,Viscosity at 60 °C,2.02,cP,100",
    ],
)
def test_close_readings_at_two_pressures_are_no_repeats_in_any_layout(text):
    table = read_samples(text.encode())
    rows = table[["sample", "temperature_c", "pressure_bar", "viscosity_cp"]].to_numpy().tolist()
    assert rows == [["A", 60, 0, 2.00], ["A", 60, 100, 2.02]]
    assert read_cells(text.encode()).query("property == 'viscosity_cp'")["value"].tolist() == [2.00, 2.02]


def test_a_density_under_pressure_gives_no_gravity():
    text = "Oil,P (barg),T (°C),Viscosity (cP),Density at test temperature (kg/m3)\nA,0,15,5,850\nA,200,15,2,720"
    assert read_samples(text.encode())["sg"].dropna().tolist() == pytest.approx([0.85], abs=1e-3)


def test_live_oil_at_an_unknown_pressure_is_not_taken_as_gas_free():
    with pytest.raises(InputError, match="nothing gives its pressure"):
        read_samples(b"Oil,API,Live oil viscosity at 60 C (cP)\nA,35,0.6")
