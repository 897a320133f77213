"""The terms of each method's interval. They add up to the logarithm of its half-width on the D341 chart.

Each method has two sets of terms. Without readings, they are for below and above the estimate. With readings, they are
for a curve that is steeper than estimated, and one that is flatter.

Neither end of an interval may rise with temperature, or fall as a reading thickens. So a term that grows in the cold
never widens the low end, and a term that grows with the reading widens only the high end. `LIMITS` keeps their signs.
A calibration stores a coefficient per term name, so the meaning of a released name is fixed.
"""

import numpy as np

from viscnb.analysis.estimation.correlations import Terms, watson_k
from viscnb.analysis.estimation.odd_readings import WALTHER_SLOPE
from viscnb.analysis.estimation.queries import BETWEEN, COLDER, WARMER, Queries
from viscnb.analysis.estimation.smooth_steps import colder_than, gravity_scale, lightness, ramp, step
from viscnb.physics.walther import chart_x, chart_y
from viscnb.quantities import Array

Sides = tuple[Terms, Terms]

NEAR_POUR_K = 10  # wax thickens an oil well before it stops pouring
COLD_C = 15  # one crude in ten has a higher pour point
_RESIDUAL_TB_C, _RESIDUAL_SG, _RESIDUAL_Y, _RESIDUAL_COLD_C = 360, 0.90, 1.2, 25
_BLENDED_WATSON_K = 11.2
_WAX_TRAVEL = 0.2  # on the chart, about 16 K: on cooling, wax does most of its work within this
_DISTILLATE_TRAVEL = 0.1  # on the chart: a cooled distillate's room to be thinner stops growing at about this
_TINY = 1e-12  # keeps a logarithm or a ratio finite at a reading

_WIDENING = ("cold", "near pour", "cold, no pour point", "lever", "odd slope")
LIMITS = {
    **dict.fromkeys((*_WIDENING, "heavy", "heavy·cold", "blended residue"), (0, np.inf)),
    "thickness": (-1, 0),
    "cooling·thickness": (-1, 0),
    "warming·thickness, no gravity": (0, 0.6),
    "ln travel": (0.5, 1),
    "ln reach": (0.5, 1),
}


def _thickness(height: Array) -> Array:
    """About ln ln(ν + 2). With a coefficient of −1, an interval is equally wide in ln ν for thin and thick oils."""
    return ramp(2 * height) / 2


def _near_pour(queries: Queries, temperature_c: Array) -> Array:
    return colder_than(temperature_c, queries.pour_point_c + NEAR_POUR_K, 8)


def _coldest_c(queries: Queries) -> Array:
    """The colder of the temperature asked for and the nearest reading's."""
    return np.fmin(queries.temperature_c, queries.ref_temperature_c)


def crude_sides(queries: Queries, height: Array) -> Sides:
    s = gravity_scale(queries.sg)
    cold = colder_than(queries.temperature_c, COLD_C, 3)
    both = {"1": np.ones_like(height), "light": lightness(queries.sg)}
    below = both | {"condensate": step(-4 * (s + 0.6))}
    above = both | {
        "thickness": _thickness(height),
        "cold": cold,
        "near pour": _near_pour(queries, queries.temperature_c),
        "cold, no pour point": np.where(np.isnan(queries.pour_point_c), cold, 0),
    }
    return below, above


def heaviness(queries: Queries) -> Array:
    """From 0 for a distillate to 1 for a heavy cut or a residual fuel. A reading decides only if nothing else can."""
    by_properties = np.fmax(step((queries.tb_c - _RESIDUAL_TB_C) / 15), step((queries.sg - _RESIDUAL_SG) / 0.01))
    at_20c = chart_y(queries.ref_viscosity_cst) + WALTHER_SLOPE * (chart_x(20) - chart_x(queries.ref_temperature_c))
    by_reading = step((at_20c - _RESIDUAL_Y) / 0.3)
    return np.select([is_lubricant(queries), np.isnan(by_properties)], [0, by_reading], by_properties)


def is_lubricant(queries: Queries) -> Array:
    """A lubricant is thick, but its wax has been removed. A cut of a crude can have an index too, and still be waxy."""
    return queries.fraction & ~np.isnan(queries.viscosity_index) & np.isnan(queries.tb_c)


def _residual_fuel_terms(queries: Queries) -> Terms:
    """A heavy fraction may hold wax if it is also cold."""
    heavy = heaviness(queries)
    return {"heavy": heavy, "heavy·cold": heavy * colder_than(_coldest_c(queries), _RESIDUAL_COLD_C, 4)}


def may_hold_wax(queries: Queries) -> Array:
    """Which fractions are plainly of the class of cold residual fuels."""
    return _residual_fuel_terms(queries)["heavy·cold"] > 0.5


def cut_sides(queries: Queries, height: Array) -> Sides:
    residual = _residual_fuel_terms(queries)
    both = {"1": np.ones_like(height), "thickness": _thickness(height), "heavy": residual["heavy"]}
    # A gravity that is far too high for the boiling point marks a residue, thinned with a light oil.
    both["blended residue"] = step((_BLENDED_WATSON_K - watson_k(queries)) / 0.1)
    return both, both | residual


def _travel(queries: Queries) -> Array:
    """The distance on the chart from the nearest reading. Between two readings, it falls to zero at both."""
    x = chart_x(queries.temperature_c)
    near, far = abs(x - chart_x(queries.ref_temperature_c)), abs(x - chart_x(queries.ref2_temperature_c))
    return abs(queries.slope) * np.where(queries.side == BETWEEN, near * far / (near + far + _TINY), near)


def _travel_terms(travel: Array) -> Terms:
    return {"1": np.ones_like(travel), "ln travel": np.log(travel + _TINY)}


def _wax_terms(queries: Queries) -> Terms:
    coldest_c = _coldest_c(queries)
    return {"cold": colder_than(coldest_c, 18, 2), "near pour": _near_pour(queries, coldest_c)}


def reading_sides(queries: Queries, height: Array) -> Sides:
    warming = np.where(queries.side == WARMER, 1.0, 0.0)
    light, no_gravity = lightness(queries.sg), np.where(np.isnan(queries.sg), 1.0, 0.0)
    wax, travel = _wax_terms(queries), _travel(queries) / _WAX_TRAVEL
    # Wax acts differently on cooling, when it forms, and on warming, when it melts.
    steeper = {
        "1": np.ones_like(height),
        "ln reach": np.log(np.where(queries.side == WARMER, travel, np.tanh(travel)) + _TINY),
        "light": light,
        "no pour point": np.where(np.isnan(queries.pour_point_c), 1.0, 0.0),
        "no gravity": no_gravity,
        "cooling·thickness": (1 - warming) * _thickness(height),
        "warming": warming,
        "warming·light": warming * light,
        "warming·no gravity": warming * no_gravity,
        "warming·cold": warming * wax["cold"],
        "warming·thickness, no gravity": warming * no_gravity * _thickness(chart_y(queries.ref_viscosity_cst)),
    }
    return wax | steeper, _travel_terms(_travel(queries))


def _curve_terms(queries: Queries) -> Terms:
    odd_slope = np.tanh(2 * abs(np.log(queries.slope / WALTHER_SLOPE)))
    return _travel_terms(_travel(queries)) | {"odd slope": odd_slope}


def curve_sides(queries: Queries, height: Array) -> Sides:
    both = _curve_terms(queries)
    reach = (queries.temperature_c - queries.ref_temperature_c) / (
        queries.ref2_temperature_c - queries.ref_temperature_c
    )
    lever = np.log1p(np.where(queries.side == BETWEEN, 0, abs(reach)))
    warming = np.where(queries.side == WARMER, 1.0, 0.0)
    steeper = both | _wax_terms(queries) | {"lever": lever, "warming": warming}
    return steeper, both | {"cold reading": colder_than(queries.ref_temperature_c, 18, 2), "warming": warming}


def fraction_sides(queries: Queries, height: Array) -> Sides:
    residual = _residual_fuel_terms(queries)
    both = _curve_terms(queries) | {"heavy": residual["heavy"]}
    # A cooled distillate keeps to its line or rises above it. Only an error in the reading makes it much thinner.
    travel = _travel(queries)
    cooled_distillate = np.where(queries.side == COLDER, 1 - residual["heavy"], 0)
    levelled = _DISTILLATE_TRAVEL * np.tanh(travel / _DISTILLATE_TRAVEL)
    reach = cooled_distillate * levelled + (1 - cooled_distillate) * travel
    return both | residual, both | _travel_terms(reach)
