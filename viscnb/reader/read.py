"""`read_samples` and `read_cells`: a file through every stage."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import pandas as pd

from viscnb.errors import InputError, SheetWarning, warn
from viscnb.notes import NoteText, as_notes
from viscnb.quantities import PROPERTIES
from viscnb.reader.faults import Faults
from viscnb.reader.formats.decoding import decode
from viscnb.reader.formats.files import sheet_remarks
from viscnb.reader.formats.source import is_pdf, load
from viscnb.reader.formats.text import read_text
from viscnb.reader.formats.workbooks import is_workbook, read_workbook
from viscnb.reader.headings import Glossary
from viscnb.reader.layouts.header_rows import score
from viscnb.reader.layouts.recognition import recognise
from viscnb.reader.layouts.record import read_record
from viscnb.reader.layouts.unread_values import report_unread
from viscnb.reader.questions import ASK_ENCODING, Question
from viscnb.reader.results import Findings
from viscnb.reader.samples import Samples


def read_samples(
    source: Any,
    *,
    columns: Mapping[str, str | None] | None = None,
    units: Mapping[str, str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    on_error: str = "raise",
) -> pd.DataFrame:
    """Read a lab sheet, crude assay, certificate, export or ADIOS record into a long table for `estimate`.

    No unit is guessed. What was ignored or left unread comes as a `SheetWarning`.

    Parameters
    ----------
    source : path, open file, bytes or an ipywidgets upload
    columns : dict, optional
        What some headers mean, as in `{"V": "viscosity_cst"}`. `None` drops a column.
    units : dict, optional
        The units that some headers leave out, as in `{"temp": "°F", "P": "psig"}`.
    sheet : str, optional
        The worksheet, if several hold tables.
    encoding : str, optional
        The code page of a text file, such as "cp1251".
    decimal : {".", ","}, optional
        The decimal mark, if the file does not show it.
    on_error : {"raise", "skip"}
        Whether a bad row stops the reading, or is left out and listed.

    Returns
    -------
    DataFrame
        A row per reading, and one for each oil that has none: `sample`, `temperature_c` (°C), and `viscosity_cst`
        (cSt) or `viscosity_cp` (cP). Where the file has them, also `kind`, `field`, `sg`, `api` (°API), `tb_c`,
        `rvp_kpa` (kPa), `viscosity_index`, `viscosity_range_pct` (for the middle of a range), `unread_viscosity`,
        `t10_c`, `pour_point_c` (°C), `wax_pct`, `resins_pct`, `asphaltenes_pct`, `yield_300c_pct` (% by mass),
        `pressure_bar`, `bubble_point_bar` (bar gauge), `gor_sm3_sm3` (Sm³/Sm³), `gas_sg` (air = 1) and `notes`.
        `attrs["report"]` lists the remarks on the file, and `attrs["layout"]` names its layout.

    Raises
    ------
    InputError
        If the file is ambiguous or impossible. The message names the cell and the fix.

    Examples
    --------
    >>> from viscnb import read_samples
    >>> read_samples(b"Oil,API,Viscosity at 104 F (cSt)\\nTern,30,6.85")
      sample   api  temperature_c  viscosity_cst
    0   Tern  30.0           40.0           6.85
    """
    options: dict[str, Any] = {"sheet": sheet, "encoding": encoding, "decimal": decimal, "on_error": on_error}
    samples = read_file(source, columns=columns, units=units, **options)
    if samples.remarks:
        warn(NoteText(samples.remarks), SheetWarning)
    return samples.table


def read_cells(source: Any, **options: Any) -> pd.DataFrame:
    """Where each value of `read_samples` came from.

    Parameters
    ----------
    source : path, open file, bytes or an ipywidgets upload
    **options
        Any of the optional arguments of `read_samples`.

    Returns
    -------
    DataFrame
        A row per value: `sample`, `property` (a column of `read_samples`), `value` (in that column's unit),
        `temperature_c` (°C, of the test), `cell`, `heading`, and what is `written` in the cell.

    Raises
    ------
    InputError
        As `read_samples` does.

    Examples
    --------
    >>> from viscnb import read_cells
    >>> read_cells(b"Oil,Pour point (F)\\nTern,50")[["property", "value", "cell", "written"]]
           property  value cell written
    0  pour_point_c   10.0   B2      50
    """
    return read_file(source, **options).cells()


def read_file(
    source: Any,
    *,
    columns: Mapping[str, str | None] | None = None,
    units: Mapping[str, str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    on_error: str = "raise",
) -> Samples:
    """The samples and their cells, without a warning."""
    content, name = load(source)
    glossary = Glossary(columns or {}, units or {})
    read_with = partial(_samples, name=name, on_error=on_error, decimal=decimal)
    if is_pdf(content):
        # Imported here, so that other files do not wait for it.
        from viscnb.reader.documents.pdf_samples import read_pdf

        return read_pdf(content, name, glossary, sheet, read_with)
    return read_with(partial(_find, content, name, glossary, sheet, encoding))


def _samples(find: Callable[[Faults, list[str]], Findings], name: str, on_error: str, decimal: str | None) -> Samples:
    """Convert and check what `find` finds."""
    report: list[str] = []
    faults = Faults(on_error)
    found = find(faults, report)
    if found.layout != "table":
        report.insert(0, f"Recognised the layout: {found.layout}.")
    report_unread(found, report)
    samples = Samples(found, faults, report, decimal)
    table = samples.table
    if found.forgiving and table.filter(["viscosity_cst", "viscosity_cp", *PROPERTIES]).isna().all(axis=None):
        why = [*report, *map(str, table.get("notes", [])[:1])]
        raise InputError(f"{name} has no value that viscnb can use. {' '.join(why)}")
    samples.remarks = list({str(note): note for note in as_notes(*report)}.values())
    table.attrs.update(report=[str(note) for note in samples.remarks], layout=found.layout)
    return samples


def _find(
    content: bytes,
    name: str,
    glossary: Glossary,
    sheet: str | None,
    encoding: str | None,
    faults: Faults,
    report: list[str],
) -> Findings:
    if is_workbook(content):
        book = read_workbook(content, name, sheet)
        try:
            found, grid = recognise(name, book.grids, glossary, faults, report)
        except InputError:
            if book.too_large:
                raise book.too_large[0] from None  # that sheet may be the one with the data
            raise
        others = {other.sheet: other for other in found.other_grids if other is not grid}
        report[:0] = sheet_remarks(book, [grid, *others.values()])
        return found
    try:
        text = decode(content, encoding, name, report)
    except InputError as error:
        is_binary = b"\0" in content
        raise Question(str(error), [] if is_binary else [ASK_ENCODING]) from None
    if text.lstrip().startswith("{"):
        return read_record(text, name)
    grid = read_text(text, name, partial(score, glossary=glossary))
    about_encoding = " ".join(report)
    try:
        return recognise(name, [grid], glossary, faults, report)[0]
    except InputError as error:
        if about_encoding and not isinstance(error, Question):
            # A wrong guess can swallow a degree sign, and with it a column.
            raise Question(f"{error} {about_encoding}", [ASK_ENCODING]) from None
        raise
