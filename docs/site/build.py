"""Build the manual, the reference and the executed notebooks into one site, build/site/index.html."""

import inspect
import json
import re
import shutil
import subprocess
import sys
from pathlib import Path
from types import ModuleType

import viscnb
import viscnb.notebook

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
BUILD = ROOT / "build"
SOURCE = BUILD / "site-source"  # laid out as the repository is, so that the pages' links hold
SITE = BUILD / "site"


def python(*arguments: object) -> None:
    if subprocess.run([sys.executable, "-m", *map(str, arguments)], cwd=ROOT).returncode:
        sys.exit("The site was not built.")


def write(name: str, text: str) -> str:
    (SOURCE / name).parent.mkdir(parents=True, exist_ok=True)
    (SOURCE / name).write_text(text, encoding="utf-8")
    return name


def manual_pages(readme: str) -> list[str]:
    """In the order of the README's table of pages. One that it lacks comes first, where it will be noticed."""
    shutil.copytree(ROOT / "docs", SOURCE / "docs", ignore=shutil.ignore_patterns("site", "*.py", "__pycache__"))
    shutil.copytree(ROOT / "data", SOURCE / "data")
    names = [path.relative_to(SOURCE).as_posix() for path in SOURCE.glob("*/*.md")]
    for name in names:
        write(name, re.sub(r"\]\(\.\./README\.md", "](../index.md", (SOURCE / name).read_text(encoding="utf-8")))
    return sorted(names, key=lambda name: readme.rfind(f"]({name})"))


def for_reading(executed: Path) -> str:
    """Without the cell that papermill added, and with the cells folded that JupyterLab folds."""
    notebook = json.loads(executed.read_text(encoding="utf-8"))
    notebook["cells"] = [cell for cell in notebook["cells"] if "injected-parameters" not in cell["metadata"]["tags"]]
    for cell in notebook["cells"]:
        if cell["metadata"].get("jupyter", {}).get("source_hidden"):
            cell["metadata"]["tags"].append("hide-input")
    return json.dumps(notebook)


def executed_notebooks() -> list[str]:
    """Run without NOAA's records, so that the site holds none of them and is the same everywhere."""
    names, results = sorted(path.stem for path in (ROOT / "notebooks").glob("*.ipynb")), SOURCE / "results"
    python("viscnb", "run", *names, "--out", results, "--jobs", 2, "-p", "records", "none")
    pages = [write(f"notebooks/{name}.ipynb", for_reading(results / name / f"{name}.ipynb")) for name in names]
    shutil.rmtree(results)
    return pages


def reference_page(module: ModuleType) -> str:
    title = module.__name__
    parts = [f"{title}\n{'=' * len(title)}", f".. automodule:: {title}"]
    for name in sorted(module.__all__, key=str.casefold):
        if inspect.isfunction(getattr(module, name)):
            parts.append(f".. autofunction:: {name}")
        elif inspect.isclass(getattr(module, name)):
            # Page inherits most of its methods. What the other classes inherit belongs to Python or to ipywidgets.
            parts.append(
                f".. autoclass:: {name}\n   :members:" + ("\n   :inherited-members:" if name == "Page" else "")
            )
    return write(f"reference/{title}.rst", "\n\n".join(parts) + "\n")


def menu(caption: str, pages: list[str]) -> str:
    return "\n".join(["", "```{toctree}", ":hidden:", f":caption: {caption}", *pages, "```", ""])


def main() -> None:
    for folder in (SOURCE, SITE):
        shutil.rmtree(folder, ignore_errors=True)
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    contents = {
        "Manual": manual_pages(readme),
        "Notebooks": executed_notebooks(),
        "Reference": [reference_page(module) for module in (viscnb, viscnb.notebook)],
    }
    write("index.md", readme + "".join(menu(caption, pages) for caption, pages in contents.items()))
    python("sphinx", "--fail-on-warning", "--quiet", "-c", HERE, "-d", SOURCE / ".doctrees", SOURCE, SITE)
    print(f"The site is at {SITE / 'index.html'}")


if __name__ == "__main__":
    main()
