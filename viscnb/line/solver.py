"""Temperature and pressure along many streams at once, all in one pipe.

Temperature is known at the inlet and pressure at the outlet, and each affects the other through viscosity. So the
solver sweeps temperature forwards and pressure backwards, in turn, until neither changes. Arrays have a row per stream.
"""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from viscnb.line.pressures import Pipe, pressures
from viscnb.physics.density import WATER_KG_M3, density
from viscnb.physics.friction import GRAVITY, LAMINAR_UNTIL, colebrook, transition_weight
from viscnb.physics.heat import heat_capacity, pressure_factor
from viscnb.quantities import KELVIN, Array

HOTTEST_C = 300.0  # of the viscosity table; friction can heat an absurd line past it
_TABLE_POINTS = 180
_MOST_SWEEPS = 200
_LEAST_SHARE, _SHARE_GROWTH = 0.1, 1.1  # of a sweep's change that is taken
# Turbulence raises the pressure, which thickens the oil until it is laminar again. If a stream has not settled after so
# many sweeps, its change of regime is made more gradual with each further one, up to the span in ln Re given here.
_PATIENT_SWEEPS, _WIDENING, _WIDEST_TRANSITION = 80, 1.15, 0.4
_SETTLED_K, _SETTLED_SHARE = 0.03, 5e-4  # the last sweep's change; the error that remains is several times less
_MOST_VALUES = 20_000  # streams times points at once, which keeps the arrays in the processor's cache
_LARGEST_STEP_K = 40
_ROUGH_POINTS, _ROUGH_TOLERANCE = 26, 3
# The first sweeps see oil that friction has not yet warmed, so their pressure is too high. Thick oil would be thickened
# by it and run away, although a steady flow at a low pressure exists. So the pressure may only rise in steps at first.
_CAUTIOUS_SWEEPS, _CAUTIOUS_BAR = 4, 40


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
        return Streams(self.curves, *(getattr(self, entry.name)[rows] for entry in fields(self)[1:]))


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
    per_k, scale = 1 / (t + KELVIN), (points - 1) / (last - first)
    position = (per_k - first) * scale
    below = np.minimum(position.astype(int), points - 2)
    index = below + points * streams.oil
    colder = curves.ln_cst.take(index)
    step = curves.ln_cst.take(index + 1) - colder
    viscosity = np.exp(colder + (position - below) * step)

    rho = density(t, streams.sg, curves.fraction)
    viscosity *= pressure_factor(np.minimum(viscosity * rho * 1e-3, 1e7), pressure_bar.clip(*pipe.thickening_bar))
    velocity = streams.mass_kg_s / (np.pi * pipe.diameter_m**2 / 4) / rho
    thinning = step * per_k * per_k * scale
    return Flow(rho, viscosity, velocity, 1e6 * pipe.diameter_m * velocity / viscosity, thinning)


def solve(pipe: Pipe, streams: Streams, tolerance: float = 1, start: Array | None = None) -> Solution:
    """Steady flow in every stream. A larger `tolerance` is less exact, and a `start` from `as_start` saves sweeps."""
    if start is None and len(pipe.main_points) > 4 * _ROUGH_POINTS and not len(pipe.stations):
        # Sweeps over a few of the points cost little, and leave only one or two to be made over them all.
        rough = pipe.only(
            np.unique(np.searchsorted(pipe.distance_km, np.linspace(0, pipe.distance_km[-1], _ROUGH_POINTS)))
        )
        near = _iterate(rough, streams, _ROUGH_TOLERANCE, None)
        start = pipe.interpolate(as_start(rough, streams, near), rough)
    size = max(_MOST_VALUES // len(pipe.main_points), 1)
    if len(streams) > 1.5 * size:
        parts = []
        for rows in (slice(first, first + size) for first in range(0, len(streams), size)):
            own = start if start is None or start.shape[1] == 1 else start[:, rows]
            parts.append(vars(solve(pipe, streams.take(rows), tolerance, own)).values())
        return Solution(*map(np.concatenate, zip(*parts, strict=True)))
    if len(pipe.main_points) == len(pipe.distance_m):
        return _iterate(pipe, streams, tolerance, start)
    # Temperature and friction change smoothly, so between the main points only the hills have to be put back.
    fewer = pipe.only(pipe.main_points)
    solution = _iterate(fewer, streams, tolerance, None if start is None else start[..., pipe.main_points])
    rho = density(np.minimum(solution.temperature_c, HOTTEST_C), streams.sg, streams.curves.fraction)
    temperature, drop, rho = pipe.interpolate(np.array([solution.temperature_c, solution.drop_bar, rho]), fewer)
    drop += rho * (GRAVITY / 1e5 * (pipe.elevation_m - pipe.interpolate(fewer.elevation_m, fewer)))
    return Solution(temperature, pressures(pipe, drop), drop, solution.settled)


def as_start(pipe: Pipe, streams: Streams, solution: Solution) -> Array:
    """How far friction warmed each stream, and its pressure. Like streams are solved sooner from there."""
    return np.array([solution.temperature_c - without_friction_c(pipe, streams), solution.pressure_bar])


def without_friction_c(pipe: Pipe, streams: Streams) -> Array:
    """The temperatures if friction made no heat, which is Shukhov's exponential."""
    cooling = _cooling_per_m(pipe, streams, heat_capacity(streams.inlet_c, streams.sg))
    return streams.ground_c + (streams.inlet_c - streams.ground_c) * np.exp(-cooling * pipe.since_heater_m)


def _iterate(pipe: Pipe, streams: Streams, tolerance: float, start: Array | None) -> Solution:
    warmer_k, start_bar = (0, pipe.outlet_bar) if start is None else start
    t = without_friction_c(pipe, streams) + warmer_k
    p = np.zeros_like(t) + start_bar
    found = Solution(np.empty_like(t), np.empty_like(t), np.empty_like(t), np.zeros(len(streams), dtype=bool))
    rows = np.arange(len(streams))  # those that have not settled
    share, last_rise = np.ones((len(rows), 1)), np.zeros_like(p)
    for sweep in range(_MOST_SWEEPS):
        width = min(
            pipe.transition_width * _WIDENING ** max(sweep - _PATIENT_SWEEPS / tolerance**2, 0), _WIDEST_TRANSITION
        )
        new_t, drop = _sweep(pipe, streams, t, p, width)
        new_p = pressures(pipe, drop)
        warming, rise = np.minimum(new_t, HOTTEST_C) - np.minimum(t, HOTTEST_C), new_p - p
        is_moving = abs(warming).max(axis=1) > tolerance * _SETTLED_K
        is_moving |= abs(rise).max(axis=1) > tolerance * _SETTLED_SHARE * (new_p.max(axis=1) + 0.01)
        is_last = sweep == _MOST_SWEEPS - 1
        if is_last or not is_moving.all():
            found.temperature_c[rows], found.pressure_bar[rows], found.drop_bar[rows] = new_t, new_p, drop
            found.settled[rows] = ~is_moving
        if not is_moving.any():
            break
        if sweep > 2:
            share = _step_share(share, last_rise, rise)
        t += share * warming.clip(-_LARGEST_STEP_K, _LARGEST_STEP_K)
        p += share * (np.minimum(rise, _CAUTIOUS_BAR) if sweep < _CAUTIOUS_SWEEPS else rise)
        last_rise = rise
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


def _cooling_per_m(pipe: Pipe, streams: Streams, capacity: Array) -> Array:
    return streams.u_w_m2_k * np.pi * pipe.diameter_m / streams.mass_kg_s / capacity


def _sweep(pipe: Pipe, streams: Streams, t: Array, p: Array, transition_width: float) -> tuple[Array, Array]:
    """New temperatures and drops of pressure, with the properties of the old ones."""
    length = pipe.length_m
    capacity = heat_capacity(np.minimum((t[:, :-1] + t[:, 1:]) / 2, HOTTEST_C), streams.sg)
    cooling = _cooling_per_m(pipe, streams, capacity)
    # The mean of a decaying exponential lies nearer its end than its start.
    decay = (cooling * length).clip(1e-4, 500)
    mean_t = t[:, 1:] + (t[:, :-1] - t[:, 1:]) * (1 / decay - 1 / np.expm1(decay))
    flow = flow_at(pipe, streams, mean_t, (p[:, :-1] + p[:, 1:]) / 2)
    laminar = _laminar_share(flow.reynolds, length, transition_width)
    factor = _friction_factor(pipe, streams, flow.reynolds, laminar)
    friction = factor * flow.velocity**2 * (0.5 / pipe.diameter_m)  # J/kg in each metre

    heating = friction / capacity  # K/m
    # Warmer oil has less friction. Taking that into the equation keeps the sweeps from overshooting.
    relief = heating * flow.thinning * (0.2 + 0.8 * laminar)
    relief[mean_t >= HOTTEST_C] = 0
    source = heating + cooling * streams.ground_c + relief * mean_t
    # A heater never cools oil that friction has made warmer.
    reheated_c = np.maximum(streams.inlet_c, t[:, pipe.heaters - 1])
    new_t = _march(pipe, streams.inlet_c, reheated_c, cooling + relief, source)

    drop = np.zeros_like(p)
    np.cumsum(flow.density * (friction * (length / 1e5) + GRAVITY / 1e5 * pipe.rise_m), axis=1, out=drop[:, 1:])
    return new_t, drop


def _friction_factor(pipe: Pipe, streams: Streams, reynolds: Array, laminar: Array) -> Array:
    factor = np.maximum(64 / reynolds, streams.least_laminar_friction)
    if laminar.min() < 1:
        turbulent = colebrook(np.maximum(reynolds, LAMINAR_UNTIL / 2), streams.roughness_mm / 1000 / pipe.diameter_m)
        turbulent = np.minimum(turbulent, streams.most_turbulent_friction)
        factor = turbulent + laminar * (factor - turbulent)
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
    slope = abs(excess[:, 1:] - excess[:, :-1]) / np.maximum((length[:-1] + length[1:]) / 2, 1e-9)
    # Of the slopes on a segment's two sides the gentler is taken, since the other may be a heater's jump.
    gentler = np.concatenate([slope[:, :1], np.minimum(slope[:, :-1], slope[:, 1:]), slope[:, -1:]], axis=1)
    return (0.5 - excess / (gentler * length + width)).clip(0, 1)


def _march(pipe: Pipe, inlet_c: Array, reheated_c: Array, rate: Array, source: Array) -> Array:
    """Solve dt/dx = source − rate·t exactly over each segment, for all streams in one banded system."""
    from scipy.linalg.lapack import dtbtrs

    length = pipe.length_m
    exponent = np.minimum(rate * -length, -1e-12)
    change = np.expm1(exponent)
    known = np.concatenate([inlet_c, source * length * change / exponent], axis=1)
    known[:, pipe.heaters] = reheated_c
    bands = np.empty((*known.shape, 2))  # the diagonal is all ones, and LAPACK does not read it
    bands[:, :-1, 1] = -1 - change
    bands[:, pipe.heaters - 1, 1] = 0  # a heater sets the temperature afresh
    bands[:, -1, 1] = 0  # and one stream's outlet says nothing of the next one's inlet
    solution, _ = dtbtrs(bands.reshape(-1, 2).T, known.reshape(-1, 1), uplo="L", diag="U", overwrite_b=True)
    return solution.reshape(known.shape)
