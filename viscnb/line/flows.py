"""How much a line can carry."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from viscnb.analysis.blending.blend import Blend
from viscnb.errors import InputError
from viscnb.line import checks
from viscnb.line.band import PressureBand
from viscnb.line.many_conditions import Conditions
from viscnb.line.pipeline import LineOil, Pipeline
from viscnb.notes import NoteText, as_notes, minor, notes_table, warning
from viscnb.quantities import Array

_VELOCITIES_M_S = np.geomspace(0.002, 10, 150)
_PRECISION = 2e-4  # of a flow
_NEVER_REACHED = warning(
    "implausible",
    "The limit is not reached at {speed_m_s}, which is implausibly fast for oil.",
    speed_m_s=_VELOCITIES_M_S[-1],
)
_COOLS = "the oil cools for longer, and "
_WHY_NOT_SLOWER = {
    checks.HIGHEST: "the pressure exceeds the limit again",
    checks.COLDEST: _COOLS + "falls below its lowest allowed temperature",
    checks.POUR_MARGIN: _COOLS + "comes too near its pour point",
    checks.COOLING: _COOLS + "would reach its pour point too soon after a stop",
}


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
    """The range of flows that pass all of a line's checks.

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
        One row for the best estimate, and one for the worst case, which gives the safe flows. The columns are `case`,
        `flow_m3_h`, `least_flow_m3_h` and `notes`. Slower oil has longer to cool, so there can be a least flow as well
        as a largest. NaN means that no flow passes, and `notes` then names the checks that prevent it.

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
    checked = Pipeline.from_arguments(locals(), **{"flow_m3_h": 1.0} | line)
    if checked.has_stations_to_place:
        raise InputError(
            "With stations = 'auto' there is no largest flow, because more pumps would serve any flow. "
            "Give the `stations` table of a design instead."
        )
    return flow_range(checked, LineOil.of(blend, amounts, checked))


def flow_range(line: Pipeline, oil: LineOil, also_try: Sequence[float] = ()) -> pd.DataFrame:
    """`largest_flow`, for a blend that is already prepared."""
    conditions = Conditions(line, [oil], "flow_m3_h")
    # Every flow is tried, because several separate ranges of them may pass.
    flows = np.union1d(_VELOCITIES_M_S * line.area_m2 * 3600, also_try)
    blends = np.zeros(len(flows), dtype=int)
    _, estimated = conditions.estimates(blends, flows)
    estimate = _fastest_range(flows, estimated, lambda flow: conditions.estimates(blends, np.array([flow]))[1], oil)
    worst = conditions.worst_cases(blends, flows, estimated)
    safe = _fastest_range(flows, worst, lambda flow: conditions.worst_case(0, flow), oil)
    largest, least, notes = zip(estimate, safe, strict=True)
    columns = {"case": ["estimate", "safe at the high end"], "flow_m3_h": largest, "least_flow_m3_h": least}
    return notes_table(columns | {"notes": [NoteText(as_notes(text, *line.cautions(oil))) for text in notes]})


def _fastest_range(
    flows: Array, found: checks.Verdicts, judge: Callable[[float], checks.Verdicts], oil: LineOil
) -> tuple[float, float, NoteText]:
    """The largest and the least flow of the fastest unbroken range that passes, with notes."""
    # By flow, the checks that it fails. More flows are added as they are tried.
    failed = {flow: checks.failures(found, row) for row, flow in enumerate(flows)}

    def failures(flow: float) -> set[str]:
        if flow not in failed:
            failed[flow] = checks.failures(judge(flow), 0)
        return failed[flow]

    for slower, faster in zip(flows[-2::-1], flows[:0:-1], strict=True):
        if not failed[slower] or not failed[faster]:
            break
        # Between two flows that fail for different reasons, a narrow range may pass.
        if not failed[slower] & failed[faster]:
            _edge(slower, faster, lambda flow, reasons=failed[slower]: bool(failures(flow) & reasons))
            if not all(failed[flow] for flow in failed if slower < flow < faster):
                break
    tried = sorted(failed)
    passing = [flow for flow in tried if not failed[flow]]
    if not passing:
        return np.nan, np.nan, NoteText([checks.what_prevents("flow", list(failed.values()))])

    too_fast = [flow for flow in tried if flow > passing[-1]]
    largest = _edge(passing[-1], too_fast[0], lambda flow: not failures(flow)) if too_fast else passing[-1]
    notes = ([] if too_fast else [_NEVER_REACHED]) + checks.not_made(judge(largest), 0, oil)
    too_slow = [flow for flow in tried if flow < passing[-1] and failed[flow]]
    if not too_slow:
        return largest, 0.0, NoteText(notes)
    least = _edge(min(flow for flow in passing if flow > too_slow[-1]), too_slow[-1], lambda flow: not failures(flow))
    reasons = sorted(failed[max(flow for flow in failed if flow < least)])
    why = _WHY_NOT_SLOWER.get(reasons[0], f"the line fails on: {checks.in_a_list(reasons)}")
    return largest, least, NoteText([minor("least flow", "Below the least flow, {why}.", why=why), *notes])


def _edge(inside: float, outside: float, is_inside: Callable[..., bool]) -> float:
    """The last flow that is inside, found by halving the gap."""
    while abs(np.log(inside / outside)) > _PRECISION:
        middle = np.sqrt(inside * outside)
        inside, outside = (middle, outside) if is_inside(middle) else (inside, middle)
    return float(inside)


def pressure_by_flow(line: Pipeline, oil: LineOil, flow_m3_h: Array) -> pd.DataFrame:
    """The line's highest pressure at each of some flows, with its 90 % interval."""
    rows = []
    for flow in flow_m3_h:
        band = PressureBand(replace(line, flow_m3_h=flow), oil)
        highest_bar = [band.pressure_bar.max(), band.low_bar.max(), band.high_bar.max()]
        rows.append([flow, *np.where(band.settled, highest_bar, np.nan)])
    return pd.DataFrame(rows, columns=["flow_m3_h", "pressure_bar", "low_bar", "high_bar"])
