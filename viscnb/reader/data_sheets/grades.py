"""Property lines gathered into tables, whose columns are the grades of a product."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from viscnb.reader.data_sheets.phrases import METHOD_HEADING, Number
from viscnb.reader.data_sheets.property_lines import PropertyLine
from viscnb.reader.formats.pdf.words import Line, Text, by_line, overlap
from viscnb.reader.layouts.column_kinds import ColumnKind, column_kind, heads_properties

GRADE = re.compile(r"\b(grad[eo]s?|iso|sae|vg|classe?)\b(?! ?\d{4})", re.IGNORECASE)
_END_OF_RANGE = re.compile(r"\bm[iíaá][nx]|^limit", re.IGNORECASE)
_A_STANDARD = re.compile(r"(DIN|EN|MIL|ASTM)\b\D*\d{3}")
_NOT_SI = re.compile(r"english|imperial", re.IGNORECASE)
# In units of the type's size.
_TALLEST_HEADER, _HEADER_DEPTH, _TITLE_SIZE = 22, 4.5, 1.6


@dataclass
class GradeTable:
    """The lines that describe one product, or several side by side."""

    lines: list[PropertyLine]
    above: list[Line]  # the lines of text over it, the nearest first

    @property
    def columns(self) -> list[Text]:
        """Where the values stand, in the fullest line that gives a viscosity or is as full as another."""
        counts = Counter(len(line.values) for line in self.lines)
        sound = [line for line in self.lines if line.heading.role == "viscosity" or counts[len(line.values)] > 1]
        return [value.box for value in max(sound or self.lines, key=lambda line: len(line.values)).values]

    def by_column(self, line: PropertyLine) -> dict[int, Number] | None:
        """A line's values by their columns. None if they do not stand in them."""
        columns, values = self.columns, line.values
        if len(values) > len(columns):
            # A number further left than the first column is a test method's.
            values = [value for value in values if value.box.right > columns[0].left]
        if len(columns) == 1:
            return {0: values[0]} if len(values) == 1 else None
        pitch = min(second.x - first.x for first, second in pairwise(columns))
        placed = {_nearest(value.box, columns): value for value in values}
        is_full = len(placed) == len(columns)
        is_near = all(_offset(value.box, columns[column]) < 0.3 * pitch for column, value in placed.items())
        is_apart = len(placed) == len(values) and all(sum(overlap(v.box, c) for c in columns) < 2 for v in values)
        return placed if is_apart and (is_full or is_near) else None

    def grades(self) -> tuple[str, list[str]]:
        """The label of the line that names the columns, and the names. A line that says 'grade' is the best."""
        columns = self.columns
        found: list[tuple[bool, bool, int, str, list[str]]] = []
        for line, higher in pairwise([*self.above, []]):
            label = next((box for box in line if overlap(box, self.lines[0].label)), None)
            cells = [box for box in line if box is not label]
            names = _names(cells, columns) or (_names([*higher, *cells], columns) if cells else [])
            text = label.text if label else ""
            is_header = not text or heads_properties(text)
            if names and (GRADE.search(text) or len(columns) > 1):
                found.append((not GRADE.search(text), not is_header, len(found), text, names))
        return min(found)[-2:] if found else ("", [])


def _offset(box: Text, column: Text) -> float:
    """Values may be centred in their column, or set against either side."""
    return min(abs(box.x - column.x), abs(box.left - column.left), abs(box.right - column.right))


def _nearest(box: Text, columns: list[Text]) -> int:
    return min(range(len(columns)), key=lambda column: _offset(box, columns[column]))


def _names(line: Line, columns: list[Text]) -> list[str]:
    """What a line says over each column, if it says something different over each. Long names may run together."""
    names: list[list[str]] = [[] for _ in columns]
    for phrase in line:
        runs_on = sum(overlap(phrase, column) for column in columns) > 1 and 2 * len(line) > len(columns) > 2
        words = [phrase.part(*word.span()) for word in re.finditer(r"\S+", phrase.text)] if runs_on else [phrase]
        for word in words:
            column = _nearest(word, columns)
            if runs_on or overlap(word, columns[column]) or _offset(word, columns[column]) < 2 * word.size:
                names[column].append(word.text)
    joined = [" ".join(name) for name in names]
    return joined if all(joined) and len(set(joined)) == len(joined) and not any(map(column_kind, joined)) else []


def tables_of(lines: list[PropertyLine], page: Sequence[Text]) -> list[GradeTable]:
    """The tables of one page. If it states a viscosity twice, each property that comes again begins a new table."""
    viscosities = [line.subject for line in lines if line.heading.role == "viscosity"]
    has_several = len(set(viscosities)) < len(viscosities)
    tables: list[GradeTable] = []
    for line in sorted(lines, key=lambda line: (_is_on_the_right(line, lines), line.values[0].box.y)):
        last = tables[-1].lines if tables else []
        if not last or (has_several and line.subject in [earlier.subject for earlier in last]):
            tables.append(GradeTable([], _lines_above(line, last, page)))
        values = _results_only(line.values, tables[-1].above)
        tables[-1].lines += [replace(line, values=values)] if values else []
    return [_without_limits(table) for table in tables if table.lines]


def _without_limits(table: GradeTable) -> GradeTable:
    """Of two columns, one that has viscosities such as '23 min' is a specification, whatever its heading says."""
    pairs = [line.values for line in table.lines if len(line.values) == 2 and line.heading.role == "viscosity"]
    first_has_limits, second_has_limits = (any(pair[column].is_bound for pair in pairs) for column in (0, 1))
    if len(table.columns) != 2 or first_has_limits == second_has_limits:
        return table
    results = table.columns[1 if first_has_limits else 0]
    lines = [replace(line, values=[one for one in line.values if overlap(one.box, results)]) for line in table.lines]
    return GradeTable([line for line in lines if line.values], table.above)


def _lines_above(first: PropertyLine, earlier: list[PropertyLine], page: Sequence[Text]) -> list[Line]:
    """The lines over a table's first property, going up as far as its header or the table before it."""
    end, size = first.values[0].box.top, first.label.size
    start = max([end - _TALLEST_HEADER * size, *(line.label.bottom for line in earlier if line.label.bottom < end)])
    lines = by_line([box for box in page if start < box.y < end and box.size < _TITLE_SIZE * size])[::-1]
    for line in lines:
        label = next((box.text for box in line if overlap(box, first.label)), "")
        if len(line) > 1 and (GRADE.search(label) or heads_properties(label)):
            return [other for other in lines if line[0].y - other[0].y < _HEADER_DEPTH * size]
    return lines


def _is_on_the_right(line: PropertyLine, lines: list[PropertyLine]) -> bool:
    return any(other.values[-1].box.right < line.label.left for other in lines)


def _results_only(values: list[Number], above: list[Line]) -> list[Number]:
    """Leave out the numbers of test methods, a second system of units, and a specification beside a typical value."""
    headings = {value: _heading_over(value.box, above) for value in values}
    values = [value for value in values if value.unit or not METHOD_HEADING.fullmatch(headings[value])]
    values = [value for value in values if not _NOT_SI.search(headings[value])] or values
    kinds = [_kind(headings[value]) for value in values]
    if ColumnKind.RESULT in kinds and ColumnKind.TYPICAL in kinds:
        return [value for value, kind in zip(values, kinds, strict=True) if kind is ColumnKind.RESULT]
    limits = [value for value, kind in zip(values, kinds, strict=True) if kind is ColumnKind.LIMIT]
    # A heading such as 'Specification' may stand over the middle of several grades, and mean them all.
    if not limits or (kinds[0] is None and kinds[-1] is None):
        return values
    if len(limits) < len(values):
        return [value for value in values if value not in limits]
    ends = [value for value in limits if _END_OF_RANGE.search(headings[value]) and "…" not in value.text]
    if len(ends) == 2:
        return [replace(ends[0], box=replace(ends[0].box, text=f"{ends[0].text} … {ends[1].text}"))]
    return [value for value in limits if value not in ends]


def _kind(heading: str) -> ColumnKind | None:
    return ColumnKind.LIMIT if _A_STANDARD.match(heading) else column_kind(heading)


def _heading_over(box: Text, above: list[Line]) -> str:
    """The nearest heading over a value that says what its column holds."""
    for line in (line for line in above if len(line) > 1):
        for text in (other.text for other in line if overlap(other, box)):
            if column_kind(text) or METHOD_HEADING.fullmatch(text) or (_kind(text) and heads_properties(line[0].text)):
                return text
    return ""
