"""The first panel of notebook 04: the properties of one fraction."""

import numpy as np

from viscnb.analysis.papers.lecture import property_sheet
from viscnb.plots import Chart, Guide
from viscnb.plots.paper_charts import model_lines
from viscnb.units import Units
from viscnb.widgets import controls
from viscnb.widgets.panel import Panel, View

_GLOSSARY = {
    "50 % and 10 % points": "the temperatures at which so much of the fraction has distilled.",
    "Watson factor": "about 12.5 for paraffinic oils, and 10 for aromatic ones.",
    "Aniline point": "higher for more paraffinic oils.",
}


def properties_panel(sg: float, tb_c: float, t10_c: float, temperature_c: float) -> Panel:
    """A live data sheet of one fraction.

    Parameters
    ----------
    sg : float
        Specific gravity (60/60 °F).
    tb_c, t10_c : float
        The 50 % and 10 % boiling points [°C].
    temperature_c : float
        Where the viscosity is wanted [°C].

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
    >>> from viscnb.notebook import properties_panel
    >>> print(properties_panel(0.82, 230, 190, 40).results.view.text)
    By Abbott, this fraction has 1.79 cSt at 40 °C.
    """

    def compute(sg: float, tb_c: float, t10_c: float, temperature_c: float, units: Units) -> View:
        sheet = property_sheet(sg, tb_c, t10_c, temperature_c, units)
        t = np.linspace(min(0, temperature_c), max(120, temperature_c), 49)
        chart = Chart(
            [*model_lines(["abbott"], t, tb_c=tb_c, sg=sg), Guide(x=temperature_c, label="asked for")], log="y"
        )
        viscosity, at = sheet["value"][4], units.amount("temperature_c", temperature_c, 4)
        amount = "no value" if np.isnan(viscosity) else units.amount("viscosity_cst", viscosity)
        text = f"By Abbott, this fraction has {amount} at {at}."
        caution = "These flash points are estimates. Do not base a safety decision on them: test the oil."
        return View(chart.in_units(units), text, sheet, more=caution, models=["abbott"])

    inputs = {
        "temperature_c": controls.slider("At", temperature_c, 0, 120, 1),
        "sg": controls.number("SG", sg, 0.005),
        "tb_c": controls.number("50 % point", tb_c, 5),
        "t10_c": controls.number("10 % point", t10_c, 5),
        "units": controls.units_menu(),
    }
    return Panel(inputs, compute, _GLOSSARY, chart_height=230)
