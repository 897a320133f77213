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
from viscnb.reader.headings import COLD_OR_HIGH_SHEAR, Glossary, interpret, subject_of
from viscnb.reader.numbers import is_placeholder

PROPERTIES = ("viscosity", "viscosity_index", "pour_point_c", "density", "sg", "api", "gravity", "rvp_kpa")
LONGEST_NAME = 3  # words
# Distances down the page, in units of the type's size.
_SAME_ROW, _FURTHEST_LINE = 0.75, 3.2


@dataclass(frozen=True)
class Block:
    """A label, and its numbers."""

    label: list[Phrase]  # its lines
    lines: list[list[Phrase]]  # the same, with what stands on their right
    subject: str  # what the label is about if not the product itself, such as its base oil

    @property
    def name(self) -> list[str]:
        """The label's words, without units and filler."""
        return [word for line in self.label for word in line.other_words]


def mentions_a_property(phrase: Phrase) -> bool:
    """Whether a phrase may be the label of a useful property, or of the same property of something else."""
    heading = interpret(phrase.without_numbers)
    return heading.role in PROPERTIES or bool(heading.describes or re.search("vis[ck]o|shear", phrase.words))


def label_blocks(phrases: Sequence[Phrase], glossary: Glossary) -> Iterator[Block]:
    """The blocks of one page, whose phrases are in reading order."""
    taken: set[Phrase] = set()
    for phrase in phrases:
        if phrase not in taken and (mentions_a_property(phrase) or glossary.has_choice_for(phrase.box.text)):
            label = _label_lines(phrase, phrases)
            block = Block(label, _lines_beside(label, phrases), _subject(label, phrases))
            taken.update(*block.lines)
            yield block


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
    """A unit of another property, such as 'Pounds per gallon', is a name. A bare value shows a column's heading."""
    first, role = label[0], interpret(phrase.without_numbers).role
    has_temperature = any(line.numbers for line in label)
    is_other = role in PROPERTIES and role != interpret(first.without_numbers).role and not _subject([first], [])
    is_bare = is_plain_number(phrase.box.text) and not phrase.without_numbers.strip() and bool(phrase.numbers)
    is_other |= role == "viscosity" and not (phrase.units or phrase.numbers) and has_temperature  # 'Kinematic'
    return not (phrase.other_words or is_other or is_bare or is_placeholder(phrase.box.text))


def _wraps(label: list[Phrase], phrase: Phrase) -> bool:
    """Whether a line's words are the rest of a name, as in 'Kinematic', 'viscosity' or 'Viscosity', 'after shear'."""
    if not phrase.other_words or phrase.other_words[0] in ("after", "of", "with", "without"):
        return bool(phrase.other_words)
    is_begun = not any(line.units or line.numbers for line in label)
    return is_begun and (phrase.other_words[0] == "index" or not any(line.other_words for line in label))


def _lines_beside(label: list[Phrase], phrases: Sequence[Phrase]) -> list[list[Phrase]]:
    """A line on the right belongs to the nearest label. It ends at the first phrase that has words of its own."""
    first = label[0].box
    others = [other.box.y for other in phrases if overlap(other.box, first) and other not in label]
    top = max((y for y in others if y < first.y), default=-inf)
    bottom = min((y for y in others if y > label[-1].box.y), default=inf)
    # Another property's label on the same line begins another list, or heads the next column.
    edges = [other.box.left for other in phrases if _is_left_of(first, other.box) and _names_another(other)]
    on_the_right = (
        other for other in phrases if first.right <= other.box.left and other.box.x < min(edges, default=inf)
    )
    beside = {other.box: other for other in (*label, *on_the_right) if top < other.box.y < bottom}
    lines = []
    for boxes in by_line(list(beside)):
        from_the_left = [beside[box] for box in sorted(boxes, key=lambda box: box.left)]
        line = list(takewhile(lambda phrase: phrase in label or set(phrase.other_words) <= {"api"}, from_the_left))
        y = boxes[0].y
        distance = min(abs(y - own.box.y) for own in label)
        is_nearest = distance <= min(y - top + 0.5, bottom - y + 0.5, _FURTHEST_LINE * first.size)
        # A safety sheet lists further viscosities under the first, each with its unit.
        is_listed = first.y < y < bottom - _SAME_ROW * first.size and any(map(_has_a_viscosity, line))
        if line and (is_nearest or (is_listed and interpret(label[0].without_numbers).role == "viscosity")):
            lines.append(line)
    return lines


def _names_another(phrase: Phrase) -> bool:
    return bool(set(phrase.other_words) - {"api"}) and mentions_a_property(phrase)


def _has_a_viscosity(phrase: Phrase) -> bool:
    return any(number.unit and number.unit.measures == "kinematic" for number in phrase.numbers)


def _title_over(first: Text, phrases: Sequence[Phrase]) -> Phrase | None:
    """The nearest words over a label that have nothing on their right, unlike 'Base oil' beside 'Mineral'."""
    above = [other for other in phrases if other.other_words and overlap(other.box, first) and other.box.y < first.top]
    return next((one for one in reversed(above) if not any(_is_left_of(one.box, rest.box) for rest in phrases)), None)


def _subject(label: list[Phrase], phrases: Sequence[Phrase]) -> str:
    """Words such as 'Base oil' may stand in the label, on its left, or in the title over it."""
    first = label[0].box
    on_the_left = [other for other in phrases if _is_left_of(other.box, first)]
    subjects = [subject_of(" ".join(line.box.text for line in label if line.other_words))]
    for head in filter(None, [*on_the_left[-1:], _title_over(first, phrases)]):
        # A title such as 'CCS viscosity' heads only its own lines, and 'Base oil: mineral' heads none.
        is_a_label = interpret(head.words).describes or ":" in head.box.text.rstrip(":")
        if len(head.other_words) <= LONGEST_NAME + 1 and not is_a_label:
            subjects.append(subject_of(head.box.text).replace(COLD_OR_HIGH_SHEAR, ""))
    return next(filter(None, subjects), "")


def is_one_list(phrases: Sequence[Phrase]) -> bool:
    """Whether a page's properties stand together, with no title among them that might name another oil."""
    blocks = [block for block in label_blocks(phrases, Glossary()) if len(block.name) <= LONGEST_NAME]
    firsts = [block.label[0].box for block in blocks if any(phrase.numbers for line in block.lines for phrase in line)]
    return len({_title_over(first, phrases) for first in firsts}) == 1


def _is_left_of(first: Text, second: Text) -> bool:
    return abs(first.y - second.y) < first.size / 2 and first.right <= second.left
