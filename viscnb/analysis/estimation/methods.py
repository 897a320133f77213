"""viscnb's own models: one method per kind of knowledge, each a published base and a short sum of named terms."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from viscnb.analysis.estimation import correlations, uncertainty
from viscnb.analysis.estimation.correlations import ASSAY_SCALES, Terms, Typical
from viscnb.analysis.estimation.oils import Oils
from viscnb.analysis.estimation.queries import Queries
from viscnb.quantities import Array

NO_METHOD = -1
# The least half-widths in ln ν. These are assumptions: the error of a reading, of a crude's gravity, and of a boiling
# point. Laboratories and assay programs differ by that much on one cut, which the records' single source cannot show.
_AT_A_READING, _FROM_GRAVITY, _FROM_BOILING_POINT = 0.02, 0.10, 0.20


@dataclass(frozen=True, kw_only=True)
class Method:
    """One way to an estimate. It declares what it needs, and all else follows from the declaration."""

    label: str
    kind: str  # "crude" or "fraction"
    readings: int = 0  # how many of the oil's own it needs
    needs: tuple[str, ...] = ()  # properties that must all be known
    needs_one_of: tuple[str, ...] = ()

    base: Callable[[Queries], Array] = lambda queries: np.zeros(len(queries))
    terms: Callable[[Queries, Typical], Terms] = lambda queries, typical: {}
    robust_scale: float = 0.2  # errors in ln ν beyond this count for less and less in the fit

    sides: Callable[[Queries, Array], uncertainty.Sides]
    floor: float = _AT_A_READING
    tails: tuple[float, float] = (0.04, 0.04)  # the shares left outside each side; new oils fall outside more often
    smoothed_weight: float = 0.5  # in the fit of the interval, of values that look smoothed by software
    liquid_only: bool = False  # its interval is fitted without the readings near or below the pour point

    ranged: tuple[str, ...]  # inputs whose calibrated range is recorded
    widening: float = 0.5  # of the interval, for each step that the oil is outside those ranges
    fades_to: str = ""  # in words, what is left where the oil is far outside them
    falls_back_on: str = ""  # the method that is left there, if it is not this method's base

    @property
    def for_fractions(self) -> bool:
        return self.kind == "fraction"

    def suits(self, oils: Oils) -> Array:
        """Which oils have what this method needs."""
        suited = oils.usable & (oils.fraction == self.for_fractions) & (oils.count >= self.readings)
        for name in self.needs:
            suited &= ~np.isnan(oils.properties[name])
        if self.needs_one_of:
            suited &= ~np.all([np.isnan(oils.properties[name]) for name in self.needs_one_of], axis=0)
        return suited


# What each pair of methods has in common.
_from_curve = partial(
    Method,
    label="ASTM D341 curve through the readings",
    readings=2,
    base=correlations.through_readings,
    ranged=("temperature_c", "ref_viscosity_cst"),
)
_from_reading = partial(
    Method,
    readings=1,
    base=correlations.usual_slope,
    ranged=("temperature_c", "ref_temperature_c", "ref_viscosity_cst"),
)
_from_boiling_point = partial(
    Method,
    kind="fraction",
    sides=uncertainty.cut_sides,
    floor=_FROM_BOILING_POINT,
    tails=(0.07, 0.055),
    smoothed_weight=1,
    widening=0.04,
    fades_to="Twu's own value",
)
_from_gravity = partial(Method, kind="crude", needs=("sg",), sides=uncertainty.crude_sides, floor=_FROM_GRAVITY)

# Best first. A method comes before any that it leans on.
METHODS = {
    "curve": _from_curve(kind="crude", sides=uncertainty.curve_sides),
    "fraction_curve": _from_curve(kind="fraction", sides=uncertainty.fraction_sides, smoothed_weight=0.1),
    "reading": _from_reading(
        label="one reading (−3.7 rule with wax terms)",
        kind="crude",
        terms=correlations.reading_terms,
        robust_scale=0.05,
        sides=uncertainty.reading_sides,
        tails=(0.05, 0.05),
        fades_to="the plain −3.7 rule",
    ),
    "fraction_reading": _from_reading(
        label="one reading (−3.7 rule)", kind="fraction", sides=uncertainty.fraction_sides, smoothed_weight=0.1
    ),
    "cut": _from_boiling_point(
        label="boiling point and gravity (Twu, corrected)",
        needs=("tb_c", "sg"),
        base=correlations.twu,
        terms=correlations.cut_terms,
        robust_scale=0.06,
        ranged=("temperature_c", "tb_c", "sg"),
    ),
    "boiling_point": _from_boiling_point(
        label="boiling point alone",
        needs=("tb_c",),
        base=correlations.twu_without_gravity,
        terms=correlations.boiling_terms,
        ranged=("temperature_c", "tb_c"),
    ),
    "assay": _from_gravity(
        label="gravity and assay",
        needs_one_of=tuple(ASSAY_SCALES),
        terms=correlations.assay_terms,
        tails=(0.05, 0.045),
        ranged=("temperature_c", "sg", *ASSAY_SCALES),
        fades_to="the value from gravity alone",
        falls_back_on="gravity",
    ),
    "gravity": _from_gravity(
        label="gravity alone",
        terms=correlations.gravity_terms,
        robust_scale=0.15,
        tails=(0.048, 0.04),
        liquid_only=True,
        ranged=("temperature_c", "sg"),
    ),
}


def choose_methods(oils: Oils, use_readings: bool = True) -> Array:
    """For each oil, the position in `METHODS` of the best method that its data allow."""
    suited = [method.suits(oils) & (use_readings or not method.readings) for method in METHODS.values()]
    return np.select(suited, list(range(len(METHODS))), NO_METHOD)
