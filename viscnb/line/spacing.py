"""Where to divide a curve so that no stretch of it rises too far. Pumps, let-down stations and valves all need this."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from viscnb.line.stations import MOST_STATIONS
from viscnb.quantities import Array

_FIRST_LOOK_AHEAD = 1024  # points
_BALANCING_PASSES = 3


@dataclass(frozen=True)
class Spacing:
    """A curve, and the most that it may rise between two stations. Stations are given as indices of its points."""

    curve: Array
    allowed: float
    both_ways: bool = False  # a fall counts as well as a rise

    def reach(self, start: int) -> int:
        """The furthest point that a station at `start` can serve."""
        ahead = _FIRST_LOOK_AHEAD  # looking no further than is needed keeps the time linear in the line's length
        while True:
            stretch = self.curve[start : start + ahead]
            top = np.maximum.accumulate(stretch) if self.both_ways else stretch
            too_far = top - np.minimum.accumulate(stretch) > self.allowed
            if too_far.any():
                return start + int(too_far.argmax()) - 1
            if start + ahead >= len(self.curve):
                return len(self.curve) - 1
            ahead *= 4

    def reach_back(self, end: int) -> int:
        """The first point from which a station can serve `end`."""
        last = len(self.curve) - 1
        return last - self._backwards.reach(last - end)

    @cached_property
    def _backwards(self) -> "Spacing":
        return Spacing(-self.curve[::-1], self.allowed, self.both_ways)

    @cached_property
    def earliest(self) -> list[int]:
        """The first point at which each of the fewest stations can stand. It stops counting past `MOST_STATIONS`."""
        points = [self.reach_back(len(self.curve) - 1)]
        while points[-1] > 0 and len(points) <= MOST_STATIONS + 1:
            points.append(self.reach_back(points[-1]))
        return points[-2::-1]

    def place(self, choose: Callable[[Array, list[int]], int]) -> list[int]:
        """The fewest stations. `choose` picks each one from the points that keep it so, given those already placed."""
        placed: list[int] = []
        for first in self.earliest:
            start = placed[-1] if placed else 0
            placed.append(choose(np.arange(first, max(first, self.reach(start)) + 1), placed))
        return placed

    def place_near(self, is_site: Array) -> list[int]:
        """The fewest stations, each in the middle of the stretch where it can stand, or on a site within it."""

        def choose(points: Array, _: list[int]) -> int:
            sites = points[is_site[points]]
            candidates = sites if len(sites) else points
            return int(candidates[abs(candidates - points.mean()).argmin()])

        return self.place(choose)


def even_duties(pumps: Spacing, drop_bar: Array, let_downs: list[int]) -> tuple[list[int], Array]:
    """The points at which the fewest pumps share their duty most evenly, and the pressure supplied up to each point."""
    # The oil is supplied with enough pressure for the greatest drop so far, counted afresh after each let-down.
    parts = [np.maximum.accumulate(part) for part in np.split(drop_bar, let_downs)]
    supplied_bar = np.concatenate(parts)
    lift_bar = np.concatenate([np.diff(part, prepend=part[0]) for part in parts]).cumsum()

    def even_share(points: Array, placed: list[int]) -> int:
        done_bar = lift_bar[placed[-1]] if placed else 0
        share_bar = (lift_bar[-1] - done_bar) / (len(pumps.earliest) + 1 - len(placed))
        return int(points[abs(lift_bar[points] - done_bar - share_bar).argmin()])

    points = [0, *pumps.place(even_share), len(drop_bar) - 1]
    # Hills can still leave a pump with little to do. So each pump moves to even out its duty with the one before it.
    neighbours: dict[int, tuple[int, int]] = {}  # where they stood when a pump last moved
    for number in list(range(1, len(points) - 1)) * _BALANCING_PASSES:
        start, end = points[number - 1], points[number + 1]
        if neighbours.get(number) == (start, end):
            continue
        neighbours[number] = start, end
        first, last = max(pumps.reach_back(end), start + 1), min(pumps.reach(start), end - 1)
        if first <= last:
            # A pump's duty is the greatest drop before the next pump, less what was supplied before it.
            before_bar = np.maximum.accumulate(drop_bar[start : last + 1])[first - start :] - supplied_bar[start]
            after_bar = np.maximum.accumulate(drop_bar[first : end + 1][::-1])[::-1] - supplied_bar[first : end + 1]
            lesser_bar = np.minimum(before_bar, after_bar[: len(before_bar)])
            # Of equally good points the last is taken, where the oil arrives with the least pressure.
            points[number] = last - int(lesser_bar[::-1].argmax())
    return points[1:-1], lift_bar
