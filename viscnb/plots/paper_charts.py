"""The charts that the five papers' notebooks share with their panels."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from viscnb.analysis.estimation.statistics import error_pct
from viscnb.analysis.papers.abdullah import GravityLine
from viscnb.analysis.papers.majeed import points
from viscnb.analysis.regression import Regression
from viscnb.physics.curves import Curve
from viscnb.physics.density import api_from_sg
from viscnb.physics.registry import MODELS
from viscnb.physics.scales import SCALES
from viscnb.plots.chart import ASKED, GREY, Band, Chart, Guide, Layer, Line, Points, style
from viscnb.quantities import KELVIN, Array, title
from viscnb.units import METRIC, Units


def model_lines(names: Sequence[str], temperature_c: Array, **oil: Any) -> list[Layer]:
    """Published models against temperature, dashed outside their ranges.

    Parameters
    ----------
    names : sequence of str
        The models, as `viscnb.models()` names them.
    temperature_c : array
        Where to draw them [°C].
    **oil : float
        Those models' other inputs, as for `viscnb.predict`. They are not checked.

    Returns
    -------
    list of Line
        A layer per model [cSt], for a `Chart`.

    Examples
    --------
    >>> import numpy as np
    >>> from viscnb.notebook import model_lines
    >>> [line.label for line in model_lines(["amin_maddox", "twu"], np.array([20, 40]), tb_c=200, sg=0.78)]
    ['Amin–Maddox', 'Twu']
    """
    known = oil | {"temperature_c": temperature_c} | ({"api": api_from_sg(oil["sg"])} if "sg" in oil else {})
    lines: list[Layer] = []
    for name in names:
        viscosity, inside = MODELS[name].evaluate(known), MODELS[name].inside(known)
        lines.append(Line(temperature_c, viscosity, title(name), supported=inside, **style(name)))
    return lines


def gravity_chart(data: pd.DataFrame, line: GravityLine, sg: float, units: Units = METRIC) -> Chart:
    """The samples by field, the refitted line with its band, and the gravity asked about.

    Parameters
    ----------
    data : DataFrame
        A row per sample: `field`, `sg`, and `viscosity_cst` at 40 °C [cSt].
    line : GravityLine
        The fit to those samples.
    sg : float
        The specific gravity to mark.
    units : Units, optional
        Field units put API gravity on the axis.

    Returns
    -------
    Chart
        For `Page.figure`.

    Raises
    ------
    InputError
        If `sg` is impossible.

    Examples
    --------
    >>> from viscnb.notebook import gravity_chart
    >>> from viscnb.plots.paper_charts import GravityLine
    >>> from viscnb.analysis.papers import abdullah
    >>> data = abdullah.load()
    >>> gravity_chart(data, GravityLine(data), 0.825).ylabel
    'Viscosity at 40 °C (cSt)'
    """
    margin = 0.1 * (line.span[1] - line.span[0])
    x = np.linspace(min(line.span[0] - margin, sg), max(line.span[1] + margin, sg), 80)
    centre, low, high = line.band(x)
    answer = line.band(sg)[0, 0]
    layers: list[Layer] = [
        Band(x, np.maximum(low, 0), np.maximum(high, 0), "90 % interval"),
        Line(
            x,
            np.where(centre > 0, centre, np.nan),
            "refitted line",
            supported=(x >= line.span[0]) & (x <= line.span[1]),
        ),
    ]
    field, gravity, viscosity = (data[name].to_numpy() for name in ("field", "sg", "viscosity_cst"))
    fields = dict.fromkeys(field)
    if len(fields) > 8:
        layers.append(Points(gravity, viscosity, "measured"))
    else:
        layers += [Points(gravity[field == f], viscosity[field == f], f, **style(i)) for i, f in enumerate(fields)]
    layers.append(Points(sg, answer if answer > 0 else np.nan, "your gravity", **ASKED))
    ylabel = f"Viscosity at {units.amount('temperature_c', 40)} (cSt)"
    return Chart(layers, "Specific gravity (60/60 °F)", ylabel, log="y" if line.log else "").in_units(units, "sg")


def parity_chart(fit: Regression, title: str = "", stamp: str = "") -> Chart:
    """Leave-one-out predictions against measurements. A perfect fit lies on the diagonal.

    Parameters
    ----------
    fit : Regression
        From `regression.regress`.
    title : str, optional
        Above the chart.
    stamp : str, optional
        A warning across the data, such as that they are synthetic.

    Returns
    -------
    Chart
        For `Page.figure`.

    Examples
    --------
    >>> from viscnb.notebook import parity_chart
    >>> from viscnb.analysis import regression
    >>> from viscnb.analysis.papers import valeev
    >>> fit = regression.regress(valeev.load(records="none").tables[20], ["sg"])
    >>> parity_chart(fit, stamp="SYNTHETIC DATA").xlabel
    'Measured (cSt)'
    """
    ends = np.array([fit.measured.min(), fit.measured.max()])
    shown = np.clip(fit.left_out, ends[0] / 10, ends[1] * 10)
    layers: list[Layer] = [Line(ends, ends, color=GREY), Points(fit.measured, shown, color=style(0)["color"])]
    return Chart(layers, "Measured (cSt)", "Predicted without that oil (cSt)", title, "xy", stamp)


def scales_chart(viscosity_cst: float, temperature_c: float) -> Chart:
    """Every instrument's reading against kinematic viscosity, with one viscosity marked.

    Parameters
    ----------
    viscosity_cst : float
        The viscosity to mark [cSt].
    temperature_c : float
        The oil's temperature [°C], on which Saybolt Universal depends.

    Returns
    -------
    Chart
        For `Page.figure`.

    Examples
    --------
    >>> from viscnb.notebook import scales_chart
    >>> scales_chart(20.5, 40).layers[0].label
    'Saybolt Universal (s)'
    """
    v = np.geomspace(min(1, viscosity_cst), max(1000, viscosity_cst), 60)
    lines = [
        Line(
            v,
            s.reading(v, np.array(temperature_c)),
            s.label,
            supported=(v >= s.valid_cst[0]) & (v <= s.valid_cst[1]),
            wide=name == "furol_122f",
            **style(0 if name == "redwood" else name),  # its own colour is too like Saybolt's, which it touches
        )
        for name, s in SCALES.items()
        if name != "cst"
    ]
    return Chart(
        [*lines, Guide(x=viscosity_cst, label="your reading")],
        "Kinematic viscosity (cSt)",
        "Reading (s, or as named)",
        log="xy",
    )


def curves_chart(rows: pd.DataFrame, curves: Mapping[str, Curve], target_c: float | None = None) -> Chart:
    """One oil's readings and fitted forms, dashed beyond the readings in use.

    Parameters
    ----------
    rows : DataFrame
        One oil's readings: `sample`, `temperature_c` [°C], `viscosity` and its `unit`, as `majeed.one_oil` returns.
    curves : mapping
        The fitted forms by name, from `majeed.fit_forms`.
    target_c : float, optional
        A temperature to mark, and to carry the curves to [°C].

    Returns
    -------
    Chart
        For `Page.figure`.

    Raises
    ------
    InputError
        If `target_c` is impossible.

    Examples
    --------
    >>> from viscnb.notebook import curves_chart
    >>> from viscnb.analysis.papers import majeed
    >>> rows = majeed.one_oil(majeed.load(), "Bozorgan")
    >>> [layer.label for layer in curves_chart(rows, majeed.fit_forms(rows, ["walther"])).layers]
    ['Walther', 'measured']
    """
    t, v = points(rows)
    every_t, every_v = rows["temperature_c"].to_numpy(), rows["viscosity"].to_numpy()
    reach = every_t
    if target_c is not None:
        # To round temperatures a little past the target, so that the curves keep still while it moves.
        reach = np.r_[every_t, 10 * np.floor((target_c - 5) / 10), 10 * np.ceil((target_c + 5) / 10)]
        reach = reach[reach > -KELVIN]
    x = np.union1d(np.linspace(reach.min(), reach.max(), 60), t)
    supported = None if target_c is None else (x >= t.min()) & (x <= t.max())
    # A cubic dives to zero beyond its data, which must not flatten the other curves.
    layers: list[Layer] = [
        Line(x, curve(x), title(name), supported=supported, minor=name == "cubic", wide=name == "vogel", **style(name))
        for name, curve in curves.items()
    ]
    layers.append(Points(t, v, "measured"))
    out = ~np.isin(every_t, t)
    if out.any():
        layers.append(Points(every_t[out], every_v[out], "left out", hollow=True))
    if target_c is not None:
        layers.append(Guide(x=target_c, label="target"))
    return Chart(layers, ylabel=f"Viscosity ({rows['unit'].iloc[0]})", title=rows["sample"].iloc[0], log="y")


def residuals_chart(rows: pd.DataFrame, curves: Mapping[str, Curve]) -> Chart:
    """Each form's error at each reading. A bow means the wrong shape; a spike, a stray reading.

    Parameters
    ----------
    rows : DataFrame
        One oil's readings: `sample`, `temperature_c` [°C], `viscosity` and its `unit`, as `majeed.one_oil` returns.
    curves : mapping
        The fitted forms by name, from `majeed.fit_forms`.

    Returns
    -------
    Chart
        For `Page.figure`.

    Examples
    --------
    >>> from viscnb.notebook import residuals_chart
    >>> from viscnb.analysis.papers import majeed
    >>> rows = majeed.one_oil(majeed.load(), "Bozorgan")
    >>> residuals_chart(rows, majeed.fit_forms(rows, ["exponential"])).ylabel
    'Fitted − measured (%)'
    """
    t, v = rows["temperature_c"].to_numpy(), rows["viscosity"].to_numpy()
    errors = {name: error_pct(curve(t), v) for name, curve in curves.items()}
    lines = [Line(t, error, title(name), wide=name == "vogel", **style(name)) for name, error in errors.items()]
    return Chart([*lines, Guide(y=0)], ylabel="Fitted − measured (%)", title=rows["sample"].iloc[0])
