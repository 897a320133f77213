"""What the reader says about a file. A remark is minor if it is plain text, and a warning if it is made here."""

import re
from typing import Any

import numpy as np
import pandas as pd

from viscnb.notes import NoteText, warning
from viscnb.reader.headings import GRAVITIES
from viscnb.reader.results import Findings

_USED_BY_A_METHOD = ("tb_c", "pour_point_c", "wax_pct", "yield_300c_pct")  # besides a viscosity and a gravity


def lost(what: Any) -> NoteText:
    """A warning that a value is left out or in doubt, from text or from notes. It is still a string."""
    return serious("{what}", what=what)


def serious(wording: str, /, **values: Any) -> NoteText:
    """The same kind of warning, built from a template so that its quantities can be shown in the user's units."""
    return NoteText([warning("file", wording, **values)])


def unread_viscosities(found: Findings, table: pd.DataFrame) -> pd.Series:
    """For each row of an oil with no reading, a viscosity that the file states for it. `table` is indexed by entry."""
    unread = [unused for unused in found.unused if unused.role == "viscosity"]
    entries = table.index[table["temperature_c"].isna()]
    for results in found.results:
        if results.heading.role == "viscosity" and not entries.empty:
            rows = np.flatnonzero(np.isin(results.entries, entries) & (results.written != "")).tolist()
            unread += [results.unused(row) for row in rows if re.search(r"[1-9]", results.text(row))]
    if not unread:
        return pd.Series(dtype=object)
    oil_of = table.loc[entries, "sample"].to_dict()
    with_readings = set(table["sample"][table["temperature_c"].notna()])
    quotes = {oil_of.get(one.entry): f"{one.label} {one.written}".strip() + f" ({one.cell})" for one in unread[::-1]}
    return table["sample"].map({oil: quote for oil, quote in quotes.items() if oil not in with_readings})


def note_poorer_methods(found: Findings, table: pd.DataFrame) -> None:
    """Tell each oil whose estimate an unused value might have improved. `table` is indexed by entry."""
    if not found.unused:
        return
    oils = table.groupby("sample")
    has_a_curve = (oils["temperature_c"].nunique() > 1).to_dict()
    counts = oils.count().to_dict("index")
    oil_of = table["sample"].to_dict()
    for unused in found.unused:
        oil = oil_of.get(unused.entry)
        if oil is None or has_a_curve[oil] or unused.role not in ("viscosity", *GRAVITIES, *_USED_BY_A_METHOD):
            continue
        equivalents = GRAVITIES if unused.role in GRAVITIES else [unused.role]
        if not any(counts[oil].get(column) for column in equivalents):
            remark = f"The file's {unused.label!r} ({unused.cell}) was not read, so this estimate does without it."
            found.note(unused.entry, remark)
