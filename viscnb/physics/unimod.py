"""GC-UNIMOD for a fraction described by narrow cuts (Ahmed 2018, combinatorial term only)."""

import numpy as np

from viscnb.errors import InputError
from viscnb.physics import fractions
from viscnb.physics.properties import molar_mass
from viscnb.physics.registry import MODELS, model
from viscnb.physics.vocabulary import Array

_CUT_MODEL = MODELS[fractions.api_11a4.__name__]


def cut_viscosity(temperature_c: Array | float, cut_tb_c: Array, cut_sg: Array) -> Array:
    """Viscosity [cSt] of each cut, along the last axis."""
    return _CUT_MODEL.native({"temperature_c": np.expand_dims(temperature_c, -1), "tb_c": cut_tb_c, "sg": cut_sg})


def effective_carbon_number(at_35c_cst: Array) -> Array:
    """ECN = (ln ν(35 °C) + 1.943)/0.193 (Nhaesi and Asfour)."""
    return (np.log(at_35c_cst) + 1.943) / 0.193


def segments(ecn: Array) -> Array:
    """r = 0.6744 ECN + 0.4534: the UNIFAC volume of an n-alkane. Inferred; the thesis prints no line."""
    return 0.6744 * ecn + 0.4534


def mix(viscosity_cst: Array, mass: Array, ecn: Array, mole_fraction: Array) -> Array:
    """The mixing rule, over the last axis."""
    x = mole_fraction / mole_fraction.sum()
    size = segments(ecn) / (x * segments(ecn)).sum()  # φ/x, which stays finite for an absent cut
    return np.exp((x * size * (np.log(viscosity_cst * mass / (x * mass).sum()) - 2 * np.log(size))).sum(axis=-1))


@model(
    reference="Cao et al., as adapted by Ahmed 2018",
    kind="fraction",
    valid={"cut_tb_c": (140, 340), "cut_sg": (0.75, 0.86), "temperature_c": (0, 150)},
    basis="the cuts of the thesis; temperature viscnb's own",
    elementwise=False,
)
def gc_unimod(temperature_c: Array, cut_tb_c: Array, cut_sg: Array, mole_fraction: Array) -> Array:
    """Kinematic viscosity [cSt] of one fraction, from lists with an entry per narrow cut.

    ln ν = Σ φ [ln(νᵢ Mᵢ/M̄) + 2 ln(x/φ)], φ = x r/Σ x r, M̄ = Σ x M; νᵢ from `api_11a4`.
    """
    tb_c, sg, x = np.broadcast_arrays(*np.atleast_1d(cut_tb_c, cut_sg, mole_fraction))
    if x.ndim > 1 or not abs(x.sum() - 1) <= 0.02:
        raise InputError(f"mole_fraction adds up to {x.sum():g}. Give one list of fractions that adds up to 1.")
    ecn = effective_carbon_number(cut_viscosity(35.0, tb_c, sg))
    return mix(cut_viscosity(temperature_c, tb_c, sg), molar_mass(tb_c, sg), ecn, x)
