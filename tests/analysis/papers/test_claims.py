"""Every claim's value and verdict, against an independent recomputation."""

import re
from pathlib import Path

import numpy as np
import pytest

from viscnb.analysis.papers import abdullah, ahmed, lecture, majeed, valeev
from viscnb.analysis.papers.claims import counted, numbers_and_statements, verdict
from viscnb.io.bundled import dataset

WRONG = "does not follow from its own data"
OTHER = "differs from another source"
NO_DATA = "cannot be recomputed"

# Each value is given to the digits in which it is known. A claim in words has the count of cases that bear it out,
# or None if it is not judged by counting.
EXPECTED = {
    abdullah: {
        "slope": ("180.35", "agrees"),
        "intercept": ("-140.56", "agrees"),
        "r": ("0.947", "right, but mislabelled"),
        "aad": ("10.65", WRONG),
        "puttagunta": ("22.9", WRONG),
        "beats": (None, "holds for the printed column"),
        "difference": ("-0.004", WRONG),
        "p": ("0.996", WRONG),
        "low_95": ("-1.546", "close"),
        "high_95": ("1.538", "close"),
        "no_difference": (2, "holds"),
        "lowest": ("5.53", "agrees"),
        "highest": ("10.94", "agrees"),
        "dilution": (16, "holds"),
        "gravity_only": (None, "holds for its own fields"),
    },
    ahmed: {
        "mehrotra": ("6.15", "agrees"),
        "moharam": ("11.01", "agrees"),
        "lei": ("9.78", "agrees"),
        "amin_maddox": ("31.9", "differs a little"),
        "lei_in_conclusions": ("9.78", "misprinted"),
        "table_b2": ("11.01", "misprinted"),
        "table_b3": ("6.15", "misprinted"),
        "appendix": ("2.28", "close"),
        "table_b5": (20, "holds"),
        "amna": ("1.304", "misprinted"),
        "best": (4, "holds"),
        "equal_inputs": (4, "holds"),
    },
    valeev: {
        "head_30": ("6.8", "agrees"),
        "head_40": ("8.8", "agrees"),
        "head_25": ("5.7", "agrees"),
        "head_35": ("7.8", "agrees"),
        "t_quadratic_20": ("3.84", "close"),
        "t_quadratic_40": ("19.66", "close"),
        "t_yield_20": ("34.37", "close"),
        "t_yield_40": ("39.67", "close"),
        "loo_linear": (np.nan, NO_DATA),
        "loo_yield": (np.nan, NO_DATA),
        "correlations": (25, "matches its own table"),
        "significant": (5, "matches its own table"),
        "wax_fades": (3, "partly matches its own table"),
        "linear_error": (5, "matches its own table"),
        "second_order": (4, "matches its own table"),
        "valeev_quadratic_significant": (None, "is not shown"),
        "yield_error": (5, "matches its own table"),
        "valeev_yield_significant": (None, "holds in part"),
        "networks": (None, "is not tested"),
    },
    lecture: {
        "low_c": ("37.78", "agrees"),
        "high_c": ("98.89", "agrees"),
        "thermo_2": ("1.015", "close"),
        "thermo_5": ("1.013", "close"),
        "thermo_20": ("1.11", "differs for thick oils"),
        "flash_150": ("35.4", OTHER),
        "flash_250": ("99.9", OTHER),
        "flash_rises": (None, "holds"),
        "vapour_pressure": (None, "holds"),
    },
    majeed: {
        "b_Al Halfaya": ("311.3621", "agrees"),
        "b_Bozorgan": ("97.1570", "agrees"),
        "b_South Rumeela": ("15.7366", "agrees"),
        "b_North Rumeela": ("23.9251", "agrees"),
        "m_Al Halfaya": ("-0.04200", "agrees"),
        "m_Bozorgan": ("-0.03538", "agrees"),
        "m_South Rumeela": ("-0.02282", "agrees"),
        "m_North Rumeela": ("-0.02553", "agrees"),
        "aad_pct_Al Halfaya": ("4.134", "agrees"),
        "aad_pct_Bozorgan": ("4.411", "agrees"),
        "aad_pct_South Rumeela": ("2.372", "agrees"),
        "aad_pct_North Rumeela": ("2.807", "agrees"),
        "sd_pct_Al Halfaya": ("2.72", WRONG),
        "sd_pct_Bozorgan": ("2.79", WRONG),
        "sd_pct_South Rumeela": ("1.18", WRONG),
        "sd_pct_North Rumeela": ("1.48", WRONG),
        "largest": ("8.83", WRONG),
        "largest_aad": ("4.411", "agrees"),
        "beats_sd": (0, WRONG),
        "bends": (4, "holds"),
        "most_suitable": (None, "another form fits better"),
    },
}


def to_its_digits(value):
    if not isinstance(value, str):
        return pytest.approx(value, nan_ok=True)
    return pytest.approx(float(value), abs=0.8 * 10.0 ** -len(value.partition(".")[2]))


def value_or_count(row):
    if row.printed:
        return row.recomputed
    assert np.isnan(row.recomputed), "a count of cases must not stand among the recomputed values"
    count = re.match(r"True for (\d+) of", row.comment)
    return count and int(count[1])


@pytest.mark.parametrize("paper", EXPECTED, ids=lambda module: module.__name__.rpartition(".")[2])
def test_each_claim(paper):
    name = paper.__name__.rpartition(".")[2]
    table = paper.claims().set_axis(dataset("claims").query(f"paper == '{name}'")["key"])
    found = {row.Index: (value_or_count(row), row.verdict) for row in table.itertuples()}
    assert found == {key: (to_its_digits(value), word) for key, (value, word) in EXPECTED[paper].items()}


def test_the_manual_explains_every_verdict():
    manual = (Path(__file__).parents[3] / "docs" / "papers.md").read_text(encoding="utf-8")
    explained = {word for cell in re.findall(r"^\| (.+?) \|", manual, re.MULTILINE) for word in cell.split("; ")}
    assert {word for paper in EXPECTED.values() for _, word in paper.values()} <= explained


@pytest.mark.parametrize(
    ("printed", "recomputed", "expected"),
    [
        ("6.15", 6.159, "agrees"),
        ("6.15", 6.165, "close"),
        ("1800.36", 1801.2, "agrees"),
        ("1800.36", 1801.4, "close"),
        ("-6.15", -6.45, "close"),
        ("6.15", 6.47, WRONG),
        ("6.15", np.nan, NO_DATA),
    ],
)
def test_verdicts(printed, recomputed, expected):
    assert verdict(printed, recomputed) == expected


def test_another_source_cannot_prove_a_paper_wrong():
    assert verdict("6.15", 7, against="another correlation") == OTHER


def test_a_claim_in_words_is_judged_by_its_cases():
    assert [counted(true, 3, "").verdict for true in (3, 1, 0)] == ["holds", "holds in part", WRONG]


def test_the_comments_name_the_cases():
    assert "South Rumeela and North Rumeela" in " ".join(majeed.claims()["comment"])
    assert "True for 3 of 4" in " ".join(valeev.claims()["comment"])
    assert "3 of them get worse, and the best then has 8.0 %" in " ".join(ahmed.claims()["comment"])
    assert "p is 0.944" in " ".join(abdullah.claims()["comment"])


@pytest.mark.parametrize("paper", EXPECTED, ids=lambda module: module.__name__.rpartition(".")[2])
def test_each_number_that_differs_says_whether_that_matters(paper):
    numbers, statements = numbers_and_statements(paper.claims())
    assert len(numbers) + len(statements) == len(EXPECTED[paper])
    assert numbers.query("verdict != 'agrees'")["Does it matter?"].all()
    assert statements["Evidence"].all()


def test_our_value_is_shown_to_the_printed_digits():
    numbers = numbers_and_statements(ahmed.claims())[0].set_index("where")
    assert numbers.loc["Table 3.5", ["The paper says", "We get"]].tolist() == ["1.382", "1.304"]
