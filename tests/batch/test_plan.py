import pytest

from viscnb import InputError
from viscnb.batch.plan import make_plan
from viscnb.io.bundled import DATA


def plan(tmp_path, name, text, notebooks=("05",), **fixed):
    (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return make_plan(notebooks, fixed, tmp_path / name)


def test_values_take_their_parameters_types():
    (job,) = make_plan(
        ["iraqi_crudes"], {"oil": "007", "forms": "walther, vogel", "leave_out_c": "[15,20]", "target_c": "70"}, None
    )
    assert job.values == {"oil": "007", "forms": ["walther", "vogel"], "leave_out_c": [15, 20], "target_c": 70}


def test_a_parameter_goes_to_the_notebooks_that_have_it():
    assert [job.notebook.name[:2] for job in make_plan([], {"tb_c": "250"}, None) if job.values] == ["02", "04"]


@pytest.mark.parametrize(
    ("names", "fixed", "message"),
    [
        (["05"], {"targt_c": "1"}, "Did you mean 'target_c'"),
        (["05"], {"OIL": "1"}, "Did you mean 'oil'"),
        (["05"], {"target_c": "warm"}, "05_iraqi_crudes: target_c = 'warm' is not a number"),
        (["05"], {"target_c": "nan"}, "not a number"),
        (["05"], {"leave_out_c": "15,x"}, "'x' is not a number"),
        (["02"], {"tb_c": "false"}, "not a number"),
        (["03"], {"order": "1.5"}, "whole number"),
        (["06"], {"file": "absent.csv"}, "does not exist"),
        (["06"], {"output_dir": "x"}, "Use --out"),
        (["05_iraq"], {}, "Did you mean '05_iraqi_crudes'"),
    ],
)
def test_mistakes_are_refused(names, fixed, message):
    with pytest.raises(InputError, match=message):
        make_plan(names, fixed, None)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("s.yaml", "- {oil: 007, target_c: 70.5}\n- {oil: 007, target_c: 90}"),
        ("s.yaml", "format: 1\ncases:\n- oil: 007\ngrid:\n  target_c: [70.5, 90]"),
        ("s.yml", "oil: 007\ntarget_c: [70.5, 90]"),
        ("s.yaml", "grid: {oil: [007], target_c: [70.5, 90]}".encode("utf-16")),
        ("s.csv", "oil,target_c,forms\n007,70.5,\n\n007,90,\n"),
        ("s.csv", "Winter cases,\noil,target_c\n007,70.5\n007,90\n"),
        ("s.csv", "\ufeffoil;target_c\r\n007;70,5\r\n007;90\r\n"),
    ],
)
def test_every_form_of_format_1_gives_the_same_cases(tmp_path, name, text):
    assert [(job.folder, job.values) for job in plan(tmp_path, name, text)] == [
        ("case-001/05_iraqi_crudes", {"oil": "007", "target_c": 70.5}),
        ("case-002/05_iraqi_crudes", {"oil": "007", "target_c": 90}),
    ]


def test_case_names_become_safe_distinct_folders(tmp_path):
    jobs = plan(tmp_path, "s.csv", "case,target_c\n../../up,1\nHot,2\nhot,3\n", notebooks=())
    assert [job.case for job in jobs] == ["case-up", "case-Hot-002", "case-hot-003"]


def test_a_file_is_found_beside_the_sweep_and_the_example_plans(tmp_path):
    (tmp_path / "lab.csv").write_text("", encoding="utf-8")
    (job,) = plan(tmp_path, "s.yaml", "- file: lab.csv")
    assert job.inputs["file"].startswith("e3b0c442")  # the SHA-256 of nothing
    assert len(make_plan([], {}, DATA / "example_sweep.yaml")) == 4


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("s.yaml", "- targt_c: 1", "Did you mean 'target_c'"),
        ("s.yaml", "- target_c: 1\n- target_c: [1, 2]", "case-002.*wrong type"),
        ("s.yaml", "- {target_c: 1, target_c: 2}", "appears twice"),
        ("s.yaml", "format: 2\ncases: [{}]", "has format '2'"),
        ("s.yaml", "cases: [1, 2]", "list of cases"),
        ("s.yaml", "a: [", "not valid YAML"),
        ("s.yaml", "", "0 cases"),
        ("s.yaml", f"target_c: {list(range(40))}\noil: {list(range(40))}", "1,600 cases"),
        ("s.csv", "target_c,oil\n1,a,b", "line 2 has more cells"),
    ],
)
def test_a_bad_sweep_is_refused(tmp_path, name, text, message):
    with pytest.raises(InputError, match=message):
        plan(tmp_path, name, text)


@pytest.mark.parametrize(
    ("grid", "numbers"),
    [("limit_cst: [250]", ["07"]), ("temperature_c: [25]\nbasis: mass", ["07"]), ("pressure_bar: 50", ["09"])],
)
def test_a_sweep_that_names_no_notebook_gains_none_that_came_later(grid, numbers, tmp_path):
    (tmp_path / "s.yaml").write_text(grid, encoding="utf-8")
    assert [job.notebook.name[:2] for job in make_plan([], {}, tmp_path / "s.yaml")] == numbers
