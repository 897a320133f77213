"""The one table of quantities. Limits, labels, controls and conversions all follow from it.

A quantity has one name, as an argument, a column and a notebook's parameter. The name's ending gives its metric unit.
"""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
KELVIN = 273.15
PSI_PER_BAR = 14.503774
SCF_STB_PER_SM3_SM3 = 5.615
KINDS = ("crude", "fraction")
_BARREL_M3 = 0.158987294928
_BTU_KJ = 1.05505585262
_FOOT_M = 0.3048


@dataclass(frozen=True)
class ShownUnit:
    """A metric unit, and its counterpart in field units if that differs: field = factor × metric + offset."""

    metric: str
    field: str = ""
    factor: float = 1.0
    offset: float = 0.0


# By the ending of a name. A longer ending comes before a shorter one that it ends in.
UNITS = {
    "_w_m2_k": ShownUnit("W/(m² K)", "Btu/(h ft² °F)", 3.6 * _FOOT_M**2 / 1.8 / _BTU_KJ),
    "_w_m_k": ShownUnit("W/(m K)", "Btu/(h ft °F)", 3.6 * _FOOT_M / 1.8 / _BTU_KJ),
    "_sm3_sm3": ShownUnit("Sm³/Sm³", "scf/STB", SCF_STB_PER_SM3_SM3),
    "_per_kwh": ShownUnit("per kWh"),
    "_per_m3": ShownUnit("per m³", "per bbl", _BARREL_M3),
    "_kg_m3": ShownUnit("kg/m³"),
    "_g_mol": ShownUnit("g/mol"),
    "_cst_s": ShownUnit("cSt/s"),
    "_m3_h": ShownUnit("m³/h", "bbl/d", 24 / _BARREL_M3),
    "_t_h": ShownUnit("t/h"),
    "_m_s": ShownUnit("m/s", "ft/s", 1 / _FOOT_M),
    "_bar": ShownUnit("bar", "psi", PSI_PER_BAR),
    "_kpa": ShownUnit("kPa", "psi", PSI_PER_BAR / 100),
    "_cst": ShownUnit("cSt"),
    "_pct": ShownUnit("%"),
    "_cp": ShownUnit("cP"),
    "_km": ShownUnit("km", "miles", 1 / 1.609344),
    "_kw": ShownUnit("kW", "hp", 1 / 0.74569987158227),
    "_mm": ShownUnit("mm", "in", 1 / 25.4),
    "_c": ShownUnit("°C", "°F", 1.8, 32),
    "_k": ShownUnit("K", "°F", 1.8),  # a difference of temperatures
    "_m": ShownUnit("m", "ft", 1 / _FOOT_M),
    "_h": ShownUnit("h"),
    "_s": ShownUnit("s"),
}
_NO_UNIT = ShownUnit("")
# Heat is not sold or sized in horsepower.
_HEAT = ShownUnit("kW", "MMBtu/h", 3600 / _BTU_KJ / 1e6)
_PER_HEAT = ShownUnit("per kWh", "per MMBtu", 1e6 * _BTU_KJ / 3600)


@dataclass(frozen=True)
class Quantity:
    """What a name stands for, and the values that are possible at all. Models' ranges are far narrower."""

    words: str
    low: float = -np.inf
    high: float = np.inf
    fix: str = "Give it in {value:unit}."  # worded like a note
    open_low: bool = False
    unit: ShownUnit | None = None  # if it is not the one that the name's ending gives

    def impossible(self, values: Array) -> Array:
        """True where a value is out of bounds. NaN is missing, not impossible."""
        too_low = values <= self.low if self.open_low else values < self.low
        return too_low | (values > self.high)


def _celsius(words: str) -> Quantity:
    return Quantity(words, -KELVIN, 1000, "Check the sign and the unit ({value:unit}).", open_low=True)


def _in_a_line(words: str, high_c: float = 200) -> Quantity:
    """The limits are narrow enough to catch a temperature in kelvin."""
    return Quantity(words, -70, high_c, "Check that it is in {value:unit}, and not in kelvin or on another scale.")


def _percent(words: str) -> Quantity:
    return Quantity(words, 0, 100, "Give a percentage.")


def _positive(words: str, high: float = 1e15) -> Quantity:
    return Quantity(words, 0, high, "Give a positive value in {value:unit}.", open_low=True)


def _gauge(words: str, low: float = 0, high: float = 1000) -> Quantity:
    return Quantity(words, low, high, "Give it in {value:unit}, as a gauge pressure.")


def _price(words: str, unit: ShownUnit | None = None) -> Quantity:
    return Quantity(words, 0, 1e12, "Give a price of zero or more.", unit=unit)


_SG = Quantity("SG", 0.3, 1.5, "Give it relative to water, such as 0.85; not kg/m³ or °API.")

# What a table of samples may hold, besides `sample`, `kind`, `field` and `notes`.
READINGS = {
    "temperature_c": _celsius("Temperature"),
    "viscosity_cst": _positive("Viscosity"),
    "viscosity_cp": _positive("Viscosity"),
}
PROPERTIES = {
    "sg": _SG,
    "api": Quantity("Stated gravity", -37, 340, "Give it in °API, such as 35; not kg/m³.", unit=ShownUnit("°API")),
    "tb_c": _celsius("50 % boiling point"),
    "t10_c": _celsius("10 % boiling point"),
    "wax_pct": _percent("Wax"),
    "resins_pct": _percent("Resins"),
    "asphaltenes_pct": _percent("Asphaltenes"),
    "yield_300c_pct": _percent("Yield to 300 °C"),
    "pour_point_c": _celsius("Pour point"),
    "rvp_kpa": _positive("Reid vapour pressure", 2000),
    "viscosity_index": Quantity("Viscosity index", -400, 600, "Give the index of ASTM D2270, such as 95."),
}
# For a reading that is the middle of a stated range: how far the range's ends lie from it. 28.8 to 35.2 cSt is 10 %.
STATED_RANGE = {"viscosity_range_pct": _percent("Stated range, ±")}
# For oil with gas in it. The pressure belongs to a reading, and the rest to the oil.
LIVE_OIL = {
    "pressure_bar": _gauge("Pressure", low=-1.02, high=3000),
    "gor_sm3_sm3": Quantity("Gas–oil ratio", 0, 2000),
    "bubble_point_bar": _gauge("Bubble point"),
    "gas_sg": Quantity("Gas gravity", 0.5, 3, "Give it relative to air, such as 0.8."),
}

QUANTITIES = {
    **READINGS,
    **PROPERTIES,
    **STATED_RANGE,
    **LIVE_OIL,
    # Inputs of models
    "ref_temperature_c": _celsius("Reading's temperature"),
    "ref_viscosity_cst": _positive("Reading's viscosity"),
    "ref2_temperature_c": _celsius("Second reading's temperature"),
    "ref2_viscosity_cst": _positive("Second reading's viscosity"),
    "cut_tb_c": _celsius("Cut's boiling point"),
    "cut_sg": replace(_SG, words="Cut's SG"),
    "mole_fraction": Quantity("Mole fraction", 0, 1, "Give a fraction, not a percentage."),
    "density_kg_m3": Quantity("Density", 300, 1500, "Give it in kg/m³, such as 850."),
    "constant_cst_s": _positive("Viscometer constant"),
    "time_s": _positive("Efflux time"),
    "watson_k": Quantity("Watson K", unit=_NO_UNIT),
    # A blend
    "basis": Quantity("Shares by"),
    "second_pct": _percent("Second oil's share"),
    "diluent_pct": _percent("Diluent"),
    "table_c": _celsius("Also list at"),
    "limit_cst": _positive("Viscosity limit"),
    "measured_pct": _percent("Measured blend's diluent"),
    "measured_c": _celsius("Measured blend's temperature"),
    "measured_cst": _positive("Measured blend's viscosity"),
    # A line
    "flow_m3_h": Quantity("Flow", 0, 1e7, "Give it in {value:unit}, in the direction of the pipe."),
    "length_km": _positive("Length", 5e4),
    "diameter_mm": Quantity("Bore", 2, 1e4, "Give the inner diameter in {value:unit}, not {radius_m:unit}."),
    "roughness_mm": Quantity("Roughness", 0, 50),
    "inlet_c": _in_a_line("Inlet temperature"),
    "ground_c": _in_a_line("Ground temperature", 60),
    "storage_c": _in_a_line("Storage temperature"),
    "min_c": _in_a_line("Lowest temperature"),
    "stop_h": Quantity("Longest stop", 0, 1e5),
    "pour_margin_k": Quantity("Margin to the pour point", 0, 100),
    "pumps_km": Quantity("Pumps at"),
    "heaters_km": Quantity("Heaters at"),
    "let_downs_km": Quantity("Let-downs at"),
    "valves_km": Quantity("Valves at"),
    "let_down": Quantity("Let-down"),
    "u_w_m2_k": Quantity("Heat loss, U", 0, 1e4),
    "outlet_bar": _gauge("Outlet pressure"),
    "min_bar": _gauge("Lowest pressure"),
    "limit_bar": replace(_gauge("Pressure limit", high=1e4), open_low=True),
    "efficiency": Quantity("Pump efficiency", 0, 1, "Give a fraction, such as 0.75.", open_low=True),
    "u_spread_pct": Quantity("Spread of U", 0, 90, "Give a percentage, such as 25."),
    "ground_spread_k": Quantity("Spread of the ground", 0, 30),
    "roughness_spread_pct": Quantity("Spread of roughness", 0, 90, "Give a percentage, such as 50."),
    "friction_spread_pct": Quantity("Friction in transition", 0, 90, "Give a percentage, such as 15."),
    "turbulent_spread_pct": Quantity("Turbulent friction", 0, 90, "Give a percentage, such as 5."),
    "depth_m": _positive("Depth of the pipe's axis", 100),
    "soil_w_m_k": _positive("Soil's conductivity", 20),
    "insulation_w_m_k": _positive("Insulation's conductivity", 20),
    "insulation_mm": Quantity("Insulation", 0, 1000, "Give its thickness in {value:unit}."),
    "wall_mm": Quantity("Wall", 0, 200, "Give its thickness in {value:unit}."),
    "diluent_per_m3": _price("Diluent price"),
    "heat_per_kwh": _price("Heat price", _PER_HEAT),
    "power_per_kwh": _price("Power price"),
    "highest_bar": Quantity("Highest pressure"),
    "highest_high_end_bar": Quantity("Its high end"),
    "heater_kw": Quantity("Heater", unit=_HEAT),
    "heat_lost_kw": Quantity("Heat lost", unit=_HEAT),
    # Results whose names do not speak for themselves. A name without an ending serves for every unit.
    **{f"{t}c": Quantity(f"At {t} °C") for t in (30, 35, 40, 50)},
    "aad": Quantity("Average error"),
    "b": Quantity("b"),
    "count": Quantity("Readings"),
    "ecn": Quantity("Carbon number"),
    "high": Quantity("High end"),
    "high_95": Quantity("95 % upper limit"),
    "high_over_low": Quantity("High end ÷ low end"),
    "its_median": Quantity("Its median error"),
    "loo_mean": Quantity("Left out: mean error"),
    "loo_median": Quantity("Left out: median error"),
    "low": Quantity("Low end"),
    "low_95": Quantity("95 % lower limit"),
    "m": Quantity("m"),
    "mean_ci": Quantity("± on the mean"),
    "median": Quantity("Median error"),
    "p": Quantity("p"),
    "p90": Quantity("90th percentile of error"),
    "printed_loo": Quantity("Printed left-out error"),
    "r2": Quantity("R²"),
    "reynolds": Quantity("Reynolds number"),
    "sample": Quantity("Oil"),
    "sd": Quantity("Standard deviation"),
    "std_error": Quantity("Standard error"),
    "t": Quantity("t"),
    "viscnb_median": Quantity("viscnb on the same readings"),
    "width_ratio": Quantity("High end ÷ low end"),
}

# The titles of models and rules that are not just their authors' names.
_TITLES = {
    "two or more sisters": "Two or more other samples from the same field",
    "four or more sisters": "Four or more other samples from the same field",
    "aboul_seoud": "Aboul-Seoud",
    "aboul_seoud_one_point": "The −3.7 rule",
    "api_11a4": "API 11A4",
    "cst": "cSt",
    "d341": "ASTM D341",
    "de_ghetto": "De Ghetto",
    "furol_122f": "Saybolt Furol, 122 °F",
    "furol_210f": "Saybolt Furol, 210 °F",
    "gc_unimod": "GC-UNIMOD",
    "glaso": "Glasø",
    "mcallister": "McAllister",
    "riazi_al_otaibi": "Riazi–Al-Otaibi",
    "van_velzen": "Van Velzen",
    "sus": "Saybolt Universal",
    "thermo": "Thermoviscosity",
    "valeev_linear": "Valeev, linear",
    "valeev_quadratic": "Valeev, quadratic",
    "valeev_yield": "Valeev, with yield",
    "viscnb": "viscnb",
}


def _is_code_name(name: str) -> bool:
    return name.islower() and name.replace("_", "").isalnum()


@lru_cache(1024)
def words_and_unit(name: str) -> tuple[str, ShownUnit]:
    """What a column or an argument holds, and its unit. A name that is not in the table loses its underscores.

    >>> words, unit = words_and_unit("pour_point_c")
    >>> words, unit.metric, unit.field
    ('Pour point', '°C', '°F')
    """
    if not _is_code_name(name):
        return name, _NO_UNIT
    ending = next((ending for ending in UNITS if name.endswith(ending)), "")
    unit = UNITS.get(ending, _NO_UNIT)
    stem = name.removesuffix(ending)
    listed = QUANTITIES.get(name) or QUANTITIES.get(stem)
    if listed:
        return listed.words, listed.unit or unit
    words = stem.replace("_", " ").replace("aad", "average error").replace("viscnb", "viscnb’s")
    return words[:1].upper() + words[1:], unit


def title(name: str) -> str:
    """The name of a model or a blending rule, written as it should be shown to a reader.

    Parameters
    ----------
    name : str
        Its name in the code. Text that is already in words stays as it is.

    Returns
    -------
    str

    Examples
    --------
    >>> from viscnb.notebook import title
    >>> title("amin_maddox"), title("gc_unimod")
    ('Amin–Maddox', 'GC-UNIMOD')
    """
    if name in _TITLES:
        return _TITLES[name]
    return name.replace("_", "–").title() if _is_code_name(name) else name
