"""The fewest heaters and pumps that serve a line at the adverse end of its band.

Each stands as far from the one before as it can. A real design would then share the duty evenly.
"""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from viscnb.errors import InputError
from viscnb.line.band import PressureBand, low_end
from viscnb.line.checks import warm_enough
from viscnb.line.pipeline import LineOil, Pipeline
from viscnb.line.stations import MOST_STATIONS, Stations
from viscnb.notes import refusal
from viscnb.quantities import Array

_FIRST_MARGIN = 0.005  # of a station's reach; it doubles whenever a placing fails its check
_TYPICAL_SHARE = 0.65  # of the range of pressure; a little over half, so that the first placing usually passes
_MOST_ROUNDS = 8
_FIRST_LOOK_AHEAD = 64  # points
_NO_WAY = "No stations can serve this line: "


def band_of(line: Pipeline, oil: LineOil) -> PressureBand:
    """The band of any line. Stations that are still to be placed are placed first."""
    if not line.has_stations_to_place:
        return PressureBand(line, oil)
    _refuse_contradictions(line)
    # Pressure thickens the oil, so the places depend a little on each other. Each round starts from the last one's.
    typical_bar = line.min_bar + _TYPICAL_SHARE * (line.limit_bar - line.min_bar)
    heater_reach_km = _heater_reach_km(line, oil, typical_bar)
    heat_margin = pump_margin = _FIRST_MARGIN
    heaters_km = _evenly(line, heater_reach_km * (1 - heat_margin))
    band = PressureBand(replace(line, stations=Stations((), heaters_km)), oil, typical_bar)
    pumps_km = _place_pumps(band, pump_margin)
    best = None
    for _ in range(_MOST_ROUNDS):
        band = PressureBand(replace(line, stations=Stations(pumps_km, heaters_km)), oil)
        warm = bool(warm_enough(line, np.nan, band.coldest_c))
        if warm and band.within_limit:
            best = band
            if not _has_a_pump_to_spare(band):
                break
        if not warm:
            heat_margin *= 2
            heaters_km = _evenly(line, heater_reach_km * (1 - heat_margin))
        if not band.within_limit:
            pump_margin *= 2
        pumps_km = _place_pumps(band, pump_margin)
        if best and len(pumps_km) >= len(best.pipe.pumps):
            break
    if best is None:
        raise InputError("No placing of stations passed its own check. Check the inputs, or give your own stations.")
    return best


def _has_a_pump_to_spare(band: PressureBand) -> bool:
    """Whether the earlier stretches have enough pressure in hand to do the last pump's work."""
    line, pumps = band.line, band.pipe.pumps
    if not len(pumps):
        return False
    highest_bar = np.maximum.reduceat(band.needed_bar, np.append(0, pumps))
    in_hand_bar = (line.limit_bar - highest_bar[:-1]).sum()
    return bool(in_hand_bar >= band.needed_bar[pumps[-1]] - line.min_bar)


def _refuse_contradictions(line: Pipeline) -> None:
    values = vars(line)
    if line.min_bar >= line.limit_bar:
        raise refusal(_NO_WAY + "{min_bar:stated} is not below {limit_bar:stated}. Change one of them.", **values)
    if line.outlet_bar >= line.limit_bar:
        raise refusal(_NO_WAY + "{outlet_bar:stated} is not below {limit_bar:stated}. Change one of them.", **values)
    if line.min_c is not None and line.min_c > line.inlet_c:
        wording = "a heater returns the oil to {inlet_c}, which is below {min_c:stated}. Heat it more."
        raise refusal(_NO_WAY + wording, **values)


def _too_many(machine: str, reach_km: float, fix: str) -> InputError:
    wording = "each {machine} carries the oil only {reach_km}, so it would take more than {most} of them. {fix}"
    return refusal(_NO_WAY + wording, machine=machine, reach_km=reach_km, most=MOST_STATIONS, fix=fix)


def _heater_reach_km(line: Pipeline, oil: LineOil, typical_bar: float) -> float:
    """How far the oil stays warm enough. Every heater gives the inlet's temperature, so each reaches as far."""
    trial = replace(line, elevation=None, stations=Stations())
    while line.min_c is not None:
        draws = PressureBand(trial, oil, typical_bar).draws
        shortfall_k = line.min_c - low_end(draws.coarse_c)
        too_cold = np.flatnonzero(shortfall_k > 1e-9)
        if not len(too_cold):
            break
        either_side = [too_cold[0] - 1, too_cold[0]]
        reach_km = float(np.interp(0, shortfall_k[either_side], draws.coarse_km[either_side]))
        if reach_km < line.length_km / MOST_STATIONS / 10 or reach_km > trial.length_km / 2:
            return reach_km
        # A shorter trial has its points closer together.
        trial = replace(trial, length_km=1.5 * reach_km)
    return np.inf if trial.length_km == line.length_km else trial.length_km


def _evenly(line: Pipeline, reach_km: float) -> tuple[float, ...]:
    if reach_km * MOST_STATIONS < line.length_km:
        raise _too_many("heater", reach_km, "Heat it more, insulate the line, or allow a lower temperature.")
    count = int(np.ceil(line.length_km / reach_km))
    return tuple(number * reach_km for number in range(1, count))


def _place_pumps(band: PressureBand, margin: float) -> tuple[float, ...]:
    line = band.line
    head_bar = (line.limit_bar - line.min_bar) * (1 - margin)
    # What the outlet needs beyond the lowest pressure counts as one last drop.
    delivery_bar = max(line.outlet_bar - line.min_bar, 0)
    distance_km = np.append(band.distance_km, line.length_km)
    drop_bar = np.hstack([band.drop_bar, band.drop_bar[:, -1:] + delivery_bar])
    places = [0.0]
    while places[-1] < line.length_km:
        reached_km = _pump_reach_km(band.worst, distance_km, drop_bar, places[-1], head_bar)
        if reached_km is None:
            break
        places.append(min(reached_km, line.length_km))
        if len(places) > MOST_STATIONS:
            fix = "Widen the bore, lower the flow, raise the limit, or add diluent or heat."
            raise _too_many("pump", places[-1] / MOST_STATIONS, fix)
    return tuple(places[1:])


def _pump_reach_km(
    worst: Callable[[Array], Array], distance_km: Array, drop_bar: Array, start_km: float, head_bar: float
) -> float | None:
    """Where a pump's head is used up; or None, if it lasts to the outlet."""
    first = int(np.searchsorted(distance_km, start_km, side="right"))
    share = (start_km - distance_km[first - 1]) / (distance_km[first] - distance_km[first - 1])
    at_pump = (1 - share) * drop_bar[:, [first - 1]] + share * drop_bar[:, [first]]

    # Looking only as far ahead as is needed keeps the time linear in the line's length.
    ahead = _FIRST_LOOK_AHEAD
    while True:
        since_pump = np.hstack([at_pump, drop_bar[:, first : first + ahead]]) - at_pump
        # What a descent would add beyond the limit is let down, and lost.
        used_bar = since_pump - np.minimum.accumulate(since_pump, axis=1)
        if worst(used_bar.max(axis=1)) > head_bar:
            break
        if first + ahead >= len(distance_km):
            return None
        ahead *= 4

    most_so_far = np.maximum.accumulate(used_bar, axis=1)
    beyond = bisect_left(range(used_bar.shape[1]), head_bar, key=lambda point: float(worst(most_so_far[:, point])))
    km = np.append(start_km, distance_km[first : first + ahead])
    either_side = [beyond - 1, beyond]
    return float(np.interp(head_bar, worst(used_bar[:, either_side]), km[either_side]))
