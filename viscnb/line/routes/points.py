"""The distance along a route's points, and the steps that cast doubt on it.

The points are a table in the file's order, indexed by "line", "row" or "point" as the user would count them. Beside
`elevation_m` they have `distance_km`, or `x_km` and `y_km`, or `latitude` and `longitude`. A missing number is NaN.
"""

from typing import Any

import numpy as np
import pandas as pd

from viscnb.errors import InputError
from viscnb.notes import warning
from viscnb.quantities import Array
from viscnb.reader.grid import listed

STEP_M = 100.0  # a height may jump by this much on the spot: at a riser, or between two cells of a terrain model
_NO_DATA_CODES = (-999, -999.25, -999.9, -9999, -32767, -32768)
_NEIGHBOURS = {"window": 9, "center": True, "min_periods": 1}  # among which a satellite's stray height stands out
_FAR_FROM_ZERO_DEGREES = 5
_LEAP_TIMES, _LEAP_SHARE = 10, 0.05  # a leap is so many times the usual long step, and this share of the route
_SHARPEST_DEGREES = 45  # between the two steps at a corner
_SHORT_KM, _SHARPEST_IF_SHORT_DEGREES = 0.05, 80  # within so short a way, a sharper corner is a receiver's noise
_DOUBTFUL_SHARE = 0.02  # of the route's length


def places(points: pd.DataFrame, rows: Any) -> str:
    """Some points as the user would name them, such as 'lines 3, 4'."""
    return listed(str(points.index.name), points.index.to_numpy()[rows])


def without_codes(heights: Array) -> Array:
    """NaN in place of the codes for no data, unless the route really lies that deep."""
    is_code = np.isin(heights, _NO_DATA_CODES)
    lowest = np.nanmin(heights[~is_code], initial=np.inf)
    return np.where(is_code & (heights < lowest - STEP_M), np.nan, heights)


def great_circles_km(start: Array, end: Array) -> Array:
    """The distances between rows of latitude and longitude."""
    from haversine import haversine_vector

    return haversine_vector(start, end, check=False) if len(start) else np.zeros(0)


def _straight_lines_km(start: Array, end: Array) -> Array:
    return np.linalg.norm(end - start, axis=1)


def measured(name: str, points: pd.DataFrame, report: list[Any]) -> pd.DataFrame:
    """The points' `distance_km` and `elevation_m`."""
    if "distance_km" in points:
        if points.index.name == "line":  # a table in memory may be a profile that was read, and remarked on, before
            _remark_on_detours(points[["distance_km"]].dropna().cummax().drop_duplicates(), _straight_lines_km, report)
        return points
    on_globe = "latitude" in points
    positions = _fixes(name, points) if on_globe else points[["x_km", "y_km"]].dropna()
    between_km = great_circles_km if on_globe else _straight_lines_km
    at = positions.to_numpy()
    distance_km = pd.Series(np.r_[0, between_km(at[:-1], at[1:]).cumsum()][: len(at)], positions.index)
    _remark_on_detours(positions[~distance_km.duplicated()], between_km, report)

    points = pd.DataFrame({"distance_km": distance_km, "elevation_m": points["elevation_m"]}, points.index)
    if on_globe:
        nearby = points.rolling(**_NEIGHBOURS)
        reach_m = 1000 * (nearby["distance_km"].max() - nearby["distance_km"].min())
        is_stray = abs(points["elevation_m"] - nearby["elevation_m"].median()) > reach_m + STEP_M
        points.loc[is_stray, "elevation_m"] = np.nan
    return points


def _fixes(name: str, points: pd.DataFrame) -> pd.DataFrame:
    """The latitude and longitude of the points that have them."""
    degrees = points[["latitude", "longitude"]].dropna()
    nowhere = (abs(degrees) > [90, 360]).any(axis=1)
    if nowhere.any():
        fix = "Are latitude and longitude swapped?"
        if abs(degrees).max(axis=None) > 360:
            fix = "These look like map coordinates, such as UTM. Export the route in degrees (WGS 84, EPSG:4326)."
        raise InputError(f"{name}, {places(degrees, nowhere)}: not on Earth. {fix}")
    if not points["elevation_m"].any():
        raise InputError(
            f"{name} has no heights: they are all zero or absent, as in a line drawn on a map. "
            "Add them from a terrain model, or leave the profile out for a level line."
        )
    # A logger writes 0, 0 until it has a fix.
    return degrees[degrees.any(axis=1)] if (abs(degrees) > _FAR_FROM_ZERO_DEGREES).any(axis=None) else degrees


def _remark_on_detours(positions: pd.DataFrame, between_km: Any, report: list[Any]) -> None:
    """A wrong or misplaced position adds length, by a leap or by a corner sharper than a pipe turns."""
    at = positions.to_numpy()
    if len(at) < 3:
        return
    steps_km = between_km(at[:-1], at[1:])
    usual_km = np.quantile(steps_km, 0.95, method="lower")
    is_leap = steps_km > max(_LEAP_TIMES * usual_km, _LEAP_SHARE * steps_km.sum())
    before, after, across = steps_km[:-1], steps_km[1:], between_km(at[:-2], at[2:])
    sharpest = np.radians(np.where(before + after < _SHORT_KM, _SHARPEST_IF_SHORT_DEGREES, _SHARPEST_DEGREES))
    turns_back = before**2 + after**2 - across**2 > 2 * before * after * np.cos(sharpest)  # the law of cosines
    doubtful_km = steps_km * (is_leap | np.r_[turns_back, False] | np.r_[False, turns_back])
    if doubtful_km.sum() > _DOUBTFUL_SHARE * steps_km.sum():
        wording = (
            "The route leaps, wanders or doubles back for {doubtful_km} of its {length_km}, most of all between "
            "{places}. Look for a wrong position, a gap, points out of order, or a second line."
        )
        worst = places(positions, doubtful_km.argmax() + np.arange(2)).replace(",", " and")
        report.append(warning("detour", wording, doubtful_km=doubtful_km.sum(), length_km=steps_km.sum(), places=worst))
