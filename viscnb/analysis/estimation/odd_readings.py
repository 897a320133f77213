"""Readings of one oil that repeat or contradict each other.

Every function takes the readings of all oils as flat arrays, sorted by oil and then by temperature.
"""

import numpy as np

from viscnb.notes import Amount, RowNotes, minor, warning
from viscnb.physics.walther import chart_x, chart_y
from viscnb.quantities import Array

WALTHER_SLOPE = -3.7  # of a typical oil on the D341 chart
FLAT_SLOPE = WALTHER_SLOPE / 2  # wax can make an oil far steeper than usual, but nothing makes it flatter than this
SAME_TEMPERATURE_K = 0.5
# Neighbours this close in temperature and in ln ν may be out of order through scatter alone.
_SCATTER_K, _SCATTER = 5.0, 0.05
_MOST_REPEAT_PCT = 10  # from their mean; no laboratory scatters more

# Standard deviations on the D341 chart: of a good reading about its oil's line, and of real oils' slopes.
_READING_SD, _SLOPE_SD = 0.01, 0.6
# Differences in misfit, which is a sum of squared standard deviations.
_CLEARLY_BETTER = 4
_FAR_OFF, _FAR_OFF_IF_CONVERTED = 100, 16  # about 30 % and 12 %, for an oil of 10 cSt
_FEWEST_TO_OUTVOTE = 4  # any two readings lie on a line, so it takes three to show that a fourth is off it
_TWIN_K = 2.5  # 100 °F is this close to 40 °C, and 210 °F to 100 °C

_AVERAGED = minor("repeats", "Repeat readings are averaged. They lie within {scatter:.1f} % of their mean.")
_NOT_REPEATS = warning(
    "repeats",
    "Readings at one temperature lie up to {scatter:.0f} % from their mean, which is too far for repeats. They are "
    "averaged. Check that they are all of one oil, and that none is a specification limit.",
)
_LEFT_OUT = "The reading of {reading} at {at_c} disagrees with the other readings, so it is left out. Check it."
_RISING = (
    "Viscosity rises or stays level with temperature from {from_c:number} to {to_c}, which no oil does. It is not "
    "clear which reading is wrong, so {which} used. Check them against the laboratory's report."
)


def agreeing_readings(oil: Array, t: Array, v: Array, dynamic: Array, notes: RowNotes) -> tuple[Array, ...]:
    """Average repeats, and leave out readings that disagree.

    Returns the oil, temperature and value of the readings that remain, the scatter of each oil's repeats, and which
    of the given readings were left out.
    """
    left_out = np.zeros(len(v), dtype=bool)
    for row in _odd_ones_out(oil, t, v):
        left_out[row] = True
        reading = Amount("viscosity_cp" if dynamic[oil[row]] else "viscosity_cst", v[row])
        notes.add_each([oil[row]], [warning("odd reading", _LEFT_OUT, reading=reading, at_c=t[row])])
    rows = np.flatnonzero(~left_out)
    oil, t, v, scatter, mean_of_row = _average_repeats(oil[rows], t[rows], v[rows], notes)
    keep = _falling(oil, t, v, notes)
    left_out[rows] = ~keep[mean_of_row]
    scatter[np.bincount(oil[keep], minlength=len(scatter)) == 0] = 0
    return oil[keep], t[keep], v[keep], scatter, left_out


def _odd_ones_out(oil: Array, t: Array, v: Array) -> Array:
    """The index of each reading that is clearly the one wrong reading of its oil."""
    # A third reading can decide between two that clash. Without a clash, it takes a fourth to find an odd one.
    has_clash = np.isin(oil, oil[1:][_clashes(oil, t, v, 1)])
    rows = np.flatnonzero(np.bincount(oil)[oil] + has_clash >= _FEWEST_TO_OUTVOTE)
    if not len(rows):
        return rows
    oil, t, v = oil[rows], t[rows], v[rows]
    is_first, is_last = np.diff(oil, prepend=-1) != 0, np.diff(oil, append=-1) != 0
    starts, group = np.flatnonzero(is_first), is_first.cumsum() - 1
    count = np.bincount(group)[group]

    # Leaving a reading out ends its clashes with its two neighbours, which then become neighbours themselves.
    with_next = np.r_[_clashes(oil, t, v, 1), False].astype(int)
    clashes = np.bincount(group, with_next)[group]
    clashes_left = clashes - with_next - np.roll(with_next, 1) + np.r_[False, _clashes(oil, t, v, 2), False]

    (misfit, slope), (misfit_without, slope_without) = _lines(group, t, v)
    explains = (clashes_left == 0) & (slope_without < FLAT_SLOPE)
    converted = _is_converted(oil, t)
    score = np.where(explains, misfit_without + np.where(converted, 0, 2 * _CLEARLY_BETTER), np.inf)
    # Where the other readings fit badly too, the best choice must win by a larger margin.
    is_contender = score <= np.minimum.reduceat(score + misfit_without, starts)[group] + _CLEARLY_BETTER
    is_clear = explains & is_contender & (np.bincount(group, is_contender)[group] == 1)

    # Wax can lift the coldest reading above the line, or melt before the warmest.
    may_be_wax = ((is_first & (slope < slope_without)) | is_last) & ~converted
    others_line_up = (count >= _FEWEST_TO_OUTVOTE) & (misfit_without < count)
    is_far_off = misfit - misfit_without > np.where(converted, _FAR_OFF_IF_CONVERTED, _FAR_OFF)
    off_the_line = others_line_up & ~may_be_wax & is_far_off
    return rows[is_clear & ((clashes > 0) | off_the_line)]


def _clashes(oil: Array, t: Array, v: Array, step: int) -> Array:
    """Whether each reading and the one `step` places after it cannot both be right."""
    warmer, rise = t[step:] - t[:-step], np.log(v[step:] / v[:-step])
    repeats_differ = abs(rise) > 2 * np.log1p(_MOST_REPEAT_PCT / 100)
    rises = np.where(warmer <= _SCATTER_K, rise > _SCATTER, rise >= 0)
    return (oil[step:] == oil[:-step]) & np.where(warmer < SAME_TEMPERATURE_K, repeats_differ, rises)


def _lines(group: Array, t: Array, v: Array) -> list[tuple[Array, Array]]:
    """For each reading, the misfit and the slope of a line through its oil's readings: with it, and without it."""
    x = chart_x(t) - chart_x(40)
    y = chart_y(v) - WALTHER_SLOPE * x
    own = np.array([np.ones_like(x), x, y, x * x, x * y, y * y])
    sums = np.array([np.bincount(group, term)[group] for term in own])

    def misfit_and_slope(sums: Array) -> tuple[Array, Array]:
        # Ridge regression, which counts an unusual slope as a misfit too.
        n, sum_x, sum_y, xx, xy, yy = sums
        xx, xy, yy = xx - sum_x**2 / n, xy - sum_x * sum_y / n, yy - sum_y**2 / n
        tilt = xy / (xx + (_READING_SD / _SLOPE_SD) ** 2)
        return (yy - tilt * xy) / _READING_SD**2, WALTHER_SLOPE + tilt

    return [misfit_and_slope(sums), misfit_and_slope(sums - own)]


def _is_converted(oil: Array, t: Array) -> Array:
    """Readings at a temperature such as 210 °F, beside one at a round temperature in °C.

    A data sheet usually calculates its Saybolt rows from the measured ones, so they are the more likely to be wrong.
    """
    is_round = abs(t - t.round()) < 0.01
    twins = (np.diff(oil) == 0) & (np.diff(t) < _TWIN_K)
    return ~is_round & (np.r_[twins & is_round[1:], False] | np.r_[False, twins & is_round[:-1]])


def _average_repeats(oil: Array, t: Array, v: Array, notes: RowNotes) -> tuple[Array, ...]:
    """The means' oils, temperatures and values; each oil's largest departure from a mean; and each reading's mean."""
    mean_of_row = np.arange(len(v))
    scatter = np.zeros(len(notes))
    ln_v = np.log(v)
    weight: Array = np.ones(len(v))
    merged = np.zeros(len(scatter), dtype=bool)
    while True:
        same, warmer, rise = np.diff(oil) == 0, np.diff(t), np.diff(ln_v)
        joins = same & (warmer < SAME_TEMPERATURE_K)
        if not joins.any():
            joins = same & (warmer <= _SCATTER_K) & (rise >= 0) & (rise <= _SCATTER)
        if not joins.any():
            break
        merged[oil[1:][joins]] = True
        first = np.r_[True, ~joins]
        group = first.cumsum() - 1
        mean_of_row = group[mean_of_row]
        total = np.bincount(group, weight)
        mean = np.bincount(group, weight * ln_v) / total
        np.maximum.at(scatter, oil, abs(ln_v - mean[group]))
        oil, t, ln_v, weight = oil[first], np.bincount(group, weight * t) / total, mean, total
    scatter_pct = np.round(100 * np.expm1(scatter), 1)
    notes.add(merged & (scatter_pct <= _MOST_REPEAT_PCT), _AVERAGED, scatter=scatter_pct)
    notes.add(scatter_pct > _MOST_REPEAT_PCT, _NOT_REPEATS, scatter=scatter_pct.round())
    return oil, t, np.exp(ln_v), scatter, mean_of_row


def _falling(oil: Array, t: Array, v: Array, notes: RowNotes) -> Array:
    """Which readings to keep: both of a pair that rises are left out, and all of an oil's if the rest rise too."""

    def rising(oil: Array, v: Array) -> Array:
        return np.flatnonzero((np.diff(oil) == 0) & (np.diff(v) >= 0))

    pairs = rising(oil, v)
    keep = np.ones(len(v), dtype=bool)
    keep[pairs] = keep[pairs + 1] = False
    mostly_wrong = np.bincount(oil, ~keep) > np.maximum(np.bincount(oil, keep), 2)
    mostly_wrong[oil[keep][rising(oil[keep], v[keep])]] = True
    for row in pairs:
        which = "none of this oil's readings is" if mostly_wrong[oil[row]] else "neither is"
        notes.add_each([oil[row]], [warning("rising", _RISING, from_c=t[row], to_c=t[row + 1], which=which)])
    return keep & ~mostly_wrong[oil]
