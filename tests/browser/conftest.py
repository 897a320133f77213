"""`viscnb app` and `viscnb lab` on loopback, and the system's Chromium."""

import os
from functools import partial

import pytest
from driving import SCREEN, chart, chromium_path, launch, run_notebook, running_app, running_lab
from playwright.sync_api import expect, sync_playwright

expect.set_options(timeout=60_000)


@pytest.fixture(scope="session")
def browser():
    if chromium_path() is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no Chromium on PATH or in VISCNB_CHROMIUM")
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture
def context(browser):
    """A window of 1366×768. No tab in it may ask another host for anything."""
    context, problems = browser.new_context(viewport=SCREEN), []
    own = ("http://127.0.0.1:", "blob:", "data:")
    context.on("request", lambda request: request.url.startswith(own) or problems.append(request.url))
    context.on("console", lambda message: "Content Security Policy" in message.text and problems.append(message.text))
    yield context
    for page in context.pages:
        page.goto("about:blank")  # which ends its kernel
    context.close()
    assert problems == []


@pytest.fixture(scope="session")
def address(tmp_path_factory):
    with running_app(tmp_path_factory.mktemp("app")) as printed:
        yield printed


@pytest.fixture
def open_tab(context, address):
    """Opens the workbench."""

    def open_one():
        page = context.new_page()
        page.goto(address, timeout=120_000)
        workbench = page.locator(".viscnb-workbench")
        expect(chart(workbench).locator(".trace").first).to_be_attached(timeout=120_000)
        return workbench

    return open_one


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with running_lab(tmp_path_factory.mktemp("lab")) as address_and_token:
        yield address_and_token


@pytest.fixture
def lab(browser, server):
    """Opens a notebook at 1366×768, runs all its cells, and returns the page."""
    url, _ = server
    context = browser.new_context(viewport=SCREEN)
    page = context.new_page()
    yield partial(run_notebook, page, server)
    if page.url.startswith(url):
        page.evaluate("() => window.jupyterapp.serviceManager.sessions.shutdownAll()")
    context.close()
