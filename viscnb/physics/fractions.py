"""Viscosity of a petroleum fraction from its mid boiling point and gravity."""

import numpy as np
from numpy.polynomial.polynomial import polyval

from viscnb.physics.density import api_from_sg, celsius, fahrenheit, rankine, sg_from_api
from viscnb.physics.properties import molar_mass
from viscnb.physics.registry import model
from viscnb.physics.walther import C_100F, C_210F, through
from viscnb.quantities import KELVIN, Array

_DISTILLATES = "viscnb's own: naphtha to gas oil, the kind of cut it was built for"
_WIDE = "viscnb's own: naphtha to vacuum gas oil, the cuts it is scored on"


def _range(high_tb_c: float, sg: tuple[float, float] | None = None) -> dict[str, tuple[float, float]]:
    return {"tb_c": (80, high_tb_c), "temperature_c": (0, 150)} | ({"sg": sg} if sg else {})


@model(
    equation=r"\lg\lg(\nu + 0.8) = 5.489 + 0.148 \sqrt{T_b} - 3.7 \lg T",
    reference="Mehrotra 1995, in Ahmed 2018",
    kind="fraction",
    valid=_range(350),
    basis=_DISTILLATES,
)
def mehrotra(temperature_c: Array, tb_c: Array) -> Array:
    """Kinematic viscosity [cSt] of a fraction from its mid boiling point.

    >>> print(f"{mehrotra(30, tb_c=200):.3f}")
    1.367
    """
    return 10**10 ** (5.489 + 0.148 * np.sqrt(tb_c + KELVIN) - 3.7 * np.log10(temperature_c + KELVIN)) - 0.8


@model(
    equation=r"\ln\nu = 1.0185 \exp[(T_b/T) SG^B] - 3.2421,\quad B = T_b/305.078 - 0.55526",
    reference="Moharam et al., in Ahmed 2018",
    kind="fraction",
    valid=_range(500, (0.7, 1)),
    basis=_WIDE,
)
def moharam(temperature_c: Array, tb_c: Array, sg: Array) -> Array:
    """Kinematic viscosity [cSt] of a fraction.

    >>> print(f"{moharam(30, tb_c=200, sg=0.7791):.3f}")
    1.220
    """
    tb = tb_c + KELVIN
    return np.exp(1.0185 * np.exp(tb / (temperature_c + KELVIN) * sg ** (tb / 305.078 - 0.55526)) - 3.2421)


@model(
    equation=r"""
    \ln(10^{-6} \nu/T) = 59.06 t_b^{0.1546} M^{0.4791} \rho/T - 18.103 - \ln M
    \rho = \sqrt{(0.999 SG)^2 - 0.0011 (t - 15.6)}
    M = 219.05 \exp(0.003924 T_b - 3.07 SG) T_b^{0.118} SG^{1.88}
    """,
    reference="Lei et al., in Ahmed 2018",
    kind="fraction",
    valid=_range(350, (0.7, 0.9)),
    basis=_DISTILLATES,
)
def lei(temperature_c: Array, tb_c: Array, sg: Array) -> Array:
    """Kinematic viscosity [cSt] of a fraction, from Eyring's rate theory.

    >>> print(f"{lei(30, tb_c=200, sg=0.7791):.3f}")
    1.277
    """
    t, tb = temperature_c + KELVIN, tb_c + KELVIN
    rho = np.sqrt((0.999 * sg) ** 2 - 1.1e-3 * (temperature_c - 15.6))
    mass = 219.05 * np.exp(0.003924 * tb - 3.07 * sg) * tb**0.118 * sg**1.88
    return 1e6 * t / mass * np.exp(59.06 * tb_c**0.1546 * mass**0.4791 * rho / t - 18.103)


@model(
    equation=r"\nu = A \exp(B/T),\quad \ln B = 4.717 + 0.00526 T_b,\quad A = (91.836 T_b^{-0.175} - 29.263) K/B",
    reference="Amin and Maddox 1980, in Ahmed 2018",
    kind="fraction",
    valid=_range(300, (0.7, 0.9)),
    basis=_DISTILLATES,
    no_value="its factor A is negative for so heavy a cut",
)
def amin_maddox(temperature_c: Array, tb_c: Array, sg: Array) -> Array:
    """Kinematic viscosity [cSt] of a fraction.

    A is negative above a boiling point of 416 °C, so the model gives no value there.

    >>> print(f"{amin_maddox(30, tb_c=200, sg=0.7791):.3f}")
    1.529
    """
    tb = tb_c + KELVIN
    b = np.exp(4.717 + 0.00526 * tb)
    return (91.836 * tb**-0.175 - 29.263) * np.cbrt(rankine(tb_c)) / sg / b * np.exp(b / (temperature_c + KELVIN))


@model(
    equation=r"\ln\nu = -3.0171 + \dfrac{442.78 + 1.6452 t_b}{t + 239 - 0.19 t_b}",
    reference="Dutt 1990, in Ahmed 2018",
    kind="fraction",
    valid=_range(350),
    basis=_DISTILLATES,
    no_value="the temperature is at or below the formula's pole",
)
def dutt(temperature_c: Array, tb_c: Array) -> Array:
    """Kinematic viscosity [cSt] of a fraction from its mid boiling point.

    >>> print(f"{dutt(30, tb_c=200):.3f}")
    1.383
    """
    gap = temperature_c + 239 - 0.19 * tb_c
    return np.where(gap > 0, np.exp(-3.0171 + (442.78 + 1.6452 * tb_c) / gap), np.nan)


@model(
    equation=r"""
    \lg(\nu + 0.7) = 100 (0.01 T)^b,\quad b = -5.745 + 0.616 \ln N - 40.468 N^{-1.5}
    N = -1799.8195 - 0.0403386 F_b + 8.19416e-5 F_b^2 - 352.52229 (F_b/API)^{0.1} + 2158 (F_b/API)^{0.02}
    """,
    reference="Shanshool and Hashim 2001, in Ahmed 2018",
    kind="fraction",
    valid=_range(450, (0.7, 0.95)),
    basis=_WIDE,
)
def shanshool(temperature_c: Array, tb_c: Array, api: Array) -> Array:
    """Kinematic viscosity [cSt] of a fraction, through an effective carbon number N.

    >>> print(f"{shanshool(30, tb_c=200, sg=0.7791):.3f}")
    1.545
    """
    tb = fahrenheit(tb_c)
    n = polyval(tb, (-1799.8195, -0.0403386, 8.19416e-5)) - 352.52229 * (tb / api) ** 0.1 + 2158 * (tb / api) ** 0.02
    b = -5.745 + 0.616 * np.log(n) - 40.468 * n**-1.5
    return 10 ** (100 * (0.01 * (temperature_c + KELVIN)) ** b) - 0.7


def api_11a4_pair(tb_c: Array, watson_k: Array) -> tuple[Array, Array]:
    """Viscosity [cSt] at 100 and 210 °F by the API Technical Data Book."""
    tb = rankine(tb_c)
    reference = 10 ** polyval(tb, (-1.35579, 8.16059e-4, 8.38505e-7))
    a1 = polyval(tb, (34.9310, -8.84387e-2, 6.73513e-5, -1.01394e-8))
    a2 = polyval(tb, (-2.92649, 6.98405e-3, -5.09947e-6, 7.49378e-10))
    at_100f = reference + 10 ** (a1 + a2 * watson_k)
    return at_100f, 10 ** (-1.92353 + 2.41071e-4 * tb + 0.5113 * np.log10(tb * at_100f))


@model(
    equation=r"""
    \nu_{100} = 10^c + 10^{A_1 + A_2 K},\quad c = -1.35579 + 8.16059e-4 R_b + 8.38505e-7 R_b^2
    A_1 = 34.9310 - 8.84387e-2 R_b + 6.73513e-5 R_b^2 - 1.01394e-8 R_b^3
    A_2 = -2.92649 + 6.98405e-3 R_b - 5.09947e-6 R_b^2 + 7.49378e-10 R_b^3
    \lg\nu_{210} = -1.92353 + 2.41071e-4 R_b + 0.5113 \lg(R_b \nu_{100})
    """,
    reference="API Technical Data Book, in Ahmed 2018",
    kind="fraction",
    valid={"tb_c": (celsius(150), celsius(1200)), "sg": (sg_from_api(75), sg_from_api(0)), "temperature_c": (0, 150)},
    basis="the API tested these boiling points and gravities; the range of temperature is viscnb's own",
)
def api_11a4(temperature_c: Array, tb_c: Array, sg: Array) -> Array:
    """Kinematic viscosity [cSt] of a fraction at 100 and 210 °F. ASTM D341 gives any other temperature.

    >>> print(f"{api_11a4(C_210F, tb_c=celsius(598.7), sg=0.8585):.2f}")
    1.88
    """
    at_100f, at_210f = api_11a4_pair(tb_c, np.cbrt(rankine(tb_c)) / sg)
    return through(temperature_c, C_100F, at_100f, C_210F, at_210f)


def abbott_pair(watson_k: Array, api: Array) -> tuple[Array, Array]:
    """Viscosity [cSt] at 100 and 210 °F by Abbott et al.; NaN near or past either pole.

    >>> print("{:.3f} {:.3f}".format(*abbott_pair(np.array(11.8), np.array(35.0))))
    3.824 1.432
    """
    k = watson_k
    gap_100, gap_210 = api + 50.3642 - 4.78231 * k, api + 26.786 - 2.6296 * k
    clear = np.where((gap_100 > 0) & (gap_210 > 0), 1.0, np.nan)
    lg_100 = 4.39371 - 1.94733 * k + 0.127690 * k**2 + 3.2629e-4 * api**2 - 1.18246e-2 * k * api
    lg_100 += (0.17161 * k**2 + 10.9943 * api + 9.50663e-2 * api**2 - 0.860218 * k * api) / (gap_100 * clear)
    lg_210 = -0.463634 - 0.166532 * api + 5.13447e-4 * api**2 - 8.48995e-3 * k * api
    lg_210 += (8.0325e-2 * k + 1.24899 * api + 0.197680 * api**2) / (gap_210 * clear)
    # Near a pole the values grow without limit. Discard any that lie beyond the top of the D341 chart.
    on_chart = np.where(np.maximum(lg_100, lg_210) < 7.3, 1.0, np.nan)
    return 10 ** (lg_100 * on_chart), 10 ** (lg_210 * on_chart)


@model(
    equation=r"""
    \lg\nu_{100} = 4.39371 - 1.94733 K + 0.127690 K^2 + 3.2629e-4 API^2 - 1.18246e-2 K API + a
    a = \dfrac{0.17161 K^2 + 10.9943 API + 9.50663e-2 API^2 - 0.860218 K API}{API + 50.3642 - 4.78231 K}
    \lg\nu_{210} = -0.463634 - 0.166532 API + 5.13447e-4 API^2 - 8.48995e-3 K API + b
    b = \dfrac{8.0325e-2 K + 1.24899 API + 0.197680 API^2}{API + 26.786 - 2.6296 K}
    """,
    reference="Abbott, Kaufmann and Domash 1971",
    kind="fraction",
    valid=_range(450, (0.7, 0.95)),
    basis="viscnb's own: naphtha to vacuum gas oil, where neither denominator comes near zero",
    no_value="the gravity is near or past a pole (API = 4.78231 K − 50.3642 or 2.6296 K − 26.786)",
)
def abbott(temperature_c: Array, tb_c: Array, sg: Array) -> Array:
    """Kinematic viscosity [cSt] of a fraction at 100 and 210 °F. ASTM D341 gives any other temperature.

    >>> print(f"{abbott(C_100F, tb_c=287.12, api=35):.2f}")
    3.82
    """
    at_100f, at_210f = abbott_pair(np.cbrt(rankine(tb_c)) / sg, api_from_sg(sg))
    return through(temperature_c, C_100F, at_100f, C_210F, at_210f)


@model(
    equation=r"""
    \ln(\nu_{100} + 450/R_b) = \ln(n_{100} + 450/R_b) [(1 + 2 f_1)/(1 - 2 f_1)]^2
    \ln(\nu_{210} + 450/R_b) = \ln(n_{210} + 450/R_b) [(1 + 2 f_2)/(1 - 2 f_2)]^2
    f_1 = 1.33932 x d - 21.1141 d^2/\sqrt{R_b},\quad f_2 = x d - 21.1141 d^2/\sqrt{R_b}
    x = |1.99873 - 56.7394/\sqrt{R_b}|,\quad d = SG - (0.843593 - 0.128624 a - 3.36159 a^3 - 13749.5 a^{12})
    \ln(n_{210} + 1.5) = 4.73227 - 27.0975 a + 49.4491 a^2 - 50.4706 a^4
    \ln n_{100} = 0.801621 + 1.37179 \ln n_{210}
    a = 0.466728 - 1.91017e-4 R_b - 7.79681e-8 R_b^2 + 2.84376e-11 R_b^3 - 9.59468e27/R_b^{13}
    """,
    reference="Twu 1985",
    kind="fraction",
    valid=_range(550, (0.65, 1.1)),
    basis=_WIDE,
)
def twu(temperature_c: Array, tb_c: Array, sg: Array) -> Array:
    """Kinematic viscosity [cSt] of a fraction, from that of the n-alkane with the same boiling point.

    Work from the last line upwards. n is the alkane's viscosity, and d is how far the oil's SG exceeds the alkane's.
    The result is the viscosity at 100 and 210 °F, from which ASTM D341 gives any other temperature.

    >>> print(f"{twu(celsius(150), tb_c=celsius(750.5), sg=0.8964):.3f}")
    9.196
    """
    # Whole powers are written as products, because NumPy computes powers several times more slowly.
    tb = rankine(tb_c)
    tb3 = tb * tb * tb
    tb6 = tb3 * tb3
    a = 0.466728 - tb * (1.91017e-4 + 7.79681e-8 * tb) + 2.84376e-11 * tb3 - 9.59468e27 / (tb6 * tb6 * tb)
    a2 = a * a
    a4 = a2 * a2
    alkane_210 = np.exp(4.73227 - 27.0975 * a + 49.4491 * a2 - 50.4706 * a4) - 1.5
    alkane_100 = np.exp(0.801621 + 1.37179 * np.log(alkane_210))
    excess = sg - (0.843593 - a * (0.128624 + 3.36159 * a2) - 13749.5 * a4 * a4 * a4)
    root, shift = np.sqrt(tb), 450 / tb
    linear, square = abs(1.99873 - 56.7394 / root) * excess, 21.1141 * excess * excess / root

    def corrected(alkane: Array, f: Array) -> Array:
        return np.exp(np.log(alkane + shift) * ((0.5 + f) / (0.5 - f)) ** 2) - shift

    at_100f = corrected(alkane_100, 1.33932 * linear - square)
    at_210f = corrected(alkane_210, linear - square)
    return through(temperature_c, C_100F, at_100f, C_210F, at_210f)


@model(
    equation=r"\nu = A \exp(B/T),\quad B = \exp(5.471 + 0.00342 T_b),\quad A = -0.0339 API^{0.188} + 0.241 T_b/B",
    reference="Beg, Amin and Hussain 1988 (constants from a secondary source)",
    kind="fraction",
    valid=_range(350, (0.7, 0.9)),
    basis=_DISTILLATES,
    confirmed="not confirmed: no worked example was found",
    no_value="its factor A is negative for heavy cuts",
)
def beg(temperature_c: Array, tb_c: Array, api: Array) -> Array:
    """Kinematic viscosity [cSt] of a fraction."""
    tb = tb_c + KELVIN
    b = np.exp(5.471 + 0.00342 * tb)
    return (-0.0339 * api**0.188 + 0.241 * tb / b) * np.exp(b / (temperature_c + KELVIN))


@model(
    equation=r"\ln\ln(\nu + 0.8) = 4.3414 (T_b SG)^{0.2} + 6.6913 - 3.7 \ln T",
    reference="Aboul-Seoud and Moharam 1999 (constants not confirmed against a source)",
    confirmed="not confirmed against a source",
    kind="fraction",
    valid=_range(500, (0.7, 1)),
    basis=_WIDE,
)
def aboul_seoud(temperature_c: Array, tb_c: Array, sg: Array) -> Array:
    """Kinematic viscosity [cSt] of a fraction. The constants are not confirmed against a source."""
    y = 4.3414 * ((tb_c + KELVIN) * sg) ** 0.2 + 6.6913 - 3.7 * np.log(temperature_c + KELVIN)
    return np.exp(np.exp(y)) - 0.8


@model(
    equation=r"\lg\nu = 1.37 x^2 + 16.12/x^2 - 9.06,\quad x = SG \lg M",
    reference="Wakabayashi 1997 (from the paper's abstract)",
    kind="fraction",
    valid={"tb_c": (250, 500), "sg": (0.8, 1), "temperature_c": (50, 50)},
    basis="viscnb's own: gas oil to vacuum gas oil. Only the equation for 50 °C was found",
    confirmed="no worked example was found. It gives 2.59 cSt for Ahmed's gas oil, which measured 2.506",
    no_value="the formula holds only at 50 °C, and only for a cut that is heavy enough to have at least 2.2 cSt",
)
def wakabayashi(tb_c: Array, sg: Array, temperature_c: Array | float = 50.0) -> Array:
    """Kinematic viscosity [cSt] of a heavy fraction at 50 °C.

    The paper starts from the molar mass M, which viscnb estimates from the boiling point and gravity. The curve has a
    minimum at x = 1.852, so the model gives no value for a lighter fraction.
    """
    x = sg * np.log10(molar_mass(tb_c, sg))
    has_value = (x >= 1.852) & (np.abs(temperature_c - 50) <= 2.5)
    return np.where(has_value, 10 ** (1.37 * x**2 + 16.12 / x**2 - 9.06), np.nan)
