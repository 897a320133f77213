"""The data and notebooks that ship with viscnb."""

import json
import math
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
    """A fresh copy of one of the tables that ship with viscnb.

    Parameters
    ----------
    name : str
        The name of a CSV file in data/, without its ending. data/README.md gives each one's source.

    Returns
    -------
    DataFrame
        The file's columns.

    Raises
    ------
    InputError
        If there is no such table. The message lists them.

    Examples
    --------
    >>> from viscnb.notebook import dataset
    >>> dataset("iraqi_crudes")["sample"].nunique()
    4
    """
    return _read(name).copy()


def copy_notebooks(folder: Path, beside: bool = False) -> list[str]:
    """Copy the notebooks that `folder` lacks, and with `beside` also new editions. Returns what to tell the user."""
    folder.mkdir(parents=True, exist_ok=True)
    messages = []
    for source in sorted(NOTEBOOKS.glob("*.ipynb")):
        target = folder / source.name
        edition = _edition(source)
        fresh = target.with_stem(f"{source.stem}-edition-{edition}")
        if _is_free(target):
            write_whole(target, source.read_bytes())
        elif _edition(target) >= edition:
            if not target.is_file() or target.read_bytes() != source.read_bytes():
                messages.append(f"Kept your {source.name}. For a fresh copy, rename or delete it.")
        elif beside or not _is_free(fresh):
            if _is_free(fresh):
                write_whole(fresh, source.read_bytes())
            messages.append(f"Kept your {source.name}. The newer edition is beside it, as {fresh.name}.")
        else:
            messages.append(
                f"Kept your {source.name}, which is older than the installed edition. "
                "To get the new one beside it, run this again with --new-editions."
            )
    return messages


def _is_free(path: Path) -> bool:
    return not (path.exists() or path.is_symlink())


def _edition(notebook: Path) -> float:
    """The number in a notebook's metadata. The first edition had none, and an unreadable file is never called old."""
    try:
        return int(json.loads(notebook.read_bytes())["metadata"].get("viscnb", {}).get("edition", 1))
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return math.inf
