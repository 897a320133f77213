"""Stations by a plain march along the line, and a band by brute force. They share no code with viscnb."""

import math

import numpy as np
from fluids import friction_factor


def _step(viscosity, sg, flow_m3_h, diameter_mm, ground_c, u_w_m2_k, t, bar, step_m, rise_m):
    """The drop of pressure over one step [bar], and the warming [K/m]."""
    base, bore = 999.016 * sg, diameter_mm / 1000
    mass = base * flow_m3_h / 3600
    expansion = 341.0957 / base**2 * (1.8 * t - 28)
    rho = base * math.exp(-expansion * (1 + 0.8 * expansion))
    mu = viscosity(t) * rho / 1000
    mu *= 10 ** (bar * 14.5038 / 1000 * (0.04042 * mu**0.181 - 0.0102))
    speed = mass / rho / (math.pi * bore**2 / 4)
    friction = friction_factor(rho * speed * bore / (mu / 1000), 0.05 / diameter_mm) * rho * speed**2 / (2 * bore)
    capacity = 1000 * (1.685 + 0.00339 * t) / math.sqrt(sg)
    warming = friction / (rho * capacity) - u_w_m2_k * math.pi * bore * (t - ground_c) / (mass * capacity)
    return (friction * step_m + rho * 9.80665 * rise_m) / 1e5, warming


def replay(viscosity, sg, stations, flow_m3_h, diameter_mm, inlet_c, ground_c, u_w_m2_k, elevation, **_):
    """For each stretch of a table of stations, the pressure that it needs and the temperature at its end.

    Temperature is marched down each stretch, and pressure back up it from the next station, until they agree.
    """
    km, height = elevation.to_numpy().T
    discharges, arrivals, t = [], [], inlet_c
    for here, there in zip(stations[:-1].itertuples(), stations[1:].itertuples(), strict=True):
        x = np.linspace(here.distance_km, there.distance_km, 300)
        step_m, rises = 1000 * (x[1] - x[0]), np.diff(np.interp(x, km, height)).tolist()
        temperatures, bars = [max(t, inlet_c) if here.heater else t] * 300, [there.suction_bar] * 300
        line = (viscosity, sg, flow_m3_h, diameter_mm, ground_c, u_w_m2_k)
        for _ in range(4):
            for i in range(299):
                temperatures[i + 1] = temperatures[i] + step_m * _step(*line, temperatures[i], bars[i], step_m, 0)[1]
            for i in reversed(range(299)):
                bars[i] = bars[i + 1] + _step(*line, temperatures[i], bars[i + 1], step_m, rises[i])[0]
        t = temperatures[-1]
        discharges.append(bars[0])
        arrivals.append(t)
    return discharges, arrivals


def march(viscosity, sg, flow_m3_h, diameter_mm, inlet_c, ground_c, u_w_m2_k, limit_bar, route, min_c=None, step_m=50):
    """Where pumps and heaters stand [km], if each pump discharges at the limit. `route` has rows of km and m."""
    km, height = np.asarray(route).T
    heights = np.interp(np.arange(0, 1000 * km[-1] + 1, step_m), 1000 * km, height).tolist()
    t, bar, pumps, heaters = inlet_c, limit_bar, [0], [0]
    for step in range(len(heights) - 1):
        rise_m = heights[step + 1] - heights[step]
        drop_bar, warming = _step(viscosity, sg, flow_m3_h, diameter_mm, ground_c, u_w_m2_k, t, bar, step_m, rise_m)
        if bar - drop_bar < 2:
            bar = limit_bar
            pumps.append(step * step_m / 1000)
        if min_c is not None and t + warming * step_m < min_c:
            t = inlet_c
            heaters.append(step * step_m / 1000)
        t, bar = t + warming * step_m, min(bar - drop_bar, limit_bar)
    return pumps, heaters


def monte_carlo(oil, sg, flow_m3_h, diameter_mm, length_km, inlet_c, ground_c, u_w_m2_k, count=6000, steps=120):
    """The 5th and 95th percentiles of a level line's inlet pressure, at the default spreads.

    `oil` is a table of temperature_c, viscosity_cst, low_cst and high_cst.
    """
    of_oil, of_u, of_ground, of_wall, of_friction = np.random.default_rng(1).normal(size=(5, count)) / 1.645
    u, ground = u_w_m2_k * (1 + 0.25 * of_u), ground_c + 3 * of_ground
    roughness = 0.05 * np.maximum(1 + 0.5 * of_wall, 0) / diameter_mm
    base, bore, dx = 999.016 * sg, diameter_mm / 1000, 1000 * length_km / steps
    mass = base * flow_m3_h / 3600
    curves = np.log(oil[["viscosity_cst", "low_cst", "high_cst"]].to_numpy().T)

    def slopes(t, bar):
        centre, low, high = (np.interp(t, oil["temperature_c"], curve) for curve in curves)
        expansion = 341.0957 / base**2 * (1.8 * t - 28)
        rho = base * np.exp(-expansion * (1 + 0.8 * expansion))
        mu = np.exp(centre + of_oil * np.where(of_oil > 0, high - centre, centre - low)) * rho / 1000
        mu *= 10 ** (np.minimum(bar, 1000) * 14.5038 / 1000 * (0.04042 * mu**0.181 - 0.0102))
        speed = mass / rho / (np.pi * bore**2 / 4)
        re = rho * speed * bore / (mu / 1000)
        root = np.full(count, 6.0)
        for _ in range(4):
            root = -2 * np.log10(roughness / 3.7 + 2.51 * root / np.maximum(re, 2040))
        factor = np.where(re < 2040, 64 / re, root**-2)
        factor *= 1 + of_friction * np.interp(re, [1700, 2000, 4000, 5333], [0, 0.15, 0.15, 0.05])
        friction = factor * rho * speed**2 / (2 * bore)
        capacity = 1000 * (1.685 + 0.00339 * t) / np.sqrt(sg)
        return friction / (rho * capacity) - u * np.pi * bore * (t - ground) / (mass * capacity), friction / 1e5

    bars = np.full((steps, count), 2.0)
    for _ in range(4):
        t, drops = np.full(count, float(inlet_c)), []
        warming = slopes(t, bars[0])[0]
        for bar in bars:
            warming, friction = slopes(t + warming * dx / 2, bar)
            t = t + warming * dx
            drops.append(friction * dx)
        to_outlet = np.cumsum(drops[::-1], axis=0)[::-1]
        bars = 2 + to_outlet - np.array(drops) / 2
    return np.percentile(2 + to_outlet[0], [5, 95])
