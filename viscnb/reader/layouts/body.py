"""Which of the rows under a header are data."""

import re
from collections.abc import Sequence

import numpy as np

from viscnb.errors import InputError
from viscnb.quantities import Array
from viscnb.reader.faults import Faults
from viscnb.reader.grid import Grid, Row, listed

_REMARK = re.compile(
    r"#(\D|$)|//|\*|(grand |sub-?)?(?P<total>total|sum|average|mean|median|count"
    r"|((max|min)\w*\.? )?(spec|specification|limit)(\.? (max|min|limit)\w*)?)s?\b\.?(\s*[:(].*)?$"
    r"|(notes?|remarks?|comments?|source)\s*[:\d]"
    r"|end of |page \d|\(?\d+ rows?\b|(checked|approved|signed|reported|generated|printed|exported|prepared)\b",
    re.IGNORECASE,
)
_REMARK_ON_ANY_LINE = re.compile(rf"\n(?:{_REMARK.pattern})", re.MULTILINE)  # of text in small letters


def data_rows(grid: Grid, top: int, start: int, numeric: Sequence[int], faults: Faults, report: list[str]) -> Array:
    """The positions of the rows from `start` on, without repeated headers, totals and footnotes."""
    if top:
        report.append(f"Skipped {listed('line', grid.lines[:top])}, above the header.")
    header = grid.cells[top:start].tolist()
    keep = np.ones(len(grid), dtype=bool)
    keep[:start] = False
    for row in _suspects(grid, header, start):
        cells = grid.cells[row].tolist()
        keep[row] = cells not in header and not _is_remark(cells, numeric)
    dropped = grid.lines[start:][~keep[start:]]
    if len(dropped):
        report.append(f"Dropped {listed('line', dropped)}: a repeated header, total, limit or remark.")
    _check_lengths(grid, keep, grid.lengths[top:start].max(), faults)
    if not keep.any():
        why = faults.messages[0] if faults.messages else "Add a row for each reading."
        raise InputError(f"{grid.name} has a header and no rows. {why}")
    return np.flatnonzero(keep)


def _suspects(grid: Grid, header: list[list[object]], start: int) -> Array:
    """The rows worth a closer look, found without a loop over every row."""
    first = grid.cells[start:, 0]
    # An oil's rows are usually together, so each run of one name is looked at once.
    starts_a_run = np.r_[True, first[1:] != first[:-1]][: len(first)]
    names = first[starts_a_run].tolist()
    openers = {"", *(row[0] for row in header)}
    # One search through all the names is much faster than one for each, and usually finds nothing.
    if _REMARK_ON_ANY_LINE.search("\n".join(["", *map(str, names)]).lower()):
        openers.update(name for name in names if _REMARK.match(str(name)))
    odd = list(map(openers.__contains__, names))
    suspect = np.array(odd, dtype=bool)[starts_a_run.cumsum() - 1]
    if grid.width > 1:
        second = grid.cells[start:, 1]
        suspect |= (second == "") | (second == grid.cells[start:, 0])
    else:
        suspect[:] = True
    return start + np.flatnonzero(suspect)


def _is_remark(row: list[object], numeric: Sequence[int]) -> bool:
    first = next((cell for cell in row if cell != ""), "")
    if not isinstance(first, str):
        return False
    match = _REMARK.match(first)
    if match:
        # "#A" or "Signed Blend" with numbers beside it is an oil after all; a total never is.
        return bool(match["total"]) or first.startswith("# ") or not _has_number(row, numeric)
    alone = row.count("") + row.count(first) == len(row)
    return alone and (":" in first or first.count(" ") > 3 or not first.strip("-=_+|` "))


def _has_number(row: Row, numeric: Sequence[int]) -> bool:
    return any(re.fullmatch(r"[-\d.,eE+ ]*\d", str(row[column])) for column in numeric)


def _check_lengths(grid: Grid, keep: Array, width: int, faults: Faults) -> None:
    uneven = grid.lengths < width if grid.delimiter in (" ", "  ") else np.zeros(len(grid), dtype=bool)
    uneven |= (grid.cells[:, width:] != "").any(axis=1)
    for row in np.flatnonzero(uneven & keep).tolist():
        length, line = grid.lengths[row], grid.lines[row]
        if length < width:
            fix = "With spaces as separators, write '-' in an empty cell."
        elif grid.filled(row)[-1] >= width:
            fix = "Put quotation marks around a value that holds the separator, or name the column."
        else:
            continue
        faults.in_line(line, f"{grid.name}, line {line} has {length} cells, and the header has {width}. {fix}")
        keep[row] = False
