"""Metric or field units, for showing only. Every value is kept and calculated in metric units."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from viscnb.errors import require_choice
from viscnb.quantities import ShownUnit, words_and_unit

SYSTEMS = ("metric", "field")


def number(value: float, digits: int = 3) -> str:
    """So many significant digits, without an exponent in the everyday range.

    >>> number(5234.5), number(0.012345), number(12.0)
    ('5,230', '0.0123', '12')
    """
    if math.isnan(value):
        return "–"
    rounded = float(f"{value:.{digits}g}") + 0  # adding zero turns −0 into 0
    return f"{rounded:,.12g}" if 1e-4 <= abs(rounded) < 1e9 else f"{rounded:g}"


@dataclass(frozen=True)
class Units:
    """One system of units. Each method takes a quantity's name, which says what the metric unit is."""

    system: str = "metric"

    def __post_init__(self) -> None:
        require_choice("units", self.system, SYSTEMS)

    def _unit(self, name: str) -> ShownUnit:
        """The quantity's unit, with no conversion if this system does not change it."""
        unit = words_and_unit(name)[1]
        return unit if self.system == "field" else ShownUnit(unit.metric)

    def _is_api(self, name: str) -> bool:
        return name == "sg" and self.system == "field"

    def unit(self, name: str) -> str:
        unit = self._unit(name)
        return "°API" if self._is_api(name) else unit.field or unit.metric

    def label(self, name: str, words: str = "") -> str:
        """A heading with its unit.

        >>> Units("field").label("flow_m3_h")
        'Flow (bbl/d)'
        """
        words = words or ("Gravity" if self._is_api(name) else words_and_unit(name)[0])
        return f"{words} ({self.unit(name)})" if self.unit(name) else words

    def shown(self, name: str, metric: Any) -> Any:
        """A value or an array in these units."""
        if self._is_api(name):
            return 141.5 / metric - 131.5
        unit = self._unit(name)
        shown = unit.factor * metric + unit.offset if unit.field else metric
        # Otherwise the rounding error around zero degrees would be shown to three digits.
        return np.round(shown, 10) if unit.metric == "°C" else shown

    def metric(self, name: str, shown: float) -> float:
        """The reverse of `shown`, for what a user types."""
        if self._is_api(name):
            return 141.5 / (shown + 131.5)
        unit = self._unit(name)
        return (shown - unit.offset) / unit.factor

    def amount(self, name: str, metric: float, digits: int = 3) -> str:
        """A number with its unit, for a sentence."""
        return f"{number(self.shown(name, metric), digits)} {self.unit(name)}".strip()

    def interval(self, name: str, low: float, high: float) -> str:
        """Both ends, with enough digits to tell them apart.

        >>> METRIC.interval("pressure_bar", 49.98, 50.03), METRIC.interval("pressure_bar", 50, 50)
        ('49.98 to 50.03 bar', '50 bar at both ends')
        """
        for digits in (3, 4, 5):
            if self.amount(name, low, digits) != self.amount(name, high, digits):
                return f"{number(self.shown(name, low), digits)} to {self.amount(name, high, digits)}"
        return f"{self.amount(name, high)} at both ends"


METRIC = Units()
