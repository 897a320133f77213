import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from viscnb import InputError, blend, diluent_needed, estimate, predict, temperature_needed
from viscnb.io.bundled import dataset
from viscnb.physics.blending import RULES

OILS = dataset("example_oils")
PAIR = pd.DataFrame({"sample": ["thin", "thick"], "temperature_c": 40, "viscosity_cst": [10, 100], "sg": [0.8, 1.0]})


def by_rule(table):
    return table.set_index("rule")["viscosity_cst"][list(RULES)]


def test_each_rule_on_its_own_basis_by_hand():
    by_mass, by_volume = (by_rule(blend(PAIR, {"thin": 1, "thick": 1}, 40, basis)) for basis in ("mass", "volume"))
    assert by_mass["refutas"] == pytest.approx(26.67, abs=0.006)
    assert by_mass["walther"] == pytest.approx(10 ** np.sqrt(np.log10(10.7) * np.log10(100.7)) - 0.7)
    assert by_mass["arrhenius"] == pytest.approx(10 ** (5 / 9) * 100 ** (4 / 9))
    assert by_volume[["arrhenius", "bingham", "chevron"]].tolist() == pytest.approx(
        [1000**0.5, 1 / 0.055, 10 ** (0.975 / 0.675)]
    )


def test_kendall_monroe_goes_by_mole():
    # Two cuts of the thesis's Appendix A, with its molar masses.
    cuts = PAIR.assign(kind="fraction", tb_c=[(324.5 - 32) / 1.8, (594.39 - 32) / 1.8], sg=[0.7779, 0.8507])
    mixed = by_rule(blend(cuts, {"thin": 135.15, "thick": 249.99}, 40, "mass"))
    assert mixed["kendall_monroe"] == pytest.approx(((10 ** (1 / 3) + 100 ** (1 / 3)) / 2) ** 3, rel=1e-4)


def test_the_additive_method_mixes_properties_first():
    mixed = blend(PAIR.assign(wax_pct=[9, 0], yield_300c_pct=[63, 27]), {"thin": 1, "thick": 1}, 20).set_index("rule")
    expected = predict("valeev_yield", temperature_c=20, sg=0.9, wax_pct=4, yield_300c_pct=43)
    assert mixed["viscosity_cst"]["additive"] == pytest.approx(expected)
    assert "needs each oil's" in blend(PAIR, {"thin": 1}, 20)["notes"].iloc[-1]


@pytest.mark.parametrize("basis", ["mass", "volume"])
def test_a_pure_component_is_itself(basis):
    alone = estimate(OILS, 33).set_index("sample").loc["Medium crude"]
    mixed = blend(OILS, {"Heavy crude": 0, "Medium crude": 5}, 33, basis).head(len(RULES))
    for column in ("viscosity_cst", "low_cst", "high_cst"):
        assert mixed[column].tolist() == pytest.approx([alone[column]] * len(RULES))


@given(st.lists(st.floats(0.1, 10), min_size=4, max_size=4), st.permutations(range(4)))
def test_order_and_scale_do_not_matter(amounts, order):
    shares = list(zip(OILS["sample"].unique(), amounts, strict=True))
    mixed = blend(OILS, dict(shares), 25)
    shuffled = blend(OILS, {shares[i][0]: 7 * shares[i][1] for i in order}, 25)
    assert shuffled["viscosity_cst"].tolist() == pytest.approx(mixed["viscosity_cst"].tolist())
    assert by_rule(mixed).between(*estimate(OILS, 25)["viscosity_cst"].agg(["min", "max"])).all()


@pytest.mark.parametrize("basis", ["mass", "volume"])
@pytest.mark.parametrize("limit", [5, 350, 4000])
def test_the_solved_share_and_temperature_give_the_limit(basis, limit):
    for row in diluent_needed(OILS, "Heavy crude", "Diluent", limit, 20, basis).itertuples():
        mixed = blend(OILS, {"Heavy crude": 100 - row.diluent_pct, "Diluent": row.diluent_pct}, 20, basis)
        assert by_rule(mixed)[row.rule] == pytest.approx(limit, rel=1e-3)
        assert row.low_pct < row.diluent_pct < row.high_pct
    shares = {"Heavy crude": 1, "Light crude": 1}
    for row in temperature_needed(OILS, shares, limit, basis).query("temperature_c > -20").itertuples():
        assert by_rule(blend(OILS, shares, row.temperature_c, basis))[row.rule] == pytest.approx(limit, rel=1e-3)


def test_a_limit_already_met_needs_nothing():
    for oil, diluent in (("thick", "thin"), ("thin", "thick")):
        assert (diluent_needed(PAIR, oil, diluent, 150, 40)["diluent_pct"] == 0).all()


def test_without_a_gravity_only_the_rules_on_the_given_basis_answer():
    mixed = blend(PAIR.drop(columns="sg"), {"thin": 1, "thick": 1}, 40, "mass")
    assert by_rule(mixed).dropna().index.tolist() == ["walther", "refutas"]
    assert "needs each oil's sg" in mixed["notes"][0]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: diluent_needed(PAIR, "thick", "thin", 5, 40), "run from 10 to 100 cSt"),
        (lambda: temperature_needed(PAIR, {"thick": 1}, 0.5), r"from -20 to 150 °C the viscosity runs from .* down to"),
        (lambda: blend(PAIR, {"thin": -1, "thick": 2}, 40), "No amount may be negative"),
        (lambda: blend(PAIR, {}, 40), "one must be above 0"),
        (lambda: blend(PAIR, {"thn": 1}, 40), "Did you mean 'thin'"),
        (lambda: blend(PAIR, {"thin": 1}, 40, "weight"), "Unknown basis"),
        (lambda: blend(PAIR.assign(sg=800), {"thin": 1}, 40), "sg = 800 is impossible"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(InputError, match=message):
        call()
