"""The samples in a PDF. An assay or a laboratory's report is read as tables, and a supplier's sheet line by line."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from viscnb.errors import InputError
from viscnb.reader.cuts import names_a_cut
from viscnb.reader.data_sheets.label_blocks import is_one_list
from viscnb.reader.data_sheets.phrases import split_page
from viscnb.reader.data_sheets.products import read_products
from viscnb.reader.data_sheets.sheet_pages import (
    Quote,
    is_product_sheet,
    likely_pages,
    product_names,
    section_9,
    useful_lines,
)
from viscnb.reader.documents.document_oils import read_document
from viscnb.reader.faults import Faults
from viscnb.reader.formats.pdf.opening import PdfPage, open_pdf
from viscnb.reader.formats.pdf.words import LOST_NUMBER
from viscnb.reader.headings import GRAVITIES, Glossary
from viscnb.reader.questions import with_useful_lines
from viscnb.reader.remarks import lost
from viscnb.reader.results import Findings, Unused
from viscnb.reader.samples import Samples

Find = Callable[[Faults, list[str]], Findings]

_NOT_A_CRUDE = (
    "This product's sheet gives no viscosity that viscnb can use. An estimate from gravity alone treats the product "
    "as a crude, and can be wrong several times over for a lubricant. Type in one reading."
)


def read_pdf(
    content: bytes, name: str, glossary: Glossary, part: str | None, read_with: Callable[[Find], Samples]
) -> Samples:
    """The samples, or else an error that quotes the lines from which the user could type them. `part` picks a table."""
    with open_pdf(content, name) as document:
        if not any(page.text.strip() and not page.is_scan for page in document):
            raise InputError(
                f"{name} holds no text of its own, so it is probably a scan. Type the values into a sheet, "
                "or ask for the original file."
            )
        reading = _Reading(document, name, glossary, part, read_with)
        try:
            samples = reading.best()
        except InputError as error:
            raise with_useful_lines(error, list(map(str, reading.quotes))) from None
    samples.table.attrs.update(format="pdf", useful_lines=list(map(str, reading.quotes)))
    return samples


@dataclass
class _Reading:
    """The two ways to read one document."""

    document: list[PdfPage]
    name: str
    glossary: Glossary
    part: str | None
    read_with: Callable[[Find], Samples]

    def __post_init__(self) -> None:
        self.section_9 = section_9(self.document)
        self.pages = self.section_9 or likely_pages(self.document)
        self.is_product = bool(self.section_9) or is_product_sheet(self.document)
        self.typed = [Quote(page.number, text) for page in self.document for text in page.typed if _has_digit(text)]
        self.quotes = useful_lines(self.pages) + self.typed

    def best(self) -> Samples:
        """A supplier's sheet is read by its lines, and any other file by its tables. The other way is a second try."""
        if self.part is not None or self.section_9:
            return self.read_with(self.by_tables if self.part else self.by_lines)
        first, second = (self.by_lines, self.by_tables) if self.is_product else (self.by_tables, self.by_lines)
        try:
            samples = self.read_with(first)
        except InputError as refusal:
            better = self._second_try(second, 0)
            if better is None:
                raise refusal from None
            return better
        count = _count_readings(samples)
        is_settled = count > 0 if self.is_product else samples.table["sample"].nunique() > 1
        return samples if is_settled else self._second_try(second, count) or samples

    def _second_try(self, find: Find, readings_so_far: int) -> Samples | None:
        """Tables could misread a supplier's labels, and lines could mix up a crude with its cuts."""
        if not self.is_product:
            lines = [line for page in self.pages.values() for line in page]
            has_cuts = any(names_a_cut(phrase.text) for line in lines for phrase in line)
            if len(self.pages) > 1 or has_cuts or not is_one_list(split_page(lines)):
                return None
        with suppress(InputError):
            samples = self.read_with(find)
            if self.is_product:
                has_labels = any(quote.states_a_viscosity for quote in self.quotes)
                is_safe = not has_labels or samples.table.attrs["layout"] == "table"
            else:
                is_safe = not any(remark.startswith("Left out") for remark in samples.table.attrs["report"])
            return samples if is_safe and _count_readings(samples) > readings_so_far else None
        return None

    def by_tables(self, faults: Faults, report: list[str]) -> Findings:
        self._report_unseen(report)
        return read_document(self.document, self.name, self.glossary, self.part, faults, report)

    def by_lines(self, faults: Faults, report: list[str]) -> Findings:
        self._report_unseen(report)
        otherwise = "oil 1" if self.name == "the file" else Path(self.name).stem
        names = product_names(self.document, self.pages, otherwise)
        found = read_products(self.pages, names, self.glossary, bool(self.section_9), report)
        stated = [quote for quote in self.quotes if quote.states_a_viscosity]
        roles = {values.heading.role for values in found.results}
        if roles.isdisjoint(["viscosity", "iso_grade", *GRAVITIES]):
            raise InputError(
                f"{self.name} gives no viscosity or density that viscnb can use. {' '.join(report)}".strip()
            )
        if "viscosity" not in roles and stated:
            text, place = stated[0].text, f"page {stated[0].page}"
            report.append(lost(f"Could not use the viscosity in {text!r} on {place}."))
            found.unused += [Unused("viscosity", entry, text, place) for entry in range(len(found))]
        elif roles.isdisjoint(["viscosity", "iso_grade"]) and self.is_product:
            for entry in range(len(found)):
                found.note(entry, _NOT_A_CRUDE)
        return found

    def _report_unseen(self, report: list[str]) -> None:
        for quote in self.quotes:
            if LOST_NUMBER in quote.text:
                why = "the file does not say what the character beside it is, and that may be a minus sign"
                report.append(lost(f"Left out a number in {quote.text!r} on page {quote.page}: {why}."))
        for quote in self.typed[:1]:
            what = f"what was typed into form fields or comments, such as {quote.text[:40]!r} on page {quote.page}"
            report.append(lost(f"Did not read {what}."))


def _has_digit(text: str) -> bool:
    return any(map(str.isdigit, text))


def _count_readings(samples: Samples) -> int:
    return int(samples.table["temperature_c"].count())
