"""NOAA's ADIOS oil records, once they have been read. `viscnb.reader.adios` reads them."""

from dataclasses import dataclass, field

import pandas as pd

# The laboratory that a record comes from, by the first letters of its id.
SOURCES = {"AD": "ADIOS legacy", "EC": "ECCC", "EX": "ExxonMobil", "LS": "LSU", "NO": "SINTEF"}
SOURCE_NAMES = (*SOURCES.values(), "other")


@dataclass(frozen=True)
class Records:
    """A row per reading (or per oil without one), and a count of what was left out, by reason."""

    table: pd.DataFrame
    left_out: dict[str, int]
    count: int
    # The same for crudes that have lost light ends, with `evaporated_pct`. `sample` names the fresh oil.
    weathered: pd.DataFrame = field(default_factory=pd.DataFrame)
