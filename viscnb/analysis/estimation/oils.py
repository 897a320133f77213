"""A table of samples, screened and arranged as arrays with an entry per oil."""

from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from viscnb.analysis.estimation.gas import Gas, note_set_aside, split_readings
from viscnb.analysis.estimation.odd_readings import SAME_TEMPERATURE_K, agreeing_readings
from viscnb.errors import InputError, SheetWarning, warn
from viscnb.inputs import complaint
from viscnb.notes import UNREAD, Amount, RowNotes, Severity, as_notes, minor, warning
from viscnb.physics.density import api_from_sg, celsius, density, sg_from_api
from viscnb.physics.walther import CHART_RANGE_CST
from viscnb.quantities import KELVIN, KINDS, LIVE_OIL, PROPERTIES, QUANTITIES, READINGS, STATED_RANGE, Array

_LAB_RANGE_C, _COLDEST_LIQUID_C, _HIGHEST_POUR_C = (-70, 205), -150, 130
_LEAST_KELVIN, _THICKEST_WHEN_HOT = 230, 3
_NUMBER_COLUMNS = (*READINGS, *PROPERTIES, *STATED_RANGE, *LIVE_OIL)
_KEY_SPAN = 2048.0  # wider than any possible range of temperature
_READINGS_DISAGREE = warning(
    "readings differ", "The readings in cP and in cSt disagree, given the oil's density. Those in cSt are used."
)
_ODD_POUR_POINT = warning(
    "odd temperature", "A pour point of {pour_point_c} is higher than any oil's. Is it in kelvin or °F?"
)
_NO_DENSITY_TO_MIX = warning(
    "unused", "Some readings are not used, because cP and cSt cannot be compared without a density. Add the gravity."
)
_UNREAD = (
    "The file states a viscosity that could not be read: {line}. Any estimate for this oil ignores it, and may be "
    "wrong by a factor of several. Enter that viscosity yourself, with its unit and its temperature."
)


class Disputed(NamedTuple):
    """The readings that were left out because they disagree with others of the same oil."""

    oil: Array
    temperature_c: Array
    viscosity: Array


@dataclass(frozen=True, eq=False)
class Oils:
    """Per-oil arrays, and all readings in flat arrays sorted by oil and temperature."""

    names: Array
    properties: dict[str, Array]
    fraction: Array  # a fraction, not a crude
    taken_as_crude: Array  # because no kind is stated
    dynamic: Array  # the readings are in cP, because there is no density to convert them with
    usable: Array
    notes: RowNotes
    start: Array  # index of each oil's first reading
    count: Array
    temperature_c: Array
    viscosity: Array
    range_pct: Array  # ± about a reading that is the middle of a stated range, and otherwise 0
    scatter: Array  # the largest departure, in ln ν, of repeats from their mean
    disputed: Disputed
    gas: Gas
    fields: Array | None = None  # in small letters; None if the table has no such column
    named: bool = True  # whether the names are the user's own

    @property
    def owner(self) -> Array:
        """The oil of each reading."""
        return np.repeat(np.arange(len(self.names)), self.count)

    @cached_property
    def _keys(self) -> Array:
        return self.owner * _KEY_SPAN + self.temperature_c

    def position(self, oil: Array, temperature_c: Array) -> Array:
        """Index of each oil's first reading at or above a temperature."""
        return np.searchsorted(self._keys, oil * _KEY_SPAN + temperature_c)


def prepare(samples: pd.DataFrame, *, live: bool = False) -> Oils:
    """Screen the samples. A problem with one oil becomes a note on that oil, never an error.

    The readings kept are those of gas-free oil at atmospheric pressure. `live` says that the caller uses `gas` too.
    """
    _check_columns(samples)
    oil, names = _identify(samples)
    notes = RowNotes(len(names))
    usable = np.ones(len(names), dtype=bool)
    if "unread_viscosity" in samples:
        _note_unread(samples, oil, notes)
    if "notes" in samples:
        given = samples["notes"].fillna("").to_numpy(dtype=object)
        rows = np.flatnonzero(given != "")
        for row in rows:
            # The reader notes on an oil only what bears on its estimate.
            text = given[row] if isinstance(given[row], str) else str(given[row])
            for note in as_notes(text, severity=Severity.WARNING):
                notes.add_each([oil[row]], [note])
    columns = {name: _numbers(samples, name, oil, notes, usable) for name in _NUMBER_COLUMNS}
    absent = np.broadcast_to(np.nan, len(names))
    properties = {name: _per_oil(name, columns[name], oil, notes) if name in samples else absent for name in PROPERTIES}
    _reconcile_gravity(properties, notes)
    fraction, taken_as_crude = _kinds(samples, oil, properties, notes, usable)
    fields = _fields(samples["field"], oil, len(names)) if "field" in samples else None
    notes.add(properties["pour_point_c"] > _HIGHEST_POUR_C, _ODD_POUR_POINT, pour_point_c=properties["pour_point_c"])
    gas = Gas.absent(len(names))
    if any(name in samples for name in LIVE_OIL):
        bubble_point_bar = _per_oil("bubble_point_bar", columns["bubble_point_bar"], oil, notes)
        gas_sg = _per_oil("gas_sg", columns["gas_sg"], oil, notes)
        gas, atmospheric = split_readings(columns, oil, bubble_point_bar, gas_sg, notes)
        oil, columns = oil[atmospheric], {name: columns[name][atmospheric] for name in (*READINGS, *STATED_RANGE)}
        if not live:
            note_set_aside(gas, notes)
    owner, t, v, dynamic = _readings(columns, oil, properties["sg"], fraction, notes)
    owner, t, v = _at_lab_temperatures(owner, t, v, notes)
    kept_owner, kept_t, kept_v, scatter, is_disputed = agreeing_readings(owner, t, v, dynamic, notes)
    count = np.bincount(kept_owner, minlength=len(names))
    return Oils(
        names=names,
        properties=properties,
        fraction=fraction,
        taken_as_crude=taken_as_crude,
        dynamic=dynamic,
        usable=usable,
        notes=notes,
        start=count.cumsum() - count,
        count=count,
        temperature_c=kept_t,
        viscosity=kept_v,
        range_pct=_ranges(columns, oil, kept_owner * _KEY_SPAN + kept_t),
        scatter=scatter,
        disputed=Disputed(owner[is_disputed], t[is_disputed], v[is_disputed]),
        gas=gas,
        fields=fields,
        named="sample" in samples,
    )


def _note_unread(samples: pd.DataFrame, oil: Array, notes: RowNotes) -> None:
    """Warn about each oil whose viscosity the reader could not use, unless the user has since given it a reading."""
    is_reading = samples.reindex(columns=["viscosity_cst", "viscosity_cp"]).notna().any(axis=1).to_numpy()
    lines = samples["unread_viscosity"].fillna("").astype(str).str.strip(" .").to_numpy(dtype=object)
    rows = (lines != "") & ~np.isin(oil, oil[is_reading])
    notes.add_each(oil[rows], (warning(UNREAD, _UNREAD, line=line) for line in lines[rows]))


def _ranges(columns: dict[str, Array], oil: Array, keys: Array) -> Array:
    """The stated range of each reading that was kept. `keys` has those readings' oils and temperatures."""
    rows = np.flatnonzero(columns["viscosity_range_pct"] > 0)
    stated = oil[rows] * _KEY_SPAN + columns["temperature_c"][rows]
    reading = np.searchsorted(keys, stated - SAME_TEMPERATURE_K)
    was_kept = reading < np.searchsorted(keys, stated + SAME_TEMPERATURE_K)
    range_pct = np.zeros(len(keys))
    np.maximum.at(range_pct, reading[was_kept], columns["viscosity_range_pct"][rows[was_kept]])
    return range_pct


def _fields(column: pd.Series, oil: Array, size: int) -> Array:
    """Each oil's field, from any of its rows that states one."""
    codes, distinct = pd.factorize(column)
    spellings = np.array([*(str(field).strip().casefold() for field in distinct), ""], dtype=object)
    stated = (spellings != "")[codes]
    fields = np.full(size, "", dtype=object)
    fields[oil[stated]] = spellings[codes[stated]]
    return fields


def _check_columns(samples: pd.DataFrame) -> None:
    if not isinstance(samples, pd.DataFrame):
        raise InputError(f"samples is a {type(samples).__name__}. Give a DataFrame, as read_samples returns.")
    if samples.columns.has_duplicates:
        raise InputError(f"The column {samples.columns[samples.columns.duplicated()][0]!r} appears twice. Keep one.")
    vocabulary = ["sample", "kind", "field", "notes", "unread_viscosity", *_NUMBER_COLUMNS]
    if not any(name in samples for name in (*READINGS, *PROPERTIES, "unread_viscosity")):
        raise InputError(f"No known column among {list(samples.columns)}. Use these names: {', '.join(vocabulary)}.")
    given = samples.columns.tolist()
    absent = [name for name in vocabulary if name not in given]
    strangers = [column for column in given if column not in vocabulary]
    for column in strangers:
        near = get_close_matches(str(column).lower(), absent, n=1, cutoff=0.8)
        if near and (near[0] != "field" or str(column).lower() == "field"):
            wording = "The column {given} is ignored. Did you mean {near}?"
            warn(warning("misspelt column", wording, given=repr(column), near=repr(near[0])), SheetWarning)


def _identify(samples: pd.DataFrame) -> tuple[Array, Array]:
    """Each row's oil, and the oils' names in order of appearance."""
    if "sample" not in samples:
        described = samples[[name for name in (*PROPERTIES, "bubble_point_bar") if name in samples]]
        one_oil = "temperature_c" in samples and (described.nunique() <= 1).all()
        oil = np.zeros(len(samples), dtype=int) if one_oil else np.arange(len(samples))
        return oil, np.array([f"oil {number + 1}" for number in np.unique(oil)], dtype=object)
    given = np.asarray(samples["sample"].array, dtype=object)
    blank = pd.isna(given)
    if blank.any():
        raise InputError(f"Row {samples.index[blank][0]} has no sample name. Name every row.")
    starts = np.ones(len(given), dtype=bool)
    starts[1:] = given[1:] != given[:-1]
    # An oil's rows are usually together. Sorted hashes prove that faster than a table too large for the cache.
    hashes = np.sort(np.fromiter(map(hash, given[starts]), np.int64))
    return (starts.cumsum() - 1, given[starts]) if np.diff(hashes).all() else pd.factorize(given)


def _numbers(samples: pd.DataFrame, name: str, oil: Array, notes: RowNotes, usable: Array) -> Array:
    if name not in samples:
        return np.broadcast_to(np.nan, len(samples))
    column = samples[name]
    if column.dtype.kind in "fiu":
        values = column.to_numpy(dtype=float, na_value=np.nan)
    else:
        values = pd.to_numeric(column, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
        text = np.isnan(values) & (column.fillna("") != "").to_numpy()
        wording = "{value:name} = {text} is not a number, and is not used."
        unread = [warning("not a number", wording, value=Amount(name), text=repr(cell)) for cell in column[text]]
        notes.add_each(oil[text], unread)
    bad = QUANTITIES[name].impossible(values)
    if not bad.any():
        return values
    notes.add_each(oil[bad], (complaint(name, value) for value in values[bad]))
    usable[oil[bad]] = False
    return np.where(bad, np.nan, values)


def _per_oil(name: str, values: Array, oil: Array, notes: RowNotes) -> Array:
    low, high = np.full((2, len(notes)), np.nan)
    given = ~np.isnan(values)
    np.fmin.at(low, oil[given], values[given])
    np.fmax.at(high, oil[given], values[given])
    differ = high - low > (0.002 if name in ("sg", "gas_sg") else 0.5)
    wording = "{low:name} varies between rows, from {low:number} to {high}. The middle value is used."
    for row in np.flatnonzero(differ).tolist():
        ends = {"low": Amount(name, low[row]), "high": Amount(name, high[row])}
        notes.add_each([row], [warning("rows differ", wording, **ends)])
    return (low + high) / 2


def _reconcile_gravity(properties: dict[str, Array], notes: RowNotes) -> None:
    sg, api = properties["sg"], properties["api"]
    implied = api_from_sg(sg)
    clash = warning("gravities differ", "API {api:g} contradicts SG {sg:g} (API {implied:.1f}). The SG is used.")
    notes.add(abs(implied - api) > 1, clash, api=api, sg=sg, implied=implied)
    properties["sg"] = np.where(np.isnan(sg), sg_from_api(api), sg)
    properties["api"] = api_from_sg(properties["sg"])


def _kinds(
    samples: pd.DataFrame, oil: Array, properties: dict[str, Array], notes: RowNotes, usable: Array
) -> tuple[Array, Array]:
    """Which oils are fractions, and which are crudes only because nothing says otherwise."""
    stated = np.zeros((2, len(notes)), dtype=bool)
    if "kind" in samples:
        codes, kinds = pd.factorize(samples["kind"])
        for code, kind in enumerate(kinds):
            word = str(kind).strip().lower()
            if word in KINDS:
                stated[KINDS.index(word), oil[codes == code]] = True
            elif word:
                rows = np.unique(oil[codes == code])
                wording = "kind = {given} is unknown. Give 'crude' or 'fraction'."
                notes.add(rows, warning("unknown kind", wording, given=repr(kind)))
                usable[rows] = False
    both = stated[0] & stated[1]
    notes.add(both, warning("unknown kind", "This oil's rows call it both a crude and a fraction. Give one kind."))
    usable &= ~both
    unstated = ~stated.any(axis=0) & usable
    boils = unstated & ~np.isnan(properties["tb_c"])
    notes.add(
        boils, minor("kind assumed", "This oil is taken as a fraction, because it has a {tb_c:name} but no kind.")
    )
    # Only lubricants and their base oils are given a viscosity index, and the models for crudes do not suit them.
    assumed = boils | (unstated & ~np.isnan(properties["viscosity_index"]))
    return stated[1] | assumed, unstated & ~assumed


def _readings(
    columns: dict[str, Array], oil: Array, sg: Array, fraction: Array, notes: RowNotes
) -> tuple[Array, Array, Array, Array]:
    """Oil, temperature and value of each reading, in cSt where the density allows; and which oils stay in cP."""
    t, cst, cp = (columns[name] for name in READINGS)
    has_cst, has_cp = ~np.isnan(cst + t), ~np.isnan(cp + t)
    undated = np.isnan(t) & ~(np.isnan(cst) & np.isnan(cp))
    notes.add(np.unique(oil[undated]), warning("unused", "A viscosity without {temperature_c:name} is not used."))
    dynamic = np.isnan(sg) & (np.bincount(oil, has_cp, len(sg)) > np.bincount(oil, has_cst, len(sg)))
    v = cst
    if has_cp.any():
        converted = cp * 1000 / density(t, sg[oil], fraction[oil])
        clash = abs(converted / cst - 1) > 0.05
        notes.add(np.unique(oil[clash]), _READINGS_DISAGREE)
        v = np.where(dynamic[oil], cp, np.where(has_cst, cst, converted))
        lost = np.isnan(v) & (has_cst | has_cp)
        notes.add(np.unique(oil[lost]), _NO_DENSITY_TO_MIX)
    thin = v < CHART_RANGE_CST[0]
    wording = "A viscosity of {value:g} is too low for an oil, and is not used. Check its unit."
    notes.add_each(oil[thin], (warning("unused", wording, value=value) for value in v[thin]))
    rows = np.flatnonzero(~np.isnan(v + t) & ~thin)
    rows = rows[np.argsort(oil[rows] * _KEY_SPAN + t[rows], kind="stable")]
    return oil[rows], t[rows], v[rows], dynamic


def _at_lab_temperatures(oil: Array, t: Array, v: Array, notes: RowNotes) -> tuple[Array, Array, Array]:
    """Note readings at temperatures that labs do not use, and set aside those that no oil could give."""
    rows = np.flatnonzero((t > _LAB_RANGE_C[1]) | (t < _LAB_RANGE_C[0]))
    if not len(rows):
        return oil, t, v
    # At 230 °C an oil this thick would be a solid at room temperature.
    impossible = ((t[rows] >= _LEAST_KELVIN) & (v[rows] > _THICKEST_WHEN_HOT)) | (t[rows] < _COLDEST_LIQUID_C)
    messages = []
    for degrees, unused in zip(t[rows], impossible, strict=True):
        if degrees >= _LEAST_KELVIN:
            guess, meant_c = "Is it in kelvin, and so {meant_c}?", degrees - KELVIN
        elif degrees > 0:
            guess, meant_c = "Is it in °F, and so {meant_c}?", celsius(degrees)
        else:
            guess, meant_c = "Was it {meant_c}, labelled as kelvin?", degrees + KELVIN
        verdict = "cannot be right, and is not used. " if unused else "is outside the temperatures that labs use. "
        wording = "A reading at {given_c} " + verdict + guess
        messages.append(warning("odd temperature", wording, given_c=degrees, meant_c=meant_c))
    notes.add_each(oil[rows], messages)
    keep = np.ones(len(t), dtype=bool)
    keep[rows[impossible]] = False
    return oil[keep], t[keep], v[keep]
