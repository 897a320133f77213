"""Print the processor time of a report with automatic stations on a long route. Earlier releases can run this too."""

import time

import numpy as np
import pandas as pd

from viscnb.notebook import Case, Decision, Settings, build_report, dataset


def long_route(length_km):
    """Hills, with 7,000 points in every 1,300 km."""
    km = np.linspace(0, length_km, round(7000 * length_km / 1300))
    noise = np.random.default_rng(0).normal(0, 5, len(km))
    return pd.DataFrame({"distance_km": km, "elevation_m": 400 * np.sin(km / 60) + 100 * np.sin(km / 7) + noise})


if __name__ == "__main__":
    line = {"length_km": 1300.0, "flow_m3_h": 1200.0, "diameter_mm": 600.0, "limit_bar": 80.0, "stations": "auto"}
    settings = Settings(oil="Heavy crude", diluent="Diluent", **line)
    start = time.process_time()
    report = build_report(Decision(Case(dataset("example_oils"), settings, elevation=long_route(1300))))
    assert "map" in report.tables, report.answers[-1]
    print(time.process_time() - start)
