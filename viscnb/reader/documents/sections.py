"""What stands under each title of a document, and whether the title names the crude or a cut."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby, takewhile
from math import inf

from viscnb.errors import InputError
from viscnb.reader.cuts import is_a_range, range_in, temperature_unit
from viscnb.reader.formats.pdf.unruled import is_plain_number
from viscnb.reader.headings import GRAVITIES, interpret, is_method, is_sentence
from viscnb.reader.layouts.across import find_across
from viscnb.reader.layouts.assay import Assay, Cut, find_assay
from viscnb.reader.layouts.column_kinds import ColumnKind, column_kind
from viscnb.reader.layouts.distillation_tables import DistillationCurve, curve_tables
from viscnb.reader.layouts.labels import Sheet
from viscnb.reader.numbers import is_placeholder
from viscnb.reader.results import RawValues
from viscnb.reader.unit_names import CELSIUS, normalise

_LONGEST_TITLE = 14  # words; more is prose
_PRODUCT = re.compile(
    r"\b((light|medium|heavy|atm\w*|vac\w*|long|short) )*"
    r"(naphtha|gasoline|keros[ei]ne|jet|diesel|gas ?oil|[lh]?v?go|(?<!carbon )resid\w*|bottoms|topped|reduced)\b",
    re.IGNORECASE,
)
_CUT = re.compile(rf"{_PRODUCT.pattern}|\b(cuts?|fractions?|boiling range|distillates?)\b", re.IGNORECASE)
_COOLEST_END, _HOTTEST_END = 50, 1400  # in either scale, so that 'store at 10-30 °C' and '2019-2020' are no cuts
_OF_THE_CRUDE = re.compile(r"whole crude|of (the )?crude|crude( oil)? (propert|charact|analys|data|inspect)")
_OF_ANY_OIL = re.compile(
    r"(further|additional|other|typical|physical|chemical|test|result|propert|characteristic|analy|continued|report)\w*"
    r"|\b(whole|crude|oil|data|page|of|the|and|cont|d)\b"
)
_OF_A_GROUP_OF_TESTS = re.compile(
    r"\b(cold|flow|low|high|temperature|general|kinematic|dynamic|rheolog\w+|fluidity|volatility|composition|transport"
    r"|thermal|performance|inspections?|measurements?|repeats?|more)\b"
)
_LONGEST_NAME = 4  # words


@dataclass(frozen=True)
class Title:
    """A line of words over a table, and where it stands."""

    text: str
    sheet: Sheet
    row: int
    is_one_phrase: bool  # unlike the headings of several columns

    @property
    def letters(self) -> str:
        return "".join(filter(str.isalpha, self.text))

    @property
    def range(self) -> str:
        """The boiling range that it gives, with or without a unit, in a form to compare. Empty if it gives none."""
        boils = range_in(self.text, temperature_unit(self.text) or CELSIUS, alone=not _CUT.search(self.text))
        is_possible = boils and (_COOLEST_END <= boils.end_c < _HOTTEST_END or boils.end_c == inf)
        return str(boils) if is_possible else ""

    @property
    def names_a_cut(self) -> bool:
        return bool(_CUT.search(self.text) or self.range)

    @property
    def names_the_crude(self) -> bool:
        return bool(_OF_THE_CRUDE.search(normalise(self.text)))

    @property
    def is_unknown(self) -> bool:
        """Whether it could name some other material, as 'Asphalt' does. 'Cold flow properties' could not."""
        rest = _OF_A_GROUP_OF_TESTS.sub("", _OF_ANY_OIL.sub("", self.text.lower()))
        is_a_label = ":" in self.text.rstrip(":") or interpret(self.text).role or self.names_the_crude
        is_short = self.is_one_phrase and len(self.text.split()) <= _LONGEST_NAME
        return is_short and not is_a_label and not is_method(self.text) and any(map(str.isalpha, rest))

    @property
    def names_an_oil(self) -> bool:
        if self.is_one_phrase:
            return self.names_a_cut or self.names_the_crude
        return bool(self.range and temperature_unit(self.text))


@dataclass
class Section:
    """What stands under some titles, and is about one oil."""

    titles: list[Title] = field(default_factory=list)
    results: list[RawValues] = field(default_factory=list)
    curves: list[DistillationCurve] = field(default_factory=list)
    is_in_doubt: bool = False  # it begins in the middle of a page, under a title that is not understood

    @property
    def product(self) -> str:
        """Such as 'Heavy gas oil'."""
        return next((match[0] for title in self.titles for match in _PRODUCT.finditer(title.text)), "")

    @property
    def names_a_cut(self) -> bool:
        return any(title.names_a_cut for title in self.titles)

    def names_the_crude(self, others: Sequence["Section"]) -> bool:
        """A title that stands over a cut as well, such as 'Crude oil analysis', is only the page's header."""
        headers = {title.letters for other in others if other.cut for title in other.titles}
        return any(title.names_the_crude and title.letters not in headers for title in self.titles)

    @property
    def cut(self) -> Cut | None:
        """The cut whose range the titles give, if they agree. A range with a unit goes first."""
        with_range = [title for title in self.titles if title.range]
        with_range = [title for title in with_range if temperature_unit(title.text)] or with_range
        if len({title.range for title in with_range}) != 1:
            return None
        text, sheet, row = with_range[0].text, with_range[0].sheet, with_range[0].row
        boils = range_in(text, temperature_unit(text))
        return Cut(self.product if boils else text, boils, sheet.grid, row, sheet.filled[row][-1])


def by_page(sheets: Sequence[Sheet]) -> list[list[Sheet]]:
    """The tables and stretches of text that begin on each page."""
    return [list(page) for _, page in groupby(sheets, key=lambda sheet: sheet.grid.name)]


def telling_titles(page: list[Sheet], oil: str) -> dict[str, str]:
    """The titles over a page's first result that say more than the oil's name or 'Further tests', by their letters."""
    titles = {}
    for sheet in page:
        end = sheet.labels[0].row if sheet.labels else len(sheet.grid)
        for title in _titles(sheet):
            rest = _OF_ANY_OIL.sub("", title.text.lower().replace(oil.lower(), ""))
            if title.is_one_phrase and title.row < end and any(map(str.isalpha, rest)):
                titles[title.letters] = title.text
        if sheet.labels:
            break
    return titles


def parts_of_an_assay(sheets: Sequence[Sheet]) -> tuple[list[Assay], list[Section], list[DistillationCurve]]:
    """The tables of cuts, the sections about one oil, and the distillation tables that are not a cut's."""
    assays, sections, curves = [], [], []
    for page in by_page(sheets):
        on_page = [Section()]
        for sheet in page:
            across = find_across(sheet)
            assay = find_assay(sheet, across)
            if assay:
                assays.append(assay)
            if assay or (across and len(across.columns) > 1 and not across.is_unheaded):
                on_page.append(Section())
            else:
                _add_to_sections(sheet, on_page)
        sections += [section for section in on_page if section.results]
        curves += [curve for section in on_page if not (section.product or section.cut) for curve in section.curves]
    return assays, sections, curves


def has_cuts(sections: list[Section]) -> bool:
    """A title that names a product means a cut, unless the document began with one. So may an unknown title."""
    has_a_range = any(section.cut and (section.cut.boils or len(sections) > 1) for section in sections)
    has_a_product = any(section.names_a_cut for section in sections[1:]) and not sections[0].names_a_cut
    return has_a_range or has_a_product or any(section.is_in_doubt for section in sections)


def _add_to_sections(sheet: Sheet, sections: list[Section]) -> None:
    """After some results, a title that names an oil begins a new section.

    So does an unknown title, if the viscosity or the gravity is then given for a second time.
    """
    curves = curve_tables(sheet)
    results = sheet.values(range(len(sheet.grid)))
    titles = {title.row: title for title in _titles(sheet)}
    for row in range(len(sheet.grid)):
        if row in titles and not sections[-1].results:
            sections[-1].titles.append(titles[row])
        elif row in titles and titles[row].names_an_oil:
            sections.append(Section([titles[row]]))
        elif row in titles and titles[row].is_unknown:
            end = min((other for other in titles if other > row and titles[other].is_unknown), default=inf)
            under = {values.heading.role for values in results if row < values.rows[0] < end}
            if under & {values.heading.role for values in sections[-1].results} & {"viscosity", *GRAVITIES}:
                sections.append(Section([titles[row]], is_in_doubt=not sheet.names(range(row, len(sheet.grid)))))
        sections[-1].results += [values for values in results if values.rows[0] == row]
        sections[-1].curves += [curve for curve in curves if curve.points[0].row == row]


def _titles(sheet: Sheet) -> Iterator[Title]:
    """Each short line that holds no result, and is no sentence."""
    labelled = {label.row for label in sheet.labels}
    for row in range(len(sheet.grid)):
        texts = list(dict.fromkeys(filter(None, sheet.grid.texts(row))))
        text = " ".join(texts)
        has_a_result = not is_a_range(text) and (row in labelled or any(map(is_plain_number, texts)))
        if not has_a_result and len(text.split()) <= _LONGEST_TITLE and not is_sentence(text):
            yield Title(text, sheet, row, is_one_phrase=len(texts) == 1)


def require_one_result(results: list[RawValues]) -> None:
    """Of several numbers in a row, only one under a heading such as 'Result' is sure to be the oil's."""
    for values in results:
        is_beside_a_label = len(values.rows) == 1 and not values.header_line and isinstance(values.written[0], str)
        if values.grid is None or not is_beside_a_label:
            continue
        row, column = values.rows[0], values.columns[0]
        conditions = {other.columns[0] for other in (*values.temperatures, *values.conditions)}
        texts = values.grid.texts(row)
        after = [texts[other] for other in range(column + 1, len(texts)) if other not in conditions]
        numbers = takewhile(lambda text: is_plain_number(text) or is_placeholder(text), after)
        others = set(filter(is_plain_number, numbers)) - {texts[column]}
        kinds = set(map(column_kind, values.grid.cells[:row, column]))
        if others and not kinds & {ColumnKind.RESULT, ColumnKind.TYPICAL}:
            raise InputError(
                f"{values.heading.label!r} has several numbers from {values.cell(0)} on, and no heading says which "
                "is the result. Copy the table to a sheet, with a heading over each column."
            )
