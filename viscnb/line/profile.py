"""A heated line point by point: temperature, viscosity, regime and pressure, with what was found on the way."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from viscnb.analysis.blending.blend import Blend
from viscnb.analysis.blending.temperature_limits import TemperatureLimits
from viscnb.analysis.estimation.estimates import GEL, NEAR_GEL, NEAR_POUR_K
from viscnb.line.band import PressureBand
from viscnb.line.pipeline import LineOil, Pipeline
from viscnb.line.plausibility import UNSETTLED, implausible
from viscnb.line.solver import HOTTEST_C
from viscnb.line.stations import END_TOLERANCE
from viscnb.notes import Amount, Note, RowNotes, is_serious, merged, minor, notes_table, warning
from viscnb.physics import friction
from viscnb.quantities import Array

OVER_LIMIT = "over limit"
_ROUNDING_BAR = 1e-6
# Above these, a temperature is possible, but is more often one in °F.
_USUAL_UP_TO_C = {"ground_c": 38, "inlet_c": 95, "storage_c": 95, "min_c": 95}
Finding = tuple[Array, Note]  # the points at which a note holds


def line_profile(
    samples: pd.DataFrame,
    shares: Mapping[str, float],
    flow_m3_h: float,
    diameter_mm: float,
    length_km: float,
    inlet_c: float,
    ground_c: float,
    u_w_m2_k: float,
    elevation: Any = None,
    outlet_bar: float = 2.0,
    *,
    roughness_mm: float = 0.05,
    efficiency: float = 0.75,
    storage_c: float | None = None,
    limit_bar: float | None = None,
    basis: str = "volume",
    measured: Any = None,
    history: Any = None,
) -> pd.DataFrame:
    """Steady flow of a blend through a line with one pump and one heater, at its inlet.

    The pressure's interval allows only for the blend's viscosity. For a design, use `design_line`, which also allows
    for heat loss and friction, and checks the line.

    Parameters
    ----------
    samples : DataFrame
        The oils, as `estimate` takes them.
    shares : dict
        The amount of each oil by its name, in any one unit.
    flow_m3_h : float
        The blend's flow at 60 °F [m³/h].
    diameter_mm : float
        The bore [mm].
    ground_c : float
        The ground's temperature [°C].
    u_w_m2_k : float
        The heat lost per area of the bore and per degree [W/(m² K)]. See `buried_pipe_u`.
    length_km : float
        The line's length [km].
    inlet_c : float
        The temperature to which the oil is heated [°C].
    elevation : table or file, optional
        The route, as `viscnb.notebook.read_elevation` takes it. Without one, the line is level.
    outlet_bar : float
        The pressure at the outlet [bar gauge].
    roughness_mm : float
        The wall's roughness [mm].
    efficiency : float
        The pumps' efficiency, as a fraction.
    storage_c : float, optional
        The temperature at which the oil is stored [°C]. By default it is the ground's.
    limit_bar : float, optional
        A limit to check the pressure against [bar gauge].
    basis : {"volume", "mass"}
        What the shares measure. Volumes are at 60 °F.
    measured : table, file or list of pairs, optional
        Readings of real blends, which tune the rule. See `estimate_blend`.
    history : table or file, optional
        Earlier samples, as in `estimate`.

    Returns
    -------
    DataFrame
        A row per point, inlet first: `distance_km`, `elevation_m`, `temperature_c`, `viscosity_cst`, `reynolds`,
        `regime`, `pressure_bar`, `low_bar`, `high_bar` and `notes`. `attrs` holds `pump_kw`, `heater_kw` and
        `findings`: each note once, with the distances over which it holds.

    Raises
    ------
    InputError
        If an oil has no gravity, the route is shorter than the line, or a value is impossible.

    Examples
    --------
    >>> import pandas as pd
    >>> from viscnb import line_profile
    >>> oil = pd.DataFrame({"sample": "A", "sg": 0.95, "temperature_c": [20, 50], "viscosity_cst": [2000, 200]})
    >>> profile = line_profile(oil, {"A": 1}, 120, 300, 40, inlet_c=65, ground_c=10, u_w_m2_k=1.5)
    >>> round(profile["pressure_bar"][0].item(), 1)
    23.0
    """
    arguments = {name: value for name, value in locals().items() if name != "limit_bar" or value is not None}
    line = Pipeline.from_arguments(arguments, ground_spread_k=0)
    blend, amounts = Blend.of(samples, shares, basis, measured, history)
    band = PressureBand(line, LineOil.of(blend, amounts, line))
    low_bar, high_bar = band.from_oil_alone
    found = findings(band, high_bar, bool(band.solution.settled.all()), blend, amounts)
    return profile_table(band, low_bar, high_bar, found)


def profile_table(band: PressureBand, low_bar: Array, high_bar: Array, found: list[Finding]) -> pd.DataFrame:
    notes = RowNotes(len(band.distance_km))
    spans = []
    for points, note in found:
        notes.add(points, note)
        from_km, to_km = band.distance_km[points][[0, -1]].tolist()
        spans.append({"from_km": from_km, "to_km": to_km, "note": str(note)})
    reynolds = band.flow.reynolds[0]
    table = notes_table(
        {
            "distance_km": band.distance_km,
            "elevation_m": band.pipe.elevation_m,
            "temperature_c": band.temperature_c,
            "viscosity_cst": band.flow.viscosity_cst[0],
            "reynolds": reynolds,
            "regime": _regimes(reynolds, band.line.roughness_mm / band.line.diameter_mm),
            "pressure_bar": band.pressure_bar,
            "low_bar": low_bar,
            "high_bar": high_bar,
            "notes": notes.column,
        }
    )
    duties = band.line.duties(band.pipe, band.streams, band.solution)
    table.attrs.update({name: float(duties[name][0].sum()) for name in ("pump_kw", "heater_kw")}, findings=spans)
    return table


def _regimes(reynolds: Array, relative_roughness: float) -> Array:
    """As `pipe_flow` names them, but laminar exactly where the laminar law was used."""
    turbulent = friction.regime(np.maximum(reynolds, friction.LAMINAR_LIMIT), np.array(relative_roughness))
    return friction.REGIMES.astype(object)[np.where(reynolds < friction.LAMINAR_UNTIL, 0, turbulent)]


def findings(band: PressureBand, high_bar: Array, settled: bool, blend: Blend, shares: Array) -> list[Finding]:
    """Every note on a line, with where it holds."""
    limits = band.oil.limits
    found = [
        (np.full(len(high_bar), not settled), UNSETTLED),
        *_of_inputs(band),
        *_of_temperature(band, limits),
        *_of_pressure(band, high_bar),
        *_of_regime(band.flow.reynolds[0]),
        *implausible(band.flow.viscosity_cst[0], band.flow.velocity[0], band.pressure_bar),
        *_of_oils(band, blend, shares, limits),
    ]
    return [(points, note) for points, note in found if points.any()]


def _only(band: PressureBand, point: Any) -> Array:
    return np.arange(len(band.distance_km)) == point


def _of_inputs(band: PressureBand) -> list[Finding]:
    line, pour_c, notes = band.line, band.oil.limits.gels_c, band.line.cautions(band.oil)
    for name, usual_c in _USUAL_UP_TO_C.items():
        given_c = getattr(line, name)
        if given_c is not None and given_c > usual_c:
            wording = "{given:stated} is unusually hot for a line. Check that it is in {given:unit}."
            notes.append(warning("odd temperature", wording, given=Amount(name, given_c)))
    if line.storage_c is not None and line.storage_c > line.inlet_c:
        notes.append(
            minor("cooled", "The oil is stored warmer than it enters the line. The duty of cooling it is not counted.")
        )
    if line.stored_c <= pour_c:
        wording = (
            "The oil is stored at {storage_c}, which is not above its pour point of {pour_point_c}, so it may gel in "
            "the tank. Heat the tank, and give that as the {storage_c:name}."
        )
        notes.append(warning("stored cold", wording, storage_c=line.stored_c, pour_point_c=round(pour_c, 1)))
    return [(_only(band, 0), note) for note in notes]


def _of_temperature(band: PressureBand, limits: TemperatureLimits) -> list[Finding]:
    t, pour_c = band.temperature_c, limits.gels_c
    wording = "Within {gap_k} of the pour point ({pour_point_c}): wax may thicken the oil."
    found = [
        (t <= pour_c, limits.gel_note),
        ((t > pour_c) & (t < pour_c + NEAR_POUR_K), warning(NEAR_GEL, wording, gap_k=NEAR_POUR_K, pour_point_c=pour_c)),
        (t > HOTTEST_C, warning("implausible", "This temperature is implausibly high, and beyond the model.")),
    ]
    if not t.min() <= pour_c:
        found += [(_only(band, t.argmin()), note) for note in limits.gel_notes(t.min())]
    return found


def _of_pressure(band: PressureBand, high_bar: Array) -> list[Finding]:
    line, pressure_bar = band.line, band.pressure_bar
    over = pressure_bar > line.limit_bar + _ROUNDING_BAR
    at_risk = high_bar > line.limit_bar + _ROUNDING_BAR
    found = [
        (over, warning(OVER_LIMIT, "The pressure is above the limit.")),
        (at_risk & ~over, warning(OVER_LIMIT, "The high end of the pressure's interval is above the limit.")),
    ]
    if line.stations is None:
        found += _of_slack(band)
    if line.elevation is not None and line.elevation["distance_km"].iloc[-1] > line.length_km * (1 + END_TOLERANCE):
        unused = minor("unused", "The route goes on past the line's end; the rest is not used.")
        found.append((_only(band, len(over) - 1), unused))
    return found


def _of_slack(band: PressureBand) -> list[Finding]:
    # Pressure that neither friction nor climbing takes is lost in slack flow.
    lost_bar = np.append(-np.diff(band.pressure_bar + band.solution.drop_bar[0]), 0)
    slack = lost_bar > 1e-9 * (1 + band.pressure_bar.max())
    summit = minor("summit", "This summit needs more pressure at the inlet than the outlet does.")
    part_full = (
        "Slack flow: the pipe is only partly full on the way downhill. More pressure at the outlet would fill it."
    )
    return [(_only(band, slack.argmax()) & slack.any() & ~slack[0], summit), (slack, warning("slack", part_full))]


def _of_regime(reynolds: Array) -> list[Finding]:
    laminar = reynolds < friction.LAMINAR_UNTIL
    was_laminar = np.append(laminar[0], laminar[:-1])
    start, end = friction.TRANSITION
    return [
        (laminar & ~was_laminar, minor("regime", "The flow changes from turbulent to laminar.")),
        (~laminar & was_laminar, minor("regime", "The flow changes from laminar to turbulent.")),
        ((reynolds >= start) & (reynolds <= end), friction.IN_TRANSITION),
    ]


def _of_oils(band: PressureBand, blend: Blend, shares: Array, limits: TemperatureLimits) -> list[Finding]:
    """The oils' own notes at the coldest point, and any others that they have at the hottest."""
    ends = [band.temperature_c.argmin(), band.temperature_c.argmax()]
    cold, hot = blend.notes(shares, band.temperature_c[ends])
    # A warning is given again if its words differ, and a minor note only if it is of another kind.
    kinds = {(note.kind, note.subject) for note in cold}
    said = set(map(str, cold))
    hot = [note for note in hot if str(note) not in said]
    hot = [note for note in hot if is_serious(note) or (note.kind, note.subject) not in kinds]
    # Where the blend's pour point is known, it is that one which counts.
    replaced = () if limits.without_pour_point else (GEL, NEAR_GEL)
    return [
        (_only(band, point), note)
        for point, notes in zip(ends, (cold, hot), strict=True)
        for note in merged(notes)
        if note.kind not in replaced
    ]


def with_place(distance_km: Array, finding: Finding) -> Note:
    """A finding as a note that says where it holds."""
    points, note = finding
    from_km, to_km = (float(f"{km:.3g}") if km < 1000 else round(km) for km in distance_km[points][[0, -1]])
    place = "At {from_km}" if from_km == to_km else "From {from_km:number} to {to_km}"
    if from_km != to_km and np.ptp(np.flatnonzero(points)) >= points.sum():
        place += ", in places"
    values = {"from_km": from_km, "to_km": to_km, "note": note}
    return replace(note, wording=place + ": {note}", values=values, subject="")
