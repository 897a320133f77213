"""Abdullah, Idris and Abdullah: viscosity at 40 °C as a line in specific gravity."""

from typing import Any

import numpy as np
import pandas as pd
import scipy  # loads scipy.stats on first use, so that the workbench starts without it

from viscnb.analysis.estimation.statistics import aad, error_pct
from viscnb.analysis.measured import at_temperature, keep_usable, read_file
from viscnb.analysis.papers.claims import DOES_NOT_FOLLOW, Finding, claims_table, counted
from viscnb.analysis.papers.comparisons import on_real_oils
from viscnb.analysis.regression import least_squares
from viscnb.errors import InputError, require_choice, warn
from viscnb.inputs import check
from viscnb.io.bundled import dataset
from viscnb.io.oil_records import Records
from viscnb.notes import warning
from viscnb.physics.registry import MODELS, warn_outside
from viscnb.quantities import Array

FITS = ("linear", "log")


def load(file: str = "") -> pd.DataFrame:
    """The paper's 20 samples, or a lab sheet's oils at 40 °C. If it has no `field`, each name's first word is used."""
    if not file:
        return dataset("libyan_crudes")[["sample", "field", "sg", "viscosity_cst"]]
    samples = read_file(file)
    table = keep_usable(
        at_temperature(samples, 40).dropna(subset="sg"), samples["sample"], 3, "a gravity and a viscosity near 40 °C"
    )
    first_word = table["sample"].str.split().str[0]
    field = first_word if first_word.nunique() > 2 else table["sample"]
    if "field" in samples:
        field = table["sample"].map(samples.groupby("sample")["field"].first()).fillna(field)
    return table.assign(field=field)[["sample", "field", "sg", "viscosity_cst"]]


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
                f"A line with an interval needs 3 samples of differing gravity, and has {len(sg)}. Include more."
            )
        self.log = fit == "log"
        self.span = (sg.min(), sg.max())
        self._fit = least_squares(np.log(viscosity) if self.log else viscosity, np.vander(sg, 2))
        self.slope, self.intercept = self._fit.params
        self.r2 = self._fit.rsquared

    def band(self, sg: Any) -> Array:
        """The line and its 90 % interval [cSt]. A straight line can go below zero."""
        prediction = self._fit.get_prediction(np.vander(np.atleast_1d(check("sg", sg)), 2))
        values = np.array([prediction.predicted_mean, *prediction.conf_int(obs=True, alpha=0.1).T])
        return np.exp(values) if self.log else values

    def answer(self, sg: float) -> Array:
        """`band` at one gravity, with a warning outside the samples, and NaN where the line is not positive."""
        values = self.band(sg)[:, 0]
        warn_outside("the refitted line", "sg", np.array(sg), *self.span)
        if values[0] <= 0:
            wording = "The line is negative at {sg:stated}, so it gives no viscosity. Try the log fit."
            warn(warning("no value", wording, sg=sg))
        return np.maximum(values, 0) if values[0] > 0 else values * np.nan


def leave_field_out(data: pd.DataFrame, fit: str = "linear") -> pd.Series:
    """Each field's viscosities from a line through the other fields; NaN if they are too few for a line."""
    predicted = pd.Series(np.nan, index=data.index)
    y = np.log(data["viscosity_cst"]) if fit == "log" else data["viscosity_cst"]
    for field in data["field"].unique():
        own = data["field"] == field
        if data["sg"][~own].nunique() > 1:
            predicted[own] = np.polyval(np.polyfit(data["sg"][~own], y[~own], 1), data["sg"][own])
    return np.exp(predicted) if fit == "log" else predicted


def t_tests(measured: Any, predicted: Any) -> pd.DataFrame:
    """The paper's unpaired test of equal means, and the paired test that the design calls for."""
    tests = {
        "unpaired": scipy.stats.ttest_ind(measured, predicted),
        "paired": scipy.stats.ttest_rel(measured, predicted),
    }
    return pd.DataFrame(
        {"test": name, "difference_cst": np.mean(measured - predicted), "t": test.statistic, "p": test.pvalue}
        | dict(zip(("low_95_cst", "high_95_cst"), test.confidence_interval(), strict=True))
        for name, test in tests.items()
    )


def published_line(sg: Any) -> Array:
    """The paper's own line [cSt], inside its stated range or not."""
    return MODELS["abdullah"].evaluate({"sg": sg, "temperature_c": 40})


def puttagunta_column() -> tuple[float, float, float]:
    """The printed Puttagunta column as a power law a·ν^b of the measurements: a, b, and the largest misfit [%]."""
    data = dataset("libyan_crudes")
    measured, column = data["viscosity_cst"], data["printed_puttagunta_cst"]
    exponent, ln_factor = np.polyfit(np.log(measured), np.log(column), 1)
    misfit = error_pct(np.exp(ln_factor) * measured**exponent, column)
    return np.exp(ln_factor), exponent, abs(misfit).max()


def claims() -> pd.DataFrame:
    """The paper's claims, from its own 20 samples."""
    data = dataset("libyan_crudes")
    line, measured = GravityLine(data), data["viscosity_cst"]
    line_aad = aad(MODELS["abdullah"].evaluate(data), measured)
    column_aad = aad(data["printed_puttagunta_cst"], measured)
    tests = t_tests(measured, data["printed_line_cst"])
    altered = measured.mask(data["sample"] == "Majed + 20 % naphtha", 3.0)
    lowest, highest = published_line(np.array([0.81, 0.84]))
    blends = data[data["diluent"] != "none"]
    pure = blends["field"].map(data[data["diluent"] == "none"].set_index("field")["viscosity_cst"])
    as_claimed = (blends["viscosity_cst"] < pure) == (blends["diluent"] == "naphtha")
    unpaired, elsewhere = tests.iloc[0], on_real_oils(["abdullah"], subset="inside range").iloc[0]
    same_test = "No. The outcome of the test is the same."
    findings = {
        "slope": Finding(line.slope),
        "intercept": Finding(line.intercept),
        "r": Finding(
            np.sqrt(line.r2), f"No. The printed figure is R², for which we get {line.r2:.4f}.", "right, but mislabelled"
        ),
        "aad": Finding(line_aad, "Yes. The line is less accurate than stated. Table 4's own columns give our figure."),
        "puttagunta": Finding(column_aad, "No. The line beats this column by more than the paper says."),
        "beats": Finding(
            comment=f"The line has {line_aad:.1f} % and the column {column_aad:.1f} %. But the column is a fixed power "
            "of the measured values, so Puttagunta's model itself was not tested.",
            verdict="holds for the printed column" if line_aad < column_aad else DOES_NOT_FOLLOW,
        ),
        "difference": Finding(unpaired["difference_cst"], same_test),
        "low_95": Finding(unpaired["low_95_cst"], same_test),
        "high_95": Finding(unpaired["high_95_cst"], same_test),
        "p": Finding(
            unpaired["p"],
            f"{same_test} If Majed's 4.00 cSt is typed as 3.00, p is "
            f"{t_tests(altered, data['printed_line_cst'])['p'][0]:.4f}, which would explain the printed figures.",
        ),
        "no_difference": counted(
            (tests["p"] > 0.05).sum(),
            len(tests),
            "But a fitted line always matches the mean of its samples, so this says nothing about its accuracy.",
            "t-tests",
        ),
        "lowest": Finding(lowest),
        "highest": Finding(highest),
        "dilution": counted(as_claimed.sum(), len(blends), "", "blends"),
        "gravity_only": Finding(
            comment=f"The AAD is {aad(leave_field_out(data), measured):.1f} % on a field that is left out of the fit. "
            f"On NOAA's crudes of the same gravity, the median error is {elsewhere['median_pct']:.0f} %.",
            verdict="holds for its own fields",
        ),
    }
    return claims_table("abdullah", findings)


def as_history(data: pd.DataFrame) -> pd.DataFrame:
    """The samples in the form that `estimate` takes as a history."""
    return data[["sample", "field", "sg", "viscosity_cst"]].assign(temperature_c=40.0, kind="crude")


def other_crudes(records: Records) -> pd.DataFrame:
    """The records' crudes of SG 0.81 to 0.84 that were measured near 40 °C, with the published line's value."""
    crudes = at_temperature(records.table[records.table["dataset"] == "crudes"], 40)
    crudes = crudes[crudes["sg"].between(*MODELS["abdullah"].valid["sg"])].sort_values("sg")
    return crudes.assign(line_cst=published_line(crudes["sg"]))
