"""A crude assay: the whole crude first, then each cut as a sample of its own."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from viscnb.physics.density import WATER_KG_M3, sg_from_api
from viscnb.physics.distillation import by_mass, distilled_at, rising
from viscnb.reader.cuts import BoilingRange, is_a_range, range_in, temperature_unit
from viscnb.reader.grid import Grid, listed
from viscnb.reader.headings import interpret
from viscnb.reader.layouts.across import Across
from viscnb.reader.layouts.column_kinds import heads_properties
from viscnb.reader.layouts.distillation_tables import DistillationCurve, basis_of, curve_from_cuts, curve_tables
from viscnb.reader.layouts.header_rows import joined_labels
from viscnb.reader.layouts.labels import Sheet
from viscnb.reader.numbers import is_placeholder, looks_numeric, rough_value
from viscnb.reader.remarks import lost
from viscnb.reader.results import Findings, RawValues
from viscnb.reader.unit_names import CELSIUS, normalise

CRUDE = 0  # the whole crude's entry
_WIDEST_GAP_K = 160  # between the two points of a curve that the yield is read from
_HEADER_LINES = 3
_AVERAGE = re.compile(r"\b(average|avg|av|mean|v?abp|meabp)\b")
_Yields = dict[str, list[tuple[BoilingRange, int, int]]]  # by basis: each cut's range, and the cell of its yield


@dataclass(frozen=True)
class Cut:
    """A cut's title and boiling range, and the cell that gives the range."""

    title: str
    boils: BoilingRange | None
    grid: Grid
    row: int
    column: int

    @property
    def name(self) -> str:
        if self.boils is None or range_in(self.title):
            return self.title
        return str(self.boils) if is_a_range(self.title) else f"{self.title} {self.boils}".strip()


@dataclass
class Assay:
    """One sheet's assay, before the other sheets have been searched for a distillation table."""

    sheet: Sheet
    layout: str
    name: str
    cuts: list[Cut]
    results: list[RawValues]
    curves: list[DistillationCurve]
    unread: Sequence[str] = ()  # the cells of cuts that were left out

    def findings(self, other_sheets: Sequence[Sheet], report: list[str]) -> Findings:
        name = self.name or self.sheet.fallback_name(report)
        names = [name, *_distinct([f"{name}: {cut.name}" for cut in self.cuts])]
        found = Findings(
            self.layout,
            np.array(names, dtype=object),
            [*map(_without_average_for_crude, self.results), *self._middles(report)],
            kinds=np.array(["crude" if self.cuts else "", *["fraction"] * len(self.cuts)], dtype=object),
            minor=range(1, len(names)),
        )
        if self.unread:
            cells = listed("cell", self.unread)
            report.append(lost(f"Left out {cells}: a cut whose range or headings cannot be read."))
        if not any(CRUDE in results.entries for results in self.results):
            found.absent = [CRUDE]  # a page of cuts alone
            return found
        # Tables first, since the cuts' yields give few points.
        tables = [curve for curve in self.curves if curve.is_table]
        tables = tables or [curve for sheet in other_sheets for curve in curve_tables(sheet)]
        add_yield(found, CRUDE, tables + [curve for curve in self.curves if not curve.is_table], report)
        return found

    def _middles(self, report: list[str]) -> list[RawValues]:
        """A cut that states no boiling point is given the middle of its range. A residue has none."""
        stated = set()
        for results in self.results:
            if results.heading.role == "tb_c":
                pairs = zip(results.entries.tolist(), results.written, strict=True)
                stated |= {entry for entry, cell in pairs if np.isfinite(rough_value(cell).number)}
        heading = replace(interpret("tb_c"), label="Middle of the boiling range (°C)")
        middles, no_unit = [], []
        for entry, cut in enumerate(self.cuts, 1):
            middle_c = (cut.boils.start_c + cut.boils.end_c) / 2 if cut.boils else np.nan
            if entry not in stated and np.isfinite(middle_c):
                middles.append(RawValues.at(heading, cut.grid, entry, cut.row, cut.column, value=middle_c))
            elif entry not in stated and not cut.boils and range_in(cut.title, CELSIUS):
                no_unit.append(repr(cut.title))
        if no_unit:
            report.append(lost(f"No boiling point for {listed('cut', no_unit)}: the range has no °C or °F."))
        return middles


def find_assay(sheet: Sheet, across: Across | None) -> Assay | None:
    """The assay on a sheet, with its cuts across or stacked."""
    return _cuts_across(sheet, across) if across and across.is_assay else _stacked(sheet)


def oil_name(sheets: Sequence[Sheet]) -> str:
    """The first name that the sheets give an oil, if any."""
    return next((name for sheet in sheets for _, name in sheet.names()), "")


def _cuts_across(sheet: Sheet, table: Across) -> Assay:
    positions = [position for position in range(len(table.columns)) if position != table.whole_crude]
    entries = np.full(len(table.columns), CRUDE)
    entries[positions] = np.arange(1, len(positions) + 1)
    sheet.claim(range(table.top, table.labels[-1].row + 1), range(table.label_column, table.columns[-1] + 1))
    curves = [*curve_tables(sheet), *table.curves()]
    results = [*table.results(entries), *sheet.values(range(len(sheet.grid)))]
    cuts = [Cut(table.titles[p], table.ranges[p], sheet.grid, table.range_row, table.columns[p]) for p in positions]
    name = oil_name([sheet])
    if not name and table.name_row is not None:
        corner = sheet.text(table.name_row, table.label_column)
        name = "" if heads_properties(corner.partition(" ")[0]) or re.match("cut|fraction", corner.lower()) else corner
    return Assay(sheet, "crude assay, cuts across", name, cuts, results, curves)


def _stacked(sheet: Sheet) -> Assay | None:
    """An assay whose cuts go down the page, in a small table for each product."""
    assay = Assay(sheet, "crude assay, a table per product", "", [], [], [])
    yields: _Yields = defaultdict(list)
    cells = [(row, column) for row, columns in enumerate(sheet.filled) for column in columns]
    unread = []
    for cell in cells:
        if cell not in sheet.claimed and _starts_a_cut(sheet, *cell):
            unread += _add_product(assay, *cell, yields)
    assay.curves = curve_tables(sheet) + [curve_from_cuts(sheet, basis, cuts) for basis, cuts in yields.items()]
    crude = sheet.values(range(len(sheet.grid)))
    # Without the whole crude's gravity, it is only a table of cuts.
    if not assay.cuts or not any(results.heading.role in ("api", "sg", "density") for results in crude):
        sheet.claimed.clear()
        return None
    free = [cell for cell in cells if cell not in sheet.claimed]
    unread += [cell for cell in free if _starts_a_cut(sheet, *cell) and _is_data(sheet, *cell)]
    places = [sheet.grid.place(*cell) for cell in sorted(unread)]
    return replace(assay, name=oil_name([sheet]), results=crude + assay.results, unread=places)


def _add_product(assay: Assay, first: int, column: int, yields: _Yields) -> list[tuple[int, int]]:
    """Add the small table that starts at a boiling range. Returns the cells of ranges that could not be read."""
    sheet = assay.sheet
    header = _header_rows(sheet, first, column)
    labels = joined_labels([sheet.grid.texts(row)[column:] for row in header])
    cuts, unread = {}, []
    for row in range(first, len(sheet.grid)) if header else ():
        if boils := range_in(sheet.text(row, column), temperature_unit(labels[0][0]), alone=True):
            cuts[row] = boils
        elif _is_data(sheet, row, column):
            unread.append((row, column))
        elif any(other >= column for other in sheet.filled[row]):
            break
    headings = {
        other: sheet.glossary.read(*label)
        for other, (previous, label) in enumerate(pairwise(labels), column + 1)
        if label[0] and (label != previous or not all(sheet.is_merged(row, other) for row in cuts))
    }
    if not cuts or not any(heading.numeric for heading in headings.values()):
        return []
    rows = range(header[0], max(cuts) + 1)
    sheet.claim(rows, range(sheet.grid.width))
    words = dict.fromkeys(sheet.text(row, other) for row in rows for other in sheet.filled[row] if other < column)
    entries = np.arange(len(cuts)) + len(assay.cuts) + 1
    assay.cuts += [Cut(" ".join(words), boils, sheet.grid, row, column) for row, boils in cuts.items()]
    for other, heading in headings.items():
        if heading.numeric and heading.role != "temperature_c":
            assay.results.append(RawValues.at(heading, sheet.grid, entries, list(cuts), other))
        if re.match(r"yields?\b", heading.words):
            yields[basis_of(heading.label)] += [(boils, row, other) for row, boils in cuts.items()]
    return unread


def _starts_a_cut(sheet: Sheet, row: int, column: int) -> bool:
    cell = sheet.grid.cells[row, column]
    is_range = isinstance(cell, str) and bool(re.search(r"\d", cell)) and is_a_range(cell)
    return is_range and any(sheet.is_number(row, other) for other in sheet.filled[row] if other > column)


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


def _without_average_for_crude(results: RawValues) -> RawValues:
    """Drop the whole crude's average boiling point, which is far from its 50 % point."""
    if results.heading.role != "tb_c" or not _AVERAGE.search(results.heading.words):
        return results
    return replace(results, written=np.where(results.entries == CRUDE, "", results.written))


def _distinct(names: list[str]) -> list[str]:
    counts = [names[:position].count(name) for position, name in enumerate(names)]
    return [f"{name} #{count + 1}" if count else name for name, count in zip(names, counts, strict=True)]


def add_yield(found: Findings, entry: int, curves: Sequence[DistillationCurve], report: list[str]) -> None:
    """Add a crude's yield to 300 °C, by mass, from the first curve that reaches it. A curve by mass goes first."""
    for curve in sorted(curves, key=lambda curve: curve.basis != "mass"):
        points = np.array([(point.temperature_c, point.distilled_pct) for point in curve.points]).reshape(-1, 2)
        temperature_c, distilled_pct = rising(*points.T)
        below, above = temperature_c[temperature_c <= 300], temperature_c[temperature_c >= 300]
        if not (below.size and above.size) or above[0] - below[-1] > _WIDEST_GAP_K:
            continue
        how = f"read from {curve.origin}" if above[0] == 300 else f"interpolated in {curve.origin}"
        if curve.basis == "volume":
            distilled_pct = by_mass(temperature_c, distilled_pct, _rough_gravity(found, entry))
            how += ", and converted from volume to mass"
        value = distilled_at(300, temperature_c, distilled_pct)
        if not 0 <= value <= 100:
            continue
        nearest = min(curve.points, key=lambda point: abs(point.temperature_c - 300))
        heading = replace(interpret("Yield to 300 °C (%)"), label="The distillation, near 300 °C (%)")
        found.results.append(RawValues.at(heading, curve.sheet.grid, entry, nearest.row, nearest.column, value=value))
        found.other_grids.append(curve.sheet.grid)
        report.append(f"The yield to 300 °C is {how}.")
        return


def _rough_gravity(found: Findings, entry: int) -> float:
    """An oil's SG, accurate enough to convert volumes to masses. NaN if the file gives none."""
    for results in found.results:
        heading = results.heading
        for cell in results.written[results.entries == entry]:
            value = rough_value(cell).number
            if heading.role == "density" and heading.unit:
                value = heading.unit.convert(value) / WATER_KG_M3
            elif heading.role == "api" and value > 0:
                value = sg_from_api(value)
            elif heading.role != "sg":
                continue
            if 0.6 < value < 1.1:
                return value
    return np.nan
