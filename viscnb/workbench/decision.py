"""What follows from a case: its oils, its blend and its line. Each part is worked out when first asked for."""

from collections.abc import Callable
from dataclasses import fields, replace
from functools import cached_property, lru_cache

import numpy as np
import pandas as pd

from viscnb.analysis.advice import useful_tests
from viscnb.analysis.blending.blend import Blend, diluted
from viscnb.analysis.blending.temperature_limits import TemperatureLimits
from viscnb.analysis.blending.thinning import blend_table, diluent_for, heat_for
from viscnb.analysis.estimation.estimates import estimate_queries
from viscnb.analysis.estimation.history import as_history
from viscnb.analysis.estimation.history_checks import check_history
from viscnb.analysis.estimation.oils import Oils, prepare
from viscnb.errors import InputError, require_choice
from viscnb.inputs import check, complaint
from viscnb.io.bundled import dataset
from viscnb.line import flows, maps
from viscnb.line.design import Design
from viscnb.line.pipeline import Pipeline
from viscnb.notes import notes_table
from viscnb.physics.heat import buried_pipe_u
from viscnb.quantities import QUANTITIES, Array
from viscnb.units import Units
from viscnb.workbench.case import OWN_STATIONS, Case, Settings

EXAMPLE = " (example)"  # ends the name of each invented oil
ROLES = ("oil", "second_oil", "diluent")
# Shares by temperatures. Placing stations at every point takes far longer, so that map is coarser.
_MAP_SIZE, _MAP_SIZE_WITH_PLACING = (21, 17), (9, 5)
_CURVE_POINTS = 20
_TABLES = ("samples", "history", "elevation")


def example_case() -> Case:
    """A heavy crude and a diluent, both invented, in a heated line."""
    return as_example(Case(dataset("example_oils"), Settings(oil="Heavy crude", diluent="Diluent")))


def as_example(case: Case) -> Case:
    """Mark a case's oils as invented.

    Parameters
    ----------
    case : Case
        The case.

    Returns
    -------
    Case
        A copy whose oils' names end in "(example)".

    Examples
    --------
    >>> from viscnb.notebook import Case, Settings, as_example, dataset
    >>> as_example(Case(dataset("example_oils"), Settings(oil="Diluent"))).settings.oil
    'Diluent (example)'
    """
    marked = {role: getattr(case.settings, role) + EXAMPLE for role in ROLES if getattr(case.settings, role)}
    return replace(case, samples=case.samples.assign(sample=case.samples["sample"] + EXAMPLE)).changed(**marked)


class _Screened:
    """A case's tables, ready for estimates. Moving a control does not change them, so they are kept."""

    def __init__(self, case: Case) -> None:
        self.samples = case.samples
        self.oils = prepare(case.samples)
        self.past = None if case.history is None else as_history(case.history)
        # Each of these remembers its last result.
        self.one = lru_cache(1)(self._one)
        self.advice = lru_cache(1)(self._advice)
        self.blend = lru_cache(1)(self._blend)
        self.maps: dict[object, pd.DataFrame] = {}

    def _one(self, name: str) -> Oils:
        require_choice("oil", name, self.oils.names)
        return prepare(self.samples[self.samples["sample"] == name])

    def _advice(self, name: str, *asked_c: float) -> pd.DataFrame:
        return useful_tests(self.one(name), np.array(asked_c), self.past)

    def _blend(self, basis: str, *names: str) -> Blend:
        return Blend(self.oils, names, basis, self.past)

    @cached_property
    def history_check(self) -> pd.DataFrame:
        return check_history(self.past)


class Decision:
    """The results of one case. `earlier` is the decision before a change, whose screened tables are reused."""

    def __init__(self, case: Case, earlier: "Decision | None" = None) -> None:
        self.case, self.settings = case, case.settings
        self.units = Units(case.settings.units)
        same_tables = earlier and all(getattr(earlier.case, name) is getattr(case, name) for name in _TABLES)
        self._screened: _Screened = earlier._screened if earlier and same_tables else _Screened(case)
        self.past = self._screened.past
        self.progress: Callable[[str], None] = lambda _: None  # is told what a long calculation is doing

    def with_only(self, samples: pd.DataFrame) -> "Decision":
        """The same case with fewer oils on offer. The blend's oils must be among them, so the map still holds."""
        decision = Decision(replace(self.case, samples=samples))
        decision._screened.maps = self._screened.maps
        return decision

    def check(self) -> None:
        """Refuse a setting that is impossible, whether or not a result needs it."""
        for entry in fields(self.settings):
            value = getattr(self.settings, entry.name)
            quantity = QUANTITIES.get(entry.name)
            if quantity and isinstance(value, float) and quantity.impossible(np.array(value)):
                raise InputError(complaint(entry.name, value))
        self.check_oils()

    def check_oils(self) -> None:
        for name in self.names:
            require_choice("oil", name, self._screened.oils.names)

    # The oils

    @property
    def oil(self) -> Oils:
        return self._screened.one(self.settings.oil)

    @cached_property
    def temperatures_c(self) -> Array:
        return np.unique(check("temperature_c", [self.settings.temperature_c, *self.settings.table_c]))

    @cached_property
    def oil_estimates(self) -> pd.DataFrame:
        return self._estimates(self.oil)

    @cached_property
    def all_estimates(self) -> pd.DataFrame:
        return self._estimates(self._screened.oils)

    def _estimates(self, oils: Oils) -> pd.DataFrame:
        t, count = self.temperatures_c, len(oils.names)
        return notes_table(
            estimate_queries(oils, np.repeat(np.arange(count), len(t)), np.tile(t, count), past=self.past)
        )

    @cached_property
    def advice(self) -> pd.DataFrame:
        return self._screened.advice(self.settings.oil, *self.temperatures_c)

    @property
    def history_check(self) -> pd.DataFrame:
        return self._screened.history_check

    # The blend

    @cached_property
    def names(self) -> list[str]:
        """The oils of the blend, with the diluent last."""
        names = [name for name in (self.settings.oil, self.settings.second_oil, self.settings.diluent) if name]
        twice = [name for name in names if names.count(name) > 1]
        if twice:
            raise InputError(f"{twice[0]!r} is in the blend twice. Choose different oils.")
        return names

    @property
    def base(self) -> Array:
        """The proportions of the oils before any diluent."""
        if not self.settings.second_oil:
            return np.ones(1)
        return np.array([100 - self.settings.second_pct, self.settings.second_pct]) / 100

    def shares_at(self, diluent_pct: float) -> Array:
        """The blend with so much diluent, as one row of per cents."""
        return diluted(diluent_pct, self.base) if self.settings.diluent else 100 * self.base[None]

    @property
    def shares(self) -> Array:
        return self.shares_at(self.settings.diluent_pct)

    @cached_property
    def mixture(self) -> Blend:
        self.check()
        settings = self.settings
        mixture = self._screened.blend(settings.basis, *self.names)
        if settings.measured_cst is None:
            return mixture
        if settings.measured_c is None or (settings.diluent and settings.measured_pct is None):
            raise InputError(
                "The measured blend needs its temperature and its share of diluent. Fill both in, or clear it."
            )
        reading = [(settings.measured_c, settings.measured_cst)]
        return mixture.tuned(reading, self.shares_at(settings.measured_pct or 0)[0])

    @cached_property
    def limits(self) -> TemperatureLimits:
        return self.mixture.temperature_limits(self.shares)

    @cached_property
    def blend(self) -> pd.DataFrame:
        return blend_table(self.mixture, self.shares, np.array([self.settings.temperature_c]))

    @cached_property
    def diluent_needed(self) -> tuple[float, float]:
        """The share at the best estimate, and in the worst case. NaN where the limit is out of reach."""
        if not self.settings.diluent:
            return np.nan, np.nan
        return diluent_for(self.mixture, self.settings.limit_cst, self.settings.temperature_c, self.base)

    @cached_property
    def heat_needed(self) -> tuple[float, float]:
        """The same for the temperature of the blend as it is."""
        return heat_for(self.mixture, self.shares, self.settings.limit_cst)

    # The line

    @cached_property
    def line(self) -> Pipeline:
        settings = self.settings
        values = {entry.name: getattr(settings, entry.name, None) for entry in fields(Pipeline)}
        values |= {"elevation": self.case.elevation, "stations": self._stations()}
        if settings.depth_m is not None:
            burial = (settings.depth_m, settings.soil_w_m_k, settings.insulation_mm)
            values["u_w_m2_k"] = buried_pipe_u(settings.diameter_mm, *burial)
        return Pipeline.checked(**values)

    def _stations(self) -> pd.DataFrame | str | None:
        """As `design_line` takes them."""
        settings = self.settings
        if settings.stations != "own":
            return "auto" if settings.stations == "auto" else None
        places_km = [getattr(settings, name) for name in OWN_STATIONS]
        table = pd.DataFrame({"distance_km": np.unique(np.concatenate(places_km))})
        pump, heater, let_down, _ = (table["distance_km"].isin(places) for places in places_km)
        return table.assign(pump=pump, heater=heater, let_down=let_down)

    @cached_property
    def design(self) -> Design:
        return Design(self.line, self.mixture, self.shares)

    @property
    def profile(self) -> pd.DataFrame:
        return self.design.profile

    @cached_property
    def largest_flow(self) -> pd.DataFrame:
        """The range of flows that pass every check, through the design's own stations."""
        return flows.flow_range(self.design.line, self.design.band.oil, [self.line.flow_m3_h])

    @cached_property
    def flow_curve(self) -> pd.DataFrame:
        """The line's highest pressure, from a trickle to beyond the largest flow."""
        marked = np.append(self.largest_flow["flow_m3_h"].dropna(), self.line.flow_m3_h)
        others = 1.4 * marked.max() * np.linspace(0.1, 1, _CURVE_POINTS) ** 2
        return flows.pressure_by_flow(self.design.line, self.design.band.oil, np.union1d(marked, others))

    @cached_property
    def map_axes(self) -> tuple[Array, Array]:
        """The map's shares of diluent, and its inlet temperatures."""
        settings = self.settings
        if not settings.diluent:
            raise InputError("The map compares diluent with heat, but this blend has no diluent. Choose one.")
        most_pct = min(20 * np.ceil(np.nanmax([30, 1.2 * settings.diluent_pct, self.diluent_needed[1]]) / 20), 100)
        coldest_c = min(settings.ground_c, settings.inlet_c)
        shares, temperatures = _MAP_SIZE_WITH_PLACING if settings.stations == "auto" else _MAP_SIZE
        hottest_c = max(coldest_c + 80, settings.inlet_c)
        return np.linspace(0, most_pct, shares), np.linspace(coldest_c, hottest_c, temperatures)

    @cached_property
    def map(self) -> pd.DataFrame:
        diluent_pct, inlet_c = self.map_axes
        # Moving about on the map does not change it.
        others = replace(self.settings, diluent_pct=0, inlet_c=0, units="metric")
        key = (others, tuple(diluent_pct), tuple(inlet_c))
        if key not in self._screened.maps:
            prices = {name: getattr(self.settings, name) for name in maps.PRICES}
            table = maps.map_of(self.line, self.mixture, diluent_pct, inlet_c, prices, self.base, self.progress)
            self._screened.maps.clear()
            self._screened.maps[key] = table
        return self._screened.maps[key]
