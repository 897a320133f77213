"""Outside the data behind a fit, its correction fades and its interval widens. The rates are assumptions."""

import numpy as np

from viscnb.analysis.estimation.queries import Queries
from viscnb.quantities import Array

Ranges = dict[str, list[float]]

# So far past the edge of its range, an input is one step beyond.
_STEPS = {"temperature_c": 50, "ref_temperature_c": 50, "tb_c": 25, "sg": 0.04, "pour_point_c": 25}
_STEPS |= {"wax_pct": 10, "yield_300c_pct": 10}
_VISCOSITY_STEP = 10  # a factor, since viscosity spans many decades
_WIDENING_BY_TEMPERATURE = 0.1  # for each step; the D341 line carries well to other temperatures


def steps_beyond(queries: Queries, ranges: Ranges) -> tuple[Array, Array]:
    """How many steps each query is outside the ranges: for the oil itself, and for the temperature asked for."""
    oil = np.zeros(len(queries))
    temperature = np.zeros(len(queries))
    for name, (low, high) in ranges.items():
        values = getattr(queries, name)
        outside = np.flatnonzero((values < low) | (values > high))
        values = values[outside]
        if name == "ref_viscosity_cst":
            steps = abs(np.log(values / np.clip(values, low, high))) / np.log(_VISCOSITY_STEP)
        else:
            steps = abs(values - np.clip(values, low, high)) / _STEPS[name]
        total = temperature if name == "temperature_c" else oil
        total[outside] = np.hypot(total[outside], steps)
    return oil, temperature


def stretch(queries: Queries, ranges: Ranges, widening: float) -> Array:
    """The factor on the half-widths. A band grows with its reading already, and more would pull its low end down."""
    others = {name: ends for name, ends in ranges.items() if name != "ref_viscosity_cst"}
    oil_steps, temperature_steps = steps_beyond(queries, others)
    return 1 + widening * oil_steps + _WIDENING_BY_TEMPERATURE * temperature_steps


def kept_share(steps: Array) -> Array:
    """How much of a correction is kept: all of it at the edge, and none from one step beyond."""
    near = np.minimum(steps, 1)
    return 1 - near * near * (3 - 2 * near)
