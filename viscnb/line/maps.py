"""A map of diluent against heat: which pairs serve a line, and which is the cheapest."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from viscnb.analysis.blending.blend import ONE_OIL, Blend, diluted
from viscnb.analysis.blending.temperature_limits import UNCHECKED
from viscnb.errors import InputError, require_choice
from viscnb.inputs import check_list, check_number
from viscnb.line import checks
from viscnb.line.many_conditions import Conditions, joined, summary
from viscnb.line.pipeline import LineOil, Pipeline
from viscnb.line.placement import band_of
from viscnb.line.plausibility import UNSETTLED, implausible
from viscnb.notes import Note, RowNotes, as_notes, notes_table, warning
from viscnb.quantities import Array

PRICES = ("diluent_per_m3", "heat_per_kwh", "power_per_kwh")
_MOST_POINTS, _MOST_WITH_PLACING = 250_000, 2500
_RESULTS = ("pressure_bar", "pump_kw", "heater_kw", "pumps", "heaters")
_FAILED = "failed check"  # a kind of note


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
        `heaters` too. A point is feasible if no check fails at the best estimate, and safe if none fails in the worst
        case either. `notes` names the checks that were found to fail, and any that could not be made. The cheapest
        is the safe one with the least running cost per m³ of the oil. If none is safe, it is the cheapest feasible one.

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
    checked = Pipeline.from_arguments(locals(), inlet_c=temperatures.min(), **line)
    return map_of(checked, blend, shares_pct, temperatures, {} if prices is None else prices)


def map_of(
    line: Pipeline,
    blend: Blend,
    diluent_pct: Array,
    inlet_c: Array,
    prices: Any,
    base: Array = ONE_OIL,
    progress: Callable[[str], None] = lambda _: None,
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
    oils = [LineOil.of(blend, one[None], line) for one in shares]
    if line.has_stations_to_place:
        groups = [[oil] for oil in oils]
    else:
        # Blends of the same oils lack the same data, so they can be judged together.
        runs = groupby(zip(oils, shares > 0, strict=True), key=lambda pair: tuple(pair[1]))
        groups = [[oil for oil, _ in run] for _, run in runs]
    parts = []
    for number, group in enumerate(groups):
        progress(f"Working out the map: part {number + 1} of {len(groups)}…")
        parts.append(_points(line, group, inlet_c))
    results = joined(parts)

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


def why_none_is_safe(table: pd.DataFrame) -> Note:
    """The checks that prevent it, for a map that has no safe point."""
    failed = [{note.values["name"] for note in text.notes if note.kind == _FAILED} for text in table["notes"]]
    if not any(failed):
        return table["notes"].iloc[0].notes[0]  # no stations could be placed, or nothing settled
    return checks.what_prevents("point of the map", [names for names in failed if names])


def _points(line: Pipeline, oils: list[LineOil], temperatures_c: Array) -> dict[str, Array]:
    """The map's points for some shares of diluent."""
    blends, inlet_c = np.repeat(np.arange(len(oils)), len(temperatures_c)), np.tile(temperatures_c, len(oils))
    notes = RowNotes(len(inlet_c))
    if line.has_stations_to_place:
        results, estimated, worst = _with_own_stations(line, oils[0], inlet_c, notes)
    else:
        conditions = Conditions(line, oils, "inlet_c")
        results, estimated = conditions.estimates(blends, inlet_c)
        worst = conditions.worst_cases(blends, inlet_c, estimated)

    notes.add(worst[checks.HIGHEST] == UNCHECKED, UNSETTLED)
    for name, status in worst.items():
        failed = warning(_FAILED, "It fails on: {check}.", check=checks.in_a_list([name]), name=name)
        notes.add(status == checks.FAILS, failed)
    notes.add(worst[checks.BOILING] == UNCHECKED, oils[0].volatility.unchecked_note)
    for note in oils[0].limits.gel_notes(np.inf):
        notes.add(worst[checks.POUR_MARGIN] == UNCHECKED, note)
    velocity = np.full(len(inlet_c), line.flow_m3_h / 3600 / line.area_m2)
    for rows, note in implausible(np.full(len(inlet_c), np.nan), velocity, results["pressure_bar"]):
        notes.add(rows, note)
    for number, oil in enumerate(oils):
        for note in line.cautions(oil):
            notes.add(blends == number, note)
    return results | {"feasible": checks.is_safe(estimated), "safe": checks.is_safe(worst), "notes": notes.column}


def _with_own_stations(
    line: Pipeline, oil: LineOil, inlet_c: Array, notes: RowNotes
) -> tuple[dict[str, Array], checks.Verdicts, checks.Verdicts]:
    """The results, and the verdicts at the best estimate and in the worst case. A refused point has no verdicts."""
    results = {name: np.full(len(inlet_c), np.nan) for name in _RESULTS}
    estimated: checks.Verdicts = defaultdict(lambda: np.full(len(inlet_c), "", dtype=object))
    worst = estimated.copy()
    for row, temperature_c in enumerate(inlet_c):
        try:
            band = band_of(replace(line, inlet_c=temperature_c), oil)
        except InputError as error:
            notes.add_each([row], as_notes(error)[:1])
            continue
        for table, found in (
            (results, summary(band.line, band.pipe, band.streams, band.solution)),
            (estimated, checks.verdicts(band.line, oil, band.best_estimate)),
            (worst, checks.verdicts(band.line, oil, band.worst_case)),
        ):
            for name, values in found.items():
                table[name][row] = values[0]
    return results, estimated, worst


def _checked_prices(prices: Any) -> list[float]:
    if not hasattr(prices, "keys"):
        raise InputError(f"prices = {prices!r:.60} has no names. Give them as in {{'heat_per_kwh': 0.05}}.")
    given = dict(prices)
    for name in given:
        require_choice("price", name, PRICES)
    return [check_number(name, given.get(name, 0)) for name in PRICES]


def _cost_per_m3(results: Mapping[str, Array], flow_m3_h: float, diluent_share: Array, prices: list[float]) -> Array:
    """The cost per m³ of the oil itself, since diluent takes up room in the line. It is NaN without prices."""
    if not any(prices):
        return np.full(len(diluent_share), np.nan)
    diluent, heat, power = prices
    per_hour = diluent * diluent_share * flow_m3_h + heat * results["heater_kw"] + power * results["pump_kw"]
    oil_m3_h = flow_m3_h * np.where(diluent_share < 1, 1 - diluent_share, np.nan)
    return per_hour / oil_m3_h
