"""A notebook's results: shown in the cell, and saved as files when there is a folder for them."""

import json
import os
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd
from IPython.display import display
from matplotlib.figure import Figure

from viscnb.errors import RangeWarning, SheetWarning
from viscnb.io.bundled import NOTEBOOKS
from viscnb.io.export import csv_bytes, write_whole
from viscnb.notes import Note, as_notes, is_serious, merged, notes_of_warning
from viscnb.plots import Chart, figure
from viscnb.plots.drawing import render
from viscnb.units import Units
from viscnb.widgets import html
from viscnb.widgets.equations import equations_html

_PLAIN_WARNING = warnings.showwarning


def _show(markup: str, item: dict[str, Any]) -> None:
    # The batch report is put together from this metadata.
    display({"text/html": markup, "text/plain": item["caption"]}, raw=True, metadata={"viscnb": item})


class ResultsPage:
    """Shows and saves results. Notebooks use its subclass, `viscnb.notebook.Page`."""

    def __init__(self, output_dir: str = "", units: str = "metric") -> None:
        folder = str(output_dir) or os.environ.get("VISCNB_OUTPUT_DIR")
        self.folder = Path(folder) if folder else None
        self.units = Units(units)
        warnings.showwarning = self._show_warning

    def _show_warning(self, message: Warning | str, category: type[Warning], *where: Any, **more: Any) -> None:
        if isinstance(message, RangeWarning | SheetWarning):
            self.notes(notes_of_warning(message))
        else:
            _PLAIN_WARNING(message, category, *where, **more)

    def answer(self, *texts: str) -> None:
        """Show the notebook's main answer, with a paragraph for each text. The batch report opens with it."""
        _show(html.answer(*texts), {"kind": "answer", "caption": " ".join(texts)})

    def formatted_answer(self, markup: str, caption: str) -> None:
        """Show a part of the answer that is already HTML, unless it is empty."""
        if markup:
            _show(markup, {"kind": "answer", "caption": caption})

    def say(self, text: str) -> None:
        """Show a finding whose numbers come from this run."""
        _show(html.paragraph(text), {"kind": "text", "caption": text})

    def notes(self, texts: Iterable[Note | str]) -> None:
        """Show notes on a result. The serious ones stand out."""
        for note in merged(as_notes(*texts)):
            item = {"kind": "warning" if is_serious(note) else "note", "caption": note.words(self.units)}
            _show(html.notes([note], self.units), item)

    def figure(self, name: str, caption: str, *charts: Chart | Figure) -> None:
        """Show charts side by side, or one matplotlib figure. It is saved as PNG and SVG."""
        fig = charts[0] if isinstance(charts[0], Figure) else figure(*(c for c in charts if isinstance(c, Chart)))
        png = render(fig, "png")
        size = {"width": round(96 * fig.get_figwidth())}
        item = {"kind": "figure", "name": name, "caption": caption} | size
        display({"image/png": png, "text/plain": caption}, raw=True, metadata={"image/png": size, "viscnb": item})
        display({"text/html": html.caption(caption), "text/plain": caption}, raw=True)
        if self.folder:
            write_whole(self.folder / "figures" / f"{name}.png", png)
            write_whole(self.folder / "figures" / f"{name}.svg", render(fig, "svg"))

    def table(
        self,
        name: str,
        caption: str,
        table: pd.DataFrame,
        answer: bool = False,
        rows: int = 40,
        digits: int = 3,
        headings: Mapping[str, str] | None = None,
        shown: pd.DataFrame | None = None,
    ) -> None:
        """Show a table's first `rows`. All are saved as CSV, in metric units. A sweep combines the `answer` tables.

        `headings` gives some columns other headings on the page. The saved file keeps the columns' names.
        `shown` is a shorter or plainer form of the table, which takes its place on the page but not in the file.
        """
        shown = table if shown is None else shown
        table, shown = (frame.reset_index() if any(frame.index.names) else frame for frame in (table, shown))
        item = {"kind": "table", "name": name, "caption": caption, "answer": answer}
        markup = html.table(shown.rename(columns=headings or {}), rows, digits, self.units)
        _show(f'<div style="margin:12px 0">{html.caption(caption)}{markup}</div>', item)
        self._write(name, table)

    def equations(self, numbers: Mapping[str, str], key: bool = True) -> None:
        """Typeset some models' equations. `numbers` gives each model's place in a paper, and `key` adds the symbols."""
        _show(equations_html(numbers, numbers, key), {"kind": "text", "caption": ", ".join(numbers.values())})

    def save(self, name: str, table: pd.DataFrame, answer: bool = False) -> None:
        """Save a table without showing it."""
        _show("", {"kind": "file", "name": name, "caption": "", "answer": answer})
        self._write(name, table)

    def _write(self, name: str, table: pd.DataFrame) -> None:
        if self.folder:
            write_whole(self.folder / "tables" / f"{name}.csv", csv_bytes(table))

    def include(self, notebook: str, variables: Mapping[str, Any]) -> dict[str, Any]:
        """Run the cells tagged "shared" in one of viscnb's notebooks, and return the variables that they leave."""
        copied = dict(variables)
        for cell in json.loads((NOTEBOOKS / f"{notebook}.ipynb").read_text(encoding="utf-8"))["cells"]:
            if "shared" in cell["metadata"].get("tags", ()):
                exec("".join(cell["source"]), copied)
        return copied
