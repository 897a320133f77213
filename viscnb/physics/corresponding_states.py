"""Viscosity of a fraction from theory, mostly by scaling a reference fluid to its critical point."""

import numpy as np

from viscnb.physics import methane
from viscnb.physics.critical import Critical, critical_properties
from viscnb.physics.density import density
from viscnb.physics.methane import BAR_PER_ATM, MCCARTY, TRAPP
from viscnb.physics.properties import molar_mass
from viscnb.physics.registry import model
from viscnb.quantities import KELVIN, Array

_CP_PER_MICROPOISE = 1e-4
_DECLARED = {
    "kind": "fraction",
    "valid": {"tb_c": (60, 350), "sg": (0.65, 0.9), "temperature_c": (0, 150)},
    "basis": "viscnb's own: naphtha to gas oil, where Tb/Tc stays below the 0.8 that the acentric factor allows",
}
_NO_LIQUID = "methane is not a liquid at the corresponding state"
CHUNG_A = (6.32402, 0.0012102, 5.28346, 6.62263, 19.7454, -1.89992, 24.2745, 0.79716, -0.23816, 0.068629)
CHUNG_B = (50.4119, -0.0011536, 254.209, 38.0957, 7.63034, -12.5367, 3.44945, 1.11764, 0.067695, 0.34793)


def ely_hanley_cp(kelvin: Array, fluid: Critical, bar: float = BAR_PER_ATM) -> Array:
    """Dynamic viscosity [cP] of one cold liquid, for which the shape factors need no iteration."""
    zc = fluid.pc_bar * fluid.vc_cm3_mol / (83.14462 * fluid.tc_k)
    excess_acentric = fluid.acentric - 0.01131
    ln_t = np.log(np.minimum(kelvin / fluid.tc_k, 2))
    theta = 1 + excess_acentric * (0.090569 - 0.862762 * ln_t)
    phi = 0.283742 / zc * (1 + excess_acentric * (0.394901 * (0.5 - 1.023545) - 0.932813 * (0.5 - 0.754639) * ln_t))
    f = theta * fluid.tc_k / 190.555  # the scale of temperature
    h = 0.01023 * fluid.vc_cm3_mol * phi  # the scale of volume
    methane_k = kelvin / f
    g_cm3 = TRAPP.density_mol_l(methane_k, bar * h / f) * methane.MOLAR_MASS / 1000
    correction = np.sqrt((1 + 1.5 * 0.862762 * excess_acentric / theta) * zc / 0.283742)
    reference = TRAPP.thin_part(methane_k, g_cm3) + correction * TRAPP.dense_part(methane_k, g_cm3)
    return _CP_PER_MICROPOISE * reference * np.sqrt(f * fluid.molar_mass / methane.MOLAR_MASS) * h ** (-2 / 3)


def chung_cp(kelvin: Array, fluid: Critical, density_kg_m3: Array) -> Array:
    """Dynamic viscosity [cP] of a non-polar fluid of known density."""
    mass, vc = fluid.molar_mass, fluid.vc_cm3_mol
    reduced = 1.2593 * kelvin / fluid.tc_k
    collision = 1.16145 * reduced**-0.14874 + 0.52487 * np.exp(-0.7732 * reduced) + 2.16178 * np.exp(-2.43787 * reduced)
    dilute = 40.785 * (1 - 0.2756 * fluid.acentric) * np.sqrt(mass * kelvin) / (vc ** (2 / 3) * collision)
    a1, a2, a3, a4, a5, a6, a7, a8, a9, a10 = (a + b * fluid.acentric for a, b in zip(CHUNG_A, CHUNG_B, strict=True))
    packing = vc * density_kg_m3 / 1000 / mass / 6
    g1 = (1 - packing / 2) / (1 - packing) ** 3
    g2 = (-a1 * np.expm1(-a4 * packing) / packing + a2 * g1 * np.exp(a5 * packing) + a3 * g1) / (a1 * a4 + a2 + a3)
    dense = 36.344 * np.sqrt(mass * fluid.tc_k) * vc ** (-2 / 3) * a7 * packing**2 * g2
    dense *= np.exp(a8 + a9 / reduced + a10 / reduced**2)
    return _CP_PER_MICROPOISE * (dilute * (1 / g2 + a6 * packing) + dense)


def pedersen_cp(kelvin: Array, fluid: Critical, bar: float = BAR_PER_ATM) -> Array:
    """Dynamic viscosity [cP] of one component."""
    t_ratio, p_ratio = fluid.tc_k / 190.564, fluid.pc_bar / 45.992
    grams = methane.MOLAR_MASS / 1000
    reduced_density = MCCARTY.density_mol_l(kelvin / t_ratio, bar / p_ratio) * grams / MCCARTY.critical_g_cm3
    rotation = 7.378e-3 * reduced_density**1.847
    coupling = (1 + rotation * fluid.molar_mass**0.5173) / (1 + rotation * methane.MOLAR_MASS**0.5173)
    methane_k = kelvin / t_ratio / coupling
    g_cm3 = MCCARTY.density_mol_l(methane_k, bar / p_ratio / coupling) * grams
    melted = (1 + np.tanh(methane_k - 90.69)) / 2
    reference = MCCARTY.thin_part(methane_k, g_cm3) + melted * MCCARTY.dense_part(methane_k, g_cm3)
    reference += (1 - melted) * MCCARTY.dense_part(methane_k, g_cm3, methane.FROZEN)
    scale = t_ratio ** (-1 / 6) * p_ratio ** (2 / 3) * np.sqrt(fluid.molar_mass / methane.MOLAR_MASS) * coupling
    return _CP_PER_MICROPOISE * reference * scale


@model(
    equation=r"""
    \mu = (\mu_a + X \mu_d) \sqrt{f M/16.043} h^{-2/3},\quad f = \theta T_c/190.555,\quad h = 0.01023 \phi V_c
    \theta = 1 + q [0.090569 - 0.862762 \ln(T/T_c)],\quad X = \sqrt{(1 + 1.294143 q/\theta) Z_c/0.283742}
    \phi = (0.283742/Z_c) (1 + q [0.237531 \ln(T/T_c) - 0.206748]),\quad q = \omega - 0.01131
    """,
    reference="Ely and Hanley 1981, as Baltatu used it (constants from a secondary source)",
    unit="cP",
    confirmed="no worked example was found, but it is within 5 % of CoolProp for hexane to dodecane",
    no_value=_NO_LIQUID,
    **_DECLARED,
)
def ely_hanley(temperature_c: Array, tb_c: Array, sg: Array) -> Array:
    """Dynamic viscosity [cP] of a fraction, as one pseudo-component with methane as the reference.

    First find the critical properties and the scale factors f and h. Then find liquid methane's density at the
    temperature T/f and the pressure h/f atm. That density gives the dilute (a) and dense (d) parts of its viscosity.

    >>> print(f"{ely_hanley(30, tb_c=200, sg=0.7791):.3f}")
    0.983
    """
    return ely_hanley_cp(temperature_c + KELVIN, critical_properties(tb_c, sg))


@model(
    equation=r"""
    \mu = 10^{-4} [\mu_0 (1/G_2 + A_6 y) + 36.344 \sqrt{M T_c} V_c^{-2/3} A_7 y^2 G_2 E]
    \mu_0 = \dfrac{40.785 (1 - 0.2756 \omega) \sqrt{M T}}{V_c^{2/3} \Omega},\quad E = \exp(A_8 + A_9/s + A_{10}/s^2)
    \Omega = 1.16145 s^{-0.14874} + 0.52487 \exp(-0.7732 s) + 2.16178 \exp(-2.43787 s),\quad s = 1.2593 T/T_c
    G_2 = \dfrac{A_1 [1 - \exp(-A_4 y)]/y + A_2 G_1 \exp(A_5 y) + A_3 G_1}{A_1 A_4 + A_2 + A_3}
    G_1 = (1 - y/2)/(1 - y)^3,\quad y = \rho V_c/(6000 M)
    """,
    reference="Chung, Ajlan, Lee and Starling 1988 (constants from a secondary source)",
    unit="cP",
    confirmed="it matches CoolProp's version to 0.002 %. The model itself is 22 % too high for pure decane",
    **_DECLARED,
)
def chung(temperature_c: Array, tb_c: Array, sg: Array) -> Array:
    """Dynamic viscosity [cP] of a fraction, as a dense gas of hard spheres.

    First find the critical properties, and the density ρ in kg/m³. Each constant A is linear in the acentric factor ω.
    Ahmed describes a variant for petroleum that replaces ω, but we could not find its equations.
    """
    return chung_cp(temperature_c + KELVIN, critical_properties(tb_c, sg), density(temperature_c, sg, fraction=True))


@model(
    equation=r"""
    \mu = \mu_0 (T_c/190.564)^{-1/6} (P_c/45.992)^{2/3} \sqrt{M/16.043} c
    c = \dfrac{1 + 7.378e-3 \rho_r^{1.847} M^{0.5173}}{1 + 7.378e-3 \rho_r^{1.847} (16.043)^{0.5173}}
    """,
    reference="Pedersen and Fredenslund 1987 (constants from a secondary source)",
    unit="cP",
    confirmed="it matches another program to 0.25 % for hexane. For heavier liquids, methane's corresponding "
    "temperature is below 91 K, and there the published programs disagree",
    no_value=_NO_LIQUID,
    **_DECLARED,
)
def pedersen(temperature_c: Array, tb_c: Array, sg: Array) -> Array:
    """Dynamic viscosity [cP] of a fraction, with methane as the reference.

    First find the critical properties. Then find methane's reduced density at the same reduced temperature and pressure
    as the oil's. It gives c, which allows for the molecules' rotation. Divide methane's temperature and pressure by c,
    and take its viscosity μ₀ there.
    """
    return pedersen_cp(temperature_c + KELVIN, critical_properties(tb_c, sg))


@model(
    equation=r"\nu = (0.399031/M) \exp(3.8 T_b/T)",
    reference="Eyring, as named by Abdullah et al. (form from a secondary source)",
    confirmed="not confirmed: one excerpt gives the form, with no worked example",
    **_DECLARED,
)
def eyring(temperature_c: Array, tb_c: Array, sg: Array) -> Array:
    """Kinematic viscosity [cSt] of a fraction, by rate theory with no fitted constant.

    The factor 0.399031 is Avogadro's number times Planck's constant, in these units.
    """
    kg_per_mol = molar_mass(tb_c, sg) / 1000
    return 1e6 * 3.99031e-10 / kg_per_mol * np.exp(3.8 * (tb_c + KELVIN) / (temperature_c + KELVIN))
