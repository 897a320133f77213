"""Warn about numbers that a sheet labels as a useful property, but that no layout read."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

import numpy as np

from viscnb.quantities import Array
from viscnb.reader.grid import HEADER_ROWS, listed
from viscnb.reader.headings import GRAVITIES, MEASURES, SOMETHING_ELSE, interpret, is_temperature
from viscnb.reader.layouts.column_kinds import ColumnKind
from viscnb.reader.layouts.labelled_numbers import (
    Cell,
    LabelledNumbers,
    find_in_prose,
    find_labelled_numbers,
    is_far_fetched,
)
from viscnb.reader.layouts.labels import TOTAL, Sheet
from viscnb.reader.numbers import rough_value
from viscnb.reader.remarks import lost
from viscnb.reader.results import Findings, Unused

_MOST_REMARKS = 10


def report_unread(found: Findings, report: list[str]) -> None:
    """Remark on each label with numbers that went unused, and record whose they are."""
    remarks = []
    # Another sheet is mostly the same again. Like prose and likely limits, it matters only for what is missing.
    roles = {results.heading.role for results in found.results}
    missing = [role for group in (("viscosity",), GRAVITIES) if roles.isdisjoint(group) for role in group]
    for sheet in (*found.sheets, *(found.other_sheets if missing else ())):
        search, was_read = _UnreadSearch(sheet, found), any(sheet is read for read in found.sheets)
        for match, cells in search.find_unused(in_prose=was_read and "viscosity" in missing):
            if match.role in missing or (was_read and not is_far_fetched(sheet.text(*match.label))):
                label, places = sheet.text(*match.label)[:60], [sheet.grid.place(*cell) for cell in cells]
                remarks.append(f"Not read: {label!r}, with {listed('cell', places)}.")
                for cell, place in zip(cells, places, strict=True):
                    written = sheet.text(*cell) if cell != match.label else ""
                    found.unused += [Unused(match.role, entry, label, place, written) for entry in search.owners(cell)]
    report += map(lost, remarks[:_MOST_REMARKS])
    if len(remarks) > _MOST_REMARKS:
        report.append(lost(f"{len(remarks) - _MOST_REMARKS} more labels have values that were not read."))


class _UnreadSearch:
    """One sheet, against what was taken from it."""

    def __init__(self, sheet: Sheet, found: Findings) -> None:
        self._sheet, self._found, self._grid = sheet, found, sheet.grid
        if len(sheet.grid) > HEADER_ROWS and not (sheet.is_report and found.lines is None):
            self._sheet = replace(sheet, grid=sheet.grid.part(0, HEADER_ROWS))  # a table's later rows are like these
        self._rows = range(len(self._sheet.grid))
        self._taken: dict[Cell, int] = {}  # the entry that each cell went to
        for results in (part for values in found.results for part in values.with_conditions):
            if results.grid is sheet.grid:
                near = results.rows < len(self._rows)
                cells = zip(results.rows[near].tolist(), results.columns[near].tolist(), strict=True)
                self._taken.update(zip(cells, results.entries[near].tolist(), strict=True))
        self._read: dict[str, Array] = {}  # the numbers that were read, by role, once they are needed
        self._in_row: dict[int, set[int]] = defaultdict(set)
        self._in_column: dict[int, set[int]] = defaultdict(set)
        for (row, column), entry in self._taken.items():
            self._in_row[row].add(entry)
            self._in_column[column].add(entry)

    def find_unused(self, in_prose: bool) -> Iterator[tuple[LabelledNumbers, list[Cell]]]:
        """Each match that has unused numbers, with those."""
        matches = self._matches(in_prose)
        label_columns = {match.label[1] for match in matches if self._taken.keys() & match.numbers}
        seen = self._taken.keys() | self._sheet.explained
        for match in matches:
            used = [cell for cell in match.numbers if cell in self._taken]
            cells = [cell for cell in match.numbers if cell not in seen and self._is_a_value(cell, match)]
            if match.label[1] in label_columns:  # elsewhere, the header above may not be this label's
                cells = [cell for cell in cells if not self._sheet.is_limit(*cell)]
            if not used:
                cells = [cell for cell in cells if not self._is_a_repeat(cell, match.role)]
            elif used[0][0] == match.label[0]:
                cells = [cell for cell in cells if not self._is_about_the_result(cell, used[0])]
            seen.update(cells)
            if cells:
                yield match, cells

    def _matches(self, in_prose: bool) -> list[LabelledNumbers]:
        names = set() if self._found.names is None else set(self._found.names[: len(self._rows)])
        return find_labelled_numbers(self._sheet, names) + (find_in_prose(self._sheet, names) if in_prose else [])

    def owners(self, cell: Cell) -> set[int]:
        """The entry that has a cell's column or row to itself, or else the file's only oil. Empty if none does."""
        only_oil = {0} if len(self._found) - len(self._found.minor) == 1 else set()
        candidates = (self._in_column[cell[1]], self._in_row[cell[0]] or only_oil)
        return next((entries for entries in candidates if len(entries) == 1), set())

    def _is_a_value(self, cell: Cell, match: LabelledNumbers) -> bool:
        """Whether a number is more than a bound, a test temperature, a total, or a part of a merged cell."""
        sheet, (row, column), text = self._sheet, cell, self._sheet.text(*cell)
        is_condition = is_temperature(text) and "temperature" not in MEASURES.get(match.role, ())
        is_total = row != match.label[0] and TOTAL.match(sheet.text(row, sheet.grid.filled(row)[0]))
        is_merged = text == sheet.text(row, column - 1)
        return not (rough_value(text).bound or is_condition or is_total or is_merged or self._is_no_row(row))

    def _is_no_row(self, row: int) -> bool:
        """Whether a line is a table's header, or lies among its rows and was dropped with a remark."""
        lines, first, line = self._found.lines, self._found.results[:1], self._sheet.grid.lines[row]
        if lines is None or not first or first[0].grid is not self._grid:
            return False
        return first[0].header_line <= line <= lines[-1] and line not in lines

    def _is_about_the_result(self, cell: Cell, result: Cell) -> bool:
        """Whether a number in a row that was read is its method, its error or the like, by the words over it."""
        kind = self._sheet.kind(*cell)
        if self._sheet.kind(*result) is ColumnKind.RESULT or kind is ColumnKind.METHOD:
            return kind is not ColumnKind.RESULT
        above = interpret(self._sheet.text_above(*cell))
        is_statistic = SOMETHING_ELSE.fullmatch(above.words.rpartition(" ")[2]) is not None
        return is_statistic or above.role in ("temperature_c", "pressure_bar", "label")

    def _is_a_repeat(self, cell: Cell, role: str) -> bool:
        """Whether the same value was read elsewhere, perhaps with a digit more or less."""
        if role not in self._read:
            written = [results.written[:HEADER_ROWS] for results in self._found.results if results.heading.role == role]
            self._read[role] = np.array([_with_rounding(str(other)) for other in chain(*written)]).reshape(-1, 2).T
        number, rounding = _with_rounding(self._sheet.text(*cell))
        others, their_rounding = self._read[role]
        return bool((abs(others - number) <= np.maximum(rounding, their_rounding)).any())


def _with_rounding(text: str) -> tuple[float, float]:
    """A number, and just over half of its last digit."""
    decimals = re.search(r"(?<=[.,])\d+", text)
    return rough_value(text).number, 0.51 * 10.0 ** -len(decimals[0] if decimals else "")
