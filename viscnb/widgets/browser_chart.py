"""A chart in the browser, with hover values, zoom, and a legend that hides curves.

plotly's own widget puts its 5 MB script into the state of every chart, and checks every number in Python.
This one hands plotly.js a finished description, and sends the script once, when a page asks for it.
"""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.resources import files
from pathlib import Path
from typing import Any

import anywidget
import traitlets

from viscnb.plots import Chart
from viscnb.plots.browser import plotly_spec


def script(module_file: str, name: str) -> str:
    """The text of a file in the `js` folder beside a module."""
    return (Path(module_file).with_name("js") / name).read_text(encoding="utf-8")


class LiveChart(anywidget.AnyWidget):
    """Shows the chart that it was last given."""

    _esm = script(__file__, "chart.js")
    spec = traitlets.Unicode('{"data": [], "layout": {}}').tag(sync=True)
    height = traitlets.Int(330).tag(sync=True)
    doing = traitlets.Unicode().tag(sync=True)

    def __init__(self, **traits: Any) -> None:
        super().__init__(**traits)
        self._click_callbacks: list[Callable[[float, float], None]] = []
        self.on_msg(self._answer)

    def show(self, chart: Chart) -> None:
        self.spec = json.dumps(plotly_spec(chart), separators=(",", ":"))

    def on_click(self, callback: Callable[[float, float], None]) -> None:
        """Call `callback(x, y)` for a click anywhere between the axes, in the units that they show."""
        self._click_callbacks.append(callback)

    @contextmanager
    def saying(self, doing: str) -> Iterator[None]:
        """Show these words over the chart, if the work inside takes long enough to be noticed."""
        self.doing = doing
        try:
            yield
        finally:
            self.doing = ""

    def _answer(self, _: object, message: dict[str, Any], __: object) -> None:
        if message["kind"] == "click":
            for callback in self._click_callbacks:
                callback(message["x"], message["y"])
        else:
            self.send("plotly", [files("plotly").joinpath("package_data/plotly.min.js").read_bytes()])
