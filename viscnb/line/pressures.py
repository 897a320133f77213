"""The pressure along a pipe, once it is known what friction and climbing take. Arrays have a row per stream."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from viscnb.quantities import Array


@dataclass(frozen=True)
class Pipe:
    """A line as points. A station is two points at one distance: where the oil arrives, and where it leaves."""

    distance_m: Array
    elevation_m: Array
    diameter_m: float
    outlet_bar: float
    pumps: Array  # the point where the oil leaves each pump after the inlet's
    heaters: Array  # and each heater
    kept_bar: tuple[float, float] | None  # the range that stations keep; without them, the pipe may run slack
    blur: float  # the least span of ln Re over which the regime changes
    assumed_bar: float | None = None  # the pressure that the viscosity feels, before pumps have been placed

    @property
    def since_heater_m(self) -> Array:
        last_heater = np.zeros(len(self.distance_m))
        last_heater[self.heaters] = self.distance_m[self.heaters]
        return self.distance_m - np.maximum.accumulate(last_heater)


@dataclass(frozen=True)
class Pressures:
    needed_bar: Array  # the least that gets the oil to the next pump, or to the outlet
    actual_bar: Array  # more than that after a descent


def pressures(pipe: Pipe, drop_bar: Array) -> Pressures:
    """Each pump gives what its stretch needs. What a descent adds is kept up to the limit, and let down beyond it."""
    if pipe.kept_bar is None:
        needed = _needed(drop_bar, 0, pipe.outlet_bar)
        return Pressures(needed, needed)

    min_bar, limit_bar = pipe.kept_bar
    needed, actual = np.empty_like(drop_bar), np.empty_like(drop_bar)
    suction = np.zeros((len(drop_bar), 1))
    points = drop_bar.shape[1]
    for start, stop in pairwise([0, *pipe.pumps, points]):
        stretch = np.s_[:, start:stop]
        drop = drop_bar[stretch]
        needed[stretch] = _needed(drop, min_bar, pipe.outlet_bar if stop == points else min_bar)
        discharge = np.maximum(needed[:, [start]], suction)
        unchecked = discharge - (drop - drop[:, :1])
        too_much = np.maximum(unchecked - np.maximum(needed[stretch], limit_bar), 0)
        actual[stretch] = unchecked - np.maximum.accumulate(too_much, axis=1)
        suction = actual[:, [stop - 1]]
    return Pressures(needed, actual)


def _needed(drop_bar: Array, floor_bar: float, end_bar: float) -> Array:
    """The pressure may nowhere fall below a floor, so a summit downstream may set it in place of the end."""
    to_the_end = drop_bar[:, -1:] - drop_bar
    # What each point asks for, expressed as a pressure at the end.
    demand = np.maximum(floor_bar - to_the_end, end_bar)
    greatest_downstream = np.maximum.accumulate(demand[:, ::-1], axis=1)[:, ::-1]
    return to_the_end + greatest_downstream
