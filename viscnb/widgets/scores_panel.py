"""The panel of notebook 08: any slice of the scoreboard."""

import pandas as pd

from viscnb.analysis.scoreboard import ranking, without_infinite_errors
from viscnb.plots.score_charts import STATISTICS, ranking_chart
from viscnb.quantities import PROPERTIES, title
from viscnb.widgets import controls
from viscnb.widgets.panel import Panel, View

_GLOSSARY = {
    "Known": "what each model is told about the oil.",
    "Liquid": "a reading at least 10 K (18 °F) above the oil's pour point, or of an oil whose pour point is not known.",
    "Bias": "the median of the errors with their signs. Above zero, the model's viscosities are too high.",
    "Not ranked": "the model's error on these readings would mislead. The table's notes say why.",
    "Readings": "how many were scored. A model that needs more inputs is scored on fewer, so compare it with the "
    "column for viscnb on the same readings.",
}
_WORDS = {f"has {name}": f"{quantity.words} is known" for name, quantity in PROPERTIES.items()}


def scores_panel(scores: pd.DataFrame, dataset: str, task: str, subset: str = "all") -> Panel:
    """A panel that ranks the models on any part of the scoreboard.

    Parameters
    ----------
    scores : DataFrame
        The scoreboard, as `viscnb.analysis.scoreboard.load_scores` returns it.
    dataset, task, subset : str
        What to show first: which oils, what the models are told about them, and which of their readings.

    Returns
    -------
    Panel
        Menus for those three and for the statistic, over a chart and a table.

    Raises
    ------
    InputError
        If the scoreboard has no such combination.

    Examples
    --------
    >>> from viscnb.notebook import scores_panel
    >>> from viscnb.notebook import dataset
    >>> scores_panel(dataset("scoreboard"), "ADIOS crudes", "gravity").controls["subset"].value
    'all'
    """
    slices = scores[["dataset", "task", "subset"]].drop_duplicates().to_dict("records")

    def options(column: str, **chosen: str) -> dict[str, str]:
        values = (row[column] for row in slices if chosen.items() <= row.items())
        return {value: _WORDS.get(value, title(value) if " " in value else value) for value in values}

    def compute(dataset: str, task: str, subset: str, statistic: str) -> View:
        table = ranking(scores, dataset, task, subset)
        shown = without_infinite_errors(table).drop(columns="ranked")
        return View(ranking_chart(table, statistic), table=shown.assign(model=table["model"].map(title)))

    def narrow(_: object) -> None:
        for name, above in (("task", ["dataset"]), ("subset", ["dataset", "task"])):
            before, allowed = inputs[name].value, options(name, **{key: inputs[key].value for key in above})
            worded = tuple((words, value) for value, words in allowed.items())
            if inputs[name].options != worded:
                inputs[name].options = worded
                inputs[name].value = before if before in allowed else next(iter(allowed))

    inputs = {
        "dataset": controls.menu("Dataset", dataset, list(scores["dataset"].unique())),
        "task": controls.menu("Known", task, options("task", dataset=dataset)),
        "subset": controls.menu("Subset", subset, options("subset", dataset=dataset, task=task)),
        "statistic": controls.menu("Statistic", "median_pct", STATISTICS),
    }
    panel = Panel(inputs, compute, _GLOSSARY)
    panel.follow("dataset", narrow)
    panel.follow("task", narrow)
    return panel
