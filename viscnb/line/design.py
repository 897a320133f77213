"""All that is known of one blend in one line."""

from functools import cached_property

import numpy as np
import pandas as pd

from viscnb.analysis.blending.blend import Blend
from viscnb.line.band import DRIVERS
from viscnb.line.checks import Check, run_checks
from viscnb.line.pipeline import LineOil, Pipeline
from viscnb.line.placement import band_of
from viscnb.line.pressures import pressures
from viscnb.line.profile import OVER_LIMIT, findings, profile_table, with_place
from viscnb.notes import Note, NoteText, as_notes, notes_table
from viscnb.physics.density import density
from viscnb.physics.friction import GRAVITY
from viscnb.physics.heat import heat_capacity
from viscnb.quantities import Array
from viscnb.units import METRIC


class Design:
    """`design_line` describes its parts."""

    def __init__(self, line: Pipeline, blend: Blend, shares: Array) -> None:
        self.band = band_of(line, LineOil.of(blend, shares, line))
        self.line = self.band.line  # with its stations placed
        self.limits = blend.temperature_limits(shares)
        self._findings = findings(self.band, self.band.high_bar, self.band.settled, blend, shares)
        self.check_list: list[Check] = run_checks(self.band, self.limits)

    @cached_property
    def profile(self) -> pd.DataFrame:
        return profile_table(self.band, self.band.low_bar, self.band.high_bar, self._findings)

    @cached_property
    def _duties(self) -> dict[str, Array]:
        duties = self.line.duties(self.band.pipe, self.band.streams, self.band.solution)
        return {name: values[0] for name, values in duties.items()}

    @cached_property
    def stations(self) -> pd.DataFrame:
        return pd.DataFrame(self._duties)

    @cached_property
    def checks(self) -> pd.DataFrame:
        columns = {
            "check": [check.name for check in self.check_list],
            **{name: [getattr(check, name) for check in self.check_list] for name in ("status", "value", "limit")},
            "estimate": [check.estimate for check in self.check_list],
            "unit": [METRIC.unit(check.quantity) for check in self.check_list],
            "distance_km": [check.distance_km for check in self.check_list],
            "notes": [NoteText(as_notes(check.note)) for check in self.check_list],
        }
        return notes_table(columns)

    @cached_property
    def drivers(self) -> pd.DataFrame:
        one_at_a_time = np.eye(len(DRIVERS))
        draws = self.band.at_levels(np.vstack([-one_at_a_time, one_at_a_time, 0 * one_at_a_time]))
        highest_bar = pressures(self.band.pipe, self.band.drop_bar_of(draws)).needed_bar.max(axis=1).reshape(3, -1)
        low_bar, high_bar = highest_bar.min(axis=0), highest_bar.max(axis=0)
        order = np.argsort(low_bar - high_bar, kind="stable")
        columns = {
            "driver": np.array(DRIVERS),
            "low_bar": low_bar,
            "high_bar": high_bar,
            "swing_bar": high_bar - low_bar,
        }
        return pd.DataFrame({name: values[order] for name, values in columns.items()})

    @property
    def pump_kw(self) -> float:
        return float(self._duties["pump_kw"].sum())

    @property
    def heater_kw(self) -> float:
        return float(self._duties["heater_kw"].sum())

    @property
    def heat_lost_kw(self) -> float:
        """By a balance of energy, which holds however fast the oil cools: its own heat, and that of friction."""
        band = self.band
        t = band.temperature_c
        mean_c = (t[:-1] + t[1:]) / 2
        cooling_j_kg = -np.diff(t) * heat_capacity(mean_c, band.oil.sg)
        rho = density(mean_c, band.oil.sg, band.oil.fraction)
        friction_j_kg = 1e5 * np.diff(band.solution.drop_bar[0]) / rho - GRAVITY * np.diff(band.pipe.elevation_m)
        in_the_ground = (np.diff(band.distance_km) > 0) & (self.line.u_w_m2_k > 0)
        return float(band.streams.mass_kg_s[0, 0] * (cooling_j_kg + friction_j_kg)[in_the_ground].sum() / 1000)

    @property
    def notes(self) -> list[Note]:
        """All the findings, but for the one that the first check gives."""
        own = [(points, note) for points, note in self._findings if note.kind != OVER_LIMIT]
        return [with_place(self.band.distance_km, finding) for finding in own]
