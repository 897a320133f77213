"""Viscosity of a gas-free crude from its gravity."""

import numpy as np

from viscnb.physics.density import celsius, fahrenheit
from viscnb.physics.registry import model
from viscnb.quantities import Array

_FITTED = "the data that the authors fitted"


def _dead_oil(api: tuple[float, float], low_f: float, high_f: float) -> dict[str, object]:
    valid = {"api": api, "temperature_c": (celsius(low_f), celsius(high_f))}
    return {"kind": "crude", "unit": "cP", "valid": valid, "basis": _FITTED}


@model(
    equation=r"\nu = 180.36 SG - 140.56",
    reference="Abdullah, Idris and Abdullah, AlQalam Journal",
    kind="crude",
    valid={"sg": (0.81, 0.84), "temperature_c": (40, 40)},
    basis="stated by the authors, for four Libyan fields",
    no_value="the line is negative below SG 0.779, and gives no value at any other temperature",
)
def abdullah(sg: Array, temperature_c: Array | float = 40.0) -> Array:
    """Kinematic viscosity [cSt] of a Libyan crude at 40 °C.

    >>> print(f"{abdullah(sg=0.837):.2f}")
    10.40
    """
    # 100 °F, the other customary test temperature, is near enough to warn rather than refuse.
    return np.where(np.abs(temperature_c - 40) <= 2.5, 180.36 * sg - 140.56, np.nan)


@model(
    equation=r"\mu = (0.32 + 1.8e7/API^{4.53}) [360/(F + 200)]^a,\quad \lg a = 0.43 + 8.33/API",
    reference="Beal 1946",
    **_dead_oil((10.1, 52.5), 100, 220),
)
def beal(temperature_c: Array, api: Array) -> Array:
    """Dynamic viscosity [cP] of a dead oil.

    >>> print(f"{beal(celsius(137), api=22):.2f}")
    23.33
    """
    return (0.32 + 1.8e7 / api**4.53) * (360 / (fahrenheit(temperature_c) + 200)) ** 10 ** (0.43 + 8.33 / api)


@model(
    equation=r"\mu = 10^x - 1,\quad x = 10^{3.0324 - 0.02023 API} F^{-1.163}",
    reference="Beggs and Robinson 1975",
    no_value="the formula grows without limit in the cold",
    **_dead_oil((16, 58), 70, 295),
)
def beggs_robinson(temperature_c: Array, api: Array) -> Array:
    """Dynamic viscosity [cP] of a dead oil. Below 70 °F its values are far too high.

    >>> print(f"{beggs_robinson(celsius(137), api=22):.2f}")
    17.44
    """
    return 10 ** (10 ** (3.0324 - 0.02023 * api) * fahrenheit(temperature_c) ** -1.163) - 1


@model(
    equation=r"\mu = 3.141e10 F^{-3.444} (\lg API)^{10.313 \lg F - 36.447}",
    reference="Glasø 1980",
    no_value="the oil is too cold or too dense for its logarithms",
    **_dead_oil((20, 48), 50, 300),
)
def glaso(temperature_c: Array, api: Array) -> Array:
    """Dynamic viscosity [cP] of a dead oil.

    >>> print(f"{glaso(celsius(137), api=22):.2f}")
    19.73
    """
    f = fahrenheit(temperature_c)
    return 3.141e10 * f**-3.444 * np.log10(api) ** (10.313 * np.log10(f) - 36.447)


@model(
    equation=r"\lg\lg(\mu + 1) = 1.8653 - 0.025086 API - 0.5644 \lg F",
    reference="Egbogah and Ng 1990",
    no_value="the oil is too cold for its logarithm",
    **_dead_oil((5, 58), 59, 176),
)
def egbogah(temperature_c: Array, api: Array) -> Array:
    """Dynamic viscosity [cP] of a dead oil.

    >>> print(f"{egbogah(celsius(137), api=22):.2f}")
    18.08
    """
    return 10**10 ** (1.8653 - 0.025086 * api - 0.5644 * np.log10(fahrenheit(temperature_c))) - 1


@model(
    equation=r"\mu = 2.3511e7 F^{-2.10255} (\lg API)^{4.59388 \lg F - 22.82792}",
    reference="Petrosky and Farshad 1995 (constants from a secondary source)",
    confirmed="it matches that source's worked example to two digits",
    no_value="the oil is too cold or too dense for its logarithms",
    **_dead_oil((25.4, 46.1), 114, 288),
)
def petrosky_farshad(temperature_c: Array, api: Array) -> Array:
    """Dynamic viscosity [cP] of a dead oil.

    >>> print(f"{petrosky_farshad(celsius(120), api=37.9):.1f}")
    2.3
    """
    f = fahrenheit(temperature_c)
    return 2.3511e7 * f**-2.10255 * np.log10(api) ** (4.59388 * np.log10(f) - 22.82792)


@model(
    equation=r"""
    \lg\lg(\mu + 1) = 1.90296 - 0.012619 API - 0.61748 \lg F \quad\text{up to 10 °API}
    \lg\lg(\mu + 1) = 2.06492 - 0.0179 API - 0.70226 \lg F \quad\text{above 10 °API}
    """,
    reference="De Ghetto, Paone and Villa 1995 (constants from a secondary source)",
    confirmed="not confirmed: no exact worked example was found",
    no_value="the oil is too cold for its logarithm",
    **_dead_oil((0, 22.3), 131, 251),
)
def de_ghetto(temperature_c: Array, api: Array) -> Array:
    """Dynamic viscosity [cP] of a heavy dead oil.

    >>> print(f"{de_ghetto(celsius(200), api=20):.2f}")
    16.10
    """
    lg_f = np.log10(fahrenheit(temperature_c))
    extra_heavy = 1.90296 - 0.012619 * api - 0.61748 * lg_f
    heavy = 2.06492 - 0.0179 * api - 0.70226 * lg_f
    # The tolerance keeps an SG of exactly 1.000 on the first equation, despite rounding.
    return 10**10 ** np.where(api <= 10 + 1e-9, extra_heavy, heavy) - 1


@model(
    equation=r"\mu = 10^{23.8765 - 0.8021 API} F^{0.31458 API - 9.21592}",
    reference="Bennison 1998 (constants from a secondary source)",
    kind="crude",
    unit="cP",
    valid={"api": (10, 20), "temperature_c": (10, 150)},
    basis="viscnb's own: heavy crudes, which the model was made for. The author's range is not confirmed",
    confirmed="not confirmed: the constants come from one public program, and no worked example was found",
    no_value="the oil is too cold for the formula, or lighter than 29.3 °API, where it would thicken on warming",
)
def bennison(temperature_c: Array, api: Array) -> Array:
    """Dynamic viscosity [cP] of a heavy dead oil. It has no value above 29.3 °API.

    >>> print(f"{bennison(celsius(100), api=15):.1f}")
    708.9
    """
    exponent = 0.31458 * api - 9.21592
    return np.where(exponent < 0, 10 ** (23.8765 - 0.8021 * api) * fahrenheit(temperature_c) ** exponent, np.nan)
