import io
import os

import pandas as pd
import pytest

from viscnb.io.bundled import NOTEBOOKS

SHEET = "sample,temp,viscosity_cst\nSøndre 油,176,5\nSøndre 油,104,30\n"


@pytest.fixture
def sheet(tmp_path):
    (path := tmp_path / "prøve 1.csv").write_text(SHEET, encoding="utf-8")
    return path


def test_estimate_writes_utf8_csv_in_any_locale(viscnb_command, sheet):
    ascii_only = os.environ | {
        "PYTHONIOENCODING": "ascii",
        "LC_ALL": "C",
        "PYTHONUTF8": "0",
        "PYTHONCOERCECLOCALE": "0",
    }
    done = viscnb_command("estimate", sheet, "--at", "-10,60", "--unit", "temp=F", env=ascii_only)
    row = pd.read_csv(io.StringIO(done.stdout)).iloc[1]
    assert (row["sample"], row["viscosity_cst"]) == ("Søndre 油", pytest.approx(10.51, abs=0.005))


def test_estimate_replaces_a_file_only_when_told_and_never_its_input(viscnb_command, sheet):
    out, command = sheet.with_name("out.xlsx"), ("estimate", sheet, "--unit", "temp=F", "--at")
    assert viscnb_command(*command, "40", "--out", out).returncode == 0
    assert "--force" in viscnb_command(*command, "80", "--out", out).stderr
    assert pd.read_excel(out, engine="openpyxl")["viscosity_cst"][0] == pytest.approx(30)
    viscnb_command(*command, "80", "--out", out, "--force")
    assert pd.read_excel(out, engine="openpyxl")["viscosity_cst"][0] == pytest.approx(5)
    assert "lab sheet itself" in viscnb_command(*command, "40", "--out", sheet, "--force").stderr
    assert sheet.read_text(encoding="utf-8") == SHEET


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--at", "40"), "no unit for 'temp'"),
        (("--at", "warm"), "'warm' is not a number"),
        (("--at", "-400", "--unit", "temp=F"), "-400 is impossible"),
        (("--at", "40", "--unit", "temp"), "has no '='"),
        (("--at", "40", "--unit", "temp=F", "--out", "a.pdf"), ".csv or .xlsx"),
        (("--at", "40", "--unit", "temp=F", "--calibration", "absent"), "not a complete calibration"),
    ],
)
def test_bad_input_exits_with_a_message(viscnb_command, sheet, arguments, message):
    done = viscnb_command("estimate", sheet, *arguments, cwd=sheet.parent)
    assert (done.returncode, done.stdout) == (1, "")
    assert message in done.stderr


def test_calibrate_writes_aggregates_that_estimate_can_use(viscnb_command, invented_records, tmp_path):
    assert "Read 80 records" in viscnb_command("calibrate", invented_records, "--out", tmp_path / "c").stdout
    assert not any("Field" in path.read_text(encoding="utf-8") for path in (tmp_path / "c").iterdir())
    assert "--force" in viscnb_command("calibrate", invented_records, "--out", tmp_path / "c").stderr
    (tmp_path / "a.csv").write_text("sample,sg\nA,0.86\n", encoding="utf-8")
    done = viscnb_command("estimate", tmp_path / "a.csv", "--at", "30", "--calibration", tmp_path / "c")
    assert pd.read_csv(io.StringIO(done.stdout))["viscosity_cst"][0] == pytest.approx(8.56, rel=0.05)


def test_lab_restores_a_missing_notebook_and_keeps_an_edited_one(viscnb_command, tmp_path):
    viscnb_command("lab", tmp_path, "--copy-only")
    (tmp_path / "00_start.ipynb").write_text("mine", encoding="utf-8")
    (tmp_path / "06_your_oils.ipynb").unlink()
    assert "Kept your 00_start.ipynb" in viscnb_command("lab", tmp_path, "--copy-only").stdout
    assert (tmp_path / "00_start.ipynb").read_text(encoding="utf-8") == "mine"
    assert len(list(tmp_path.iterdir())) == len(list(NOTEBOOKS.glob("*.ipynb")))
