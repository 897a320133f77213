"""A phrase from a data sheet, split into its numbers and its words."""

import re
from dataclasses import dataclass, replace

from viscnb.reader.formats.pdf.words import LOST_NUMBER, Line, Text, overlap
from viscnb.reader.headings import interpret, subject_of
from viscnb.reader.numbers import is_placeholder
from viscnb.reader.unit_names import Unit, normalise, take_condition, take_units

_STANDARD = r"astm|iso|din|en|ip|is|bs|gost|jis|nf|uop|ftm|cec|gb/t|asme|une|afnor|nbr|ams"
_METHOD = re.compile(
    rf"\b(({_STANDARD})\b[ .:-]*)+([a-z][ .:-]*)?(?<! -)\d+[a-z]?\b([-/:]\d+\b)*(?![.,]\d| - \d)"  # DIN 51562-1
    r"|\b(astm)? ?d[ .-]{0,2}\d{2,5}[a-z]?(-\d\d[a-z]?)?\b(?![.,/]\d)"  # D 445
    rf"|\b(p ?:|part|pt\.?|teil) ?\d+|\b({_STANDARD})\b( d\b)?|\bd-?$"  # P:25, or a name with no number
)
METHOD_HEADING = re.compile(r"\W*((test|astm) )*(m[eé]th?od\w*|astm\W*d?|norm\w?|standard)( astm\W*d?)?\W*", re.I)
_UNFINISHED_METHOD = re.compile(r"\b(ASTM|D|DIN|IP|EN ISO)[ .-]*$")
_WHOLE_NUMBER = re.compile(r"\d+\b(?![.,]| ?[-–°º]| ?[CF]\b)")
_SCALE = re.compile(r"[°º] ?[CF]\b")
_BROKEN_NUMBERS = [
    (re.compile(r"\d ?(cSt|cP|mm|mPa)\D{0,4}\d?\D{0,4}(@|\bat)$"), re.compile(r"-?\d+ ?[°º]")),
    (re.compile(r"^\d[\d.,]* ?[-–]$"), re.compile(r"\d")),
    (re.compile(r"(@|\bat) ?-?\d+$"), _SCALE),
]
NEXT_LINE = 2  # in units of the type's size
SAYBOLT_TOO = re.compile(r"(?<=\d)( ?°? ?c)\W*[(/] ?s[us]{2}\b.*")  # as in 'cSt @ 40 °C (SUS @ 100 °F)'
_TOLERANCE = re.compile(r"(\d+(?:[.,]\d\d?)?) ?(?:±|\+ ?/ ?-) ?(\d+(?:[.,]\d+)?)( ?%)?")
# Each pair is a pattern and what replaces it, so that what remains can be read by a few rules.
_SIMPLER = [
    (r"(?<=\d) ?\.{2,3} ?(?=\d)", "-"),  # 28...35
    (r"\.(?=\.)|(?<=\.)\.", " "),  # dots that lead the eye to a value
    (r"(?<=\d) (?=\.\d)", ""),  # 0 .88
    (r"(?<=m) ([23])\b(?![.,]\d)", r"\1"),  # mm 2/s
    (r"[(\[]? ?\b\w+ ?= ?1(\.0+)?\b ?[)\]]?", " "),  # (water = 1)
    (r"(?<=\d) ?(cst|mm2/s) ?(-|to) ?(?=[\d.,]+ ?(cst|mm2))", "-"),  # 41 cSt - 50 cSt
    (r"(?<=[a-z]) ?\([1-9]\)|(?<=cst)\d\b", " "),  # a footnote's mark
    (r"\[n/[ad] at [^\]]*\]", " "),  # [N/D at 40 °C]
    (SAYBOLT_TOO.pattern, r"\1"),
    (r"\bk\. ?v\b\.?", "kv"),
    (r"\bkv ?(40|100)\b(?! ?°? ?[cf]\b)", r"kv \1 °c"),
    (r"(pour\b\D*)\bmax\w*", r"\1"),  # the highest that a pour point may be is the one to design for
    (r"(^|din )(\d\d?) (\d{3})\b(?! \d)", r"\1\2\3"),  # 1 650, or DIN 51 562
]
_DIGITS = r"(?:\d+(?:[.,]\d+)*|(?<!\w)\.\d+)"
_NUMBER = re.compile(
    rf"(?P<basis>\d+(?:[.,]\d+)? ?°? ?[cf]? ?/ ?(?:4|15|15[.,]\d+|20|25|60) ?°? ?[cf]\b)"
    rf"|(?P<before>(?:[<>≤≥]=?|\b(?:min|max)\w*\.?:?) ?)?(?<![\w.,])(?<![a-z]-)(?P<low>(?P<sign>[-+] ?)?{_DIGITS})"
    rf"(?(sign)|(?: ?(?:[-—~]|to|a|à|bis|tot) ?(?P<high>{_DIGITS}))?)(?P<after>\+| ?(?:min|max)\w*\b\.?(?! ?\d))?"
    rf"|(?P<lost>{re.escape(LOST_NUMBER)})"
)
_SAME_TEMPERATURE_K = 1.5
_NO_SCALE = Unit("°", "temperature", "")  # for the 40 in "46 cSt @ 40"
# Words that may stand beside a value without changing what it is, in the languages that the labels may be in.
_FILLER = re.compile(
    r"[kc]in|[kc]in[eé]m[aá]t\w*|dyn|d[iy]n[aá]mi\w+|absolute|t[yií]p\w*|appro\w*|aprox\w*|about|ca|nominal|average|avg"
    r"|estim\w*|calc\w*|target|measured|values?|results?|test|m[eé]th?od\w*|temp\w*|deg|astm|us|saybolt|relative"
    r"|wert|reference|report|lit|no"
    r"|at|a|à|bei|op|in|de|d|du|of|per|to|and|or|und|oder|et|ou"
)


@dataclass(frozen=True)
class Number:
    """A number or a range as it is written, with its place on the page."""

    box: Text
    unit: Unit | None = None
    second: "Number | None" = None  # the same in another scale, as in '-25 (-32)'
    is_unsure: bool = False  # the second may instead be another test's value, or a power of ten

    @property
    def text(self) -> str:
        return self.box.text

    @property
    def is_bound(self) -> bool:
        return self.text[0] in "<>"

    @property
    def is_temperature(self) -> bool:
        return self.unit is not None and self.unit.measures == "temperature"

    @property
    def with_unit(self) -> str:
        return f"{self.text} {self.unit.symbol}" if self.unit else self.text

    @property
    def celsius(self) -> float | None:
        return take_condition(normalise(self.with_unit))[0]

    def is_other_scale_of(self, other: "Number") -> bool:
        """Whether the two are one temperature, as 104 °F and 40 °C are."""
        if self.celsius is None or other.celsius is None:
            return False
        return self.unit != other.unit and abs(self.celsius - other.celsius) < _SAME_TEMPERATURE_K


@dataclass(frozen=True, eq=False)
class Phrase:
    """Words that stand together on one line."""

    box: Text
    words: str  # without the numbers, their units and the names of test methods
    numbers: tuple[Number, ...]
    other_words: tuple[str, ...]  # those that are neither units nor filler

    @property
    def units(self) -> tuple[Unit, ...]:
        return take_units(self.words)[0]

    @property
    def without_numbers(self) -> str:
        """Its words, and the units of its values."""
        units = (number.unit.symbol for number in self.numbers if number.unit and not number.is_temperature)
        return " ".join([self.words, *dict.fromkeys(units)])


def split_page(lines: list[Line]) -> list[list[Phrase]]:
    """Split every phrase of a page. Some can be seen to name a test method only by what stands over them."""
    lines = _with_numbers_completed(lines)
    unfinished = [box for line in lines for box in line if _UNFINISHED_METHOD.search(box.text)]
    headings = [box for line in lines for box in line[1:] if METHOD_HEADING.fullmatch(box.text)]

    def in_context(box: Text) -> Phrase:
        is_number = any(_is_under(box, above) for above in unfinished)
        phrase = split(box, "D" if is_number else "")
        is_in_column = any(above.left < box.x < above.right and above.y < box.y for above in headings)
        is_method = is_in_column and 0 < len(phrase.other_words) <= 3 and not interpret(box.text).numeric
        return Phrase(box, "", (), ()) if is_method and not subject_of(box.text) else phrase

    return [list(map(in_context, line)) for line in lines]


def _is_under(box: Text, above: Text) -> bool:
    return overlap(box, above) and 0 < box.y - above.y < NEXT_LINE * box.size


def _with_numbers_completed(lines: list[Line]) -> list[Line]:
    """In a narrow column, the end of a range or the scale of a temperature may be on the next line.

    A line that gives only a test temperature may have its scale in the next column.
    """
    boxes = {box: box for line in lines for box in line}
    for _, number, scale in (line for line in lines if len(line) == 3 and "emperat" in line[0].text):
        if _SCALE.fullmatch(scale.text):
            boxes[number] = replace(number, text=f"{number.text} {boxes.pop(scale).text}")
    for ending, beginning in _BROKEN_NUMBERS:
        for upper in [box for box in boxes if ending.search(box.text)]:
            lower = next((box for box in boxes if _is_under(box, upper) and beginning.match(box.text)), None)
            if lower and upper in boxes:
                boxes[upper] = replace(upper, text=f"{upper.text} {boxes.pop(lower).text}")
    return list(filter(None, ([boxes[box] for box in line if box in boxes] for line in lines)))


def split(box: Text, before: str = "") -> Phrase:
    """Split a phrase into its numbers and its words.

    >>> phrase = split(Text("Kinematic: 46 mm²/s (46 cSt) at 40°C [ASTM D445]", 0, 200, 0, 10))
    >>> [number.with_unit for number in phrase.numbers], phrase.other_words
    (['46 cSt', '40 °C'], ())
    """
    text = _simplified(f"{before} {box.text}" if _WHOLE_NUMBER.match(box.text) else box.text)
    matches = [match for match in _NUMBER.finditer(text) if not _is_basis(match, text)]
    numbers: list[Number] = []
    words = joint = text[: matches[0].start()] if matches else text
    for match, end in zip(matches, [*(match.start() for match in matches[1:]), len(text)], strict=False):
        unit, rest = _leading_unit(text[match.end() : end])
        written = _as_written(match)
        if unit is None and re.search(r"(@|\bat) ?$", joint):
            unit, written = (None, f"@ {written}") if match["high"] else (_NO_SCALE, written)
        place = replace(box, text=text).part(*match.span())
        numbers[-1:] = _added(numbers[-1:], Number(replace(place, text=written), unit), joint)
        words, joint = f"{words} {rest}", rest
    names = re.findall(r"[^\W\d_]+", take_units(words)[1])
    return Phrase(box, words, tuple(numbers), tuple(name for name in names if not _FILLER.fullmatch(name)))


def _simplified(text: str) -> str:
    """A text in lower case, with one spelling of ranges, and with spaces in place of its test methods."""
    text = "" if is_placeholder(text.strip(": ")) else _TOLERANCE.sub(_as_a_range, normalise(text))
    for pattern, replacement in _SIMPLER:
        text = re.sub(pattern, replacement, text)
    return _METHOD.sub(lambda method: " " * len(method[0]), text)


def _as_a_range(tolerance: re.Match[str]) -> str:
    middle, spread = (float(number.replace(",", ".")) for number in tolerance.group(1, 2))
    if tolerance[3]:
        spread *= middle / 100
    is_signed = tolerance.string[: tolerance.start()].endswith("-")
    return tolerance[1] if is_signed else f"{middle - spread:.4f}-{middle + spread:.4f}"


def _as_written(match: re.Match[str]) -> str:
    """A number in the form that a sheet's cell would have, such as '>20.5' or '28 … 35'."""
    limit = match["before"] or match["after"]
    bound = "" if not limit else "<" if re.search("<|≤|max", limit) else ">"
    return match["basis"] or match["lost"] or bound + " … ".join(filter(None, match.group("low", "high")))


def _is_basis(match: re.Match[str], text: str) -> bool:
    """Whether a match is a gravity's basis, such as 60/60 °F. That stays with the words."""
    return bool(match["basis"]) and not re.search(r"- ?$", text[: match.start()])


def _leading_unit(text: str) -> tuple[Unit | None, str]:
    """The unit that some text begins with, and the rest of the text."""
    for end in reversed([word.end() for word in re.finditer(r"[^\s()\[\];,:/@=]+", text[:24])]):
        units, rest = take_units(text[:end].strip())
        if len(units) == 1 and not rest.strip(" ."):
            return units[0], text[end:]
    return None, text


def _added(last: list[Number], number: Number, joint: str) -> list[Number]:
    """The last number and a new one. They become one if the new one only repeats it in another scale."""
    if not last:
        return [number]
    [first] = last
    if first.celsius is not None and number.celsius is not None:
        repeats = number.is_other_scale_of(first)
    else:
        repeats = joint.strip(" °") in ("(", "[", "/") and first.is_temperature == number.is_temperature
    if not repeats or first.second:
        return [first, number]
    return [replace(first, second=number, is_unsure="(" not in joint and number.unit is None)]
