"""Charts of the scoreboard."""

import pandas as pd

from viscnb.plots.chart import Bars, Chart

STATISTICS = {"median_pct": "Median error (%)", "p90_pct": "90th percentile of error (%)", "bias_pct": "Bias (%)"}


def ranking_chart(table: pd.DataFrame, statistic: str = "median_pct", title: str = "") -> Chart:
    """A bar per model of a `ranking`."""
    return Chart([Bars(table["model"].tolist(), table[statistic].to_numpy())], STATISTICS[statistic], title=title)
