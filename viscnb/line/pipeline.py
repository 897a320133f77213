"""A line as the user describes it, and as the solver needs it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import pandas as pd

from viscnb.analysis.blending.blend import Blend
from viscnb.analysis.blending.temperature_limits import TemperatureLimits
from viscnb.analysis.blending.volatility import Volatility
from viscnb.errors import require_choice
from viscnb.inputs import check_number
from viscnb.line.level_pipe import check_roughness
from viscnb.line.pressures import Pipe
from viscnb.line.solver import HOTTEST_C, Curves, Solution, Streams, table_temperatures
from viscnb.line.stations import END_TOLERANCE, Stations, as_stations
from viscnb.notes import Note, refusal
from viscnb.physics.density import density
from viscnb.physics.heat import heat_capacity, hours_to_cool
from viscnb.physics.peaks import peak_points
from viscnb.quantities import Array

SEGMENTS = 200
_FURTHEST_DRAW = 1.7  # in spreads
_THICKEST_LN_CST = 60
# The span of ln Re over which the flow changes regime. A wider one helps a line with stations to settle.
_SHARP_TRANSITION, _GRADUAL_TRANSITION = 0.002, 0.02


@dataclass(frozen=True)
class Pipeline:
    """A pipe, its surroundings and its duty, in the units of `design_line`. Build it with `checked`."""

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
    pour_margin_k: float = 5.0
    stations: Stations | None = None
    # Each spread is the half-width of a normal's central 90 %. These are assumptions.
    u_spread_pct: float = 25.0
    ground_spread_k: float = 3.0
    roughness_spread_pct: float = 50.0
    friction_spread_pct: float = 15.0
    turbulent_spread_pct: float = 5.0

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

    @classmethod
    def from_arguments(cls, arguments: Mapping[str, Any], **more: Any) -> "Pipeline":
        """The line that a public function was given. Of its `locals()`, those that describe a line are checked."""
        names = [entry.name for entry in fields(cls) if entry.name in arguments]
        return cls.checked(**{name: arguments[name] for name in names} | more)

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

    @property
    def delivery_bar(self) -> float:
        """The pressure at which a line with stations hands its oil over."""
        return max(self.outlet_bar, self.min_bar)

    @property
    def route(self) -> Array:
        """Two rows: the distances [km] and the heights [m]."""
        return np.zeros((2, 1)) if self.elevation is None else self.elevation.to_numpy().T

    def cautions(self, oil: "LineOil") -> list[Note]:
        """The notes that hold at any flow and any inlet temperature."""
        return [*(self.stations or Stations()).notes, *oil.volatility.cautions(self.stored_c)]

    def pipe(self, segments: int = SEGMENTS, whole_route: bool = True) -> Pipe:
        """Evenly spaced points, the stations, and perhaps every point of the route."""
        stations = self.stations or Stations()
        station_km = stations.sites_km
        # The oil cools afresh after each heater, so more heaters need more points.
        segments = max(segments, min(segments // 4, 12) * (len(stations.heaters_km) + 1))
        even_km = np.linspace(0, self.length_km, segments + 1)
        route_km, route_m = self.route
        fixed_km = np.union1d(station_km, route_km if whole_route else [])
        fixed_km = fixed_km[(fixed_km > 0) & (fixed_km < self.length_km)]
        # An even point that all but coincides with a fixed one would only repeat it.
        gap_km = 1e-9 * self.length_km
        is_repeat = np.searchsorted(fixed_km, even_km - gap_km) < np.searchsorted(fixed_km, even_km + gap_km)
        is_repeat[[0, -1]] = False
        distance_km = np.sort(np.concatenate([even_km[~is_repeat], fixed_km, station_km]))
        elevation_m = np.interp(distance_km, route_km, route_m)

        def leaving(places_km: Any) -> Array:
            return np.searchsorted(distance_km, np.unique(places_km)) + 1

        main_points, sites = np.arange(len(distance_km)), leaving(station_km)
        if len(distance_km) > 4 * segments + 2 * len(sites):
            even_points = np.searchsorted(distance_km, even_km - gap_km)
            main_points = np.unique(np.r_[even_points, sites - 1, sites, peak_points(elevation_m, segments // 2)])
        return Pipe(
            distance_km=distance_km,
            elevation_m=elevation_m,
            diameter_m=self.diameter_mm / 1000,
            outlet_bar=self.outlet_bar,
            stations=sites,
            pumps=leaving(stations.pumps_km),
            heaters=leaving(stations.heaters_km),
            let_downs=leaving(stations.let_downs_km),
            main_points=main_points,
            min_bar=None if self.stations is None else self.min_bar,
            transition_width=_SHARP_TRANSITION if whole_route and self.stations is None else _GRADUAL_TRANSITION,
        )

    def streams(self, oil: "LineOil", levels: Any, **changes: Any) -> Streams:
        """A stream for each level of the oil's viscosity. `changes` replace the line's values, perhaps one per stream.

        Level 0 is the best estimate, and −1 and 1 are the ends of the 90 % interval.
        """
        distinct, level = np.unique(levels, return_inverse=True)
        rows = oil.blend * len(distinct) + level
        own = ("flow_m3_h", "inlet_c", "ground_c", "u_w_m2_k", "roughness_mm")
        values = {name: getattr(self, name) for name in own}
        values |= dict.fromkeys(("extra_transition_friction", "extra_turbulent_friction", "least_laminar_friction"), 0)
        values |= {"most_turbulent_friction": np.inf, "oil": rows, "sg": np.ravel(oil.sg)} | changes
        columns = [column.reshape(-1, 1) for column in np.broadcast_arrays(*values.values())]
        curves = Curves(oil.temperature_c, oil.at_levels(distinct), oil.fraction)
        return Streams(curves, **dict(zip(values, columns, strict=True)))

    def duties(self, pipe: Pipe, streams: Streams, solution: Solution) -> dict[str, Array]:
        """The columns of a table of stations, the inlet's first. Each has a row per stream."""
        leaving = np.append(0, pipe.stations)
        discharge_bar, leaving_c = solution.pressure_bar[:, leaving], solution.temperature_c[:, leaving]
        suction_bar, arriving_c = solution.pressure_bar[:, leaving - 1], solution.temperature_c[:, leaving - 1]
        # At the inlet, the oil comes from an open tank.
        suction_bar[:, 0] = 0
        arriving_c[:, 0] = self.stored_c

        pumps, heats = np.isin(leaving, [0, *pipe.pumps]), np.isin(leaving, [0, *pipe.heaters])
        lets_down = np.isin(leaving, pipe.let_downs)
        volume_m3_s = streams.mass_kg_s / density(leaving_c, streams.sg, streams.curves.fraction)
        pump_w = volume_m3_s * 1e5 * np.maximum(discharge_bar - suction_bar, 0) / self.efficiency
        capacity = heat_capacity((arriving_c + streams.inlet_c) / 2, streams.sg)
        heater_w = streams.mass_kg_s * capacity * np.maximum(streams.inlet_c - arriving_c, 0)
        return {
            "distance_km": pipe.distance_km[None, leaving],
            "suction_bar": suction_bar,
            "discharge_bar": discharge_bar,
            "pump_kw": pumps * pump_w / 1000,
            "heater_kw": heats * heater_w / 1000,
            "arriving_c": arriving_c,
            "pump": pumps[None],
            "heater": heats[None],
            "let_down_bar": lets_down * np.maximum(suction_bar - discharge_bar, 0),
            "let_down": lets_down[None],
        }


@dataclass(frozen=True)
class LineOil:
    """One blend, tabulated over every temperature that it can have in a line."""

    temperature_c: Array
    ln_cst: Array  # estimate, low and high
    sg: float
    fraction: bool
    limits: TemperatureLimits
    volatility: Volatility
    blend: Array | int = 0  # if several blends are side by side, which of those in `ln_cst` each stream carries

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
        sg, fraction = float(blend.sg(shares)[0]), bool(blend.fraction.all())
        return cls(table_c, ln_cst, sg, fraction, blend.temperature_limits(shares), blend.volatility(shares))

    @staticmethod
    def side_by_side(oils: Sequence["LineOil"], which: Array) -> "LineOil":
        """Several blends as one, so that they can be solved at once. They must all lack the same data.

        `which` picks a blend for each stream, and each of the blends' numbers becomes a column with a row per stream.
        """

        def columns(parts: Sequence[Any]) -> dict[str, Any]:
            numbers = [name for name, value in vars(parts[0]).items() if isinstance(value, float)]
            return {name: np.array([getattr(part, name) for part in parts])[which, None] for name in numbers}

        limits = replace(oils[0].limits, **columns([oil.limits for oil in oils]))
        volatility = replace(oils[0].volatility, **columns([oil.volatility for oil in oils]))
        used, blend = np.unique(which, return_inverse=True)
        ln_cst = np.stack([oils[number].ln_cst for number in used], axis=1)
        return replace(oils[0], ln_cst=ln_cst, blend=blend, limits=limits, volatility=volatility, **columns(oils))

    def density(self, temperature_c: Array | float) -> Array:
        return density(temperature_c, self.sg, self.fraction)

    def hours_to_gel(self, pipe: Pipe, streams: Streams, start_c: Array) -> Array:
        """How long the oil takes to reach its pour point once the line stops. `start_c` has a row per stream."""
        surroundings = (streams.ground_c, streams.u_w_m2_k, 1000 * pipe.diameter_m)
        return hours_to_cool(start_c, self.limits.gels_c, *surroundings, self.density(start_c), self.sg)

    def at_levels(self, levels: Array) -> Array:
        """A row of ln ν for each blend at each level."""
        centre, low, high = self.ln_cst[..., None, :]
        levels = levels[:, None]
        ln_cst = centre + levels * np.where(levels > 0, high - centre, centre - low)
        return np.minimum(ln_cst, _THICKEST_LN_CST).reshape(-1, len(self.temperature_c))
