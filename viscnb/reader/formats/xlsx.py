"""Excel's zipped formats. python-calamine reads the values; the XML is scanned for what it leaves out."""

import io
import re
import struct
import zipfile
from contextlib import suppress
from functools import cache
from xml.etree.ElementTree import Element, fromstring, iterparse

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from viscnb.reader.formats.worksheet import Place, Worksheet, shows_percent
from viscnb.reader.grid import MAX_UNPACKED_BYTES, TooLarge, address, limit

_BUILT_IN_PERCENT = {"9", "10", "67", "68"}
_TRUE = ("1", "true")
_MAX_COLUMNS = 16_384
_XLSB_DIMENSIONS = b"\x94\x01\x10"  # the record that holds a binary sheet's extent


class XlsxBook:
    """An xlsx, xlsm or xlsb workbook."""

    def __init__(self, content: bytes, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [sheet for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        self.visible = {sheet.name: sheet.visible == SheetVisibleEnum.Visible for sheet in sheets}
        self.binary = self._part("workbook.bin") is not None
        # A program that cannot calculate, such as XlsxWriter, stores 0 and leaves the work to the next one.
        calculation = self._xml("workbook.xml").find("{*}calcPr")
        settings = {} if calculation is None else calculation.attrib
        self._never_calculated = settings.get("fullCalcOnLoad") in _TRUE or settings.get("calcOnSave", "1") not in _TRUE

    def read(self, title: str, name: str, most_cells: int) -> Worksheet:
        """One sheet. `name` is for messages."""
        sheet = Worksheet()
        extents = self._binary_extents() if self.binary else [self._scan(self._path(title), sheet, name)]
        for last_line, last_column in extents:
            _check_extent(name, last_line, last_column, most_cells)
        source = self._book.get_sheet_by_name(title)
        rows = source.to_python(skip_empty_area=False)
        sheet.size = sum(map(len, rows))
        for line, column in sheet.uncalculated:
            with suppress(IndexError):  # calamine leaves out empty cells at the edge
                rows[line - 1][column] = ""
        for line, row in enumerate(rows, 1):
            if row.count("") < len(row):
                sheet.rows[line] = row
        for (top, left), (bottom, right) in source.merged_cell_ranges or ():
            sheet.merged.append(((top + 1, left), (bottom + 1, right)))
        return sheet

    def _part(self, ending: str) -> str | None:
        """The archive's member with this ending. Programs differ in capitals, slashes and folders."""
        ending = "/" + ending.lstrip("/").lower()
        members = self._archive.namelist()
        return next((m for m in members if ("/" + m.replace("\\", "/").lower()).endswith(ending)), None)

    def _xml(self, ending: str) -> Element:
        part = self._part(ending)
        return fromstring(self._archive.read(part)) if part else Element("absent")

    def _path(self, title: str) -> str:
        entry = next(s for s in self._xml("workbook.xml").findall(".//{*}sheet") if s.get("name") == title)
        relation = next(value for key, value in entry.items() if key.endswith("}id"))
        target = next(r.attrib["Target"] for r in self._xml("workbook.xml.rels") if r.get("Id") == relation)
        return self._part(target) or target

    def _percent_styles(self) -> set[str]:
        styles = self._xml("styles.xml")
        percent = dict.fromkeys(_BUILT_IN_PERCENT, True)
        for entry in styles.findall("{*}numFmts/{*}numFmt"):
            percent[entry.get("numFmtId", "")] = shows_percent(entry.get("formatCode", ""))
        formats = [style.get("numFmtId", "") for style in styles.findall("{*}cellXfs/{*}xf")]
        return {str(index) for index, key in enumerate(formats) if percent.get(key)}

    def _scan(self, path: str, sheet: Worksheet, name: str) -> Place:
        """Note what calamine leaves out, and return the far corner of the filled cells."""
        limit(name, self._archive.getinfo(path).file_size, MAX_UNPACKED_BYTES, "bytes unpacked")
        percent_styles = self._percent_styles()
        line = last_line = last_column = 0
        with self._archive.open(path) as stream:
            for _, element in iterparse(stream):
                if element.tag.endswith("}col") and element.get("hidden") in _TRUE:
                    last = min(int(element.attrib["max"]), _MAX_COLUMNS)
                    sheet.hidden_columns.update(range(int(element.attrib["min"]) - 1, last))
                if not element.tag.endswith("}row"):
                    continue
                line = int(element.get("r", line + 1))
                if element.get("hidden") in _TRUE:
                    sheet.hidden_lines.add(line)
                column = -1
                for cell in element:
                    reference = cell.get("r", "")
                    letters = reference.rstrip("0123456789")
                    column = _column_number(letters) if letters else column + 1
                    if len(cell):
                        last_line = max(last_line, int(reference[len(letters) :] or line))
                        last_column = max(last_column, column)
                        self._note_cell(cell, (line, column), percent_styles, sheet)
                element.clear()
        return last_line, last_column

    def _note_cell(self, cell: Element, place: Place, percent_styles: set[str], sheet: Worksheet) -> None:
        kind = cell.get("t")
        if kind == "e":
            sheet.errors.append(place)
        elif cell[0].tag.endswith("}f"):
            stored = cell.findtext("{*}v")
            # A formula may have been calculated, and have given empty text.
            is_empty = stored is None or (stored == "" and kind != "str")
            if is_empty or (stored == "0" and self._never_calculated):
                sheet.uncalculated.append(place)
        if cell.get("s", "0") in percent_styles:
            sheet.percent.append(place)

    def _binary_extents(self) -> list[Place]:
        """The far corner of every sheet."""
        extents = []
        for member in self._archive.namelist():
            if re.search(r"worksheets/[^/]+\.bin$", member):
                with self._archive.open(member) as stream:
                    record = stream.read(1000).partition(_XLSB_DIMENSIONS)[2]
                _, last_row, _, last_column = struct.unpack_from("<4I", record)
                extents.append((last_row + 1, last_column))
        return extents


def _check_extent(name: str, last_line: int, last_column: int, most: int) -> None:
    """calamine allocates the whole rectangle around the cells."""
    if last_line * (last_column + 1) > most:
        raise TooLarge(
            f"{name} reaches to {address(last_line, last_column)}, and the limit is {most:,} cells. "
            "Delete stray cells far from the table, or split it."
        )


@cache
def _column_number(letters: str) -> int:
    number = 0
    for letter in letters.upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1
