"""Readings that a file gives twice: in a headline, in other units, or as both cSt and cP."""

from typing import Any

import numpy as np
import pandas as pd

from viscnb.quantities import Array

_ROUNDING = 0.02  # a headline repeats a reading with fewer digits


def without_duplicates(readings: pd.DataFrame) -> pd.DataFrame:
    """Drop a reading that only repeats an earlier one, as a headline does, or the same in other units."""
    viscosities = readings.filter(["viscosity_cst", "viscosity_cp"])
    conditions = readings.filter(["temperature_c", "pressure_bar"]).round().to_numpy().T
    is_other_kind = viscosities.iloc[:, 0].isna()
    return readings[~is_duplicate(viscosities.max(axis=1), readings.index, is_other_kind, *conditions)]


def is_duplicate(values: pd.Series, *keys: Any) -> Array:
    """True for each value that is close to the first with the same keys."""
    groups = values.groupby([np.nan_to_num(key) if key.dtype == float else key for key in map(np.asarray, keys)])
    return ((groups.cumcount() > 0) & (abs(values / groups.transform("first") - 1) < _ROUNDING)).to_numpy()


def side_by_side(readings: pd.DataFrame) -> pd.DataFrame:
    """Put cSt and cP from one test on one row, so that `estimate` can compare them."""
    test = [readings.index, *readings.filter(["temperature_c", "pressure_bar"]).fillna(0).to_numpy().T]
    repeat = readings.groupby([*test, readings["viscosity_cst"].isna().to_numpy()]).cumcount()
    joined = readings.groupby([*test, repeat.to_numpy()]).first()
    return joined.set_axis(joined.index.get_level_values(0))
