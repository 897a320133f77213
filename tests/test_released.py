"""What users have from each released commit runs on today's package."""

import io
import json
import os
import re
import subprocess
import sys
import tarfile

import pandas as pd
import pytest
from notebook_tools import snapshot

import viscnb
from viscnb import notebook
from viscnb.batch.notebooks import find_notebooks, read_notebook

FIRST, SECOND, THIRD = "54f99d4", "b927365", "3983ac0"
pytestmark = pytest.mark.released


@pytest.fixture(scope="module", params=[FIRST, SECOND, THIRD])
def released(root, tmp_path_factory, request):
    """The whole tree of that commit."""
    try:
        archive = subprocess.run(["git", "archive", request.param], cwd=root, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"commit {request.param} is not in the git history")
    folder = tmp_path_factory.mktemp(request.param)
    with tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        tar.extractall(folder, filter="data")
    return folder


def as_released(released, *arguments):
    environment = os.environ | {"PYTHONPATH": str(released)}
    return subprocess.check_output([sys.executable, *map(str, arguments)], cwd=released, env=environment, text=True)


def test_its_notebooks_run_and_rerun_into_its_results(released, viscnb_command, invented_records, tmp_path):
    as_released(released, "-m", "viscnb", "run", "00", "05", "--out", tmp_path, "--jobs", 2)
    target = (tmp_path / "05_iraqi_crudes/tables/target.csv").read_bytes()
    notebooks = sorted(released.glob("notebooks/[01]?_*.ipynb"))[1:]
    done = viscnb_command(
        "run", *notebooks, "--out", tmp_path, "--jobs", 2, "-p", "records", invented_records, "-p", "predictors", "sg"
    )
    assert done.returncode == 0, done.stderr
    runs = json.loads((tmp_path / "manifest.json").read_text(encoding="utf-8"))["runs"]
    assert [run["earlier"] for run in runs] == [True, *[False] * len(notebooks)]
    assert (tmp_path / "05_iraqi_crudes/tables/target.csv").read_bytes() == target
    assert not list(tmp_path.rglob("*.yours-*"))


def test_its_sweep_gives_the_same_columns(released, viscnb_command, tmp_path):
    start = released / "notebooks/00_start.ipynb"
    assert viscnb_command("run", start, "--out", tmp_path / "start").returncode == 0
    done = viscnb_command("run", "--sweep", released / "data/example_sweep.yaml", "--out", tmp_path, "--jobs", 2)
    assert done.returncode == 0, done.stderr
    refutas = pd.read_csv(tmp_path / "sweep.csv").query("rule == 'refutas'")
    assert refutas["status"].tolist() == ["ok"] * 4
    assert (refutas["low_pct"] < refutas["diluent_pct"]).all()


def test_its_calibration_gives_its_estimates_for_its_template(released):
    template = released / "data/lab_sheet_template.csv"
    before = pd.read_csv(io.StringIO(as_released(released, "-m", "viscnb", "estimate", template, "--at", "0,40,100")))
    now = viscnb.estimate(viscnb.read_samples(template), [0, 40, 100], calibration=released / "data")
    assert now.columns.tolist() == before.columns.tolist()
    # Beyond that a correction fades, which it did not at first.
    inside = ~now["notes"].str.contains("outside the calibrated") | (not released.name.startswith(FIRST))
    assert inside.sum() >= 9
    assert now["viscosity_cst"][inside].tolist() == pytest.approx(before["viscosity_cst"][inside].tolist(), rel=1e-5)


RESULTS = """
import json, viscnb
oils, shares = viscnb.read_samples("data/example_oils.csv"), {"Heavy crude": 82, "Diluent": 18}
pipe = dict(diameter_mm=400, length_km=50, ground_c=10, u_w_m2_k=2)
route = {"distance_km": [0, 20, 50], "elevation_m": [0, 400, 30]}
tables = [
    viscnb.blend(oils, shares, [10, 50]),
    viscnb.diluent_needed(oils, "Heavy crude", "Diluent", 350, 20),
    viscnb.temperature_needed(oils, shares, 100),
    viscnb.estimate_blend(oils, shares, [10, 50]),
    viscnb.recommended_diluent(oils, "Heavy crude", "Diluent", 350, 20),
    viscnb.recommended_temperature(oils, shares, 100),
    viscnb.gathering_network(oils, "data/example_supplies.csv", "data/example_pipes.csv", 20),
    viscnb.line_profile(oils, shares, 300, inlet_c=45, elevation=route, **pipe),
    viscnb.largest_flow(oils, shares, 50, inlet_c=45, **pipe).head(1),
    viscnb.design_map(oils, "Heavy crude", "Diluent", [5, 30], [30, 70], 50, flow_m3_h=600, **pipe),
]
print(json.dumps([table.to_dict("list") for table in tables]))
"""
after_the_first = pytest.mark.parametrize("released", [SECOND, THIRD], indirect=True)


def is_central(column):
    """Intervals have been recalibrated, and notes reworded."""
    return not column.startswith(("low_", "high_", "safe", "notes"))


@after_the_first
def test_its_central_results_are_unchanged(released, root):
    before, now = (json.loads(as_released(folder, "-c", RESULTS)) for folder in (released, root))
    for old, new in zip(before, now, strict=True):
        assert list(old) == list(new)[: len(old)]
        for column in filter(is_central, old):
            is_number = isinstance(old[column][0], float)
            expected = pytest.approx(old[column], rel=2e-3, nan_ok=True) if is_number else old[column]
            assert new[column] == expected, column


@after_the_first
def test_its_case_gives_its_results_in_its_own_workbench_and_in_todays(released, viscnb_command, tmp_path):
    save = "import sys; from viscnb import notebook as nb; from viscnb.io.cases import case_bytes; "
    save += "open(sys.argv[1], 'wb').write(case_bytes(nb.open_case('', {'flow_m3_h': 450, 'units': 'field'})))"
    case = tmp_path / "case.viscnb.json"
    as_released(released, "-c", save, case)
    as_released(released, "-m", "viscnb", "run", case, "--out", tmp_path / "before")
    before = pd.read_csv(tmp_path / "before/workbench/tables/answer.csv").iloc[0]
    # Boiling used to be unchecked for these oils, and is now checked against a vapour pressure.
    central = [name for name in before.index if is_central(name) and "_safe_" not in name and "unchecked" not in name]
    for name, workbench in (("old", released / "notebooks/workbench.ipynb"), ("new", "workbench")):
        done = viscnb_command("run", workbench, "-p", "case_file", case, "--out", tmp_path / name)
        assert done.returncode == 0, done.stderr
        now = pd.read_csv(tmp_path / name / "workbench/tables/answer.csv").iloc[0]
        assert now[central].tolist() == pytest.approx(before[central].tolist(), rel=2e-3)


@after_the_first
def test_notebook_07_still_saves_all_its_files(released, viscnb_command, tmp_path):
    as_released(released, "-m", "viscnb", "run", "07", "--out", tmp_path / "before")
    assert viscnb_command("run", "07", "--out", tmp_path / "now").returncode == 0
    assert snapshot(tmp_path / "before").keys() <= snapshot(tmp_path / "now").keys()
    for path in (tmp_path / "before").rglob("*.csv"):
        now = pd.read_csv(tmp_path / "now" / path.relative_to(tmp_path / "before"))
        assert set(pd.read_csv(path)) <= set(now)


@after_the_first
def test_its_notebook_names_remain(released):
    names = as_released(released, "-c", "import viscnb.notebook as nb; print(*nb.__all__)").split()
    assert set(names) <= set(notebook.__all__)


def test_every_import_in_its_notebooks_and_manual_still_works(released):
    texts = [path.read_text(encoding="utf-8") for path in (released / "README.md", *released.glob("docs/*.md"))]
    for path in released.glob("notebooks/*.ipynb"):
        texts += ["".join(cell["source"]) for cell in json.loads(path.read_bytes())["cells"]]
    if released.name.startswith(THIRD):
        texts += [path.read_text(encoding="utf-8") for path in released.glob("docs/*.py")]
    statements = set(re.findall(r"from viscnb[\w.]* import [\w, ]+", "\n".join(texts)))
    assert len(statements) >= 10
    subprocess.run([sys.executable, "-c", "\n".join(sorted(statements))], check=True)


def test_its_names_parameters_and_flags_remain(released, viscnb_command):
    assert set(as_released(released, "-c", "import viscnb; print(*viscnb.__all__)").split()) <= set(viscnb.__all__)
    for path in released.glob("notebooks/*.ipynb"):
        (today,) = find_notebooks([path.stem])
        kinds = {name: parameter.kind for name, parameter in today.parameters.items()}
        assert {name: p.kind for name, p in read_notebook(path).parameters.items()}.items() <= kinds.items()
    for command in ("estimate", "calibrate", "fetch-oils", "lab", "run"):
        flags = {
            word for word in as_released(released, "-m", "viscnb", command, "--help").split() if word.startswith("--")
        }
        assert flags <= set(viscnb_command(command, "--help").stdout.split())


def test_lab_says_that_its_copies_are_older_and_puts_new_ones_beside_them(released, viscnb_command, tmp_path):
    old = (released / "notebooks/06_your_oils.ipynb").read_bytes()
    (tmp_path / "06_your_oils.ipynb").write_bytes(old)
    said = viscnb_command("lab", tmp_path, "--copy-only").stdout
    assert said.count("older") == said.count("--new-editions") == 1
    viscnb_command("lab", tmp_path, "--copy-only", "--new-editions")
    assert (tmp_path / "06_your_oils.ipynb").read_bytes() == old
    assert len(list(tmp_path.glob("06_your_oils-edition-*.ipynb"))) == 1


@after_the_first
def test_notebook_02_still_saves_every_model(released, viscnb_command, tmp_path):
    as_released(released, "-m", "viscnb", "run", "02", "--out", tmp_path / "before")
    assert viscnb_command("run", "02", "--out", tmp_path / "now").returncode == 0
    for path in (tmp_path / "before").rglob("*.csv"):
        before, now = pd.read_csv(path), pd.read_csv(tmp_path / "now" / path.relative_to(tmp_path / "before"))
        assert set(before) <= set(now)
        assert set(before.get("model", ())) <= set(now.get("model", ()))
    scores = pd.read_csv(next((tmp_path / "now").rglob("model_scores.csv")))
    assert set(scores.loc[~scores["ranked"], "model"]) == {"ely_hanley", "riazi_al_otaibi"}
