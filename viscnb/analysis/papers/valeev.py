"""Valeev, Tashbulatov and Barabanshchikova (2024): viscosity from additive properties."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd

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

EQUATIONS = ("valeev_linear", "valeev_quadratic", "valeev_yield")
DESIGNS = ("first order", "second order", "with yield")  # of those equations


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
    return ours.merge(printed.drop(columns=["printed_sd_pct", "printed_t"]), how="right")


def claims() -> pd.DataFrame:
    """The paper's claims, as far as they can be checked without the handbook's 773 oils."""
    findings = {f"head_{pct}": Finding(100 * float(head_loss_error(np.array(pct / 100)))) for pct in (25, 30, 35, 40)}
    for row in welch_table().itertuples():
        findings[f"t_{row.model.removeprefix('valeev_')}_{row.temperature_c}"] = Finding(row.recomputed_t)
    comments = {
        "head_30": "In smooth turbulent flow only.",
        "t_quadratic_20": "The printed deviations are the size of standard errors, which inflates every t.",
        "t_yield_20": "Table 6 heads this model 'second-order'.",
    }
    findings |= {key: Finding(findings[key].value, comment) for key, comment in comments.items()}
    needs_the_data = Finding(comment="The handbook data are not available.")
    findings |= dict.fromkeys(("loo_linear", "loo_yield", "correlations", "significant"), needs_the_data)

    printed = dataset("valeev_printed").set_index(["model", "temperature_c"])
    linear, quadratic, with_yield = (printed.loc[name] for name in EQUATIONS)
    wax_coefficients = [row[1] for row in LINEAR]
    steps = len(TEMPERATURES_C) - 1
    findings |= {
        "wax_fades": counted(
            (np.diff(wax_coefficients) < 0).sum(), steps, "Its coefficient falls at each step from 20 °C."
        ),
        "linear_error": _about(linear["printed_mean_pct"], 30, 40),
        "second_order": counted(
            (quadratic["printed_loo_pct"] < linear["printed_loo_pct"]).sum(),
            len(linear),
            "By the printed leave-one-out errors.",
        ),
        "yield_error": _about(with_yield["printed_mean_pct"], 25, 35),
        "networks": Finding(comment="The paper measures no blend. `viscnb.blend` offers its method, as 'additive'."),
    }
    return claims_table("valeev", findings)


def _about(printed_pct: pd.Series, low: float, high: float) -> Finding:
    """'About' is taken to allow a tenth either way."""
    inside = printed_pct.between(0.9 * low, 1.1 * high)
    return counted(
        inside.sum(), len(inside), f"The printed means run from {printed_pct.min()} to {printed_pct.max()} %."
    )
