"""Valeev, Tashbulatov and Barabanshchikova (2024): viscosity from additive properties."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import pandas as pd
import scipy  # loads scipy.stats on first use

from viscnb.analysis.measured import at_temperature, read_file
from viscnb.analysis.papers.claims import Finding, claims_table, counted
from viscnb.analysis.regression import Regression, regress
from viscnb.errors import InputError, warn
from viscnb.inputs import check_number
from viscnb.io.bundled import dataset
from viscnb.io.fetch import find_records
from viscnb.notes import NoteText, refusal, warning
from viscnb.physics.additive import LINEAR, TEMPERATURES_C
from viscnb.physics.density import sg_from_density
from viscnb.physics.friction import head_loss_error
from viscnb.physics.registry import MODELS, predict
from viscnb.units import number

EQUATIONS = ("valeev_linear", "valeev_quadratic", "valeev_yield")
DESIGNS = ("first order", "second order", "with yield")  # of those equations
# Tables 2 and 5 take contents in per cent and the density in kg/m³. The equations take fractions and t/m³.
_TABLE_UNITS = {"1": 1, "P": 100, "R": 100, "A": 100, "F": 100, "ρ": 1000}
_OWN_TABLE = {"holds": "matches its own table", "holds in part": "partly matches its own table"}


def describe(density_20c_kg_m3: float, **composition: float) -> dict[str, float]:
    """An oil as the models take it, from the paper's density at 20 °C."""
    oil = {name: check_number(name, value) for name, value in composition.items()}
    total = oil["wax_pct"] + oil["resins_pct"] + oil["asphaltenes_pct"]
    if total > 100:
        raise InputError(f"Wax, resins and asphaltenes add up to {total:g} %. Keep the sum within 100.")
    return oil | {"sg": float(sg_from_density(check_number("density_kg_m3", density_20c_kg_m3), 20))}


def equations(temperature_c: Sequence[float], oil: dict[str, float]) -> pd.DataFrame:
    """Viscosity [cSt] by each of the three sets of equations."""
    values = {f"{name}_cst": predict(name, temperature_c=temperature_c, **oil) for name in EQUATIONS}
    return pd.DataFrame({"temperature_c": temperature_c} | values)


def synthetic_oils(seed: int, count: int = 300) -> pd.DataFrame:
    """Invented oils: equations 12–16 with 25 % scatter. They show the method, and prove nothing about oil."""
    rng = np.random.default_rng(seed)
    heaviness, noise = rng.normal(size=count).clip(-2.2, 2.2), rng.normal(size=(6, count))
    oils = pd.DataFrame(
        {
            "sample": [f"Synthetic {number + 1}" for number in range(count)],
            "kind": "crude",
            "sg": 0.865 + 0.028 * heaviness,
            "wax_pct": 4.5 * np.exp(0.4 * noise[0]),
            "resins_pct": 10 * np.exp(0.35 * heaviness + 0.3 * noise[1]),
            "asphaltenes_pct": 1.8 * np.exp(0.5 * heaviness + 0.4 * noise[2]),
            "yield_300c_pct": 45 - 7 * heaviness + 4 * noise[3],
            "pour_point_c": -15 + 4 * noise[0] + 12 * noise[4],
            "scatter": np.exp(0.25 * noise[5]),
        }
    ).merge(pd.DataFrame({"temperature_c": TEMPERATURES_C}), how="cross")
    return oils.assign(viscosity_cst=MODELS["valeev_yield"].evaluate(oils) * oils.pop("scatter"))


@dataclass(frozen=True)
class Study:
    """A table of oils for each of the paper's temperatures, and where they came from."""

    source: str
    tables: dict[float, pd.DataFrame]
    stamp: str = ""  # goes on every figure

    def each(self, step: Callable[[pd.DataFrame], pd.DataFrame]) -> pd.DataFrame:
        """One step of the method at every temperature, stacked."""
        return pd.concat({t: step(table) for t, table in self.tables.items()}, names=["temperature_c"]).droplevel(1)

    def fit_all(self, designs: Mapping[str, tuple[Sequence[str], int]]) -> dict[tuple[str, float], Regression]:
        """Each design's predictors and order at each temperature, with a warning for those that lack oils."""
        fits, skipped = {}, []
        for (name, design), (t, table) in product(designs.items(), self.tables.items()):
            try:
                fits[name, t] = regress(table, *design)
            except InputError:
                skipped.append(warning("too few", "{design} at {at_c}.", design=name.capitalize(), at_c=t))
        if skipped:
            warn(warning("too few", "Too few oils have the predictors for these. {designs}", designs=NoteText(skipped)))
        return fits


def load(file: str = "", records: str = "", seed: int = 1) -> Study:
    """The user's file; failing that, the ADIOS crudes; failing those, synthetic oils."""
    found = None if file else find_records(records)
    stamp = ""
    if file:
        samples, source = read_file(file), "your file"
    elif found:
        samples, source = found.table[found.table["dataset"] == "crudes"], "NOAA's ADIOS crudes"
    else:
        samples, source = synthetic_oils(seed), f"a synthetic table (seed {seed})"
        stamp = "SYNTHETIC DATA"
    tables = {t: at_temperature(samples, t) for t in TEMPERATURES_C}
    tables = {t: table for t, table in tables.items() if len(table)}
    if not tables:
        wording = (
            "No oil in {source} has a kinematic viscosity near {low_c:number}–{high_c}. Add readings, with a gravity."
        )
        raise refusal(wording, source=source, low_c=TEMPERATURES_C[0], high_c=TEMPERATURES_C[-1])
    return Study(source, tables, stamp)


def welch_table() -> pd.DataFrame:
    """Welch's t from the means, deviations and counts that Tables 2 to 6 print."""
    printed = dataset("valeev_printed")
    base = printed[printed["model"] == "valeev_linear"].drop(columns=["model", "printed_t"])
    table = printed[printed["model"] != "valeev_linear"].merge(base, on="temperature_c", suffixes=("", "_base"))
    gain = table["printed_loo_pct_base"] - table["printed_loo_pct"]
    own, other = table["printed_sd_pct"] ** 2, table["printed_sd_pct_base"] ** 2
    return table[["model", "temperature_c", "printed_t"]].assign(
        recomputed_t=gain / np.sqrt(own / table["oils"] + other / table["oils_base"]),
        t_if_standard_errors=gain / np.sqrt(own + other),
    )


def beside_printed(errors: pd.DataFrame) -> pd.DataFrame:
    """Our errors for the three designs, beside those that the paper prints for its own, different oils."""
    ours = errors[["model", "temperature_c", "oils", "mean_pct", "median_pct", "loo_mean_pct"]]
    printed = dataset("valeev_printed").rename(columns={"oils": "printed_oils"})
    printed["model"] = printed["model"].map(dict(zip(EQUATIONS, DESIGNS, strict=True)))
    printed["temperature_c"] = printed["temperature_c"].astype(float)
    return ours.merge(printed.loc[:, :"printed_loo_pct"], how="right")


def printed_results(model: str) -> pd.DataFrame:
    """Table 2, 3 or 5 as text, with a row per temperature. A star marks a significant coefficient."""
    coefficients = dataset("valeev_coefficients").query("model == @model")
    rows = {}
    for t, row in dataset("valeev_printed").query("model == @model").set_index("temperature_c").iterrows():
        errors = [(row[f"printed_{name}_pct"], row[f"printed_{name}_ci_pct"]) for name in ("mean", "median", "loo")]
        terms = coefficients[coefficients["temperature_c"] == t].set_index("term")["printed"]
        rows[t] = _result_row(errors, row["oils"], dict(terms), row["printed_significant"].split(", "))
    return pd.DataFrame.from_dict(rows, orient="index")


def our_results(fits: Mapping[tuple[str, float], Regression], design: str) -> pd.DataFrame:
    """One design's fits from `Study.fit_all`, in the shape and the units of `printed_results`."""
    rows = {}
    for t, fit in ((t, fit) for (name, t), fit in fits.items() if name == design):
        found, terms = fit.summary(), fit.coefficients.set_index("term")
        errors = [
            (found["mean_pct"], found["mean_ci_pct"]),
            (found["median_pct"], (found["median_high_pct"] - found["median_low_pct"]) / 2),
            (found["loo_mean_pct"], scipy.stats.t.ppf(0.975, found["oils"] - 1) * fit.errors.sem()),
        ]
        values = {term: number(b / _TABLE_UNITS.get(term, 1)) for term, b in terms["coefficient"].items()}
        significant = list(terms.index[terms["significant"]])
        rows[t] = _result_row(errors, found["oils"], {} if design == "second order" else values, significant)
    return pd.DataFrame.from_dict(rows, orient="index")


def _result_row(
    errors: list[tuple[float, float]], oils: float, coefficients: dict[str, str], significant: list[str]
) -> dict[str, object]:
    """The three errors with their margins; then the coefficients, or the significant terms if there are none."""
    texts = [f"{value:.1f} ± {margin:.1f}" for value, margin in errors]
    row = dict(zip(("mean_error_pct", "median_pct", "loo_mean_pct", "oils"), [*texts, oils], strict=True))
    starred = {term: text + "*" * (term in significant) for term, text in coefficients.items()}
    return row | (starred or {"significant_terms": ", ".join(significant) or "none"})


def claims() -> pd.DataFrame:
    """The paper's claims. Without the handbook's 773 oils, they can only be checked against its own tables."""
    findings = {f"head_{pct}": Finding(100 * float(head_loss_error(np.array(pct / 100)))) for pct in (25, 30, 35, 40)}
    welch = welch_table()
    for row in welch.itertuples():
        key = f"t_{row.model.removeprefix('valeev_')}_{row.temperature_c}"
        findings[key] = Finding(row.recomputed_t, "No. We start from rounded figures.")
    findings |= dict.fromkeys(("loo_linear", "loo_yield"), Finding(comment="We do not have the handbook's oils."))
    for name, tests in welch.groupby("model"):
        passing = (tests["t_if_standard_errors"] > 1.96).sum()
        findings[f"{name}_significant"] = Finding(
            comment="The printed t values say so, but the printed deviations appear to be standard errors. The test "
            f"then passes at {passing} of {len(tests)} temperatures.",
            verdict="holds" if passing == len(tests) else "holds in part" if passing else "is not shown",
        )

    printed = dataset("valeev_printed").set_index(["model", "temperature_c"])
    linear, quadratic, with_yield = (printed.loc[name] for name in EQUATIONS)
    votes = dataset("valeev_table_1").query("10 <= temperature_c <= 50")
    as_claimed = votes["printed_correlated"] == (votes["predictor"] != "pour_point_c")
    wax_falls = np.diff([row[1] for row in LINEAR]) < 0
    gains = (quadratic["printed_loo_pct"] < linear["printed_loo_pct"]).loc[20:]
    only_those = linear["printed_significant"] == "1, P, ρ"
    from_its_tables = {
        "correlations": counted(as_claimed.sum(), len(votes), "We cannot recompute that table.", "cells of Table 1"),
        "significant": counted(only_those.sum(), len(linear), "We cannot recompute that table.", "rows of Table 2"),
        "wax_fades": counted(wax_falls.sum(), len(wax_falls), "Its coefficient rises from 10 to 20 °C.", "steps"),
        "linear_error": _about(linear["printed_mean_pct"], 30, 40),
        "second_order": counted(gains.sum(), len(gains), "", "printed leave-one-out errors"),
        "yield_error": _about(with_yield["printed_mean_pct"], 25, 35),
    }
    for key, finding in from_its_tables.items():  # we only read these off the printed tables, which is no test
        findings[key] = replace(finding, verdict=_OWN_TABLE.get(finding.verdict, finding.verdict))
    findings["networks"] = Finding(np.nan, "The paper proposes this use, and measures no blend.", "is not tested")
    return claims_table("valeev", findings)


def _about(printed_pct: pd.Series, low: float, high: float) -> Finding:
    """'About' is taken to allow a tenth either way."""
    inside = printed_pct.between(0.9 * low, 1.1 * high)
    spread = f"The printed means run from {printed_pct.min()} to {printed_pct.max()} %."
    return counted(inside.sum(), len(inside), spread, "temperatures")
