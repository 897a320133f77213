"""The notes on an estimate: what it rests on, and where it may be far off."""

import numpy as np

from viscnb.analysis.estimation.calibration import Calibration
from viscnb.analysis.estimation.correlations import usual_slope, wax_in_reading
from viscnb.analysis.estimation.methods import METHODS, NO_METHOD, Method, choose_methods
from viscnb.analysis.estimation.odd_readings import FLAT_SLOPE, SAME_TEMPERATURE_K
from viscnb.analysis.estimation.oils import Oils
from viscnb.analysis.estimation.queries import BETWEEN, STEEPEST_LIQUID, WARMER, Queries, build_queries
from viscnb.analysis.estimation.uncertainty import COLD_C, NEAR_POUR_K, may_hold_wax
from viscnb.notes import Amount, RowNotes, minor, warning
from viscnb.physics.viscosity_index import INDEX_C
from viscnb.physics.walther import chart_y, from_chart
from viscnb.quantities import Array

# Kinds of note that a line words for itself, with the blend's own pour point.
GEL, NEAR_GEL, GEL_UNCHECKED = "gel", "near gel", "gel unchecked"

_PLAINLY_WAXY = 0.15  # on the chart
_GEL_C_PER_WAX_PCT, _HIGHEST_GEL_C = 2, 45  # about one of the records' waxy crudes in ten has a higher pour point

_MELTING = warning(
    "melting wax",
    "The reading is cold, and far thicker than the gravity suggests, so the oil is assumed to hold wax that melts on "
    "warming. That is a rough guess, and a warmer reading would settle it.",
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
    "A heavy fraction or residual fuel may hold wax when it is this cold. The interval is wide, but it may still "
    "miss more often than one time in ten. Take a reading near this temperature.",
)
_PAST_THE_INDEX = minor(
    "extrapolated",
    "This is extrapolated: the viscosity index describes the oil only from {from_c:number} to {to_c}.",
    from_c=INDEX_C[0],
    to_c=INDEX_C[1],
)
_NO_FIT = minor("calibration", "Your calibration has no fit for this method, so viscnb's own calibration is used.")
_OLDER = minor(
    "calibration",
    "Your calibration has an older format, so the interval's width comes from viscnb's own calibration. "
    "Run `viscnb calibrate` again to fit the widths to your records.",
)

# A wrong unit is a factor of 100 or 1,000. Wax and bitumen can do as much, so they are given more room.
_TOO_THICK, _TOO_THICK_IF_WAXY, _TOO_THIN = 60, 300, 100
_COLD_C, _BITUMEN_CST = 25, 5000
_DIESEL_C, _THICKEST_DIESEL_CST = 40, 4.5  # the limit in EN 590

_NEAR_THE_READINGS = 3  # a factor; about as close as gravity alone comes for a light crude
_WITHOUT_READINGS = warning("no readings", "This estimate rests only on the oil's other properties, such as gravity.")
_NOTHING_TO_TRUST = warning("no estimate", "No estimate is given until the wrong reading is corrected.")

_ABOUT = "The viscosity is about {times:,.0f} times "
_THICK = _ABOUT + (
    "what is usual for a crude or a cut with these properties. That can be right for a lubricant. Check its unit "
    "against the original report: is it mPa·s labelled Pa·s, or cSt labelled St?"
)
_THIN = _ABOUT + (
    "less than is usual for a crude or a cut with these properties. Check its unit against the original report: "
    "is it Pa·s labelled mPa·s, or St labelled cSt?"
)
_MAY_BE_FUEL = (
    "This oil is taken as a crude. If it is a refined product, such as jet fuel or diesel, "
    'give kind="fraction" for a narrower interval.'
)


def method_notes(name: str, queries: Queries, fitted: Calibration, by_index: Array) -> RowNotes:
    """The notes that follow from the method, for queries that share it. Those `by_index` have only one reading."""
    notes, method = RowNotes(len(queries)), METHODS[name]
    everywhere = np.ones(len(queries), dtype=bool)
    away = _note_readings(notes, queries, by_index) if method.readings else everywhere
    for input_name, (low, high) in fitted.routes[name].ranges.items():
        outside = (getattr(queries, input_name) < low) | (getattr(queries, input_name) > high)
        effect = "untested" if input_name == "ref_viscosity_cst" else "widened"
        wording = "{low:name} is outside the calibrated range of {low:number} to {high}, so the interval is {effect}."
        ends = {"low": Amount(input_name, low), "high": Amount(input_name, high)}
        notes.add(outside & away, warning("outside range", wording, effect=effect, **ends))
    faded = minor("faded", f"Outside the calibrated range, the estimate moves towards {method.fades_to}.")
    notes.add(away & (fitted.fading_steps(name, queries) > 0), faded)
    _note_wax(notes, method, queries, away, fitted)
    notes.add(everywhere & (name in fitted.borrowed_methods), _NO_FIT)
    notes.add(everywhere & (name in fitted.borrowed_intervals), _OLDER)
    return notes


def _note_readings(notes: RowNotes, queries: Queries, by_index: Array) -> Array:
    """Note an extrapolation or an odd slope, and return which queries are away from any reading."""
    gap = abs(queries.temperature_c - queries.ref_temperature_c)
    away = (gap > SAME_TEMPERATURE_K) & (abs(queries.temperature_c - queries.ref2_temperature_c) > SAME_TEMPERATURE_K)
    extrapolated = minor("extrapolated", "Extrapolated {gap_k} from the nearest reading.")
    outside = away & (queries.side != BETWEEN)
    notes.add(outside & ~by_index, extrapolated, gap_k=gap.round())
    notes.add(outside & by_index, _PAST_THE_INDEX)
    steep = warning("odd slope", "The readings fall unusually steeply. The oil may be waxy, or a reading may be wrong.")
    notes.add(queries.slope <= STEEPEST_LIQUID, steep)
    eased = minor("eased slope", "Wax melts on warming, so a flatter curve is used above the warmest reading.")
    notes.add(away & (queries.slope <= STEEPEST_LIQUID) & (queries.side == WARMER), eased)
    flat = warning("odd slope", "The readings fall unusually slowly with temperature. One of them may be wrong.")
    notes.add(queries.slope > FLAT_SLOPE, flat)
    return away


def _note_wax(notes: RowNotes, method: Method, queries: Queries, away: Array, fitted: Calibration) -> None:
    # A known pour point has notes of its own, and a colder reading shows what the oil does.
    unchecked = away & np.isnan(queries.pour_point_c) & ~(queries.ref_temperature_c < queries.temperature_c)
    may_gel_c = np.minimum(_GEL_C_PER_WAX_PCT * queries.wax_pct, _HIGHEST_GEL_C).round()
    waxy = may_gel_c > COLD_C
    notes.add(unchecked & waxy & (queries.temperature_c < may_gel_c), _WAX_MAY_GEL, temperature_c=may_gel_c)
    if method.for_fractions:
        notes.add(away & may_hold_wax(queries), _RESIDUAL)
        return
    notes.add(unchecked & ~waxy & (queries.temperature_c < COLD_C), _MAY_GEL)
    if method.readings == 1:
        is_waxy = wax_in_reading(queries, fitted.usual) > _PLAINLY_WAXY
        notes.add(away & is_waxy & (queries.side == WARMER), _MELTING)


def general_notes(notes: RowNotes, oils: Oils, oil: Array, t: Array, methods: Array, viscosity: Array) -> None:
    """Add the notes that do not depend on the method."""
    sg, fraction, pour = oils.properties["sg"][oil], oils.fraction[oil], oils.properties["pour_point_c"][oil]
    stuck = (methods == NO_METHOD) & oils.usable[oil] & ~np.isin(oil, oils.disputed.oil)
    for rows, reason in (
        (stuck & fraction, "a fraction needs {tb_c:name}, or a viscosity with its temperature."),
        (stuck & ~fraction, "give a gravity, or a viscosity with its temperature."),
        ((methods != NO_METHOD) & np.isnan(viscosity), "the model has no finite value here."),
    ):
        notes.add(rows, warning("no estimate", f"No estimate: {reason}"))
    no_density = minor("no density", "The oil has no density, so cSt and cP cannot be converted.")
    notes.add(np.isnan(sg) & ~np.isnan(viscosity), no_density)

    gels = warning(GEL, "At or below the pour point ({pour_point_c}): the oil may gel, and have no single viscosity.")
    notes.add(t <= pour, gels, pour_point_c=pour)
    near = warning(
        NEAR_GEL, "Within {gap_k} of the pour point ({pour_point_c}): wax may thicken the oil.", gap_k=NEAR_POUR_K
    )
    notes.add((t > pour) & (t < pour + NEAR_POUR_K), near, pour_point_c=pour)
    boils = np.fmin(oils.properties["t10_c"], oils.properties["tb_c"])[oil]
    notes.add(t >= boils, warning("boils", "The oil boils at this temperature, unless it is under pressure."))


def contradicted_by_readings(oils: Oils, methods: Array, calibration: Calibration, notes: RowNotes) -> Array:
    """The oils that get no estimate, because all their readings were left out and nothing else is close to them.

    One of those readings is probably right. An estimate from gravity that is far from any of them cannot be trusted.
    """
    oil, t, v = oils.disputed
    is_lost = oils.count[oil] == 0
    if not is_lost.any():
        return oil[is_lost]
    ratio = np.full(len(oil), np.nan)
    for index in np.unique(methods[oil[is_lost & (methods[oil] != NO_METHOD)]]):
        rows = is_lost & (methods[oil] == index)
        queries = build_queries(oils, oil[rows], t[rows])
        ratio[rows] = v[rows] / calibration.band(list(METHODS)[index], queries)[0]
    contradicted = np.unique(oil[is_lost & ~(abs(np.log(ratio)) < np.log(_NEAR_THE_READINGS))])
    notes.add(contradicted, _NOTHING_TO_TRUST)
    notes.add(np.setdiff1d(oil[is_lost], contradicted), _WITHOUT_READINGS)
    return contradicted


def note_unlikely_readings(oils: Oils, calibration: Calibration, notes: RowNotes) -> None:
    """Name the likely cause for each oil whose warmest reading is far from what its other properties suggest."""
    with np.errstate(all="ignore"):
        ratio, waxy = _reading_over_expected(oils, calibration)
        times = np.maximum(ratio, 1 / ratio)
        second_digit = 10 ** (np.floor(np.log10(times)) - 1)
        times = np.round(times / second_digit) * second_digit
    notes.add(ratio > np.where(waxy, _TOO_THICK_IF_WAXY, _TOO_THICK), warning("unit slip", _THICK), times=times)
    notes.add(ratio < 1 / _TOO_THIN, warning("unit slip", _THIN), times=times)

    # A distillate has no heavy end, so it is thinner than a crude of its gravity.
    oil = np.flatnonzero(oils.taken_as_crude & (oils.count == 1) & ~(ratio > 1))
    height = usual_slope(build_queries(oils, oil, np.full(len(oil), _DIESEL_C)))
    notes.add(oil[height < chart_y(_THICKEST_DIESEL_CST)], minor("kind assumed", _MAY_BE_FUEL))


def _reading_over_expected(oils: Oils, calibration: Calibration) -> tuple[Array, Array]:
    ratio, waxy = np.full(len(oils.names), np.nan), np.zeros(len(oils.names), dtype=bool)
    methods = choose_methods(oils, use_readings=False)
    for index, method in enumerate(METHODS):
        oil = np.flatnonzero((methods == index) & (oils.count > 0) & ~oils.dynamic)
        if len(oil):
            warmest = oils.start[oil] + oils.count[oil] - 1
            queries = build_queries(oils, oil, oils.temperature_c[warmest], use_readings=False)
            reading, expected = oils.viscosity[warmest], from_chart(calibration.height(method, queries))
            excused = (queries.temperature_c <= queries.pour_point_c) | (
                (expected > _BITUMEN_CST) & (reading > expected)
            )
            ratio[oil] = np.where(excused, np.nan, reading / expected)
            waxy[oil] = queries.temperature_c < _COLD_C
    return ratio, waxy
