"""A PDF's pages as grids, with tables that run over several pages joined."""

import re
from dataclasses import dataclass, field, replace
from itertools import takewhile

from viscnb.reader.formats.pdf.label_repairs import has_zero_for_degree, with_degrees, with_stems
from viscnb.reader.formats.pdf.opening import PdfPage
from viscnb.reader.formats.pdf.ruled import SAME_RULE, laid_out, ruled_tables
from viscnb.reader.formats.pdf.unruled import is_contents, titles_only, unruled_rows
from viscnb.reader.formats.pdf.words import Text, lines_of
from viscnb.reader.grid import Grid, address, listed
from viscnb.reader.numbers import looks_numeric
from viscnb.reader.remarks import lost

_HEADER_ROWS = 6
_PAGE_NUMBER = re.compile(r"\bpage:? \d+( ?(of|/) ?\d+)?|^[^\w>]*\d+( ?(of|/) ?\d+)?[^\w+]*$", re.IGNORECASE)
_CONTINUED = re.compile(r"\bcont(inued|'?d|\.)", re.IGNORECASE)
_SCAN = "a picture, such as a scan"
_UNSURE = "unruled results whose columns cannot be told apart for sure"


@dataclass(frozen=True)
class PageGrid(Grid):
    """A table, or the lines of text between two tables."""

    pages: dict[int, int] = field(default_factory=dict)  # by line

    def place(self, row: int, column: int) -> str:
        return f"page {self.pages[self.lines[row]]}!{address(self.lines[row], column)}"


@dataclass
class _Block:
    """The rows of a grid to be, each with its page."""

    rows: list[list[str]]
    pages: list[int]
    rules: list[float] = field(default_factory=list)  # where a ruled table's columns end
    cells: list[list[Text]] = field(default_factory=list)  # and its rows, before they are laid out


def page_grids(document: list[PdfPage], name: str, report: list[str]) -> list[PageGrid]:
    """Every table and stretch of text, in reading order. Pages that could not be read are added to `report`."""
    unread: dict[str, list[int]] = {}
    blocks = [block for page in document for block in _read_page(page, unread)]
    report += [lost(f"Left out {listed('page', pages)}: {why}.") for why, pages in unread.items()]
    blocks = [replace(block, rows=with_stems(block.rows)) for block in _joined(blocks)]
    zero_for_degree = any(has_zero_for_degree(block.rows) for block in blocks)
    grids: list[PageGrid] = []
    for block in blocks:
        rows = dict(enumerate(block.rows, 1))
        pages = dict(enumerate(block.pages, 1))
        for line, row in rows.items() if zero_for_degree else ():
            rows[line] = with_degrees(row) or []
            if not rows[line]:
                report.append(lost(f"Left out {row[0]!r} on page {pages[line]}: its last 0 may be a degree sign."))
        part = 1 + sum(grid.pages[1] == pages[1] for grid in grids)
        title = f"page {pages[1]}" if part == 1 else f"page {pages[1]}, part {part}"
        grid = Grid.of(f"{name}, page {pages[1]}", rows)
        grids.append(PageGrid(grid.name, grid.lines, grid.cells, grid.lengths, sheet=title, pages=pages))
    return grids


def _read_page(page: PdfPage, unread: dict[str, list[int]]) -> list[_Block]:
    number, words = page.number, page.words
    if page.is_scan:
        unread.setdefault(_SCAN, []).append(number)
        return []
    if is_contents(words):
        return []
    tables = sorted(ruled_tables(page.shapes, words), key=lambda table: table.top)
    in_tables = {word for table in tables for word in table.words}
    lines = lines_of([word for word in words if word not in in_tables])
    blocks = []
    for table in [*tables, None]:
        above = [line for line in lines if table is None or line[0].y < table.top]
        lines = lines[len(above) :]
        rows = unruled_rows(above)
        if rows is None:
            unread.setdefault(_UNSURE, []).append(number)
            rows = titles_only(above)
        blocks.append(_Block(rows, [number] * len(rows)))
        if table:
            blocks.append(_Block(laid_out(table.rows), [number] * len(table.rows), table.rules, table.rows))
    return [block for block in blocks if block.rows]


def _joined(blocks: list[_Block]) -> list[_Block]:
    """A table goes on where only headers and footers stand between its parts."""
    pages_with: dict[str, set[int]] = {}
    for block in blocks:
        for row in block.rows:
            pages_with.setdefault(_without_page_number(row), set()).add(block.pages[0])
    joined: list[_Block] = []
    last = None
    for block in blocks:
        start = _continuation(last, block) if last else None
        if last and start is not None:
            last.cells += block.cells[start:]
            last.rows = laid_out(last.cells)
            last.pages += block.pages[start:]
            continue
        joined.append(block)
        texts = [_without_page_number(row) for row in block.rows]
        titles = [text for text in texts if text and not _CONTINUED.search(text)]
        # A running header or footer stands on the table's own page, and on another.
        if not last or not all(pages_with[text] > {last.pages[-1]} for text in titles):
            last = block
    return joined


def _without_page_number(row: list[str]) -> str:
    return _PAGE_NUMBER.sub("", " ".join(filter(None, row))).strip()


def _continuation(table: _Block, block: _Block) -> int | None:
    """If a block continues a table from the page before, how many of its rows only repeat the header."""
    if not (table.rules and block.rules) or block.pages[0] != table.pages[-1] + 1:
        return None
    distances = [min(abs(rule - earlier) for earlier in table.rules) for rule in block.rules]
    if len(block.rules) != len(table.rules) or max(distances) >= SAME_RULE:
        return None
    both = laid_out([*table.cells, *block.cells])
    earlier, later = both[: len(table.cells)], both[len(table.cells) :]
    header = earlier[:_HEADER_ROWS]
    start = len(list(takewhile(lambda row: row in header, later)))
    rows = [row for row in later[start:] if len(set(row) - {""}) > 1]
    if not rows or not any(map(looks_numeric, rows[0])) or (earlier[-1][0] and not rows[0][0]):
        return None
    # A header's label with other values, such as the cuts' starts, begins another table.
    header_labels = {row[0] for row in header} - {""}
    return None if any(row[0] in header_labels for row in rows[:_HEADER_ROWS]) else start
