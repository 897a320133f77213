"""The heated line against published check values, closed forms and an independent solver."""

import numpy as np
import pandas as pd
import pytest
from example_lines import FAST, HEAVY, HOT, LIGHT, hills, oil, profile
from fluids import Colebrook
from hypothesis import assume, given
from hypothesis import strategies as st
from reference_line import d341, shoot

import viscnb
from viscnb import InputError, buried_pipe_u, line_profile
from viscnb.io.bundled import dataset
from viscnb.line.routes.elevation import read_elevation
from viscnb.physics.friction import IN_TRANSITION, TRANSITION, colebrook


def findings(table):
    return {finding["note"]: (finding["from_km"], finding["to_km"]) for finding in table.attrs["findings"]}


def where(table, words):
    (span,) = [span for note, span in findings(table).items() if note.startswith(words)]
    return span


@pytest.mark.parametrize(
    ("readings", "sg", "line", "rise", "expected", "reynolds"),
    [(HEAVY, 0.95, HOT, 50, (27.63, 32.24), (206, 1551)), (LIGHT, 0.86, FAST, 200, (73.68, 29.88), (99_000, 120_000))],
)
def test_the_check_values(readings, sg, line, rise, expected, reynolds):
    table = profile(readings, sg, line, elevation=hills((0, 0), (line["length_km"], rise)))
    assert table.columns.tolist() == [
        "distance_km",
        "elevation_m",
        "temperature_c",
        "viscosity_cst",
        "reynolds",
        "regime",
        "pressure_bar",
        "low_bar",
        "high_bar",
        "notes",
    ]
    assert (table["pressure_bar"].iloc[0], table["temperature_c"].iloc[-1]) == pytest.approx(expected, abs=0.03)
    assert table["reynolds"].agg(["min", "max"]).tolist() == pytest.approx(reynolds, rel=0.01)
    assert table["pressure_bar"].iloc[-1] == 2
    assert (table["low_bar"] < table["pressure_bar"])[:-1].all()
    assert (table["high_bar"] > table["pressure_bar"])[:-1].all()


@given(st.floats(10, 3000), st.floats(20, 900), st.floats(20, 90), st.floats(0, 30), st.floats(0, 10))
def test_it_agrees_with_an_adaptive_solver(at_20c, flow, inlet, ground, u):
    readings = {20: at_20c, 50: np.exp(np.log(at_20c + 0.7) * 0.7) - 0.7}
    line = {"flow_m3_h": flow, "diameter_mm": 400, "length_km": 25, "inlet_c": inlet, "ground_c": ground, "u_w_m2_k": u}
    table = profile(readings, 0.92, line)
    assume(table["pressure_bar"][0] < 150)
    inlet_bar, outlet_c = shoot(d341(readings), 0.92, **line)
    assert table["pressure_bar"][0] == pytest.approx(inlet_bar, rel=0.005)
    assert table["temperature_c"].iloc[-1] == pytest.approx(outlet_c, abs=0.05)


def test_without_friction_it_is_shukhovs_exponential():
    table = profile(LIGHT, 0.86, HOT, flow_m3_h=30, inlet_c=20)
    capacity = 30 * 0.86 * 999.016 / 3600 * 1000 * (1.685 + 0.00339 * 15) / np.sqrt(0.86)
    expected = 10 + 10 * np.exp(-1.5 * np.pi * 0.3 * 1000 * table["distance_km"] / capacity)
    assert table["temperature_c"].tolist() == pytest.approx(expected.tolist(), abs=0.03)


def test_colebrook_is_that_of_fluids():
    re = np.geomspace(2000, 1e8, 30)
    for roughness in (0, 1e-4, 0.05):
        assert colebrook(re, roughness) == pytest.approx(
            [Colebrook(value, roughness) for value in re.tolist()], rel=1e-7
        )


def test_the_pump_and_the_heater_by_hand():
    table = profile(HEAVY, 0.95, HOT, storage_c=25, efficiency=0.6)
    mass_kg_s = 120 * 0.95 * 999.016 / 3600
    assert table.attrs["heater_kw"] == pytest.approx(mass_kg_s * (1.685 + 0.00339 * 45) / 0.95**0.5 * 40)
    assert table.attrs["pump_kw"] == pytest.approx(mass_kg_s / 916.7 * table["pressure_bar"][0] * 100 / 0.6, rel=1e-3)
    assert profile(HEAVY, 0.95, HOT, storage_c=80).attrs["heater_kw"] == 0


def test_a_summit_governs_and_the_line_runs_slack_past_it():
    table = profile(LIGHT, 0.86, FAST, flow_m3_h=400, elevation=hills((0, 0), (30.1, 600), (50, 0), (120, 0)))
    first_part = profile(
        LIGHT, 0.86, FAST, flow_m3_h=400, length_km=30.1, outlet_bar=0, elevation=hills((0, 0), (30.1, 600))
    )
    assert table["pressure_bar"][0] == pytest.approx(first_part["pressure_bar"][0], rel=1e-4)
    assert table["low_bar"].min() == 0
    assert where(table, "This summit") == pytest.approx((30.1, 30.1))
    assert where(table, "Slack") == pytest.approx((30.1, 47), abs=1)
    assert table["pressure_bar"].iloc[-1] == 2


def test_it_says_where_the_regime_changes_the_oil_gels_and_the_limit_is_passed():
    table = line_profile(oil({20: 300, 50: 50}, 0.92, pour_point_c=21), {"A": 1}, **HOT | {"u_w_m2_k": 4}, limit_bar=8)
    for words, rows in (
        ("The flow changes from turbulent", table["reynolds"] < 2040),
        ("Within 10 K", table["temperature_c"] < 31),
        ("At or below the pour", table["temperature_c"] <= 21),
    ):
        assert where(table, words)[0] == table["distance_km"][rows].min() > 0
    assert where(table, "The pressure is above") == (0, table["distance_km"][table["pressure_bar"] > 8].max())
    assert table["regime"].iloc[[0, -1]].tolist() == ["smooth", "laminar"]


def test_the_band_holds_every_viscosity_in_the_interval_across_the_jump():
    samples = pd.DataFrame({"sample": ["A"], "sg": 0.94})
    line = HOT | {"inlet_c": 30, "ground_c": 30, "flow_m3_h": 300, "length_km": 5}
    band, known = line_profile(samples, {"A": 1}, **line).iloc[0], viscnb.estimate(samples, 30).iloc[0]
    for viscosity in np.geomspace(known["low_cst"], known["high_cst"], 25):
        one = line_profile(oil({30: viscosity}, 0.94), {"A": 1}, **line)["pressure_bar"][0]
        assert 0.97 * band["low_bar"] < one < 1.03 * band["high_bar"]


def test_the_least_pressure_can_lie_inside_the_interval():
    samples, line = oil({60: 60}, 0.94), HOT | {"inlet_c": 30, "ground_c": 30, "length_km": 1, "outlet_bar": 0}
    known = viscnb.estimate(samples, 30).iloc[0]
    # The change of regime lies half way to the thin end, and friction is least just on its laminar side.
    at_the_jump = np.sqrt(known["viscosity_cst"] * known["low_cst"])
    line["flow_m3_h"] = 2040 * at_the_jump * 1e-6 * np.pi * 0.3 / 4 * 3600
    band = line_profile(samples, {"A": 1}, **line).iloc[0]
    laminar = shoot(lambda _: 1.05 * at_the_jump, 0.94, **{k: v for k, v in line.items() if k != "outlet_bar"})[0] - 2
    assert laminar < 0.95 * band["pressure_bar"]
    assert band["low_bar"] == pytest.approx(laminar, rel=0.1)
    assert band["low_bar"] < 0.95 * band["pressure_bar"]


def test_a_line_that_has_not_settled_says_so_everywhere(monkeypatch):
    monkeypatch.setattr("viscnb.line.solver._MOST_SWEEPS", 1)
    assert where(profile(HEAVY, 0.95, HOT), "The calculation did not settle") == (0, 40)


def test_a_profile_may_fall_short_by_rounding():
    assert profile(HEAVY, 0.95, HOT, elevation=hills((0, 0), (39.97, 5)))["elevation_m"].iloc[-1] == 5


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"diameter_mm": 30}, "velocity"),
        ({"length_km": 3000}, "pressure"),
        ({"inlet_c": -25, "flow_m3_h": 0.1}, "viscosity"),
    ],
)
def test_an_absurd_line_says_so(changes, words):
    assert any(
        note.startswith(f"This {words} is implausibly") for note in findings(profile(HEAVY, 0.95, HOT, **changes))
    )


def test_an_absurd_pipe_or_network_says_so():
    notes = viscnb.pipe_flow([3e-5, 300, 10], 900, [100, 6000, 100], [300, 32, 300], 10)["notes"]
    assert ("m²/s" in notes[0], "velocity" in notes[1], "pressure" in notes[1], notes[2]) == (True, True, True, "")
    pipes = dataset("example_pipes").assign(diameter_mm=30)
    sections = viscnb.gathering_network(dataset("example_oils"), dataset("example_supplies"), pipes, -12)
    assert all(words in sections["notes"][0] for words in ("velocity", "may gel"))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"elevation": hills((0, 0), (30, 5), (20, 9), (40, 0))}, "row 3: distance_km = 20 follows 30"),
        ({"elevation": hills((0, 0), (30, 5))}, "runs from 0 to 30 km.*length_km = 40"),
        ({"elevation": hills((5, 0), (40, 5))}, "runs from 0 to 35"),
        ({"elevation": hills((0, 0), (40, np.nan))}, "row 2: a number is missing"),
        ({"elevation": hills((0, 0), (0.1, 500), (40, 0))}, "500 m in 100 m"),
        ({"elevation": b"Distance,Elevation\n0,0\n40,5"}, "'Distance' has no unit"),
        ({"elevation": b"KP,Elevation (m)\n0,0\n9,high\n40,5"}, "line 3.*'high' is not a number"),
        ({"flow_m3_h": 0}, "stopped line"),
        ({"u_w_m2_k": -1}, "u_w_m2_k = -1"),
        ({"diameter_mm": 0.3}, "not m"),
        ({"ground_c": None}, "ground_c = None"),
    ],
)
@pytest.mark.filterwarnings("ignore::viscnb.SheetWarning")
def test_impossible_input(changes, message):
    with pytest.raises(InputError, match=message):
        profile(HEAVY, 0.95, HOT, **changes)


@pytest.mark.filterwarnings("ignore::viscnb.SheetWarning")
@pytest.mark.parametrize(
    "content",
    [
        b"distance_km,elevation_m\n0,30.48\n16.09344,152.4",
        "Survey 7\nStation;KP;Höhe / Elevation [m];Remark\nA;0;30,48;inlet\n\nB;16,09344;152,4;".encode("cp1252"),
        "Milepost\tGround elevation (ft)\r\n0\t100\r\n10\t500\r\n".encode("utf-16"),
        b'Elevation,Chainage\nm,m\n30.48,0\n152.4,"16,093.44"',
    ],
)
def test_profiles_as_people_save_them(content):
    assert read_elevation(content).to_numpy().ravel() == pytest.approx([0, 30.48, 16.09344, 152.4])


def test_u_adds_the_soil_and_the_insulation_as_resistances():
    # Per metre of pipe: the shape factor of a buried cylinder, and a cylindrical shell.
    resistance = np.arccosh(1.2 / 0.21) / (2 * np.pi * 1.1) + np.log(0.21 / 0.16) / (2 * np.pi * 0.03)
    assert buried_pipe_u(300, 1.2, 1.1, 50, 0.03, wall_mm=10) == pytest.approx(1 / (resistance * np.pi * 0.3))
    with pytest.raises(InputError, match=r"depth_m = 0.1 does not bury"):
        buried_pipe_u(300, 0.1)


def test_an_ordinary_line_has_only_its_oils_note_and_that_at_the_coldest_point():
    line = HOT | {"inlet_c": 25, "ground_c": 12, "flow_m3_h": 20, "limit_bar": 240, "elevation": hills((0, 0), (40, 9))}
    table = line_profile(oil(HEAVY, 0.95, pour_point_c=-20), {"A": 1}, **line)
    (note,) = findings(table)
    assert note.startswith("A: Extrapolated")
    assert (table["notes"] != "").tolist() == (table["temperature_c"] == table["temperature_c"].min()).tolist()


def test_it_says_where_only_the_high_end_passes_the_limit():
    table = profile(HEAVY, 0.95, HOT, limit_bar=15)
    at_risk = table["distance_km"][(table["pressure_bar"] <= 15) & (table["high_bar"] > 15)]
    assert where(table, "The high end") == (at_risk.min(), at_risk.max())


def test_it_says_where_the_flow_is_in_transition():
    table = profile({20: 300, 50: 50}, 0.92, HOT, u_w_m2_k=4)
    unsure = table["distance_km"][table["reynolds"].between(*TRANSITION)]
    assert 0 < unsure.min() < unsure.max() < 40
    assert where(table, str(IN_TRANSITION)) == (unsure.min(), unsure.max())


def test_the_rows_hold_each_point_of_the_profile_once_and_stop_at_the_lines_end():
    table = profile(HEAVY, 0.95, HOT, elevation=hills((-1, 0), (0.2, 3), (10.03, 20), (30, 0), (50, 40)))
    assert (table["distance_km"].diff()[1:] > 0.01).all()
    by_km = table.set_index("distance_km")["elevation_m"]
    assert by_km.iloc[[0, -1]].to_dict() == pytest.approx({0: 2.5, 40: 20})
    assert by_km[[0.2, 10.03, 30]].tolist() == [3, 20, 0]
    assert where(table, "The route goes on") == (40, 40)


def test_the_oil_at_the_coldest_possible_temperature_has_its_own_viscosity():
    table = profile(HEAVY, 0.95, HOT, inlet_c=20, ground_c=20, flow_m3_h=0.1, outlet_bar=0)
    assert table["viscosity_cst"].tolist() == pytest.approx([2000] * len(table), rel=0.002)
