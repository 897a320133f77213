"""A blend in one level pipe at one temperature. Users' copies of notebook 07 show this panel."""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np
import pandas as pd

from viscnb.analysis.blends import components
from viscnb.inputs import check_number
from viscnb.line.level_pipe import pipe_flow
from viscnb.physics.density import density
from viscnb.plots.oil_charts import power_chart
from viscnb.widgets import controls
from viscnb.widgets.panel import Panel, View

_GLOSSARY = {
    "Reynolds number": "velocity × bore / viscosity. From 2,000 to 4,000, flow may be laminar or turbulent.",
    "Power": "at the shaft, for friction alone: the pipe is level, and has no fittings.",
}


def pipes_panel(
    samples: pd.DataFrame, shares: Mapping[str, float], basis: str, rule: str, temperature_c: float, **pipe: float
) -> Panel:
    """Controls: flow, temperature, and the pipe's bore, length, roughness and pump."""
    amounts = np.array(list(shares.values()), dtype=float)
    estimated = lru_cache(1)(lambda t: components(samples, list(shares), t))

    def compute(flow_m3_h: float, temperature_c: float, **pipe: float) -> View:
        parts, flow = estimated(temperature_c), check_number("flow_m3_h", flow_m3_h)
        viscosity, low, high = parts.mix(rule, amounts, basis)[:, 0]
        rho = density(temperature_c, parts.mean("sg", amounts, basis, "volume"), parts.fraction.all())
        flows = np.geomspace(min(20, flow or 20), max(3000, flow), 60)
        table = pipe_flow(viscosity, rho, np.r_[flows, flow], low_cst=low, high_cst=high, **pipe)
        duty = table.iloc[-1]
        notes = [duty["notes"], *parts.remarks(rule, amounts, basis, 0)]
        text = (
            f"At {viscosity:.4g} cSt, Re is {duty['reynolds']:,.0f} ({duty['regime']}). "
            f"Head loss is {duty['darcy_head_m']:,.1f} m "
            f"(Leibenzon: {duty['leibenzon_head_m']:,.1f} m), or {duty['pressure_drop_bar']:,.2f} bar. "
            f"Power is {duty['power_kw']:,.1f} kW ({duty['low_kw']:,.1f} to {duty['high_kw']:,.1f})."
        )
        return View(power_chart(flows, table.iloc[:-1], (flow, duty["power_kw"])), text, notes=notes)

    inputs = {
        "flow_m3_h": controls.slider("Flow (m³/h)", pipe["flow_m3_h"], 20, 3000, 10),
        "temperature_c": controls.slider("At (°C)", temperature_c, 0, 90, 1),
        "diameter_mm": controls.number("Bore (mm)", pipe["diameter_mm"], 25),
        "length_km": controls.number("Length (km)", pipe["length_km"], 5),
        "roughness_mm": controls.number("Roughness (mm)", pipe["roughness_mm"], 0.01),
        "efficiency": controls.number("Efficiency", pipe["efficiency"], 0.05),
    }
    return Panel(inputs, compute, _GLOSSARY)
