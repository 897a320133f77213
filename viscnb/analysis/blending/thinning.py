"""One answer for a blend: its viscosity, and the diluent or the heat that it needs to meet a limit."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from viscnb.analysis.blending.blend import BOUNDS, ONE_OIL, Blend, diluted
from viscnb.analysis.estimation.estimates import temperature_list
from viscnb.inputs import check_number
from viscnb.notes import Note, NoteText, minor, notes_table, refusal, warning
from viscnb.quantities import Array

HEATING_RANGE_C = (-20.0, 150.0)
HEATING_GRID_C = np.linspace(*HEATING_RANGE_C, 341)
DILUENT_GRID_PCT = 100 * np.linspace(0, 1, 1001) ** 2  # dense near zero, where the first drops do the most
ALREADY_MET = minor("already met", "The limit is already met at {at_c}, the coldest tried.", at_c=HEATING_RANGE_C[0])
_NO_SAFE_TEMPERATURE = (
    "No temperature is safe. Even at {at_c}, the hottest tried, the 90 % interval reaches {high_cst}, which is above "
    "the limit of {limit_cst}. A reading at a high temperature would narrow the interval."
)
_NO_SAFE_SHARE = (
    "No share of diluent is safe. Even for the thinner oil alone, the 90 % interval reaches {high_cst}, which is above "
    "the limit of {limit_cst}. Measure the diluent at {at_c} to narrow the interval, or use a thinner one."
)


def estimate_blend(
    samples: pd.DataFrame,
    shares: Mapping[str, float],
    temperature_c: Any,
    basis: str = "volume",
    measured: Any = None,
    history: Any = None,
) -> pd.DataFrame:
    """Estimate the viscosity of a blend, with a 90 % interval that includes the blending rule's error.

    Parameters
    ----------
    samples : DataFrame
        The oils, as `estimate` takes them.
    shares : dict
        The amount of each oil by its name, in any one unit.
    temperature_c : float or list of float
        The temperatures at which you want the viscosity [°C].
    basis : {"volume", "mass"}
        Whether the shares are by volume at 60 °F, or by mass.
    measured : table, file or list of pairs, optional
        Readings of real blends, which correct the rule: `temperature_c` [°C] and `viscosity_cst` [cSt]. viscnb takes
        them to be of this blend, unless the table also has a column of shares for each oil.
    history : table or file, optional
        Earlier samples, as in `estimate`.

    Returns
    -------
    DataFrame
        A row per temperature: `temperature_c`, `viscosity_cst`, `low_cst`, `high_cst`, `sg`, `method` and `notes`.

    Raises
    ------
    InputError
        If an oil is unknown or has no viscosity, or a value is impossible.

    Examples
    --------
    >>> from viscnb import estimate_blend
    >>> from viscnb.notebook import dataset
    >>> oils = dataset("example_oils")
    >>> round(estimate_blend(oils, {"Heavy crude": 82, "Diluent": 18}, 20)["viscosity_cst"][0].item())
    288
    """
    t = temperature_list(temperature_c)
    blend, amounts = Blend.of(samples, shares, basis, measured, history)
    return blend_table(blend, amounts, t)


def blend_table(blend: Blend, shares: Array, t: Array) -> pd.DataFrame:
    """`estimate_blend`, for a blend that is already prepared."""
    answer = {"temperature_c": t, **dict(zip(BOUNDS, blend.viscosity(shares, t)[:, 0], strict=True))}
    notes = [NoteText(at_one) for at_one in blend.notes(shares, t)]
    return notes_table(answer | {"sg": blend.sg(shares)[0], "method": blend.method(shares), "notes": notes})


def first_below(x: Array, curve: Array, limit_cst: float) -> float:
    """Where a curve first comes down to the limit: the first x if it starts below, and NaN if it never gets there."""
    known = ~np.isnan(curve)
    x, ln_curve = x[known], np.log(curve[known])
    met = np.flatnonzero(ln_curve <= np.log(limit_cst))
    if not len(met):
        return np.nan
    if met[0] == 0:
        return float(x[0])
    either_side = [met[0], met[0] - 1]
    return float(np.interp(np.log(limit_cst), ln_curve[either_side], x[either_side]))


def _needed_and_safe(grid: Array, viscosity: Callable[[Array], Array], limit_cst: float) -> tuple[float, float]:
    """Where the estimate comes down to a limit, and where the interval's high end does."""
    centre, _, high = viscosity(grid)
    safe = first_below(grid, high, limit_cst)
    # Between two points of the grid the curve may bulge above their chord.
    if safe > grid[0] and viscosity(np.array([safe]))[2, 0] > limit_cst:
        safe = float(grid[np.searchsorted(grid, safe)])
    return first_below(grid, centre, limit_cst), safe


def diluent_for(blend: Blend, limit_cst: float, temperature_c: float, base: Array = ONE_OIL) -> tuple[float, float]:
    """The per cent of the last oil that meets a limit: as estimated, and at the interval's high end."""
    t = np.array([temperature_c])
    return _needed_and_safe(DILUENT_GRID_PCT, lambda pct: blend.viscosity(diluted(pct, base), t)[..., 0], limit_cst)


def heat_for(blend: Blend, shares: Array, limit_cst: float) -> tuple[float, float]:
    """The temperature at which one blend meets a limit: as estimated, and at the interval's high end."""
    return _needed_and_safe(HEATING_GRID_C, lambda t: blend.viscosity(shares, t)[:, 0], limit_cst)


def _notes_on_answer(blend: Blend, shares: Array, temperature_c: float) -> list[Note]:
    (notes,) = blend.notes(shares, np.array([temperature_c]))
    return notes + blend.temperature_limits(shares).gel_notes(temperature_c)


def recommended_diluent(
    samples: pd.DataFrame,
    oil: str,
    diluent: str,
    limit_cst: float,
    temperature_c: float,
    basis: str = "volume",
    measured: Any = None,
    history: Any = None,
) -> pd.DataFrame:
    """The share of diluent that should meet a viscosity limit, and the share that is safe.

    Parameters
    ----------
    samples : DataFrame
        The oils, as `estimate` takes them.
    oil, diluent : str
        The names of the oil to thin, and of the oil to thin it with.
    limit_cst : float
        The viscosity limit [cSt].
    temperature_c : float
        The temperature at which the limit applies [°C].
    basis : {"volume", "mass"}
        Whether the shares are by volume at 60 °F, or by mass.
    measured : table or file, optional
        Readings of real blends, as in `estimate_blend`. They must state their shares.
    history : table or file, optional
        Earlier samples, as in `estimate`.

    Returns
    -------
    DataFrame
        One row: `diluent_pct`, `safe_pct`, `method` and `notes`. The safe share meets the limit even at the high end
        of the 90 % interval. If no share does, it is NaN and a note says why.

    Raises
    ------
    InputError
        If no share meets the limit, or a value is impossible.

    Examples
    --------
    >>> from viscnb import recommended_diluent
    >>> from viscnb.notebook import dataset
    >>> oils = dataset("example_oils")
    >>> round(recommended_diluent(oils, "Heavy crude", "Diluent", 350, 20)["diluent_pct"][0].item(), 1)
    16.6
    """
    limit, t = check_number("limit_cst", limit_cst), check_number("temperature_c", temperature_c)
    blend = Blend.of_pair(samples, oil, diluent, basis, measured, history)
    needed, safe = diluent_for(blend, limit, t)
    if np.isnan(needed):
        raise refusal(
            "{limit_cst:stated} is out of reach: at {temperature_c} no blend is thinner than {thinnest_cst}. "
            "Raise the limit, heat the oil, or use a thinner diluent.",
            limit_cst=limit,
            temperature_c=t,
            thinnest_cst=blend.viscosity(diluted([0, 100]), np.array([t]))[0].min(),
        )
    shares = diluted(needed)
    notes = _notes_on_answer(blend, shares, t)
    if np.isnan(safe):
        high_cst = blend.viscosity(diluted([0, 100]), np.array([t]))[2].min()
        notes.insert(0, warning("none is safe", _NO_SAFE_SHARE, at_c=t, high_cst=high_cst, limit_cst=limit))
    answer = {"diluent_pct": needed, "safe_pct": safe, "method": blend.method(shares)}
    return notes_table(answer | {"notes": [NoteText(notes)]})


def recommended_temperature(
    samples: pd.DataFrame,
    shares: Mapping[str, float],
    limit_cst: float,
    basis: str = "volume",
    measured: Any = None,
    history: Any = None,
) -> pd.DataFrame:
    """The temperature at which a blend or an oil should meet a viscosity limit, and the one that is safe.

    Parameters
    ----------
    samples : DataFrame
        The oils, as `estimate` takes them.
    shares : dict
        The amount of each oil by its name, in any one unit.
    limit_cst : float
        The viscosity limit [cSt].
    basis : {"volume", "mass"}
        Whether the shares are by volume at 60 °F, or by mass.
    measured : table, file or list of pairs, optional
        Readings of real blends, which correct the rule. See `estimate_blend`.
    history : table or file, optional
        Earlier samples, as in `estimate`.

    Returns
    -------
    DataFrame
        One row: `temperature_c`, `safe_c`, `method` and `notes`. The safe temperature meets the limit even at the high
        end of the 90 % interval. If no temperature from −20 to 150 °C does, it is NaN and a note says why.

    Raises
    ------
    InputError
        If the limit is not met at 150 °C, or a value is impossible.

    Examples
    --------
    >>> from viscnb import recommended_temperature
    >>> from viscnb.notebook import dataset
    >>> oils = dataset("example_oils")
    >>> round(recommended_temperature(oils, {"Heavy crude": 1}, 350)["temperature_c"][0].item(), 1)
    52.2
    """
    limit = check_number("limit_cst", limit_cst)
    blend, amounts = Blend.of(samples, shares, basis, measured, history)
    needed, safe = heat_for(blend, amounts, limit)
    if np.isnan(needed):
        raise refusal(
            "{limit_cst:stated} is out of reach: at {hottest_c} the viscosity is still {viscosity_cst}. "
            "Raise the limit, or add diluent.",
            limit_cst=limit,
            hottest_c=HEATING_RANGE_C[1],
            viscosity_cst=blend.viscosity(amounts, HEATING_GRID_C[-1:])[0, 0, 0],
        )
    notes = _notes_on_answer(blend, amounts, needed)
    if needed == HEATING_RANGE_C[0]:
        notes.insert(0, ALREADY_MET)
    if np.isnan(safe):
        hottest = {"at_c": HEATING_RANGE_C[1], "high_cst": blend.viscosity(amounts, HEATING_GRID_C[-1:])[2, 0, 0]}
        notes.insert(0, warning("none is safe", _NO_SAFE_TEMPERATURE, limit_cst=limit, **hottest))
    answer = {"temperature_c": needed, "safe_c": safe, "method": blend.method(amounts)}
    return notes_table(answer | {"notes": [NoteText(notes)]})
