import inspect

import fluids
import numpy as np
import pandas as pd
import pytest

from viscnb import InputError, blend, gathering_network, pipe_flow
from viscnb.io.bundled import DATA, dataset

OILS, SUPPLIES, PIPES = (dataset(f"example_{name}") for name in ("oils", "supplies", "pipes"))


def test_laminar_flow_is_hagen_poiseuille():
    row = pipe_flow(500, 900, 360, 400, 10, efficiency=0.8).iloc[0]
    drop_pa = 128 * (500e-6 * 900) * 10_000 * 0.1 / (np.pi * 0.4**4)
    assert row["regime"] == "laminar"
    assert row["reynolds"] == pytest.approx(fluids.Reynolds(V=0.1 / (np.pi * 0.04), D=0.4, nu=500e-6))
    assert row["pressure_drop_bar"] == pytest.approx(drop_pa / 1e5)
    assert row["power_kw"] == pytest.approx(drop_pa * 0.1 / 0.8 / 1000)
    assert row["leibenzon_head_m"] == pytest.approx(drop_pa / 900 / 9.80665, rel=2e-3)


@pytest.mark.parametrize(
    ("cst", "roughness_mm", "regime", "tolerance"),
    [(1000, 0.05, "laminar", 0.002), (40, 0.02, "smooth", 0.03), (3, 0.1, "mixed", 0.06), (0.6, 0.5, "rough", 0.03)],
)
def test_both_methods_against_fluids(cst, roughness_mm, regime, tolerance):
    row = pipe_flow(cst, 850, 900, 400, 10, roughness_mm).iloc[0]
    drop_pa = fluids.one_phase_dP(850 * 0.25, 850, cst * 850e-6, 0.4, roughness_mm / 1000, 10_000)
    assert row["regime"] == regime
    assert row["pressure_drop_bar"] == pytest.approx(drop_pa / 1e5)
    assert row["leibenzon_head_m"] == pytest.approx(drop_pa / 850 / 9.80665, rel=tolerance)


def test_the_power_interval_holds_every_viscosity_even_across_the_transition():
    row = pipe_flow(270, 900, 600, 400, 50, low_cst=150, high_cst=330).iloc[0]
    every = pipe_flow(np.linspace(150, 330, 2000), 900, 600, 400, 50)["power_kw"]
    assert [row["low_kw"], row["high_kw"]] == pytest.approx([every.min(), every.max()], rel=1e-3)
    assert "interval reaches the transition" in row["notes"]
    assert "In the laminar–turbulent transition" in pipe_flow(200, 900, 600, 400, 50)["notes"][0]


@pytest.mark.parametrize("missing", [np.nan, [5, np.nan]])
@pytest.mark.parametrize("name", inspect.signature(pipe_flow).parameters)
def test_nan_is_refused_by_name(name, missing):
    pipe = {"viscosity_cst": 10, "density_kg_m3": 900, "flow_m3_h": 100, "diameter_mm": 400, "length_km": 5}
    with pytest.raises(InputError, match=f"^{name} = nan.* Give a number"):
        pipe_flow(**pipe | {name: missing})


def test_the_regime_is_laminar_exactly_where_the_head_is():
    table = pipe_flow(np.linspace(200, 300, 101), 900, 600, 400, 50)
    poiseuille_m = 32 * table["viscosity_cst"] * 1e-6 * 50_000 * table["velocity_m_s"] / (9.80665 * 0.4**2)
    assert list(table["regime"] == "laminar") == list(np.isclose(table["darcy_head_m"], poiseuille_m))
    laws_differ = table["darcy_head_m"] > 1.2 * table["leibenzon_head_m"]
    assert list(table["notes"].str.contains("Leibenzon")) == list(laws_differ)


def test_a_network_never_answers_nan():
    with pytest.raises(InputError, match="efficiency = nan"):
        gathering_network(OILS, SUPPLIES, PIPES, 20, efficiency=np.nan)
    with pytest.raises(InputError, match="no viscosity in the pipe from 'North pad'"):
        gathering_network(OILS.drop(columns="wax_pct"), SUPPLIES, PIPES, 20, "additive")
    assert gathering_network(OILS, SUPPLIES, PIPES, 20, "additive")["power_kw"].gt(0).all()


def test_no_flow_and_impossible_pipes():
    assert pipe_flow(10, 900, 0, 400, 5).iloc[0][["regime", "power_kw", "leibenzon_head_m"]].tolist() == [
        "no flow",
        0,
        0,
    ]
    for arguments, message in [
        ((10, 900, -1, 400, 5), "flow_m3_h = -1"),
        ((10, 900, 1, 0.4, 5), "not m"),
        ((10, 0.9, 1, 400, 5), "kg/m³"),
    ]:
        with pytest.raises(InputError, match=message):
            pipe_flow(*arguments)


def test_mass_balances_at_every_node_and_the_outlet_carries_the_whole_blend():
    sections = gathering_network(OILS, DATA / "example_supplies.csv", DATA / "example_pipes.csv", 30)
    supplied = (
        (SUPPLIES["flow_m3_h"] * SUPPLIES["sample"].map(OILS.groupby("sample")["sg"].first()) * 0.999016)
        .groupby(SUPPLIES["node"])
        .sum()
    )
    inflow = sections.groupby("to")["mass_t_h"].sum().add(supplied, fill_value=0)
    assert sections["mass_t_h"].tolist() == pytest.approx(inflow[sections["from"]].tolist())
    whole = blend(OILS, dict(zip(SUPPLIES["sample"], SUPPLIES["flow_m3_h"], strict=True)), 30).set_index("rule")
    assert sections["viscosity_cst"].iloc[-1] == pytest.approx(whole["viscosity_cst"]["refutas"])
    shuffled = gathering_network(OILS, SUPPLIES[::-1], PIPES[::-1], 30)
    assert shuffled["power_kw"].tolist()[::-1] == pytest.approx(sections["power_kw"].tolist())


def test_a_pipes_own_temperature_and_an_idle_pipe():
    pipes = pd.concat([PIPES.assign(temperature_c=[None, 10, None, None, None]), pipe("Spare", "Station")])
    sections = gathering_network(OILS, SUPPLIES, pipes, 30)
    assert sections["viscosity_cst"][1] == pytest.approx(41)
    assert sections.iloc[-1][["regime", "power_kw"]].tolist() == ["no flow", 0]


def pipe(start, end):
    return pd.DataFrame({"from": [start], "to": [end], "length_km": [1], "diameter_mm": [200]})


@pytest.mark.parametrize(
    ("supplies", "pipes", "message"),
    [
        (SUPPLIES, pd.concat([PIPES, pipe("Terminal", "Junction")]), "cycle: Junction → Station → Terminal → Junction"),
        (SUPPLIES, pd.concat([PIPES, pipe("X", "X")]), "cycle: X → X"),
        (SUPPLIES, pd.concat([PIPES, pipe("Junction", "Terminal")]), "Several pipes leave 'Junction'"),
        (SUPPLIES, PIPES.replace({"to": {"Junction": "Junctoin"}}), "Junctoin.*misspelt"),
        (SUPPLIES.replace("East pad", "Est pad"), PIPES, "Did you mean 'East pad'"),
        (SUPPLIES.replace("Diluent", "Water"), PIPES, "Unknown sample 'Water'"),
        (SUPPLIES.replace(220, -220), PIPES, "Row 3 of the supplies table: flow_m3_h = -220"),
        (SUPPLIES.replace(220, np.nan), PIPES, "Row 3 of the supplies table has no flow_m3_h"),
        (SUPPLIES, PIPES.drop(columns="length_km"), "no column 'length_km'"),
        (b"node;sample;flow_m3_h\nEast pad;Diluent;-1,5\n", PIPES, "line 2, column 'flow_m3_h'.*-1.5"),
    ],
)
def test_a_broken_network_is_refused(supplies, pipes, message):
    with pytest.raises(InputError, match=message):
        gathering_network(OILS, supplies, pipes, 20)
