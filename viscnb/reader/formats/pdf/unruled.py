"""Rows from lines that have no rules. Whole phrases go into columns, and only where that is beyond doubt."""

import re
from itertools import pairwise

from viscnb.reader.formats.pdf.words import Line, Text, lines_of
from viscnb.reader.headings import interpret
from viscnb.reader.numbers import looks_numeric, rough_value

Span = tuple[float, float]  # left and right

_FEWEST_TICKS = 4
_CONTENTS = re.compile(r"(table of )?contents|index|.* \| page( no\.?)?", re.IGNORECASE)
_MEASURED_IN_DEGREES = re.compile(r"pour|point|boiling|temp", re.IGNORECASE)
_RUN_TOGETHER = re.compile(r"\d[\d.,]*( \d[\d.,]*)+")
_DECIMAL = re.compile(r"\d+[.,]\d+")
_SCALE = re.compile(r"\W*º?[CFK]\W*")
_METHOD_AFTER_A_VALUE = re.compile(r"(.*\d(?: ?[°º]? ?[CF])?) ((?:ASTM|IP|ISO|UOP|DIN)\b.*)")
_VALUE_AFTER_A_UNIT = re.compile(r"(.*(?:cSt|cP|/\w+|%|[°º][CF]|API|:)\)?) ([-−–+]?\d[\d.,]*)")


def is_contents(words: list[Text]) -> bool:
    """Whether a page is an index, whose page numbers would pass for results. Only its sections have decimals."""
    if not any(word.text.lower() in ("contents", "index", "page") for word in words):
        return False
    lines = lines_of(words)
    has_a_title = any(_CONTENTS.fullmatch(" | ".join(phrase.text for phrase in line)) for line in lines)
    return has_a_title and not any(_DECIMAL.fullmatch(phrase.text) for line in lines for phrase in line[1:])


def titles_only(lines: list[Line]) -> list[list[str]]:
    """The lines that hold no result."""
    return [[phrase.text for phrase in line] for line in lines if not _has_a_number(line)]


def unruled_rows(lines: list[Line]) -> list[list[str]] | None:
    """A row per line. None if the lines hold results, but which belongs to what cannot be told."""
    lines = [_parted(line) for line in lines]
    is_chart = _is_chart(lines)
    labelled = [] if is_chart else [line for line in lines if _numbers(line) and _names_a_property(line)]
    results = labelled or _under_a_header(lines)
    if results:
        return _as_a_table(lines, results)
    return titles_only(lines) if is_chart else [[phrase.text for phrase in line] for line in lines]


def _as_a_table(lines: list[Line], results: list[Line]) -> list[list[str]] | None:
    """The lines that hold results decide where the columns are."""
    above = lines[: lines.index(results[0])]
    values = _merged([number for line in results for number in _numbers(line)])
    headings = [[phrase for phrase in line[1:] if _columns_under(phrase, values)] for line in above]
    if all(len(_numbers(line)) == 1 for line in results) and all(len(line) < 2 for line in headings):
        return _as_a_list(lines, (values[0][0], values[-1][1]))
    columns = _merged([phrase for line in results for phrase in line[1:]])
    # Values that stand under none of the headings could belong to either neighbour.
    headed = {column for line in headings for phrase in line for column in _columns_under(phrase, values)}
    if 0 < len(headed) < len(values) or any(_shares_a_column(line, columns) for line in results):
        return None
    return [_in_columns(line, columns) for line in lines]


def _is_chart(lines: list[Line]) -> bool:
    """Numbers without labels mark an axis. A legend may be level with one of them, but is no table."""
    is_labelled = [_has_a_number(line) and any(map(_is_label, line)) for line in lines]
    bare = sum(map(_has_a_number, lines)) - sum(is_labelled)
    return bare >= _FEWEST_TICKS and not any(first and second for first, second in pairwise(is_labelled))


def _has_a_number(line: Line) -> bool:
    return any(looks_numeric(phrase.text) for phrase in line)


def _parted(line: Line) -> Line:
    """Part a value from its label and its method, where only one space stands between them."""
    for pattern in (_METHOD_AFTER_A_VALUE, _VALUE_AFTER_A_UNIT):
        phrases = []
        for phrase in line:
            match = None if _numbers(line) else pattern.fullmatch(phrase.text)
            phrases += [phrase.part(*match.span(1)), phrase.part(*match.span(2))] if match else [phrase]
        line = phrases
    return line


def _numbers(line: Line) -> list[Text]:
    """The numbers after a line's first phrase. A temperature is a condition, except for a pour point or the like."""
    is_value = looks_numeric if any(_MEASURED_IN_DEGREES.search(phrase.text) for phrase in line) else is_plain_number
    return [phrase for phrase in line[1:] if is_value(phrase.text) or _RUN_TOGETHER.fullmatch(phrase.text)]


def is_plain_number(text: str) -> bool:
    """Whether a text is a number, and not a temperature."""
    unit = rough_value(text).unit
    return looks_numeric(text) and not (unit and unit.measures == "temperature")


def _names_a_property(line: Line) -> bool:
    return line[0].text.startswith("@") or any(interpret(phrase.text).numeric for phrase in filter(_is_label, line))


def _is_label(phrase: Text) -> bool:
    return not looks_numeric(phrase.text) and not _SCALE.fullmatch(phrase.text)


def _under_a_header(lines: list[Line]) -> list[Line]:
    """The lines with numbers under a header that names a property."""
    for position, line in enumerate(lines):
        if len(line) > 1 and _names_a_property(line) and not any(is_plain_number(phrase.text) for phrase in line):
            return [below for below in lines[position + 1 :] if _numbers(below)]
    return []


def _merged(phrases: list[Text]) -> list[Span]:
    """The stretches of the page's width that these phrases cover."""
    spans: list[Span] = []
    for phrase in sorted(phrases, key=lambda phrase: phrase.left):
        if spans and phrase.left < spans[-1][1]:
            spans[-1] = (spans[-1][0], max(spans[-1][1], phrase.right))
        else:
            spans.append((phrase.left, phrase.right))
    return spans


def _columns_under(phrase: Text, columns: list[Span]) -> list[int]:
    return [column for column, (left, right) in enumerate(columns) if phrase.left < right and left < phrase.right]


def _shares_a_column(line: Line, columns: list[Span]) -> bool:
    places = [_columns_under(phrase, columns)[0] for phrase in line[1:]]
    return len(set(places)) < len(places)


def _as_a_list(lines: list[Line], values: Span) -> list[list[str]]:
    """With one result to a line, they make one column however ragged they stand."""
    parts = []
    for line in lines:
        middle = _numbers(line)[:1] or [phrase for phrase in line[1:] if _columns_under(phrase, [values])]
        position = line.index(middle[0]) if middle else len(line)
        texts = [phrase.text for phrase in line]
        parts.append((texts[:position], texts[position:]))
    width = max(len(before) for before, after in parts if after)
    return [before + [""] * (width - len(before)) + after for before, after in parts]


def _in_columns(line: Line, columns: list[Span]) -> list[str]:
    """A phrase over several columns is in each, as a merged cell is. One over none is no result."""
    starts_at_the_left = line[0].left < columns[0][0] and (len(line) == 1 or line[0].x < columns[0][0])
    row = [line[0].text if starts_at_the_left else "", *[""] * len(columns)]
    for phrase in line[1:] if starts_at_the_left else line:
        for column in _columns_under(phrase, columns):
            row[column + 1] = f"{row[column + 1]} | {phrase.text}" if row[column + 1] else phrase.text
    return row
