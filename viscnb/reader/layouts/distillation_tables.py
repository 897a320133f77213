"""A distillation curve on a sheet: a table, perhaps folded, or the yields of the cuts."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from viscnb.reader.cuts import BoilingRange, temperature_unit
from viscnb.reader.layouts.labels import Sheet
from viscnb.reader.unit_names import normalise, take_units

_LEAST_POINTS = 3
_MASS = re.compile(r"\b(wt|wgt|weight|mass|m/m|w/w)\b|% ?[mw]\b")
_VOLUME = re.compile(r"\b(vol|volume|lv|v/v)\b|% ?v\b")
_OF_A_CURVE = re.compile(
    r"\b(tbp|cum\w*|distill\w*|boil\w*|point|temp\w*|vapou?r|cut|end|yields?|recover\w*|off|curve|true|on crude"
    r"|wt|wgt|weight|mass|vol|volume|lv|by|in)\b|[\W_]"
)


@dataclass(frozen=True)
class Point:
    """The per cent that has distilled at a temperature, and the cell that says so."""

    temperature_c: float
    distilled_pct: float
    row: int
    column: int


@dataclass
class DistillationCurve:
    """Points on one basis: "mass", "volume", or "" if the sheet does not say."""

    sheet: Sheet
    basis: str
    origin: str  # in words for the report
    points: list[Point] = field(default_factory=list)
    is_table: bool = False  # a table of its own, which has more points than the cuts give


def basis_of(text: str) -> str:
    """Whether a heading speaks of mass or of volume."""
    plain = normalise(text)
    return "mass" if _MASS.search(plain) else "volume" if _VOLUME.search(plain) else ""


def curve_tables(sheet: Sheet) -> list[DistillationCurve]:
    """Each column of cumulative per cent beside a column of temperatures. Their cells are claimed."""
    curves: dict[str, DistillationCurve] = {}
    for row, column in _column_tops(sheet):
        heading = _heading_over(sheet, row, column)
        unit = temperature_unit(heading)
        if unit is None or not _only_of_a_curve(heading):
            continue
        rows = _run(sheet, row, column)
        for beside, basis in _share_columns(sheet, row, column):
            points = [Point(unit.convert(sheet.number(r, column)), sheet.number(r, beside), r, beside) for r in rows]
            points = [point for point in points if np.isfinite(point.distilled_pct)]
            if len(points) >= _LEAST_POINTS - bool(curves) and _is_cumulative(points):
                empty = DistillationCurve(sheet, basis, "the distillation table", is_table=True)
                curves.setdefault(basis, empty).points.extend(points)
                sheet.explain(range(row - 1, rows[-1] + 1), [column, beside])
    return list(curves.values())


def curve_rows(sheet: Sheet, rows: range) -> list[DistillationCurve]:
    """A form's rows of a share and a temperature, each followed by its unit."""
    heading = sheet.beside(r"(distillation )?(type|basis)\b.*", rows)
    basis = next((basis_of(text) for _, text in heading if basis_of(text)), "")
    curve = DistillationCurve(sheet, basis, "the distillation points")
    for row in rows:
        columns = sheet.filled[row]
        stated = {}
        for column, following in pairwise(columns):
            units = take_units(normalise(sheet.text(row, following)))[0] if sheet.is_number(row, column) else []
            if len(units) == 1:
                stated[units[0].measures] = (units[0].convert(sheet.number(row, column)), column)
        has_both = stated.keys() == {"share", "temperature"}
        if has_both and re.match(r"cut|point|\d", normalise(sheet.text(row, columns[0]))):
            curve.points.append(Point(stated["temperature"][0], stated["share"][0], row, stated["share"][1]))
    return [curve] if len(curve.points) > 1 else []


def curve_from_cuts(sheet: Sheet, basis: str, cuts: Sequence[tuple[BoilingRange, int, int]]) -> DistillationCurve:
    """What has distilled at each cut point, from each cut's range and the row and column of its yield.

    It is counted from the residue, since light ends are often left out.
    """
    yields = [(boils, sheet.number(row, column), row, column) for boils, row, column in cuts]
    yields = [cut for cut in yields if np.isfinite(cut[1])]
    distilled = {np.inf: 100.0, -np.inf: 0.0}
    curve = DistillationCurve(sheet, basis, "the cuts' yields")
    for _ in yields:
        for boils, yield_pct, row, column in yields:
            start, end = round(boils.start_c, 0), round(boils.end_c, 0)
            if end in distilled and start not in distilled:
                distilled[start] = distilled[end] - yield_pct
                curve.points.append(Point(start, distilled[start], row, column))
            elif start in distilled and end not in distilled and np.isfinite(start):
                distilled[end] = distilled[start] + yield_pct
                curve.points.append(Point(end, distilled[end], row, column))
    return curve


def _column_tops(sheet: Sheet) -> Iterator[tuple[int, int]]:
    """Each unclaimed number that stands under a heading."""
    for row in range(1, len(sheet.grid)):
        for column in sheet.filled[row]:
            if (row, column) not in sheet.claimed and sheet.is_number(row, column):
                above = _filled_above(sheet, row, column, 1)
                if above and not sheet.is_number(above[0], column):
                    yield row, column


def _filled_above(sheet: Sheet, row: int, column: int, most: int) -> list[int]:
    return [above for above in range(row - 1, max(row - 4, -1), -1) if column in sheet.filled[above]][:most]


def _heading_over(sheet: Sheet, row: int, column: int) -> str:
    """The text right over a cell, with the line over that if it is a label too."""
    rows = [above for above in _filled_above(sheet, row, column, 2) if not sheet.is_number(above, column)]
    if len(rows) == 2 and (rows[0] - rows[1] > 1 or not sheet.glossary.read(sheet.text(rows[1], column)).role):
        rows = rows[:1] if not _only_of_a_curve(sheet.text(rows[1], column)) else rows
    return " ".join(sheet.text(above, column) for above in reversed(rows))


def _only_of_a_curve(heading: str) -> bool:
    return not _OF_A_CURVE.sub("", take_units(normalise(heading))[1])


def _run(sheet: Sheet, row: int, column: int) -> list[int]:
    """The rows of numbers from here down. A block beside the table may leave gaps in it."""
    rows = []
    for below in range(row, len(sheet.grid)):
        if column in sheet.filled[below]:
            if not np.isfinite(sheet.number(below, column)) or (below, column) in sheet.claimed:
                break
            rows.append(below)
    return rows


def _share_columns(sheet: Sheet, row: int, column: int) -> list[tuple[int, str]]:
    """The columns of per cent that follow a temperature's, or else the one before it."""
    columns = sheet.filled[row]
    position = columns.index(column)
    found = []
    for candidates in (columns[position + 1 : position + 5], columns[max(position - 1, 0) : position]):
        for beside in candidates:
            heading = _heading_over(sheet, row, beside)
            if sheet.is_merged(row, beside) and heading == _heading_over(sheet, row, beside - 1):
                continue  # one merged cell
            if "%" not in heading or temperature_unit(heading) or not _only_of_a_curve(heading):
                break
            found.append((beside, basis_of(heading)))
        if found:
            break
    return found


def _is_cumulative(points: list[Point]) -> bool:
    ordered = sorted(points, key=lambda point: point.temperature_c)
    shares = np.array([point.distilled_pct for point in ordered])
    return bool((np.diff(shares) >= 0).all() and 0 <= shares[0] < shares[-1] <= 100.5)
