"""Reading a PDF, against the time that pdfplumber needs to extract its tables or its text."""

import io

import pdfplumber
import pdfs
from timing import report, seconds

from viscnb.reader.read import read_file


def _tables(content):
    with pdfplumber.open(io.BytesIO(content)) as document:
        return [page.extract_tables() for page in document.pages]


def _text(content):
    with pdfplumber.open(io.BytesIO(content)) as document:
        return [page.extract_text() for page in document.pages]


def _compare(kind, content, peer_read):
    works = [lambda read=read: read(content) for read in (read_file, peer_read)]
    rounds = [[seconds(work, 1) for work in works] for _ in range(5)]
    ours, peer = map(min, zip(*rounds, strict=True))
    report(f"Reading a PDF ({kind}), against pdfplumber", ours / peer, f"{ours:.2f} s; {peer:.2f} s", at_most=2)


def pdf():
    for document in (pdfs.ruled_assay, pdfs.unruled_assay):
        for write in pdfs.WRITERS:
            _compare(f"{document.__name__} {write.__name__}".replace("_", " "), write(document()), _tables)
    safety_sheet = pdfs.safety_sheet([("Viscosity", "Kinematic: 46 mm2/s (46 cSt) at 40°C")], pages=10)
    _compare("ten-page safety sheet", pdfs.with_reportlab(safety_sheet), _text)
