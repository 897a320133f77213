"""One line under many conditions, such as flows, with the verdicts that its own design would give under each.

Working out the 90 % interval takes as long as solving fifty lines. So cheap bounds on the worst case decide the clear
conditions, and only the rest get their interval.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from viscnb.line import solver
from viscnb.line.band import COARSE_SEGMENTS, DRIVERS, LEVELS, Extremes, PressureBand, high_pressure, streams_at
from viscnb.line.checks import FAILS, HIGHEST, PASSES, Verdicts, is_safe, verdicts
from viscnb.line.pipeline import LineOil, Pipeline
from viscnb.line.pressures import Pipe
from viscnb.line.solver import Solution, Streams
from viscnb.physics.friction import LAMINAR_UNTIL, colebrook
from viscnb.quantities import Array

_MOST_VALUES = 100_000  # conditions times points at once
_BOUND_TOLERANCE = 30
_BOUND_ERROR, _BOUND_ERROR_K = 0.02, 0.2  # allowances for solving the bounds roughly
_BEYOND = 1.1  # a level a little past the end of the 90 % interval
_LIKELY_WORST_DRAWS = 13
_RANKING_ERROR = 0.03  # how much higher the worst case can be, because a draw was wrongly left out of those


def summary(line: Pipeline, pipe: Pipe, streams: Streams, solution: Solution) -> dict[str, Array]:
    """A value per stream. The pressure is NaN where it did not settle."""
    duties = line.duties(pipe, streams, solution)
    return {
        "pressure_bar": np.where(solution.settled, solution.pressure_bar.max(axis=1), np.nan),
        "pump_kw": duties["pump_kw"].sum(axis=1),
        "heater_kw": duties["heater_kw"].sum(axis=1),
        "pumps": np.full(len(streams), len(pipe.pumps) + 1),
        "heaters": np.full(len(streams), len(pipe.heaters) + 1),
    }


def joined(parts: list[dict[str, Array]]) -> dict[str, Array]:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


class Conditions:
    """A line whose stations have been placed, and some blends. A condition is a blend and a value of one setting."""

    def __init__(self, line: Pipeline, oils: Sequence[LineOil], setting: str) -> None:
        self.line, self.oils, self.setting = line, oils, setting
        self._pipe, self._coarse = line.pipe(), line.pipe(COARSE_SEGMENTS)

    def estimates(self, blends: Array, values: Array) -> tuple[dict[str, Array], Verdicts]:
        """The summary and the verdicts at the best estimate. `blends` are indices into the oils."""
        summaries, found = [], []
        for rows in self._in_batches(np.arange(len(values))):
            oil = LineOil.side_by_side(self.oils, blends[rows])
            streams = self.line.streams(oil, 0.0, **{self.setting: values[rows]})
            solution = solver.solve(self._pipe, streams)
            summaries.append(summary(self.line, self._pipe, streams, solution))
            found.append(verdicts(self.line, oil, Extremes.of(oil, self._pipe, streams, solution)))
        return joined(summaries), joined(found)

    def worst_case(self, blend: int, value: Any) -> Verdicts:
        line, oil = replace(self.line, **{self.setting: value}), self.oils[blend]
        return verdicts(line, oil, PressureBand(line, oil).worst_case)

    def worst_cases(self, blends: Array, values: Array, estimated: Verdicts) -> Verdicts:
        """The verdicts in the worst case. Once one check is known to fail, the others keep their estimated verdicts."""
        found = {name: status.copy() for name, status in estimated.items()}
        for rows in self._in_batches(np.flatnonzero(is_safe(estimated))):
            bounded = self._with_everything_at_its_worst(blends[rows], values[rows])
            near_limit = bounded[HIGHEST] != PASSES
            if near_limit.any():
                bounded[HIGHEST][near_limit] = self._highest_pressure(
                    blends[rows][near_limit], values[rows][near_limit]
                )
            is_over = bounded[HIGHEST] == FAILS
            found[HIGHEST][rows[is_over]] = FAILS
            is_clear = np.all([bounded[name] == estimated[name][rows] for name in found], axis=0)
            for row in rows[~is_clear & ~is_over]:
                for name, status in self.worst_case(blends[row], values[row]).items():
                    found[name][row] = status[0]
        return found

    def _in_batches(self, rows: Array) -> list[Array]:
        size = max(_MOST_VALUES // len(self._pipe.distance_m), 1)
        return [rows[start : start + size] for start in range(0, len(rows), size)]

    def _with_everything_at_its_worst(self, blends: Array, values: Array) -> Verdicts:
        """The verdicts with every input at an end of its interval at once. The true worst case is no worse."""
        line = self.line
        # A higher U goes with colder ground, unless the ground can warm the oil.
        coldest_inlet_c = values.min() if self.setting == "inlet_c" else line.inlet_c
        can_warm = coldest_inlet_c < line.ground_c + _BEYOND * line.ground_spread_k
        signs = [(more, u, ground) for more, u, ground in product((1, -1), repeat=3) if can_warm or u != ground]
        levels = np.tile([[more, u, ground, more, more] for more, u, ground in signs], (len(values), 1, 1))
        extremes = Extremes.of(*self._bounds(blends, values, _BEYOND * levels, levels[..., 0], 1), group=len(signs))
        return verdicts(line, LineOil.side_by_side(self.oils, blends), extremes)

    def _highest_pressure(self, blends: Array, values: Array) -> Array:
        """The verdict on the highest pressure, from the few draws that are likely to be worst. Empty if in doubt."""
        drawn_bar = self._likely_worst_draws(blends, values, side=0)
        is_over = high_pressure(drawn_bar).max(axis=0) * (1 - _BOUND_ERROR) > self.line.limit_bar
        most_bar = high_pressure(drawn_bar.max(axis=2))
        # The ranking is unreliable across the change of regime, but not for the bound that fills in the jump.
        within_bar = self.line.limit_bar / (1 + _BOUND_ERROR + _RANKING_ERROR)
        is_within = most_bar < within_bar
        if is_within.any():
            bounded_bar = self._likely_worst_draws(blends[is_within], values[is_within], side=1)
            is_within[is_within] = high_pressure(bounded_bar.max(axis=2)) < within_bar
        return np.select([is_over, is_within], [FAILS, PASSES], "")

    def _likely_worst_draws(self, blends: Array, values: Array, side: int) -> Array:
        """By draw, condition and point, the pressures of the draws that would be highest if pressure were linear."""

        def pressures_bar(levels: Array) -> Array:
            *_, solution = self._bounds(blends, values, levels, np.full(levels.shape[:2], side), 0)
            return np.where(solution.settled[:, None], solution.pressure_bar, np.nan).reshape(*levels.shape[:2], -1)

        one_at_a_time = np.tile(np.eye(len(DRIVERS) + 1, len(DRIVERS)), (len(values), 1, 1))
        moved_bar = pressures_bar(one_at_a_time)[..., self._coarse.main_points]
        linear_bar = (moved_bar[:, -1:] + LEVELS @ (moved_bar[:, :-1] - moved_bar[:, -1:])).max(axis=2)
        drawn_bar = pressures_bar(LEVELS[np.argsort(linear_bar, axis=1)[:, -_LIKELY_WORST_DRAWS:]])
        # One stream that has not settled leaves its whole condition in doubt.
        is_in_doubt = np.isnan(drawn_bar).any(axis=(1, 2)) | np.isnan(linear_bar).any(axis=1)
        return np.where(is_in_doubt[:, None], np.nan, drawn_bar.swapaxes(0, 1))

    def _bounds(
        self, blends: Array, values: Array, levels: Array, sides: Array, allowance: float
    ) -> tuple[LineOil, Pipe, Streams, Solution]:
        """Solve rows of levels for each condition. A side of 1 bounds friction above, −1 below, and 0 not at all.

        Thinner oil can have more friction, by turning turbulent. So an upper bound never has less friction than the top
        of that jump, and a lower bound's turbulent flow never has more than its bottom.
        """
        error, error_k = allowance * _BOUND_ERROR, allowance * _BOUND_ERROR_K
        line = replace(self.line, turbulent_spread_pct=self.line.turbulent_spread_pct + 100 * error)
        line = replace(line, ground_spread_k=line.ground_spread_k + error_k)
        oil = LineOil.side_by_side(self.oils, np.repeat(blends, levels.shape[1]))
        oil = replace(oil, ln_cst=oil.ln_cst + np.reshape([0, -error, error], (3, 1, 1)))
        spread = _BEYOND * max(line.friction_spread_pct, line.turbulent_spread_pct) / 100
        top = colebrook(np.array(LAMINAR_UNTIL), 2 * line.roughness_mm / line.diameter_mm) * (1 + spread)
        changes = {
            self.setting: np.repeat(values, levels.shape[1]),
            "least_laminar_friction": np.where(sides.ravel() > 0, top, 0),
            "most_turbulent_friction": np.where(sides.ravel() >= 0, np.inf, 64 / LAMINAR_UNTIL * (1 - spread)),
        }
        streams = streams_at(line, oil, levels.reshape(-1, len(DRIVERS)), **changes)
        return oil, self._coarse, streams, solver.solve(self._coarse, streams, _BOUND_TOLERANCE)
