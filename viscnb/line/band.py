"""The band of pressure along a line. Every answer about a line, and every use of "safe", comes from here.

The line is solved for a fixed set of draws of all that is uncertain, so the band is the same on every run.
A draw gives each uncertain thing a *level*: 0 is as stated, and −1 and 1 are the ends of its central 90 %.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from statistics import NormalDist

import numpy as np

from viscnb.line import solver
from viscnb.line.pipeline import LineOil, Pipeline
from viscnb.line.pressures import Pressures, pressures
from viscnb.line.solver import Streams
from viscnb.physics.friction import LAMINAR_UNTIL
from viscnb.quantities import Array

DRIVERS = ("oil", "u", "ground", "roughness", "friction")
DRAWS = 128
# Steps of a lattice, chosen so that the draws fill the five dimensions evenly.
_STEPS = np.array([1, 75, 101, 109, 41])
# The 95th percentile is taken as the mean of the 4th to the 11th highest draw, which is steadier than any one of them.
_AROUND_95TH = slice(-11, -3)
_NEAR_AN_END = 12  # places in a ranking of the draws
_COARSE_SEGMENTS = 24
_COARSE_TOLERANCE = 10
_LEVELS_ACROSS_THE_JUMP = 8
_MOST_UNSETTLED = 6  # fewer draws than this cannot move the band far
ROUNDING_BAR = 1e-6


def _levels() -> Array:
    """A row per draw, and a column per driver."""
    normal = np.array([NormalDist().inv_cdf((rank + 0.5) / DRAWS) for rank in range(DRAWS)])
    ranks = (np.arange(DRAWS)[:, None] * _STEPS + _STEPS // 2) % DRAWS
    return normal[ranks] / NormalDist().inv_cdf(0.95)


_LEVELS = _levels()


def high_end(draws: Array) -> Array:
    """The 95th percentile over the first axis."""
    return np.sort(draws.T)[..., _AROUND_95TH].mean(axis=-1)


def low_end(draws: Array) -> Array:
    return -high_end(-draws)


def streams_at(line: Pipeline, oil: LineOil, levels: Array) -> Streams:
    """A stream for each row of levels."""
    of_oil, of_u, of_ground, of_roughness, of_friction = levels.T
    return line.streams(
        oil,
        oil.at_levels(of_oil),
        u_w_m2_k=line.u_w_m2_k * np.maximum(1 + of_u * line.u_spread_pct / 100, 0),
        ground_c=line.ground_c + of_ground * line.ground_spread_k,
        roughness_mm=line.roughness_mm * np.maximum(1 + of_roughness * line.roughness_spread_pct / 100, 0),
        extra_friction=np.maximum(of_friction * line.friction_spread_pct / 100, -0.9),
    )


@dataclass(frozen=True)
class Draws:
    """The line at some rows of levels."""

    streams: Streams
    coarse_km: Array
    coarse_c: Array  # the temperatures at those distances
    extra_drop_bar: Array  # beyond the estimate's, at those distances
    coldest_c: Array
    hottest_c: Array
    settled: Array


class PressureBand:
    """One oil in one line, whose stations have been placed. Each part is worked out when first asked for."""

    def __init__(self, line: Pipeline, oil: LineOil, assumed_bar: float | None = None) -> None:
        self.line, self.oil = line, oil
        self.pipe = replace(line.pipe(), assumed_bar=assumed_bar)
        self.distance_km = self.pipe.distance_m / 1000
        # The first row is the estimate. The other two are the ends of the oil's interval.
        self.streams = line.streams(oil, oil.ln_cst)
        self.solution = solver.solve(self.pipe, self.streams)
        self.temperature_c, self.pressure_bar = self.solution.temperature_c[0], self.solution.pressure_bar[0]
        self.flow = solver.flow_at(self.pipe, self.streams, self.solution.temperature_c, self.solution.pressure_bar)

    @cached_property
    def oil_drop_bar(self) -> Array:
        """Rows that span the oil's interval, with all else as stated. The estimate comes first."""
        is_laminar = self.flow.reynolds < LAMINAR_UNTIL
        if (is_laminar == is_laminar[0]).all():
            return self.solution.drop_bar
        # Friction jumps at the change of regime, so the extremes may lie inside the interval.
        _, low, high = self.oil.ln_cst
        curves = np.linspace(low, high, _LEVELS_ACROSS_THE_JUMP + 2)
        inside = self._solve_curves(curves[1:-1])
        estimate, thinnest, thickest = self.solution.drop_bar
        change_bar = np.diff([thinnest[-1], *inside[:, -1], thickest[-1]])
        rows = [estimate, thinnest, thickest, inside]
        if change_bar.min() < 0:
            # Look closer around where thicker oil takes less pressure.
            step = int(change_bar.argmin())
            around = curves[max(step - 1, 0) : step + 3]
            closer = np.linspace(around[0], around[-1], 2 * _LEVELS_ACROSS_THE_JUMP)
            rows.append(self._solve_curves(closer[1:-1]))
        return np.vstack(rows)

    def _solve_curves(self, ln_cst: Array) -> Array:
        """The drop for each row of viscosities, with all else as stated."""
        return solver.solve(self.pipe, self.line.streams(self.oil, ln_cst)).drop_bar

    @cached_property
    def from_oil_alone(self) -> tuple[Array, Array]:
        """The least and the greatest pressure for any viscosity in the oil's interval."""
        pressure_bar = pressures(self.pipe, self.oil_drop_bar).actual_bar
        return pressure_bar.min(axis=0), pressure_bar.max(axis=0)

    def at_levels(self, levels: Array) -> Draws:
        """Only their departure from the estimate is needed, and a coarse pipe gives that well."""
        coarse = replace(self.line.pipe(_COARSE_SEGMENTS, whole_route=False), assumed_bar=self.pipe.assumed_bar)
        streams = streams_at(self.line, self.oil, np.vstack([np.zeros(len(DRIVERS)), levels]))
        solution = solver.solve(coarse, streams, _COARSE_TOLERANCE)
        coldest_c, hottest_c = solution.temperature_c.min(axis=1), solution.temperature_c.max(axis=1)
        return Draws(
            streams=streams.take(slice(1, None)),
            coarse_km=coarse.distance_m / 1000,
            coarse_c=solution.temperature_c[1:],
            extra_drop_bar=solution.drop_bar[1:] - solution.drop_bar[0],
            coldest_c=self.temperature_c.min() + coldest_c[1:] - coldest_c[0],
            hottest_c=self.temperature_c.max() + hottest_c[1:] - hottest_c[0],
            settled=solution.settled[1:],
        )

    @cached_property
    def draws(self) -> Draws:
        return self.at_levels(_LEVELS)

    def drop_bar_of(self, draws: Draws, rows: Array | slice = slice(None)) -> Array:
        """The drop of some draws, at every point of the pipe."""
        extra = [np.interp(self.distance_km, draws.coarse_km, row) for row in draws.extra_drop_bar[rows]]
        return self.solution.drop_bar[0] + np.array(extra)

    @cached_property
    def drop_bar(self) -> Array:
        """The rows of the oil's interval, and then those draws that can bear on an end of the band.

        A draw that is near the middle all along the line cannot, and leaving it out makes a long route much quicker.
        """
        extra = self.draws.extra_drop_bar
        in_each_segment = np.diff(extra, axis=1)[:, np.diff(self.draws.coarse_km) > 0]
        to_the_outlet = extra[:, -1:] - extra[:, :-1]
        ranking = np.argsort(np.hstack([in_each_segment, to_the_outlet]), axis=0)
        outer = np.union1d(ranking[:_NEAR_AN_END], ranking[-_NEAR_AN_END:])
        return np.vstack([self.oil_drop_bar, self.drop_bar_of(self.draws, outer)])

    def worst(self, values: Array) -> Array:
        """The high end over the rows of `drop_bar`. It is never less than the oil's interval alone gives."""
        of_oil = len(self.oil_drop_bar)
        return np.maximum(values[:of_oil].max(axis=0), high_end(values[of_oil:]))

    @cached_property
    def _pressures(self) -> Pressures:
        return pressures(self.pipe, self.drop_bar)

    @cached_property
    def low_bar(self) -> Array:
        return np.minimum(self.pressure_bar, low_end(self._pressures.actual_bar[len(self.oil_drop_bar) :]))

    @cached_property
    def needed_bar(self) -> Array:
        """The high end of the pressure that gets the oil to the next pump, or to the outlet."""
        return self.worst(self._pressures.needed_bar)

    @cached_property
    def high_bar(self) -> Array:
        if self.pipe.kept_bar is None:
            return self.needed_bar
        # A descent can add more than is needed, but that is let down to the limit.
        return np.maximum(self.needed_bar, np.minimum(self.worst(self._pressures.actual_bar), self.line.limit_bar))

    @property
    def coldest_c(self) -> float:
        """The low end of the oil's lowest temperature."""
        return float(min(self.temperature_c.min(), low_end(self.draws.coldest_c)))

    @property
    def settled(self) -> bool:
        return bool(self.solution.settled.all() and (~self.draws.settled).sum() <= _MOST_UNSETTLED)

    @property
    def within_limit(self) -> bool:
        """Whether even the high end of the pressure is."""
        return self.settled and bool(self.needed_bar.max() <= self.line.limit_bar + ROUNDING_BAR)
