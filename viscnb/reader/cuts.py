"""The boiling range of an assay's cut, however it is written."""

import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from viscnb.reader.numbers import is_placeholder
from viscnb.reader.unit_names import CELSIUS, Unit, normalise, take_units

# Cuts that start or end at a light hydrocarbon do so at its boiling point.
_NAMED_ENDS_C = {"c4": -0.5, "c5": 36.0}
_SCALE = r"(?: ?°? ?[cf]\b)?"
_END = r"(ibp|fbp|ep|end|c[1-5]|\d{1,4}(?:[.,]\d+)?)"
_RESIDUE = r"res(?:id\w*)?\.?"
_OPEN_END = re.compile(rf"ibp|fbp|ep|end|c[1-3]|{_RESIDUE}")
_RANGE = re.compile(rf"(?<![\w.]){_END}{_SCALE} ?(?:-|—|\bto\b|\.\.) ?{_END}(?!\d){_SCALE}")
_ABOVE = re.compile(
    rf"(?:>|≥|\babove|\bover) ?(\d{{3,4}}){_SCALE}|(?<![\w.])(\d{{3,4}})(?:{_SCALE} ?\+| ?\+{_SCALE}){_SCALE}"
    rf"(?: ?{_RESIDUE}{_SCALE})?"
)


@dataclass(frozen=True)
class BoilingRange:
    """Both ends in °C. An open end is infinite."""

    start_c: float
    end_c: float

    @property
    def is_everything(self) -> bool:
        return bool(np.isinf(self.start_c) and np.isinf(self.end_c))

    def __str__(self) -> str:
        if np.isinf(self.end_c):
            return f"above {self.start_c:.0f} °C"
        if np.isinf(self.start_c):
            return "C4 and lighter" if self.end_c == _NAMED_ENDS_C["c4"] else f"below {self.end_c:.0f} °C"
        start = "C5" if self.start_c == _NAMED_ENDS_C["c5"] else f"{self.start_c:.0f}"
        return f"{start}–{self.end_c:.0f} °C"


@lru_cache(maxsize=1024)
def temperature_unit(*texts: str) -> Unit | None:
    """The first unit of temperature in any of the texts."""
    found = (unit for text in texts for unit in take_units(normalise(text))[0] if unit.measures == "temperature")
    return next(found, None)


def between(start: str, end: str, unit: Unit | None) -> BoilingRange | None:
    """The range between two cells, such as 'C5' and '160'. None if they are not one."""
    # A whole range, such as a residue's '370 +', may stand in either cell, or be merged over both.
    with_numbers = {text for text in (start, end) if re.search(r"\d", text)}
    whole = range_in(with_numbers.pop(), unit, alone=True) if len(with_numbers) == 1 else None
    if whole:
        return whole
    start_c, end_c = _end_c(start, unit, -np.inf), _end_c(end, unit, np.inf)
    return BoilingRange(start_c, end_c) if start_c < end_c else None


def range_in(text: str, unit: Unit | None = None, alone: bool = False) -> BoilingRange | None:
    """The range that a text states; with `alone`, only if it says nothing else.

    >>> [str(range_in(text)) for text in ("Naphtha 160 - 340F", "370 °C+", "C5 to 80°C")]
    ['71–171 °C', 'above 370 °C', 'C5–80 °C']
    """
    plain = normalise(text).strip("()' ")
    for pattern in (_RANGE, _ABOVE):
        match = pattern.fullmatch(plain) if alone else pattern.search(plain)
        if match:
            own = temperature_unit(re.sub(r"\bc[1-5]\b", "", plain[match.start() :]))
            ends = match.groups() if pattern is _RANGE else (match[1] or match[2], "fbp")
            return between(ends[0], ends[1], own or unit)
    return None


@lru_cache(maxsize=4096)
def is_a_range(text: str) -> bool:
    """Whether a text is only a range, with or without its unit."""
    return range_in(text, CELSIUS, alone=True) is not None


def names_a_cut(text: str) -> bool:
    """Whether a text holds a boiling range with its unit, which a method's number such as 'IP 71-97' does not."""
    matches = [pattern.search(normalise(text)) for pattern in (_RANGE, _ABOVE)]
    return any(range_in(match[0]) for match in matches if match)


def _end_c(text: str, unit: Unit | None, open_end: float) -> float:
    plain = normalise(text).strip(" +")
    if _OPEN_END.fullmatch(plain) or is_placeholder(plain):
        return open_end
    if plain in _NAMED_ENDS_C:
        return _NAMED_ENDS_C[plain]
    number = re.fullmatch(rf"(-?\d+(?:[.,]\d+)?(?:e[-+]?\d+)?){_SCALE}", plain)
    unit = temperature_unit(plain) or unit
    return float(unit.convert(float(number[1].replace(",", ".")))) if number and unit else np.nan
