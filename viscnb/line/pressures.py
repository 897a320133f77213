"""The pressure along a pipe, once it is known what friction and climbing take. Arrays have a row per stream."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from viscnb.quantities import Array

_STATION_LENGTH_M = 1e-6  # keeps a station's two points apart when values are interpolated


@dataclass(frozen=True)
class Pipe:
    """A line as points. A station is two points at one distance: where the oil arrives, and where it leaves."""

    distance_m: Array
    elevation_m: Array
    diameter_m: float
    outlet_bar: float
    stations: Array  # the point where the oil leaves each station after the inlet
    pumps: Array  # those of them that have a pump
    heaters: Array
    let_downs: Array
    main_points: Array  # the points that the solver needs; on a long route, it interpolates between them
    min_bar: float | None  # the lowest pressure that the stations keep. Without stations, the pipe may run slack
    transition_width: float  # the least span of ln Re over which the flow changes from laminar to turbulent
    assumed_bar: float | None = None  # the pressure at which viscosity is taken, before pumps have been placed

    @cached_property
    def length_m(self) -> Array:
        """Of each segment."""
        return np.diff(self.distance_m)

    @cached_property
    def rise_m(self) -> Array:
        return np.diff(self.elevation_m)

    @property
    def since_heater_m(self) -> Array:
        last_heater = np.zeros(len(self.distance_m))
        last_heater[self.heaters] = self.distance_m[self.heaters]
        return self.distance_m - np.maximum.accumulate(last_heater)

    @cached_property
    def depth_m(self) -> Array:
        """How far each point lies below the highest point between the same two stations."""
        return np.concatenate([section.max() - section for section in np.split(self.elevation_m, self.stations)])

    @cached_property
    def _position_m(self) -> Array:
        """The distances, made strictly increasing."""
        passed = np.searchsorted(self.stations, np.arange(len(self.distance_m)), side="right")
        return self.distance_m + _STATION_LENGTH_M * passed

    def only(self, points: Array) -> "Pipe":
        """The same pipe with fewer points, which must include its main points."""
        lists = ("stations", "pumps", "heaters", "let_downs", "main_points")
        renumbered: dict = {name: np.searchsorted(points, getattr(self, name)) for name in lists}
        return replace(self, distance_m=self.distance_m[points], elevation_m=self.elevation_m[points], **renumbered)

    def interpolate(self, values: Array, source: "Pipe") -> Array:
        """Values at this pipe's points, from those at the points of another pipe that has the same stations."""
        count = len(source.distance_m)
        place = np.interp(self._position_m, source._position_m, np.arange(count))
        before = np.minimum(place.astype(int), count - 2)
        return values.take(before, axis=-1) + (place - before) * np.diff(values).take(before, axis=-1)


def pressures(pipe: Pipe, drop_bar: Array) -> Array:
    """Each pump gives what its stretch needs. What a descent adds stays in the oil until a station lets it down."""
    if pipe.min_bar is None:
        return _needed(drop_bar, 0, pipe.outlet_bar)

    pressure_bar, end = np.empty_like(drop_bar), drop_bar.shape[1]
    for start, stop in pairwise([0, *pipe.pumps, end]):
        end_bar = pipe.outlet_bar if stop == end else pipe.min_bar
        pressure_bar[:, start:stop] = _needed(drop_bar[:, start:stop], pipe.min_bar, end_bar)
    # Pressure plus drop is constant along a full pipe. Only a pump can raise it, and only a let-down can lower it.
    for start, stop in pairwise([0, *pipe.let_downs, end]):
        needed_bar, drop = pressure_bar[:, start:stop], drop_bar[:, start:stop]
        total_bar = needed_bar + drop
        pressure_bar[:, start:stop] = needed_bar + (np.maximum.accumulate(total_bar, axis=1) - total_bar)
    return pressure_bar


def _needed(drop_bar: Array, floor_bar: float, end_bar: float) -> Array:
    """The least pressure that delivers the oil at `end_bar`, and keeps it above `floor_bar` over every summit."""
    to_the_end = drop_bar[:, -1:] - drop_bar
    # What each point asks for, expressed as a pressure at the end.
    demand = np.maximum(floor_bar - to_the_end, end_bar)
    greatest_downstream = np.maximum.accumulate(demand[:, ::-1], axis=1)[:, ::-1]
    return to_the_end + greatest_downstream
