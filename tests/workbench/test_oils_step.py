"""The Oils step with real assays: its menus, the table of all oils, and a PDF's values."""

import re

import assays
import pandas as pd
import pdfs
import pytest

import viscnb
from viscnb.units import number
from viscnb.workbench.ui import Workbench
from viscnb.workbench.ui.state import Source

SHEET = b"""oil,kind,sg,T (C),KV (cSt),pour point (C)
Naphtha,fraction,0.72,20,0.7,
Waxy,crude,0.88,50,12,15
Thick,crude,0.95,50,200,
"""
EXAMPLES = [f"{name} (example)" for name in ("Heavy crude", "Diluent", "Medium crude", "Light crude")]
CUT = "Whimbrel Blend: KEROSENE 150–200 °C"


def bench_with(*contents):
    bench = Workbench()
    for position, content in enumerate(contents):
        bench.oils.upload.receive({"name": f"file {position}", "content": content})
    return bench


@pytest.fixture(scope="module")
def assay():
    return assays.cuts_across(1).xlsx()


def labels(menu):
    return [label for label, _ in menu.options]


def test_a_menu_lists_crudes_first_and_keeps_the_cuts_until_they_are_wanted(assay):
    bench = bench_with(assay, SHEET)
    oils = bench.oils.fields.controls["oil"]
    assert labels(oils.menu) == ["Waxy", "Thick", "Whimbrel Blend", "Naphtha", *EXAMPLES, "List the cuts (13)…"]
    assert oils.found.layout.display == "none"

    oils.menu.label = "List the cuts (13)…"
    assert oils.menu.value == bench.state.case.settings.oil == "Naphtha"
    assert (len(oils.found.options), oils.found.layout.display) == (13, None)
    oils.found.value = CUT
    assert oils.menu.value == bench.state.case.settings.oil == CUT
    assert "Workbench" in repr(bench)  # which Jupyter asks for, to show it


def test_a_search_takes_words_in_any_order_and_case_and_chooses_nothing_itself(assay):
    bench = bench_with(assay)
    bench.tabs.selected_index = 1
    diluent = bench.blend.fields.controls["diluent"]
    diluent.search.value = "150–200 kero"
    assert labels(diluent.found) == [CUT]
    diluent.search.value = "brent"
    assert labels(diluent.found) == ["No oil has that name."]
    assert bench.state.case.settings.diluent == ""

    diluent.value = CUT
    assert bench.state.case.settings.diluent == CUT
    diluent.menu.label = "(none)"
    assert bench.state.case.settings.diluent == ""


def test_all_oils_has_a_row_per_oil_and_each_note_once():
    step = bench_with(SHEET).oils
    step.views.value = "All oils"
    table = step.results.view.table.set_index("sample")
    assert table.index.tolist() == ["Waxy", "Thick", "Naphtha"]
    footnotes = dict(re.findall(r"\[(\d+)\]: ([^<]*)", step.footnotes.value))
    assert len(set(footnotes.values())) == len(footnotes)

    for row in viscnb.estimate(viscnb.read_samples(SHEET), [10, 20, 40, 60]).itertuples():
        cell = table.loc[row.sample, f"At {row.temperature_c:g} °C"].replace("\N{NO-BREAK SPACE}", " ")
        value, _, marks = cell.partition(" [")
        assert value == f"{number(row.viscosity_cst)} cSt ({number(row.low_cst)} to {number(row.high_cst)})"
        noted = [footnotes[mark] for mark in re.findall(r"\d+", marks)]
        assert len(noted) == len(row.notes.notes)
        assert any("may gel" in text for text in noted) == (row.sample == "Waxy" and row.temperature_c == 10)

    step.views.value = "Curve"
    assert step.footnotes.value == ""


def test_the_chart_compares_the_chosen_oils(assay):
    bench = bench_with(assay, SHEET, b"oil,T (C),viscosity (cP)\nBare,20,9\n")
    step = bench.oils
    step.views.value = "All oils"

    def curves():
        return {layer.label: layer for layer in step.results.view.chart.layers if layer.label}

    assert list(curves()) == ["Waxy", "Thick", "Whimbrel Blend", "Naphtha"]
    assert step.results.notes == ["Bare: It has no density to convert its cP with, so it is not drawn."]
    step.compared.value = ["Thick", CUT]
    bench.units.value = "field"
    assert list(curves()) == ["Thick", CUT]
    assert curves()["Thick"].y[curves()["Thick"].x == 122] == pytest.approx([200], rel=1e-3)
    step.compared.value = []
    assert (step.results.view.chart, len(step.results.view.table)) == (None, 18)


def test_the_curves_table_does_not_repeat_the_notes_above_it():
    step = bench_with(SHEET).oils
    step.fields.controls["oil"].value = "Thick"
    assert (step.results.answer.value + step.results.table.value).count("Extrapolated 30 K") == 1
    assert "Extrapolated 40 K" in step.results.table.value


def test_a_value_that_was_left_out_leads_the_remarks_as_a_warning(assay):
    boxes = re.findall(r'class="viscnb-(\w+)".*?</div>', bench_with(assay).oils.status.value)
    assert boxes == ["warning", "warning", "note", "note", "note"]


def test_a_pdfs_values_are_shown_first_for_checking():
    assert bench_with(SHEET).oils.views.value == "Curve"
    content = pdfs.with_fpdf(pdfs.data_sheet())
    step = bench_with(content).oils
    assert step.views.value == "What was read"
    assert "Check each against its page" in step.results.answer.value
    cells = step.results.view.table["cell"]
    assert len(cells) > 1
    assert cells.str.startswith("page 1").all()

    step.upload_history.receive({"name": "past.pdf", "content": content})
    assert "Check each against its page" in step.status.value


LINES = ["Page 2: Viscosity <b>32</b>", "Page 2: Density 0.87"]


def type_into_grid(bench, *cells):
    headings, (name, *suggested) = bench.oils.grid.rows
    bench.oils.grid.rows = [headings, [name, *suggested, *cells]]


def test_an_unread_viscosity_stands_above_each_answer_and_can_be_typed_in():
    bench = Workbench()
    table = pd.DataFrame({"sample": ["Heron"], "sg": 0.87, "unread_viscosity": LINES[0]})
    bench.state.add("sheet.pdf", Source(table, useful_lines=LINES))
    for step in (2, 1, 0):
        bench.tabs.selected_index = step
        shown = bench.step.results.answer.value
        assert shown.startswith('<div class="viscnb-warning"')
        assert shown.count("could not be read") == 1
    assert bench.oils.typing.layout.display is None
    type_into_grid(bench, "40", "46")
    bench.state.change(temperature_c=40)
    assert "Heron (the grid) has 46 cSt" in bench.oils.results.view.text
    assert "Viscosity &lt;b&gt;32" in bench.oils.file_lines.value


def test_the_lines_of_a_refused_file_stand_beside_the_grid_until_another_is_read(monkeypatch):
    def refuse(file):
        error = viscnb.InputError("No table.")
        error.useful_lines = LINES
        raise error

    bench = Workbench()
    with monkeypatch.context() as patch:
        patch.setattr(bench.oils.intake, "_read", refuse)
        bench.oils.upload.receive({"name": "Heron 32.pdf", "content": b""})
    assert (bench.oils.typing.layout.display, bench.oils.grid.rows[1][0]) == (None, "Heron 32")
    assert LINES[1] in bench.oils.file_lines.value
    bench.oils.upload.receive({"name": "good.csv", "content": SHEET})
    assert (bench.oils.typing.layout.display, len(bench.oils.grid.rows)) == ("none", 1)


def test_the_table_of_a_curve_gives_each_warning_once():
    bench = bench_with(b"oil,sg,api,T (C),KV (cSt),pour point (C)\nWaxy,0.88,20,50,12,25\n")
    shown = bench.oils.results.answer.value + bench.oils.results.table.value
    assert (shown.count("contradicts SG"), shown.count("below the pour point")) == (1, 1)
    assert shown.count("A warning above applies") == 2  # at 10 and 20 °C


def test_only_a_changed_case_counts_as_unsaved():
    bench = Workbench()
    save = bench.downloads["case"]
    bench.state.change(units="field")
    assert not save.unsaved
    bench.state.change(flow_m3_h=1)
    assert save.unsaved
    save.content()
    assert not save.unsaved
    bench.oils.upload.receive({"name": "good.csv", "content": SHEET})
    assert save.unsaved
