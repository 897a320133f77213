"""Ahmed (2018): boiling-point models and GC-UNIMOD on five Libyan fractions."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from viscnb.analysis.estimation.statistics import aad, error_pct
from viscnb.analysis.measured import keep_usable, read_file, readings
from viscnb.analysis.papers.claims import MISPRINTED, Finding, claims_table, counted
from viscnb.errors import require_choice
from viscnb.io.bundled import dataset
from viscnb.physics import corresponding_states as states
from viscnb.physics import critical, unimod
from viscnb.physics.density import celsius, density
from viscnb.physics.properties import molar_mass
from viscnb.physics.readings import alkane_viscosity_cp, carbon_number
from viscnb.physics.registry import MODELS, predict
from viscnb.quantities import KELVIN

RIVALS = ("amin_maddox", "mehrotra", "moharam", "lei")  # the thesis's own
TEMPERATURES_C = (30, 35, 40, 50)
_COLUMNS = ["sample", "tb_c", "sg", "temperature_c", "viscosity_cst"]


def boiling_point_models() -> list[str]:
    """The models that give a whole curve from a boiling point."""
    return [name for name, model in MODELS.items() if "tb_c" in model.inputs and not model.for_one_temperature]


def load(file: str = "") -> pd.DataFrame:
    """The thesis's 20 measurements, or a lab sheet's readings of oils with a boiling point and a gravity."""
    if not file:
        return dataset("libyan_fractions")[_COLUMNS]
    samples = read_file(file)
    table = readings(samples).rename(columns={"viscosity": "viscosity_cst"})[_COLUMNS].dropna()
    return keep_usable(table, samples["sample"], 1, "a 50 % boiling point, a gravity and a viscosity")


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
    t = table["temperature_c"].to_numpy()
    rho = density(t, table["sg"], fraction=True) / 1000
    solved = pd.Series(carbon_number(t, table["viscosity_cst"].to_numpy() * rho))
    implied = solved.groupby(table["sample"]).transform("first")
    return table.drop(columns="sg").assign(
        true_n_cst=alkane_viscosity_cp(t, table["carbon_number"].to_numpy()) / rho,
        solved_n=implied,
        solved_n_cst=alkane_viscosity_cp(t, implied.to_numpy()) / rho,
    )


def printed_cuts() -> pd.DataFrame:
    """Appendix A as printed, under the column names of `appendix_a`."""
    return cuts().rename(columns=lambda name: name.removeprefix("printed_"))


def mcallister_predictions(table: pd.DataFrame) -> pd.DataFrame:
    """McAllister's rule on the 20 measurements, from columns named as in `appendix_a`."""
    data, predicted = load(), []
    for sample, t in zip(data["sample"], data["temperature_c"], strict=True):
        own = table[table["sample"] == sample]
        viscosity, mass, x = (own[name].to_numpy() for name in (f"{t}c_cst", "molar_mass_g_mol", "mole_fraction"))
        predicted.append(float(unimod.mcallister_mix(viscosity, mass, x)))
    return _scored(data, "mcallister", predicted)


def equal_inputs(models: Sequence[str]) -> pd.DataFrame:
    """Each model's AAD from the middle of the boiling range, as in the thesis, and from the cuts' average."""
    narrow = cuts()
    weighted = (narrow["tb_c"] * narrow["mole_fraction"]).groupby(narrow["sample"]).sum()
    mole_average_c = weighted / narrow.groupby("sample")["mole_fraction"].sum()
    inputs = {
        "mid_range_aad_pct": load(),
        "mole_average_aad_pct": load().assign(tb_c=lambda d: d["sample"].map(mole_average_c)),
    }
    errors = {}
    for name, data in inputs.items():
        by_model = predictions(data, models).groupby("model")["deviation_pct"]
        # A mean over only some of the readings would not be comparable.
        errors[name] = by_model.mean().where(by_model.count() == len(data))
    return pd.DataFrame(errors).sort_values("mole_average_aad_pct")


def cuts_outside_their_range() -> tuple[int, int]:
    """How many of Appendix A's boiling points lie outside their own cut's range, and of how many."""
    narrow = cuts()
    ends = narrow["cut_c"].str.split("-", expand=True).astype(float)
    return int((~narrow["tb_c"].between(ends[0], ends[1])).sum()), len(narrow)


def corresponding_states(data: pd.DataFrame) -> pd.DataFrame:
    """The AAD of each corresponding-states model, with each way of finding the critical properties."""
    t, tb_c, sg = (data[name].to_numpy(dtype=float) for name in ("temperature_c", "tb_c", "sg"))
    kelvin, rho = t + KELVIN, density(t, sg, fraction=True)
    table = {}
    for method in critical.METHODS:
        with np.errstate(all="ignore"):
            fluid = critical.critical_properties(tb_c, sg, method)
            dynamic = {
                "ely_hanley": states.ely_hanley_cp(kelvin, fluid),
                "chung": states.chung_cp(kelvin, fluid, rho),
                "pedersen": states.pedersen_cp(kelvin, fluid),
            }
        table[f"{method}_aad_pct"] = {name: aad(1000 * cp / rho, data["viscosity_cst"]) for name, cp in dynamic.items()}
    return pd.DataFrame(table).rename_axis("model")


def claims() -> pd.DataFrame:
    """The thesis's claims, from its own data."""
    rivals = equal_inputs(RIVALS)
    as_printed = dataset("libyan_fractions_printed")
    table_means = as_printed.groupby("deviation_table")["printed_deviation_pct"].mean()
    cells = unimod_predictions(printed_cuts()).merge(as_printed)
    unimod_aad = cells["deviation_pct"].mean()
    mirrored = (cells["predicted_cst"] < cells["viscosity_cst"]).sum()
    reproduced = abs(cells["deviation_pct"] - cells["printed_deviation_pct"]) < 0.1
    in_thesis, on_equal = rivals["mid_range_aad_pct"], rivals["mole_average_aad_pct"]
    findings = {
        "mehrotra": Finding(in_thesis["mehrotra"]),
        "moharam": Finding(in_thesis["moharam"]),
        "lei": Finding(in_thesis["lei"]),
        "amin_maddox": Finding(
            in_thesis["amin_maddox"],
            "No. The model comes last either way. The thesis probably used other Watson factors, which it omits.",
            "differs a little",
        ),
        "lei_in_conclusions": Finding(
            in_thesis["lei"], "No. Chapter 4 lists the right four numbers, but in the wrong order.", MISPRINTED
        ),
        "table_b2": Finding(table_means["B.2"], "No. The cells of Tables B.2 and B.3 have changed places.", MISPRINTED),
        "table_b3": Finding(table_means["B.3"], "No, for the same reason.", MISPRINTED),
        "appendix": Finding(unimod_aad, "No. The difference is less than 0.01 points."),
        "table_b5": counted(reproduced.sum(), len(cells), "Ours are within 0.1 points of them.", "readings"),
        "amna": Finding(
            cells.query("sample == 'Amna' and temperature_c == 30")["predicted_cst"].item(),
            f"Only if you use Table 3.5. It prints the reading plus the size of the error, so {mirrored} values that "
            "are too low appear too high. The printed errors are right.",
            MISPRINTED,
        ),
        "best": counted(
            (unimod_aad < in_thesis).sum(), len(RIVALS), f"The best of them has {in_thesis.min():.1f} %.", "models"
        ),
        "equal_inputs": counted(
            (unimod_aad < on_equal).sum(),
            len(RIVALS),
            f"{(on_equal > in_thesis).sum()} of them get worse, and the best then has {on_equal.min():.1f} %.",
            "models",
        ),
    }
    return claims_table("ahmed", findings)
