"""A paper's printed figures beside the recomputed ones."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from viscnb.io.bundled import dataset


def verdict(printed: str, recomputed: float) -> str:
    """'agrees' to one unit in the last printed digit or to 0.05 %; 'close' within 5 %; otherwise 'differs'."""
    if np.isnan(recomputed):
        return "cannot be recomputed"
    gap, size = abs(recomputed - float(printed)), abs(float(printed))
    if gap <= max(10.0 ** -len(printed.partition(".")[2]), 5e-4 * size):
        return "agrees"
    return "close" if gap <= 0.05 * size else "differs"


def claims_table(paper: str, recomputed: Mapping[str, float], comments: Mapping[str, str]) -> pd.DataFrame:
    """Claim, printed value, recomputed value and verdict, for each of a paper's rows in claims.csv."""
    claims = dataset("claims")
    return pd.DataFrame(
        {
            "claim": row.claim,
            "where": row.where,
            "printed": row.printed,
            "recomputed": recomputed[row.key],
            "verdict": verdict(row.printed, recomputed[row.key]),
            "comment": comments.get(row.key, ""),
        }
        for row in claims[claims["paper"] == paper].itertuples()
    )
