"""The equations that users see give the values that the code gives."""

import re
import runpy
from itertools import product
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from latex_calculator import Expression, equations_of, solve, work_out

import viscnb
from viscnb import predict
from viscnb.physics.density import celsius, density
from viscnb.physics.methane import FROZEN, MCCARTY, TRAPP
from viscnb.physics.registry import MODELS, as_latex
from viscnb.widgets.equations import as_mathml

pytestmark = pytest.mark.filterwarnings("ignore::viscnb.RangeWarning")
LATEX = viscnb.models().set_index("name")["equation"]
SHARED_STEPS = runpy.run_path(str(Path(__file__).parents[2] / "docs/write_models.py"))["SHARED_STEPS"]
STEPS = {heading: equations_of(as_latex(equations)) for heading, (_, equations) in SHARED_STEPS.items()}
CRUDES = ["beal", "beggs_robinson", "glaso", "egbogah", "petrosky_farshad", "bennison"]
CUTS = ["mehrotra", "moharam", "lei", "amin_maddox", "dutt", "shanshool", "beg", "aboul_seoud"]


def symbols(t, sg, tb=200.0):
    known = {"t": t, "T": t + 273.15, "F": 1.8 * t + 32, r"\mathrm{SG}": sg}
    known |= {"t_b": tb, "T_b": tb + 273.15, "F_b": 1.8 * tb + 32, "R_b": 1.8 * (tb + 273.15)}
    return work_out(STEPS["Gravity and the Watson factor"], known)


def by_hand(name, known, *steps):
    return work_out([*equations_of(LATEX[name]), *(equation for step in steps for equation in STEPS[step])], known)


def native(name, t, sg, tb=200.0):
    """The code's value, in the model's own unit."""
    return float(MODELS[name].native({"temperature_c": t, "sg": sg, "api": 141.5 / sg - 131.5, "tb_c": tb}))


@pytest.mark.parametrize("name", [*CRUDES, "abdullah"])
def test_a_model_for_crudes(name):
    worked = by_hand(name, symbols(40, 0.93), "Density")
    assert worked[r"\nu"] == pytest.approx(predict(name, temperature_c=40, sg=0.93))


@pytest.mark.parametrize(("line", "sg"), [(0, 1.01), (1, 0.95)])
def test_both_equations_of_de_ghetto(line, sg):
    equation = equations_of(LATEX["de_ghetto"])[line]
    assert solve(equation, r"\mu", symbols(70, sg)) == pytest.approx(native("de_ghetto", 70, sg))


@pytest.mark.parametrize(
    ("name", "sg", "tb", "steps"),
    [
        *((name, 0.83, 250, []) for name in CUTS),
        ("eyring", 0.83, 250, ["Molar mass"]),
        ("wakabayashi", 0.88, 380, ["Molar mass"]),
        ("riazi_al_otaibi", 0.78, 190, ["Molar mass"]),
    ],
)
def test_a_model_for_cuts(name, sg, tb, steps):
    worked = by_hand(name, symbols(50, sg, tb), *steps)
    assert worked[r"\mu" if MODELS[name].unit == "cP" else r"\nu"] == pytest.approx(native(name, 50, sg, tb))


@pytest.mark.parametrize("name", ["api_11a4", "abbott", "twu"])
@pytest.mark.parametrize(("sg", "tb"), [(0.79, 200), (0.92, 420)])
def test_a_model_that_gives_two_temperatures(name, sg, tb):
    worked = by_hand(name, symbols(0, sg, tb))
    for f in (100, 210):
        # The standard's way back from its chart is good to 0.05 %.
        assert worked[rf"\nu_{{{f}}}"] == pytest.approx(native(name, celsius(f), sg, tb), rel=5e-4)


@pytest.mark.parametrize("name", ["valeev_linear", "valeev_quadratic", "valeev_yield"])
def test_valeevs_five_equations(name):
    known = {"P": 0.05, "R": 0.1, "A": 0.02, "F_{300}": 0.45, r"\rho": density(20, 0.87) / 1000}
    oil = {"sg": 0.87, "wax_pct": 5, "resins_pct": 10, "asphaltenes_pct": 2, "yield_300c_pct": 45}
    oil = {key: value for key, value in oil.items() if key in MODELS[name].inputs}
    temperatures = [float(t) for t in re.findall(r"\\nu\((\d+)\)", LATEX[name])]
    worked = [Expression(equation.split("=")[1], known).sum() for equation in equations_of(LATEX[name])]
    assert np.exp(worked) == pytest.approx(predict(name, temperature_c=temperatures, **oil))


@pytest.mark.parametrize(
    ("name", "constant"),
    [
        ("aboul_seoud_one_point", {r"\nu_1": 9, "T_1": 300}),
        ("puttagunta", {r"\nu_{100}": 9}),
        ("allan_teja", {"N": 13}),
        ("van_velzen", {"N": 13}),
    ],
)
def test_a_model_from_one_reading(name, constant):
    cold, warm = (by_hand(name, symbols(t, 0.8) | constant, "Density")[r"\nu"] for t in (20, 70))
    assert predict(name, temperature_c=70, ref_temperature_c=20, ref_viscosity_cst=cold, sg=0.8) == pytest.approx(warm)


def test_d341():
    line, z = equations_of(LATEX["d341"])
    known = {"T": 363.15, "T_1": 293.15, "T_2": 323.15, "Z_1": solve(z, "Z", {r"\nu": 2})}
    worked = solve(z, r"\nu", work_out([line], known | {"Z_2": solve(z, "Z", {r"\nu": 1.2})}))
    readings = {"ref_temperature_c": 20, "ref_viscosity_cst": 2, "ref2_temperature_c": 50, "ref2_viscosity_cst": 1.2}
    assert worked == pytest.approx(predict("d341", temperature_c=90, **readings), rel=5e-4)


def test_chung():
    known = symbols(30, 0.78) | {r"\rho": density(30, 0.78, fraction=True)}
    constants = [re.sub(r"_\{(\d)\}", r"_\1", equation) for equation in STEPS["Chung's constants"]]
    worked = by_hand("chung", work_out([*STEPS["Critical properties"], *constants], known))
    assert worked[r"\mu"] == pytest.approx(native("chung", 30, 0.78), rel=1e-4)


def test_ely_hanley_with_methane_from_the_code():
    known = by_hand("ely_hanley", symbols(30, 0.78), "Critical properties")
    kelvin = np.array(known["T"] / known["f"])
    g_cm3 = 0.016043 * TRAPP.density_mol_l(kelvin, 1.01325 * known["h"] / known["f"])
    known |= {r"\mu_a": 1e-4 * TRAPP.thin_part(kelvin, g_cm3), r"\mu_d": 1e-4 * TRAPP.dense_part(kelvin, g_cm3)}
    assert by_hand("ely_hanley", known)[r"\mu"] == pytest.approx(native("ely_hanley", 30, 0.78), rel=1e-4)


def test_pedersen_with_methane_from_the_code():
    known = work_out(STEPS["Critical properties"], symbols(30, 0.78))
    state = np.array([known["T"] * 190.564 / known["T_c"], 1.01325 * 45.992 / known["P_c"]])
    known = by_hand("pedersen", known | {r"\rho_r": 0.016043 * MCCARTY.density_mol_l(*state) / 0.16266})
    kelvin, bar = state / known["c"]
    g_cm3 = 0.016043 * MCCARTY.density_mol_l(kelvin, bar)
    known[r"\mu_0"] = 1e-4 * (MCCARTY.thin_part(kelvin, g_cm3) + MCCARTY.dense_part(kelvin, g_cm3, FROZEN))
    assert by_hand("pedersen", known)[r"\mu"] == pytest.approx(native("pedersen", 30, 0.78), rel=1e-4)


@pytest.mark.parametrize("name", ["gc_unimod", "mcallister"])
def test_a_mixture_of_two_cuts(name):
    cuts = {"cut_tb_c": [160, 300], "cut_sg": [0.77, 0.85], "mole_fraction": [0.3, 0.7]}
    known = {}
    for i, (tb, sg, x) in enumerate(zip(*cuts.values(), strict=True)):
        known |= {f"x_{i}": x, f"M_{i}": work_out(STEPS["Molar mass"], symbols(0, sg, tb))["M"]}
        known |= {rf"\nu_{i}": native("api_11a4", 50, sg, tb), rf"\nu_{{{i},35}}": native("api_11a4", 35, sg, tb)}

    def for_each_cut(text, indices):
        for numbers in product("01", repeat=len(indices)):
            table = dict(zip(indices, numbers, strict=True))
            yield re.sub(rf"(_\{{?)([{indices}])", lambda found, table=table: found[1] + table[found[2]], text)

    def written_out(found):
        return "+".join(for_each_cut(found[2], re.sub(r"\W", "", found[1])))

    sums = [re.sub(r"\\sum_(\{.*?\}|\w)((?:\{.*?\}|[^}])*)", written_out, line) for line in equations_of(LATEX[name])]
    worked = work_out([equation for line in sums for equation in for_each_cut(line, "i")], known)
    assert worked[r"\nu"] == pytest.approx(predict(name, temperature_c=50, **cuts))


@pytest.mark.parametrize("name", MODELS)
def test_every_equation_is_typeset_with_no_command_left_over(name):
    text = "".join(ElementTree.fromstring(as_mathml(LATEX[name], "block")).itertext())
    assert "=" in text
    assert "\\" not in text
