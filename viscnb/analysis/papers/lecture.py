"""The lecture note on fraction properties."""

import warnings
from collections.abc import Callable, Iterable
from functools import partial

import numpy as np
import pandas as pd

from viscnb.analysis.estimation.statistics import error_summary
from viscnb.analysis.papers.claims import OTHER_SOURCE, Finding, claims_table
from viscnb.errors import RangeWarning, warn
from viscnb.inputs import check_number
from viscnb.notes import NoteText, as_notes, notes_table, refusal, warning
from viscnb.physics import properties, quality, vapour
from viscnb.physics.density import DENSITY_RANGE_C, api_from_sg, density
from viscnb.physics.fractions import abbott_pair
from viscnb.physics.registry import MODELS, predict, warn_outside
from viscnb.physics.scales import SCALES, from_scale, thermo_from_sus
from viscnb.physics.walther import C_100F, C_210F
from viscnb.quantities import Array
from viscnb.units import METRIC, Units

# No source states a range; these span the naphthas to gas oils that such formulas are used for.
FLASH_RANGE_C, ANILINE_RANGE_C = (60, 300), (100, 450)
# The vapours of propane to hexane burn once they make up 1 to 2 % of the air, by volume. We take the higher figure.
FLAMMABLE_PCT = 2.0
_SCORES = ["correlation", "oils", "count", "bias", "median_error", "unit"]


def abbott_values(sg: float, tb_c: float) -> tuple[Array, Array]:
    """Abbott's viscosities [cSt] at 100 and 210 °F, before any curve is drawn through them. NaN near a pole."""
    return abbott_pair(properties.watson_k(tb_c, sg), api_from_sg(sg))


def property_sheet(sg: float, tb_c: float, t10_c: float, temperature_c: float, units: Units = METRIC) -> pd.DataFrame:
    """Everything that the note derives for one fraction."""
    given = {"sg": sg, "tb_c": tb_c, "t10_c": t10_c, "temperature_c": temperature_c}
    sg, tb_c, t10_c, temperature_c = (check_number(name, value) for name, value in given.items())
    if t10_c > tb_c:
        wording = "{t10_c:stated} is above {tb_c:stated}. The 10 % point is the lower one: correct one."
        raise refusal(wording, t10_c=t10_c, tb_c=tb_c)
    warn_outside("flash point", "t10_c", np.array(t10_c), *FLASH_RANGE_C)
    warn_outside("aniline point", "tb_c", np.array(tb_c), *ANILINE_RANGE_C)
    warn_outside("density", "temperature_c", np.array(temperature_c), *DENSITY_RANGE_C)
    api, rho = api_from_sg(sg), float(density(temperature_c, sg, True))
    at_100f, at_210f, viscosity = predict("abbott", temperature_c=[C_100F, C_210F, temperature_c], tb_c=tb_c, sg=sg)
    at = units.amount("temperature_c", temperature_c, 5)
    degrees, unit = partial(units.shown, "temperature_c"), units.unit("temperature_c")
    rows = [
        (f"API gravity ({properties.api_class(api)})", api, "°API"),
        ("Watson factor", properties.watson_k(tb_c, sg), ""),
        ("Viscosity at 100 °F", at_100f, "cSt"),
        ("Viscosity at 210 °F", at_210f, "cSt"),
        (f"Viscosity at {at}", viscosity, "cSt"),
        (f"Density at {at}", rho, "kg/m³"),
        (f"Dynamic viscosity at {at}", properties.dynamic_viscosity(viscosity, rho), "cP"),
        ("Flash point, the note's line", degrees(properties.flash_point(t10_c)), unit),
        ("Flash point, API form", degrees(properties.flash_point_api(t10_c)), unit),
        ("Aniline point", degrees(properties.aniline_point(tb_c, api)), unit),
    ]
    return pd.DataFrame(rows, columns=["property", "value", "unit"])


def quality_sheet(sg: float, tb_c: float) -> pd.DataFrame:
    """The properties that the API Technical Data Book adds. Each carries its own range warning as a note."""
    with warnings.catch_warnings(action="ignore", category=RangeWarning):
        at_100f = predict("api_11a4", temperature_c=C_100F, tb_c=tb_c, sg=sg)
    formulas: list[tuple[str, Callable[..., float], str]] = [
        ("Pour point", partial(quality.pour_point, viscosity_cst=at_100f), "°C"),
        ("Smoke point", quality.smoke_point, "mm"),
        ("Cetane index", quality.cetane_index, ""),
        ("Aniline point, API form", quality.aniline_point_api, "°C"),
    ]
    rows = []
    for name, formula, unit in formulas:
        with warnings.catch_warnings(record=True, action="always") as caught:
            value = formula(tb_c, sg)
        rows.append((name, value, unit, NoteText(as_notes(*(item.message for item in caught or ())))))
    names, values, units, notes = zip(*rows, strict=True)
    return notes_table({"property": names, "value": values, "unit": units, "notes": notes})


def conversions(scale: str, reading: float, temperature_c: float) -> pd.DataFrame:
    """One reading on every scale, with a note where a scale does not reach it."""
    t = np.array(check_number("temperature_c", temperature_c))
    viscosity = np.array(from_scale(scale, check_number("reading", reading), t))
    stated = {"furol_122f": 50, "furol_210f": C_210F}.get(scale)
    if stated is not None and abs(t - stated) > 1:
        wording = "{scale:title} is defined at {stated_c}, not at {temperature_c}."
        warn(warning("outside range", wording, scale=scale, stated_c=stated, temperature_c=float(t)))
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


def vapour_in_air_pct(rvp_kpa: float, temperature_c: Array | float) -> Array:
    """The share of vapour [% by volume] in the air above a crude in a closed vessel, at atmospheric pressure."""
    rvp_kpa = check_number("rvp_kpa", rvp_kpa)
    warn_outside("vapour pressure", "rvp_kpa", np.array(rvp_kpa), *vapour.FITTED_RVP_KPA)
    return np.minimum(100 * vapour.true_vapour_pressure(rvp_kpa, temperature_c) / vapour.ATMOSPHERE_BAR, 100)


def on_records(table: pd.DataFrame) -> pd.DataFrame:
    """The note's correlations on ADIOS fractions: the median error, and the median size of the error."""
    rows = []
    for cut, group in _assay_cuts(table):
        measured, oils = group.dropna(subset="viscosity_cst"), group.drop_duplicates("sample")
        if len(measured):
            score = error_summary(MODELS["abbott"].evaluate(measured), measured["viscosity_cst"].to_numpy())
            rows.append(("Abbott", cut, score["count"], score["bias_pct"], score["median_pct"], "%"))
        aniline = properties.aniline_point(oils["tb_c"], api_from_sg(oils["sg"]))
        rows += _gaps("Aniline point", cut, aniline - oils["aniline_point_c"], "K")
    fuels = table[table["kind"] == "fraction"].drop_duplicates("sample")
    for name, formula in (
        ("Flash point, line", properties.flash_point),
        ("Flash point, API", properties.flash_point_api),
    ):
        rows += _gaps(name, "distillate fuels", formula(fuels["t10_c"]) - fuels["flash_point_c"], "K")
    return pd.DataFrame(sorted(rows), columns=_SCORES)


def quality_on_records(table: pd.DataFrame) -> pd.DataFrame:
    """The same for the API's quality properties, inside their ranges or not."""
    rows = []
    with warnings.catch_warnings(action="ignore", category=RangeWarning):
        for cut, group in _assay_cuts(table):
            oils = group.drop_duplicates("sample")
            tb_c, sg = oils["tb_c"], oils["sg"]
            at_100f = predict("api_11a4", temperature_c=C_100F, tb_c=tb_c, sg=sg)
            rows += _gaps("Pour point", cut, quality.pour_point(tb_c, sg, at_100f) - oils["pour_point_c"], "K")
            rows += _gaps("Smoke point", cut, quality.smoke_point(tb_c, sg) - oils["smoke_point_mm"], "mm")
            rows += _gaps("Cetane index", cut, quality.cetane_index(tb_c, sg) - oils["cetane_index"], "")
            rows += _gaps("Aniline point, API", cut, quality.aniline_point_api(tb_c, sg) - oils["aniline_point_c"], "K")
    return pd.DataFrame(sorted(rows), columns=_SCORES)


def _assay_cuts(table: pd.DataFrame) -> Iterable[tuple[str, pd.DataFrame]]:
    """The cuts by product, which follows the colon in a name."""
    cuts = table[table["dataset"] == "cuts"].dropna(subset=["tb_c", "sg"])
    return cuts.groupby(cuts["sample"].str.extract(r": ([a-z ]+?)(?: #\d+)?$")[0])


def _gaps(name: str, oils: str, gaps: pd.Series, unit: str) -> list[tuple[str, str, int, float, float, str]]:
    """One row of scores, or none if nothing was measured."""
    known = gaps.dropna()
    return [(name, oils, len(known), known.median(), known.abs().median(), unit)] if len(known) else []


def claims() -> pd.DataFrame:
    """The note prints no data, so these are checks of its consistency, and against another correlation."""
    api_slope = (properties.flash_point_api(250) - properties.flash_point_api(150)) / 100
    lower = "Yes, for safety. The first is what the note's line gives, and ours is the API form's, which is lower."
    at_the_limit_pct = float(vapour_in_air_pct(20, 20))
    findings = {
        "low_c": Finding(C_100F),
        "high_c": Finding(C_210F),
        "thermo_2": Finding(float(thermo_ratio(np.array(2))), "No. Either form will do for a kerosene."),
        "thermo_5": Finding(float(thermo_ratio(np.array(5))), "No. Either form will do for a light gas oil."),
        "thermo_20": Finding(
            float(thermo_ratio(np.array(20))),
            "Only for thick oils, which this scale is not meant for. The note states no range.",
            "differs for thick oils",
        ),
        "flash_150": Finding(properties.flash_point_api(150), lower),
        "flash_250": Finding(properties.flash_point_api(250), lower),
        "flash_rises": Finding(comment="The API form rises too.", verdict="holds" if api_slope > 0 else OTHER_SOURCE),
        "vapour_pressure": Finding(
            comment=f"At 0.2 bar and 20 °C, the air above the crude holds {at_the_limit_pct:.0f} % of vapour, and "
            f"{FLAMMABLE_PCT:g} % is enough to burn. This is a calculation, and not a measurement.",
            verdict="holds" if at_the_limit_pct > FLAMMABLE_PCT else OTHER_SOURCE,
        ),
    }
    return claims_table("lecture", findings)
