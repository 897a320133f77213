"""Published formulas in pure NumPy. Importing the families registers their models."""

from viscnb.physics import additive, crudes, fractions, readings, unimod

__all__ = ["additive", "crudes", "fractions", "readings", "unimod"]
