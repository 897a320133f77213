"""Excel's old binary format, through xlrd, which shows formats and errors."""

import io
from typing import Any

import xlrd

from viscnb.reader.formats.worksheet import Worksheet, shows_percent
from viscnb.reader.grid import limit


class XlsBook:
    """An xls workbook. Each sheet is parsed only when it is asked for."""

    def __init__(self, content: bytes) -> None:
        self._book = xlrd.open_workbook(
            file_contents=content,
            formatting_info=True,
            ragged_rows=True,
            on_demand=True,
            ignore_workbook_corruption=True,
            logfile=io.StringIO(),
        )
        # The public way to a sheet's visibility would parse every sheet.
        states = zip(self._book.sheet_names(), self._book._sheet_visibility, strict=False)
        self.visible = {title: state == 0 for title, state in states}
        codes = {key: entry.format_str or "" for key, entry in self._book.format_map.items()}
        self._percent = [shows_percent(codes.get(style.format_key, "")) for style in self._book.xf_list]

    def read(self, title: str, name: str, most_cells: int) -> Worksheet:
        """One sheet. `name` is for messages."""
        source = self._book.sheet_by_name(title)
        self._book.unload_sheet(title)  # or the book would hold every sheet that was read
        sheet = Worksheet(size=sum(map(source.row_len, range(source.nrows))))
        limit(name, sheet.size, most_cells, "cells")
        for index in range(source.nrows):
            line, row = index + 1, source.row_values(index)
            for column, kind in enumerate(source.row_types(index)):
                if kind == xlrd.XL_CELL_EMPTY:
                    continue
                cell = source.cell(index, column)
                row[column] = self._value(cell)
                if kind == xlrd.XL_CELL_ERROR:
                    sheet.errors.append((line, column))
                elif kind == xlrd.XL_CELL_NUMBER and self._percent[cell.xf_index]:
                    sheet.percent.append((line, column))
            while row and row[-1] == "":
                row.pop()
            if row:
                sheet.rows[line] = row
        sheet.merged = [((top + 1, left), (bottom, right - 1)) for top, bottom, left, right in source.merged_cells]
        sheet.hidden_lines = {index + 1 for index, row in source.rowinfo_map.items() if row.hidden}
        sheet.hidden_columns = {index for index, column in source.colinfo_map.items() if column.hidden}
        return sheet

    def _value(self, cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            try:
                moment = xlrd.xldate_as_datetime(cell.value, self._book.datemode)
            except OverflowError:  # such as 20240131, typed into a cell that is formatted as a date
                return cell.value
            return moment.date() if cell.value % 1 == 0 else moment
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        return "" if cell.ctype == xlrd.XL_CELL_ERROR else cell.value
