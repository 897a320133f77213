"""Charts of the scoreboard."""

import pandas as pd

from viscnb.plots.chart import Bars, Chart

STATISTICS = {"median_pct": "Median error (%)", "p90_pct": "90th percentile of error (%)", "bias_pct": "Bias (%)"}


def ranking_chart(table: pd.DataFrame, statistic: str = "median_pct", title: str = "") -> Chart:
    """A bar per model, in the table's order.

    Parameters
    ----------
    table : DataFrame
        A row per `model`, with the statistic as a column [%]. A row whose `ranked` is false gets no bar.
    statistic : {"median_pct", "p90_pct", "bias_pct"}, optional
        The column to draw.
    title : str, optional
        Above the chart.

    Returns
    -------
    Chart
        For `Page.figure`.

    Examples
    --------
    >>> import pandas as pd
    >>> from viscnb.notebook import ranking_chart
    >>> ranking_chart(pd.DataFrame({"model": ["twu", "lei"], "median_pct": [9.0, 14.0]})).xlabel
    'Median error (%)'
    """
    values = table[statistic].where(table["ranked"]) if "ranked" in table else table[statistic]
    bars = Bars(table["model"].tolist(), values.to_numpy(), missing="not ranked")
    return Chart([bars], STATISTICS[statistic], title=title)
