"""The checks of a line. A design, the largest flow and the map are all judged by `comparisons`."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from viscnb.analysis.blending.temperature_limits import UNCHECKED
from viscnb.line.band import Extremes, PressureBand, fewest_hours, low_end
from viscnb.line.pipeline import LineOil, Pipeline
from viscnb.line.plausibility import UNSETTLED
from viscnb.notes import Note, NoteText, minor, warning
from viscnb.physics.friction import GRAVITY
from viscnb.quantities import Array

PASSES, FAILS = "passes", "fails"
HIGHEST, STOPPED, LOWEST = "Highest pressure", "Pressure when stopped", "Lowest pressure"
BOILING = "Boiling at a heater"  # it covers the whole line, but programs look it up by this name
COLDEST, POUR_MARGIN = "Lowest temperature", "Margin to the pour point"
COOLING, OUTLET = "Hours to the pour point when stopped", "Pressure at the outlet"
_ROUNDING = 1e-6
_FIXES = {
    STOPPED: "Add valves, so that the stopped line is divided into sections with less difference in height.",
    LOWEST: "Raise the pressure at the outlet, or add stations.",
    BOILING: "Heat the oil less, or raise the outlet pressure and the lowest pressure allowed.",
    POUR_MARGIN: "The oil needs a hotter inlet, more heaters, or insulation.",
    COOLING: "The oil needs a hotter inlet, more heaters, or insulation. Otherwise, keep shutdowns shorter.",
    OUTLET: "The oil arrives with too much pressure. Add a let-down station at the outlet, or raise its pressure.",
}
_HEATERS_CANNOT_HELP = "It fails even at the inlet's temperature, so more heaters would not help. "
_FIXES_AT_THE_INLET = {
    POUR_MARGIN: "The oil needs a hotter inlet.",
    COOLING: "The oil needs a hotter inlet, or insulation. Otherwise, keep shutdowns shorter.",
}

Verdicts = dict[str, Array]  # by check, the status of the line under each of some conditions


@dataclass(frozen=True)
class Comparison:
    """Values against their limit. They have a row per condition, and either one column or one per point of the pipe."""

    quantity: str  # which gives the unit
    value: Array
    limit: Array | float
    is_upper_limit: bool = False
    is_known: Array | bool = True  # if not, the check can fail but cannot pass
    is_limit_assumed: Array | bool = False  # if so, the check can pass but cannot fail

    @property
    def room(self) -> Array:
        return self.limit - self.value if self.is_upper_limit else self.value - self.limit

    @property
    def status(self) -> Array:
        if_broken = np.where(self.is_limit_assumed, UNCHECKED, FAILS)
        if_met = np.where(self.is_known, PASSES, UNCHECKED)
        return np.where((self.room < -_ROUNDING).any(axis=1), if_broken, if_met)

    @property
    def tightest(self) -> int:
        """The first column in which the first row has the least room."""
        return int(np.argmax(self.room[0] <= self.room[0].min() + _ROUNDING))


def comparisons(line: Pipeline, oil: LineOil, extremes: Extremes) -> dict[str, Comparison]:
    """Every check, in the order of the table."""
    high_bar, coldest_c = extremes.high_bar, extremes.coldest_c[:, None]
    standing_bar = oil.density(extremes.ground_c) * GRAVITY * extremes.pipe.depth_m / 1e5
    found = {
        HIGHEST: Comparison("pressure_bar", high_bar, line.limit_bar, is_upper_limit=True, is_known=extremes.settled),
        STOPPED: Comparison("pressure_bar", np.broadcast_to(standing_bar, high_bar.shape), line.limit_bar, True),
        LOWEST: Comparison("pressure_bar", extremes.low_bar, line.min_bar),
        BOILING: _boiling(line, oil, extremes),
    }
    if line.min_c is not None:
        found[COLDEST] = Comparison("min_c", coldest_c, line.min_c)
    is_known = not oil.limits.without_pour_point
    found[POUR_MARGIN] = Comparison("margin_k", coldest_c - oil.limits.gels_c, line.pour_margin_k, is_known=is_known)
    found[COOLING] = Comparison("stop_h", extremes.hours_to_gel[:, None], line.stop_h, is_known=is_known)
    if line.stations is not None:
        found[OUTLET] = Comparison("pressure_bar", high_bar[:, -1:], line.delivery_bar, is_upper_limit=True)
    return found


def _boiling(line: Pipeline, oil: LineOil, extremes: Extremes) -> Comparison:
    """The line fails on what is known of its oils, and passes only if it is also clear of what is assumed."""
    volatility, low_bar, hot_c = oil.volatility, extremes.low_bar, extremes.hot_c
    known_bar = volatility.boils_below_bar(volatility.least_rvp_kpa, hot_c)
    assumed_bar = volatility.boils_below_bar(volatility.most_rvp_kpa, hot_c)
    fails = np.asarray((low_bar < known_bar - _ROUNDING).any(axis=1))
    limit_bar = np.where(fails[:, None], known_bar, assumed_bar)
    is_known = not volatility.without_bubble_point
    return Comparison("pressure_bar", low_bar, limit_bar, is_known=is_known, is_limit_assumed=~fails)


def warmth_in_hand(band: PressureBand) -> dict[str, Array]:
    """By how much the oil passes each check on its temperature, at the points of the draws."""
    line, oil, draws = band.line, band.oil, band.draws
    cold_c = low_end(draws.temperature_c)
    hours = fewest_hours(oil.hours_to_gel(draws.pipe, draws.streams, draws.temperature_c))
    in_hand = {
        POUR_MARGIN: cold_c - oil.limits.gels_c - line.pour_margin_k,
        COOLING: np.minimum(hours - line.stop_h, 1e6),
    }
    return in_hand if line.min_c is None else in_hand | {COLDEST: cold_c - line.min_c}


def verdicts(line: Pipeline, oil: LineOil, extremes: Extremes) -> Verdicts:
    return {name: comparison.status for name, comparison in comparisons(line, oil, extremes).items()}


def is_safe(found: Verdicts) -> Array:
    """No check fails, and the calculation has settled."""
    return (found[HIGHEST] == PASSES) & np.all([status != FAILS for status in found.values()], axis=0)


def failures(found: Verdicts, row: int) -> set[str]:
    """The checks that keep one condition from being safe."""
    return {
        name for name, status in found.items() if status[row] == FAILS or (name == HIGHEST and status[row] != PASSES)
    }


def not_made(found: Verdicts, row: int, oil: LineOil) -> list[Note]:
    """Notes on the checks that could not be made under one condition."""
    return oil.limits.gel_notes(np.inf) + ([oil.volatility.unchecked_note] if found[BOILING][row] == UNCHECKED else [])


def title(name: str) -> str:
    return "Boiling" if name == BOILING else name


def in_a_list(names: Iterable[str]) -> str:
    return "; ".join(title(name).lower() for name in names)


def what_prevents(what: str, failed_by_each: list[set[str]]) -> Note:
    """Why none of some flows or points will do, given the checks that each one fails."""
    named = sorted(set.intersection(*failed_by_each))
    remaining, which = ([], "") if named else (failed_by_each, " at least one of these")
    while remaining:
        commonest = Counter(name for failed in remaining for name in sorted(failed)).most_common(1)[0][0]
        named.append(commonest)
        remaining = [failed for failed in remaining if commonest not in failed]
    wording = "No {what} is safe, because every one fails on{which}: {checks}."
    return warning("none safe", wording, what=what, which=which, checks=in_a_list(named))


@dataclass(frozen=True)
class Check:
    """A row of a design's table of checks."""

    name: str
    quantity: str  # which gives the unit of the three values
    status: str
    value: float  # in the worst case
    limit: float
    estimate: float
    distance_km: float
    notes: NoteText


def run_checks(band: PressureBand) -> list[Check]:
    worst = comparisons(band.line, band.oil, band.worst_case)
    estimated = comparisons(band.line, band.oil, band.best_estimate)
    return [_check(band, name, worst[name], estimated[name]) for name in worst]


def _check(band: PressureBand, name: str, worst: Comparison, estimated: Comparison) -> Check:
    status, column = str(worst.status[0]), worst.tightest
    value, estimate = worst.value[0, column], estimated.value[0, estimated.tightest]
    limit = np.broadcast_to(worst.limit, worst.value.shape)[0, column]
    coldest = int(band.temperature_c.argmin())
    point = {COLDEST: coldest, POUR_MARGIN: coldest, COOLING: coldest, OUTLET: -1}.get(name, column)
    notes = [minor("fix", _FIXES[name])] if status == FAILS and name in _FIXES else []
    if name == HIGHEST and not band.settled:
        notes.append(UNSETTLED)
    if name in _FIXES_AT_THE_INLET and status == FAILS and warmth_in_hand(band)[name][0] < 0:
        notes = [minor("fix", _HEATERS_CANNOT_HELP + _FIXES_AT_THE_INLET[name])]
    if name == HIGHEST and np.ptp(band.distance_km[[point, estimated.tightest]]) > band.line.length_km / 100:
        wording = "The best estimate is highest at {distance_km}, which is not where the worst case is."
        notes.append(minor("place", wording, distance_km=float(f"{band.distance_km[estimated.tightest]:.3g}")))
    if name == BOILING:
        notes += band.oil.volatility.notes(band.worst_case.hot_c[0, point], status == FAILS)
    lacking = band.oil.limits.without_pour_point
    if name in (POUR_MARGIN, COOLING) and status == UNCHECKED:
        value = estimate = np.nan
        notes.append(minor(UNCHECKED, "No pour point for {oils}.", oils=" or ".join(map(str, lacking))))
    elif name == COOLING and np.isinf(value):
        notes.append(minor("never gels", "The ground is warmer than the pour point."))
    return Check(name, worst.quantity, status, value, limit, estimate, band.distance_km[point], NoteText(notes))
