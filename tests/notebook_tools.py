"""Run a notebook's cells in this process, to get at its panels, and move their controls."""

import ast
import contextlib
import io
import json
import warnings

import ipywidgets as w

from viscnb.io.bundled import NOTEBOOKS
from viscnb.widgets.controls import Checks
from viscnb.widgets.panel import Panel
from viscnb.workbench.ui import Workbench

NAMES = sorted(path.stem for path in NOTEBOOKS.glob("[0-9]*.ipynb"))


def code_cells(name):
    cells = json.loads((NOTEBOOKS / f"{name}.ipynb").read_text(encoding="utf-8"))["cells"]
    return [cell for cell in cells if cell["cell_type"] == "code"]


def run_cells(name, **parameters):
    """The notebook's variables, with its panels under "panels"."""
    space, panels = {}, []
    with warnings.catch_warnings(action="ignore", category=UserWarning), contextlib.redirect_stdout(io.StringIO()):
        for cell in code_cells(name):
            tree = ast.parse("".join(cell["source"]))
            if isinstance(tree.body[-1], ast.Expr):
                tree.body[-1] = ast.parse(f"_ = {ast.unparse(tree.body[-1])}").body[0]
            exec(ast.unparse(tree), space)
            if "parameters" in cell["metadata"].get("tags", ()):
                assert parameters.keys() <= space.keys()
                space |= parameters
            shown = space.pop("_", None)
            if isinstance(shown, Panel | Workbench):
                panels.append(shown)
    return space | {"panels": panels}


def other_values(control):
    """Valid values that differ from a control's present one."""
    value = control.value
    if isinstance(control, w.FloatSlider):
        return [value + control.step * steps for steps in (3, 6, 9)]
    if isinstance(control, w.FloatText):
        return [value + control.step * steps for steps in (1, 2, 3)]
    if isinstance(control, w.Dropdown):
        options = [option[1] if isinstance(option, tuple) else option for option in control.options]
        return [option for option in options if option != value][::-1][:2]
    if isinstance(control, Checks):
        return [value[1:], value[:-1]]
    return ["170, 0.78, 0.5\n230, 0.80, 0.5"]


SHOW = """\
import pandas as pd
from viscnb.notebook import Page
Page().table(name, "A <caption>", pd.DataFrame({"double": [2 * x]}), answer=True)"""


def small_notebook(path, *cells):
    import nbformat  # slow to load, and a kernel does without it

    parameters = nbformat.v4.new_code_cell('x = 1.0\nname = "first"\nflag = True', metadata={"tags": ["parameters"]})
    nbformat.write(nbformat.v4.new_notebook(cells=[parameters, *map(nbformat.v4.new_code_cell, cells)]), path)
    return path


def snapshot(folder, pattern="*"):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob(pattern) if path.is_file()}
