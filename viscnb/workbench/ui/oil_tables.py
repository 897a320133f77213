"""The Oils step's tables of estimates, which give each note once."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from viscnb.notes import Note, NoteText, as_notes, is_serious, merged, minor, warning
from viscnb.units import Units, number

_SEE_ABOVE = warning("repeated", "A warning above applies here too.")


def a_row_per_oil(estimates: pd.DataFrame, units: Units) -> tuple[pd.DataFrame, list[Note]]:
    """A column per temperature of a table from `estimate`; and each note once, under the number that marks it."""
    notes = merged(as_notes(*estimates["notes"]))
    numbers = {str(note): position for position, note in enumerate(notes, 1)}
    table = estimates.drop_duplicates("sample")[["sample", "method"]].reset_index(drop=True)
    for temperature_c, rows in estimates.groupby("temperature_c"):
        cells = [_cell(row, numbers) for _, row in rows.iterrows()]
        table[f"At {units.amount('temperature_c', temperature_c, 5)}"] = pd.Series(cells, dtype=object)
    table["method"] = table.pop("method")  # goes last
    return table, [note.about(f"[{numbers[str(note)]}]") for note in notes]


def without_repeats(estimates: pd.DataFrame, said: Iterable[Note | str]) -> pd.DataFrame:
    """A table from `estimate`, without the notes that have been `said` above it.

    Each warning is written out once. If it applies to only some rows, the later ones refer to it.
    """
    seen = {str(note) for note in as_notes(*said)}
    rows = [{str(note): note for note in as_notes(text)} for text in estimates["notes"]]
    kept = []
    for row in rows:
        repeated = [words for words in row if words in seen and is_serious(row[words])]
        pointer = [_SEE_ABOVE] if any(words not in other for words in repeated for other in rows) else []
        kept.append(NoteText(pointer + [note for words, note in row.items() if words not in seen]))
        seen |= {words for words, note in row.items() if is_serious(note)}
    return estimates.assign(notes=pd.Series(kept, estimates.index, dtype=object))


def _cell(row: pd.Series, numbers: dict[str, int]) -> NoteText:
    """An estimate with its interval and marks. As a warning, it stands out in the table."""
    unit = "cP" if np.isnan(row["viscosity_cst"]) else "cSt"  # without a density, there may be cP only
    value, low, high = (row[f"{name}_{unit.lower()}"] for name in ("viscosity", "low", "high"))
    parts = ["–"] if np.isnan(value) else [f"{number(value)} {unit}", f"({number(low)} to {number(high)})"]
    marks = sorted({numbers[str(note)] for note in as_notes(row["notes"])})
    if marks:
        parts.append(str(marks))
    text = " ".join(part.replace(" ", "\N{NO-BREAK SPACE}") for part in parts)
    make = warning if is_serious(row["notes"]) else minor
    return NoteText([make("estimate", "{text}", text=text)])
