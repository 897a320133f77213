"""From the command to a page that can be used, beside stock Voilà with one slider."""

import contextlib
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import driving
import nbformat
import numpy as np
from playwright.sync_api import sync_playwright
from timing import report, took

ROUNDS = 3
BETWEEN_TABS_S = 8  # a user looks at the first tab before opening a second


@contextlib.contextmanager
def stock_voila(folder):
    cell = nbformat.v4.new_code_cell("import ipywidgets\nipywidgets.IntSlider()")
    nbformat.write(nbformat.v4.new_notebook(cells=[cell]), folder / "slider.ipynb")
    port = driving.free_port()
    command = [sys.executable, "-m", "voila", "slider.ipynb", "--no-browser", "--Voila.ip=127.0.0.1", f"--port={port}"]
    with subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL) as server:
        try:
            driving.wait_for_port(port, server)
            yield f"http://127.0.0.1:{port}/"
        finally:
            driving.stop(server)


def _first_and_second_tab_s(browser, serving, sign_of_life):
    with tempfile.TemporaryDirectory() as folder, browser.new_context(viewport=driving.SCREEN) as context:

        def open_tab(address):
            page = context.new_page()
            page.goto(address, wait_until="commit", timeout=120_000)
            page.wait_for_function(f"() => document.querySelector('{sign_of_life}')", polling=50, timeout=120_000)

        start = time.perf_counter()
        with serving(Path(folder)) as address:
            open_tab(address)
            first = time.perf_counter() - start
            time.sleep(BETWEEN_TABS_S)
            start = time.perf_counter()
            open_tab(address)
            return first, time.perf_counter() - start


def app():
    subjects = [(driving.running_app, ".js-plotly-plot .trace"), (stock_voila, ".noUi-handle")]
    with sync_playwright() as playwright:
        browser = driving.launch(playwright)
        times = [[_first_and_second_tab_s(browser, *subject) for subject in subjects] for _ in range(ROUNDS)]
    ours, stock = np.min(times, axis=0)
    for tab, most, our_s, stock_s in zip(("first", "second"), (1.25, 1.5), ours, stock, strict=True):
        detail = f"{our_s:.1f} s; {stock_s:.1f} s"
        report(f"The workbench's {tab} tab, against Voilà with one slider", our_s / stock_s, detail, at_most=most)
    took("`viscnb app`, from the command to a chart", ours[0])
    took("A second tab", ours[1])
