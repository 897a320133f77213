"""One line under many conditions, each judged exactly as its own design would be."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from viscnb.line import solver
from viscnb.line.band import ROUNDING_BAR, PressureBand, streams_at
from viscnb.line.checks import warm_enough
from viscnb.line.pipeline import LineOil, Pipeline
from viscnb.line.pressures import Pipe, pressures
from viscnb.line.solver import Solution, Streams
from viscnb.physics.friction import LAMINAR_UNTIL, colebrook
from viscnb.quantities import Array

_MOST_VALUES = 60_000  # streams times points at once, which keeps the arrays in the processor's cache
_SEGMENTS, _TOLERANCE = 30, 10  # for the bounds
_BOUND_ERROR, _BOUND_ERROR_K = 0.02, 0.2  # far more than those cost
_BEYOND = 1.1  # a level a little past the end of the central 90 %
# Rows of levels with everything at its worst at once. Less loss of heat is the worse where the ground warms the oil.
_WORST = _BEYOND * np.array([[1, 1, -1, 1, 1], [1, -1, -1, 1, 1]])
# A thin oil makes the least heat by friction.
_COLDEST = _BEYOND * np.array([[-1, 1, -1, -1, -1], [-1, -1, -1, -1, -1]])
_THICK_OIL = np.array([[1.0, 0, 0, 0, 0]])


def summary(line: Pipeline, pipe: Pipe, streams: Streams, solution: Solution) -> dict[str, Array]:
    """A value per stream. The pressure is NaN where it did not settle."""
    duties = line.duties(pipe, streams, solution)
    return {
        "pressure_bar": np.where(solution.settled, solution.pressure_bar.max(axis=1), np.nan),
        "coldest_c": solution.temperature_c.min(axis=1),
        "pump_kw": duties["pump_kw"].sum(axis=1),
        "heater_kw": duties["heater_kw"].sum(axis=1),
        "pumps": np.full(len(streams), len(pipe.pumps) + 1),
        "heaters": np.full(len(streams), len(pipe.heaters) + 1),
    }


def estimates(line: Pipeline, oil: LineOil, setting: str, values: Array) -> dict[str, Array]:
    """The summary of the line as estimated, with one setting at each of some values."""
    pipe = line.pipe()
    parts = [
        summary(line, pipe, *solved) for solved in _solve(pipe, line.streams(oil, oil.ln_cst[:1], **{setting: values}))
    ]
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def is_safe(band: PressureBand, gels_c: float) -> bool:
    """Within the pressure limit at the band's high end, and warm enough at its low end."""
    return band.within_limit and bool(warm_enough(band.line, gels_c, band.coldest_c))


def safe_among(line: Pipeline, oil: LineOil, gels_c: float, setting: str, values: Array) -> Array:
    """`is_safe`, with one setting at each of some values.

    A band takes a hundred times as long as a line. So bounds on it settle the clear cases, and only the rest get one.
    """
    if not len(values):
        return np.zeros(0, dtype=bool)
    thick_oil, _ = _bounds(line, oil, _THICK_OIL, setting, values)
    # Laminar oil at its thickest is not the worst case if a thinner one would be turbulent.
    at_the_jump = colebrook(np.array(LAMINAR_UNTIL), 2 * line.roughness_mm / line.diameter_mm)
    at_the_jump *= 1 + _BEYOND * line.friction_spread_pct / 100
    worst_bar, _ = _bounds(line, oil, _WORST, setting, values, least_friction=float(at_the_jump))
    safe = worst_bar < line.limit_bar * (1 - _BOUND_ERROR)
    if not warm_enough(line, gels_c, oil.temperature_c[0]):  # the oil is never colder than its table
        _, coldest_c = _bounds(line, oil, _COLDEST, setting, values)
        safe &= warm_enough(line, gels_c, coldest_c - _BOUND_ERROR_K)
    surely_over = thick_oil > line.limit_bar * (1 + _BOUND_ERROR)
    for row in np.flatnonzero(~safe & ~surely_over):
        safe[row] = is_safe(PressureBand(replace(line, **{setting: values[row]}), oil), gels_c)
    return safe


def _bounds(
    line: Pipeline, oil: LineOil, levels: Array, setting: str, values: Array, least_friction: float = 0
) -> tuple[Array, Array]:
    """For each value, the highest pressure and the lowest temperature at any of some rows of levels."""
    streams = streams_at(line, oil, levels).take(np.tile(np.arange(len(levels)), len(values)))
    changes: dict[str, Any] = {setting: np.repeat(values, len(levels))[:, None]}
    streams = replace(streams, least_friction=streams.least_friction + least_friction, **changes)
    pipe = line.pipe(_SEGMENTS)
    needed_bar, coldest_c = [], []
    for _, solution in _solve(pipe, streams, _TOLERANCE):
        highest_bar = pressures(pipe, solution.drop_bar).needed_bar.max(axis=1)
        needed_bar.append(np.where(solution.settled, highest_bar, np.nan))
        coldest_c.append(solution.temperature_c.min(axis=1))
    shape = (len(values), len(levels))
    return np.concatenate(needed_bar).reshape(shape).max(axis=1), np.concatenate(coldest_c).reshape(shape).min(axis=1)


def within_limit(line: Pipeline, pressure_bar: Array) -> Array:
    return pressure_bar <= line.limit_bar + ROUNDING_BAR


def _solve(pipe: Pipe, streams: Streams, tolerance: float = 1) -> Iterator[tuple[Streams, Solution]]:
    size = max(_MOST_VALUES // len(pipe.distance_m), 1)
    for start in range(0, len(streams), size):
        some = streams.take(slice(start, start + size))
        yield some, solver.solve(pipe, some, tolerance)
