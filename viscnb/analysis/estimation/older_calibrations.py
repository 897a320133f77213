"""What only calibrations of formats 1 and 2 need.

They keep their central estimates. Their intervals were built in another way, which let a band's ends rise with
temperature, so the shipped calibration's take their place.
"""

from dataclasses import replace

import numpy as np

from viscnb.analysis.estimation.correlations import Typical
from viscnb.analysis.estimation.queries import Cases
from viscnb.analysis.estimation.smooth_steps import colder_than, ramp
from viscnb.physics.walther import chart_y
from viscnb.quantities import Array

OLDER_FORMATS = (1, 2)


def _melting(cases: Cases, typical: Typical) -> Array:
    """The earlier term for wax that melts. It could make a thicker reading give a thinner oil."""
    expected = typical.chart_y(replace(cases, temperature_c=cases.ref_temperature_c))
    excess = np.where(np.isnan(cases.sg), np.nan, chart_y(cases.ref_viscosity_cst) - expected)
    waxiness = np.tanh(0.3 * ramp(10 * excess - 2) * colder_than(cases.ref_temperature_c, 15, 4))

    def progress(warming_k: Array) -> Array:
        return np.tanh(ramp(warming_k / 2) / 25)

    return waxiness * (progress(cases.held_c - cases.ref_temperature_c) - progress(np.zeros(1)))


RETIRED_TERMS = {"melting": _melting}
