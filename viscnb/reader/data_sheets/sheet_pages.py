"""Which kind of document a PDF is, which of its lines may state a property, and what it calls the product."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import dropwhile, takewhile
from statistics import median

from viscnb.reader.data_sheets.grades import GRADE
from viscnb.reader.data_sheets.label_blocks import mentions_a_property
from viscnb.reader.data_sheets.phrases import Phrase, split_page
from viscnb.reader.formats.pdf.label_repairs import has_zero_for_degree, with_degrees
from viscnb.reader.formats.pdf.opening import PdfPage
from viscnb.reader.formats.pdf.words import Line, Text, text_of
from viscnb.reader.headings import interpret
from viscnb.reader.layouts.column_kinds import heads_properties

# Every safety sheet has the same sixteen sections. The ninth gives the physical and chemical properties.
_SECTION = r"^\W*(?:[^\W\d]+\.?\W*)?"
_SECTION_9 = re.compile(rf"{_SECTION}(0?9(\.0)?|IX)\b\W{{0,5}}([^\W\d]+\W+){{0,3}}?(phys|f[iíy][sz])", re.I | re.M)
_SECTION_10 = re.compile(rf"{_SECTION}(10(\.0)?|X)\b\W{{1,5}}[A-Z][^\d\n]{{8,}}$|^Information on (the )?comp", re.M)
_LONGEST_SECTION = 3  # pages
_MAY_STATE_ONE = re.compile(r"vi[sz][ck]|c\s?st\b|mm\s?[2²]|pour|dens|dicht|gravi|masse vol|fluide[sz]|coulement", re.I)
_OF_A_PRODUCT = re.compile(
    r"typi(cal|sch|que)|t[ií]pic[ao]|data ?sheet|datenblatt|fiche tech|ficha t[eé]c|viscosity\s+(index|grade)|lubri[cf]"
    r"|\b(sae|vg|nlgi)\b|product (bulletin|info|descr|code)",
    re.IGNORECASE,
)
_OF_A_LABORATORY = re.compile(r"certificate of|\b(sample|crude)( \w+)? ?:|(test|analysis) report", re.IGNORECASE)
_OF_AN_ASSAY = re.compile(r"assay|whole crude|naphtha|\btbp\b|\bresid(ue|uum)?\b", re.IGNORECASE)
_NAME_LABEL = re.compile(
    r"[\W\d]*((ghs )?product (name|identifier)|trade ?name|material name|sample|handelsname|produ[ck]tnaa?me?"
    r"|nom (du produit|commercial)|nombre (del producto|comercial))(\(s\))? ?[:|][ :|]*(?P<name>\w[^|]*)",
    re.IGNORECASE,
)
_NO_NAME = re.compile(
    r"sheet|safety|s[eé][cg]uri|data|dato|donn|blatt|blad|fich|inform|bulletin|propert|descript|charact|techni|typical|section|www|^api"
    r"|^(\w?\W+)*\w?$|:$",
    re.IGNORECASE,
)
_MOST_QUOTED = 30
_LONGEST_LABEL, _LONGEST_SENTENCE = 3, 12  # words; a sentence is of use only if it has a number


def is_product_sheet(document: Sequence[PdfPage]) -> bool:
    """Whether a document describes a product for sale, and not a sample that a laboratory has tested."""
    text = "\n".join(page.text for page in document)
    is_assay = "crude" in text.lower() and _OF_AN_ASSAY.search(text)
    return bool(_OF_A_PRODUCT.search(text) and not (is_assay or _OF_A_LABORATORY.search(text)))


def section_9(document: Sequence[PdfPage]) -> dict[int, list[Line]]:
    """The lines of a safety sheet's section 9, by page. Empty for any other document."""
    found: dict[int, list[Line]] = {}
    for start in (position for position, page in enumerate(document) if _SECTION_9.search(page.text)):
        for page in document[start : start + _LONGEST_SECTION]:
            lines = page.lines
            if page is document[start]:
                lines = list(dropwhile(lambda line: not _SECTION_9.match(text_of(line)), lines))
            found[page.number] = list(takewhile(lambda line: not _SECTION_10.match(text_of(line)), lines))
            if not lines or len(found[page.number]) < len(lines):
                break
    return {number: lines for number, lines in found.items() if lines}


def likely_pages(document: Sequence[PdfPage]) -> dict[int, list[Line]]:
    """The lines of each page that may state a property."""
    pages = {page.number: page.lines for page in document if _MAY_STATE_ONE.search(page.text)}
    if not has_zero_for_degree([[box.text for box in line] for lines in pages.values() for line in lines]):
        return pages
    return {number: list(filter(None, map(_with_degrees, lines))) for number, lines in pages.items()}


def _with_degrees(line: Line) -> Line:
    texts = with_degrees([box.text for box in line]) or []
    return [replace(box, text=text) for box, text in zip(line, texts, strict=False)]


def product_names(document: Sequence[PdfPage], numbers: Iterable[int], otherwise: str) -> dict[int, str]:
    """The product that some pages are about: the one that a label last named, or else the largest title so far."""
    names, labelled, largest = {}, "", list[Text]()
    for number in sorted({1, *numbers}):
        page = document[number - 1]
        matches = (_NAME_LABEL.match("|".join(box.text for box in line)) for line in page.lines)
        labelled = next((match["name"] for match in matches if match), labelled)
        # In a catalogue, each product's title is as large as the first.
        largest = sorted([*_titles(page), *largest], key=lambda title: -round(title.size))[:1]
        names[number] = labelled or (largest[0].text if largest else otherwise)
    return names


def _titles(page: PdfPage) -> list[Text]:
    """The phrases that could name a product. They are larger than most of the text."""
    phrases = [phrase for line in page.lines for phrase in line]
    usual = median(phrase.size for phrase in phrases) if phrases else 0
    return [phrase for phrase in phrases if phrase.size > 1.15 * usual and not _NO_NAME.search(phrase.text)]


@dataclass(frozen=True)
class Quote:
    """A line for the user to copy from."""

    page: int
    text: str
    states_a_viscosity: bool = False

    def __str__(self) -> str:
        return f"Page {self.page}: {self.text}"


def useful_lines(pages: dict[int, list[Line]]) -> list[Quote]:
    """The lines that mention a viscosity, a density or a pour point, from their label on."""
    quotes = []
    for number, lines in pages.items():
        label: Phrase | None = None
        for line in split_page(lines):
            shown = list(dropwhile(lambda phrase: not _is_a_label(phrase), line))
            if shown:
                label = shown[0]
            elif label and _gives_only_conditions(line[0]):
                shown = line  # such as '@ 100 °C', under the label
            else:
                label = None
                if len(line) > 2 and (GRADE.search(line[0].box.text) or heads_properties(line[0].box.text)):
                    quotes.append(Quote(number, " | ".join(phrase.box.text for phrase in line)))  # a table's header
                continue
            text = " | ".join(phrase.box.text for phrase in shown)
            quotes.append(Quote(number, text, _states_a_viscosity(label, shown)))
    return quotes[:_MOST_QUOTED]


def _gives_only_conditions(phrase: Phrase) -> bool:
    return not phrase.other_words and bool(phrase.units or any(number.is_temperature for number in phrase.numbers))


def _states_a_viscosity(label: Phrase, line: list[Phrase]) -> bool:
    """In a sentence, only a number with a unit counts."""
    is_named = re.search("vis[ck]osi", label.words) and not re.search("ind[ei]|grad|class", label.words)
    is_viscosity = bool(is_named) or interpret(label.without_numbers).role == "viscosity"
    values = [number for phrase in line for number in phrase.numbers if not number.is_temperature]
    return is_viscosity and any(value.unit or len(label.other_words) <= _LONGEST_LABEL for value in values)


def _is_a_label(phrase: Phrase) -> bool:
    names_one = mentions_a_property(phrase) or interpret(phrase.box.text).role == "iso_grade"
    return names_one and len(phrase.other_words) <= (_LONGEST_SENTENCE if phrase.numbers else _LONGEST_LABEL)
