"""A notebook's panel: controls beside their result."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any

import ipywidgets as w

from viscnb.plots import figure
from viscnb.plots.drawing import render
from viscnb.units import METRIC, Units
from viscnb.widgets import controls as parts
from viscnb.widgets.result_area import ResultArea, View

__all__ = ["Panel", "View"]
STILL_TEXT = "To move this panel's controls, open the notebook in JupyterLab."


class Panel(w.HBox):
    """Calls `compute` with the controls' values whenever one changes.

    For a switch of units, add `"units": controls.units_menu()`, name each number's control after its quantity, and
    leave the unit out of its label. `compute` gets metric numbers, and the `Units` to write its text and chart in.
    Its table, notes and errors are converted for it.
    """

    def __init__(
        self,
        controls: Mapping[str, w.Widget],
        compute: Callable[..., View],
        glossary: Mapping[str, str],
        chart_height: int = 310,
    ) -> None:
        self.controls, self.compute = dict(controls), compute
        self.results = ResultArea(chart_height)
        self._paused = False
        self._followers: dict[str, list[Callable[[Any], None]]] = {name: [] for name in controls}
        rows = [control.slider.row if getattr(control, "slider", None) else control for control in controls.values()]
        side = parts.side_column([*rows, parts.glossary(glossary)])
        # A fixed height keeps the page still, whatever the result.
        super().__init__([side, self.results], layout=w.Layout(height="560px"))
        self.add_class("viscnb-panel")
        if "units" in controls:
            self._show_in(METRIC)
            self.follow("units", self._show_in)
        for name, control in controls.items():
            control.observe(partial(self._changed, name), "value")
        self.refresh()
        if self.results.fault:
            # Otherwise a batch run would pass with a broken panel.
            raise self.results.fault

    def values(self) -> dict[str, Any]:
        """The controls' values by name, in metric units."""
        return {name: getattr(control, "metric", control.value) for name, control in self.controls.items()}

    def follow(self, name: str, update: Callable[[Any], None]) -> None:
        """Let one control set others, with a single redraw."""
        self._followers[name].append(update)

    def _changed(self, name: str, change: Any) -> None:
        with self.paused():
            for update in self._followers[name]:
                update(change.new)

    def _show_in(self, units: Units) -> None:
        for name, control in self.controls.items():
            if hasattr(control, "show_in"):
                control.show_in(units, name)

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Change several controls, then redraw once."""
        before, self._paused = self._paused, True
        try:
            yield
        finally:
            self._paused = before
        self.refresh()

    def refresh(self) -> None:
        if not self._paused:
            values = self.values()
            self.results.show(lambda: self.compute(**values), values.get("units", METRIC))

    def _repr_mimebundle_(self, **kwargs: Any) -> dict[str, Any]:
        bundle = super()._repr_mimebundle_(**kwargs) | {"text/plain": self.results.error or STILL_TEXT}
        view = self.results.view
        if view and view.chart:
            # Where widgets cannot run, as in exported HTML, a picture stands in.
            bundle["image/png"] = render(figure(view.chart, size=(6.3, 3.3)), "png")
        return bundle
