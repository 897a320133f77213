"""An assay's cuts down the page, in a small table for each product."""

import re
from dataclasses import dataclass

from viscnb.reader.cuts import BoilingRange, is_a_range, range_in, temperature_unit
from viscnb.reader.headings import Heading
from viscnb.reader.layouts.distillation_tables import DistillationCurve, basis_of, curve_from_cuts
from viscnb.reader.layouts.header_rows import joined_labels
from viscnb.reader.layouts.labels import Sheet
from viscnb.reader.numbers import is_placeholder, looks_numeric
from viscnb.reader.unit_names import normalise

_HEADER_LINES = 3


@dataclass
class Product:
    """One small table: its cuts by row, and its headings by column."""

    title: str
    cuts: dict[int, BoilingRange]
    range_column: int
    headings: dict[int, Heading]
    unread: list[int]  # rows of numbers whose range cannot be read


def find_products(sheet: Sheet) -> list[Product]:
    """Each run of boiling ranges under a header. Their cells are claimed."""
    products = []
    for row in range(1, len(sheet.grid)):
        for column in sheet.filled[row]:
            if (row, column) not in sheet.claimed and _starts_a_cut(sheet, row, column):
                products.append(_product(sheet, row, column))
    return [product for product in products if product]


def unread_cuts(sheet: Sheet, products: list[Product]) -> list[str]:
    """The cells of cuts that have no known heading over them, or no range that can be read."""
    free = [(row, column) for row, columns in enumerate(sheet.filled) for column in columns]
    free = [cell for cell in free if cell not in sheet.claimed]
    unread = [cell for cell in free if _starts_a_cut(sheet, *cell) and _is_data(sheet, *cell)]
    unread += [(row, product.range_column) for product in products for row in product.unread]
    return [sheet.grid.place(*cell) for cell in sorted(unread)]


def yield_curves(sheet: Sheet, products: list[Product]) -> list[DistillationCurve]:
    """The crude's distillation, from the cuts' yields on each basis."""
    cuts: dict[str, list[tuple[BoilingRange, int, int]]] = {}
    for product in products:
        for column, heading in product.headings.items():
            if re.match(r"yields?\b", heading.words):
                yields = [(boils, row, column) for row, boils in product.cuts.items()]
                cuts.setdefault(basis_of(heading.label), []).extend(yields)
    return [curve_from_cuts(sheet, basis, found) for basis, found in cuts.items()]


def _starts_a_cut(sheet: Sheet, row: int, column: int) -> bool:
    cell = sheet.grid.cells[row, column]
    is_range = isinstance(cell, str) and bool(re.search(r"\d", cell)) and is_a_range(cell)
    return is_range and any(sheet.is_number(row, other) for other in sheet.filled[row] if other > column)


def _product(sheet: Sheet, first: int, column: int) -> Product | None:
    header = _header_rows(sheet, first, column)
    if not header:
        return None
    block = [[sheet.text(row, other) for other in range(column, sheet.grid.width)] for row in header]
    labels = joined_labels(block)
    unit = temperature_unit(labels[0][0])
    cuts, unread = {}, []
    for row in range(first, len(sheet.grid)):
        boils = range_in(sheet.text(row, column), unit, alone=True)
        if boils:
            cuts[row] = boils
        elif _is_data(sheet, row, column):
            unread.append(row)
        elif any(other >= column for other in sheet.filled[row]):
            break
    headings = {}
    for offset, (whole, first_line) in enumerate(labels[1:], 1):
        other = column + offset
        has_own_values = any(sheet.text(row, other) != sheet.text(row, other - 1) for row in cuts)
        if whole and (has_own_values or labels[offset] != labels[offset - 1]):
            headings[other] = sheet.glossary.read(whole, first_line)
    if not cuts or not any(heading.numeric for heading in headings.values()):
        return None
    rows = range(header[0], max(cuts) + 1)
    sheet.claim(rows, range(sheet.grid.width))
    words = [sheet.text(row, other) for row in rows for other in sheet.filled[row] if other < column]
    return Product(" ".join(dict.fromkeys(words)), cuts, column, headings, unread)


def _is_data(sheet: Sheet, row: int, column: int) -> bool:
    """Whether a row has more plain numbers than words. A header's '50 °C' is a word."""
    texts = [sheet.text(row, other) for other in sheet.filled[row] if other > column]
    numbers = [text for text in texts if looks_numeric(text) and not re.search("[a-df-z°%]", normalise(text))]
    return 2 * len(numbers) > sum(not is_placeholder(text) for text in texts)


def _header_rows(sheet: Sheet, first: int, column: int) -> list[int]:
    """The rows of words over a table, top down. A banner over the whole page is not one."""
    rows: list[int] = []
    for row in range(first - 1, -1, -1):
        texts = {sheet.text(row, other) for other in sheet.filled[row] if other >= column}
        if not texts:
            continue
        if (row, column) in sheet.claimed or _is_data(sheet, row, column) or len(texts) < 2:
            break
        rows.insert(0, row)
        if len(rows) == _HEADER_LINES or any(re.match(r"yields?\b", normalise(text)) for text in texts):
            break
    return rows
