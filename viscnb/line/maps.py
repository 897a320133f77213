"""A map of diluent against heat: which pairs serve a line, and which is the cheapest."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from viscnb.analysis.blending.blend import ONE_OIL, Blend, diluted
from viscnb.errors import InputError, require_choice
from viscnb.inputs import check_list, check_number
from viscnb.line import many_conditions
from viscnb.line.checks import warm_enough
from viscnb.line.pipeline import LineOil, Pipeline
from viscnb.line.placement import band_of
from viscnb.line.plausibility import UNSETTLED, implausible
from viscnb.notes import RowNotes, as_notes, notes_table, warning
from viscnb.quantities import Array

PRICES = ("diluent_per_m3", "heat_per_kwh", "power_per_kwh")
_MOST_POINTS, _MOST_WITH_PLACING = 250_000, 2500
_RESULTS = ("pressure_bar", "coldest_c", "pump_kw", "heater_kw", "pumps", "heaters")
_TOO_COLD = warning("too cold", "The oil falls below its lowest allowed temperature.")


def design_map(
    samples: pd.DataFrame,
    oil: str,
    diluent: str,
    diluent_pct: Any,
    inlet_c: Any,
    limit_bar: float,
    *,
    flow_m3_h: float,
    diameter_mm: float,
    ground_c: float,
    u_w_m2_k: float,
    length_km: float | None = None,
    prices: Mapping[str, float] | None = None,
    basis: str = "volume",
    measured: Any = None,
    history: Any = None,
    **line: Any,
) -> pd.DataFrame:
    """A line at every pair of diluent share and inlet temperature.

    Parameters
    ----------
    samples : DataFrame
        The oils, as `estimate` takes them.
    oil, diluent : str
        The names of the oil to thin, and of the oil to thin it with.
    diluent_pct : list of float
        The shares of diluent to try [% of the blend].
    inlet_c : list of float
        The inlet temperatures to try [°C].
    limit_bar : float
        The pressure limit [bar gauge].
    flow_m3_h : float
        The blend's flow at 60 °F [m³/h].
    diameter_mm : float
        The bore [mm].
    ground_c : float
        The ground's temperature [°C].
    u_w_m2_k : float
        The heat lost per area of the bore and per degree [W/(m² K)]. See `buried_pipe_u`.
    length_km : float, optional
        The line's length [km]. By default it is that of `elevation`.
    prices : dict, optional
        Any of `diluent_per_m3`, `heat_per_kwh` and `power_per_kwh`, in one currency.
    basis : {"volume", "mass"}
        What the shares measure. Volumes are at 60 °F.
    measured : table or file, optional
        Readings of real blends, as in `estimate_blend`. They must state their shares.
    history : table or file, optional
        Earlier samples, as in `estimate`.
    **line
        Any optional argument of `design_line`. With `stations="auto"`, each point gets stations of its own.

    Returns
    -------
    DataFrame
        A row per pair: `diluent_pct`, `inlet_c`, the highest `pressure_bar`, the `pump_kw` and `heater_kw` of all the
        stations, `feasible`, `safe`, `cost_per_m3`, `cheapest` and `notes`; with stations, the counts `pumps` and
        `heaters` too. A point is feasible if the estimate is within the limit and warm enough, and safe if the adverse
        end of `design_line`'s band is too. The cheapest is the safe point, or failing any the feasible one, with the
        least running cost per m³ of the oil.

    Raises
    ------
    InputError
        If an oil has no gravity, a value is impossible, or there are over 250,000 pairs (2,500 with "auto").

    Examples
    --------
    >>> from viscnb import design_map
    >>> from viscnb.notebook import dataset
    >>> oils = dataset("example_oils")
    >>> line = dict(flow_m3_h=600, diameter_mm=400, length_km=50, ground_c=10, u_w_m2_k=2)
    >>> design_map(oils, "Heavy crude", "Diluent", [0, 40], [30], 50, **line)["safe"].tolist()
    [False, True]
    """
    shares_pct, temperatures = check_list("diluent_pct", diluent_pct), check_list("inlet_c", inlet_c)
    blend = Blend.of_pair(samples, oil, diluent, basis, measured, history)
    checked = Pipeline.checked(
        flow_m3_h=flow_m3_h,
        diameter_mm=diameter_mm,
        length_km=length_km,
        inlet_c=temperatures.min(),
        ground_c=ground_c,
        u_w_m2_k=u_w_m2_k,
        limit_bar=limit_bar,
        **line,
    )
    return map_of(checked, blend, shares_pct, temperatures, {} if prices is None else prices)


def map_of(
    line: Pipeline, blend: Blend, diluent_pct: Array, inlet_c: Array, prices: Any, base: Array = ONE_OIL
) -> pd.DataFrame:
    """`design_map`, for oils that are already prepared. The diluent is the last, and `base` is as in `diluted`."""
    most = _MOST_WITH_PLACING if line.has_stations_to_place else _MOST_POINTS
    if len(diluent_pct) * len(inlet_c) > most:
        raise InputError(
            f"A map of {len(diluent_pct):,} × {len(inlet_c):,} is too large. Ask for {most:,} points at most."
        )
    unit_prices = _checked_prices(prices)
    line = replace(line, inlet_c=inlet_c.min())
    shares = diluted(diluent_pct, base)
    rows = [_one_blend(line, blend, one[None], inlet_c) for one in shares]
    results = {name: np.concatenate([row[name] for row in rows]) for name in rows[0]}

    diluent_share = np.repeat(blend.fractions(shares, "volume")[:, -1], len(inlet_c))
    cost = _cost_per_m3(results, line.flow_m3_h, diluent_share, unit_prices)
    cheapest = np.zeros(len(cost), dtype=bool)
    candidates = (results["safe"] if results["safe"].any() else results["feasible"]) & np.isfinite(cost)
    if candidates.any():
        cheapest[np.where(candidates, cost, np.inf).argmin()] = True

    columns = {"diluent_pct": np.repeat(diluent_pct, len(inlet_c)), "inlet_c": np.tile(inlet_c, len(diluent_pct))}
    columns |= {name: results[name] for name in ("pressure_bar", "pump_kw", "heater_kw", "feasible", "safe")}
    columns |= {"cost_per_m3": cost, "cheapest": cheapest}
    if line.stations:
        columns |= {name: results[name] for name in ("pumps", "heaters")}
    return notes_table(columns | {"notes": results["notes"]})


def _one_blend(line: Pipeline, blend: Blend, shares: Array, inlet_c: Array) -> dict[str, Array]:
    """The map's points for one share of diluent."""
    oil, limits = LineOil.of(blend, shares, line), blend.temperature_limits(shares)
    notes = RowNotes(len(inlet_c))
    if line.has_stations_to_place:
        results = _with_own_stations(line, oil, limits.gels_c, inlet_c, notes)
    else:
        results = many_conditions.estimates(line, oil, "inlet_c", inlet_c)
        notes.add(np.isnan(results["pressure_bar"]), UNSETTLED)
    warm = warm_enough(line, limits.gels_c, results["coldest_c"])
    feasible = many_conditions.within_limit(line, results["pressure_bar"]) & warm
    if not line.has_stations_to_place:
        results["safe"] = feasible.copy()
        results["safe"][feasible] = many_conditions.safe_among(line, oil, limits.gels_c, "inlet_c", inlet_c[feasible])

    gels = results["coldest_c"] <= limits.gels_c
    notes.add(gels, limits.gel_note)
    notes.add(~warm & ~gels, _TOO_COLD)
    notes.add(inlet_c >= limits.boils_c, limits.boiling_note)
    velocity = np.full(len(inlet_c), line.flow_m3_h / 3600 / line.area_m2)
    for rows, note in implausible(np.full(len(inlet_c), np.nan), velocity, results["pressure_bar"]):
        notes.add(rows, note)
    for note in limits.gel_notes(np.inf):
        notes.add(~gels, note)
    return results | {"feasible": feasible, "notes": notes.column}


def _with_own_stations(
    line: Pipeline, oil: LineOil, gels_c: float, inlet_c: Array, notes: RowNotes
) -> dict[str, Array]:
    results = {name: np.full(len(inlet_c), np.nan) for name in _RESULTS}
    safe = np.zeros(len(inlet_c), dtype=bool)
    for row, temperature_c in enumerate(inlet_c):
        try:
            band = band_of(replace(line, inlet_c=temperature_c), oil)
        except InputError as error:
            notes.add_each([row], as_notes(error)[:1])
            continue
        for name, values in many_conditions.summary(band.line, band.pipe, band.streams, band.solution).items():
            results[name][row] = values[0]
        safe[row] = many_conditions.is_safe(band, gels_c)
    return results | {"safe": safe}


def _checked_prices(prices: Any) -> list[float]:
    if not hasattr(prices, "keys"):
        raise InputError(f"prices = {prices!r:.60} has no names. Give them as in {{'heat_per_kwh': 0.05}}.")
    given = dict(prices)
    for name in given:
        require_choice("price", name, PRICES)
    return [check_number(name, given.get(name, 0)) for name in PRICES]


def _cost_per_m3(results: Mapping[str, Array], flow_m3_h: float, diluent_share: Array, prices: list[float]) -> Array:
    """Of the oil itself, since diluent takes up room in the line. NaN without prices."""
    if not any(prices):
        return np.full(len(diluent_share), np.nan)
    diluent, heat, power = prices
    per_hour = diluent * diluent_share * flow_m3_h + heat * results["heater_kw"] + power * results["pump_kw"]
    oil_m3_h = flow_m3_h * np.where(diluent_share < 1, 1 - diluent_share, np.nan)
    return per_hour / oil_m3_h
