"""The grids of a workbook, whatever its format and whatever its name ends in."""

import io
import zipfile
from dataclasses import dataclass, field
from typing import Protocol

from viscnb.errors import InputError, require_choice
from viscnb.reader.formats.worksheet import Worksheet
from viscnb.reader.grid import MAX_CELLS, MAX_UNPACKED_BYTES, Grid, TooLarge, limit

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
# A few bytes can ask for any number of empty or repeated cells. Beyond these, each cell must have cost a byte.
_FREE_CELLS = 10_000_000
_XLSB = "In an xlsb file, percent formats, errors and hidden rows cannot be seen. If it has any, save it as xlsx."


class _Book(Protocol):
    visible: dict[str, bool]

    def read(self, title: str, name: str, most_cells: int) -> Worksheet: ...


@dataclass
class Workbook:
    """The sheets that could be the one to read."""

    grids: list[Grid] = field(default_factory=list)
    titles: list[str] = field(default_factory=list)  # of all sheets, hidden ones too
    too_large: list[TooLarge] = field(default_factory=list)  # an error only if no other sheet serves


def is_workbook(content: bytes) -> bool:
    """Whether these bytes are a workbook, and not text."""
    return content.startswith((_ZIP, _OLE))


def read_workbook(content: bytes, name: str, sheet: str | None) -> Workbook:
    """The stated sheet, or else all visible ones."""
    try:
        book = _open(content, name)
        if sheet is not None:
            require_choice("sheet", sheet, book.visible)
        titles = [sheet] if sheet else [title for title, visible in book.visible.items() if visible]
        most_cells = min(_FREE_CELLS + round(len(content), -6), MAX_CELLS)
        found = _read_sheets(book, titles, name, most_cells)
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # each parser fails in its own ways, and calamine's panic is no Exception
        raise InputError(
            f"{name} is not a readable workbook ({error}). Unpack it, or save it as xlsx with no password."
        ) from None
    if not found.grids:
        raise found.too_large[0] if found.too_large else InputError(f"{name} has no visible sheet. State the sheet.")
    if getattr(book, "binary", False):
        for grid in found.grids:
            grid.remarks.append(_XLSB)
    return found


def _read_sheets(book: _Book, titles: list[str], name: str, most_cells: int) -> Workbook:
    """A sheet that is too large by itself is passed over. The others share the limit."""
    found = Workbook(titles=list(book.visible))
    total = 0
    for title in titles:
        label = f"{name}, sheet {title!r}"
        try:
            sheet = book.read(title, label, most_cells)
            size = max(sheet.size, len(sheet.rows) * max(map(len, sheet.rows.values()), default=0))
            limit(label, size, most_cells, "cells")
        except TooLarge as error:
            found.too_large.append(error)
            continue
        total += size
        if total > most_cells:
            raise TooLarge(
                f"{name} is too large: its sheets together pass the limit of {most_cells:,} cells. "
                "Save the one that you need by itself."
            )
        found.grids.append(sheet.grid(label, title))
    return found


def sheet_titles(content: bytes) -> list[str]:
    """The sheets that could be asked for. None if this is not a workbook that opens."""
    try:
        return list(_open(content, "").visible) if is_workbook(content) else []
    except Exception:  # reading it says why
        return []


def _open(content: bytes, name: str) -> _Book:
    # Imported here, so that reading a CSV file starts fast.
    from viscnb.reader.formats.ods import OdsBook
    from viscnb.reader.formats.xls import XlsBook
    from viscnb.reader.formats.xlsx import XlsxBook

    if content.startswith(_OLE):
        return XlsBook(content)
    archive = zipfile.ZipFile(io.BytesIO(content))
    if "content.xml" in archive.namelist():
        return OdsBook(archive, name)
    shared = [
        member
        for member in archive.infolist()
        if not member.filename.endswith(".xml") or "worksheets/" not in member.filename
    ]
    limit(name, sum(member.file_size for member in shared), MAX_UNPACKED_BYTES, "bytes unpacked")
    return XlsxBook(content, archive)
