"""The viscosity of the user's own oils, with an interval, a method and notes."""

from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from viscnb.analysis.estimation.calibration import Calibration, load_calibration
from viscnb.analysis.estimation.cautions import (
    GEL,
    NEAR_GEL,
    contradicted_by_readings,
    general_notes,
    method_notes,
    note_unlikely_readings,
)
from viscnb.analysis.estimation.history import Adjustments, as_history, learn
from viscnb.analysis.estimation.methods import METHODS, NO_METHOD, choose_methods
from viscnb.analysis.estimation.oils import Oils, prepare
from viscnb.analysis.estimation.queries import Queries, build_queries
from viscnb.analysis.estimation.stated_values import note_stated_values, stated_curves
from viscnb.analysis.estimation.uncertainty import NEAR_POUR_K
from viscnb.inputs import check_list
from viscnb.notes import RowNotes, minor, notes_table
from viscnb.physics.density import density
from viscnb.quantities import Array

__all__ = ["GEL", "NEAR_GEL", "NEAR_POUR_K", "estimate", "estimate_queries", "temperature_list"]

_LABELS = np.array([*(method.label for method in METHODS.values()), "none"], dtype=object)
_FROM_INDEX = "one reading and the viscosity index (ASTM D2270)"
_BLOCK = 50_000  # queries at a time, which bounds the temporaries


def estimate(
    samples: pd.DataFrame,
    temperature_c: Any,
    *,
    calibration: Calibration | str | PathLike[str] | None = None,
    history: Any = None,
) -> pd.DataFrame:
    """Estimate the viscosity of each oil at each temperature, with its 90 % interval.

    viscnb uses the best method that each oil's data allow. An oil that cannot be used gets NaN and a note, and does not
    stop the rest. The oil is taken to be liquid, free of gas, and at atmospheric pressure.

    Parameters
    ----------
    samples : DataFrame
        A row per reading, as `read_samples` returns. `sample` names the oil. A reading is `temperature_c` [°C] with
        `viscosity_cst` [cSt] or `viscosity_cp` [cP]. The properties used are `sg` or `api`, `kind` ("crude" or
        "fraction"), the mid boiling point `tb_c` [°C], `pour_point_c` [°C], `wax_pct` and `yield_300c_pct` [mass %].
        With a single reading, `viscosity_index` fixes the curve. If a reading is the middle of a stated range, give
        the range as ± `viscosity_range_pct`, and the interval will cover it.
    temperature_c : float or list of float
        The temperatures at which you want the viscosity [°C].
    calibration : path, optional
        A file or folder from `viscnb calibrate`, to use in place of the calibration that comes with viscnb.
    history : DataFrame or path, optional
        Earlier samples from the same oil field. They move the estimate towards them, and can narrow its interval. If
        both tables have a column `field`, only the samples from an oil's own field are used for it.

    Returns
    -------
    DataFrame
        A row per oil and temperature: `sample`, `temperature_c`; `viscosity_cst`, `low_cst` and `high_cst`;
        `viscosity_cp`, `low_cp` and `high_cp`; `method` and `notes`. If an oil has no gravity, its viscosity is
        given only in the unit of its readings.

    Raises
    ------
    InputError
        If a temperature is impossible, the table has no known column or a row with no name, or the calibration or
        the history cannot be read.

    Examples
    --------
    >>> import pandas as pd
    >>> from viscnb import estimate
    >>> oil = pd.DataFrame({"sample": "A", "temperature_c": [20, 60], "viscosity_cst": [12.4, 4.31]})
    >>> print(f"{estimate(oil, temperature_c=60).viscosity_cst[0]:.2f}")
    4.31
    """
    temperatures = temperature_list(temperature_c)
    oils = prepare(samples)
    past = None if history is None else as_history(history)
    oil = np.repeat(np.arange(len(oils.names)), len(temperatures))
    return notes_table(estimate_queries(oils, oil, np.tile(temperatures, len(oils.names)), calibration, past))


def temperature_list(temperature_c: Any) -> Array:
    """One or more requested temperatures, checked."""
    return check_list("temperature_c", temperature_c)


def estimate_queries(
    oils: Oils,
    oil: Array,
    t: Array,
    calibration: Calibration | str | PathLike[str] | None = None,
    past: Oils | None = None,
    with_notes: bool = True,
) -> dict[str, Array]:
    """The columns of `estimate`, for any pairs of oil index and temperature."""
    fitted = load_calibration(calibration)
    curves = stated_curves(oils)
    methods = choose_methods(curves.middle)
    about_oils = oils.notes.take(np.arange(len(methods)))
    methods[contradicted_by_readings(oils, methods, fitted, about_oils)] = NO_METHOD
    labels = _LABELS[methods]
    labels[curves.by_index] = _FROM_INDEX
    if with_notes:
        note_unlikely_readings(oils, fitted, about_oils)
        note_stated_values(oils, curves.by_index, about_oils)
    adjustments = None
    if past is not None:
        adjustments = learn(oils, past, fitted, methods)
        _describe_history(labels, methods, adjustments, about_oils)

    methods, notes = methods[oil], about_oils.take(oil)
    values = np.full((3, len(oil)), np.nan)

    def band(name: str, queries: Queries, rows: Array) -> Array:
        shift, scale = adjustments.apply(METHODS[name], oil[rows], queries) if adjustments else (0, 1)
        return fitted.band(name, queries, shift, scale)

    for index, name in enumerate(METHODS):
        chosen = np.flatnonzero(methods == index)
        for start in range(0, len(chosen), _BLOCK):
            rows = chosen[start : start + _BLOCK]
            queries = build_queries(curves.middle, oil[rows], t[rows])
            values[:, rows] = band(name, queries, rows)
            if with_notes:
                notes.extend(rows, method_notes(name, queries, fitted, curves.by_index[oil[rows]]))
            # The interval also covers the curves through both ends of a stated range or index.
            rows = rows[curves.has_ends[oil[rows]]]
            for end in curves.ends if len(rows) else ():
                _, low, high = band(name, build_queries(end, oil[rows], t[rows]), rows)
                values[1:, rows] = np.fmin(values[1, rows], low), np.fmax(values[2, rows], high)
    if with_notes:
        general_notes(notes, oils, oil, t, methods, values[0])

    sg, fraction, dynamic = oils.properties["sg"][oil], oils.fraction[oil], oils.dynamic[oil]
    cst = np.where(dynamic, np.nan, values)
    cp = np.where(dynamic, values, values * density(t, sg, fraction) / 1000)
    return {
        "sample": oils.names[oil],
        "temperature_c": t,
        **dict(zip(("viscosity_cst", "low_cst", "high_cst"), cst, strict=True)),
        **dict(zip(("viscosity_cp", "low_cp", "high_cp"), cp, strict=True)),
        "method": labels[oil],
        "notes": notes.column,
    }


def _describe_history(labels: Array, methods: Array, adjustments: Adjustments, notes: RowNotes) -> None:
    """Add to each method how many earlier samples it used, and note where the history could not help."""
    used = adjustments.count > 0
    counts, which = np.unique(adjustments.count[used].astype(int), return_inverse=True)
    suffixes = [f", with {count:,} earlier sample" + ("" if count == 1 else "s") for count in counts]
    worded = np.add.outer(_LABELS, np.array(suffixes, dtype=object))
    labels[used] = worded[methods[used], which]
    anchored = [index for index, method in enumerate(METHODS.values()) if method.readings]
    could_learn = ~np.isin(methods, [*anchored, NO_METHOD])
    unused = minor("history", "The history is not used: it has no other measured sample of this field and kind.")
    notes.add(could_learn & ~used, unused)
    far_off = minor("history", "The history's gravities are far from this oil's, so it counts for little.")
    notes.add(used & (adjustments.weight < 0.5), far_off)
    left_out = minor("history", "This sample is in the history too. Only the other samples there are used for it.")
    notes.add(could_learn & (adjustments.left_itself_out > 0), left_out)
