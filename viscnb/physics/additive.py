"""Viscosity of a crude from properties that add up on mixing (Valeev et al. 2024, equations 2–16)."""

from collections.abc import Sequence

import numpy as np

from viscnb.physics.density import density
from viscnb.physics.registry import model
from viscnb.quantities import Array

TEMPERATURES_C = (10.0, 20.0, 30.0, 40.0, 50.0)

# A row per temperature. Terms: 1, P, R, A, ρ.
LINEAR = (
    (-25.3, 5.35, 0.0675, -2.35, 32.9),
    (-27.2, 7.96, -0.209, -0.123, 34.6),
    (-23.5, 3.56, 0.0775, 0.0882, 30.0),
    (-21.6, 2.45, 0.253, 0.0128, 27.4),
    (-20.1, 1.19, 0.216, -0.371, 25.5),
)
# Terms: 1, P, R, A, ρ, P², PA, Pρ, RP, R², RA, Rρ, A², ρA, ρ².
QUADRATIC = (
    (-13.4, 172, -6.46, -227, 5.51, -180, 375, -179, -11.1, -0.835, -6.84, 9.24, -25.9, 245, 15.2),
    (40.0, -2.30, -6.78, 51.6, -117, 48.6, 51.6, 2.72, 0.650, -2.40, 14.6, 10.4, 14.5, -76.1, 84.6),
    (63.7, 24.2, -14.1, 88.6, -167, -3.83, 23.9, -23.7, -0.762, -3.57, 14.6, 20.2, 11.3, -113, 110),
    (44.8, 34.6, -23.2, 97.4, -119, -3.14, 17.5, -37.9, -0.744, -3.51, 9.74, 30.7, 8.68, -119, 79.1),
    (16.6, 65.7, -25.1, 99.4, -52.7, -0.473, 0.462, -80.4, 11.3, -3.22, 12.3, 31.8, 10.1, -123, 40.9),
)
# Terms: 1, P, ρ, F₃₀₀.
YIELD = (
    (-20.3, 5.76, 28.1, -2.25),
    (-10.2, 7.23, 17.2, -5.02),
    (-8.83, 1.83, 15.2, -4.46),
    (-7.65, 0.825, 13.5, -4.43),
    (-6.15, 0.0341, 11.4, -4.30),
)

_VALEEV = {
    "reference": "Valeev, Tashbulatov and Barabanshchikova 2024",
    "kind": "crude",
    "basis": "the temperatures are the paper's; the other ranges are viscnb's own, for ordinary pipeline crudes",
}
_COMMON = {"temperature_c": (10, 50), "sg": (0.78, 0.95), "wax_pct": (0, 20)}
_HEAVY_ENDS = _COMMON | {"resins_pct": (0, 35), "asphaltenes_pct": (0, 12)}


def _equations(table: Sequence[Sequence[float]], terms: str) -> str:
    """An equation for each temperature, from the table that the model uses. A long one runs on to a second line."""
    lines = []
    for t, (constant, *factors) in zip(TEMPERATURES_C, table, strict=True):
        products = [f"{factor:+g} {term}" for factor, term in zip(factors, terms.split(", "), strict=True)]
        lines.append(rf"\ln\nu({t:g}) = {constant:g} {' '.join(products[:7])}")
        if products[7:]:
            lines.append(rf"\qquad {' '.join(products[7:])}")
    return "\n".join(lines)


def _interpolated(table: Sequence[Sequence[float]], temperature_c: Array, *terms: Array | float) -> Array:
    """The viscosity, with ln ν interpolated between the published temperatures and extrapolated beyond them."""
    position = (temperature_c - TEMPERATURES_C[0]) / 10
    row = np.clip(np.floor(np.nan_to_num(position)), 0, len(table) - 2).astype(int)
    weight = position - row
    columns = zip(np.transpose(table), terms, strict=True)
    return np.exp(sum(((1 - weight) * c[row] + weight * c[row + 1]) * term for c, term in columns))


@model(equation=_equations(LINEAR, r"P, R, A, \rho"), valid=_HEAVY_ENDS, **_VALEEV)
def valeev_linear(temperature_c: Array, sg: Array, wax_pct: Array, resins_pct: Array, asphaltenes_pct: Array) -> Array:
    """Kinematic viscosity [cSt] of a crude by equations 2–6.

    P, R and A are the mass fractions of wax, resins and asphaltenes, and ρ is the density at 20 °C in t/m³. There is an
    equation for each temperature in °C. Between them, viscnb interpolates ln ν.

    >>> print(f"{valeev_linear(20, sg=0.86401, wax_pct=5, resins_pct=10, asphaltenes_pct=2):.1f}")
    18.7
    """
    p, r, a, rho = wax_pct / 100, resins_pct / 100, asphaltenes_pct / 100, density(20, sg) / 1000
    return _interpolated(LINEAR, temperature_c, 1, p, r, a, rho)


@model(
    equation=_equations(QUADRATIC, r"P, R, A, \rho, P^2, P A, P \rho, R P, R^2, R A, R \rho, A^2, \rho A, \rho^2"),
    valid=_HEAVY_ENDS,
    caution="the coefficients are printed with too few digits, so the result can be off by a factor of 1.5 "
    "and can rise with temperature. Use the linear set, or the one with the yield.",
    **_VALEEV,
)
def valeev_quadratic(
    temperature_c: Array, sg: Array, wax_pct: Array, resins_pct: Array, asphaltenes_pct: Array
) -> Array:
    """Kinematic viscosity [cSt] of a crude by equations 7–11. Not recommended.

    The symbols are those of the linear equations.
    """
    p, r, a, rho = wax_pct / 100, resins_pct / 100, asphaltenes_pct / 100, density(20, sg) / 1000
    second = (p * p, p * a, p * rho, r * p, r * r, r * a, r * rho, a * a, rho * a, rho * rho)
    return _interpolated(QUADRATIC, temperature_c, 1, p, r, a, rho, *second)


@model(equation=_equations(YIELD, r"P, \rho, F_{300}"), valid=_COMMON | {"yield_300c_pct": (15, 80)}, **_VALEEV)
def valeev_yield(temperature_c: Array, sg: Array, wax_pct: Array, yield_300c_pct: Array) -> Array:
    """Kinematic viscosity [cSt] of a crude by equations 12–16.

    F₃₀₀ is the fraction that has distilled by 300 °C. The other symbols are those of the linear equations.

    >>> print(f"{valeev_yield(20, sg=0.86401, wax_pct=5, yield_300c_pct=45):.1f}")
    14.8
    """
    return _interpolated(YIELD, temperature_c, 1, wax_pct / 100, density(20, sg) / 1000, yield_300c_pct / 100)
