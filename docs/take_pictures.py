"""Take the pictures in docs/pictures/ by following the tutorial in a real browser. Run it with `make pictures`."""

import io
import os
import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

import driving
from PIL import Image
from playwright.sync_api import Locator, Page, expect, sync_playwright

DOCS = Path(__file__).resolve().parent
TUTORIAL = (DOCS / "tutorial.md").read_text(encoding="utf-8")
SHEET = "my_oils.csv"
WINDOW = {"width": 1180, "height": 1150}
DRAWING_MS = 1500  # plotly redraws a moment after the words beside it have changed

Server = tuple[str, str]


def tutorial_block(opening: str) -> str:
    """The text of the tutorial's first code block that opens with these words."""
    return re.findall(rf"^```{re.escape(opening)}\n(.*?)^```", TUTORIAL, re.MULTILINE | re.DOTALL)[0]


def save(name: str, page: Page, *parts: Locator) -> None:
    """Save the rectangle that holds some parts of a page. With 256 colours, a picture is a third of the size."""
    page.mouse.move(0, 0)
    page.evaluate("() => document.activeElement.blur()")
    page.wait_for_timeout(DRAWING_MS)
    boxes = [box for part in parts if (box := part.bounding_box())]
    left, top = (min(box[side] for box in boxes) for side in "xy")
    right, bottom = (max(box[side] + box[size] for box in boxes) for side, size in (("x", "width"), ("y", "height")))
    picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB").crop((left - 8, top - 8, right + 8, bottom + 2))
    picture.quantize(256, Image.Quantize.MAXCOVERAGE).save(DOCS / "pictures" / f"{name}.png", optimize=True)
    print(f"Wrote docs/pictures/{name}.png")


def open_panel(page: Page, server: Server, notebook: str) -> Locator:
    """Run a notebook to its end, and return its first panel."""
    driving.run_notebook(page, server, notebook)
    page.evaluate("() => window.jupyterapp.shell.collapseLeft()")
    page.wait_for_timeout(DRAWING_MS)
    page.locator(".jp-WindowedPanel-outer").evaluate("node => node.scrollTo(0, 0)")
    panel = page.locator(".viscnb-workbench, .viscnb-panel").first
    expect(driving.chart(panel).locator(".trace").first).to_be_attached()
    return panel


def a_paper(page: Page, server: Server) -> None:
    panel = open_panel(page, server, "05_iraqi_crudes")
    panel.get_by_label("Cubic").uncheck()
    driving.enter(panel, "Target (°C)", 100)
    expect(panel.locator(".viscnb-warning").first).to_contain_text("100")
    save(
        "paper", page, page.get_by_role("heading", level=1).first, panel.locator("details").first, driving.chart(panel)
    )


def your_oils(page: Page, server: Server) -> None:
    panel = open_panel(page, server, "06_your_oils")
    driving.enter(panel, "or its path", SHEET)
    expect(driving.answer(panel)).to_contain_text("Field crude has")
    driving.enter(panel, "At (°C)", 20)
    expect(driving.answer(panel)).to_contain_text("at 20 °C")
    save("estimate", page, panel)
    panel.get_by_text("2. Blend", exact=True).click()
    driving.enter(panel, "Diluent", "Condensate")
    expect(driving.answer(panel)).to_contain_text("% of Condensate")
    save("diluent", page, panel)


def the_report(page: Page, folder: Path) -> None:
    command = shlex.split(tutorial_block("ipython3").removeprefix("!"))
    subprocess.run([sys.executable, "-m", *command], cwd=folder, check=True)
    page.goto((folder / "results/index.html").as_uri())
    save("report", page, page.get_by_role("heading", level=1), page.locator("figure").first)


def main() -> None:
    expect.set_options(timeout=60_000)
    (DOCS / "pictures").mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        folder = Path(scratch, "my notebooks")
        folder.mkdir()
        os.environ["VISCNB_CACHE"] = scratch  # so that no fetched records appear in the menus
        (folder / SHEET).write_text(tutorial_block(f'csv title="{SHEET}"'), encoding="utf-8")
        browser = driving.launch(playwright)
        with driving.running_lab(folder.parent) as server:
            a_paper(browser.new_page(viewport=WINDOW), server)
            your_oils(browser.new_page(viewport=WINDOW), server)
        the_report(browser.new_page(viewport=WINDOW), folder)


if __name__ == "__main__":
    main()
