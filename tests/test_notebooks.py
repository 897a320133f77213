import json
import subprocess
import sys

import pandas as pd
import papermill
import pytest
from notebook_tools import NAMES, code_cells, run_cells

import viscnb
from viscnb.batch.notebooks import find_notebooks
from viscnb.io.bundled import NOTEBOOKS, dataset

# A parameter, another value for it, and a table that must then change.
CHANGES = {
    "00_start": ({"sg": 0.9}, "estimate"),
    "01_libyan_crudes": ({"fit": "log"}, "line"),
    "02_libyan_fractions": ({"tb_c": 260.0, "models": "twu,dutt"}, "your_fraction"),
    "03_additive_properties": ({"order": 2}, "coefficients"),
    "04_fraction_properties": ({"scale": "redwood"}, "conversions"),
    "05_iraqi_crudes": ({"leave_out_c": "[15, 60]"}, "target"),
    "06_your_oils": ({"temperature_c": 55}, "estimates"),
    "07_blends_and_pipelines": ({"basis": "mass"}, "rules"),
    "10_rules_and_networks": ({"basis": "mass"}, "rules"),
    "08_scoreboard": ({"known": "one reading"}, "ranking"),
    "09_live_oil": ({"pressure_bar": 50.0}, "estimates"),
}


def table(folder, name):
    return pd.read_csv(folder / "tables" / f"{name}.csv")


@pytest.mark.parametrize("name", [*NAMES, "workbench"])
def test_a_notebook_is_stored_clean_with_parameters_that_papermill_reads(name):
    assert "widgets" not in json.loads((NOTEBOOKS / f"{name}.ipynb").read_text(encoding="utf-8"))["metadata"]
    assert all((cell["outputs"], cell["execution_count"]) == ([], None) for cell in code_cells(name))
    (notebook,) = find_notebooks([name])
    assert set(papermill.inspect_notebook(str(notebook.path))) == {*notebook.parameters, "output_dir"}
    assert all(parameter.meaning for parameter in notebook.parameters.values())


@pytest.mark.parametrize("name", NAMES)
def test_a_changed_parameter_changes_the_results(name, tmp_path):
    parameters, changed = CHANGES[name]
    run_cells(name, output_dir=str(tmp_path / "a"))
    run_cells(name, output_dir=str(tmp_path / "b"), **parameters)
    assert not table(tmp_path / "a", changed).equals(table(tmp_path / "b", changed))


def test_plain_papermill_from_another_folder(tmp_path):
    command = [sys.executable, "-m", "papermill", NOTEBOOKS / "05_iraqi_crudes.ipynb", "out.ipynb"]
    command += [
        "-p",
        "oil",
        "Bozorgan",
        "-p",
        "target_c",
        "25",
        "-p",
        "forms",
        "exponential,walther",
        "-p",
        "output_dir",
        "r",
    ]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    assert table(tmp_path / "r", "target")["viscosity_cp"][0] == pytest.approx(40.117, abs=1e-3)


@pytest.fixture
def sheet(tmp_path):
    """Eight invented oils, named awkwardly, with everything that any notebook asks for."""
    names = ["007", "=1+1", "<b>x</b> $x^$", "_under", "油 5", "F", "G", "H"]
    rows = [
        (name, 0.80 + 0.01 * i, 200 + 15 * i, 2 + (i * 3) % 7, t, (2 + i) * factor)
        for i, name in enumerate(names)
        for t, factor in ((20, 1.6), (40, 1), (60, 0.7))
    ]
    pd.DataFrame(rows, columns=["sample", "sg", "tb_c", "wax_pct", "temperature_c", "viscosity_cst"]).to_csv(
        tmp_path / "lab.csv", index=False
    )
    return str(tmp_path / "lab.csv")


@pytest.mark.parametrize(
    ("name", "more", "result", "rows"),
    [
        ("01_libyan_crudes", {}, "samples", 8),
        ("02_libyan_fractions", {}, "measurements", 8),
        ("03_additive_properties", {"predictors": "sg,wax_pct"}, "coefficients", 3),
        ("05_iraqi_crudes", {"oil": "<b>x</b> $x^$"}, "constants", 8),
        ("06_your_oils", {"oil": "<b>x</b> $x^$"}, "estimates", 16),
        ("07_blends_and_pipelines", {}, "oils", 8),
        ("09_live_oil", {"oil": "<b>x</b> $x^$"}, "estimates", 8),
        ("10_rules_and_networks", {}, "rules", 7),  # one more, since the oils have a wax content
    ],
)
def test_the_users_file_takes_the_papers_place(name, more, result, rows, sheet, tmp_path):
    space = run_cells(name, file=sheet, output_dir=str(tmp_path), **more)
    assert len(table(tmp_path, result)) == rows
    results = [getattr(panel, "step", panel).results for panel in space["panels"]]
    assert [result.error for result in results if result.error] == []


@pytest.mark.parametrize("name", [*NAMES[1:], "workbench"])
def test_no_code_shows_above_the_first_result(name):
    assert [cell["metadata"]["jupyter"]["source_hidden"] for cell in code_cells(name)[:2]] == [True, True]
    assert any(call in "".join(code_cells(name)[1]["source"]) for call in ("_panel(", "Workbench(", "page.answer("))


def test_a_history_and_bad_rows_in_notebook_06(tmp_path):
    (tmp_path / "lab.csv").write_text("sample,sg\nNew,0.83\nBad,83\n", encoding="utf-8")
    past = (
        dataset("libyan_crudes").query("field == 'Sarir'")[["sample", "sg", "viscosity_cst"]].assign(temperature_c=40)
    )
    past.to_csv(tmp_path / "past.csv", index=False)
    files = {"file": str(tmp_path / "lab.csv"), "history_file": str(tmp_path / "past.csv")}
    run_cells("06_your_oils", **files, skip_bad="true", output_dir=str(tmp_path))
    assert "5 earlier samples" in table(tmp_path, "estimates")["method"].iloc[0]
    assert table(tmp_path, "history")["median_pct"].is_monotonic_decreasing
    assert ">history<" in (tmp_path / "figures/curve.svg").read_text(encoding="utf-8")


def test_notebook_07_answers_for_the_users_oils_and_the_line_follows_its_parameters(sheet, tmp_path):
    space = run_cells("07_blends_and_pipelines", file=sheet, inlet_c=31.0, ground_c=4.0, output_dir=str(tmp_path))
    assert "network" not in " ".join(space["report"].answers)
    line = {"flow_m3_h": 600, "diameter_mm": 400, "length_km": 50, "inlet_c": 31, "ground_c": 4, "u_w_m2_k": 2}
    expected = viscnb.line_profile(viscnb.read_samples(sheet), {"H": 82, "007": 18}, **line)["pressure_bar"][0]
    assert table(tmp_path, "answer")["recommended_pressure_bar"].tolist() == pytest.approx([expected] * 6, rel=1e-5)


def test_a_sheet_with_an_unusable_oil(tmp_path):
    (tmp_path / "lab.csv").write_text("sample,sg,temp,viscosity_cp\nEmpty,,,\nB,,104,30\n", encoding="utf-8")
    for oil in ("", "Empty"):
        run_cells("06_your_oils", file=str(tmp_path / "lab.csv"), units="temp:F", oil=oil, output_dir=str(tmp_path))
        assert table(tmp_path, "estimates")["viscosity_cp"].iloc[-1] == pytest.approx(30)


def test_the_notebooks_say_whose_oils_they_use(invented_records, tmp_path):
    assert run_cells("03_additive_properties", output_dir=str(tmp_path))["study"].stamp
    assert "SYNTHETIC" in (tmp_path / "figures/parity.svg").read_text(encoding="utf-8")
    assert run_cells("08_scoreboard")["origin"].startswith("These are the stored scores")

    given = {"records": str(invented_records), "output_dir": str(tmp_path)}
    assert run_cells("08_scoreboard", **given)["origin"].startswith("Live, on 80 records")
    assert table(tmp_path, "headline")["count"][0] == 320 != dataset("scoreboard")["count"][0]
    assert "ADIOS" in run_cells("03_additive_properties", predictors="sg", **given)["study"].source
    assert "SYNTHETIC" not in (tmp_path / "figures/parity.svg").read_text(encoding="utf-8")
    assert len(run_cells("01_libyan_crudes", **given)["others"]) > 5
    run_cells("04_fraction_properties", **given)
    assert table(tmp_path, "on_records")["count"].tolist() == [320]


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize("name", NAMES)
def test_a_notebook_stays_under_500_mb(name, root, request):
    given = {}
    if "records" in find_notebooks([name])[0].parameters:
        given = {"records": str(request.getfixturevalue("reference_data") / "adios-records.zip")}
    code = (
        f"import ipykernel.kernelapp, notebook_tools as n; n.run_cells({name!r}, **{given!r}); "
        f"print(open('/proc/self/status').read())"
    )
    status = subprocess.check_output([sys.executable, "-c", code], cwd=root / "tests", text=True)
    peak_mb = int(status.partition("VmHWM:")[2].split()[0]) / 1024
    print(f"{name}: {peak_mb:.0f} MB")
    assert peak_mb < 500
