"""A line's elevation profile, from a table or from a file as people save it."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from viscnb.errors import InputError, SheetWarning, describe, require_choice, warn
from viscnb.line.routes.points import STEP_M, measured, places
from viscnb.line.routes.route_tables import read_frame, read_sheet
from viscnb.line.routes.tracks import read_track
from viscnb.notes import NoteText, as_notes, minor, refusal, warning
from viscnb.reader.formats.source import load

_DEEPEST_M, _HIGHEST_M = -11_000, 9_000  # on Earth
_SLIP_SHARE = 0.01  # of the route's length: the most that a step back, or an end without heights, may cost


def read_elevation(
    source: Any,
    *,
    units: Mapping[Any, str] | None = None,
    columns: Mapping[Any, str | None] | None = None,
    sheet: str | None = None,
    track: int | str | None = None,
    decimal: str | None = None,
) -> pd.DataFrame:
    """Read a line's route as a profile of distance and elevation.

    One `SheetWarning` lists anything that was dropped, shifted or doubtful. The result can be read again unchanged.

    Parameters
    ----------
    source : path, bytes, upload, DataFrame or dict of columns
        Delimited text, a workbook, GPX, KML, KMZ or GeoJSON. A table needs heights, and either a distance, latitude and
        longitude, or x and y.
    units : dict, optional
        The unit of a column whose header has none: "m", "km", "ft" or "mi", or "degrees" for x and y.
    columns : dict, optional
        What a column holds: "distance", "elevation", "rise", "depth", "latitude", "longitude", "x" or "y", perhaps
        with a unit, as in "distance (m)". None ignores it. Columns with no header are "column 1", "column 2" and so on.
    sheet : str, optional
        The sheet of a workbook that has several tables.
    track : int or "all", optional
        Which of several tracks to read, counting from 1.
    decimal : {".", ","}, optional
        The decimal mark, where the numbers leave it in doubt.

    Returns
    -------
    DataFrame
        `distance_km`, which rises from 0, and `elevation_m`.

    Raises
    ------
    InputError
        If the route is impossible, or the file leaves a question open. The message says how to answer it.

    Examples
    --------
    >>> from viscnb.notebook import read_elevation
    >>> read_elevation({"Chainage": ["0+00", "25+00"], "Level (m)": [10, 80]}, units={"Chainage": "ft"})
       distance_km  elevation_m
    0        0.000         10.0
    1        0.762         80.0
    """
    require_choice("decimal", decimal, (None, ".", ","))
    report: list[Any] = []
    answers = {"units": units, "columns": columns, "sheet": sheet, "decimal": decimal}
    if isinstance(source, pd.DataFrame) or (isinstance(source, dict) and "content" not in source):
        name = "The elevation table"
        points = read_frame(_as_table(source), name, answers, report)
    else:
        content, name = load(source)
        tracked = read_track(content, name, track, report)
        points = read_sheet({"name": name, "content": content}, answers, report) if tracked is None else tracked
    if len(points) < 2:
        raise InputError(f"An elevation profile needs two points or more, and this has {len(points)}.")
    points = measured(name, points, report)
    points = _with_numbers(name, points, report)
    points = _in_order(name, points, report)
    _check_slopes(name, points)
    profile = _from_zero(points, report)
    if report:
        warn(NoteText(as_notes(*report)), SheetWarning)
    return profile


def _as_table(columns: Any) -> pd.DataFrame:
    try:
        return pd.DataFrame(columns)
    except (ValueError, TypeError, OverflowError) as error:
        raise InputError(
            f"The elevation's columns do not make a table ({describe(error)}). Give lists of equal length."
        ) from None


def _with_numbers(name: str, points: pd.DataFrame, report: list[Any]) -> pd.DataFrame:
    """Without the points that lack a place or a height. The line runs straight across the gap."""
    distance_km, elevation_m = points.to_numpy().T
    placed = np.isfinite(distance_km)
    known = placed & (elevation_m >= _DEEPEST_M) & (elevation_m <= _HIGHEST_M)
    if known.all():
        return points
    # The length and the heights of the two ends set the pump's duty, so they cannot be guessed.
    is_short = known.sum() < 2 or np.ptp(distance_km[known]) < (1 - _SLIP_SHARE) * np.ptp(distance_km[placed])
    # If an end of a short table has a height but no place, a large part of the line is missing.
    end_is_unplaced = (~placed & np.isfinite(elevation_m))[[0, -1]].any() and points.index.name != "point"
    if is_short or (end_is_unplaced and _SLIP_SHARE * len(points) < 1):
        end = places(points, [-1 if known[0] and not known[-1] else known.argmin()])
        raise InputError(
            f"{name}, {end}: a number is missing, or is a code for no data. Fill it in, or delete the row if it is "
            "not part of the line."
        )
    wording = "Dropped {places}: a number is missing, or is a stray height or a code for no data, such as -9999."
    report.append(warning("no data", wording, places=places(points, ~known)))
    return points[known]


def _in_order(name: str, points: pd.DataFrame, report: list[Any]) -> pd.DataFrame:
    """Without the points that repeat a distance, or step a little way back."""
    distance_km = points["distance_km"].to_numpy()
    reached_km = np.maximum.accumulate(distance_km)
    too_far_back = reached_km - distance_km > _SLIP_SHARE * np.ptp(distance_km)
    if too_far_back.any():
        row = too_far_back.argmax()
        wording = "{place}: {distance_km:stated} follows {reached_km}. Give distances from the inlet, in order."
        place = f"{name}, {places(points, [row])}"
        raise refusal(wording, place=place, distance_km=distance_km[row], reached_km=reached_km[row])
    onward = np.r_[True, np.diff(reached_km) > 0]
    if onward.sum() < 2:
        raise InputError(f"{name} has all its points at one place. Give two or more along the line.")
    if distance_km[-1] == reached_km[-1]:
        # Of the points at the far end the last is kept, since it may be the top of a riser.
        onward[np.flatnonzero(onward)[-1]] = False
        onward[-1] = True
    if not onward.all():
        report.append(f"Dropped {places(points, ~onward)}: the distance repeats or steps back.")
    return points[onward]


def _check_slopes(name: str, points: pd.DataFrame) -> None:
    distance_km, elevation_m = points.to_numpy().T
    run_m, rise_m = 1000 * np.diff(distance_km), np.diff(elevation_m)
    excess_m = abs(rise_m) - run_m
    # A route that is higher than it is long has a wrong unit, however small each step.
    if excess_m.max() > STEP_M or np.ptp(elevation_m) > run_m.sum() * (1 + 1e-6):
        row = excess_m.argmax()
        wording = "{place}: {elevation_m:stated} is a change of {rise_m} in {run_m} of pipe. Check it, and both units."
        place = f"{name}, {places(points, [row + 1])}"
        raise refusal(wording, place=place, elevation_m=elevation_m[row + 1], rise_m=rise_m[row], run_m=run_m[row])


def _from_zero(points: pd.DataFrame, report: list[Any]) -> pd.DataFrame:
    distance_km, elevation_m = points.to_numpy().T
    start_km = distance_km[0]
    if start_km < 0 < distance_km[-1]:
        wording = "The survey starts at {start_km}. Zero is taken as the inlet, and the part before it is left out."
        report.append(minor("section", wording, start_km=start_km))
        after = distance_km > 0
        elevation_m = np.r_[np.interp(0, distance_km, elevation_m), elevation_m[after]]
        distance_km = np.r_[0, distance_km[after]]
    elif start_km:
        wording = "The section starts at {start_km}, and distances are counted from there."
        report.append(minor("section", wording, start_km=start_km))
        distance_km = distance_km - start_km
    return pd.DataFrame({"distance_km": distance_km, "elevation_m": elevation_m})
