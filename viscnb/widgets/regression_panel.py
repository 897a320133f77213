"""The second panel of notebook 03: the regression, refitted on the chosen predictors."""

from viscnb.analysis.papers.valeev import Study
from viscnb.analysis.regression import PREDICTORS, predictor_title, regress
from viscnb.physics.density import fahrenheit
from viscnb.plots.paper_charts import parity_chart
from viscnb.widgets import controls
from viscnb.widgets.panel import Panel, View

_GLOSSARY = {
    "Terms": "P wax, R resins, A asphaltenes and F yield, as fractions; ρ density at 20 °C in t/m³; "
    "T pour point in °C.",
    "Order 2": "adds every square and product of the predictors.",
    "Leave-one-out": "each oil is predicted by a fit to all the others.",
}


def regression_panel(study: Study, temperature_c: float, predictors: list[str], order: int) -> Panel:
    """A live panel of Valeev's regression, refitted on the chosen predictors.

    Parameters
    ----------
    study : Study
        The oils, from `valeev.load`.
    temperature_c : float
        One of the study's temperatures [°C].
    predictors : list of str
        Any of "wax_pct", "resins_pct", "asphaltenes_pct", "sg", "yield_300c_pct" and "pour_point_c".
    order : {1, 2}
        Order 2 adds every square and product.

    Returns
    -------
    Panel
        Shown by ending a cell with it. It shows an impossible value's message in place of its result.

    Raises
    ------
    InputError
        If the temperature, a predictor or the order is not on offer.

    Examples
    --------
    >>> from viscnb.notebook import regression_panel
    >>> from viscnb.analysis.papers import valeev
    >>> panel = regression_panel(valeev.load(records="none"), 20, ["wax_pct", "sg"], 1)
    >>> panel.results.view.table["term"].tolist()
    ['1', 'P', 'ρ']
    """

    def compute(temperature_c: float, predictors: list[str], order: int) -> View:
        fit = regress(study.tables[temperature_c], predictors, order)
        error = fit.errors
        text = (
            f"{len(error)} oils from {study.source}. Leave-one-out error: mean {error.mean():.1f} %, "
            f"median {error.median():.1f} %."
        )
        return View(parity_chart(fit, stamp=study.stamp), text, fit.coefficients)

    # The equation's units are the paper's, so this menu is all that a switch of units could change.
    temperatures = {t: f"{t:g} °C ({fahrenheit(t):g} °F)" for t in study.tables}
    inputs = {
        "temperature_c": controls.menu("At", temperature_c, temperatures),
        "order": controls.menu("Order", order, (1, 2)),
        "predictors": controls.Checks("Predictors", predictors, {name: predictor_title(name) for name in PREDICTORS}),
    }
    return Panel(inputs, compute, _GLOSSARY)
