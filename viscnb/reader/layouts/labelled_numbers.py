"""Every cell that names something of use, with the numbers beside or beneath it.

This searches more widely than the layouts do, so that we can warn about a value that they missed.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

from viscnb.reader.headings import (
    CONDITIONS,
    MEASURES,
    OPTIONAL_ROLES,
    SOMETHING_ELSE,
    as_a_result,
    interpret,
    is_sentence,
    is_temperature,
    is_unit_or_temperature,
)
from viscnb.reader.layouts.labels import OTHER_MATTER, TOTAL, Sheet
from viscnb.reader.numbers import LIMIT, STARTS_NUMERIC, is_placeholder, looks_numeric, rough_value
from viscnb.reader.unit_names import UNITS, normalise

Cell = tuple[int, int]  # row and column

_LONGEST_LABEL = 14  # words
_WIDEST_GAP = 3  # columns from a label to words that still belong to it
_DEEPEST_HEADER = 4  # rows from a label to the last unit or method under it
_VISCOSITY_UNITS = "|".join(unit.spelling for unit in UNITS if unit.symbol in ("cSt", "cP", "SUS", "SSF"))
_STATES_A_VISCOSITY = re.compile(rf"(?<![\w.<>])(?<![<>] )\d[\d.,]* ?({_VISCOSITY_UNITS})\b")
_SEVERAL = re.compile(r"-?[\d.,]+ ?/ ?-?[\d.,]+( .*)?")  # as in '46.0 / 6.8'
_ABOUT = re.compile(r"^(about|approx\w*\.?|ca\.?|~|≈)", re.IGNORECASE)
_VALUE_IN_LABEL = re.compile(r"(.+)[:=]\s*([-+]?\d[^:=]*)")


@dataclass(frozen=True)
class LabelledNumbers:
    role: str
    label: Cell
    numbers: list[Cell]


def find_labelled_numbers(sheet: Sheet, names: set[str]) -> list[LabelledNumbers]:
    """Those beside their numbers first. An oil's name is none, though it may be 'Blend 24 API'."""
    matches: list[LabelledNumbers] = []
    for row in range(len(sheet.grid)):
        above = _continued(sheet, row, matches[-1]) if matches else []
        if above or any(map(_role_named, set(sheet.grid.texts(row)) - names)):
            for words, numbers in _phrases(sheet, row, above):
                matches += _in_phrase(sheet, [cell for cell in words if sheet.text(*cell) not in names], numbers)
    # In a column of labels with values beside them, one without a value heads nothing.
    label_columns = {match.label[1] for match in matches if match.numbers}
    columns = [
        LabelledNumbers(match.role, match.label, _numbers_beneath(sheet, match.label))
        for match in matches
        if not match.numbers and (match.label[1] not in label_columns or _is_header(sheet, match.label[0]))
    ]
    return [match for match in (*matches, *columns) if match.numbers]


def find_in_prose(sheet: Sheet, names: set[str]) -> list[LabelledNumbers]:
    """Each cell that has a number with a viscosity's unit somewhere among its words."""
    cells = [(row, column) for row, columns in enumerate(sheet.filled) for column in columns]
    stating = [cell for cell in cells if _STATES_A_VISCOSITY.search(normalise(sheet.text(*cell)))]
    wanted = [cell for cell in stating if sheet.text(*cell) not in names and not _is_set_aside(sheet, cell)]
    return [LabelledNumbers("viscosity", cell, [cell]) for cell in wanted]


def is_far_fetched(label: str) -> bool:
    """Whether a label has a word such as 'max', so that its numbers are likely to be of no use."""
    return SOMETHING_ELSE.search(interpret(label).words) is not None


def _is_header(sheet: Sheet, row: int) -> bool:
    texts = set(sheet.grid.texts(row))
    return not any(map(looks_numeric, texts)) and sum(interpret(text).numeric for text in texts) > 1


@lru_cache(maxsize=4096)
def _role_named(text: str) -> str:
    """The quantity that a cell names, or ''. Of units, only a viscosity's names one, as in '9.4 cSt'."""
    if not re.search(r"[^\W\d]", text) or len(text.split()) > _LONGEST_LABEL or is_sentence(text):
        return ""
    if looks_numeric(text):
        unit = rough_value(text).unit
        return "viscosity" if unit and unit.measures in MEASURES["viscosity"] else ""
    heading = interpret(as_a_result(text, has_results=True))
    role = heading.role if heading.numeric else heading.resembles or heading.mentions
    is_only_a_unit = role == "density" and is_unit_or_temperature(text)
    return "" if not role or role in CONDITIONS or role in OPTIONAL_ROLES or is_only_a_unit else role


def _continued(sheet: Sheet, row: int, last: LabelledNumbers) -> list[Cell]:
    """The label above, if a row starts with only a temperature."""
    first = next(filter(None, sheet.grid.texts(row)), "")
    return [last.label] if last.numbers and last.numbers[-1][0] == row - 1 and is_temperature(first) else []


def _phrases(sheet: Sheet, row: int, words: list[Cell]) -> Iterator[tuple[list[Cell], list[Cell]]]:
    """Each run of words in a row, with the run of numbers after it. Units and methods may stand among the numbers."""
    numbers: list[Cell] = []
    for column in sheet.grid.filled(row):
        cell = (row, column)
        is_value = sheet.is_number(*cell) if numbers else _is_first_value(sheet, cell, words)
        if is_value:
            numbers.append(cell)
        elif numbers and not _is_filler(sheet, cell):
            yield words, numbers
            words, numbers = [cell], []
        else:
            words.append(cell)
    yield words, numbers


def _is_first_value(sheet: Sheet, cell: Cell, words: list[Cell]) -> bool:
    """After a label, even '5.1 [2]' is a value. A viscosity's '15 °C' and '380 max' are none."""
    text = sheet.text(*cell)
    roles = {_role_named(sheet.text(*word)) for word in words} - {""}
    if looks_numeric(text):
        is_tested_at = is_temperature(text) and roles & {"viscosity", "density"}
        return not (is_tested_at or LIMIT.search(text.lower()))
    is_another_unit = "/" in text and not _SEVERAL.fullmatch(text)  # such as 1/s
    return bool(roles and STARTS_NUMERIC.match(_ABOUT.sub("", text))) and not (
        is_another_unit or _is_filler(sheet, cell)
    )


def _is_filler(sheet: Sheet, cell: Cell) -> bool:
    text = sheet.text(*cell)
    is_aside = sheet.is_passed_over(*cell) or sheet.is_limit(*cell)
    return is_placeholder(text) or is_unit_or_temperature(text) or (is_aside and not _role_named(text))


def _in_phrase(sheet: Sheet, words: list[Cell], numbers: list[Cell]) -> Iterator[LabelledNumbers]:
    """The numbers go to the last label, or failing one to a unit. Any other label may head a column."""
    roles = {cell: _role_named(sheet.text(*cell)) for cell in (*words, *numbers)}
    named = [cell for cell, role in roles.items() if role and not _is_set_aside(sheet, cell)]
    labels = [cell for cell in named if cell in words and not is_unit_or_temperature(sheet.text(*cell))]
    owner = labels[-1] if labels else next(iter(named), None)
    if owner and any(_is_set_aside(sheet, cell) or _is_another_label(sheet, cell, owner) for cell in words):
        owner = None
    for cell in named:
        if _holds_its_value(sheet.text(*cell)):
            yield LabelledNumbers(roles[cell], cell, [cell])
        elif cell == owner:
            yield LabelledNumbers(roles[cell], cell, numbers if cell in words else [cell])
        elif cell in words:
            yield LabelledNumbers(roles[cell], cell, [])


def _holds_its_value(label: str) -> bool:
    """As 'Pour point: -18 °C (0 °F)' does."""
    inside = _VALUE_IN_LABEL.fullmatch(label)
    return bool(inside and _role_named(inside[1]) and looks_numeric(inside[2].partition("(")[0]))


def _is_set_aside(sheet: Sheet, cell: Cell) -> bool:
    """Whether the caller, a layout or the words themselves say that what follows is not of the oil."""
    text = sheet.text(*cell)
    is_chosen = sheet.glossary.has_choice_for(text) or text in sheet.glossary.of_something_else
    is_dropped = is_chosen and not sheet.glossary.read(text).numeric
    is_other_matter = cell in sheet.of_emulsions or OTHER_MATTER.match(text) is not None
    return is_dropped or is_other_matter or cell in sheet.explained


def _is_another_label(sheet: Sheet, cell: Cell, label: Cell) -> bool:
    """Whether words give the numbers another meaning, as 'Standard deviation' does, or start the next block."""
    (row, column), text = cell, sheet.text(*cell)
    if cell == label or _is_filler(sheet, cell) or TOTAL.fullmatch(text):
        return False
    heading = interpret(text)
    is_something_else = SOMETHING_ELSE.search(heading.words) is not None or bool(heading.describes)
    if cell < label:
        return is_something_else and is_unit_or_temperature(sheet.text(*label))
    after_a_gap = not any(sheet.text(row, column - step) for step in range(1, _WIDEST_GAP + 1))
    # A column of groups has fewer labels than the one after it, and a block's labels stand apart.
    counts = sheet.labels_per_column
    is_among_labels = counts[column] and (counts[column] >= counts[label[1]] or not sheet.text(row, column - 1))
    return is_something_else or after_a_gap or heading.numeric or bool(is_among_labels)


def _numbers_beneath(sheet: Sheet, label: Cell) -> list[Cell]:
    """Down to the next words. Units and methods may come first, and a stray line such as 'Page 2' may part the rows."""
    top, column = label
    numbers: list[Cell] = []
    for row in range(top + 1, len(sheet.grid)):
        text = sheet.text(row, column)
        is_in_header = not numbers and row - top <= _DEEPEST_HEADER
        if looks_numeric(text):
            numbers.append((row, column))
        elif is_placeholder(text) or (
            is_in_header and (_is_filler(sheet, (row, column)) or text == sheet.text(*label))
        ):
            continue
        elif not (numbers and row + 1 < len(sheet.grid) and _is_stray(sheet, row, numbers[-1][0])):
            break
    return numbers


def _is_stray(sheet: Sheet, row: int, row_before: int) -> bool:
    """Whether a line is no header, and the rows go on after it as before."""
    before, after = (list(map(looks_numeric, sheet.grid.texts(other))) for other in (row_before, row + 1))
    return before == after and not any(interpret(text).role for text in sheet.grid.texts(row))
