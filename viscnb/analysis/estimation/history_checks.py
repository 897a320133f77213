"""How much a history helps: on the user's own, and on the records' fields."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from viscnb.analysis.estimation.calibration import Calibration, load_calibration
from viscnb.analysis.estimation.fitting import HeldOut
from viscnb.analysis.estimation.history import as_history, learn
from viscnb.analysis.estimation.methods import METHODS, choose_methods
from viscnb.analysis.estimation.oils import Oils, prepare
from viscnb.analysis.estimation.queries import build_queries
from viscnb.analysis.estimation.statistics import error_summary, interval_summary
from viscnb.analysis.estimation.trials import fold_of
from viscnb.io.bundled import dataset
from viscnb.quantities import Array

WITHOUT_HISTORY = "viscnb without it"
_MOST_LEFT_OUT = 200  # the work grows with this times the history's length
_REPEAT = 0.005  # another sample's reading that is this close to the oil's own is the same measurement
_STRANGERS = 5
_COLUMNS = ["sample", "kind", "sg", "temperature_c", "viscosity_cst", "field"]


def check_history(history: Any) -> pd.DataFrame:
    """Find out how much a history helps.

    Each of its samples is hidden in turn, and estimated twice: without the other samples, and with them.

    Parameters
    ----------
    history : DataFrame or path
        Earlier samples, each with a gravity or a boiling point and at least one reading, in the columns that
        `estimate` takes. If the history is long, only 200 evenly spaced samples are tried.

    Returns
    -------
    DataFrame
        One row without the history and one with it, or no rows if no sample can be tried. The columns are `model`, the
        `count` of readings, their median error `median_pct` [%], the share inside the 90 % interval `coverage_pct` [%],
        and the interval's median ratio of high to low, `width_ratio`.

    Raises
    ------
    InputError
        If the history cannot be read.

    Examples
    --------
    >>> import pandas as pd
    >>> from viscnb import check_history
    >>> past = pd.DataFrame({"sample": [*"ABCD"], "sg": 0.86, "temperature_c": 40, "viscosity_cst": [19, 20, 21, 22]})
    >>> without, helped = check_history(past)["median_pct"]
    >>> helped < without / 3
    True
    """
    past = as_history(history)
    measured, without, helped = _with_and_without(past, past, load_calibration(), _MOST_LEFT_OUT)
    bands = {"without the history": without, "with the history": helped} if len(measured) else {}
    rows = [{"model": name} | interval_summary(measured, *band) for name, band in bands.items()]
    return pd.DataFrame(rows, columns=["model", "count", "median_pct", "coverage_pct", "width_ratio"])


def _with_and_without(
    oils: Oils, past: Oils, calibration: Calibration, most: int | None = None
) -> tuple[Array, Array, Array]:
    """The oils' readings, and estimate, low and high for each with the readings hidden."""
    methods = np.where((oils.count > 0) & ~oils.dynamic, choose_methods(oils, use_readings=False), -1)
    tried = np.flatnonzero(methods >= 0)
    if most and len(tried) > most:
        methods[np.setdiff1d(tried, tried[np.linspace(0, len(tried) - 1, most).astype(int)])] = -1
    adjustments = learn(oils, past, calibration, methods)
    owner = oils.owner
    without, helped = np.full((2, 3, len(owner)), np.nan)
    for index, method in enumerate(METHODS):
        rows = methods[owner] == index
        if rows.any():
            queries = build_queries(oils, owner[rows], oils.temperature_c[rows], use_readings=False)
            without[:, rows] = calibration.band(method, queries)
            shift, scale = adjustments.apply(METHODS[method], owner[rows], queries)
            helped[:, rows] = calibration.band(method, queries, shift, scale)
    answered = ~np.isnan(without[0])
    return oils.viscosity[answered], without[:, answered], helped[:, answered]


def history_scores(crudes: pd.DataFrame, final: Calibration, held_out: HeldOut) -> Iterator[dict[str, Any]]:
    """Scoreboard rows for estimates from gravity, with and without a history."""
    crudes = crudes.dropna(subset=["sg", "viscosity_cst"]).assign(field=lambda table: table["sample"])
    same_field = _same_field_pairs(crudes)
    count = same_field.groupby("field")["other"].transform("size")
    trials = {
        # These names are stored in the scoreboard. A "sister" is another sample from the same field.
        "two or more sisters": same_field[count >= 2],
        "four or more sisters": same_field[count >= 4],
        "unrelated oils": _unrelated_pairs(crudes, same_field.loc[count >= 2, "field"].unique()),
    }
    for subset, pairs in trials.items():
        targets = crudes[crudes["sample"].isin(pairs["field"])]
        past = pairs.merge(crudes.drop(columns="field"), left_on="other", right_on="sample")
        past["sample"] = past["other"] + " for " + past["field"]
        parts = []
        for fold, oils in targets.groupby(fold_of(targets["family"])):
            parts.append(_with_and_without(_undisputed(oils), _undisputed(past), held_out[fold]))
        if parts:
            joined = [np.concatenate(part, axis=-1) for part in zip(*parts, strict=True)]
            yield from _rows("ADIOS crudes", subset, *joined)
    libyan = prepare(dataset("libyan_crudes").assign(kind="crude")[_COLUMNS])
    yield from _rows("Libyan crudes", "their own field", *_with_and_without(libyan, libyan, final))


def _undisputed(records: pd.DataFrame) -> Oils:
    """The records as oils. One whose readings disagree is no fair test of an estimate, so its readings are hidden."""
    oils = prepare(records[_COLUMNS])
    is_disputed = records["sample"].isin(oils.names[oils.disputed.oil])
    return prepare(records[_COLUMNS].assign(viscosity_cst=records["viscosity_cst"].mask(is_disputed)))


def _rows(name: str, subset: str, measured: Array, without: Array, helped: Array) -> Iterator[dict[str, Any]]:
    ours = error_summary(helped[0], measured)["median_pct"]
    for model, values in (("viscnb", helped), (WITHOUT_HISTORY, without)):
        row = {"dataset": name, "task": "gravity and history", "model": model, "subset": subset}
        yield row | interval_summary(measured, *values) | {"viscnb_median_pct": ours}


def _same_field_pairs(crudes: pd.DataFrame) -> pd.DataFrame:
    """Each oil, as `field`, with each other whose name starts with the same two words."""
    names = crudes["sample"].str.replace(r" #\d+$", "", regex=True).str.upper()
    words = names.str.findall(r"\w+").str[:2].str.join(" ")
    readings = crudes[["sample", "temperature_c", "viscosity_cst"]].assign(words=words)
    pairs = readings.merge(readings, on="words").query("sample_x != sample_y")
    same_temperature = abs(pairs["temperature_c_x"] - pairs["temperature_c_y"]) < 1
    repeats = same_temperature & (abs(pairs["viscosity_cst_x"] / pairs["viscosity_cst_y"] - 1) < _REPEAT)
    leaks = repeats.groupby([pairs["sample_x"], pairs["sample_y"]]).any()
    return leaks[~leaks].index.to_frame(index=False, name=["field", "other"])


def _unrelated_pairs(crudes: pd.DataFrame, targets: Any) -> pd.DataFrame:
    """The same oils, each with a few that are drawn from other families."""
    family = crudes.groupby("sample")["family"].first()
    rng = np.random.default_rng(0)
    pairs = []
    for target in targets:
        others = family.index[family != family[target]]
        pairs += [(target, other) for other in rng.choice(others, min(_STRANGERS, len(others)), replace=False)]
    return pd.DataFrame(pairs, columns=["field", "other"], dtype=object)
