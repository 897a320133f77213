"""A table with a header over its columns: long, wide, or with numbered groups of value and temperature."""

import re
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from viscnb.errors import unknown
from viscnb.quantities import LIVE_OIL, Array
from viscnb.reader.faults import Faults
from viscnb.reader.grid import HEADER_ROWS, Grid, listed
from viscnb.reader.headings import MEASURES, Glossary, Heading
from viscnb.reader.layouts.bare_headers import ask_for_columns, explain_bare
from viscnb.reader.layouts.body import data_rows
from viscnb.reader.layouts.header_rows import Header
from viscnb.reader.names import EVAPORATED, identifies, kind_of, name_position
from viscnb.reader.numbers import is_placeholder, looks_numeric, rough_value
from viscnb.reader.questions import advice
from viscnb.reader.remarks import lost
from viscnb.reader.results import Findings, RawValues, Texts, texts
from viscnb.reader.unit_names import normalise, take_units
from viscnb.reader.viscosity_ranges import NAMES_A_GRADE

_ROWS_SEARCHED = 10_000  # for a word such as 'weathered'


def read_table(grid: Grid, header: Header, glossary: Glossary, faults: Faults, report: list[str]) -> Findings:
    """A result per cell under each known heading. Each row is an entry."""
    _check_names(grid, header, glossary)
    header = _judged_by_their_cells(grid, explain_bare(grid, header, glossary, report))
    numeric = [column for column, heading in enumerate(header.headings) if heading.numeric]
    if not numeric:
        raise ask_for_columns(grid, header, glossary)
    rows = data_rows(grid, header.top, header.start, numeric, faults, report)
    table = Table(grid, header, rows)
    grouped = any(heading.belongs_to for heading in header.headings)
    found = Findings(
        "numbered groups" if grouped else "table",
        names=None,
        results=table.results(report),
        lines=grid.lines[rows],
        forgiving=grouped,  # a database dump has as much of no use as a report has
    )
    used = {*numeric, *(column for column, heading in enumerate(header.headings) if heading.role == "unit")}
    name_column = table.name_column()
    if name_column is not None:
        found.names, found.name_label = table.text(name_column), header.headings[name_column].label
        used.add(name_column)
    for column in [c for c, heading in enumerate(header.headings) if heading.role == "kind"][:1]:
        found.kinds = table.kinds(column, faults)
        if (found.kinds != "").any():
            used.add(column)
    _account_for_the_rest(table, found, glossary, used, report)
    return found


def _check_names(grid: Grid, header: Header, glossary: Glossary) -> None:
    """Refuse a heading that the caller named, if it appears nowhere near the top of the sheet."""
    labels = [heading.label for heading in header.headings]
    for name in (*glossary.renames, *glossary.units):
        cells = (text for row in range(min(len(grid), HEADER_ROWS)) for text in grid.texts(row))
        if normalise(name) not in map(normalise, chain(labels, cells)):
            raise unknown("column", name, labels)


def _judged_by_their_cells(grid: Grid, header: Header) -> Header:
    """Ignore columns such as 'API class' that hold only words, and recognise a column of grades such as 'ISO VG 46'."""
    headings = list(header.headings)
    for column, heading in enumerate(headings):
        if heading.numeric and heading.unit is None and (" " in heading.words or heading.role in LIVE_OIL):
            written = [text for text in set(texts(grid.cells[header.start :, column])) if not is_placeholder(text)]
            if written and not re.search(r"\d", "".join(written)):
                headings[column] = Heading(heading.label)
        elif "grade" in heading.words and column != name_position(headings):
            grades = filter(None, texts(grid.cells[header.start :, column]))
            headings[column] = replace(heading, role="iso_grade") if all(map(NAMES_A_GRADE.match, grades)) else heading
    return replace(header, headings=headings)


@dataclass(frozen=True)
class Table:
    """The data rows under a header."""

    grid: Grid
    header: Header
    rows: Array

    def text(self, column: int) -> Array:
        """A column as text."""
        return texts(self.grid.cells[self.rows, column])

    def name_column(self) -> int | None:
        """The column whose heading names the oils, or else a first column of words with no heading, or of cuts."""
        headings = self.header.headings
        named = name_position(headings)
        if named is not None:
            return named
        first = self.grid.filled(self.rows[0])[0]
        unheaded = first < len(headings) and normalise(headings[first].label) in ("", "fraction")
        if unheaded and not any(map(looks_numeric, self.grid.cells[self.rows[:1000], first])):
            return first
        return None

    def kinds(self, column: int, faults: Faults) -> Array:
        """Each row's kind of oil. A column named exactly 'kind' must hold one."""
        written, label = self.text(column), self.header.headings[column].label
        kinds = np.full(len(written), "", dtype=object)
        for text in sorted(set(written) - {"", "-"}):
            kinds[written == text] = kind_of(text)
            if not kind_of(text) and normalise(label) == "kind":
                for line in self.grid.lines[self.rows[written == text]]:
                    where = f"{self.grid.name}, line {line}, column {label!r}"
                    faults.in_line(line, f"{where}: {text!r} is not a kind of oil. Write 'crude' or 'fraction'.")
        return kinds

    def results(self, report: list[str], entries: Array | None = None) -> list[RawValues]:
        """The results of every known column, each with the columns that say how it was measured."""
        headings = self.header.headings
        entries = np.arange(len(self.rows)) if entries is None else entries
        columns = {c: self._column(c, entries, report) for c, heading in enumerate(headings) if heading.numeric}
        filled = {c: headings[c] for c, results in columns.items() if any(cell != "" for cell in results.written)}
        for column, heading in filled.items():
            temperatures = tuple(columns[other] for other in _temperature_columns(column, heading, filled))
            conditions = tuple(columns[other] for other in _condition_columns(column, heading, filled))
            if temperatures or conditions:
                columns[column] = replace(columns[column], temperatures=temperatures, conditions=conditions)
        return list(columns.values())

    def _column(self, column: int, entries: Array, report: list[str]) -> RawValues:
        headings = self.header.headings
        has_unit_column = column + 1 < len(headings) and headings[column + 1].role == "unit"
        results = RawValues.at(
            headings[column],
            self.grid,
            entries,
            self.rows,
            column,
            units=self.text(column + 1) if has_unit_column else None,
            header_line=self.grid.lines[self.header.top],
        )
        for other, heading in enumerate(headings):
            own = results.heading.words and heading.words.startswith(results.heading.words + " ")
            if own and heading.role is None and EVAPORATED.search(heading.words):
                weathered = np.array([rough_value(cell).number > 0 for cell in self.grid.cells[self.rows, other]])
                if weathered.any():
                    lines = listed("line", self.grid.lines[self.rows[weathered]])
                    report.append(f"Left out {results.heading.label!r} on {lines}, where it is of weathered oil.")
                    results = replace(results, written=np.where(weathered, "", results.written))
        return results


def _with_role(headings: dict[int, Heading], role: str) -> list[int]:
    return [column for column, heading in headings.items() if heading.role == role]


def _temperature_columns(column: int, heading: Heading, filled: dict[int, Heading]) -> list[int]:
    """The columns that say at what temperature a column was measured."""
    if not heading.lacks_temperature:
        return []
    temperatures = _with_role(filled, "temperature_c")
    own = [other for other in temperatures if _belongs(filled[other], heading)]
    if own or not (heading.role == "viscosity" or heading.per_row):
        return own
    shared = [other for other in temperatures if not filled[other].belongs_to]
    undated = [other for other in _with_role(filled, "viscosity") if filled[other].at_c is None]
    return _nearest(column, shared, undated)


def _condition_columns(column: int, heading: Heading, filled: dict[int, Heading]) -> list[int]:
    """The columns that say at what pressure and gas content a column was measured."""
    if heading.role != "viscosity" and not heading.per_row:
        return []
    viscosities = _with_role(filled, "viscosity")
    pressures, gas_contents = (_with_role(filled, role) for role in ("pressure_bar", "gor_sm3_sm3"))
    return _nearest(column, pressures, viscosities) + _nearest(column, gas_contents, viscosities)


def _belongs(temperature: Heading, value: Heading) -> bool:
    """Whether a heading such as 'KVis1 temp' is the temperature of one such as 'KVis1'."""
    stem, words = (text.replace(" ", "") for text in (temperature.belongs_to, value.words))
    if not stem:
        return False
    numbers = [re.sub(r"\D", "", text) for text in (stem, words)]
    same_start = words.startswith(stem.rstrip("0123456789")) or stem.rstrip("0123456789") in words
    return stem == words or (same_start and numbers[0] == numbers[1])


def _nearest(column: int, temperatures: list[int], viscosities: list[int]) -> list[int]:
    """The temperature (or pressure) columns that belong to one column of viscosities.

    If the two kinds of column alternate, each viscosity has its own. Otherwise it has all of them, and they must agree.
    """
    if len(temperatures) < 2 or not viscosities:
        return temperatures
    following = [*temperatures[1:], np.inf]
    each_has_a_value = all(
        any(t < v < end for v in viscosities) for t, end in zip(temperatures, following, strict=True)
    )
    if each_has_a_value and temperatures[0] < viscosities[0]:
        return [max((t for t in temperatures if t < column), default=temperatures[0])]
    in_order = sorted([*temperatures, *viscosities])
    if in_order[0::2] == viscosities and in_order[1::2] == temperatures:
        return [min((t for t in temperatures if t > column), default=temperatures[-1])]
    return temperatures


def _could_be_the_pressure(heading: Heading, found: Findings) -> bool:
    """Whether an ignored column is in a unit of pressure, beside viscosities that have none."""
    roles = {results.heading.role for results in found.results}
    units = take_units(normalise(heading.label))[0]
    is_pressure = any(unit.measures in MEASURES["pressure_bar"] and unit.symbol != "Pa" for unit in units)
    is_other = heading.is_something_else or re.search(r"vapou?r|tvp|stress|drop", heading.words)
    return is_pressure and not is_other and "viscosity" in roles and "pressure_bar" not in roles


def _warn_of_pressure(table: Table, found: Findings, column: int, report: list[str]) -> None:
    label = table.header.headings[column].label
    doubt = lost(f"{label!r} was not read, so the viscosities are taken as at atmospheric pressure.")
    report.append(lost(f"{doubt} If they were measured at it, {advice('columns', {label: 'pressure_bar'})}."))
    for entry in np.flatnonzero(table.text(column) != "").tolist():
        found.note(entry, doubt)


def _account_for_the_rest(table: Table, found: Findings, glossary: Glossary, used: set[int], report: list[str]) -> None:
    ignored = []
    for column, heading in enumerate(table.header.headings):
        if column in used or not (heading.label or (table.text(column) != "").any()):
            continue
        if not glossary.has_choice_for(heading.label):
            first_values = texts(table.grid.cells[table.rows[:_ROWS_SEARCHED], column])
            if found.names is None or identifies(heading.label, first_values):
                found.details.append(Texts(heading.label, table.text(column)))
            if _could_be_the_pressure(heading, found):
                _warn_of_pressure(table, found, column, report)
        if heading.describes:
            report.append(f"The column {heading.label!r} is not used, because it describes {heading.describes}.")
        elif normalise(heading.label) != "field" or glossary.has_choice_for(heading.label):
            ignored.append(repr(heading.label or f"number {column + 1}"))
    if ignored:
        report.append(f"Ignored columns: {', '.join(ignored)}.")
