"""Viscosity at another temperature, from one or two measurements."""

import numpy as np
from numpy.polynomial.polynomial import polyval

from viscnb.physics.density import density
from viscnb.physics.registry import model
from viscnb.physics.roots import invert
from viscnb.physics.walther import CHART_RANGE_CST, through
from viscnb.quantities import KELVIN, Array

_LIQUID = {"temperature_c": (0, 150), "ref_temperature_c": (0, 150)}
_OWN = "viscnb's own: the temperatures of ordinary tests"
_ALLAN_TEJA_LIMIT = "the reading must be below about 6.3 cP at 20 °C, 4.1 at 40 °C, 1.5 at 100 °C and 0.89 at 150 °C"
_VAN_VELZEN_LIMIT = "the reading must be below about 5.5 cP at 20 °C, 3.6 at 40 °C, 1.4 at 100 °C and 0.79 at 150 °C"


@model(
    equation=r"\ln\ln(\nu + 0.8) = \ln\ln(\nu_1 + 0.8) - 3.7 \ln(T/T_1)",
    reference="Aboul-Seoud and Moharam 1999 (printed as Puttagunta's by Abdullah et al.)",
    kind="any",
    valid=_LIQUID,
    basis=_OWN,
    no_value="it needs a reading above 0.2 cSt",
)
def aboul_seoud_one_point(temperature_c: Array, ref_temperature_c: Array, ref_viscosity_cst: Array) -> Array:
    """Kinematic viscosity [cSt] from one reading, by the −3.7 rule."""
    ratio = (temperature_c + KELVIN) / (ref_temperature_c + KELVIN)
    return np.exp(np.exp(np.log(np.log(ref_viscosity_cst + 0.8)) - 3.7 * np.log(ratio))) - 0.8


@model(
    equation=r"\lg\nu = (\lg\nu_{100} + 0.8696) (310.93/T)^S - 0.8696,\quad S = 0.28008 \lg\nu_{100} + 1.8616",
    reference="Puttagunta, Miadonye and Singh 1992",
    kind="any",
    valid=_LIQUID,
    basis=_OWN,
)
def puttagunta(temperature_c: Array, ref_temperature_c: Array, ref_viscosity_cst: Array) -> Array:
    """Kinematic viscosity [cSt] from one reading.

    First find the viscosity at 100 °F that gives the reading. Then use that value at the new temperature.

    >>> print(f"{puttagunta(98.89, ref_temperature_c=37.78, ref_viscosity_cst=1.38):.3f}")
    0.705
    """

    def lg_viscosity(lg_100: Array, at_c: Array) -> Array:
        return (lg_100 + 0.8696) * (310.93 / (at_c + KELVIN)) ** (0.28008 * lg_100 + 1.8616) - 0.8696

    lg_100 = invert(lambda x: lg_viscosity(x, ref_temperature_c), np.log10(ref_viscosity_cst), -0.8696, 10)
    return 10 ** lg_viscosity(lg_100, temperature_c)


def alkane_viscosity_cp(temperature_c: Array, carbon_number: Array) -> Array:
    """Dynamic viscosity [cP] at an effective carbon number, by Allan and Teja.

    >>> print(f"{alkane_viscosity_cp(30, 11):.3f}")
    1.008
    """
    a = polyval(carbon_number, (145.73, 99.01, 0.83, -0.125))
    b = polyval(carbon_number, (30.48, 34.041, -1.23, 0.0170))
    return np.exp(a * (1 / (temperature_c + KELVIN - 3.07 - 1.99 * carbon_number) - 1 / b))


def carbon_number(temperature_c: Array, viscosity_cp: Array) -> Array:
    """The effective carbon number, 2 to 22, that matches one reading. Above 22, the fit falls as N rises."""
    return invert(lambda n: alkane_viscosity_cp(temperature_c, n), viscosity_cp, 2, 22)


@model(
    equation=r"""
    \ln\mu = A [1/(T + C) - 1/B],\quad A = 145.73 + 99.01 N + 0.83 N^2 - 0.125 N^3
    B = 30.48 + 34.041 N - 1.23 N^2 + 0.0170 N^3,\quad C = -3.07 - 1.99 N
    """,
    reference="Allan and Teja 1991, in Ahmed 2018",
    kind="any",
    valid=_LIQUID | {"ref_viscosity_cst": (0.3, 7)},
    basis="viscnb's own: the viscosities of n-alkanes up to 19 carbons, where A peaks. The limit falls as the oil "
    f"warms: {_ALLAN_TEJA_LIMIT}",
    no_value=f"no carbon number from 2 to 22 matches the reading; {_ALLAN_TEJA_LIMIT}",
)
def allan_teja(temperature_c: Array, ref_temperature_c: Array, ref_viscosity_cst: Array, sg: Array) -> Array:
    """Kinematic viscosity [cSt] from one reading, through an effective carbon number N.

    Convert the reading to cP, and find the N from 2 to 22 that gives it. Use that N at the new temperature, and convert
    back to cSt.
    """
    n = carbon_number(ref_temperature_c, ref_viscosity_cst * density(ref_temperature_c, sg) / 1000)
    return alkane_viscosity_cp(temperature_c, n) * 1000 / density(temperature_c, sg)


def van_velzen_alkane_cp(temperature_c: Array, carbon_number: Array) -> Array:
    """Dynamic viscosity [cP] of an n-alkane with up to 20 carbon atoms, by Van Velzen et al."""
    one_cp_at_k = polyval(carbon_number, (28.86, 37.439, -1.3547, 0.02076))
    b = polyval(carbon_number, (24.79, 66.885, -1.3173, -0.00377))
    return 10 ** (b * (1 / (temperature_c + KELVIN) - 1 / one_cp_at_k))


@model(
    equation=r"""
    \lg\mu = B (1/T - 1/T_0),\quad T_0 = 28.86 + 37.439 N - 1.3547 N^2 + 0.02076 N^3
    B = 24.79 + 66.885 N - 1.3173 N^2 - 0.00377 N^3
    """,
    reference="Van Velzen, Cardozo and Langenkamp 1972 (constants from a secondary source)",
    kind="any",
    valid=_LIQUID | {"ref_viscosity_cst": (0.3, 5)},
    basis="viscnb's own: the viscosities of n-alkanes up to 20 carbons, where the equations end. The limit falls as "
    f"the oil warms: {_VAN_VELZEN_LIMIT}",
    confirmed="no source confirms B's constants, but it is within 7 % of Perry's values for hexane to eicosane",
    no_value=f"no carbon number from 3 to 20 matches the reading; {_VAN_VELZEN_LIMIT}",
)
def van_velzen(temperature_c: Array, ref_temperature_c: Array, ref_viscosity_cst: Array, sg: Array) -> Array:
    """Kinematic viscosity [cSt] from one reading, through an effective carbon number N.

    Convert the reading to cP, and find the N from 3 to 20 that gives it. Use that N at the new temperature, and convert
    back to cSt. The paper finds N from a molecule's structure; finding it from an oil's reading is viscnb's own use.
    """
    reading_cp = ref_viscosity_cst * density(ref_temperature_c, sg) / 1000
    carbons = invert(lambda n: van_velzen_alkane_cp(ref_temperature_c, n), reading_cp, 3, 20)
    return van_velzen_alkane_cp(temperature_c, carbons) * 1000 / density(temperature_c, sg)


@model(
    equation=r"""
    \lg\lg Z = \lg\lg Z_1 + (\lg\lg Z_2 - \lg\lg Z_1) \dfrac{\lg(T/T_1)}{\lg(T_2/T_1)}
    Z = \nu + 0.7 + \exp(-1.47 - 1.84 \nu - 0.51 \nu^2)
    """,
    reference="ASTM D341",
    kind="any",
    valid={"temperature_c": (-70, 370), "ref_viscosity_cst": CHART_RANGE_CST, "ref2_viscosity_cst": CHART_RANGE_CST},
    basis="the extent of the standard's chart",
    no_value="the readings must be at two temperatures, with the warmer one less viscous",
)
def d341(
    temperature_c: Array,
    ref_temperature_c: Array,
    ref_viscosity_cst: Array,
    ref2_temperature_c: Array,
    ref2_viscosity_cst: Array,
) -> Array:
    """Kinematic viscosity [cSt] from two readings.

    Work out Z for each reading, then Z at the new temperature, and then the viscosity that has this Z. Above 2 cSt, the
    exponential term is negligible.
    """
    return through(temperature_c, ref_temperature_c, ref_viscosity_cst, ref2_temperature_c, ref2_viscosity_cst)
