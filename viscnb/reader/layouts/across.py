"""Properties down a column, and oils or cuts across."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from enum import IntEnum, auto

import numpy as np

from viscnb.reader.cuts import BoilingRange, between, is_a_range, range_in, temperature_unit
from viscnb.reader.grid import column_letters
from viscnb.reader.headings import CONDITIONS, interpret, is_unit_or_temperature
from viscnb.reader.layouts.column_kinds import ColumnKind, column_kind, heads_properties
from viscnb.reader.layouts.distillation_tables import DistillationCurve, Point, basis_of, curve_from_cuts
from viscnb.reader.layouts.labels import Label, Sheet
from viscnb.reader.names import identifies, kind_of
from viscnb.reader.numbers import is_placeholder, looks_numeric
from viscnb.reader.results import Findings, RawValues, Texts
from viscnb.reader.unit_names import Unit, normalise
from viscnb.reader.viscosity_ranges import iso_grades

UNHEADED = "The columns have no headings, so each one is read as an oil. Check that this one is not a limit."
_EDGE = (
    r"(?![if]bp)"  # alone, these are points of a distillation
    r"((cut|tbp|boiling|range) )*({})\b( (of|cut|point|pt|temp\w*|bp|tbp|boiling))*( ?[,(\[]? ?(deg )?°? ?[cfk]\b.*)?"
)
_START = re.compile(_EDGE.format("start|from|initial|begin|lower|ibp|icp"))
_END = re.compile(_EDGE.format("end|to|final|upper|fbp|ecp"))
_WHOLE = re.compile(r"(whole |total |full )?crude( oil)?|whole( oil)?|wc")
_GROUP = re.compile(
    r".*\b(cuts?|distillates|residues|fractions|products|data|results|(cut|boiling|tbp) (range|point)s?)"
    r"(\W+(deg\w*\W*)?[cf]\W*)?"
)
_OF_A_FORM = re.compile(r"(test )?(temp|temperature|density|viscosity)( ?[(\[].*| of .*| value| unit|\.)?")
_YIELD = re.compile(r"(?!.*cum)(?=.*(%|pct|per ?cent)).*\b(yield|share of crude|cut (volume|mass|weight))")
_CURVE_POINT = re.compile(r"(?:\w+ )?(\d+) ?((?:vol|wt|lv|mass)?\.? ?%(?: ?(?:vol|wt))?)")


@dataclass
class Across:
    """A table with a column per oil. The lists have an element per column."""

    sheet: Sheet
    labels: list[Label]
    columns: list[int]
    titles: list[str]
    ranges: list[BoilingRange | None]
    top: int  # the first row of the table
    name_row: int | None
    range_row: int = 0
    is_unheaded: bool = False

    @property
    def label_column(self) -> int:
        return self.labels[0].column

    @property
    def whole_crude(self) -> int | None:
        """The position of the column for the crude itself."""
        for position, (title, boils) in enumerate(zip(self.titles, self.ranges, strict=True)):
            if boils.is_everything if boils else _WHOLE.fullmatch(normalise(title)):
                return position
        return None

    @property
    def is_assay(self) -> bool:
        cuts = sum(boils is not None and not boils.is_everything for boils in self.ranges)
        # One range is enough where it has rows of its own, and is not just part of a name.
        return cuts > (0 if self.name_row is None else 1) or (self.whole_crude is not None and len(self.columns) > 1)

    def results(self, entries: np.ndarray) -> list[RawValues]:
        """Each known row, with an entry for each column."""
        grid = self.sheet.grid
        rows = [RawValues.at(label.heading, grid, entries, label.row, self.columns) for label in self.labels]
        found, temperature = [], next((row for row in rows if row.heading.role == "temperature_c"), None)
        for results in rows:
            heading = results.heading
            if heading.role == "temperature_c":
                temperature = results
            elif temperature and (heading.role == "viscosity" or heading.per_row) and heading.at_c is None:
                found.append(replace(results, temperatures=(temperature,)))
            else:
                found.append(results)
        return found

    def curves(self) -> list[DistillationCurve]:
        """The whole crude's distillation, from rows such as '10 vol%, F', and from the cuts' yields."""
        sheet, yields = self.sheet, []
        points: dict[str, DistillationCurve] = {}
        crude = None if self.whole_crude is None else self.columns[self.whole_crude]
        for row in range(self.top, len(sheet.grid)):
            before = [column for column in sheet.filled[row] if self.label_column <= column < self.columns[0]]
            text = " ".join(sheet.text(row, column) for column in before)
            point, unit = _CURVE_POINT.match(normalise(text)), temperature_unit(text)
            if point and unit and crude is not None and np.isfinite(sheet.number(row, crude)):
                basis = basis_of(point[2])
                curve = points.setdefault(basis, DistillationCurve(sheet, basis, "the distillation points"))
                curve.points.append(Point(unit.convert(sheet.number(row, crude)), float(point[1]), row, crude))
            elif _YIELD.match(normalise(text)):
                cuts = [(boils, row, column) for boils, column in zip(self.ranges, self.columns, strict=True) if boils]
                yields.append(curve_from_cuts(sheet, basis_of(text), cuts))
        return [*points.values(), *yields]


def find_across(sheet: Sheet) -> Across | None:
    """The table whose labels have most numbers to their right, if its columns have ranges or names."""
    counts: Counter[int] = Counter()
    for label in sheet.labels:
        counts[label.column] += len(_numbers_after(sheet, label))
    tables = []
    for column, count in counts.most_common(3):
        labels = _labels_in(sheet, column)
        table = count and (_under_ranges(sheet, labels) or _under_names(sheet, labels))
        if table:
            tables.append(table)
    # A label with nothing after it, such as a group's name, counts for nothing.
    return max(tables, key=lambda one: len(one.columns) * sum(bool(label.rest) for label in one.labels), default=None)


def _labels_in(sheet: Sheet, column: int) -> list[Label]:
    """The labels in one column. Where a label is missing, the group's name in the column before takes its place."""
    own = [label for label in sheet.labels if label.column == column]
    in_groups = [label for label in sheet.labels if label.column == column - 1 and label.rest[:1] > [column]]
    moved = [
        replace(label, column=column)
        for label in in_groups
        if label.row > own[0].row or sheet.text(label.row, column) == sheet.text(label.row, label.column)
    ]
    return sorted(own + moved, key=lambda label: label.row)


def read_oils_across(table: Across) -> Findings:
    """A plain table on its side. A name over several columns is told apart by the rows that identify a sample."""
    sheet, entries = table.sheet, np.arange(len(table.columns))
    found = Findings("properties down, oils across", np.array(table.titles, dtype=object), table.results(entries))
    found.minor = [entry for entry in entries.tolist() if entry and table.titles[entry] == table.titles[entry - 1]]
    for entry in entries.tolist() if table.is_unheaded else ():
        found.note(entry, UNHEADED)
    for row in range(max(table.top - 1, 0), len(sheet.grid)):
        before = [column for column in sheet.filled[row] if column < table.columns[0]]
        label = sheet.text(row, before[-1]).strip(": ") if before else ""
        values = np.array([sheet.text(row, column) for column in table.columns], dtype=object)
        if sheet.glossary.read(label).role == "kind":
            found.kinds = np.array([kind_of(text) for text in values], dtype=object)
        elif row != table.name_row and identifies(label if len(label.split()) < 5 else "", values):
            found.details.append(Texts(label, values))
    if not any(label.heading.role in CONDITIONS for label in table.labels):
        places = [f"column {column_letters(column)}" for column in table.columns]
        found.last_resort = Texts("column", np.array(places, dtype=object))
    return found


def _numbers_after(sheet: Sheet, label: Label) -> list[int]:
    """The columns of numbers that follow a label, up to the next label."""
    columns = []
    for column in label.rest:
        if sheet.is_number(label.row, column):
            columns.append(column)
        elif is_unit_or_temperature(sheet.text(label.row, column)) or (
            not columns and _has_words_first(sheet, label, column + 1)
        ):
            break
    return columns


def _has_words_first(sheet: Sheet, label: Label, before: int) -> bool:
    """Whether words such as 'Standard deviation' stand between a label and a column, and so change its meaning."""
    texts = [sheet.text(label.row, column) for column in label.rest if column < before]
    return any(not is_placeholder(text) and not looks_numeric(text) for text in texts)


def _under_ranges(sheet: Sheet, labels: list[Label]) -> Across | None:
    """A table of cuts in which one row gives each cut's start, and another gives its end."""
    label_column = labels[0].column
    start, end = (_first_row(sheet, label_column, edge) for edge in (_START, _END))
    if start is None or end is None or not (ranges := _ranges(sheet, start, end, label_column)):
        return None
    top = min([start, end, *(label.row for label in labels if _is_in_table(sheet, label, list(ranges)))])
    title_rows = _title_rows(sheet, top, label_column, list(ranges))
    ranges = _whole_crudes(sheet, [*title_rows, start, end], label_column) | ranges
    below = [label for label in labels if label.row >= top]
    columns = _without_merged(sheet, sorted(ranges), [start, end, *(label.row for label in below)])
    inside = [label for label in below if columns and not _has_words_first(sheet, label, columns[0])]
    if not inside:
        return None
    # A fuel's certificate has an initial and a final boiling point too, but among its results.
    if len(columns) == 1 and (labels[0].row < start or sheet.kind(start, columns[0])):
        return None
    titles = [_title(sheet, title_rows, column) for column in columns]
    boiling: list[BoilingRange | None] = [ranges[column] for column in columns]
    return Across(sheet, inside, columns, titles, boiling, top=min([top, *title_rows]), name_row=None, range_row=start)


def _whole_crudes(sheet: Sheet, rows: list[int], label_column: int) -> dict[int, BoilingRange]:
    cells = [(row, column) for row in rows for column in sheet.filled[row] if column > label_column]
    return {cell[1]: BoilingRange(-np.inf, np.inf) for cell in cells if _WHOLE.fullmatch(normalise(sheet.text(*cell)))}


def _first_row(sheet: Sheet, column: int, label: re.Pattern[str]) -> int | None:
    return next((row for row in range(len(sheet.grid)) if label.fullmatch(normalise(sheet.text(row, column)))), None)


def _ranges(sheet: Sheet, start: int, end: int, label_column: int) -> dict[int, BoilingRange]:
    """The range of each column that states its start, its end or both."""
    cells = [(row, column) for row in (start, end) for column in sheet.filled[row] if column >= label_column]
    unit = temperature_unit(*(sheet.text(*cell) for cell in cells))
    ranges = {}
    for column in sorted({column for row, column in cells if not is_placeholder(sheet.text(row, column))}):
        boils = between(sheet.text(start, column), sheet.text(end, column), unit)
        if boils and column > label_column:
            ranges[column] = boils
    return ranges


def _is_in_table(sheet: Sheet, label: Label, columns: list[int]) -> bool:
    """Whether a label has values under several cuts and no words after it, unlike one in a headline block."""
    values = [c for c in label.rest if sheet.is_number(label.row, c) or is_placeholder(sheet.text(label.row, c))]
    return values == label.rest and len({sheet.text(label.row, c) for c in values if c in columns}) > 1


def _title_rows(sheet: Sheet, top: int, label_column: int, columns: list[int]) -> list[int]:
    """The few rows of words over a table, nearest first."""
    rows: list[int] = []
    for row in range(top - 1, -1, -1):
        filled = [column for column in sheet.filled[row] if label_column <= column <= columns[-1]]
        if len(filled) == 2 and sheet.text(row, label_column).endswith(":"):
            break  # a label and its value, such as the crude's name
        if any(sheet.is_number(row, column) for column in filled):
            if rows or label_column not in filled or len(set(filled) & set(columns)) < 2:
                break
            continue  # a row of the table that viscnb has no use for
        if filled:
            rows.append(row)
        if label_column in filled or len(rows) == 3:
            break
    return rows


def _title(sheet: Sheet, rows: list[int], column: int) -> str:
    """A cut's name. It may be split over two lines, and the heading of a whole group is no part of it."""
    parts: list[str] = []
    for position, row in enumerate(rows[:2]):
        text = sheet.text(row, column)
        adjacent = not position or sheet.grid.lines[rows[0]] - sheet.grid.lines[row] == 1
        if text and adjacent and text not in parts and not _GROUP.fullmatch(normalise(text)):
            parts.insert(0, text)
    return " ".join(parts)


def _without_merged(sheet: Sheet, columns: list[int], rows: list[int]) -> list[int]:
    """The columns, leaving out any that only repeats the one on its left, as merged cells do."""
    return [c for c in columns if not all(sheet.is_merged(row, c) for row in rows)]


def _under_names(sheet: Sheet, labels: list[Label]) -> Across | None:
    """Columns under a row of names, which may state boiling ranges."""
    widest = max(labels, key=lambda label: (label.heading.role != "iso_grade", len(_numbers_after(sheet, label))))
    name_row = _name_row(sheet, widest.row, widest.column, _numbers_after(sheet, widest))
    if name_row is None:
        return _without_names(sheet, labels)
    # A row of ISO grades both names the oils and says something about them.
    labels = [one for one in labels if one.row > name_row or (one.row == name_row and one.heading.role == "iso_grade")]
    numbered = _value_columns(sheet, labels, name_row)
    named = _named_columns(sheet, name_row, widest.column, numbered)
    # Beside a column of results, one more is a limit by some other name.
    has_results = any(column_kind(sheet.text(name_row, column)) is ColumnKind.RESULT for column in numbered)
    if not named or (has_results and len(named) == 1):
        return None
    labels = [label for label in labels if not _has_words_first(sheet, label, min(named))]
    table = Across(sheet, labels, list(named), list(named.values()), ranges=[], top=name_row, name_row=name_row)
    return _with_ranges(table) if labels else None


def _value_columns(sheet: Sheet, labels: list[Label], name_row: int) -> list[int]:
    """The columns that have more numbers than words, unlike a second column of labels."""
    columns = []
    for column in sorted({column for label in labels for column in _numbers_after(sheet, label)}):
        texts = [sheet.text(label.row, column) for label in labels]
        if 2 * sum(map(looks_numeric, texts)) > sum(not is_placeholder(text) for text in texts):
            columns.append(column)
    return _without_merged(sheet, columns, [name_row, *(label.row for label in labels)])


def _with_ranges(table: Across) -> Across:
    """The table with its columns' boiling ranges, taken from a row of ranges or else from the columns' names."""
    sheet, top, titles = table.sheet, table.top, table.titles
    for row in range(top + 1, min(top + 4, len(sheet.grid))):
        ranges = [range_in(sheet.text(row, c), _range_unit(table, row, c), alone=True) for c in table.columns]
        if sum(map(bool, ranges)) > 1 and _could_label_cuts(" ".join(sheet.grid.texts(row)[: table.columns[0]])):
            return replace(table, ranges=ranges, range_row=row)
    ranges = [range_in(title, _range_unit(table, top, c)) for title, c in zip(titles, table.columns, strict=True)]
    table = replace(table, ranges=ranges, range_row=top)
    if top and any(boils and is_a_range(title) for boils, title in zip(ranges, titles, strict=True)):
        titles = [_title(sheet, [top, top - 1], column) for column in table.columns]
    elif table.whole_crude is not None and sum(map(is_a_range, sheet.grid.texts(top + 1))) > 1:
        # Ranges without a unit still tell the cuts apart.
        titles = [_title(sheet, [top + 1, top], column) for column in table.columns]
    return replace(table, titles=titles)


def _could_label_cuts(label: str) -> bool:
    """Whether the ranges after a label could be boiling ranges, unlike those of a flash point or of a test at 40 °C."""
    heading = interpret(label)
    is_another_test = heading.is_something_else or heading.at_c is not None
    return not is_another_test or bool(re.search(r"boil|tbp|cut|fraction|distil", heading.words))


def _range_unit(table: Across, row: int, column: int) -> Unit | None:
    """The unit in a range's label, or else in the heading over or under it, or else in the ranges beside it."""
    sheet, texts = table.sheet, table.sheet.grid.texts(row)
    headings = [sheet.text(other, column) for other in range(table.top - 1, min(row + 2, len(sheet.grid)))]
    near = [*(text for text in headings if not re.search(r"\d", text)), *filter(is_a_range, texts)]
    in_degrees = [text for text in near if re.search(r"°|\bdeg", normalise(text))]
    return temperature_unit(" ".join(texts[: table.columns[0]]), *in_degrees)


def _named_columns(sheet: Sheet, name_row: int, label_column: int, columns: list[int]) -> dict[int, str]:
    """The oil over each column that has one. A name that was merged over several is saved in the first."""
    named: dict[int, str] = {}
    for column in columns:
        title = _heading(sheet, name_row, label_column, column) or named.get(column - 1, "")
        if _could_be_name(title):
            named[column] = title
    return named


def _heading(sheet: Sheet, row: int, label_column: int, column: int) -> str:
    """The text over a column. If a header's second row is empty there, the text comes from its first row."""
    corner = sheet.text(row, label_column)
    is_second_row = row > 0 and corner in ("", sheet.text(row - 1, label_column))
    above = sheet.text(row - 1, column) if is_second_row and not sheet.is_number(row - 1, column) else ""
    return sheet.text(row, column) or above


def _could_be_name(text: str) -> bool:
    return not (is_placeholder(text) or column_kind(text) or _OF_A_FORM.fullmatch(normalise(text)))


class _Evidence(IntEnum):
    """Why a row is taken to name the oils, with the best reason first."""

    HAS_THE_WHOLE_CRUDE = auto()
    LABELLED_AS_NAMES = auto()
    LABELLED_AS_IDS = auto()
    HAS_WORDS = auto()
    HAS_BATCHES_OR_DATES = auto()


def _name_row(sheet: Sheet, below: int, label_column: int, columns: list[int]) -> int | None:
    """The row that most likely names the oils, and the highest if several tie. For a header of two rows, the second."""
    found = [(_evidence(sheet, row, label_column, columns), row) for row in range(below)]
    ranked = [(evidence, row) for evidence, row in found if evidence]
    if not ranked:
        return None
    row = min(ranked)[1]
    names = [sheet.text(row, column) for column in columns]
    has_a_group = any(_GROUP.fullmatch(normalise(name)) for name in names)
    return row + 1 if has_a_group and row + 1 in [other for _, other in ranked] else row


def _evidence(sheet: Sheet, row: int, label_column: int, columns: list[int]) -> _Evidence | None:
    texts = [_heading(sheet, row, label_column, column) for column in columns]
    corner = " ".join(sheet.text(row, column) for column in sheet.filled[row] if column <= label_column)
    role = sheet.glossary.read(sheet.text(row, label_column) or corner).role
    names = set(filter(_could_be_name, texts))
    worded = [text for text in names if not looks_numeric(text) and not is_unit_or_temperature(text)]
    over_properties = heads_properties(corner)
    enough_words = len(worded) > (0 if over_properties else 1)
    is_header = all(texts) and enough_words and role != "kind"
    if is_header and any(_WHOLE.fullmatch(normalise(text)) for text in texts):
        return _Evidence.HAS_THE_WHOLE_CRUDE
    is_of_grades = role == "iso_grade" or (over_properties and not np.isnan(iso_grades(texts)).any())
    if (role in ("sample", "label") or is_of_grades) and len(names) > 1:
        return _Evidence.LABELLED_AS_NAMES if role == "sample" else _Evidence.LABELLED_AS_IDS
    if is_header:
        return _Evidence.HAS_BATCHES_OR_DATES if identifies(corner) else _Evidence.HAS_WORDS
    return None


def _without_names(sheet: Sheet, labels: list[Label]) -> Across | None:
    """A table whose columns have no names.

    It is one oil if a row gives temperatures or pressures. Otherwise each column is read as an oil, because to choose
    one of them would be a guess.
    """
    rows = [label for label in labels if len(_numbers_after(sheet, label)) > 1]
    viscosities = [label for label in rows if label.heading.role == "viscosity"]
    is_series = any(label.heading.role in CONDITIONS for label in rows)
    if not viscosities:
        return None
    first = rows[0] if is_series else viscosities[0]
    columns = _numbers_after(sheet, first)
    if not is_series:
        columns = _without_merged(sheet, columns, [first.row])
        cells = [(first.row, column) for column in columns]
        if len(cells) < 2 or first.heading.at_c is None or sheet.kind(*cells[0]):
            return None
        # Unless the table has a header, the text over its first column is something else, such as the oil's name.
        has_header = any(heads_properties(text) for row in range(first.row) for text in sheet.grid.texts(row))
        unexplained = cells if has_header else cells[1:]
        if any(sheet.text_above(*cell) or is_unit_or_temperature(sheet.text(*cell)) for cell in unexplained):
            return None
    titles = [next((name for _, name in sheet.names()), "oil 1")] * len(columns)
    return Across(sheet, labels, columns, titles, [None] * len(columns), rows[0].row, None, is_unheaded=not is_series)
