"""Start viscnb's servers on loopback, and work the pages as a user does."""

import contextlib
import os
import re
import shutil
import socket
import subprocess
import sys
import time
import uuid

import psutil

SCREEN = {"width": 1366, "height": 768}


def chromium_path():
    names = (os.environ.get("VISCNB_CHROMIUM", ""), "chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


def launch(playwright):
    """A Chromium in which no name resolves, so that a page's request to another host fails at once, unsent."""
    flags = ["--disable-gpu", "--disable-quic", "--no-proxy-server"]
    flags.append("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
    return playwright.chromium.launch(executable_path=chromium_path(), args=flags)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def wait_for_port(port, server, within_s=120):
    deadline = time.monotonic() + within_s
    while server.poll() is None and time.monotonic() < deadline:
        with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", port)):
            return
        time.sleep(0.05)
    raise RuntimeError(f"{server.args} did not start")


def ask_descendants(question, pid=None):
    """Each process below one, with its answer. One that ends before it has answered is left out."""
    answers = {}
    for child in psutil.Process(pid).children(recursive=True):
        with contextlib.suppress(psutil.NoSuchProcess):
            answers[child] = question(child)
    return answers


def still_running(processes, after_s):
    """Those that have not ended within the time. One that only waits to be reaped has ended."""
    running = []
    for process in psutil.wait_procs(processes, timeout=after_s)[1]:
        with contextlib.suppress(psutil.NoSuchProcess):
            if process.status() != psutil.STATUS_ZOMBIE:
                running.append(process)
    return running


def stop(process):
    ask_descendants(psutil.Process.kill, process.pid)
    process.kill()
    process.wait()


@contextlib.contextmanager
def running_app(folder, command=(sys.executable, "-m", "viscnb")):
    """The address that `viscnb app` prints."""
    private = {f"JUPYTER_{name}_DIR": str(folder / name) for name in ("CONFIG", "DATA", "RUNTIME")}
    arguments = [*map(str, command), "app", "--no-browser", "--port", "0"]
    with subprocess.Popen(
        arguments, cwd=folder, env=os.environ | private, stdout=subprocess.PIPE, text=True
    ) as process:
        try:
            yield re.search(r"http\S+", process.stdout.readline())[0]
        finally:
            stop(process)


@contextlib.contextmanager
def running_lab(home):
    """The address and token of `viscnb lab`, which opens the folder "my notebooks" in `home`."""
    port = free_port()
    token, url = uuid.uuid4().hex, f"http://127.0.0.1:{port}"
    command = [sys.executable, "-m", "viscnb", "lab", str(home / "my notebooks"), "--no-browser", "--ip=127.0.0.1"]
    command += [f"--port={port}", f"--IdentityProvider.token={token}", "--LabApp.expose_app_in_browser=True"]
    private = {f"JUPYTER_{name}_DIR": str(home / name) for name in ("CONFIG", "DATA", "RUNTIME")}
    # As under `make lab`, the environment is not activated.
    environment = os.environ | private | {"PATH": os.defpath}
    with (home / "log").open("w") as log:
        process = subprocess.Popen(command, env=environment, stdout=log, stderr=log)
    try:
        wait_for_port(port, process)
        yield url, token
    finally:
        stop(process)


def run_notebook(page, server, name=None):
    """Open a notebook in JupyterLab, or else its first page, and run all the cells."""
    url, token = server
    where = f"/lab/workspaces/{uuid.uuid4().hex}/tree/{name}.ipynb" if name else "/"
    page.goto(f"{url}{where}?token={token}")
    current = "window.jupyterapp?.shell.currentWidget?.sessionContext"
    page.wait_for_function(f"() => {current}?.session?.kernel?.status === 'idle'", timeout=90_000)
    page.evaluate("() => window.jupyterapp.commands.execute('notebook:run-all-cells')")
    return page


def serving(notebook):
    """A command for `running_app` that serves another notebook in the workbench's place."""
    arguments = f"0, False, print, pathlib.Path({str(notebook)!r})"
    code = f"import pathlib; from viscnb.workbench.server import serve; serve({arguments})"
    return [sys.executable, "-u", "-c", code]


def answer(area):
    return area.locator(".viscnb-answer:visible")


def control(area, label):
    return area.locator(".widget-inline-hbox:not(.widget-html):visible").filter(
        has=area.page.get_by_text(label, exact=True)
    )


def enter(area, label, value):
    """Set a menu or a box. None moves a slider."""
    box = control(area, label)
    box.wait_for()
    if value is None:
        box.locator("xpath=..").locator(".noUi-handle").press("PageUp")
    elif box.locator("select").count():
        box.locator("select").select_option(label=value)
    else:
        box.locator("input").fill(str(value))
        box.locator("input").press("Enter")


def press(area, label):
    area.get_by_role("button", name=label, exact=True).click()


def upload(area, label, name, content):
    with area.page.expect_file_chooser() as chooser:
        press(area, label)
    chooser.value.set_files({"name": name, "mimeType": "application/octet-stream", "buffer": content})


def download(area, label):
    with area.page.expect_download(timeout=90_000) as event:
        press(area, label)
    return event.value.path().read_bytes()


def chart(area):
    return area.locator(".js-plotly-plot:visible")
