"""`design_line`, the public function that designs a line. Its result shows itself in a notebook."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from viscnb.analysis.blending.blend import Blend
from viscnb.line.design import Design
from viscnb.line.pipeline import Pipeline
from viscnb.units import METRIC


class LineDesign(Design):
    """The result of `design_line`, which describes its parts."""

    # The imports wait until a design is shown, so that a script that only calculates never loads matplotlib.

    def __repr__(self) -> str:
        from viscnb.line import summary

        return summary.as_text(self, METRIC)

    def _repr_html_(self) -> str:
        from viscnb.line import summary

        return summary.as_html(self, METRIC)


def design_line(
    samples: pd.DataFrame,
    shares: Mapping[str, float],
    *,
    flow_m3_h: float,
    diameter_mm: float,
    inlet_c: float,
    ground_c: float,
    u_w_m2_k: float,
    limit_bar: float,
    length_km: float | None = None,
    elevation: Any = None,
    min_bar: float = Pipeline.min_bar,
    min_c: float | None = None,
    stop_h: float = Pipeline.stop_h,
    pour_margin_k: float = Pipeline.pour_margin_k,
    stations: Any = None,
    u_spread_pct: float = Pipeline.u_spread_pct,
    ground_spread_k: float = Pipeline.ground_spread_k,
    roughness_spread_pct: float = Pipeline.roughness_spread_pct,
    friction_spread_pct: float = Pipeline.friction_spread_pct,
    turbulent_spread_pct: float = Pipeline.turbulent_spread_pct,
    outlet_bar: float = Pipeline.outlet_bar,
    roughness_mm: float = Pipeline.roughness_mm,
    efficiency: float = Pipeline.efficiency,
    storage_c: float | None = None,
    basis: str = "volume",
    measured: Any = None,
    history: Any = None,
) -> LineDesign:
    """A heated line with its stations, its checks, and the 90 % interval of its pressure.

    The interval allows for the oil's viscosity and for the spreads. A spread says how far a value may be off, either
    way, nine times in ten. Each check uses the worst case in that interval.
    Surge, restart, wax deposits, drag reducers and emulsions are left out.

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
    inlet_c : float
        The temperature to which the oil is heated [°C].
    limit_bar : float
        The pressure limit [bar gauge].
    length_km : float, optional
        The line's length [km]. By default it is that of `elevation`.
    min_bar : float
        The lowest pressure allowed [bar gauge].
    min_c : float, optional
        The lowest temperature allowed [°C].
    stop_h : float
        The longest stop that the oil must stand without reaching its pour point [h].
    pour_margin_k : float
        How far the oil must stay above its pour point [K].
    stations : None, "auto", or a table, file or list
        None gives one pump and one heater, at the inlet. "auto" places the fewest stations that pass the checks. Your
        own table has `distance_km`, and may say true or false under `pump`, `heater`, `let_down` and `valve`. A station
        with none of them is a valve. Without a `pump` column, every station has a pump, unless the table has `let_down`
        or `valve`. Without a `heater` column, heaters are assumed only if `min_c` is given. `notes` says what was
        assumed.
    u_spread_pct : float
        The spread of U [%].
    ground_spread_k : float
        The spread of the ground's temperature [K].
    roughness_spread_pct : float
        The spread of the roughness [%].
    friction_spread_pct : float
        The spread of the friction factor near the change of regime [%].
    turbulent_spread_pct : float
        The spread of the friction factor in turbulent flow [%].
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
    basis : {"volume", "mass"}
        What the shares measure. Volumes are at 60 °F.
    measured : table, file or list of pairs, optional
        Readings of real blends, which tune the rule. See `estimate_blend`.
    history : table or file, optional
        Earlier samples, as in `estimate`.

    Returns
    -------
    LineDesign
        It shows itself in a notebook, and has these parts.

        - `checks`: a row per check, with `check`, `status` ("passes", "fails" or "unchecked"), `value` (the worst
          case), `limit`, `estimate`, `unit`, `distance_km` and `notes`.
        - `profile`: the columns of `line_profile`. A station has two rows, for the oil arriving and leaving.
        - `stations`: a row per station, the inlet's first, with `distance_km`, `suction_bar`, `discharge_bar`,
          `pump_kw`, `heater_kw`, `arriving_c`, `pump`, `heater`, `let_down_bar` and `let_down`.
        - `drivers`: how far each uncertain thing alone moves the highest pressure, with `driver`, `low_bar`, `high_bar`
          and `swing_bar`, the greatest first.
        - `pump_kw`, `heater_kw` and `heat_lost_kw`: totals for the whole line.
        - `notes`: what else was found, each with its place.

    Raises
    ------
    InputError
        If an oil has no gravity, a value is impossible, or no stations can serve the line.

    Examples
    --------
    >>> import pandas as pd
    >>> from viscnb import design_line
    >>> oil = pd.DataFrame({"sample": "A", "sg": 0.86, "temperature_c": [20, 50], "viscosity_cst": [12, 5]})
    >>> line = dict(flow_m3_h=1200, diameter_mm=500, length_km=560, inlet_c=40, ground_c=8, u_w_m2_k=1.5)
    >>> design = design_line(oil, {"A": 1}, limit_bar=80, stations="auto", **line)
    >>> len(design.stations), design.checks["status"][0]
    (4, 'passes')
    """
    line = Pipeline.from_arguments(locals())
    return LineDesign(line, *Blend.of(samples, shares, basis, measured, history))
