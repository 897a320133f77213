"""The data and notebooks that ship with viscnb."""

from functools import cache
from pathlib import Path

import pandas as pd

from viscnb.errors import require_choice

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries both folders inside the package; a checkout has them beside it.
_ROOT = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parent
DATA = _ROOT / "data"
NOTEBOOKS = _ROOT / "notebooks"


@cache
def _read(name: str) -> pd.DataFrame:
    require_choice("dataset", name, sorted(path.stem for path in DATA.glob("*.csv")))
    # A printed claim stays text, because its digits say how precise it is.
    return pd.read_csv(DATA / f"{name}.csv", encoding="utf-8", dtype={"sample": str, "printed": str})


def dataset(name: str) -> pd.DataFrame:
    """A fresh copy of one table in data/."""
    return _read(name).copy()
