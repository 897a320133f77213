"""Tables that set our results beside a paper's, or beside the scores on independent oils."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from viscnb.errors import require_choice
from viscnb.io.bundled import dataset

# A model may be scored on several of these tasks. The first one gives it only the inputs that it needs.
_TASKS = ("gravity", "gravity and assay", "boiling point and gravity", "one reading", "two or more readings")


def beside(ours: pd.Series | pd.DataFrame, printed: pd.Series | pd.DataFrame, decimals: int = 2) -> Any:
    """Our values as text, each followed by the paper's in brackets.

    Parameters
    ----------
    ours, printed : Series or DataFrame
        The two sets of values, with the same row and column labels.
    decimals : int, optional
        The number of decimal places for both.

    Returns
    -------
    Series or DataFrame
        Text to show in a table.

    Examples
    --------
    >>> import pandas as pd
    >>> from viscnb.notebook import beside
    >>> beside(pd.Series([1.304]), pd.Series([1.382]), 3).tolist()
    ['1.304 (1.382)']
    """
    as_text = f"{{:.{decimals}f}}".format
    return ours.map(as_text) + " (" + printed.map(as_text) + ")"


def on_real_oils(models: Sequence[str], oils: str = "crudes", subset: str = "all") -> pd.DataFrame:
    """Some models' errors on NOAA's ADIOS records, from the scoreboard that ships with viscnb.

    Parameters
    ----------
    models : sequence of str
        The models, as `viscnb.models()` names them.
    oils : str, optional
        "crudes" or "cuts".
    subset : str, optional
        "all" for every reading, or "inside range" for those within each model's range.

    Returns
    -------
    DataFrame
        A row per model: what it was `given`, the `count` of readings, its median error `median_pct`, and viscnb's on
        the same readings, `viscnb_median_pct` [%].

    Raises
    ------
    InputError
        If the scoreboard does not have one of the models for those oils.

    Examples
    --------
    >>> from viscnb.notebook import on_real_oils
    >>> on_real_oils(["beal", "puttagunta"])["given"].tolist()
    ['gravity', 'one reading']
    """
    require_choice("oils", oils, ("crudes", "cuts"))
    require_choice("subset", subset, ("all", "inside range"))
    scores = dataset("scoreboard").rename(columns={"task": "given"})
    scores = scores[(scores["dataset"] == f"ADIOS {oils}") & (scores["subset"] == subset)]
    first = pd.concat(scores[scores["given"] == task] for task in _TASKS).drop_duplicates("model").set_index("model")
    for name in models:
        require_choice(f"model for {oils}", name, first.index)
    return first.loc[list(models), ["given", "count", "median_pct", "viscnb_median_pct"]]
