"""One oil's certificate or form, and an instrument's export: labels, and perhaps small tables of readings."""

import re
from collections.abc import Iterable

import numpy as np

from viscnb.reader.grid import Grid, listed
from viscnb.reader.headings import AT_A_TEMPERATURE, CONDITIONS, KIND_LABEL, Glossary, Heading
from viscnb.reader.layouts.assay import add_yield
from viscnb.reader.layouts.distillation_tables import curve_rows, curve_tables
from viscnb.reader.layouts.header_rows import read_header
from viscnb.reader.layouts.labels import TOTAL, Sheet
from viscnb.reader.layouts.table import Table
from viscnb.reader.names import WEATHERED, kind_of, name_position
from viscnb.reader.numbers import looks_numeric, rough_value
from viscnb.reader.remarks import lost
from viscnb.reader.results import Findings, RawValues, Texts
from viscnb.reader.unit_names import normalise


def find_blocks(grid: Grid, glossary: Glossary) -> list[Table]:
    """Each table of viscosity against temperature or pressure that has no column of names."""
    numeric = np.array([[looks_numeric(cell) for cell in row] for row in grid.cells], dtype=bool)
    blocks = []
    row = 0
    while row < len(grid) - 1:
        could_be_header = not numeric[row].any() and _reading_columns(map(glossary.read, grid.texts(row)))
        header = read_header(grid, row, glossary) if could_be_header else None
        columns = _reading_columns(header.headings) if header else []
        if not header or not columns or name_position(header.headings) is not None:
            row += 1
            continue
        rows = []
        row = header.start
        while row < len(grid) and _is_in_block(grid, row, columns, numeric[row]):
            if numeric[row, columns].any() and not TOTAL.match(grid.text(row, grid.filled(row)[0])):
                rows.append(row)
            row += 1
        if rows:
            blocks.append(Table(grid, header, np.array(rows)))
    return blocks


def _reading_columns(headings: Iterable[Heading]) -> list[int]:
    """The columns of viscosities and of their conditions, if there are both."""
    roles = {column: h.role for column, h in enumerate(headings) if h.role in (*CONDITIONS, "viscosity")}
    return list(roles) if "viscosity" in roles.values() and len(set(roles.values())) > 1 else []


def _is_in_block(grid: Grid, row: int, columns: list[int], numeric: np.ndarray) -> bool:
    """A block ends at a row with words where its first number should be, or with no number at all."""
    return bool(numeric.any()) and (numeric[columns[0]] or not grid.text(row, columns[0]))


def read_certificate(sheet: Sheet, blocks: list[Table], report: list[str]) -> Findings:
    """The results under each oil's name on the sheet. The caller has already claimed the cells of the blocks."""
    _claim_altered_oil(sheet, report)
    tables = curve_tables(sheet)
    sections = _sections(sheet, blocks, report)
    found = Findings("instrument blocks" if blocks else "certificate", np.array(list(sections.values()), object), [])
    found.kinds = np.full(len(sections), "", dtype=object)
    batches = np.full(len(sections), "", dtype=object)
    for entry, rows in enumerate(sections):
        found.results += sheet.values(rows, entry)
        for block in blocks:
            if block.header.top in rows:
                found.results += sheet.with_test_temperature(_readings(block, entry, report), rows, entry)
        stated = [text for _, text in sheet.beside(KIND_LABEL, rows)]
        found.kinds[entry] = next(filter(None, map(kind_of, stated)), "")
        batches[entry] = next((text for _, text in sheet.beside(r"(batch|lot|sample id|id)( no)?|date", rows)), "")
        if found.kinds[entry] != "fraction":
            own = [curve for curve in tables if curve.points[0].row in rows]
            add_yield(found, entry, [*own, *curve_rows(sheet, rows)], report)
    found.details.append(Texts("batch", batches))
    return found


def _claim_altered_oil(sheet: Sheet, report: list[str]) -> None:
    """Leave out what stands under a title about an emulsion, or about the oil once weathered, up to the next name."""
    name_rows = [*(row for row, _ in sheet.names()), len(sheet.grid)]
    for row, columns in enumerate(sheet.filled):
        if not columns or (row, columns[0]) in sheet.claimed or any(sheet.is_number(row, c) for c in columns):
            continue
        title = sheet.text(row, columns[0])
        start = max((name_row for name_row in name_rows if name_row <= row), default=0)
        is_weathered = len(columns) == 1 and WEATHERED.fullmatch(title) and sheet.values(range(start, row))
        if is_weathered or title.lower().startswith("emulsi"):
            end = next(name_row for name_row in name_rows if name_row > row)
            sheet.explain(range(row, end), range(sheet.grid.width))
            report.append(
                f"Ignored the section {title!r} from line {sheet.grid.lines[row]}: it is not of the fresh oil."
            )


def _readings(block: Table, entry: int, report: list[str]) -> list[RawValues]:
    for column, heading in enumerate(block.header.headings):
        if re.search(r"shear rate|speed|rpm", normalise(heading.label)):
            rates = [rough_value(text).number for text in block.text(column) if looks_numeric(text)]
            if rates and max(rates) > 2 * min(rates):
                lines = listed("line", block.grid.lines[block.rows])
                assumption = "viscnb assumes that viscosity does not depend on it."
                report.append(lost(f"{heading.label!r} varies on {lines}. {assumption}"))
    results = block.results(report, np.full(len(block.rows), entry))
    return [one for one in results if one.heading.role not in (*CONDITIONS, "gor_sm3_sm3")]


def _sections(sheet: Sheet, blocks: list[Table], report: list[str]) -> dict[range, str]:
    """The rows that go with each name. A form may name the oil first, and then each of its sub-samples."""
    names = sheet.names()
    if not names:
        return {range(len(sheet.grid)): sheet.fallback_name(report)}
    reading_rows = [block.header.top for block in blocks]
    labelled = sheet.values(range(len(sheet.grid)))
    reading_rows += [int(one.rows[0]) for one in labelled if one.heading.role in AT_A_TEMPERATURE]
    ends = [*(row for row, _ in names[1:]), len(sheet.grid)]
    sections: dict[range, str] = {}
    start, parent = 0, ""
    for (_, name), end in zip(names, ends, strict=True):
        if not any(start <= reading < end for reading in reading_rows):
            parent = parent or (name if not sections else "")
            continue
        if parent:
            name = f"{parent} ({name})" if sections else parent
        sections[range(start, end)] = name
        start = end
    return sections or {range(len(sheet.grid)): names[0][1]}
