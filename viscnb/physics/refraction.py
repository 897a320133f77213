"""Viscosity of a light fraction from its refractive index, which boiling point and gravity give."""

import numpy as np
from numpy.polynomial.polynomial import polyval

from viscnb.physics.density import fahrenheit
from viscnb.physics.properties import molar_mass
from viscnb.physics.registry import model
from viscnb.quantities import KELVIN, Array

_INDEX_FALL_PER_K = 0.0004
# The fluidity 1/μ is a small difference between large terms. Below this value, it is mostly their error.
_LEAST_FLUIDITY_PER_CP = 0.4


@model(
    equation=r"""
    1/\mu = A + B/I,\quad I = (n^2 - 1)/(n^2 + 2),\quad n = \sqrt{(1 + 2 I_{20})/(1 - I_{20})} - 0.0004 (t - 20)
    A = 37.34745 - 0.20611 M + 141.1265 SG - 637.727 I_{20} - 6.75 b + 6.98 b^2 - 0.81 b^3,\quad b = F_b/100
    B = -15.5437 + 0.046603 M - 42.8873 SG + 211.6542 I_{20} + 1.676 b - 1.8 b^2 + 0.212 b^3
    I_{20} = 2.3435e-2 \exp(7.029e-4 T_b + 2.468 SG - 10.273e-4 T_b SG) T_b^{0.0572} SG^{-0.72}
    """,
    reference="Riazi and Al-Otaibi 2001 (constants from a secondary source)",
    confirmed="not confirmed: no worked example was found",
    kind="fraction",
    unit="cP",
    valid={"tb_c": (80, 230), "sg": (0.7, 0.9), "temperature_c": (20, 150)},
    basis="viscnb's own: naphtha and kerosene, for which 1/μ stays well above zero",
    no_value="the cut is too heavy or too cold, and so near or past the pole at 1/μ = 0",
)
def riazi_al_otaibi(temperature_c: Array, tb_c: Array, sg: Array) -> Array:
    """Dynamic viscosity [cP] of a light fraction. It gives no value above 2.5 cP, where 1/μ nears zero.

    n is the refractive index, which the model estimates from the boiling point and gravity.

    >>> print(f"{riazi_al_otaibi(30, tb_c=200, sg=0.7791):.3f}")
    1.305
    """
    tb = tb_c + KELVIN
    i_20 = 2.3435e-2 * np.exp(7.029e-4 * tb + 2.468 * sg - 10.273e-4 * tb * sg) * tb**0.0572 * sg**-0.72
    index = np.sqrt((1 + 2 * i_20) / (1 - i_20)) - _INDEX_FALL_PER_K * (temperature_c - 20)
    i = (index**2 - 1) / (index**2 + 2)

    mass, reduced_tb = molar_mass(tb_c, sg), fahrenheit(tb_c) / 100
    a = polyval(reduced_tb, (37.34745, -6.75, 6.98, -0.81)) - 0.20611 * mass + 141.1265 * sg - 637.727 * i_20
    b = polyval(reduced_tb, (-15.5437, 1.676, -1.8, 0.212)) + 0.046603 * mass - 42.8873 * sg + 211.6542 * i_20
    fluidity = a + b / i
    return np.where(fluidity >= _LEAST_FLUIDITY_PER_CP, 1 / fluidity, np.nan)
