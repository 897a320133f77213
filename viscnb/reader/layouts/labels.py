"""Labels with their values to the right, as reports and certificates have them, anywhere on a sheet."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise, takewhile
from pathlib import Path

import numpy as np

from viscnb.reader.grid import Grid
from viscnb.reader.headings import (
    AT_A_TEMPERATURE,
    EMULSION,
    NAME_LABELS,
    Glossary,
    Heading,
    as_a_result,
    is_method,
    is_sentence,
    is_temperature,
    is_unit_or_temperature,
)
from viscnb.reader.layouts.column_kinds import ColumnKind, column_kind, column_kinds
from viscnb.reader.numbers import LIMIT, is_placeholder, looks_numeric, rough_value
from viscnb.reader.results import RawValues
from viscnb.reader.unit_names import normalise, take_units

MAX_ROWS, MAX_COLUMNS = 3000, 2000  # a larger sheet is a table, not a report
_LONGEST_LABEL = 9  # words; more is a comment
_NAME_REACH = 5  # columns from a label to the name beside it
TOTAL = re.compile(r"(total|sum|average|mean|median|min|max|std|sd)\b", re.IGNORECASE)
_MIN_OR_MAX = re.compile(r"(min|max)(imum)?\.?", re.IGNORECASE)
_REPEAT = re.compile(r"(test|run|reading|measurement|replicate|result|no\.?)( ?#?\w{1,2})?", re.IGNORECASE)
_RESULTS = (ColumnKind.RESULT, ColumnKind.TYPICAL)  # best first
_TEMPERATURE = re.compile(
    r"(minus|neg\w*\.?|\(-\)|[-−–])? ?\d+([.,]\d+)? ?(°|º|deg\w*\.? ?)? ?(celsius|fahrenheit|[cfk])\b", re.IGNORECASE
)


@dataclass(frozen=True)
class Label:
    """A known property, where it stands, and the columns to its right that are not part of it."""

    heading: Heading
    row: int
    column: int
    rest: list[int]


# For a label that ended in a temperature, by that temperature's column: the rest of the label, and its own column.
_Stems = dict[int, tuple[str, int]]


@dataclass
class Sheet:
    """A report's grid.

    A part of the reader claims the cells that it has read, so that no other part reads them again.
    """

    grid: Grid
    glossary: Glossary
    claimed: set[tuple[int, int]] = field(default_factory=set)
    explained: set[tuple[int, int]] = field(default_factory=set)  # not values of an oil, so they need no warning

    @property
    def is_report(self) -> bool:
        return len(self.grid) <= MAX_ROWS and self.grid.width <= MAX_COLUMNS

    @cached_property
    def filled(self) -> list[list[int]]:
        """For each row, the columns that hold something."""
        return [self.grid.filled(row) for row in range(len(self.grid))]

    def text(self, row: int, column: int) -> str:
        return self.grid.texts(row)[column] if row >= 0 and column >= 0 else ""

    def is_number(self, row: int, column: int) -> bool:
        return looks_numeric(self.grid.cells[row, column])

    def number(self, row: int, column: int) -> float:
        """A cell's number, roughly read; NaN for anything else, bounds included."""
        value = rough_value(self.grid.cells[row, column])
        return np.nan if value.bound else value.number

    def claim(self, rows: list[int] | range, columns: list[int] | range) -> None:
        self.claimed.update((row, column) for row in rows for column in columns)

    def explain(self, rows: list[int] | range, columns: list[int] | range) -> None:
        """Claim cells that are understood but are not an oil's values, so that they raise no warning."""
        self.claim(rows, columns)
        self.explained.update((row, column) for row in rows for column in columns)

    @cached_property
    def _kinds(self) -> list[dict[int, ColumnKind | None]]:
        return column_kinds(self.grid, self.filled)

    def kind(self, row: int, column: int) -> ColumnKind | None:
        """What the header over a cell says that it holds."""
        return self._kinds[row].get(column)

    def is_limit(self, row: int, column: int) -> bool:
        """Whether a cell holds a limit. A cell with only 'max' does not: the numbers beside it are the limits."""
        text = self.text(row, column)
        if self.kind(row, column) is ColumnKind.LIMIT:
            return not _MIN_OR_MAX.fullmatch(text)
        return LIMIT.search(text.lower()) is not None

    @cached_property
    def of_emulsions(self) -> set[tuple[int, int]]:
        """The labels that a column of groups puts under emulsions. A group is often named only on its first row."""
        cells: set[tuple[int, int]] = set()
        groups: set[int] = set()  # the columns in which such a group is open
        for row, columns in enumerate(self.filled):
            texts = self.grid.texts(row)
            groups = groups.difference(columns) | {
                column
                for column, following in pairwise(columns)
                if EMULSION.match(texts[column]) and not looks_numeric(texts[following])
            }
            cells.update((row, column + 1) for column in groups)
        return cells

    @cached_property
    def labels(self) -> list[Label]:
        """Every known label, top down. A temperature alone continues the viscosity or density above it."""
        labels: list[Label] = []
        stems: _Stems = {}
        for row, columns in enumerate(self.filled):
            stems = {column: stem for column, stem in stems.items() if self._continues(stem[1], row, column)}
            for column, (stem, start) in list(stems.items()):
                after = [other for other in columns if other >= column]
                labels.append(self._label(stem, row, start, after, stems))
            continued = {start for _, start in stems.values()}
            labels += self._named_by_its_unit(row, labels[-1:])
            for position, column in enumerate(columns):
                if column not in continued and not self.is_merged(row, column) and self._could_be_label(row, column):
                    label = self._label(self.text(row, column), row, column, columns[position + 1 :], stems)
                    if label.heading.numeric:
                        labels += self._repeats_under(label) or [label]
        return [label for label in labels if (label.row, label.column) not in self.of_emulsions]

    @cached_property
    def labels_per_column(self) -> Counter[int]:
        """How many known labels each column holds."""
        return Counter(label.column for label in self.labels)

    def _repeats_under(self, label: Label) -> list[Label]:
        """If a label heads rows such as 'Test 1' and 'Test 2', a copy of the label for each of those rows."""
        repeats: list[Label] = []
        if any(column_kind(self.text(label.row, column)) is ColumnKind.RESULT for column in label.rest):
            for row in range(label.row + 1, len(self.grid)):
                if not _REPEAT.fullmatch(self.text(row, label.column)):
                    break
                after = [column for column in self.filled[row] if column > label.column]
                repeats.append(self._label(self.text(label.row, label.column), row, label.column, after, {}))
        return repeats

    def _continues(self, start: int, row: int, column: int) -> bool:
        nothing_before = not any(self.text(row, other) for other in range(start, column))
        temperatures = [other for other in self.filled[row] if is_temperature(self.text(row, other))]
        # A row of temperatures is a header.
        return nothing_before and column in temperatures and column + 1 not in temperatures

    def _named_by_its_unit(self, row: int, last: list[Label]) -> list[Label]:
        """A row of numbers that starts with only 'cSt at 40 °C'. It lines up with a viscosity just above it."""
        first, *rest = self.filled[row] or [0]
        text = self.text(row, first)
        heading = self.glossary.read(text)
        is_bare = heading.role == "viscosity" and heading.at_c is not None and not self._could_be_label(row, first)
        if not (is_bare and is_unit_or_temperature(text) and any(self.is_number(row, column) for column in rest)):
            return []
        above = [label.column for label in last if label.row == row - 1 and label.heading.role == "viscosity"]
        return [self._label(text, row, min([first, *above]), rest, {})]

    def _could_be_label(self, row: int, column: int) -> bool:
        text = self.text(row, column)
        if not isinstance(self.grid.cells[row, column], str) or len(text.split()) > _LONGEST_LABEL:
            return False
        plain = normalise(text)
        is_point = re.match(r"\d+ ?(vol|wt)?\.? ?%.*[a-z]", plain)
        if (looks_numeric(text) and not is_point) or (
            is_unit_or_temperature(text) and not re.search(r"api|sg|\d.*(cst|cp)", plain) and not is_point
        ):
            return False
        return not is_sentence(text)

    def _label(self, text: str, row: int, column: int, after: list[int], stems: _Stems) -> Label:
        """Read a label, together with any unit, temperature or method that stands between it and its value."""
        kinds = set(self._kinds[row].values())
        has_results = ColumnKind.LIMIT in kinds and not kinds.isdisjoint(_RESULTS)
        own, text = text, as_a_result(text, has_results)
        heading = self.glossary.read(text)
        if not heading.numeric:
            return Label(heading, row, column, after)
        if heading.role in AT_A_TEMPERATURE and heading.at_c is not None:
            stems[column] = _TEMPERATURE.sub(" ", text), column
        after = [other for other in after if not self.is_limit(row, other)]
        while after and heading.numeric:
            was_undated = heading.lacks_temperature
            if self._completes(heading, row, after[0]):
                text = f"{text} {self.text(row, after[0])}"
            elif self.text(row, after[0]) != self.text(row, column) and not self.is_passed_over(row, after[0]):
                break
            heading = self.glossary.read(text, own)
            if was_undated and heading.at_c is not None:
                stems[after[0]] = _TEMPERATURE.sub(" ", text), column
            after = after[1:]
        is_only_a_title = not after and column == self.filled[row][0]
        if is_only_a_title and heading.lacks_temperature:
            stems[column] = text, column
        if not heading.numeric and self.glossary.has_choice_for(text):
            self.explained.add((row, column))
        return Label(self._with_unit_of_group(heading, row, column), row, column, after)

    def _completes(self, heading: Heading, row: int, column: int) -> bool:
        """Whether a cell is a label's temperature or unit. An unknown unit is one too, so that the user is asked."""
        text = self.text(row, column)
        is_under_unit = self.kind(row, column) is ColumnKind.UNIT and not is_placeholder(text)
        is_unit = (is_unit_or_temperature(text) or is_under_unit) and not looks_numeric(text)
        return is_unit or (heading.lacks_temperature and is_temperature(text))

    def _with_unit_of_group(self, heading: Heading, row: int, column: int) -> Heading:
        """'Pour point' may have its unit only in the group before it, 'Pour point (°C)'."""
        group = self.glossary.read(self.text(row, column - 1))
        return replace(heading, unit=group.unit) if group.words == heading.words and not heading.unit else heading

    def is_passed_over(self, row: int, column: int) -> bool:
        """Whether a cell is a method, or the dash that stands for a method or a unit."""
        text = self.text(row, column)
        is_headed = self.kind(row, column) in (ColumnKind.METHOD, ColumnKind.UNIT)
        return is_method(text) or (is_headed and not looks_numeric(text))

    def values(self, rows: range, entry: int = 0) -> list[RawValues]:
        """The result beside each label in some rows, leaving out claimed cells."""
        found = [results for results in self._labelled(rows, entry) if results.heading.role != "temperature_c"]
        if any(label.heading.role == "viscosity" and label.heading.at_c is not None for label in self.labels):
            # Beside a routine test, a pressure is more likely that of the sampling point.
            found = [one for one in found if one.heading.role != "pressure_bar" or "test" in one.heading.words]
        return self.with_test_temperature(found, rows, entry)

    def with_test_temperature(self, found: list[RawValues], rows: range, entry: int) -> list[RawValues]:
        """A report may state the one temperature of its viscosities on a line of its own."""
        undated = [results.heading.role == "viscosity" and not results.temperatures for results in found]
        stated = self._labelled(rows, entry) if any(undated) else []
        tested_at = tuple(results for results in stated if results.heading.is_test_temperature)
        if len(tested_at) != 1:
            return found
        pairs = zip(found, undated, strict=True)
        return [replace(results, temperatures=tested_at) if is_undated else results for results, is_undated in pairs]

    def _labelled(self, rows: range, entry: int) -> list[RawValues]:
        labels = [label for label in self.labels if label.row in rows and (label.row, label.column) not in self.claimed]
        usual = {column: self._value_column(column) for column in {label.column for label in labels}}
        values = [self._value(label, entry, usual[label.column]) for label in labels]
        return [results for results in values if results]

    def _value(self, label: Label, entry: int, usual_column: int) -> RawValues | None:
        row, columns = label.row, self._from_the_result(label, usual_column)
        if not columns or (row, columns[0]) in self.claimed:
            return None
        if not self.is_number(row, columns[0]) and label.heading.role != "iso_grade":  # which may be 'VG 46'
            return None
        value, *after = [column for column in columns if column == columns[0] or not self.is_merged(row, column)]
        heading, units = label.heading, self._unit_after(row, after)
        if heading.role == "gravity" and after:
            heading = self.glossary.read(f"{heading.label} {self.text(row, after[0])}", heading.label)
        temperatures: tuple[RawValues, ...] = ()
        if heading.lacks_temperature:
            temperatures = self._temperature_after(row, after[1:] if units is not None else after, entry)
        return RawValues.at(heading, self.grid, entry, row, value, units=units, temperatures=temperatures)

    def _from_the_result(self, label: Label, usual_column: int) -> list[int]:
        """The columns after a label, starting at its result.

        That is the column headed as the result, or else the first.
        """
        row, columns = label.row, label.rest

        def is_in_reach(column: int) -> bool:
            text = self.text(row, column)
            return (
                looks_numeric(text)
                or is_unit_or_temperature(text)
                or is_placeholder(text)
                or bool(_MIN_OR_MAX.fullmatch(text))
            )

        near = list(takewhile(is_in_reach, columns))
        for kind in _RESULTS:
            headed = [column for column in near if self.kind(row, column) is kind]
            if headed:
                return columns[columns.index(headed[0]) :]
        ranges = [other for other in self.filled[row] if other > label.column and "…" in self.text(row, other)]
        if ranges and not columns:
            return ranges  # with no result beside it, a specification's range is the best that there is
        # An empty value must not be filled from the next block to the right.
        return columns if columns and columns[0] <= usual_column + 2 else []

    def is_merged(self, row: int, column: int) -> bool:
        """Whether a cell only repeats the one on its left, as the cells of a merge do."""
        return self.text(row, column) == self.text(row, column - 1)

    def _unit_after(self, row: int, columns: list[int]) -> np.ndarray | None:
        text = self.text(row, columns[0]) if columns and (row, columns[0]) not in self.claimed else ""
        is_unit = is_unit_or_temperature(text) and not looks_numeric(text) and take_units(normalise(text))[0]
        return np.array([text], dtype=object) if is_unit else None

    def _temperature_after(self, row: int, columns: list[int], entry: int) -> tuple[RawValues, ...]:
        columns = [column for column in columns if normalise(self.text(row, column)) not in ("at", "@")]
        if not columns or not self.is_number(row, columns[0]):
            return ()
        above = self.glossary.read(self.text_above(row, columns[0]))
        heading = above if above.role == "temperature_c" else self.glossary.read("Temperature")
        units = self._unit_after(row, columns[1:])
        if units is None and heading.unit is None and not is_temperature(self.text(row, columns[0])):
            return ()
        return (RawValues.at(heading, self.grid, entry, row, columns[0], units=units),)

    def text_above(self, row: int, column: int) -> str:
        """The nearest heading over a cell."""
        for above in range(row - 1, max(row - 40, -1), -1):
            text = self.text(above, column)
            if text and not looks_numeric(text) and not is_placeholder(text):
                return text
        return ""

    def _value_column(self, label_column: int) -> int:
        """Where the values usually stand for the labels of one column, known to viscnb or not."""
        counts: Counter[int] = Counter()
        for row, columns in enumerate(self.filled):
            if label_column not in columns or (row, label_column) in self.claimed:
                continue
            for column in columns[columns.index(label_column) + 1 :]:
                text = self.text(row, column)
                if (row, column) in self.claimed:
                    break
                if self.is_limit(row, column):
                    continue
                if (looks_numeric(text) and not is_temperature(text)) or is_placeholder(text):
                    counts[column] += 1
                    break
        return min(counts, key=lambda column: (-counts[column], column), default=self.grid.width)

    def beside(self, pattern: str, rows: range) -> list[tuple[int, str]]:
        """The row of each unclaimed label that matches, with the text that follows it."""
        found = []
        for row in rows:
            for column in self.filled[row]:
                if not isinstance(self.grid.cells[row, column], str):
                    continue
                label = normalise(self.text(row, column).partition(":")[0]).strip(" .")
                if (row, column) in self.claimed or not re.fullmatch(pattern, label) or self.is_merged(row, column):
                    continue
                text = self._text_after(row, column)
                if not is_placeholder(text) and not self._is_heading(text):
                    found.append((row, text))
        return found

    def _text_after(self, row: int, column: int) -> str:
        """What follows a label's colon, or else stands in the next cell."""
        _, colon, inside = self.text(row, column).partition(":")
        others = [other for other in self.filled[row] if other > column and not self.is_merged(row, other)]
        if inside.strip() or not others:
            return inside.strip()
        merged_end = max(other for other in self.filled[row] if other < others[0])
        # Without a colon, 'Crude' may be a column's heading, with more headings after it.
        in_a_header = not colon and others[:2] == [column + 1, column + 2]
        return "" if in_a_header or others[0] - merged_end > _NAME_REACH else self.text(row, others[0])

    def _is_heading(self, text: str) -> bool:
        """Whether a text is a property's heading. An oil's name such as 'Heavy Blend 24 API' is not."""
        heading = self.glossary.read(text)
        states_a_gravity = heading.role == "api" and re.search(r"\b[1-5]\d\b", heading.words)
        return heading.complete and not states_a_gravity

    def names(self, rows: range | None = None) -> list[tuple[int, str]]:
        """The names of oils under the best kind of label that the sheet has, each with its row."""
        rows = range(len(self.grid)) if rows is None else rows
        for pattern in NAME_LABELS:
            found = self.beside(pattern, rows)
            if found:
                return found
        return []

    def fallback_name(self, report: list[str]) -> str:
        """A name for an oil that the sheet does not name."""
        name = Path(re.split(", (?:sheet|page) ", self.grid.name)[0]).stem
        name = "oil 1" if name == "the file" else name
        report.append(f"Nothing on the sheet names the oil, so it is called {name!r}.")
        return name
