"""A results folder's manifest: which runs it holds, and which files viscnb wrote."""

import json
import platform
from dataclasses import asdict, dataclass, field, fields
from importlib.metadata import version
from pathlib import Path
from typing import Any, get_origin

from viscnb.batch.plan import digest
from viscnb.errors import InputError
from viscnb.io.bundled import DATA

FORMAT = 1
NAME = "manifest.json"
DAMAGED = (ValueError, KeyError, TypeError, AttributeError, RecursionError)  # what reading the wrong JSON raises
_PACKAGES = ("viscnb", "numpy", "scipy", "pandas", "statsmodels", "matplotlib", "fluids", "papermill")


@dataclass
class Run:
    """One notebook's entry in the manifest."""

    notebook: str
    title: str
    case: str
    folder: str
    parameters: dict[str, Any]
    changed: list[str]
    inputs: dict[str, str]
    finished: str
    error: str = ""
    earlier: bool = False  # kept from an earlier command

    def __post_init__(self) -> None:
        # A stored manifest may hold anything.
        for entry in fields(self):
            if not isinstance(getattr(self, entry.name), get_origin(entry.type) or entry.type):  # type: ignore[arg-type]
                raise TypeError(f"{entry.name} has the wrong type")

    def path(self, root: Path, suffix: str) -> Path:
        return root / self.folder / f"{self.notebook}{suffix}"


@dataclass
class Manifest:
    """The runs in a folder, and the SHA-256 of each file by its path there."""

    runs: list[Run] = field(default_factory=list)
    files: dict[str, str] = field(default_factory=dict)

    @classmethod
    def read(cls, out: Path) -> "Manifest":
        """The manifest of a folder; an empty one if it has none."""
        path = out / NAME
        if not path.exists():
            return cls()
        try:
            stored = json.loads(path.read_text(encoding="utf-8"))
            if stored["format"] != FORMAT:
                raise ValueError
            runs = [Run(**run | {"earlier": True}) for run in stored["runs"]]
            return cls(runs, {name: sha for name, sha in stored["files"].items() if is_inside(out, name)})
        except DAMAGED:
            raise InputError(f"{path} is damaged, or from a newer viscnb. Choose another --out, or move it.") from None

    def to_bytes(self) -> bytes:
        data = {path.name: digest(path) for path in sorted(DATA.iterdir()) if path.suffix in (".csv", ".json")}
        runs = [asdict(run) for run in self.runs]
        stored = {"format": FORMAT, "versions": versions(), "runs": runs, "data": data, "files": self.files}
        return json.dumps(stored, indent=1, ensure_ascii=False, default=str).encode(errors="replace")


def versions() -> dict[str, str]:
    """Of Python and of the libraries that affect results."""
    return {"python": platform.python_version()} | {name: version(name) for name in _PACKAGES}


def is_inside(folder: Path, name: str) -> bool:
    """Whether a stored path stays within its folder."""
    if "\0" in name:
        raise ValueError("a path cannot hold a NUL character")  # Linux says so by itself, but Windows does not
    return (folder / name).resolve().is_relative_to(folder.resolve())
