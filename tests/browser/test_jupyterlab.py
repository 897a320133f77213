import io

import openpyxl
import pandas as pd
import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.browser

# For each panel of each notebook: a control's label, and a value for it (None moves a slider).
MOVES = {
    "01_libyan_crudes": [("SG", None)],
    "02_libyan_fractions": [("Sample", "Aboteful")],
    "03_additive_properties": [("Wax (%)", None), ("Order", "2")],
    "04_fraction_properties": [("SG", "0.85"), ("Reading", "400")],
    "05_iraqi_crudes": [("Oil", "Bozorgan")],
    "06_your_oils": [("At (°C)", "25")],
    "07_blends_and_pipelines": [("Diluent (%)", None), ("Bore (mm)", "500")],
    "08_scoreboard": [("Dataset", "ADIOS cuts")],
}


def move(panel, label, value):
    box = panel.locator(".widget-inline-hbox:visible").filter(has=panel.page.get_by_text(label, exact=True))
    if value is None:
        box.locator(".noUi-handle").press("PageUp")
    elif box.locator("select").count():
        box.locator("select").select_option(label=value)
    else:
        box.locator("input").fill(value)
        box.locator("input").press("Enter")


def panel_of(page, index=0):
    panel = page.locator(".viscnb-panel").nth(index)
    panel.evaluate("node => node.closest('.jp-Cell').scrollIntoView({block: 'end'})")
    expect(panel.locator("img")).to_be_visible()
    return panel


def test_lab_opens_on_the_start_notebook_and_its_links_work(lab):
    page = lab()
    expect(page.locator(".jp-OutputArea table")).to_contain_text("gravity alone")
    page.get_by_role("link", name="06 Your oils").click()
    expect(page.get_by_role("heading", name="Your oils: the viscosity")).to_be_visible()


@pytest.mark.parametrize("name", MOVES)
def test_a_control_changes_the_result(lab, name):
    page = lab(name)
    expect(page.locator(".viscnb-panel")).to_have_count(len(MOVES[name]))
    expect(page.locator("[data-mime-type='application/vnd.jupyter.stderr']")).to_have_count(0)
    for index, (label, value) in enumerate(MOVES[name]):
        panel = panel_of(page, index)
        expect(panel.locator("img")).to_have_count(1)
        picture, words, height = (
            panel.locator("img").get_attribute("src"),
            panel.text_content(),
            panel.bounding_box()["height"],
        )
        move(panel, label, value)
        expect(panel.locator("img")).not_to_have_attribute("src", picture)
        expect(panel).not_to_have_text(words)
        expect(panel.locator(".viscnb-error")).to_have_count(0)
        assert panel.bounding_box()["height"] == height
        clipped = "labels => labels.filter(l => l.scrollWidth > l.clientWidth + 1).map(l => l.textContent)"
        assert panel.locator("label:visible, button:visible").evaluate_all(clipped) == []


def test_a_bad_value_replaces_the_result_and_a_good_one_restores_it(lab):
    panel = panel_of(lab("04_fraction_properties"))
    move(panel, "SG", "820")
    expect(panel.locator(".viscnb-error")).to_contain_text("sg = 820 is impossible")
    expect(panel.locator("img")).to_be_hidden()
    move(panel, "SG", "0.85")
    expect(panel.locator("img")).to_be_visible()
    expect(panel).to_contain_text("34.97")


def test_upload_and_download(lab):
    page = lab("06_your_oils")
    panel = panel_of(page)

    def upload(text):
        with page.expect_file_chooser() as chooser:
            panel.get_by_role("button", name="Upload").click()
        chooser.value.set_files({"name": "lab.csv", "mimeType": "text/csv", "buffer": text.encode("cp1252")})

    def download(label):
        with page.expect_download() as event:
            panel.get_by_role("button", name=label).click()
        return io.BytesIO(event.value.path().read_bytes())

    upload("oil;temp;visc\nA;40;7,5\n")
    expect(panel.locator(".viscnb-error")).to_contain_text("no unit for 'temp'")
    upload("oil;temp (°C);visc (cSt);$a$ <i>x</i>\n=1+1;40;7,5;\n<b>Søndre</b>;40;31;\n")
    expect(panel).to_contain_text("Ignored columns: '$a$ <i>x</i>'")
    expect(panel.locator("mjx-container, .widget-html b")).to_have_count(0)
    assert pd.read_csv(download("CSV")).query("temperature_c == 40")["viscosity_cst"].tolist() == pytest.approx(
        [7.5, 31]
    )
    cell = openpyxl.load_workbook(download("xlsx")).active["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    assert download("Template").read().startswith(b"sample,kind,sg")
