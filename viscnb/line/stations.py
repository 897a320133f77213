"""Where a line's stations stand, from what the user gives."""

import re
from contextlib import suppress
from dataclasses import dataclass
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from viscnb.errors import InputError, SheetWarning, warn
from viscnb.inputs import as_floats
from viscnb.notes import Note, minor, refusal, warning
from viscnb.quantities import Array

MOST_STATIONS = 200  # of each kind
END_TOLERANCE = 1e-3  # through rounding, a route or a station may miss the outlet by this share of the length
_SIX_DIGITS = 1e-5  # the rounding of a saved table
# A column that says whether a station has the equipment; or failing that, its duty.
_PUMP, _HEATER, _LET_DOWN = ("pump", "pump_kw"), ("heater", "heater_kw"), ("let_down", "let_down_bar")
_COLUMNS = (*_PUMP, *_HEATER, *_LET_DOWN, "valve")
_SPELLINGS = {"pumps": "pump", "heaters": "heater", "valves": "valve"}
_SPELLINGS |= dict.fromkeys(("letdown", "letdowns", "let-down", "let-downs", "let_downs"), "let_down")
_EQUIPMENT_WORDS = re.compile(r"pump|boost|heat|valve|let.?down|reduc|true|false|\byes\b", re.IGNORECASE)
_FLAGS = {"true": 1, "yes": 1, "false": 0, "no": 0, "": 0}
Places = tuple[float, ...]  # distances from the inlet [km]


@dataclass(frozen=True)
class Stations:
    """The stations after the inlet, which always has a pump and a heater. Every station can close the line."""

    pumps_km: Places = ()
    heaters_km: Places = ()
    let_downs_km: Places = ()
    valves_km: Places = ()  # stations that have nothing else
    automatic: bool = False  # they are still to be placed
    notes: tuple[Note, ...] = ()  # what was assumed or ignored in the user's table

    @property
    def sites_km(self) -> Array:
        return np.unique(self.pumps_km + self.heaters_km + self.let_downs_km + self.valves_km)


def as_stations(given: Any, length_km: float, heats_unless_told: bool) -> Stations | None:
    """From None, "auto", a list of distances, a table or a file."""
    if given is None:
        return None
    if isinstance(given, str) and given == "auto":
        return Stations(automatic=True)
    table, notes = _known_columns(_as_table(given))
    distance_km = as_floats("distance_km", table["distance_km"])
    outside = ~((distance_km >= 0) & (distance_km <= length_km * (1 + END_TOLERANCE)))
    if outside.any():
        wording = "A station at {distance_km} is not on the line, which is {length_km} long. Move it, or remove it."
        raise refusal(wording, distance_km=distance_km[outside][0], length_km=length_km)
    distance_km = np.where(distance_km > length_km * (1 - _SIX_DIGITS), length_km, distance_km)

    def marked(columns: tuple[str, str], unless_told: Array | bool) -> Array:
        stated = [name for name in columns if name in table]
        return _has_one(table[stated[0]]) if stated else np.full(len(table), unless_told)

    # A table that names valves or let-down stations is taken to list all of its equipment.
    is_complete = any(name in table for name in ("valve", *_LET_DOWN))
    pump = marked(_PUMP, not is_complete)
    heater = marked(_HEATER, heats_unless_told and (pump if is_complete else True))
    let_down, at_inlet = marked(_LET_DOWN, False), distance_km == 0
    for columns, has_one in ((_PUMP, pump), (_HEATER, heater)):
        if columns[0] in table and (at_inlet & ~has_one).any():
            wording = "The inlet always has a {thing}, although your table of stations gives it none at 0 km."
            notes.append(warning("stations", wording, thing=columns[0]))
        elif not any(name in table for name in columns) and (has_one & ~at_inlet).any():
            which = "Every pump station" if is_complete else "Every station"
            wording = which + " is assumed to have a {thing}. If not, give a table with the column '{thing}'."
            is_plain_list = isinstance(given, list | tuple | np.ndarray) and np.isscalar(given[0])
            notes.append((minor if is_plain_list else warning)("stations", wording, thing=columns[0]))
    if is_complete and not any(name in table for name in _PUMP):
        notes.append(minor("stations", "The table of stations has no column 'pump', so only the inlet has a pump."))
    kinds = (pump, heater, let_down, ~(pump | heater | let_down))
    pumps, heaters, let_downs, valves = (tuple(distance_km[rows & ~at_inlet].tolist()) for rows in kinds)
    return Stations(pumps, heaters, let_downs, valves, notes=tuple(notes))


def _has_one(column: pd.Series) -> Array:
    cells = [_FLAGS.get(str(cell).strip().lower(), cell) for cell in column.astype(object).where(column.notna(), "")]
    try:
        return np.array(cells, dtype=float) > 0
    except (TypeError, ValueError):
        raise InputError(f"The stations' column {column.name!r} holds {cells!r:.60}. Give true or false.") from None


def _known_columns(table: pd.DataFrame) -> tuple[pd.DataFrame, list[Note]]:
    """The table with its columns in their usual spelling, and a warning for each other one that may list equipment."""
    for name in list(table):
        spelled = re.sub(r"[\s-]+", "_", str(name).strip().lower())
        usual = _SPELLINGS.get(spelled, spelled)
        if usual in _COLUMNS and usual not in table:
            with suppress(InputError):  # a column such as "Pumps" may hold their names, and is then left as unused
                table = table.assign(**{usual: _has_one(table[name])}).drop(columns=name)
    unused = [name for name in table if name not in ("distance_km", *_COLUMNS)]
    is_earlier_result = {*_PUMP, *_HEATER} <= set(table)
    if unused and not is_earlier_result:
        wording = "The stations' columns {columns} are not used, because viscnb works out the duty of each station."
        warn(minor("unused", wording, columns=", ".join(map(str, unused))), SheetWarning)
    wording = "The stations' column {column} is not used. Give true or false under pump, heater, let_down or valve."
    suspects = [name for name in unused if _EQUIPMENT_WORDS.search(f"{name} {table[name].to_numpy().tolist()}")]
    return table, [warning("stations", wording, column=repr(name)) for name in suspects]


def _as_table(given: Any) -> pd.DataFrame:
    if isinstance(given, str) and "." not in given:
        raise InputError(f"stations = {given!r:.60} is unknown. Give None, 'auto', or a table with distance_km.")
    if isinstance(given, str | bytes | PathLike):
        from viscnb.reader.fixed_tables import read_table

        given = read_table(given, (), ("distance_km",), optional_text=(*_SPELLINGS, *_COLUMNS))
    if isinstance(given, list | tuple) and not given:
        given = {"distance_km": []}
    try:
        table = pd.DataFrame(given).rename(columns={0: "distance_km"})
    except (TypeError, ValueError):
        table = pd.DataFrame()
    if "distance_km" not in table or len(table) > 4 * MOST_STATIONS + 2:
        raise InputError(
            f"stations = {given!r:.60} cannot be used. Give a table with distance_km, and perhaps true or false under "
            f"pump, heater, let_down and valve, for up to {4 * MOST_STATIONS} stations."
        )
    return table
