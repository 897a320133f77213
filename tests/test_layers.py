"""Imports point down the layers, never in a circle, and the core loads a tool only when it is used."""

import ast
import graphlib
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

import viscnb.notebook
from viscnb.io.bundled import NOTEBOOKS

ROOT = Path(__file__).parents[1]
LAYERS = [
    *("version", "lazy", "errors", "quantities", "units", "notes", "inputs"),
    *("physics", "io", "reader", "analysis", "plots", "widgets"),
    *("live", "line", "workbench"),
    *("notebook", "released", "batch", "cli", "__main__"),
]
TOOLS = {"reader", "line", "live", "workbench"}
HAND_OUT_NAMES = {"viscnb", "viscnb.notebook", "viscnb.cli", "viscnb.batch.plan"}


def part_of(module):
    return module.split(".")[1] if "." in module else "__init__"


def imports_of(source, modules):
    """The viscnb modules that some code imports, inside functions too."""
    found = set()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom):
            found |= {
                f"{node.module}.{a.name}" if f"{node.module}.{a.name}" in modules else node.module for a in node.names
            }
        elif isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
    return found & set(modules)


@pytest.fixture(scope="module")
def graph():
    paths = {
        ".".join(p.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): p
        for p in ROOT.glob("viscnb/**/*.py")
    }
    return {name: imports_of(path.read_text(encoding="utf-8"), paths) for name, path in paths.items()}


def test_imports_point_down(graph):
    pairs = [(name, other) for name, others in graph.items() for other in others if "viscnb" not in (name, other)]
    upward = [(name, other) for name, other in pairs if LAYERS.index(part_of(other)) > LAYERS.index(part_of(name))]
    assert upward == [("viscnb.io.fetch", "viscnb.reader.adios")]  # inside functions, once there are records to read


def test_the_core_imports_no_tool_but_the_reader(graph):
    core = [name for name in graph if part_of(name) not in {*TOOLS, "released"} and name not in HAND_OUT_NAMES]
    assert [(name, other) for name in core for other in graph[name] if part_of(other) in TOOLS - {"reader"}] == []


def loaded_by(code):
    """The names of all the modules that some code leaves loaded, in a Python of its own."""
    program = f"{code}\nimport sys; print(*sys.modules)"
    return set(subprocess.check_output([sys.executable, "-c", program], text=True).split())


def tools_among(modules):
    return {part_of(name) for name in modules if name.startswith("viscnb.")} & TOOLS


def test_importing_the_whole_core_loads_no_tool(graph):
    core = [name for name in graph if part_of(name) not in {*TOOLS, "released", "__main__"}]
    assert tools_among(loaded_by(f"import {', '.join(core)}")) == set()


def test_a_tool_is_loaded_when_it_is_first_used_and_a_line_needs_no_reader():
    assert tools_among(loaded_by("from viscnb import design_line")) == {"line"}


@pytest.mark.parametrize("module", [viscnb, viscnb.notebook], ids=lambda module: module.__name__)
def test_each_public_name_is_the_one_that_editors_and_mypy_see(module):
    tree = ast.parse(Path(module.__file__).read_text(encoding="utf-8"))
    declared = {node.name: getattr(module, node.name) for node in tree.body if hasattr(node, "name")}
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom):
            exec(ast.unparse(node), declared)
    assert [name for name in module.__all__ if getattr(module, name) is not declared[name]] == []
    assert set(module.__all__) <= set(dir(module))
    assert not hasattr(module, "no_such_name")


def test_no_two_files_share_a_name():
    names = Counter(path.name for path in ROOT.glob("viscnb/**/*.py") if path.name != "__init__.py")
    assert [name for name, count in names.items() if count > 1] == []


def test_there_is_no_circle(graph):
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(graph)


def test_packages_import_each_other_in_no_circle(graph):
    def package(module):
        """A module at the top stands for itself."""
        if module in ("viscnb.reader.read", "viscnb.reader.fixed_tables"):
            return module  # the reader's two entry points, which lie above its folders
        is_package = (ROOT / module.replace(".", "/")).is_dir()
        return module if is_package or module.count(".") == 1 else module.rpartition(".")[0]

    packages = {package(module): set() for module in graph}
    for module, imported in graph.items():
        packages[package(module)] |= set(map(package, imported)) - {package(module)}
    packages["viscnb.io"].remove("viscnb.reader.adios")  # as in test_imports_point_down
    assert len(list(graphlib.TopologicalSorter(packages).static_order())) == len(packages)


def test_no_two_classes_share_a_name():
    trees = [ast.parse(path.read_text(encoding="utf-8")) for path in ROOT.glob("viscnb/**/*.py")]
    names = Counter(node.name for tree in trees for node in ast.walk(tree) if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []


@pytest.mark.parametrize("notebook", sorted(NOTEBOOKS.glob("*.ipynb")), ids=lambda path: path.stem)
def test_a_notebook_imports_three_viscnb_modules_at_most(graph, notebook):
    from notebook_tools import code_cells

    source = "\n".join("".join(cell["source"]) for cell in code_cells(notebook.stem))
    assert 1 <= len(imports_of(source, graph)) <= 3


def test_the_package_alone_loads_no_plots_or_widgets():
    assert loaded_by("import viscnb") & {"matplotlib", "ipywidgets", "scipy"} == set()
