"""HTML for tables and messages. It follows JupyterLab's theme, and the user's text stays text."""

import html
from collections.abc import Iterable

import numpy as np
import pandas as pd

_CELL = "padding:2px 8px;vertical-align:top;border-bottom:1px solid var(--jp-border-color2,#ddd);"
_COLORS = {"warning": "var(--jp-warn-color1,#e69f00)", "error": "var(--jp-error-color1,#b2182b)"}


def escape(text: object) -> str:
    """Escape markup, and keep MathJax from pairing up dollar signs or backslashes."""
    return html.escape(str(text)).replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")


def number(value: float, digits: int) -> str:
    """So many significant digits, without an exponent in the everyday range."""
    return "–" if np.isnan(value) else f"{value:,.0f}" if 1e4 <= abs(value) < 1e9 else f"{value:.{digits}g}"


def table(frame: pd.DataFrame, most: int = 40, digits: int = 4) -> str:
    """The first rows of a table."""

    def cell(value: object) -> str:
        if isinstance(value, float | int) and not isinstance(value, bool):
            return f'<td style="{_CELL}text-align:right;white-space:nowrap">{number(value, digits)}</td>'
        wide = "min-width:16em" if len(text := "" if value is None else str(value)) > 40 else "white-space:nowrap"
        return f'<td style="{_CELL}text-align:left;{wide}">{escape(text)}</td>'

    sides = ["right" if dtype.kind in "fi" else "left" for dtype in frame.dtypes]
    head = "".join(
        f'<th style="{_CELL}text-align:{side}">{escape(name).replace("_", "_<wbr>")}</th>'
        for name, side in zip(frame, sides, strict=True)
    )
    body = "".join(f"<tr>{''.join(map(cell, row))}</tr>" for row in frame.iloc[:most].to_numpy(dtype=object).tolist())
    more = f"<p>The first {most} of {len(frame):,} rows.</p>" if len(frame) > most else ""
    look = "border-collapse:collapse;table-layout:auto;margin:0;font-size:12px;line-height:1.4"
    return (
        f'<div style="overflow-x:auto"><table style="{look}"><thead><tr>{head}</tr></thead><tbody>'
        f"{body}</tbody></table></div>{more}"
    )


def paragraph(text: str) -> str:
    """Plain text."""
    return f'<p style="margin:4px 0;line-height:1.45">{escape(text)}</p>' if text else ""


def caption(text: str) -> str:
    """The line that goes with a figure or a table."""
    return f'<div style="font-style:italic">{paragraph(text)}</div>'


def messages(kind: str, texts: Iterable[object]) -> str:
    """Warnings or an error, set off by a coloured bar."""
    look = f"border-left:4px solid {_COLORS[kind]};padding:2px 8px;margin:4px 0;line-height:1.45"
    return "".join(
        f'<div class="viscnb-{kind}" style="{look}">{escape(text)}</div>' for text in dict.fromkeys(map(str, texts))
    )
