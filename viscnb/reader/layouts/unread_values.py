"""Warn about numbers that a sheet labels as a useful property, but that no layout read.

This searches more widely than the layouts do, so that we can warn about a value that they missed.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from viscnb.reader.grid import HEADER_ROWS, listed
from viscnb.reader.headings import (
    AT_A_TEMPERATURE,
    CONDITIONS,
    GRAVITIES,
    MEASURES,
    OTHER_MATTER,
    interpret,
    is_temperature,
    is_unit_or_temperature,
    property_mentioned,
)
from viscnb.reader.layouts.column_kinds import ColumnKind
from viscnb.reader.layouts.labels import TOTAL, Sheet
from viscnb.reader.numbers import LIMIT, is_placeholder, looks_numeric, rough_value
from viscnb.reader.remarks import lost
from viscnb.reader.results import Findings, Unused
from viscnb.reader.unit_names import BY_SYMBOL, normalise

Cell = tuple[int, int]  # row and column

_MOST_REMARKS = 10
_WIDEST_GAP = 3  # columns from a label to words that still belong to it
_DEEPEST_HEADER = 4  # rows from a label to the last unit or method under it
_VISCOSITY_UNITS = "|".join(BY_SYMBOL[symbol].spelling for symbol in ("cSt", "cP", "SUS", "SSF"))
_STATES_A_VISCOSITY = re.compile(rf"(?<![\w.<>])(?<![<>] )\d[\d.,]* ?({_VISCOSITY_UNITS})\b")
# It starts as a number does, and is not a unit such as 1/s.
_ROUGH_NUMBER = re.compile(r"(about|approx\w*\.?|ca\.?|~|≈)?[-−–+( ]*[.,]?\d([^/]*|[\d.,]* ?/ ?-?\d.*)", re.IGNORECASE)
_VALUE_IN_LABEL = re.compile(r"(.+)[:=]\s*([-+]?\d[^:=(]*)(\(.*)?")  # as in 'Pour point: -18 °C (0 °F)'


class _Mention(NamedTuple):
    """A cell that names a property, and the numbers that seem to belong to it."""

    role: str
    label: Cell
    numbers: list[Cell]


def report_unread(found: Findings, report: list[str]) -> None:
    """Add a warning for each label whose numbers were not used, and record which oil they belong to."""
    remarks = []
    # Other worksheets, prose and labels such as 'Viscosity, max' matter only for a property that is missing.
    roles = {results.heading.role for results in found.results}
    missing = [role for group in (("viscosity",), GRAVITIES) if roles.isdisjoint(group) for role in group]
    for sheet in (*found.sheets, *(found.other_sheets if missing else ())):
        search, was_read = _UnreadSearch(sheet, found), any(sheet is read for read in found.sheets)
        for role, label_cell, cells in search.find_unused(lacks_viscosity=was_read and "viscosity" in missing):
            label = sheet.text(*label_cell)
            if role in missing or (was_read and not interpret(label).is_something_else):
                places = [sheet.grid.place(*cell) for cell in cells]
                remarks.append(f"Not read: {label[:60]!r}, with {listed('cell', places)}.")
                for cell, place in zip(cells, places, strict=True):
                    written = sheet.text(*cell) if cell != label_cell else ""
                    found.unused += [Unused(role, entry, label[:60], place, written) for entry in search.owner(cell)]
    report += map(lost, remarks[:_MOST_REMARKS])
    if len(remarks) > _MOST_REMARKS:
        report.append(lost(f"{len(remarks) - _MOST_REMARKS} more labels have values that were not read."))


class _UnreadSearch:
    """Compares one sheet with the cells that were taken from it."""

    def __init__(self, sheet: Sheet, found: Findings) -> None:
        self._sheet, self._found, self._grid = sheet, found, sheet.grid
        if len(sheet.grid) > HEADER_ROWS and not (sheet.is_report and found.lines is None):
            self._sheet = replace(sheet, grid=sheet.grid.part(0, HEADER_ROWS))  # a table's later rows are like these
        self._taken: set[Cell] = set()
        self._entries_in_row: dict[int, set[int]] = defaultdict(set)
        self._entries_in_column: dict[int, set[int]] = defaultdict(set)
        self._numbers_read: dict[str | None, set[tuple[float, float]]] = defaultdict(set)
        for results in (part for values in found.results for part in values.with_conditions):
            self._numbers_read[results.heading.role].update(map(_with_rounding, results.written[:HEADER_ROWS]))
            for index in np.flatnonzero((results.rows < len(self._sheet.grid)) & (results.grid is sheet.grid)):
                row, column = results.rows[index], results.columns[index]
                self._taken.add((row, column))
                self._entries_in_row[row].add(int(results.entries[index]))
                self._entries_in_column[column].add(int(results.entries[index]))

    def find_unused(self, lacks_viscosity: bool) -> Iterator[_Mention]:
        """Each mention of a property that has unused numbers, with only those numbers."""
        names = set() if self._found.names is None else set(self._found.names[: len(self._sheet.grid)])
        mentions = _mentions(self._sheet, names, in_prose=lacks_viscosity)
        label_columns = {label[1] for _, label, numbers in mentions if self._taken.intersection(numbers)}
        seen = self._taken | self._sheet.explained
        for role, label, numbers in mentions:
            used = [cell for cell in numbers if cell in self._taken]
            cells = [cell for cell in numbers if cell not in seen and self._is_a_value(cell, role, label)]
            if not (role == "viscosity" and lacks_viscosity):  # when there is nothing else, even a limit matters
                cells = [cell for cell in cells if not rough_value(self._sheet.text(*cell)).bound]
                if label[1] in label_columns:  # elsewhere, the header above may not be this label's
                    cells = [cell for cell in cells if not self._sheet.is_limit(*cell)]
            if not used:
                cells = [cell for cell in cells if not self._is_a_repeat(cell, role)]
            elif used[0][0] == label[0]:
                cells = [cell for cell in cells if not self._is_about_the_result(cell, used[0])]
            seen.update(cells)
            if cells:
                yield _Mention(role, label, cells)

    def owner(self, cell: Cell) -> set[int]:
        """The entry that has a cell's column or row to itself, or else the file's only oil. Empty if there is none."""
        only_oil = {0} if len(self._found) - len(self._found.minor) == 1 else set()
        candidates = (self._entries_in_column[cell[1]], self._entries_in_row[cell[0]] or only_oil)
        return next((entries for entries in candidates if len(entries) == 1), set())

    def _is_a_value(self, cell: Cell, role: str, label: Cell) -> bool:
        """Whether a number is more than a test temperature, a total, or a part of a merged cell."""
        sheet, row, text = self._sheet, cell[0], self._sheet.text(*cell)
        is_condition = is_temperature(text) and "temperature" not in MEASURES.get(role, ())
        is_total = row != label[0] and TOTAL.match(sheet.text(row, sheet.filled[row][0]))
        return not (is_condition or is_total or sheet.is_merged(*cell) or self._is_no_row(row))

    def _is_no_row(self, row: int) -> bool:
        """Whether a line is a table's header, or lies among its rows and was dropped with a remark."""
        lines, first, line = self._found.lines, self._found.results[:1], self._sheet.grid.lines[row]
        if lines is None or not first or first[0].grid is not self._grid:
            return False
        return first[0].header_line <= line <= lines[-1] and line not in lines

    def _is_about_the_result(self, cell: Cell, result: Cell) -> bool:
        """Whether the heading over a number shows that it is the result's method, its error or the like."""
        kind = self._sheet.kind(*cell)
        if self._sheet.kind(*result) is ColumnKind.RESULT or kind is ColumnKind.METHOD:
            return kind is not ColumnKind.RESULT
        above = interpret(self._sheet.text_above(*cell))
        return interpret(above.words.rpartition(" ")[2]).is_something_else or above.role in (*CONDITIONS, "label")

    def _is_a_repeat(self, cell: Cell, role: str) -> bool:
        """Whether the same value was read elsewhere, perhaps with a digit more or less."""
        number, rounding = _with_rounding(self._sheet.text(*cell))
        return any(abs(other - number) <= max(rounding, its) for other, its in self._numbers_read[role])


def _with_rounding(cell: object) -> tuple[float, float]:
    """A cell's number, and just over half of its last digit."""
    decimals = re.search(r"(?<=[.,])\d+", str(cell))
    return rough_value(str(cell)).number, 0.51 * 10.0 ** -len(decimals[0] if decimals else "")


def _mentions(sheet: Sheet, names: set[str], in_prose: bool) -> list[_Mention]:
    """Every mention of a property. An oil's name is not one, though it may be 'Blend 24 API'."""
    labels: list[_Mention] = []
    prose = []
    for cell in ((row, column) for row, columns in enumerate(sheet.filled) for column in columns):
        text = sheet.text(*cell)
        role = property_mentioned(text) if text not in names else ""
        is_under_a_value = labels and labels[-1].numbers and labels[-1].numbers[-1][0] == cell[0] - 1
        if is_under_a_value and cell[1] == sheet.filled[cell[0]][0] and is_temperature(text):
            labels.append(labels[-1]._replace(numbers=_numbers_beside(sheet, cell, labels[-1].role)))
        elif role and not _is_overruled(sheet, cell):
            labels.append(_Mention(role, cell, _numbers_beside(sheet, cell, role)))
        if in_prose and _STATES_A_VISCOSITY.search(normalise(text)) and text not in names:
            prose += [] if _is_set_aside(sheet, cell) else [_Mention("viscosity", cell, [cell])]
    # In a column of labels that have values beside them, a label without a value is no column's header.
    label_columns = {label[1] for _, label, numbers in labels if numbers}
    headers = [
        _Mention(role, label, _numbers_beneath(sheet, label))
        for role, label, numbers in labels
        if not numbers and (label[1] not in label_columns or _is_header(sheet, label[0]))
    ]
    return labels + headers + prose


def _is_header(sheet: Sheet, row: int) -> bool:
    texts = set(sheet.grid.texts(row))
    return not any(map(looks_numeric, texts)) and sum(interpret(text).numeric for text in texts) > 1


def _is_set_aside(sheet: Sheet, cell: Cell) -> bool:
    """Whether the caller, a layout or the words themselves say that what follows is not of the oil."""
    text = sheet.text(*cell)
    is_chosen = sheet.glossary.has_choice_for(text) or text in sheet.glossary.of_something_else
    is_other_matter = cell in sheet.of_emulsions or OTHER_MATTER.match(text) is not None
    return (is_chosen and not sheet.glossary.read(text).numeric) or is_other_matter or cell in sheet.explained


def _is_overruled(sheet: Sheet, cell: Cell) -> bool:
    """Whether the words before a cell decide its meaning. A bare 'cSt' is a label only if nothing else is."""
    (row, column), text = cell, sheet.text(*cell)
    before = [(row, other) for other in reversed(sheet.filled[row]) if other < column]
    words = list(takewhile(lambda other: not sheet.is_number(*other) or is_temperature(sheet.text(*other)), before))
    if any(_is_set_aside(sheet, other) for other in (cell, *words)):
        return True
    is_a_unit = is_unit_or_temperature(text) or looks_numeric(text)
    return is_a_unit and any(_names_a_quantity(sheet.text(*other)) for other in before)


def _names_a_quantity(text: str) -> bool:
    heading = interpret(text)
    is_one = heading.numeric or heading.resembles or heading.is_something_else
    return bool(is_one) and not is_unit_or_temperature(text) and not TOTAL.fullmatch(text)


def _numbers_beside(sheet: Sheet, label: Cell, role: str) -> list[Cell]:
    """The run of numbers after a label, or the label itself if it holds its value."""
    (row, column), inside = label, _VALUE_IN_LABEL.fullmatch(sheet.text(*label))
    if inside and property_mentioned(inside[1]) and looks_numeric(inside[2]):
        return [label]
    if is_unit_or_temperature(sheet.text(*label)) and looks_numeric(sheet.text(row, column - 1)):
        return [(row, column - 1)]  # a unit may follow its number
    numbers = [label] if sheet.is_number(*label) and not is_temperature(sheet.text(*label)) else []
    limits = []
    for cell in [(row, other) for other in sheet.filled[row] if other > column]:
        text = sheet.text(*cell)
        is_tested_at = role in AT_A_TEMPERATURE and is_temperature(text)
        if looks_numeric(text) and LIMIT.search(text.lower()):
            limits.append(cell)
        elif looks_numeric(text) and (numbers or not is_tested_at):
            numbers.append(cell)
        elif _is_filler(sheet, cell):
            continue
        elif not numbers and _ROUGH_NUMBER.fullmatch(text):
            numbers.append(cell)
        elif numbers or _is_another_label(sheet, cell, label):
            break
    return numbers or limits


def _is_filler(sheet: Sheet, cell: Cell) -> bool:
    """Whether a cell is a dash, a unit, a method or a limit, any of which may stand between a label and its value."""
    text = sheet.text(*cell)
    is_aside = sheet.is_passed_over(*cell) or sheet.is_limit(*cell)
    return is_placeholder(text) or is_unit_or_temperature(text) or (is_aside and not interpret(text).numeric)


def _is_another_label(sheet: Sheet, cell: Cell, label: Cell) -> bool:
    """Whether words give the numbers another meaning, as 'Standard deviation' does, or start the next block."""
    (row, column), text = cell, sheet.text(*cell)
    after_a_gap = not any(sheet.text(row, column - step) for step in range(1, _WIDEST_GAP + 1))
    # A column of groups has fewer labels than the one after it, and a block's labels stand apart.
    counts = sheet.labels_per_column
    is_among_labels = counts[column] and (counts[column] >= counts[label[1]] or not sheet.text(row, column - 1))
    starts_a_block = (after_a_gap or is_among_labels) and not TOTAL.fullmatch(text)
    return bool(starts_a_block) or _names_a_quantity(text) or _is_set_aside(sheet, cell)


def _numbers_beneath(sheet: Sheet, label: Cell) -> list[Cell]:
    """The numbers down to the next words. Units and methods may come first."""
    top, column = label
    numbers: list[Cell] = []
    for row in range(top + 1, len(sheet.grid)):
        text = sheet.text(row, column)
        is_in_header = not numbers and row - top <= _DEEPEST_HEADER
        is_more_header = is_in_header and (_is_filler(sheet, (row, column)) or text == sheet.text(*label))
        if looks_numeric(text):
            numbers.append((row, column))
        elif not (is_placeholder(text) or is_more_header or (numbers and _is_stray(sheet, row, numbers[-1][0]))):
            break
    return numbers


def _is_stray(sheet: Sheet, row: int, row_before: int) -> bool:
    """Whether a line such as 'Page 2' only interrupts a table, whose rows go on after it as before."""
    before, after = (
        list(map(looks_numeric, sheet.grid.texts(r))) for r in (row_before, min(row + 1, len(sheet.grid) - 1))
    )
    return before == after and not any(interpret(text).role for text in sheet.grid.texts(row))
