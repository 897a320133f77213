"""Hide each reading in turn, let every model predict it, and sum up the errors."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from viscnb.analysis.estimation.blend_error import blend_scores
from viscnb.analysis.estimation.calibration import Calibration, load_calibration
from viscnb.analysis.estimation.fitting import HeldOut, TooFewRecords, calibrate, predict_held_out
from viscnb.analysis.estimation.history_checks import history_scores
from viscnb.analysis.estimation.methods import METHODS
from viscnb.analysis.estimation.statistics import error_summary, interval_summary
from viscnb.analysis.estimation.trials import CRUDES, FOLDS, Trial, datasets, make_trials
from viscnb.analysis.estimation.uncertainty import heaviness
from viscnb.analysis.papers import ahmed
from viscnb.io.bundled import dataset
from viscnb.io.oil_records import SOURCE_NAMES, Records
from viscnb.physics.registry import MODELS
from viscnb.quantities import Array

_FEWEST_READINGS = 5  # a row with fewer readings would say more about one oil than about the model
OURS = "viscnb"
LIQUID, GELLED = "liquid", "near or below the pour point"
DISTILLATE, HEAVY, ROUNDED = "distillate", "heavy or residual", "recorded to one digit"
SOURCES = {f"source: {name}": name for name in SOURCE_NAMES}
_BANDS = {"below 15 °C": (-np.inf, 15), "15–35 °C": (15, 35), "35 °C and above": (35, np.inf)}
_THICKNESS = {"below 5 cSt": (0, 5), "5–100 cSt": (5, 100), "100 cSt and above": (100, np.inf)}


def scoreboard(records: Records, final: Calibration, held_out: HeldOut | None = None) -> pd.DataFrame:
    """A row per dataset, task, model and subset. With `held_out`, no oil is scored by a fit that saw its family."""
    tables = datasets(records)
    by_fold = held_out or [final] * FOLDS
    rows = []
    for trial in make_trials(tables):
        rows += [{"dataset": trial.dataset, "task": trial.task} | row for row in _score(trial, by_fold)]
    if CRUDES in tables:
        rows += history_scores(tables[CRUDES], final, by_fold)
    rows += blend_scores(records, final, cross_validated=held_out is not None)
    return pd.DataFrame([*rows, *_narrow_cut_scores()])


def _narrow_cut_scores() -> Iterator[dict[str, object]]:
    """Only the thesis has the narrow cuts that these two rules need."""
    appendix = ahmed.appendix_a()
    for table in (ahmed.unimod_predictions(appendix), ahmed.mcallister_predictions(appendix)):
        row = {"dataset": "Libyan fractions", "task": "narrow cuts", "model": table["model"][0], "subset": "all"}
        yield row | error_summary(table["predicted_cst"].to_numpy(), table["viscosity_cst"].to_numpy())


def _subsets(trial: Trial) -> dict[str, Array]:
    t, v, method = trial.queries.temperature_c, trial.measured, METHODS[trial.method]
    subsets = {"all": np.ones(len(t), dtype=bool)}
    source = trial.hidden["source"].to_numpy()
    if (source == trial.dataset).all():
        return subsets  # a paper's few oils
    subsets |= {LIQUID: ~trial.gelled, GELLED: trial.gelled}
    if method.for_fractions:
        heavy, rounded = heaviness(trial.queries) > 0.5, trial.hidden["rounded"].to_numpy(dtype=bool)
        subsets |= {DISTILLATE: ~heavy & ~rounded, HEAVY: heavy & ~rounded, ROUNDED: rounded}
    subsets |= {label: source == name for label, name in SOURCES.items()}
    subsets |= {name: (t >= low) & (t < high) for name, (low, high) in _BANDS.items()}
    subsets |= {name: (v >= low) & (v < high) for name, (low, high) in _THICKNESS.items()}
    return subsets | {f"has {name}": ~np.isnan(getattr(trial.queries, name)) for name in method.needs_one_of}


def _score(trial: Trial, held_out: HeldOut) -> Iterator[dict[str, object]]:
    measured, known, subsets = trial.measured, trial.queries.inputs(), _subsets(trial)
    ours = predict_held_out(trial, held_out)

    def rows(model: str, predicted: Array, subsets: dict[str, Array]) -> Iterator[dict[str, object]]:
        for subset, mask in subsets.items():
            if mask.sum() < _FEWEST_READINGS:
                continue
            our_summary = interval_summary(measured[mask], *ours[:, mask])
            summary = our_summary if model == OURS else error_summary(predicted[mask], measured[mask])
            yield {"model": model, "subset": subset, **summary, "viscnb_median_pct": our_summary["median_pct"]}

    yield from rows(OURS, ours[0], subsets)
    for model in MODELS.values():
        applies = model.applies(known)
        if model.for_one_temperature:
            # Score such a model only on the readings near its one temperature.
            applies &= abs(trial.queries.temperature_c - model.valid["temperature_c"][0]) <= 2.5
        if applies.any() and model.readings == METHODS[trial.method].readings:
            inside = model.inside(known)
            ranged = subsets | {"inside range": inside, "outside range": ~inside}
            yield from rows(model.name, model.evaluate(known), {name: mask & applies for name, mask in ranged.items()})


def load_scores(records: Records | None) -> tuple[pd.DataFrame, str]:
    """The scoreboard, and a sentence on where it came from. It is worked out afresh if there are records."""
    if records is None:
        count = load_calibration().about["records"]
        return dataset("scoreboard"), f"These are the stored scores, which were computed on {count:,} ADIOS records."
    try:
        scores = scoreboard(records, *calibrate(records))
        how = "viscnb's methods were refitted to them and cross-validated."
    except TooFewRecords:
        scores = scoreboard(records, load_calibration())
        how = "They are too few to refit, so the calibration that comes with viscnb was scored."
    return scores, f"Live, on {records.count:,} records: the scores were computed in this run. {how}"
