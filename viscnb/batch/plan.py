"""What to run. Every name, type and input file is checked here, before any kernel starts."""

import hashlib
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from viscnb.batch.notebooks import WORKBENCH, Notebook, find_notebooks
from viscnb.batch.sweep import Sweep, read_sweep
from viscnb.errors import InputError, require_choice
from viscnb.io.fetch import records_path

_FIRST_ADDED_LATER = "09"  # the first notebook that did not exist when the format of sweep files was fixed


@dataclass(frozen=True)
class Job:
    """One notebook with one set of values."""

    notebook: Notebook
    values: dict[str, Any]
    inputs: dict[str, str]  # the SHA-256 of each file that it reads, by parameter
    case: str = ""

    @property
    def folder(self) -> str:
        return f"{self.case}/{self.notebook.name}".lstrip("/")


def digest(path: Path) -> str:
    """The SHA-256 of a file, or of the files in a folder."""
    if path.is_dir():
        digests = [digest(file) for file in sorted(path.rglob("*")) if file.is_file()]
        return hashlib.sha256("".join(digests).encode()).hexdigest()
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _is_path(name: str) -> bool:
    return name in ("file", "records") or name.endswith("_file")


def make_plan(names: Sequence[str], fixed: Mapping[str, str], sweep_file: Path | None) -> list[Job]:
    """A job per case and notebook. A parameter goes to the notebooks that have it."""
    sweep = read_sweep(sweep_file) if sweep_file else Sweep([{}])
    names, fixed = _case_as_workbench(names, fixed)
    notebooks = find_notebooks(names or sweep.notebooks)
    swept = dict.fromkeys(name for case in sweep.cases for name in case if name != "case")
    for name in (*fixed, *swept):
        if name == "output_dir":
            raise InputError("output_dir is set by `viscnb run`. Use --out.")
        require_choice("parameter", name, dict.fromkeys(key for notebook in notebooks for key in notebook.parameters))
        if name in fixed and name in swept:
            raise InputError(f"{name} is set by both -p and the sweep. Keep one.")
    if swept and not (names or sweep.notebooks):
        notebooks = _having_all(swept, notebooks)
    labels = _labels(sweep.cases) if sweep_file else [""]
    folder = sweep_file.parent if sweep_file else Path()
    return [
        _job(notebook, {**fixed, **_beside(folder, case)}, label)
        for label, case in zip(labels, sweep.cases, strict=True)
        for notebook in notebooks
    ]


def _having_all(swept: Collection[str], notebooks: Sequence[Notebook]) -> list[Notebook]:
    """The notebooks for a sweep that names none. A stored sweep must not gain rows when viscnb gains a notebook."""
    able = [notebook for notebook in notebooks if notebook.parameters.keys() >= set(swept)]
    if not able:
        raise InputError(f"No notebook has all of {', '.join(swept)}. Name the notebooks to run.")
    return [notebook for notebook in able if notebook.name < _FIRST_ADDED_LATER] or able


def _case_as_workbench(names: Sequence[str], fixed: Mapping[str, str]) -> tuple[Sequence[str], Mapping[str, str]]:
    """A saved case among the notebooks stands for the workbench, with that case as its `case_file`."""
    cases = [name for name in names if name.lower().endswith(".json")]
    if not cases:
        return names, fixed
    if len(cases) > 1 or "case_file" in fixed:
        raise InputError(f"{cases[-1]} is a second case. Run one at a time, or list them as case_file in a sweep.")
    return [WORKBENCH if name in cases else name for name in names], {**fixed, "case_file": cases[0]}


def _labels(cases: Sequence[Mapping[str, Any]]) -> list[str]:
    """A folder name per case: safe on every system, and distinct even where capitals are ignored."""
    names = [re.sub(r"[^\w.-]+", "_", str(case.get("case", ""))).strip("._")[:60] for case in cases]
    names = [name or f"{number:03}" for number, name in enumerate(names, 1)]
    folded = [name.casefold() for name in names]
    labels = []
    for number, name in enumerate(names, 1):
        is_repeated = folded.count(name.casefold()) > 1
        labels.append(f"case-{name}-{number:03}" if is_repeated else f"case-{name}")
    return labels


def _beside(folder: Path, case: Mapping[str, Any]) -> dict[str, Any]:
    """A file named in a sweep is looked for beside the sweep first."""
    paths = {
        name: folder / value for name, value in case.items() if _is_path(name) and isinstance(value, str) and value
    }
    return {**case, **{name: str(path) for name, path in paths.items() if path.exists()}}


def _job(notebook: Notebook, given: Mapping[str, Any], case: str) -> Job:
    try:
        values = {name: p.convert(given[name]) for name, p in notebook.parameters.items() if name in given}
        inputs = {"notebook": digest(notebook.path)}
        for name, parameter in notebook.parameters.items():
            value = values.get(name, parameter.default)
            path = _input_path(name, value)
            if path:
                inputs[name] = digest(path)
        if notebook.name == WORKBENCH and values.get("case_file"):
            from viscnb.workbench.case_files import read_case

            read_case(values["case_file"])
    except InputError as error:
        raise InputError(f"{f'{case}/{notebook.name}'.lstrip('/')}: {error}") from None
    return Job(notebook, values, inputs, case)


def _input_path(name: str, value: Any) -> Path | None:
    """The file that a parameter names, if it names one."""
    if not (_is_path(name) and isinstance(value, str)):
        return None
    path = Path(value).expanduser() if value else None
    if name == "records":
        path = records_path(value)
    if path and not path.exists():
        raise InputError(f"{name} = {value!r} does not exist. Check the path.")
    return path
