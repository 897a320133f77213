"""The panel of notebook 10, which compares the blending rules."""

from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from viscnb.analysis.blends import components, dilution_for
from viscnb.physics.blending import RULES
from viscnb.plots.oil_charts import dilution_chart
from viscnb.quantities import title
from viscnb.widgets import controls
from viscnb.widgets.panel import Panel, View

_GLOSSARY = {title(name): f"averages {rule.equation} by {rule.basis}." for name, rule in RULES.items()}


def blends_panel(
    samples: pd.DataFrame,
    oil: str,
    diluent: str,
    diluent_pct: float,
    basis: str,
    temperature_c: float,
    limit_cst: float,
    rule: str,
    history: Any = None,
) -> Panel:
    """A panel that compares the blending rules as diluent is added.

    Parameters
    ----------
    samples : DataFrame
        The oils, as `estimate` takes them.
    oil, diluent : str
        The names of the oil to thin, and of the oil to thin it with.
    diluent_pct : float
        The diluent's share of the blend [%].
    basis : {"volume", "mass"}
        Whether the shares are by volume at 60 °F, or by mass.
    temperature_c : float
        The blend's temperature [°C].
    limit_cst : float
        The viscosity limit [cSt].
    rule : str
        The rule whose interval is drawn.
    history : table or file, optional
        Earlier samples, as in `estimate`.

    Returns
    -------
    Panel
        It has a control for each argument except `samples` and `history`.

    Raises
    ------
    InputError
        If an oil, the basis or the rule is unknown.

    Examples
    --------
    >>> from viscnb.notebook import blends_panel
    >>> from viscnb.notebook import dataset
    >>> oils = dataset("example_oils")
    >>> panel = blends_panel(oils, "Heavy crude", "Diluent", 18, "volume", 20, 350, "refutas")
    """
    estimated = lru_cache(1)(lambda oil, diluent, t: components(samples, [oil, diluent], t, history))

    def compute(
        oil: str, diluent: str, diluent_pct: float, basis: str, temperature_c: float, limit_cst: float, rule: str
    ) -> View:
        parts, shares = estimated(oil, diluent, temperature_c), np.array([100 - diluent_pct, diluent_pct])
        table = dilution_for(parts, limit_cst, basis)
        table.insert(1, "your_blend_cst", [parts.mix(name, shares, basis)[0, 0] for name in RULES])
        notes = parts.remarks(rule, shares, basis, 0)
        text = f"The table gives each rule's viscosity for your blend, and the diluent that meets {limit_cst:g} cSt."
        return View(dilution_chart(parts, basis, rule, limit_cst, diluent_pct), text, table, notes)

    names = list(samples["sample"].unique())
    inputs = {
        "oil": controls.menu("Oil", oil, names),
        "diluent": controls.menu("Diluent", diluent, names),
        "diluent_pct": controls.slider("Diluent (%)", diluent_pct, 0, 100, 0.5),
        "basis": controls.menu("Share by", basis, ("volume", "mass")),
        "temperature_c": controls.slider("At (°C)", temperature_c, 0, 90, 1),
        "limit_cst": controls.number("Limit (cSt)", limit_cst, 10),
        "rule": controls.menu("Rule", rule, {name: title(name) for name in RULES}),
    }
    return Panel(inputs, compute, _GLOSSARY)
