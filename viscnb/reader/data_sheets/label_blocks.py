"""Each label on a page that names a property, with the phrases that belong to it.

A label may run over several lines, and each further line may add a temperature or a unit:

    Viscosity, ASTM D445
        cSt at 40 °C        32      46
        cSt at 100 °C       5.4     6.8
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile
from math import inf

from viscnb.reader.data_sheets.phrases import NEXT_LINE, Phrase
from viscnb.reader.formats.pdf.unruled import is_plain_number
from viscnb.reader.formats.pdf.words import Text, by_line, overlap
from viscnb.reader.grid import limit
from viscnb.reader.headings import MEASURES, OF_ONE_TEST, Glossary, interpret, subject_of
from viscnb.reader.numbers import is_placeholder

_OTHER_PROPERTIES = ("viscosity_index", "pour_point_c", "density", "sg", "api", "gravity", "rvp_kpa")
PROPERTIES = ("viscosity", *_OTHER_PROPERTIES)
_EMULSION = re.compile(r"emulsi\w+.*%|%.*emulsi", re.IGNORECASE)
LONGEST_NAME = 3  # words
_LONGEST_TITLE = 5  # words
_MOST_LABELS = 300  # on one page
# Distances down the page, in units of the type's size.
_SAME_ROW, _FURTHEST_LINE = 0.75, 3.2


@dataclass(frozen=True)
class Block:
    """A label, and its numbers."""

    label: list[Phrase]  # its lines
    lines: list[list[Phrase]]  # the same, with what stands on their right
    title: Phrase | None  # the nearest one above it
    subject: str  # what the label is about if not the product itself, such as its base oil

    @property
    def name(self) -> list[str]:
        """The label's words, without units and filler."""
        return [word for line in self.label for word in line.other_words]


def mentions_a_property(phrase: Phrase) -> bool:
    """Whether a phrase may be the label of a useful property, or of the same property of something else."""
    heading = interpret(phrase.without_numbers)
    return heading.role in PROPERTIES or bool(heading.describes or re.search("vis[ck]o|shear", phrase.words))


def label_blocks(lines: list[list[Phrase]], glossary: Glossary) -> Iterator[Block]:
    """The blocks of one page."""
    phrases = [phrase for line in lines for phrase in line]
    firsts = [phrase for phrase in phrases if mentions_a_property(phrase) or glossary.has_choice_for(phrase.box.text)]
    limit("A page of the PDF", len(firsts), _MOST_LABELS, "labels")
    titles = [phrase for line in lines for phrase in line[-2:] if _is_title(phrase, phrases)]
    taken: set[Phrase] = set()
    # A line such as 'cSt at 40 °C' is a label of its own only if no name claims it.
    for first in sorted(firsts, key=lambda first: not first.other_words and bool(first.units or first.numbers)):
        if first in taken:
            continue
        label = _label_lines(first, phrases)
        title = next((one for one in titles[::-1] if overlap(one.box, first.box) and one.box.y < first.box.top), None)
        on_the_left = next((phrase for phrase in phrases[::-1] if _is_left_of(phrase.box, first.box)), None)
        free = [phrase for phrase in phrases if phrase not in taken or phrase.box.x < first.box.right]
        beside = _lines_beside(label, free)
        taken.update(*beside)
        yield Block(label, beside, title, _subject(label, on_the_left, title))


def _is_title(phrase: Phrase, phrases: Sequence[Phrase]) -> bool:
    """A title has no words or values on its right, unlike 'Base oil' beside 'Mineral'. Nor is it the end of a label."""
    is_a_start = bool(phrase.other_words) and not (phrase.box.text[0] == "(" or phrase.box.text[0].islower())
    on_the_right = (other for other in phrases if _is_left_of(phrase.box, other.box))
    return is_a_start and not any(other.numbers or other.other_words for other in on_the_right)


def is_one_list(lines: list[list[Phrase]]) -> bool:
    """Whether a page's properties stand together, with no title among them that might name another oil."""
    blocks = [block for block in label_blocks(lines, Glossary()) if len(block.name) <= LONGEST_NAME]
    return len({block.title for block in blocks if any(one.numbers for line in block.lines for one in line)}) == 1


def _label_lines(first: Phrase, phrases: Sequence[Phrase]) -> list[Phrase]:
    """A label's first line, and the lines under it that add no new name."""
    label = [first]
    for phrase in phrases:
        drop = (phrase.box.y - label[-1].box.y) / first.box.size
        if drop < _SAME_ROW / 2 or not overlap(phrase.box, first.box):
            continue
        if drop > _FURTHEST_LINE or not (_adds_no_name(label, phrase) or (drop < NEXT_LINE and _wraps(label, phrase))):
            break
        label.append(phrase)
    return label


def _adds_no_name(label: list[Phrase], phrase: Phrase) -> bool:
    """Whether a line under a label holds only a temperature, a unit or a method of the same property."""
    role, own_role = (interpret(one.without_numbers).role for one in (phrase, label[0]))
    if phrase.other_words or is_placeholder(phrase.box.text) or phrase.box.text.startswith(":"):
        return False
    if role in PROPERTIES and role != own_role:
        return bool(_subject(label))  # 'Pounds per gallon' is a new label, but 'cSt' under 'Shear stability' is not
    if role == "viscosity" and not (phrase.units or phrase.numbers):
        return not any(line.numbers for line in label)  # 'Kinematic' may begin the next label
    # A bare value shows that the label heads a column.
    return not (is_plain_number(phrase.box.text) and phrase.numbers and not phrase.without_numbers.strip())


def _wraps(label: list[Phrase], phrase: Phrase) -> bool:
    """Whether a line's words are the rest of a name, as in 'Kinematic', 'viscosity' or 'Viscosity', 'after shear'."""
    if not phrase.other_words or phrase.other_words[0] in ("after", "of", "with", "without"):
        return bool(phrase.other_words)
    if "temp" in phrase.words and set(phrase.other_words) <= set(label[0].other_words):
        return True  # 'Viscosity temperature'
    is_begun = not any(line.units or line.numbers for line in label)
    return is_begun and (phrase.other_words[0] == "index" or not any(line.other_words for line in label))


def _lines_beside(label: list[Phrase], phrases: Sequence[Phrase]) -> list[list[Phrase]]:
    """A line on the right belongs to the nearest label. It ends at the first phrase that has words of its own."""
    first = label[0].box
    others = [other.box.y for other in phrases if overlap(other.box, first) and other not in label]
    top = max((y for y in others if y < first.y), default=-inf)
    bottom = min((y for y in others if y > label[-1].box.y), default=inf)
    # Other words on the label's line begin another list, or head the next column.
    edges = [other.box.left for other in phrases if _is_left_of(first, other.box) and _has_words(other)]
    on_the_right = (
        other for other in phrases if first.right <= other.box.left and other.box.x < min(edges, default=inf)
    )
    beside = {other.box: other for other in (*label, *on_the_right) if top < other.box.y < bottom}
    is_viscosity = interpret(label[0].without_numbers).role not in _OTHER_PROPERTIES
    lines = []
    for boxes in by_line(list(beside)):
        from_the_left = [beside[box] for box in sorted(boxes, key=lambda box: box.left)]
        line = list(takewhile(lambda phrase: phrase in label or not _has_words(phrase), from_the_left))
        y = boxes[0].y
        distance = min(abs(y - own.box.y) for own in label)
        is_nearest = distance <= min(y - top + 0.5, bottom - y + 0.5, _FURTHEST_LINE * first.size)
        if any(map(_has_a_viscosity, line)) and not set(line) & set(label):
            # Whatever label is nearest, a viscosity can only belong to a viscosity's label.
            is_next = first.y < y < bottom - _SAME_ROW * first.size
            is_nearest = is_viscosity and (is_nearest or is_next)
        if line and is_nearest:
            lines.append(line)
    return lines


def _has_words(phrase: Phrase) -> bool:
    """Whether a phrase has words of its own. 'API' is only a unit."""
    return bool(set(phrase.other_words) - {"api"})


def _has_a_viscosity(phrase: Phrase) -> bool:
    units = [*phrase.units, *(number.unit for number in phrase.numbers)]
    return any(unit and unit.measures in MEASURES["viscosity"] for unit in units)


def _subject(label: list[Phrase], *nearby: Phrase | None) -> str:
    """Words such as 'Base oil' may stand in the label, on its left, or in the title over it."""
    subjects = [subject_of(" ".join(line.box.text for line in label if line.other_words))]
    for phrase in filter(None, nearby):
        # 'Base oil viscosity' is a label and 'Base oil: mineral' a statement, so neither heads other lines.
        is_a_title = not (interpret(phrase.words).describes or ":" in phrase.box.text.rstrip(":"))
        is_adjacent = label[0].box.y - phrase.box.y < _FURTHEST_LINE * phrase.box.size
        if is_a_title and len(phrase.box.text.split()) <= _LONGEST_TITLE:
            subject = "an emulsion" if _EMULSION.search(phrase.box.text) else subject_of(phrase.box.text)
            subjects.append(subject if is_adjacent or subject not in OF_ONE_TEST else "")
    return next(filter(None, subjects), "")


def _is_left_of(first: Text, second: Text) -> bool:
    return abs(first.y - second.y) < first.size / 2 and first.right <= second.left
