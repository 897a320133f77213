"""The numbers of one label, paired with their test temperatures and units."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations, pairwise

from viscnb.reader.data_sheets.label_blocks import LONGEST_NAME, PROPERTIES, Block
from viscnb.reader.data_sheets.phrases import SAYBOLT_TOO, Number, Phrase
from viscnb.reader.formats.pdf.words import Text, overlap
from viscnb.reader.headings import Glossary, Heading, interpret
from viscnb.reader.unit_names import Unit, normalise

_NAMES = {
    "viscosity": "Viscosity",
    "viscosity_index": "Viscosity index",
    "pour_point_c": "Pour point",
    "density": "Density",
    "sg": "Specific gravity",
    "api": "API gravity",
    "rvp_kpa": "Reid vapour pressure",
}
# A column of test methods often gives only their numbers.
_METHOD_NUMBERS = {
    "viscosity": ("445", "446", "2161", "2983", "3104", "7042", "7279"),
    "viscosity_index": ("2270", "2909"),
    "pour_point_c": ("97", "3016", "5949", "5950"),
    **dict.fromkeys(("density", "sg", "api"), ("287", "1250", "1298", "4052")),
}
_USUAL_TESTS_C = (40, 100)
_TAKEN_AS_CST = "A viscosity at 40 or 100 °C has no unit. It is taken as cSt, which data sheets use for those tests."
_TAKEN_AT_15_C = "A density has no test temperature. It is taken as measured at 15 °C."


@dataclass(frozen=True)
class PropertyLine:
    """One property at one temperature, with a value for each product that has one."""

    heading: Heading
    label: Text
    values: list[Number]
    page: int

    @property
    def subject(self) -> tuple:
        """What it states: the property, its unit and its test temperature."""
        return self.heading.role, self.heading.unit, self.heading.at_c

    @property
    def measures(self) -> str:
        return self.heading.unit.measures if self.heading.unit else ""


@dataclass
class _Row:
    """Values that stand side by side, and the line of the block that they are on."""

    line: int
    values: list[Number]
    temperature: Number | None = None
    is_clear: bool = True


def property_lines(block: Block, page: int, glossary: Glossary, any_language: bool) -> Iterator[PropertyLine]:
    """What a block states about the product. With `any_language`, a unit is enough to show a viscosity."""
    label = block.label[0].box
    role = _role(block, glossary, any_language)
    if role is None:
        return
    has_saybolt_too = any(SAYBOLT_TOO.search(normalise(line.box.text)) for line in block.label)
    for row in _rows(block, role):
        for unit in dict.fromkeys(value.unit for value in row.values):
            values = [value for value in row.values if value.unit == unit]
            heading = _heading(block, role, row, unit, glossary)
            is_unsure = any(value.is_unsure for value in values) and role != "pour_point_c" and not has_saybolt_too
            if is_unsure or not row.is_clear:
                heading = replace(heading, problem="has numbers that cannot be matched with a temperature for sure")
            elif role == "viscosity" and heading.at_c is None:
                heading = replace(heading, problem="does not say at what temperature it was measured")
            yield PropertyLine(heading, label, values, page)


def _role(block: Block, glossary: Glossary, any_language: bool) -> str | None:
    """The property that a label names. Words besides its name may make it another test, or a sentence."""
    if glossary.has_choice_for(block.label[0].box.text):
        role = glossary.read(block.label[0].box.text).role
        return role if role in _NAMES else None
    first = block.label[0]
    naming = [first, *(line for line in block.label if set(line.other_words) - set(first.other_words))]
    role = interpret(" ".join(line.without_numbers for line in naming)).role
    name = [word for word in block.name if word != "api"]
    named = interpret(" ".join(name)).role
    # With no name at all, '780 g/l' could be anything. Only in section 9 is '46 cSt' sure to be the product's.
    is_nameless = not name and any(one.unit and not one.is_temperature for one in block.label[0].numbers)
    if is_nameless and not (any_language and role == "viscosity"):
        return None
    if role == "gravity":
        role = "api" if any("api" in phrase.other_words for line in block.lines for phrase in line) else None
    if role == "viscosity":
        is_other_script = any_language and len(name) <= 2 and not re.search("[a-z]", "".join(name))
        is_plain = is_other_script or all(interpret(word).role == role for word in name)
    else:
        is_plain = len(name) <= LONGEST_NAME and (not name or named in PROPERTIES or role != "api")
    return role if is_plain and role in _NAMES and not block.subject else None


def _rows(block: Block, role: str) -> list[_Row]:
    """The rows of values, each with its temperature if it has one."""
    rows: list[_Row] = []
    beside: list[_Row] = []  # rows whose temperature is among the label's words, and so may be on another line
    temperatures: list[tuple[int, Number]] = []
    for position, line in enumerate(block.lines):
        numbers = _without_method([_with_sign(number, role) for phrase in line for number in phrase.numbers], role)
        stated = [number for number in numbers if number.is_temperature and role != "pour_point_c"]
        values = [number for number in numbers if number not in stated]
        if len({number.celsius for number in stated}) > 1:
            rows += _alternating(position, numbers)
            continue
        if stated and temperatures and not values and stated[0].is_other_scale_of(temperatures[-1][1]):
            continue
        temperatures += [(position, number) for number in stated[:1]]
        is_one_test = not (stated and beside and beside[-1].line in dict(temperatures))
        if values and beside and is_one_test and _are_side_by_side([*beside[-1].values, *values]):
            beside[-1].values = sorted([*beside[-1].values, *values], key=lambda value: value.box.left)
        elif values:
            beside.append(_Row(position, values))
    if len(temperatures) == len(beside):
        for row, (position, temperature) in zip(beside, temperatures, strict=True):
            row.line, row.temperature = max(row.line, position), temperature
    else:
        for row in beside:
            row.temperature = dict(temperatures).get(row.line)
            if len(temperatures) == 1 and _stated_units(block.lines[row.line]):
                row.temperature = temperatures[0][1]  # one test in several units
    return rows + beside


def _with_sign(number: Number, role: str) -> Number:
    """A dash and a space make a pour point negative. Elsewhere they only part a label, as in 'Viscosity - 40 °C'."""
    text = number.text.replace("- ", "-" if role == "pour_point_c" else "")
    return replace(number, box=replace(number.box, text=text))


def _without_method(numbers: list[Number], role: str) -> list[Number]:
    first = next((number for number in numbers if not number.is_temperature), None)
    is_method = first is not None and first.unit is None and first.text in _METHOD_NUMBERS.get(role, ())
    return [number for number in numbers if not (is_method and number is first)]


def _alternating(position: int, numbers: list[Number]) -> list[_Row]:
    """A line with several temperatures, as in '46 cSt at 40 °C; 6.8 cSt at 100 °C'."""
    if len(numbers) % 2 or any(first.is_temperature == second.is_temperature for first, second in pairwise(numbers)):
        values = [number for number in numbers if not number.is_temperature]
        return [_Row(position, values, is_clear=False)] if values else []
    rows: dict[float | None, _Row] = {}
    for pair in zip(numbers[::2], numbers[1::2], strict=True):
        value, temperature = sorted(pair, key=lambda number: number.is_temperature)
        rows.setdefault(temperature.celsius, _Row(position, [], temperature)).values.append(value)
    return list(rows.values())


def _are_side_by_side(values: list[Number]) -> bool:
    return not any(overlap(first.box, second.box) for first, second in combinations(values, 2))


def _stated_units(line: list[Phrase]) -> list[Unit]:
    return list(dict.fromkeys(unit for phrase in line for unit in phrase.units))


def _heading(block: Block, role: str, row: _Row, unit: Unit | None, glossary: Glossary) -> Heading:
    """Put a row's label together, and ask what it means. Its unit may be on its own line, above it, or else below."""
    lines = [*block.lines[row.line :: -1], *block.lines[row.line + 1 :]]
    units = [unit] if unit else next(filter(None, map(_stated_units, lines)), [])
    if role != "pour_point_c" or len(units) > 1:  # in both scales, the two numbers show which is which
        units = [one for one in units if one.measures != "temperature"]
    words = " ".join(line.words for line in block.label)
    is_density = role == "sg" and any(one.measures == "density" for one in units)
    basis = re.search(r" [\d.,]+[ °cf]*/ ?[\d.,]+", words) if role == "sg" else None
    name = _NAMES["density" if is_density else role] + (basis[0] if basis else "")
    at = f" at {row.temperature.with_unit}" if row.temperature else ""
    text = name + at + "".join(f" ({one.symbol})" for one in units)
    heading = glossary.read(text, block.label[0].box.text)
    is_bare = heading.role == "viscosity" and not (heading.unit or re.search("dyn|din[aá]|absol|saybolt", words))
    if is_bare and heading.at_c in _USUAL_TESTS_C:
        return replace(interpret(text, "cSt"), remark=_TAKEN_AS_CST)
    if heading.role == "density" and heading.at_c is None:
        return replace(heading, at_c=15.0, remark=_TAKEN_AT_15_C)
    return heading
