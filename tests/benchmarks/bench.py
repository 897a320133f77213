"""`make bench`: the times that users wait, and each speed target as a ratio to a peer in the same run."""

import io
import json
import math
import os
import platform
import subprocess
import sys
import tempfile
import tracemalloc
import warnings
from pathlib import Path

import assays
import click
import nbformat
import numpy as np
import pandas as pd
from adios_db.computation.physical_properties import KinematicViscosity
from chemicals.viscosity import Twu_1985_internal
from live_oil import live_oil
from notebook_tools import NAMES, code_cells
from panels import memory, panels
from pdf import pdf
from scipy.optimize import brentq
from starting import app
from timing import report, seconds, small_and_tenfold, took, write_figures
from transport import line
from waits import waits

import viscnb
from viscnb.io.bundled import DATA
from viscnb.physics.methane import _TERMS, TRAPP
from viscnb.physics.registry import MODELS


def command(*arguments):
    subprocess.run([sys.executable, *map(str, arguments)], check=True, capture_output=True)


def methane():
    rng, count = np.random.default_rng(0), 100_000
    kelvin, bar = rng.uniform(60, 120, count), rng.uniform(2, 100, count)

    def one_root(t, p):
        # Plain floats, as a careful loop would use.
        terms = [(a, n * t**b) for a, b, n, _ in _TERMS]

        def excess_atm(d):
            plain = sum(n * d**a for a, n in terms[:19])
            damped = sum(n * d**a for a, n in terms[19:])
            return 0.08205616 * t * d + plain + damped * math.exp(-0.0096 * d * d) - p / 1.01325

        return brentq(excess_atm, 36.5 - 0.075 * t - 3, 36, xtol=1e-7)

    ours = seconds(lambda: TRAPP.density_mol_l(kelvin, bar), 5)
    points = list(zip(kelvin.tolist(), bar.tolist(), strict=True))
    loop = seconds(lambda: [one_root(*point) for point in points], 1)
    report("Methane's density, 100,000 points: faster than brentq", loop / ours, f"{ours:.3f} s; {loop:.1f} s", 20)


def twu():
    rng, count = np.random.default_rng(0), 1_000_000
    t, tb = rng.uniform(10, 100, count), rng.uniform(150, 450, count)
    sg = np.cbrt(1.8 * (tb + 273.15)) / rng.uniform(11.3, 12.3, count)
    rows = list(zip((1.8 * (t + 273.15)).tolist(), (1.8 * (tb + 273.15)).tolist(), sg.tolist(), strict=True))
    ours = seconds(lambda: viscnb.predict("twu", temperature_c=t, tb_c=tb, sg=sg), 7)
    loop = seconds(lambda: [Twu_1985_internal(*row) for row in rows])
    bare = seconds(lambda: MODELS["twu"].formula(t, tb, sg), 7)
    report("Twu's model at a million points, against a loop over `chemicals`", loop / ours, f"{ours:.3f} s", 15)
    report("  time relative to the bare NumPy formula", ours / bare, f"{bare:.3f} s", at_most=1.5)


def _oils(count):
    rng = np.random.default_rng(0)
    t, level = np.tile([20.0, 40.0, 60.0], count), np.repeat(rng.uniform(0.4, 1.8, count), 3)
    viscosity = np.exp(np.exp(level - 3.7 * np.log((t + 273.15) / 303.15))) - 0.7
    names = np.repeat([f"Oil {number}" for number in range(count)], 3)
    return pd.DataFrame({"sample": names, "sg": 0.78 + level / 10, "temperature_c": t, "viscosity_cst": viscosity})


def _peak_bytes(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def estimate():
    small, large = _oils(100_000), _oils(1_000_000)
    points = np.c_[small["viscosity_cst"] * 1e-6, small["temperature_c"] + 273.15].reshape(-1, 3, 2).tolist()
    works = [lambda table=table: viscnb.estimate(table, 10) for table in (small, large)]
    ours, tenfold = small_and_tenfold(*works)
    peer = seconds(lambda: [KinematicViscosity(oil).at_temp(283.15) for oil in points], 1)
    report("Estimates for 100,000 oils, against a loop over `adios_db`", peer / ours, f"{ours:.3f} s; {peer:.2f} s", 10)
    report("  time for ten times the oils", tenfold / ours, f"{tenfold:.2f} s", at_most=12)
    took("Estimate 100,000 oils", ours)
    less, more = map(_peak_bytes, works)
    report("  memory for ten times the oils", more / less, f"{less / 1e6:.0f} MB; {more / 1e6:.0f} MB", at_most=12)


def history():
    past = _oils(1000).assign(sample=lambda table: "Earlier " + table["sample"])
    three = _oils(100_000)
    tables = {"gravity": three[["sample", "sg"]][::3], "one reading": three[::3], "three readings": three}
    for known, table in tables.items():
        works = [lambda t=table, h=given: viscnb.estimate(t, 10, history=h) for given in (None, past)]
        without, ours = (seconds(work, 7) for work in works)
        detail = f"{ours:.3f} s; {without:.3f} s"
        report(f"A history of 1,000, oils by {known}: relative time", ours / without, detail, at_most=2)


def _tidy_csv(folder, rows):
    table = _oils(rows // 3 + 1).head(rows).round({"sg": 4, "viscosity_cst": 4})
    table.to_csv(path := Path(folder, f"{rows}.csv"), index=False)
    return path


def reading():
    warnings.simplefilter("ignore", viscnb.SheetWarning)
    for build in (assays.cuts_across, assays.cuts_stacked):
        contents = [build(seed).xlsx() for seed in range(5)]
        ours = seconds(lambda files=contents: [viscnb.read_samples(content) for content in files]) / 5
        peer = seconds(lambda files=contents: [pd.read_excel(io.BytesIO(c), engine="openpyxl") for c in files]) / 5
        detail = f"{1e3 * ours:.0f} ms; {1e3 * peer:.0f} ms"
        kind = build.__name__.replace("_", " ")
        report(f"Reading an assay with its {kind}, against `read_excel`", ours / peer, detail, at_most=3)
    with tempfile.TemporaryDirectory() as folder:
        works = [lambda path=_tidy_csv(folder, rows): viscnb.read_samples(path) for rows in (100_000, 1_000_000)]  # noqa: B008
        small, large = small_and_tenfold(*works)
        peer = seconds(lambda: pd.read_csv(Path(folder, "1000000.csv")))
        less, more = map(_peak_bytes, works)
    report(
        "Reading a CSV of a million rows, against `read_csv`", large / peer, f"{large:.2f} s; {peer:.2f} s", at_most=8
    )
    took("Read a CSV of a million rows", large)
    report("  time for ten times the rows", large / small, f"{small:.2f} s", at_most=12)
    report("  memory for ten times the rows", more / less, f"{less / 1e6:.0f} MB; {more / 1e6:.0f} MB", at_most=12)


def batch():
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["VISCNB_CACHE"] = scratch  # so that no fetched records are found
        for name in NAMES:
            lines = [
                line for cell in code_cells(name) for line in cell["source"] if line.startswith(("import ", "from "))
            ]
            notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell("".join(lines))])
            notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3", "language": "python"}
            Path(scratch, f"{name}.ipynb").write_text(json.dumps(notebook), encoding="utf-8")
        trivial = [("-m", "papermill", Path(scratch, f"{name}.ipynb"), Path(scratch, "out.ipynb")) for name in NAMES]
        peer = seconds(lambda: [command(*arguments) for arguments in trivial], 2)
        ours = seconds(lambda: command("-m", "viscnb", "run", "--jobs", 2, "--out", Path(scratch, "out")), 2)
    took("`viscnb run --jobs 2`, every notebook", ours)
    report(
        "`viscnb run --jobs 2`, against papermill on empty notebooks",
        ours / peer,
        f"{ours:.1f} s; {peer:.1f} s",
        at_most=1,
    )


def startup():
    ours = seconds(lambda: command("-m", "viscnb", "estimate", DATA / "lab_sheet_template.csv", "--at", "10,40"), 7)
    peer = seconds(lambda: command("-c", "import pandas"), 7)
    took("`viscnb estimate` on a lab sheet", ours)
    report("`viscnb estimate`, against importing pandas", ours / peer, f"{ours:.2f} s; {peer:.2f} s", at_most=2)


GROUPS = [waits, twu, methane, estimate, history, live_oil, line, reading, pdf, startup, batch, app, panels, memory]


@click.command()
@click.argument("names", nargs=-1, type=click.Choice([group.__name__ for group in GROUPS]))
@click.option("--write", is_flag=True, help="Put the figures into docs/speed.md.")
def main(names, write):
    """Run the named groups, or else all of them."""
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package is compiled once
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}, NumPy {np.__version__}")
    for group in GROUPS:
        if group.__name__ in names or not names:
            group()
            if write:
                write_figures(Path(__file__).parents[2] / "docs/speed.md")


if __name__ == "__main__":
    main()
