"""Every way to an answer gives the same one, on random oils and lines near the change of regime."""

import io
import re

import numpy as np
import openpyxl
import pandas as pd
import pytest
from example_lines import OIL_ALONE, oil, random_case, random_long_line
from notebook_tools import run_cells

import viscnb
from viscnb.units import number
from viscnb.workbench.case import Case, Settings
from viscnb.workbench.case_files import case_bytes
from viscnb.workbench.ui import Workbench

ROUNDING = 1 + 1e-6


def without(line, name):
    return {key: value for key, value in line.items() if key != name}


def is_safe(design):
    return design.checks["status"][0] == "passes" and "fails" not in set(design.checks["status"])


def a_near_limit(samples, shares, line):
    return 1.1 * viscnb.line_profile(samples, shares, **line)["pressure_bar"].max()


def test_the_safe_flow_of_a_blend_that_straddles_the_change_of_regime():
    naphtha = oil({10: 0.72, 40: 0.53}, 0.70).assign(sample="B")
    samples = pd.concat([oil({20: 5200, 40: 840, 60: 215}, 0.965), naphtha])
    line = {"diameter_mm": 500, "length_km": 50, "inlet_c": 10, "ground_c": 10, "u_w_m2_k": 0.5}
    safe = viscnb.largest_flow(samples, {"A": 70, "B": 30}, 30, **line, **OIL_ALONE)["flow_m3_h"][1]
    assert safe == pytest.approx(823, rel=0.01)


@pytest.mark.parametrize("seed", range(12))
def test_a_safe_flow_is_safe_on_the_profile_and_a_little_more_is_not(seed):
    samples, shares, line = random_case(seed, hilly=seed % 2)
    limit = a_near_limit(samples, shares, line) * (1.6 if seed % 3 == 0 else 1.2)
    spreads = OIL_ALONE if seed % 4 == 0 else {}
    # On a hilly line, the outlet's pressure keeps the summits full.
    line = without(line, "flow_m3_h") | {"outlet_bar": 40 if seed % 2 else 2}
    limit += 2 * (line["outlet_bar"] - 2)
    estimate, safe = viscnb.largest_flow(samples, shares, limit, **line, **spreads).itertuples()
    at_estimate = viscnb.line_profile(samples, shares, estimate.flow_m3_h, **line)["pressure_bar"].max()
    assert 0.99 * limit < at_estimate <= limit * ROUNDING

    def design(flow):
        return viscnb.design_line(samples, shares, flow_m3_h=flow, limit_bar=limit, **line, **spreads)

    if np.isnan(safe.flow_m3_h):
        assert not any(is_safe(design(share * estimate.flow_m3_h)) for share in (0.1, 0.4, 0.7, 0.9))
        return
    for flow in np.linspace(max(safe.least_flow_m3_h, 1), safe.flow_m3_h, 5):
        assert is_safe(design(flow))
        assert viscnb.line_profile(samples, shares, flow, **line)["high_bar"].max() <= limit * ROUNDING
    assert not is_safe(design(1.01 * safe.flow_m3_h))


@pytest.mark.parametrize("seed", range(20, 26))
def test_each_point_of_the_map_is_its_own_design(seed):
    samples, shares, line = random_case(seed, hilly=seed % 2)
    limit = 1.2 * a_near_limit(samples, shares, line)
    line = without(line, "inlet_c")
    table = viscnb.design_map(samples, "A", "B", [0, 8, 16, 24, 32], [25, 45, 65], limit, **line)
    for row in table.itertuples():
        mix = {"A": 100 - row.diluent_pct, "B": row.diluent_pct}
        design = viscnb.design_line(samples, mix, inlet_c=row.inlet_c, limit_bar=limit, **line)
        profile = viscnb.line_profile(samples, mix, inlet_c=row.inlet_c, **line)
        assert design.profile["pressure_bar"].tolist() == pytest.approx(profile["pressure_bar"].tolist(), abs=1e-6)
        assert (design.profile["high_bar"] >= profile["high_bar"] - 1e-6).all()
        assert [row.pressure_bar, row.pump_kw] == pytest.approx([profile["pressure_bar"].max(), design.pump_kw], 1e-6)
        assert row.safe == is_safe(design)


@pytest.mark.parametrize("seed", range(6))
def test_the_flows_and_the_map_of_a_line_with_stations_agree_with_its_design(seed):
    samples, line = random_long_line(seed)
    line["stations"] = viscnb.design_line(samples, {"A": 1}, **line, stations="auto").stations
    safe = viscnb.largest_flow(samples, {"A": 1}, **without(line, "flow_m3_h")).iloc[1]
    least, largest = safe["least_flow_m3_h"], safe["flow_m3_h"]
    assert least <= line["flow_m3_h"] <= largest
    for flow in (0.995 * least, least, largest, 1.005 * largest) if least else (largest, 1.005 * largest):
        assert is_safe(viscnb.design_line(samples, {"A": 1}, **line | {"flow_m3_h": flow})) == (
            least <= flow <= largest
        )

    samples = pd.concat([samples, oil({20: 0.7}, 0.7, pour_point_c=-60, rvp_kpa=600).assign(sample="B")])
    inlets = line.pop("inlet_c") + np.array([-8, 0, 10])
    for row in viscnb.design_map(samples, "A", "B", [0, 1, 15], inlets, **line).itertuples():
        mix = {"A": 100 - row.diluent_pct, "B": row.diluent_pct}
        assert row.safe == is_safe(viscnb.design_line(samples, mix, inlet_c=row.inlet_c, **line))


@pytest.mark.parametrize("seed", range(30, 36))
def test_a_safe_share_or_temperature_is_safe_and_the_rules_table_has_the_same_answer(seed):
    samples, shares, _ = random_case(seed)
    history = None
    if seed % 2:
        # An oil known by its gravity alone, which thin samples of its field pull down.
        samples = pd.concat([pd.DataFrame({"sample": ["A"], "sg": 0.95}), samples[samples["sample"] == "B"]])
        history = pd.DataFrame({"sample": [*"PQR"], "sg": [0.945, 0.95, 0.955], "temperature_c": 20})
        history["viscosity_cst"] = [150, 190, 240]
    options = {"basis": "mass" if seed % 3 else "volume", "history": history}
    diluent = viscnb.recommended_diluent(samples, "A", "B", 60, 15, **options).iloc[0]
    by_rule = viscnb.diluent_needed(samples, "A", "B", 60, 15, **options).set_index("rule")
    assert by_rule["diluent_pct"]["refutas"] == pytest.approx(diluent["diluent_pct"], rel=1e-9)
    mix = {"A": 100 - diluent["safe_pct"], "B": diluent["safe_pct"]}
    one = viscnb.estimate_blend(samples, mix, 15, **options).iloc[0]
    assert 58 < one["high_cst"] <= 60 * ROUNDING
    assert (
        viscnb.blend(samples, mix, 15, **options).set_index("rule")["viscosity_cst"]["refutas"] == one["viscosity_cst"]
    )

    heat = viscnb.recommended_temperature(samples, shares, 20, **options).iloc[0]
    by_rule = viscnb.temperature_needed(samples, shares, 20, **options).set_index("rule")
    assert by_rule["temperature_c"]["refutas"] == pytest.approx(heat["temperature_c"], rel=1e-9)
    assert 19 < viscnb.estimate_blend(samples, shares, heat["safe_c"], **options)["high_cst"][0] <= 20 * ROUNDING

    supplies = pd.DataFrame({"node": "in", "sample": list(mix), "flow_m3_h": list(mix.values())})
    pipes = pd.DataFrame({"from": ["in"], "to": "out", "length_km": 1, "diameter_mm": 300})
    section = viscnb.gathering_network(samples, supplies, pipes, 15, history=history)["viscosity_cst"][0]
    assert section == pytest.approx(viscnb.estimate_blend(samples, mix, 15, history=history)["viscosity_cst"][0])


@pytest.mark.parametrize(("seed", "stations"), [(41, "none"), (43, "auto")])
def test_python_the_workbench_the_report_and_a_batch(seed, stations, tmp_path):
    samples, shares, line = random_case(seed, hilly=True)
    line |= {"limit_bar": a_near_limit(samples, shares, line) * (0.6 if stations == "auto" else 1.5)}
    line |= {"storage_c": 18.0, "u_spread_pct": 15.0, "min_bar": 1.0}
    line |= {"pour_margin_k": 2.0, "turbulent_spread_pct": 8.0, "outlet_bar": 25.0}
    line["limit_bar"] += 23
    design = viscnb.design_line(samples, shares, **line, stations=None if stations == "none" else stations)
    expected = [design.profile["pressure_bar"].max(), design.profile["high_bar"].max(), design.heater_kw]

    blend = {"oil": "A", "diluent": "B", "diluent_pct": shares["B"], "stations": stations}
    case = Case(samples, Settings().changed(**blend, **without(line, "elevation")), elevation=line["elevation"])
    bench = Workbench(case, step="Line")
    assert f"{number(expected[0])} bar" in bench.line.results.view.text
    assert f"{number(expected[1])} bar" in bench.line.results.view.opening

    results = dict(openpyxl.load_workbook(io.BytesIO(bench.downloads["workbook"].content()))["Results"].values)
    names = ["Highest pressure (bar)", "Its high end (bar)", "Heater (kW)"]
    assert [results[name] for name in names] == pytest.approx(expected, rel=1e-9)

    (tmp_path / "case.json").write_bytes(case_bytes(case))
    run_cells("workbench", case_file=str(tmp_path / "case.json"), output_dir=str(tmp_path))
    answer = pd.read_csv(tmp_path / "tables/answer.csv").iloc[0]
    assert answer[["highest_bar", "highest_high_end_bar", "heater_kw"]].tolist() == pytest.approx(expected, rel=1e-5)

    # The safe flow is printed in three digits, and must not be rounded up.
    bench.line.views.value = "Largest flow"
    printed = re.search(r"([\d,.]+) m³/h is safe", bench.line.results.view.text)[1]
    assert 0.99 < float(printed.replace(",", "")) / answer["safe_flow_m3_h"] <= ROUNDING


def test_notebook_07_has_one_answer_with_a_history(tmp_path):
    (tmp_path / "lab.csv").write_text(
        "sample,sg,temperature_c,viscosity_cst\nNew,0.96,,\nThin,0.72,20,0.8\n", encoding="utf-8"
    )
    rows = "".join(f"Old {n},{0.955 + 0.003 * n},20,{500 + 90 * n}\n" for n in range(4))
    (tmp_path / "past.csv").write_text("sample,sg,temperature_c,viscosity_cst\n" + rows, encoding="utf-8")
    files = {"file": str(tmp_path / "lab.csv"), "history_file": str(tmp_path / "past.csv")}
    run_cells("07_blends_and_pipelines", **files, output_dir=str(tmp_path))
    refutas = pd.read_csv(tmp_path / "tables/answer.csv").set_index("rule").loc["refutas"]
    assert refutas["diluent_pct"] == refutas["recommended_diluent_needed_pct"] > 0


def test_a_sweep_whose_line_has_no_answer_fails(viscnb_command, tmp_path):
    case = Case(oil({20: 2000, 50: 200}, 0.95), Settings(oil="A"))
    (tmp_path / "case.viscnb.json").write_bytes(case_bytes(case))
    (tmp_path / "flows.yaml").write_text("flow_m3_h: [0]\n", encoding="utf-8")
    done = viscnb_command("run", "case.viscnb.json", "--sweep", "flows.yaml", "--out", "out", cwd=tmp_path)
    assert done.returncode != 0
    assert "stopped line" in done.stdout + done.stderr
