"""One result per row, as databases export them and as laboratories list their tests."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from viscnb.quantities import Array
from viscnb.reader.grid import HEADER_ROWS, Grid, listed
from viscnb.reader.headings import OTHER_MATTER, Glossary, Heading, as_a_result, interpret
from viscnb.reader.layouts.column_kinds import heads_properties
from viscnb.reader.layouts.labels import MAX_ROWS, Sheet
from viscnb.reader.names import identifies, name_position, one_spelling
from viscnb.reader.numbers import looks_numeric
from viscnb.reader.results import Findings, RawValues, Texts, texts
from viscnb.reader.unit_names import normalise

_VALUE = re.compile(r"((test|measured|reported|numeric|result) )?(value|result|reading)s?")
_GROUP = re.compile(r"(property |test )?(group|category)")
_QUALIFIER = re.compile(r"(result )?(qualifier|sign|prefix)")
_STATUS = re.compile(r"(result |test )?status")
_REJECTED = r"(?i)reject|cancel|invalid|void|supersed"
_BOUNDS = ("<", ">", "<=", ">=", "≤", "≥")
_LAYOUT = "one result per row"


@dataclass(frozen=True)
class ResultRows:
    """The header's row, and the columns that say what each row holds."""

    grid: Grid
    top: int
    headings: list[Heading]
    property_column: int
    value_column: int

    def columns(self, role: str, of_temperature: bool = False) -> list[int]:
        """The columns with a role. Units are either the results' or the temperatures', with the nearest first."""
        columns = [column for column, heading in enumerate(self.headings) if heading.role == role]
        if role == "unit":
            columns = [column for column in columns if ("temp" in self.headings[column].words) == of_temperature]
            columns.sort(key=lambda column: abs(column - self.value_column - 0.1))
        return columns

    def values(self, heading: Heading, entries: Array, rows: Array, column: int) -> RawValues:
        """Some cells of one column. The results and their temperatures may have their units in another."""
        units = self.columns("unit", of_temperature=column != self.value_column)
        has_units = units and (column == self.value_column or heading.role == "temperature_c")
        beside = self.text(rows, units[0]) if has_units else None
        return RawValues.at(heading, self.grid, entries, rows, column, units=beside)

    def headed(self, words: re.Pattern[str]) -> list[int]:
        """The columns whose heading matches a pattern."""
        return [column for column, heading in enumerate(self.headings) if words.fullmatch(normalise(heading.label))]

    def text(self, rows: Array, column: int) -> Array:
        return texts(self.grid.cells[rows, column])

    @property
    def has_results(self) -> bool:
        """Whether the values are surely measured. A specification has a column 'Value' too."""
        return normalise(self.headings[self.value_column].label) not in ("value", "values")

    def read_label(self, label: str, glossary: Glossary) -> Heading:
        return glossary.read(as_a_result(label, has_results=True) if self.has_results else label, label)


def find_result_rows(grid: Grid, glossary: Glossary) -> ResultRows | None:
    """A header with a column of property names and a column of values, and a known property beneath."""
    for row in range(min(len(grid) - 1, HEADER_ROWS)):
        labels = grid.texts(row)
        values = [column for column, label in enumerate(labels) if _VALUE.fullmatch(normalise(label))]
        if not values:
            continue
        headings = [glossary.read(label) for label in labels]
        if any(heading.role == "viscosity" for heading in headings):
            return None
        for column, label in enumerate(labels):
            if not heads_properties(label):
                continue
            table = ResultRows(grid, row, headings, column, values[0])
            pairs = zip(texts(grid.cells[row + 1 :, column]), grid.cells[row + 1 :, values[0]], strict=True)
            if any(table.read_label(name, glossary).numeric and looks_numeric(value) for name, value in pairs):
                return table
    return None


def read_result_rows(table: ResultRows, sheet: Sheet, report: list[str]) -> Findings:
    """The rows of known properties. An entry is an oil, or one batch or portion of it."""
    grid, rows = table.grid, np.arange(table.top + 1, len(table.grid))
    properties = table.text(rows, table.property_column)
    headings_read = {name: table.read_label(name, sheet.glossary) for name in dict.fromkeys(properties)}
    known = {name: heading for name, heading in headings_read.items() if heading.numeric}
    wanted = pd.Series(properties).isin(known).to_numpy() & (grid.cells[rows, table.value_column] != "")
    for column in table.headed(_GROUP):
        wanted &= ~pd.Series(table.text(rows, column)).str.contains(OTHER_MATTER).to_numpy()
    found, entries = _oils(table, rows, wanted, sheet, report)
    for name, heading in known.items():
        chosen = wanted & (properties == name)
        if heading.role != "temperature_c" and chosen.any():
            chosen[chosen] = ~_superseded(table, rows[chosen], entries[chosen], sheet, report)
            found.results.append(_results(table, heading, rows[chosen], entries[chosen]))
    if not wanted.all():
        report.append(f"Ignored {(~wanted).sum():,} of {len(rows):,} rows, which are empty or hold other properties.")
    return found


def _superseded(table: ResultRows, rows: Array, entries: Array, sheet: Sheet, report: list[str]) -> Array:
    """Which results of one test are marked as rejected, and have another in their place."""
    rejected = np.zeros(len(rows), dtype=bool)
    for column in table.headed(_STATUS):
        rejected |= pd.Series(table.text(rows, column)).str.match(_REJECTED).to_numpy()
    rejected &= np.isin(entries, entries[~rejected])
    if rejected.any():
        sheet.explain(rows[rejected].tolist(), [table.value_column])
        report.append(f"Left out the rejected result on {listed('line', table.grid.lines[rows[rejected]])}.")
    return rejected


def _results(table: ResultRows, heading: Heading, rows: Array, entries: Array) -> RawValues:
    results = _with_signs(table, table.values(heading, entries, rows, table.value_column))
    if heading.role == "viscosity":
        columns = table.columns("pressure_bar")[:1] + table.columns("gor_sm3_sm3")[:1]
        results = replace(results, conditions=tuple(table.values(table.headings[c], entries, rows, c) for c in columns))
    if heading.lacks_temperature:
        results = replace(results, temperatures=_temperatures(table, results))
    return results


def _with_signs(table: ResultRows, results: RawValues) -> RawValues:
    """Join a '<' or '>' in a cell of its own to the value.

    Do the same for 'max', unless the values are called results.
    """
    signs = _BOUNDS if table.has_results else (*_BOUNDS, "max", "min", "Max", "Min")
    for column in (*table.headed(_QUALIFIER), table.value_column - 1):
        beside = table.text(results.rows, column)
        is_bound = np.isin(beside, signs)
        if is_bound.any():
            return replace(results, written=np.where(is_bound, beside + " " + texts(results.written), results.written))
    return results


def _temperatures(table: ResultRows, results: RawValues) -> tuple[RawValues, ...]:
    """From a column, or else from a row 'Test temperature' just before each result, or just after each."""
    conditions = [c for c, heading in enumerate(table.headings) if re.fullmatch("(test )?conditions?", heading.words)]
    for column in table.columns("temperature_c") + conditions:
        heading = replace(table.headings[column], role="temperature_c")
        return (table.values(heading, results.entries, results.rows, column),)
    found = []
    for rows in (results.rows - 1, np.minimum(results.rows + 1, len(table.grid) - 1)):
        heading, *others = map(interpret, set(table.text(rows, table.property_column)))
        if not others and heading.words in ("test temperature", "test temp"):
            found.append(_results(table, heading, rows, results.entries))
    return tuple(found) if len(found) == 1 else ()


def _certificates(
    table: ResultRows, rows: Array, wanted: Array, glossary: Glossary, report: list[str]
) -> tuple[Findings, Array]:
    """The oils of a table with no column of names, and each row's entry.

    The first oil is named above the header. Another begins wherever the header is repeated under a new name.
    """
    grid = table.grid
    is_header = grid.cells[rows, table.property_column] == grid.cells[table.top, table.property_column]
    headers = [table.top, *rows[is_header].tolist()]
    sheet = Sheet(grid.part(0, headers[-1]), glossary)
    names: list[str] = []
    above: list[RawValues] = []
    entries = np.zeros(len(rows), dtype=int)
    first_page = {text for row in range(table.top) for text in grid.texts(row)}
    for previous, header in pairwise([-1, *headers]):
        start = max([previous, *rows[wanted & (rows < header)].tolist()]) + 1
        name = next((name for _, name in sheet.names(range(start, header))), "")
        if not names:
            names.append(name or sheet.fallback_name(report))
        elif name and name not in first_page and name != names[-1]:
            names.append(name)
        else:
            continue
        entries[rows > header] = len(names) - 1
        above += [replace(results, grid=grid) for results in sheet.values(range(start, header), len(names) - 1)]
    return Findings(_LAYOUT, np.array(names, dtype=object), above), entries


def _oils(table: ResultRows, rows: Array, wanted: Array, sheet: Sheet, report: list[str]) -> tuple[Findings, Array]:
    """The oils that the table names, and the entry that each row belongs to."""
    grid, glossary = table.grid, sheet.glossary
    headings = [replace(h, role=None) if c == table.property_column else h for c, h in enumerate(table.headings)]
    name_column = name_position(headings)
    if name_column is None:
        return _certificates(table, rows, wanted, glossary, report)
    # Keys and references, such as '12_Density_0', label nothing.
    before = [column for column in range(table.property_column) if not heads_properties(headings[column].label)]
    about_the_oil = set(before).difference(table.headed(_GROUP))
    full = [row for row in rows[:MAX_ROWS].tolist() if grid.text(row, table.property_column)[:1].isalpha()]
    sheet.explain(full, list(about_the_oil))
    names = pd.Series(texts(grid.cells[rows, name_column]))
    keys = pd.DataFrame({"": names.where(names != "").ffill().fillna("unnamed")})
    for column, heading in enumerate(headings):
        is_free = column not in (name_column, table.property_column) and not glossary.has_choice_for(heading.label)
        if is_free and identifies(heading.label, table.text(rows[:MAX_ROWS], column)):
            values = pd.Series(one_spelling(texts(grid.cells[rows, column])))
            # Each test has its own date, and each row may have its own key. Neither makes another oil.
            if not values.is_unique and not re.search("test|analy|measur|result|report", normalise(heading.label)):
                keys[heading.label] = values
    keys = keys[wanted]
    entries = np.zeros(len(rows), dtype=int)
    entries[wanted] = keys.groupby(list(keys), sort=False).ngroup()
    oils = keys.drop_duplicates()
    details = [Texts(label, oils[label].to_numpy(dtype=object)) for label in oils if label]
    found = Findings(_LAYOUT, oils[""].to_numpy(dtype=object), [], details=details)
    found.minor = np.flatnonzero(oils[""].duplicated()).tolist()
    return found, entries
