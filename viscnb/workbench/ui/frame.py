"""The frame around the steps: their tabs, the switch of units, and the buttons that open, save and report."""

from collections.abc import Callable
from typing import Any

import ipywidgets as w

from viscnb.errors import InputError, require_choice
from viscnb.notes import in_words
from viscnb.widgets import html
from viscnb.widgets.panel import STILL_TEXT
from viscnb.widgets.result_area import explain
from viscnb.workbench.case import Case
from viscnb.workbench.case_files import case_bytes, read_case
from viscnb.workbench.case_report import report_html, report_workbook
from viscnb.workbench.decision import Decision, example_case
from viscnb.workbench.ui.blend_step import BlendStep
from viscnb.workbench.ui.line_step import LineStep
from viscnb.workbench.ui.oils_step import OilsStep
from viscnb.workbench.ui.state import State
from viscnb.workbench.ui.transfer import Download, Upload, UploadedFile

STEPS = ("Oils", "Blend", "Line")


class Workbench(w.VBox):
    """Opens on `case`, or on the worked example. `records` is as in the notebooks."""

    def __init__(self, case: Case | None = None, step: str = "Oils", records: str = "none") -> None:
        require_choice("step", step, STEPS)
        self.state = State(case or example_case())
        self.oils, self.blend, self.line = OilsStep(self.state, records), BlendStep(self.state), LineStep(self.state)
        titles = [f"{number}. {name}" for number, name in enumerate(STEPS, 1)]
        self.tabs = w.Tab([self.oils, self.blend, self.line], titles=titles, selected_index=STEPS.index(step))
        self.units = w.ToggleButtons(
            options=[("Metric", "metric"), ("Field units", "field")], style={"button_width": "auto"}
        )
        self.message = w.HTML(layout=w.Layout(margin="0"))
        self.open_case = Upload("Open case", self._open)
        self.downloads = {
            "case": Download("Save case", "case.viscnb.json", self._save_case, self._complain),
            "report": Download("Report", "report.html", lambda: self._report(report_html), self._complain),
            "workbook": Download("Workbook", "report.xlsx", lambda: self._report(report_workbook), self._complain),
        }
        name = w.HTML('<span style="font-size:19px;font-weight:600">viscnb workbench</span>', layout=w.Layout(flex="1"))
        bar = w.HBox(
            [name, self.units, self.open_case, *self.downloads.values()], layout=w.Layout(flex_flow="row wrap")
        )
        super().__init__([bar, self.message, self.tabs])
        self.add_class("viscnb-workbench")

        self.state.on_change = self.refresh
        self.tabs.observe(lambda _: self.refresh(), "selected_index")
        self.units.observe(self._switch_units, "value")
        self.refresh()
        if self.step.results.fault:
            raise self.step.results.fault  # otherwise a batch run would pass with a broken panel

    @property
    def step(self) -> OilsStep | BlendStep | LineStep:
        return self.tabs.children[self.tabs.selected_index or 0]

    def refresh(self) -> None:
        """Only the visible step is worked out. The others catch up when they are opened."""
        self.units.value = self.state.case.settings.units
        self.message.value = ""
        self.downloads["case"].unsaved = self.state.is_unsaved
        self.step.refresh()

    def _switch_units(self, change: Any) -> None:
        if change.new != self.state.case.settings.units:
            self.state.change(units=change.new)

    def _saved(self) -> Decision:
        mistakes = [text for step in self.tabs.children for text in step.fields.mistakes.values()]
        if mistakes:
            raise InputError(mistakes[0])
        return self.state.saved()

    def _save_case(self) -> bytes:
        content = case_bytes(self._saved().case)
        self.state.last_saved, self.downloads["case"].unsaved = self.state.case, False
        return content

    def _report(self, write: Callable[..., bytes]) -> bytes:
        def show_progress(text: str) -> None:
            self.message.value = html.paragraph(text)

        return write(self._saved(), show_progress)

    def _open(self, file: UploadedFile) -> None:
        try:
            self.oils.open_case(read_case(file))
        except Exception as error:  # Jupyter would hide it in a log
            self._complain(explain(error, self.state.decision.units))

    def _complain(self, text: str) -> None:
        self.message.value = html.error(in_words(text, self.state.decision.units)) if text else ""

    def _repr_mimebundle_(self, **kwargs: Any) -> dict[str, Any]:
        return super()._repr_mimebundle_(**kwargs) | {"text/plain": STILL_TEXT}
