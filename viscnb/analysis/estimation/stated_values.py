"""What a data sheet's viscosity index and stated ranges add to an oil's readings.

An index gives a second point on the oil's curve. That point exists only in the copies of `Oils` that are made here, so
no chart or table can show it as a reading.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from viscnb.analysis.estimation.oils import Oils
from viscnb.notes import RowNotes, minor, warning
from viscnb.physics.viscosity_index import INDEX_C, LEAST_CST, from_index, viscosity_index
from viscnb.physics.walther import through
from viscnb.quantities import Array

_READING_C = (37, 101)  # where a reading must be, for an index to fix the curve
_ONE_TEMPERATURE_K = 5  # readings this close, such as at 100 °F and 40 °C, give no slope of their own
_NEAR_K = 2.5  # readings at 100 and 210 °F are near enough to 40 and 100 °C to give the index
# These two are assumptions. A data sheet's index is a typical or a least value, and its readings are rounded.
_INDEX_ERROR, _READING_ERROR = 5, 0.02

_FIXES_THE_CURVE = minor(
    "from index",
    "The slope of the curve comes from the viscosity index of {index:g}, and not from a second reading. "
    f"The interval allows for an index that is {_INDEX_ERROR} units off.",
)
_NO_CURVE = warning(
    "index unused",
    "The viscosity index of {index:g} is not used, because no oil has both this index and this reading. The index is "
    "defined only for oils of {least_cst} or more at {at_c}.",
    least_cst=LEAST_CST,
    at_c=INDEX_C[1],
)
_NO_READING = warning(
    "index unused",
    "The viscosity index is not used, because it needs a kinematic viscosity measured between {from_c:number} and "
    "{to_c}. Add the oil's reading at {at_c}.",
    from_c=_READING_C[0],
    to_c=INDEX_C[1],
    at_c=INDEX_C[0],
)
_OF_THE_READINGS = minor("index", "The readings give a viscosity index of {measured:.0f} (ASTM D2270).")
_CONTRADICTED = warning(
    "index differs",
    "The stated viscosity index is {index:g}, but the readings give {measured:.0f}. The readings are used. "
    "Check all three values.",
)
_A_RANGE = minor(
    "stated range",
    "A viscosity is stated as a range of ±{spread:.3g} %. The estimate uses the middle of that range, and the "
    "interval covers all of it.",
)


@dataclass(frozen=True)
class StatedCurves:
    """The oils with the points that their indices give: as stated, and at both ends of what is stated."""

    middle: Oils
    ends: tuple[Oils, ...]
    by_index: Array  # for each oil, whether its index fixes its curve
    has_ends: Array  # for each oil, whether its ends differ from its middle


def stated_curves(oils: Oils) -> StatedCurves:
    """The curves that each oil's readings, ranges and index allow."""
    if oils.range_pct.any() or not np.isnan(oils.properties["viscosity_index"]).all():
        return _with_ends(oils)
    none = np.zeros(len(oils.names), dtype=bool)
    return StatedCurves(oils, (), none, none)


@lru_cache(4)  # a blend or a line asks about the same oils many times
def _with_ends(oils: Oils) -> StatedCurves:
    index, by_index, has_ends = oils.properties["viscosity_index"], _could_use_index(oils), _widest_range_pct(oils) > 0
    oil = np.flatnonzero(by_index)
    is_cold = oils.temperature_c[oils.start[oil]] < np.mean(INDEX_C)
    point_c = np.where(is_cold, INDEX_C[1], INDEX_C[0])
    reading = _nearest(oils, oil, np.where(is_cold, *INDEX_C))

    # The three rows are the middle, the thin end and the thick end. A higher index makes an oil thicker when hot.
    side = np.array([[0], [-1], [1]])
    readings = oils.viscosity * (1 + side * oils.range_pct / 100)
    indices = index[oil] + side * np.where(is_cold, _INDEX_ERROR, -_INDEX_ERROR)
    points = from_index(point_c, indices, oils.temperature_c[reading], readings[:, reading])
    points = np.where(np.isnan(points), points[0] * readings[:, reading] / readings[0, reading], points)

    found = ~np.isnan(points[0])
    by_index[oil[~found]] = False
    places, count = oils.position(oil[found], point_c[found]), oils.count + by_index
    longer = replace(
        oils,
        start=count.cumsum() - count,
        count=count,
        temperature_c=np.insert(oils.temperature_c, places, point_c[found]),
        range_pct=np.insert(oils.range_pct, places, 0),
    )
    middle, *ends = (replace(longer, viscosity=row) for row in np.insert(readings, places, points[:, found], axis=1))
    return StatedCurves(middle, tuple(ends), by_index, has_ends | by_index)


def note_stated_values(oils: Oils, by_index: Array, notes: RowNotes) -> None:
    """Say what became of each oil's index and ranges, and report the index that its readings give."""
    index, spread = oils.properties["viscosity_index"], _widest_range_pct(oils)
    notes.add(spread > 0, _A_RANGE, spread=spread)
    notes.add(by_index, _FIXES_THE_CURVE, index=index)
    could_use = _could_use_index(oils)
    notes.add(could_use & ~by_index, _NO_CURVE, index=index)
    notes.add(~np.isnan(index) & oils.usable & ~could_use & (oils.count < 2), _NO_READING)

    oil = np.flatnonzero((oils.count > 1) & oils.usable & ~oils.dynamic)
    pair = np.array([_nearest(oils, oil, at_c) for at_c in INDEX_C])
    is_near = (abs(oils.temperature_c[pair].T - INDEX_C) < _NEAR_K).all(axis=1)
    if not is_near.any():
        return
    oil, pair = oil[is_near], pair[:, is_near]
    (cold_c, hot_c), (cold, hot) = oils.temperature_c[pair], oils.viscosity[pair]
    at_40c, at_100c = (through(at_c, cold_c, cold, hot_c, hot) for at_c in INDEX_C)
    measured, least, most = np.full((3, len(index)), np.nan)
    measured[oil] = viscosity_index(at_40c, at_100c).round() + 0  # adding 0 turns −0 into 0
    stated = ~np.isnan(index[oil])
    error = 1 + _READING_ERROR + spread[oil[stated]] / 100
    least[oil[stated]], most[oil[stated]] = viscosity_index(at_40c[stated], at_100c[stated] * [1 / error, error])
    contradicted = ~np.isnan(measured) & ((index < least - _INDEX_ERROR) | (index > most + _INDEX_ERROR))
    notes.add(contradicted, _CONTRADICTED, index=index, measured=measured)
    notes.add(~np.isnan(measured) & ~contradicted, _OF_THE_READINGS, measured=measured)


def _could_use_index(oils: Oils) -> Array:
    """The oils that have an index, and kinematic readings at only one suitable temperature."""
    could = ~np.isnan(oils.properties["viscosity_index"]) & (oils.count > 0) & oils.usable & ~oils.dynamic
    coldest_c, warmest_c = oils.temperature_c[[oils.start[could], (oils.start + oils.count - 1)[could]]]
    is_suitable = (coldest_c >= _READING_C[0]) & (warmest_c <= _READING_C[1])
    could[could.copy()] = is_suitable & (warmest_c - coldest_c < _ONE_TEMPERATURE_K)
    return could


def _widest_range_pct(oils: Oils) -> Array:
    widest, ranged = np.zeros(len(oils.names)), np.flatnonzero(oils.range_pct)
    if len(ranged):
        np.maximum.at(widest, oils.owner[ranged], oils.range_pct[ranged])
    return widest


def _nearest(oils: Oils, oil: Array, temperature_c: Array | float) -> Array:
    """For some oils that have readings, the index of the reading nearest to a temperature."""
    first, after = oils.start[oil], oils.position(oil, np.asarray(temperature_c))
    below, above = np.maximum(after - 1, first), np.minimum(after, first + oils.count[oil] - 1)
    return np.where(temperature_c - oils.temperature_c[below] < oils.temperature_c[above] - temperature_c, below, above)
