"""Which readings are of gas-free oil at atmospheric pressure, and how much gas each oil holds."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from viscnb.notes import RowNotes, minor, warning
from viscnb.quantities import READINGS, Array

ATMOSPHERIC_BAR = 1.0  # gauge; up to here a reading counts as made at atmospheric pressure
_NO_READINGS = pd.DataFrame({"oil": np.zeros(0, dtype=int), "temperature_c": np.zeros(0)})

_FROM_THE_SERIES = minor(
    "bubble point assumed", "The bubble point is taken as {bubble_point_bar}, where the gas in solution stops rising."
)
_NO_PRESSURE = warning("unused", "A reading with gas and no {pressure_bar:name} is not used.")
_TAKEN_AS_GAS_FREE = warning("taken as gas-free", "A reading with no {pressure_bar:name} is taken as gas-free.")
_SET_ASIDE = warning(
    "under pressure", "Readings under pressure are not used here. To use them, ask for a pressure, as notebook 09 does."
)
_WITHOUT_ITS_GAS = minor("without gas", "This is for the oil without its gas, at atmospheric pressure.")


@dataclass(frozen=True)
class Gas:
    """What the samples say of gas and pressure. The arrays have an entry per oil."""

    gor_sm3_sm3: Array
    bubble_point_bar: Array
    gas_sg: Array
    held: Array  # the oil has gas
    readings: pd.DataFrame  # those under pressure: oil, gas_free, temperature_c, pressure_bar and both viscosities

    @classmethod
    def absent(cls, count: int) -> "Gas":
        unknown = np.broadcast_to(np.nan, count)
        return cls(unknown, unknown, unknown, np.zeros(count, dtype=bool), _NO_READINGS)


def split_readings(
    columns: dict[str, Array], oil: Array, bubble_point_bar: Array, gas_sg: Array, notes: RowNotes
) -> tuple[Gas, Array]:
    """The gas, and which rows are of gas-free oil at atmospheric pressure.

    A row's gas content is the oil's, or else what is left in solution at that row's pressure.
    """
    pressure, gor = columns["pressure_bar"], columns["gor_sm3_sm3"]
    is_reading = ~(np.isnan(columns["viscosity_cp"]) & np.isnan(columns["viscosity_cst"]))

    def extreme(choose: np.ufunc, values: Array, rows: Array) -> Array:
        result = np.full(len(notes), np.nan)
        choose.at(result, oil[rows], values[rows])
        return result

    most, least = extreme(np.fmax, gor, gor >= 0), extreme(np.fmin, gor, gor >= 0)
    is_series = extreme(np.fmin, gor, gor > 0) < most
    first_saturated = extreme(np.fmin, pressure, gor == most[oil])
    assumed = is_series & np.isnan(bubble_point_bar) & (first_saturated > ATMOSPHERIC_BAR)
    notes.add(assumed, _FROM_THE_SERIES, bubble_point_bar=first_saturated)
    bubble_point_bar = np.where(assumed, first_saturated, bubble_point_bar)
    held = (most > 0) | (bubble_point_bar > ATMOSPHERIC_BAR)

    unstated = is_reading & np.isnan(pressure) & held[oil] & (gor != 0)
    # Where the gas differs between rows, it describes each reading, and not only the oil.
    lost = unstated & (gor > 0) & (least < most)[oil]
    notes.add(np.unique(oil[lost]), _NO_PRESSURE)
    notes.add(np.unique(oil[unstated & ~lost]), _TAKEN_AS_GAS_FREE)

    rows = {"oil": oil, "gas_free": ~held[oil] | (gor == 0), "pressure_bar": pressure}
    rows |= {name: columns[name] for name in READINGS}
    under_pressure = is_reading & (pressure > ATMOSPHERIC_BAR) & ~np.isnan(columns["temperature_c"])
    readings = pd.DataFrame({name: values[under_pressure] for name, values in rows.items()})
    return Gas(most, bubble_point_bar, gas_sg, held, readings), ~under_pressure & ~lost


def note_set_aside(gas: Gas, notes: RowNotes) -> None:
    """For an answer that is about the gas-free oil alone."""
    notes.add(gas.readings["oil"].unique(), _SET_ASIDE)
    notes.add(gas.held, _WITHOUT_ITS_GAS)
