"""A case: some oils, a blend of them and a line."""

from dataclasses import dataclass, field, fields, replace
from typing import Any

import pandas as pd

from viscnb.errors import InputError, require_choice
from viscnb.inputs import as_names, as_number
from viscnb.units import Units

OWN_STATIONS = ("pumps_km", "heaters_km", "let_downs_km", "valves_km")


@dataclass(frozen=True)
class Settings:
    """Everything that a control can set, in metric units. The defaults are the worked example's."""

    oil: str = ""
    second_oil: str = ""
    second_pct: float = 50.0  # of the two oils together, before any diluent
    diluent: str = ""
    diluent_pct: float = 18.0
    basis: str = "volume"
    temperature_c: float = 20.0
    table_c: tuple[float, ...] = (10.0, 40.0, 60.0)  # further temperatures for the oils' tables
    limit_cst: float = 350.0
    measured_pct: float | None = None  # one reading of a real blend: its diluent, temperature and viscosity
    measured_c: float | None = None
    measured_cst: float | None = None
    flow_m3_h: float = 600.0
    diameter_mm: float = 400.0
    length_km: float = 50.0
    inlet_c: float = 45.0
    ground_c: float = 10.0
    u_w_m2_k: float = 2.0
    limit_bar: float = 50.0
    outlet_bar: float = 2.0
    roughness_mm: float = 0.05
    efficiency: float = 0.75
    diluent_per_m3: float = 0.0
    heat_per_kwh: float = 0.0
    power_per_kwh: float = 0.0
    units: str = "metric"
    storage_c: float | None = None  # None is the ground's temperature
    depth_m: float | None = None  # if given, U is worked out from it and the next two
    soil_w_m_k: float = 1.5
    insulation_mm: float = 0.0
    min_bar: float = 2.0
    min_c: float | None = None
    stop_h: float = 8.0
    pour_margin_k: float = 5.0
    stations: str = "none"
    pumps_km: tuple[float, ...] = ()  # the user's own stations
    heaters_km: tuple[float, ...] = ()
    let_downs_km: tuple[float, ...] = ()
    valves_km: tuple[float, ...] = ()
    u_spread_pct: float = 25.0
    ground_spread_k: float = 3.0
    roughness_spread_pct: float = 50.0
    friction_spread_pct: float = 15.0
    turbulent_spread_pct: float = 5.0

    def changed(self, **values: Any) -> "Settings":
        """A copy with other values, each checked for its type."""
        defaults = {entry.name: entry.default for entry in fields(self)}
        for name in values:
            require_choice("setting", name, defaults)
        return replace(self, **{name: _like(defaults[name], name, value) for name, value in values.items()})

    def __post_init__(self) -> None:
        require_choice("basis", self.basis, ("volume", "mass"))
        require_choice("stations", self.stations, ("none", "auto", "own"))
        Units(self.units)

    def unused(self) -> set[str]:
        """The settings that play no part, given the others."""
        unused_if = [
            (not self.second_oil, {"second_pct"}),
            (not self.diluent, {"diluent_pct", "diluent_per_m3"}),
            (self.depth_m is None, {"soil_w_m_k", "insulation_mm"}),
            (self.depth_m is not None, {"u_w_m2_k"}),
            (self.stations != "own", set(OWN_STATIONS)),
        ]
        return {name for applies, names in unused_if if applies for name in names}


def _like(default: Any, name: str, value: Any) -> Any:
    if isinstance(default, str):
        if isinstance(value, list | tuple | dict):
            raise InputError(f"{name} = {value!r:.60} is not a word or a name. Give one.")
        return str(value)
    if isinstance(default, tuple):
        return tuple(as_number(name, item) for item in as_names(value))
    return None if value is None and default is None else as_number(name, value)


@dataclass(frozen=True)
class Case:
    """`samples` and `history` are tables as `read_samples` gives them."""

    samples: pd.DataFrame
    settings: Settings = field(default_factory=Settings)
    history: pd.DataFrame | None = None
    elevation: pd.DataFrame | None = None

    def changed(self, **settings: Any) -> "Case":
        return replace(self, settings=self.settings.changed(**settings))
