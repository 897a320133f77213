"""The viscosity index of ASTM D2270, and the line on the D341 chart that it fixes."""

from typing import Any

import numpy as np

from viscnb.physics.roots import invert
from viscnb.physics.walther import chart_x, chart_y, from_chart
from viscnb.quantities import Array

INDEX_C = (40.0, 100.0)  # the temperatures of the two readings that define it
LEAST_CST = 2.0  # at 100 °C; the standard defines no index for a thinner oil
_SLOPES = (-8.0, -0.5)  # on the D341 chart; every real oil lies between them


def viscosity_index(at_40c_cst: Any, at_100c_cst: Any) -> Array:
    """The index, not rounded. It is NaN below 2 cSt at 100 °C.

    >>> print(f"{viscosity_index(73.3, 8.86):.0f}")
    92
    """
    from chemicals import viscosity

    def index(cold_cst: float, hot_cst: float) -> float:
        value = viscosity.viscosity_index(cold_cst / 1e6, hot_cst / 1e6) if hot_cst >= LEAST_CST else None
        return np.nan if value is None else value

    with np.errstate(invalid="ignore"):
        return np.vectorize(index, otypes=[float])(at_40c_cst, at_100c_cst)


def from_index(temperature_c: Any, index: Any, ref_temperature_c: Any, ref_viscosity_cst: Any) -> Array:
    """Viscosity [cSt] on the D341 line that passes through one reading and has the index. NaN if there is none.

    >>> print(f"{from_index(100, index=150, ref_temperature_c=40, ref_viscosity_cst=46):.2f}")
    8.10
    """

    def on_line(slope: Array, at_c: Any) -> Array:
        return from_chart(chart_y(ref_viscosity_cst) + slope * (chart_x(at_c) - chart_x(ref_temperature_c)))

    def index_of(slope: Array) -> Array:
        # A line that is steep enough to have no index counts as having the lowest.
        return np.nan_to_num(viscosity_index(*(on_line(slope, at_c) for at_c in INDEX_C)), nan=-np.inf)

    slope = invert(index_of, index, *_SLOPES)
    return np.where(abs(index_of(slope) - index) < 1, on_line(slope, temperature_c), np.nan)
