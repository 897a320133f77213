import json
import re
from functools import cache
from unittest import mock

import assays
import ipywidgets as w
import pandas as pd
import pytest
from notebook_tools import NAMES, other_values, run_cells

from viscnb.notebook import Page
from viscnb.notes import NoteText, notes_table, warning
from viscnb.physics.blending import RULES
from viscnb.physics.registry import MODELS
from viscnb.plots import Chart
from viscnb.units import METRIC, Units
from viscnb.widgets import controls, html
from viscnb.widgets.panel import Panel, View
from viscnb.workbench.ui import Workbench

FIELD = Units("field")
PAPERS = [name for name in NAMES if "01" <= name[:2] <= "05"]
CODE_NAME = re.compile(rf"\b(?:[A-Za-z]+\d*_\w+|sg|{'|'.join([*MODELS, *RULES])})\b")


@cache
def panels(name):
    with mock.patch.object(Page, "figure"):  # drawing takes most of a notebook's time
        return [panel for panel in run_cells(name)["panels"] if isinstance(panel, Panel)]


def shown(panel):
    return panel.results.chart.spec, panel.results.answer.value, panel.results.table.value


@pytest.mark.parametrize("name", [name for name in NAMES if name[:2] not in ("00", "06", "07")])
def test_every_control_changes_the_result_and_changes_it_back(name):
    assert panels(name)
    for panel in panels(name):
        first = shown(panel)
        assert panel._repr_mimebundle_()["image/png"].startswith(b"\x89PNG")
        for key, control in panel.controls.items():
            start = {other: control.value for other, control in panel.controls.items()}
            control.value = other_values(control)[0]
            assert shown(panel) != first, key
            assert panel.results.fault is None, key
            control.value = start[key]
            for other, value in start.items():  # some follow the one that was changed
                panel.controls[other].value = value
            assert shown(panel) == first, key


@pytest.mark.parametrize(
    ("name", "index", "settings", "expected"),
    [
        ("01_libyan_crudes", 0, {"sg": 0.837}, "gives 10.4 cSt"),
        ("01_libyan_crudes", 0, {"sg": 0.77}, "The line is negative"),
        ("02_libyan_fractions", 0, {"sample": "Aboteful", "from_c": 30}, "1.67"),
        ("03_additive_properties", 0, {"temperature_c": 20}, "18.7"),
        ("03_additive_properties", 0, {"temperature_c": 58}, "outside 10 to 50"),
        ("04_fraction_properties", 0, {"sg": 141.5 / 171.5, "tb_c": 226.85}, "60.9"),
        ("04_fraction_properties", 1, {"scale": "cst", "reading": 300}, ">142<"),
        ("05_iraqi_crudes", 0, {"oil": "Bozorgan", "target_c": 25}, "40.1"),
        ("10_rules_and_networks", 0, {"diluent_pct": 0}, "5,200"),
        ("08_scoreboard", 0, {"dataset": "Libyan fractions"}, "Mehrotra"),
    ],
)
def test_a_setting_gives_the_known_value(name, index, settings, expected):
    panel = panels.__wrapped__(name)[index]
    for key, value in settings.items():
        panel.controls[key].value = value
    assert expected in panel.results.answer.value + panel.results.table.value


@pytest.mark.parametrize(
    ("name", "index", "key", "value", "message"),
    [
        ("01_libyan_crudes", 0, "fields", (), "needs 3 samples"),
        ("02_libyan_fractions", 0, "cuts", "170, 0.78", "not three numbers"),
        ("02_libyan_fractions", 0, "to_c", 0, "range rise"),
        ("03_additive_properties", 0, "density_20c_kg_m3", 0.86, "0.86 kg/m³ is impossible"),
        ("03_additive_properties", 1, "predictors", (), "No predictor"),
        ("04_fraction_properties", 0, "t10_c", 400, "is above 50 % boiling point = 230 °C"),
        ("04_fraction_properties", 1, "reading", 3, "off the scale"),
        ("05_iraqi_crudes", 0, "points", ("15",), "include more points"),
        ("10_rules_and_networks", 0, "limit_cst", 0.1, "out of reach"),
    ],
)
def test_bad_input_takes_the_results_place_until_it_is_mended(name, index, key, value, message):
    panel = panels(name)[index]
    first, good = shown(panel), panel.controls[key].value
    panel.controls[key].value = value
    assert message in panel.results.error
    assert (panel.results.view, panel.results.fault, panel.results.chart.layout.display, panel.results.table.value) == (
        None,
        None,
        "none",
        "",
    )
    panel.controls[key].value = good
    assert (shown(panel), panel.results.chart.layout.display) == (first, None)


def test_controls_start_from_the_parameters_even_beyond_a_sliders_ends():
    (panel,) = run_cells("01_libyan_crudes", sg=0.95, fit="log", fields="Majed, Sarir")["panels"]
    assert panel.values() == {"sg": 0.95, "fit": "log", "fields": ("Majed", "Sarir"), "units": METRIC}
    assert "outside" in panel.results.notes[0]


def words_in(widget):
    """All that a reader can see in a widget, or in its menus and legends."""
    texts = [getattr(widget, "description", ""), *getattr(widget, "_options_labels", ())]
    if isinstance(widget, w.HTML | w.Label):
        texts.append(re.sub("<[^>]*>", " ", widget.value))
    if hasattr(widget, "spec") and widget.layout.display != "none":
        spec = json.loads(widget.spec)
        texts += [trace["name"] for trace in spec["data"]]
        for axis in (spec["layout"].get(name, {}) for name in ("xaxis", "yaxis")):
            texts += [axis.get("title", {}).get("text", ""), *axis.get("ticktext", ())]
    return " ".join([*texts, *map(words_in, getattr(widget, "children", ()))])


def sweep(panel, controls_by_name):
    """The panel's words as each control goes through ordinary, far and impossible values."""
    yield words_in(panel)
    for name, control in controls_by_name.items():
        start = control.value
        if isinstance(control, w.FloatText):
            values = [start * 1.4, start * 0.6, start * 4, -500, 0]
        elif isinstance(control, controls.Checks):
            values = [tuple(control.boxes), tuple(control.boxes)[:2]]
        elif isinstance(control, w.Dropdown) and name != "units":
            values = [option[1] if isinstance(option, tuple) else option for option in control.options][:7]
        else:
            values = ["170, 0.78, 0.2"] if isinstance(control, w.Textarea) else []
        for value in [*values, start] if values else []:
            control.value = value
            yield words_in(panel)


@pytest.mark.parametrize("name", [name for name in NAMES if name[:2] not in ("00", "06")])
def test_no_panel_shows_a_code_name(name):
    for panel in panels.__wrapped__(name):
        assert {found for words in sweep(panel, panel.controls) for found in CODE_NAME.findall(words)} == set()


def test_a_panel_shows_the_equations_of_the_ticked_models():
    (panel, *_) = panels.__wrapped__("02_libyan_fractions")
    panel.controls["models"].value = ("dutt",)
    assert "<mn>442.78</mn>" in panel.results.equations.value
    panel.controls["models"].value = ("mehrotra",)
    assert "442.78" not in panel.results.equations.value


@pytest.mark.parametrize("index", range(3))
def test_no_step_of_the_workbench_shows_a_code_name(index):
    bench = Workbench()
    bench.oils.upload.receive({"name": "assay.xlsx", "content": assays.cuts_across(1).xlsx()})
    bench.state.change(diluent=next(name for name in bench.state.names if "NAPHTHA" in name))
    bench.oils.published.value = True
    bench.tabs.selected_index = index
    step = bench.step
    seen = list(sweep(step, step.fields.controls))
    for view in step.views.options:
        step.views.value = view
        seen.append(words_in(step))
    assert set(CODE_NAME.findall(" ".join(seen))) == set()


@pytest.mark.parametrize("name", PAPERS)
def test_field_units_leave_no_celsius_and_change_no_value(name):
    for panel in panels.__wrapped__(name):
        if "units" not in panel.controls:
            assert "20 °C (68 °F)" in words_in(panel)
            continue
        before, first = panel.values(), shown(panel)
        panel.controls["units"].value = FIELD
        panel.controls["units"].value = METRIC
        assert (panel.values(), shown(panel)) == (before, first)

        panel.controls["units"].value = FIELD
        for words in sweep(panel.results, panel.controls):
            result = words.split("The equations")[0]  # which keep the units that they were published in
            assert "°C" not in result.replace("Yield to 300 °C", "")  # the name of a test
            assert panel.results.fault is None
        assert not [control for control in panel.controls.values() if "°C" in words_in(control)]


@pytest.mark.parametrize(
    ("name", "typed", "expected"),
    [
        ("01_libyan_crudes", {"sg": 141.5 / 0.837 - 131.5}, "37.56 °API gives 10.4 cSt at 104 °F"),
        ("02_libyan_fractions", {"sample": "Aboteful", "from_c": 86}, "1.67"),
        ("03_additive_properties", {"temperature_c": 136.4}, "136.4 °F is outside 50 to 122"),
        ("04_fraction_properties", {"sg": 40, "tb_c": 440.33}, ">142<"),  # the aniline point, 60.9 °C
        ("05_iraqi_crudes", {"oil": "Bozorgan", "target_c": 77}, "40.1"),
    ],
)
def test_field_units_are_typed_and_give_the_known_value(name, typed, expected):
    panel = panels.__wrapped__(name)[0]
    for key, value in ({"units": FIELD} | typed).items():
        panel.controls[key].value = value
    assert expected in panel.results.answer.value + panel.results.table.value


def test_the_chart_and_the_cuts_follow_the_units():
    (panel,) = panels.__wrapped__("02_libyan_fractions")
    metric = panel.results.view.table.iloc[:, 1:].to_numpy()
    panel.controls["units"].value = FIELD
    assert panel.results.view.table.iloc[:, 1:].to_numpy() == pytest.approx(metric, rel=1e-2)
    assert panel.controls["cuts"].value.startswith("324.50, 0.7779")  # as Appendix A prints it
    assert panel.results.view.chart.layers[-1].x.tolist() == [86, 95, 104, 122]


def test_a_slider_types_round_values_and_never_rounds_a_typed_one():
    panel = panels.__wrapped__("04_fraction_properties")[0]
    box = panel.controls["temperature_c"]
    box.value = 37.123456
    panel.controls["units"].value = FIELD
    assert (box.value, box.metric) == (98.822, 37.123456)
    box.slider.value += 1
    assert (box.value, box.metric) == (100, pytest.approx(37.77778))


def test_a_bug_fails_the_cell_at_first_and_is_shown_later():
    def compute(x):
        return View(Chart([]), str(1 / x))

    with pytest.raises(ZeroDivisionError):
        Panel({"x": controls.number("x", 0)}, compute, {})
    panel = Panel({"x": controls.number("x", 1)}, compute, {})
    panel.controls["x"].value = 0
    assert "Unexpected ZeroDivisionError" in panel.results.answer.value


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


def test_a_table_is_in_words_with_three_digits_and_loud_warnings():
    note = NoteText([warning("gel", "At or below the pour point ({pour_point_c}).", pour_point_c=3)])
    markup = html.table(notes_table({"viscosity_cst": [12345.6, 0.98765], "notes": [note, ""]}))
    assert all(text in markup for text in ("Viscosity (cSt)", ">12,300<", ">0.988<", note))
    assert markup.count("background:#fff0d0") == 1
    assert html.notes(["Extrapolated 5 K.", note]).index("viscnb-warning") < 20
