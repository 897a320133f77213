"""One sub-sample of an ADIOS record, in viscnb's units. Any field may be absent or null."""

import math
import re
import unicodedata
from dataclasses import dataclass
from typing import Any

import numpy as np

from viscnb.physics.density import WATER_KG_M3, sg_from_api, sg_from_density
from viscnb.physics.distillation import boils_at, by_mass, by_volume, distilled_at, rising
from viscnb.physics.scales import scale_to_cst
from viscnb.quantities import KELVIN

Json = dict[str, Any]
Conversions = dict[str, tuple[float, float]]  # by spelling: the factor and the offset

CRUDES = {"Crude Oil NOS", "Condensate", "Tight Oil", "Bitumen Blend"}
_POUR_POINT_SPREAD_K = 10


def _key(unit: object) -> str:
    return re.sub(r"[\s.^()*·°]|deg(rees?)?", "", unicodedata.normalize("NFKC", str(unit)).lower())


def _spellings(*groups: tuple[str, float, float]) -> Conversions:
    return {_key(name): (factor, offset) for names, factor, offset in groups for name in names.split(", ")}


# The spellings that NOAA's own library accepts.
_TEMPERATURE = _spellings(
    ("C, celsius, centigrade", 1, 0), ("K, kelvin", 1, -KELVIN), ("F, fahrenheit", 1 / 1.8, -32 / 1.8)
)
_KINEMATIC = _spellings(
    ("cSt, centistoke, centistokes, mm2/s, square millimeter per second", 1, 0),
    ("St, stoke, stokes, cm2/s, square centimeter per second", 100, 0),
    ("m2/s, square meter per second", 1e6, 0),
    ("in2/s, square inch per second, square inches per second", 645.16, 0),
)
_SECONDS = {"sus": "SSU, SUS, Saybolt Universal second", "furol_122f": "SSF, SFS, Saybolt Furol second"}
_DYNAMIC = _spellings(
    ("cP, centipoise, mPa s, millipascal second", 1, 0),
    ("P, poise, g/(cm s), gram per centimeter per second, dyne s/cm2, dyne seconds per square centimeter", 100, 0),
    ("Pa s, pascal second, kg/(m s), kilogram per meter per second, N s/m2, newton seconds per square meter", 1e3, 0),
)
_DENSITY = _spellings(
    ("kg/m3, kilogram per cubic meter, g/L, gram per liter, gram per litre", 1, 0),
    ("g/cm3, g/mL, kg/L, t/m3, tonne/m3, gram per cubic centimeter, grams per cubic centimeter", 1e3, 0),
    ("gram per milliliter, gram per millilitre, kilogram per liter, kilogram per litre, tonne per cubic meter", 1e3, 0),
    ("S, SG, spec grav, specific gravity, specific gravity (15C)", WATER_KG_M3, 0),
    ("lb/ft3, lbs/ft3, pound per cubic foot", 16.018463, 0),
    ("lb/gal, lbs/gal, pound per gallon", 119.82643, 0),
)
_PRESSURE = _spellings(("kPa", 1, 0), ("Pa", 1e-3, 0), ("mbar, hPa", 0.1, 0), ("bar", 100, 0), ("psi", 6.894757, 0))
_SHARE = _spellings(
    ("%, percent, parts per hundred", 1, 0),
    ("fraction, fraction (decimal), 1, mass per mass", 100, 0),
    ("mg/g, g/kg, ml/l, l/m3, ‰, 0/00, ppt, parts per thousand, gram per kilogram, milligram per gram", 0.1, 0),
    ("ppm, parts per million, mg/kg, µg/g, ug/g, milligram per kilogram, microgram per gram", 1e-4, 0),
)


@dataclass(frozen=True)
class Reading:
    """One viscosity. The value is NaN for a bound or an unknown unit."""

    temperature_c: float
    value: float
    unit: str  # "cSt" or "cP"
    shear_rate: Any

    @property
    def is_rounded(self) -> bool:
        """Whether it is a small value with a single digit, such as 2 cP, and so may be a quarter off."""
        return self.value < 10 and math.isclose(self.value, float(f"{self.value:.1g}"))


@dataclass(frozen=True)
class SubSample:
    """The fresh oil, a weathered oil or a cut."""

    data: Json

    def _get(self, *path: str) -> Any:
        found: Any = self.data
        for key in path:
            found = (found or {}).get(key)
        return found

    @property
    def name(self) -> str:
        return (self._get("metadata", "name") or "").strip()

    @property
    def evaporated_pct(self) -> float:
        share = self._get("metadata", "fraction_evaporated") or self._get("metadata", "fraction_weathered") or {}
        return float(np.nan_to_num(_value({"unit": "fraction"} | share, _SHARE)))

    @property
    def is_cut(self) -> bool:
        named = re.search(r"butane|naphtha|kerosene|diesel|gas oil|resid|\d ?- ?\d", self.name, re.IGNORECASE)
        return bool(named) and not self.evaporated_pct

    @property
    def pour_point_c(self) -> float:
        measurement = self._get("physical_properties", "pour_point", "measurement")
        return _value(measurement, _TEMPERATURE, spread=_POUR_POINT_SPREAD_K)

    def gravity(self, api: float | None, fraction: bool) -> float:
        """From the density measured nearest 60 °F, or else from the record's API gravity."""
        pairs = []
        for entry in self._get("physical_properties", "densities") or []:
            density, at_c = _density(entry.get("density")), _value(entry.get("ref_temp"), _TEMPERATURE)
            if 300 < density < 1500 and -50 <= at_c <= 150:
                pairs.append((density, at_c))
        if pairs:
            return float(sg_from_density(*min(pairs, key=lambda pair: abs(pair[1] - 15.6)), fraction))
        return sg_from_api(float(api)) if api is not None and float(api) > -100 else np.nan

    def properties(self, sg: float, fraction: bool) -> dict[str, float]:
        """Everything but the gravity and the viscosities. What is not known is NaN."""
        return self._distillation(sg, fraction) | {
            "wax_pct": _value(self._named("bulk_composition", "wax"), _SHARE),
            "resins_pct": _value(self._get("SARA", "resins"), _SHARE),
            "asphaltenes_pct": _value(self._get("SARA", "asphaltenes"), _SHARE),
            "pour_point_c": self.pour_point_c,
            "rvp_kpa": _value(self._named("industry_properties", "reid"), _PRESSURE) or np.nan,  # 0 is not measured
            "flash_point_c": _value(self._get("physical_properties", "flash_point", "measurement"), _TEMPERATURE),
            "aniline_point_c": _value(self._named("industry_properties", "aniline"), _TEMPERATURE),
            "smoke_point_mm": _value(self._named("industry_properties", "smoke"), _spellings(("mm", 1, 0))),
            "cetane_index": float((self._named("industry_properties", "cetane") or {}).get("value") or np.nan),
        }

    def readings(self) -> list[Reading]:
        """The kinematic readings, then the dynamic ones."""
        readings = []
        for key, unit, units in (("kinematic_viscosities", "cSt", _KINEMATIC), ("dynamic_viscosities", "cP", _DYNAMIC)):
            for entry in self._get("physical_properties", key) or []:
                at_c = round(_value(entry.get("ref_temp"), _TEMPERATURE), 2)
                value = _value(entry.get("viscosity"), units)
                if np.isnan(value) and unit == "cSt":
                    value = _from_seconds(entry.get("viscosity"), at_c)
                readings.append(Reading(at_c, value, unit, (entry.get("shear_rate") or {}).get("value")))
        return readings

    def _named(self, key: str, pattern: str) -> Json | None:
        entries = self._get(key) or []
        return next((e.get("measurement") for e in entries if re.match(pattern, e.get("name") or "", re.I)), None)

    def _distillation(self, sg: float, fraction: bool) -> dict[str, float]:
        """Boiling points by volume, and the yield by mass. In a fraction the two bases differ too little to convert."""
        cuts = self._get("distillation_data", "cuts") or []
        temperature_c, distilled_pct = rising(
            np.array([_value(cut.get("vapor_temp"), _TEMPERATURE) for cut in cuts]),
            np.array([_value(cut.get("fraction"), _SHARE) for cut in cuts]),
        )
        basis = str(self._get("distillation_data", "type")).lower()
        mass_pct = volume_pct = distilled_pct
        if "volume" in basis and not fraction:
            mass_pct = by_mass(temperature_c, distilled_pct, sg)
        elif "mass" in basis and not fraction:
            volume_pct = by_volume(temperature_c, distilled_pct, sg)
        return {
            "tb_c": boils_at(50, temperature_c, volume_pct),
            "t10_c": boils_at(10, temperature_c, volume_pct),
            "yield_300c_pct": distilled_at(300, temperature_c, mass_pct),
        }


def _value(measurement: Json | None, units: Conversions, spread: float = 0) -> float:
    """A measurement in our unit. A range up to `spread` wide counts as its middle; a bound is NaN."""
    if not measurement:
        return np.nan
    factor, offset = units.get(_key(measurement.get("unit")), (np.nan, 0))
    value, low, high = np.array([measurement.get(key) for key in ("value", "min_value", "max_value")], dtype=float)
    if np.isnan(value) and (high - low) * factor <= spread:
        value = (low + high) / 2
    return float(value * factor + offset)


def _density(measurement: Json | None) -> float:
    api = _value(measurement, _spellings(("API, API degree", 1, 0)))
    return sg_from_api(api) * WATER_KG_M3 if api > -100 else _value(measurement, _DENSITY)


def _from_seconds(measurement: Json | None, at_c: float) -> float:
    for scale, names in _SECONDS.items():
        seconds = _value(measurement, _spellings((names, 1, 0)))
        if not np.isnan(seconds):
            return float(scale_to_cst(scale, np.array(seconds), np.array(at_c)))
    return np.nan
