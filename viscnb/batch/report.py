"""The offline report, each notebook as HTML, and a sweep's combined table."""

import io
import json
import re
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import nbformat
import pandas as pd
from nbconvert import HTMLExporter
from pygments.formatters import HtmlFormatter

from viscnb.batch.manifest import Run, versions
from viscnb.io.export import csv_bytes
from viscnb.quantities import UNITS
from viscnb.widgets import html
from viscnb.widgets.equations import as_mathml

# Up to this many runs, the figures are inside index.html, so that the one file can be forwarded.
_MOST_EMBEDDED = 24

Located = Sequence[tuple[Run, Path]]


def _items(run: Run, root: Path) -> list[dict[str, Any]]:
    """What the notebook showed through its `Page`, in order."""
    try:
        cells = json.loads(run.path(root, ".ipynb").read_text(encoding="utf-8"))["cells"]
    except (OSError, ValueError, KeyError):
        return []
    outputs = [output for cell in cells for output in cell.get("outputs", ()) if "viscnb" in output.get("metadata", ())]
    return [out["metadata"]["viscnb"] | {kind: "".join(data) for kind, data in out["data"].items()} for out in outputs]


def _read_text_table(source: Any) -> pd.DataFrame:
    return pd.read_csv(source, dtype=str, keep_default_na=False, encoding="utf-8-sig")


def combined_table(located: Located) -> bytes:
    """The answer table of every case under its parameters, as CSV. Empty if nothing was swept."""
    parts = []
    swept = dict.fromkeys(name for run, _ in located if run.case for name in run.changed)
    for run, root in located:
        if not run.case:
            continue
        names = [item["name"] for item in _items(run, root) if item.get("answer")]
        table = pd.DataFrame(index=[0])
        if names and not run.error:
            answer = root / run.folder / "tables" / f"{names[0]}.csv"
            table = _read_text_table(answer) if answer.exists() else table
        lead = {
            "case": run.case.removeprefix("case-"),
            "notebook": run.notebook,
            "status": "failed" if run.error else "ok",
        }
        values = {name: run.parameters.get(name, "") for name in swept}
        lead |= {name: ", ".join(map(str, v)) if isinstance(v, list) else str(v) for name, v in values.items()}
        parts.append(pd.DataFrame(lead, index=table.index).join(table, rsuffix="_result"))
    return csv_bytes(pd.concat(parts)) if parts else b""


def index_page(located: Located, sweep: bytes) -> str:
    """The text of index.html."""
    sections = [
        (run, [] if run.error else _items(run, root), run.path(root, ".html").exists()) for run, root in located
    ]
    is_short = len(sections) <= _MOST_EMBEDDED
    return html.TEMPLATES.get_template("batch/templates/index.html").render(
        title="viscnb report",
        sections=sections,
        openings=[_opening(items) if is_short else [] for _, items, _ in sections],
        other_files=[[] if run.error else _not_shown(root / run.folder, _items(run, root)) for run, root in located],
        versions=versions(),
        embed=is_short,
        sweep=html.table(_readable(sweep), 200) if sweep else "",
    )


def _not_shown(folder: Path, items: list[dict[str, Any]]) -> list[str]:
    """The figures and tables that a notebook saved with its output hidden, as 07 does with those of notebook 10."""
    shown = {("figures" if item["kind"] == "figure" else "tables", item.get("name")) for item in items}
    saved = [*sorted(folder.glob("figures/*")), *sorted(folder.glob("tables/*"))]
    return [path.relative_to(folder).as_posix() for path in saved if (path.parent.name, path.stem) not in shown]


def _opening(items: list[dict[str, Any]]) -> list[str]:
    """A run's answer and its warnings. A notebook that marks no answer ends with its conclusion."""
    answers = [item for item in items if item["kind"] == "answer"]
    conclusion = [item for item in items if item["kind"] == "text"][-1:]
    warnings = [item for item in items if item["kind"] == "warning"]
    return list(dict.fromkeys(item["text/html"] for item in (answers or conclusion) + warnings))


def _readable(sweep: bytes) -> pd.DataFrame:
    """The sweep's table, with the columns that have a unit as numbers, so that they are rounded."""
    table = _read_text_table(io.BytesIO(sweep))
    for name in table:
        if name.endswith(tuple(UNITS)):
            with suppress(ValueError):
                table[name] = pd.to_numeric(table[name])
    return table


@cache
def _exporter() -> HTMLExporter:
    # The basic template fetches no script, font or style from the network.
    return HTMLExporter(
        template_name="basic",
        exclude_input_prompt=True,
        exclude_output_prompt=True,
        exclude_anchor_links=True,
        optimistic_validation=True,
    )


def _typeset(match: re.Match[str]) -> str:
    try:
        return as_mathml(match[2], "block" if match[1] == "$$" else "inline").replace("*", "&#42;")
    except Exception:  # a formula beyond the converter stays as TeX
        return match[0]


def write_notebook_html(run: Run, root: Path) -> None:
    """Write the executed notebook as a page beside it."""
    try:
        notebook = nbformat.read(run.path(root, ".ipynb"), as_version=4)
    except (OSError, ValueError):
        return  # the run failed before the notebook was saved, and its error says why
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            source = re.sub(r"(\$\$?)(.+?)\1", _typeset, cell.source, flags=re.DOTALL)
            # The other notebooks may not be part of this report.
            cell.source = re.sub(r"\[([^]]+)\]\([^)]+\.ipynb\)", r"\1", source)
    body, _ = _exporter().from_notebook_node(notebook)
    page = html.TEMPLATES.get_template("widgets/templates/page.html").render(
        title=run.title, body=body, css=HtmlFormatter().get_style_defs(".highlight")
    )
    run.path(root, ".html").write_bytes(page.encode())
