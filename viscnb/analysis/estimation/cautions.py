"""The notes on an estimate: what it rests on, and where it may be far off."""

import numpy as np

from viscnb.analysis.estimation.calibration import Calibration
from viscnb.analysis.estimation.correlations import wax_in_reading
from viscnb.analysis.estimation.methods import NO_ROUTE, ROUTES, Route
from viscnb.analysis.estimation.oils import SAME_TEMPERATURE_K, Oils
from viscnb.analysis.estimation.queries import BETWEEN, STEEPEST_LIQUID, WARMER, Cases
from viscnb.analysis.estimation.uncertainty import COLD_C, NEAR_POUR_K, may_hold_wax
from viscnb.notes import Amount, RowNotes, minor, warning
from viscnb.quantities import Array

# Kinds of note that a line words for itself, with the blend's own pour point.
GEL, NEAR_GEL, GEL_UNCHECKED = "gel", "near gel", "gel unchecked"

_FLAT_SLOPE = -1.85  # half the usual one
_PLAINLY_WAXY = 0.15  # on the chart
_GEL_C_PER_WAX_PCT, _HIGHEST_GEL_C = 2, 45  # about one of the records' waxy crudes in ten has a higher pour point

_MELTING = warning(
    "melting wax",
    "The reading is cold and far above what the gravity suggests, so it is taken to hold wax that melts on warming. "
    "That is a rough guess: take a warmer reading.",
)
_MAY_GEL = warning(
    GEL_UNCHECKED,
    "Below {temperature_c}, one crude in ten or more has gelled, and the interval may not cover a gel. "
    "Give the pour point.",
    temperature_c=COLD_C,
)
_WAX_MAY_GEL = warning(
    GEL_UNCHECKED,
    "With this much wax, the oil may gel below {temperature_c}, and the interval may not cover a gel. "
    "Give the pour point.",
)
_RESIDUAL = warning(
    "residual fuel",
    "A heavy fraction or residual fuel may hold wax when it is this cold. The interval is wide, and even so may hold "
    "less often than nine times in ten. Take a reading near this temperature.",
)
_NO_FIT = minor("calibration", "Your calibration has no fit for this method, so the shipped one is used.")
_OLDER = minor(
    "calibration",
    "Your calibration is of an older format, so the interval's width is from the shipped one. "
    "Run `viscnb calibrate` again for your own.",
)


def route_notes(name: str, cases: Cases, fitted: Calibration) -> RowNotes:
    """The notes that follow from the route, for cases that share it."""
    notes, route = RowNotes(len(cases)), ROUTES[name]
    everywhere = np.ones(len(cases), dtype=bool)
    away = _note_readings(notes, cases) if route.readings else everywhere
    for input_name, (low, high) in fitted.routes[name].ranges.items():
        outside = (getattr(cases, input_name) < low) | (getattr(cases, input_name) > high)
        effect = "untested" if input_name == "ref_viscosity_cst" else "widened"
        wording = "{low:name} is outside the calibrated {low:number} to {high}, so the interval is " + effect + "."
        ends = {"low": Amount(input_name, low), "high": Amount(input_name, high)}
        notes.add(outside & away, warning("outside range", wording, **ends))
    faded = minor("faded", f"The fitted correction fades there, towards {route.fades_to}.")
    notes.add(away & (fitted.fading_steps(name, cases) > 0), faded)
    _note_wax(notes, route, cases, away, fitted)
    notes.add(everywhere & (name in fitted.borrowed_routes), _NO_FIT)
    notes.add(everywhere & (name in fitted.borrowed_intervals), _OLDER)
    return notes


def _note_readings(notes: RowNotes, cases: Cases) -> Array:
    """Note an extrapolation or an odd slope, and return which cases are away from any reading."""
    gap = abs(cases.temperature_c - cases.ref_temperature_c)
    away = (gap > SAME_TEMPERATURE_K) & (abs(cases.temperature_c - cases.ref2_temperature_c) > SAME_TEMPERATURE_K)
    extrapolated = minor("extrapolated", "Extrapolated {gap_k} from the nearest reading.")
    notes.add(away & (cases.side != BETWEEN), extrapolated, gap_k=gap.round())
    steep = warning("odd slope", "The readings fall unusually steeply: suspect wax or a wrong value.")
    notes.add(cases.slope <= STEEPEST_LIQUID, steep)
    eased = minor("eased slope", "No liquid oil is that steep, so the curve is taken to be flatter past the readings.")
    notes.add(away & (cases.slope <= STEEPEST_LIQUID) & (cases.side == WARMER), eased)
    flat = warning("odd slope", "The readings fall unusually slowly: suspect a wrong value.")
    notes.add(cases.slope > _FLAT_SLOPE, flat)
    return away


def _note_wax(notes: RowNotes, route: Route, cases: Cases, away: Array, fitted: Calibration) -> None:
    # A known pour point has notes of its own, and a colder reading shows what the oil does.
    unchecked = away & np.isnan(cases.pour_point_c) & ~(cases.ref_temperature_c < cases.temperature_c)
    may_gel_c = np.minimum(_GEL_C_PER_WAX_PCT * cases.wax_pct, _HIGHEST_GEL_C).round()
    waxy = may_gel_c > COLD_C
    notes.add(unchecked & waxy & (cases.temperature_c < may_gel_c), _WAX_MAY_GEL, temperature_c=may_gel_c)
    if route.for_fractions:
        notes.add(away & may_hold_wax(cases), _RESIDUAL)
        return
    notes.add(unchecked & ~waxy & (cases.temperature_c < COLD_C), _MAY_GEL)
    if route.readings == 1:
        is_waxy = wax_in_reading(cases, fitted.usual) > _PLAINLY_WAXY
        notes.add(away & is_waxy & (cases.side == WARMER), _MELTING)


def general_notes(notes: RowNotes, oils: Oils, oil: Array, t: Array, routes: Array, viscosity: Array) -> None:
    """Add the notes that hold on any route."""
    sg, fraction, pour = oils.properties["sg"][oil], oils.fraction[oil], oils.properties["pour_point_c"][oil]
    stuck = (routes == NO_ROUTE) & oils.usable[oil]
    for rows, reason in (
        (stuck & fraction, "a fraction needs {tb_c:name}, or a viscosity with its temperature."),
        (stuck & ~fraction, "give a gravity, or a viscosity with its temperature."),
        ((routes != NO_ROUTE) & np.isnan(viscosity), "the model has no finite value here."),
    ):
        notes.add(rows, warning("no estimate", f"No estimate: {reason}"))
    no_density = minor("no density", "No density, so only one kind of viscosity is given.")
    notes.add(np.isnan(sg) & ~np.isnan(viscosity), no_density)

    gels = warning(GEL, "At or below the pour point ({pour_point_c}): the oil may gel, and have no single viscosity.")
    notes.add(t <= pour, gels, pour_point_c=pour)
    near = warning(
        NEAR_GEL, "Within {gap_k} of the pour point ({pour_point_c}): wax may thicken the oil.", gap_k=NEAR_POUR_K
    )
    notes.add((t > pour) & (t < pour + NEAR_POUR_K), near, pour_point_c=pour)
    boils = np.fmin(oils.properties["t10_c"], oils.properties["tb_c"])[oil]
    notes.add(t >= boils, warning("boils", "The oil boils at this temperature, unless it is under pressure."))
