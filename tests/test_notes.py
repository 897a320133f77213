"""Notes are data: their units and their severity never depend on their words."""

import copy
import pickle

import numpy as np
import pandas as pd
import pytest

import viscnb
from viscnb.notes import NoteText, RowNotes, in_words, is_serious, merged, minor, warning
from viscnb.quantities import QUANTITIES
from viscnb.units import METRIC, Units
from viscnb.widgets import html

FIELD = Units("field")
METRIC_WORDS = ("°C", " K", " mm", " km", " bar", "m³", " m.", " m,", "W/(")


@pytest.mark.parametrize("name", [name for name, quantity in QUANTITIES.items() if np.isfinite(quantity.high)])
def test_every_refusal_of_a_value_is_right_in_field_units(name):
    with pytest.raises(viscnb.InputError) as refused:
        viscnb.inputs.check(name, 2 * QUANTITIES[name].high)
    assert str(refused.value).startswith(f"{name} = ")
    words = in_words(refused.value, FIELD).replace("kg/m³", "").replace("Yield to 300 °C", "")
    assert [unit for unit in (*METRIC_WORDS, "_") if unit in words] == []


def test_the_limits_are_converted_with_the_value():
    with pytest.raises(viscnb.InputError) as refused:
        viscnb.pipe_flow(10, 900, 100, diameter_mm=400 * 25.4, length_km=1)
    assert in_words(refused.value, FIELD).startswith(
        "Bore = 400 in is impossible: it must be at least 0.07874 and at most 393.7."
    )


def test_severity_is_not_guessed_from_words():
    notes = viscnb.estimate(pd.DataFrame({"sample": ["A"], "sg": 0.85, "api": 20}), 40)["notes"]
    assert "API 20 contradicts SG" in notes[0]
    assert is_serious(notes[0])
    assert "viscnb-warning" not in html.notes(["Ignored columns: 'Check date', 'gel outside'."])


def test_the_users_text_is_never_a_wording():
    name = "{0} {temperature_c} 20 °C"
    samples = pd.DataFrame({"sample": [name], "sg": 0.9, "notes": "{x} at 20 °C"})
    notes = viscnb.estimate_blend(samples, {name: 1}, 20)["notes"][0]
    assert f"{name}: {{x}} at 20 °C" in in_words(notes, FIELD)


def test_a_notes_column_is_text_that_survives_a_copy():
    text = NoteText([warning("gel", "Below {pour_point_c}.", pour_point_c=10)])
    for other in (copy.deepcopy(text), pickle.loads(pickle.dumps(text))):
        assert (other, in_words(other, FIELD)) == ("Below 10 °C.", "Below 50 °F.")


def test_rows_get_their_notes_in_order_as_a_plain_loop_would():
    rng = np.random.default_rng(0)
    notes, expected = RowNotes(200), [[] for _ in range(200)]
    for step in range(6):
        rows, gap_k = rng.random(200) < 0.4, rng.integers(0, 4, 200)
        notes.add(rows, minor("gap", f"{step}:{{gap_k}}"), gap_k=gap_k)
        for row in np.flatnonzero(rows):
            expected[row].append(f"{step}:{gap_k[row]} K")
    assert notes.column.tolist() == [" ".join(words) for words in expected]


def test_the_same_words_about_several_oils_are_one_note_and_warnings_come_first():
    far, gel = minor("far", "Far."), warning("gel", "Gels.")
    notes = merged([far.about("A"), gel.about("B"), far.about("B"), far.about("A")])
    assert [note.words(METRIC) for note in notes] == ["B: Gels.", "A, B: Far."]
