"""A page's characters as words, lines and phrases. Nothing after this cuts through a word."""

import re
from bisect import bisect
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from typing import Any

# Gaps, as shares of the type's size.
_SPACE = 0.18
_WITHIN_A_NUMBER = 0.4  # as in 12 500
_BETWEEN_PHRASES = 0.9
_OVERPRINT = 0.15
_RAISED = 0.15
_SAME_LINE = 0.6
_UNREADABLE = "\ufffd"
LOST_NUMBER = f"[{_UNREADABLE}]"
_UNKNOWN_GLYPH = re.compile(r"\(cid:\d+\)|[\x00-\x1f\ue000-\uf8ff]")
# The glyph may be a minus sign, a decimal point or a digit. Before C or F, it is a degree sign.
_BESIDE_A_NUMBER = re.compile(r"[\d.,]*\ufffd+ ?\d[\d.,]*|\d[\d.,]*\ufffd+(?! ?[CF]\b)")
# Hyphens of other kinds, and the Symbol font's private codes for minus and degree.
_SIGNS = str.maketrans("\u00ad\u2010\u2011\u2012\uf02d\uf0b0", "-----°")
_DEGREE_SIGN = re.compile(
    r"(?<![A-Za-z])o ?(?=[CF]\b)"  # 100 oF
    r"|(?:(?<=[\d,)] )|(?<=\()|^)0(?=[CF]\b)"  # -20 0C, but not 'at 0C'
    r"|\^[0oO] ?(?=[CF]\b)"
)
_DIGITS = re.compile(r"[-−–+]?[\d.,]+\d")
_METHOD_WITHOUT_NUMBER = re.compile(r"(ASTM D|IP|ISO|UOP|DIN|EN)[ .-]*|D[ .-]*")


@dataclass(frozen=True)
class Text:
    """A word, or several, and the box around it in points from the page's top left."""

    text: str
    left: float
    right: float
    top: float
    bottom: float

    @property
    def size(self) -> float:
        return self.bottom - self.top

    @property
    def x(self) -> float:
        return (self.left + self.right) / 2

    @property
    def y(self) -> float:
        return (self.top + self.bottom) / 2

    def part(self, start: int, end: int) -> "Text":
        """Some of its characters, and roughly where they stand."""
        left, right = (self.left + (self.right - self.left) * edge / len(self.text) for edge in (start, end))
        return replace(self, text=self.text[start:end], left=left, right=right)


Line = list[Text]  # its phrases, from the left


def overlap(first: Text, second: Text) -> bool:
    """Whether one text stands over or under another, at least in part."""
    return first.left < second.right and second.left < first.right


def words_of(characters: list[dict[str, Any]]) -> list[Text]:
    """The level words, in the order drawn. That keeps apart two texts that run over each other."""
    words: list[Text] = []
    last = None
    for character in filter(_is_level, characters):
        letter = Text(*(character[key] for key in ("text", "x0", "x1", "top", "bottom")))
        if letter.text.isspace():
            last = None
        elif last is None or not _overprints(last, letter):
            if last and _follows(last, letter):
                words[-1] = replace(words[-1], text=words[-1].text + letter.text, right=letter.right)
            else:
                words.append(letter)
            last = letter
    return words


def _is_level(character: dict[str, Any]) -> bool:
    """Whether a character is written along the page, unlike a watermark or the title of a chart's axis."""
    along, across = character["matrix"][:2]
    return along > 20 * abs(across)


def lines_of(words: list[Text], rules: Sequence[Text] = ()) -> list[Line]:
    """Words gathered into phrases, line by line. No phrase crosses one of the upright `rules`."""
    lines = []
    for line in by_line(words):
        crossings = sorted(rule.x for rule in rules if rule.top < line[0].y < rule.bottom)
        cells = groupby(sorted(line, key=lambda word: word.left), key=lambda word: bisect(crossings, word.x))
        lines.append([phrase for _, cell in cells for phrase in _phrases(list(cell))])
    return lines


def by_line(words: list[Text]) -> list[list[Text]]:
    """The words of each line, top down. A raised sign is part of its line."""
    lines: list[list[Text]] = []
    for word in sorted(words, key=lambda word: word.y):
        if lines and word.y - lines[-1][0].y < _SAME_LINE * word.size:
            lines[-1].append(word)
        else:
            lines.append([word])
    return lines


def text_of(line: Line) -> str:
    """A line as one text. A bar keeps 120 and 250 from becoming the number 120 250."""
    text = line[0].text
    for before, phrase in pairwise(line):
        between_digits = before.text[-1].isdigit() and phrase.text[0].isdigit()
        text += f" | {phrase.text}" if between_digits else f" {phrase.text}"
    return text


def _overprints(first: Text, second: Text) -> bool:
    """Some programs make bold type by printing the same thing twice."""
    return first.text == second.text and abs(first.x - second.x) + abs(first.y - second.y) < _OVERPRINT * first.size


def _follows(last: Text, letter: Text) -> bool:
    is_alike = abs(letter.size - last.size) + abs(letter.bottom - last.bottom) < 0.05 * last.size
    return is_alike and abs(letter.left - last.right) < _SPACE * last.size


def _phrases(words: list[Text]) -> Line:
    """Join the words of one line, except across a wide gap."""
    phrases = [words[0]]
    for last, word in pairwise(words):
        if _overprints(last, word):
            continue
        phrase = phrases[-1]
        gap = (word.left - phrase.right) / max(phrase.size, word.size)
        is_raised = phrase.bottom - word.bottom > _RAISED * phrase.size and word.text[0].isalnum()
        widest = _WITHIN_A_NUMBER if _DIGITS.fullmatch(last.text + word.text) else _BETWEEN_PHRASES
        if gap > widest and not _METHOD_WITHOUT_NUMBER.fullmatch(phrase.text):
            phrases.append(word)
            continue
        if gap < -2 * _SPACE:
            joint = _UNREADABLE  # one text lies over another
        elif is_raised and (gap < _SPACE or len(word.text) == 1):
            joint = "^"
        else:
            joint = " " if gap > _SPACE else ""
        right, bottom = max(phrase.right, word.right), max(phrase.bottom, word.bottom)
        phrases[-1] = replace(phrase, text=phrase.text + joint + word.text, right=right, bottom=bottom)
    return [replace(phrase, text=_with_signs(phrase.text)) for phrase in phrases]


def _with_signs(text: str) -> str:
    text = _DEGREE_SIGN.sub("°", text.translate(_SIGNS))
    text = _BESIDE_A_NUMBER.sub(LOST_NUMBER, _UNKNOWN_GLYPH.sub(_UNREADABLE, text))
    # A footnote's mark or a power must not become one more digit.
    return re.sub(r"(?<=\d)(?:\^(\d+)|([¹²³⁴-⁹]+))", r" [\1\2]", text).replace("^", "")
