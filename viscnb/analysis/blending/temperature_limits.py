"""The temperature at which a blend gels, as far as its oils' data tell."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from viscnb.analysis.estimation.estimates import GEL
from viscnb.notes import Note, minor, warning
from viscnb.physics.blending import blend_pour_point
from viscnb.quantities import KELVIN, Array

UNCHECKED = "unchecked"


@dataclass(frozen=True)
class TemperatureLimits:
    """An oil with no pour point can only raise the blend's, so staying above `gels_c` may prove nothing."""

    gels_c: float  # the pour point; or the least that it can be, if an oil has none. NaN if no oil has one
    without_pour_point: tuple[str, ...]

    @classmethod
    def of(cls, names: Sequence[str], properties: Mapping[str, Array], by_volume: Array) -> "TemperatureLimits":
        present = by_volume != 0
        oils = np.array(names, dtype=object)[present]
        pour_c = properties["pour_point_c"][present]
        gels_c = np.nan
        if not np.isnan(pour_c).all():
            gels_c = float(blend_pour_point(np.nan_to_num(pour_c, nan=-KELVIN), by_volume[present]))
        return cls(gels_c, tuple(oils[np.isnan(pour_c)]))

    @property
    def pour_point_c(self) -> float:
        """NaN unless every oil has one."""
        return np.nan if self.without_pour_point else self.gels_c

    @property
    def gel_note(self) -> Note:
        at_least = " or more" if self.without_pour_point else ""
        wording = "At or below the pour point ({pour_point_c}" + at_least + "), the oil may gel and block a line."
        return warning(GEL, wording, pour_point_c=self.gels_c)

    def gel_notes(self, temperature_c: float) -> list[Note]:
        """Whether the blend gels at a temperature, or that this is not known."""
        if temperature_c <= self.gels_c:
            return [self.gel_note]
        if self.without_pour_point:
            oils = " or ".join(map(str, self.without_pour_point))
            return [minor(UNCHECKED, "Gelling is unchecked: there is no pour point for {oils}.", oils=oils)]
        return []
