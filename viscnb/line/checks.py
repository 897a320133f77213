"""What a line is checked for. Each check is judged at the adverse end of the band."""

from dataclasses import dataclass

import numpy as np

from viscnb.analysis.blending.temperature_limits import UNCHECKED, TemperatureLimits
from viscnb.line.band import ROUNDING_BAR, PressureBand, high_end
from viscnb.line.pipeline import Pipeline
from viscnb.line.plausibility import UNSETTLED
from viscnb.notes import Note, minor
from viscnb.physics.density import density
from viscnb.physics.friction import GRAVITY
from viscnb.physics.heat import hours_to_cool
from viscnb.quantities import Array

PASSES, FAILS = "passes", "fails"
_HIGHEST, _LOWEST, _COLDEST = "Highest pressure", "Lowest pressure", "Lowest temperature"


@dataclass(frozen=True)
class Check:
    name: str
    quantity: str  # which gives the unit of the three values
    status: str
    value: float  # at the adverse end
    limit: float
    estimate: float
    distance_km: float
    note: Note | None = None

    @property
    def stations_help(self) -> bool:
        """Whether automatic stations are placed to pass it."""
        return self.name in (_HIGHEST, _LOWEST, _COLDEST)


def warm_enough(line: Pipeline, gels_c: Array | float, coldest_c: Array | float) -> Array:
    """Whether the oil passes the checks on its lowest temperature, as far as they can be made."""
    too_cold = np.less_equal(coldest_c, gels_c)
    if line.min_c is not None:
        too_cold = too_cold | np.less(coldest_c, line.min_c - 1e-9)
    return ~too_cold


def run_checks(band: PressureBand, limits: TemperatureLimits) -> list[Check]:
    checks = [_highest(band), _stopped(band), _lowest(band), _boiling(band, limits)]
    if band.line.min_c is not None:
        status = _status(bool(warm_enough(band.line, np.nan, band.coldest_c)))
        estimate_c, place_km = _least(band, band.temperature_c)
        checks.append(Check(_COLDEST, "min_c", status, band.coldest_c, band.line.min_c, estimate_c, place_km))
    return [*checks, _pour_margin(band, limits), _cooling(band, limits)]


def _status(is_met: bool, is_known: bool = True) -> str:
    if not is_met:
        return FAILS
    return PASSES if is_known else UNCHECKED


def _lacking(what: str, oils: tuple[str, ...]) -> Note:
    return minor(UNCHECKED, "No {what} for {oils}.", what=what, oils=" or ".join(map(str, oils)))


def _least(band: PressureBand, values: Array) -> tuple[float, float]:
    """The least of some values, and where it first occurs."""
    point = int(np.argmax(values <= values.min() + 1e-6))
    return float(values.min()), float(band.distance_km[point])


def _greatest(band: PressureBand, values: Array) -> tuple[float, float]:
    least, place_km = _least(band, -values)
    return -least, place_km


def _highest(band: PressureBand) -> Check:
    high_bar, place_km = _greatest(band, band.high_bar)
    limit_bar = band.line.limit_bar
    status = _status(high_bar <= limit_bar + ROUNDING_BAR, is_known=band.settled)
    estimate_bar, usual_place_km = _greatest(band, band.pressure_bar)
    # With stations the high end all but touches the limit at every pump, so its place matters only if it fails.
    place_km = place_km if status == FAILS else usual_place_km
    note = None if band.settled else UNSETTLED
    return Check(_HIGHEST, "pressure_bar", status, high_bar, limit_bar, estimate_bar, place_km, note)


def _stopped(band: PressureBand) -> Check:
    """With the line full and cold, and its summit at zero gauge."""
    line, elevation_m = band.line, band.pipe.elevation_m
    depth_m, place_km = _greatest(band, elevation_m.max() - elevation_m)
    ground_c = np.array([line.ground_c, line.ground_c - line.ground_spread_k])
    estimate_bar, high_bar = density(ground_c, band.oil.sg, band.oil.fraction) * GRAVITY * depth_m / 1e5
    is_met = high_bar <= line.limit_bar
    note = None if is_met else minor("fix", "Valves that divide the line would lower it.")
    return Check(
        "Pressure when stopped", "pressure_bar", _status(is_met), high_bar, line.limit_bar, estimate_bar, place_km, note
    )


def _lowest(band: PressureBand) -> Check:
    low_bar, place_km = _least(band, band.low_bar)
    min_bar = band.line.min_bar
    is_met = low_bar >= min_bar - ROUNDING_BAR
    note = None if is_met else minor("fix", "More pressure at the outlet would raise it, and so would stations.")
    return Check(_LOWEST, "pressure_bar", _status(is_met), low_bar, min_bar, band.pressure_bar.min(), place_km, note)


def _boiling(band: PressureBand, limits: TemperatureLimits) -> Check:
    """Against the boiling point at atmospheric pressure, as on a pump's suction side."""
    estimate_c, place_km = _greatest(band, band.temperature_c)
    if band.line.storage_c is not None and band.line.storage_c > estimate_c:
        estimate_c, place_km = band.line.storage_c, 0.0
    high_c = max(estimate_c, float(high_end(band.draws.hottest_c)))
    status = _status(not high_c >= limits.boils_c, is_known=not limits.without_boiling_point)
    notes = {FAILS: limits.boiling_note, UNCHECKED: _lacking("10 % boiling point", limits.without_boiling_point)}
    return Check(
        "Boiling at a heater", "temperature_c", status, high_c, limits.boils_c, estimate_c, place_km, notes.get(status)
    )


def _pour_margin(band: PressureBand, limits: TemperatureLimits) -> Check:
    estimate_c, place_km = _least(band, band.temperature_c)
    status = _status(not band.coldest_c <= limits.gels_c, is_known=not limits.without_pour_point)
    pour_c = np.nan if status == UNCHECKED else limits.gels_c
    note = _lacking("pour point", limits.without_pour_point) if limits.without_pour_point else None
    return Check(
        "Margin to the pour point", "margin_k", status, band.coldest_c - pour_c, 0, estimate_c - pour_c, place_km, note
    )


def _cooling(band: PressureBand, limits: TemperatureLimits) -> Check:
    """How long the coldest oil takes to reach the pour point, once the line stops."""
    line, oil, draws = band.line, band.oil, band.draws
    coldest_c, place_km = _least(band, band.temperature_c)

    def hours(start_c: Array | float, ground_c: Array | float, u_w_m2_k: Array | float) -> Array:
        rho = density(start_c, oil.sg, oil.fraction)
        return hours_to_cool(start_c, limits.gels_c, ground_c, u_w_m2_k, line.diameter_mm, rho, oil.sg)

    estimate_h = float(hours(coldest_c, line.ground_c, line.u_w_m2_k))
    drawn_h = hours(draws.coldest_c, draws.streams.ground_c[:, 0], draws.streams.u_w_m2_k[:, 0])
    # Oil that never gets there takes for ever, so the rates are ranked, not the times.
    with np.errstate(divide="ignore"):
        low_h = float(np.minimum(estimate_h, 1 / high_end(1 / drawn_h)))
    status = _status(not low_h < line.stop_h, is_known=not limits.without_pour_point)
    if status == UNCHECKED:
        low_h = estimate_h = np.nan
    note = minor("never gels", "The ground is warmer than the pour point.") if np.isinf(low_h) else None
    return Check(
        "Hours to the pour point when stopped", "stop_h", status, low_h, line.stop_h, estimate_h, place_km, note
    )
