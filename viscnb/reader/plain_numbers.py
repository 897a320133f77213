"""Columns of plain numbers, for tables whose headers fix the units."""

from collections.abc import Sequence

import numpy as np

from viscnb.inputs import complaint
from viscnb.notes import Note, refusal
from viscnb.quantities import QUANTITIES, Array
from viscnb.reader.grid import Grid, as_text
from viscnb.reader.numbers import AmbiguousMark, Cells, decimal_mark, parse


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
