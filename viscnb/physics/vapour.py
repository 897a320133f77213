"""The vapour pressure of a crude or a blend. These run inside other formulas, so they check nothing."""

from typing import Any

import numpy as np

from viscnb.physics.density import rankine
from viscnb.quantities import PSI_PER_BAR, Array

ATMOSPHERE_BAR = 1.01325
# The correlation was made for tanks: 2 to 15 psi, and up to 140 °F.
FITTED_RVP_KPA, FITTED_UP_TO_C = (13.8, 103.4), 60.0


def true_vapour_pressure(rvp_kpa: float, temperature_c: Any) -> Array:
    """True vapour pressure [bar absolute] from the Reid vapour pressure, by US EPA AP-42, chapter 7.1.

    ln(psia) = A − B/°R, with A = 12.82 − 0.9672 ln RVP, B = 7261 − 1216 ln RVP, and RVP in psi.

    >>> print(f"{PSI_PER_BAR * true_vapour_pressure(34.47, 15.56):.2f}")  # 5 psi, at 60 °F
    2.88
    """
    ln_rvp = np.log(rvp_kpa * PSI_PER_BAR / 100)
    return np.exp(12.82 - 0.9672 * ln_rvp - (7261 - 1216 * ln_rvp) / rankine(temperature_c)) / PSI_PER_BAR


def rvp_from_boiling_point(boils_c: Array) -> Array:
    """The Reid vapour pressure [kPa] at which `true_vapour_pressure` reaches one atmosphere at `boils_c`.

    It is next to nothing for an oil that boils at 300 °C, and the formula breaks down not far above that.
    """
    boils_r = rankine(np.minimum(boils_c, 300))
    ln_rvp = (np.log(ATMOSPHERE_BAR * PSI_PER_BAR) - 12.82 + 7261 / boils_r) / (1216 / boils_r - 0.9672)
    return 100 * np.exp(ln_rvp) / PSI_PER_BAR


def blend_rvp(rvp_kpa: Array, by_volume: Array) -> float:
    """The Reid vapour pressure of a blend, by Chevron's index: RVP^1.25 adds up by volume."""
    return float((by_volume @ rvp_kpa**1.25) ** 0.8)
