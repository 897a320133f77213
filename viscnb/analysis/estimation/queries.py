"""A query is one oil at one temperature, with the readings that anchor it."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from viscnb.analysis.estimation.odd_readings import WALTHER_SLOPE
from viscnb.analysis.estimation.oils import Oils
from viscnb.physics.density import api_from_sg
from viscnb.physics.walther import chart_x, chart_y
from viscnb.quantities import Array

# Where a query lies relative to its readings. One with no readings counts as between.
COLDER, BETWEEN, WARMER = range(3)
STEEPEST_LIQUID = -6.5  # steeper readings hold wax, which melts on warming
_STEEPEST_GELLING = -10.0  # colder than such readings, the records' oils go on at about this slope
FITTED_C = (0, 100)  # the temperatures of the records

# Extrapolation takes its slope over at least this span if it can, so that scatter does not steer it.
_BASELINE_K = 15.0
# Below this span the measured slope fades into the usual one.
_TRUSTED_K = 5.0


@dataclass(frozen=True)
class Queries:
    """Arrays with an element per query. What is not known is NaN."""

    temperature_c: Array
    fraction: Array  # a fraction, not a crude
    sg: Array
    tb_c: Array
    pour_point_c: Array
    yield_300c_pct: Array
    wax_pct: Array
    resins_pct: Array
    asphaltenes_pct: Array
    viscosity_index: Array
    scatter: Array  # of the oil's repeated readings, in ln ν
    side: Array
    ref_temperature_c: Array  # the nearest reading; between two, the colder
    ref_viscosity_cst: Array
    ref2_temperature_c: Array  # its partner
    ref2_viscosity_cst: Array
    slope: Array  # through those two, on the D341 chart; past them, no steeper than a real oil's

    @classmethod
    def of(cls, temperature_c: Array, **known: Array) -> "Queries":
        """Queries of which only some things are known."""
        unknown = np.broadcast_to(np.nan, len(temperature_c))
        plain = {"fraction": False, "scatter": 0.0, "side": BETWEEN}
        defaults = {name: np.broadcast_to(value, len(temperature_c)) for name, value in plain.items()}
        return cls(
            **{field.name: unknown for field in fields(cls)} | defaults | known | {"temperature_c": temperature_c}
        )

    @classmethod
    def joined(cls, parts: Sequence["Queries"]) -> "Queries":
        return cls(**{name: np.concatenate([getattr(part, name) for part in parts]) for name in vars(parts[0])})

    def __len__(self) -> int:
        return len(self.temperature_c)

    def where(self, rows: Array) -> "Queries":
        return Queries(**{name: values[rows] for name, values in vars(self).items()})

    @property
    def held_c(self) -> Array:
        """The temperature, held within the records' range or as far outside it as the reading is."""
        coldest, warmest = np.fmin(FITTED_C[0], self.ref_temperature_c), np.fmax(FITTED_C[1], self.ref_temperature_c)
        return np.clip(self.temperature_c, coldest, warmest)

    def inputs(self) -> dict[str, Array]:
        """By name, as the published models take them."""
        return vars(self) | {"api": api_from_sg(self.sg)}


def build_queries(oils: Oils, oil: Array, temperature_c: Array, use_readings: bool = True) -> Queries:
    """What a method needs to know, for oils that all have readings or all have none."""
    known = {field.name: oils.properties[field.name][oil] for field in fields(Queries) if field.name in oils.properties}
    known |= {"fraction": oils.fraction[oil], "scatter": oils.scatter[oil]}
    if use_readings and oils.count[oil].all():
        known |= _anchors(oils, oil, temperature_c)
    return Queries.of(temperature_c, **known)


def _anchors(oils: Oils, oil: Array, t: Array) -> dict[str, Array]:
    """The readings on both sides of t, or the end reading and a partner further in."""
    known_t, known_v = oils.temperature_c, oils.viscosity
    first = oils.start[oil]
    last = first + oils.count[oil] - 1
    colder = t <= known_t[first]
    warmer = ~colder & (t >= known_t[last])
    baseline = _BASELINE_K - 1e-3  # so that a reading exactly that far away counts
    sought = np.select([colder, warmer], [known_t[first] + baseline, known_t[last] - baseline], t)
    above = oils.position(oil, sought)
    near = np.select([colder, warmer], [first, last], np.maximum(above - 1, first))
    far = np.clip(np.where(warmer, above - 1, above), first, last)

    with np.errstate(invalid="ignore"):
        rise = chart_y(known_v[far]) - chart_y(known_v[near])
        measured_slope = np.nan_to_num(rise / (chart_x(known_t[far]) - chart_x(known_t[near])))
    span = abs(known_t[far] - known_t[near])
    trust = np.where(colder | warmer, np.minimum(span / _TRUSTED_K, 1) ** 2, 1)
    slope = trust * measured_slope + (1 - trust) * WALTHER_SLOPE
    steepest = np.select([colder, warmer], [_STEEPEST_GELLING, STEEPEST_LIQUID], -np.inf)
    return {
        "side": np.select([colder, warmer], [COLDER, WARMER], BETWEEN),
        "ref_temperature_c": known_t[near],
        "ref_viscosity_cst": known_v[near],
        "ref2_temperature_c": known_t[far],
        "ref2_viscosity_cst": known_v[far],
        "slope": np.maximum(slope, steepest),
    }
