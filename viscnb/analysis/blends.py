"""A blend by every rule, side by side. `blending/thinning.py` gives the one recommended answer."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from viscnb.analysis.blending.blend import BOUNDS, Blend, diluted
from viscnb.analysis.blending.components import ADDITIVE, Components
from viscnb.analysis.blending.thinning import ALREADY_MET, DILUENT_GRID_PCT, HEATING_GRID_C, first_below
from viscnb.analysis.estimation.estimates import temperature_list
from viscnb.errors import InputError
from viscnb.inputs import check_number
from viscnb.notes import NoteText, notes_table, refusal
from viscnb.physics.blending import RULES
from viscnb.quantities import Array


def components(samples: pd.DataFrame, names: Sequence[str], temperature_c: Any, history: Any = None) -> Components:
    """Estimate each named oil at each temperature."""
    t = temperature_list(temperature_c)
    return Blend(samples, names, history=history).components(t)


def pick_pair(thinnest_first: Sequence[str], oil: str, diluent: str) -> tuple[str, str]:
    """The oil and the diluent as named, or else the thickest and the thinnest."""
    oil = oil or next((name for name in reversed(thinnest_first) if name != diluent), "")
    diluent = diluent or next((name for name in thinnest_first if name != oil), "")
    if not oil or not diluent or oil == diluent:
        raise InputError(
            f"A blend needs two different oils with a viscosity, not oil = {oil!r}, diluent = {diluent!r}."
        )
    return oil, diluent


def pair_up(names: Sequence[str], amounts: Sequence[float]) -> dict[str, float]:
    """Shares from a list of oils and a list of amounts."""
    if len(names) != len(amounts) or len(set(names)) < len(names):
        raise InputError(
            f"The oils {list(names)} do not match the amounts {list(amounts)}. Give one amount for each oil."
        )
    return dict(zip(names, amounts, strict=True))


def blend(
    samples: pd.DataFrame, shares: Mapping[str, float], temperature_c: Any, basis: str = "volume", history: Any = None
) -> pd.DataFrame:
    """The viscosity of a blend by every rule. Each rule converts the shares to its own basis.

    Parameters
    ----------
    samples : DataFrame
        The oils, as `estimate` takes them.
    shares : dict
        The amount of each oil by its name, in any one unit.
    temperature_c : float or list of float
        The temperatures at which you want the viscosity [°C].
    basis : {"volume", "mass"}
        Whether the shares are by volume at 60 °F, or by mass.
    history : table or file, optional
        Earlier samples, as in `estimate`.

    Returns
    -------
    DataFrame
        A row per temperature and rule: `temperature_c`, `rule`, `basis`, `viscosity_cst`, `low_cst`, `high_cst`, `sg`
        and `notes`. The low and high values come from the oils' own 90 % intervals. They leave out the error of the
        rule itself, which `estimate_blend` includes.

    Raises
    ------
    InputError
        If an oil is unknown or has no viscosity, or a value is impossible.

    Examples
    --------
    >>> from viscnb import blend
    >>> from viscnb.notebook import dataset
    >>> oils = dataset("example_oils")
    >>> rules = blend(oils, {"Heavy crude": 82, "Diluent": 18}, 20).set_index("rule")
    >>> round(rules["viscosity_cst"]["chevron"].item())
    274
    """
    oils, (amounts,) = Blend.of(samples, shares, basis, None, history)
    parts = oils.components(temperature_list(temperature_c))
    mixed = {rule: parts.mix(rule, amounts, basis) for rule in (*RULES, ADDITIVE)}
    rows, notes = [], []
    for row, t in enumerate(parts.temperature_c):
        for rule, values in mixed.items():
            rows.append((t, rule, RULES[rule].basis if rule in RULES else "properties", *values[:, row]))
            notes.append(NoteText(parts.remarks(rule, amounts, basis, row)))
    table = pd.DataFrame(rows, columns=["temperature_c", "rule", "basis", *BOUNDS])
    return notes_table({**table, "sg": float(oils.sg(amounts)), "notes": notes})


def dilution_curves(parts: Components, diluent_pct: Array, basis: str) -> dict[str, Array]:
    """Each rule's estimate, low and high, as the second of two oils is added to the first."""
    return {rule: parts.mix(rule, diluted(diluent_pct), basis) for rule in RULES}


def _crossings(x: Array, curves: dict[str, Array], limit_cst: float, columns: Sequence[str]) -> pd.DataFrame:
    """Where each rule's estimate, low end and high end come down to the limit."""
    rows = [[rule, *(first_below(x, curve, limit_cst) for curve in bounds)] for rule, bounds in curves.items()]
    return pd.DataFrame(rows, columns=["rule", *columns])


def diluent_needed(
    samples: pd.DataFrame,
    oil: str,
    diluent: str,
    limit_cst: float,
    temperature_c: float,
    basis: str = "volume",
    history: Any = None,
) -> pd.DataFrame:
    """The least diluent that meets a viscosity limit, by every rule.

    Parameters
    ----------
    samples : DataFrame
        The oils, as `estimate` takes them.
    oil, diluent : str
        The names of the oil to thin, and of the oil to thin it with.
    limit_cst : float
        The viscosity limit [cSt].
    temperature_c : float
        The temperature at which the limit applies [°C].
    basis : {"volume", "mass"}
        Whether the shares are by volume at 60 °F, or by mass.
    history : table or file, optional
        Earlier samples, as in `estimate`.

    Returns
    -------
    DataFrame
        A row per rule: `rule`, `diluent_pct`, `low_pct` and `high_pct`, in per cent of the blend. The last two are the
        shares needed if both oils are at the low or the high end of their intervals. NaN means that no share is enough.

    Raises
    ------
    InputError
        If the limit is below both oils' viscosities, or a value is impossible.

    Examples
    --------
    >>> from viscnb import diluent_needed
    >>> from viscnb.notebook import dataset
    >>> oils = dataset("example_oils")
    >>> needed = diluent_needed(oils, "Heavy crude", "Diluent", 350, 20).set_index("rule")
    >>> round(needed["diluent_pct"]["refutas"].item(), 1)
    16.6
    """
    parts = components(samples, [oil, diluent], check_number("temperature_c", temperature_c), history)
    return dilution_for(parts, limit_cst, basis)


def dilution_for(parts: Components, limit_cst: float, basis: str) -> pd.DataFrame:
    """`diluent_needed`, for two oils already estimated at one temperature."""
    limit = check_number("limit_cst", limit_cst)
    thinnest, thickest = np.sort(parts.viscosity[0, 0])
    if limit < thinnest:
        raise refusal(
            "{limit_cst:stated} is out of reach: at {temperature_c} these blends run from {thinnest_cst:number} to "
            "{thickest_cst}. Raise the limit, heat the oil, or use a thinner diluent.",
            limit_cst=limit,
            temperature_c=parts.temperature_c[0],
            thinnest_cst=thinnest,
            thickest_cst=thickest,
        )
    curves = dilution_curves(parts, DILUENT_GRID_PCT, basis)
    return _crossings(DILUENT_GRID_PCT, curves, limit, ("diluent_pct", "low_pct", "high_pct"))


def temperature_needed(
    samples: pd.DataFrame, shares: Mapping[str, float], limit_cst: float, basis: str = "volume", history: Any = None
) -> pd.DataFrame:
    """The lowest temperature, from −20 to 150 °C, at which a blend or one oil meets a limit, by every rule.

    Parameters
    ----------
    samples : DataFrame
        The oils, as `estimate` takes them.
    shares : dict
        The amount of each oil by its name, in any one unit.
    limit_cst : float
        The viscosity limit [cSt].
    basis : {"volume", "mass"}
        Whether the shares are by volume at 60 °F, or by mass.
    history : table or file, optional
        Earlier samples, as in `estimate`.

    Returns
    -------
    DataFrame
        A row per rule: `rule`, `temperature_c`, `low_c`, `high_c` and `notes`. The low and high values are the
        temperatures needed if the oils are at those ends of their intervals. NaN means that 150 °C is not enough.

    Raises
    ------
    InputError
        If no rule meets the limit, or a value is impossible.

    Examples
    --------
    >>> from viscnb import temperature_needed
    >>> from viscnb.notebook import dataset
    >>> oils = dataset("example_oils")
    >>> round(temperature_needed(oils, {"Heavy crude": 1}, 350)["temperature_c"][0].item(), 1)
    52.2
    """
    limit = check_number("limit_cst", limit_cst)
    oils, (amounts,) = Blend.of(samples, shares, basis, None, history)
    parts = oils.components(HEATING_GRID_C)
    curves = {rule: parts.mix(rule, amounts, basis) for rule in RULES}
    table = _crossings(HEATING_GRID_C, curves, limit, ("temperature_c", "low_c", "high_c"))
    if table["temperature_c"].isna().all():
        estimates = np.array([curve[0] for curve in curves.values()])
        raise refusal(
            "{limit_cst:stated} is out of reach: from {coldest_c:number} to {hottest_c} the viscosity runs from "
            "{thickest_cst:number} down to {thinnest_cst}. Raise the limit, or add diluent.",
            limit_cst=limit,
            coldest_c=HEATING_GRID_C[0],
            hottest_c=HEATING_GRID_C[-1],
            thickest_cst=np.nanmax(estimates),
            thinnest_cst=np.nanmin(estimates),
        )
    rows = np.searchsorted(HEATING_GRID_C, table["temperature_c"].fillna(HEATING_GRID_C[-1]))
    notes = []
    for rule, row in zip(RULES, rows.tolist(), strict=True):
        already = [ALREADY_MET] if row == 0 else []
        notes.append(NoteText(already + parts.remarks(rule, amounts, basis, row)))
    return notes_table({**table, "notes": notes})
