"""How gas and pressure change an oil's viscosity, and how uncertain that change is."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from viscnb.analysis.estimation.gas import ATMOSPHERIC_BAR
from viscnb.analysis.estimation.oils import Oils
from viscnb.physics.heat import pressure_factor
from viscnb.physics.live import bergman_sutton, bergman_sutton_compression, standing_bubble_point, standing_gas
from viscnb.physics.roots import invert
from viscnb.physics.walther import CHART_RANGE_CST
from viscnb.quantities import Array

USUAL_GAS_SG = 0.8
COLDEST_TESTED_C, _MAY_BE_WAXY_C = 46, 20
_PLAINLY_THINNED = 0.3  # in ln μ
_TRACE_OF_GAS_SM3_SM3 = 5.0
_THINNEST_CP, _THICKEST_CP = CHART_RANGE_CST[0], 1e9  # between which a reading's gas-free viscosity is sought
_KOUZEL_THICKEST_CP = 1e7  # as for a line
_LIGHT_CP, _HEAVY_CP = 3.0, 30.0  # gas-free; between them the interval passes from a light oil's to a heavy oil's


@dataclass(frozen=True)
class Constants:
    """What viscnb fitted to PVT studies. docs/score_live_oil.py has the method, and fits them again."""

    gas_power: float = 0.85  # below the bubble point, the gas in solution goes as this power of the gauge pressure
    # Half-widths of the interval in ln μ, where the cause named changes ln μ by 1:
    into_dead: float = 0.44  # gas, added to an oil that was measured without it
    light: float = 0.26  # gas or pressure otherwise, in a light oil
    heavy: float = 0.6  # the same in a heavy oil
    kouzel: float = 0.24  # pressure, on a gas-free oil
    of_gravity: float = 0.9  # what is kept of the gas-free interval from gravity, for warm oil with gas in it
    between_studies: float = 0.4  # the share of the change from a live reading by which a whole study can be off
    standing: float = 1.37  # times wider, where Standing gives the gas or the bubble point


@dataclass(frozen=True)
class Saturation:
    """How much gas oils hold, and from which pressure on. The arrays broadcast together."""

    gor_sm3_sm3: Array  # 0 for gas-free oil
    bubble_point_bar: Array
    usual_bar: Array  # Standing's bubble point for that much gas
    by_standing: Array

    @classmethod
    def of(cls, oils: Oils, oil: Array, temperature_c: Array, stripped: Any = False) -> "Saturation":
        """For some of the oils. Standing gives the gas from the bubble point, or the reverse."""
        gor, bubble_point = oils.gas.gor_sm3_sm3[oil], oils.gas.bubble_point_bar[oil]
        has_gas, has_bubble_point = gor > 0, bubble_point > ATMOSPHERIC_BAR
        conditions = temperature_c, oils.properties["sg"][oil], np.nan_to_num(oils.gas.gas_sg[oil], nan=USUAL_GAS_SG)
        gor = np.where(has_gas, gor, standing_gas(bubble_point, *conditions))
        usual_bar = standing_bubble_point(gor, *conditions)
        bubble_point = np.maximum(np.where(has_bubble_point, bubble_point, usual_bar), ATMOSPHERIC_BAR)
        gas_free = ~oils.gas.held[oil] | stripped
        by_standing = has_gas != has_bubble_point
        return cls(np.where(gas_free, 0, gor), np.where(gas_free, 0, bubble_point), usual_bar, by_standing)

    @property
    def gas_free_share(self) -> Array:
        """1 for gas-free oil, falling to 0 over the first trace of gas, so that no answer jumps."""
        return np.maximum(1 - self.gor_sm3_sm3 / _TRACE_OF_GAS_SM3_SM3, 0)


def changes(dead_cp: Array, gas: Saturation, pressure_bar: Array, constants: Constants) -> tuple[Array, Array]:
    """What dissolved gas adds to ln μ, and what compression then adds. Both are zero at atmospheric pressure."""
    gor, bubble_point = gas.gor_sm3_sm3, gas.bubble_point_bar
    pressure_bar = np.maximum(pressure_bar, 0)
    share = np.minimum(pressure_bar / np.maximum(bubble_point, ATMOSPHERIC_BAR), 1)
    thinning = np.log(bergman_sutton(dead_cp, gor * share**constants.gas_power) / dead_cp)

    saturated_cp = bergman_sutton(dead_cp, gor)
    thickening = np.log(bergman_sutton_compression(saturated_cp, bubble_point, pressure_bar))
    if gas.gas_free_share.any():
        # Kouzel, so that a gas-free oil agrees with the same oil in a line. Its logarithm is linear in pressure.
        per_bar = np.log(pressure_factor(np.minimum(saturated_cp, _KOUZEL_THICKEST_CP), 1.0))
        thickening += gas.gas_free_share * (per_bar * np.maximum(pressure_bar - bubble_point, 0) - thickening)
    return thinning, thickening


def gas_free_cp(viscosity_cp: Array, gas: Saturation, pressure_bar: Array, constants: Constants) -> Array:
    """The gas-free viscosity that would give each reading."""

    def ln_live(ln_dead: Array) -> Array:
        return ln_dead + sum(changes(np.exp(ln_dead), gas, pressure_bar, constants))

    return np.exp(invert(ln_live, np.log(viscosity_cp), np.log(_THINNEST_CP), np.log(_THICKEST_CP)))


def spreads(dead_cp: Array, gas: Saturation, from_dead_reading: Array, constants: Constants) -> tuple[Array, Array]:
    """The interval's half-width in ln μ for a unit of each of the two `changes`."""
    by_thickness = np.interp(np.log(dead_cp), np.log([_LIGHT_CP, _HEAVY_CP]), [constants.light, constants.heavy])
    of_gas = np.where(from_dead_reading, constants.into_dead, by_thickness)
    of_pressure = by_thickness + gas.gas_free_share * (constants.kouzel - by_thickness)
    widening = np.where(gas.by_standing, constants.standing, 1)
    return widening * of_gas, widening * of_pressure


def kept_share(temperature_c: Array, thinning: Array, constants: Constants) -> Array:
    """How much of the gas-free interval from gravity a live oil keeps.

    That interval allows for wax, which warm live oils did not show. So it narrows as the oil warms and takes up gas.
    """
    warm = np.interp(temperature_c, [_MAY_BE_WAXY_C, COLDEST_TESTED_C], [0, 1])
    live = np.minimum(-thinning / _PLAINLY_THINNED, 1)
    return 1 - warm * live * (1 - constants.of_gravity)
