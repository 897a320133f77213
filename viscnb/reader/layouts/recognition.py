"""Which layout a file has, and which of its sheets to read. The most particular layouts are tried first."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from viscnb.errors import InputError
from viscnb.reader.faults import Faults
from viscnb.reader.formats.files import which_sheet
from viscnb.reader.grid import HEADER_ROWS, Grid
from viscnb.reader.headings import Glossary, interpret
from viscnb.reader.layouts.across import find_across, read_oils_across
from viscnb.reader.layouts.assay import Assay, find_assay
from viscnb.reader.layouts.certificate import find_blocks, read_certificate
from viscnb.reader.layouts.context import in_context
from viscnb.reader.layouts.header_rows import Header, likeliest_header, read_header
from viscnb.reader.layouts.labels import Sheet
from viscnb.reader.layouts.result_rows import find_result_rows, read_result_rows
from viscnb.reader.layouts.table import Table, read_table
from viscnb.reader.names import name_position
from viscnb.reader.numbers import looks_numeric
from viscnb.reader.results import Findings, RawValues
from viscnb.reader.viscosity_ranges import mark_ranges

_LONGEST_EXPORT = 200_000  # rows of an instrument's export
_GLANCE = 30  # rows under a header that show what a column holds


@dataclass(frozen=True)
class _Candidate:
    """How one sheet would be read, and how much of use it seems to hold."""

    sheet: Sheet
    read: Callable[[], Findings]
    roles: set[str | None]  # the properties that it has values for
    assay: Assay | None = None


def recognise(
    name: str, grids: list[Grid], glossary: Glossary, faults: Faults, report: list[str]
) -> tuple[Findings, Grid]:
    """The findings of the one sheet that holds the data, and that sheet."""
    filled = [grid for grid in grids if any(grid.filled(row) for row in range(min(len(grid), HEADER_ROWS)))]
    if not filled:
        raise InputError(f"{name} is empty. Give a header and a row for each reading.")
    for grid in filled:
        mark_ranges(grid, glossary)
    everything = [_candidate(grid, filled, glossary, faults, report) for grid in filled]
    chosen = _choose(name, everything)
    found = chosen.read()
    reservoir_headings = [repr(label) for label in chosen.sheet.glossary.renames if label not in glossary.renames]
    if reservoir_headings:
        report.append(f"Took {' and '.join(reservoir_headings)} to describe the readings, since nothing else does.")
    found.sheets = [chosen.sheet]
    found.other_sheets = [candidate.sheet for candidate in everything if candidate is not chosen]
    return found, chosen.sheet.grid


def _choose(name: str, everything: list[_Candidate]) -> _Candidate:
    """An assay goes first, and then a sheet that has a viscosity. If several hold oils, only the user can choose."""
    assays = [candidate for candidate in everything if candidate.assay]
    if assays:
        # One crude is often given twice, in °C and in °F.
        if len({candidate.assay.name for candidate in assays if candidate.assay} - {""}) > 1:
            raise which_sheet(name, [candidate.sheet.grid.sheet for candidate in assays])
        return max(assays, key=lambda candidate: "viscosity" in candidate.roles)
    candidates = [candidate for candidate in everything if "viscosity" in candidate.roles] or everything
    with_oils = [one for one in candidates if len(one.roles) > 1] or [one for one in candidates if one.roles]
    if len(with_oils) > 1:
        raise which_sheet(name, [one.sheet.grid.sheet for one in with_oils])
    return (with_oils or candidates)[0]


def _candidate(grid: Grid, grids: list[Grid], glossary: Glossary, faults: Faults, report: list[str]) -> _Candidate:
    glossary = in_context(grid, glossary)
    header = read_header(grid, likeliest_header(grid, glossary), glossary)
    measured = _measured_roles(grid, header)
    sheet = Sheet(grid, glossary)
    has_names = _has_names(grid, header)
    complete = [heading for heading in header.headings if heading.complete and heading.role in measured]
    is_named_table = has_names and bool(measured)
    is_plain_table = header.top == 0 and (bool(complete) or is_named_table)
    across = None
    if sheet.is_report and not is_plain_table:
        across = find_across(sheet)
        assay = find_assay(sheet, across)
        if assay:
            others = [Sheet(other, glossary) for other in grids if other is not grid]
            read = partial(assay.findings, [other for other in others if other.is_report], report)
            return _Candidate(sheet, read, {results.heading.role for results in assay.results}, assay=assay)
    result_rows = find_result_rows(grid, glossary)
    if result_rows:
        return _Candidate(sheet, partial(read_result_rows, result_rows, sheet, report), {"sample", "viscosity"})
    roles = measured | {"sample"} if is_named_table else measured
    as_table = _Candidate(sheet, partial(read_table, grid, header, glossary, faults, report), roles)
    if has_names and complete:
        return as_table
    if across and len(across.labels) >= len(complete):
        return _Candidate(
            sheet, partial(read_oils_across, across), {"sample", *(one.heading.role for one in across.labels)}
        )
    if is_named_table or len(grid) > _LONGEST_EXPORT:
        return as_table
    return _as_certificate(sheet, header, measured, report) or as_table


def _has_names(grid: Grid, header: Header) -> bool:
    """Whether a column names the oils. 'Oil' may instead head the labels, with the oils to its right."""
    column = name_position(header.headings)
    if column is None:
        return False
    below = [interpret(grid.text(row, column)) for row in range(header.start, min(len(grid), header.start + _GLANCE))]
    properties = {heading.role for heading in below if heading.numeric and heading.role != "api"}
    return len(properties) < 2


def _as_certificate(sheet: Sheet, header: Header, measured: set[str | None], report: list[str]) -> _Candidate | None:
    """The sheet as a certificate or an instrument's export. None if it is one plain table of an unnamed oil."""
    if measured and header.top == 0 and not sheet.is_report:
        return None
    blocks = _claim_blocks(sheet)
    labelled = sheet.values(range(len(sheet.grid)))
    if measured and not blocks and not _is_form(header, measured, labelled):
        return None
    one_plain_table = measured and len({tuple(block.header.headings) for block in blocks}) == 1
    if not (labelled or blocks) or (one_plain_table and not labelled and not sheet.names()):
        return None
    roles = {results.heading.role for results in labelled} | ({"viscosity", "temperature_c"} if blocks else set())
    return _Candidate(sheet, partial(read_certificate, sheet, blocks, report), roles)


def _claim_blocks(sheet: Sheet) -> list[Table]:
    blocks = []
    for block in find_blocks(sheet.grid, sheet.glossary):
        headings = block.header.headings
        # A form's small headers are no tables: they state no unit, and each row under them has a label.
        is_form = any(label.row == block.rows[0] for label in sheet.labels)
        if not is_form or any(heading.complete for heading in headings):
            blocks.append(block)
            last_known = max(column for column, heading in enumerate(headings) if heading.numeric)
            width = next((c for c in range(last_known, len(headings)) if not headings[c].label), len(headings))
            sheet.claim(range(block.header.top, block.rows[-1] + 1), range(width))
    return blocks


def _is_form(header: Header, measured: set[str | None], labelled: list[RawValues]) -> bool:
    """Whether what looks like a table's header is a line of a form."""
    has_units = any(heading.complete and heading.role in measured for heading in header.headings)
    has_labels_under_it = any(results.rows[0] == header.start for results in labelled)
    # 'Viscosity | cSt at 40 °C | 9.6' has as many known words as a header, and is a result.
    is_a_result = any(header.top <= one.rows[0] < header.start and one.heading.at_c is not None for one in labelled)
    return is_a_result or (has_labels_under_it and not has_units)


def _measured_roles(grid: Grid, header: Header) -> set[str | None]:
    """The known quantities in a header that have a number somewhere beneath them."""
    below = grid.cells[header.start : header.start + HEADER_ROWS]
    return {
        h.role for column, h in enumerate(header.headings) if h.numeric and any(map(looks_numeric, below[:, column]))
    }
