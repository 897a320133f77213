"""The user's readings of real blends, in the forms that `measured=` takes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from viscnb.errors import InputError
from viscnb.inputs import as_floats, check
from viscnb.quantities import Array

_COLUMNS = ("temperature_c", "viscosity_cst")
_MOST = 200


@dataclass(frozen=True)
class BlendReadings:
    """An element, or a row of shares that add up to one, per reading."""

    shares: Array
    temperature_c: Array
    viscosity_cst: Array


def as_blend_readings(measured: Any, names: Sequence[str], default_shares: Array | None) -> BlendReadings | None:
    """From a table, a file, {temperature: viscosity}, or a list of such pairs. None if there are none."""
    if measured is None:
        return None
    table = _as_table(measured, names)
    if table.empty:
        return None
    missing = [name for name in _COLUMNS if name not in table]
    if missing or len(table) > _MOST:
        problem = f"has no column {missing[0]!r}" if missing else f"has {len(table)} rows, and the limit is {_MOST}"
        raise InputError(f"measured {problem}. Give temperature_c and viscosity_cst, and perhaps a share for each oil.")
    strangers = [name for name in table if name not in (*_COLUMNS, *names, "sample", "sg", "notes")]
    if strangers:
        raise InputError(f"measured has the column {strangers[0]!r}, which is not an oil of this blend: {list(names)}.")
    temperature_c, viscosity_cst = (check(name, table[name]) for name in _COLUMNS)
    stated = [name for name in names if name in table]
    if len(stated) == len(names):
        shares = np.nan_to_num(as_floats("measured shares", table[list(names)]))
    elif stated or default_shares is None:
        raise InputError(
            f"measured does not say what was blended. Give it a column of shares for each of {list(names)}."
        )
    else:
        shares = np.tile(default_shares, (len(table), 1))
    bad = np.isnan(temperature_c + viscosity_cst) | (shares < 0).any(axis=1) | (shares.sum(axis=1) <= 0)
    if bad.any():
        raise InputError(f"Row {bad.argmax() + 1} of measured lacks a number, or has impossible shares. Correct it.")
    return BlendReadings(shares / shares.sum(axis=1, keepdims=True), temperature_c, viscosity_cst)


def _as_table(measured: Any, names: Sequence[str]) -> pd.DataFrame:
    if isinstance(measured, pd.DataFrame):
        return measured
    if isinstance(measured, str | bytes | PathLike):
        from viscnb.reader.fixed_tables import read_table

        return read_table(measured, (), _COLUMNS, optional=names)
    try:
        if isinstance(measured, Mapping) and "temperature_c" in measured:
            return pd.DataFrame({name: np.atleast_1d(values) for name, values in measured.items()})
        rows = list(measured.items() if isinstance(measured, Mapping) else measured)
        return pd.DataFrame(
            [row if isinstance(row, Mapping) else dict(zip(_COLUMNS, row, strict=True)) for row in rows]
        )
    except (TypeError, ValueError):
        raise InputError(
            f"measured = {measured!r:.60} cannot be used. Give a table with temperature_c and viscosity_cst, "
            "or pairs such as [(20, 310)]."
        ) from None
