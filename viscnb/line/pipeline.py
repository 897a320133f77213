"""A line as the user describes it, and as the solver needs it."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
import pandas as pd

from viscnb.analysis.blending.blend import Blend
from viscnb.errors import require_choice
from viscnb.inputs import check_number
from viscnb.line.level_pipe import check_roughness
from viscnb.line.pressures import Pipe
from viscnb.line.solver import HOTTEST_C, Curves, Solution, Streams, table_temperatures
from viscnb.line.stations import Stations, as_stations
from viscnb.notes import refusal
from viscnb.physics.density import density
from viscnb.physics.heat import heat_capacity
from viscnb.quantities import Array

SEGMENTS = 200
END_TOLERANCE = 1e-3  # a profile may fall short of the line by this share, through rounding
_FURTHEST_DRAW = 1.7  # in spreads
_THICKEST_LN_CST = 60
# Turbulence raises the pressure, which thickens the oil back to laminar. Where that would never settle, the change of
# regime is spread over 2 % of the Reynolds number.
_SHARP, _BLURRED = 0.002, 0.02


@dataclass(frozen=True)
class Pipeline:
    """A pipe, its surroundings and its duty, in the units of `design_line`. `checked` takes a user's values."""

    flow_m3_h: float
    diameter_mm: float
    length_km: float
    inlet_c: float
    ground_c: float
    u_w_m2_k: float
    elevation: pd.DataFrame | None = None
    outlet_bar: float = 2.0
    roughness_mm: float = 0.05
    efficiency: float = 0.75
    storage_c: float | None = None
    limit_bar: float = np.inf
    min_bar: float = 2.0
    min_c: float | None = None
    stop_h: float = 8.0
    stations: Stations | None = None
    # Each spread is the half-width of a normal's central 90 %. These are assumptions.
    u_spread_pct: float = 25.0
    ground_spread_k: float = 3.0
    roughness_spread_pct: float = 50.0
    friction_spread_pct: float = 15.0

    @classmethod
    def checked(cls, elevation: Any = None, stations: Any = None, **numbers: Any) -> "Pipeline":
        for name in numbers:
            require_choice("argument", name, [entry.name for entry in fields(cls)])
        route = None
        if elevation is not None:
            from viscnb.line.routes.elevation import read_elevation

            route = read_elevation(elevation)
        if numbers.get("length_km") is None:
            if route is None:
                raise refusal("The line has no length. Give its {length_km:name}, or its elevation profile.")
            numbers["length_km"] = route["distance_km"].iloc[-1]
        optional = [entry.name for entry in fields(cls) if entry.default is None]
        given = {name: value for name, value in numbers.items() if value is not None or name not in optional}
        given = {name: check_number(name, value) for name, value in given.items()}
        own = as_stations(stations, given["length_km"], heats_unless_told="min_c" in given)
        line = cls(**given, elevation=route, stations=own)
        line._refuse_contradictions()
        return line

    def _refuse_contradictions(self) -> None:
        if self.flow_m3_h == 0:
            wording = "{flow_m3_h:stated} is a stopped line, which this model leaves out. Give a flow above zero."
            raise refusal(wording, flow_m3_h=0)
        check_roughness(np.array(self.roughness_mm), np.array(self.diameter_mm))
        route_km = np.inf if self.elevation is None else self.elevation["distance_km"].iloc[-1]
        if route_km < self.length_km * (1 - END_TOLERANCE):
            raise refusal(
                "The elevation profile runs from 0 to {route_km}, and the line has {length_km:stated}. "
                "Extend the profile, or change the length.",
                route_km=route_km,
                length_km=self.length_km,
            )

    @property
    def area_m2(self) -> float:
        return np.pi * (self.diameter_mm / 1000) ** 2 / 4

    @property
    def has_stations_to_place(self) -> bool:
        return self.stations is not None and self.stations.automatic

    @property
    def stored_c(self) -> float:
        return self.ground_c if self.storage_c is None else self.storage_c

    def pipe(self, segments: int = SEGMENTS, whole_route: bool = True) -> Pipe:
        """Evenly spaced points, the stations, and perhaps every point of the elevation profile."""
        stations = self.stations or Stations()
        station_km = np.union1d(stations.pumps_km, stations.heaters_km)
        # The oil cools afresh after each heater, so more heaters need more points.
        segments = max(segments, min(segments // 4, 12) * (len(stations.heaters_km) + 1))
        even_km = np.linspace(0, self.length_km, segments + 1)
        route_km, route_m = ([0.0], [0.0]) if self.elevation is None else self.elevation.to_numpy().T
        fixed_km = np.union1d(station_km, route_km if whole_route else [])
        fixed_km = fixed_km[(fixed_km > 0) & (fixed_km < self.length_km)]
        # An even point that all but coincides with a fixed one would only repeat it.
        is_repeat = np.isin((even_km / self.length_km).round(9), (fixed_km / self.length_km).round(9))
        is_repeat[[0, -1]] = False
        distance_km = np.sort(np.concatenate([even_km[~is_repeat], fixed_km, station_km]))
        return Pipe(
            distance_m=1000 * distance_km,
            elevation_m=np.interp(distance_km, route_km, route_m),
            diameter_m=self.diameter_mm / 1000,
            outlet_bar=self.outlet_bar,
            pumps=np.searchsorted(distance_km, stations.pumps_km) + 1,
            heaters=np.searchsorted(distance_km, stations.heaters_km) + 1,
            kept_bar=None if self.stations is None else (self.min_bar, self.limit_bar),
            blur=_SHARP if whole_route and self.stations is None else _BLURRED,
        )

    def streams(self, oil: "LineOil", ln_cst: Array, **changes: Any) -> Streams:
        """A stream for each row of viscosities. `changes` replace the line's values, perhaps one per stream."""
        own = ("flow_m3_h", "inlet_c", "ground_c", "u_w_m2_k", "roughness_mm")
        values = {name: getattr(self, name) for name in own}
        values |= {"oil": np.arange(len(ln_cst)), "sg": oil.sg, "extra_friction": 0.0, "least_friction": 0.0} | changes
        columns = [column.reshape(-1, 1) for column in np.broadcast_arrays(*values.values())]
        curves = Curves(oil.temperature_c, np.ascontiguousarray(ln_cst), oil.fraction)
        return Streams(curves, **dict(zip(values, columns, strict=True)))

    def duties(self, pipe: Pipe, streams: Streams, solution: Solution) -> dict[str, Array]:
        """The columns of a table of stations, the inlet's first. Each has a row per stream."""
        leaving = np.union1d(0, np.union1d(pipe.pumps, pipe.heaters))
        discharge_bar, leaving_c = solution.pressure_bar[:, leaving], solution.temperature_c[:, leaving]
        suction_bar, arriving_c = solution.pressure_bar[:, leaving - 1], solution.temperature_c[:, leaving - 1]
        # At the inlet, the oil comes from an open tank.
        suction_bar[:, 0] = 0
        arriving_c[:, 0] = self.stored_c

        pumps, heats = np.isin(leaving, [0, *pipe.pumps]), np.isin(leaving, [0, *pipe.heaters])
        volume_m3_s = streams.mass_kg_s / density(leaving_c, streams.sg, streams.curves.fraction)
        pump_w = volume_m3_s * 1e5 * np.maximum(discharge_bar - suction_bar, 0) / self.efficiency
        capacity = heat_capacity((arriving_c + streams.inlet_c) / 2, streams.sg)
        heater_w = streams.mass_kg_s * capacity * np.maximum(streams.inlet_c - arriving_c, 0)
        return {
            "distance_km": pipe.distance_m[None, leaving] / 1000,
            "suction_bar": suction_bar,
            "discharge_bar": discharge_bar,
            "pump_kw": pumps * pump_w / 1000,
            "heater_kw": heats * heater_w / 1000,
            "arriving_c": arriving_c,
            "pump": pumps[None],
            "heater": heats[None],
        }


@dataclass(frozen=True)
class LineOil:
    """One blend, tabulated over every temperature that it can have in a line."""

    temperature_c: Array
    ln_cst: Array  # estimate, low and high
    sg: float
    fraction: bool

    @classmethod
    def of(cls, blend: Blend, shares: Array, line: Pipeline) -> "LineOil":
        blend.require_gravities()
        coldest_c = min(line.inlet_c, line.ground_c)
        table_c = table_temperatures(min(coldest_c, HOTTEST_C - 50) - 0.5, _FURTHEST_DRAW * line.ground_spread_k)
        with np.errstate(all="ignore"):
            ln_cst = np.log(blend.viscosity(shares, table_c)[:, 0])
        if np.isnan(ln_cst[0, 0]):
            wording = "The oil has no finite viscosity near {coldest_c}. Check that temperature, and the readings."
            raise refusal(wording, coldest_c=coldest_c)
        # Far above any real line's temperature a rule can run out; the last good value then carries on.
        ln_cst = np.fmin.accumulate(np.minimum(ln_cst, _THICKEST_LN_CST), axis=-1)
        return cls(table_c, ln_cst, float(blend.sg(shares)[0]), bool(blend.fraction.all()))

    def at_levels(self, levels: Array) -> Array:
        """A row of ln ν per level: 0 is the estimate, and −1 and 1 are the ends of its interval."""
        centre, low, high = self.ln_cst
        levels = levels[:, None]
        ln_cst = centre + levels * np.where(levels > 0, high - centre, centre - low)
        return np.minimum(ln_cst, _THICKEST_LN_CST)
