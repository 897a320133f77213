"""Viscosities that a file gives as a range, or only as an ISO VG grade."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from viscnb.quantities import Array
from viscnb.reader.grid import HEADER_ROWS, Grid, as_text
from viscnb.reader.headings import GRAVITIES, Glossary, is_method, is_unit_or_temperature
from viscnb.reader.numbers import RANGE, is_placeholder, looks_numeric

ISO_TOLERANCE_PCT = 10.0
# ISO 3448. Each grade is its viscosity in cSt at 40 °C, but the four smallest are rounded in their names.
_ISO_GRADES = {2: 2.2, 3: 3.2, 5: 4.6, 7: 6.8}
_ISO_GRADES |= {n: n for n in (10, 15, 22, 32, 46, 68, 100, 150, 220, 320, 460, 680, 1000, 1500, 2200, 3200)}
# A bare number is a grade only under the right label, but 'ISO VG 46' is one wherever it stands.
_GRADE = re.compile(r"(?:^(?:iso|vg)?|\biso[ -]*vg)[ -]*(\d+)$", re.IGNORECASE)
NAMES_A_GRADE = re.compile(r"\biso[ -]*vg[ -]*\d+$", re.IGNORECASE)


def iso_grades(cells: Iterable[Any]) -> Array:
    """The viscosity at 40 °C, in cSt, of each cell that names a grade. NaN for any other cell."""
    matches = [_GRADE.search(as_text(cell)) for cell in cells]
    return np.array([_ISO_GRADES.get(int(match[1]), np.nan) if match else np.nan for match in matches])


def mark_ranges(grid: Grid, glossary: Glossary) -> None:
    """Rewrite each range of a viscosity, gravity or pour point as '28.8 … 35.2', which is not taken for a cut."""
    top = range(min(len(grid), HEADER_ROWS))
    if not any(RANGE.fullmatch(text) for row in top for text in grid.texts(row)):
        return
    for row in top:
        for column in grid.filled(row):
            label = grid.text(row, column)
            if not looks_numeric(label) and glossary.read(label).role in ("viscosity", "pour_point_c", *GRAVITIES):
                after = [(row, other) for other in range(column + 1, grid.width)]
                if not _mark_run(grid, after):
                    _mark_run(grid, [(other, column) for other in range(row + 1, len(grid))])


def _mark_run(grid: Grid, cells: list[tuple[int, int]]) -> bool:
    """Mark the ranges as far as the next label. Returns whether there were any values."""
    has_values = False
    for cell in cells:
        text = grid.text(*cell)
        ends = RANGE.fullmatch(text)
        if ends:
            grid.rewrite(*cell, f"{ends[1]} … {ends[2]}")
        if ends or looks_numeric(text):
            has_values = True
        elif not (is_placeholder(text) or is_unit_or_temperature(text) or is_method(text)):
            break
    return has_values
