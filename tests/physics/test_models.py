"""Expected values are the papers' own, worked examples of the standards, or those of `chemicals`."""

import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from chemicals.dippr import EQ101
from chemicals.viscosity import Twu_1985_internal, mu_data_Perrys_8E_2_313
from hypothesis import given
from hypothesis import strategies as st

import viscnb
from viscnb import InputError, RangeWarning, predict
from viscnb.io.bundled import dataset
from viscnb.physics import crudes, fractions, readings, refraction
from viscnb.physics.density import celsius, density, sg_from_density
from viscnb.physics.registry import MODELS

AMNA = {"temperature_c": 30, "tb_c": 200, "sg": 0.7791}
TYPICAL = {"tb_c": 250, "sg": 0.83, "api": 141.5 / 0.83 - 131.5, "wax_pct": 5, "resins_pct": 10, "asphaltenes_pct": 2}
TYPICAL |= {"yield_300c_pct": 45, "ref_temperature_c": 40, "ref_viscosity_cst": 3.0, "ref2_temperature_c": 60}
TYPICAL |= {"ref2_viscosity_cst": 2.1, "cut_tb_c": [180, 220], "cut_sg": [0.78, 0.8], "mole_fraction": [0.5, 0.5]}
CURVES = [name for name in MODELS if name not in ("abdullah", "wakabayashi", "valeev_quadratic")]


def typical(name):
    oil = TYPICAL | {"api": 15} if name == "bennison" else TYPICAL
    return {key: oil[key] for key in MODELS[name].inputs if key != "temperature_c"}


@pytest.mark.parametrize(
    ("name", "expected"),
    {
        "mehrotra": 1.367,
        "moharam": 1.220,
        "lei": 1.277,
        "amin_maddox": 1.529,
        "dutt": 1.383,
        "shanshool": 1.545,
    }.items(),
)
def test_amna_kerosene(name, expected):
    assert predict(name, **AMNA) == pytest.approx(expected, abs=6e-4)


def test_beg_and_aboul_seoud_match_their_equations_worked_by_hand():
    # B = 1198.9, A = 0.02435; and ln ln(ν + 0.8) = 14.1552 + 6.6913 − 21.1426.
    assert predict("beg", **AMNA) == pytest.approx(0.02435 * np.exp(1198.9 / 303.15), rel=2e-3)
    assert predict("aboul_seoud", **AMNA) == pytest.approx(np.exp(np.exp(-0.2961)) - 0.8, rel=2e-3)


@pytest.mark.parametrize(("api", "cp"), [(10, 185.0), (20, 16.10)])
def test_de_ghetto_on_both_of_its_branches(api, cp):
    assert crudes.de_ghetto(celsius(200), api=api) == pytest.approx(cp, rel=5e-4)


@pytest.mark.parametrize(("api", "cp"), [(15, 708.9), (20, 96.8)])
def test_bennison_at_100f(api, cp):
    assert crudes.bennison(celsius(100), api=api) == pytest.approx(cp, abs=0.06)


def test_wakabayashi_on_ahmeds_gas_oil():
    gas_oil = dataset("libyan_fractions").query("viscosity_cst == 2.506").iloc[0]
    assert predict("wakabayashi", **gas_oil[["temperature_c", "tb_c", "sg"]]) == pytest.approx(2.59, abs=0.006)


@pytest.mark.parametrize(
    ("cas", "carbons", "within"), [("110-54-3", 6, 0.025), ("112-40-3", 12, 0.025), ("112-95-8", 20, 0.07)]
)
@pytest.mark.parametrize("t", [40, 70])
def test_van_velzen_is_near_perrys_alkanes(cas, carbons, within, t):
    perry_cp = 1000 * EQ101(t + 273.15, *mu_data_Perrys_8E_2_313.loc[cas, ["C1", "C2", "C3", "C4", "C5"]])
    assert readings.van_velzen_alkane_cp(t, carbons) == pytest.approx(perry_cp, rel=within)


def test_van_velzen_finds_undecane_from_one_reading():
    t = np.array([30, 40, 70])
    cst = np.array([1.019, 0.882, 0.601]) * 1000 / density(t, 0.744)
    found = predict("van_velzen", temperature_c=t, ref_temperature_c=30, ref_viscosity_cst=cst[0], sg=0.744)
    assert found == pytest.approx(cst, rel=1e-3)


@pytest.mark.parametrize("name", ["van_velzen", "allan_teja"])
def test_the_stated_limit_of_a_reading_is_where_the_values_end(name):
    limits = re.findall(r"([\d.]+)(?: cP)? at (\d+) °C", MODELS[name].basis)
    cp, t = np.array(limits, dtype=float).T
    known = {"temperature_c": 30, "ref_temperature_c": t, "sg": 0.8}
    at_limit_cst = cp * 1000 / density(t, 0.8)
    assert len(limits) == 4
    assert np.isfinite(MODELS[name].native(known | {"ref_viscosity_cst": at_limit_cst})).all()
    assert np.isnan(MODELS[name].native(known | {"ref_viscosity_cst": 1.06 * at_limit_cst})).all()


def test_riazi_al_otaibi_on_amna_kerosene():
    assert refraction.riazi_al_otaibi(**AMNA) == pytest.approx(1.3048, abs=6e-5)


@pytest.mark.filterwarnings("ignore::viscnb.RangeWarning")
def test_riazi_al_otaibi_never_runs_away_towards_its_pole():
    t, tb, watson = np.random.default_rng(0).uniform([-20, 80, 11.3], [100, 500, 12.5], (5000, 3)).T
    cuts = {"temperature_c": t, "tb_c": tb, "sg": (1.8 * (tb + 273.15)) ** (1 / 3) / watson}
    ratio = predict("riazi_al_otaibi", **cuts) / predict("twu", **cuts)
    assert np.nanmax(ratio) < 2.5
    assert not np.isnan(ratio[(tb < 200) & (t > 20)]).any()


def test_api_11a4_worked_example():
    assert fractions.api_11a4_pair(celsius(598.7), 11.87) == pytest.approx((5.94, 1.88), abs=0.01)


@given(st.floats(0, 150), st.floats(100, 500), st.floats(11.2, 12.4))
def test_twu_agrees_with_chemicals(t, tb, watson):
    sg = (1.8 * (tb + 273.15)) ** (1 / 3) / watson
    expected = Twu_1985_internal(1.8 * (t + 273.15), 1.8 * (tb + 273.15), sg)
    assert predict("twu", temperature_c=t, tb_c=tb, sg=sg) == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize(
    ("name", "cp"), {"beal": 23.33, "beggs_robinson": 17.44, "glaso": 19.73, "egbogah": 18.08}.items()
)
def test_dead_oil_models_keep_their_unit_and_predict_gives_cst(name, cp):
    assert getattr(crudes, name)(celsius(137), api=22) == pytest.approx(cp, abs=0.006)
    # 22 °API is 920.9 kg/m³ at 60 °F, and 892.2 at 137 °F.
    assert predict(name, temperature_c=celsius(137), api=22) == pytest.approx(cp / 0.8922, rel=1e-3)


@pytest.mark.filterwarnings("ignore:valeev_quadratic")
@pytest.mark.parametrize(
    ("name", "expected"),
    {
        "valeev_linear": [25.06, 18.74, 12.03, 8.27, 6.71],
        "valeev_quadratic": [23.18, 8.00, 6.00, 3.59, 4.50],
        "valeev_yield": [23.14, 14.80, 10.24, 7.45, 5.59],
    }.items(),
)
def test_valeev_at_and_between_its_temperatures(name, expected):
    oil = typical(name) | {"sg": sg_from_density(860, 20)}
    assert predict(name, temperature_c=[10, 20, 30, 40, 50], **oil) == pytest.approx(expected, abs=0.006)
    assert predict(name, temperature_c=15, **oil) == pytest.approx(np.sqrt(expected[0] * expected[1]), rel=1e-3)


def test_d341_worked_example():
    # The standard's appendix: 5 cSt at 80 °C and 30 cSt at 40 °C give 10.51 at 60 °C.
    known = {"ref_temperature_c": 80, "ref_viscosity_cst": 5, "ref2_temperature_c": 40, "ref2_viscosity_cst": 30}
    assert predict("d341", temperature_c=60, **known) == pytest.approx(10.51, abs=0.005)


@pytest.mark.parametrize("name", ["aboul_seoud_one_point", "puttagunta", "allan_teja"])
@given(st.floats(20, 60), st.floats(20, 60), st.floats(1, 2.8))
def test_one_point_models_go_there_and_back(name, t0, t, v0):
    there = predict(name, temperature_c=t, ref_temperature_c=t0, ref_viscosity_cst=v0, sg=0.8)
    back = predict(name, temperature_c=t0, ref_temperature_c=t, ref_viscosity_cst=there, sg=0.8)
    assert back == pytest.approx(v0, rel=1e-8)


@pytest.mark.parametrize("name", CURVES)
@pytest.mark.filterwarnings("ignore::viscnb.RangeWarning")  # no one oil is inside every model's range
def test_viscosity_falls_and_scalar_equals_array(name):
    t = np.linspace(38, 50, 7)
    values = predict(name, temperature_c=t, **typical(name))
    assert (np.diff(values) < 0).all()
    assert [predict(name, temperature_c=one, **typical(name)) for one in t] == pytest.approx(values, rel=1e-12)


def test_long_arrays_equal_short_ones_and_broadcast():
    t = np.linspace(10, 90, 20_001)
    values = predict("twu", temperature_c=t, tb_c=[250], sg=0.83)
    assert values[::5000] == pytest.approx(predict("twu", temperature_c=t[::5000], tb_c=250, sg=0.83))
    assert predict("dutt", temperature_c=t[:3, None], tb_c=[200, 250]).shape == (3, 2)


def test_a_series_keeps_its_index_and_a_missing_value_stays_missing():
    result = predict("mehrotra", temperature_c=pd.Series([30, None], index=["a", "b"], dtype="Float64"), tb_c=200)
    assert result["a"] == pytest.approx(1.367, abs=6e-4)
    assert np.isnan(result["b"])


@pytest.mark.parametrize(
    ("name", "inputs", "message"),
    [
        ("moharam", AMNA | {"sg": 779.1}, "sg = 779.1 is impossible.*not kg/m³"),
        ("moharam", AMNA | {"temperature_c": [20, -300]}, "temperature_c = -300"),
        ("moharam", AMNA | {"tb_c": np.inf}, "tb_c = inf"),
        ("moharam", AMNA | {"tb_c": "hot"}, "'hot' is not a number"),
        ("moharam", AMNA | {"api": 20}, "contradicts"),
        ("moharam", AMNA | {"tb": 1}, "Did you mean 'tb_c'"),
        ("moharam", AMNA | {"tb_c": [1, 2], "sg": [0.8] * 3}, "differ in length"),
        ("moharam", AMNA | {"tb_c": pd.Series([200]), "sg": pd.Series([0.8], index=[5])}, "different indexes"),
        ("moharam", {"temperature_c": 30}, "needs tb_c, sg"),
        ("moharan", AMNA, "Did you mean 'moharam'"),
        ("gc_unimod", typical("gc_unimod") | {"temperature_c": 30, "mole_fraction": [0.5, 0.2]}, "add up to 0.7"),
    ],
)
def test_impossible_input_is_refused(name, inputs, message):
    with pytest.raises(InputError, match=message):
        predict(name, **inputs)


def test_a_range_warning_names_model_value_and_range_at_the_callers_line():
    with pytest.warns(RangeWarning, match="valeev_yield: temperature_c = 60 is outside 10 to 50") as caught:
        predict("valeev_yield", temperature_c=60, **typical("valeev_yield"))
    assert caught[0].filename == __file__
    with pytest.warns(RangeWarning, match="too few digits"):
        predict("valeev_quadratic", temperature_c=20, **typical("valeev_quadratic"))


@pytest.mark.parametrize(
    ("name", "inputs", "why"),
    [
        ("abdullah", {"sg": 0.77}, "negative below"),
        ("abdullah", {"sg": 0.82, "temperature_c": 10}, "at any other temperature"),
        ("amin_maddox", AMNA | {"tb_c": 420}, "factor A is negative"),
        ("abbott", {"temperature_c": 40, "tb_c": 900, "sg": 1.02}, "pole"),
        ("riazi_al_otaibi", {"temperature_c": 40, "tb_c": 270, "sg": 0.827}, "pole"),
        ("riazi_al_otaibi", {"temperature_c": 40, "tb_c": 350, "sg": 0.87}, "pole"),
        ("dutt", {"temperature_c": -210, "tb_c": 200}, "pole"),
        ("glaso", {"temperature_c": -30, "api": 30}, "too cold"),
        ("allan_teja", typical("allan_teja") | {"temperature_c": 30, "ref_viscosity_cst": 500}, "no carbon number"),
        ("van_velzen", typical("van_velzen") | {"temperature_c": 30, "ref_viscosity_cst": 8}, "no carbon number"),
        ("bennison", {"temperature_c": 40, "api": 29.4}, "thicken on warming"),
        ("wakabayashi", AMNA | {"temperature_c": 50}, "heavy enough"),
        ("wakabayashi", {"temperature_c": 40, "tb_c": 350, "sg": 0.87}, "only at 50"),
        ("d341", typical("d341") | {"temperature_c": 30, "ref2_viscosity_cst": 9}, "warmer one less viscous"),
    ],
)
def test_no_physical_value_is_nan_with_the_reason(name, inputs, why):
    with pytest.warns(RangeWarning) as caught:
        assert np.isnan(predict(name, **inputs))
    assert why in str(caught[-1].message)


def test_the_catalogue_lists_every_model_with_a_range_and_a_source():
    table = viscnb.models()
    assert table["name"].tolist() == list(MODELS)
    assert (table[["inputs", "range", "reference"]] != "").all(axis=None)


def test_importing_the_package_loads_no_heavy_library():
    code = "import sys, viscnb; print(sorted({'matplotlib', 'ipywidgets', 'scipy', 'statsmodels'} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
