"""Earlier samples of the same field, as a shift of the general model on the D341 chart.

Each earlier sample misses the general model by some height, and by some slope if it has two readings. A new oil is
moved by the median of those residuals. It is moved less when the history is short, scattered, or of other gravities.
"""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import pandas as pd

from viscnb.analysis.estimation.calibration import Calibration
from viscnb.analysis.estimation.copies import SAME_SG, find_originals
from viscnb.analysis.estimation.methods import METHODS, Method, choose_methods
from viscnb.analysis.estimation.oils import Oils, prepare
from viscnb.analysis.estimation.queries import COLDER, Queries, build_queries
from viscnb.physics.walther import chart_x, chart_y
from viscnb.quantities import Array

# On the chart. These were tuned on NOAA's crudes that share the first two words of their name.
_UNRELATED_SCATTER = 0.15  # of any oil about the general model
_FIELD_SCATTER = 0.035  # expected among samples of one field, before the history shows its own
_LONE_SCATTER = 0.11  # one sample cannot show that it is like the oil, so it counts for about half
_SCATTER_PER_SG = 4  # more is expected where their gravities differ much
_PRIOR_SAMPLES = 1.6  # how many samples that expectation is worth
_SLOPE_PRIOR_SAMPLES = 3.0  # the same for the general model's slope
_WIDTH_POWER, _WIDEST = 0.8, 1.1  # from the ratio of scatters to the ratio of widths
_SG_REACH = 0.03  # a gravity this far outside the middle half of the history's halves its weight
_SG_MARGIN = 0.01
_REACH_X = 0.3  # about 90 K. A quicker loss of the narrowing would let the high end rise with temperature
_SLOPE_LIMITS = (-3.0, 1.5)  # keep viscosity falling with temperature
_LEAST_SPAN_X = 0.03  # about 10 K; over less, a sample shows no slope


@dataclass(frozen=True)
class Adjustments:
    """What the history says of each new oil. An oil with a count of zero is left alone."""

    count: Array
    height: Array
    slope: Array
    middle_x: Array  # where on the chart the height holds
    coldest_x: Array
    warmest_x: Array
    scatter: Array  # expected about the shifted model
    weight: Array  # from 0 to 1, by how near the oil's gravity is to the history's
    left_itself_out: Array

    def apply(self, method: Method, oil: Array, queries: Queries) -> tuple[Array, Array]:
        """The shift on the chart, and the factor on the interval's width."""
        low, high = self.coldest_x[oil], self.warmest_x[oil]
        x = chart_x(queries.temperature_c)
        # The slope is trusted only a little way past the history's readings.
        held_x = np.clip(x, low - _LEAST_SPAN_X, high + _LEAST_SPAN_X)
        if method.readings:
            reading_x = np.clip(chart_x(queries.ref_temperature_c), low - _LEAST_SPAN_X, high + _LEAST_SPAN_X)
            return self.weight[oil] * self.slope[oil] * (held_x - reading_x), np.ones(len(oil))
        shift = self.weight[oil] * (self.height[oil] + self.slope[oil] * (held_x - self.middle_x[oil]))
        narrowed = np.minimum((self.scatter[oil] / _UNRELATED_SCATTER) ** _WIDTH_POWER, _WIDEST)
        relevance = self.weight[oil] * np.exp(-abs(x - np.clip(x, low, high)) / _REACH_X)
        return shift, 1 + relevance * (narrowed - 1)


@dataclass(frozen=True)
class _Residuals:
    """How each earlier sample misses one method. NaN for a sample that the method cannot be tried on."""

    height: Array
    slope: Array
    middle_x: Array
    coldest_x: Array
    warmest_x: Array


def as_history(history: Any) -> Oils:
    """A table or a file of earlier samples, screened."""
    if isinstance(history, Oils):
        return history
    if not isinstance(history, pd.DataFrame):
        from viscnb.reader.read import read_samples

        history = read_samples(history)
    return prepare(history)


def learn(oils: Oils, past: Oils, calibration: Calibration, methods: Array | None = None) -> Adjustments:
    """The adjustments for each oil, on the method that it takes. An oil with a curve of its own needs none."""
    methods = choose_methods(oils) if methods is None else methods
    adjustments = Adjustments(**{field.name: np.zeros(len(methods)) for field in fields(Adjustments)})
    for index, (name, method) in enumerate(METHODS.items()):
        new = np.flatnonzero(methods == index)
        if method.readings > 1 or not len(new):
            continue
        residuals = _residuals(past, name, calibration)
        # An oil's own reading sets its height, so only a slope is of use to it.
        informative = ~np.isnan(residuals.slope if method.readings else residuals.height)
        earlier = np.flatnonzero(informative & (past.fraction == method.for_fractions))
        _adjust(adjustments, oils, new, past, earlier, residuals)
    return adjustments


def members_for(oils: Oils, oil: int, past: Oils) -> Array:
    """The earlier samples with readings that belong with one oil, whether or not its method can use them."""
    earlier = np.flatnonzero((past.count > 0) & past.usable & (past.fraction == oils.fraction[oil]))
    groups = _groups(oils, np.array([oil]), past, earlier)
    return groups.member[groups.group == groups.of_new_oil[0]]


def _residuals(past: Oils, name: str, calibration: Calibration) -> _Residuals:
    from_reading = METHODS[name].readings > 0
    owner = past.owner
    queries = build_queries(past, owner, past.temperature_c, use_readings=False)
    if from_reading:
        warmest = (past.start + past.count - 1)[owner]
        reading = {"ref_temperature_c": past.temperature_c[warmest], "ref_viscosity_cst": past.viscosity[warmest]}
        queries = replace(queries, side=np.full(len(owner), COLDER), **reading)
    with np.errstate(all="ignore"):
        miss = chart_y(past.viscosity) - calibration.height(name, queries)
        miss = np.where(past.usable[owner] & (~past.dynamic[owner] | from_reading), miss, np.nan)
        x = chart_x(past.temperature_c)

        def mean(values: Array) -> Array:
            return np.bincount(owner, values, len(past.names)) / past.count

        height, middle_x = mean(miss), mean(x)
        offset = x - middle_x[owner]
        slope = mean(offset * miss) / mean(offset * offset)
    ends = np.r_[x, np.nan]  # an oil without readings may point past the last one
    coldest_x, warmest_x = ends[past.start], ends[past.start + past.count - 1]
    slope = np.where(warmest_x - coldest_x >= _LEAST_SPAN_X, slope, np.nan)
    return _Residuals(height, slope, middle_x, coldest_x, warmest_x)


@dataclass(frozen=True)
class _Groups:
    """Sets of earlier samples, as pairs of group and member, and the group of each new oil (−1 for none)."""

    group: Array
    member: Array
    of_new_oil: Array
    first_without_itself: int  # groups from here on are a field less one sample

    @property
    def size(self) -> int:
        return int(max(self.group.max(initial=0), self.of_new_oil.max())) + 1

    def count(self, values: Array) -> Array:
        return np.bincount(self.group[~np.isnan(values)], minlength=self.size)

    def quantile(self, values: Array, level: float) -> Array:
        """Of each group's values, one per pair. NaN is left out, and an empty group gives NaN."""
        known = ~np.isnan(values)
        ordered = np.r_[values[known][np.lexsort((values[known], self.group[known]))], np.nan]
        count = self.count(values)
        position = np.where(count > 0, count.cumsum() - count + level * (count - 1), -1)
        return (ordered[np.floor(position).astype(int)] + ordered[np.ceil(position).astype(int)]) / 2


def _groups(oils: Oils, new: Array, past: Oils, earlier: Array) -> _Groups:
    """A group per field; or a single one, unless both tables name fields."""
    group, of_new_oil = np.zeros(len(earlier), dtype=int), np.zeros(len(new), dtype=int)
    if oils.fields is not None and past.fields is not None:
        group, names = pd.factorize(past.fields[earlier])
        of_new_oil = pd.Index(names, dtype=object).get_indexer(pd.Index(oils.fields[new], dtype=object))
    original = find_originals(past, earlier, group)
    by_name = dict(zip(past.names[earlier].tolist(), original.tolist(), strict=True))
    group, earlier = group[earlier == original], earlier[earlier == original]

    # A sample that is in both tables gets a group of its own: its field without it.
    first_extra = group.max(initial=0) + 1
    groups, members = [group], [earlier]
    names = oils.names[new].tolist()
    for oil in np.flatnonzero(np.fromiter(map(by_name.__contains__, names), bool)) if past.named else ():
        twin = by_name[names[oil]]
        other_gravity = abs(oils.properties["sg"][new[oil]] - past.properties["sg"][twin]) > SAME_SG
        if not other_gravity and of_new_oil[oil] >= 0:
            members.append(earlier[(group == of_new_oil[oil]) & (earlier != twin)])
            of_new_oil[oil] = first_extra + len(groups) - 1
            groups.append(np.full(len(members[-1]), of_new_oil[oil]))
    return _Groups(np.concatenate(groups), np.concatenate(members), of_new_oil, first_extra)


def _adjust(
    adjustments: Adjustments, oils: Oils, new: Array, past: Oils, earlier: Array, residuals: _Residuals
) -> None:
    groups = _groups(oils, new, past, earlier)
    member, group = groups.member, groups.group
    count = groups.count(residuals.height[member])
    middle_x = groups.quantile(residuals.middle_x[member], 0.5)

    with_slope = groups.count(residuals.slope[member])
    median_slope = np.nan_to_num(groups.quantile(residuals.slope[member], 0.5))
    slope = np.clip(median_slope * with_slope / (with_slope + _SLOPE_PRIOR_SAMPLES), *_SLOPE_LIMITS)
    heights = residuals.height[member] - slope[group] * (residuals.middle_x[member] - middle_x[group])
    height = groups.quantile(heights, 0.5)

    # The history's own scatter, from its median departure, counts for more as the history grows.
    seen = 1.48 * groups.quantile(abs(heights - height[group]), 0.5)
    freedom = np.maximum(count - 1, 0)
    gravities = past.properties["sg"][member]
    lighter, heavier = groups.quantile(gravities, 0.25), groups.quantile(gravities, 0.75)
    expected = np.hypot(_FIELD_SCATTER, _SCATTER_PER_SG * np.nan_to_num(heavier - lighter))
    expected = np.where(count == 1, _LONE_SCATTER, expected)
    variance = (_PRIOR_SAMPLES * expected**2 + count * seen**2) / (_PRIOR_SAMPLES + freedom)
    kinship = np.clip(1 - variance / _UNRELATED_SCATTER**2, 0.02, 1)
    trust = count * kinship / (count * kinship + 1 - kinship)

    helped = (groups.of_new_oil >= 0) & (count[groups.of_new_oil] > 0)
    adjustments.left_itself_out[new] = groups.of_new_oil >= groups.first_without_itself
    oil, its = new[helped], groups.of_new_oil[helped]
    by_group = {
        "count": count,
        "height": trust * height,
        "slope": slope,
        "middle_x": middle_x,
        "coldest_x": groups.quantile(residuals.coldest_x[member], 0),
        "warmest_x": groups.quantile(residuals.warmest_x[member], 1),
        "scatter": np.sqrt(variance * (1 + trust / np.maximum(count, 1))),
    }
    for name, values in by_group.items():
        getattr(adjustments, name)[oil] = values[its]
    sg = oils.properties["sg"][oil]
    nearest = np.clip(sg, lighter[its], heavier[its])
    gap = np.maximum(np.nan_to_num(abs(sg - nearest)) - _SG_MARGIN, 0)
    adjustments.weight[oil] = 0.5 ** ((gap / _SG_REACH) ** 2)
