"""Units as people write them, and their conversion to viscnb's own."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

import numpy as np

from viscnb.physics.density import celsius
from viscnb.quantities import KELVIN, Array


@dataclass(frozen=True)
class Unit:
    """A unit, what it measures, and how it is spelt once normalised."""

    symbol: str
    measures: str
    spelling: str
    convert: Callable[[Any], Any] = lambda value: value


# A letter o may stand for the degree sign, but the word "of" is no unit.
_DEGREE = r"(?:°\s*|deg(?:rees?)?\.?\s*|o(?!f\s+[^\s(\[]))?"
_PER = r"\s*(?:/|per|[.·*])?\s*"
_SECOND = r"s(?:ec)?(?:-1)?"
_LITRE = r"l(?:itre|iter|tr?)?"
_SECONDS = r"(?:,? s(?:ec(?:ond)?s?)?)?"
_ATMOSPHERE_BAR = 1.01325
_SM3_PER_SCF_STB = 0.178108
_NEAR_ATMOSPHERE_BAR = 1.05
_BASIS_MATTERS_BELOW_BAR = 50  # from here up, the atmosphere is under 2 % of the pressure


def _pressure_units(symbol: str, spelling: str, bar: float) -> tuple[Unit, ...]:
    """One unit as gauge, as absolute, and with neither stated."""
    gauge, absolute = (rf"(?:{spelling})[ ,-]*\(?{basis}\)?" for basis in ("g(?:au?ge)?", "a(?:bs(?:olute)?)?"))
    return (
        Unit(f"{symbol}(g)", "pressure", gauge, lambda v: v * bar),
        Unit(f"{symbol}(a)", "pressure", absolute, lambda v: v * bar - _ATMOSPHERE_BAR),
        Unit(symbol, "bare pressure", spelling, lambda v: v * bar),
    )


PERCENT = Unit("%", "share", r"(?:wt|vol|mass)?\.?\s*(?:%|pct|per ?cent)(?:\s*(?:wt|vol|m/m|w/w|v/v|[mwv]))?")
CELSIUS = Unit("°C", "temperature", rf"{_DEGREE}(?:celsius|centigrade|c)")
UNITS = (
    Unit("cSt", "kinematic", rf"cst|cstokes?|centistokes?|mm ?2{_PER}{_SECOND}"),
    Unit("m²/s", "kinematic", rf"m ?2{_PER}{_SECOND}", lambda v: v * 1e6),
    Unit("St", "kinematic", rf"(?<=[(\[])st(?=[)\]])|(?<!\d)st$|stokes?|cm2{_PER}{_SECOND}", lambda v: v * 100),
    Unit("SUS", "sus", r"sus|ssu|suv|saybolt universal(?: sec(?:onds)?)?"),
    Unit("SSF", "furol", rf"ssf|sfs|(?:saybolt )?furol{_SECONDS}"),
    Unit("Redwood", "redwood", rf"rw ?[1i]|redwood(?![ no.#°-]*(?:2|ii))(?:[ no.#°-]*[1i]\b)?{_SECONDS}"),
    Unit("°E", "engler", r"(?:°|deg(?:rees?)?\.?) ?e(?:ngler)?|engler(?: degrees?)?"),
    Unit("cP", "dynamic", r"cps?|cpoises?|centipoises?|(?:m|milli)pa(?:scal)?\s*[.·*-]?\s*s(?:ec(?:onds?)?)?"),
    Unit("Pa·s", "dynamic", r"pa\s*[.·*-]?\s*s(?:ec)?|kg[/ ]\(?m\s*[.·*/]?\s*s\)?|n\s*[.·*]?s/m2", lambda v: v * 1e3),
    Unit("P", "dynamic", r"poises?|(?<=[(\[])p(?=[)\]])|^p$", lambda v: v * 100),
    Unit("kg/m³", "density", rf"kg{_PER}m[- ]?3|g{_PER}{_LITRE}"),
    Unit("g/cm³", "density", rf"gm?{_PER}(?:cm[- ]?3|cc|ml)|kg{_PER}(?:{_LITRE}|dm-?3)|t{_PER}m-?3", lambda v: v * 1e3),
    Unit("lb/ft³", "density", rf"lbs?{_PER}ft-?3", lambda v: v * 16.018463),
    Unit("lb/gal", "density", rf"(?:lbs?\.?|pounds){_PER}(?:us )?gal(?:lon)?|ppg", lambda v: v * 119.82643),
    *_pressure_units("bar", "bars?", 1),
    *_pressure_units("psi", "psi|lpc|lbf?s?/in2", 0.0689475729),
    *_pressure_units("mbar", "mbar|hpa", 1e-3),
    *_pressure_units("ksi", "ksi", 68.9475729),
    *_pressure_units("kPa", "kpa", 0.01),
    *_pressure_units("MPa", "mpa", 10),
    *_pressure_units("Pa", "pa", 1e-5),
    *_pressure_units("kgf/cm²", rf"kgf?{_PER}cm2", 0.980665),
    Unit("ata", "pressure", "ata", lambda v: v * 0.980665 - _ATMOSPHERE_BAR),
    # Elsewhere in a heading, 'atm' is short for atmospheric.
    Unit("atm", "pressure", r"(?<!^)atm(?=[)\]]|$)|^atm$", lambda v: (v - 1) * _ATMOSPHERE_BAR),
    Unit("Sm³/Sm³", "gas content", rf"s?m3{_PER}s?m3"),
    Unit("scf/STB", "gas content", rf"(?:s?cf|s?ft3|cu\.? ?ft){_PER}(?:stb|bbl)", lambda v: v * _SM3_PER_SCF_STB),
    Unit("Mscf/STB", "gas content", rf"ms?cf{_PER}(?:stb|bbl)", lambda v: v * 1000 * _SM3_PER_SCF_STB),
    CELSIUS,
    Unit("°F", "temperature", rf"{_DEGREE}(?:fahrenheit|f)", celsius),
    Unit("K", "temperature", rf"{_DEGREE}(?:kelvin|k)", lambda v: v - KELVIN),
    PERCENT,
    Unit(
        "fraction",
        "share",
        r"(?:mass|weight|wt|volume|vol)\.? fraction|(?<=[(\[])fraction|^fraction$",
        lambda v: v * 100,
    ),
)
BY_SYMBOL = {unit.symbol: unit for unit in UNITS}
_TEMPERATURES = [unit for unit in UNITS if unit.measures == "temperature"]
# A dash with a space after it is a sign only after 'at'. Elsewhere it parts a label, or makes a range.
_MINUS = re.compile(r"(\b(minus|neg(ative|\.)?)|\(-\)|((?<=\bat )|(?<=@ )|(?<=[@(]))-) ?(?=\d)")
_CONDITION = re.compile(
    rf"(?<![\d.,])(-?\d+(?:[.,]\d+)?)\s*(?:{'|'.join(f'({unit.spelling})' for unit in _TEMPERATURES)})(?![a-z0-9])"
)


@lru_cache(maxsize=4096)
def normalise(text: str) -> str:
    """Lower case, with one spelling of degrees, powers, minus signs and spaces."""
    if not text.isascii():
        text = re.sub("[º˚⁰]| \u030a", "°", text)
        # A degree sign that has been through the wrong code page.
        text = unicodedata.normalize("NFKC", re.sub(r"(?<![^\d(\[])( ?)[^\x00-\x7f\s−–]{1,3}(?=[CF]\b)", r"\1°", text))
    text = re.sub(r"(?<=[a-z]{3})(?=[A-Z])", " ", text)
    text = text.lower().translate(str.maketrans("_−–⋅", " --·", "^\u200b"))
    text = _MINUS.sub("-", " ".join(text.split()))
    # A prefix parted from its unit must not leave the larger unit behind.
    return re.sub(r"(?<![a-z°])(c|centi|m|milli)[ .-](?=st|poise|p\b|pa)", r"\1", text)


@cache
def _patterns() -> dict[Unit, re.Pattern[str]]:
    """Compiled when first needed, so that importing viscnb does not wait for them."""
    whole_word = r"(?<![a-z])(?:{0})(?![a-z0-9])|(?=[°%])(?:{0})(?![a-z])"
    return {unit: re.compile(whole_word.format(unit.spelling)) for unit in UNITS}


@lru_cache(maxsize=4096)
def take_units(text: str) -> tuple[tuple[Unit, ...], str]:
    """The units in normalised text, and the text without them."""
    found = []
    for unit, pattern in _patterns().items():
        if pattern.search(text):
            text = pattern.sub(" ", text)
            found.append(unit)
    return tuple(found), text


def as_gauge(pressure_bar: Array) -> Array | None:
    """Gauge pressures from values that say neither gauge nor absolute. None if that matters, and is not obvious."""
    stated = pressure_bar[~np.isnan(pressure_bar)]
    if (stated <= _NEAR_ATMOSPHERE_BAR).all():
        return pressure_bar * 0
    # No absolute pressure is zero.
    return None if 0 < stated.min() < _BASIS_MATTERS_BELOW_BAR else pressure_bar


def take_condition(text: str) -> tuple[float | None, str]:
    """A stated temperature, such as '104 °F', in °C; and the text without it."""
    match = _CONDITION.search(text)
    if not match:
        return None, text
    unit = next(unit for unit, group in zip(_TEMPERATURES, match.groups()[1:], strict=True) if group)
    return round(unit.convert(float(match[1].replace(",", "."))), 9), f"{text[: match.start()]} {text[match.end() :]}"
