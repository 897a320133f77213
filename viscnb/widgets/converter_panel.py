"""The second panel of notebook 04: any instrument's reading on every other scale."""

from viscnb.analysis.papers.lecture import conversions
from viscnb.physics.scales import SCALES
from viscnb.plots.paper_charts import scales_chart
from viscnb.units import Units
from viscnb.widgets import controls
from viscnb.widgets.panel import Panel, View

_GLOSSARY = {
    "Scales": "Saybolt and Redwood are efflux times; Engler is an efflux time relative to water's.",
    "Temperature": "every reading is of the oil at the same temperature. Only Saybolt Universal's formula uses it.",
}


def converter_panel(scale: str, reading: float, temperature_c: float) -> Panel:
    """A live panel that puts one instrument's reading on every other scale.

    Parameters
    ----------
    scale : str
        "cst", "sus", "furol_122f", "furol_210f", "redwood", "engler" or "thermo".
    reading : float
        In that scale's own unit.
    temperature_c : float
        The oil's temperature in the test [°C].

    Returns
    -------
    Panel
        Shown by ending a cell with it. It shows an impossible value's message in place of its result.

    Raises
    ------
    InputError
        If a number is given as something else, or the scale is unknown.

    Examples
    --------
    >>> from viscnb.notebook import converter_panel
    >>> print(converter_panel("sus", 100, 40).results.view.text)
    The oil has 20.5 cSt at 40 °C.
    """

    def compute(scale: str, reading: float, temperature_c: float, units: Units) -> View:
        table = conversions(scale, reading, temperature_c)
        viscosity, at = table["value"].iloc[0], units.amount("temperature_c", temperature_c, 4)
        text = f"The oil has {units.amount('viscosity_cst', viscosity)} at {at}."
        return View(scales_chart(viscosity, temperature_c), text, table)

    inputs = {
        "scale": controls.menu("Scale", scale, {name: entry.label for name, entry in SCALES.items()}),
        "reading": controls.number("Reading", reading, 5),
        "temperature_c": controls.number("At", temperature_c, 5),
        "units": controls.units_menu(),
    }
    return Panel(inputs, compute, _GLOSSARY, chart_height=280)
