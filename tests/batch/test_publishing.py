"""Publishing is all or nothing, whatever fails and whoever else is writing."""

import errno
import itertools
import json
import os
import re
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import pytest
from notebook_tools import SHOW, small_notebook, snapshot

from viscnb import InputError
from viscnb.batch import runner
from viscnb.batch.manifest import Run
from viscnb.batch.output_folder import check_folder, publish
from viscnb.batch.plan import make_plan

pytestmark = pytest.mark.filterwarnings("ignore::viscnb.SheetWarning")


def finished(scratch, word):
    """A scratch folder with one notebook's results."""
    for name in ("n/tables/a.csv", f"n/{word}/b.csv", "n/n.html"):
        (scratch / name).parent.mkdir(parents=True, exist_ok=True)
        (scratch / name).write_text(word, encoding="utf-8")
    return [Run("n", "Title", "", "n", {}, [], {}, word)], scratch


@pytest.fixture
def out(tmp_path):
    """A folder with earlier results, one of them edited."""
    (tmp_path / "out").mkdir()
    publish(tmp_path / "out", *finished(tmp_path / "first", "old"))
    (tmp_path / "out/n/n.html").write_text("edited", encoding="utf-8")
    return tmp_path / "out"


@pytest.mark.parametrize("operation", ["write_bytes", "rename", "replace", "mkdir", "unlink"])
def test_each_write_fails_in_turn(out, tmp_path, monkeypatch, operation):
    before, new, real = snapshot(out), finished(tmp_path / "second", "new"), getattr(Path, operation)
    folders = sorted(out.rglob("*"))
    for failing in itertools.count():
        calls = itertools.count()

        def sometimes(path, *arguments, calls=calls, failing=failing, **options):
            if path.name not in ("out", ".viscnb.lock") and next(calls) == failing:
                raise OSError(errno.ENOSPC, "No space left on device")
            return real(path, *arguments, **options)

        with monkeypatch.context() as patch:
            patch.setattr(Path, operation, sometimes)
            try:
                publish(out, *new)
                break
            except OSError:
                pass
        assert (snapshot(out), sorted(out.rglob("*"))) == (before, folders)
    assert failing > 2
    assert snapshot(out / "n") == {
        "tables/a.csv": b"new",
        "new/b.csv": b"new",
        "n.html": b"new",
        "n.yours-1.html": b"edited",
    }


KILLED = """
import os, pathlib, sys
sys.modules["rfc3987_syntax"] = None  # slow to load
from viscnb.batch.manifest import Run
from viscnb.batch.output_folder import publish
real, left = pathlib.Path.rename, int(sys.argv[3])
def rename(path, target):
    global left
    left -= 1
    return real(path, target) if left else os.kill(os.getpid(), 9)
pathlib.Path.rename = rename
publish(pathlib.Path(sys.argv[1]), [Run("n", "Title", "", "n", {}, [], {}, "new")], pathlib.Path(sys.argv[2]))
"""


@pytest.mark.skipif(os.name != "posix", reason="sends SIGKILL")
@pytest.mark.parametrize("renames", [1, 4, 8, 10])
def test_a_hard_kill_never_mixes_results_and_the_next_run_restores_them(out, tmp_path, renames):
    before = snapshot(out)
    finished(tmp_path / "second", "new")
    assert subprocess.run([sys.executable, "-c", KILLED, out, tmp_path / "second", str(renames)]).returncode == -9
    assert not {b"old", b"new"} <= set(snapshot(out / "n").values())
    check_folder(out, ["n"], sweep=False)
    assert snapshot(out) == before


@pytest.mark.parametrize("edited", [False, True])
def test_a_case_renamed_only_in_its_capitals_keeps_its_new_files(tmp_path, edited):
    def results(folder, word):
        (tmp_path / word / folder).mkdir(parents=True)
        (tmp_path / word / folder / "a.csv").write_bytes(word.encode())
        return [Run("n", "Title", "", folder, {}, [], {}, word)], tmp_path / word

    out = tmp_path / "out"
    out.mkdir()
    publish(out, *results("Hot", "old"))
    if not (out / "hot").exists():
        (out / "hot").symlink_to("Hot")  # one folder under both names, as on Windows and macOS
    (out / "Hot/notes.txt").write_bytes(b"mine")
    if edited:
        (out / "Hot/a.csv").write_bytes(b"edited")
    publish(out, *results("hot", "new"))
    kept = {"a.yours-1.csv": b"edited"} if edited else {}
    assert snapshot(out / "Hot") == {"a.csv": b"new", "notes.txt": b"mine"} | kept


JOURNALS = ["", "[]", "null", "\0\0", '{"format": 1, "mov', '{"format": 1}', '{"format": "1", "moves": []}', "[" * 9999]
JOURNALS += [json.dumps({"format": 1, "moves": moves}) for moves in (5, [["a"]], [[1, 2]], [["a", "\0"]])]


@pytest.mark.parametrize("text", JOURNALS, ids=range(len(JOURNALS)))
@pytest.mark.parametrize("name", [".viscnb-publishing/journal.json", "manifest.json"])
def test_a_damaged_journal_or_manifest_is_named_and_nothing_is_touched(out, name, text, monkeypatch):
    monkeypatch.setattr(Path, "resolve", Path.absolute)  # on Windows, resolve() lets a NUL character through
    (out / ".viscnb-publishing").mkdir()
    (out / name).write_text(text, encoding="utf-8")
    if "journal" in name:
        (out / ".viscnb-publishing/earlier").write_text("an earlier result", encoding="utf-8")
    before = snapshot(out)
    with pytest.raises(InputError, match=f"{Path(name).name} is damaged"):
        check_folder(out, ["n"], sweep=False)
    assert snapshot(out) == before


@pytest.mark.parametrize("field", [entry.name for entry in fields(Run) if entry.name != "earlier"])
def test_a_manifest_with_a_value_of_the_wrong_type_is_refused_before_the_run(out, field):
    stored = json.loads((out / "manifest.json").read_text(encoding="utf-8"))
    stored["runs"][0][field] = None
    (out / "manifest.json").write_text(json.dumps(stored), encoding="utf-8")
    with pytest.raises(InputError, match="is damaged"):
        check_folder(out, ["n"], sweep=False)


def test_a_newer_journal_is_left_alone(out):
    (out / ".viscnb-publishing").mkdir()
    (out / ".viscnb-publishing/journal.json").write_text('{"format": 2}', encoding="utf-8")
    with pytest.raises(InputError, match="newer viscnb"):
        check_folder(out, ["n"], sweep=False)


def test_the_finished_results_wait_when_publishing_fails(tmp_path, monkeypatch):
    def held_open(*_):
        raise PermissionError(errno.EACCES, "The file is open in another program", "first.csv")

    monkeypatch.setattr(runner, "publish", held_open)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    plan = make_plan([str(small_notebook(tmp_path / "n.ipynb", SHOW))], {}, None)
    with pytest.raises(InputError, match="open in another program") as refusal:
        runner.run_batch(plan, tmp_path / "out", 1, 60)
    waiting = Path(re.search(r"are in (.+?)\. Free", str(refusal.value))[1])
    assert (waiting / "n/tables/first.csv").read_text(encoding="utf-8") == "double\n2\n"


def test_two_runs_into_one_folder_both_stay(tmp_path):
    # Each waits until the other has started, so that both have seen the empty folder.
    meet = "import pathlib, time\npathlib.Path(name).touch()\n"
    meet += "while not all(pathlib.Path(n).exists() for n in 'ab'):\n    time.sleep(0.05)"
    command = [sys.executable, "-m", "viscnb", "run", "--out", "out", "-p", "name"]
    paths = [small_notebook(tmp_path / f"{name}.ipynb", meet, SHOW) for name in "ab"]
    processes = [subprocess.Popen([*command, path.stem, path], cwd=tmp_path) for path in paths]
    assert [process.wait(200) for process in processes] == [0, 0]
    manifest = json.loads((tmp_path / "out/manifest.json").read_text(encoding="utf-8"))
    assert [run["notebook"] for run in manifest["runs"]] == ["a", "b"]
    assert set(manifest["files"]) == set(snapshot(tmp_path / "out")) - {"manifest.json"}
    assert all(
        f"{name}/tables/{name}.csv" in (tmp_path / "out/index.html").read_text(encoding="utf-8") for name in "ab"
    )


def test_an_unwritable_folder_is_found_before_the_run(viscnb_command, tmp_path):
    path = small_notebook(tmp_path / "n.ipynb", "open('ran', 'w')")
    (tmp_path / "out").mkdir()
    (tmp_path / "out/n").write_text("a file in the way", encoding="utf-8")
    for folder in (tmp_path / "n.ipynb/out", tmp_path / "out"):
        assert "Cannot write" in viscnb_command("run", path, "--out", folder, cwd=tmp_path).stderr
    assert not (tmp_path / "ran").exists()


@pytest.mark.slow
def test_a_timeout_is_one_line_and_nothing_temporary_stays(viscnb_command, tmp_path):
    (temporary := tmp_path / "temp {x}").mkdir()
    (temporary / "viscnb-running-killed/results").mkdir(parents=True)
    paths = [
        small_notebook(tmp_path / "a{b}.ipynb", SHOW),
        small_notebook(tmp_path / "slow.ipynb", "import time; time.sleep(99)"),
    ]
    environment = os.environ | {"TMPDIR": str(temporary)}
    done = viscnb_command("run", *paths, "--out", tmp_path / "out", "--timeout", 12, "--jobs", 2, env=environment)
    assert re.fullmatch(r"Error: slow failed in cell 2 .*timed out after 12 s.*\n", done.stderr)
    assert (tmp_path / "out/a{b}/a{b}.html").exists()
    assert list(temporary.iterdir()) == list((tmp_path / "out").glob(".*")) == []
