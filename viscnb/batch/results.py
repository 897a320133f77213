"""The output folder. Its manifest says which files viscnb wrote, and only those are ever replaced or deleted."""

import hashlib
import json
import platform
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from importlib.metadata import version
from itertools import count
from pathlib import Path
from typing import Any

from viscnb.batch.plan import digest
from viscnb.errors import InputError, SheetWarning
from viscnb.io.bundled import DATA
from viscnb.io.export import write_whole
from viscnb.physics.registry import warn

FORMAT = 1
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

    def path(self, root: Path, suffix: str) -> Path:
        return root / self.folder / f"{self.notebook}{suffix}"


class Results:
    """Made before a run, so that a folder that cannot take the results is refused at once."""

    def __init__(self, out: Path, sweep: bool) -> None:
        self.out = out
        self.runs: list[Run] = []
        self.files: dict[str, str] = {}
        if (manifest := out / "manifest.json").exists():
            try:
                stored = json.loads(manifest.read_text(encoding="utf-8"))
                if stored["format"] != FORMAT:
                    raise ValueError
                self.runs = [Run(**run | {"earlier": True}) for run in stored["runs"]]
                inside = (name for name in stored["files"] if (out / name).resolve().is_relative_to(out.resolve()))
                self.files = {name: stored["files"][name] for name in inside}
            except (ValueError, KeyError, TypeError):
                raise InputError(
                    f"{manifest} is not a manifest of this viscnb. Choose another --out, or move it."
                ) from None
        for name in ("index.html", *["sweep.csv"] * sweep):
            if (out / name).exists() and name not in self.files:
                raise InputError(f"{out / name} was not written by viscnb. Choose another --out, or move it.")
        out.mkdir(parents=True, exist_ok=True)

    def publish(self, runs: Sequence[Run], scratch: Path) -> None:
        """Move new results in. A notebook's earlier results go, unless the same job has just failed."""
        from viscnb.batch.report import combined_table, index_page

        rerun, failed = {run.notebook for run in runs}, {run.folder for run in runs if run.error}
        kept = [run for run in self.runs if run.notebook not in rerun or f"failed/{run.folder}" in failed]
        folders = tuple(f"{run.folder}/" for run in kept)
        everything = sorted([*runs, *kept], key=lambda run: (run.case, run.notebook, run.earlier))
        located = [(run, self.out if run.earlier else scratch) for run in everything]
        if sweep := combined_table([(run, root) for run, root in located if f"failed/{run.folder}" not in failed]):
            (scratch / "sweep.csv").write_bytes(sweep)
        versions = {"python": platform.python_version()} | {name: version(name) for name in _PACKAGES}
        (scratch / "index.html").write_bytes(index_page(located, versions, sweep).encode(errors="replace"))

        fresh = {path.relative_to(scratch).as_posix(): path for path in sorted(scratch.rglob("*")) if path.is_file()}
        files = {name: sha for name, sha in self.files.items() if name.startswith(folders)}
        for name, source in fresh.items():
            content = source.read_bytes()
            files[name] = hashlib.sha256(content).hexdigest()
            self._set_aside(name, files[name])
            write_whole(self.out / name, content)
        for name in self.files.keys() - files.keys():
            self._delete(name)
        data = {path.name: digest(path) for path in sorted(DATA.iterdir()) if path.suffix in (".csv", ".json")}
        manifest = {
            "format": FORMAT,
            "versions": versions,
            "runs": list(map(asdict, everything)),
            "data": data,
            "files": files,
        }
        write_whole(
            self.out / "manifest.json",
            json.dumps(manifest, indent=1, ensure_ascii=False, default=str).encode(errors="replace"),
        )

    def _set_aside(self, name: str, new_sha: str) -> None:
        """A file in the way that someone else wrote or edited is renamed, not lost."""
        path = self.out / name
        if path.exists() and digest(path) not in (self.files.get(name), new_sha):
            spare = next(p for n in count(1) if not (p := path.with_stem(f"{path.stem}.yours-{n}")).exists())
            path.rename(spare)
            warn(f"{path} had been edited, or was not viscnb's. It is kept as {spare.name}.", SheetWarning)

    def _delete(self, name: str) -> None:
        path = self.out / name
        self._set_aside(name, "")
        path.unlink(missing_ok=True)
        for folder in Path(name).parents[:-1]:
            with suppress(OSError):  # not empty
                (self.out / folder).rmdir()
