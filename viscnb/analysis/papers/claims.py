"""A paper's printed claims beside the recomputed ones."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from viscnb.io.bundled import dataset

DOES_NOT_FOLLOW = "does not follow from its own data"
MISPRINTED = "misprinted"
OTHER_SOURCE = "differs from another source"
NOT_RECOMPUTED = "cannot be recomputed"
_DIGITS_TOLERANCE, _CLOSE = 5e-4, 0.05


@dataclass(frozen=True)
class Finding:
    """What we found for one claim.

    For a printed number, `value` is ours, and `comment` says whether a difference matters. A statement in words has
    no value: `comment` gives the evidence, and the finding brings its own verdict.
    """

    value: float = np.nan
    comment: str = ""
    verdict: str = ""


def counted(true: int, of: int, comment: str, cases: str = "cases") -> Finding:
    """The finding for a statement that can be tried on several cases."""
    word = "holds" if true == of else "holds in part" if true else DOES_NOT_FOLLOW
    return Finding(comment=f"True for {true} of {of} {cases}. {comment}".strip(), verdict=word)


def verdict(printed: str, recomputed: float, against: str = "its own data") -> str:
    """Compare a printed number with ours.

    It "agrees" if it is within one unit of its last digit or within 0.05 %, and is "close" within 5 %. A larger gap
    counts against the paper only if our value comes from the paper's own data.
    """
    if np.isnan(recomputed):
        return NOT_RECOMPUTED
    gap, size = abs(recomputed - float(printed)), abs(float(printed))
    last_digit = 10.0 ** -len(printed.partition(".")[2])
    if gap <= max(last_digit, _DIGITS_TOLERANCE * size):
        return "agrees"
    if gap <= _CLOSE * size:
        return "close"
    return DOES_NOT_FOLLOW if against == "its own data" else OTHER_SOURCE


def claims_table(paper: str, findings: Mapping[str, Finding]) -> pd.DataFrame:
    """Claim, printed value, recomputed value and verdict, for each of a paper's rows in claims.csv."""
    claims = dataset("claims").fillna("")
    rows = []
    for claim in claims[claims["paper"] == paper].itertuples():
        finding = findings[claim.key]
        rows.append(
            {
                "claim": claim.claim,
                "where": claim.where,
                "printed": claim.printed,
                "recomputed": float(finding.value),
                "against": claim.against,
                "verdict": finding.verdict or verdict(claim.printed, finding.value, claim.against),
                "comment": finding.comment,
            }
        )
    return pd.DataFrame(rows)


def numbers_and_statements(claims: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A table of claims as two tables to read: the printed numbers, with ours to as many digits, and the statements."""
    numbers, statements = claims[claims["printed"] != ""], claims[claims["printed"] == ""]
    ours = [
        "–" if np.isnan(value) else f"{value:.{max(len(printed.partition('.')[2]), 1)}f}"
        for printed, value in zip(numbers["printed"], numbers["recomputed"], strict=True)
    ]
    headings = {"printed": "The paper says", "recomputed": "We get", "comment": "Does it matter?"}
    return (
        numbers.assign(recomputed=ours).drop(columns="against").rename(columns=headings),
        statements[["claim", "where", "verdict", "comment"]].rename(columns={"comment": "Evidence"}),
    )
