"""The method of Valeev et al. on any table of oils: screening, regression of ln ν, and model comparison."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement
from typing import Any

import numpy as np
import pandas as pd
import scipy  # loads scipy.stats on first use, so that the workbench starts without it

from viscnb.errors import InputError, require_choice
from viscnb.physics.density import density
from viscnb.quantities import Array, words_and_unit

# Each predictor's symbol. As in the paper, contents enter as fractions and density as t/m³ at 20 °C.
PREDICTORS = {
    "wax_pct": "P",
    "resins_pct": "R",
    "asphaltenes_pct": "A",
    "sg": "ρ",
    "yield_300c_pct": "F",
    "pour_point_c": "T",
}
_SPARE_OILS = 3


def predictor_title(name: str) -> str:
    """A predictor in words. The gravity enters as a density."""
    return "Density" if name == "sg" else words_and_unit(name)[0]


def scaled(table: pd.DataFrame, name: str) -> Array:
    """One predictor of every oil, in the unit in which it enters the equation."""
    values = table[name].to_numpy()
    if name == "sg":
        return density(20, values) / 1000
    return values / 100 if name.endswith("_pct") else values


def screen(table: pd.DataFrame) -> pd.DataFrame:
    """Pearson, Spearman and Kendall against ln ν. A predictor passes if two of the three reach the level."""
    rows = []
    for name in PREDICTORS:
        known = table.dropna(subset=name)
        if known[name].nunique() < 3 or known["viscosity_cst"].nunique() < 3:
            continue
        x, y = known[name], np.log(known["viscosity_cst"])
        tests = {
            "pearson": scipy.stats.pearsonr(x, y),
            "spearman": scipy.stats.spearmanr(x, y),
            "kendall": scipy.stats.kendalltau(x, y),
        }
        # Two of the three reach a level exactly when the middle p-value does.
        second = sorted(test.pvalue for test in tests.values())[1]
        votes = {f"passes_{sigmas}_sigma": bool(second < 2 * scipy.stats.norm.sf(sigmas)) for sigmas in (3, 5)}
        rows.append({"predictor": name, "oils": len(known)} | {k: test.statistic for k, test in tests.items()} | votes)
    return pd.DataFrame(rows)


@dataclass(frozen=True)
class Regression:
    """A fit of ln ν. The arrays have an entry per oil; `left_out` is predicted without that oil."""

    coefficients: pd.DataFrame
    samples: Array
    measured: Array
    fitted: Array
    left_out: Array

    @property
    def errors(self) -> pd.Series:
        """Absolute leave-one-out error [%] by oil."""
        return pd.Series(100 * abs(self.left_out / self.measured - 1), index=self.samples)

    def summary(self) -> dict[str, float]:
        """Mean and median error of the fit with 95 % confidence intervals, and the leave-one-out error."""
        error = np.sort(100 * abs(self.fitted / self.measured - 1))
        count = len(error)
        rank = max(int(scipy.stats.binom.ppf(0.025, count, 0.5)) - 1, 0)
        return {
            "oils": count,
            "mean_pct": error.mean(),
            "mean_ci_pct": scipy.stats.t.ppf(0.975, count - 1) * error.std(ddof=1) / np.sqrt(count),
            "median_pct": np.median(error),
            "median_low_pct": error[rank],
            "median_high_pct": error[-1 - rank],
            "loo_mean_pct": self.errors.mean(),
            "loo_median_pct": self.errors.median(),
        }


def regress(table: pd.DataFrame, predictors: Sequence[str], order: int = 1) -> Regression:
    """Least squares on the oils that have every predictor. Order 2 adds all squares and products."""
    require_choice("order", order, (1, 2))
    if not predictors:
        raise InputError("No predictor is chosen. Choose at least one.")
    for name in predictors:
        require_choice("predictor", name, PREDICTORS)
    table = table.dropna(subset=list(predictors))
    first = {PREDICTORS[name]: scaled(table, name) for name in predictors}
    terms = {"1": np.ones(len(table))} | first
    if order == 2:
        terms |= {f"{a}·{b}": first[a] * first[b] for a, b in combinations_with_replacement(first, 2)}
    x, measured = np.column_stack(list(terms.values())), table["viscosity_cst"].to_numpy()
    if len(x) < len(terms) + _SPARE_OILS or np.linalg.matrix_rank(x) < len(terms):
        names = ", ".join(map(predictor_title, predictors))
        raise InputError(
            f"{len(terms)} coefficients need {len(terms) + _SPARE_OILS} oils that differ in each of {names}. "
            f"The table has {len(x)} oils with all of those properties. Choose fewer predictors, or order 1."
        )
    fit = least_squares(np.log(measured), x)
    coefficients = pd.DataFrame(
        {
            "term": list(terms),
            "coefficient": fit.params,
            "std_error": fit.bse,
            "p": fit.pvalues,
            "significant": fit.pvalues < 0.05,
        }
    )
    with np.errstate(all="ignore"):
        # An oil that alone fixes a coefficient has an unbounded leave-one-out error.
        left_out = measured * np.exp(-np.clip(fit.get_influence().resid_press, -50, 50))
    return Regression(coefficients, table["sample"].to_numpy(), measured, np.exp(fit.fittedvalues), left_out)


def compare(first: Regression, second: Regression) -> dict[str, float]:
    """Leave-one-out errors of two models on the oils that they share. A positive t favours the second."""
    a, b = first.errors.align(second.errors, join="inner")
    result = {"oils": len(a), "first_pct": a.mean(), "second_pct": b.mean()}
    if len(a) < 3 or np.allclose(a, b):
        return result
    welch, paired = scipy.stats.ttest_ind(a, b, equal_var=False), scipy.stats.ttest_rel(a, b)
    return result | {
        "welch_t": welch.statistic,
        "welch_p": welch.pvalue,
        "paired_t": paired.statistic,
        "paired_p": paired.pvalue,
    }


def least_squares(y: Array, x: Array) -> Any:
    """A fit by statsmodels, which is imported here because it takes a second to load."""
    from statsmodels.regression.linear_model import OLS

    return OLS(y, x).fit()
