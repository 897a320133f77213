"""Find the same sample under two names. A copy is no new evidence, so a history must count it once.

Two samples of a field are one if they share a reading, and their gravities and all their shared readings differ by no
more than rounding does.
"""

from itertools import product

import numpy as np

from viscnb.analysis.estimation.odd_readings import SAME_TEMPERATURE_K
from viscnb.analysis.estimation.oils import Oils
from viscnb.physics.density import density
from viscnb.quantities import Array

SAME_SG, _SAME_PRECISE_SG = 0.001, 0.00015
_EXACT, _BY_DENSITY = 1e-4, 1e-3  # in ln ν: what arithmetic does to a reading, and what a rounded density does
# Among more samples than this, different samples come close by chance, so the tolerance shrinks in proportion.
_CROWD = 20
_NEIGHBOURS = 8  # a reading is compared with so many of the next in size, which keeps the work linear


def find_originals(past: Oils, earlier: Array, field: Array) -> Array:
    """The sample that stands for each earlier one: of its copies and itself, the first with the most readings."""
    fields = np.full(len(past.names), -1)
    fields[earlier] = field
    crowding = np.maximum(np.bincount(fields + 1)[fields + 1] / _CROWD, 1)
    tolerance = _rounding(past) / crowding[past.owner]
    one, other = _share_a_reading(past, fields[past.owner], tolerance)
    sg = past.properties["sg"]
    has_four_decimals = (sg == sg.round(4)) & (sg != sg.round(3))
    same_sg = np.where(has_four_decimals[one] & has_four_decimals[other], _SAME_PRECISE_SG, SAME_SG)
    other_gravity = abs(sg[one] - sg[other]) > same_sg / crowding[one]
    same = ~other_gravity & ~_readings_differ(past, one, other, tolerance)

    # Each sample points to the fullest of its copies, and then on to whatever that one points to.
    fullest_first = np.argsort(-past.count, kind="stable")
    rank = np.argsort(fullest_first)
    fuller, copy = np.sort([rank[one[same]], rank[other[same]]], axis=0)
    best = np.arange(len(rank))
    np.minimum.at(best, copy, fuller)
    while (best[best] != best).any():
        best = best[best]
    return fullest_first[best[rank[earlier]]]


def _rounding(past: Oils) -> Array:
    """How far rounding may have moved each reading, in ln ν. It may have been written down in cSt or in cP."""
    kg_m3 = density(past.temperature_c, past.properties["sg"][past.owner], past.fraction[past.owner])
    cp = past.viscosity * kg_m3 / 1000
    rounding = np.full(len(cp), _EXACT)
    for value, figures in product((past.viscosity, cp), (2, 3, 4)):
        digits = value / 10 ** (np.floor(np.log10(value)) + 1 - figures)
        is_rounded = abs(digits - digits.round()) < 1e-6
        rounding = np.where(is_rounded, np.maximum(rounding, 0.5 / digits + _BY_DENSITY), rounding)
    return rounding


def _share_a_reading(past: Oils, field: Array, tolerance: Array) -> Array:
    """Pairs of samples of one field with the same viscosity at one temperature, as two rows."""
    owner, degrees = past.owner, past.temperature_c.round()
    order = np.lexsort((past.properties["sg"][owner], past.viscosity, degrees, field))
    order = order[field[order] >= 0]
    pairs = []
    for gap in range(1, _NEIGHBOURS + 1):
        ours, theirs = order[:-gap], order[gap:]
        shared = (field[ours] == field[theirs]) & (degrees[ours] == degrees[theirs])
        same = shared & _agree(past, ours, theirs, tolerance)
        pairs.append([owner[ours[same]], owner[theirs[same]]])
    return np.concatenate(pairs, axis=1)


def _readings_differ(past: Oils, one: Array, other: Array, tolerance: Array) -> Array:
    """Which pairs of samples differ at any temperature where both were measured."""
    differ = np.zeros(len(one), dtype=bool)
    for nth in range(past.count[one].max(initial=0)):
        ours = past.start[one] + np.minimum(nth, past.count[one] - 1)
        theirs = past.position(other, past.temperature_c[ours] - SAME_TEMPERATURE_K)
        theirs = np.minimum(theirs, past.start[other] + past.count[other] - 1)
        shared = abs(past.temperature_c[theirs] - past.temperature_c[ours]) < SAME_TEMPERATURE_K
        differ |= shared & ~_agree(past, ours, theirs, tolerance)
    return differ


def _agree(past: Oils, ours: Array, theirs: Array, tolerance: Array) -> Array:
    return abs(np.log(past.viscosity[ours] / past.viscosity[theirs])) <= np.maximum(tolerance[ours], tolerance[theirs])
