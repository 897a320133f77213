"""Sweep files: a list of cases or a grid, in YAML or CSV. Values stay text until their types are known."""

import re
from dataclasses import dataclass, field
from itertools import product
from math import prod
from pathlib import Path
from typing import Any

import yaml

from viscnb.errors import InputError, SheetWarning, require_choice, warn
from viscnb.io.parameters import as_names

FORMAT = "1"
MAX_CASES = 1000


@dataclass(frozen=True)
class Sweep:
    """The cases, each a mapping of parameter to value with an optional `case` name."""

    cases: list[dict[str, Any]]
    notebooks: list[str] = field(default_factory=list)


class _Loader(yaml.BaseLoader):
    """Keeps 007 and no as text, and refuses what plain YAML would silently drop or multiply."""

    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        keys = [key.value for key, _ in node.value]
        repeated = [key for key in keys if keys.count(key) > 1]
        if repeated:
            raise yaml.YAMLError(f"{repeated[0]!r} appears twice near line {node.start_mark.line + 1}")
        return super().construct_mapping(node, deep)


def read_sweep(path: Path) -> Sweep:
    """Read a sweep file; its ending says which kind."""
    report: list[str] = []
    sweep = _yaml(path, report) if path.suffix.lower() in (".yaml", ".yml") else _table(path, report)
    if report:
        warn(" ".join(report), SheetWarning)
    _check_count(path, len(sweep.cases))
    return sweep


def _check_count(path: Path, count: int) -> None:
    if not 0 < count <= MAX_CASES:
        raise InputError(f"{path} has {count:,} cases. Give from 1 to {MAX_CASES:,}.")


def _yaml(path: Path, report: list[str]) -> Sweep:
    from viscnb.reader.formats.decoding import decode
    from viscnb.reader.formats.source import load

    try:
        document = yaml.load(decode(load(path)[0], None, path.name, report), _Loader) or []
    except (yaml.YAMLError, RecursionError) as error:
        raise InputError(f"{path} is not valid YAML: {error}") from None
    if not isinstance(document, dict):
        document = {"cases": document}
    elif not document.keys() & {"cases", "grid"}:
        settings = {key: document.pop(key) for key in ("format", "notebooks") if key in document}
        document = settings | {"grid": document}
    for key in document:
        require_choice(f"key in {path.name}:", key, ("format", "notebooks", "cases", "grid"))
    if document.get("format", FORMAT) != FORMAT:
        raise InputError(f"{path} has format {document['format']!r}, and this viscnb reads {FORMAT}. Upgrade viscnb.")
    cases = _crossed(path, document.get("cases", [{}]), document.get("grid", {}))
    return Sweep(cases, as_names(document.get("notebooks", [])))


def _crossed(path: Path, cases: Any, grid: Any) -> list[dict[str, Any]]:
    """Each case at every point of the grid."""
    if not (isinstance(cases, list) and all(isinstance(case, dict) for case in cases) and isinstance(grid, dict)):
        raise InputError(f"In {path}, give a list of cases such as '- sg: 0.82', or a grid such as 'sg: [0.82, 0.84]'.")
    axes = {name: values if isinstance(values, list) else [values] for name, values in grid.items()}
    _check_count(path, len(cases) * prod(map(len, axes.values())))
    shared = [name for name in axes if any(name in case for case in cases)]
    if shared:
        raise InputError(f"In {path}, {shared[0]!r} is in both the cases and the grid. Keep one.")
    points = [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]
    return [case | point for case in cases for point in points]


def _table(path: Path, report: list[str]) -> Sweep:
    from viscnb.reader.formats.files import read_grid
    from viscnb.reader.grid import as_text, listed

    grid = read_grid(path, _names_in, report)
    rows = [
        (grid.lines[row], [as_text(cell) for cell in grid.cells[row, : grid.lengths[row]]]) for row in range(len(grid))
    ]
    rows = [(line, row) for line, row in rows if not row[0].startswith("#")]
    top = next((index for index, (_, row) in enumerate(rows) if _names_in(row) or any(row[1:])), 0)
    if top:
        report.append(f"Skipped {listed('line', [line for line, _ in rows[:top]])}, above the header.")
    (_, header), *body = rows[top:] or [(0, [])]
    _check_shape(path, header, body)
    # An empty cell keeps the notebook's default.
    cases = [{name: cell for name, cell in zip(header, row, strict=False) if cell} for _, row in body]
    if grid.delimiter == ";":
        _read_decimal_commas(cases, report)
    return Sweep(cases)


def _names_in(row: Any) -> int:
    return sum(str(cell).strip().isidentifier() for cell in row)


def _check_shape(path: Path, header: list[str], body: list[tuple[Any, list[str]]]) -> None:
    repeated = [name for name in header if name and header.count(name) > 1]
    if repeated:
        raise InputError(f"{path} has the column {repeated[0]!r} twice. Keep one.")
    for line, row in body:
        if any(row[len(header) :]):
            raise InputError(f"{path}, line {line} has more cells than the header. Put a list in quotation marks.")


def _read_decimal_commas(cases: list[dict[str, str]], report: list[str]) -> None:
    """Spreadsheets write semicolons where the comma is the decimal mark."""
    for case in cases:
        for name, cell in case.items():
            if re.fullmatch(r"-?\d+,\d+", cell):
                case[name] = cell.replace(",", ".")
                report.append(f"Read {name} = {cell} as {case[name]}.")
