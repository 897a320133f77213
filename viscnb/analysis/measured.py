"""The user's readings, arranged for notebooks that test a model on measurements alone."""

import numpy as np
import pandas as pd

from viscnb.analysis.estimation.estimates import estimate_queries
from viscnb.analysis.estimation.oils import Oils, prepare
from viscnb.errors import InputError, SheetWarning, warn
from viscnb.notes import NoteText, minor

NEAR_K = 5.0
_MOST_LISTED = 10


def _described(oils: Oils) -> pd.DataFrame:
    return pd.DataFrame({"sample": oils.names, "kind": np.where(oils.fraction, "fraction", "crude")} | oils.properties)


def readings(samples: pd.DataFrame) -> pd.DataFrame:
    """A row per screened reading, with its oil's properties. `unit` is cP only where there is no density."""
    oils = prepare(samples)
    noted = [(name, text) for name, text in zip(oils.names, oils.notes.column, strict=True) if text]
    notes = [note.about(name) for name, text in noted[:_MOST_LISTED] for note in text.notes]
    if len(noted) > _MOST_LISTED:
        notes.append(minor("more", "({count} more oils have notes.)", count=len(noted) - _MOST_LISTED))
    if notes:
        warn(NoteText(notes), SheetWarning)
    table = _described(oils).assign(unit=np.where(oils.dynamic, "cP", "cSt"))
    table = table.loc[table.index.repeat(oils.count)].assign(temperature_c=oils.temperature_c, viscosity=oils.viscosity)
    return table[oils.usable[table.index]].reset_index(drop=True)


def at_temperature(samples: pd.DataFrame, temperature_c: float) -> pd.DataFrame:
    """A row per oil that was measured on both sides of a temperature or within 5 K of it, with its viscosity there."""
    oils = prepare(samples)
    oil = np.flatnonzero(oils.count)
    coldest, warmest = (oils.temperature_c[oils.start[oil] + offset] for offset in (0, oils.count[oil] - 1))
    oil = oil[(coldest - NEAR_K <= temperature_c) & (temperature_c <= warmest + NEAR_K)]
    viscosity = estimate_queries(oils, oil, np.full(len(oil), float(temperature_c)))["viscosity_cst"]
    return (
        _described(oils).loc[oil].assign(viscosity_cst=viscosity).dropna(subset="viscosity_cst").reset_index(drop=True)
    )


def keep_usable(table: pd.DataFrame, everyone: pd.Series, least: int, needs: str) -> pd.DataFrame:
    """Say which oils did not make it into `table`, and refuse if too few did."""
    count = table["sample"].nunique()
    if count < least:
        raise InputError(f"This needs {least} or more oils with {needs}, and the file has {count}. Add them.")
    dropped = [str(name) for name in everyone[~everyone.isin(table["sample"])].unique()]
    if dropped:
        listed = ", ".join(dropped[:_MOST_LISTED]) + (", …" if len(dropped) > _MOST_LISTED else "")
        warn(f"These oils are left out, because they lack {needs}: {listed}.", SheetWarning)
    return table.reset_index(drop=True)


def read_file(file: str) -> pd.DataFrame:
    """The samples in a user's file. The reader is imported here, so that a notebook without a file never loads it."""
    from viscnb.reader.read import read_samples

    return read_samples(file)
