"""Readings that do not fit the oil's gravity or boiling point: a wrong unit, or a fuel that is taken for a crude."""

import numpy as np

from viscnb.analysis.estimation.calibration import Calibration
from viscnb.analysis.estimation.correlations import usual_slope
from viscnb.analysis.estimation.methods import ROUTES, choose_routes
from viscnb.analysis.estimation.oils import Oils
from viscnb.analysis.estimation.queries import build_cases
from viscnb.notes import RowNotes, minor, warning
from viscnb.physics.walther import chart_y, from_chart
from viscnb.quantities import Array

# A wrong unit is a factor of 100 or 1,000. Wax and bitumen can do as much, so they are given more room.
_TOO_THICK, _TOO_THICK_IF_WAXY, _TOO_THIN = 60, 300, 100
_COLD_C, _BITUMEN_CST = 25, 5000
_DIESEL_C, _THICKEST_DIESEL_CST = 40, 4.5  # the limit in EN 590

_ABOUT = "The viscosity is about {times:,.0f} times "
_THICK = _ABOUT + "what is usual for such an oil. Check its unit: mPa·s labelled Pa·s, or cSt labelled St?"
_THIN = _ABOUT + "less than is usual for such an oil. Check its unit: Pa·s labelled mPa·s, or St labelled cSt?"
_MAY_BE_FUEL = (
    "Taken as a crude. If it is a refined product, such as jet fuel or diesel, "
    'give kind="fraction" for a narrower interval.'
)


def note_odd_readings(oils: Oils, calibration: Calibration, notes: RowNotes) -> None:
    """Name the likely cause for each oil whose warmest reading does not fit."""
    with np.errstate(all="ignore"):
        ratio, waxy = _reading_over_expected(oils, calibration)
        times = np.maximum(ratio, 1 / ratio)
        second_digit = 10 ** (np.floor(np.log10(times)) - 1)
        times = np.round(times / second_digit) * second_digit
    notes.add(ratio > np.where(waxy, _TOO_THICK_IF_WAXY, _TOO_THICK), warning("unit slip", _THICK), times=times)
    notes.add(ratio < 1 / _TOO_THIN, warning("unit slip", _THIN), times=times)

    # A distillate has no heavy end, so it is thinner than a crude of its gravity.
    oil = np.flatnonzero(oils.taken_as_crude & (oils.count == 1) & ~(ratio > 1))
    height = usual_slope(build_cases(oils, oil, np.full(len(oil), _DIESEL_C)))
    notes.add(oil[height < chart_y(_THICKEST_DIESEL_CST)], minor("kind assumed", _MAY_BE_FUEL))


def _reading_over_expected(oils: Oils, calibration: Calibration) -> tuple[Array, Array]:
    ratio, waxy = np.full(len(oils.names), np.nan), np.zeros(len(oils.names), dtype=bool)
    routes = choose_routes(oils, use_readings=False)
    for index, route in enumerate(ROUTES):
        oil = np.flatnonzero((routes == index) & (oils.count > 0) & ~oils.dynamic)
        if len(oil):
            warmest = oils.start[oil] + oils.count[oil] - 1
            cases = build_cases(oils, oil, oils.temperature_c[warmest], use_readings=False)
            reading, expected = oils.viscosity[warmest], from_chart(calibration.height(route, cases))
            excused = (cases.temperature_c <= cases.pour_point_c) | ((expected > _BITUMEN_CST) & (reading > expected))
            ratio[oil] = np.where(excused, np.nan, reading / expected)
            waxy[oil] = cases.temperature_c < _COLD_C
    return ratio, waxy
