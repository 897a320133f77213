"""A sheet as a rectangle of cells with their addresses, and the limits on its size."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from viscnb.errors import InputError
from viscnb.quantities import Array

MAX_BYTES = 250_000_000
MAX_UNPACKED_BYTES = 1_000_000_000
MAX_ROWS = 2_000_000
MAX_CELLS = 40_000_000
HEADER_ROWS = 100  # a table's header is looked for in this many filled rows
_MOST_LISTED = 8

Row = Sequence[Any] | Array


class TooLarge(InputError):
    """A file or a sheet is past a size limit."""


@dataclass(frozen=True)
class Percent:
    """A workbook cell that stores 0.15 and shows 15 %."""

    fraction: float

    def __str__(self) -> str:
        return f"{100 * self.fraction:.12g} %"


@dataclass(frozen=True)
class Grid:
    """The filled rows of one sheet. An empty cell holds ""."""

    name: str  # of the file and the sheet, for messages
    lines: Array  # each row's number, as an editor shows it
    cells: Array
    lengths: Array  # how many cells each row had before it was padded
    delimiter: str = ""  # empty for a workbook
    sheet: str = ""
    remarks: list[str] = field(default_factory=list)  # what to report if this sheet is used
    _texts: dict[int, list[str]] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def of(cls, name: str, rows: dict[int, list[Any]], delimiter: str = "", sheet: str = "") -> "Grid":
        """From rows of any length, by line number."""
        width = max(map(len, rows.values()), default=0)
        limit(name, len(rows) * width, MAX_CELLS, "cells")
        cells = np.full((len(rows), width), "", dtype=object)
        for index, row in enumerate(rows.values()):
            cells[index, : len(row)] = row
        # Only in text does a short row mean anything.
        lengths = [len(row) if delimiter else width for row in rows.values()]
        return cls(name, np.array(list(rows), dtype=int), cells, np.array(lengths, dtype=int), delimiter, sheet)

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def width(self) -> int:
        return self.cells.shape[1]

    def part(self, start: int, stop: int) -> "Grid":
        """Some of the rows."""
        rows = slice(start, stop)
        return replace(self, lines=self.lines[rows], cells=self.cells[rows], lengths=self.lengths[rows])

    def place(self, row: int, column: int) -> str:
        """Where a user finds a cell, such as Summary!D7."""
        cell = address(self.lines[row], column)
        return f"{self.sheet}!{cell}" if self.sheet else cell

    def text(self, row: int, column: int) -> str:
        """One cell on one line, without its padding."""
        return self.texts(row)[column]

    def texts(self, row: int) -> list[str]:
        """The same for a whole row."""
        if row not in self._texts:
            self._texts[row] = [" ".join(as_text(cell).split()) if cell != "" else "" for cell in self.cells[row]]
        return self._texts[row]

    def rewrite(self, row: int, column: int, text: str) -> None:
        """Replace what one cell holds."""
        self.cells[row, column] = text
        self._texts.pop(row, None)

    def filled(self, row: int) -> list[int]:
        """The columns in which a row holds more than spaces."""
        return [column for column, text in enumerate(self.texts(row)) if text]


def as_text(cell: Any) -> str:
    """A cell as a name: 7.0 from a workbook is '7', and a spreadsheet's guard against formulas comes off."""
    text = f"{cell:.15g}" if isinstance(cell, float) else str(cell)
    if text.isascii() and text[:1] not in "='":
        return text.strip()
    text = re.sub(r"""^="(.*)"$|^'([=+\-@].*)""", lambda match: match[1] or match[2] or "", text.strip())
    return unicodedata.normalize("NFC", text.replace("\xa0", " ").replace("\u200b", ""))


def column_letters(column: int) -> str:
    """A column's name in a spreadsheet, counting from zero.

    >>> column_letters(0), column_letters(27)
    ('A', 'AB')
    """
    higher, last = divmod(column, 26)
    letter = chr(ord("A") + last)
    return column_letters(higher - 1) + letter if higher else letter


def address(line: int, column: int) -> str:
    """A cell's name, such as D5."""
    return f"{column_letters(column)}{line}"


def listed(noun: str, items: Sequence[Any] | Array) -> str:
    """'line 3' or 'lines 3, 4, 9', cut short if long."""
    text = ", ".join(str(item) for item in items[:_MOST_LISTED])
    if len(items) > _MOST_LISTED:
        text += f" and {len(items) - _MOST_LISTED} more"
    return f"{noun} {text}" if len(items) == 1 else f"{noun}s {text}"


def limit(name: str, size: int, most: int, unit: str) -> None:
    """Refuse a file that is past a size limit."""
    if size > most:
        raise TooLarge(f"{name} is too large: the limit is {most:,} {unit}. Split it, or remove stray cells.")
