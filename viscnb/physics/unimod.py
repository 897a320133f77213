"""Mixing rules for a fraction described by narrow cuts: GC-UNIMOD's combinatorial term (Ahmed 2018), and McAllister."""

import numpy as np

from viscnb.errors import InputError
from viscnb.physics import fractions
from viscnb.physics.properties import molar_mass
from viscnb.physics.registry import MODELS, model
from viscnb.quantities import Array

_CUT_MODEL = MODELS[fractions.api_11a4.__name__]


def cut_viscosity(temperature_c: Array | float, cut_tb_c: Array, cut_sg: Array) -> Array:
    """Viscosity [cSt] of each cut, along the last axis."""
    return _CUT_MODEL.native({"temperature_c": np.expand_dims(temperature_c, -1), "tb_c": cut_tb_c, "sg": cut_sg})


def effective_carbon_number(at_35c_cst: Array) -> Array:
    """ECN = (ln ν(35 °C) + 1.943)/0.193 (Nhaesi and Asfour)."""
    return (np.log(at_35c_cst) + 1.943) / 0.193


def segments(ecn: Array) -> Array:
    """r = 0.6744 ECN + 0.4534: the UNIFAC volume of an n-alkane. We inferred it; the thesis omits it."""
    return 0.6744 * ecn + 0.4534


def mix(viscosity_cst: Array, mass: Array, ecn: Array, mole_fraction: Array) -> Array:
    """The mixing rule, over the last axis."""
    x = mole_fraction / mole_fraction.sum()
    size = segments(ecn) / (x * segments(ecn)).sum()  # φ/x, which stays finite for an absent cut
    return np.exp((x * size * (np.log(viscosity_cst * mass / (x * mass).sum()) - 2 * np.log(size))).sum(axis=-1))


def mcallister_mix(viscosity_cst: Array, mass: Array, mole_fraction: Array) -> Array:
    """McAllister's three-body rule over the last axis, with each cross term as the geometric mean of its three oils."""
    x = mole_fraction / mole_fraction.sum()
    trio_mass = (mass[:, None, None] + mass[:, None] + mass) / 3
    ln_mass = np.einsum("i,j,k,ijk", x, x, x, np.log(trio_mass))
    return np.exp((x * np.log(viscosity_cst)).sum(axis=-1) + ln_mass) / (x * mass).sum()


def _one_fraction(cut_tb_c: Array, cut_sg: Array, mole_fraction: Array) -> tuple[Array, Array, Array]:
    tb_c, sg, x = np.broadcast_arrays(*np.atleast_1d(cut_tb_c, cut_sg, mole_fraction))
    if x.ndim > 1 or not abs(x.sum() - 1) <= 0.02:
        raise InputError(f"The mole fractions add up to {x.sum():g}. Give one list that adds up to 1.")
    return tb_c, sg, x


_FROM_CUTS = {
    "kind": "fraction",
    "valid": {"cut_tb_c": (140, 340), "cut_sg": (0.75, 0.86), "temperature_c": (0, 150)},
    "basis": "the cuts in Ahmed's thesis; the range of temperature is viscnb's own",
    "elementwise": False,
}


@model(
    equation=r"""
    \ln\nu = \sum_i \phi_i [\ln(\nu_i M_i/\bar{M}) + 2 \ln(x_i/\phi_i)],\quad \bar{M} = \sum_i x_i M_i
    \phi_i = \dfrac{x_i r_i}{\sum_j x_j r_j},\quad r_i = 0.6744 \dfrac{\ln\nu_{i,35} + 1.943}{0.193} + 0.4534
    """,
    reference="Cao et al., as adapted by Ahmed 2018",
    **_FROM_CUTS,
)
def gc_unimod(temperature_c: Array, cut_tb_c: Array, cut_sg: Array, mole_fraction: Array) -> Array:
    """Kinematic viscosity [cSt] of one fraction, from lists with an entry per narrow cut.

    Each cut has a mole fraction x, a molar mass M and a viscosity by API 11A4. Its size r follows from its
    viscosity at 35 °C.
    """
    tb_c, sg, x = _one_fraction(cut_tb_c, cut_sg, mole_fraction)
    ecn = effective_carbon_number(cut_viscosity(35.0, tb_c, sg))
    return mix(cut_viscosity(temperature_c, tb_c, sg), molar_mass(tb_c, sg), ecn, x)


@model(
    equation=r"""
    \ln(\nu \bar{M}) = \sum_{i,j,k} x_i x_j x_k \ln[(\nu_i \nu_j \nu_k)^{1/3} (M_i + M_j + M_k)/3]
    \bar{M} = \sum_i x_i M_i
    """,
    reference="McAllister 1960, as named by Ahmed 2018",
    confirmed="not confirmed against a source. Its cross terms should be fitted to blends; here they are assumed",
    **_FROM_CUTS,
)
def mcallister(temperature_c: Array, cut_tb_c: Array, cut_sg: Array, mole_fraction: Array) -> Array:
    """Kinematic viscosity [cSt] of one fraction, from lists with an entry per narrow cut.

    Each cut has a mole fraction x, a molar mass M and a viscosity by API 11A4.
    """
    tb_c, sg, x = _one_fraction(cut_tb_c, cut_sg, mole_fraction)
    return mcallister_mix(cut_viscosity(temperature_c, tb_c, sg), molar_mass(tb_c, sg), x)
