"""A calibration: the fitted coefficients of every route, how to apply them, and their file."""

import json
from dataclasses import asdict, dataclass, field, replace
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from viscnb.analysis.estimation import extrapolation
from viscnb.analysis.estimation.correlations import ASSAY_SCALES, WAX_GUESSES, Terms, Typical
from viscnb.analysis.estimation.methods import ROUTES
from viscnb.analysis.estimation.older_calibrations import OLDER_FORMATS, RETIRED_TERMS
from viscnb.analysis.estimation.queries import BETWEEN, COLDER, WALTHER_SLOPE, Cases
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


@dataclass
class Fit:
    """The coefficients of one route."""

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
    """Every route's fit, the assay typical of each gravity, and an account of the records behind them."""

    routes: dict[str, Fit]
    typical: dict[str, list[float]]
    about: dict[str, Any] = field(default_factory=dict)
    blend: list[float] = field(default_factory=list)  # the blending rule's error per unit of contrast: below, above
    # The routes for which the file had no fit, or no interval of today's kind, so that the shipped one stands in.
    borrowed_routes: list[str] = field(default_factory=list)
    borrowed_intervals: list[str] = field(default_factory=list)

    @property
    def usual(self) -> Typical:
        """What some terms need from other parts of the calibration."""
        return Typical(self.typical, lambda cases: self.height("gravity", cases))

    def height(self, name: str, cases: Cases) -> Array:
        """The estimate on the D341 chart."""
        return self.heights(name, cases)[0]

    def heights(self, name: str, cases: Cases) -> tuple[Array, Array]:
        """The same, with and without the guess at wax. Outside the calibrated ranges, the fitted correction fades."""
        route, coefficients = ROUTES[name], self.routes[name].centre
        base, terms = route.base(cases), route.terms(cases, self.usual)
        terms |= {term: formula(cases, self.usual) for term, formula in RETIRED_TERMS.items() if term in coefficients}
        plain = base + weighted_sum(terms, {term: c for term, c in coefficients.items() if term not in WAX_GUESSES})
        wax = weighted_sum(terms, {term: c for term, c in coefficients.items() if term in WAX_GUESSES})
        steps = self.fading_steps(name, cases)
        if steps.any():
            kept = extrapolation.kept_share(steps)
            fallback = self.height(route.falls_back_on, cases) if route.falls_back_on else base
            plain, wax = fallback + kept * (plain - fallback), kept * wax
        return plain + wax, plain

    def fading_steps(self, name: str, cases: Cases) -> Array:
        """The steps by which a route's correction fades. A crude's is for wax, and heat does not undo it."""
        route = ROUTES[name]
        if not route.fades_to:
            return np.zeros(len(cases))
        oil, temperature = extrapolation.steps_beyond(cases, self.routes[name].ranges)
        return np.hypot(oil, temperature) if route.for_fractions else oil

    def band(self, name: str, cases: Cases, shift: Array | float = 0, scale: Array | float = 1) -> Array:
        """The estimate and the low and high ends of its 90 % prediction interval [cSt], as three rows.

        `shift` moves all three on the chart, and `scale` narrows or widens the fitted part of the interval.
        """
        with np.errstate(all="ignore"):
            height, plain = (unshifted + shift for unshifted in self.heights(name, cases))
            down, up = self._half_widths(name, cases, plain, scale)
            viscosity = from_chart(height)
            viscosity[viscosity >= _LARGEST_CST] = np.nan
            low = from_chart(np.minimum(height, plain) - down)
            high = from_chart(np.minimum(np.maximum(height, plain) + up, _HIGHEST_END))
            # Between two readings, an oil is no thinner than the warmer and no thicker than the colder.
            between = (cases.side == BETWEEN) & (ROUTES[name].readings > 0)
            low = np.where(between, np.maximum(low, cases.ref2_viscosity_cst), low)
            high = np.where(between, np.minimum(high, cases.ref_viscosity_cst), high)
            floor = np.hypot(ROUTES[name].floor, cases.scatter)
            low = viscosity * np.exp(-np.hypot(floor, np.log(viscosity / low)))
            high = viscosity * np.exp(np.hypot(floor, np.log(high / viscosity)))
        return np.array([viscosity, low, high])

    def _half_widths(self, name: str, cases: Cases, height: Array, scale: Array | float) -> tuple[Array, Array]:
        """On the chart, below and above the estimate."""
        route, fit = ROUTES[name], self.routes[name]
        terms_below, terms_above = route.sides(cases, height)
        scale = scale * extrapolation.stretch(cases, fit.ranges, route.widening)
        below = np.minimum(scale * np.exp(weighted_sum(terms_below, fit.below)), _WIDEST)
        above = scale * np.exp(weighted_sum(terms_above, fit.above))
        if not route.readings:
            return below, np.minimum(above, _WIDEST)
        steeper, flatter = below, np.minimum(above, _room_to_flatten(cases, height))
        colder = cases.side == COLDER
        return np.where(colder, flatter, steeper), np.where(colder, steeper, flatter)

    def to_json(self) -> str:
        """The calibration as the text of its file."""
        parts = {part: value for part, value in asdict(self).items() if part in ("routes", "typical", "about", "blend")}
        rounded = json.loads(json.dumps(parts), parse_float=lambda text: float(f"{float(text):.5g}"))
        return json.dumps({"format": FORMAT} | rounded, indent=1, ensure_ascii=False) + "\n"


def _room_to_flatten(cases: Cases, height: Array) -> Array:
    """Past its readings, an oil's curve is no flatter than real oils' are. Between them, it has no such limit."""
    flattest_share = np.minimum(_FLATTEST_SLOPE / cases.slope, _FLATTEST_SHARE)
    travel = abs(height - chart_y(cases.ref_viscosity_cst))
    return np.where(cases.side == BETWEEN, np.inf, (1 - flattest_share) * travel)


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
            f"{path} is not a whole calibration ({describe(error)}). Write one with `viscnb calibrate`."
        ) from None
    raise InputError(f"{path} has format {version!r}, and this viscnb reads formats up to {FORMAT}. Upgrade viscnb.")


def _from_stored(stored: dict[str, Any]) -> Calibration:
    """What a file lacks comes from the shipped calibration."""
    typical = {name: [float(c) for c in stored["typical"][name]] for name in ASSAY_SCALES}
    calibration = Calibration({}, typical, stored["about"], [float(c) for c in stored.get("blend", [])])
    if not stored["routes"].keys() & ROUTES.keys():
        raise ValueError("it has no route")
    for name in ROUTES:
        fit = stored["routes"].get(name)
        if fit is None:
            calibration.routes[name] = _shipped().routes[name]
            calibration.borrowed_routes.append(name)
        elif int(stored["format"]) in OLDER_FORMATS:
            calibration.routes[name] = replace(_shipped().routes[name], centre=fit["centre"], ranges=fit["ranges"])
            calibration.borrowed_intervals.append(name)
        else:
            calibration.routes[name] = Fit(**fit)
    return calibration


def _validated(calibration: Calibration) -> Calibration:
    # One made-up case through every route exposes an unknown term or a missing number.
    probe = {"sg": 0.85, "tb_c": 300.0, "pour_point_c": 0.0, "wax_pct": 5.0, "yield_300c_pct": 45.0}
    probe |= {"ref_temperature_c": 20.0, "ref_viscosity_cst": 9.0, "slope": WALTHER_SLOPE}
    probe |= {"ref2_temperature_c": 40.0, "ref2_viscosity_cst": 5.0}
    cases = Cases.of(np.array([30.0]), **{name: np.array([value]) for name, value in probe.items()})
    for name, fit in calibration.routes.items():
        if not (fit.below and fit.above and np.isfinite(calibration.band(name, cases)).all()):
            raise ValueError(f"the {name} route is incomplete")
    return calibration


@cache
def _shipped() -> Calibration:
    return load_calibration(DATA)
