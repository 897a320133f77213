"""Fit the methods to oil records, and cross-validate them."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.polynomial.polynomial import polyfit

from viscnb.analysis.estimation import correlations, uncertainty
from viscnb.analysis.estimation.blend_error import fit_blend_error
from viscnb.analysis.estimation.calibration import Calibration, Fit
from viscnb.analysis.estimation.correlations import ASSAY_SCALES, Terms
from viscnb.analysis.estimation.methods import METHODS
from viscnb.analysis.estimation.queries import COLDER, Queries
from viscnb.analysis.estimation.smooth_steps import gravity_scale
from viscnb.analysis.estimation.trials import FOLDS, HOMES, Trial, datasets, fold_of, make_trials
from viscnb.errors import InputError
from viscnb.io.oil_records import Records
from viscnb.physics.walther import chart_y, from_chart
from viscnb.quantities import Array

MIN_CASES, MIN_FAMILIES = 60, 10
# This source's values look smoothed by software, so its small errors would narrow every band.
SMOOTHED_SOURCE = "ExxonMobil"
_HIGHEST_ON_CHART = 4  # about 1e23 cSt; it keeps a trial step finite

# For each fold, a calibration that lacks its families, to score them by.
HeldOut = list[Calibration]


class TooFewRecords(InputError):
    """The records cannot support a calibration."""


@dataclass(frozen=True)
class _Training:
    """All that one method learns from. Only its home dataset fits the centre; everything fits the interval."""

    queries: Queries
    measured: Array
    fold: Array
    weight: Array  # in the fit of the interval
    at_home: Array

    def where(self, rows: Array) -> "_Training":
        arrays = {name: values[rows] for name, values in vars(self).items() if name != "queries"}
        return _Training(self.queries.where(rows), **arrays)


def calibrate(records: Records) -> tuple[Calibration, HeldOut]:
    """The calibration from all the records, and those that were fitted without a part of them."""
    trials = make_trials(datasets(records))
    # Gravity comes first, because other methods lean on it.
    training = {method: _pool(method, trials) for method in reversed(METHODS)}
    # No family is in a fold past the last, so the fit without that one is the final one.
    folds = range(FOLDS + 1)
    fits = [
        _fit_centres({method: data.where(data.fold != fold) for method, data in training.items()}) for fold in folds
    ]
    *by_fold, final = fits
    for method, data in training.items():
        predicted = np.empty((2, len(data.fold)))
        for fold, calibration in enumerate(by_fold):
            predicted[:, data.fold == fold] = calibration.heights(method, data.queries.where(data.fold == fold))
        usable = np.isfinite(predicted[0]) & (data.weight > 0)
        for fold, calibration in enumerate(fits):
            others = usable & (data.fold != fold)
            _fit_interval(calibration, method, data.where(others), *predicted[:, others])
    final.blend = fit_blend_error(records)
    queries = {method: len(data.fold) for method, data in training.items()}
    final.about = {"records": records.count, "cases": queries, "left_out": records.left_out}
    return final, by_fold


def _pool(method: str, every_trial: list[Trial]) -> _Training:
    trials = [trial for trial in every_trial if trial.method == method]
    home = HOMES[METHODS[method].kind]
    count = sum(len(trial.hidden) for trial in trials if trial.dataset == home)
    families = {family for trial in trials if trial.dataset == home for family in trial.hidden["family"]}
    if count < MIN_CASES or len(families) < MIN_FAMILIES:
        raise TooFewRecords(
            f"The records give the {method} method {count} readings from {len(families)} oil families; "
            f"it needs {MIN_CASES} from {MIN_FAMILIES}. Give more records, such as all from `viscnb fetch-oils`."
        )
    hidden = pd.concat([trial.hidden.assign(dataset=trial.dataset, gelled=trial.gelled) for trial in trials])
    smoothed, gelled = (hidden["source"] == SMOOTHED_SOURCE).to_numpy(), hidden["gelled"].to_numpy()
    weight = np.where(smoothed, METHODS[method].smoothed_weight, 1)
    # Smoothed values ignore wax, so they say nothing of a cold oil.
    weight[gelled & (smoothed | METHODS[method].liquid_only)] = 0
    # Rounding to one digit errs by more than any method for a fraction does.
    weight[hidden["rounded"].to_numpy(dtype=bool) & METHODS[method].for_fractions] = 0
    queries, measured = Queries.joined([trial.queries for trial in trials]), hidden["viscosity_cst"].to_numpy()
    return _Training(queries, measured, fold_of(hidden["family"]), weight, (hidden["dataset"] == home).to_numpy())


def _design(terms: Terms, limits: Mapping[str, tuple[float, float]]) -> tuple[Array, Array]:
    """The terms as a matrix, and the limits of their coefficients."""
    bounds = np.array([limits.get(name, (-np.inf, np.inf)) for name in terms], dtype=float)
    return np.nan_to_num(np.column_stack(list(terms.values()))), bounds


def _fit_centres(training: dict[str, _Training]) -> Calibration:
    assay = training["assay"].queries
    typical = {}
    for name, scale in ASSAY_SCALES.items():
        values = getattr(assay, name)
        known = ~np.isnan(values)
        s = gravity_scale(assay.sg[known])
        typical[name] = polyfit(s, scale(values[known]), 2).tolist() if len(np.unique(s)) > 2 else [0.0]
    calibration = Calibration({}, typical)
    temperatures = np.concatenate([data.queries.temperature_c for data in training.values()])
    for method, data in training.items():
        home = data.where(data.at_home)
        centre = _fit_centre(method, METHODS[method].terms(home.queries, calibration.usual), home)
        calibration.routes[method] = Fit(centre, ranges=_ranges(method, data, temperatures))
    return calibration


def _ranges(method: str, data: _Training, temperatures: Array) -> dict[str, list[float]]:
    """Of the oils behind the centre, and of every reading that the records hold."""
    oils = data.queries if METHODS[method].readings else data.queries.where(data.at_home)
    ranges = {}
    for name in METHODS[method].ranged:
        values = temperatures if name == "temperature_c" else getattr(oils, name)
        values = values[~np.isnan(values)]
        if values.size:
            unit = {"sg": 0.01, "ref_viscosity_cst": 0.1}.get(name, 1)
            ranges[name] = [np.floor(values.min() / unit) * unit, np.ceil(values.max() / unit) * unit]
    return ranges


def _fit_centre(method: str, terms: Terms, data: _Training) -> dict[str, float]:
    """A fit on ln ν that gives little weight to readings far from the rest, such as gelled or mistyped ones."""
    from scipy.optimize import least_squares

    if not terms:
        return {}
    x, limits = _design(terms, correlations.LIMITS)
    with np.errstate(invalid="ignore"):
        base, y = METHODS[method].base(data.queries), chart_y(data.measured)
    rows = np.isfinite(base + y)
    x, base, y, target = x[rows], base[rows], y[rows], np.log(data.measured[rows])

    def residuals(beta: Array) -> Array:
        return np.log(from_chart(np.minimum(base + x @ beta, _HIGHEST_ON_CHART))) - target

    beta = np.clip(np.linalg.lstsq(x, y - base, rcond=None)[0], *limits.T)
    # The convex loss finds the right valley, and the Cauchy loss its floor.
    for loss in ("soft_l1", "cauchy"):
        scale = METHODS[method].robust_scale
        beta = least_squares(residuals, beta, bounds=limits.T, loss=loss, f_scale=scale, ftol=1e-6).x
    return dict(zip(terms, beta.tolist(), strict=True))


def _fit_interval(calibration: Calibration, name: str, data: _Training, height: Array, plain: Array) -> None:
    """Fit each half-width to the out-of-fold errors on the chart. `plain` is the height without the guess at wax."""
    method, fit = METHODS[name], calibration.routes[name]
    # The floor covers a part of each error already.
    predicted = from_chart(np.minimum(height, _HIGHEST_ON_CHART))
    error = np.log(data.measured / predicted)
    past_floor = np.sign(error) * np.sqrt(np.maximum(error**2 - method.floor**2, 0))
    measured = chart_y(predicted * np.exp(past_floor))
    down, up = np.minimum(height, plain) - measured, measured - np.maximum(height, plain)
    below, above = np.where(data.queries.side == COLDER, (up, down), (down, up))

    terms_below, terms_above = method.sides(data.queries, plain)
    fit.below = _fit_half_width(terms_below, below, data.weight, method.tails[0])
    fit.above = _fit_half_width(terms_above, above, data.weight, method.tails[1])


def _fit_half_width(terms: Terms, miss: Array, weight: Array, tail: float) -> dict[str, float]:
    """Quantile regression, which minimises this side's part of the interval score.

    It is written out because statsmodels' QuantReg takes no limits or weights.
    """
    from scipy.optimize import minimize

    x, limits = _design(terms, uncertainty.LIMITS)
    tilt, rounding = 0.5 - tail, 0.005
    ridge = np.array([0 if name == "1" else 0.02 for name in terms])

    def loss(beta: Array) -> tuple[float, Array]:
        # The pinball loss with its corner rounded, and a light ridge.
        half_width = np.exp(np.minimum(x @ beta, _HIGHEST_ON_CHART))
        gap = miss - half_width
        root = np.hypot(gap, rounding)
        value = weight @ (root / 2 + tilt * gap) + ridge @ beta**2
        return value, 2 * ridge * beta - x.T @ (weight * half_width * (gap / root / 2 + tilt))

    start = np.clip([-1.5 if name == "1" else 0 for name in terms], *limits.T)
    beta = minimize(loss, start, jac=True, method="L-BFGS-B", bounds=limits, options={"ftol": 1e-12}).x
    return dict(zip(terms, beta.tolist(), strict=True))


def predict_held_out(trial: Trial, held_out: HeldOut) -> Array:
    """Estimate, low and high for each of a trial's questions, by a calibration that has not seen its oil."""
    result, folds = np.empty((3, len(trial.hidden))), fold_of(trial.hidden["family"])
    for fold in np.unique(folds):
        result[:, folds == fold] = held_out[fold].band(trial.method, trial.queries.where(folds == fold))
    return result
