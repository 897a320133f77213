"""Bytes to text, for files that do not say how they are encoded."""

import codecs
import re

from viscnb.errors import InputError
from viscnb.reader.formats.source import is_pdf

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Statistical detection is unreliable on a few accented letters, so the Western pages get the first try.
_WESTERN = ("cp1252", "cp850", "mac_roman", "cp1250")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_SYMBOLS = "°º²³µ·±–—‘’“”€£§®™½¼¾×≥≤…\xa0"
_GARBLED = re.compile(
    r"[^\W\d_a-zA-Z²³º]{3}"  # three accented letters in a row
    r"|[a-z][À-ÖØ-ÞŠŽŒŸ]|[a-z][³“”…£½¼¾][a-z]"  # a capital or a symbol inside a word
    r"|(?<![^\W\d])[^\W\d_a-zA-Zº][CF]\b|mm[^\x00-\x7f²]/"  # something else in place of ° or ²
)


def decode(content: bytes, encoding: str | None, name: str, report: list[str]) -> str:
    """The file's text. A guessed code page is added to `report`."""
    if is_pdf(content):
        raise InputError(f"{name} is a PDF, and only oils are read from those. Save the table as CSV or xlsx.")
    if encoding is None:
        encoding = _unicode(content)
    if encoding is None and (mended := _with_stray_bytes_mended(content)):
        report.append("The text is UTF-8, apart from a few characters that were read as cp1252. Check the names.")
        content, encoding = mended, "utf-8"
    if encoding is None:
        encoding = _code_page(content, name)
        report.append(f"The text is not Unicode and was read as {encoding}. If names look wrong, state the encoding.")
    try:
        text = content.decode(encoding)
    except (LookupError, UnicodeError) as error:
        raise InputError(f"{name} cannot be read as {encoding} ({error}). State another encoding.") from None
    if "\0" in text.rstrip("\0"):
        raise InputError(f"{name} is not a text file or a workbook. Save it as CSV or xlsx.")
    return text.replace("\ufeff", "").rstrip("\0\x1a")


def _unicode(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    even, odd = content[0:400:2], content[1:400:2]
    if max(even.count(0), odd.count(0)) > len(even) / 2:
        return "utf-16-le" if odd.count(0) > even.count(0) else "utf-16-be"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        return None
    return "utf-8"


def _with_stray_bytes_mended(content: bytes) -> bytes | None:
    """UTF-8 into which a few characters were pasted from a Windows file. None for any other text."""
    text = content.decode("utf-8", errors="surrogateescape")
    if 3 * len(_STRAY_BYTE.findall(text)) > len(re.findall(r"[^\x00-\x7f]", text)):
        return None
    return _STRAY_BYTE.sub(lambda stray: bytes([ord(stray[0]) & 0xFF]).decode("cp1252", "replace"), text).encode()


def _code_page(content: bytes, name: str) -> str:
    sample = b"\n".join([line for line in content.splitlines() if not line.isascii()][:200])[:100_000]
    for encoding in _WESTERN:
        if _plausible(sample.decode(encoding, errors="replace")):
            return encoding
    from charset_normalizer import from_bytes

    best = None if b"\0" in sample else from_bytes(sample, cp_exclusion=["johab"]).best()
    if best is None:
        raise InputError(
            f"{name} is not text in a known encoding. Save it as UTF-8 CSV or xlsx, or state the encoding."
        )
    return best.encoding


def _plausible(text: str) -> bool:
    """Whether text reads like a Latin-script language, not like the wrong code page."""
    odd = any(not (char.isascii() or char.isalpha() or char in _SYMBOLS) for char in set(text))
    return not odd and not _GARBLED.search(text)
