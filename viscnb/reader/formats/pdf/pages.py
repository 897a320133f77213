"""A PDF's pages as grids, with tables that run over several pages joined."""

import io
import logging
import re
import time
from dataclasses import dataclass, field, replace
from itertools import takewhile
from typing import Any

from viscnb.errors import InputError
from viscnb.reader.formats.pdf.label_repairs import has_zero_for_degree, with_degrees, with_stems
from viscnb.reader.formats.pdf.ruled import SAME_RULE, laid_out, ruled_tables
from viscnb.reader.formats.pdf.unruled import is_contents, titles_only, unruled_rows
from viscnb.reader.formats.pdf.words import Text, is_level, lines_of, words_of
from viscnb.reader.grid import Grid, TooLarge, address, limit, listed
from viscnb.reader.numbers import looks_numeric
from viscnb.reader.remarks import lost

MAX_PAGES = 100
MAX_SECONDS = 60
_HEADER_ROWS = 6
_PAGE_NUMBER = re.compile(r"\bpage:? \d+( ?(of|/) ?\d+)?|^[^\w>]*\d+( ?(of|/) ?\d+)?[^\w+]*$", re.IGNORECASE)
_CONTINUED = re.compile(r"\bcont(inued|'?d|\.)", re.IGNORECASE)
_SCAN = "a picture, such as a scan"
_SIDEWAYS = "written sideways"
_UNSURE = "unruled results whose columns cannot be told apart for sure"

# Or its remarks on fonts, which sound files get too, would be printed among the results.
logging.getLogger("pdfminer").addHandler(logging.NullHandler())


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


def read_pdf(content: bytes, name: str, report: list[str]) -> list[PageGrid]:
    """Every table and stretch of text, in reading order. Pages that could not be read are added to `report`."""
    unread: dict[str, list[int]] = {}
    blocks = _blocks(content, name, unread)
    if not blocks and set(unread) <= {_SCAN}:
        raise InputError(
            f"{name} holds no text of its own, so it is probably a scan. Type the values into a sheet, "
            "or ask the laboratory for the original file."
        )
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


def _blocks(content: bytes, name: str, unread: dict[str, list[int]]) -> list[_Block]:
    # Imported here, so that nothing else waits for it.
    import pdfplumber
    from pdfminer.pdfdocument import PDFEncryptionError

    deadline = time.monotonic() + MAX_SECONDS
    blocks = []
    try:
        with pdfplumber.open(io.BytesIO(content)) as document:
            limit(name, len(document.pages), MAX_PAGES, "pages")
            for page in document.pages:
                if time.monotonic() > deadline:
                    raise TooLarge(f"{name} takes over {MAX_SECONDS} s to read. Save only the pages that you need.")
                blocks += _read_page(page, unread)
                page.close()
    except InputError:
        raise
    except Exception as error:  # a damaged file can fail anywhere in the library
        if any(isinstance(cause, PDFEncryptionError) for cause in (error, *error.args)):
            raise InputError(f"{name} is locked. Open it with its password, and save a copy without one.") from None
        raise InputError(f"{name} is not a readable PDF ({error}). Save it again, or as a sheet.") from None
    return blocks


def _read_page(page: Any, unread: dict[str, list[int]]) -> list[_Block]:
    number = page.page_number
    if _is_scan(page) or 2 * sum(map(is_level, page.chars)) < len(page.chars):
        unread.setdefault(_SCAN if _is_scan(page) else _SIDEWAYS, []).append(number)
        return []
    words = words_of(page.chars)
    if is_contents(words):
        return []
    tables = sorted(ruled_tables(page, words), key=lambda table: table.top)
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


def _is_scan(page: Any) -> bool:
    """A picture with no text, or with the invisible text that a program guessed from it."""
    from pdfminer.pdftypes import resolve1

    if not page.images:
        return False
    covered = sum(image["width"] * image["height"] for image in page.images) / (page.width * page.height)
    drawing = b"".join(resolve1(stream).get_data() for stream in page.page_obj.contents)
    is_invisible = re.search(rb"\b3 Tr\b", drawing) or any("GlyphLess" in str(c["fontname"]) for c in page.chars[:1])
    return not page.chars or (covered > 0.5 and bool(is_invisible))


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
