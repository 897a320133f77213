"""The second panel of notebook 03: the regression, refitted on the chosen predictors."""

from viscnb.analysis.papers.valeev import Study
from viscnb.analysis.regression import PREDICTORS, regress
from viscnb.plots.papers import parity_chart
from viscnb.widgets import controls
from viscnb.widgets.panel import Panel, View

_GLOSSARY = {
    "Terms": "P wax, R resins, A asphaltenes and F yield, as fractions; ρ density at 20 °C in t/m³; "
    "T pour point in °C.",
    "Order 2": "adds every square and product of the predictors.",
    "Leave-one-out": "each oil is predicted by a fit to all the others.",
}


def regression_panel(study: Study, temperature_c: float, predictors: list[str], order: int) -> Panel:
    """Controls: temperature, predictors and order."""

    def compute(temperature_c: float, predictors: list[str], order: int) -> View:
        fit = regress(study.tables[temperature_c], predictors, order)
        error = fit.errors
        text = (
            f"{len(error)} oils from {study.source}. Leave-one-out error: mean {error.mean():.1f} %, "
            f"median {error.median():.1f} %."
        )
        return View(parity_chart(fit, stamp=study.stamp), text, fit.coefficients)

    inputs = {
        "temperature_c": controls.menu("At (°C)", temperature_c, {t: f"{t:g}" for t in study.tables}),
        "order": controls.menu("Order", order, (1, 2)),
        "predictors": controls.Checks("Predictors", predictors, list(PREDICTORS)),
    }
    return Panel(inputs, compute, _GLOSSARY)
