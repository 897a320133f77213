"""The panel of notebook 05: curve forms through the chosen readings of one oil."""

from collections.abc import Sequence

import pandas as pd

from viscnb.analysis.papers import majeed
from viscnb.physics.curves import FORMS
from viscnb.plots.paper_charts import curves_chart
from viscnb.quantities import title
from viscnb.units import METRIC, Units
from viscnb.widgets import controls
from viscnb.widgets.panel import Panel, View

_GLOSSARY = {title(name): f"{form.equation}." for name, form in FORMS.items()}
_GLOSSARY["t, T"] = "temperature in °C and in K."


def curves_panel(data: pd.DataFrame, oil: str, forms: list[str], leave_out_c: list[float], target_c: float) -> Panel:
    """A live panel of curve forms through the chosen readings of one oil.

    Parameters
    ----------
    data : DataFrame
        A row per reading: `sample`, `temperature_c` [°C], `viscosity` and its `unit`, as `majeed.load` returns.
    oil : str
        The sample to start from.
    forms : list of str
        Any of "exponential", "andrade", "vogel", "walther", "power" and "cubic".
    leave_out_c : list of float
        The temperatures of readings to leave out [°C].
    target_c : float
        Where the viscosity is wanted [°C].

    Returns
    -------
    Panel
        Shown by ending a cell with it. It shows an impossible value's message in place of its result.

    Raises
    ------
    InputError
        If a number is given as something else, or the oil, a form or a reading is unknown.

    Examples
    --------
    >>> from viscnb.notebook import curves_panel
    >>> from viscnb.widgets.curves_panel import majeed
    >>> panel = curves_panel(majeed.load(), "Bozorgan", ["exponential"], [], 25)
    >>> print(f"{panel.results.view.table.viscosity_cp[0]:.1f}")
    40.1
    """
    oils = dict(list(data.groupby("sample", sort=False)))

    def readings(oil: str, units: Units = METRIC) -> dict[str, str]:
        """The name of each reading's tick box, and its label."""
        return {f"{t:.6g}": units.amount("temperature_c", t, 4) for t in oils[oil]["temperature_c"]}

    def compute(oil: str, target_c: float, forms: list[str], points: list[str], units: Units) -> View:
        rows = oils[oil].assign(used=[name in points for name in readings(oil)])
        curves = majeed.fit_forms(rows, forms)
        table = majeed.at_target(rows, curves, target_c)
        table["form"] = table["form"].map(title)
        return View(curves_chart(rows, curves, target_c).in_units(units), table=table)

    used = majeed.one_oil(data, oil, leave_out_c)["used"]
    ticked = [name for name, use in zip(readings(oil), used, strict=True) if use]
    inputs = {
        "oil": controls.menu("Oil", oil, list(oils)),
        "target_c": controls.slider("Target", target_c, -10, 120, 1),
        "forms": controls.Checks("Forms", forms, {name: title(name) for name in FORMS}),
        "points": controls.Checks("Points", ticked, readings(oil), columns=3),
        "units": controls.units_menu(),
    }

    def offer_points(ticked: Sequence[str]) -> None:
        inputs["points"].offer(readings(inputs["oil"].value, inputs["units"].value), ticked)

    panel = Panel(inputs, compute, _GLOSSARY)
    panel.follow("oil", lambda oil: offer_points(list(readings(oil))))
    panel.follow("units", lambda _: offer_points(inputs["points"].value))
    return panel
