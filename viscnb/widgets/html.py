"""HTML for tables and messages. It follows JupyterLab's theme, and the user's text stays text."""

import html
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd
from jinja2 import Environment, FileSystemLoader

from viscnb.notes import NoteText, as_notes, in_words, is_serious, merged
from viscnb.physics.registry import MODELS
from viscnb.quantities import Array, title, words_and_unit
from viscnb.units import METRIC, Units, number

# A template is named by its path within the package.
TEMPLATES = Environment(
    loader=FileSystemLoader(Path(__file__).parents[1]), autoescape=True, trim_blocks=True, lstrip_blocks=True
)

_TITLED = ("model", "rule", "form", "challenger", "best_published", "winner", "driver")
_TURBULENT = ("smooth", "mixed", "rough")
_CELL = "padding:3px 8px;vertical-align:top;border-bottom:1px solid var(--jp-border-color2,#ddd);"
_SCROLLS = "overflow-x:auto;contain:inline-size"  # a wide table must not widen the text around it
_BOX = "padding:6px 10px;margin:6px 0;line-height:1.45;border-left:5px solid"
_LOUD = "background:#fff0d0;color:#4d2c00;"
_LOOKS = {
    "answer": f"{_BOX} #0072b2;background:#0072b214;font-size:15px",
    "note": f"{_BOX} var(--jp-border-color1,#bbb);padding-block:2px",
    "warning": f"{_BOX} #d55e00;{_LOUD}",
    "error": f"{_BOX} #b2182b;background:#fde3e5;color:#67000d",
}


def escape(text: object) -> str:
    """Escape markup, and keep MathJax from pairing up dollar signs or backslashes."""
    return html.escape(str(text)).replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")


def column_in_units(name: str, values: Array, units: Units) -> tuple[str, Array]:
    """A column's heading in words, and its values or notes in some units."""
    if values.dtype.kind in "fi":
        values = units.shown(name, values)
    elif name == "regime":
        values = np.array([f"turbulent, {v}" if v in _TURBULENT else v for v in values], dtype=object)
    elif name in _TITLED or (name == "name" and set(values) <= MODELS.keys()):
        values = np.array([title(str(value)) for value in values], dtype=object)
    elif name in ("predictor", "property"):
        values = np.array([words_and_unit(str(value))[0] for value in values], dtype=object)
    elif values.dtype == object:
        worded = {text: in_words(text, units) for text in {v for v in values if isinstance(v, NoteText)}}
        values = np.array([worded[v] if isinstance(v, NoteText) else v for v in values], dtype=object)
    model = name.removesuffix("_cst")
    return units.label(name, title(model) if model in MODELS else ""), values


def table_in_units(frame: pd.DataFrame, units: Units) -> pd.DataFrame:
    """The same for a whole table."""
    return pd.DataFrame(dict(column_in_units(str(name), values.to_numpy(), units) for name, values in frame.items()))


def table(frame: pd.DataFrame, most: int = 40, digits: int = 3, units: Units = METRIC, unwrapped: int = 22) -> str:
    """The first rows of a table, with headings in words. Text of up to `unwrapped` characters stays on one line."""
    headings, columns = [], []
    for name, values in frame.iloc[:most].items():
        label, cells = column_in_units(str(name), values.to_numpy(), units)
        if name == "notes" and not any(cells):
            continue
        side = "right" if values.dtype.kind in "fi" else "left"
        headings.append(f'<th style="{_CELL}vertical-align:bottom;text-align:{side}">{escape(label)}</th>')
        loud = [isinstance(value, NoteText) and is_serious(value) for value in values.tolist()]
        columns.append(
            [_cell(value, digits, unwrapped, is_loud) for value, is_loud in zip(cells.tolist(), loud, strict=True)]
        )
    body = "".join(f"<tr>{''.join(row)}</tr>" for row in zip(*columns, strict=True))
    more = paragraph(f"The first {most} of {len(frame):,} rows.") if len(frame) > most else ""
    look = "border-collapse:collapse;table-layout:auto;margin:0;font-size:13px;line-height:1.4"
    return (
        f'<div style="{_SCROLLS}"><table style="{look}"><thead><tr>{"".join(headings)}</tr></thead>'
        f"<tbody>{body}</tbody></table></div>{more}"
    )


def _cell(value: object, digits: int, unwrapped: int, is_loud: bool) -> str:
    if isinstance(value, bool):
        value = "yes" if value else "no"
    if isinstance(value, float | int):
        text = f"{value:,}" if isinstance(value, int) else number(value, digits)
        return f'<td style="{_CELL}text-align:right;white-space:nowrap">{text}</td>'
    text = "" if value is None else str(value)
    look = "white-space:nowrap;"
    if len(text) > unwrapped:
        look = "min-width:11em;" if len(text) < 80 else "min-width:17em;"
    if is_loud:
        look += _LOUD
    return f'<td style="{_CELL}text-align:left;{look}">{escape(text)}</td>'


def paragraph(text: str) -> str:
    """Plain text."""
    return f'<p style="margin:4px 0;line-height:1.45">{escape(text)}</p>' if text else ""


def caption(text: str) -> str:
    """The line that goes with a figure or a table."""
    return f'<div style="font-style:italic">{paragraph(text)}</div>' if text else ""


def answer(*texts: str) -> str:
    """The sentences that a reader came for."""
    paragraphs = "".join(map(paragraph, texts))
    return f'<div class="viscnb-answer" style="{_LOOKS["answer"]}">{paragraphs}</div>' if paragraphs else ""


def error(text: str) -> str:
    """Why there is no result."""
    return f'<div class="viscnb-error" role="alert" style="{_LOOKS["error"]}">{escape(text)}</div>'


def notes(items: Iterable[object], units: Units = METRIC) -> str:
    """Each of some notes or texts once, with the warnings first."""
    boxes = []
    for note in merged(as_notes(*items)):
        kind, lead = ("warning", "<strong>Warning.</strong> ") if is_serious(note) else ("note", "")
        boxes.append(f'<div class="viscnb-{kind}" style="{_LOOKS[kind]}">{lead}{escape(note.words(units))}</div>')
    return "".join(boxes)
