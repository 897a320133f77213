"""The blending rules' error, from evaporation series: a fresh oil is its residue plus the light ends that left."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from viscnb.analysis.estimation.calibration import Calibration, load_calibration
from viscnb.analysis.estimation.statistics import error_summary, interval_summary
from viscnb.analysis.estimation.trials import FOLDS, fold_of
from viscnb.io.oil_records import Records
from viscnb.physics.blending import RECOMMENDED, RULES, contrast, rebase
from viscnb.physics.properties import molar_mass_from_viscosity
from viscnb.physics.registry import MODELS
from viscnb.physics.walther import C_100F, C_210F
from viscnb.quantities import Array

DATASET, TASK = "ADIOS evaporation series", "the oils in a blend"
LIGHT_ENDS_CST = 0.7  # an assumption: they were not measured
_OTHER_ASSUMPTIONS_CST = (0.5, 1.0)
_EVAPORATED_PCT, _LIGHT_ENDS_SG = (3, 35), (0.6, 0.85)
_COLDEST_C, _ABOVE_POUR_K = 15, 5
_FEWEST_BLENDS = 40
_COVERAGE = 0.9


def measured_blends(records: Records) -> pd.DataFrame:
    """A row per residue and temperature at which the fresh oil was measured too."""
    columns = ["sample", "family", "sg", "pour_point_c", "temperature_c", "viscosity_cst"]
    fresh = records.table.loc[records.table["dataset"] == "crudes", columns]
    if records.weathered.empty:
        return pd.DataFrame(columns=["family"])
    table = fresh.merge(records.weathered, on="sample", suffixes=("", "_residue"))
    light = table["evaporated_pct"] / 100  # taken as mass; volumes add up
    table["light_sg"] = light / (1 / table["sg"] - (1 - light) / table["sg_residue"])
    t = table["temperature_c"]
    usable = (abs(t - table["temperature_c_residue"]) < 0.5) & (t >= _COLDEST_C - 0.5)
    usable &= table["evaporated_pct"].between(*_EVAPORATED_PCT) & table["light_sg"].between(*_LIGHT_ENDS_SG)
    # A residue gels no later than the fresh oil, whose pour point is more often known.
    usable &= ~(t < np.fmax(table["pour_point_c"], table["pour_point_c_residue"]) + _ABOVE_POUR_K)
    return table[usable].reset_index(drop=True)


def _predict(blends: pd.DataFrame, rule: str, light_cst: float) -> tuple[Array, Array]:
    """The rule's viscosity for each blend, and the contrast between its two oils."""
    viscosity = np.column_stack([blends["viscosity_cst_residue"], np.full(len(blends), light_cst)])
    sg = blends[["sg_residue", "light_sg"]].to_numpy()
    shares = np.column_stack([100 - blends["evaporated_pct"], blends["evaporated_pct"]])
    reading = {"ref_temperature_c": blends[["temperature_c"]].to_numpy(), "ref_viscosity_cst": viscosity}
    at_100f, at_210f = (
        MODELS["aboul_seoud_one_point"].native(reading | {"temperature_c": t}) for t in (C_100F, C_210F)
    )
    molar_mass = molar_mass_from_viscosity(at_100f, at_210f, sg)
    fractions = rebase(shares, "mass", RULES[rule].basis, sg, molar_mass)
    return RULES[rule].mix(viscosity, fractions), contrast(viscosity, fractions)


def _error_per_contrast(blends: pd.DataFrame) -> list[float]:
    predicted, contrasts = _predict(blends, RECOMMENDED, LIGHT_ENDS_CST)
    scaled = np.log(blends["viscosity_cst"] / predicted) / contrasts
    # One width for both sides: the light ends' viscosity is assumed, so a bias here would mean nothing.
    level = min(_COVERAGE * (1 + 1 / len(scaled)), 1)
    return [float(np.quantile(abs(scaled), level))] * 2


def fit_blend_error(records: Records) -> list[float]:
    """The half-widths in ln ν, below and above, per unit of contrast. Empty if the records hold too few blends."""
    blends = measured_blends(records)
    return _error_per_contrast(blends) if len(blends) >= _FEWEST_BLENDS else []


def blend_scores(records: Records, final: Calibration, cross_validated: bool) -> Iterator[dict[str, Any]]:
    """Scoreboard rows for every rule, with the light ends as assumed and as thinner and thicker."""
    blends = measured_blends(records)
    if len(blends) < _FEWEST_BLENDS:
        return
    measured, folds = blends["viscosity_cst"].to_numpy(), fold_of(blends["family"])
    widths = np.tile(final.blend or load_calibration().blend, (len(blends), 1))
    for fold in range(FOLDS) if cross_validated else ():
        widths[folds == fold] = _error_per_contrast(blends[folds != fold])
    for light_cst in (LIGHT_ENDS_CST, *_OTHER_ASSUMPTIONS_CST):
        centre, contrasts = _predict(blends, RECOMMENDED, light_cst)
        low, high = centre * np.exp(-widths[:, 0] * contrasts), centre * np.exp(widths[:, 1] * contrasts)
        ours = interval_summary(measured, centre, low, high)
        summaries = {"viscnb": ours} | {
            rule: error_summary(_predict(blends, rule, light_cst)[0], measured) for rule in RULES
        }
        for model, summary in summaries.items():
            row = {"dataset": DATASET, "task": TASK, "model": model, "subset": f"light ends assumed {light_cst:g} cSt"}
            yield row | summary | {"viscnb_median_pct": ours["median_pct"]}
