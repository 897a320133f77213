"""The panel of notebook 05: curve forms through the chosen readings of one oil."""

import pandas as pd

from viscnb.analysis.papers import majeed
from viscnb.physics.curves import FORMS
from viscnb.plots.papers import curves_chart
from viscnb.widgets import controls
from viscnb.widgets.panel import Panel, View

_GLOSSARY = {name: f"{form.equation}." for name, form in FORMS.items()} | {"t, T": "temperature in °C and in K."}


def curves_panel(data: pd.DataFrame, oil: str, forms: list[str], leave_out_c: list[float], target_c: float) -> Panel:
    """Controls: oil, forms, points included and target temperature."""
    oils = dict(list(data.groupby("sample", sort=False)))

    def labels(oil: str) -> dict[str, float]:
        return {f"{t:.4g}": t for t in oils[oil]["temperature_c"]}

    def compute(oil: str, target_c: float, forms: list[str], points: list[str]) -> View:
        rows = oils[oil].assign(used=[label in points for label in labels(oil)])
        curves = majeed.fit_forms(rows, forms)
        return View(curves_chart(rows, curves, target_c), table=majeed.at_target(rows, curves, target_c))

    used = majeed.one_oil(data, oil, leave_out_c)["used"]
    ticks = controls.Checks(
        "Points (°C)", [t for t, use in zip(labels(oil), used, strict=True) if use], list(labels(oil)), 4
    )
    inputs = {
        "oil": controls.menu("Oil", oil, list(oils)),
        "target_c": controls.slider("Target (°C)", target_c, -10, 120, 1),
        "forms": controls.Checks("Forms", forms, list(FORMS)),
        "points": ticks,
    }
    panel = Panel(inputs, compute, _GLOSSARY)
    panel.follow("oil", lambda oil: ticks.offer(list(labels(oil)), list(labels(oil))))
    return panel
