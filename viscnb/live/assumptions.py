"""What an estimate of live oil assumes, and where it is untested."""

import numpy as np

from viscnb.analysis.estimation.gas import ATMOSPHERIC_BAR
from viscnb.analysis.estimation.oils import Oils
from viscnb.live.pressure_path import COLDEST_TESTED_C, USUAL_GAS_SG, Saturation
from viscnb.notes import Amount, Note, RowNotes, minor, warning
from viscnb.quantities import Array

# The ranges of the PVT studies behind the interval.
TESTED = {"temperature_c": (COLDEST_TESTED_C, 160), "pressure_bar": (0, 345), "gor_sm3_sm3": (0, 255), "api": (8, 45)}
_UNTESTED_API = (18, 32)
_TESTED_GAS_FREE_BAR = 140
_ODD_BUBBLE_POINT = 2.5  # times Standing's. Mistaking scf/STB for Sm³/Sm³ makes it 4.
_LOW_BAR = 10  # added to both, since low bubble points differ widely in ratio
_SAME_TEMPERATURE_K = 5

_GAS_FREE = minor("gas-free", "The oil is taken as gas-free: it has no {gor_sm3_sm3:name} or {bubble_point_bar:name}.")
_BY_STANDING = minor(
    "standing",
    "You gave only one of the gas–oil ratio and the bubble point, so Standing's correlation gives the other. They are "
    "taken as {gor_sm3_sm3} and {bubble_point_bar}, and the interval is wider. Give both if they were measured.",
)
_ZERO_OVERRULED = warning(
    "odd gas",
    "The gas–oil ratio and the bubble point disagree on whether the oil holds any gas. They are taken as "
    "{gor_sm3_sm3} and {bubble_point_bar}, by Standing's correlation. For gas-free oil, make both 0.",
)
_USUAL_GAS = minor("gas assumed", "The {gas_sg:name} is taken as {gas_sg}.", gas_sg=USUAL_GAS_SG)
_ODD_GAS = warning(
    "odd gas",
    "So much gas would usually give a bubble point near {usual_bar}, not {stated_bar}. Check both values and units.",
)
_MEDIUM_OIL = minor("untested", "The interval is untested for live oils of {} to {} °API.".format(*_UNTESTED_API))
_FRACTION = warning("untested", "The effect of gas was tested on crudes, and is untested for a fraction.")
_KOUZEL = warning("untested", "Estimates for gas-free oil are untested above {top_bar}.", top_bar=_TESTED_GAS_FREE_BAR)
_OTHER_TEMPERATURE = minor(
    "untested",
    "The readings are at another temperature. The interval is untested for that, and the bubble point is assumed to "
    "stay the same.",
)
_NO_GRAVITY = warning(
    "no estimate",
    "No estimate: give a gravity, or readings in cP. Without a gravity, an oil with gas also needs both its "
    "gas–oil ratio and its bubble point.",
)
_NO_VALUE = warning("no estimate", "No estimate: the model has no finite value at this pressure.")


def cautions(notes: RowNotes, oils: Oils, temperatures: Array, pressures: Array, viscosity_cp: Array) -> None:
    """Add the notes on gas and pressure. `viscosity_cp` has the axes oil, temperature and pressure."""
    oil, temperature_c = np.arange(len(oils.names))[:, None, None], temperatures[:, None]
    gas = Saturation.of(oils, oil, temperature_c)
    api, has_gas, stated_gor = oils.properties["api"][oil], oils.gas.held[oil], oils.gas.gor_sm3_sm3[oil]
    answered = ~np.isnan(viscosity_cp)
    pressed = answered & (pressures > ATMOSPHERIC_BAR)
    live = pressed & has_gas

    def add(where: Array, note: Note, **values: Array) -> None:
        if where.any():
            flat = {name: np.broadcast_to(column, answered.shape).ravel() for name, column in values.items()}
            notes.add(np.broadcast_to(where, answered.shape).ravel(), note, **flat)

    add(~answered & np.isnan(api), _NO_GRAVITY)
    add(~answered & ~np.isnan(api) & oils.usable[oil], _NO_VALUE)
    add(pressed & ~has_gas & np.isnan(stated_gor), _GAS_FREE)
    add(pressed & ~has_gas & (pressures > _TESTED_GAS_FREE_BAR), _KOUZEL)
    paired = {"gor_sm3_sm3": gas.gor_sm3_sm3.round(), "bubble_point_bar": gas.bubble_point_bar.round()}
    both_stated = ~np.isnan(stated_gor + oils.gas.bubble_point_bar[oil])
    add(live & gas.by_standing & ~both_stated, _BY_STANDING, **paired)
    add(live & gas.by_standing & both_stated, _ZERO_OVERRULED, **paired)
    add(live & gas.by_standing & np.isnan(oils.gas.gas_sg[oil]), _USUAL_GAS)

    ratio = (gas.usual_bar + _LOW_BAR) / (gas.bubble_point_bar + _LOW_BAR)
    odd = (ratio > _ODD_BUBBLE_POINT) | (ratio < 1 / _ODD_BUBBLE_POINT)
    add(live & odd, _ODD_GAS, usual_bar=gas.usual_bar.round(-1), stated_bar=gas.bubble_point_bar)

    asked = {"temperature_c": temperature_c, "pressure_bar": pressures, "gor_sm3_sm3": gas.gor_sm3_sm3}
    for name, values in (asked | {"api": api}).items():
        low, high = TESTED[name]
        wording = "For oil with gas in it, the interval is untested outside {low:number} to {high}."
        untested = warning("untested", wording, low=Amount(name, low), high=Amount(name, high))
        add(live & ((values < low) | (values > high)), untested)
    add(live & (api > _UNTESTED_API[0]) & (api < _UNTESTED_API[1]), _MEDIUM_OIL)
    add(live & oils.fraction[oil], _FRACTION)
    add(live & _only_at_other_temperatures(oils, temperatures)[..., None], _OTHER_TEMPERATURE)


def _only_at_other_temperatures(oils: Oils, temperatures: Array) -> Array:
    """By oil and temperature: true where the oil has readings, and none is near that temperature."""
    oil = np.r_[np.arange(len(oils.names)).repeat(oils.count), oils.gas.readings["oil"]]
    measured_c = np.r_[oils.temperature_c, oils.gas.readings["temperature_c"]]
    gap_k = np.full((len(oils.names), len(temperatures)), np.nan)
    np.fmin.at(gap_k, oil, abs(measured_c[:, None] - temperatures))
    return gap_k > _SAME_TEMPERATURE_K
