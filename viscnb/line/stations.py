"""Where a line's pumps and heaters stand, from what the user gives."""

from dataclasses import dataclass
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from viscnb.errors import InputError, SheetWarning, warn
from viscnb.inputs import as_floats
from viscnb.notes import minor, refusal
from viscnb.quantities import Array

MOST_STATIONS = 200  # of each kind
# A column that says whether a station has the machine; or failing that, its duty.
_PUMP, _HEATER = ("pump", "pump_kw"), ("heater", "heater_kw")
_FLAGS = {"true": 1, "yes": 1, "false": 0, "no": 0, "": 0}


@dataclass(frozen=True)
class Stations:
    """The pumps and heaters after the inlet, which always has both."""

    pumps_km: tuple[float, ...] = ()
    heaters_km: tuple[float, ...] = ()
    automatic: bool = False  # they are still to be placed


def as_stations(given: Any, length_km: float, heats_unless_told: bool) -> Stations | None:
    """From None, "auto", a list of distances, a table or a file."""
    if given is None:
        return None
    if isinstance(given, str) and given == "auto":
        return Stations(automatic=True)
    table = _as_table(given)
    distance_km = as_floats("distance_km", table["distance_km"])
    outside = ~((distance_km >= 0) & (distance_km <= length_km))
    if outside.any():
        wording = "A station at {distance_km} is not on the line, which is {length_km} long. Move it, or remove it."
        raise refusal(wording, distance_km=distance_km[outside][0], length_km=length_km)

    def places(columns: tuple[str, str], unless_told: bool) -> tuple[float, ...]:
        stated = [name for name in columns if name in table]
        has_one = _has_one(table[stated[0]]) if stated else unless_told
        return tuple(np.unique(distance_km[has_one & (distance_km > 0)]).tolist())

    return Stations(places(_PUMP, True), places(_HEATER, heats_unless_told))


def _has_one(column: pd.Series) -> Array:
    cells = [_FLAGS.get(str(cell).strip().lower(), cell) for cell in column.astype(object).where(column.notna(), "")]
    try:
        return np.array(cells, dtype=float) > 0
    except (TypeError, ValueError):
        raise InputError(f"The stations' column {column.name!r} holds {cells!r:.60}. Give true or false.") from None


def _as_table(given: Any) -> pd.DataFrame:
    if isinstance(given, str) and "." not in given:
        raise InputError(f"stations = {given!r:.60} is unknown. Give None, 'auto', or a table with distance_km.")
    if isinstance(given, str | bytes | PathLike):
        from viscnb.reader.fixed_tables import read_table

        given = read_table(given, (), ("distance_km",), optional_text=(*_PUMP, *_HEATER))
    if isinstance(given, list | tuple) and not given:
        given = {"distance_km": []}
    try:
        table = pd.DataFrame(given).rename(columns={0: "distance_km"})
    except (TypeError, ValueError):
        table = pd.DataFrame()
    if "distance_km" not in table or len(table) > 2 * MOST_STATIONS + 1:
        raise InputError(
            f"stations = {given!r:.60} cannot be used. Give a table with distance_km, and perhaps true or false under "
            f"pump and heater, for up to {2 * MOST_STATIONS} stations."
        )
    unused = [str(name) for name in table if name not in ("distance_km", *_PUMP, *_HEATER)]
    is_earlier_result = {*_PUMP, *_HEATER} <= set(table)
    if unused and not is_earlier_result:
        wording = "The stations' columns {columns} are not used: each pump and heater gives what its stretch needs."
        warn(minor("unused", wording, columns=", ".join(unused)), SheetWarning)
    return table
