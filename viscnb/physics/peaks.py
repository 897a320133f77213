"""Fewer points of a long curve, chosen so that its peaks and troughs survive."""

import numpy as np

from viscnb.quantities import Array


def peak_points(values: Array, groups: int) -> Array:
    """The indices of both ends, and of the least and the greatest value in each of so many runs of points.

    >>> peak_points(np.array([3, 4, 9, 4, 5, 0, 6, 5]), 2).tolist()
    [0, 2, 5, 6, 7]
    """
    count = len(values)
    size = -(-count // groups)
    starts = np.arange(0, count, size)
    runs = values[np.minimum(starts[:, None] + np.arange(size), count - 1)]
    least, greatest = np.nan_to_num(runs, nan=np.inf).argmin(axis=1), np.nan_to_num(runs, nan=-np.inf).argmax(axis=1)
    return np.unique(np.concatenate([[0, count - 1], starts + least, starts + greatest]))
