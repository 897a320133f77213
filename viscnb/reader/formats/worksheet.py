"""What every workbook format yields: values, and what a plain list of values would hide."""

import re
from dataclasses import dataclass, field
from typing import Any

from viscnb.reader.grid import Grid, Percent, address, column_letters, listed
from viscnb.reader.remarks import lost

Place = tuple[int, int]  # line, from 1; column, from 0
# In a number format, these show characters without acting on the value.
_LITERALS = re.compile(r'"[^"]*"|\\.|[_*].|\[[^]]*\]')


def shows_percent(number_format: str) -> bool:
    r"""Whether a format multiplies by a hundred.

    >>> [shows_percent(code) for code in ("0%", r"0.0\ %", '0.0"%"', r"0\%")]
    [True, True, False, False]
    """
    return "%" in _LITERALS.sub("", number_format)


@dataclass
class Worksheet:
    """One sheet, as its format's reader fills it in."""

    rows: dict[int, list[Any]] = field(default_factory=dict)  # by line; empty rows are left out
    merged: list[tuple[Place, Place]] = field(default_factory=list)  # first and last cell
    percent: list[Place] = field(default_factory=list)
    errors: list[Place] = field(default_factory=list)
    uncalculated: list[Place] = field(default_factory=list)
    hidden_lines: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    size: int = 0  # how many cells had to be held to read it, empty ones included

    def grid(self, name: str, title: str) -> Grid:
        """The cells as they show, with a remark on each thing that the user may not have seen."""
        grid = Grid.of(name, self.rows, sheet=title)
        position = {line: row for row, line in enumerate(self.rows)}
        for line, column in self.percent:
            if line in position and column < grid.width:
                value = grid.cells[position[line], column]
                if type(value) in (int, float):
                    grid.cells[position[line], column] = Percent(value)
        for (top, left), (bottom, right) in self.merged:
            if top in position and left < grid.width:
                rows = slice(position[top], grid.lines.searchsorted(bottom, "right"))
                grid.cells[rows, left : right + 1] = grid.cells[position[top], left]
        grid.remarks.extend(self._remarks(grid))
        return grid

    def _remarks(self, grid: Grid) -> list[str]:
        remarks: list[str] = []
        if self.errors:
            cells = listed("cell", [address(*place) for place in self.errors])
            remarks.append(lost(f"Read as empty, because of an error such as #DIV/0!: {cells}."))
        if self.uncalculated:
            cells = listed("cell", [address(*place) for place in self.uncalculated])
            fix = "Open the workbook in a spreadsheet program, recalculate it, and save it."
            remarks.append(lost(f"Read as empty, because the formula has no stored value: {cells}. {fix}"))
        lines = sorted(self.hidden_lines & self.rows.keys())
        if lines:
            remarks.append(f"Hidden in the workbook, but read like the rest: {listed('row', lines)}.")
        columns = [c for c in sorted(self.hidden_columns) if c < grid.width and (grid.cells[:, c] != "").any()]
        if columns:
            letters = listed("column", [column_letters(column) for column in columns])
            remarks.append(f"Hidden in the workbook, but read like the rest: {letters}.")
        return remarks
