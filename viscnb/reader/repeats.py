"""Values that a document states more than once, perhaps with a digit more."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from viscnb.reader.grid import as_text
from viscnb.reader.numbers import rough_value
from viscnb.reader.results import RawValues

# An oil may well have two pour points, or asphaltenes by two methods. It has one of each of these.
_SINGLE_VALUED = ("viscosity", "density", "sg", "api")


@dataclass(frozen=True)
class _Statement:
    values: RawValues
    index: int
    number: float
    last_digit: float  # 0.01 for 99.93

    def agrees_with(self, other: "_Statement") -> bool:
        """To the last digit of the shorter, which may have been rounded or cut off."""
        return abs(self.number - other.number) <= 1.001 * max(self.last_digit, other.last_digit)

    def __str__(self) -> str:
        return f"{self.values.text(self.index)} at {self.values.cell(self.index)}"


def once_each(results: Sequence[RawValues]) -> tuple[list[RawValues], list[str]]:
    """Each value once, from where it has most digits; and the contradictions, of which the first value is kept."""
    kept: dict[tuple, _Statement] = {}
    written = {id(values): values.written.copy() for values in results}
    contradictions = []
    for subject, later in _statements(results):
        earlier = kept.setdefault(subject, later)
        if earlier is later:
            continue
        if earlier.agrees_with(later):
            kept[subject], repeat = sorted([earlier, later], key=lambda statement: statement.last_digit)
            written[id(repeat.values)][repeat.index] = ""
        elif later.values.heading.role in _SINGLE_VALUED:
            contradictions.append(f"{later.values.heading.label!r} is {earlier}, and {later}")
            written[id(later.values)][later.index] = ""
    remaining = [replace(values, written=written[id(values)]) for values in results]
    return [values for values in remaining if (values.written != "").any()], contradictions


def count_repeats(earlier: Sequence[RawValues], later: Sequence[RawValues]) -> int:
    """How many of the later gravities and viscosities were stated before."""
    known = dict(_statements([values for values in earlier if values.heading.role in _SINGLE_VALUED]))
    return sum(subject in known and known[subject].agrees_with(one) for subject, one in _statements(later))


def _statements(results: Sequence[RawValues]) -> Iterator[tuple[tuple, _Statement]]:
    """Each number, with what it is about: the oil, the property, the unit and the conditions."""
    for values in results:
        heading = values.heading
        at_c = None if heading.at_c is None or heading.role == "api" else round(heading.at_c)
        for index, cell in enumerate(values.written):
            value = rough_value(cell)
            if np.isnan(value.number) or value.bound:
                continue
            unit = heading.unit or value.unit or (None if values.units is None else values.units[index])
            conditions = [as_text(other.written[index]) for other in (*values.temperatures, *values.conditions)]
            subject = (values.entries[index], heading.role, unit, at_c, str(value.at_c), *conditions)
            decimals = re.search(r"[.,](\d+)(?![\d.,])", as_text(cell))
            yield subject, _Statement(values, index, value.number, 0.1 ** len(decimals[1]) if decimals else 1)


def given_to(results: Sequence[RawValues], entries: Sequence[int]) -> list[RawValues]:
    """The same results, with each entry replaced by the one at its position."""
    return [
        replace(
            values,
            entries=np.array(entries)[values.entries],
            temperatures=tuple(given_to(values.temperatures, entries)),
            conditions=tuple(given_to(values.conditions, entries)),
        )
        for values in results
    ]
