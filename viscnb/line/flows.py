"""How much a line can carry."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from viscnb.analysis.blending.blend import Blend
from viscnb.analysis.blending.temperature_limits import TemperatureLimits
from viscnb.errors import InputError
from viscnb.line import many_conditions
from viscnb.line.band import PressureBand
from viscnb.line.checks import warm_enough
from viscnb.line.pipeline import LineOil, Pipeline
from viscnb.notes import NoteText, minor, notes_table, warning
from viscnb.quantities import Array

_VELOCITIES_M_S = np.geomspace(0.002, 10, 150)
_PRECISION = 2e-4  # of a flow
_NO_FLOW = warning("no flow", "No flow is within the limit. Raise it, or add diluent or heat.")
_TOO_COLD = warning(
    "too cold", "Even at the largest flow, the oil falls below its pour point or its lowest allowed temperature."
)
_NO_SAFE_FLOW = warning("no flow", "No flow is safe. Raise the limit, add diluent or heat, or narrow the band.")
_NEVER_REACHED = warning(
    "implausible",
    "The limit is not reached at {speed_m_s}, which is implausibly fast for oil.",
    speed_m_s=_VELOCITIES_M_S[-1],
)
_SLOWER = "Below the least flow the oil cools for longer, and "
_OVER_AGAIN = minor("least flow", _SLOWER + "the pressure passes the limit again.")
_GELS = minor("least flow", _SLOWER + "reaches its pour point, where it may gel.")
_BELOW_LOWEST = minor("least flow", _SLOWER + "falls below its lowest allowed temperature.")


def largest_flow(
    samples: pd.DataFrame,
    shares: Mapping[str, float],
    limit_bar: float,
    *,
    diameter_mm: float,
    inlet_c: float,
    ground_c: float,
    u_w_m2_k: float,
    length_km: float | None = None,
    basis: str = "volume",
    measured: Any = None,
    history: Any = None,
    **line: Any,
) -> pd.DataFrame:
    """The range of flows that keeps a line within its pressure limit, and its oil warm enough.

    Parameters
    ----------
    samples : DataFrame
        The oils, as `estimate` takes them.
    shares : dict
        The amount of each oil by its name, in any one unit.
    limit_bar : float
        The pressure limit [bar gauge].
    diameter_mm : float
        The bore [mm].
    ground_c : float
        The ground's temperature [°C].
    u_w_m2_k : float
        The heat lost per area of the bore and per degree [W/(m² K)]. See `buried_pipe_u`.
    inlet_c : float
        The temperature to which the oil is heated [°C].
    length_km : float, optional
        The line's length [km]. By default it is that of `elevation`.
    basis : {"volume", "mass"}
        What the shares measure. Volumes are at 60 °F.
    measured : table, file or list of pairs, optional
        Readings of real blends, which tune the rule. See `estimate_blend`.
    history : table or file, optional
        Earlier samples, as in `estimate`.
    **line
        Any optional argument of `design_line`, such as `elevation`, the spreads, or a table of `stations`.

    Returns
    -------
    DataFrame
        A row for the estimate, and one that is safe at the adverse end of `design_line`'s band: `case`, `flow_m3_h`,
        `least_flow_m3_h` and `notes`. Slower oil has longer to cool, so below the least flow it gets too cold or needs
        too much pressure. NaN means that no flow will do.

    Raises
    ------
    InputError
        If an oil has no gravity, a value is impossible, or `stations` is "auto".

    Examples
    --------
    >>> import pandas as pd
    >>> from viscnb import largest_flow
    >>> oil = pd.DataFrame({"sample": "A", "sg": 0.86, "temperature_c": [20, 50], "viscosity_cst": [12, 5]})
    >>> line = dict(diameter_mm=500, length_km=120, inlet_c=40, ground_c=8, u_w_m2_k=1.5)
    >>> largest_flow(oil, {"A": 1}, 80, **line)["flow_m3_h"].round(-2).tolist()
    [1500.0, 1400.0]
    """
    blend, amounts = Blend.of(samples, shares, basis, measured, history)
    checked = Pipeline.checked(
        diameter_mm=diameter_mm,
        length_km=length_km,
        inlet_c=inlet_c,
        ground_c=ground_c,
        u_w_m2_k=u_w_m2_k,
        limit_bar=limit_bar,
        **{"flow_m3_h": 1.0} | line,
    )
    if checked.has_stations_to_place:
        raise InputError("stations = 'auto' would serve any flow. Give the `stations` table of a design.")
    return flow_range(checked, LineOil.of(blend, amounts, checked), blend.temperature_limits(amounts))


def flow_range(line: Pipeline, oil: LineOil, limits: TemperatureLimits, also_try: Sequence[float] = ()) -> pd.DataFrame:
    """`largest_flow`, for a blend that is already prepared."""

    def band(flow: float) -> PressureBand:
        return PressureBand(replace(line, flow_m3_h=flow), oil)

    def estimated(column: str, flows: Any) -> Array:
        return many_conditions.estimates(line, oil, "flow_m3_h", np.atleast_1d(flows))[column]

    # Every flow is tried, because there may be several separate ranges within the limit.
    flows = np.union1d(_VELOCITIES_M_S * line.area_m2 * 3600, also_try)
    within = many_conditions.within_limit(line, estimated("pressure_bar", flows))
    estimate = _fastest_range(
        flows,
        within,
        is_within=lambda flow: bool(many_conditions.within_limit(line, estimated("pressure_bar", flow))[0]),
        is_warm=lambda flow: bool(warm_enough(line, limits.gels_c, estimated("coldest_c", flow))[0]),
    )
    safely_within = within.copy()
    safely_within[within] = many_conditions.safe_among(
        replace(line, min_c=None), oil, np.nan, "flow_m3_h", flows[within]
    )
    safe = _fastest_range(
        flows,
        safely_within,
        is_within=lambda flow: band(flow).within_limit,
        is_warm=lambda flow: bool(warm_enough(line, limits.gels_c, band(flow).coldest_c)),
    )

    too_cold = _BELOW_LOWEST if line.min_c is not None and not limits.gels_c >= line.min_c else _GELS
    notes = []
    for found, no_flow in ((estimate, _NO_FLOW), (safe, _NO_SAFE_FLOW)):
        remarks = [
            (np.isnan(found.largest), no_flow),
            (found.largest == flows[-1], _NEVER_REACHED),
            (found.largest > 0 and np.isnan(found.least), _TOO_COLD),
            (found.least > 0, too_cold if found.ends_by_cold else _OVER_AGAIN),
        ]
        notes.append(NoteText([note for applies, note in remarks if applies] + limits.gel_notes(np.inf)))
    return notes_table(
        {
            "case": ["estimate", "safe at the high end"],
            "flow_m3_h": [estimate.largest, np.nan if np.isnan(safe.least) else safe.largest],
            "least_flow_m3_h": [estimate.least, safe.least],
            "notes": notes,
        }
    )


@dataclass(frozen=True)
class _Range:
    largest: float = np.nan
    least: float = np.nan  # NaN if the oil is too cold even at the largest flow
    ends_by_cold: bool = False


def _fastest_range(
    flows: Array, within: Array, is_within: Callable[[float], bool], is_warm: Callable[[float], bool]
) -> _Range:
    """The fastest unbroken range of flows within the limit, less those that are too cold. Faster oil is warmer."""
    if not within.any():
        return _Range()
    top = int(np.flatnonzero(within)[-1])
    largest = flows[top] if top == len(flows) - 1 else _edge(flows[top], flows[top + 1], is_within)
    if not is_warm(largest):
        return _Range(largest)
    blocked = np.flatnonzero(~within[:top])
    least = _edge(flows[blocked[-1] + 1], flows[blocked[-1]], is_within) if len(blocked) else 0.0
    slowest = max(least, flows[0])
    if is_warm(slowest):
        return _Range(largest, least)
    return _Range(largest, _edge(largest, slowest, is_warm), ends_by_cold=True)


def _edge(inside: float, outside: float, is_inside: Callable[[float], bool]) -> float:
    """The last flow that is inside, by halving the gap."""
    while abs(np.log(inside / outside)) > _PRECISION:
        middle = np.sqrt(inside * outside)
        inside, outside = (middle, outside) if is_inside(middle) else (inside, middle)
    return float(inside)


def pressure_by_flow(line: Pipeline, oil: LineOil, flow_m3_h: Array) -> pd.DataFrame:
    """The line's highest pressure at each of some flows, with its band."""
    rows = []
    for flow in flow_m3_h:
        band = PressureBand(replace(line, flow_m3_h=flow), oil)
        highest_bar = [band.pressure_bar.max(), band.low_bar.max(), band.high_bar.max()]
        rows.append([flow, *np.where(band.settled, highest_bar, np.nan)])
    return pd.DataFrame(rows, columns=["flow_m3_h", "pressure_bar", "low_bar", "high_bar"])
