"""OpenDocument workbooks, read here because the libraries expand every empty repeat into memory."""

import datetime
import zipfile
from typing import Any
from xml.etree.ElementTree import Element, iterparse

from viscnb.reader.formats.worksheet import Place, Worksheet
from viscnb.reader.grid import MAX_UNPACKED_BYTES, Percent, limit

_MAX_COLUMNS = 16_384
_CELLS_IN_A_ROW = 10  # a row takes the memory of so many cells, however short it is
_OPEN_DOCUMENT = "{urn:oasis:names:tc:opendocument:xmlns:"
_TABLE, _OFFICE, _STYLE, _TEXT = (f"{_OPEN_DOCUMENT}{part}:1.0}}" for part in ("table", "office", "style", "text"))
_SHOWN_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"


class OdsBook:
    """An ods workbook. All its sheets are in one XML file, so they are read in one pass."""

    def __init__(self, archive: zipfile.ZipFile, name: str) -> None:
        limit(name, archive.getinfo("content.xml").file_size, MAX_UNPACKED_BYTES, "bytes unpacked")
        self.visible: dict[str, bool] = {}
        self._tables: dict[str, _Table] = {}
        hidden_styles = set()
        table = _Table()
        with archive.open("content.xml") as stream:
            for _, element in iterparse(stream):
                if element.tag == f"{_STYLE}style":
                    if any(part.get(f"{_TABLE}display") == "false" for part in element):
                        hidden_styles.add(element.get(f"{_STYLE}name"))
                elif element.tag == f"{_TABLE}table-column":
                    table.add_column(element)
                elif element.tag == f"{_TABLE}table-row":
                    table.add_row(element)
                    element.clear()
                elif element.tag == f"{_TABLE}table":
                    title = element.get(f"{_TABLE}name", "")
                    self.visible[title] = element.get(f"{_TABLE}style-name") not in hidden_styles
                    self._tables[title] = table
                    table = _Table()

    def read(self, title: str, name: str, most_cells: int) -> Worksheet:
        """One sheet. `name` is for messages."""
        return self._tables[title].expand(name, most_cells)


class _Table:
    """A sheet whose repeated rows and cells are still held once each, since it may be one that nobody asks for."""

    def __init__(self) -> None:
        self.sheet = Worksheet()
        self._rows: list[tuple[range, list[tuple[range, Any]], bool]] = []  # lines, values by columns, and if hidden
        self._hidden_columns: list[range] = []
        self._line, self._column = 1, 0

    def add_column(self, element: Element) -> None:
        columns = range(self._column, min(self._column + _count(element, "columns-repeated"), _MAX_COLUMNS))
        self._column = columns.stop
        if _is_hidden(element):
            self._hidden_columns.append(columns)

    def add_row(self, element: Element) -> None:
        lines = range(self._line, self._line + _count(element, "rows-repeated"))
        self._line = lines.stop
        values, column = [], 0
        for cell in element:
            columns = range(column, column + _count(cell, "columns-repeated"))
            column = columns.stop
            if len(cell) or cell.get(f"{_OFFICE}value-type") or cell.get(f"{_TABLE}formula"):
                values.append((columns, self._read_cell(cell, (lines.start, columns.start))))
        if any(value != "" for _, value in values):
            self._rows.append((lines, values, _is_hidden(element)))

    def expand(self, name: str, most_cells: int) -> Worksheet:
        """The sheet with every repeat written out."""
        sheet = self.sheet
        widths = [values[-1][0].stop for _, values, _ in self._rows]
        sheet.size = sum(len(lines) for lines, _, _ in self._rows) * max([_CELLS_IN_A_ROW, *widths])
        limit(name, sheet.size, most_cells, "cells")
        for (lines, values, hidden), width in zip(self._rows, widths, strict=True):
            row: list[Any] = [""] * width
            for columns, value in values:
                row[columns.start : columns.stop] = [value] * len(columns)
            sheet.rows.update(dict.fromkeys(lines, row))
            if hidden:
                sheet.hidden_lines.update(lines)
        sheet.hidden_columns.update(*self._hidden_columns)
        return sheet

    def _read_cell(self, cell: Element, place: Place) -> Any:
        """The value of a cell. If it is repeated, a remark names its first place only."""
        kind, text = cell.get(f"{_OFFICE}value-type"), "\n".join(map(_text, cell.findall(f"{_TEXT}p")))
        down, across = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
        if down > 1 or across > 1:
            self.sheet.merged.append((place, (place[0] + down - 1, place[1] + across - 1)))
        has_formula = f"{_TABLE}formula" in cell.attrib
        if cell.get(_SHOWN_TYPE) == "error" or (has_formula and text.startswith(("#", "Err:"))):
            self.sheet.errors.append(place)
            return ""
        if kind in ("float", "percentage", "currency") and f"{_OFFICE}value" in cell.attrib:
            number = float(cell.attrib[f"{_OFFICE}value"])
            return Percent(number) if kind == "percentage" else number
        if kind == "date":
            return datetime.date.fromisoformat(cell.attrib[f"{_OFFICE}date-value"][:10])
        if has_formula and not len(cell) and kind != "string":
            self.sheet.uncalculated.append(place)
        return text or cell.get(f"{_OFFICE}string-value", "")


def _text(element: Element) -> str:
    own = " " if element.tag in (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break") else element.text or ""
    return own + "".join(_text(child) + (child.tail or "") for child in element)


def _count(element: Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))


def _is_hidden(element: Element) -> bool:
    return element.get(f"{_TABLE}visibility") in ("collapse", "filter")
