"""Any file as grids, and the choice among a workbook's sheets."""

from collections.abc import Sequence
from typing import Any

from viscnb.notes import NoteText, as_notes
from viscnb.reader.formats.decoding import decode
from viscnb.reader.formats.source import load
from viscnb.reader.formats.text import Score, read_text
from viscnb.reader.formats.workbooks import Workbook, is_workbook, read_workbook
from viscnb.reader.grid import HEADER_ROWS, Grid
from viscnb.reader.questions import Ask, Question
from viscnb.reader.remarks import lost


def read_grid(source: Any, score: Score, report: list[str], sheet: str | None = None) -> Grid:
    """The one table in a file. `score` counts the headings that it knows in a row."""
    content, name = load(source)
    if not is_workbook(content):
        return read_text(decode(content, None, name, report), name, score)
    book = read_workbook(content, name, sheet)
    scores = [max(map(score, grid.cells[:-1][:HEADER_ROWS]), default=0) for grid in book.grids]
    close = [grid.sheet for grid, known in zip(book.grids, scores, strict=True) if known >= max(2, max(scores) - 1)]
    if len(close) > 1:
        raise which_sheet(name, close)
    grid = book.grids[scores.index(max(scores))]
    report += sheet_remarks(book, [grid])
    return grid


def which_sheet(name: str, titles: list[str]) -> Question:
    """The question for a workbook with several tables."""
    return Question(
        f"{name} has tables on the sheets {titles}, and viscnb cannot tell which one you want.",
        [Ask("Which sheet should be read?", {title: {"sheet": title} for title in titles})],
        in_code=f"State one, as in sheet={titles[0]!r}, or with --sheet.",
    )


def sheet_remarks(book: Workbook, used: Sequence[Grid]) -> list[str]:
    """Which sheets were read, and what was odd on them."""
    titles = [grid.sheet for grid in used]
    remarks = list(used[0].remarks)
    for grid in used[1:]:
        remarks += [NoteText([note.about(f"Sheet {grid.sheet!r}") for note in as_notes(one)]) for one in grid.remarks]
    others = [title for title in book.titles if title not in titles]
    if others:
        remarks.append(f"Read the sheet {' and '.join(map(repr, titles))}; ignored {', '.join(map(repr, others))}.")
    return remarks + [lost(str(error)) for error in book.too_large]
