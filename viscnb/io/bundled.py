"""The data and notebooks that ship with viscnb."""

from functools import cache
from pathlib import Path

import pandas as pd

from viscnb.errors import require_choice
from viscnb.io.export import write_whole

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


def copy_notebooks(folder: Path) -> list[str]:
    """Copy the notebooks that `folder` lacks. Returns the names of those that were there and differ."""
    folder.mkdir(parents=True, exist_ok=True)
    kept = []
    for source in sorted(NOTEBOOKS.glob("*.ipynb")):
        target = folder / source.name
        if not (target.exists() or target.is_symlink()):
            write_whole(target, source.read_bytes())
        elif not target.is_file() or target.read_bytes() != source.read_bytes():
            kept.append(source.name)
    return kept
