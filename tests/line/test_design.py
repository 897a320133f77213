"""A line's band, stations and checks, against the check values, a plain march and brute force."""

import numpy as np
import pandas as pd
import pytest
from example_lines import FAST, HEAVY, HOT, LIGHT, OIL_ALONE, hills, oil, random_case
from reference_line import d341
from reference_stations import march, monte_carlo

import viscnb
from viscnb import InputError, SheetWarning, design_line

WAXY = {40: 35, 70: 13}
HEATED = {"flow_m3_h": 500, "diameter_mm": 400, "length_km": 300, "inlet_c": 65, "ground_c": 5, "u_w_m2_k": 2}
HEATED |= {"limit_bar": 64, "min_c": 40}
LONG = FAST | {"length_km": 560, "limit_bar": 80}
RIDGE = FAST | {"length_km": None, "limit_bar": 80, "elevation": hills((0, 0), (60, 1200), (80, 100), (200, 100))}
KNOWN_GROUND = {"u_spread_pct": 0, "ground_spread_k": 0}


def designed(readings, sg, line, about=None, **changes):
    return design_line(oil(readings, sg, **about or {}), {"A": 1}, **{"limit_bar": 50} | line | changes)


def check(design, name):
    return design.checks.set_index("check").loc[name]


def places(design, machine):
    return design.stations["distance_km"][design.stations[machine]].tolist()


def test_the_bands_check_value_and_what_drives_it():
    design = designed(HEAVY, 0.95, HOT)
    inlet = design.profile.iloc[0]
    assert inlet["pressure_bar"] == pytest.approx(22.97, abs=0.03)
    assert [inlet["low_bar"], inlet["high_bar"]] == pytest.approx([16.9, 31.1], rel=0.05)
    lossier = viscnb.line_profile(oil(HEAVY, 0.95), {"A": 1}, **HOT | {"u_w_m2_k": 1.25 * 1.5})
    assert design.drivers.iloc[0][["driver", "high_bar"]].tolist() == [
        "u",
        pytest.approx(lossier["pressure_bar"][0], 0.01),
    ]
    assert "Worth measuring next is U" in design._repr_html_()
    assert designed(HEAVY, 0.95, HOT, u_spread_pct=0, ground_spread_k=10).drivers["driver"][0] == "ground"


@pytest.mark.parametrize("seed", range(8))
def test_the_band_is_that_of_brute_force(seed):
    samples, shares, line = random_case(seed)
    blend = viscnb.estimate_blend(samples, shares, np.linspace(-10, 120, 261))
    inlet = design_line(samples, shares, **line, limit_bar=80).profile.iloc[0]
    expected = monte_carlo(blend, blend["sg"][0], **line, count=3000, steps=80)
    assert [inlet["low_bar"], inlet["high_bar"]] == pytest.approx(expected, rel=0.05)


@pytest.mark.parametrize(
    ("readings", "sg", "line", "pumps", "heaters"),
    [
        (LIGHT, 0.86, LONG, [0, 168, 328, 484], [0]),
        (WAXY, 0.87, HEATED, [0, 170], [0, 54, 108, 162, 216, 270]),
        (LIGHT, 0.86, RIDGE, [0, 37], [0]),
    ],
)
def test_the_stations_check_values(readings, sg, line, pumps, heaters):
    design = designed(readings, sg, line, stations="auto", **OIL_ALONE)
    assert places(design, "pump") == pytest.approx(pumps, rel=0.025)
    assert places(design, "heater") == pytest.approx(heaters, rel=0.01)
    assert len(places(designed(readings, sg, line, stations="auto", **KNOWN_GROUND), "pump")) == len(pumps)


@pytest.mark.parametrize("seed", range(10))
def test_automatic_stations_are_safe_and_the_fewest(seed):
    rng = np.random.default_rng(seed)
    km = np.linspace(0, rng.uniform(200, 700), 60)
    route = hills(*zip(km, rng.normal(0, 150, 60).cumsum(), strict=True))
    line = {"flow_m3_h": rng.uniform(500, 900), "diameter_mm": 400, "inlet_c": 65, "ground_c": 5, "u_w_m2_k": 1.5}
    line |= {"limit_bar": rng.uniform(50, 100), "min_c": 40 if seed % 2 else None}
    design = designed(LIGHT, 0.87, line, elevation=route, stations="auto")
    assert design.profile["high_bar"].max() <= line["limit_bar"] + 1e-6
    assert design.profile["low_bar"].min() >= 2 - 1e-6
    assert design.profile["temperature_c"].min() >= (line["min_c"] or 0)

    def count(thicker, **changes):
        pumps, heaters = march(lambda t: thicker * d341(LIGHT)(t), 0.87, **line | changes, route=route, step_m=200)
        return np.array([len(pumps), len(heaters)])

    ours = np.array([len(places(design, "pump")), len(places(design, "heater"))])
    assert (ours <= count(1.6, u_w_m2_k=1.5 * 1.3, ground_c=2)).all()
    assert (ours >= count(0.9)).all()
    # Given back as the user's own, they make the same line; and without the last pump it fails.
    again = designed(LIGHT, 0.87, line, elevation=route, stations=design.stations)
    pd.testing.assert_frame_equal(again.profile, design.profile)
    fewer = design.stations.assign(pump=design.stations["distance_km"].isin(places(design, "pump")[:-1]))
    if ours[0] > 1:
        assert (
            check(designed(LIGHT, 0.87, line, elevation=route, stations=fewer), "Highest pressure")["status"] == "fails"
        )


def test_energy_balances_over_the_stations():
    design = designed(WAXY, 0.87, HEATED, stations="auto", storage_c=65, efficiency=1)
    arrival_c = design.profile["temperature_c"].iloc[-1]
    kw_per_k = 500 * 0.87 * 999.016 / 3600 * (1.685 + 0.00339 * (65 + arrival_c) / 2) / 0.87**0.5
    assert design.stations["heater_kw"][0] == 0
    assert design.heater_kw + design.pump_kw == pytest.approx(design.heat_lost_kw + kw_per_k * (arrival_c - 65), 0.005)


def test_the_heat_lost_is_u_times_the_area_and_never_more_than_was_put_in():
    design = designed(HEAVY, 0.95, HOT, elevation=hills((0, 0), (40, 300)))
    kelvin_km = np.trapezoid(design.profile["temperature_c"] - 10, design.profile["distance_km"])
    assert design.heat_lost_kw == pytest.approx(1.5 * np.pi * 0.3 * kelvin_km, rel=0.002)
    trickle = designed(LIGHT, 0.86, LONG, flow_m3_h=2)
    assert trickle.heat_lost_kw == pytest.approx(trickle.heater_kw, rel=0.005)


@pytest.mark.parametrize("length_km", [220, 300, 410])
def test_automatic_stations_leave_a_narrow_range_of_safe_flows_which_is_found(length_km):
    line = HEATED | {"length_km": length_km}
    stations = designed(WAXY, 0.87, line, stations="auto").stations
    del line["flow_m3_h"]
    safe = viscnb.largest_flow(oil(WAXY, 0.87), {"A": 1}, stations=stations, **line).iloc[1]
    assert 480 < safe["least_flow_m3_h"] <= 500 <= safe["flow_m3_h"] < 520


@pytest.mark.filterwarnings("ignore::viscnb.SheetWarning")
def test_a_designs_stations_can_be_saved_and_given_back(tmp_path):
    stations = designed(WAXY, 0.87, HEATED, stations="auto").stations
    stations.to_csv(tmp_path / "a.csv", index=False)
    stations.to_excel(tmp_path / "a.xlsx", index=False)
    in_words = stations.assign(pump=np.where(stations["pump"], "Yes", "no"))
    for given in (tmp_path / "a.csv", tmp_path / "a.xlsx", in_words):
        pd.testing.assert_frame_equal(designed(WAXY, 0.87, HEATED, stations=given).stations, stations)


def test_a_descent_is_let_down_and_a_stopped_line_holds_its_summit():
    design = designed(LIGHT, 0.86, RIDGE, stations="auto")
    let_down = design.profile[design.profile["notes"].str.contains("Let it down")]
    assert len(let_down) and let_down["distance_km"].between(70, 80).all()
    stopped = check(design, "Pressure when stopped")
    assert stopped[["status", "estimate", "distance_km"]].tolist() == ["fails", pytest.approx(102, abs=0.5), 0]
    assert not designed(LIGHT, 0.86, LONG, stations="auto").profile["notes"].str.contains("down").any()


def test_the_valley_is_announced_and_not_only_the_inlet():
    design = designed(LIGHT, 0.86, HOT, elevation=hills((0, 1000), (20, 0), (40, 1000)))
    highest = check(design, "Highest pressure")
    assert highest[["status", "distance_km"]].tolist() == ["fails", 20]
    assert highest["estimate"] == pytest.approx(0.85 * 98.07 + 4, rel=0.03)
    assert "at 20 km" in repr(design)


def test_the_hours_to_the_pour_point():
    line = HEATED | {"inlet_c": 45, "length_km": 0.01, "min_c": None}
    name = "Hours to the pour point when stopped"
    hours = check(designed(WAXY, 0.87, line, {"pour_point_c": 33}), name)
    assert (hours["estimate"], hours["status"]) == (pytest.approx(8.2, abs=0.05), "fails")
    assert hours["value"] < 8.2 / 1.25
    assert check(designed(WAXY, 0.87, line, {"pour_point_c": 33}, stop_h=4), name)["status"] == "passes"
    assert check(designed(WAXY, 0.87, line, {"pour_point_c": -20}), name)["value"] == np.inf


@pytest.mark.parametrize(
    ("crude_c", "diluent_c", "status"),
    [(np.nan, -60, "unchecked"), (-10, np.nan, "unchecked"), (50, np.nan, "fails"), (-10, -60, "passes")],
)
def test_an_unknown_pour_point_stays_unknown(crude_c, diluent_c, status):
    thin = oil({20: 0.7}, 0.7, pour_point_c=diluent_c).assign(sample="B")
    samples, shares = pd.concat([oil(HEAVY, 0.95, pour_point_c=crude_c), thin]), {"A": 80, "B": 20}
    assert check(design_line(samples, shares, **HOT, limit_bar=50), "Margin to the pour point")["status"] == status
    pipe = {name: HOT[name] for name in ("diameter_mm", "length_km", "ground_c", "u_w_m2_k")}
    answers = [
        viscnb.line_profile(samples, shares, **HOT),
        viscnb.design_map(samples, "A", "B", [20], [65], 50, flow_m3_h=120, **pipe),
        viscnb.recommended_temperature(samples, shares, 100),
        viscnb.recommended_diluent(samples, "A", "B", 100, 20),
    ]
    if status != "fails":
        answers.append(viscnb.largest_flow(samples, shares, 50, inlet_c=65, **pipe))
    for answer in answers:
        assert answer["notes"].str.contains("Gelling is unchecked").any() == (status == "unchecked")


def test_a_diluent_that_boils_at_the_heater():
    thin = oil({20: 0.7}, 0.7, t10_c=55).assign(sample="B")
    samples, shares = pd.concat([oil(HEAVY, 0.95), thin]), {"A": 80, "B": 20}
    assert "B: The oil boils" in viscnb.line_profile(samples, shares, **HOT)["notes"][0]
    for table, inlet_c, status in (
        (samples, 65, "fails"),
        (samples, 50, "unchecked"),
        (samples.fillna({"t10_c": 200}), 50, "passes"),
    ):
        design = design_line(table, shares, **HOT | {"inlet_c": inlet_c}, limit_bar=50)
        assert check(design, "Boiling at a heater")[["status", "limit"]].tolist() == [status, 55]


def test_a_50_per_cent_point_cannot_pass_the_boiling_check_and_warm_storage_counts():
    name = "Boiling at a heater"
    assert check(designed(LIGHT, 0.86, HOT, {"tb_c": 70, "kind": "crude"}), name)["status"] == "unchecked"
    assert check(designed(LIGHT, 0.86, HOT, {"t10_c": 70}, storage_c=75), name)["status"] == "fails"


def test_the_least_flow_keeps_the_oil_above_its_pour_point():
    line = {name: value for name, value in FAST.items() if name != "flow_m3_h"}
    samples = oil(LIGHT, 0.86, pour_point_c=20)
    estimate, safe = viscnb.largest_flow(samples, {"A": 1}, 80, **line).itertuples()
    arrival = viscnb.line_profile(samples, {"A": 1}, estimate.least_flow_m3_h, **line)["temperature_c"].iloc[-1]
    assert arrival == pytest.approx(20, abs=0.02)
    assert safe.least_flow_m3_h > 1.2 * estimate.least_flow_m3_h
    assert "pour point" in estimate.notes


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"min_bar": 90}, "min_bar = 90 is not below limit_bar = 80"),
        ({"outlet_bar": 85}, "outlet_bar = 85 is not below"),
        ({"min_c": 45}, "heater returns the oil to 40 °C"),
        ({"min_c": 40}, "each heater carries the oil only"),
        ({"diameter_mm": 100}, "each pump carries the oil only"),
        ({"stations": "atuo"}, "'atuo' is unknown"),
        ({"stations": [100, 700]}, "700 km is not on the line"),
        ({"stations": {"km": [1]}}, "Give a table with distance_km"),
        ({"length_km": None}, "no length"),
        ({"u_spread_pct": -1}, "u_spread_pct = -1"),
    ],
)
def test_a_line_that_cannot_be_served_says_why(changes, message):
    with pytest.raises(InputError, match=message):
        designed(LIGHT, 0.86, LONG, **{"stations": "auto"} | changes)


def test_the_users_own_stations_in_each_form():
    forms = [[150, 300, 450], pd.DataFrame({"distance_km": [0, 450, 150, 300]}), b"distance_km\n150\n300\n450\n"]
    for stations in forms:
        design = designed(LIGHT, 0.86, LONG, stations=stations)
        assert (places(design, "pump"), places(design, "heater")) == ([0, 150, 300, 450], [0])
        assert design.stations["suction_bar"][1:].tolist() == pytest.approx([2, 2, 2])
    assert places(designed(LIGHT, 0.86, LONG, stations=[]), "pump") == [0]
    first_stretch = viscnb.line_profile(oil(LIGHT, 0.86), {"A": 1}, **FAST | {"length_km": 150})
    assert design.stations["discharge_bar"][0] == pytest.approx(first_stretch["pressure_bar"][0], rel=1e-4)
    with pytest.warns(SheetWarning, match="discharge_bar are not used"):
        designed(LIGHT, 0.86, LONG, stations={"distance_km": [200], "discharge_bar": [70]})


def test_an_outlet_that_needs_more_pressure_than_the_last_pump_leaves():
    design = designed(LIGHT, 0.86, LONG, stations="auto", outlet_bar=60)
    assert check(design, "Highest pressure")["status"] == "passes"
    assert design.profile["pressure_bar"].iloc[-1] == pytest.approx(60)


def test_a_map_with_stations_counts_them_all():
    samples, _, _ = random_case(1)
    line = HEATED | {"stations": "auto", "limit_bar": 80}
    del line["inlet_c"]
    table = viscnb.design_map(samples, "A", "B", [20], [35, 60], prices={"heat_per_kwh": 1, "power_per_kwh": 3}, **line)
    design = design_line(samples, {"A": 80, "B": 20}, inlet_c=60, **line)
    assert table["safe"].tolist() == [False, True]
    assert "No stations can serve" in table["notes"][0]
    assert table.loc[1, ["pumps", "heaters"]].tolist() == design.stations[["pump", "heater"]].sum().tolist()
    assert table["cost_per_m3"][1] == pytest.approx((design.heater_kw + 3 * design.pump_kw) / 400, rel=1e-3)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"inlet_c": []}, r"inlet_c = \[\]"),
        ({"diluent_pct": [[1, 2]]}, "diluent_pct"),
        ({"u_spred_pct": 5}, "Did you mean 'u_spread_pct'"),
        ({"prices": 5}, "prices = 5"),
        ({"inlet_c": np.full(20_000, 40.0), "diluent_pct": np.full(20_000, 5.0)}, "too large"),
        ({"flow_m3_h": 10**400}, "not a number"),
    ],
)
def test_a_map_that_cannot_be_made(changes, message):
    arguments = HOT | {"diluent_pct": [10], "limit_bar": 50} | changes
    with pytest.raises(InputError, match=message):
        viscnb.design_map(random_case(1)[0], "A", "B", **arguments)


def test_a_design_shows_itself_and_names_stay_text():
    design = design_line(oil(HEAVY, 0.95).assign(sample="<b>x"), {"<b>x": 1}, **HOT, limit_bar=50)
    page = design._repr_html_()
    assert page.index("Highest pressure") < page.index("at the inlet") < page.index("<img")
    assert "<b>x" not in page
    assert "Surge, restart, wax deposits, drag reducers" in page
