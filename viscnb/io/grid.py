"""Any text table or workbook as rows of cells with their line numbers."""

import csv
import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from viscnb.errors import InputError, require_choice
from viscnb.io.decoding import decode

MAX_BYTES = 250_000_000
MAX_UNPACKED_BYTES = 1_000_000_000
MAX_ROWS = 2_000_000
MAX_CELLS = 40_000_000
HEADER_ROWS = 100  # a header is looked for in this many filled rows

Row = Sequence[Any]


@dataclass(frozen=True)
class Grid:
    """The filled rows of one sheet."""

    name: str
    lines: list[int]
    rows: list[Row]
    delimiter: str = ""  # empty for a workbook
    percent_format: bool = False  # a cell that shows 5 % may hold 0.05


def load(source: Any) -> tuple[bytes, str]:
    """The bytes and name of a path, an open file, bytes, or the value of an ipywidgets upload."""
    if isinstance(source, tuple | list) and len(source) == 1:
        source = source[0]
    name = "the file"
    if isinstance(source, dict) and "content" in source:
        source, name = source["content"], source.get("name", name)
    if isinstance(source, bytes | bytearray | memoryview):
        content = bytes(source)
    elif hasattr(source, "read"):
        content = source.read(MAX_BYTES + 1)
        content = content.encode() if isinstance(content, str) else content
    elif isinstance(source, str) or hasattr(source, "__fspath__"):
        path = Path(source).expanduser()
        name = path.name
        try:
            _limit(name, path.stat().st_size, MAX_BYTES, "bytes")
            with path.open("rb") as stream:
                content = stream.read(MAX_BYTES + 1)
        except OSError as error:
            raise InputError(f"Cannot open {source}: {error.strerror}. Check the path.") from None
    else:
        raise InputError(f"Cannot read {source!r:.60}. Give one path, open file or upload.")
    _limit(name, len(content), MAX_BYTES, "bytes")
    return content, name


def _limit(name: str, size: int, most: int, unit: str) -> None:
    if size > most:
        raise InputError(f"{name} is too large: the limit is {most:,} {unit}. Split it, or remove stray cells.")


def read_grid(
    source: Any,
    score: Callable[[Row], int],
    report: list[str],
    encoding: str | None = None,
    sheet: str | None = None,
) -> Grid:
    """The table in a file. `score` counts the headers that it knows in a row, which picks the separator or sheet."""
    content, name = load(source)
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return _workbook(content, name, score, report, sheet)
    if content.startswith((b"\x1f\x8b", b"BZh9", b"\xfd7zXZ", b"7z\xbc\xaf", b"Rar!", b"%PDF")):
        raise InputError(f"{name} is a packed file or a PDF. Unpack it, or save the table as CSV or xlsx.")
    return _text(decode(content, encoding, name, report), name, score)


def _best(rows: Sequence[Row], score: Callable[[Row], int]) -> int:
    return max(map(score, rows[:HEADER_ROWS]), default=0)


def _text(text: str, name: str, score: Callable[[Row], int]) -> Grid:
    breaks = max(text.count("\n"), text.count("\r"))
    _limit(name, breaks, MAX_ROWS, "rows")

    def rank(delimiter: str) -> int:
        try:
            return _best([row for _, row in islice(_split(text[:200_000], name, delimiter, False), HEADER_ROWS)], score)
        except InputError:
            return 0

    delimiter = max("\t;|,", key=rank)
    # Spaces separate only if nothing else does, since names and headers hold them too.
    if rank(delimiter) < 2:
        delimiter = max((delimiter, "  ", " "), key=rank)
    _limit(name, text.count(delimiter), MAX_CELLS, "cells")
    lines, rows = [], []
    for line, row in _split(text, name, delimiter, True):
        lines.append(line)
        rows.append(row)
    _limit(name, len(rows) * max(map(len, rows), default=0), MAX_CELLS, "cells")
    return Grid(name, lines, rows, delimiter)


def _split(text: str, name: str, delimiter: str, strict: bool) -> Iterator[tuple[int, Row]]:
    stream = io.StringIO(text, newline=None)
    if delimiter == "  ":
        stream, delimiter = io.StringIO("\n".join(re.sub(r" {2,}", "\t", s.strip()) for s in stream)), "\t"
    reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for row in reader:
            if strict and (reader.line_num > line):
                _check_quote(reader.line_num, row, delimiter)
            if "".join(row).strip():
                yield line, tuple(row)
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{name}, line {line}: {error}. Look for an unclosed quotation mark.") from None


def _check_quote(last: int, row: Row, delimiter: str) -> None:
    """A quoted cell may span lines, but one whose further lines hold numbers in cells has swallowed rows."""
    if any(re.search(rf"\n.*{re.escape(delimiter)} *-?\d[\d.,]* *({re.escape(delimiter)}|\n|$)", cell) for cell in row):
        raise csv.Error(f"a quoted cell runs on to line {last}, over what look like rows")


def _workbook(content: bytes, name: str, score: Callable[[Row], int], report: list[str], sheet: str | None) -> Grid:
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        percent = content.startswith(b"PK") and _inspect_archive(content, name)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [s for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        if sheet is not None:
            require_choice("sheet", sheet, (s.name for s in sheets))
        names = [sheet] if sheet else [s.name for s in sheets if s.visible == SheetVisibleEnum.Visible]
        grids = {title: _sheet(book.get_sheet_by_name(title), f"{name}, sheet {title!r}", percent) for title in names}
    except (CalamineError, zipfile.BadZipFile, zlib.error, RuntimeError, EOFError) as error:
        raise InputError(
            f"{name} is not a readable workbook ({error}). Unpack it, or save it as xlsx with no password."
        ) from None
    scores = {title: _best(grid.rows[:-1], score) for title, grid in grids.items()}
    if not scores:
        raise InputError(f"{name} has no visible sheet. State the sheet to read.")
    if len(tables := [title for title, found in scores.items() if found >= max(2, max(scores.values()) - 1)]) > 1:
        raise InputError(f"{name} has tables on the sheets {tables}. State one: sheet={tables[0]!r} or --sheet.")
    chosen = max(scores, key=scores.__getitem__)
    if others := [s.name for s in sheets if s.name != chosen]:
        report.append(f"Read the sheet {chosen!r}; ignored {', '.join(map(repr, others))}.")
    return grids[chosen]


def _inspect_archive(content: bytes, name: str) -> bool:
    """Refuse a workbook that would swell in memory. Returns whether any cell style shows a percentage."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        _limit(name, sum(member.file_size for member in archive.infolist()), MAX_UNPACKED_BYTES, "bytes unpacked")
        percent = False
        for member in archive.namelist():
            if member.endswith("styles.xml"):
                styles = b"".join(
                    re.findall(rb"<numFmts.*?</numFmts>|<cellXfs.*?</cellXfs>", archive.read(member), re.S)
                )
                percent = bool(re.search(rb'numFmtId="(9|10)"|formatCode="[^"]*0%', styles))
            elif "worksheets/" in member and member.endswith(".xml"):
                # One stray cell in a far corner makes the reader allocate the whole rectangle.
                rows, columns = 0, 26
                with archive.open(member) as stream:
                    while chunk := stream.read(1 << 22) + stream.readline(1 << 10):
                        far = set(re.findall(rb' r="([A-Z]{2,3})\d+"[^>]*(?<!/)>', chunk))
                        columns = max([columns, *(sum((c - 64) * 26**i for i, c in enumerate(f[::-1])) for f in far)])
                        rows = max([rows, *map(int, re.findall(rb' r="[A-Z]+(\d+)"[^>]*(?<!/)>', chunk[-20_000:]))])
                        _limit(name, rows * columns, MAX_CELLS, "cells")
    return percent


def _sheet(sheet: Any, name: str, percent: bool) -> Grid:
    cells = sheet.to_python(skip_empty_area=False)
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
        if top < len(cells) and left < len(cells[top]):
            for row in cells[top : bottom + 1]:
                row[left : right + 1] = [cells[top][left]] * len(row[left : right + 1])
    lines = [number for number, row in enumerate(cells, 1) if row.count("") < len(row)]
    return Grid(name, lines, [cells[number - 1] for number in lines], percent_format=percent)
