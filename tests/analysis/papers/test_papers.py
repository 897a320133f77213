"""The papers' tables, and the figures that an independent recomputation gave."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from viscnb import InputError, RangeWarning
from viscnb.analysis.estimation.statistics import aad
from viscnb.analysis.papers import abdullah, ahmed, lecture, libyan_blends, majeed, valeev
from viscnb.io.bundled import dataset
from viscnb.physics import fractions
from viscnb.physics.density import rankine
from viscnb.physics.walther import C_100F, C_210F, through


@pytest.mark.parametrize(("fit", "expected"), [("linear", 14.2), ("log", 13.2)])
def test_leaving_one_field_out(fit, expected):
    data = abdullah.load()
    assert aad(abdullah.leave_field_out(data, fit), data["viscosity_cst"]) == pytest.approx(expected, abs=0.06)


def test_the_band_is_the_textbook_prediction_interval():
    data = abdullah.load()
    x, y = data["sg"], data["viscosity_cst"]
    residual = y - np.polyval(np.polyfit(x, y, 1), x)
    half = 1.734 * np.sqrt((residual**2).sum() / 18 * (1 + 1 / 20))  # Student's t for 18 degrees of freedom
    assert abdullah.GravityLine(data).answer(x.mean()) == pytest.approx(y.mean() + np.array([0, -half, half]), rel=1e-4)


def test_boiling_point_models_on_the_20_measurements():
    expected = {"mehrotra": 6.15, "moharam": 11.01, "lei": 9.78, "amin_maddox": 31.9, "dutt": 7.19, "shanshool": 16.5}
    expected |= {"api_11a4": 14.0, "abbott": 11.7, "twu": 12.5}
    errors = ahmed.predictions(ahmed.load(), list(expected)).groupby("model")["deviation_pct"].mean()
    assert errors[list(expected)].tolist() == pytest.approx(list(expected.values()), rel=4e-3)


def test_a_model_that_misses_some_readings_gets_no_average_on_equal_inputs():
    with pytest.warns(UserWarning, match="riazi_al_otaibi"):
        errors = ahmed.equal_inputs(["riazi_al_otaibi", "mehrotra"])["mid_range_aad_pct"]
    assert errors.isna().to_dict() == {"riazi_al_otaibi": True, "mehrotra": False}


@pytest.mark.parametrize(
    ("model", "tolerance"), [("mehrotra", 6e-4), ("moharam", 1e-3), ("lei", 5e-3), ("amin_maddox", 0.02)]
)
def test_tables_3_1_to_3_4(model, tolerance):
    cells = ahmed.predictions(ahmed.load(), [model]).merge(dataset("libyan_fractions_printed"))
    assert len(cells) == 20
    assert cells["predicted_cst"].tolist() == pytest.approx(cells["printed_cst"].tolist(), rel=tolerance)


def test_tables_b2_and_b3_have_changed_places():
    printed = dataset("libyan_fractions_printed").query("deviation_table == 'B.3'")["printed_deviation_pct"]
    assert ahmed.predictions(ahmed.load(), ["mehrotra"])["deviation_pct"].tolist() == pytest.approx(
        printed.tolist(), abs=0.01
    )


@pytest.mark.parametrize("t", ahmed.TEMPERATURES_C)
def test_appendix_a_viscosities(t):
    cuts, printed = ahmed.cuts(), ahmed.cuts()[f"printed_{t}c_cst"].to_numpy()
    tb = cuts["tb_c"].to_numpy()
    low, high = fractions.api_11a4_pair(tb, rankine(tb) ** 0.333 / cuts["sg"].to_numpy())
    assert through(t, C_100F, low, C_210F, high) == pytest.approx(printed, rel=1.5e-4)
    assert (ahmed.appendix_a()[f"{t}c_cst"] / printed).between(0.986, 0.998).all()


def test_appendix_a_masses_and_carbon_numbers():
    cuts = ahmed.cuts()
    assert ahmed.appendix_a()["molar_mass_g_mol"].tolist() == pytest.approx(
        cuts["printed_molar_mass_g_mol"].tolist(), rel=1e-4
    )
    assert ahmed.unimod.effective_carbon_number(cuts["printed_35c_cst"]).tolist() == pytest.approx(
        cuts["printed_ecn"].tolist(), abs=0.006
    )


def test_gc_unimod():
    printed = ahmed.cuts().rename(columns=lambda name: name.removeprefix("printed_"))
    runs = [(printed, False), (ahmed.appendix_a(), False), (printed, True)]
    assert [ahmed.unimod_predictions(*run)["deviation_pct"].mean() for run in runs] == pytest.approx(
        [2.28, 2.41, 2.10], abs=0.006
    )
    bouri = ahmed.unimod_predictions(printed).merge(dataset("libyan_fractions_printed")).query("sample == 'Bouri'")
    assert bouri["predicted_cst"].tolist() == pytest.approx(bouri["printed_cst"].tolist(), rel=1.2e-3)


def test_allan_teja_on_table_2_3():
    table = ahmed.alkane_check()
    assert table["true_n_cst"].tolist() == pytest.approx(table["literature_cst"].tolist(), rel=0.02)
    assert table["solved_n_cst"].tolist() == pytest.approx(table["literature_cst"].tolist(), rel=0.03)
    assert table["solved_n"].tolist() == pytest.approx(table["carbon_number"].tolist(), abs=0.1)


def test_welch_t_from_valeevs_tables():
    expected = [3.84, 20.99, 19.66, 18.49, 4.68, 34.37, 49.84, 39.67, 35.63]
    assert valeev.welch_table()["recomputed_t"].tolist()[1:] == pytest.approx(expected, abs=0.006)


def test_the_t_that_standard_errors_would_give():
    printed = dataset("valeev_printed").query("temperature_c == 20").set_index("model")
    linear, other = printed.loc["valeev_linear"], printed.loc["valeev_yield"]
    as_deviations = [
        (row["printed_loo_pct"], row["printed_sd_pct"] * np.sqrt(row["oils"]), row["oils"]) for row in (linear, other)
    ]
    expected = stats.ttest_ind_from_stats(*as_deviations[0], *as_deviations[1], equal_var=False).statistic
    ours = valeev.welch_table().query("model == 'valeev_yield' and temperature_c == 20")
    assert ours["t_if_standard_errors"].item() == pytest.approx(expected)


def test_valeevs_printed_errors_stand_beside_ours():
    ours = pd.DataFrame(
        [("with yield", 20.0, 9, 1.0, 2.0, 3.0)],
        columns=["model", "temperature_c", "oils", "mean_pct", "median_pct", "loo_mean_pct"],
    )
    table = valeev.beside_printed(ours).set_index(["model", "temperature_c"])
    assert table.loc[("with yield", 20), ["loo_mean_pct", "printed_loo_pct"]].tolist() == [3.0, 35.8]
    assert table.loc[("first order", 20), "printed_loo_pct"] == 43.2


def test_the_thermoviscosity_forms_agree_for_kerosene_only():
    assert abs(lecture.thermo_ratio(np.linspace(1.5, 5)) - 1).max() == pytest.approx(0.023, abs=1e-3)


def test_majeeds_tables():
    fitted, constants = majeed.exponential_tables(majeed.load())
    assert fitted["fitted"].tolist() == pytest.approx(dataset("iraqi_crudes")["printed_fit_cp"].tolist(), abs=1e-4)
    assert constants["b"].tolist() == pytest.approx([311.3621, 97.1570, 15.7366, 23.9251], abs=1e-4)
    assert constants["m"].tolist() == pytest.approx([-0.04200, -0.03538, -0.02282, -0.02553], abs=6e-6)
    assert constants["aad_pct"].tolist() == pytest.approx([4.134, 4.411, 2.372, 2.807], abs=6e-4)
    assert constants["sd_pct"].tolist() == pytest.approx([2.72, 2.79, 1.18, 1.48], abs=6e-3)
    assert majeed.compare_forms(majeed.load(), ["walther"])["aad_pct"].tolist() == pytest.approx(
        [0.58, 2.31, 0.95, 0.81], abs=6e-3
    )


def test_an_extrapolation_never_sees_its_hidden_readings():
    t = np.arange(10.0, 100, 10)
    viscosity = 100 * np.exp(-0.03 * t) * np.where(t >= 70, 2, 1)  # the warm third is twice the law
    oil = pd.DataFrame({"sample": "a", "temperature_c": t, "viscosity": viscosity, "unit": "cP"})
    row = majeed.compare_forms(oil, ["exponential"]).iloc[0]
    assert row["warm_end_pct"] == pytest.approx(50)
    from_the_rest = np.exp(np.polyval(np.polyfit(t[3:], np.log(viscosity[3:]), 1), t[:3]))
    assert row["cold_end_pct"] == pytest.approx(100 * np.mean(abs(from_the_rest / viscosity[:3] - 1)))


def test_the_paired_test_sees_a_bias_that_the_unpaired_one_misses():
    measured = np.array([2.0, 5, 9, 14, 20, 27])
    predicted = measured - np.array([0.5, 0.6, 0.4, 0.5, 0.7, 0.3])
    table = abdullah.t_tests(measured, predicted).set_index("test")
    paired = stats.ttest_1samp(measured - predicted, 0)
    assert table.loc["paired", ["t", "p"]].tolist() == pytest.approx([paired.statistic, paired.pvalue])
    assert table.loc["paired", ["low_95_cst", "high_95_cst"]].tolist() == pytest.approx(paired.confidence_interval())
    assert table.loc["unpaired", "p"] == pytest.approx(stats.f_oneway(measured, predicted).pvalue)
    assert table["difference_cst"].tolist() == pytest.approx([0.5, 0.5])


def test_the_puttagunta_column_is_a_power_law():
    factor, exponent, misfit_pct = abdullah.puttagunta_column()
    assert (factor, exponent) == pytest.approx((4.4786, 0.17586), rel=1e-4)
    assert 0.2 < misfit_pct < 0.23


def test_the_rivals_on_equal_inputs():
    table = ahmed.equal_inputs(["amin_maddox", "api_11a4", "shanshool", "mehrotra"])
    expected = {"amin_maddox": 8.0, "api_11a4": 4.6, "shanshool": 3.9, "mehrotra": 12.2}
    assert table["mole_average_aad_pct"].to_dict() == pytest.approx(expected, abs=0.06)
    assert ahmed.cuts_outside_their_range() == (16, 23)


def test_corresponding_states_on_the_20_measurements():
    table = ahmed.corresponding_states(ahmed.load())
    assert table.loc["ely_hanley"].tolist() == pytest.approx([5.5, 17.7, 19.8], abs=0.06)
    assert table.loc["chung"].tolist() == pytest.approx([9.7, 7.3, 8.7], abs=0.06)
    assert table.loc["pedersen"].tolist()[:2] == pytest.approx([31.6, 34.8], abs=0.06)


def test_mcallister_on_the_20_measurements():
    cells = ahmed.mcallister_predictions(ahmed.printed_cuts())
    assert cells["deviation_pct"].mean() == pytest.approx(3.4, abs=0.06)
    assert cells.query("sample == 'Amna'")["predicted_cst"].iloc[0] == pytest.approx(1.2732, abs=1e-4)


def test_a_libyan_blend_is_predicted_without_its_own_field(monkeypatch):
    before = libyan_blends.predictions()
    altered = dataset("libyan_crudes")
    altered.loc[(altered["field"] == "Sarir") & (altered["diluent"] != "none"), "viscosity_cst"] *= 2
    monkeypatch.setattr(libyan_blends, "dataset", lambda _: altered)
    moved = libyan_blends.predictions()["predicted_cst"] != before["predicted_cst"]
    assert (before.groupby("rule").size() == 16).all()
    assert moved.any()
    assert not moved[before["sample"].str.startswith("Sarir")].any()


def test_blends_that_follow_a_rule_give_back_their_diluent(monkeypatch):
    data = dataset("libyan_crudes")
    pure = data[data["diluent"] == "none"].set_index("field")
    share = data["diluent_pct"] / 100
    data["sg"] = (1 - share) * data["field"].map(pure["sg"]) + share * 0.7
    diluent_cst = np.where(data["diluent"] == "naphtha", 0.6, 9)
    data["viscosity_cst"] = data["field"].map(pure["viscosity_cst"]) ** (1 - share) * diluent_cst**share
    monkeypatch.setattr(libyan_blends, "dataset", lambda _: data)
    found = libyan_blends.predictions().query("rule == 'arrhenius'")
    assert found["diluent_sg"].tolist() == pytest.approx([0.7] * 16)
    assert found["diluent_cst"].tolist() == pytest.approx(np.where(found["diluent"] == "naphtha", 0.6, 9), rel=0.01)
    assert found["predicted_cst"].tolist() == pytest.approx(found["measured_cst"].tolist(), rel=2e-3)
    blends = data[share > 0]
    unchanged = 100 * abs(blends["field"].map(pure["viscosity_cst"]) / blends["viscosity_cst"] - 1).mean()
    errors = libyan_blends.scores().set_index("rule")["aad_pct"]
    assert errors[["arrhenius", "no change"]].tolist() == pytest.approx([0, unchanged], abs=0.2)


def test_a_quality_property_outside_its_range_says_so():
    notes = lecture.quality_sheet(sg=0.78, tb_c=160).set_index("property")["notes"]
    assert "tb_c = 160 is outside" in notes["Cetane index"]
    assert notes["Smoke point"] == ""


def test_three_readings_are_enough_for_the_curve_forms(tmp_path):
    (tmp_path / "lab.csv").write_text(
        "sample,temperature_c,viscosity_cp\nA,10,9\nA,20,7\nA,30,5\nB,10,9\nB,20,7\n", encoding="utf-8"
    )
    with pytest.warns(UserWarning, match="B"):
        assert majeed.load(str(tmp_path / "lab.csv"))["sample"].tolist() == [*"AAA"]


def test_valeevs_oil_starts_from_its_density_at_20_c():
    # 860 kg/m³ at 20 °C is 863.2 at 60 °F by API MPMS 11.1.
    oil = valeev.describe(860, wax_pct=40, resins_pct=30, asphaltenes_pct=30)
    assert 999.016 * oil["sg"] == pytest.approx(863.2, abs=0.1)
    with pytest.raises(InputError, match=r"add up to 100\.5"):
        valeev.describe(860, wax_pct=40.5, resins_pct=30, asphaltenes_pct=30)


def test_valeevs_method_runs_on_the_records_crudes_and_not_their_cuts(invented_records):
    study = valeev.load(records=str(invented_records))
    assert (study.source, set(study.tables[40]["kind"])) == ("NOAA's ADIOS crudes", {"crude"})


def test_furol_is_defined_at_its_own_temperature():
    assert lecture.conversions("furol_122f", 141.7, 50.5)["value"][0] == pytest.approx(300, rel=1e-3)
    with pytest.warns(RangeWarning, match="defined at 50 °C"):
        lecture.conversions("furol_122f", 141.7, 40)
