"""Temperature and pressure along many streams at once, all in one pipe.

Temperature is known at the inlet and pressure at the outlet, and each affects the other through viscosity. So the
solver sweeps temperature forwards and pressure backwards, in turn, until neither changes. Arrays have a row per stream.
"""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from viscnb.line.pressures import Pipe, pressures
from viscnb.physics.density import WATER_KG_M3, density
from viscnb.physics.friction import GRAVITY, LAMINAR_UNTIL, colebrook, transition_weight
from viscnb.physics.heat import heat_capacity, pressure_factor
from viscnb.quantities import KELVIN, Array

HOTTEST_C = 300.0  # of the viscosity table; friction can heat an absurd line past it
KOUZEL_LIMIT_BAR = 1000.0  # the effect of pressure is held beyond this
_TABLE_POINTS = 180
_MOST_SWEEPS = 200
_LEAST_SHARE, _SHARE_GROWTH = 0.1, 1.1  # of a sweep's change that is taken
# Turbulence raises the pressure, which thickens the oil until it is laminar again. If a stream has not settled after so
# many sweeps, its change of regime is made more gradual with each further one, up to the span in ln Re given here.
_PATIENT_SWEEPS, _WIDENING, _WIDEST_TRANSITION = 80, 1.15, 0.4
_SETTLED_K, _SETTLED_SHARE = 0.03, 5e-4  # the last sweep's change; the error that remains is several times less
_MOST_VALUES = 10_000  # streams times points at once, which keeps the arrays in the processor's cache
_LARGEST_STEP_K = 40


@dataclass(frozen=True)
class Curves:
    """Viscosity against temperature, with a row per oil."""

    temperature_c: Array  # from `table_temperatures`
    ln_cst: Array
    fraction: bool  # whether the oils expand like refined products


@dataclass(frozen=True)
class Streams:
    """What enters the pipe, and what it meets there. Each array is a column, with a row per stream."""

    curves: Curves
    oil: Array  # the row in `curves`
    sg: Array
    flow_m3_h: Array  # at 60 °F
    inlet_c: Array
    ground_c: Array
    u_w_m2_k: Array
    roughness_mm: Array
    extra_transition_friction: Array  # as a fraction of the friction factor
    extra_turbulent_friction: Array
    # These two fill in the jump in friction at the change of regime, when only a bound on the pressure is wanted.
    least_laminar_friction: Array
    most_turbulent_friction: Array

    def __len__(self) -> int:
        return len(self.oil)

    @cached_property
    def mass_kg_s(self) -> Array:
        return self.flow_m3_h * self.sg * WATER_KG_M3 / 3600

    def take(self, rows: Array | slice) -> "Streams":
        columns = [entry.name for entry in fields(self) if entry.name != "curves"]
        return replace(self, **{name: getattr(self, name)[rows] for name in columns})


@dataclass(frozen=True)
class Flow:
    """The state of the oil at some points of each stream."""

    density: Array
    viscosity_cst: Array
    velocity: Array
    reynolds: Array
    thinning: Array  # −d ln ν/dt


@dataclass(frozen=True)
class Solution:
    """Values at each point of the pipe."""

    temperature_c: Array
    pressure_bar: Array
    drop_bar: Array  # what friction and climbing have taken since the inlet
    settled: Array  # per stream


def table_temperatures(coldest_c: float, reserve_k: float) -> Array:
    """Where to tabulate viscosity: evenly in 1/T, which puts the points closest where the curve bends most.

    A reserve adds colder points at the same spacing, so that it changes no result above them.
    """
    first, last = 1 / (coldest_c + KELVIN), 1 / (HOTTEST_C + KELVIN)
    step = (first - last) / (_TABLE_POINTS - 1)
    extra = np.ceil((1 / max(coldest_c + KELVIN - reserve_k, 1) - first) / step)
    return 1 / (first - step * np.arange(-extra, _TABLE_POINTS)) - KELVIN


def flow_at(pipe: Pipe, streams: Streams, temperature_c: Array, pressure_bar: Array) -> Flow:
    """Density, viscosity and Reynolds number at given temperatures and pressures."""
    curves = streams.curves
    points = len(curves.temperature_c)
    t = temperature_c.clip(curves.temperature_c[0], curves.temperature_c[-1])
    first, last = 1 / (curves.temperature_c[[0, -1]] + KELVIN)
    position = (1 / (t + KELVIN) - first) * ((points - 1) / (last - first))
    below = np.minimum(position.astype(int), points - 2)
    index = below + points * streams.oil
    colder, warmer = curves.ln_cst.take(index), curves.ln_cst.take(index + 1)
    viscosity = np.exp(colder + (position - below) * (warmer - colder))

    rho = density(t, streams.sg, curves.fraction)
    thickening_bar = np.clip(pressure_bar if pipe.assumed_bar is None else pipe.assumed_bar, 0, KOUZEL_LIMIT_BAR)
    viscosity *= pressure_factor(np.minimum(viscosity * rho / 1000, 1e7), thickening_bar)
    velocity = streams.mass_kg_s / (np.pi * pipe.diameter_m**2 / 4) / rho
    thinning = (colder - warmer) / np.diff(curves.temperature_c)[below]
    return Flow(rho, viscosity, velocity, 1e6 * pipe.diameter_m * velocity / viscosity, thinning)


def solve(pipe: Pipe, streams: Streams, tolerance: float = 1) -> Solution:
    """Steady flow in every stream. A larger `tolerance` is less exact."""
    size = max(_MOST_VALUES // len(pipe.main_points), 1)
    if len(streams) > 1.5 * size:
        parts = [solve(pipe, streams.take(slice(i, i + size)), tolerance) for i in range(0, len(streams), size)]
        return Solution(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))
    if len(pipe.main_points) == len(pipe.distance_m):
        return _iterate(pipe, streams, tolerance)
    # Temperature and friction change smoothly, so between the main points only the hills have to be put back.
    fewer = pipe.only(pipe.main_points)
    solution = _iterate(fewer, streams, tolerance)
    rho = density(np.minimum(solution.temperature_c, HOTTEST_C), streams.sg, streams.curves.fraction)
    temperature, drop, rho = pipe.interpolate(np.array([solution.temperature_c, solution.drop_bar, rho]), fewer)
    drop += rho * (GRAVITY / 1e5 * (pipe.elevation_m - pipe.interpolate(fewer.elevation_m, fewer)))
    return Solution(temperature, pressures(pipe, drop), drop, solution.settled)


def _iterate(pipe: Pipe, streams: Streams, tolerance: float) -> Solution:
    # Start from cooling without friction, which is Shukhov's exponential.
    cooling = _cooling_per_m(pipe, streams, streams.inlet_c)
    t = streams.ground_c + (streams.inlet_c - streams.ground_c) * np.exp(-cooling * pipe.since_heater_m)
    p = np.full(t.shape, float(pipe.outlet_bar))
    found = Solution(np.empty_like(t), np.empty_like(t), np.empty_like(t), np.zeros(len(streams), dtype=bool))
    rows = np.arange(len(streams))  # those that have not settled
    share, last_rise = np.ones((len(rows), 1)), np.zeros_like(p)
    for sweep in range(_MOST_SWEEPS):
        width = min(
            pipe.transition_width * _WIDENING ** max(sweep - _PATIENT_SWEEPS / tolerance, 0), _WIDEST_TRANSITION
        )
        new_t, drop = _sweep(pipe, streams, t, p, width)
        new_p = pressures(pipe, drop)
        warming, rise = np.minimum(new_t, HOTTEST_C) - np.minimum(t, HOTTEST_C), new_p - p
        is_moving = abs(warming).max(axis=1) > tolerance * _SETTLED_K
        is_moving |= abs(rise).max(axis=1) > tolerance * _SETTLED_SHARE * (new_p.max(axis=1) + 0.01)
        found.temperature_c[rows], found.pressure_bar[rows], found.drop_bar[rows] = new_t, new_p, drop
        found.settled[rows] = ~is_moving
        if not is_moving.any():
            break
        if sweep > 2:
            share = _step_share(share, last_rise, rise)
        t, p, last_rise = t + share * np.clip(warming, -_LARGEST_STEP_K, _LARGEST_STEP_K), p + share * rise, rise
        if not is_moving.all():
            streams = streams.take(is_moving)
            rows, t, p, share, last_rise = (values[is_moving] for values in (rows, t, p, share, last_rise))
    return found


def _step_share(share: Array, last_rise: Array, rise: Array) -> Array:
    """How much of a sweep's change to take, by Aitken's method: less if the pressure swings back and forth."""
    change = rise - last_rise
    best = -share[:, 0] * (last_rise * change).sum(axis=1) / ((change * change).sum(axis=1) + 1e-30)
    # A negative share means that the pressure is drifting one way, and then a longer step is right.
    longest = np.minimum(_SHARE_GROWTH * share[:, 0], 1)
    return np.where(best > 0, best, longest).clip(_LEAST_SHARE, longest)[:, None]


def _cooling_per_m(pipe: Pipe, streams: Streams, temperature_c: Array) -> Array:
    capacity = streams.mass_kg_s * heat_capacity(temperature_c, streams.sg)
    return streams.u_w_m2_k * np.pi * pipe.diameter_m / capacity


def _sweep(pipe: Pipe, streams: Streams, t: Array, p: Array, transition_width: float) -> tuple[Array, Array]:
    """New temperatures and drops of pressure, with the properties of the old ones."""
    length = pipe.length_m
    cooling = _cooling_per_m(pipe, streams, np.minimum((t[:, :-1] + t[:, 1:]) / 2, HOTTEST_C))
    # The mean of a decaying exponential lies nearer its end than its start.
    decay = np.clip(cooling * length, 1e-4, 500)
    mean_t = t[:, 1:] + (t[:, :-1] - t[:, 1:]) * (1 / decay - 1 / np.expm1(decay))
    flow = flow_at(pipe, streams, mean_t, (p[:, :-1] + p[:, 1:]) / 2)
    laminar = _laminar_share(flow.reynolds, length, transition_width)
    factor = _friction_factor(pipe, streams, flow.reynolds, laminar)
    friction = factor * flow.density * flow.velocity**2 / (2 * pipe.diameter_m)  # Pa/m

    heating = friction / (flow.density * heat_capacity(np.minimum(mean_t, HOTTEST_C), streams.sg))  # K/m
    # Warmer oil has less friction. Taking that into the equation keeps the sweeps from overshooting.
    relief = np.where(mean_t < HOTTEST_C, heating * flow.thinning * (0.2 + 0.8 * laminar), 0)
    source = heating + cooling * streams.ground_c + relief * mean_t
    # A heater never cools oil that friction has made warmer.
    reheated_c = np.maximum(streams.inlet_c, t[:, pipe.heaters - 1])
    new_t = _march(pipe, streams.inlet_c, reheated_c, cooling + relief, source)

    drop = np.zeros_like(p)
    drop[:, 1:] = np.cumsum(friction * length + flow.density * (GRAVITY * pipe.rise_m), axis=1) / 1e5
    return new_t, drop


def _friction_factor(pipe: Pipe, streams: Streams, reynolds: Array, laminar: Array) -> Array:
    factor = np.maximum(64 / reynolds, streams.least_laminar_friction)
    if (laminar < 1).any():
        turbulent = colebrook(np.maximum(reynolds, LAMINAR_UNTIL / 2), streams.roughness_mm / 1000 / pipe.diameter_m)
        factor = laminar * factor + (1 - laminar) * np.minimum(turbulent, streams.most_turbulent_friction)
    if streams.extra_transition_friction.any() or streams.extra_turbulent_friction.any():
        in_transition = streams.extra_transition_friction * transition_weight(reynolds)
        in_turbulence = streams.extra_turbulent_friction * (1 - laminar)
        factor *= 1 + np.where(abs(in_transition) > abs(in_turbulence), in_transition, in_turbulence)
    return factor


def _laminar_share(reynolds: Array, length: Array, width: float) -> Array:
    """The laminar part of each segment. Placing the change of regime inside a segment keeps the result continuous."""
    excess = np.log(reynolds / LAMINAR_UNTIL)
    if excess.max() < -0.5 or excess.min() > 0.5:
        return (excess < 0).astype(float)
    slope = abs(np.diff(excess, axis=1)) / np.maximum((length[:-1] + length[1:]) / 2, 1e-9)
    # Of the slopes on a segment's two sides the gentler is taken, since the other may be a heater's jump.
    before, after = np.hstack([slope[:, :1], slope]), np.hstack([slope, slope[:, -1:]])
    change = np.minimum(before, after) * length + width
    return np.clip(0.5 - excess / change, 0, 1)


def _march(pipe: Pipe, inlet_c: Array, reheated_c: Array, rate: Array, source: Array) -> Array:
    """Solve dt/dx = source − rate·t exactly over each segment, for all streams in one banded system."""
    from scipy.linalg.lapack import dtbtrs

    length = pipe.length_m
    decay = np.maximum(rate * length, 1e-12)
    known = np.hstack([inlet_c, source * length * -np.expm1(-decay) / decay])
    known[:, pipe.heaters] = reheated_c
    bands = np.ones((*known.shape, 2))
    bands[:, :-1, 1] = -np.exp(-decay)
    bands[:, pipe.heaters - 1, 1] = 0  # a heater sets the temperature afresh
    bands[:, -1, 1] = 0  # and one stream's outlet says nothing of the next one's inlet
    solution, _ = dtbtrs(bands.reshape(-1, 2).T, known.reshape(-1, 1), uplo="L", diag="U")
    return solution.reshape(known.shape)
