"""The oils of a PDF: an assay's, or those of a certificate or data sheet."""

from collections.abc import Iterator

import numpy as np

from viscnb.errors import InputError, require_choice
from viscnb.reader.documents.assay_tables import fill_assay
from viscnb.reader.documents.sections import by_page, has_cuts, parts_of_an_assay, require_one_result, telling_titles
from viscnb.reader.faults import Faults
from viscnb.reader.formats.files import which_sheet
from viscnb.reader.formats.pdf.opening import PdfPage
from viscnb.reader.formats.pdf.pages import page_grids
from viscnb.reader.headings import Glossary
from viscnb.reader.layouts.across import find_across
from viscnb.reader.layouts.assay import Assay, oil_name
from viscnb.reader.layouts.certificate import find_blocks, read_certificate
from viscnb.reader.layouts.header_rows import likeliest_header, read_header
from viscnb.reader.layouts.labels import Sheet
from viscnb.reader.layouts.recognition import recognise
from viscnb.reader.names import name_position
from viscnb.reader.numbers import looks_numeric
from viscnb.reader.remarks import lost
from viscnb.reader.repeats import given_to, once_each
from viscnb.reader.results import Findings

_COPY = "Copy the values to a sheet, and give viscnb that."


def read_document(
    document: list[PdfPage], name: str, glossary: Glossary, part: str | None, faults: Faults, report: list[str]
) -> Findings:
    """An assay from all its tables, or else the oils of a certificate or data sheet. `part` picks one table."""
    grids = page_grids(document, name, report)
    sheets = [Sheet(grid, glossary) for grid in grids]
    if part is not None:
        require_choice("sheet", part, [grid.sheet for grid in grids])
    chosen = [sheet for sheet in sheets if part in (None, sheet.grid.sheet)]
    assays, sections, curves = parts_of_an_assay(chosen)
    for sheet in filter(_lacks_labels, chosen):
        report.append(lost(f"Left out the table at {sheet.grid.place(0, 0)}: its numbers have no labels. {_COPY}"))
    if assays or has_cuts(sections):
        layout = assays[0].layout if assays else "crude assay, a page per cut"
        whole = Assay(chosen[0], layout, oil_name(sheets), cuts=[], results=[], curves=curves)
        fill_assay(name, whole, assays, sections, report)
        found = whole.findings([], report)
    else:
        found = _oils(name, chosen, oil_name(sheets), faults, report)
    found.sheets = chosen
    return found


def _lacks_labels(sheet: Sheet) -> bool:
    """As when a wide table goes on to the next page, and leaves its first columns behind."""
    starts = [sheet.is_number(row, columns[0]) for row, columns in enumerate(sheet.filled) if len(columns) > 1]
    return not (sheet.labels or sheet.claimed) and sum(starts) >= max(2, len(starts) / 2)


def _tables(sheets: list[Sheet], oil: str, faults: Faults, report: list[str]) -> Iterator[tuple[str, Findings]]:
    """A table that names no oil is of the one named last, unless a new title has come since, such as 'Asphalt'."""
    unnamed: list[str] = []
    file_name = sheets[0].fallback_name(unnamed) if sheets else ""
    oil = oil or file_name
    known: set[str] = set()
    doubts: list[str] = []
    has_results = False
    for page in by_page(sheets):
        titles = telling_titles(page, oil)
        if not has_results or oil_name(page) not in ("", oil):
            known.update(titles)
            doubts = []
        doubts += [title for letters, title in titles.items() if letters not in known]
        for sheet in page:
            oil = oil_name([sheet]) or oil
            remarks: list[str] = []
            found = _table(sheet, faults, remarks)
            if found is None:
                continue
            if found.names is not None and found.names.tolist() in ([file_name], [oil]):
                if doubts:
                    report.append(lost(f"Left out {sheet.grid.sheet}: under {doubts[-1]!r}, it may not be {oil!r}."))
                    continue
                found.names = np.array([oil], dtype=object)
            report += [remark for remark in remarks if remark not in unnamed or oil == file_name]
            has_results = True
            yield sheet.grid.sheet, found


def _oils(name: str, sheets: list[Sheet], oil: str, faults: Faults, report: list[str]) -> Findings:
    tables = dict(_tables(sheets, oil, faults, report))
    if not tables:
        raise InputError(f"{name} has no table that viscnb can read. {' '.join([*report, _COPY])}")
    first, *others = tables.values()
    if others and not all(map(_has_a_name_per_oil, tables.values())):
        raise which_sheet(name, list(tables))
    found = _together([first, *others]) if others else first
    if found.lines is None:
        found.results, contradictions = once_each(found.results)
        if contradictions:
            raise InputError(f"In {name}, {contradictions[0]}. No name or temperature tells them apart. {_COPY}")
    return found


def _table(sheet: Sheet, faults: Faults, report: list[str]) -> Findings | None:
    """None for prose, and for a table of other things."""
    grid, glossary = sheet.grid, sheet.glossary
    values, across = sheet.values(range(len(grid))), find_across(sheet)
    if across and across.is_unheaded:
        require_one_result(values)
    if not (values or across):
        blocks = find_blocks(grid, glossary)
        if blocks:
            return read_certificate(sheet, blocks, report)
        header = read_header(grid, likeliest_header(grid, glossary), glossary)
        measured = [column for column, heading in enumerate(header.headings) if heading.numeric]
        if name_position(header.headings) is None or not any(map(looks_numeric, grid.cells[:, measured].flat)):
            return None
    found = recognise(grid.name, [grid], glossary, faults, report)[0]
    require_one_result(found.results)
    return found


def _has_a_name_per_oil(found: Findings) -> bool:
    """Only then can it be joined to another table. Two columns under one name may be two oils."""
    return found.lines is None and (found.last_resort is None or len(set(np.asarray(found.names))) == len(found))


def _together(tables: list[Findings]) -> Findings:
    """Several tables, in which one name is one oil."""
    names = list(dict.fromkeys(name for found in tables for name in np.asarray(found.names)))
    results, kinds = [], np.full(len(names), "", dtype=object)
    for found in tables:
        entries = [names.index(name) for name in np.asarray(found.names)]
        results += given_to(found.results, entries)
        if found.kinds is not None:
            kinds[entries] = np.where(kinds[entries] != "", kinds[entries], found.kinds)
    return Findings(tables[0].layout, np.array(names, dtype=object), results, kinds)
