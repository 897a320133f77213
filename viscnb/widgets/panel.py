"""The one mechanism behind every panel: controls in, picture and text out, and errors shown in place."""

import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import ipywidgets as w
import pandas as pd

from viscnb.errors import InputError, RangeWarning, SheetWarning
from viscnb.plots import Chart
from viscnb.plots.live import png
from viscnb.widgets import html
from viscnb.widgets.controls import Download

SIZE_INCHES = (6.3, 3.3)


@dataclass(frozen=True)
class View:
    """A panel's result."""

    chart: Chart
    text: str = ""
    table: pd.DataFrame | None = None


class Panel(w.HBox):
    """Calls `compute` with the controls' values whenever one changes.

    `view` is the present result, or None while `error` says what is wrong.
    """

    def __init__(
        self,
        controls: Mapping[str, w.Widget],
        compute: Callable[..., View],
        glossary: Mapping[str, str],
        downloads: Sequence[Download] = (),
        table_beside: bool = False,
    ) -> None:
        self.controls, self.compute, self.downloads = dict(controls), compute, downloads
        self.view: View | None = None
        self.fault: Exception | None = None  # an error that is viscnb's, not the user's
        self.error, self.notes, self._paused = "", list[str](), False
        self.picture = w.Image(format="png", layout=w.Layout(width="100%", max_width="630px", margin="0"))
        self.answer = w.HTML(layout=w.Layout(margin="0"))
        self.table = w.HTML(layout=w.Layout(margin="0"))
        terms = "".join(html.paragraph(f"{term}: {meaning}") for term, meaning in glossary.items())
        side = [
            *controls.values(),
            w.HBox(downloads),
            *[self.table] * table_beside,
            w.HTML(f"<details><summary>Glossary</summary>{terms}</details>"),
        ]
        for control in side:
            control.layout.flex = "0 0 auto"
        # A fixed height keeps the page still, whatever the result.
        columns = [
            w.VBox(side, layout=w.Layout(flex="0 0 290px", overflow="hidden auto", margin="0 8px 0 0")),
            w.VBox(
                [self.picture, self.answer, *[self.table] * (not table_beside)],
                layout=w.Layout(flex="1 1 0", min_width="0", display="block", overflow="hidden auto"),
            ),
        ]
        super().__init__(columns, layout=w.Layout(height="560px"))
        self.add_class("viscnb-panel")
        for control in controls.values():
            control.observe(self.refresh, "value")
        self.refresh()
        if self.fault:
            # Otherwise a batch run would pass with a broken panel.
            raise self.fault

    def values(self) -> dict[str, Any]:
        """The controls' values by name."""
        return {name: control.value for name, control in self.controls.items()}

    def follow(self, name: str, update: Callable[[Any], None]) -> None:
        """Let one control set others, with a single redraw."""

        def changed(change: Any) -> None:
            with self.paused():
                update(change.new)

        self.controls[name].unobserve(self.refresh, "value")
        self.controls[name].observe(changed, "value")

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Change several controls, then redraw once."""
        before, self._paused = self._paused, True
        try:
            yield
        finally:
            self._paused = before
        self.refresh()

    def refresh(self, _: object = None) -> None:
        """Compute and show. JupyterLab would hide an exception in its log, so every one is shown here."""
        if self._paused:
            return
        try:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                view = self.compute(**self.values())
            picture = png(view.chart, SIZE_INCHES)
        except Exception as error:
            self.view, self.notes = None, []
            self.fault = None if isinstance(error, InputError) else error
            self.error = f"Unexpected {type(error).__name__}: {error}" if self.fault else str(error)
            self.answer.value = html.messages("error", [self.error])
        else:
            self.view, self.error, self.fault, self.picture.value = view, "", None, picture
            self.notes = [
                str(item.message) for item in caught if issubclass(item.category, RangeWarning | SheetWarning)
            ]
            self.answer.value = html.paragraph(view.text) + html.messages("warning", self.notes)
        self.table.value = html.table(self.view.table) if self.view and self.view.table is not None else ""
        self.picture.layout.display = "none" if self.error else None
        for download in self.downloads:
            download.button.disabled = bool(self.error) and download.needs_result

    def _repr_mimebundle_(self, **kwargs: Any) -> dict[str, Any]:
        # Where widgets cannot run, as in exported HTML, the picture stands in.
        still = {"image/png": bytes(self.picture.value)} if self.view else {}
        return (
            super()._repr_mimebundle_(**kwargs)
            | still
            | {"text/plain": self.error or "A live panel: open this notebook in JupyterLab."}
        )
