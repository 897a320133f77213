"""Panels in a real browser: from a control's change to the changed page, beside a bare HTML widget on that page."""

import gc
import tempfile
from pathlib import Path

import driving
import ipywidgets as w
import nbformat
import numpy as np
import pandas as pd
import psutil
from notebook_tools import NAMES, run_cells
from playwright.sync_api import sync_playwright
from timing import report, took

from viscnb.widgets.panel import Panel
from viscnb.workbench.case import Case, Settings
from viscnb.workbench.ui import Workbench
from viscnb.workbench.ui.frame import STEPS

CHANGES = 16
# Moves the first slider, or else the first box or menu, and waits until the result has been drawn and painted.
ONE_CHANGE = """async ([area, up]) => {
    const plot = [...area.querySelectorAll(".js-plotly-plot")].find((node) => node.offsetParent);
    const drawn = plot && new Promise((resolve) => plot.addEventListener("drawn", resolve, {once: true}));
    const written = new Promise((resolve) => {
        const watcher = new MutationObserver(() => resolve(watcher.disconnect()));
        for (const text of area.querySelectorAll(".widget-html-content")) watcher.observe(text, {childList: true});
        setTimeout(resolve, 2000);
    });
    const first = (selector) => [...area.querySelectorAll(selector)].find((node) => node.offsetParent);
    const handle = first(".noUi-handle"), box = first("input[type=number]"), menu = first("select");
    const start = performance.now();
    if (handle) handle.dispatchEvent(new KeyboardEvent("keydown", {key: up ? "ArrowRight" : "ArrowLeft"}));
    else if (box) box.value = Number(box.value) + (up ? 1 : -1) * Number(box.step);
    else menu.selectedIndex += up ? 1 : -1;
    if (!handle) (box ?? menu).dispatchEvent(new Event("change", {bubbles: true}));
    await Promise.all([drawn, written]);
    await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
    return performance.now() - start;
}"""
# A hundred steps of a slider at once, as in a fast drag. Returns the number of redraws.
DRAG = """async (area) => {
    const plot = [...area.querySelectorAll(".js-plotly-plot")].find((node) => node.offsetParent);
    const handle = [...area.querySelectorAll(".noUi-handle")].find((node) => node.offsetParent);
    let redraws = 0;
    plot.addEventListener("drawn", () => redraws++);
    for (let step = 0; step < 100; step++) handle.dispatchEvent(new KeyboardEvent("keydown", {key: "ArrowRight"}));
    await new Promise((resolve) => setTimeout(resolve, 4000));
    return redraws;
}"""


def _many_oils(count):
    rng = np.random.default_rng(0)
    rows = [
        (f"Oil {number}", sg, t, np.exp(np.exp(12 * (sg - 0.78) - 3.7 * np.log((t + 273.15) / 303.15))) - 0.7)
        for number, sg in enumerate(np.r_[0.95, 0.76, rng.uniform(0.8, 0.95, count - 2)])
        for t in (20.0, 40.0, 60.0)
    ]
    samples = pd.DataFrame(rows, columns=["sample", "sg", "temperature_c", "viscosity_cst"])
    return Case(samples, Settings(oil="Oil 0", diluent="Oil 1"))


def subjects():
    """Everything that is timed, by title."""
    found = {}
    for step in STEPS:
        found[f"Workbench, {step}"] = Workbench(step=step)
        found[f"Workbench, {step}, 200 oils"] = Workbench(_many_oils(200), step)
    for name in NAMES:
        own_panels = [panel for panel in run_cells(name)["panels"] if isinstance(panel, Panel)]
        found |= {f"Notebook {name[:2]}, panel {number}": panel for number, panel in enumerate(own_panels, 1)}
    return found


def page_of_subjects():
    """The bare widget, and one subject at a time under a menu that chooses it."""
    slider, text = w.IntSlider(50), w.HTML("50")
    slider.observe(lambda change: setattr(text, "value", str(change.new)), "value")
    found = subjects()
    menu = w.Dropdown(options=list(found)).add_class("chooser")
    holder = w.VBox([found[menu.value]]).add_class("subject")
    menu.observe(lambda change: setattr(holder, "children", [found[change.new]]), "value")
    return w.VBox([w.HBox([menu, w.HBox([slider, text]).add_class("bare")]), holder])


def _notebook(folder):
    """Its kernel finds this module, and no fetched records."""
    paths = [str(path) for path in Path(__file__).resolve().parents[:2]]
    lines = ["import os, sys", f"os.environ['VISCNB_CACHE'] = {str(folder)!r}", f"sys.path += {paths}"]
    cell = nbformat.v4.new_code_cell("\n".join([*lines, "import panels", "panels.page_of_subjects()"]))
    nbformat.write(nbformat.v4.new_notebook(cells=[cell]), folder / "bench.ipynb")
    return folder / "bench.ipynb"


def _medians_ms(page, title):
    """The subject's time and the bare widget's. They take turns, so that a shared machine's pauses hit both alike."""
    page.locator(".chooser select").select_option(label=title)
    page.wait_for_timeout(500)
    driving.chart(page.locator(".subject")).locator(".trace").first.wait_for(state="attached")
    areas = [page.locator(selector).element_handle() for selector in (".subject", ".bare")]
    times = []
    for change in range(CHANGES):
        for area in areas:
            page.wait_for_timeout(80)
            times.append(page.evaluate(ONE_CHANGE, [area, change % 2 == 0]))
    return np.median(np.reshape(times, (-1, 2))[4:], axis=0)


def panels():
    with (
        tempfile.TemporaryDirectory() as folder,
        driving.running_app(Path(folder), driving.serving(_notebook(Path(folder)))) as address,
        sync_playwright() as playwright,
    ):
        page = driving.launch(playwright).new_page(viewport=driving.SCREEN)
        page.goto(address, timeout=300_000)
        page.locator(".bare .noUi-handle").wait_for(timeout=120_000)
        page.wait_for_timeout(30_000)  # until the spare kernel has built its panels too
        times_ms = []
        for title in page.locator(".chooser option").all_text_contents():
            ours_ms, bare_ms = _medians_ms(page, title)
            times_ms.append(ours_ms)
            detail = f"{ours_ms:.0f} ms; {bare_ms:.0f} ms"
            report(f"{title}: relative to a bare widget", ours_ms / bare_ms, detail, at_most=7)
        took("Redraw a typical panel", np.median(times_ms) / 1e3)
        took("Redraw the slowest panel", max(times_ms) / 1e3)
        _medians_ms(page, "Workbench, Line")
        redraws = page.evaluate(DRAG, page.locator(".subject").element_handle())
        report("Redraws after 100 slider steps at once", redraws, "", at_most=3, unit="")


def memory():
    """The kernel's resident memory, gained over 500 changes after 100 to warm up."""
    for title, subject in subjects().items():
        controls = subject.controls if isinstance(subject, Panel) else subject.step.fields.controls
        numbers = [control for control in controls.values() if isinstance(control, w.FloatSlider | w.FloatText)]
        if not numbers:
            continue
        start, sizes = numbers[0].value, []
        for count in (100, 500):
            for change in range(count):
                numbers[0].value = start * (1 + change / 10_000)
            gc.collect()
            sizes.append(psutil.Process().memory_info().rss)
        report(f"{title}: growth over 500 changes", (sizes[1] - sizes[0]) / 1e6, "", at_most=5, unit=" MB")
