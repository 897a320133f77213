"""The heated line beside SciPy's adaptive solver at equal accuracy, and its stations beside a plain march."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from long_report import long_route
from reference_line import d341, shoot
from reference_stations import march
from timing import report, seconds, took

import viscnb

EARLIER_RELEASE = "3983ac0"
READINGS = {20: 2000, 50: 200}
OILS = pd.DataFrame(
    {
        "sample": [*"AABB"],
        "sg": [0.95, 0.95, 0.75, 0.75],
        "temperature_c": [20, 50] * 2,
        "viscosity_cst": [2000, 200, 1, 0.7],
    }
)
LINE = {"flow_m3_h": 120, "diameter_mm": 300, "length_km": 40, "ground_c": 10, "u_w_m2_k": 1.5}


def _loosest_tolerance(ours_bar):
    """The peer gets the loosest tolerance at which it is still as accurate as we are."""
    true_bar = shoot(d341(READINGS), 0.95, inlet_c=65, **LINE, rtol=1e-10)[0]
    for rtol in 10.0 ** -np.arange(2, 9):
        if abs(shoot(d341(READINGS), 0.95, inlet_c=65, **LINE, rtol=rtol)[0] - true_bar) <= abs(ours_bar - true_bar):
            return rtol, abs(ours_bar / true_bar - 1)
    return rtol, abs(ours_bar / true_bar - 1)


def _stations():
    light = {20: 12, 50: 5}
    oil = pd.DataFrame({"sample": "A", "sg": 0.86, "temperature_c": list(light), "viscosity_cst": list(light.values())})
    duty = {"flow_m3_h": 1200, "diameter_mm": 500, "inlet_c": 40, "ground_c": 8, "u_w_m2_k": 1.5, "limit_bar": 80}

    def placing(table):
        return seconds(lambda: viscnb.design_line(oil, {"A": 1}, **duty, elevation=table, stations="auto").profile, 5)

    ours = placing(long_route(1300))
    peer = seconds(lambda: march(d341(light), 0.86, **duty, route=long_route(1300)), 5)
    report(
        "Placing stations on 1,300 km, against a plain Python loop",
        ours / peer,
        f"{ours:.3f} s; {peer:.3f} s",
        at_most=1,
    )
    longer = placing(long_route(5200))
    report("  time for four times the length", longer / ours, f"{longer:.2f} s", at_most=4.8)


def _report_on_a_long_route():
    root, script = Path(__file__).parents[2], Path(__file__).with_name("long_report.py")

    def seconds_in(tree):
        return float(subprocess.check_output([sys.executable, script], env=os.environ | {"PYTHONPATH": str(tree)}))

    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", EARLIER_RELEASE], cwd=root)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        before, earlier, after = seconds_in(root), seconds_in(folder), seconds_in(root)
    ours = (before + after) / 2
    took("A full report on a 1,300 km line, with stations and the map", ours)
    work = "A report with stations on 1,300 km, against release 3983ac0"
    report(work, ours / earlier, f"{ours:.1f} s; {earlier:.1f} s", at_most=0.25)


def _map(rtol):
    shares, inlets = np.linspace(0, 30, 40), np.linspace(20, 80, 25)
    blends = [viscnb.estimate_blend(OILS, {"A": 100 - pct, "B": pct}, [20, 50]) for pct in shares]
    curves = [(d341(dict(zip((20, 50), blend["viscosity_cst"], strict=True))), blend["sg"][0]) for blend in blends]
    # Each map alternates with a tenth of the loop, so that a busy machine slows both alike.
    ours = loop = 0
    for part in range(10):
        start = time.process_time()
        viscnb.design_map(OILS, "A", "B", shares, inlets, limit_bar=60, **LINE)
        middle = time.process_time()
        for oil in curves[part::10]:
            for inlet_c in inlets:
                shoot(*oil, inlet_c=inlet_c, **LINE, rtol=rtol)
        ours, loop = ours + (middle - start) / 10, loop + time.process_time() - middle
    report("A map of 1,000 lines, against a loop over SciPy's solver", loop / ours, f"{ours:.3f} s; {loop:.1f} s", 20)


def line():
    def profile(elevation=None):
        return viscnb.line_profile(OILS, {"A": 1}, inlet_c=65, elevation=elevation, **LINE)

    rtol, _ = _loosest_tolerance(profile()["pressure_bar"][0])
    alone = seconds(profile, 15)
    ours = seconds(lambda: viscnb.design_line(OILS, {"A": 1}, inlet_c=65, limit_bar=60, **LINE).profile, 15)
    detail = f"{1e3 * ours:.1f} ms; {1e3 * alone:.1f} ms"
    report("`design_line`, against `line_profile`", ours / alone, detail, at_most=10)
    _stations()
    _map(rtol)
    _report_on_a_long_route()

    def hilly(points):
        km = np.linspace(0, 40, points)
        return pd.DataFrame({"distance_km": km, "elevation_m": 60 * np.sin(km / 3)})

    small, large = (seconds(lambda route=route: profile(route)) for route in (hilly(10_000), hilly(100_000)))
    report("  time for 100,000 points, relative to 10,000", large / small, f"{large:.2f} s; {small:.3f} s", at_most=12)
