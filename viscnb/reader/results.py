"""The plain records that every layout yields: oil, property, value, unit, test temperature and source cell."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from viscnb.notes import Note, Severity, as_notes
from viscnb.quantities import Array
from viscnb.reader.grid import Grid, address, as_text
from viscnb.reader.headings import OPTIONAL_ROLES, Heading
from viscnb.reader.numbers import Cells

NOT_USED_IN_ESTIMATES = ("resins_pct", "asphaltenes_pct", *OPTIONAL_ROLES)


@dataclass(frozen=True)
class RawValues:
    """Results under one heading, as they are written. They are held as arrays, since a file may have a million."""

    heading: Heading  # the property, with the unit and test temperature if it states them
    grid: Grid | None  # None for a file that has no cells
    entries: Array  # whose result each is: a position in `Findings.names`
    written: Array
    rows: Array
    columns: Array
    units: Array | None = None  # the unit written beside each value
    temperatures: tuple["RawValues", ...] = ()  # each value's test temperature; several must agree
    conditions: tuple["RawValues", ...] = ()  # likewise, each value's pressure and gas content
    header_line: int = 0  # for a column of a table

    @classmethod
    def at(
        cls, heading: Heading, grid: Grid, entries: Any, rows: Any, columns: Any, value: Any = None, **more: Any
    ) -> "RawValues":
        """The results in some cells. A `value` is one worked out from the cell, which takes its place."""
        entries, rows, columns = np.broadcast_arrays(*np.atleast_1d(entries, rows, columns))
        written = grid.cells[rows, columns] if value is None else np.array([value], dtype=object)
        return cls(heading, grid, entries, written, rows, columns, **more)

    @cached_property
    def cells(self) -> Cells:
        return Cells.of(self.written)

    @property
    def with_conditions(self) -> tuple["RawValues", ...]:
        """The cells that give these results' temperatures and other conditions, followed by the results themselves."""
        return (*self.temperatures, *self.conditions, self)

    def cell(self, index: int) -> str:
        """The address of one result."""
        if self.grid is None:
            return self.heading.label
        return self.grid.place(self.rows[index], self.columns[index])

    def text(self, index: int) -> str:
        """What is written in one result's cell.

        For a value that was calculated from the cell, this is not the value.
        """
        cell = self.written[index] if self.grid is None else self.grid.cells[self.rows[index], self.columns[index]]
        return as_text(cell)[:60]

    def unused(self, index: int) -> "Unused":
        """The record of one result that could not be used."""
        heading = self.heading
        return Unused(heading.role, int(self.entries[index]), heading.label, self.cell(index), self.text(index))

    def where(self, index: int | None = None) -> str:
        """The start of a message about one result, or about the heading."""
        if self.grid is None:
            return repr(self.heading.label)
        if self.header_line and index is None:
            return f"{self.grid.name}, line {self.header_line}"
        line = self.grid.lines[self.rows[index or 0]]
        if self.header_line:
            return f"{self.grid.name}, line {line}, column {self.heading.label!r}"
        return f"{self.grid.name}, cell {address(line, self.columns[index or 0])} ({self.heading.label!r})"


@dataclass(frozen=True)
class Texts:
    """A column of text about the entries, such as their batch."""

    label: str
    values: Array


@dataclass(frozen=True)
class Unused:
    """A value of an oil that the file has, and the samples do not."""

    role: str | None
    entry: int
    label: str
    cell: str
    written: str = ""


@dataclass
class Findings:
    """All that a layout found. An entry is one row of a table, or one oil of another layout."""

    layout: str
    names: Array | None  # a blank continues the entry before; None if nothing names the oils
    results: list[RawValues]
    kinds: Array | None = None  # "crude", "fraction" or ""
    details: list[Texts] = field(default_factory=list)  # the other columns: some tell oils of one name apart
    last_resort: Texts | None = None  # tells apart any entries that the details do not
    name_label: str = ""
    # For a table, each entry's line. A report holds much that is not data, so it is read more forgivingly.
    lines: Array | None = None
    forgiving: bool = True
    minor: Sequence[int] = ()  # entries, such as cuts, whose faults never stop the reading
    notes: dict[int, list[Note]] = field(default_factory=dict)  # by entry
    absent: Sequence[int] = ()  # entries that turned out to have no oil
    unused: list[Unused] = field(default_factory=list)
    sheets: list[Any] = field(default_factory=list)  # each `Sheet` that was read, to search for unread values
    other_sheets: list[Any] = field(default_factory=list)  # the rest of the workbook
    other_grids: list[Grid] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.names if self.names is not None else np.asarray(self.lines))

    def note(self, entry: int, text: str) -> None:
        """Add a warning that will go with every estimate for this entry. What is harmless belongs in the report."""
        notes = self.notes.setdefault(entry, [])
        notes += [note for note in as_notes(text, severity=Severity.WARNING) if note not in notes]


def texts(values: Any) -> Array:
    """Cells as an array of text."""
    with suppress(TypeError):  # a long column is usually plain text, which needs only trimming
        written = values.tolist()
        joined = "".join(written)
        if joined.isascii() and "=" not in joined and "'" not in joined:
            return np.fromiter(map(str.strip, written), dtype=object, count=len(written))
    cells = Cells.of(values)
    return np.array([as_text(value) for value in cells.distinct], dtype=object)[cells.codes]
