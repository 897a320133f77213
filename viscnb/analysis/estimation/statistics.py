"""Error statistics. Errors are relative to the measurement, in per cent."""

from typing import Any

import numpy as np

from viscnb.quantities import Array

_SHARE_OUTSIDE = 0.1  # of a 90 % interval


def error_pct(predicted: Any, measured: Any) -> Any:
    """Signed error, 100 (predicted − measured)/measured."""
    return 100 * (predicted / measured - 1)


def aad(predicted: Any, measured: Any) -> float:
    """The average absolute deviation, as the papers define it.

    Parameters
    ----------
    predicted, measured : array_like
        Values in the same unit, in pairs.

    Returns
    -------
    float
        The mean size of the errors [% of the measurement]; NaN if any prediction is missing.

    Raises
    ------
    ValueError
        If the two differ in length.

    Examples
    --------
    >>> from viscnb.notebook import aad
    >>> round(aad([11, 7], [10, 10]))
    20
    """
    return float(np.mean(abs(error_pct(np.asarray(predicted), np.asarray(measured)))))


def error_summary(predicted: Array, measured: Array) -> dict[str, float]:
    """Summarise the errors. In the percentiles, a missing prediction counts as infinitely wrong.

    Parameters
    ----------
    predicted, measured : ndarray
        Positive values in the same unit, in pairs.

    Returns
    -------
    dict
        `count`, and `no_value` for the missing predictions; the errors' median and 90th percentile, `median_pct` and
        `p90_pct` [%]; their median with its sign, `bias_pct` [%]; and the mean of `|ln(predicted/measured)|`,
        `mean_log_error`.

    Raises
    ------
    IndexError
        If the two differ in length.

    Examples
    --------
    >>> import numpy as np
    >>> from viscnb.notebook import error_summary
    >>> summary = error_summary(np.array([11, 8, 13]), np.array([10, 10, 10]))
    >>> print(f"{summary['median_pct']:.0f} {summary['bias_pct']:+.0f}")
    20 +10
    """
    answered = ~np.isnan(predicted)
    error = error_pct(predicted[answered], measured[answered])
    median, p90 = np.quantile(np.r_[abs(error), np.full((~answered).sum(), 1e300)], (0.5, 0.9))
    return {
        "count": len(measured),
        "no_value": int((~answered).sum()),
        "median_pct": median if median < 1e290 else np.inf,
        "p90_pct": p90 if p90 < 1e290 else np.inf,
        "bias_pct": np.median(error) if answered.any() else np.nan,
        "mean_log_error": np.mean(abs(np.log(predicted / measured)[answered])) if answered.any() else np.nan,
    }


def interval_score(measured: Array, low: Array, high: Array) -> Array:
    """Winkler's score of each 90 % interval, on ln ν: its width, plus 20 times any miss. Lower is better.

    >>> interval_score(np.array([2.0, 8.0]), low=1, high=4).round(2).tolist()  # ln 4, and ln 4 + 20 ln 2
    [1.39, 15.25]
    """
    miss = np.maximum(np.log(low / measured), 0) + np.maximum(np.log(measured / high), 0)
    return np.log(high / low) + 2 / _SHARE_OUTSIDE * miss


def interval_summary(measured: Array, centre: Array, low: Array, high: Array) -> dict[str, float]:
    """The errors; and the interval's coverage, its median ratio of high to low, and its mean score."""
    covered = (low <= measured) & (measured <= high)
    return error_summary(centre, measured) | {
        "coverage_pct": 100 * covered.mean(),
        "width_ratio": np.nanmedian(high / low),
        "interval_score": np.nanmean(interval_score(measured, low, high)),
    }
