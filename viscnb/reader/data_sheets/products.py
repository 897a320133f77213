"""The oils of a data sheet or a safety sheet: one for each product or grade."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from viscnb.reader.data_sheets.grades import GradeTable, tables_of
from viscnb.reader.data_sheets.label_blocks import label_blocks
from viscnb.reader.data_sheets.phrases import split_page
from viscnb.reader.data_sheets.property_lines import PropertyLine, property_lines
from viscnb.reader.formats.pdf.words import Line
from viscnb.reader.headings import Glossary, Heading, interpret
from viscnb.reader.numbers import in_both_scales
from viscnb.reader.remarks import lost
from viscnb.reader.repeats import once_each
from viscnb.reader.results import Findings, RawValues

_HOTTEST_ORDINARY_C = 100
_GREASE = re.compile(r"NLGI\b|Grade NLGI|Dropping [Pp]oint|Tropfpunkt|Point de goutte|Punto de gota")
_A_WORD = re.compile(r"[A-Z][a-z]{2}|[A-Z]{4}")  # a grade such as 46 or SAE 10W-30 has none


@dataclass(frozen=True)
class PageValue(RawValues):
    """One value, whose place is a page and not a cell. `rows` holds the page's number."""

    def cell(self, index: int) -> str:
        return f"page {self.rows[index]}"

    def where(self, index: int | None = None) -> str:
        return f"{self.heading.label!r} on {self.cell(0)}"


@dataclass
class _Oil:
    name: str
    results: list[RawValues] = field(default_factory=list)

    def add(self, heading: Heading, written: str, page: int) -> None:
        entry, text = np.zeros(1, dtype=int), np.array([written], dtype=object)
        self.results.append(PageValue(heading, None, entry, text, np.array([page]), entry))


def read_products(
    pages: dict[int, list[Line]], names: dict[int, str], glossary: Glossary, is_safety_sheet: bool, report: list[str]
) -> Findings:
    """The oils on some pages, which are given by their numbers. `names` has the product that each page is about."""
    oils: list[_Oil] = []
    last: GradeTable | None = None
    for number, lines in pages.items():
        blocks = label_blocks(split_page(lines), glossary)
        stated = [line for block in blocks for line in property_lines(block, number, glossary, is_safety_sheet)]
        if not is_safety_sheet and any(_GREASE.match(line[0].text) and len(line) > 1 for line in lines):
            stated = [_of_a_grease(line) for line in stated]
        for table in tables_of(_usable(stated, report), [box for line in lines for box in line]):
            is_same_product = last and (is_safety_sheet or names[number] == names[last.lines[0].page])
            goes_on = last and is_same_product and _continues(table, last)
            if not goes_on and _lacks_names(table):
                problem = "has several numbers, and no heading says what they are"
                report += [_left_out(line, problem) for line in table.lines]
                continue
            if not goes_on:
                oils += _new_oils(table, names[number])
            _fill(oils[-len(table.columns) :], table, report)
            last = table
    oils = _once_each(oils)
    results = [replace(one, entries=np.array([entry])) for entry, oil in enumerate(oils) for one in oil.results]
    layout = "safety data sheet" if is_safety_sheet else "product data sheet"
    return Findings(layout, np.array([oil.name for oil in oils], dtype=object), results, minor=range(len(oils)))


def _of_a_grease(line: PropertyLine) -> PropertyLine:
    problem = "is that of the oil in a grease, and the grease itself is far thicker"
    return replace(line, heading=replace(line.heading, problem=problem)) if line.measures == "kinematic" else line


def _usable(lines: list[PropertyLine], report: list[str]) -> list[PropertyLine]:
    """The lines that are understood. Where a sheet gives cSt, those are what was measured on the product as it flows.

    Its Saybolt seconds are then worked out from them, and cP below 0 °C or at 150 °C are from engine tests.
    """
    in_cst = sum(line.measures == "kinematic" and not line.heading.problem for line in lines)
    usable = []
    for line in lines:
        is_ordinary = line.heading.at_c is not None and 0 < line.heading.at_c <= _HOTTEST_ORDINARY_C
        if (in_cst and line.measures == "dynamic" and not is_ordinary) or (in_cst > 1 and line.measures == "sus"):
            report.append(f"{line.heading.label!r} is not used, because the sheet also gives viscosities in cSt.")
        elif line.heading.problem:
            report.append(_left_out(line, line.heading.problem))
        else:
            usable.append(line)
    return usable


def _left_out(line: PropertyLine, problem: str) -> str:
    return lost(f"Left out {line.label.text!r} on page {line.page}: it {problem}.")


def _continues(table: GradeTable, last: GradeTable) -> bool:
    """Whether a table is the rest of one that a page break has cut."""
    is_new = {line.subject for line in table.lines}.isdisjoint(line.subject for line in last.lines)
    is_alike = len(table.columns) == len(last.columns) and table.grades()[1] in ([], last.grades()[1])
    return table.lines[0].page == last.lines[0].page + 1 and is_new and is_alike


def _lacks_names(table: GradeTable) -> bool:
    """Two columns with no names may be a method and a result, or two limits. So may more, on a single line."""
    full = [line for line in table.lines if len(line.values) == len(table.columns)]
    is_doubtful = len(table.columns) == 2 or (len(table.columns) > 2 and len(full) == 1)
    return is_doubtful and not table.grades()[1]


def _new_oils(table: GradeTable, product: str) -> list[_Oil]:
    label, grades = table.grades()
    names = grades or [f"column {number}" for number, _ in enumerate(table.columns, 1)]
    oils = [_Oil(name if _A_WORD.search(name) else f"{product} {name}") for name in names]
    if len(oils) == 1:
        oils = [_Oil(product)]
    if interpret(label).role == "iso_grade":
        for oil, grade in zip(oils, grades, strict=True):
            oil.add(interpret(label), grade, table.lines[0].page)
    return oils


def _fill(oils: list[_Oil], table: GradeTable, report: list[str]) -> None:
    for line in table.lines:
        placed = table.by_column(line)
        if placed is None:
            report.append(_left_out(line, "has values that do not stand under the products' columns"))
        for column, value in (placed or {}).items():
            if line.heading.role == "pour_point_c" and value.second and not value.is_bound:
                both = f"{value.text} ({value.second.text})"
                if in_both_scales(both):
                    oils[column].add(replace(line.heading, unit=None), both, line.page)
                else:
                    report.append(_left_out(line, f"has the value {both}, whose °C and °F do not agree"))
            elif line.heading.role in ("viscosity", "pour_point_c") or not value.is_bound:
                oils[column].add(line.heading, value.text, line.page)


def _once_each(oils: Sequence[_Oil]) -> list[_Oil]:
    """Tables under one name are one oil if they agree, and otherwise their oils are numbered."""
    with_viscosity = [oil for oil in oils if any(one.heading.role == "viscosity" for one in oil.results)]
    kept: dict[str, _Oil] = {}
    for oil in with_viscosity or [oil for oil in oils if oil.results]:
        name, count = oil.name, 1
        while name in kept and once_each([*kept[name].results, *oil.results])[1]:
            count += 1
            name = f"{oil.name} ({count})"
        kept.setdefault(name, _Oil(name)).results += oil.results
    return list(kept.values())
