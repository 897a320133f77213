"""What a live chart tells Python, and what it tells the user while Python works."""

import nbformat
import pytest
from driving import chart, running_app, serving
from playwright.sync_api import expect

pytestmark = pytest.mark.browser

CELL = """
import time, ipywidgets as w
from viscnb.plots import Chart, Line
from viscnb.widgets.browser_chart import LiveChart

def take(x, y):
    with plot.saying("Thinking…"):
        time.sleep(2)
    said.value += f"{x} {y};"

plot, said = LiveChart(), w.Label().add_class("said")
plot.show(Chart([Line([0, 10], [1, 1000])], log="y"))
plot.on_click(take)
w.VBox([plot, said])
"""


def test_a_click_away_from_any_data_gives_its_place_and_a_zoom_gives_none(context, tmp_path):
    nbformat.write(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(CELL)]), tmp_path / "n.ipynb")
    with running_app(tmp_path, serving(tmp_path / "n.ipynb")) as address:
        page = context.new_page()
        page.goto(address, timeout=120_000)
        expect(chart(page).locator(".trace").first).to_be_attached()

        def at_labels(x, y):
            across, up = (
                chart(page).locator(f".{axis}tick").get_by_text(label, exact=True).bounding_box()
                for axis, label in (("x", x), ("y", y))
            )
            return across["x"] + across["width"] / 2, up["y"] + up["height"] / 2

        page.mouse.move(*at_labels("4", "10"))
        page.mouse.down()
        page.mouse.move(*at_labels("8", "100"), steps=5)
        page.mouse.up()
        page.wait_for_timeout(500)
        page.mouse.dblclick(400, 150)
        page.wait_for_timeout(1000)
        page.mouse.click(*at_labels("2", "100"))
        expect(page.get_by_role("status")).to_have_text("Thinking…")
        expect(page.locator(".said")).to_contain_text(";")
        expect(page.get_by_role("status")).to_have_count(0)
        place = page.locator(".said").text_content().removesuffix(";").split()
    assert list(map(float, place)) == pytest.approx([2, 100], rel=0.06)
