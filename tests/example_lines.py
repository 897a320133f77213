"""The oils and lines of the published check values."""

import numpy as np
import pandas as pd

from viscnb import estimate_blend, line_profile

HEAVY, LIGHT = {20: 2000, 50: 200}, {20: 12, 50: 5}
HOT = {"flow_m3_h": 120, "diameter_mm": 300, "length_km": 40, "inlet_c": 65, "ground_c": 10, "u_w_m2_k": 1.5}
FAST = {"flow_m3_h": 1200, "diameter_mm": 500, "length_km": 120, "inlet_c": 40, "ground_c": 8, "u_w_m2_k": 1.5}


def oil(readings, sg, **more):
    return pd.DataFrame(
        {"sample": "A", "sg": sg, "temperature_c": list(readings), "viscosity_cst": list(readings.values())} | more
    )


def profile(readings, sg, line, **changes):
    return line_profile(oil(readings, sg), {"A": 1}, **line | changes)


def hills(*points):
    return pd.DataFrame(points, columns=["distance_km", "elevation_m"])


OIL_ALONE = {"u_spread_pct": 0, "ground_spread_k": 0, "roughness_spread_pct": 0, "friction_spread_pct": 0}
OIL_ALONE |= {"turbulent_spread_pct": 0}


def random_long_line(seed):
    """An oil A and a line that needs stations: heavy crude near the change of regime, mountains, or waxy oil."""
    rng = np.random.default_rng(seed)
    line = {"inlet_c": rng.uniform(40, 65), "ground_c": rng.uniform(2, 15), "u_w_m2_k": rng.uniform(0.8, 2.5)}
    line |= {"limit_bar": rng.uniform(55, 100), "diameter_mm": 400, "flow_m3_h": rng.uniform(450, 900)}
    km, relief_m = np.linspace(0, rng.uniform(150, 450), 60), 25
    if seed % 3 == 0:
        thicker = rng.uniform(0.6, 1.5)
        samples = oil({20: 2418 * thicker, 50: 204 * thicker}, 0.964, pour_point_c=-15, rvp_kpa=20)
        line |= {"diameter_mm": 600, "flow_m3_h": rng.uniform(1500, 2500), "inlet_c": rng.uniform(38, 55)}
    elif seed % 3 == 1:
        samples, relief_m = oil(LIGHT, 0.86, pour_point_c=-20, rvp_kpa=50), 260
    else:
        samples, relief_m = oil({40: 35, 70: 13}, 0.87, pour_point_c=rng.uniform(18, 30), rvp_kpa=35), 80
        line["inlet_c"] = rng.uniform(58, 70)
    return samples, line | {"elevation": hills(*zip(km, rng.normal(0, relief_m, 60).cumsum(), strict=True))}


def random_case(seed, hilly=False):
    """A crude A, a diluent B, their shares, and a line whose flow is near the change of regime."""
    rng = np.random.default_rng(seed)
    at_20c = np.exp(rng.uniform(np.log(150), np.log(8000)))
    readings = {20: at_20c, 50: (at_20c + 0.7) ** 0.7 - 0.7}
    if seed % 3 == 0:
        del readings[50]
    crude = oil(readings, rng.uniform(0.91, 0.98), pour_point_c=rng.uniform(-30, 15))
    samples = pd.concat([crude, oil({10: 0.72, 40: 0.53}, 0.70, pour_point_c=-60).assign(sample="B")])
    pct = rng.choice([0, 10, 20, 30])
    shares = {"A": 100 - pct, "B": pct}
    line = {
        "diameter_mm": rng.uniform(250, 600),
        "length_km": rng.uniform(15, 60),
        "inlet_c": rng.uniform(20, 70),
        "ground_c": rng.uniform(3, 20),
        "u_w_m2_k": rng.uniform(0.3, 2.5),
    }
    viscosity_cst = estimate_blend(samples, shares, line["inlet_c"] - 8)["viscosity_cst"][0]
    speed_m_s = np.exp(rng.uniform(np.log(700), np.log(6000))) * viscosity_cst / line["diameter_mm"] / 1000
    line["flow_m3_h"] = np.clip(speed_m_s, 0.4, 2.5) * np.pi * (line["diameter_mm"] / 1000) ** 2 / 4 * 3600
    if hilly:
        km = np.linspace(0, line["length_km"], 12)
        line["elevation"] = hills(*zip(km, rng.normal(0, 90, 12).cumsum(), strict=True))
    return samples, shares, line
