"""The lecture note on fraction properties."""

import numpy as np
import pandas as pd

from viscnb.analysis.papers.claims import claims_table
from viscnb.analysis.statistics import error_summary
from viscnb.errors import InputError
from viscnb.physics import properties
from viscnb.physics.density import DENSITY_RANGE_C, api_from_sg, density
from viscnb.physics.registry import MODELS, predict, warn, warn_outside
from viscnb.physics.scales import SCALES, from_scale, thermo_from_sus
from viscnb.physics.vocabulary import Array, check_number
from viscnb.physics.walther import C_100F, C_210F

# No source states a range; these span the naphthas to gas oils that such formulas are used for.
FLASH_RANGE_C, ANILINE_RANGE_C = (60, 300), (100, 450)


def property_sheet(sg: float, tb_c: float, t10_c: float, temperature_c: float) -> pd.DataFrame:
    """Everything that the note derives for one fraction."""
    given = {"sg": sg, "tb_c": tb_c, "t10_c": t10_c, "temperature_c": temperature_c}
    sg, tb_c, t10_c, temperature_c = (check_number(name, value) for name, value in given.items())
    if t10_c > tb_c:
        raise InputError(f"t10_c = {t10_c:g} is above tb_c = {tb_c:g}. The 10 % point is the lower one: correct one.")
    warn_outside("flash point", "t10_c", np.array(t10_c), *FLASH_RANGE_C)
    warn_outside("aniline point", "tb_c", np.array(tb_c), *ANILINE_RANGE_C)
    warn_outside("density", "temperature_c", np.array(temperature_c), *DENSITY_RANGE_C)
    api, rho = api_from_sg(sg), float(density(temperature_c, sg, True))
    at_100f, at_210f, viscosity = predict("abbott", temperature_c=[C_100F, C_210F, temperature_c], tb_c=tb_c, sg=sg)
    rows = [
        (f"API gravity ({properties.api_class(api)})", api, "°API"),
        ("Watson factor", properties.watson_k(tb_c, sg), ""),
        ("Viscosity at 100 °F", at_100f, "cSt"),
        ("Viscosity at 210 °F", at_210f, "cSt"),
        (f"Viscosity at {temperature_c:g} °C", viscosity, "cSt"),
        (f"Density at {temperature_c:g} °C", rho, "kg/m³"),
        (f"Dynamic viscosity at {temperature_c:g} °C", properties.dynamic_viscosity(viscosity, rho), "cP"),
        ("Flash point, the note's line", properties.flash_point(t10_c), "°C"),
        ("Flash point, API form", properties.flash_point_api(t10_c), "°C"),
        ("Aniline point", properties.aniline_point(tb_c, api), "°C"),
    ]
    return pd.DataFrame(rows, columns=["property", "value", "unit"])


def conversions(scale: str, reading: float, temperature_c: float) -> pd.DataFrame:
    """One reading on every scale, with a note where a scale does not reach it."""
    t = np.array(check_number("temperature_c", temperature_c))
    viscosity = np.array(from_scale(scale, check_number("reading", reading), t))
    if scale.startswith("furol") and abs(t - (stated := 50 if "122" in scale else C_210F)) > 1:
        warn(f"{scale} is defined at {stated:.3g} °C, not at temperature_c = {t:g}.")
    return pd.DataFrame(
        {
            "scale": entry.label,
            "value": float(entry.reading(viscosity, t)),
            "note": "" if entry.valid_cst[0] <= viscosity <= entry.valid_cst[1] else "outside the scale's range",
        }
        for entry in SCALES.values()
    )


def thermo_ratio(viscosity_cst: Array) -> Array:
    """The note's Saybolt form of thermoviscosity over its kinematic form."""
    sus, thermo = (SCALES[name].reading(viscosity_cst, np.array(C_100F)) for name in ("sus", "thermo"))
    return thermo_from_sus(sus) / thermo


def on_records(table: pd.DataFrame) -> pd.DataFrame:
    """The note's correlations on ADIOS fractions: the median error, and the median size of the error."""
    fractions = table[table["kind"] == "fraction"]
    cuts = fractions[fractions["dataset"] == "cuts"].dropna(subset=["tb_c", "sg"])
    rows = []
    for cut, group in cuts.groupby(cuts["sample"].str.extract(r": ([a-z ]+?)(?: #\d+)?$")[0]):
        measured, oils = group.dropna(subset="viscosity_cst"), group.drop_duplicates("sample")
        if len(measured):
            score = error_summary(MODELS["abbott"].evaluate(measured), measured["viscosity_cst"].to_numpy())
            rows.append(("Abbott", cut, score["count"], score["bias_pct"], score["median_pct"], "%"))
        gap = (properties.aniline_point(oils["tb_c"], api_from_sg(oils["sg"])) - oils["aniline_point_c"]).dropna()
        rows += [("Aniline point", cut, len(gap), gap.median(), gap.abs().median(), "K")] if len(gap) else []
    fuels = fractions.drop_duplicates("sample").dropna(subset=["t10_c", "flash_point_c"])
    for name, formula in (
        ("Flash point, line", properties.flash_point),
        ("Flash point, API", properties.flash_point_api),
    ):
        gap = formula(fuels["t10_c"]) - fuels["flash_point_c"]
        rows += [(name, "distillate fuels", len(gap), gap.median(), gap.abs().median(), "K")] if len(gap) else []
    return pd.DataFrame(sorted(rows), columns=["correlation", "oils", "count", "bias", "median_error", "unit"])


def claims() -> pd.DataFrame:
    """The note prints no data, so these are checks of its consistency."""
    recomputed = {"low_c": C_100F, "high_c": C_210F}
    recomputed |= {f"thermo_{v}": float(thermo_ratio(np.array(v))) for v in (2, 5, 20)}
    recomputed["flash_slope"] = (properties.flash_point_api(250) - properties.flash_point_api(150)) / 100
    comments = {
        "thermo_20": "The two forms are interchangeable for kerosenes and gas oils only.",
        "flash_slope": "Against the API form, for T₁₀ of 150–250 °C. Neither replaces a test.",
    }
    return claims_table("lecture", recomputed, comments)
