"""The second panel of notebook 04: any instrument's reading on every other scale."""

from viscnb.analysis.papers.lecture import conversions
from viscnb.physics.scales import SCALES
from viscnb.plots.papers import scales_chart
from viscnb.widgets import controls
from viscnb.widgets.panel import Panel, View

_GLOSSARY = {
    "Scales": "Saybolt and Redwood are efflux times; Engler is an efflux time relative to water's.",
    "Temperature": "every reading is of the oil at the same temperature. Only Saybolt Universal's formula uses it.",
}


def converter_panel(scale: str, reading: float, temperature_c: float) -> Panel:
    """Controls: the scale, the reading and its temperature."""

    def compute(scale: str, reading: float, temperature_c: float) -> View:
        table = conversions(scale, reading, temperature_c)
        return View(scales_chart(table["value"].iloc[0], temperature_c), table=table)

    inputs = {
        "scale": controls.menu("Scale", scale, {name: entry.label for name, entry in SCALES.items()}),
        "reading": controls.number("Reading", reading, 5),
        "temperature_c": controls.number("At (°C)", temperature_c, 5),
    }
    return Panel(inputs, compute, _GLOSSARY)
