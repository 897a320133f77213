"""Numbers as people type them: either decimal mark, grouped thousands, bounds, units and test temperatures."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import permutations
from typing import Any

import numpy as np
import pandas as pd

from viscnb.physics.density import celsius
from viscnb.quantities import Array
from viscnb.reader.grid import Percent
from viscnb.reader.unit_names import CELSIUS, PERCENT, Unit, normalise, take_condition, take_units

_MISSING = re.compile(
    r"[-—?./*]*|#?n[./]?[admrt]\.?|nan|null|none|nil|missing|tbd|pending|not (measured|tested|determined|available)"
)
_NUMBER = re.compile(r"(<=?|>=?|≤|≥)? ?([-+]? ?[.,]?\d(?:[\d.,'’]| (?=\d{3}\b))*(?:e[-+]?\d+)?) ?(.*)")
LIMIT = re.compile(r"^(max|min)(imum)?\b\.?:? ?(?=[-+]?\d)|(?<=\d) ?\(?(max|min)(imum)?\b\.?\)?$")  # as in '380 max'
STARTS_NUMERIC = re.compile(r"""\s*(="|'|(?i:max|min)\w*\W*)?[<>≤≥=]{0,2}\s*(\(?[-+−–]\)?)?\s*[.,]?\d""")
_CONDITION = re.compile(r"\(? ?(@|\bat\b) ?(?P<temperature>[^()]+)\)?$")
_PAIR = re.compile(r"([-+]?\d+) ?/ ?([-+]?\d+)(?![\d/.,])(.*)")
_DEGREES = r"([-+]?\d+(?:\.\d+)?) ?°? ?[cf]?"
_BOTH_SCALES = re.compile(rf"{_DEGREES} ?[(/] ?{_DEGREES}\)?")
RANGE = re.compile(r"(\d[\d.,]*) ?(?:[-–—~]|to) ?(\d[\d.,]*(?: ?(?:cst|cp|mm|mpa|kg|g/).*)?)", re.IGNORECASE)
# A dash also makes a boiling range, so `mark_ranges` first rewrites the range of a value as '28.8 … 35.2'.
_MARKED_RANGE = re.compile(r"(\d[\d.,]*) \.\.\. (\d.*)")
# A mark is surely decimal unless one to three digits stand before it and exactly three after.
_SURE = r"{0}\d{{1,2}}(?![\d.,])|{0}\d{{4}}|(?<![\d.,])0?{0}\d|\d{{4}}{0}\d|{1}\d{{3}}{0}\d|{0}\d+[eE][-+]?\d"
_EVIDENCE = {".": re.compile(_SURE.format(r"\.", "[, ']")), ",": re.compile(_SURE.format(",", "[. ']"))}
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_PLAIN_CHARACTERS = b"-+0123456789.eE\n"
_LONG = 5000
_NOT_A_NUMBER = "is not a number."


class AmbiguousMark(ValueError):
    """A number whose point or comma could be decimal, or could group thousands."""


@dataclass(frozen=True)
class Value:
    """What one cell says."""

    number: float = np.nan
    bound: bool = False  # such as >10000
    unit: Unit | None = None
    at_c: float = np.nan  # as in "3.41 cSt @ 100 °F"
    paired: bool = False  # the higher of two, as in "+3/-12"
    range_pct: float = np.nan  # for the middle of a range, how far away its ends are
    is_unit_sure: bool = False  # whatever the heading says, as for a per cent format or a temperature in both scales


@dataclass(frozen=True)
class Cells:
    """Many cells, held as their distinct values, so that each is parsed once."""

    codes: Array
    distinct: Array

    @classmethod
    def of(cls, values: Any) -> "Cells":
        values = np.asarray(values, dtype=object)
        if len(values) > _LONG and _are_varied_numbers(values[:_LONG]):
            # They are converted in one step, which is faster than looking for repeats.
            undivided = cls(np.arange(len(values)), values)
            if undivided.is_plain and undivided.text:
                return undivided
        return cls(*pd.factorize(values))

    @cached_property
    def text(self) -> str:
        """All that is written as text, a cell to a line."""
        with suppress(TypeError):  # much faster, where every cell is text
            return "\n".join(self.distinct.tolist())
        return "\n".join([value for value in self.distinct if isinstance(value, str)])

    @cached_property
    def is_plain(self) -> bool:
        """Whether the text holds nothing but the characters of plain numbers."""
        return self.text.isascii() and not self.text.encode().translate(None, _PLAIN_CHARACTERS)

    @cached_property
    def marks(self) -> set[str]:
        """The decimal marks that the cells show beyond doubt."""
        return {mark for mark, pattern in _EVIDENCE.items() if mark in self.text and pattern.search(self.text)}

    def rows(self, indices: Any) -> Array:
        """True for each cell that holds one of these distinct values."""
        chosen = np.zeros(len(self.distinct), dtype=bool)
        chosen[list(indices)] = True
        return chosen[self.codes]


def _are_varied_numbers(values: Array) -> bool:
    cells = Cells(*pd.factorize(values))
    return cells.is_plain and 2 * len(cells.distinct) > len(values)


@dataclass
class Numbers:
    """Parsed cells. Both mappings are keyed by the index of the distinct value."""

    values: Array
    special: dict[int, Value] = field(default_factory=dict)  # cells that say more than a number
    unreadable: dict[int, ValueError] = field(default_factory=dict)


def decimal_mark(cells: Cells, elsewhere: set[str], delimiter: str) -> str | None:
    """The cells' decimal mark, from themselves or else from the file. None if nothing settles it."""
    marks = cells.marks or elsewhere
    if len(marks) == 1:
        return next(iter(marks))
    # Semicolons are what spreadsheets write where the comma is decimal, so there a point is in doubt too.
    return None if "," in cells.text or delimiter == ";" else "."


def parse(cells: Cells, mark: str | None) -> Numbers:
    """Read cells as numbers. One that is not a number becomes NaN, and is listed."""
    plain = _all_plain(cells, mark)
    if plain is not None:
        return Numbers(plain[cells.codes])
    numbers = Numbers(np.full(len(cells.distinct), np.nan))
    is_plain = re.compile(rf"-?\d+({re.escape(mark)}\d+)?" if mark else r"-?\d+").fullmatch
    for index, cell in enumerate(cells.distinct):
        if type(cell) in (float, int):
            numbers.values[index] = cell
        elif isinstance(cell, str) and is_plain(cell):
            numbers.values[index] = float(cell.replace(",", "."))
        else:
            try:
                numbers.special[index] = parse_cell(cell, mark)
                numbers.values[index] = numbers.special[index].number
            except ValueError as error:
                numbers.unreadable[index] = error
    numbers.values = numbers.values[cells.codes]
    return numbers


def _all_plain(cells: Cells, mark: str | None) -> Array | None:
    """The distinct values in one step, if all are digits with a decimal point: the usual case in a long file."""
    all_text = bool(cells.text) and cells.text.count("\n") + 1 == len(cells.distinct)
    if mark != "." or not all_text or not cells.is_plain:
        return None
    with suppress(ValueError):
        return cells.distinct.astype(float)
    with suppress(ValueError):
        return np.where(cells.distinct == "", "nan", cells.distinct).astype(float)
    return None


def parse_cell(cell: Any, mark: str | None) -> Value:
    """One cell. Raises `ValueError` with the end of a sentence about it."""
    if isinstance(cell, Percent):
        return Value(round(100 * cell.fraction, 12), unit=PERCENT, is_unit_sure=True)
    if type(cell) in (float, int):
        return Value(cell)
    if not isinstance(cell, str):
        raise ValueError("is a date or a truth value, not a number. Check the format of the cell.")
    text = normalise(re.sub(r'^="(.*)"$', r"\1", cell.strip())).lstrip("'")
    if _MISSING.fullmatch(text):
        return Value()
    text = re.sub(r"^\(\+\) ?", "", text)
    at_c, text = _take_test_temperature(text)
    text, is_limit = LIMIT.subn("", text)
    ends = _MARKED_RANGE.fullmatch(text.strip())
    if ends:
        low, high = _to_float(ends[1], mark), parse_cell(ends[2], mark)
        if not low <= high.number > 0:
            raise ValueError("is not a range from a lower to a higher value.")
        range_pct = round(100 * (high.number - low) / (high.number + low), 9)
        return Value(round((low + high.number) / 2, 9), unit=high.unit, at_c=at_c, range_pct=range_pct)
    pair = _PAIR.fullmatch(text)
    if pair:
        text = f"{max(int(pair[1]), int(pair[2]))} {pair[3]}"
    elif re.search("[(cf]", text) and (both := in_both_scales(text)):
        return both
    match = _NUMBER.fullmatch(text.strip())
    if not match:
        raise ValueError(_NOT_A_NUMBER)
    units, rest = take_units(match[3])
    if rest.strip(" °") not in ("", "api") or len(units) > 1:
        raise ValueError(_NOT_A_NUMBER)
    return Value(_to_float(match[2], mark), bool(match[1] or is_limit), units[0] if units else None, at_c, bool(pair))


@lru_cache(maxsize=4096, typed=True)
def looks_numeric(cell: Any) -> bool:
    """Whether a cell holds a number, perhaps with a unit or as a bound."""
    if not isinstance(cell, str):
        return type(cell) in (float, int, Percent)
    return STARTS_NUMERIC.match(cell) is not None and not np.isnan(rough_value(cell).number)


@lru_cache(maxsize=4096)
def is_placeholder(text: str) -> bool:
    """Whether text stands for a missing value, as a dash does."""
    return _MISSING.fullmatch(normalise(text)) is not None


def rough_value(cell: Any) -> Value:
    """A cell with any point or comma taken as decimal: enough to find a layout, and never an error."""
    if isinstance(cell, str) and re.fullmatch(r"-?\d+([.,]\d+)?", cell):
        return Value(float(cell.replace(",", ".")))
    try:
        return parse_cell(cell, "," if isinstance(cell, str) and "." not in cell else ".")
    except ValueError:
        return Value()


def in_both_scales(text: str) -> Value | None:
    """A temperature that is written in both °C and °F. The numbers themselves show which is which.

    >>> in_both_scales("-25 (-32)").number, in_both_scales("-26/-15").number, in_both_scales("+3/-12")
    (-32.0, -26.0, None)
    """
    match = _BOTH_SCALES.fullmatch(normalise(text))
    if not match:
        return None
    # Near −40 the two scales meet, so either order may nearly fit.
    error, in_c = min((abs(celsius(in_f) - in_c), in_c) for in_c, in_f in permutations(map(float, match.groups())))
    return Value(in_c, unit=CELSIUS, is_unit_sure=True) if error < 1 else None


def _take_test_temperature(text: str) -> tuple[float, str]:
    condition = _CONDITION.search(text)
    if not condition:
        return np.nan, text
    at_c, rest = take_condition(condition["temperature"])
    if at_c is None or rest.strip():
        raise ValueError("states a condition that is not a temperature. Write it as in '3.4 cSt at 40 °C'.")
    return at_c, text[: condition.start()]


def _to_float(text: str, mark: str | None) -> float:
    if _EITHER.fullmatch(text) and mark is None:
        whole, part = re.split("[.,]", text)
        raise AmbiguousMark(f"could be {whole}.{part} or {whole}{part}.")
    sure = [candidate for candidate, pattern in _EVIDENCE.items() if pattern.search(text)]
    if len(sure) == 1:
        mark = sure[0]
    elif mark is None:
        mark = "," if text.count(".") > 1 else "."
    group = "[ '’.]" if mark == "," else "[ '’,]"
    text = re.sub(r"^([-+]) ", r"\1", text)
    if not re.fullmatch(rf"[-+]?(\d*|[1-9]\d{{0,2}}({group}\d{{3}})+)({re.escape(mark)}\d*)?(e[-+]?\d+)?", text):
        raise ValueError(_NOT_A_NUMBER)
    return float(re.sub(group, "", text).replace(",", "."))
