"""The viscosity of oil with gas in it, or under pressure, with an interval."""

from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from viscnb.analysis.estimation.calibration import Calibration
from viscnb.analysis.estimation.history import as_history
from viscnb.analysis.estimation.oils import Oils, prepare
from viscnb.inputs import check_list
from viscnb.live.assumptions import cautions
from viscnb.live.pressure_path import Constants
from viscnb.live.starting_points import ENDS, Anchors
from viscnb.notes import RowNotes, as_notes, notes_table, warning
from viscnb.quantities import Array

_TINY = 1e-14  # keeps an anchor's weight finite at its own reading
_FAR_OFF_HALF_WIDTHS, _SCATTER = 3, 0.03  # by which one reading may miss what another implies; the second in ln μ
_CONTRADICTED = (
    "The readings contradict each other, most of all {viscosity_cp} at {temperature_c} and {pressure_bar}. "
    "The interval is widened to cover all of them. Check them."
)


def estimate_live(
    samples: pd.DataFrame,
    temperature_c: Any,
    pressure_bar: Any,
    *,
    calibration: Calibration | str | PathLike[str] | None = None,
    history: Any = None,
) -> pd.DataFrame:
    """Estimate the viscosity of oils under pressure, with or without dissolved gas, and its 90 % interval.

    The estimate starts from whatever each oil has: its gravity, gas-free readings, or readings under pressure. At
    0 bar gauge it is the same as that of `estimate`, unless the oil's only readings are under pressure.

    Parameters
    ----------
    samples : DataFrame
        As for `estimate`. An oil may also have `gor_sm3_sm3`, the gas in solution at the bubble point [Sm³/Sm³];
        `bubble_point_bar` [bar gauge]; and `gas_sg` [air = 1]. One of the first two is enough, and an oil with neither
        is gas-free. A reading may have `pressure_bar` [bar gauge]; one without is taken as gas-free.
    temperature_c : float or list of float
        Temperatures [°C].
    pressure_bar : float or list of float
        Pressures [bar gauge].
    calibration, history : optional
        As for `estimate`. They apply to the gas-free viscosity.

    Returns
    -------
    DataFrame
        A row per sample, temperature and pressure: `sample`, `temperature_c`, `pressure_bar`, `viscosity_cp`, `low_cp`,
        `high_cp`, `method` and `notes`. An unusable sample gets NaN and a note, and does not stop the rest.

    Raises
    ------
    InputError
        If a temperature or a pressure is impossible, or `samples` is not a table of samples.

    Examples
    --------
    >>> import pandas as pd
    >>> from viscnb import estimate_live
    >>> oil = {"sample": "A", "api": 35, "gor_sm3_sm3": 89, "bubble_point_bar": 137}
    >>> reading = {"temperature_c": 82, "pressure_bar": 0, "viscosity_cp": 2.0}
    >>> estimate_live(pd.DataFrame([oil | reading]), 82, [0, 137, 275]).viscosity_cp.round(2).tolist()
    [2.0, 0.69, 0.81]
    """
    temperatures, pressures = check_list("temperature_c", temperature_c), check_list("pressure_bar", pressure_bar)
    past = None if history is None else as_history(history)
    oils = prepare(samples, live=True)
    return notes_table(live_columns(oils, temperatures, pressures, Constants(), calibration, past))


def live_columns(
    oils: Oils,
    temperatures: Array,
    pressures: Array,
    constants: Constants,
    calibration: Calibration | str | PathLike[str] | None = None,
    past: Oils | None = None,
) -> dict[str, Array]:
    """The columns of `estimate_live`."""
    anchors = Anchors(oils, constants, calibration, past)
    table = anchors.table
    gas_free = anchors.gas_free(table, np.tile(temperatures, (len(table), 1)))
    # From here on the axes are anchor or oil, temperature, and pressure.
    with np.errstate(over="ignore", invalid="ignore"):
        ln_ends, _ = anchors.follow(table, gas_free, pressures)
        nearest = np.indices(ln_ends.shape[1:])[0]
        contradictions = RowNotes(len(oils.names))
        if len(table) > len(oils.names):
            contradictions = _contradictions(anchors)
            # With no pressure, an oil's gas-free readings alone give the answer.
            in_doubt = (contradictions.column != "")[:, None] & ((pressures > 0) | (oils.count[:, None] == 0))
            weight = _weights(anchors, temperatures, pressures)
            ln_ends, nearest = _combined(table["oil"].to_numpy(), ln_ends, weight, in_doubt[:, None])
        ends = np.exp(ln_ends)
    ends[:, ~np.isfinite(ends).all(axis=0)] = np.nan

    oil, at_temperature, at_pressure = np.indices(nearest.shape).reshape(3, -1)
    source = nearest.ravel() * len(temperatures) + at_temperature
    notes = _row_notes(gas_free["notes"].ravel()).take(source)
    notes.extend(np.arange(len(oil)), contradictions.take(oil))
    cautions(notes, oils, temperatures, pressures, ends[0])
    return {
        "sample": oils.names[oil],
        "temperature_c": temperatures[at_temperature],
        "pressure_bar": pressures[at_pressure],
        **{name: values.ravel() for name, values in zip(ENDS, ends, strict=True)},
        "method": gas_free["method"].ravel()[source],
        "notes": notes.column,
    }


def _row_notes(texts: Array) -> RowNotes:
    """A column of notes, to which more can be added."""
    which, distinct = pd.factorize(texts)
    notes = RowNotes(len(distinct))
    for row, text in enumerate(distinct):
        kept = [note for note in as_notes(text) if note.kind != "no density"]  # only cP is given here anyway
        notes.add_each([row] * len(kept), kept)
    return notes.take(which)


def _contradictions(anchors: Anchors) -> RowNotes:
    """A note on each oil with a reading that lies far outside the interval from another of its anchors."""
    pairs = anchors.table.merge(anchors.readings, on="oil")
    gas_free = anchors.gas_free(pairs, pairs[["temperature_c"]].to_numpy())
    ln_ends, _ = anchors.follow(pairs, gas_free, pairs["path_bar"].to_numpy()[:, None, None])
    centre, low, high = ln_ends[..., 0, 0]
    miss = np.log(pairs["path_cp"]) - centre
    pairs["half_widths"] = (abs(miss) - _SCATTER) / np.where(miss > 0, high - centre, centre - low)
    worst = pairs[pairs["half_widths"] > _FAR_OFF_HALF_WIDTHS].sort_values("half_widths").groupby("oil").tail(1)
    notes = RowNotes(len(anchors.oils.names))
    for reading in worst[["oil", "viscosity_cp", "temperature_c", "pressure_bar"]].to_dict("records"):
        notes.add_each([reading["oil"]], [warning("readings differ", _CONTRADICTED, **reading)])
    return notes


def _weights(anchors: Anchors, temperatures: Array, pressures: Array) -> Array:
    """How much each anchor counts.

    Beyond the temperatures of an oil's live readings the weights stay as they are. Shifting them from a thinner
    anchor to a thicker one would make the oil thicken as it warms.
    """
    measured_c = anchors.readings.groupby("oil")["temperature_c"].agg(["min", "max"]).reindex(anchors.table["oil"])
    held_c = np.fmin(np.fmax(temperatures, measured_c[["min"]].to_numpy()), measured_c[["max"]].to_numpy())
    _, doubt = anchors.follow(anchors.table, anchors.gas_free(anchors.table, held_c), pressures)
    return 1 / (doubt**2 + _TINY**2)


def _combined(oil: Array, ln_ends: Array, weight: Array, in_doubt: Array) -> tuple[Array, Array]:
    """Each oil's weighted mean over its anchors, and the anchor that counts most. In doubt, the interval spans all."""
    firsts = np.flatnonzero(np.diff(oil, prepend=-1))
    weight = np.nan_to_num(weight * np.isfinite(ln_ends).all(axis=0))
    with_value = np.where(weight > 0, ln_ends, 0)
    centre, low, high = np.add.reduceat(weight * with_value, firsts, axis=1) / np.add.reduceat(weight, firsts)
    low = np.where(in_doubt, np.fmin.reduceat(ln_ends[1], firsts), low)
    high = np.where(in_doubt, np.fmax.reduceat(ln_ends[2], firsts), high)
    counts_most = weight == np.maximum.reduceat(weight, firsts)[oil]
    nearest = np.maximum.reduceat(counts_most * np.arange(len(oil))[:, None, None], firsts)
    return np.array([centre, low, high]), nearest
