"""Abdullah, Idris and Abdullah: viscosity at 40 °C as a line in specific gravity."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import stats
from statsmodels.regression.linear_model import OLS

from viscnb.analysis.measured import at_temperature, keep_usable
from viscnb.analysis.papers.claims import claims_table
from viscnb.analysis.statistics import aad
from viscnb.errors import InputError, require_choice
from viscnb.io.bundled import dataset
from viscnb.io.sheets import read_samples
from viscnb.physics.registry import MODELS, warn, warn_outside
from viscnb.physics.vocabulary import Array, check

FITS = ("linear", "log")


def load(file: str = "") -> pd.DataFrame:
    """The paper's 20 samples, or a lab sheet's oils at 40 °C. There, a field is the first word of a name."""
    if not file:
        return dataset("libyan_crudes")[["sample", "field", "sg", "viscosity_cst"]]
    samples = read_samples(file)
    table = keep_usable(
        at_temperature(samples, 40).dropna(subset="sg"), samples["sample"], 3, "a gravity and a viscosity near 40 °C"
    )
    first_word = table["sample"].str.split().str[0]
    return table.assign(field=first_word if first_word.nunique() > 2 else table["sample"])[
        ["sample", "field", "sg", "viscosity_cst"]
    ]


def select(data: pd.DataFrame, fields: list[str]) -> pd.DataFrame:
    """The rows of some fields."""
    for field in fields:
        require_choice("field", field, data["field"].unique())
    return data[data["field"].isin(fields)]


class GravityLine:
    """ν, or ln ν, as a straight line in SG."""

    def __init__(self, data: pd.DataFrame, fit: str = "linear") -> None:
        require_choice("fit", fit, FITS)
        sg, viscosity = data["sg"].to_numpy(), data["viscosity_cst"].to_numpy()
        if len(sg) < 3 or sg.min() == sg.max():
            raise InputError(
                f"A line with a band needs 3 samples of differing gravity, and has {len(sg)}. Include more."
            )
        self.log, self.span = fit == "log", (sg.min(), sg.max())
        self._fit = OLS(np.log(viscosity) if self.log else viscosity, np.vander(sg, 2)).fit()
        (self.slope, self.intercept), self.r2 = self._fit.params, self._fit.rsquared

    def band(self, sg: Any) -> Array:
        """The line and its 90 % prediction band [cSt]. A straight line can go below zero."""
        prediction = self._fit.get_prediction(np.vander(np.atleast_1d(check("sg", sg)), 2))
        values = np.array([prediction.predicted_mean, *prediction.conf_int(obs=True, alpha=0.1).T])
        return np.exp(values) if self.log else values

    def answer(self, sg: float) -> Array:
        """`band` at one gravity, with a warning outside the samples, and NaN where the line is not positive."""
        values = self.band(sg)[:, 0]
        warn_outside("the refitted line", "sg", np.array(sg), *self.span)
        if values[0] <= 0:
            warn(f"The line is negative at sg = {sg:g}, so it gives no viscosity. Try the log fit.")
        return np.maximum(values, 0) if values[0] > 0 else values * np.nan


def leave_field_out(data: pd.DataFrame, fit: str = "linear") -> pd.Series:
    """Each field's viscosities from a line through the other fields; NaN if those fix no line."""
    predicted = pd.Series(np.nan, index=data.index)
    y = np.log(data["viscosity_cst"]) if fit == "log" else data["viscosity_cst"]
    for field in data["field"].unique():
        own = data["field"] == field
        if data["sg"][~own].nunique() > 1:
            predicted[own] = np.polyval(np.polyfit(data["sg"][~own], y[~own], 1), data["sg"][own])
    return np.exp(predicted) if fit == "log" else predicted


def t_tests(measured: Any, predicted: Any) -> pd.DataFrame:
    """The paper's unpaired test of equal means, and the paired test that the design calls for."""
    tests = {"unpaired": stats.ttest_ind(measured, predicted), "paired": stats.ttest_rel(measured, predicted)}
    return pd.DataFrame(
        {"test": name, "difference_cst": np.mean(measured - predicted), "t": test.statistic, "p": test.pvalue}
        | dict(zip(("low_95_cst", "high_95_cst"), test.confidence_interval(), strict=True))
        for name, test in tests.items()
    )


def claims() -> pd.DataFrame:
    """The paper's figures, from its own 20 samples."""
    data = dataset("libyan_crudes")
    line, measured, predicted = GravityLine(data), data["viscosity_cst"], MODELS["abdullah"].evaluate(data)
    unpaired = t_tests(measured, data["printed_line_cst"]).iloc[0]
    altered = measured.mask(data["sample"] == "Majed + 20 % naphtha", 3.0)
    recomputed = {
        "slope": line.slope,
        "intercept": line.intercept,
        "r": np.sqrt(line.r2),
        "r2": line.r2,
        "aad": aad(predicted, measured),
        "puttagunta": aad(data["printed_puttagunta_cst"], measured),
        "difference": unpaired["difference_cst"],
        "p": unpaired["p"],
        "p_altered": t_tests(altered, data["printed_line_cst"])["p"][0],
    }
    comments = {
        "r": "The printed figure is R².",
        "aad": "Table 4's own columns give the larger figure too.",
        "puttagunta": "From the printed column, which cannot be rebuilt: the paper gives no data at 37.8 °C.",
        "difference": "From Table 3's readings and Table 4's printed line.",
        "p": "A least-squares line matches the mean by construction, so this test cannot fail.",
        "p_altered": "One differently typed value would explain the printed test.",
    }
    return claims_table("abdullah", recomputed, comments)
