"""Tables whose column names fix the units, such as the supplies and pipes of a network."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from viscnb.errors import InputError, SheetWarning, warn
from viscnb.inputs import complaint
from viscnb.notes import Note, NoteText, as_notes, refusal
from viscnb.quantities import QUANTITIES, Array
from viscnb.reader.faults import Faults
from viscnb.reader.formats.files import read_grid
from viscnb.reader.grid import HEADER_ROWS, Grid, Row, as_text
from viscnb.reader.layouts.body import data_rows
from viscnb.reader.numbers import AmbiguousMark, Cells, decimal_mark, parse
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


def plain_numbers(
    grid: Grid, rows: Array, columns: dict[str, int], optional: Sequence[str] = (), decimal: str | None = None
) -> dict[str, Array]:
    """Some columns as numbers, by name. A cell with a unit, a bound or an impossible value is refused."""
    cells = {name: Cells.of(grid.cells[rows, column]) for name, column in columns.items()}
    marks = set().union(*(column.marks for column in cells.values()))
    table = {}
    for name, column in cells.items():
        parsed = parse(column, decimal or decimal_mark(column, marks, grid.delimiter))
        bad = column.rows(index for index, value in parsed.special.items() if value.bound or value.unit or value.paired)
        bad |= column.rows(parsed.unreadable)
        if name not in optional:
            bad |= np.isnan(parsed.values)
        if name in QUANTITIES:
            bad |= QUANTITIES[name].impossible(parsed.values)
        if bad.any():
            row = int(bad.argmax())
            code = column.codes[row]
            why: str | Note = "give a plain number, in the unit that the header names."
            if code in parsed.unreadable:
                way_out = "leave the cell empty" if name in optional else "delete the row"
                if isinstance(parsed.unreadable[code], AmbiguousMark):
                    way_out = "state the decimal mark"
                why = f"{as_text(column.distinct[code])!r} {parsed.unreadable[code]} Correct it, or {way_out}."
            elif name in QUANTITIES and QUANTITIES[name].impossible(parsed.values[row]):
                why = complaint(name, parsed.values[row])
            place = f"{grid.name}, line {grid.lines[rows[row]]}, column {name!r}"
            raise refusal("{place}: {why}", place=place, why=why)
        table[name] = parsed.values
    return table
