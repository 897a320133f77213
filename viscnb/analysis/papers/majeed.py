"""Majeed, Ubeed and Hameed (2015): an exponential curve for four Iraqi crudes, beside the other forms."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from viscnb.analysis.estimation.statistics import aad, error_pct
from viscnb.analysis.measured import keep_usable, read_file, readings
from viscnb.analysis.papers.claims import Finding, claims_table, counted
from viscnb.errors import InputError, require_choice, warn
from viscnb.io.bundled import dataset
from viscnb.notes import refusal, warning
from viscnb.physics.curves import FORMS, Curve, fit_curve
from viscnb.physics.registry import MODELS, warn_outside
from viscnb.physics.roots import invert
from viscnb.quantities import Array

RIVAL_SD_PCT = 1.72  # Abdulmajeed's, as the paper quotes it
_COLUMNS = ["sample", "temperature_c", "viscosity", "unit"]


def load(file: str = "") -> pd.DataFrame:
    """The paper's 40 readings in cP, or a lab sheet's oils that were measured at three or more temperatures."""
    if not file:
        return dataset("iraqi_crudes").rename(columns={"viscosity_cp": "viscosity"}).assign(unit="cP")[_COLUMNS]
    samples = read_file(file)
    table = readings(samples)[_COLUMNS]
    enough = table[table.groupby("sample")["sample"].transform("size") >= 3]
    return keep_usable(enough, samples["sample"], 1, "readings at three temperatures")


def one_oil(data: pd.DataFrame, oil: str, leave_out_c: Sequence[float] = ()) -> pd.DataFrame:
    """One oil's readings, with `used` false for those left out."""
    require_choice("oil", oil, data["sample"].unique())
    rows = data[data["sample"] == oil]
    t = rows["temperature_c"].to_numpy()
    match = abs(t[:, None] - np.array(leave_out_c, dtype=float)) < 0.05
    if not match.any(axis=0).all():
        absent = leave_out_c[int(match.any(axis=0).argmin())]
        wording = "{oil} has no reading at {absent_c} to leave out. Choose from {choices} °C."
        raise refusal(wording, oil=oil, absent_c=absent, choices=str(t.round(2).tolist()))
    return rows.assign(used=~match.any(axis=1))


def points(rows: pd.DataFrame) -> tuple[Array, Array]:
    """Temperatures and viscosities of the readings in use."""
    used = rows["used"].to_numpy() if "used" in rows else slice(None)
    return rows["temperature_c"].to_numpy()[used], rows["viscosity"].to_numpy()[used]


def fit_forms(rows: pd.DataFrame, forms: Sequence[str]) -> dict[str, Curve]:
    """Each form that the readings can fix, with a warning for the others."""
    t, v = points(rows)
    for name in forms:
        require_choice("curve form", name, FORMS)
    possible = [name for name in forms if FORMS[name].size <= len(t)]
    if not possible:
        raise InputError(f"No chosen form can be fitted to {len(t)} readings. Choose a form, or include more points.")
    for name in forms:
        if name not in possible:
            warn(warning("too few", "Too few readings ({count}) for: {form:title}.", count=len(t), form=name))
    return {name: fit_curve(name, t, v) for name in possible}


def at_target(rows: pd.DataFrame, curves: Mapping[str, Curve], target_c: float) -> pd.DataFrame:
    """Each fitted form at one temperature, with a warning if that lies beyond the readings in use."""
    t, v = points(rows)
    warn_outside("extrapolation", "target_c", np.array(target_c), t.min(), t.max())
    values = {name: float(curve(target_c)) for name, curve in curves.items()}
    for name, value in values.items():
        if np.isnan(value):
            wording = "No positive, finite viscosity at {target_c} from: {form:title}."
            warn(warning("no value", wording, target_c=target_c, form=name))
    unit = rows["unit"].iloc[0].lower()
    errors = [aad(curve(t), v) for curve in curves.values()]
    return pd.DataFrame({"form": list(values), f"viscosity_{unit}": list(values.values()), "aad_pct": errors})


def exponential_tables(data: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The paper's Tables 1–2 (a row per reading) and 3–5 (a row per oil)."""
    fitted, constants = [], []
    for oil, rows in data.groupby("sample", sort=False):
        curve = fit_curve("exponential", *points(rows))
        predicted = curve(rows["temperature_c"])
        error = abs(error_pct(predicted, rows["viscosity"]))
        fitted.append(rows.assign(fitted=predicted, error_pct=error))
        constants.append(
            (oil, np.exp(curve.coefficients[0]), curve.coefficients[1], error.mean(), error.std(), error.max())
        )
    return pd.concat(fitted), pd.DataFrame(constants, columns=["sample", "b", "m", "aad_pct", "sd_pct", "largest_pct"])


def printed_form_sd(fitted: pd.DataFrame) -> pd.Series:
    """Each oil's standard deviation [%] by equation 4 as printed, which subtracts the AAD from each signed error."""
    signed, oil = -error_pct(fitted["fitted"], fitted["viscosity"]), fitted["sample"]
    squares = ((signed - abs(signed).groupby(oil).transform("mean")) ** 2).groupby(oil)
    return (squares.sum() / (squares.size() - 1)) ** 0.5


def compare_forms(data: pd.DataFrame, forms: Sequence[str]) -> pd.DataFrame:
    """Each form's AAD on all readings, and on the warm or cold third when fitted to the rest."""
    table = []
    for oil, rows in data.groupby("sample", sort=False):
        t, v = points(rows)
        third = max(len(t) // 3, 1)
        splits = {
            "warm_end_pct": (slice(-third), slice(-third, None)),
            "cold_end_pct": (slice(third, None), slice(third)),
        }
        for name, curve in fit_forms(rows, forms).items():
            row = {"sample": oil, "form": name, "constants": FORMS[name].size, "aad_pct": aad(curve(t), v)}
            for column, (kept, hidden) in splits.items():
                enough = len(t) - third >= FORMS[name].size
                row[column] = aad(fit_curve(name, t[kept], v[kept])(t[hidden]), v[hidden]) if enough else np.nan
            table.append(row)
    return pd.DataFrame(table)


def matched_gravity(model: str, temperature_c: float, viscosity_cp: float) -> float:
    """The API gravity at which a dead-oil model gives one reading, or NaN if there is none."""

    def fluidity(api: Array) -> Array:
        return 1 / MODELS[model].native({"temperature_c": temperature_c, "api": api})

    lightest = 29 if model == "bennison" else 70  # Bennison's model has no value for lighter oils
    return float(invert(fluidity, np.array(1 / viscosity_cp), 8, lightest))


def from_one_reading(model: str, temperature_c: float) -> pd.DataFrame:
    """The paper's readings as a model predicts them from each oil's reading at one temperature, which is left out.

    The paper gives no gravity, so a dead-oil model gets the one that matches that reading. A model for cSt gets the
    values in cP, which ignores the change of density with temperature.
    """
    data = load()
    given = data[data["temperature_c"] == temperature_c].set_index("sample")["viscosity"]
    table = data[data["temperature_c"] != temperature_c].assign(model=model, ref_temperature_c=temperature_c)
    table["ref_viscosity_cst"] = table["sample"].map(given)
    if "api" in MODELS[model].inputs:
        table["api"] = table["sample"].map({oil: matched_gravity(model, temperature_c, v) for oil, v in given.items()})
    error = abs(error_pct(MODELS[model].native(table), table["viscosity"]))
    return table.assign(error_pct=error, inside=MODELS[model].inside(table))


def claims() -> pd.DataFrame:
    """The paper's claims, from its own readings."""
    data = load()
    fitted, constants = exponential_tables(data)
    constants, signed_sd = constants.set_index("sample"), printed_form_sd(fitted)
    findings = {f"{name}_{oil}": Finding(value) for (oil, name), value in constants.stack().items()}
    below = constants.index[constants["sd_pct"] < RIVAL_SD_PCT]
    errors = compare_forms(data, ["exponential", "walther"]).pivot(index="sample", columns="form", values="aad_pct")
    straight = data.groupby("sample")[["temperature_c", "viscosity"]].apply(_straight_line_aad)
    wins = int((errors["exponential"] < errors["walther"]).sum())
    too_small = "Yes. The printed figure is the AAD divided by 9. Ours drops the errors' signs, or it would be larger."
    findings |= {f"sd_pct_{oil}": Finding(sd, too_small) for oil, sd in constants["sd_pct"].items()}
    findings |= {
        "largest": Finding(constants["largest_pct"].max(), "Hardly. Table 1 prints the larger errors correctly."),
        "largest_aad": Finding(constants["aad_pct"].max()),
        "beats_sd": counted(
            (signed_sd < RIVAL_SD_PCT).sum(),
            len(constants),
            f"Equation 4 as printed gives {signed_sd.min():.1f} to {signed_sd.max():.1f} %. If the errors' signs are "
            f"dropped, it is true for {' and '.join(below)}. Her figure is for other oils.",
            "oils",
        ),
        "bends": counted((errors["exponential"] < straight).sum(), len(straight), "A straight line is worse.", "oils"),
        "most_suitable": Finding(
            comment=f"The Walther form, which the paper did not try, fits {len(errors) - wins} of the {len(errors)} "
            "oils better with the same number of constants.",
            verdict="holds" if wins == len(errors) else "another form fits better",
        ),
    }
    return claims_table("majeed", findings)


def _straight_line_aad(rows: pd.DataFrame) -> float:
    t, v = points(rows)
    return aad(np.polyval(np.polyfit(t, v, 1), t), v)
