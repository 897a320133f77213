"""Friction in a full, round pipe, in SI units."""

from typing import Any

import numpy as np

from viscnb.notes import minor
from viscnb.quantities import Array

GRAVITY = 9.80665
LAMINAR_LIMIT = 2320.0  # Leibenzon's
LAMINAR_UNTIL = 2040.0  # where Darcy's friction factor leaves the laminar law, as in `fluids`
# Real flow may be laminar or turbulent anywhere in this span of Reynolds numbers.
TRANSITION = (2000.0, 4000.0)
_SURELY_LAMINAR, _SURELY_TURBULENT = 1700.0, 6000.0
IN_TRANSITION = minor(
    "transition",
    f"In the laminar–turbulent transition (Re {TRANSITION[0]:g} to {TRANSITION[1]:g}): friction is uncertain. "
    f"The flow is taken as laminar below Re {LAMINAR_UNTIL:g}, and as turbulent above.",
)
REGIMES = np.array(["laminar", "smooth", "mixed", "rough"])
EXPONENTS = np.array([1, 0.25, 0.123, 0])


def reynolds(flow: Array, diameter: Array, viscosity: Array) -> Array:
    """Re = 4Q/(πDν)."""
    return 4 * flow / (np.pi * diameter * viscosity)


def regime(re: Array, relative_roughness: Array) -> Array:
    """Index into `REGIMES`: turbulent flow is smooth below Re = 10 D/k and rough from 500 D/k."""
    return np.where(re < LAMINAR_LIMIT, 0, 1 + np.digitize(re * relative_roughness, (10, 500)))


def leibenzon(flow: Array, diameter: Array, length: Array, viscosity: Array, roughness: Array) -> Array:
    """Head loss [m], h = β Q^(2−m) ν^m L / D^(5−m). Rough flow takes Shifrinson's λ = 0.11 (k/D)^0.25."""
    relative = roughness / diameter
    which = regime(reynolds(flow, diameter, viscosity), relative)
    betas: list[Any] = [4.15, 0.0246, 0.0802 * 10**-0.627 * relative**0.127, 0.0826 * 0.11 * relative**0.25]
    beta = np.select([which == index for index in range(len(REGIMES))], betas)
    m = EXPONENTS[which]
    return beta * flow ** (2 - m) * viscosity**m * length / diameter ** (5 - m)


def darcy_weisbach(flow: Array, diameter: Array, length: Array, viscosity: Array, roughness: Array) -> Array:
    """Head loss [m], h = λ (L/D) v²/2g, with λ from `fluids` (64/Re below 2040, then Colebrook)."""
    from fluids import friction_factor

    re, relative = np.broadcast_arrays(reynolds(flow, diameter, viscosity), roughness / diameter)
    pairs = zip(re.ravel().tolist(), relative.ravel().tolist(), strict=True)
    factor = np.reshape([friction_factor(r, e) if r > 0 and e >= 0 else r * e for r, e in pairs], re.shape)
    return factor * length / diameter * (4 * flow / (np.pi * diameter**2)) ** 2 / (2 * GRAVITY)


def colebrook(re: Array, relative_roughness: Any) -> Array:
    """Darcy's friction factor in turbulent flow, for whole arrays, which `fluids` would loop over.

    >>> print(f"{colebrook(np.array(1e5), 1e-4):.6f}")
    0.018514
    """
    rough, smooth = relative_roughness / 3.7, 2.51 / re
    x = -1.8 * np.log10(rough**1.11 + 6.9 / re)  # Haaland's estimate of 1/√λ
    for _ in range(2):  # Newton's method
        inside = rough + smooth * x
        x = x - (x + 2 * np.log10(inside)) / (1 + 2 / np.log(10) * smooth / inside)
    return 1 / (x * x)


def transition_weight(re: Array) -> Array:
    """1 in the transition, where no law of friction is sure, and fading to 0 on either side of it."""
    return np.interp(re, (_SURELY_LAMINAR, *TRANSITION, _SURELY_TURBULENT), (0, 1, 1, 0))


def pump_efficiency_factor(viscosity_cst: Array, flow_m3_h: float, head_m: float, rpm: float = 2950) -> Array:
    """The share of its efficiency on water that a centrifugal pump keeps on thick oil (Hydraulic Institute 9.6.7).

    It is B^(−0.0547 B^0.69), where B = 16.5 ν^0.5 H^0.0625/(Q^0.375 N^0.25) and H is the head of one stage.
    The method ends at B = 40, so for thicker oil this gives the value there, which is an upper limit.

    >>> print(f"{pump_efficiency_factor(120, 110, 77):.3f}")
    0.738
    """
    b = np.clip(16.5 * viscosity_cst**0.5 * head_m**0.0625 / (flow_m3_h**0.375 * rpm**0.25), 1, 40)
    return b ** (-0.0547 * b**0.69)


def head_loss_error(viscosity_error: Array, exponent: float = 0.25) -> Array:
    """Relative error of head loss for a relative error of viscosity, (1 + e)^m − 1.

    >>> print(f"{100 * head_loss_error(0.30):.1f}")
    6.8
    """
    return (1 + viscosity_error) ** exponent - 1
