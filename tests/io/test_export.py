import io

import numpy as np
import openpyxl
import pandas as pd

from viscnb import read_samples
from viscnb.io.export import csv_bytes, xlsx_bytes

NAMES = ["=1+1", "{=A1}", "+x", "-2+3", "@cmd", "007", "http://example.invalid", "Søndre"]
TABLE = pd.DataFrame({"sample": NAMES, "sg": 0.85, "pour_point_c": [-5.0, *[np.nan] * 7]})


def test_xlsx_cells_keep_their_type():
    rows = list(openpyxl.load_workbook(io.BytesIO(xlsx_bytes(TABLE))).active.iter_rows(min_row=2))
    assert [(row[0].value, row[0].data_type, row[0].hyperlink) for row in rows] == [(name, "s", None) for name in NAMES]
    assert [row[2].value for row in rows[:2]] == [-5, None]


def test_csv_guards_formulas_and_reads_back():
    lines = csv_bytes(TABLE).decode("utf-8-sig").splitlines()
    assert lines[1] == "'=1+1,0.85,-5"
    assert not any(line.startswith(("=", "+", "-", "@")) for line in lines)
    assert read_samples(csv_bytes(TABLE))["sample"].tolist() == NAMES
