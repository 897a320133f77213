import contextlib
import json
import random
from dataclasses import asdict
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import constants

from viscnb import InputError
from viscnb.notebook import dataset, open_case
from viscnb.notes import NoteText, minor, notes_table
from viscnb.units import Units
from viscnb.widgets.html import table_in_units
from viscnb.workbench import sentences
from viscnb.workbench.case import Case, Settings
from viscnb.workbench.case_charts import map_chart
from viscnb.workbench.case_files import case_bytes, is_case, read_case
from viscnb.workbench.case_report import build_report
from viscnb.workbench.decision import Decision

FORMAT_1 = Path(__file__).with_name("case_format_1.json")
FORMAT_2 = Path(__file__).with_name("case_format_2.json")  # as release 3983ac0 saved it
FIELD = Units("field")


@given(st.floats(-50, 200), st.text(min_size=1).filter(lambda name: "\0" not in name))
def test_a_case_comes_back_to_the_digit(value, name):
    samples = pd.DataFrame({"sample": [name, "007"], "sg": [0.8 + value / 1e4, None], "temperature_c": [value, 1.0]})
    case = Case(samples, Settings(oil=name, inlet_c=value, table_c=(value,), units="field"), history=samples)
    again = read_case(case_bytes(case))
    assert again.settings == case.settings
    assert again.samples.equals(samples)
    assert again.history.equals(samples)


def test_a_case_keeps_what_a_data_sheet_states():
    samples = pd.DataFrame({"sample": ["Grade 32", "Unread"], "temperature_c": [40, None], "viscosity_cst": [32, None]})
    samples = samples.assign(rvp_kpa=[None, 48.5], viscosity_index=[102, None], viscosity_range_pct=[10, None])
    samples["unread_viscosity"] = [None, "Page 2: Viscosity 12 Engler"]
    content = case_bytes(Case(samples))
    assert json.loads(content)["format"] == 3
    pd.testing.assert_frame_equal(read_case(content).samples, samples)


@pytest.mark.parametrize("path", [FORMAT_1, FORMAT_2])
def test_an_earlier_format_loses_nothing_when_it_is_opened_and_saved_again(path):
    before, after = json.loads(path.read_bytes()), json.loads(case_bytes(read_case(path)))
    for section in before.keys() - {"kind", "format"}:
        assert before[section].items() <= after[section].items()
    assert len(Decision(read_case(path)).design.checks) >= 6


def test_format_1_opens_and_can_be_swept(viscnb_command, tmp_path):
    """An adaptive solver gives this line 27.63 bar for an inlet at 65 °C."""
    (tmp_path / "sweep.yaml").write_text("inlet_c: [65, 50]\n", encoding="utf-8")
    done = viscnb_command("run", FORMAT_1, "--sweep", tmp_path / "sweep.yaml", "--out", tmp_path / "out", "--jobs", 2)
    assert done.returncode == 0, done.stderr
    hot, cooler = pd.read_csv(tmp_path / "out/sweep.csv")["pressure_bar"]
    assert hot == pytest.approx(27.63, rel=0.01)
    assert cooler > 1.2 * hot
    page = (tmp_path / "out/index.html").read_text(encoding="utf-8")
    assert page.index("psi at the inlet") < page.index("<h2")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 4}, "Upgrade viscnb"),
        ({"kind": "other"}, "not a saved case"),
        ({"settings": {"inlet": 3}}, "Did you mean 'inlet_c'"),
        ({"settings": {"inlet_c": "hot"}}, "'hot' is not a number"),
        ({"settings": {"units": "imperial"}}, "Choose from: metric, field"),
        ({"samples": {"sample": ["A"], "sg": [0.8, 0.9]}}, "not a saved case"),
        ({"samples": {"sg": [0.8]}}, "not a saved case"),
        ({"histroy": {}}, "Did you mean 'history'"),
    ],
)
def test_a_damaged_case_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        read_case(json.dumps(json.loads(FORMAT_1.read_bytes()) | change).encode())


@pytest.mark.parametrize(
    ("column", "one_field_unit"),
    [
        ("flow_m3_h", constants.bbl / 24),
        ("pressure_bar", constants.psi / constants.bar),
        ("diameter_mm", 1000 * constants.inch),
        ("length_km", constants.mile / 1000),
        ("elevation_m", constants.foot),
        ("pump_kw", constants.hp / 1000),
        ("heater_kw", 1e6 * constants.Btu / 3600 / 1000),
        ("u_w_m2_k", constants.Btu / 3600 / constants.foot**2 / constants.degree_Fahrenheit),
        ("diluent_per_m3", 1 / constants.bbl),
        ("heat_per_kwh", 3.6e6 / (1e6 * constants.Btu)),
        ("viscosity_cst", 1),
    ],
)
def test_field_units_are_scipys(column, one_field_unit):
    assert (FIELD.shown(column, one_field_unit), FIELD.metric(column, 1)) == pytest.approx((1, one_field_unit))


def test_gravity_and_notes_in_field_units():
    wording = "Extrapolated {gap_k}. The {tb_c:name} is outside {low_c:number} to {high_c}."
    ours = NoteText([minor("range", wording, gap_k=20, low_c=100, high_c=450)])
    theirs = NoteText(
        [minor("column", "Column {text}: from {low_c:number} to {high_c}", text="'T (20 °C)'", low_c=10, high_c=20)]
    )
    table = table_in_units(notes_table({"sg": [1.0, 1.0], "notes": [ours, theirs]}), FIELD)
    assert table.to_dict("list") == {
        "Gravity (°API)": [10, 10],
        "Notes": [
            "Extrapolated 36 °F. The 50 % boiling point is outside 212 to 842 °F.",
            "Column 'T (20 °C)': from 50 to 68 °F",
        ],
    }


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_case_that_an_editor_saved_again_is_still_known(encoding):
    text = FORMAT_1.read_text(encoding="utf-8")
    assert is_case(text.encode(encoding))
    assert read_case(text.encode(encoding)).samples["sample"][0] == "Heavy"


@pytest.mark.filterwarnings("ignore::viscnb.SheetWarning")
@pytest.mark.parametrize("seed", range(4))
def test_a_case_with_any_value_anywhere_opens_or_is_refused(seed):
    rng = random.Random(seed)
    strange = [None, True, -1, 0, 1e308, 10**400, "", "x", "nan", [], [1, 2], [[1], [2]], {}, {"a": [1]}, float("inf")]
    good = json.loads(FORMAT_1.read_text(encoding="utf-8"))
    good["settings"] = asdict(Settings()) | good["settings"]
    good["samples"]["field"] = good["samples"]["sample"][:]
    opened = 0
    for _ in range(100):
        document = json.loads(json.dumps(good))
        holder, key = document, rng.choice(list(document))
        while isinstance(holder[key], dict | list) and holder[key] and rng.random() < 0.9:
            holder = holder[key]
            key = rng.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
        holder[key] = rng.choice(strange)
        with contextlib.suppress(InputError):
            decision = Decision(read_case(json.dumps(document).encode()))
            opened += len(decision.profile) > 0
    assert 0 < opened < 100


def test_a_route_gives_the_length_unless_the_case_does():
    document = json.loads(FORMAT_1.read_text(encoding="utf-8"))
    document["elevation"] = {"distance_km": [0, 120], "elevation_m": [0, 600]}
    del document["settings"]["length_km"]
    for changes, length_km in (
        ({"format": 1}, 50),
        ({"format": 2}, 120),
        ({"format": 2, "settings": {"length_km": 9}}, 9),
    ):
        assert read_case(json.dumps(document | changes).encode()).settings.length_km == length_km


def test_no_parameter_is_given_in_vain():
    assert open_case("", {"pumps_km": "10, 25"}).settings.stations == "own"
    for parameters in ({"u_w_m2_k": 9, "depth_m": 1.5}, {"insulation_mm": 50}):
        with pytest.raises(InputError, match="would not be used"):
            open_case("", parameters)


def test_each_point_of_the_map_lies_inside_its_own_colour():
    decision = Decision(Case(dataset("example_oils"), Settings(oil="Heavy crude", diluent="Diluent", diluent_pct=18)))
    safe = [box for layer in map_chart(decision).layers if layer.label.startswith("safe") for box in layer.rectangles()]
    assert 0 < decision.map["safe"].sum() < len(decision.map)
    for point in decision.map.itertuples():
        on_safe = any(
            left <= point.diluent_pct <= right and bottom <= point.inlet_c <= top
            for (left, bottom), _, (right, top), *_ in safe
        )
        assert on_safe == point.safe
    assert "may still be above the viscosity limit of 350 cSt" in sentences.cheapest(decision)


def test_a_report_warns_wherever_it_recommends_a_line_that_may_boil():
    samples = dataset("example_oils").assign(gor_sm3_sm3=90)
    settings = Settings(oil="Heavy crude", diluent="Diluent", diluent_pct=18, heat_per_kwh=0.05)
    report = build_report(Decision(Case(samples, settings)))
    places = [str(note).split(":")[0] for note in report.notes if "the oil may boil" in note]
    assert {"At the largest safe flow", "At the map's cheapest point"} < set(places)
    assert not any("least flow" in note for note in report.notes)
