"""Labels that a PDF leaves incomplete: a degree sign that came out as 0, and a temperature on a line of its own."""

import re

from viscnb.reader.headings import interpret

_ZERO_BEFORE_SCALE = re.compile(r"(?<![\w.,])(\d+(?:[.,]\d+)?)0 ?([CF])\b")
_TEST = re.compile(r"visc|dens|grav|cst\b|\bcp\b", re.IGNORECASE)
_GRAVITY = re.compile(r"dens|grav", re.IGNORECASE)
_CONDITION = re.compile(r"@|\bat (?=[-−–]?\d)")
_HAS_WORDS = re.compile(r"@|[A-Za-z]{2}")
# The highest temperatures that a report could mean.
_HOTTEST = {"C": 900, "F": 1650}
_HOTTEST_VISCOSITY = {"C": 190, "F": 380}
_HOTTEST_GRAVITY = {"C": 140, "F": 280}


def has_zero_for_degree(rows: list[list[str]]) -> bool:
    """Whether some temperature, such as 2350C, is possible only if its last 0 is a degree sign."""
    return any(_is_too_hot(match) for row in rows for text in row for match in _ZERO_BEFORE_SCALE.finditer(text))


def with_degrees(row: list[str]) -> list[str] | None:
    """A row from a file that has 0 for the degree sign. None if a test temperature could be read either way."""
    matches = [match for text in row for match in _ZERO_BEFORE_SCALE.finditer(text)]
    if any(_TEST.search(match.string) and match[1].isdigit() and not _is_too_hot(match) for match in matches):
        return None
    return [_ZERO_BEFORE_SCALE.sub(r"\1 °\2", text) for text in row]


def _is_too_hot(match: re.Match[str]) -> bool:
    hottest = _HOTTEST
    if _TEST.search(match.string):
        hottest = _HOTTEST_GRAVITY if _GRAVITY.search(match.string) else _HOTTEST_VISCOSITY
    return float(match[1].replace(",", ".") + "0") > hottest[match[2]]


def with_stems(rows: list[list[str]]) -> list[list[str]]:
    """Give '@ 100 °F, cSt' the name of the property on the line above it."""
    completed, above, column = [], "", 0
    for row in rows:
        first = next((position for position, text in enumerate(row) if _HAS_WORDS.search(text)), 0)
        label = row[first]
        if above and _CONDITION.match(label):
            row = ["" if text == label else text for text in row]
            row[column if column < len(row) and not row[column] else first] = _continued(above, label)
        else:
            above, column = label, first
        completed.append(row)
    return completed


def _continued(above: str, label: str) -> str:
    upper, own = interpret(above), interpret(label)
    if own.complete and upper.numeric and upper.role != own.role:
        return label  # its unit shows that it is something else
    stem = _CONDITION.split(above)[0].strip(" :")
    whole = f"{stem} {label}"
    return f"{whole}, {upper.unit.symbol}" if upper.unit and not interpret(whole).unit else whole
