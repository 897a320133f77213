"""Views of the scoreboard."""

from typing import Any

import numpy as np
import pandas as pd

from viscnb.analysis.estimation.history_checks import WITHOUT_HISTORY
from viscnb.analysis.estimation.trials import TASKS
from viscnb.analysis.scoreboard.scoring import DISTILLATE, GELLED, HEAVY, LIQUID, OURS, ROUNDED
from viscnb.errors import require_choice

_OF_AN_INTERVAL = ["coverage_pct", "width_ratio", "interval_score"]


def ranking(scores: pd.DataFrame, dataset: str, task: str, subset: str = "all") -> pd.DataFrame:
    """The models of one slice of the scoreboard, best median first.

    Those that cannot be `ranked` fairly come last, and their `notes` say why.
    """
    rows = np.ones(len(scores), dtype=bool)
    for column, value in {"dataset": dataset, "task": task, "subset": subset}.items():
        values = scores[column].to_numpy()
        require_choice(column, value, dict.fromkeys(values[rows]))
        rows &= values == value
    columns = ["model", "count", "median_pct", "p90_pct", "bias_pct", "viscnb_median_pct"]
    inside = scores[(scores["dataset"] == dataset) & (scores["task"] == task) & (scores["subset"] == "inside range")]
    notes = [_why_not_ranked(row, inside) for row in scores[rows].to_dict("records")]
    table = scores.loc[rows, columns].assign(no_value=scores["no_value"], ranked=[not n for n in notes], notes=notes)
    return table.sort_values(["ranked", "median_pct"], ascending=[False, True])


def _why_not_ranked(row: dict[Any, Any], inside: pd.DataFrame) -> str:
    if (row["model"], row["dataset"]) == ("ely_hanley", "Libyan fractions"):
        return "Our version of it was chosen on these same readings."
    if np.isfinite(row["p90_pct"]):  # it has a value for nine readings in ten
        return ""
    reason = f"It has no value for {row['no_value']:,.0f} of the {row['count']:,.0f} readings."
    for own in inside[(inside["model"] == row["model"]) & np.isfinite(inside["median_pct"])].itertuples():
        reason += f" On the {own.count} inside its range, its median error is {own.median_pct:.3g} %."
    return reason


def without_infinite_errors(table: pd.DataFrame) -> pd.DataFrame:
    """Scores to show. Where a model often has no value, the percentiles count the gaps, so they are left blank."""
    often = np.isinf(table["p90_pct"])
    return table.assign(median_pct=table["median_pct"].mask(often), p90_pct=table["p90_pct"].mask(often))


def winners(scores: pd.DataFrame) -> pd.DataFrame:
    """For each dataset, task and subset: viscnb beside the best published model that covers the same readings."""
    keys = ["dataset", "task", "subset"]
    ours = scores[scores["model"] == OURS].drop(columns=["model", "viscnb_median_pct"])
    rivals = scores[~scores["model"].isin([OURS, WITHOUT_HISTORY])].merge(ours[[*keys, "count"]])
    best = rivals.sort_values(["median_pct", "model"]).drop_duplicates(keys)[
        [*keys, "model", "median_pct", "mean_log_error"]
    ]
    names = {"model": "best_published", "median_pct": "its_median_pct", "mean_log_error": "its_mean_log_error"}
    table = ours.merge(best.rename(columns=names), how="left")
    lead = table["its_median_pct"] - table["median_pct"]
    return table.assign(winner=np.select([lead < -0.05, lead <= 0.05], [table["best_published"], "tie"], OURS))


def intervals(scores: pd.DataFrame) -> pd.DataFrame:
    """How viscnb's intervals do on each dataset, with gelled oils and heavy fractions set apart."""
    slices = ["all", LIQUID, GELLED, DISTILLATE, HEAVY, ROUNDED]
    ours = scores[(scores["model"] == OURS) & scores["subset"].isin(slices)]
    return ours[["dataset", "task", "subset", "count", *_OF_AN_INTERVAL]].reset_index(drop=True)


def headline(scores: pd.DataFrame) -> pd.DataFrame:
    """Each task on the ADIOS oils that it was made for."""
    table = winners(scores)
    home = table["dataset"] == table["task"].map({name: task.home for name, task in TASKS.items()})
    columns = ["task", "count", "median_pct", "p90_pct", *_OF_AN_INTERVAL, "best_published", "its_median_pct"]
    return table.loc[home & (table["subset"] == "all"), ["dataset", *columns]].reset_index(drop=True)
