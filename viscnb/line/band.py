"""The 90 % interval of the pressure along a line, and the worst case on which its checks are judged.

The line is solved for a fixed set of draws of everything that is uncertain, so the interval is the same on every run.
A draw gives each uncertain input a *level*: 0 is the stated value, and −1 and 1 are the ends of its 90 % interval.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from statistics import NormalDist
from typing import Any

import numpy as np

from viscnb.line import solver
from viscnb.line.pipeline import LineOil, Pipeline
from viscnb.line.pressures import THICKENING_BAR, Pipe, pressures
from viscnb.line.solver import Flow, Solution, Streams
from viscnb.physics.friction import LAMINAR_UNTIL
from viscnb.physics.peaks import peak_points
from viscnb.quantities import Array

DRIVERS = ("oil", "u", "ground", "roughness", "friction")
DRAWS = 128
# Steps of a lattice, chosen so that the draws fill the five dimensions evenly.
_STEPS = np.array([1, 75, 101, 109, 41])
# The 95th percentile is taken as the mean of the 4th to the 11th highest draw, which is steadier than any one of them.
_AROUND_95TH = slice(-11, -3)
_AT_95TH, _MOST_OVER_95TH = 4, 1.25  # which of those is nearest to it, and how many times that one another may count
_RUNS_OF_POINTS = 200  # on a long route, the draws are compared at the peak and the trough of each run
COARSE_SEGMENTS, COARSE_TOLERANCE = 24, 3
_LEVELS_ACROSS_THE_JUMP = 8
_MOST_UNSETTLED = 6  # so few draws cannot move the interval far


def _levels() -> Array:
    """A row per draw, and a column per driver."""
    normal = np.array([NormalDist().inv_cdf((rank + 0.5) / DRAWS) for rank in range(DRAWS)])
    ranks = (np.arange(DRAWS)[:, None] * _STEPS + _STEPS // 2) % DRAWS
    return normal[ranks] / NormalDist().inv_cdf(0.95)


LEVELS = _levels()


def high_end(draws: Array) -> Array:
    """The 95th percentile over the first axis."""
    return np.sort(draws.T)[..., _AROUND_95TH].mean(axis=-1)


def high_pressure(draws_bar: Array) -> Array:
    """`high_end` for pressures. In thick oil a draw past the 95th percentile can run away, so its weight is limited."""
    around = np.sort(draws_bar.T)[..., _AROUND_95TH]
    return np.minimum(around, _MOST_OVER_95TH * around[..., [_AT_95TH]]).mean(axis=-1)


def low_end(draws: Array) -> Array:
    return -high_end(-draws)


def streams_at(line: Pipeline, oil: LineOil, levels: Array, **changes: Any) -> Streams:
    """A stream for each row of levels. `changes` are as in `Pipeline.streams`."""
    of_oil, of_u, of_ground, of_roughness, of_friction = levels.T
    return line.streams(
        oil,
        of_oil,
        u_w_m2_k=line.u_w_m2_k * np.maximum(1 + of_u * line.u_spread_pct / 100, 0),
        ground_c=line.ground_c + of_ground * line.ground_spread_k,
        roughness_mm=line.roughness_mm * np.maximum(1 + of_roughness * line.roughness_spread_pct / 100, 0),
        extra_transition_friction=np.maximum(of_friction * line.friction_spread_pct / 100, -0.9),
        extra_turbulent_friction=np.maximum(of_friction * line.turbulent_spread_pct / 100, -0.9),
        **changes,
    )


@dataclass(frozen=True)
class Extremes:
    """The values that a line is checked on. Each array has a row per condition, such as a flow."""

    pipe: Pipe
    high_bar: Array  # this and the next two have a column per point
    low_bar: Array
    hot_c: Array
    coldest_c: Array
    hours_to_gel: Array
    settled: Array
    ground_c: float  # to which a stopped line cools

    @classmethod
    def of(cls, oil: LineOil, pipe: Pipe, streams: Streams, solution: Solution, group: int = 1) -> "Extremes":
        """The extremes of each group of so many consecutive streams."""
        pressure_bar = solution.pressure_bar.reshape(-1, group, len(pipe.distance_m))
        coldest_c = solution.temperature_c.min(axis=1, keepdims=True)
        return cls(
            pipe=pipe,
            high_bar=pressure_bar.max(axis=1),
            low_bar=pressure_bar.min(axis=1),
            hot_c=solution.temperature_c.reshape(pressure_bar.shape).max(axis=1),
            coldest_c=coldest_c.reshape(-1, group).min(axis=1),
            hours_to_gel=oil.hours_to_gel(pipe, streams, coldest_c).reshape(-1, group).min(axis=1),
            settled=solution.settled.reshape(-1, group).min(axis=1),
            ground_c=float(streams.ground_c.min()),
        )


@dataclass(frozen=True)
class Draws:
    """How far the line departs from its best estimate at some rows of levels. A coarse pipe is enough for that."""

    pipe: Pipe
    streams: Streams
    temperature_c: Array
    extra_c: Array
    extra_drop_bar: Array
    extra_coldest_c: Array
    settled: Array


class PressureBand:
    """One oil in one line, whose stations have been placed. Each part is worked out when first asked for."""

    def __init__(self, line: Pipeline, oil: LineOil, thickening_bar: tuple[float, float] = THICKENING_BAR) -> None:
        self.line, self.oil = line, oil
        self.pipe = replace(line.pipe(), thickening_bar=thickening_bar)
        self.distance_km = self.pipe.distance_km
        # The first row is the best estimate. The other two are the ends of the oil's interval.
        self.streams = line.streams(oil, [0.0, -1.0, 1.0])
        self.solution = solver.solve(self.pipe, self.streams)
        self.temperature_c, self.pressure_bar = self.solution.temperature_c[0], self.solution.pressure_bar[0]

    @cached_property
    def flow(self) -> Flow:
        return solver.flow_at(self.pipe, self.streams, self.solution.temperature_c, self.solution.pressure_bar)

    @cached_property
    def _start(self) -> Array:
        """The best estimate, as a start from which the solver finds the draws."""
        return solver.as_start(self.pipe, self.streams, self.solution)[:, :1]

    @cached_property
    def oil_drop_bar(self) -> Array:
        """Rows that span the oil's interval, with all else as stated. The estimate comes first."""
        is_laminar = self.flow.reynolds < LAMINAR_UNTIL
        if (is_laminar == is_laminar[0]).all():
            return self.solution.drop_bar
        # Friction jumps at the change of regime, so the extremes may lie inside the interval.
        levels = np.linspace(-1, 1, _LEVELS_ACROSS_THE_JUMP + 2)
        inside = self._drop_at(levels[1:-1])
        estimate, thinnest, thickest = self.solution.drop_bar
        change_bar = np.diff([thinnest[-1], *inside[:, -1], thickest[-1]])
        rows = [estimate, thinnest, thickest, inside]
        # Look closer around where thicker oil takes less pressure. With pumps on the way, each stretch has its own
        # jump, so no one level is worth a closer look.
        if change_bar.min() < 0 and not len(self.pipe.pumps):
            step = int(change_bar.argmin())
            around = levels[max(step - 1, 0) : step + 3]
            rows.append(self._drop_at(np.linspace(around[0], around[-1], 2 * _LEVELS_ACROSS_THE_JUMP)[1:-1]))
        return np.vstack(rows)

    def _drop_at(self, oil_levels: Array) -> Array:
        """The drop at each level of the oil's viscosity, with all else as stated."""
        return solver.solve(self.pipe, self.line.streams(self.oil, oil_levels), COARSE_TOLERANCE, self._start).drop_bar

    @cached_property
    def from_oil_alone(self) -> tuple[Array, Array]:
        """The least and the greatest pressure for any viscosity in the oil's interval."""
        pressure_bar = pressures(self.pipe, self.oil_drop_bar)
        return pressure_bar.min(axis=0), pressure_bar.max(axis=0)

    def at_levels(self, levels: Array) -> Draws:
        coarse = self.line.pipe(COARSE_SEGMENTS, whole_route=False)
        coarse = replace(coarse, thickening_bar=self.pipe.thickening_bar)
        streams = streams_at(self.line, self.oil, np.vstack([np.zeros(len(DRIVERS)), levels]))
        solution = solver.solve(coarse, streams, COARSE_TOLERANCE, coarse.interpolate(self._start, self.pipe))
        t, coldest_c = solution.temperature_c, solution.temperature_c.min(axis=1)
        return Draws(
            pipe=coarse,
            streams=streams.take(slice(1, None)),
            temperature_c=t[1:],
            extra_c=t[1:] - t[0],
            extra_drop_bar=solution.drop_bar[1:] - solution.drop_bar[0],
            extra_coldest_c=coldest_c[1:] - coldest_c[0],
            settled=solution.settled[1:],
        )

    @cached_property
    def draws(self) -> Draws:
        return self.at_levels(LEVELS)

    @cached_property
    def _key_points(self) -> Array:
        """The points at which the draws are compared. They include every summit and valley that can matter."""
        return np.union1d(self.pipe.main_points, peak_points(self.solution.drop_bar[0], _RUNS_OF_POINTS))

    def pressures_of(self, draws: Draws) -> Array:
        """Each draw's pressure at the key points."""
        pipe, drop_bar = self.pipe.only(self._key_points), self.solution.drop_bar[0, self._key_points]
        return pressures(pipe, drop_bar + pipe.interpolate(draws.extra_drop_bar, draws.pipe))

    @cached_property
    def interval_bar(self) -> tuple[Array, Array]:
        """The low and the high end at each point. The high end is never less than the oil's interval alone gives."""
        of_draws = self.pressures_of(self.draws)
        widths = np.array([low_end(of_draws), high_pressure(of_draws)]) - self.pressure_bar[self._key_points]
        low_bar, high_bar = self.pressure_bar + self.pipe.interpolate(widths, self.pipe.only(self._key_points))
        # Interpolating must not take the low end under the floor that every draw keeps.
        low_bar = np.maximum(low_bar, self.pipe.min_bar or 0)
        return np.minimum(low_bar, self.pressure_bar), np.maximum(high_bar, self.from_oil_alone[1])

    @property
    def low_bar(self) -> Array:
        return self.interval_bar[0]

    @property
    def high_bar(self) -> Array:
        return self.interval_bar[1]

    @property
    def settled(self) -> bool:
        return bool(self.solution.settled.all() and (~self.draws.settled).sum() <= _MOST_UNSETTLED)

    @cached_property
    def best_estimate(self) -> Extremes:
        first = Solution(*(values[:1] for values in vars(self.solution).values()))
        return Extremes.of(self.oil, self.pipe, self.streams.take(slice(1)), first)

    @cached_property
    def worst_case(self) -> Extremes:
        """Each value at the worse end of its own 90 % interval, and never better than the best estimate."""
        draws, estimate = self.draws, self.best_estimate
        coldest_c = estimate.coldest_c + draws.extra_coldest_c[:, None]
        hours = self.oil.hours_to_gel(self.pipe, draws.streams, coldest_c)
        return Extremes(
            pipe=self.pipe,
            high_bar=self.high_bar[None],
            low_bar=self.low_bar[None],
            hot_c=estimate.hot_c + self.pipe.interpolate(np.maximum(high_end(draws.extra_c), 0), draws.pipe),
            coldest_c=np.minimum(estimate.coldest_c, low_end(coldest_c)),
            hours_to_gel=np.minimum(estimate.hours_to_gel, fewest_hours(hours)),
            settled=np.array([self.settled]),
            ground_c=self.line.ground_c - self.line.ground_spread_k,
        )


def fewest_hours(hours: Array) -> Array:
    """The low end of some times. Oil that never gels takes for ever, so the rates are averaged and not the times."""
    with np.errstate(divide="ignore"):
        return 1 / high_end(1 / hours)
