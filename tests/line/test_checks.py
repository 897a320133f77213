"""Every check from both sides, with limits worked out by hand, and the same verdict from the flows and the map."""

import numpy as np
import pandas as pd
import pytest
from example_lines import FAST, HEAVY, HOT, LIGHT, OIL_ALONE, hills, oil
from reference_line import d341, shoot

import viscnb
from viscnb import InputError
from viscnb.line import summary
from viscnb.line.maps import why_none_is_safe
from viscnb.notes import as_notes, is_serious

BOILING, COOLING = "Boiling at a heater", "Hours to the pour point when stopped"
LINE = FAST | OIL_ALONE | {"limit_bar": 150}
INLET_BAR, OUTLET_C = shoot(d341(LIGHT), 0.86, **FAST)
# Oil at 8 °C has 864.3 kg/m³, and at 5 °C 866.4, so 1,000 m of it weigh this many bar.
COLUMN_BAR, COLD_COLUMN_BAR = 84.76, 84.97
DOWNHILL = {"elevation": hills((0, 1000), (120, 0)), "outlet_bar": 35}
SUMMIT = {"elevation": hills((0, 0), (119.9, 0), (120, -50))}  # 4.2 bar above the outlet, less 0.05 of friction
# Friction takes 26 bar after this summit, and the descent gives back 42. 5 % of that friction is 1.3 bar.
OVER_A_HILL = {"elevation": hills((0, 0), (60, 500), (120, 0)), "turbulent_spread_pct": 5}
SHORT = {"length_km": 0.01, "inlet_c": 45, "ground_c": 5, "u_w_m2_k": 2, "diameter_mm": 400}


def vapour_bar(rvp_kpa, temperature_c):
    """Gauge, by AP-42's formula."""
    ln_rvp, rankine = np.log(rvp_kpa / 6.89476), 1.8 * temperature_c + 491.67
    return np.exp(12.82 - 0.9672 * ln_rvp - (7261 - 1216 * ln_rvp) / rankine) / 14.5038 - 1.01325


def design(about=None, **changes):
    return viscnb.design_line(oil(LIGHT, 0.86, **about or {}), {"A": 1}, **LINE | changes)


def check(found, name):
    return found.checks.set_index("check").loc[name]


def valves(*distance_km):
    return {"stations": {"distance_km": list(distance_km), "pump": False}}


# A check, the line, and a setting with a value at which it just passes and one at which it just fails.
BOTH_SIDES = [
    ("Highest pressure", {}, "limit_bar", 1.01 * INLET_BAR, 0.999 * INLET_BAR),
    ("Highest pressure", {"turbulent_spread_pct": 5}, "limit_bar", 1.06 * INLET_BAR, 1.04 * INLET_BAR),
    ("Pressure when stopped", DOWNHILL, "limit_bar", COLUMN_BAR + 0.05, COLUMN_BAR - 0.05),
    ("Pressure when stopped", DOWNHILL | {"ground_spread_k": 3}, "limit_bar", COLD_COLUMN_BAR + 0.05, COLUMN_BAR + 0.1),
    ("Pressure when stopped", DOWNHILL | valves(90), "limit_bar", 0.75 * COLUMN_BAR + 0.1, 0.75 * COLUMN_BAR - 0.1),
    ("Lowest pressure", {}, "min_bar", 2, 2.01),
    ("Lowest pressure", SUMMIT, "outlet_bar", 6.25, 6.05),
    ("Lowest pressure", OVER_A_HILL, "outlet_bar", 18.5, 16.5),
    ("Lowest temperature", {}, "min_c", OUTLET_C - 0.1, OUTLET_C + 0.1),
    ("Lowest temperature", {"ground_spread_k": 3}, "min_c", OUTLET_C - 1.4, OUTLET_C - 0.9),
    ("Margin to the pour point", {"stop_h": 0}, "pour_point_c", OUTLET_C - 5.1, OUTLET_C - 4.9),
    ("Margin to the pour point", {"stop_h": 0, "pour_margin_k": 1}, "pour_point_c", OUTLET_C - 1.1, OUTLET_C - 0.9),
    (COOLING, SHORT | {"pour_point_c": 33}, "stop_h", 8.0, 8.3),
    (COOLING, SHORT | {"pour_point_c": 33, "u_spread_pct": 25}, "stop_h", 8.0 / 1.25, 8.3 / 1.25),
    (BOILING, {"rvp_kpa": 400}, "outlet_bar", vapour_bar(400, OUTLET_C) + 0.05, vapour_bar(400, OUTLET_C) - 0.05),
    (BOILING, {"rvp_kpa": 400, "ground_spread_k": 9}, "outlet_bar", *vapour_bar(400, OUTLET_C + np.array([4, 2.5]))),
    (BOILING, OVER_A_HILL | {"bubble_point_bar": 2, "min_bar": 0}, "outlet_bar", 18.5, 16.5),
    (BOILING, {"bubble_point_bar": 12}, "outlet_bar", 12.1, 11.9),
    # An oil that boils at 20 °C has at least 103.9 kPa, for which AP-42 gives one atmosphere at that temperature.
    (BOILING, SHORT | {"t10_c": 20, "min_bar": 0}, "outlet_bar", *vapour_bar(103.9, 45) + np.array([0.05, -0.05])),
    ("Pressure at the outlet", SUMMIT | {"stations": [60]}, "outlet_bar", 6.25, 6.05),
]


@pytest.mark.parametrize(("name", "line", "setting", "passes", "fails"), BOTH_SIDES)
def test_a_check_passes_just_inside_its_limit_and_fails_just_outside(name, line, setting, passes, fails):
    for value, status in ((passes, "passes"), (fails, "fails")):
        given = LINE | line | {setting: value}
        about = {
            key: given.pop(key) for key in ("pour_point_c", "rvp_kpa", "bubble_point_bar", "t10_c") if key in given
        }
        samples = pd.concat([oil(LIGHT, 0.86, **about), oil({20: 1}, 0.75).assign(sample="B")])
        checks = viscnb.design_line(samples, {"A": 1}, **given).checks.set_index("check")["status"]
        assert checks[name] == status
        assert "fails" not in set(checks.drop(name))

        point = viscnb.design_map(samples, "A", "B", [0], **given).iloc[0]
        assert point["safe"] == (status == "passes")
        assert (name.split(" at a ")[0].lower() in point["notes"]) == (status == "fails")


def test_the_flows_and_the_map_name_the_check_that_nothing_passes():
    line = LINE | DOWNHILL | {"limit_bar": 80}
    samples = pd.concat([oil(LIGHT, 0.86), oil({20: 1}, 0.85).assign(sample="B")])
    table = viscnb.design_map(samples, "A", "B", [0, 10], **line)
    assert not table["feasible"].any()
    assert str(why_none_is_safe(table)).endswith("every one fails on: pressure when stopped.")
    del line["flow_m3_h"]
    flows = viscnb.largest_flow(samples, {"A": 1}, **line)
    assert flows["flow_m3_h"].isna().all()
    assert flows["notes"].str.endswith("every one fails on: pressure when stopped.").all()
    squeezed = viscnb.largest_flow(samples, {"A": 1}, **line | {"elevation": None, "min_c": 38})["notes"][1]
    assert all(words in squeezed for words in ("at least one of these", "highest pressure", "lowest temperature"))


def test_the_cheapest_point_does_not_boil():
    samples = pd.concat([oil(HEAVY, 0.95, rvp_kpa=20), oil({20: 0.6}, 0.65, rvp_kpa=1200).assign(sample="B")])
    line = HOT | {"inlet_c": [60], "limit_bar": 60, "prices": {"power_per_kwh": 1}}
    table = viscnb.design_map(samples, "A", "B", [0, 5, 30], **line)
    assert table["cost_per_m3"].idxmin() == 2
    assert (table["safe"].tolist(), table["cheapest"].tolist()) == ([True, True, False], [False, True, False])


def test_without_a_vapour_pressure_the_line_passes_only_if_it_is_clear_of_the_assumed_one():
    needed_bar = vapour_bar(100, OUTLET_C)
    clear, close = (check(design(min_bar=0, outlet_bar=needed_bar + more), BOILING) for more in (0.02, -0.02))
    assert (clear["status"], close["status"]) == ("passes", "unchecked")
    assert clear["limit"] == pytest.approx(needed_bar, abs=0.005)
    assert "100 kPa is assumed for A" in clear["notes"]
    line = {name: value for name, value in LINE.items() if name != "flow_m3_h"} | {"min_bar": 0, "outlet_bar": 0}
    assert "Boiling is unchecked" in viscnb.largest_flow(oil(LIGHT, 0.86), {"A": 1}, **line)["notes"][1]
    assert check(design({"gor_sm3_sm3": 50}), BOILING)["status"] == "unchecked"


@pytest.mark.parametrize(("crude_kpa", "blend_kpa"), [(30, 80.4), (np.nan, 126.7)])
def test_vapour_pressures_blend_by_the_index(crude_kpa, blend_kpa):
    """(0.75 × 30^1.25 + 0.25 × 200^1.25)^0.8, and the same with the assumed 100 kPa."""
    samples = pd.concat([oil(LIGHT, 0.86, rvp_kpa=crude_kpa), oil({20: 0.6}, 0.65, rvp_kpa=200).assign(sample="B")])
    found = viscnb.design_line(samples, {"A": 75, "B": 25}, **LINE)
    outlet_c = found.profile["temperature_c"].iloc[-1]
    assert check(found, BOILING)["limit"] == pytest.approx(vapour_bar(blend_kpa, outlet_c), abs=0.01)


def test_vapour_pressures_blend_by_volume_when_the_shares_are_by_mass():
    samples = pd.concat([oil(LIGHT, 0.86, rvp_kpa=30), oil({20: 0.6}, 0.65, rvp_kpa=200).assign(sample="B")])
    found = viscnb.design_line(samples, {"A": 75 * 0.86, "B": 25 * 0.65}, basis="mass", **LINE)
    outlet_c = found.profile["temperature_c"].iloc[-1]
    assert check(found, BOILING)["limit"] == pytest.approx(vapour_bar(80.4, outlet_c), abs=0.01)


def test_a_blend_must_stay_above_the_highest_of_its_bubble_points():
    samples = pd.concat(
        [oil(LIGHT, 0.86, bubble_point_bar=bar).assign(sample=name) for name, bar in [("A", 5), ("B", 9)]]
    )
    found = viscnb.design_line(samples, {"A": 1, "B": 1}, **LINE, outlet_bar=7)
    assert check(found, BOILING)[["status", "limit"]].tolist() == ["fails", 9]


def test_the_vapour_pressure_says_when_it_is_extrapolated():
    cool, hot = (check(design({"rvp_kpa": 50}, inlet_c=t, length_km=1), BOILING)["notes"] for t in (55, 65))
    assert ("beyond its range" in cool, "beyond its range" in hot) == (False, True)


@pytest.mark.parametrize(("stop_h", "name"), [(0, "Margin to the pour point"), (12, COOLING)])
def test_automatic_heaters_keep_the_oil_from_its_pour_point(stop_h, name):
    line = {"length_km": 400, "inlet_c": 55, "stop_h": stop_h, "u_spread_pct": 25}
    automatic = design({"pour_point_c": 30}, stations="auto", **line)
    assert set(automatic.checks["status"]) == {"passes"}
    one_fewer = np.linspace(0, 400, automatic.stations["heater"].sum())[1:-1]
    assert check(design({"pour_point_c": 30}, stations=one_fewer, min_c=0, **line), name)["status"] == "fails"


def test_an_inlet_too_near_the_pour_point_fails_and_says_why():
    margin = check(design({"pour_point_c": 37}, stations="auto"), "Margin to the pour point")
    assert margin["status"] == "fails"
    assert "hotter inlet" in margin["notes"]


def warned(found, words):
    return any(words in str(note) for note in found.notes)


def test_oil_stored_below_its_pour_point_is_a_warning():
    stored = [design({"pour_point_c": 15}, storage_c=storage_c) for storage_c in (None, 14, 16)]
    assert [warned(one, "may gel in the tank") for one in stored] == [True, True, False]


def warnings_everywhere(about, **changes):
    """The warnings of the design, of the safe flows and of the map, each as one text."""
    samples = pd.concat([oil(LIGHT, 0.86, **about), oil({20: 1}, 0.75).assign(sample="B")])
    line = LINE | changes
    without_flow = {name: value for name, value in line.items() if name != "flow_m3_h"}
    found = (
        viscnb.design_line(samples, {"A": 1}, **line).notes,
        as_notes(viscnb.largest_flow(samples, {"A": 1}, **without_flow)["notes"][1]),
        as_notes(viscnb.design_map(samples, "A", "B", [0], **line)["notes"][0]),
    )
    return [" ".join(str(note) for note in notes if is_serious(note)) for notes in found]


@pytest.mark.parametrize(
    ("words", "doubtful", "sound"),
    [
        ("may boil", ({"gor_sm3_sm3": 90}, {}), ({}, {})),
        ("may boil", ({}, {"inlet_c": 150, "length_km": 5}), ({"rvp_kpa": 20}, {"inlet_c": 95, "length_km": 5})),
        # By AP-42, an oil of 90 kPa reaches one atmosphere at 27.4 °C.
        ("open tank", ({"rvp_kpa": 90}, {"storage_c": 28}), ({"rvp_kpa": 90}, {"storage_c": 27})),
        ("open tank", ({"t10_c": 70}, {"storage_c": 71}), ({"t10_c": 70}, {"storage_c": 69})),
        ("very low for a crude", ({"rvp_kpa": 0.6}, {}), ({"rvp_kpa": 6}, {})),
        ("assumed to have a pump", ({}, {"stations": {"distance_km": [60], "heater": True}}), ({}, valves(60))),
        ("inlet always has a pump", ({}, valves(0)), ({}, {"stations": [0, 60]})),
        (
            "'type' is not used",
            ({}, {"stations": {"distance_km": [60], "pump": True, "type": "valve"}}),
            ({}, {"stations": {"distance_km": [60], "pump": True, "name": "North"}}),
        ),
    ],
)
@pytest.mark.filterwarnings("ignore::viscnb.errors.SheetWarning")
def test_every_answer_warns_of_what_is_doubtful(words, doubtful, sound):
    for (about, changes), is_expected in ((doubtful, True), (sound, False)):
        assert [words in text for text in warnings_everywhere(about, **changes)] == [is_expected] * 3


def test_a_line_that_may_boil_says_so_in_its_headline_and_its_verdict():
    found = design({"gor_sm3_sm3": 90})
    assert "Warning.</strong> The oil may boil" in summary.headline(found)
    assert "The oil may boil in this line." in repr(found)
    assert "may boil" not in summary.headline(design()) + repr(design())


def test_an_impossible_vapour_pressure_is_not_blamed_on_the_viscosity():
    with pytest.raises(InputError, match=r"'A' cannot be used\. rvp_kpa = 0 is impossible"):
        design({"rvp_kpa": 0})


@pytest.mark.parametrize(
    ("columns", "equipment"),
    [
        ({"valve": True}, []),
        ({"Pump": False}, []),
        ({"pumps": "no", "Heaters": "yes"}, ["heater"]),
        ({"letdown": True}, ["let_down"]),
        ({"Let-down": True}, ["let_down"]),
        ({"let_down": False}, []),
        ({"pump": True, "valve": True}, ["pump"]),
        ({"pumps": "P-101"}, ["pump"]),
    ],
)
@pytest.mark.filterwarnings("ignore::viscnb.errors.SheetWarning")
def test_a_station_has_the_equipment_that_its_table_lists(columns, equipment, tmp_path):
    table = pd.DataFrame({"distance_km": [60], **columns})
    table.to_csv(tmp_path / "stations.csv", index=False)
    for given in (table, tmp_path / "stations.csv"):
        station = design(stations=given).stations.iloc[1]
        assert [name for name in ("pump", "heater", "let_down") if station[name]] == equipment


def test_a_heater_joins_a_pump_close_by_if_the_line_still_passes():
    line = {"diameter_mm": 400, "length_km": 360, "inlet_c": 60, "ground_c": 5, "u_w_m2_k": 2, "min_c": 44}
    samples = oil({40: 35, 70: 13}, 0.87)
    found = viscnb.design_line(samples, {"A": 1}, flow_m3_h=700, limit_bar=64, stations="auto", **line)
    assert found.stations["distance_km"].diff().min() > 3
    assert found.stations[["pump", "heater"]].sum().tolist() == [4, 10]
    assert "fails" not in set(found.checks["status"])


def test_more_heaters_are_suggested_only_if_they_could_help():
    """At the inlet's 45 °C this oil takes just over 8 hours to reach its pour point."""
    line = SHORT | {"length_km": 50}
    notes = [check(design({"pour_point_c": 33}, stop_h=hours, **line), COOLING)["notes"] for hours in (7.5, 9)]
    assert ["more heaters, or" in text for text in notes] == [True, False]
    assert "would not help" in notes[1]


def test_oil_too_thick_for_a_centrifugal_pump_is_a_warning():
    """At 110 m³/h, 120 cSt costs about a quarter of the efficiency, and 12 cSt a twentieth."""
    line = HOT | {"flow_m3_h": 110, "inlet_c": 20, "limit_bar": 100}
    thick, thin = (viscnb.design_line(oil({20: cst, 50: cst / 3}, 0.9), {"A": 1}, **line) for cst in (120, 12))
    assert warned(thick, "would lose about 27 % of its efficiency")
    assert not warned(thin, "centrifugal")


@pytest.mark.parametrize(
    ("name", "fahrenheit"), [("ground_c", 50), ("inlet_c", 140), ("storage_c", 104), ("min_c", 100)]
)
def test_a_temperature_on_another_scale(name, fahrenheit):
    with pytest.raises(InputError, match=f"{name} = 283 is impossible.*kelvin"):
        design(**{name: 283})
    assert warned(design(**{name: fahrenheit}), f"{name} = {fahrenheit} is unusually hot")
    assert not warned(design(**{name: 30}), "unusually hot")


@pytest.mark.parametrize("name", [*LINE, "min_bar", "min_c", "stop_h", "pour_margin_k", "outlet_bar", "storage_c"])
def test_no_argument_may_be_nan(name):
    with pytest.raises(InputError, match=name):
        design(**{name: np.nan})


def test_buried_pipe_u_refuses_nan():
    with pytest.raises(InputError, match="depth_m is missing"):
        viscnb.buried_pipe_u(400, [1.5, np.nan])


def test_a_valve_replaces_a_let_down_station_that_has_next_to_nothing_to_do():
    heights_m = [936, 509, 548, 0, 459, 319, 365, 69, 796, 433, 669, 1382, 1811, 1307, 1553, 1073, 1545, 1416]
    route = {"distance_km": np.linspace(0, 109, 18).round(1), "elevation_m": heights_m}
    samples = pd.concat([oil({20: 1381.25, 50: 151.89}, 0.93936), oil({10: 0.92, 40: 0.66}, 0.735).assign(sample="B")])
    line = {"diameter_mm": 600, "inlet_c": 58, "ground_c": 14, "u_w_m2_k": 2.7, "limit_bar": 80, "elevation": route}
    found = viscnb.design_line(samples, {"A": 90, "B": 10}, flow_m3_h=1088, stations="auto", **line)
    assert found.stations.query("let_down")["distance_km"].tolist() == [109]
    assert "fails" not in set(found.checks["status"])
