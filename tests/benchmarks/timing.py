"""Timing, and the benchmarks' output."""

import time

import numpy as np

MEASURED = {}  # the cells of a row in docs/speed.md, by its first cell


def seconds(work, repeats=3):
    """The best of several runs."""
    best = np.inf
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        best = min(best, time.perf_counter() - start)
    return best


def small_and_tenfold(small, large, rounds=5):
    """Each one's best time. Ten small calls last as long as a large one, so a machine's pauses hit both alike."""
    times = [(seconds(lambda: [len(small()) for _ in range(10)], 1) / 10, seconds(large, 1)) for _ in range(rounds)]
    return np.min(times, axis=0)


def report(work, value, detail, at_least=-np.inf, at_most=np.inf, unit="×"):
    """A ratio, or another figure that has a target."""
    target = f"≥ {at_least:g}" if at_least > -np.inf else f"≤ {at_most:g}"
    is_met = at_least <= value <= at_most
    print(f"{work:72} {value:7.2f}{unit:3} {target:6} {'met' if is_met else 'MISSED':7} {detail}", flush=True)
    MEASURED[work] = [f"{_rounded(value, 3 if value < 2 else 2)}{unit}"]


def took(work, time_s):
    """A time that a user waits."""
    words = f"{_rounded(time_s)} s" if time_s >= 0.1 else f"{_rounded(1e3 * time_s)} ms"
    print(f"{work:72} {words:>9}", flush=True)
    MEASURED[work] = [words]


def _rounded(value, digits=2):
    return f"{float(f'{value:.{digits}g}'):g}"


def write_figures(page):
    """Put this run's figures into each table row that has their name in its first cell."""
    lines = page.read_text(encoding="utf-8").splitlines()
    for number, line in enumerate(lines):
        work = line.removeprefix("| ").partition(" |")[0]
        if work in MEASURED:
            lines[number] = f"| {' | '.join([work, *MEASURED[work]])} |"
    page.write_text("\n".join(lines) + "\n", encoding="utf-8")
