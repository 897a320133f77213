"""Viscosity of crude oils and petroleum fractions, with tested prediction intervals."""

from viscnb.errors import InputError, RangeWarning, SheetWarning
from viscnb.physics.registry import predict

__version__ = "0.1.0"
