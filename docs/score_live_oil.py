"""Fit the constants of `estimate_live`, and score it and the published models on PVT studies.

    python docs/score_live_oil.py FOLDER

prints the constants and writes data/live_scores.csv. FOLDER holds pvt.csv, with the columns in `OIL` and `READING`,
and bitumen.csv, which has gas-free oils with a name and the columns in `READING`.
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from viscnb.analysis.estimation.oils import prepare
from viscnb.live.live_estimates import live_columns
from viscnb.live.pressure_path import Constants
from viscnb.physics import live
from viscnb.physics.roots import invert
from viscnb.quantities import SCF_STB_PER_SM3_SM3

OIL = ["sample", "sg", "gas_sg", "gor_sm3_sm3", "bubble_point_bar"]
READING = ["temperature_c", "pressure_bar", "viscosity_cp"]
GRAVITY, DEAD, LIVE, LOWEST = "gravity", "a gas-free reading", "a reading at the bubble point", "one reading, no gas"
BY_STANDING = {"no bubble point": ["bubble_point_bar"], "no gas content": ["gor_sm3_sm3"]}
POWERS = (0.75, 0.8, 0.85, 0.9, 0.95, 1.0)
HELD = 0.92  # of the readings fitted, which leaves a margin over 90 % for other studies
HEAVY_SG = 0.9
SHARES_OF_GRAVITY = (0.6, 0.7, 0.75, 0.8, 0.9, 1.0)
STUDY_BIASES = np.arange(13) * 0.05
# The allowance for a study's own bias lets the interval hold this share of the readings, in this share of the studies.
HELD_IN_A_STUDY, STUDIES_SERVED = 0.85, 0.9
BIAS = "bias of a study"
UNIT_WIDTHS = Constants(into_dead=1, light=1, heavy=1, kouzel=1, between_studies=0, standing=1)


def beggs_robinson(dead_cp, gas_sm3_sm3):
    """Saturated viscosity [cP] by Beggs and Robinson, who fitted 20 to 2,070 scf/STB."""
    rs = gas_sm3_sm3 * SCF_STB_PER_SM3_SM3
    return 10.715 * (rs + 100) ** -0.515 * dead_cp ** (5.44 * (rs + 150) ** -0.338)


def petrosky_farshad(dead_cp, gas_sm3_sm3):
    """The same by Petrosky and Farshad, who fitted gas-free oils of 0.7 to 11.7 cP."""
    rs = gas_sm3_sm3 * SCF_STB_PER_SM3_SM3
    return (0.1651 + 0.6165 * 10 ** (-6.0866e-4 * rs)) * dead_cp ** (0.5131 + 0.5109 * 10 ** (-1.1831e-3 * rs))


def vasquez_beggs_compression(saturated_cp, bubble_point_bar, pressure_bar):
    """Compression by Vasquez and Beggs, (p/pb)^m, which is alike for thin and thick oil."""
    psia = live.psia(np.maximum(pressure_bar, bubble_point_bar))
    return (psia / live.psia(bubble_point_bar)) ** (2.6 * psia**1.187 * np.exp(-11.513 - 8.98e-5 * psia))


# Up to the bubble point, and above it.
PUBLISHED = {
    "bergman_sutton": (live.bergman_sutton, live.bergman_sutton_compression),
    "beggs_robinson": (beggs_robinson, vasquez_beggs_compression),
    "petrosky_farshad": (petrosky_farshad, vasquez_beggs_compression),
}


def published_cp(model, dead_cp, gor_sm3_sm3, bubble_point_bar, pressure_bar):
    """Viscosity [cP] by one of them, with the gas in solution as `estimate_live` takes it."""
    saturated, compression = PUBLISHED[model]
    share = np.clip(pressure_bar / bubble_point_bar, 0, 1) ** Constants.gas_power
    viscosity_cp = saturated(dead_cp, gor_sm3_sm3 * share)
    return viscosity_cp * compression(viscosity_cp, bubble_point_bar, pressure_bar)


def studies(folder):
    pvt = pd.read_csv(Path(folder, "pvt.csv"))[OIL + READING]
    return pvt, pd.read_csv(Path(folder, "bitumen.csv")).assign(bubble_point_bar=np.nan)


def predicted(readings, known, constants, without=()):
    """Each study's other readings beside their estimates, when one thing is `known` of the oil."""
    tables = []
    for _, study in readings.groupby(["sample", readings["temperature_c"].round()]):
        pressure = study["pressure_bar"]
        given = {
            GRAVITY: pressure.isna(),
            DEAD: pressure < 1,
            LIVE: (pressure - study["bubble_point_bar"]).abs() < 0.1,
            LOWEST: pressure == pressure.min(),
        }[known]
        hidden = study[~given]
        if len(hidden) and (given.any() or known == GRAVITY):
            samples = study[given] if given.any() else study[OIL][:1]
            oils = prepare(samples.drop(columns=list(without)), live=True)
            pressures = np.r_[0, hidden["pressure_bar"]]
            columns = live_columns(oils, hidden["temperature_c"].to_numpy()[:1], pressures, constants)
            centre, low, high = (columns[name] for name in ("viscosity_cp", "low_cp", "high_cp"))
            hidden = hidden.assign(estimate=centre[1:], low=low[1:], high=high[1:], dead_cp=centre[0])
            tables.append(hidden.assign(given_cp=study["viscosity_cp"][given].mean(), known=known))
    return pd.concat(tables) if tables else None


def unit_errors(pvt, bitumen, powers=POWERS):
    """For each power tried, the errors in ln μ from one reading, and those as a share of a half-width of one."""
    tables = []
    for power in powers:
        constants = replace(UNIT_WIDTHS, gas_power=power)
        for known in (DEAD, LIVE):
            for without in ([], *BY_STANDING.values()):
                tables.append(predicted(pvt, known, constants, without).assign(power=power, missing="".join(without)))
    gas_free = predicted(bitumen, LOWEST, UNIT_WIDTHS)
    table = pd.concat([*tables, *(gas_free.assign(power=power, missing="") for power in powers)])
    error = np.log(table["estimate"] / table["viscosity_cp"]).abs()
    table = table.assign(error=error, share=error / np.log(table["high"] / table["estimate"]))
    return pd.concat([table, gravity_shares(pvt), study_biases(pvt)])


def gravity_shares(pvt):
    """For each light oil's readings, the least share of the interval from gravity that would hold them.

    The heavy oils' interval is far wider than they need, so they would only narrow it for the light ones.
    """
    light = pvt[pvt["sg"] < HEAVY_SG]
    least = pd.Series(1.0, light.index)
    for share in reversed(SHARES_OF_GRAVITY):
        table = predicted(light, GRAVITY, Constants(of_gravity=share))
        least[table.index[table["viscosity_cp"].between(table["low"], table["high"])]] = share
    return light.assign(share=least, known=GRAVITY, missing="")


def study_biases(pvt):
    """For each reading, the least allowance for its study's bias with which the interval would hold it."""
    least = pd.Series(STUDY_BIASES[-1], predicted(pvt, LIVE, Constants()).index)
    for bias in reversed(STUDY_BIASES):
        table = predicted(pvt, LIVE, Constants(between_studies=bias))
        least[table.index[table["viscosity_cp"].between(table["low"], table["high"])]] = bias
    return pvt.loc[least.index].assign(share=least, known=BIAS, missing="")


def fit(errors):
    """The power with the least mean error; then each width, from the readings on which it mostly acts."""
    of_gravity = errors.query(f"known == '{GRAVITY}'")["share"].quantile(0.9)
    biases = errors.query(f"known == '{BIAS}'").groupby("sample")["share"]
    between_studies = biases.quantile(HELD_IN_A_STUDY, "higher").quantile(STUDIES_SERVED, "higher")
    complete = errors[errors["missing"] == ""]
    power = complete.groupby(["power", "known"])["error"].mean().groupby("power").sum().idxmin()
    errors = errors[errors["power"] == power]
    complete = errors[errors["missing"] == ""]
    with_both = complete.groupby("known")["share"]
    with_standing = errors[errors["missing"] != ""].groupby(["known", "missing"])["share"]

    def width(rows):
        return complete.query(rows)["share"].quantile(HELD)

    widths = {
        "into_dead": width(f"known == '{DEAD}'"),
        "light": width(f"known == '{LIVE}' and sg < {HEAVY_SG}"),
        "heavy": width(f"known == '{LIVE}' and sg >= {HEAVY_SG}"),
        "kouzel": width(f"known == '{LOWEST}'"),
        "of_gravity": of_gravity,
        "between_studies": between_studies,
        # One factor serves whichever of the two is missing, so it is that of the worst case.
        "standing": (with_standing.quantile(HELD) / with_both.quantile(HELD)).max(),
    }
    return Constants(float(power), **{name: round(float(value), 2) for name, value in widths.items()})


def left_out(readings, known, errors, without=()):
    """As `predicted`, each oil with constants that were fitted to the others."""
    oils = readings.groupby("sample")
    return pd.concat(predicted(oil, known, fit(errors[errors["sample"] != name]), without) for name, oil in oils)


def by_published(table, model):
    """A published model's estimates from the same start. From gravity, that is viscnb's gas-free estimate."""
    gor, bubble_point, pressure = (table[name].to_numpy() for name in (*OIL[-2:], "pressure_bar"))
    dead_cp = table["dead_cp"].to_numpy()
    if (table["known"] == LIVE).all():
        saturated = PUBLISHED[model][0]
        dead_cp = np.exp(invert(lambda ln_cp: saturated(np.exp(ln_cp), gor), table["given_cp"].to_numpy(), -5, 25))
    return table[["viscosity_cp"]].assign(estimate=published_cp(model, dead_cp, gor, bubble_point, pressure))


def summary(table):
    measured = table["viscosity_cp"]
    error_pct = 100 * (table["estimate"] / measured - 1)
    row = {"count": len(table), "median_pct": error_pct.abs().median(), "p90_pct": error_pct.abs().quantile(0.9)}
    row["bias_pct"] = error_pct.median()
    if "low" in table:
        ln_low, ln_high, ln_measured = np.log(table["low"]), np.log(table["high"]), np.log(measured)
        missed = np.maximum(ln_low - ln_measured, 0) + np.maximum(ln_measured - ln_high, 0)
        row["coverage_pct"] = 100 * (missed == 0).mean()
        row["high_over_low"] = np.exp(ln_high - ln_low).median()
        row["interval_score"] = (ln_high - ln_low + 2 / 0.1 * missed).mean()  # Winkler's, for 90 %
    return row


def fitted_and_scored(folder):
    """The constants, and a row of scores for each thing known, subset and model."""
    pvt, bitumen = studies(folder)
    errors = unit_errors(pvt, bitumen)
    rows = []

    def score(known, subset, model, table):
        rows.append({"known": known, "subset": subset, "model": model, **summary(table)})

    for known in (GRAVITY, DEAD, LIVE):
        table = left_out(pvt, known, errors)
        is_heavy = table["sg"] >= HEAVY_SG
        for subset, part in {"all": table, "light": table[~is_heavy], "heavy": table[is_heavy]}.items():
            score(known, subset, "viscnb", part)
            for model in PUBLISHED:
                score(known, subset, model, by_published(part, model))
        for subset, without in BY_STANDING.items():
            score(known, subset, "viscnb", left_out(pvt, known, errors, without))
    score(LOWEST, "bitumen", "viscnb", left_out(bitumen, LOWEST, errors))
    return fit(errors), pd.DataFrame(rows).round(2)


if __name__ == "__main__":
    constants, scores = fitted_and_scored(sys.argv[1])
    print(constants)
    scores.to_csv(Path(__file__).parents[1] / "data/live_scores.csv", index=False, lineterminator="\n")
