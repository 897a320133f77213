"""Reads the user's file, and turns each of the reader's questions into a menu."""

from collections.abc import Callable
from typing import Any

import ipywidgets as w

from viscnb.reader.formats.workbooks import sheet_titles
from viscnb.reader.questions import LINES_TO_COPY, Ask, Options, Question, answered
from viscnb.reader.read import read_file
from viscnb.reader.samples import Samples
from viscnb.widgets import controls, html
from viscnb.widgets.result_area import explain
from viscnb.workbench.ui.transfer import UploadedFile

_CHOOSE = "Choose…"


class Intake(w.VBox):
    """`refusal` says why the last file is not loaded, and is empty once it is. `read` takes a file and answers."""

    def __init__(self, on_refusal: Callable[[], None], read: Callable[..., Any] = read_file) -> None:
        self._on_refusal, self._read = on_refusal, read
        self.refusal = ""
        self.useful_lines: list[str] = []  # the lines of a refused file that mention viscosity, density or pour point
        self.menus: list[w.Dropdown] = []
        self._spare: list[tuple[w.HTML, w.Dropdown]] = []  # reused, because ipywidgets never frees an open widget
        self._asks: list[Ask] = []
        self._file: UploadedFile = {}
        self._options: Options = {}
        self._deliver: Callable[[Any], None] = lambda _: None
        self._message = w.HTML(layout=w.Layout(margin="0"))
        self._again = controls.button("Ask me again", lambda: self.read(self._file, self._deliver))
        self._forget = controls.button("Forget this file", self.forget)
        self._buttons = w.HBox([self._again, self._forget])
        super().__init__(layout=w.Layout(flex="0 0 auto"))

    @property
    def name(self) -> str:
        """The name of the file that was read or refused last."""
        return self._file.get("name", "")

    def read(self, file: UploadedFile, deliver: Callable[[Any], None], options: Options | None = None) -> None:
        """Call `deliver` with what was read: now, or once the user has answered every question."""
        self._file, self._deliver, self._options = file, deliver, options or {}
        self.useful_lines = []
        try:
            result = self._read(file, **self._options)
            self.refusal, self._asks = "", self._other_sheets(result)
            self._show()
            deliver(result)
        except Exception as error:  # Jupyter would hide it in a log
            self.useful_lines = getattr(error, "useful_lines", [])
            self._asks = list(error.asks) if isinstance(error, Question) else []
            # The menus take the answer, so the advice on how to answer in code is left out.
            reason = error.problem if isinstance(error, Question) and error.asks else explain(error)
            reason = reason.partition(LINES_TO_COPY)[0]  # they stand beside the grid
            self._asks = self._asks or self._other_sheets(None)
            self.refusal = f"Not loaded yet. {reason}" if self._asks else f"Not loaded. {reason}"
            self._show()
            self._on_refusal()

    def forget(self) -> None:
        self.refusal, self._asks, self._file, self.useful_lines = "", [], {}, []
        self._show()
        self._on_refusal()

    def _other_sheets(self, result: Any) -> list[Ask]:
        titles = sheet_titles(self._file["content"]) if self._read is read_file else []
        is_plain_table = not isinstance(result, Samples) or result.table.attrs["layout"] == "table"
        if len(titles) < 2 or not is_plain_table:
            return []
        return [Ask("Read another sheet?", {title: {"sheet": title} for title in titles})]

    def _show(self) -> None:
        while len(self._spare) < len(self._asks):
            menu = w.Dropdown()
            menu.observe(self._answer, "value")
            self._spare.append((w.HTML(), menu))
        self.menus = []
        rows: list[w.Widget] = []
        for ask, (prompt, menu) in zip(self._asks, self._spare, strict=False):
            prompt.value = html.paragraph(ask.prompt)
            menu.options = [_CHOOSE, *ask.answers]
            menu.value = _CHOOSE
            rows += [prompt, menu]
        self.menus = rows[1::2]
        self._message.value = html.error(self.refusal) if self.refusal else ""
        self._again.layout.display = None if self._options else "none"
        self.children = [self._message, *rows, self._buttons] if self.refusal else rows

    def _answer(self, _: Any) -> None:
        chosen = [ask.answers.get(menu.value) for ask, menu in zip(self._asks, self.menus, strict=False)]
        if not chosen or None in chosen:
            return
        options = self._options
        for answer in filter(None, chosen):
            options = answered(options, answer)
        self.read(self._file, self._deliver, options)
