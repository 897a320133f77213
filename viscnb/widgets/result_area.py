"""The place where a panel shows its result: words, warnings, a chart, minor notes and a table; or else the error."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import ipywidgets as w
import pandas as pd

from viscnb.errors import InputError, RangeWarning, SheetWarning
from viscnb.notes import Note, as_notes, in_words, is_serious, merged, notes_of_warning
from viscnb.plots import Chart
from viscnb.units import METRIC, Units
from viscnb.widgets import html
from viscnb.widgets.browser_chart import LiveChart
from viscnb.widgets.equations import equations_html

_FOLDED = '<details style="line-height:1.45;contain:inline-size"><summary>The equations</summary>{}</details>'


@dataclass(frozen=True)
class View:
    """One result. `text` is the answer, and `more` follows the chart."""

    chart: Chart | None
    text: str = ""
    table: pd.DataFrame | None = None
    notes: Sequence[Note | str] = ()
    more: str = ""
    rows: int = 40
    digits: int = 3
    opening: str = ""  # HTML that goes before the answer
    models: Sequence[str] = ()  # whose equations are offered below the result


def explain(error: Exception, units: Units = METRIC) -> str:
    """An error in words for the page."""
    return in_words(error, units) if isinstance(error, InputError) else f"Unexpected {type(error).__name__}: {error}"


class ResultArea(w.VBox):
    """`view` is the present result, or None while `error` says what is wrong."""

    def __init__(self, chart_height: int = 330) -> None:
        self.view: View | None = None
        self.fault: Exception | None = None  # an error that is viscnb's, not the user's
        self.error = ""
        self.notes: list[str] = []
        self.answer = w.HTML(layout=w.Layout(margin="0"))
        self.chart = LiveChart(height=chart_height)
        self.table = w.HTML(layout=w.Layout(margin="0"))
        # A widget of their own keeps the equations unfolded while the numbers change.
        self.equations = w.HTML(layout=w.Layout(margin="0"))
        layout = w.Layout(flex="1 1 0", min_width="0", display="block", overflow="hidden auto")
        super().__init__([self.answer, self.chart, self.table, self.equations], layout=layout)

    def show(self, compute: Callable[[], View], units: Units = METRIC) -> None:
        """Jupyter would hide an exception in its log, so every one is shown here, in place of the stale result."""
        try:
            with warnings.catch_warnings(record=True, action="always") as caught, self.chart.saying("Calculating…"):
                view = compute()
            notes = as_notes(*view.notes)
            for item in caught or ():
                if isinstance(item.message, RangeWarning | SheetWarning):
                    notes += notes_of_warning(item.message)
            self._show_view(view, merged(notes), units)
        except Exception as error:
            self.view, self.notes, self.error = None, [], explain(error, units)
            self.fault = None if isinstance(error, InputError) else error
            self.answer.value = html.error(self.error)
            self.table.value = ""
            self.chart.layout.display = "none"

    def _show_view(self, view: View, notes: list[Note], units: Units) -> None:
        # The chart goes first, so that the browser draws it while the rest is written.
        if view.chart is not None:
            self.chart.show(view.chart)
        serious_notes = html.notes(filter(is_serious, notes), units)
        self.answer.value = view.opening + html.answer(*view.text.splitlines()) + serious_notes
        minor_notes = html.notes((note for note in notes if not is_serious(note)), units)
        table = "" if view.table is None else html.table(view.table, view.rows, view.digits, units)
        self.table.value = minor_notes + html.paragraph(view.more) + table
        self.equations.value = _FOLDED.format(equations_html(view.models)) if view.models else ""
        self.chart.layout.display = "none" if view.chart is None else None
        self.view, self.error, self.fault = view, "", None
        self.notes = [note.words(units) for note in notes]
