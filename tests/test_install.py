"""Installation as users and Binder do it, each into a clean environment outside the checkout."""

import json
import os
import sys
import tomllib
import urllib.request
import zipfile
from importlib.metadata import distribution

import pytest
from driving import running_app
from installing import clean_environment, conda_dependencies, jupyter_server, posix, redirected, run
from notebook_tools import NAMES
from packaging.requirements import Requirement

WIDGET = "application/vnd.jupyter.widget-view+json"


def workbench_page(folder, viscnb):
    with running_app(folder, [viscnb]) as address:
        browser = urllib.request.build_opener(urllib.request.HTTPCookieProcessor())
        return browser.open(address, timeout=120).read().decode()


def test_the_dependency_lists_agree(root):
    binder = root / "binder/environment.yml"
    assert not binder.is_symlink()
    assert binder.read_bytes() == (root / "environment.yml").read_bytes()
    python, pip, *listed = conda_dependencies(root)
    assert (python, pip) == ("python=3.12", "pip")
    wanted = tomllib.loads((root / "pyproject.toml").read_text(encoding="utf-8"))["project"]["dependencies"]
    assert [name.replace("matplotlib-base", "matplotlib") for name in listed] == wanted
    assert all(Requirement(line).specifier.contains(distribution(Requirement(line).name).version) for line in wanted)


@posix
def test_repo2docker_picks_the_binder_files(checkout):
    dockerfile = run(sys.executable, "-m", "repo2docker", "--no-build", "--user-id=1000", "--user-name=user", checkout)
    assert '--file "binder/environment.yml"' in dockerfile
    assert "./binder/postBuild" in dockerfile
    assert "conda environment for python=3.12" in dockerfile


@posix
@pytest.mark.install
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_works_away_from_the_checkout(source, root, tmp_path, monkeypatch):
    monkeypatch.delenv("PYTHONPATH", raising=False)
    if source == "wheel":
        run(sys.executable, "-m", "build", "--outdir", tmp_path, root)
        (requirement,) = tmp_path.glob("*.whl")
        assert "viscnb/_bundled/data/calibration.json" in zipfile.ZipFile(requirement).namelist()
    elif (root / ".git").exists():
        requirement = f"git+{root.as_uri()}"
    else:
        pytest.skip("not a git checkout")
    viscnb = clean_environment(tmp_path, requirement) / "viscnb"
    (work := tmp_path / "mine ø").mkdir()
    (work / "prøve.csv").write_text("sample,temperature_c,viscosity_cst\nSøndre,40,30\n", encoding="utf-8")
    options = {"cwd": work, "env": os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}}

    assert "Søndre,40,30," in run(viscnb, "estimate", "prøve.csv", "--at", "40", **options)
    run(viscnb, "run", *["06"] * (source == "git"), "--out", "résultats", "--jobs", "2", **options)
    run(viscnb, "run", "06", "--out", "résultats", "-p", "file", "prøve.csv", **options)
    assert "Søndre" in (work / "résultats/index.html").read_text(encoding="utf-8")
    runs = json.loads((work / "résultats/manifest.json").read_text(encoding="utf-8"))["runs"]
    assert len(runs) == (len(NAMES) if source == "wheel" else 1)
    with jupyter_server([viscnb, "lab", "nøte books"], cwd=work) as address:
        assert "/lab/tree/00_start.ipynb" in redirected(address())
    assert sorted(path.stem for path in (work / "nøte books").glob("*.ipynb")) == [*NAMES, "workbench"]
    page = workbench_page(work, viscnb)
    assert WIDGET in page
    assert "Traceback" not in page


@posix
@pytest.mark.install
@pytest.mark.skipif(sys.version_info >= (3, 13), reason="the oldest NumPy and SciPy have no wheels for this Python")
def test_the_lowest_allowed_dependencies_run_the_notebooks_the_app_and_the_readers(checkout, tmp_path):
    tools = clean_environment(tmp_path, "--resolution", "lowest-direct", "-r", checkout / "pyproject.toml")
    assert run(tools / "python", "-c", "import numpy; print(numpy.__version__)").startswith("2.0.")
    for_tests = ["pytest", "hypothesis", "fpdf2", "openpyxl", "reportlab", "xlwt"]
    run(sys.executable, "-m", "uv", "pip", "install", "--python", tools / "python", "-e", checkout, *for_tests)
    run(tools / "viscnb", "run", "--out", "results", "--jobs", "2", cwd=tmp_path)
    assert WIDGET in workbench_page(tmp_path, tools / "viscnb")
    needs_noaas_libraries = "--ignore=tests/reader/test_adios.py"
    run(tools / "pytest", "-q", "--disable-warnings", needs_noaas_libraries, "viscnb", "tests/reader", cwd=checkout)
