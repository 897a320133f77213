import hashlib
import json
import os
import re
import signal
import subprocess
import sys
import time
from urllib.parse import unquote

import pandas as pd
import psutil
import pytest
from driving import still_running
from notebook_tools import NAMES, SHOW, small_notebook, snapshot


@pytest.fixture(scope="module")
def every_notebook(viscnb_command, tmp_path_factory):
    """The results of them all, run where a user's own python3 kernelspec must not be used."""
    home = tmp_path_factory.mktemp("home")
    (kernel := home / "jupyter/kernels/python3").mkdir(parents=True)
    (kernel / "kernel.json").write_text(
        '{"argv": ["no-such-python"], "display_name": "x", "language": "python"}', encoding="utf-8"
    )
    environment = os.environ | {"JUPYTER_PATH": str(home / "jupyter")}
    done = viscnb_command("run", "--out", home / "résultats {1}", "--jobs", 2, cwd=home, env=environment)
    assert done.returncode == 0, done.stderr
    assert done.stdout.startswith(f"Running {len(NAMES)} notebooks")
    return home / "résultats {1}"


@pytest.mark.slow
@pytest.mark.xdist_group("every notebook")
def test_a_second_run_gives_the_same_tables_byte_for_byte(every_notebook, viscnb_command, tmp_path):
    done = viscnb_command("run", "--out", tmp_path, "--jobs", 2)
    assert done.returncode == 0, done.stderr
    assert snapshot(every_notebook, "*.csv") == snapshot(tmp_path, "*.csv")


@pytest.mark.xdist_group("every notebook")
def test_every_notebook_runs_into_an_offline_report(every_notebook):
    out = every_notebook
    manifest = json.loads((out / "manifest.json").read_text(encoding="utf-8"))
    files = {
        name: hashlib.sha256(content).hexdigest() for name, content in snapshot(out).items() if name != "manifest.json"
    }
    assert manifest["files"] == files
    assert [run["notebook"] for run in manifest["runs"]] == NAMES
    assert manifest["runs"][5]["parameters"]["target_c"] == 80
    assert manifest["versions"]["pandas"] == pd.__version__
    index = (out / "index.html").read_text(encoding="utf-8")
    linked = {unquote(link) for link in re.findall(r'href="([^"#]+)"', index)}
    assert linked == {name for name in [*files, "manifest.json"] if not name.endswith((".ipynb", "index.html"))}
    not_shown = re.findall(r">figures/\w+\.png<", index)  # notebook 07 saves those of notebook 10
    assert index.count("<figcaption>") + len(not_shown) == len(snapshot(out, "*.png")) == len(snapshot(out, "*.svg"))
    assert index.count("<figcaption>") > 15
    for name in NAMES[1:6]:
        assert {"claim", "printed", "recomputed", "verdict"} <= set(pd.read_csv(out / name / "tables/claims.csv"))
    for name, page in snapshot(out, "*.html").items():
        assert not re.search(rb'<script|(src|href)="http|\$\$|output_stderr', page), name
    assert b"<math" in (out / NAMES[1] / f"{NAMES[1]}.html").read_bytes()


def test_a_run_does_not_load_the_grammar_that_takes_seconds(viscnb_command, tmp_path):
    path = small_notebook(tmp_path / "n.ipynb", "pass")
    imports = viscnb_command("run", path, "--out", tmp_path / "out", env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    assert "jsonschema._format" in imports.stderr
    assert "rfc3987_syntax.syntax_helpers" not in imports.stderr


def test_list_and_an_early_refusal(viscnb_command, tmp_path):
    assert "target_c (float) = 80.0" in viscnb_command("run", "--list").stdout
    assert viscnb_command("run", "05", "--out", tmp_path / "out", "-p", "targt_c", "5").returncode == 1
    assert not (tmp_path / "out").exists()


def test_a_sweep_has_a_folder_per_case_and_one_table(viscnb_command, tmp_path):
    path, out = small_notebook(tmp_path / "n.ipynb", "assert flag is False and x != 3", SHOW), tmp_path / "out"
    for values, status in (("[1, 2, 3]", ["ok", "ok", "failed"]), ("[5]", ["ok"])):
        (tmp_path / "s.yaml").write_text(f"x: {values}", encoding="utf-8")
        viscnb_command("run", path, "--out", out, "--sweep", tmp_path / "s.yaml", "--jobs", 2, "-p", "flag", "false")
        table = pd.read_csv(out / "sweep.csv")
        assert table["status"].tolist() == status
        assert (table["double"] == 2 * table["x"]).tolist() == [word == "ok" for word in status]
    assert sorted(path.name for path in out.iterdir()) == ["case-001", "index.html", "manifest.json", "sweep.csv"]


@pytest.mark.slow
def test_failing_hanging_and_dying_notebooks_are_named_and_the_rest_finish(viscnb_command, tmp_path):
    cells = {"bad": "1 / 0", "slow": "import time; time.sleep(600)", "dead": "import os; os._exit(1)", "good": "pass"}
    paths = [small_notebook(tmp_path / f"{name}.ipynb", cell, "x") for name, cell in cells.items()]
    done = viscnb_command("run", *paths, "--out", tmp_path / "out", "--timeout", 5, "--jobs", 2, "-p", "x", 2)
    assert done.returncode == 1
    assert "bad failed in cell 2 (1 / 0): ZeroDivisionError" in done.stderr
    assert re.search(r"slow failed in cell 2 .*timed out after 5 s", done.stderr)
    assert re.search(r"dead failed in cell 2 .*DeadKernelError", done.stderr)
    assert (tmp_path / "out/good/good.html").exists()
    assert "ZeroDivisionError" in (tmp_path / "out/index.html").read_text(encoding="utf-8")


def test_a_rerun_removes_its_own_stale_files_and_nothing_else(viscnb_command, tmp_path):
    path, out = small_notebook(tmp_path / "n.ipynb", "assert x > 0", SHOW), tmp_path / "out"
    viscnb_command("run", path, "--out", out)
    (out / "n/tables/mine.csv").write_text("mine", encoding="utf-8")
    (out / "n/n.html").write_text("edited", encoding="utf-8")
    assert "n.yours-1.html" in viscnb_command("run", path, "--out", out, "-p", "name", "second").stderr
    good = snapshot(out / "n")
    assert set(good) == {"n.ipynb", "n.html", "n.yours-1.html", "tables/mine.csv", "tables/second.csv"}
    assert good["n.yours-1.html"] == b"edited"
    assert viscnb_command("run", path, "--out", out, "-p", "x", -1).returncode == 1
    assert snapshot(out / "n") == good
    assert "Kept from an earlier run" in (out / "index.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", ["index.html", "manifest.json"])
def test_someone_elses_report_is_not_replaced(viscnb_command, tmp_path, name):
    (tmp_path / name).write_text("{}", encoding="utf-8")
    assert "Choose another --out" in viscnb_command("run", "00", "--out", tmp_path).stderr
    assert snapshot(tmp_path) == {name: b"{}"}


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_a_stopped_run_leaves_no_kernel_and_the_earlier_results(viscnb_command, tmp_path, name):
    wait = "import os, pathlib, time\nif x > 1:\n    pathlib.Path(f'{os.getpid()}.pid').touch()\n    time.sleep(120)"
    paths, out = [small_notebook(tmp_path / f"{n}.ipynb", wait) for n in "abc"], tmp_path / "out"
    viscnb_command("run", paths[0], "--out", out)
    before = snapshot(out)
    command = [sys.executable, "-m", "viscnb", "run", *paths, "--out", out, "--jobs", "2", "-p", "x", "2"]
    with subprocess.Popen(
        command, cwd=tmp_path, stderr=subprocess.PIPE, env=os.environ | {"TMPDIR": str(tmp_path)}
    ) as process:
        while len(marks := list(tmp_path.glob("*.pid"))) < 2:
            assert process.poll() is None
            time.sleep(0.1)
        kernels = [psutil.Process(int(mark.stem)) for mark in marks]
        process.send_signal(getattr(signal, name))
        assert b"Traceback" not in process.communicate(timeout=60)[1]
    assert process.returncode != 0
    assert still_running(kernels, after_s=10) == []
    assert snapshot(out) == before
    assert len(list(tmp_path.glob("*.pid"))) == 2
