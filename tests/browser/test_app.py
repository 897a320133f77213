"""`viscnb app`, as a new user meets it."""

import io
import json
import socket
import urllib.error
import urllib.request
from urllib.parse import urlsplit

import assays
import openpyxl
import pandas as pd
import psutil
import pytest
from driving import SCREEN, answer, ask_descendants, chart, control, download, enter, press, upload
from playwright.sync_api import expect

import viscnb

pytestmark = [pytest.mark.browser, pytest.mark.filterwarnings("ignore::viscnb.SheetWarning")]
ASSAY = assays.cuts_across(0).xlsx()


def go_to(workbench, step):
    workbench.get_by_text(step, exact=True).click()


def paste(cell, text):
    script = """(cell, text) => {
        const clipboardData = new DataTransfer();
        clipboardData.setData("text/plain", text);
        cell.dispatchEvent(new ClipboardEvent("paste", {clipboardData, cancelable: true}));
    }"""
    cell.evaluate(script, text)


def test_from_an_assay_to_a_report_and_the_same_numbers_in_batch(open_tab, viscnb_command, tmp_path):
    workbench = open_tab()
    samples = viscnb.read_samples(ASSAY)
    crude = samples["sample"][0]
    upload(workbench, "Upload your file", "assay.xlsx", ASSAY)
    expect(answer(workbench)).to_contain_text(f"{crude} has")
    press(workbench, "Type or paste")
    paste(workbench.get_by_label("Row 1, column 1"), "Condensate\t60\t\t20\t0.8\n")
    expect(answer(workbench)).to_contain_text("Condensate has 0.8 cSt")
    go_to(workbench, "2. Blend")
    enter(workbench, "Diluent", "Condensate")
    enter(workbench, "Diluent (%)", 12.3)
    expect(answer(workbench)).to_contain_text(f"{crude} with 12.3 % of Condensate")
    go_to(workbench, "3. Line")
    line = {"flow_m3_h": 820, "diameter_mm": 350, "length_km": 64, "inlet_c": 37.7}
    for label, value in zip(("Flow (m³/h)", "Bore (mm)", "Length (km)", "Inlet (°C)"), line.values(), strict=True):
        enter(workbench, label, value)

    condensate = pd.DataFrame({"sample": ["Condensate"], "api": 60, "temperature_c": 20, "viscosity_cst": 0.8})
    shares = {crude: 87.7, "Condensate": 12.3}
    profile = viscnb.line_profile(pd.concat([samples, condensate]), shares, **line, ground_c=10, u_w_m2_k=2)
    inlet_bar = profile["pressure_bar"][0]
    expect(answer(workbench)).to_contain_text(f"takes {inlet_bar:.3g} bar")
    metric_case = download(workbench, "Save case")
    press(workbench, "Field units")
    in_psi = f"takes {float(f'{inlet_bar * 14.5038:.3g}'):,g} psi"
    expect(answer(workbench)).to_contain_text(in_psi)
    expect(control(workbench, "Inlet (°F)").locator("input")).to_have_value("99.86")
    expect(chart(workbench)).to_contain_text("Distance (miles)")
    assert in_psi in download(workbench, "Report").decode()
    results = dict(openpyxl.load_workbook(io.BytesIO(download(workbench, "Workbook")))["Results"].values)
    assert results["Pressure (psi)"] == pytest.approx(inlet_bar * 14.5038, rel=1e-5)
    press(workbench, "Metric")
    expect(answer(workbench)).to_contain_text(" bar")
    assert download(workbench, "Save case") == metric_case

    (tmp_path / "mine.json").write_bytes(metric_case)
    done = viscnb_command("run", tmp_path / "mine.json", "--out", tmp_path / "out")
    assert done.returncode == 0, done.stderr
    rerun = pd.read_csv(tmp_path / "out/workbench/tables/profile.csv")
    assert rerun["pressure_bar"].tolist() == pytest.approx(profile["pressure_bar"].tolist(), rel=1e-5)


def test_a_reload_asks_before_it_discards_an_unsaved_case(open_tab):
    workbench = open_tab()
    page, questions = workbench.page, []
    page.on("dialog", lambda dialog: (questions.append(dialog.type), dialog.dismiss()))
    enter(workbench, "At (°C)", 33)
    expect(answer(workbench)).to_contain_text("at 33 °C")
    with page.expect_event("dialog"):
        page.evaluate("() => { setTimeout(() => location.reload()); }")
    enter(workbench, "At (°C)", 34)  # the user stayed, so the kernel must still answer
    expect(answer(workbench)).to_contain_text("at 34 °C")
    download(workbench, "Save case")
    page.reload()
    expect(answer(workbench)).to_contain_text("at 20 °C", timeout=120_000)
    assert questions == ["beforeunload"]


def test_a_chart_is_on_the_first_screen_and_the_pressure_is_two_clicks_away(open_tab):
    workbench = open_tab()
    box = chart(workbench).bounding_box()
    assert box["y"] + box["height"] < SCREEN["height"]
    expect(workbench.page.locator(".jp-InputArea-editor:visible")).to_have_count(0)
    upload(workbench, "Upload your file", "assay.xlsx", ASSAY)
    expect(workbench).to_contain_text("from assay.xlsx")
    go_to(workbench, "3. Line")
    expect(answer(workbench)).to_contain_text("bar at the inlet")
    expect(answer(workbench)).not_to_contain_text("example")


def test_a_chart_hovers_zooms_and_keeps_a_curve_hidden(open_tab):
    workbench = open_tab()
    plot, mouse = chart(workbench), workbench.page.mouse
    box = plot.locator(".nsewdrag").bounding_box()
    mouse.move(box["x"] + 0.5 * box["width"], box["y"] + 100)
    expect(plot.locator(".hoverlayer")).to_contain_text("840")  # the reading at 40 °C
    mouse.down()
    mouse.move(box["x"] + 0.8 * box["width"], box["y"] + 200, steps=5)
    mouse.up()
    expect(plot.locator(".xtick").first).not_to_have_text("0")
    plot.locator(".legend .traces").filter(has_text="90 % interval").locator(".legendtoggle").click()
    expect(plot.locator(".scatterlayer .js-fill")).to_have_count(0)
    enter(workbench, "At (°C)", 25)
    expect(answer(workbench)).to_contain_text("at 25 °C")
    expect(plot.locator(".scatterlayer .js-fill")).to_have_count(0)


def test_curves_that_are_moved_in_place_lie_where_a_whole_redraw_puts_them(open_tab):
    workbench = open_tab()
    go_to(workbench, "2. Blend")
    press(workbench, "Heat needed")
    expect(chart(workbench)).to_contain_text("Temperature (°C)")
    shapes = """plot => [...plot.querySelectorAll(".scatterlayer path")].map(
        path => path.getAttribute("d") + path.getAttribute("transform"))"""
    before = chart(workbench).evaluate(shapes)
    enter(workbench, "Diluent (%)", 18.5)
    workbench.page.wait_for_function(
        f"([plot, old]) => String(({shapes})(plot)) != old", arg=[chart(workbench).element_handle(), before]
    )
    workbench.page.wait_for_timeout(500)
    moved = chart(workbench).evaluate(shapes)
    chart(workbench).evaluate("async plot => { await Plotly.newPlot(plot, plot.data, plot.layout) }")
    assert chart(workbench).evaluate(shapes) == moved


def test_a_line_over_its_limit_is_offered_stations(open_tab):
    workbench = open_tab()
    go_to(workbench, "3. Line")
    offer = workbench.get_by_role("button", name="Add the fewest stations that are safe")
    enter(workbench, "Length (km)", 200)
    checks = workbench.locator(".viscnb-checks:visible")
    expect(checks).to_contain_text("fails")
    offer.click()
    expect(offer).to_be_hidden()
    expect(checks).not_to_contain_text("fails")
    expect(workbench.locator("table:visible").last).to_contain_text("Discharge")


@pytest.mark.parametrize(("units", "inlet"), [("Metric", "Inlet (°C)"), ("Field units", "Inlet (°F)")])
def test_a_click_on_the_map_takes_that_point(open_tab, units, inlet):
    workbench = open_tab()
    press(workbench, units)
    go_to(workbench, "3. Line")
    press(workbench, "Map of diluent and heat")
    expect(chart(workbench).locator(".xtitle")).to_contain_text("Diluent")
    area = chart(workbench).locator(".nsewdrag").bounding_box()
    axes = chart(workbench).evaluate("plot => [plot.layout.xaxis.range, plot.layout.yaxis.range]")
    boxes = [control(workbench, label).locator("input") for label in ("Diluent (%)", inlet)]
    before = boxes[1].input_value()
    workbench.page.mouse.click(area["x"] + 0.8 * area["width"], area["y"] + 0.2 * area["height"])
    expect(boxes[1]).not_to_have_value(before)
    for box, (low, high) in zip(boxes, axes, strict=True):
        assert (float(box.input_value()) - low) / (high - low) == pytest.approx(0.8, abs=0.05)


def test_a_refused_file_is_answered_with_menus(open_tab):
    workbench = open_tab()
    upload(workbench, "Upload your file", "scan.pdf", b"%PDF-1.7")
    expect(workbench.locator(".viscnb-error")).to_contain_text("scan.pdf is not a readable PDF")
    expect(answer(workbench)).to_have_count(0)
    upload(workbench, "Upload your file", "lab.csv", b"oil,temp,visc (cSt)\nA,68,31\nB,68,-4\n")
    for wording in ("°F", "Leave them out, and list them"):
        menu = workbench.locator("select:visible").filter(has=workbench.page.get_by_text(wording, exact=True))
        expect(workbench.locator(".viscnb-error")).not_to_contain_text("--")
        menu.select_option(label=wording)
    expect(answer(workbench)).to_contain_text("A has 31 cSt at 20 °C")
    expect(workbench).to_contain_text("Left out")


def test_names_stay_text_everywhere(open_tab):
    workbench = open_tab()
    sheet = "oil,sg,T (C),visc (cSt)\n<b>x</b> $y$,0.95,20,900\n=1+1,0.75,20,1\n"
    upload(workbench, "Upload your file", "<i>lab.csv", sheet.encode())
    expect(chart(workbench).locator(".gtitle")).to_have_text("<b>x</b> $y$")
    go_to(workbench, "2. Blend")
    enter(workbench, "Diluent", "=1+1")
    expect(answer(workbench)).to_contain_text("<b>x</b> $y$ with 18 % of =1+1")
    expect(workbench.locator(".widget-html b, .widget-html i, mjx-container")).to_have_count(0)
    assert b"<b>" not in download(workbench, "Report")
    book = openpyxl.load_workbook(io.BytesIO(download(workbench, "Workbook")))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells if cell.value == "=1+1"} == {"s"}


def test_two_tabs_share_nothing_until_a_case_is_opened(open_tab):
    first, second = open_tab(), open_tab()
    upload(first, "Upload your file", "lab.csv", b"oil,API\nSecret,30\n")
    expect(answer(first)).to_contain_text("Secret")
    enter(second, "At (°C)", 33)
    expect(answer(second)).to_contain_text("at 33 °C")
    assert "Secret" not in second.page.content()
    saved = download(first, "Save case")
    assert json.loads(saved)["settings"]["temperature_c"] == 20
    upload(second, "Open case", "case.json", saved)
    expect(answer(second)).to_have_text(answer(first).text_content())


def test_a_failed_download_says_why(open_tab):
    workbench = open_tab()
    go_to(workbench, "3. Line")
    enter(workbench, "Bore (mm)", 0.4)
    expect(workbench.locator(".viscnb-error:visible")).to_contain_text("Bore = 0.4 mm is impossible")
    press(workbench, "Report")
    expect(workbench.locator(".viscnb-error").first).to_contain_text("Could not make report.html")


@pytest.mark.parametrize("query", ["", "?token=wrong"])
def test_a_request_without_the_token_is_refused(address, query):
    with pytest.raises(urllib.error.HTTPError, match="403"):
        urllib.request.urlopen(address.partition("?")[0] + query, timeout=30)


def test_a_kernel_cannot_be_claimed_without_the_token(address):
    with pytest.raises(urllib.error.HTTPError, match="403"):
        urllib.request.urlopen(address.partition("?")[0] + "claims/any", timeout=30)


def test_it_listens_on_loopback_only(address):
    port = urlsplit(address).port
    connections = ask_descendants(psutil.Process.net_connections).values()
    sockets = [c for of_one_process in connections for c in of_one_process if c.status == "LISTEN"]
    assert {c.laddr.ip for c in sockets if c.laddr.port == port} == {"127.0.0.1"}


def test_a_port_that_is_taken_is_named(viscnb_command):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"Cannot listen on port {port}" in viscnb_command("app", "--no-browser", "--port", port).stderr
