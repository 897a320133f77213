"""The terms of each method's central estimate, which add up on the D341 chart, y = ln ln(ν + 0.7…).

A calibration stores a coefficient per term name, so the meaning of a released name is fixed.
A term that is NaN, because a property is unknown, counts as zero.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial.polynomial import polyval

from viscnb.analysis.estimation.queries import FITTED_C, Queries
from viscnb.analysis.estimation.smooth_steps import colder_than, gravity_scale, lightness, ramp
from viscnb.physics.density import rankine
from viscnb.physics.registry import MODELS
from viscnb.physics.walther import chart_x, chart_y
from viscnb.quantities import Array

Terms = dict[str, Array]

# Properties that enter as a departure from what is typical of the gravity, each scaled to a spread of about one.
ASSAY_SCALES: dict[str, Callable[[Array], Array]] = {
    "pour_point_c": lambda c: c / 30,
    "yield_300c_pct": lambda pct: pct / 10,
    "wax_pct": np.sqrt,
    "tb_c": lambda c: c / 50,
}
_LARGEST_DEPARTURE = 4
TYPICAL_WATSON_K = 11.8
_ASSAY_TB_C, _ASSAY_K_OFFSET = (90, 450), (-0.7, 0.8)  # the span of the assays' cuts
_MELTING_K = 9  # a warming by this much melts about two thirds of the wax

# Limits that keep viscosity falling with temperature, and rising with the reading, whatever the records.
LIMITS = {"light·gel": (0, np.inf), "melted wax": (-1, 0), "Δx·light·pour": (-1, 1), "Δx·wax": (-1, 1)}
# These terms guess that wax sets or melts. It may not, so the band spans the estimates with and without them.
WAX_GUESSES = ("light·gel", "melted wax", "melting")


@dataclass(frozen=True)
class Typical:
    """What is usual for a crude of a given gravity, as far as a calibration has found."""

    assay: dict[str, list[float]]  # each scaled property, as a polynomial in the scaled gravity
    chart_y: Callable[[Queries], Array]  # the gravity method

    def departure(self, name: str, queries: Queries) -> Array:
        gap = ASSAY_SCALES[name](getattr(queries, name)) - polyval(gravity_scale(queries.sg), self.assay[name])
        return np.clip(gap, -_LARGEST_DEPARTURE, _LARGEST_DEPARTURE)


def watson_k(queries: Queries) -> Array:
    return np.cbrt(rankine(queries.tb_c)) / queries.sg


def gravity_terms(queries: Queries, typical: Typical) -> Terms:
    x = chart_x(queries.temperature_c) - chart_x(30)
    s = gravity_scale(queries.sg)
    # The last term bends the line for condensates, below about SG 0.81.
    return {"1": np.ones_like(x), "x": x, "s": s, "x·s": x * s, "condensate": ramp(-4 * s - 2)}


def assay_terms(queries: Queries, typical: Typical) -> Terms:
    light = lightness(queries.sg)
    extra_yield = typical.departure("yield_300c_pct", queries)
    return gravity_terms(queries, typical) | {
        "light·Δpour": light * typical.departure("pour_point_c", queries),
        "light·gel": light * colder_than(queries.temperature_c, queries.pour_point_c, 5),
        "light·Δyield": light * extra_yield,
        "heavy·Δyield": (1 - light) * extra_yield,
        "light·Δwax": light * typical.departure("wax_pct", queries),
        "light·Δtb": light * typical.departure("tb_c", queries),
    }


def twu(queries: Queries) -> Array:
    return chart_y(MODELS["twu"].native(vars(queries)))


def twu_without_gravity(queries: Queries) -> Array:
    return twu(replace(queries, sg=np.cbrt(rankine(queries.tb_c)) / TYPICAL_WATSON_K))


def boiling_terms(queries: Queries, typical: Typical) -> Terms:
    x = chart_x(np.clip(queries.temperature_c, *FITTED_C)) - chart_x(40)
    b = (np.clip(queries.tb_c, *_ASSAY_TB_C) - 280) / 100
    return {"1": np.ones_like(x), "x": x, "b": b, "b²": b * b}


def cut_terms(queries: Queries, typical: Typical) -> Terms:
    terms = boiling_terms(queries, typical)
    k = np.clip(watson_k(queries) - TYPICAL_WATSON_K, *_ASSAY_K_OFFSET)
    return terms | {"k": k, "k²": k * k, "x·k·b": terms["x"] * k * terms["b"]}


def through_readings(queries: Queries) -> Array:
    run = chart_x(queries.temperature_c) - chart_x(queries.ref_temperature_c)
    return chart_y(queries.ref_viscosity_cst) + queries.slope * run


def usual_slope(queries: Queries) -> Array:
    return chart_y(MODELS["aboul_seoud_one_point"].native(vars(queries)))


def reading_terms(queries: Queries, typical: Typical) -> Terms:
    """Wax steepens a crude's curve. Beyond the records' temperatures the usual slope takes over."""
    held_c = queries.held_c
    run = chart_x(held_c) - chart_x(queries.ref_temperature_c)
    high_pour_point = np.tanh((queries.pour_point_c + 15) / 30)
    much_wax = np.tanh(np.sqrt(queries.wax_pct) - 2)
    melted = 1 - np.exp(-np.maximum(held_c - queries.ref_temperature_c, 0) / _MELTING_K)
    return {
        "Δx·light·pour": run * lightness(queries.sg) * high_pour_point,
        "Δx·wax": run * much_wax,
        "melted wax": wax_in_reading(queries, typical) * melted,
    }


def wax_in_reading(queries: Queries, typical: Typical) -> Array:
    """How far a cold reading puts the oil above what its gravity suggests, on the chart. That is put down to wax."""
    excess = usual_slope(queries) - typical.chart_y(queries)
    return np.where(
        np.isnan(queries.sg), np.nan, ramp(20 * excess) / 20 * colder_than(queries.ref_temperature_c, 16, 3)
    )
