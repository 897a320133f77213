"""The pressure along a pipe, from the pressure lost to friction and to climbing. Arrays have a row per stream."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from viscnb.quantities import Array

# Pressure thickens the oil only within this range. A narrower one is used while stations are being planned.
THICKENING_BAR = (0.0, 1000.0)
_STATION_LENGTH_M = 1e-6  # keeps a station's two points apart when values are interpolated


@dataclass(frozen=True)
class Pipe:
    """A line as points. A station is two points at one distance: where the oil arrives, and where it leaves."""

    distance_km: Array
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
    thickening_bar: tuple[float, float] = THICKENING_BAR

    @cached_property
    def distance_m(self) -> Array:
        return 1000 * self.distance_km

    @cached_property
    def length_m(self) -> Array:
        """Of each segment."""
        return np.diff(self.distance_m)

    @cached_property
    def rise_m(self) -> Array:
        return np.diff(self.elevation_m)

    @cached_property
    def stretch(self) -> Array:
        """How many pumps after the inlet's the oil has passed at each point."""
        return np.searchsorted(self.pumps, np.arange(len(self.distance_m)), side="right")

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
        return replace(self, distance_km=self.distance_km[points], elevation_m=self.elevation_m[points], **renumbered)

    def interpolate(self, values: Array, source: "Pipe") -> Array:
        """Values at this pipe's points, from those at the points of another pipe that has the same stations."""
        count = len(source.distance_m)
        place = np.interp(self._position_m, source._position_m, np.arange(count))
        before = np.minimum(place.astype(int), count - 2)
        return values.take(before, axis=-1) + (place - before) * np.diff(values).take(before, axis=-1)


def pressures(pipe: Pipe, drop_bar: Array) -> Array:
    """Each pump gives what its stretch needs. What a descent adds stays in the oil until a station lets it down."""
    if pipe.min_bar is None:
        to_the_end = drop_bar[:, -1:] - drop_bar
        return to_the_end + _greatest_downstream(np.maximum(-to_the_end, pipe.outlet_bar))

    stretch = pipe.stretch
    to_the_end = drop_bar.take(np.append(pipe.pumps - 1, -1)[stretch], axis=1) - drop_bar
    # What each point asks for, expressed as a pressure at the end of its stretch. A summit may ask more than the end.
    demand = np.maximum(pipe.min_bar - to_the_end, np.where(stretch == stretch[-1], pipe.outlet_bar, pipe.min_bar))
    # With each stretch raised above all the later ones, one running maximum serves them all, which saves a slow loop.
    raised = (stretch[-1] - stretch) * (1 + np.ceil(demand.max(axis=1, keepdims=True)))
    needed_bar = to_the_end + (_greatest_downstream(demand + raised) - raised)

    # Pressure plus drop is constant along a full pipe. Only a pump can raise it, and only a let-down can lower it.
    total_bar = needed_bar + drop_bar
    for start, stop in pairwise([0, *pipe.let_downs, None]):
        section = total_bar[:, start:stop]
        needed_bar[:, start:stop] += np.maximum.accumulate(section, axis=1) - section
    return needed_bar


def _greatest_downstream(values: Array) -> Array:
    return np.maximum.accumulate(values[:, ::-1], axis=1)[:, ::-1]
