"""An open PDF, and the words that a person can see on each page.

pdfplumber gives the place of every character, but slowly. PDFium quickly gives a page's plain text and its picture.
"""

import io
import logging
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import cached_property
from math import atan2, degrees
from typing import Any

import pdfplumber
import pypdfium2
from pdfminer.pdfdocument import PDFEncryptionError
from pdfminer.pdftypes import resolve1
from pdfminer.utils import decode_text
from pypdfium2.raw import FPDF_PAGEOBJ_TEXT, FPDF_TEXTRENDERMODE_INVISIBLE, FPDFTextObj_GetTextRenderMode

from viscnb.errors import InputError
from viscnb.reader.formats.pdf.words import Line, Text, lines_of, words_of
from viscnb.reader.grid import TooLarge, limit

MAX_PAGES = 100
MAX_SECONDS = 60
MAX_CHARACTERS = 100_000  # on one page
_PICTURE_PIXELS = 1200  # along the page's longer side
_LEAST_CONTRAST = 25  # of 255, between a word and what lies behind it

# Otherwise its remarks on fonts, which sound files get too, would be printed among the results.
logging.getLogger("pdfminer").addHandler(logging.NullHandler())


@dataclass
class PdfPage:
    """One page. Its characters are only located when they are first asked for."""

    file: str
    shapes: Any  # the page in pdfplumber
    drawn: Any  # the page in PDFium
    deadline: float

    @property
    def number(self) -> int:
        return int(self.shapes.page_number)

    @cached_property
    def text(self) -> str:
        """All its text, including any that is hidden. This serves only to choose the pages to read."""
        characters = self.drawn.get_textpage()
        limit(self.file, characters.count_chars(), MAX_CHARACTERS, "characters on a page")
        return "\n".join(characters.get_text_bounded().splitlines())

    @cached_property
    def words(self) -> list[Text]:
        """The words that show in a picture of the page. White, covered and cropped text does not."""
        if self.is_scan:
            return []
        self._turn_upright()
        scale = _PICTURE_PIXELS / max(self.drawn.get_size())
        picture = self.drawn.render(scale=scale, draw_annots=False, grayscale=True).to_numpy().copy()
        left, top = self.shapes.cropbox[:2]

        def shows(word: Text) -> bool:
            margin = word.size / 8  # so that a table's rules do not count
            edges = (word.left - left, word.right - left, word.top + margin - top, word.bottom - margin - top)
            x0, x1, y0, y1 = (max(round(scale * edge), 0) for edge in edges)
            patch = picture[y0:y1, x0:x1]
            return bool(patch.size and patch.max() - patch.min() > _LEAST_CONTRAST)

        # The characters take most of the memory, and only the page's lines and boxes are needed after this.
        characters = self.shapes.objects.pop("char", [])
        self.shapes.flush_cache(["_layout"])
        return list(filter(shows, words_of(characters)))

    @cached_property
    def lines(self) -> list[Line]:
        """The same words as phrases, which a table's rules keep apart."""
        words = self.words  # first, because that may turn the page
        edges = [edge for edge in self.shapes.vertical_edges if edge["object_type"] != "curve_edge"]
        return lines_of(words, [Text("", edge["x0"], edge["x1"], edge["top"], edge["bottom"]) for edge in edges])

    @cached_property
    def typed(self) -> list[str]:
        """What has been typed into its form fields and comments."""
        texts = []
        for annotation in map(resolve1, resolve1(self.shapes.page_obj.annots) or []):
            if isinstance(annotation, dict) and "A" not in annotation:  # "A" marks a link
                field = resolve1(annotation.get("Parent")) or {}
                texts.append(resolve1(annotation.get("V") or field.get("V") or annotation.get("Contents")))
        return [decode_text(text) for text in texts if isinstance(text, bytes)]

    def _turn_upright(self) -> None:
        """A wide table is often printed sideways."""
        angles = Counter(round(degrees(atan2(c["matrix"][1], c["matrix"][0])) / 90) % 4 for c in self.shapes.chars)
        turns = max(angles, key=angles.__getitem__, default=0)
        if turns:
            source = self.shapes.page_obj
            source.rotate = source.attrs["Rotate"] = (source.rotate + 90 * turns) % 360
            self.drawn.set_rotation(source.rotate)
            self.shapes = pdfplumber.page.Page(self.shapes.pdf, source, self.number)

    @cached_property
    def is_scan(self) -> bool:
        """Whether it is a picture with no text, or with the invisible text that a program guessed from it."""
        if time.monotonic() > self.deadline:
            raise TooLarge(f"{self.file} takes over {MAX_SECONDS} s to read. Save only the pages that you need.")
        page = self.shapes
        if not (page.images and page.chars):
            return bool(page.images)
        covered = sum(image["width"] * image["height"] for image in page.images) / (page.width * page.height)
        modes = (FPDFTextObj_GetTextRenderMode(text.raw) for text in self.drawn.get_objects([FPDF_PAGEOBJ_TEXT]))
        is_guessed = "GlyphLess" in str(page.chars[0]["fontname"])
        return covered > 0.5 and (is_guessed or FPDF_TEXTRENDERMODE_INVISIBLE in modes)


@contextmanager
def open_pdf(content: bytes, name: str) -> Iterator[list[PdfPage]]:
    """The pages of a file. A failure in the libraries, while they are read, becomes an `InputError`."""
    deadline = time.monotonic() + MAX_SECONDS
    try:
        with pdfplumber.open(io.BytesIO(content)) as located, closing(pypdfium2.PdfDocument(content)) as drawn:
            limit(name, len(drawn), MAX_PAGES, "pages")
            yield [PdfPage(name, *page, deadline) for page in zip(located.pages, drawn, strict=True)]
    except InputError:
        raise
    except Exception as error:  # a damaged file can fail anywhere in the libraries
        if any(isinstance(cause, PDFEncryptionError) for cause in (error, *error.args)):
            raise InputError(f"{name} is locked. Open it with its password, and save a copy without one.") from None
        raise InputError(f"{name} is not a readable PDF ({error}). Save it again, or as a sheet.") from error
