"""The panel of notebook 02: boiling-point models and GC-UNIMOD for one fraction."""

import re
from typing import Any

import ipywidgets as w
import numpy as np
import pandas as pd

from viscnb.analysis.estimation.statistics import aad
from viscnb.analysis.papers import ahmed
from viscnb.errors import InputError
from viscnb.inputs import check
from viscnb.io.parameters import as_number
from viscnb.notes import refusal
from viscnb.physics.registry import MODELS, predict
from viscnb.plots import Chart, Points
from viscnb.plots.paper_charts import model_lines
from viscnb.quantities import title
from viscnb.units import METRIC, Units
from viscnb.widgets import controls
from viscnb.widgets.panel import Panel, View

_GLOSSARY = {
    "50 % point, or Tb": "the temperature at which half the fraction has distilled.",
    "Cuts": "a line per narrow cut: boiling point, SG and mole fraction. Only GC-UNIMOD uses them.",
    "Measurements": "shown while Tb and SG are the sample's own.",
}
_FIRST_NUMBER = re.compile(r"^[ \t]*[-+]?\d*\.?\d+(?:[eE][-+]?\d+)?", re.MULTILINE)


class CutsBox(w.Textarea):
    """A line per narrow cut: its boiling point in the units on show, its SG and its mole fraction."""

    def __init__(self, cuts: pd.DataFrame) -> None:
        super().__init__(rows=4, continuous_update=False, style={"description_width": "auto"})
        self.layout = w.Layout(width="98%", flex_flow="column")
        self._units = METRIC
        self.fill(cuts)

    def fill(self, cuts: pd.DataFrame) -> None:
        rows = zip(self._units.shown("tb_c", cuts["tb_c"]), cuts["sg"], cuts["mole_fraction"], strict=True)
        self.value = "\n".join(f"{boiling:.2f}, {sg:g}, {share:g}" for boiling, sg, share in rows)

    def show_in(self, units: Units, _: str) -> None:
        """Convert the first number of each line, so that a line with a mistake is kept too."""

        def converted(found: re.Match[str]) -> str:
            return f"{units.shown('tb_c', self._units.metric('tb_c', float(found[0]))):.2f}"

        self.value = _FIRST_NUMBER.sub(converted, self.value)
        self._units = units
        self.description = f"Cuts: Tb ({units.unit('tb_c')}), SG, mole fraction"


def _parse_cuts(text: str, units: Units) -> dict[str, Any]:
    rows = [re.split(r"[\s,;]+", line.strip()) for line in text.splitlines() if line.strip()]
    bad = [row for row in rows if len(row) != 3]
    if bad or not rows:
        problem = f"The cut {' '.join(bad[0])!r} is not three numbers" if rows else "GC-UNIMOD has no cuts"
        raise InputError(f"{problem}. Write a line per cut, such as {units.shown('tb_c', 170):g}, 0.778, 0.3.")
    boiling, sg, share = np.array([[as_number("A cut's value", cell) for cell in row] for row in rows]).T
    return {"cut_tb_c": units.metric("tb_c", boiling), "cut_sg": sg, "mole_fraction": share}


def fractions_panel(
    data: pd.DataFrame, sample: str, tb_c: float, sg: float, models: list[str], span_c: list[float], cuts: pd.DataFrame
) -> Panel:
    """A live panel of the boiling-point models and GC-UNIMOD for one fraction.

    Parameters
    ----------
    data : DataFrame
        A row per reading: `sample`, `tb_c` [°C], `sg`, `temperature_c` [°C] and `viscosity_cst` [cSt].
    sample : str
        The fraction to start from.
    tb_c, sg : float
        The 50 % boiling point [°C] and specific gravity. Readings are drawn while these are the sample's own.
    models : list of str
        The models to tick.
    span_c : list of float
        The lowest and highest temperature to draw [°C].
    cuts : DataFrame
        A row per narrow cut, for GC-UNIMOD: `sample`, `tb_c` [°C], `sg` and `mole_fraction`. It may have no rows.

    Returns
    -------
    Panel
        Shown by ending a cell with it. It shows an impossible value's message in place of its result.

    Raises
    ------
    InputError
        If a number is given as something else, or the sample or a model is unknown.

    Examples
    --------
    >>> from viscnb.notebook import fractions_panel
    >>> from viscnb.widgets.fractions_panel import ahmed
    >>> panel = fractions_panel(ahmed.load(), "Amna", 200, 0.7791, ["moharam"], [30, 50], ahmed.cuts())
    >>> panel.results.view.table["model"].tolist()
    ['Moharam', 'GC-UNIMOD']
    """
    samples = dict(list(data.groupby("sample", sort=False)))

    def compute(
        sample: str, tb_c: float, sg: float, from_c: float, to_c: float, models: list[str], cuts: str, units: Units
    ) -> View:
        if from_c >= to_c or not models:
            wording = "Tick a model, and let the range rise: it runs from {from_c} to {to_c}."
            raise refusal(wording, from_c=from_c, to_c=to_c)
        rows, t = samples[sample], check("temperature_c", np.linspace(from_c, to_c, 41))
        own = np.isclose(tb_c, rows["tb_c"].iloc[0]) and np.isclose(sg, rows["sg"].iloc[0])
        measured = rows if own else rows.iloc[:0]
        known_t, known_v = measured["temperature_c"].to_numpy(), measured["viscosity_cst"].to_numpy()
        layers, table = [], []
        for name in models:
            oil = _parse_cuts(cuts, units) if name == "gc_unimod" else {"tb_c": tb_c, "sg": sg}
            values = predict(name, temperature_c=np.r_[from_c, to_c, known_t], **oil)
            table.append((title(name), *values[:2], aad(values[2:], known_v) if own else np.nan))
            layers += model_lines([name], t, **oil)
        at_the_ends = [f"cSt at {units.amount('temperature_c', end, 4)}" for end in (from_c, to_c)]
        chart = Chart(
            [*layers, Points(known_t, known_v, "measured")], title=sample if own else "Your fraction", log="y"
        )
        columns = ["model", *at_the_ends, "aad_pct"]
        return View(chart.in_units(units), table=pd.DataFrame(table, columns=columns), models=models)

    def choose(sample: str) -> None:
        inputs["tb_c"].metric, inputs["sg"].metric = samples[sample][["tb_c", "sg"]].iloc[0]
        inputs["cuts"].fill(cuts[cuts["sample"] == sample])
        if not inputs["cuts"].value:
            inputs["models"].value = tuple(name for name in inputs["models"].value if name != "gc_unimod")

    cuts_box = CutsBox(cuts[cuts["sample"] == sample])
    ticked = [*models, "gc_unimod"] if cuts_box.value else models
    with_curves = [name for name in ahmed.boiling_point_models() if not MODELS[name].for_one_temperature]
    on_offer = {name: title(name) for name in [*with_curves, "gc_unimod"]}
    inputs = {
        "sample": controls.menu("Sample", sample, list(samples)),
        "tb_c": controls.number("50 % point", tb_c, 5),
        "sg": controls.number("SG", sg, 0.005),
        "from_c": controls.number("From", span_c[0], 5),
        "to_c": controls.number("To", span_c[1], 5),
        "models": controls.Checks("Models", ticked, on_offer),
        "cuts": cuts_box,
        "units": controls.units_menu(),
    }
    panel = Panel(inputs, compute, _GLOSSARY)
    panel.follow("sample", choose)
    return panel
