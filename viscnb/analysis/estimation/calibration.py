"""A calibration: the fitted coefficients of every method, how to apply them, and their file."""

import json
from dataclasses import asdict, dataclass, field, replace
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from viscnb.analysis.estimation import extrapolation
from viscnb.analysis.estimation.correlations import ASSAY_SCALES, WAX_GUESSES, Terms, Typical
from viscnb.analysis.estimation.methods import METHODS
from viscnb.analysis.estimation.odd_readings import WALTHER_SLOPE
from viscnb.analysis.estimation.queries import BETWEEN, COLDER, Queries
from viscnb.analysis.estimation.smooth_steps import colder_than, ramp
from viscnb.analysis.estimation.uncertainty import is_lubricant
from viscnb.errors import InputError, describe
from viscnb.io.bundled import DATA
from viscnb.physics.walther import chart_y, from_chart
from viscnb.quantities import Array

FORMAT = 3
_LARGEST_CST = 1e30  # past this, a curve is leaving the range of floating point
_HIGHEST_END = 5  # on the chart; it keeps exponentials finite
_WIDEST = 1  # the largest half-width on the chart; past it, the high end could rise with temperature
_FLATTEST_SLOPE = -2.5  # on the D341 chart
_FLATTEST_SHARE = 0.7  # of an oil's own slope, if that is flatter still
# An assumption: the share of a fraction's interval that a lubricant keeps, except below its coldest reading.
# The D341 chart was drawn up for lubricants, and they follow it far more closely than the records' fuels do.
_LUBRICANT_SHARE = 0.25

# Files of these formats keep their central estimates. Their intervals could rise with temperature, so the shipped
# calibration's intervals are used instead.
OLDER_FORMATS = (1, 2)


@dataclass
class Fit:
    """The coefficients of one method."""

    centre: dict[str, float] = field(default_factory=dict)
    # The half-width on each side of the centre. Colder than the readings the two trade places,
    # because a curve that is too flat then errs the other way.
    below: dict[str, float] = field(default_factory=dict)
    above: dict[str, float] = field(default_factory=dict)
    ranges: dict[str, list[float]] = field(default_factory=dict)


def weighted_sum(terms: Terms, coefficients: dict[str, float]) -> Any:
    """Σ coefficient × term, with unknown terms as zero."""
    return sum(c * np.where(np.isnan(terms[name]), 0, terms[name]) for name, c in coefficients.items())


@dataclass
class Calibration:
    """Every method's fit, the assay typical of each gravity, and an account of the records behind them."""

    routes: dict[str, Fit]  # a fit for each method; the fields are named as in the stored file
    typical: dict[str, list[float]]
    about: dict[str, Any] = field(default_factory=dict)
    blend: list[float] = field(default_factory=list)  # the blending rule's error per unit of contrast: below, above
    # The methods for which the file had no fit, or no interval of today's kind, so that the shipped one stands in.
    borrowed_methods: list[str] = field(default_factory=list)
    borrowed_intervals: list[str] = field(default_factory=list)

    @property
    def usual(self) -> Typical:
        """What some terms need from other parts of the calibration."""
        return Typical(self.typical, lambda queries: self.height("gravity", queries))

    def height(self, name: str, queries: Queries) -> Array:
        """The estimate on the D341 chart."""
        return self.heights(name, queries)[0]

    def heights(self, name: str, queries: Queries) -> tuple[Array, Array]:
        """The same, with and without the guess at wax. Outside the calibrated ranges, the fitted correction fades."""
        method, coefficients = METHODS[name], self.routes[name].centre
        base, terms = method.base(queries), method.terms(queries, self.usual)
        terms |= {term: formula(queries, self.usual) for term, formula in RETIRED_TERMS.items() if term in coefficients}
        plain = base + weighted_sum(terms, {term: c for term, c in coefficients.items() if term not in WAX_GUESSES})
        wax = weighted_sum(terms, {term: c for term, c in coefficients.items() if term in WAX_GUESSES})
        steps = self.fading_steps(name, queries)
        if steps.any():
            kept = extrapolation.kept_share(steps)
            fallback = self.height(method.falls_back_on, queries) if method.falls_back_on else base
            plain, wax = fallback + kept * (plain - fallback), kept * wax
        return plain + wax, plain

    def fading_steps(self, name: str, queries: Queries) -> Array:
        """The steps by which a method's correction fades. A crude's is for wax, and heat does not undo it."""
        method = METHODS[name]
        if not method.fades_to:
            return np.zeros(len(queries))
        oil, temperature = extrapolation.steps_beyond(queries, self.routes[name].ranges)
        return np.hypot(oil, temperature) if method.for_fractions else oil

    def band(self, name: str, queries: Queries, shift: Array | float = 0, scale: Array | float = 1) -> Array:
        """The estimate and the low and high ends of its 90 % prediction interval [cSt], as three rows.

        `shift` moves all three on the chart, and `scale` narrows or widens the fitted part of the interval.
        """
        with np.errstate(all="ignore"):
            height, plain = (unshifted + shift for unshifted in self.heights(name, queries))
            down, up = self._half_widths(name, queries, plain, scale)
            viscosity = from_chart(height)
            viscosity[viscosity >= _LARGEST_CST] = np.nan
            low = from_chart(np.minimum(height, plain) - down)
            high = from_chart(np.minimum(np.maximum(height, plain) + up, _HIGHEST_END))
            # Between two readings, an oil is no thinner than the warmer and no thicker than the colder.
            between = (queries.side == BETWEEN) & (METHODS[name].readings > 0)
            low = np.where(between, np.maximum(low, queries.ref2_viscosity_cst), low)
            high = np.where(between, np.minimum(high, queries.ref_viscosity_cst), high)
            floor = np.hypot(METHODS[name].floor, queries.scatter)
            low = viscosity * np.exp(-np.hypot(floor, np.log(viscosity / low)))
            high = viscosity * np.exp(np.hypot(floor, np.log(high / viscosity)))
        return np.array([viscosity, low, high])

    def _half_widths(self, name: str, queries: Queries, height: Array, scale: Array | float) -> tuple[Array, Array]:
        """On the chart, below and above the estimate."""
        method, fit = METHODS[name], self.routes[name]
        terms_below, terms_above = method.sides(queries, height)
        scale = scale * extrapolation.stretch(queries, fit.ranges, method.widening)
        if method.readings > 1:
            scale = scale * np.where(is_lubricant(queries) & (queries.side != COLDER), _LUBRICANT_SHARE, 1)
        below = np.minimum(scale * np.exp(weighted_sum(terms_below, fit.below)), _WIDEST)
        above = scale * np.exp(weighted_sum(terms_above, fit.above))
        if not method.readings:
            return below, np.minimum(above, _WIDEST)
        steeper, flatter = below, np.minimum(above, _room_to_flatten(queries, height))
        colder = queries.side == COLDER
        return np.where(colder, flatter, steeper), np.where(colder, steeper, flatter)

    def to_json(self) -> str:
        """The calibration as the text of its file."""
        parts = {part: value for part, value in asdict(self).items() if part in ("routes", "typical", "about", "blend")}
        rounded = json.loads(json.dumps(parts), parse_float=lambda text: float(f"{float(text):.5g}"))
        return json.dumps({"format": FORMAT} | rounded, indent=1, ensure_ascii=False) + "\n"


def _room_to_flatten(queries: Queries, height: Array) -> Array:
    """Past its readings, an oil's curve is no flatter than real oils' are. Between them, it has no such limit."""
    flattest_share = np.minimum(_FLATTEST_SLOPE / queries.slope, _FLATTEST_SHARE)
    travel = abs(height - chart_y(queries.ref_viscosity_cst))
    return np.where(queries.side == BETWEEN, np.inf, (1 - flattest_share) * travel)


def load_calibration(source: Calibration | str | PathLike[str] | None = None) -> Calibration:
    """The shipped calibration, or the one that `viscnb calibrate` left in a file or folder."""
    if source is None:
        return _shipped()
    if isinstance(source, Calibration):
        return source
    path = Path(source) / "calibration.json" if Path(source).is_dir() else Path(source)
    try:
        stored = json.loads(path.read_bytes())
        version = stored["format"]
        if str(version) in map(str, (*OLDER_FORMATS, FORMAT)):
            return _validated(_from_stored(stored))
    except (OSError, ValueError, KeyError, TypeError, AttributeError, IndexError) as error:
        raise InputError(
            f"{path} is not a complete calibration ({describe(error)}). Write one with `viscnb calibrate`."
        ) from None
    raise InputError(f"{path} has format {version!r}, and this viscnb reads formats up to {FORMAT}. Upgrade viscnb.")


def _from_stored(stored: dict[str, Any]) -> Calibration:
    """What a file lacks comes from the shipped calibration."""
    typical = {name: [float(c) for c in stored["typical"][name]] for name in ASSAY_SCALES}
    calibration = Calibration({}, typical, stored["about"], [float(c) for c in stored.get("blend", [])])
    if not stored["routes"].keys() & METHODS.keys():
        raise ValueError("it has no method")
    for name in METHODS:
        fit = stored["routes"].get(name)
        if fit is None:
            calibration.routes[name] = _shipped().routes[name]
            calibration.borrowed_methods.append(name)
        elif int(stored["format"]) in OLDER_FORMATS:
            calibration.routes[name] = replace(_shipped().routes[name], centre=fit["centre"], ranges=fit["ranges"])
            calibration.borrowed_intervals.append(name)
        else:
            calibration.routes[name] = Fit(**fit)
    return calibration


def _validated(calibration: Calibration) -> Calibration:
    # One made-up query through every method exposes an unknown term or a missing number.
    probe = {"sg": 0.85, "tb_c": 300.0, "pour_point_c": 0.0, "wax_pct": 5.0, "yield_300c_pct": 45.0}
    probe |= {"ref_temperature_c": 20.0, "ref_viscosity_cst": 9.0, "slope": WALTHER_SLOPE}
    probe |= {"ref2_temperature_c": 40.0, "ref2_viscosity_cst": 5.0}
    queries = Queries.of(np.array([30.0]), **{name: np.array([value]) for name, value in probe.items()})
    for name, fit in calibration.routes.items():
        if not (fit.below and fit.above and np.isfinite(calibration.band(name, queries)).all()):
            raise ValueError(f"the {name} method is incomplete")
    return calibration


@cache
def _shipped() -> Calibration:
    return load_calibration(DATA)


def _melting(queries: Queries, typical: Typical) -> Array:
    """The earlier term for wax that melts. It could make a thicker reading give a thinner oil."""
    expected = typical.chart_y(replace(queries, temperature_c=queries.ref_temperature_c))
    excess = np.where(np.isnan(queries.sg), np.nan, chart_y(queries.ref_viscosity_cst) - expected)
    waxiness = np.tanh(0.3 * ramp(10 * excess - 2) * colder_than(queries.ref_temperature_c, 15, 4))

    def progress(warming_k: Array) -> Array:
        return np.tanh(ramp(warming_k / 2) / 25)

    return waxiness * (progress(queries.held_c - queries.ref_temperature_c) - progress(np.zeros(1)))


RETIRED_TERMS = {"melting": _melting}
