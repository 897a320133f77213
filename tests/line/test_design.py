"""A line's interval and stations, against the check values, a plain march and brute force."""

import numpy as np
import pandas as pd
import pytest
from example_lines import FAST, HEAVY, HOT, LIGHT, OIL_ALONE, hills, oil, random_case, random_long_line
from reference_line import d341, shoot
from reference_stations import march, monte_carlo, replay

import viscnb
from viscnb import InputError, SheetWarning, design_line
from viscnb.line.charts import gradient_chart
from viscnb.plots.browser import plotly_spec
from viscnb.plots.chart import Band, Chart, Line
from viscnb.units import Units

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


def test_the_intervals_check_value_and_what_drives_it():
    design = designed(HEAVY, 0.95, HOT)
    inlet = design.profile.iloc[0]
    assert inlet["pressure_bar"] == pytest.approx(22.97, abs=0.03)
    assert [inlet["low_bar"], inlet["high_bar"]] == pytest.approx([16.9, 31.1], rel=0.05)
    lossier = viscnb.line_profile(oil(HEAVY, 0.95), {"A": 1}, **HOT | {"u_w_m2_k": 1.25 * 1.5})
    assert design.drivers.iloc[0][["driver", "high_bar"]].tolist() == [
        "u",
        pytest.approx(lossier["pressure_bar"][0], 0.01),
    ]
    assert "to measure next is U" in design._repr_html_()
    assert designed(HEAVY, 0.95, HOT, u_spread_pct=0, ground_spread_k=10).drivers["driver"][0] == "ground"


@pytest.mark.parametrize("seed", range(8))
def test_the_interval_is_that_of_brute_force(seed):
    samples, shares, line = random_case(seed)
    blend = viscnb.estimate_blend(samples, shares, np.linspace(-10, 120, 261))
    inlet = design_line(samples, shares, **line, limit_bar=80).profile.iloc[0]
    expected = monte_carlo(blend, blend["sg"][0], **line, count=3000, steps=80)
    assert [inlet["low_bar"], inlet["high_bar"]] == pytest.approx(expected, rel=0.05)


@pytest.mark.parametrize(
    ("readings", "sg", "line", "pumps", "heaters"),
    [(LIGHT, 0.86, LONG, 4, 1), (WAXY, 0.87, HEATED, 2, 6), (LIGHT, 0.86, RIDGE, 2, 1)],
)
def test_the_check_values_count_of_stations_shares_the_duty_evenly(readings, sg, line, pumps, heaters):
    stations = designed(readings, sg, line, stations="auto", **OIL_ALONE).stations
    assert stations[["pump", "heater"]].sum().tolist() == [pumps, heaters]
    discharge_bar = stations["discharge_bar"][stations["pump"]]
    assert discharge_bar.min() > 0.98 * discharge_bar.max()


def test_a_pump_and_a_heater_share_a_site():
    design = designed(WAXY, 0.87, HEATED, stations="auto", **OIL_ALONE)
    assert places(design, "pump") == pytest.approx([0, 150], abs=1)
    assert places(design, "heater") == pytest.approx([0, 50, 100, 150, 200, 250], abs=1)
    assert len(design.stations) == 6
    # Here the even places are 100 and 200 km for the pumps, and 75, 150 and 225 km for the heaters.
    design = designed(WAXY, 0.87, HEATED, stations="auto", limit_bar=50, min_c=30, **OIL_ALONE)
    assert (len(places(design, "pump")), len(places(design, "heater")), len(design.stations)) == (3, 4, 4)


def test_a_line_just_too_long_for_two_pumps_gets_three_equal_ones():
    stations = designed(LIGHT, 0.86, LONG, length_km=335, stations="auto", **OIL_ALONE).stations
    assert stations["discharge_bar"].tolist() == pytest.approx([55] * 3, rel=0.02)


def test_a_small_hill_after_a_descent_does_not_leave_a_tiny_pump():
    route = hills((0, 0), (30, 800), (60, -900), (120, -900), (150, -200), (160, -200))
    stations = designed(LIGHT, 0.86, RIDGE, elevation=route, stations="auto").stations.query("pump")
    duty_bar = stations["discharge_bar"] - stations["suction_bar"]
    assert duty_bar.min() > 0.6 * duty_bar.max()


@pytest.mark.parametrize("seed", range(12))
def test_automatic_stations_pass_every_check_and_an_independent_march_agrees(seed):
    samples, line = random_long_line(seed)
    design = design_line(samples, {"A": 1}, **line, stations="auto")
    assert set(design.checks["status"]) == {"passes"}
    own = design.stations[["distance_km", "pump", "heater", "let_down"]]
    pd.testing.assert_frame_equal(design_line(samples, {"A": 1}, **line, stations=own).checks, design.checks)

    viscosity = d341(dict(zip(samples["temperature_c"], samples["viscosity_cst"], strict=True)))
    discharge_bar, arriving_c = replay(viscosity, samples["sg"][0], design.stations, **line)
    # At the change of regime the line can have more than one steady state.
    bar, kelvin = (5, 0.7) if seed % 3 == 0 else (0.1, 0.05)
    assert design.stations["discharge_bar"][:-1].tolist() == pytest.approx(discharge_bar, abs=bar)
    assert design.stations["arriving_c"][1:].tolist() == pytest.approx(arriving_c, abs=kelvin)


@pytest.mark.parametrize("seed", [1, 4, 7, 10])
def test_no_let_down_station_or_valve_can_be_spared(seed):
    samples, line = random_long_line(seed)
    stations = design_line(samples, {"A": 1}, **line, stations="auto").stations
    for row in stations.index[~stations["pump"]]:
        assert "fails" in set(design_line(samples, {"A": 1}, **line, stations=stations.drop(row)).checks["status"])


def test_heavy_crude_at_the_change_of_regime_settles():
    samples = oil({20: 2418.5, 40: 410.9, 50: 204.5}, 0.9638)
    line = {"diameter_mm": 600, "length_km": 200, "inlet_c": 45, "ground_c": 5, "u_w_m2_k": 2, "limit_bar": 100}
    assert len(design_line(samples, {"A": 1}, flow_m3_h=2000, stations="auto", **line).stations) == 4
    line["stations"] = [40, 80, 120, 160]
    for flow in range(1700, 2400, 100):
        assert design_line(samples, {"A": 1}, flow_m3_h=flow, **line).checks["status"][0] == "passes"
    safe = viscnb.largest_flow(samples, {"A": 1}, **line).iloc[1]
    assert safe["least_flow_m3_h"] < 1100 and safe["flow_m3_h"] > 2300


def test_thick_oil_that_friction_warms_does_not_run_away():
    """Before it is warmed, this oil would need so much pressure that the pressure alone would keep it thick."""
    readings, line = {20: 20_000, 50: 800}, {"flow_m3_h": 1200, "diameter_mm": 600, "ground_c": 10, "u_w_m2_k": 2}
    design = designed(readings, 0.97, line, inlet_c=10, length_km=60, limit_bar=80, stations="auto")
    assert check(design, "Highest pressure")["status"] == "passes"
    assert design.stations["discharge_bar"][2:].min() > 50


def test_pumps_and_heaters_that_move_each_other_still_settle():
    line = {"flow_m3_h": 793.7, "diameter_mm": 551.8, "length_km": 483, "inlet_c": 53.02, "ground_c": 3.83}
    line |= {"u_w_m2_k": 1.236, "limit_bar": 43.87, "outlet_bar": 20, "min_c": 23.47}
    design = designed({20: 3556, 50: 305.3}, 0.9672, line, stations="auto")
    assert "fails" not in set(design.checks["status"])
    assert design.profile["high_bar"].max() > 0.9 * 43.87


def test_a_let_down_station_at_the_outlet_survives_rounding():
    line = RIDGE | {"elevation": hills((0, 600), (40.32586, 0))}
    for rounded_km in (40.3258, 40.33):
        design = designed(LIGHT, 0.86, line, stations={"distance_km": [rounded_km], "let_down": True})
        assert places(design, "let_down") == [40.32586]


def test_the_turbulent_friction_factor_is_uncertain_and_the_laminar_one_is_not():
    def high_over_estimate(readings, sg, line, spread_pct):
        inlet = designed(readings, sg, line, **OIL_ALONE | {"turbulent_spread_pct": spread_pct}).profile.iloc[0]
        return (inlet["high_bar"] - 2) / (inlet["pressure_bar"] - 2)

    assert high_over_estimate(LIGHT, 0.86, FAST, 5) == pytest.approx(1.05, abs=0.005)
    assert high_over_estimate(LIGHT, 0.86, FAST, 0) < 1.015
    assert high_over_estimate(HEAVY, 0.95, HOT, 5) == high_over_estimate(HEAVY, 0.95, HOT, 0)


def test_the_spread_of_the_roughness_gives_the_pressure_of_a_rougher_pipe():
    design = designed(LIGHT, 0.86, FAST, roughness_mm=1, **OIL_ALONE | {"roughness_spread_pct": 50})
    rougher = viscnb.line_profile(oil(LIGHT, 0.86), {"A": 1}, **FAST, roughness_mm=1.5)
    assert design.profile["high_bar"][0] == pytest.approx(rougher["pressure_bar"][0], rel=0.005)


def test_a_heater_never_cools_oil_that_friction_has_warmed():
    line = FAST | {"u_w_m2_k": 0}
    heated = designed(LIGHT, 0.86, line, stations={"distance_km": [60], "pump": False, "heater": True})
    assert heated.stations["heater_kw"][1] == 0
    assert heated.band.temperature_c[-1] == pytest.approx(shoot(d341(LIGHT), 0.86, **line)[1], abs=0.05)


def test_a_long_route_gives_the_pressures_of_its_own_shape():
    km = np.linspace(0, 120, 9001)
    height_m = 150 * np.sin(km / 9) + 400 * (np.arange(len(km)) == 7013) * 0.02 + 5 * np.sin(7 * km)
    many, few = (hills(*zip(km[::step], height_m[::step], strict=True)) for step in (1, 18))
    fine, coarse = (designed(LIGHT, 0.86, FAST, elevation=route, stations=[50]).profile for route in (many, few))
    same_places = fine[fine["distance_km"].isin(few["distance_km"])]
    coarse = coarse[coarse["distance_km"].isin(few["distance_km"])]
    for column in ("pressure_bar", "low_bar", "high_bar", "temperature_c"):
        assert same_places[column].tolist() == pytest.approx(coarse[column].tolist(), abs=0.1)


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


def test_a_pump_is_charged_only_for_the_pressure_that_it_adds():
    pump = designed(LIGHT, 0.86, FAST, inlet_c=15.6, u_w_m2_k=0, min_bar=20, stations=[10]).stations.iloc[1]
    assert pump["suction_bar"] == pytest.approx(20)
    assert pump["pump_kw"] == pytest.approx(1200 / 3600 * 100 * (pump["discharge_bar"] - 20) / 0.75, rel=0.002)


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


def test_a_narrow_range_of_safe_flows_is_found():
    line = HEATED | {"stations": [50, 100, 150, 200, 250]}
    at_500 = designed(WAXY, 0.87, line).checks.set_index("check")["value"]
    line |= {"limit_bar": 1.005 * at_500["Highest pressure"], "min_c": at_500["Lowest temperature"] - 0.05}
    del line["flow_m3_h"]
    safe = viscnb.largest_flow(oil(WAXY, 0.87), {"A": 1}, **line).iloc[1]
    assert 497 < safe["least_flow_m3_h"] <= 500 <= safe["flow_m3_h"] < 503


@pytest.mark.filterwarnings("ignore::viscnb.SheetWarning")
def test_a_designs_stations_can_be_saved_and_given_back(tmp_path):
    stations = designed(WAXY, 0.87, HEATED, stations="auto").stations
    stations.to_csv(tmp_path / "a.csv", index=False)
    stations.to_excel(tmp_path / "a.xlsx", index=False)
    in_words = stations.assign(pump=np.where(stations["pump"], "Yes", "no"))
    for given in (tmp_path / "a.csv", tmp_path / "a.xlsx", in_words):
        pd.testing.assert_frame_equal(designed(WAXY, 0.87, HEATED, stations=given).stations, stations)


def test_only_a_station_in_the_table_lets_pressure_down():
    line = {"flow_m3_h": 600, "diameter_mm": 400, "inlet_c": 20, "ground_c": 10, "u_w_m2_k": 2, "limit_bar": 60}
    line["elevation"] = hills((0, 1500), (20, 1500), (40, 0), (80, 0))
    readings = {10: 18, 40: 7}
    design = designed(readings, 0.865, line, stations=[10])
    # The descent adds 1,500 m of oil to the 2 bar at its top, and friction takes 0.43 bar in each of its 20 km.
    highest = check(design, "Highest pressure")
    assert highest[["status", "estimate"]].tolist() == ["fails", pytest.approx(2 + 126.8 - 8.6, abs=0.5)]
    assert not design.stations["let_down_bar"].any()

    automatic = designed(readings, 0.865, line, stations="auto")
    assert "fails" not in set(automatic.checks["status"])
    assert automatic.stations["let_down_bar"].sum() == pytest.approx(126.8 - 3 * 8.6, abs=1)
    assert automatic.profile["pressure_bar"].iloc[-1] == pytest.approx(2)
    table = {"distance_km": [10, 27, 34, 80], "pump": [1, 0, 0, 0], "let_down": [0, 1, 1, 1]}
    own = designed(readings, 0.865, line, stations=table)
    assert (places(own, "pump"), places(own, "let_down")) == ([0, 10], [27, 34, 80])
    assert "fails" not in set(own.checks["status"])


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


def test_the_least_flow_keeps_the_oil_above_its_pour_point():
    line = {name: value for name, value in FAST.items() if name != "flow_m3_h"}
    samples = oil(LIGHT, 0.86, pour_point_c=20)
    estimate, safe = viscnb.largest_flow(samples, {"A": 1}, 80, **line).itertuples()
    arrival = viscnb.line_profile(samples, {"A": 1}, estimate.least_flow_m3_h, **line)["temperature_c"].iloc[-1]
    assert arrival == pytest.approx(25, abs=0.02)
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
    assert page.index("hydraulic gradient") < page.index("Highest pressure") < page.index("at the inlet")
    assert "<b>x" not in page
    assert "Surge, restart, wax deposits, drag reducers" in page


@pytest.mark.parametrize(("units", "per_m"), [("metric", 1), ("field", 1 / 0.3048)])
def test_the_hydraulic_gradient_is_head_over_terrain(units, per_m):
    design = designed(LIGHT, 0.86, RIDGE, stations="auto")
    layers = {layer.label: layer for layer in gradient_chart(design, Units(units)).layers}
    metres_per_bar = 1e5 / (9.80665 * 842)  # the oil's density at 40 °C
    assert layers["terrain"].y.max() == pytest.approx(1200 * per_m)
    assert layers["pipe's limit"].y[0] == pytest.approx(80 * metres_per_bar * per_m, rel=0.002)
    assert layers["head"].y[0] == pytest.approx(design.stations["discharge_bar"][0] * metres_per_bar * per_m, rel=0.002)
    assert [len(layers[name].x) for name in ("pump", "let-down station")] == [2, design.stations["let_down"].sum()]


def test_the_browser_keeps_the_peaks_of_a_long_curve():
    x, y = np.arange(20_000.0), np.random.default_rng(0).normal(size=20_000)
    low, high, line = plotly_spec(Chart([Line(x, y), Band(x, y[::-1] - 1, y + 1)]))["data"]
    assert len(line["x"]) < 2000
    assert (line["x"][np.argmax(line["y"])], max(line["y"]), min(line["y"])) == (y.argmax(), y.max(), y.min())
    assert (min(low["y"]), max(high["y"]), low["x"]) == (y.min() - 1, y.max() + 1, high["x"])
