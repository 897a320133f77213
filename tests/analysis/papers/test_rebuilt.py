"""Notebooks 01 to 05 with their default parameters: the papers' tables and figures, and what the notebooks conclude."""

import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from chemicals import LFL

import viscnb
from viscnb.analysis import regression
from viscnb.analysis.papers import lecture, majeed, valeev
from viscnb.notebook import dataset, on_real_oils
from viscnb.physics.additive import LINEAR, YIELD
from viscnb.physics.readings import van_velzen_alkane_cp
from viscnb.physics.registry import MODELS

# Each paper's numbered tables and figures that carry data or a calculation.
NUMBERED = {
    "01_libyan_crudes": "Table 1, Table 2, Table 3, Table 4, Figure 1",
    "02_libyan_fractions": "Figure 1.1, Tables 2.2 and 2.5, Table 2.3, Table 2.4, Table 3.1, Table 3.2, Table 3.3, "
    "Table 3.4, Table 3.5, Tables 3.6 and 3.7, Table 3.8, Figure 3.1, Figure 3.2, Figure 3.3, Figure 3.4, Figure 3.5, "
    "Figure 3.6, Appendix A, Table B.1, Table B.2, Table B.3, Table B.4, Table B.5, Appendix C",
    "03_additive_properties": "Table 1, Table 2, Table 3, Table 4, Table 5, Table 6",
    "04_fraction_properties": "Figure 1",
    "05_iraqi_crudes": "Table 1, Table 2, Table 3, Table 4, Table 5, Figures 2 to 5",
}
# The tables and figures that a batch run of release 3983ac0 wrote.
RELEASED = {
    "01_libyan_crudes": "claims dilution history leave_field_out line predictions samples t_tests table_4 "
    "gravity_line one_point",
    "02_libyan_fractions": "alkanes appendix_a claims confirmed corresponding_states equal_inputs measurements "
    "model_scores thesis_tables unimod_deviations your_fraction comparison models unimod",
    "03_additive_properties": "challengers claims coefficients comparisons equations errors head_loss printed_errors "
    "screening welch parity",
    "04_fraction_properties": "claims conversions properties quality abbott flash_and_aniline scales thermoviscosity",
    "05_iraqi_crudes": "claims comparison constants fitted target exponential_fits extrapolation forms",
}

# This runs in a Python of its own, so that its modules are only those that the notebooks imported.
RUN = """
import json, sys
from pathlib import Path
from viscnb.io.bundled import NOTEBOOKS
from viscnb.widgets import results_page

shown, folder = {}, Path(sys.argv[1])
for path in sorted(NOTEBOOKS.glob("0[1-5]*.ipynb")):
    items, space = shown.setdefault(path.stem, []), {}
    results_page.display = lambda data, raw, metadata=None: metadata and items.append(
        metadata["viscnb"] | {"html": data.get("text/html", "")}
    )
    for cell in json.loads(path.read_bytes())["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), space)
            space["output_dir"] = str(folder / path.stem)
(folder / "run.json").write_text(json.dumps({"shown": shown, "modules": list(sys.modules)}), encoding="utf-8")
"""


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("papers")
    subprocess.run([sys.executable, "-c", RUN, folder], check=True)
    return json.loads((folder / "run.json").read_bytes()) | {"folder": folder}


def saved(run, number, name):
    (path,) = run["folder"].glob(f"{number}_*/tables/{name}.csv")
    return pd.read_csv(path, index_col=0)


def ours_and_printed(cells):
    """The two numbers of each cell that reads like "1.304 (1.382)"."""
    return np.array([re.findall(r"-?[\d.]+", cell) for cell in np.ravel(cells)], dtype=float).T


def answer(run, name):
    return " ".join(item["caption"] for item in run["shown"][name] if item["kind"] == "answer")


def test_the_papers_notebooks_import_no_tool(run):
    parts = {name.split(".")[1] for name in run["modules"] if name.startswith("viscnb.")}
    assert "analysis" in parts
    assert parts & {"reader", "line", "live", "workbench"} == set()


@pytest.mark.parametrize("name", NUMBERED)
def test_each_numbered_item_is_shown_under_its_own_number(run, name):
    captions = {item["caption"].partition(":")[0] for item in run["shown"][name]}
    assert set(NUMBERED[name].split(", ")) <= captions


@pytest.mark.parametrize("name", RELEASED)
def test_the_released_files_are_still_written(run, name):
    assert set(RELEASED[name].split()) <= {path.stem for path in Path(run["folder"], name).glob("*/*")}


@pytest.mark.parametrize("name", NUMBERED)
def test_every_table_is_whole_and_has_headings_in_words(run, name):
    tables = "".join(item["html"] for item in run["shown"][name] if item["kind"] == "table")
    assert not re.search(r"The first \d+ of", tables)
    assert not re.search(r">(nan|inf|None)<", tables)
    headings = re.findall(r"<th [^>]*>([^<]*)", tables)
    assert len(headings) > 10
    assert [text for text in headings if re.search(r"_|\b(pct|cst|aad|loo|index|level)\b|^$", text)] == []


def test_abdullahs_six_models_on_ahmeds_fractions(run):
    table = saved(run, "01", "table_1")
    assert table["printed_aad_pct"].tolist() == [37.22, 7.40, 6.31, 5.00, 3.05, 1.59]
    ours = table["Our AAD on Libyan fractions (%)"]
    assert ours[["eyring", "dutt", "mehrotra"]].tolist() == pytest.approx([35.0, 7.19, 6.15], rel=1e-3)
    for column in table.columns[1:]:
        assert (table[column].idxmin(), table[column].idxmax()) == ("puttagunta", "eyring")  # as the text says


@pytest.mark.parametrize(
    ("name", "within"),
    [
        *((f"table_3_{number}", 0.005) for number in (2, 3, 4)),
        *((f"table_b_{number}", 0.1) for number in (2, 3, 4, 5)),
        ("tables_3_6_and_3_7", 0.1),
        ("table_3_8", 0.1),
    ],
)
def test_ahmeds_tables_are_reproduced_cell_by_cell(run, name, within):
    ours, printed = ours_and_printed(saved(run, "02", name))
    assert len(ours) >= 20
    assert ours == pytest.approx(printed, abs=within)


@pytest.mark.parametrize(
    ("name", "last_row"),
    [
        ("table_b_1", [15.25, 21.75, 12.82, 12.76, 87.82]),
        ("table_b_2", [4.981, 13.298, 4.494, 6.668, 1.309]),
        ("table_b_3", [5.4, 12.49, 0.53, 24.02, 12.61]),
        ("table_b_4", [1.66, 16.60, 4.66, 17.83, 8.14]),
        ("table_b_5", [2.8795, 3.76, 2.251, 1.763, 0.7065]),
        ("table_3_8", [2.2538, 2.0226, 2.3196, 2.492]),
    ],
)
def test_the_means_of_ahmeds_cells_are_the_printed_ones(run, name, last_row):
    assert ours_and_printed(saved(run, "02", name).loc["AAD"])[1] == pytest.approx(last_row, abs=0.011)


def test_notebook_02_is_fair_to_the_thesis_and_does_not_rank_ely_hanley(run):
    said = answer(run, "02_libyan_fractions")
    assert re.search("against 6.2 %.* 3 of them get worse.* 8.0 %.*Shanshool with 3.9 %", said)
    assert "Ely" not in said
    shown = run["shown"]["02_libyan_fractions"]
    for name in ("model_scores", "equal_inputs"):
        assert not saved(run, "02", name).loc["ely_hanley", "ranked"]
        assert "Ely" not in next(item["html"] for item in shown if item.get("name") == name)
    assert not any("Riazi" in item["caption"] for item in shown if item["kind"] == "warning")


def test_notebook_03_leads_with_real_oils(run):
    assert run["shown"]["03_additive_properties"][0]["name"] == "real_oils"
    said = answer(run, "03_additive_properties")
    assert said.startswith("On NOAA's real crudes")
    assert not re.search("synthetic|invented|left-out", said)
    real = saved(run, "03", "real_oils")
    assert (real["viscnb_median_pct"] < real["median_pct"]).all(), "the advice to prefer viscnb's estimate is stale"


def test_valeevs_tables_have_the_printed_cells(run):
    assert saved(run, "03", "table_1").loc[60].tolist()[1:] == [
        "No (32)",
        "Yes (12)",
        "Yes (31)",
        "Yes (31)",
        "Yes (25)",
    ]
    row = valeev.printed_results("valeev_yield").loc[40]
    assert row.tolist() == ["24.9 ± 3.2", "19.4 ± 2.9", "25.4 ± 3.0", 219, "-7.652*", "0.00825", "0.0135*", "-0.0443*"]
    for name in ("table_4", "table_6"):
        ours, printed = ours_and_printed(saved(run, "03", name)["Critical t"])
        assert ours == pytest.approx(printed)


def test_valeevs_tabled_coefficients_round_to_those_of_the_equations():
    tabled = dataset("valeev_coefficients")
    in_fractions = tabled["printed"].astype(float) * tabled["term"].map({"1": 1, "ρ": 1000}).fillna(100)
    assert in_fractions.tolist() == pytest.approx([*np.ravel(LINEAR), *np.ravel(YIELD)], rel=0.005)


def test_our_coefficients_are_in_the_units_of_valeevs_tables():
    """Oils that follow equation 13 closely must give Table 5's row for 20 °C."""
    oils = valeev.synthetic_oils(seed=3).query("temperature_c == 20")
    exact = MODELS["valeev_yield"].evaluate(oils)
    fit = regression.regress(oils.assign(viscosity_cst=exact), ["wax_pct", "sg", "yield_300c_pct"])
    row = valeev.our_results({("with yield", 20.0): fit}, "with yield").loc[20]
    assert row[["1", "P", "ρ", "F"]].tolist() == ["-10.2*", "0.0723*", "0.0172*", "-0.0502*"]


def test_the_vapour_above_a_crude():
    assert lecture.vapour_in_air_pct(34.47, 15.56) == pytest.approx(100 * 2.88 / 14.696, rel=2e-3)  # 5 psi at 60 °F
    propane_to_hexane = ["74-98-6", "106-97-8", "109-66-0", "110-54-3"]
    assert all(1 <= 100 * LFL(CASRN=number) <= lecture.FLAMMABLE_PCT for number in propane_to_hexane)
    with pytest.warns(viscnb.RangeWarning, match="300 is outside"):
        assert lecture.vapour_in_air_pct(300, 40) == 100
    with pytest.raises(viscnb.InputError, match="-1"):
        lecture.vapour_in_air_pct(-1, 20)


@pytest.mark.parametrize("name", ["table_1", "table_2"])
def test_majeeds_tables_are_reproduced_cell_by_cell(run, name):
    ours, printed = ours_and_printed(saved(run, "05", name).filter(regex="fitted|error"))
    assert len(ours) == 40
    assert ours == pytest.approx(abs(printed), abs=0.011)


def test_the_gravity_that_matches_a_reading():
    assert majeed.matched_gravity("beal", (137 - 32) / 1.8, 23.33) == pytest.approx(22, abs=0.01)
    assert majeed.matched_gravity("bennison", (100 - 32) / 1.8, 708.9) == pytest.approx(15, abs=0.01)
    assert np.isnan(majeed.matched_gravity("beal", 40, 0.01))


def test_a_cited_model_is_scored_on_the_readings_that_it_was_not_given():
    table = majeed.from_one_reading("beal", 40).query("sample == 'Bozorgan'").set_index("temperature_c")
    assert table.index.tolist() == [15, 20, 25, 30, 35, 45, 50, 55, 60]
    assert table["inside"].tolist() == [False] * 5 + [True] * 4  # Beal's data begin at 100 °F
    api = table["api"].iloc[0]
    at_140f = 22.14 * ((104 + 200) / (140 + 200)) ** 10 ** (0.43 + 8.33 / api)
    assert table.loc[60, "error_pct"] == pytest.approx(100 * abs(at_140f / 12.36 - 1))


def test_majeeds_oils_are_too_thick_for_van_velzen():
    data = majeed.load()
    assert (data["viscosity"] > van_velzen_alkane_cp(data["temperature_c"], 20)).all()


@pytest.mark.parametrize("wrong", [{"models": ["twu"]}, {"oils": "fuels"}, {"subset": "inside"}])
def test_a_score_that_the_scoreboard_lacks_is_refused(wrong):
    with pytest.raises(viscnb.InputError):
        on_real_oils(**{"models": ["beal"]} | wrong)
