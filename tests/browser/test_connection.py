"""Tabs that idle, lose their connection or close, and the kernels behind them."""

import re
import signal
import subprocess
import sys
import urllib.request

import psutil
import pytest
from driving import answer, ask_descendants, chart, enter, still_running, upload
from playwright.sync_api import expect

from viscnb.workbench.server.tabs import GRACE_S

pytestmark = pytest.mark.browser

# Lists a page's websockets. While `isDown`, new ones go to a path that the server refuses.
WATCH = """window.sockets = [];
window.WebSocket = class extends WebSocket {
    constructor(url, protocols) {
        super(window.isDown ? `ws://${location.host}/down` : url, protocols);
        sockets.push(this);
    }
}"""
# Closes the websocket in place of sending the piece of an upload that has this number.
CUT = """lost => {
    const send = WebSocket.prototype.send;
    let pieces = 0;
    WebSocket.prototype.send = function (data) {
        if (data.byteLength > 1e5 && ++pieces === lost) this.close(4000);
        else send.call(this, data);
    };
    return void (window.pieces = () => pieces);
}"""


def kernel_of(page_text):
    kernel_id = re.search(r'"kernelId": "([\w-]+)"', page_text)[1]
    (kernel,) = [child for child, words in ask_descendants(psutil.Process.cmdline).items() if kernel_id in str(words)]
    return kernel


def loading_tab(context, address):
    """A tab that has its page, but whose scripts are held back until `release` is called."""
    page, held = context.new_page(), []
    page.route("**/voila.js", lambda route: held.append(route))
    page.goto(address, wait_until="commit")
    while not held:
        page.wait_for_timeout(100)
    return page, held[0].continue_


def test_an_open_tab_keeps_its_kernel_whether_idle_cut_off_or_slow_to_load(open_tab, context, address):
    context.add_init_script(WATCH)
    idle, cut_off = open_tab(), open_tab()
    cut_off.page.evaluate("() => { window.isDown = true; sockets.forEach(socket => socket.close(4000)) }")
    slow, release = loading_tab(context, address)
    kernel = kernel_of(slow.content())
    slow.wait_for_timeout(1000 * max(65, 2 * GRACE_S))  # two of Jupyter's usual pings
    assert idle.page.evaluate("sockets.map(socket => socket.readyState === WebSocket.OPEN)") == [True, True]
    enter(idle, "At (°C)", 33)
    expect(answer(idle)).to_contain_text("at 33 °C")
    assert kernel_of(cut_off.page.content()).is_running()
    assert [tab.page.locator("body.viscnb-cut-off").count() for tab in (idle, cut_off)] == [0, 1]
    release()
    expect(chart(slow).locator(".trace").first).to_be_attached()
    assert kernel_of(slow.content()) == kernel


@pytest.mark.parametrize("lost", [1, 2], ids=["first piece", "last piece"])
def test_an_upload_survives_a_cut_connection_whole(open_tab, lost):
    workbench = open_tab()
    workbench.page.evaluate(CUT, lost)
    padding = (b"# " + b"x" * 997 + b"\n") * 5000
    upload(workbench, "Upload your file", "lab.csv", b"oil,T (C),visc (cSt)\nMine,40,30\n" + padding + b"Mine,20,75\n")
    expect(workbench).to_contain_text("Sending…")
    expect(answer(workbench)).to_contain_text("Mine has 75 cSt")
    enter(workbench, "At (°C)", 40)
    expect(answer(workbench)).to_contain_text("Mine has 30 cSt")
    assert workbench.page.locator("body.viscnb-cut-off").count() == 0
    assert workbench.page.evaluate("pieces()") >= 3


def test_a_tab_ends_its_kernel_whenever_it_closes(open_tab, context, address):
    with urllib.request.urlopen(address, timeout=120) as page:  # which no script ever reads
        kernels = [kernel_of(next(line for line in page if b"kernelId" in line).decode())]
    loading, _ = loading_tab(context, address)
    left, closed = open_tab().page, open_tab().page
    kernels += [kernel_of(page.content()) for page in (loading, left, closed)]
    loading.close()
    left.goto("about:blank")
    closed.close()
    assert still_running(kernels, after_s=60) == []


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
def test_ctrl_c_ends_the_kernel_that_was_kept_ready(tmp_path):
    command = [sys.executable, "-m", "viscnb", "app", "--no-browser", "--port", "0"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as server:
        urllib.request.urlopen(re.search(r"http\S+", server.stdout.readline())[0], timeout=120).read()
        kernels = psutil.Process(server.pid).children()
        server.send_signal(signal.SIGINT)
        said = server.communicate(timeout=60)[1].splitlines()
    # ipykernel complains of its own unfinished task if it is stopped while it starts.
    ours = [line for line in said if not re.search("poll_stopped_queue|tracemalloc|Task was destroyed", line)]
    assert ours == ["Starting the workbench…"]
    assert kernels
    assert still_running(kernels, after_s=10) == []
