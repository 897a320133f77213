"""The first panel of notebook 03: equations 2–16 for one composition."""

import numpy as np

from viscnb.analysis.papers import valeev
from viscnb.plots import Chart, Guide
from viscnb.plots.paper_charts import model_lines
from viscnb.units import Units
from viscnb.widgets import controls
from viscnb.widgets.panel import Panel, View

_GLOSSARY = {
    "Wax, resins, asphaltenes": "per cent by mass. The paper calls wax paraffin.",
    "Yield": "the per cent that has distilled by 300 °C.",
    "Density": "at 20 °C.",
}


def additive_panel(
    density_20c_kg_m3: float,
    temperature_c: float,
    wax_pct: float,
    resins_pct: float,
    asphaltenes_pct: float,
    yield_300c_pct: float,
) -> Panel:
    """A live panel of Valeev's three sets of equations for one oil.

    Parameters
    ----------
    density_20c_kg_m3 : float
        Density at 20 °C [kg/m³].
    temperature_c : float
        Where the viscosity is wanted [°C].
    wax_pct, resins_pct, asphaltenes_pct : float
        Contents [% by mass].
    yield_300c_pct : float
        What has distilled by 300 °C [%].

    Returns
    -------
    Panel
        Shown by ending a cell with it. It shows an impossible value's message in place of its result.

    Raises
    ------
    InputError
        If a number is given as something else.

    Examples
    --------
    >>> from viscnb.notebook import additive_panel
    >>> panel = additive_panel(860, 20, wax_pct=5, resins_pct=10, asphaltenes_pct=2, yield_300c_pct=45)
    >>> print(f"{panel.results.view.table.valeev_linear_cst[0]:.1f}")
    18.7
    """

    def compute(units: Units, temperature_c: float, **given: float) -> View:
        oil = valeev.describe(**given)
        t = np.union1d(np.linspace(min(0, temperature_c), max(60, temperature_c), 25), valeev.TEMPERATURES_C)
        chart = Chart([*model_lines(valeev.EQUATIONS, t, **oil), Guide(x=temperature_c, label="asked for")], log="y")
        return View(chart.in_units(units), table=valeev.equations([temperature_c], oil), models=valeev.EQUATIONS)

    inputs = {
        "temperature_c": controls.slider("At", temperature_c, 0, 60, 1),
        "density_20c_kg_m3": controls.number("Density", density_20c_kg_m3, 5),
        "wax_pct": controls.slider("Wax", wax_pct, 0, 25, 0.5),
        "resins_pct": controls.slider("Resins", resins_pct, 0, 40, 0.5),
        "asphaltenes_pct": controls.slider("Asphaltenes", asphaltenes_pct, 0, 15, 0.5),
        "yield_300c_pct": controls.slider("Yield", yield_300c_pct, 10, 90, 1),
        "units": controls.units_menu(),
    }
    return Panel(inputs, compute, _GLOSSARY)
