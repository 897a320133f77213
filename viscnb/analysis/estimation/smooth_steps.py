"""The smooth steps and scales from which the methods' terms are built."""

import numpy as np

from viscnb.quantities import Array

_TYPICAL_SG = 0.86
_CRUDE_SG = (0.65, 1.05)


def step(z: Array) -> Array:
    """A smooth step: 0 well below z = 0, and 1 well above."""
    return 0.5 + 0.5 * np.tanh(z / 2)


def ramp(z: Array) -> Array:
    """A smooth bend: 0 well below z = 0, and z well above."""
    return np.maximum(z, 0) + np.log1p(np.exp(-abs(z)))


def colder_than(temperature_c: Array, edge_c: Array | float, softness_k: float) -> Array:
    """A step that rises from 0 to 1 as the temperature falls past an edge."""
    return step((edge_c - temperature_c) / softness_k)


def gravity_scale(sg: Array) -> Array:
    """s = 10 (SG − 0.86), held within the gravities of real crudes."""
    return 10 * (np.clip(sg, *_CRUDE_SG) - _TYPICAL_SG)


def lightness(sg: Array) -> Array:
    """Near 1 for a light crude, in which wax matters most, and near 0 for a heavy one."""
    return step(-2 * gravity_scale(sg))
