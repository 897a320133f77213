"""The design of one line for one blend: its profile, stations, checks and notes."""

from functools import cached_property

import numpy as np
import pandas as pd

from viscnb.analysis.blending.blend import Blend
from viscnb.analysis.blending.temperature_limits import UNCHECKED
from viscnb.line.band import DRIVERS
from viscnb.line.checks import BOILING, Check, run_checks
from viscnb.line.pipeline import LineOil, Pipeline
from viscnb.line.placement import band_of
from viscnb.line.profile import OVER_LIMIT, Finding, findings, profile_table, with_place
from viscnb.notes import Note, notes_table, warning
from viscnb.physics.friction import GRAVITY, pump_efficiency_factor
from viscnb.physics.heat import heat_capacity
from viscnb.quantities import Array
from viscnb.units import METRIC

_STAGE_HEAD_M = 100.0  # assumed for one stage of a centrifugal pump
_LARGE_LOSS_PCT = 15  # of a pump's efficiency


class Design:
    """A line with its stations placed and its checks made. The docstring of `design_line` describes its parts."""

    def __init__(self, line: Pipeline, blend: Blend, shares: Array) -> None:
        self.band = band_of(line, LineOil.of(blend, shares, line))
        self.line = self.band.line  # with its stations placed
        self.limits = self.band.oil.limits
        self._findings = findings(self.band, self.band.high_bar, self.band.settled, blend, shares)
        self._findings += self._thick_oil_at_pumps()
        self.check_list: list[Check] = run_checks(self.band)
        boiling = next(check for check in self.check_list if check.name == BOILING)
        if boiling.status == UNCHECKED:
            at_risk = self.band.distance_km == boiling.distance_km
            self._findings.insert(0, (at_risk, self.band.oil.volatility.unchecked_note))

    def _thick_oil_at_pumps(self) -> list[Finding]:
        """A warning at the pumps that would lose a large part of their efficiency to the oil's viscosity."""
        band, points = self.band, np.append(0, self.band.pipe.pumps)
        viscosity_cst = np.exp(np.interp(band.temperature_c[points], band.oil.temperature_c, band.oil.ln_cst[0]))
        loss_pct = 100 * (1 - pump_efficiency_factor(viscosity_cst, self.line.flow_m3_h, _STAGE_HEAD_M))
        wording = (
            "At {viscosity_cst}, a centrifugal pump would lose about {loss_pct} of its efficiency on water. "
            "The power given here does not allow for that. Lower the {efficiency:name}, or choose a screw pump."
        )
        thickest_cst = float(f"{viscosity_cst.max():.3g}")
        note = warning("thick oil", wording, viscosity_cst=thickest_cst, loss_pct=round(loss_pct.max()))
        is_affected = np.isin(np.arange(len(band.distance_km)), points[loss_pct >= _LARGE_LOSS_PCT])
        return [(is_affected, note)] if is_affected.any() else []

    @cached_property
    def profile(self) -> pd.DataFrame:
        return profile_table(self.band, self.band.low_bar, self.band.high_bar, self._findings)

    @cached_property
    def stations(self) -> pd.DataFrame:
        duties = self.line.duties(self.band.pipe, self.band.streams, self.band.solution)
        return pd.DataFrame({name: values[0] for name, values in duties.items()})

    @cached_property
    def checks(self) -> pd.DataFrame:
        rows = [vars(check) | {"check": check.name, "unit": METRIC.unit(check.quantity)} for check in self.check_list]
        names = ("check", "status", "value", "limit", "estimate", "unit", "distance_km", "notes")
        return notes_table({name: [row[name] for row in rows] for name in names})

    @cached_property
    def drivers(self) -> pd.DataFrame:
        one_at_a_time = np.eye(len(DRIVERS))
        draws = self.band.at_levels(np.vstack([-one_at_a_time, one_at_a_time, 0 * one_at_a_time]))
        highest_bar = self.band.pressures_of(draws).max(axis=1).reshape(3, -1)
        low_bar, high_bar = highest_bar.min(axis=0), highest_bar.max(axis=0)
        table = pd.DataFrame({"driver": DRIVERS, "low_bar": low_bar, "high_bar": high_bar})
        table["swing_bar"] = high_bar - low_bar
        return table.sort_values("swing_bar", ascending=False, kind="stable", ignore_index=True)

    @property
    def pump_kw(self) -> float:
        return float(self.stations["pump_kw"].sum())

    @property
    def heater_kw(self) -> float:
        return float(self.stations["heater_kw"].sum())

    @property
    def heat_lost_kw(self) -> float:
        """The heat that the oil gives up as it cools, plus the heat that friction makes."""
        band = self.band
        t = band.temperature_c
        mean_c = (t[:-1] + t[1:]) / 2
        cooling_j_kg = -np.diff(t) * heat_capacity(mean_c, band.oil.sg)
        rho = band.oil.density(mean_c)
        friction_j_kg = 1e5 * np.diff(band.solution.drop_bar[0]) / rho - GRAVITY * band.pipe.rise_m
        in_the_ground = (np.diff(band.distance_km) > 0) & (self.line.u_w_m2_k > 0)
        return float(band.streams.mass_kg_s[0, 0] * (cooling_j_kg + friction_j_kg)[in_the_ground].sum() / 1000)

    @property
    def notes(self) -> list[Note]:
        """What was found along the line. Pressure over the limit is left out, because the first check reports it."""
        own = [(points, note) for points, note in self._findings if note.kind != OVER_LIMIT]
        return [with_place(self.band.distance_km, finding) for finding in own]
