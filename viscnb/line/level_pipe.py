"""Head loss and pump power of a pipe, with the viscosity's interval carried through."""

from typing import Any

import numpy as np
import pandas as pd

from viscnb.errors import InputError
from viscnb.inputs import as_floats, check, check_all
from viscnb.line.plausibility import implausible
from viscnb.notes import RowNotes, minor, notes_table, refusal
from viscnb.physics import friction
from viscnb.quantities import Array

# Friction jumps where `fluids` leaves the laminar law, so the extremes of power may lie just beside it.
_JUMP = (friction.LAMINAR_UNTIL * (1 - 1e-9), friction.LAMINAR_UNTIL * (1 + 1e-9))


def pipe_flow(
    viscosity_cst: Any,
    density_kg_m3: Any,
    flow_m3_h: Any,
    diameter_mm: Any,
    length_km: Any,
    roughness_mm: Any = 0.05,
    efficiency: Any = 0.75,
    low_cst: Any = None,
    high_cst: Any = None,
) -> pd.DataFrame:
    """Friction in a level pipe at one temperature. Each argument may be an array.

    Parameters
    ----------
    viscosity_cst : float or array
        The kinematic viscosity [cSt].
    density_kg_m3 : float or array
        The density at the pipe's temperature [kg/m³].
    flow_m3_h : float or array
        The flow at that temperature [m³/h].
    diameter_mm : float or array
        The bore [mm].
    length_km : float or array
        The length [km].
    roughness_mm : float or array
        The wall's roughness [mm].
    efficiency : float or array
        The pump's efficiency, as a fraction.
    low_cst, high_cst : float or array, optional
        The ends of the viscosity's interval [cSt].

    Returns
    -------
    DataFrame
        A row per element: `viscosity_cst`, `velocity_m_s`, `reynolds`, `regime`, `leibenzon_head_m`, `darcy_head_m`,
        `pressure_drop_bar`, `power_kw`, `low_kw`, `high_kw` and `notes`. The regime, pressure drop and shaft power
        follow Darcy–Weisbach. The ends are the least and greatest power for any viscosity in the interval.

    Raises
    ------
    InputError
        If a value is impossible or NaN, or the viscosity is outside its own interval.

    Examples
    --------
    >>> from viscnb import pipe_flow
    >>> round(pipe_flow(288, 920, flow_m3_h=600, diameter_mm=400, length_km=50)["darcy_head_m"][0].item())
    390
    """
    given = {"viscosity_cst": viscosity_cst, "density_kg_m3": density_kg_m3, "flow_m3_h": flow_m3_h}
    given |= {"diameter_mm": diameter_mm, "length_km": length_km}
    given |= {"roughness_mm": roughness_mm, "efficiency": efficiency}
    for name, value in given.items():
        _refuse_nan(name, value, "Give a number, or leave that row out.")
    for name, bound in (("low_cst", low_cst), ("high_cst", high_cst)):
        if bound is not None:
            _refuse_nan(name, bound, f"Give a number, or leave {name} out if the viscosity has no interval.")
        given[name] = np.nan if bound is None else check("viscosity_cst", bound)
    cst, rho, flow, bore, km, rough, efficiency, low, high = map(
        np.ravel, np.broadcast_arrays(*check_all(given).values())
    )
    bad = (low > cst * 1.001) | (high < cst / 1.001)
    if bad.any():
        raise InputError(
            f"viscosity_cst = {cst[bad][0]:g} is not between {low[bad][0]:g} and {high[bad][0]:g}. Check the order."
        )
    check_roughness(rough, bore)
    # SI units, under the symbols of the equations.
    q = flow / 3600
    d = bore / 1000
    length = km * 1000
    k = rough / 1000
    nu = cst * 1e-6
    re = friction.reynolds(q, d, nu)
    # The regime is that of the pressure drop. Darcy's friction turns turbulent a little sooner than Leibenzon's does.
    laws_differ = (re >= friction.LAMINAR_UNTIL) & (re < friction.LAMINAR_LIMIT)
    regime = friction.regime(np.where(laws_differ, friction.LAMINAR_LIMIT, re), k / d)

    def power_kw(head: Array) -> Array:
        return rho * friction.GRAVITY * head * q / efficiency / 1000

    head = friction.darcy_weisbach(q, d, length, nu, k)
    candidates = np.array([low, high, *(np.clip(cst * re / edge, low, high) for edge in _JUMP)])
    powers = power_kw(friction.darcy_weisbach(q, d, length, candidates * 1e-6, k))
    notes = RowNotes(len(re))
    start, end = friction.TRANSITION
    inside = (re >= start) & (re <= end)
    notes.add(inside, friction.IN_TRANSITION)
    notes.add(laws_differ, minor("two laws", "Leibenzon's head is lower because it still treats this flow as laminar."))
    notes.add(
        ~inside & (re * cst / low >= start) & (re * cst / high <= end),
        minor("transition", "The viscosity interval reaches the transition."),
    )
    velocity = 4 * q / (np.pi * d**2)
    drop_bar = rho * friction.GRAVITY * head / 1e5
    for rows, note in implausible(cst, velocity, drop_bar):
        notes.add(rows, note)
    index = next(
        (value.index for value in given.values() if isinstance(value, pd.Series) and len(value) == len(re)), None
    )
    table = notes_table(
        {
            "viscosity_cst": cst,
            "velocity_m_s": velocity,
            "reynolds": re,
            "regime": np.where(re == 0, "no flow", friction.REGIMES[regime]),
            "leibenzon_head_m": friction.leibenzon(q, d, length, nu, k),
            "darcy_head_m": head,
            "pressure_drop_bar": drop_bar,
            "power_kw": power_kw(head),
            "low_kw": powers.min(axis=0),
            "high_kw": powers.max(axis=0),
            "notes": notes.column,
        }
    )
    return table if index is None else table.set_axis(index)


def _refuse_nan(name: str, value: Any, fix: str) -> None:
    missing = np.isnan(as_floats(name, value))
    if missing.any():
        place = f" at position {missing.argmax()}" if missing.ndim else ""
        raise InputError(f"{name} = nan{place} is not a number. {fix}")


def check_roughness(roughness_mm: Array, diameter_mm: Array) -> None:
    """Refuse a wall that is rougher than any pipe of that bore."""
    bad = roughness_mm > 0.1 * diameter_mm
    if bad.any():
        raise refusal(
            "{roughness_mm:stated} is over a tenth of the bore, {diameter_mm}. Give both in {diameter_mm:unit}.",
            roughness_mm=roughness_mm[bad][0],
            diameter_mm=diameter_mm[bad][0],
        )
