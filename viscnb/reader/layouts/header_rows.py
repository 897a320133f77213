"""Where a table's header is, and its text when it runs over several rows."""

import re
from dataclasses import dataclass

from viscnb.reader.grid import HEADER_ROWS, Grid, Row, as_text
from viscnb.reader.headings import (
    MEASURES,
    OF_A_RESIDUE,
    Glossary,
    Heading,
    has_words,
    interpret,
    is_method,
    is_temperature,
    is_unit_or_temperature,
)
from viscnb.reader.layouts.column_kinds import ColumnKind, column_kind
from viscnb.reader.numbers import looks_numeric

_REPEAT = re.compile(r"\d|$|run|test|trial|read|rep(eat|licate)?\b|dup|result|meas|mean|av")
_DEEPEST = 4  # rows of one header: names, methods, temperatures and units
_LONGEST = 200  # characters of a heading
_WIDEST = 500  # columns that are looked at for a header


@dataclass(frozen=True)
class Header:
    """A heading per column, and the positions of the header's first row and of the data's."""

    headings: list[Heading]
    top: int
    start: int


def score(row: Row, glossary: Glossary) -> int:
    """The number of different headings in a row that mean something, to viscnb or to the caller."""
    texts = {" ".join(as_text(cell).split())[:_LONGEST] for cell in row[:_WIDEST]} - {""}
    words = [text for text in texts if not re.fullmatch(r"[-+\d.,eE]+", text)]
    known = sum(_is_known(text) or glossary.has_choice_for(text) for text in words)
    # A bare number counts only once the caller has explained it.
    return known + sum(glossary.has_choice_for(text) for text in texts.difference(words))


def _is_known(text: str) -> bool:
    heading = interpret(text)
    return bool(heading.role or heading.resembles) or is_temperature(text)


def likeliest_header(grid: Grid, glossary: Glossary) -> int:
    """The position of the row with most known headings. If no row has any, the first row with the most cells."""
    rows = range(min(len(grid), HEADER_ROWS))
    scores = [score(grid.cells[row], glossary) for row in rows]
    for row in sorted(rows, key=scores.__getitem__, reverse=True):
        if scores[row] and not _is_data(grid, row):
            return row
    return max(rows, key=lambda row: (not _is_data(grid, row), len(grid.filled(row))))


def _is_data(grid: Grid, row: int) -> bool:
    """Whether a row has numbers under other cells. Known words beside them do not make it a header."""
    numbers = [
        column for column, text in enumerate(grid.texts(row)) if looks_numeric(text) and not is_temperature(text)
    ]
    if not row or not numbers or _heads_numbers(grid, row):
        return False
    # A header may list temperatures or per cents, under a title or under one word for them all.
    above = {grid.text(row - 1, column) for column in numbers} - {""}
    is_under_title = len(set(grid.texts(row - 1)) - {""}) == 1
    is_under_headings = len(above) >= min(len(numbers), 2) and not is_under_title
    return is_under_headings or any(map(looks_numeric, above))


def _heads_numbers(grid: Grid, row: int) -> bool:
    below = grid.texts(row + 1) if row + 1 < len(grid) else []
    over_numbers = [text for text, under in zip(grid.texts(row), below, strict=False) if looks_numeric(under)]
    headings = [interpret(text) for text in over_numbers if not looks_numeric(text)]
    return any(heading.numeric and heading.words for heading in headings)  # a bare unit heads nothing


def read_header(grid: Grid, row: int, glossary: Glossary) -> Header:
    """The header that a row belongs to."""
    end = row + 1
    row = _row_of_headings(grid, row, glossary)
    while end < min(len(grid), row + _DEEPEST) and _continues(grid, end):
        end += 1
    width = grid.lengths[row:end].max()
    block = [[text[:_LONGEST] for text in grid.texts(other)[:width]] for other in range(row, end)]
    top = row
    if row and any(map(is_temperature, block[0])):
        block.insert(0, _upper_half(grid.texts(row - 1)[:width], block[0]))
        top -= 1
    labels = joined_labels(block)
    headings = [glossary.read(whole, first) for whole, first in labels]
    if top:
        headings = _without_residues(headings, grid.texts(top - 1)[:width])
    for column, heading in enumerate(headings):
        # A bare '°C' some way under 'Pour point' is no test temperature.
        is_bare = heading.role == "temperature_c" and not heading.words
        above = (interpret(grid.text(other, column)) for other in range(max(top - _DEEPEST, 0), top))
        if is_bare and any(other.role in ("pour_point_c", "tb_c", "t10_c") for other in above):
            headings[column] = Heading(heading.label)
    return Header(_without_others_in_the_unit(headings), top, end)


def _without_residues(headings: list[Heading], above: list[str]) -> list[Heading]:
    """A line of titles, such as 'Whole crude' and 'Residue', may say that some columns are not the oil's own."""
    is_residue, title = [], ""
    for text in above:
        title = text or title
        is_residue.append(interpret(f"Viscosity, {title}").may_describe == OF_A_RESIDUE)
    pairs = list(zip(headings, is_residue, strict=True))
    if all(of_residue for heading, of_residue in pairs if heading.numeric):
        return headings
    return [Heading(one.label, describes=OF_A_RESIDUE) if of_residue else one for one, of_residue in pairs]


def _without_others_in_the_unit(headings: list[Heading]) -> list[Heading]:
    """Ignore a column such as 'Range (cP)' beside 'Viscosity (cP)', but keep a repeat such as 'Run 2 (cP)'."""
    undated = [heading for heading in headings if heading.role == "viscosity" and heading.at_c is None]
    named = [heading for heading in undated if interpret(heading.words).role == "viscosity"]
    others = [heading for heading in undated if heading not in named and not _REPEAT.match(heading.words)]
    units = {heading.unit for heading in named}
    return [Heading(h.label) if h in others and h.unit in units else h for h in headings]


def _row_of_headings(grid: Grid, row: int, glossary: Glossary) -> int:
    """The header's first row. A row of units can have more known words than the headings above it."""
    top = row
    while top and _continues(grid, top) and not _is_data(grid, top - 1):
        top -= 1
    return next((above for above in range(top, row) if score(grid.cells[above], glossary) > 1), row)


def joined_labels(block: list[list[str]]) -> list[tuple[str, str]]:
    """For each column of some header rows: its whole label, and the first line of that."""
    for level in range(len(block) - 1):
        block[level] = _spread(block[level], block[level + 1])
    labels = []
    for cells in zip(*block, strict=True):
        first, *rest = list(dict.fromkeys(cell for cell in cells if cell.strip("-–[]() "))) or [""]
        meaningful = [cell for cell in rest if is_unit_or_temperature(cell) or has_words(cell)]
        labels.append((" ".join([first, *meaningful]), first))
    return labels


def _continues(grid: Grid, row: int) -> bool:
    """Whether a row under the header is more header: methods, units or temperatures, and no data."""
    pairs = list(zip(grid.texts(row - 1), grid.texts(row), strict=True))
    new = {text for _, text in pairs} - {text for text, _ in pairs}
    under_used = [text for upper, text in pairs if text and (interpret(upper).role in MEASURES or is_method(upper))]
    if under_used and all(map(is_method, under_used)):
        return True
    if not any(map(is_unit_or_temperature, new)):
        return bool(under_used) and _separates_limits_from_results(new)
    others = [text for text in new if has_words(text) and not is_unit_or_temperature(text)]
    if all(interpret(text).role in ("sample", "label") for text in others):
        return True
    # A few columns may have units that viscnb does not know.
    return 2 * sum(map(is_unit_or_temperature, under_used)) > len(under_used) and not any(map(looks_numeric, others))


def _separates_limits_from_results(texts: set[str]) -> bool:
    return {ColumnKind.LIMIT, ColumnKind.RESULT} <= set(map(column_kind, texts)) and not any(map(looks_numeric, texts))


def _upper_half(above: list[str], header: list[str]) -> list[str]:
    """The text above each temperature in a header, which says what was measured at that temperature."""
    is_title = len(set(above) - {""}) == 1
    pairs = zip(_spread(above, header), header, strict=True)
    return [upper if is_temperature(lower) or not (lower or is_title) else "" for upper, lower in pairs]


def _spread(upper: list[str], lower: list[str]) -> list[str]:
    """Copy a merged label over the columns that it covers, because a CSV file saves it only in the first."""
    filled, last = [], ""
    for up, low in zip(upper, lower, strict=True):
        last = up or last
        filled.append(last if is_temperature(low) or column_kind(low) in (ColumnKind.LIMIT, ColumnKind.RESULT) else up)
    return filled
