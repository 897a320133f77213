"""Ahmed (2018): boiling-point models and GC-UNIMOD on five Libyan fractions."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from viscnb.analysis.measured import keep_usable, readings
from viscnb.analysis.papers.claims import claims_table
from viscnb.analysis.statistics import aad, error_pct
from viscnb.errors import require_choice
from viscnb.io.bundled import dataset
from viscnb.io.sheets import read_samples
from viscnb.physics import unimod
from viscnb.physics.density import celsius, density
from viscnb.physics.properties import molar_mass
from viscnb.physics.readings import alkane_viscosity_cp, carbon_number
from viscnb.physics.registry import MODELS, predict

TEMPERATURES_C = (30, 35, 40, 50)
_COLUMNS = ["sample", "tb_c", "sg", "temperature_c", "viscosity_cst"]


def boiling_point_models() -> list[str]:
    """The models that need a boiling point."""
    return [name for name, model in MODELS.items() if "tb_c" in model.inputs]


def load(file: str = "") -> pd.DataFrame:
    """The thesis's 20 measurements, or a lab sheet's readings of oils with a boiling point and a gravity."""
    if not file:
        return dataset("libyan_fractions")[_COLUMNS]
    samples = read_samples(file)
    table = readings(samples).rename(columns={"viscosity": "viscosity_cst"})[_COLUMNS].dropna()
    return keep_usable(table, samples["sample"], 1, "tb_c, a gravity and a viscosity")


def cuts() -> pd.DataFrame:
    """The narrow cuts of Appendix A."""
    return dataset("libyan_cuts").assign(tb_c=lambda table: celsius(table["tb_f"]))


def _scored(data: pd.DataFrame, model: str, predicted: object) -> pd.DataFrame:
    table = data[["sample", "temperature_c", "viscosity_cst"]].assign(model=model, predicted_cst=predicted)
    return table.assign(deviation_pct=abs(error_pct(table["predicted_cst"], table["viscosity_cst"])))


def predictions(data: pd.DataFrame, models: Sequence[str]) -> pd.DataFrame:
    """A row per model and measurement."""
    for name in models:
        require_choice("model", name, boiling_point_models())
    inputs = {name: data[name] for name in ("temperature_c", "tb_c", "sg")}
    return pd.concat([_scored(data, name, predict(name, **inputs)) for name in models], ignore_index=True)


def appendix_a() -> pd.DataFrame:
    """Each cut's viscosities, molar mass and carbon number, from its boiling point and gravity."""
    table = cuts()[["sample", "cut_c", "tb_c", "sg", "mole_fraction"]]
    tb_c, sg = table["tb_c"].to_numpy(), table["sg"].to_numpy()
    viscosity = {f"{t}c_cst": unimod.cut_viscosity(t, tb_c, sg) for t in TEMPERATURES_C}
    return table.assign(
        **viscosity, molar_mass_g_mol=molar_mass(tb_c, sg), ecn=unimod.effective_carbon_number(viscosity["35c_cst"])
    )


def unimod_predictions(table: pd.DataFrame, plain: bool = False) -> pd.DataFrame:
    """GC-UNIMOD on the 20 measurements, from columns named as in `appendix_a`.

    `plain` leaves out the rule's mass and size terms, which leaves a φ-weighted mean of ln ν.
    """
    data, predicted = load(), []
    for sample, t in zip(data["sample"], data["temperature_c"], strict=True):
        names = (f"{t}c_cst", "molar_mass_g_mol", "ecn", "mole_fraction")
        viscosity, mass, ecn, x = (table[name].to_numpy()[table["sample"] == sample] for name in names)
        mean = np.exp(np.average(np.log(viscosity), weights=x * unimod.segments(ecn)))
        predicted.append(float(mean if plain else unimod.mix(viscosity, mass, ecn, x)))
    return _scored(data, "plain mean of ln ν" if plain else "gc_unimod", predicted)


def alkane_check() -> pd.DataFrame:
    """Allan–Teja on Table 2.3: at the true carbon number, and at the one that the coldest reading implies."""
    table = dataset("alkanes")
    t, rho = table["temperature_c"].to_numpy(), density(table["temperature_c"], table["sg"], True) / 1000
    implied = (
        pd.Series(carbon_number(t, table["viscosity_cst"].to_numpy() * rho)).groupby(table["sample"]).transform("first")
    )
    return table.drop(columns="sg").assign(
        true_n_cst=alkane_viscosity_cp(t, table["carbon_number"].to_numpy()) / rho,
        solved_n=implied,
        solved_n_cst=alkane_viscosity_cp(t, implied.to_numpy()) / rho,
    )


def claims() -> pd.DataFrame:
    """The thesis's figures, from its own data."""
    published = predictions(load(), ["mehrotra", "moharam", "lei", "amin_maddox"])
    printed = dataset("libyan_fractions_printed").groupby("deviation_table")["printed_deviation_pct"].mean()
    from_columns = unimod_predictions(cuts().rename(columns=lambda name: name.removeprefix("printed_")))
    at_30c = from_columns[from_columns["temperature_c"] == 30].set_index("sample")["predicted_cst"]
    recomputed = published.groupby("model")["deviation_pct"].mean().to_dict() | {
        "table_b2": printed["B.2"],
        "table_b3": printed["B.3"],
        "appendix": aad(from_columns["predicted_cst"], from_columns["viscosity_cst"]),
        "gc_unimod": unimod_predictions(appendix_a())["deviation_pct"].mean(),
        "amna": at_30c["Amna"],
        "bouri": at_30c["Bouri"],
    }
    comments = {
        "lei": "The conclusion lists the four AADs in another order than their models.",
        "amin_maddox": "Our values lie slightly above Table 3.1; the cause is unknown.",
        "table_b2": "The bodies of Tables B.2 and B.3 have changed places.",
        "gc_unimod": "Appendix A takes the Watson factor with an exponent of 0.333; we take the cube root.",
        "amna": "The overall AAD is reproduced, though single cells of Table 3.5 are not.",
    }
    return claims_table("ahmed", recomputed, comments)
