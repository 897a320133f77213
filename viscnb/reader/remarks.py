"""What the reader says about a file. A remark is minor if it is plain text, and a warning if it is made here."""

from typing import Any

import pandas as pd

from viscnb.notes import NoteText, warning
from viscnb.reader.results import Findings

GRAVITIES = ("sg", "api", "density", "gravity")
_USED_BY_A_METHOD = ("tb_c", "pour_point_c", "wax_pct", "yield_300c_pct")  # besides a viscosity and a gravity


def lost(what: Any) -> NoteText:
    """A warning that a value is left out or in doubt, from text or from notes. It is still a string."""
    return serious("{what}", what=what)


def serious(wording: str, /, **values: Any) -> NoteText:
    """The same from a wording, for a remark that holds quantities."""
    return NoteText([warning("file", wording, **values)])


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
