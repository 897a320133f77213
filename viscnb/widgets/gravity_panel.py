"""The panel of notebook 01: a line in gravity, refitted on the chosen fields."""

import numpy as np
import pandas as pd

from viscnb.analysis.estimation.statistics import aad
from viscnb.analysis.papers import abdullah
from viscnb.plots.paper_charts import gravity_chart
from viscnb.units import METRIC, Units
from viscnb.widgets import controls
from viscnb.widgets.panel import Panel, View

_GLOSSARY = {
    "SG": "density at 60 °F relative to water at 60 °F.",
    "90 % interval": "nine in ten further samples from these fields should fall inside it. Other fields may not.",
    "Average error": "the mean of |predicted − measured| / measured, which the paper calls AAD.",
}


def gravity_panel(data: pd.DataFrame, sg: float, fields: list[str], fit: str) -> Panel:
    """A live panel of Abdullah's line, refitted on the chosen fields.

    Parameters
    ----------
    data : DataFrame
        A row per sample: `field`, `sg`, and `viscosity_cst` at 40 °C [cSt].
    sg : float
        The specific gravity to predict for.
    fields : list of str
        The fields to fit on.
    fit : {"linear", "log"}
        A line in the viscosity, or in its logarithm.

    Returns
    -------
    Panel
        Shown by ending a cell with it. It shows an impossible value's message in place of its result.

    Raises
    ------
    InputError
        If a number is given as something else, or a field or the fit is unknown.

    Examples
    --------
    >>> from viscnb.notebook import gravity_panel
    >>> from viscnb.widgets.gravity_panel import abdullah
    >>> data = abdullah.load()
    >>> panel = gravity_panel(data, 0.837, list(data["field"].unique()), "linear")
    >>> panel.results.view.text[:32]
    'SG 0.837 gives 10.4 cSt at 40 °C'
    """

    def compute(sg: float, fields: list[str], fit: str, units: Units) -> View:
        chosen = abdullah.select(data, fields)
        line = abdullah.GravityLine(chosen, fit)
        value, low, high = line.answer(sg)
        error = aad(line.band(chosen["sg"])[0], chosen["viscosity_cst"])
        gravity = f"SG {sg:.4g}" if units == METRIC else units.amount("sg", sg, 4)
        at = units.amount("temperature_c", 40)
        answer = (
            "has no value on this line"
            if np.isnan(value)
            else f"gives {value:.3g} cSt at {at} (90 % interval {low:.3g} to {high:.3g})"
        )
        return View(
            gravity_chart(chosen, line, sg, units),
            f"{gravity} {answer}.\n"
            f"On these {len(chosen)} samples, R² is {line.r2:.3f} and the average error {error:.1f} %.",
            models=["abdullah"],
        )

    inputs = {
        "sg": controls.slider("SG", sg, 0.76, 0.90, 0.001),
        "fit": controls.menu("Fit", fit, abdullah.FITS),
        "fields": controls.Checks("Fields", fields, {field: field for field in data["field"]}),
        "units": controls.units_menu(),
    }
    return Panel(inputs, compute, _GLOSSARY)
