"""Automatic stations: the fewest with which a line passes its checks in the worst case, sharing their duty evenly.

The stations are planned on the worst-case pressure drop of the previous plan, because they change it a little: heaters
thin the oil, and pressure thickens it. Each plan is then checked exactly as a user's own stations would be.
"""

from dataclasses import replace
from itertools import pairwise, product

import numpy as np

from viscnb.errors import InputError
from viscnb.line import checks
from viscnb.line.band import PressureBand, high_end, low_end
from viscnb.line.pipeline import LineOil, Pipeline
from viscnb.line.spacing import Spacing, even_duties
from viscnb.line.stations import MOST_STATIONS, Places, Stations
from viscnb.notes import refusal
from viscnb.physics.friction import GRAVITY
from viscnb.quantities import Array

_FIRST_MARGIN, _MARGIN_GROWTH = 0.004, 1.7  # a share of a station's reach, which grows whenever a plan fails
_MOST_PLANS = 12
_RUNAWAY = 1.2  # times the limit
_POINTS_PER_STRETCH = 500  # at which a station may stand
_MOST_UNEVEN = 0.3  # how far a pump's duty may depart from an even share, so that it can stand with a heater
_NEARBY_KM = 3.0  # a pump and a heater this close are tried on one site
_SLIGHT_LET_DOWN = 0.05  # a share of the limit, below which a valve is tried instead
_MOST_CHANGES = 8  # each one takes as long to check as a plan
_NO_WAY = "No stations can serve this line: "


def band_of(line: Pipeline, oil: LineOil) -> PressureBand:
    """The pressures of any line. Stations that are still to be placed are placed first."""
    if not line.has_stations_to_place:
        return PressureBand(line, oil)
    _refuse_contradictions(line)
    # At first, friction is that of a level line half way between its lowest and highest pressures.
    level, half_way = replace(line, elevation=None, stations=Stations()), ((line.min_bar + line.limit_bar) / 2,) * 2
    band = PressureBand(level, oil, half_way)
    heater_reach_km, heated_for = _heater_reach_km(band)
    heat_margin = pressure_margin = _FIRST_MARGIN
    heaters_km = _heaters_km([0, line.length_km], heater_reach_km * (1 - heat_margin))
    if heaters_km:
        band = PressureBand(replace(level, stations=Stations(heaters_km=heaters_km)), oil, half_way)

    best: tuple[tuple[int, int], PressureBand] | None = None
    kept_heaters_km = None
    for number in range(_MOST_PLANS):
        stations = _plan(line, band, heater_reach_km * (1 - heat_margin), pressure_margin, kept_heaters_km)
        count = len(stations.pumps_km) + len(stations.heaters_km), len(stations.sites_km)
        if best and count >= best[0]:
            break
        has_as_many_pumps = len(stations.pumps_km) == len(band.pipe.pumps)
        checked, found = _checked(line, oil, stations)
        is_too_cold = any(found[name][0] == checks.FAILS for name in heated_for)
        is_over_limit = found[checks.HIGHEST][0] != checks.PASSES
        heat_margin *= _MARGIN_GROWTH if is_too_cold else 1
        pressure_margin *= _MARGIN_GROWTH if is_over_limit else 1
        if not is_too_cold and not is_over_limit:
            best = count, checked
            if has_as_many_pumps:
                break  # it was planned on a line much like itself, so another plan would be no better
        if max(heat_margin, pressure_margin) > 0.5:
            break
        # Moving a heater changes the friction that the pumps were planned for, and the two could chase each other.
        kept_heaters_km = stations.heaters_km if number > 0 and not is_too_cold else None
        # Far over the limit, pressure and viscosity drive each other up. A plan for that would have many tiny pumps.
        runs_away = checked.high_bar.max() > _RUNAWAY * line.limit_bar
        band = PressureBand(checked.line, oil, (0, line.limit_bar)) if runs_away else checked
    # If no plan passed, the last one's checks say what is wrong with it.
    return _simplified(best[1]) if best else checked


def _simplified(band: PressureBand) -> PressureBand:
    """The plan keeps a margin, so a simpler line may pass too. Each change is kept if it alters no check's verdict."""

    def statuses(one: PressureBand) -> list[str]:
        return [status[0] for status in checks.verdicts(one.line, one.oil, one.worst_case).values()]

    tried: set[tuple[str, float, float | None]] = set()
    while len(tried) < _MOST_CHANGES and (changes := [one for one in _changes(band) if one not in tried]):
        tried.add(changes[0])
        kind, from_km, to_km = changes[0]
        stations = band.line.stations or Stations()
        places: dict = {kind: tuple(to_km if km == from_km else km for km in getattr(stations, kind))}
        if to_km is None:  # the let-down station becomes a valve, if its site has nothing else
            is_alone = from_km not in stations.pumps_km + stations.heaters_km
            places = {kind: tuple(filter(None, places[kind])), "valves_km": stations.valves_km + (from_km,) * is_alone}
        simpler = PressureBand(replace(band.line, stations=replace(stations, **places)), band.oil)
        if statuses(simpler) == statuses(band):
            band = simpler
    return band


def _changes(band: PressureBand) -> list[tuple[str, float, float | None]]:
    """What is worth trying: a kind of equipment, where it stands, and where it would move to, or None to remove it."""
    stations, let_downs = band.line.stations or Stations(), band.pipe.let_downs
    is_slight = band.pressure_bar[let_downs - 1] - band.pressure_bar[let_downs] < _SLIGHT_LET_DOWN * band.line.limit_bar
    changes: list = [
        ("let_downs_km", km, None) for km in band.distance_km[let_downs[is_slight]] if km < band.line.length_km
    ]
    lone_heaters, lone_pumps = (
        set(stations.heaters_km) - set(stations.pumps_km),
        set(stations.pumps_km) - set(stations.heaters_km),
    )
    for gap_km, heater, pump in sorted((abs(a - b), a, b) for a, b in product(lone_heaters, lone_pumps)):
        if gap_km < _NEARBY_KM:
            changes += [("heaters_km", heater, pump), ("pumps_km", pump, heater)]
    return changes


def _checked(line: Pipeline, oil: LineOil, stations: Stations) -> tuple[PressureBand, checks.Verdicts]:
    """The line with these stations, and its verdicts. A let-down station is added at the outlet if it needs one."""
    band = PressureBand(replace(line, stations=stations), oil)
    found = checks.verdicts(line, oil, band.worst_case)
    if found[checks.OUTLET][0] == checks.FAILS and line.length_km not in stations.let_downs_km:
        return _checked(line, oil, replace(stations, let_downs_km=(*stations.let_downs_km, line.length_km)))
    return band, found


def _refuse_contradictions(line: Pipeline) -> None:
    values = vars(line)
    if line.min_bar >= line.limit_bar:
        raise refusal(_NO_WAY + "{min_bar:stated} is not below {limit_bar:stated}. Change one of them.", **values)
    if line.outlet_bar >= line.limit_bar:
        raise refusal(_NO_WAY + "{outlet_bar:stated} is not below {limit_bar:stated}. Change one of them.", **values)
    if line.min_c is not None and line.min_c > line.inlet_c:
        wording = "a heater returns the oil to {inlet_c}, which is below {min_c:stated}. Heat it more."
        raise refusal(_NO_WAY + wording, **values)


def _too_many(equipment: str, reach_km: float, fix: str) -> InputError:
    wording = "each {equipment} carries the oil only {reach_km}, so it would take more than {most} of them. {fix}"
    return refusal(_NO_WAY + wording, equipment=equipment, reach_km=reach_km, most=MOST_STATIONS, fix=fix)


def _heater_reach_km(band: PressureBand) -> tuple[float, list[str]]:
    """How far a heater carries the oil, and the checks that this meets. Every heater gives the inlet's temperature.

    A check on the pour point that no heaters can meet is left to fail, so that the user still gets a design to look at.
    """
    line = band.line
    reaches_km = {name: _warm_for_km(band, name) for name in checks.warmth_in_hand(band)}
    shortest_km = line.length_km / MOST_STATIONS
    if reaches_km.get(checks.COLDEST, np.inf) < shortest_km:
        fix = "Heat it more, insulate the line, or allow a lower temperature."
        raise _too_many("heater", reaches_km[checks.COLDEST], fix)
    can_be_met = {name: reach_km for name, reach_km in reaches_km.items() if reach_km >= shortest_km}
    return min([*can_be_met.values(), 10 * line.length_km]), list(can_be_met)


def _warm_for_km(band: PressureBand, check: str) -> float:
    """How far from the inlet the oil still passes a check on its temperature."""
    in_hand, distance_km = checks.warmth_in_hand(band)[check], band.draws.pipe.distance_km
    first = int(np.argmax(in_hand < -1e-9))
    if first == 0:
        return 0 if in_hand[0] < -1e-9 else np.inf
    reach_km = float(np.interp(0, in_hand[[first, first - 1]], distance_km[[first, first - 1]]))
    if reach_km > distance_km[-1] / 4 or reach_km < 1e-3:
        return reach_km
    # A shorter line has its points closer together, and so gives a more exact answer.
    shorter = replace(band.line, length_km=2 * reach_km)
    return min(_warm_for_km(PressureBand(shorter, band.oil, band.pipe.thickening_bar), check), shorter.length_km)


def _heaters_km(fixed_km: list[float], reach_km: float) -> Places:
    """The heaters after the inlet, evenly spaced between some that are fixed. The last fixed place is the outlet."""
    places: list[float] = []
    for start, end in pairwise(fixed_km):
        places += [start, *np.linspace(start, end, int(np.ceil((end - start) / reach_km)) + 1)[1:-1].round(3).tolist()]
    return tuple(places[1:])


def _plan(
    line: Pipeline, band: PressureBand, heater_reach_km: float, margin: float, kept_heaters_km: Places | None
) -> Stations:
    """Pumps and heaters first, then let-down stations, and valves last. Each kind uses the earlier sites if it can."""
    head_bar = (line.limit_bar - line.min_bar) * (1 - margin)
    km, elevation_m, (drop_bar, most_drop_bar, least_drop_bar) = _planning_curves(line, band, head_bar)
    let_downs = Spacing(-least_drop_bar, head_bar)
    # What the outlet needs beyond the lowest pressure counts as one last drop.
    last_bar = line.delivery_bar - line.min_bar
    pumps = Spacing(np.append(most_drop_bar, most_drop_bar[-1] + last_bar), max(head_bar, last_bar + 1e-9))
    cold_kg_m3 = band.oil.density(line.ground_c - line.ground_spread_k)
    valves = Spacing(cold_kg_m3 * GRAVITY * elevation_m / 1e5, line.limit_bar, both_ways=True)
    for spacing, equipment in ((pumps, "pump"), (let_downs, "let-down station"), (valves, "valve")):
        if len(spacing.earliest) > MOST_STATIONS:
            fix = "Raise the limit, widen the bore, lower the flow, or add diluent or heat."
            raise _too_many(equipment, (km[-1] - km[spacing.earliest[0]]) / MOST_STATIONS, fix)

    drop_bar = np.append(drop_bar, drop_bar[-1] + last_bar)
    targets, lift_bar = even_duties(pumps, drop_bar, let_downs.place_near(np.zeros(len(km), dtype=bool)))
    pumps_km, heaters_km = _pumps_and_heaters(pumps, targets, lift_bar, km, heater_reach_km, kept_heaters_km)

    # Heaters stand between the points of the plan, so they get points of their own.
    if heaters_km:
        plan_km, km = km, np.union1d(km, heaters_km)
        let_downs, valves = (replace(one, curve=np.interp(km, plan_km, one.curve)) for one in (let_downs, valves))
    is_site = np.isin(km, pumps_km + heaters_km)
    # A let-down station that stands where a valve is needed saves that valve.
    points = let_downs.place_near(is_site | np.isin(km, km[_valves(valves, is_site)]))
    is_site[points] = True
    arrives_with_bar = line.min_bar + let_downs.curve[-1] - let_downs.curve[max(points, default=0) :].min()
    at_outlet = (line.length_km,) if arrives_with_bar > line.delivery_bar + 1e-6 else ()
    return Stations(pumps_km, heaters_km, (*km[points], *at_outlet), tuple(km[_valves(valves, is_site)]))


def _planning_curves(line: Pipeline, band: PressureBand, head_bar: float) -> tuple[Array, Array, list[Array]]:
    """Where stations may stand, the height there, and the estimated, the most and the least drop since the inlet."""
    draws, pipe = band.draws, band.pipe
    oil_bar = draws.pipe.interpolate(band.oil_drop_bar - band.oil_drop_bar[0], pipe)
    most_steps, least_steps = [], []
    for start, end in pairwise([0, *draws.pipe.pumps, len(draws.pipe.distance_m) - 1]):
        # A pump's worst case is that of its whole stretch, which is less than the sum of the segments' worst cases.
        of_draws, of_oil = (bar[:, [end]] - bar[:, start : end + 1] for bar in (draws.extra_drop_bar, oil_bar))
        most_steps.append(-np.diff(np.maximum(high_end(of_draws), of_oil.max(axis=0))))
        least_steps.append(-np.diff(np.minimum(low_end(of_draws), of_oil.min(axis=0))))
    most_bar, least_bar = (np.concatenate([[0], *steps]).cumsum() for steps in (most_steps, least_steps))
    extra_bar = np.array([np.zeros_like(most_bar), most_bar, least_bar])
    bar_per_m = band.oil.density(band.temperature_c.mean()) * GRAVITY / 1e5
    friction_bar = band.solution.drop_bar[0] - bar_per_m * pipe.elevation_m + pipe.interpolate(extra_bar, draws.pipe)

    # The points are closest where the pressure changes fastest.
    route_km, route_m = line.route
    km = np.union1d(band.distance_km, route_km[(route_km > 0) & (route_km < line.length_km)])
    climbs_m = abs(np.diff(np.interp(km, route_km, route_m), prepend=0)) * (km > 0)
    change_bar = np.interp(km, band.distance_km, friction_bar[0]) + bar_per_m * climbs_m.cumsum()
    count = _POINTS_PER_STRETCH * int(np.clip((change_bar[-1] - change_bar[0]) / head_bar, 2, MOST_STATIONS))
    more_km = np.interp(np.linspace(change_bar[0], change_bar[-1], count), change_bar, km).round(3)
    km = np.union1d(km, more_km[more_km < line.length_km])
    elevation_m = np.interp(km, route_km, route_m)
    return km, elevation_m, [np.interp(km, band.distance_km, row) + bar_per_m * elevation_m for row in friction_bar]


def _pumps_and_heaters(
    pumps: Spacing, targets: list[int], lift_bar: Array, km: Array, heater_reach_km: float, kept_km: Places | None
) -> tuple[Places, Places]:
    """Each pump stands near its target, on a site that it shares with a heater if that takes no more heaters.

    The heaters are placed afresh, unless `kept_km` says where they stand.
    """
    shared_km, duties_bar = [0.0], np.diff(lift_bar[[0, *targets, -1]])

    def heaters_for(length_km: Array) -> Array:
        return np.ceil(length_km / heater_reach_km)

    def choose(points: Array, placed: list[int]) -> int:
        points, number = points[points < len(km)], len(placed)
        away, uneven_bar = abs(points - targets[number]), abs(lift_bar[points] - lift_bar[targets[number]])
        before_km, after_km = km[points] - shared_km[-1], km[-1] - km[points]
        can_share = heaters_for(before_km) + heaters_for(after_km) <= heaters_for(km[-1] - shared_km[-1])
        if kept_km is not None:
            can_share = np.isin(km[points], kept_km)
        can_share &= (
            (before_km > 0) & (after_km > 0) & (uneven_bar <= _MOST_UNEVEN * duties_bar[number : number + 2].min())
        )
        if not can_share.any():
            return int(points[away.argmin()])
        point = int(points[can_share][away[can_share].argmin()])
        shared_km.append(km[point])
        return point

    pumps_km = tuple(km[pumps.place(choose)])
    return pumps_km, _heaters_km([*shared_km, km[-1]], heater_reach_km) if kept_km is None else kept_km


def _valves(valves: Spacing, is_site: Array) -> list[int]:
    """The fewest valves that the sections between some sites need."""
    points = []
    for start, end in pairwise([0, *np.flatnonzero(is_site), len(is_site) - 1]):
        section = replace(valves, curve=valves.curve[start : end + 1])
        if np.ptp(section.curve) > section.allowed:
            points += [start + point for point in section.place_near(np.zeros(end + 1 - start, dtype=bool))]
    return points
