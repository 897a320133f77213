import datetime
import io
from functools import cache

import ipywidgets as w
import pandas as pd
import pytest
from notebook_tools import NAMES, other_values, run_cells

from viscnb.io.bundled import dataset
from viscnb.plots import Chart
from viscnb.widgets import controls, html
from viscnb.widgets.panel import Panel, View
from viscnb.widgets.your_oils import OilsPanel


@cache
def panels(name):
    return run_cells(name)["panels"]


def shown(panel):
    return bytes(panel.picture.value), panel.answer.value, panel.table.value


@pytest.mark.parametrize("name", NAMES[1:])
def test_every_control_changes_the_result_and_changes_it_back(name):
    assert panels(name)
    for panel in panels(name):
        first = shown(panel)
        assert panel.view is not None
        assert first[0].startswith(b"\x89PNG")
        for key, control in panel.controls.items():
            if control.layout.display == "none" or key in ("upload", "path"):
                continue
            start = panel.values()
            control.value = other_values(control)[0]
            assert shown(panel) != first, key
            assert panel.fault is None, key
            for other, value in start.items():
                panel.controls[other].value = value
            assert shown(panel) == first, key


@pytest.mark.parametrize(
    ("name", "index", "settings", "expected"),
    [
        ("01_libyan_crudes", 0, {"sg": 0.837}, "gives 10.4 cSt"),
        ("01_libyan_crudes", 0, {"sg": 0.77}, "The line is negative"),
        ("02_libyan_fractions", 0, {"sample": "Aboteful", "from_c": 30}, "1.667"),
        ("03_additive_properties", 0, {"temperature_c": 20}, "18.74"),
        ("03_additive_properties", 0, {"temperature_c": 58}, "outside 10 to 50"),
        ("04_fraction_properties", 0, {"sg": 141.5 / 171.5, "tb_c": 226.85}, "60.9"),
        ("04_fraction_properties", 1, {"scale": "cst", "reading": 300}, "141.7"),
        ("05_iraqi_crudes", 0, {"oil": "Bozorgan", "target_c": 25}, "40.12"),
        ("06_your_oils", 0, {"source": "typed in", "readings": "80: 5; 40: 30", "at": "60"}, "10.51"),
        ("07_blends_and_pipelines", 0, {"diluent_pct": 0}, "5200"),
        ("07_blends_and_pipelines", 1, {"flow_m3_h": 900}, "transition"),
        ("08_scoreboard", 0, {"dataset": "Libyan fractions"}, "mehrotra"),
    ],
)
def test_a_setting_gives_the_known_value(name, index, settings, expected):
    panel = run_cells(name)["panels"][index]
    for key, value in settings.items():
        panel.controls[key].value = value
    assert expected in panel.answer.value + panel.table.value


@pytest.mark.parametrize(
    ("name", "index", "key", "value", "message"),
    [
        ("01_libyan_crudes", 0, "fields", (), "needs 3 samples"),
        ("02_libyan_fractions", 0, "cuts", "170, 0.78", "not three numbers"),
        ("02_libyan_fractions", 0, "to_c", 0, "range rise"),
        ("03_additive_properties", 0, "density_20c_kg_m3", 0.86, "0.86 is impossible"),
        ("03_additive_properties", 1, "predictors", (), "No predictor"),
        ("04_fraction_properties", 0, "t10_c", 400, "above tb_c"),
        ("04_fraction_properties", 1, "reading", 3, "off the scale"),
        ("05_iraqi_crudes", 0, "points", ("15",), "include more points"),
        ("06_your_oils", 0, "at", "warm", "'warm' is not a number"),
        ("07_blends_and_pipelines", 0, "limit_cst", 0.1, "out of reach"),
        ("07_blends_and_pipelines", 1, "efficiency", 75, "Give a fraction"),
    ],
)
def test_bad_input_takes_the_results_place_until_it_is_mended(name, index, key, value, message):
    panel = panels(name)[index]
    first, good = shown(panel), panel.controls[key].value
    panel.controls[key].value = value
    assert message in panel.error
    assert (panel.view, panel.fault, panel.picture.layout.display, panel.table.value) == (None, None, "none", "")
    panel.controls[key].value = good
    assert (shown(panel), panel.picture.layout.display) == (first, None)


def test_controls_start_from_the_parameters_even_beyond_a_sliders_ends():
    (panel,) = run_cells("01_libyan_crudes", sg=0.95, fit="log", fields="Majed, Sarir")["panels"]
    assert panel.values() == {"sg": 0.95, "fit": "log", "fields": ("Majed", "Sarir")}
    assert "outside" in panel.notes[0]


def test_a_bug_fails_the_cell_at_first_and_is_shown_later():
    def compute(x):
        return View(Chart([]), str(1 / x))

    with pytest.raises(ZeroDivisionError):
        Panel({"x": controls.number("x", 0)}, compute, {})
    panel = Panel({"x": controls.number("x", 1)}, compute, {})
    panel.controls["x"].value = 0
    assert "Unexpected ZeroDivisionError" in panel.answer.value


def test_changing_controls_makes_no_new_widgets():
    panel = panels("05_iraqi_crudes")[0]
    before = len(w.widgets.widget._instances)
    for oil in ("Bozorgan", "Al Halfaya") * 3:
        panel.controls["oil"].value = oil
    assert len(w.widgets.widget._instances) == before


def test_text_stays_text_in_html():
    markup = html.table(pd.DataFrame({"<i>": ["<b>bold</b> $x^$"]}))
    assert "<b>" not in markup
    assert "<i>" not in markup
    assert "$x^$" not in markup


@pytest.fixture
def oils_panel(invented_records):
    return OilsPanel(dataset("example_oils"), "Diluent", [20], str(invented_records))


def test_an_upload_is_read_forgotten_and_downloaded(oils_panel):
    content = memoryview(b"oil,T (C),KV (cSt),by\nA,20,9,x\nB,20,70,x\n")
    oils_panel.controls["upload"].value = [
        {
            "name": "a.csv",
            "type": "",
            "size": len(content),
            "content": content,
            "last_modified": datetime.datetime.now(),
        }
    ]
    assert oils_panel.controls["upload"].value == ()
    assert (oils_panel.controls["oil"].options, oils_panel.notes) == (("A", "B"), ["Ignored columns: 'by'."])
    assert pd.read_csv(io.BytesIO(oils_panel.downloads[0].content()))["viscosity_cst"].tolist() == pytest.approx(
        [9, 70]
    )


def test_a_bad_path_disables_the_results_but_not_the_template(oils_panel, tmp_path):
    oils_panel.controls["path"].value = str(tmp_path / "a.csv")
    assert "Cannot open" in oils_panel.error
    assert [download.button.disabled for download in oils_panel.downloads] == [True, True, False]
    (tmp_path / "b.csv").write_text("sample,api\nB,30\n")
    oils_panel.controls["path"].value = str(tmp_path / "b.csv")
    assert oils_panel.view.chart.title == "B"


def test_an_oil_can_be_picked_from_the_records(oils_panel):
    oils_panel.controls["source"].value = "NOAA records"
    oils_panel.controls["oil"].value = "Field7 Blend"
    assert oils_panel.results()["sample"].tolist() == ["Field7 Blend"]
    assert "D341" in oils_panel.view.text


def test_every_typed_field_counts(oils_panel):
    oils_panel.controls["source"].value = "typed in"
    steps = {"unit": "cP", "readings": "", "sg": "0.82", "pour_point_c": "5", "wax_pct": "12", "yield_300c_pct": "60"}
    for key, value in (steps | {"tb_c": "280", "kind": "fraction", "api": "20"}).items():
        before = oils_panel.table.value
        oils_panel.controls[key].value = value
        assert oils_panel.table.value not in (before, ""), key
