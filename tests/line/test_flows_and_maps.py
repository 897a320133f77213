"""The largest flow and the map, against an independent solver and against the line itself."""

import numpy as np
import pytest
from example_lines import HEAVY, HOT, LIGHT, OIL_ALONE, hills, oil, profile
from reference_line import d341, shoot

from viscnb import design_line, design_map, largest_flow
from viscnb.analysis.blending.blend import Blend
from viscnb.io.bundled import dataset
from viscnb.line.flows import pressure_by_flow
from viscnb.line.pipeline import LineOil, Pipeline

M3_H_PER_M_S = np.pi * 0.3**2 / 4 * 3600  # in the bore of HOT


def without(name, **changes):
    return {key: value for key, value in (HOT | changes).items() if key != name}


def one_point(**changes):
    line = without("inlet_c", length_km=1) | changes
    return design_map(dataset("example_oils"), "Heavy crude", "Diluent", [30], [60], 100, **line).iloc[0]


def test_the_largest_flow_is_the_last_root_of_several():
    readings, line = {20: 20_000, 50: 800}, HOT | {"inlet_c": 90, "ground_c": 0, "u_w_m2_k": 2}
    fixed = {name: value for name, value in line.items() if name != "flow_m3_h"}
    estimate, safe = largest_flow(oil(readings, 0.97), {"A": 1}, 60, **fixed, **OIL_ALONE).itertuples()

    def pressure(flow):
        return shoot(d341(readings), 0.97, **line | {"flow_m3_h": flow})[0]

    assert [pressure(estimate.flow_m3_h), pressure(estimate.least_flow_m3_h)] == pytest.approx([60, 60], rel=0.02)
    assert pressure(0.9 * estimate.least_flow_m3_h) > 60 > pressure(0.9 * estimate.flow_m3_h)
    assert "exceeds the limit again" in estimate.notes
    assert estimate.least_flow_m3_h < safe.least_flow_m3_h < safe.flow_m3_h < estimate.flow_m3_h
    estimate, safe = largest_flow(oil(readings, 0.97), {"A": 1}, 120, **fixed, **OIL_ALONE).itertuples()
    at_safe = profile(readings, 0.97, line, flow_m3_h=safe.flow_m3_h)
    assert at_safe["high_bar"].max() == pytest.approx(120, rel=0.01)
    uphill = largest_flow(oil(readings, 0.97), {"A": 1}, 60, **fixed, elevation=hills((0, 0), (40, 900)))
    assert uphill["flow_m3_h"].isna().all()


def test_the_map_is_the_line_at_each_point_and_marks_the_cheapest_safe_one():
    oils, line = dataset("example_oils"), {name: value for name, value in HOT.items() if name != "inlet_c"}
    prices = {"diluent_per_m3": 100, "heat_per_kwh": 0.04, "power_per_kwh": 0.1}
    table = design_map(oils, "Heavy crude", "Diluent", [0, 5, 10, 20], [20, 45, 70], 40, prices=prices, **line)
    costs = {}
    for row in table.itertuples():
        shares = {"Heavy crude": 100 - row.diluent_pct, "Diluent": row.diluent_pct}
        one = design_line(oils, shares, inlet_c=row.inlet_c, limit_bar=40, **line).profile
        assert row.pressure_bar == pytest.approx(one["pressure_bar"].max(), rel=1e-6)
        assert (row.feasible, row.safe) == (one["pressure_bar"].max() <= 40, one["high_bar"].max() <= 40)
        per_hour = 100 * 1.2 * row.diluent_pct + 0.04 * one.attrs["heater_kw"] + 0.1 * one.attrs["pump_kw"]
        assert row.cost_per_m3 == pytest.approx(per_hour / (120 - 1.2 * row.diluent_pct), rel=1e-6)
        if row.safe:
            costs[row.Index] = row.cost_per_m3
    assert 0 < len(costs) < table["feasible"].sum() < len(table)
    assert table.index[table["cheapest"]].tolist() == [min(costs, key=costs.get)]
    assert not design_map(oils, "Heavy crude", "Diluent", [20], [70], 40, **line)["cheapest"].any()
    gelled = design_map(oils.assign(pour_point_c=30), "Heavy crude", "Diluent", [20], [20], 400, **line)
    assert not gelled["feasible"][0]


@pytest.mark.parametrize("spreads", [{}, OIL_ALONE | {"u_spread_pct": 40}])
def test_the_map_agrees_with_the_design_a_little_either_side_of_the_limit(spreads):
    """The map decides most points by shortcuts, and these limits lie where each shortcut hands over to the next."""
    samples, line = dataset("example_oils"), without("inlet_c") | spreads
    design = design_line(samples, {"Heavy crude": 1}, inlet_c=65, limit_bar=100, **line)
    worst_bar = design.checks["value"][0]
    for share in (0.85, 0.95, 0.98, 0.998, 1.002, 1.02, 1.07, 1.3):
        point = design_map(samples, "Heavy crude", "Diluent", [0], [65], share * worst_bar, **line)
        assert point["safe"][0] == (share > 1)


def test_a_limit_that_is_never_reached_says_so():
    short = without("flow_m3_h", length_km=0.1)
    never = largest_flow(oil(LIGHT, 0.86), {"A": 1}, 100, **short).iloc[0]
    assert (never["flow_m3_h"], never["least_flow_m3_h"]) == pytest.approx((10 * M3_H_PER_M_S, 0))
    assert never["notes"].startswith("The limit is not reached at 10 m/s")
    assert largest_flow(oil(LIGHT, 0.86, pour_point_c=-30), {"A": 1}, 2.5, **short)["notes"].tolist() == ["", ""]
    gelled = largest_flow(oil(LIGHT, 0.86, pour_point_c=70), {"A": 1}, 2.5, **short)
    assert gelled["notes"].str.contains("margin to the pour point").all()
    assert gelled["flow_m3_h"].isna().all()


@pytest.mark.parametrize(("readings", "sg"), [(HEAVY, 0.95), ({20: 300, 50: 50}, 0.92)])
def test_the_pressure_at_other_flows_on_both_sides_of_the_change_of_regime(readings, sg):
    flows = np.array([8.0, 60, 100, 140, 200, 300])
    line = Pipeline.checked(**HOT)
    table = pressure_by_flow(line, LineOil.of(Blend(oil(readings, sg), ["A"]), np.ones((1, 1)), line), flows)
    expected = [shoot(d341(readings), sg, **HOT | {"flow_m3_h": flow})[0] for flow in flows]
    assert table["pressure_bar"].tolist() == pytest.approx(expected, rel=0.003)
    assert (table["low_bar"] <= table["pressure_bar"]).all()
    design = design_line(oil(readings, sg), {"A": 1}, **HOT | {"flow_m3_h": 60}, limit_bar=50)
    assert table["high_bar"][1] == design.profile["high_bar"].max()


def test_the_map_doubts_a_velocity_above_7_m_s():
    notes = [one_point(flow_m3_h=speed * M3_H_PER_M_S)["notes"] for speed in (6.8, 7.2)]
    assert (notes[0], notes[1][:28]) == ("", "This velocity is implausibly")


@pytest.mark.parametrize(("price", "column"), [("heat_per_kwh", "heater_kw"), ("power_per_kwh", "pump_kw")])
def test_one_price_is_enough(price, column):
    point = one_point(prices={price: 2})
    assert point["cost_per_m3"] == pytest.approx(2 * point[column] / (0.7 * 120))
    assert one_point(prices={"diluent_per_m3": 7})["cost_per_m3"] == pytest.approx(7 * 0.3 / 0.7)
