import pytest
from driving import chart, download, enter, upload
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
    "07_blends_and_pipelines": [("Bore (mm)", "500")],
    "08_scoreboard": [("Dataset", "ADIOS cuts")],
    "09_live_oil": [("Pressure (bar)", "60")],
    "10_rules_and_networks": [("Diluent (%)", None)],
}
PLOTTED = "plot => JSON.stringify(plot.data)"


def panels_of(page):
    return page.locator(".viscnb-workbench, .viscnb-panel")


def panel_of(page, index=0):
    panel = panels_of(page).nth(index)
    panel.evaluate("node => node.closest('.jp-Cell').scrollIntoView({block: 'end'})")
    expect(chart(panel).locator(".trace").first).to_be_attached()
    return panel


def test_lab_opens_on_the_start_notebook_and_its_links_work(lab):
    page = lab()
    expect(page.locator(".jp-OutputArea table")).to_contain_text("gravity alone")
    page.get_by_role("link", name="06 Your oils").click()
    expect(page.get_by_role("heading", name="Your oils: the viscosity")).to_be_visible()


@pytest.mark.parametrize("name", MOVES)
def test_a_control_changes_the_result(lab, name):
    page = lab(name)
    expect(panels_of(page)).to_have_count(len(MOVES[name]))
    expect(page.locator("[data-mime-type='application/vnd.jupyter.stderr']")).to_have_count(0)
    for index, (label, value) in enumerate(MOVES[name]):
        panel = panel_of(page, index)
        plotted, words = chart(panel).evaluate(PLOTTED), panel.text_content()
        enter(panel, label, value)
        page.wait_for_function(
            f"([plot, old]) => ({PLOTTED})(plot) !== old", arg=[chart(panel).element_handle(), plotted]
        )
        expect(panel).not_to_have_text(words)
        expect(panel.locator(".viscnb-error")).to_have_count(0)
        clipped = "labels => labels.filter(l => l.scrollWidth > l.clientWidth + 1).map(l => l.textContent)"
        assert panel.locator("label:visible, button:visible").evaluate_all(clipped) == []


def test_a_bad_value_replaces_the_result_and_a_good_one_restores_it(lab):
    panel = panel_of(lab("04_fraction_properties"))
    enter(panel, "SG", "820")
    expect(panel.locator(".viscnb-error")).to_contain_text("SG = 820 is impossible")
    expect(chart(panel)).to_have_count(0)
    enter(panel, "SG", "0.85")
    expect(chart(panel)).to_have_count(1)
    expect(panel).to_contain_text("35°API")


def test_the_workbench_uploads_and_downloads_here_too(lab):
    panel = panel_of(lab("workbench"))
    # Jupyter drops a message of 10 MB, so this file must travel in pieces.
    padding = b"# a comment\n" * 1_000_000
    upload(panel, "Upload your file", "lab.csv", b"oil,T (C),visc (cSt),$a$ <i>x</i>\nMine,20,75,1\n" + padding)
    expect(panel.locator(".viscnb-answer")).to_contain_text("Mine has 75 cSt")
    expect(panel).to_contain_text("Ignored columns: '$a$ <i>x</i>'")
    expect(panel.locator("mjx-container, .widget-html i")).to_have_count(0)
    assert b"Mine,20,75," in download(panel, "CSV")


def test_a_cell_can_call_the_command_though_the_environment_was_not_activated(lab):
    page = lab()
    expect(page.locator(".jp-OutputArea table")).to_contain_text("gravity alone")
    page.evaluate("""async () => {
        const app = window.jupyterapp;
        app.shell.currentWidget.content.activeCell.model.sharedModel.setSource("!viscnb run --list 05");
        await app.commands.execute("notebook:run-cell");
    }""")
    expect(page.locator(".jp-OutputArea").last).to_contain_text("target_c (float)")


def test_the_checks_do_not_scroll_sideways_in_a_narrow_notebook(lab):
    page = lab("07_blends_and_pipelines")
    page.set_viewport_size({"width": 1000, "height": 768})
    expect(panels_of(page)).to_have_count(1)
    checks = panel_of(page).locator(".viscnb-checks:visible")
    expect(checks).to_contain_text("Highest pressure")
    overflowing = "top => [top, ...top.querySelectorAll('div')].filter(n => n.scrollWidth > n.clientWidth + 1).length"
    assert checks.evaluate(overflowing) == 0
