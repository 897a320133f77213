"""Small tables with fixed column names, such as the supplies and pipes of a network."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from viscnb.errors import InputError, SheetWarning, warn
from viscnb.notes import NoteText, as_notes
from viscnb.reader.faults import Faults
from viscnb.reader.formats.files import read_grid
from viscnb.reader.grid import HEADER_ROWS, Row
from viscnb.reader.layouts.body import data_rows
from viscnb.reader.plain_numbers import plain_numbers
from viscnb.reader.results import texts
from viscnb.reader.unit_names import normalise


def read_table(
    source: Any,
    text: Sequence[str],
    numbers: Sequence[str],
    optional: Sequence[str] = (),
    optional_text: Sequence[str] = (),
) -> pd.DataFrame:
    """The named columns of a CSV file or workbook. The optional ones, of numbers or text, may be absent or blank."""
    wanted = {normalise(name): name for name in (*text, *numbers, *optional, *optional_text)}

    def positions(row: Row) -> dict[str, int]:
        keys = [normalise(str(cell)) for cell in row]
        return {wanted[key]: column for column, key in enumerate(keys) if key in wanted}

    report: list[str] = []
    grid = read_grid(source, lambda row: len(positions(row)), report)
    candidates = [positions(row) for row in grid.cells[:HEADER_ROWS]] or [{}]
    found = max(candidates, key=len)
    missing = [name for name in (*text, *numbers) if name not in found]
    if missing:
        raise InputError(f"{grid.name} has no column {missing[0]!r}. Use the header: {', '.join((*text, *numbers))}.")
    top = candidates.index(found)
    extra = [grid.text(top, column) for column in grid.filled(top) if column not in found.values()]
    if extra:
        report.append(f"Ignored columns: {', '.join(map(repr, extra))}.")
    numeric = {name: found[name] for name in (*numbers, *optional) if name in found}
    rows = data_rows(grid, top, top + 1, list(numeric.values()), Faults(can_skip=False), report)
    table = {name: texts(grid.cells[rows, found[name]]) for name in (*text, *optional_text) if name in found}
    table |= plain_numbers(grid, rows, numeric, optional)
    if report:
        warn(NoteText(as_notes(*report)), SheetWarning)
    return pd.DataFrame(table)
