"""The points of a table: a DataFrame, delimited text or a workbook."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from viscnb.errors import InputError
from viscnb.inputs import as_floats
from viscnb.line.routes.columns import RouteColumn, choose_columns, meaning_of, unit_of
from viscnb.line.routes.points import without_codes
from viscnb.quantities import Array
from viscnb.reader.faults import Faults
from viscnb.reader.fixed_tables import plain_numbers
from viscnb.reader.formats.files import read_grid
from viscnb.reader.grid import HEADER_ROWS, Grid, Row, listed
from viscnb.reader.layouts.body import data_rows
from viscnb.reader.numbers import looks_numeric

# A surveyor's 25+000 is 25,000 m, and 25+00 is 2,500 ft. Letters may go first, as in KP 25+000.
_CHAINAGE = re.compile(r"\s*[A-Za-z.]*\s*(-?\d+)\s*\+\s*(\d{2,3})([.,]\d*)?\s*")
_METRES = {"m": 1.0, "km": 1000.0, "ft": 0.3048, "mi": 1609.344}


def read_frame(table: pd.DataFrame, name: str, answers: Mapping[str, Any], report: list[Any]) -> pd.DataFrame:
    """The points of a table in memory. `answers` are arguments of `read_elevation`."""
    labels = _distinct([str(label) for label in table.columns])
    chosen = choose_columns(name, labels, labels, answers, report)
    cells = {column.label: _plain_chainage(table.iloc[:, column.index], column) for column in chosen.values()}
    numbers = {label: as_floats(label, values) for label, values in cells.items()}
    return _points(chosen, numbers, pd.RangeIndex(1, len(table) + 1, name="row"))


def read_sheet(file: dict[str, Any], answers: Mapping[str, Any], report: list[Any]) -> pd.DataFrame:
    """The points of a text file or a workbook."""
    grid = read_grid(file, _evidence, report, sheet=answers["sheet"])
    if not len(grid):
        raise InputError(f"{grid.name} is empty. Give the columns distance_km and elevation_m.")
    if grid.width == 1:  # spaces separate, and no known header showed it
        split = {line: str(cell).split() for line, cell in zip(grid.lines, grid.cells[:, 0], strict=True)}
        grid = Grid.of(grid.name, split, " ")
    top, start, labels = _header(grid)
    first_rows = grid.cells[start : start + HEADER_ROWS]
    numeric = [label for label, cells in zip(labels, first_rows.T, strict=True) if any(map(_is_number, cells))]
    chosen = choose_columns(grid.name, labels, numeric, answers, report)
    indices = {column.label: column.index for column in chosen.values()}
    rows = np.arange(start, len(grid))
    if top < start:
        rows = data_rows(grid, top, start, list(indices.values()), Faults(can_skip=False), report)
    elif start:
        report.append(f"Skipped {listed('line', grid.lines[:start])}, above the numbers.")
    for column in chosen.values():
        grid.cells[:, column.index] = _plain_chainage(grid.cells[:, column.index], column)
    numbers = plain_numbers(grid, rows, indices, optional=list(indices), decimal=answers["decimal"])
    return _points(chosen, numbers, pd.Index(grid.lines[rows], name="line"))


def _score(row: Row) -> int:
    return len({meaning_of(cell) for cell in row if isinstance(cell, str) and not looks_numeric(cell)} - {""})


def _evidence(row: Row) -> int:
    """For choosing a separator. Cleanly split numbers speak for one too, where the header is unknown."""
    half_split = any(re.search(r"\d +-?\d", str(cell)) for cell in row)
    return _score(row) or int(sum(map(_is_number, row)) >= 2 and not half_split)


def _is_number(cell: Any) -> bool:
    return looks_numeric(cell) or _CHAINAGE.fullmatch(str(cell)) is not None


def _header(grid: Grid) -> tuple[int, int, list[str]]:
    """The header's first row, the first row of data, and the labels. With no header, the two rows are the same."""
    head = grid.cells[:HEADER_ROWS]
    top = max(range(len(head)), key=lambda row: _score(head[row]))
    if _score(head[top]) < 2:
        first_numbers = next((row for row, cells in enumerate(head) if sum(map(_is_number, cells)) >= 2), 1)
        if first_numbers == 0 or len(grid.filled(first_numbers - 1)) < 2:
            return first_numbers, first_numbers, _distinct([""] * grid.width)
        top = first_numbers - 1
    labels, start = grid.texts(top), top + 1
    if start < len(grid) and not any(map(_is_number, grid.cells[start])) and any(map(unit_of, grid.texts(start))):
        labels = [f"{label} {unit}".strip() for label, unit in zip(labels, grid.texts(start), strict=True)]
        start += 1
    return top, start, _distinct(labels)


def _distinct(labels: list[str]) -> list[str]:
    """Labels by which the user can answer: a blank or repeated one gets its column's number."""
    return [
        label if label and labels.count(label) == 1 else f"{label} column {number}".strip()
        for number, label in enumerate(labels, start=1)
    ]


def _plain_chainage(cells: Any, column: RouteColumn) -> Any:
    """A column's cells, with numbers in place of distances like 25+000."""

    def plain(cell: Any) -> Any:
        match = _CHAINAGE.fullmatch(cell) if isinstance(cell, str) else None
        if not match or column.unit == "mi" or (column.unit == "km" and len(match[2]) < 3):
            return cell
        number = float("".join(match.groups("")).replace(",", "."))
        return number / 1000 if column.unit == "km" else number

    return [*map(plain, cells)] if column.meaning == "distance" and cells.dtype.kind == "O" else cells


def _points(chosen: dict[str, RouteColumn], numbers: dict[str, Array], places: pd.Index) -> pd.DataFrame:
    """Metric positions and heights, from whichever columns the table has."""
    *position, height = chosen.values()
    values = {label: np.where(abs(column) < 1e12, column, np.nan) for label, column in numbers.items()}
    elevation_m = without_codes(values[height.label]) * _METRES[height.unit]
    if height.meaning == "rise":
        elevation_m[:1] = np.nan_to_num(elevation_m[:1])  # the inlet has no point before it
        elevation_m = elevation_m.cumsum()
    elif height.meaning == "depth" and (elevation_m > 0).sum() > (elevation_m < 0).sum():
        elevation_m = -elevation_m  # soundings come with either sign

    points = {}
    for axis in position:
        if axis.unit == "degrees":
            points["latitude" if axis.meaning in ("latitude", "y") else "longitude"] = values[axis.label]
        else:
            name = "distance_km" if len(position) == 1 else f"{axis.meaning}_km"
            points[name] = values[axis.label] * (_METRES[axis.unit] / 1000)
    return pd.DataFrame(points | {"elevation_m": elevation_m}, index=places)
