"""The workbench without a browser. Its numbers are checked against the Python interface."""

import io
import json

import assays
import ipywidgets as w
import openpyxl
import pandas as pd
import pytest
from viscnb.widgets.your_oils import OilsPanel

import viscnb
from viscnb.io.bundled import dataset
from viscnb.line.maps import PRICES
from viscnb.units import number
from viscnb.workbench.decision import Decision, example_case
from viscnb.workbench.ui import Workbench, in_notebooks

SHEET = b"oil,sg,T (C),KV (cSt),pour point (C)\nThick,0.95,20,2000,12\nThick,0.95,50,200,12\nThin,0.74,20,0.9,\n"


def load(bench, content=SHEET, name="lab.csv"):
    bench.oils.upload.receive({"name": name, "content": content})


def go_to(bench, index, **settings):
    bench.tabs.selected_index = index
    for name, value in settings.items():
        bench.step.fields.controls[name].value = value
    return bench.step.results


def shown(results):
    return results.chart.spec, results.answer.value, results.table.value


@pytest.fixture
def bench():
    return Workbench()


@pytest.mark.parametrize("units", ["metric", "field"])
def test_every_view_of_every_step_has_a_result(bench, units):
    bench.units.value = units
    for index in range(3):
        results = go_to(bench, index)
        for view in bench.step.views.options:
            bench.step.views.value = view
            assert results.error == "", view
            if units == "field":
                text = "".join(shown(results)).replace("\\u00b0", "°").replace("\\u00b3", "³")
                text = text.replace("Yield to 300 °C", "")  # the name of a test
                assert [
                    unit for unit in ("°C", " K ", "m³/h", " bar", "(bar", " km", "(km", "kW") if unit in text
                ] == []


def test_every_number_changes_the_report(bench):
    bench.state.change(second_oil="Medium crude (example)", diluent_per_m3=20, heat_per_kwh=0.05, power_per_kwh=0.1)
    bench.state.change(diluent_pct=40, flow_m3_h=150, inlet_c=30)  # in transition, where all the spreads count

    def results(name):
        decision = bench.state.decision
        cost = decision.map.to_csv() if name in PRICES else ""
        return (
            cost,
            decision.profile.to_csv(),
            decision.design.checks.to_csv(),
            decision.design.pump_kw,
            decision.diluent_needed,
        )

    for index in (1, 2):
        go_to(bench, index)
        for name, control in bench.step.fields.controls.items():
            if isinstance(control, w.FloatText):
                is_burial = name in ("soil_w_m_k", "insulation_mm")
                bench.state.change(depth_m=1.5 if is_burial else None, insulation_mm=20)
                before = results(name)
                value = control.value
                control.value *= 0.7
                assert results(name) != before, name
                control.value = value


def test_the_line_carries_the_blend_and_a_measured_one_tunes_both(bench):
    load(bench)
    reading = {"measured_pct": "20", "measured_c": "20", "measured_cst": "95"}
    blend = go_to(bench, 1, diluent="Thin", diluent_pct=25, basis="mass", **reading)
    samples, shares = viscnb.read_samples(SHEET), {"Thick": 75, "Thin": 25}
    options = {"basis": "mass", "measured": {"temperature_c": 20, "viscosity_cst": 95, "Thick": 80, "Thin": 20}}
    assert (
        f"has {number(viscnb.estimate_blend(samples, shares, 20, **options)['viscosity_cst'][0])} cSt"
        in blend.view.text
    )
    needed = viscnb.recommended_diluent(samples, "Thick", "Thin", 350, 20, **options).iloc[0]
    assert f"needs {number(needed['diluent_pct'])} % of diluent; {number(needed['safe_pct'])} %" in blend.view.text
    profile = viscnb.line_profile(samples, shares, 600, 400, 50, 45, 10, 2, **options)
    assert f"takes {number(profile['pressure_bar'][0])} bar" in go_to(bench, 2).view.text
    go_to(bench, 1, diluent="Diluent (example)")
    assert bench.state.case.settings.measured_cst is None
    assert "Diluent (example) is invented" in " ".join(blend.notes)


def test_three_oils(bench):
    results = go_to(bench, 1, second_oil="Light crude (example)", second_pct=25, diluent_pct=20)
    shares = {"Heavy crude": 60, "Light crude": 20, "Diluent": 20}
    expected = viscnb.estimate_blend(dataset("example_oils"), shares, 20)["viscosity_cst"][0]
    assert f"has {number(expected)} cSt" in results.view.text


def test_switching_units_changes_no_value_and_typed_field_units_are_converted(bench):
    go_to(bench, 2, inlet_c=37.123456, flow_m3_h=612.3456)
    before = bench.state.case.settings
    for units in ("field", "metric") * 3:
        bench.units.value = units
    assert bench.state.case.settings == before
    bench.units.value = "field"
    go_to(bench, 2, inlet_c=212, flow_m3_h=100_000, diameter_mm=16, length_km=10, limit_bar=1000, u_w_m2_k=1)
    settings = bench.state.case.settings
    typed = [settings.inlet_c, settings.flow_m3_h, settings.diameter_mm, settings.length_km, settings.limit_bar]
    assert [*typed, settings.u_w_m2_k] == pytest.approx([100, 662.447, 406.4, 16.09344, 68.9476, 5.67826], rel=1e-5)


def test_a_slider_moves_in_round_steps_and_never_rounds_a_typed_value(bench):
    fields = bench.oils.fields
    fields.controls["temperature_c"].value = 200.4
    assert (bench.state.case.settings.temperature_c, fields.sliders["temperature_c"].value) == (200.4, 170)
    bench.units.value = "field"
    fields.sliders["temperature_c"].value = 52
    assert fields.controls["temperature_c"].value == 100


def test_gelling_is_a_warning_on_the_result(bench):
    load(bench)
    assert "viscnb-warning" in go_to(bench, 0, temperature_c=5).answer.value
    assert "below the pour point (12 °C), the oil may gel" in go_to(bench, 1, limit_cst=1e5).view.text
    assert "may gel" in go_to(bench, 2, inlet_c=14, flow_m3_h=20).answer.value


def test_a_mistake_takes_the_results_place_and_blocks_the_downloads(bench):
    results = go_to(bench, 0, table_c="warm")
    assert "'warm' is not a number" in results.error
    bench.downloads["report"]._answer_click(None, {}, [])
    assert "Could not make report.html" in bench.message.value
    assert go_to(bench, 0, table_c="15").error == bench.message.value == ""


def test_a_typed_api_gravity_counts(bench):
    bench.oils.grid.rows = [*bench.oils.grid.rows, ["Mine", "20"]]
    expected = viscnb.estimate(pd.DataFrame({"sample": ["Mine"], "api": [20]}), 20)["viscosity_cst"][0]
    assert f"Mine has {number(expected)} cSt" in bench.oils.results.view.text


def test_every_column_of_the_grid_is_read(bench):
    bench.units.value = "field"
    bench.oils.grid.rows = [*bench.oils.grid.rows, ["A", "", "0.85", "104", "5", "32", "482", "3"]]
    oil = bench.state.case.samples.iloc[0]
    assert oil[["sg", "temperature_c", "viscosity_cst", "pour_point_c", "tb_c", "wax_pct"]].tolist() == pytest.approx(
        [0.85, 40, 5, 0, 250, 3], abs=1e-9
    )
    bench.oils.grid.rows = bench.oils.grid.rows[:1]
    assert "A" not in bench.state.names


def test_files_add_up_and_a_shared_name_is_told_apart(bench):
    load(bench)
    load(bench, b"oil,API\nThick,12\n", "other.csv")
    load(bench, SHEET.replace(b"2000", b"2500"))
    assert set(bench.state.saved().case.samples["sample"]) == {"Thick", "Thin", "Thick (other.csv)"}
    assert "2,500 cSt" in go_to(bench, 0, oil="Thick").view.text


def test_what_was_read_names_the_cells(bench, tmp_path):
    (tmp_path / "assay.xlsx").write_bytes(assays.cuts_across(1).xlsx())
    bench.oils.path.value = f'"{tmp_path / "assay.xlsx"}"'
    bench.oils.views.value = "What was read"
    cells = viscnb.read_cells(tmp_path / "assay.xlsx")
    assert (
        bench.oils.results.view.table["cell"].tolist() == cells["cell"][cells["sample"] == cells["sample"][0]].tolist()
    )


def test_the_question_of_which_sheet_is_a_menu(bench):
    book = io.BytesIO()
    with pd.ExcelWriter(book) as writer:
        for title, api in (("May", 20), ("June", 40)):
            pd.DataFrame({"oil": [title], "API": [api], "wax (%)": [3]}).to_excel(writer, sheet_name=title, index=False)
    load(bench, book.getvalue(), "year.xlsx")
    assert "sheet=" not in bench.oils.intake.refusal
    bench.oils.intake.menus[0].value = "June"
    assert (bench.oils.intake.refusal, bench.state.case.settings.oil) == ("", "June")
    bench.oils.intake.menus[0].value = "May"
    assert bench.state.case.settings.oil == "May"


def test_a_history_and_a_route_are_used_saved_and_opened_again(bench):
    load(bench, b"oil,sg\nNew,0.83\n")
    history = dataset("libyan_crudes")[["sample", "sg", "viscosity_cst"]].assign(temperature_c=40)
    bench.oils.upload_history.receive({"name": "past.csv", "content": history.to_csv(index=False).encode()})
    assert "20 earlier samples" in bench.oils.results.view.text
    bench.line.upload.receive(
        {"name": "route.csv", "content": b"Distance (miles),Elevation (ft)\n0,0\n5,900\n10,100\n"}
    )
    first = shown(go_to(bench, 2))
    assert "through 16.1 km" in first[1]
    other = Workbench(step="Line")
    load(other)
    other.open_case.receive({"name": "a.json", "content": bench.downloads["case"].content()})
    assert shown(other.line.results) == first
    assert "Thick" in other.state.names


def test_an_oil_without_a_gravity_still_gets_a_report(bench):
    load(bench, b"oil,T (C),KV (cSt)\nBare,20,9\n")
    assert "has no gravity" in go_to(bench, 2).error
    answers = [
        row[0] for row in openpyxl.load_workbook(io.BytesIO(bench.downloads["workbook"].content()))["Answer"].values
    ]
    assert "Bare has 9 cSt" in answers[1]
    assert "has no gravity" in answers[3]


def test_the_report_opens_with_its_answer_and_names_no_address(bench):
    page = bench.downloads["report"].content().decode()
    order = [page.index(text) for text in ("at the inlet", "<h2>Inputs", "<h2>Charts", "<h2>Caveats")]
    assert order == sorted(order)
    assert "http:" not in page and "https:" not in page


def test_changes_make_no_new_widgets(bench):
    load(bench, b"oil,temp,visc\nA,20,9\n")
    before = len(w.widgets.widget._instances)
    for index in (0, 1, 2, 0):
        load(bench, b"oil,temp,visc\nA,20,9\n")
        load(bench)
        go_to(bench, index)
    assert len(w.widgets.widget._instances) == before


def test_noaas_oils_can_be_picked_and_only_those_in_use_are_saved(invented_records):
    panel = OilsPanel(dataset("example_oils"), "Diluent", [20], str(invented_records))
    panel.oils.add_records()
    assert "D341" in go_to(panel, 0, oil="Field7 Blend").view.text
    saved = set(json.loads(panel.downloads["case"].content())["samples"]["sample"])
    assert saved == {*dataset("example_oils")["sample"], "Field7 Blend"}


def test_opening_a_case_keeps_a_loaded_oil_of_the_same_name(bench):
    load(bench)
    saved = {"name": "a.json", "content": bench.downloads["case"].content()}
    other = Workbench()
    load(other, SHEET.replace(b"2000", b"2500"))
    for _ in range(2):
        other.open_case.receive(saved)
        assert [name for name in other.state.names if "example" not in name] == ["Thick", "Thin", "Thick (lab.csv)"]
    at_20c = other.state.case.samples.query("temperature_c == 20").set_index("sample")["viscosity_cst"]
    assert at_20c[["Thick", "Thick (lab.csv)"]].tolist() == [2000, 2500]


def test_a_case_with_an_impossible_value_opens_so_that_it_can_be_mended(bench):
    load(bench)
    bench.units.value = "field"
    go_to(bench, 2, diameter_mm=400)
    bench.downloads["report"]._answer_click(None, {}, [])
    assert "Bore = 400 in is impossible" in bench.message.value
    other = Workbench(step="Line")
    other.open_case.receive({"name": "a.json", "content": bench.downloads["case"].content()})
    assert "Bore = 400 in is impossible" in other.line.results.error
    assert "Thick" in go_to(other, 2, diameter_mm=16).view.text


def test_the_maps_safe_region_is_safe_between_its_points_too(bench):
    go_to(bench, 2)
    bench.line.views.value = "Map of diluent and heat"
    (safe,) = [layer for layer in bench.line.results.view.chart.layers if layer.label == "safe"]
    line = {"flow_m3_h": 600, "diameter_mm": 400, "length_km": 50, "ground_c": 10, "u_w_m2_k": 2, "limit_bar": 50}
    for (left, bottom), *_ in safe.rectangles():
        shares = {"Heavy crude": 99.9 - left, "Diluent": left + 0.1}
        design = viscnb.design_line(dataset("example_oils"), shares, inlet_c=bottom + 0.1, **line)
        # At the change of regime, the worst case is found to about 1 %.
        assert design.checks["value"][0] < 1.01 * 50


def test_a_slow_report_in_a_notebook_shows_its_progress_and_then_clears_it(monkeypatch):
    shown = []
    monkeypatch.setattr(in_notebooks, "_PATIENCE_S", 0)
    for method in ("display", "update"):
        monkeypatch.setattr(in_notebooks.DisplayHandle, method, lambda _, line: shown.append(line.data))
    assert "map" in in_notebooks.report_with_progress(Decision(example_case())).tables
    assert ("Designing the line" in shown[0], "the map" in shown[-2], bool(shown[-1])) == (True, True, False)
