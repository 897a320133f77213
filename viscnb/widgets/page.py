"""A notebook's results: shown in the cell, and saved as files when there is a folder for them."""

import io
import os
import warnings
from pathlib import Path
from typing import Any

import matplotlib
import pandas as pd
from IPython.display import display
from matplotlib.figure import Figure

from viscnb.errors import RangeWarning, SheetWarning
from viscnb.io.export import csv_bytes, write_whole
from viscnb.plots import Chart, figure
from viscnb.widgets import html

_DPI = 144
_PLAIN_WARNING = warnings.showwarning


def _show_warning(message: Warning | str, category: type[Warning], *where: Any, **more: Any) -> None:
    if issubclass(category, RangeWarning | SheetWarning):
        _show(html.messages("warning", [message]), {"kind": "warning", "caption": str(message)})
    else:
        _PLAIN_WARNING(message, category, *where, **more)


def _show(markup: str, item: dict[str, Any]) -> None:
    # The batch report is put together from this metadata.
    display({"text/html": markup, "text/plain": item["caption"]}, raw=True, metadata={"viscnb": item})


class Page:
    """Creating one also makes viscnb's warnings show as notes, without a source line."""

    def __init__(self, output_dir: str = "") -> None:
        folder = str(output_dir) or os.environ.get("VISCNB_OUTPUT_DIR")
        self.folder = Path(folder) if folder else None
        warnings.showwarning = _show_warning

    def figure(self, name: str, caption: str, *charts: Chart | Figure) -> None:
        """Show charts side by side, or one finished figure; saved as PNG and SVG."""
        fig = charts[0] if isinstance(charts[0], Figure) else figure(*(c for c in charts if isinstance(c, Chart)))
        png = _render(fig, "png")
        size = {"width": round(96 * fig.get_figwidth())}
        item = {"kind": "figure", "name": name, "caption": caption} | size
        display({"image/png": png, "text/plain": caption}, raw=True, metadata={"image/png": size, "viscnb": item})
        display({"text/html": html.caption(caption), "text/plain": caption}, raw=True)
        if self.folder:
            write_whole(self.folder / "figures" / f"{name}.png", png)
            write_whole(self.folder / "figures" / f"{name}.svg", _render(fig, "svg"))

    def table(
        self, name: str, caption: str, table: pd.DataFrame, answer: bool = False, rows: int = 40, digits: int = 4
    ) -> None:
        """Show a table's first `rows`; all are saved as CSV. A sweep combines the `answer` tables."""
        table = table.reset_index() if any(table.index.names) else table
        item = {"kind": "table", "name": name, "caption": caption, "answer": answer}
        _show(html.caption(caption) + html.table(table, rows, digits), item)
        if self.folder:
            write_whole(self.folder / "tables" / f"{name}.csv", csv_bytes(table))

    def say(self, text: str) -> None:
        """Show a finding whose numbers come from this run."""
        _show(html.paragraph(text), {"kind": "text", "caption": text})


def _render(fig: Figure, kind: str) -> bytes:
    buffer = io.BytesIO()
    extra: dict[str, Any] = {"metadata": {"Date": None}} if kind == "svg" else {"pil_kwargs": {"compress_level": 3}}
    with warnings.catch_warnings(), matplotlib.rc_context({"svg.hashsalt": "viscnb", "svg.fonttype": "none"}):
        # A name in a script that the font lacks is drawn as boxes; that needs no raw warning too.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        fig.savefig(buffer, format=kind, dpi=_DPI, **extra)
    return buffer.getvalue()
