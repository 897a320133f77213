"""A grid from delimited text."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np
import pandas as pd

from viscnb.errors import InputError
from viscnb.reader.grid import MAX_CELLS, MAX_ROWS, Grid, Row, limit
from viscnb.reader.numbers import RANGE, looks_numeric

Score = Callable[[Row], int]  # how many different headings in a row are known

_PROBE_CHARACTERS, _PROBE_ROWS = 200_000, 400
_MANY_LINES = 5000  # from here on, pandas' parser pays for its start-up
_RARE_IN_A_CELL = re.compile(r"[\t;|]")
# A line drawn in pieces, one to a column: under the header of a Markdown table, or in a database's printout.
_RULE = re.compile(r"(?<![^\r\n])[ |:+]*[-=]+(?:[ |:+]+[-=]+)+[ |:+]*(?=[\r\n])")


def read_text(text: str, name: str, score: Score) -> Grid:
    """The cells of a text, split by the separator that makes most sense of it."""
    breaks = max((text.count(end) for end in "\n\r" if end in text), default=0)
    limit(name, breaks, MAX_ROWS, "rows")
    if _RULE.search(text, endpos=_PROBE_CHARACTERS):
        text = _RULE.sub("", text)
    delimiter = _delimiter(text, name, score)
    if len(text) > MAX_CELLS:
        limit(name, text.count(delimiter), MAX_CELLS, "cells")
    if breaks > _MANY_LINES and delimiter.strip(" "):
        grid = _read_quickly(text, name, delimiter, breaks)
        if grid is not None:
            return grid
    return Grid.of(name, dict(_split(text, name, delimiter, strict=True)), delimiter)


def _first_rows(text: str, name: str, delimiter: str) -> list[list[str]]:
    rows = _split(text[:_PROBE_CHARACTERS], name, delimiter, strict=False)
    return [row for _, row in islice(rows, _PROBE_ROWS)]


def _delimiter(text: str, name: str, score: Score) -> str:
    def evidence(delimiter: str) -> tuple[int, int, int]:
        """Headings in the best row; rows with a heading and a number; and numbers."""
        if delimiter not in text:
            return 0, 0, 0
        try:
            rows = _first_rows(text, name, delimiter)
        except InputError:
            return 0, 0, 0
        best = labelled = numbers = 0
        for row in rows:
            count = sum(looks_numeric(cell) or bool(RANGE.fullmatch(cell)) for cell in row)
            # A cell that still holds another separator has not been split.
            known = score([cell for cell in row if not _RARE_IN_A_CELL.search(cell)])
            best = max(best, known)
            labelled += bool(known and count)
            numbers += count
        return (best if best > 1 else 0), labelled, numbers

    found = {delimiter: evidence(delimiter) for delimiter in "\t;|,"}
    best = max(found, key=found.__getitem__)
    if any(found[best][:2]):
        return best
    # Spaces separate only if nothing else does, since names and headers hold them too.
    return max((best, "  ", " "), key=lambda delimiter: evidence(delimiter)[0])


def _read_quickly(text: str, name: str, delimiter: str, breaks: int) -> Grid | None:
    """A long, regular file. None if a row is wider than the first ones, or a cell spans lines."""
    lengths = [len(row) for row in _first_rows(text, name, delimiter)]
    width = max(lengths, default=1)
    limit(name, breaks * width, MAX_CELLS, "cells")
    try:
        table = pd.read_csv(
            io.BytesIO(text.encode(errors="replace")),
            sep=delimiter,
            names=range(width),
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except pd.errors.ParserError:
        return None
    if len(table) != breaks + (not text.endswith(("\n", "\r"))):
        return None
    cells = table.to_numpy()
    filled = cells[:, 0] != ""
    for row in np.flatnonzero(~filled):
        filled[row] = bool("".join(cells[row]).strip())
    if not filled.all():
        cells = cells[filled]
    all_lengths = np.full(len(cells), width)
    all_lengths[: len(lengths)] = lengths
    return Grid(name, np.flatnonzero(filled) + 1, cells, all_lengths, delimiter)


def _split(text: str, name: str, delimiter: str, strict: bool) -> Iterator[tuple[int, list[str]]]:
    stream = io.StringIO(text, newline=None)
    if delimiter == "  ":
        stream = io.StringIO("\n".join(re.sub(r" {2,}", "\t", line.strip()) for line in stream))
        delimiter = "\t"
    reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=True)
    start = text[:_PROBE_CHARACTERS]
    is_padded = 2 * start.count(f"{delimiter} ") > start.count(delimiter)
    line = 1
    try:
        for row in reader:
            if strict and reader.line_num > line:
                _check_quote(reader.line_num, row, delimiter, is_padded)
            if "".join(row).strip():
                yield line, row
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{name}, line {line}: {error}. Look for an unclosed quotation mark.") from None


def _check_quote(last: int, row: Row, delimiter: str, is_padded: bool) -> None:
    """A quoted cell may span lines, but one whose further lines hold numbers in cells has swallowed rows.

    A space follows the comma of 'March 3, 2021'. That is punctuation, unless the file pads its separators too.
    """
    mark = re.escape(delimiter)
    padding = " *" if is_padded else ""
    if any(re.search(rf"\n.*{mark}{padding}-?\d[\d.,]* *({mark}|\n|$)", cell) for cell in row):
        raise csv.Error(f"a quoted cell runs on to line {last}, over what look like rows")
