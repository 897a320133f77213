"""Reading a PDF, against the time that pdfplumber needs to extract its tables."""

import io

import pdfplumber
import pdfs
from timing import report, seconds

from viscnb.reader.read import read_file


def _tables(content):
    with pdfplumber.open(io.BytesIO(content)) as document:
        return [page.extract_tables() for page in document.pages]


def pdf():
    for document in (pdfs.ruled_assay, pdfs.unruled_assay):
        for write in pdfs.WRITERS:
            content = write(document())
            works = [lambda read=read, content=content: read(content) for read in (read_file, _tables)]
            rounds = [[seconds(work, 1) for work in works] for _ in range(5)]
            ours, peer = map(min, zip(*rounds, strict=True))
            kind = f"{document.__name__} {write.__name__}".replace("_", " ")
            work = f"Reading a PDF ({kind}), against pdfplumber"
            report(work, ours / peer, f"{ours:.2f} s; {peer:.2f} s", at_most=2)
