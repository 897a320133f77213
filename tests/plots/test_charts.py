import io
import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.path import Path
from plotly import graph_objects

from viscnb import gathering_network
from viscnb.analysis.estimation.oils import prepare
from viscnb.analysis.scoreboard import headline, ranking
from viscnb.io.bundled import dataset
from viscnb.line.network_chart import network_figure
from viscnb.physics.registry import MODELS
from viscnb.plots import Band, Bars, Chart, Guide, Line, Points, Region, figure, style
from viscnb.plots.browser import plotly_spec
from viscnb.plots.layout import bar_ends, fit_axis, plain
from viscnb.plots.oil_charts import BEST_PUBLISHED, oil_chart
from viscnb.plots.score_charts import ranking_chart

T = np.linspace(0, 80, 30)
V = 900 * np.exp(-T / 15)
NAME = "_<b>$x^$"
CHART = Chart(
    [
        Band(T, V / 2, V * 2, "band"),
        Line(T, V, NAME, supported=T < 50),
        Points([20, 60], [50, 300], "read"),
        Guide(x=30),
    ],
    title=NAME,
    log="y",
)


@given(st.floats(1e-3, 1e9), st.floats(1, 1e12), st.booleans())
def test_an_axis_holds_its_values_with_a_few_ticks(low, ratio, log):
    (start, end), ticks = fit_axis([[low, np.nan, low * ratio]], log)
    assert start < low <= low * ratio < end
    assert 2 <= len(ticks) <= 11


def test_ticks_are_plain_numbers():
    assert [plain(value) for value in (0.05, 20, 5000, 2e6, -0.0)] == ["0.05", "20", "5,000", "2M", "0"]


def test_a_figure_keeps_names_as_text_and_sets_extrapolation_apart():
    fig = figure(CHART)
    fig.canvas.draw()
    (ax,), legend = fig.axes, fig.legends[0]
    assert [text.get_text() for text in legend.get_texts()] == ["band", NAME, "read", "dashed: extrapolated"]
    assert legend.get_window_extent().x0 > ax.get_window_extent().x1
    assert legend.get_window_extent().x1 <= fig.bbox.x1
    solid = next(line for line in ax.lines if line.get_linestyle() == "-")
    assert np.isnan(solid.get_ydata()[T >= 50]).all()
    assert max(ax.lines, key=lambda line: line.get_zorder()).get_marker() == "o"


@pytest.mark.parametrize("chart", [CHART, Chart([Bars(["twu", "lei"], [3, np.inf])], "Error (%)", stamp="TEST")])
def test_plotly_accepts_the_browsers_chart_and_gives_it_the_figures_axes(chart):
    live = graph_objects.Figure(json.loads(json.dumps(plotly_spec(chart), allow_nan=False)))
    (ax,) = figure(chart).axes
    assert live.layout.xaxis.range == pytest.approx(ax.get_xlim())
    assert live.layout.yaxis.range == pytest.approx(np.log10(ax.get_ylim()) if chart.log else ax.get_ylim())


def test_the_browsers_chart_keeps_names_as_text_and_sets_extrapolation_apart():
    dashed, solid = (trace for trace in plotly_spec(CHART)["data"] if trace["name"] == "_&lt;b&gt;$x^$")
    assert (dashed["line"]["dash"], dashed["y"]) == ("dash", V.tolist())
    assert [value is None for value in solid["y"]] == (T >= 50).tolist()
    assert dashed["legendgroup"] == solid["legendgroup"]


@pytest.mark.parametrize("seed", range(4))
def test_a_region_fills_its_own_cells_and_no_others_under_one_legend_entry(seed):
    rng = np.random.default_rng(seed)
    x, y = np.cumsum(rng.uniform(1, 3, 7)), np.cumsum(rng.uniform(1, 3, 5))
    inside = rng.random((6, 4)) < 0.5
    chart = Chart([Points(x[0], y[0]), Region(x, y, inside, "safe")])
    probes = [(a, b) for a in (x[:-1] + x[1:]) / 2 for b in (y[:-1] + y[1:]) / 2]

    fig = figure(chart)
    assert fig.axes[0].patches[0].get_path().contains_points(probes).tolist() == inside.ravel().tolist()
    assert [text.get_text() for text in fig.legends[0].get_texts()] == ["safe"]

    area, _ = graph_objects.Figure(plotly_spec(chart)).data
    outlines = np.array([area.x, area.y], dtype=float).T.reshape(-1, 6, 2)[:, :5]
    assert sum(Path(outline).contains_points(probes) for outline in outlines).tolist() == inside.ravel().tolist()
    assert (area.type, area.fill, area.showlegend) == ("scatter", "toself", True)


def test_a_region_refuses_a_grid_that_is_turned_round():
    with pytest.raises(ValueError, match="a row per step in x"):
        figure(Chart([Region([0, 1, 2], [0, 1], np.ones((1, 2), dtype=bool))]))


@pytest.mark.parametrize("log", ["", "y"])
def test_an_axis_holds_a_modest_band_whole_but_not_a_huge_one(log):
    def top(high):
        return figure(Chart([Line(T, V), Band(T, V / 2, high)], log=log)).axes[0].get_ylim()[1]

    assert top(2 * V) > 1800
    assert top(np.full_like(V, 38e6)) < 15_000


def test_the_browsers_chart_shortens_labels_of_millions():
    axis = plotly_spec(Chart([Line([0, 1], [2e4, 38e6])], log="y"))["layout"]["yaxis"]
    assert axis["ticktext"] == ["10,000", "100,000", "1M", "10M", "100M"]


def test_models_that_can_share_a_chart_have_their_own_colours():
    for kind in ("crude", "fraction"):
        colours = [style(name)["color"] for name, model in MODELS.items() if model.kind in (kind, "any")]
        assert len(set(colours)) == len(colours)


def test_the_network_diagram_names_every_node():
    tables = [dataset(f"example_{name}").replace("Station", "$x^$") for name in ("oils", "supplies", "pipes")]
    fig = network_figure(gathering_network(*tables, 20))
    fig.savefig(io.BytesIO())
    assert {*tables[2]["from"], "Terminal"} <= {text.get_text() for text in fig.axes[0].texts}


def test_an_oils_chart_names_only_the_best_published_models():
    oils = prepare(pd.DataFrame({"sg": 0.868, "temperature_c": [20, 40], "viscosity_cst": [18.6, 9.55]}))
    lines = [layer for layer in oil_chart(oils, np.array([10.0])).layers if isinstance(layer, Line) and layer.minor]
    assert {line.label for line in lines} == {"Glasø", "The −3.7 rule", "ASTM D341", "other models", ""}
    assert set(BEST_PUBLISHED) <= set(headline(dataset("scoreboard"))["best_published"])


def test_a_line_is_drawn_without_markers():
    (ax,) = figure(Chart([Line([0, 1], [1, 2], **style("twu"))])).axes
    assert [line.get_marker() for line in ax.lines] == ["None"]


def test_a_model_that_often_has_no_value_is_not_ranked():
    table = ranking(dataset("scoreboard"), "ADIOS cuts", "boiling point and gravity")
    (bars,) = ranking_chart(table).layers
    words = dict(zip(bars.names, bar_ends(bars)[1], strict=True))
    unranked = {"amin_maddox", "wakabayashi", "riazi_al_otaibi"}
    assert {name for name, word in words.items() if word == "not ranked"} == set(bars.names[-3:]) == unranked
    note = table.set_index("model").loc["wakabayashi", "notes"]
    assert "no value for 86 of the 180 readings. On the 90 inside its range, its median error is 13.6 %" in note
