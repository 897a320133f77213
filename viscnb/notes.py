"""Notes on results. A note is data until it is shown, and is then worded in the units chosen.

A wording names each value by its quantity, so the name's ending gives the unit. A suffix picks another form:

| In a wording       | For Python         | In field units |
|--------------------|--------------------|----------------|
| {length_km}        | 50 km              | 31.07 miles    |
| {length_km:number} | 50                 | 31.07          |
| {length_km:unit}   | km                 | miles          |
| {length_km:name}   | length_km          | length         |
| {length_km:stated} | length_km = 50     | Length = 31.069 miles |
| {model:title}      | amin_maddox        | Amin–Maddox    |

`name` and `unit` need no value. Text, and other notes, can be values too. The user's text goes in as a value, never
into the wording.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import cached_property
from string import Formatter
from typing import Any

import numpy as np
import pandas as pd

from viscnb.errors import InputError, RangeWarning
from viscnb.quantities import Array, title, words_and_unit
from viscnb.units import METRIC, Units, number

UNREAD = "unread viscosity"  # the kind of warning that is shown above the answer
_SPELT_OUT = {"in": "inches", "ft": "feet"}
_DIGITS, _DIGITS_AS_STATED = 4, 5


class Severity(IntEnum):
    MINOR = 0
    WARNING = 1  # the number beside it may be far off, or a limit is broken


@dataclass(frozen=True)
class Amount:
    """A value whose quantity is known only when the note is made."""

    name: str
    value: float = np.nan


@dataclass(frozen=True)
class Note:
    """One thing that a reader should know.

    >>> note = warning("gel", "It may gel below {pour_point_c}.", pour_point_c=10)
    >>> str(note), note.words(Units("field"))
    ('It may gel below 10 °C.', 'It may gel below 50 °F.')
    """

    kind: str  # what code may decide by
    severity: Severity
    wording: str
    values: Mapping[str, Any] = field(default_factory=dict, hash=False)
    subject: str = ""  # the oil that it is about, where there are several

    def words(self, units: Units | None = None) -> str:
        """For a reader in some units; or without them, for Python, in metric units and with the names of the code."""
        pieces = []
        for text, name, form, _ in Formatter().parse(self.wording):
            pieces.append(text)
            if name:
                pieces.append(_value_in_words(name, self.values.get(name, np.nan), form or "", units))
        sentence = "".join(pieces)
        if units and self.wording.startswith("{") and self.wording.partition("}")[0].endswith(":name"):
            sentence = sentence[:1].upper() + sentence[1:]
        return f"{self.subject}: {sentence}" if self.subject else sentence

    @cached_property
    def _for_python(self) -> str:
        return self.words()

    def __str__(self) -> str:
        return self._for_python

    def about(self, subject: str) -> "Note":
        return replace(self, subject=str(subject))


def minor(kind: str, wording: str, /, **values: Any) -> Note:
    return Note(kind, Severity.MINOR, wording, values)


def warning(kind: str, wording: str, /, **values: Any) -> Note:
    return Note(kind, Severity.WARNING, wording, values)


def refusal(wording: str, /, **values: Any) -> InputError:
    """An error whose message can be worded in any units."""
    return InputError(NoteText([warning("refusal", wording, **values)]))


def _value_in_words(name: str, value: Any, form: str, units: Units | None) -> str:
    if isinstance(value, Amount):
        name, value = value.name, value.value
    if isinstance(value, Note | NoteText | Exception):
        return in_words(value, units)
    if isinstance(value, str):
        return title(value) if form == "title" and units else value

    # A sentence about SG would turn its "above" and "below" round in °API.
    system = units if units and name != "sg" else METRIC
    words = words_and_unit(name)[0]
    if form == "name":
        is_abbreviation = words[:2].isupper()
        return name if not units else words if is_abbreviation else words[:1].lower() + words[1:]
    if form == "stated":
        return f"{words} = {system.amount(name, value, _DIGITS_AS_STATED)}" if units else f"{name} = {value:g}"
    if form == "unit":
        return _SPELT_OUT.get(system.unit(name), system.unit(name))
    if form == "number":
        return number(system.shown(name, value), _DIGITS)
    return format(value, form) if form else system.amount(name, value, _DIGITS)


class NoteText(str):
    """Some notes as text, for a `notes` column or an error's message. It keeps them, to be worded again."""

    notes: tuple[Note, ...]

    def __new__(cls, notes: Iterable[Note] = ()) -> "NoteText":
        notes = tuple(notes)
        text = super().__new__(cls, " ".join(map(str, notes)))
        text.notes = notes
        return text

    def __reduce__(self) -> tuple[Any, ...]:
        return NoteText, (self.notes,)


def as_notes(*items: Any, severity: Severity = Severity.MINOR) -> list[Note]:
    """The notes in some notes, texts, errors or warnings. Plain text becomes a note of the given severity."""
    notes: list[Note] = []
    for item in items:
        if isinstance(item, Exception):
            item = item.args[0] if len(item.args) == 1 else str(item)
        if isinstance(item, NoteText):
            notes += item.notes
        elif isinstance(item, Note):
            notes.append(item)
        elif isinstance(item, str) and item:
            notes.append(Note("text", severity, "{text}", {"text": item}))
    return notes


def notes_of_warning(message: Warning) -> list[Note]:
    """The notes in one of viscnb's warnings. A model outside its range is serious, even in plain text."""
    return as_notes(message, severity=Severity.WARNING if isinstance(message, RangeWarning) else Severity.MINOR)


def in_words(item: Any, units: Units | None) -> str:
    """A note, a text or an error, in some units."""
    return " ".join(note.words(units) for note in as_notes(item))


def is_serious(item: Any) -> bool:
    return any(note.severity is Severity.WARNING for note in as_notes(item))


def merged(notes: Iterable[Note]) -> list[Note]:
    """Each note once, with the warnings first. The same words about several oils become one note."""
    firsts: dict[str, Note] = {}
    subjects: dict[str, dict[str, None]] = {}
    for note in sorted(notes, key=lambda note: note.severity, reverse=True):
        words = str(note.about(""))
        firsts.setdefault(words, note)
        subjects.setdefault(words, {})[note.subject] = None
    return [note.about(", ".join(filter(None, subjects[words]))) for words, note in firsts.items()]


def leading_notes(table: pd.DataFrame) -> list[Note]:
    """The warnings that should be shown above a table of estimates, each with the names of its oils.

    Parameters
    ----------
    table : DataFrame
        A result of `estimate` or `estimate_live`.

    Returns
    -------
    list of Note
        A warning for each viscosity that a file states, but that could not be read.

    Examples
    --------
    >>> oil = pd.DataFrame({"sample": ["A"], "sg": 0.87, "unread_viscosity": "Page 2: Viscosity 32"})
    >>> from viscnb import estimate
    >>> [note.subject for note in leading_notes(estimate(oil, 40))]
    ['A']
    """
    rows = zip(table["sample"], table["notes"], strict=True)
    return merged(note.about(name) for name, text in rows for note in as_notes(text) if note.kind == UNREAD)


def notes_table(columns: Mapping[str, Any]) -> pd.DataFrame:
    """A table whose `notes` column keeps its notes. pandas would otherwise turn them into plain text."""
    return pd.DataFrame({**columns, "notes": pd.Series(columns["notes"], dtype=object)})


class RowNotes:
    """The notes of each row of a table. Rows that have the same notes share one text, so a million rows are quick."""

    def __init__(self, count: int) -> None:
        self._texts = [NoteText()]
        self._text_of_row = np.zeros(count, dtype=int)

    def __len__(self) -> int:
        return len(self._text_of_row)

    @property
    def column(self) -> Array:
        """A `NoteText` per row."""
        return np.array(self._texts, dtype=object)[self._text_of_row]

    def take(self, rows: Array) -> "RowNotes":
        """A copy with these rows, which may repeat."""
        taken = RowNotes(0)
        taken._texts, taken._text_of_row = list(self._texts), self._text_of_row[rows]
        return taken

    def add(self, rows: Array, note: Note, **values: Array) -> None:
        """Add a note to some rows: a mask, or distinct indices. Each of `values` has an element for every row."""
        rows = np.flatnonzero(rows) if rows.dtype == bool else rows
        if not len(rows):
            return
        firsts, which = _distinct(len(rows), *(column[rows] for column in values.values()))
        notes: list[tuple[Note, ...]] = []
        for row in rows[firsts]:
            own_values = {name: column[row] for name, column in values.items()}
            notes.append((replace(note, values={**note.values, **own_values}),))
        self._append(rows, notes, which)

    def add_each(self, rows: Iterable[Any], notes: Iterable[Note]) -> None:
        """Add a note of its own to each of some rows, which may repeat. No row gets the same note twice."""
        for row, note in zip(rows, notes, strict=True):
            earlier = self._texts[self._text_of_row[row]].notes
            if note not in earlier:
                self._text_of_row[row] = len(self._texts)
                self._texts.append(NoteText((*earlier, note)))

    def extend(self, rows: Array, more: "RowNotes") -> None:
        """Add the notes of a shorter table, whose rows are these."""
        self._append(rows, [text.notes for text in more._texts], more._text_of_row)

    def _append(self, rows: Array, additions: list[tuple[Note, ...]], addition_of_row: Array) -> None:
        earlier = self._text_of_row[rows]
        firsts, which = _distinct(len(rows), earlier, addition_of_row)
        self._text_of_row[rows] = len(self._texts) + which
        for text, addition in zip(earlier[firsts].tolist(), addition_of_row[firsts].tolist(), strict=True):
            self._texts.append(NoteText(self._texts[text].notes + additions[addition]))


def _distinct(count: int, *columns: Array) -> tuple[Array, Array]:
    """One row for each distinct combination of values, and the combination that each row has."""
    which = np.zeros(count, dtype=int)
    for column in columns:
        if (column == column[:1]).all():
            continue
        codes, values = pd.factorize(column, use_na_sentinel=False)
        which = pd.factorize(which * len(values) + codes)[0]
    one_row = np.zeros(which.max(initial=-1) + 1, dtype=int)
    one_row[which] = np.arange(count)
    return one_row, which
