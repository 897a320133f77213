"""What is known of a blend's vapour pressure, and what has to be assumed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from viscnb.notes import Note, minor
from viscnb.physics import vapour
from viscnb.quantities import Array

ASSUMED_RVP_KPA = 100.0  # a stabilised crude seldom has more


@dataclass(frozen=True)
class Volatility:
    """The two Reid vapour pressures are equal if every oil has one."""

    least_rvp_kpa: float  # if the oils that have none add nothing
    most_rvp_kpa: float  # if they have the assumed one
    bubble_point_bar: float  # the highest of the oils', gauge; NaN if none has gas at a known pressure
    boils_c: float  # the lowest 10 % or 50 % boiling point of the oils that have no vapour pressure; or NaN
    without_rvp: tuple[str, ...]
    without_bubble_point: tuple[str, ...]  # oils that hold gas, at a pressure that is not known

    @classmethod
    def of(cls, names: Sequence[str], properties: Mapping[str, Array], by_volume: Array) -> "Volatility":
        oils, present = np.array(names, dtype=object), by_volume != 0
        rvp_kpa, bubble_point_bar = properties["rvp_kpa"], properties["bubble_point_bar"]
        unknown = np.isnan(rvp_kpa) & present
        return cls(
            vapour.blend_rvp(np.nan_to_num(rvp_kpa), by_volume),
            vapour.blend_rvp(np.nan_to_num(rvp_kpa, nan=ASSUMED_RVP_KPA), by_volume),
            float(np.fmax.reduce(bubble_point_bar[present & (bubble_point_bar > 0)], initial=np.nan)),
            float(np.fmin.reduce(np.fmin(properties["t10_c"], properties["tb_c"])[unknown], initial=np.nan)),
            tuple(oils[unknown]),
            tuple(oils[present & (properties["gor_sm3_sm3"] > 0) & ~(bubble_point_bar > 0)]),
        )

    def boils_below_bar(self, rvp_kpa: float, temperature_c: Array) -> Array:
        """The gauge pressure below which the blend boils, if it has this Reid vapour pressure."""
        absolute_bar = vapour.true_vapour_pressure(np.maximum(rvp_kpa, 1e-9), temperature_c)
        return np.fmax(absolute_bar - vapour.ATMOSPHERE_BAR, self.bubble_point_bar)

    @property
    def boiling_point_note(self) -> Note:
        wording = "Part of the oil boils from {boils_c}. Heat it less, or give its {rvp_kpa:name} for a closer check."
        return minor("vapour", wording, boils_c=self.boils_c)

    def notes(self, temperature_c: float) -> list[Note]:
        """What the vapour pressure at a temperature rests on."""
        if self.without_bubble_point:
            wording = "There is gas in {oils}. Give its {bubble_point_bar:name}."
            return [minor("vapour", wording, oils=" and ".join(map(str, self.without_bubble_point)))]
        if self.bubble_point_bar >= self.boils_below_bar(self.most_rvp_kpa, np.array(temperature_c)):
            return [minor("vapour", "The limit is the oil's bubble point.")]
        notes = [minor("vapour", "The Reid vapour pressure is {rvp_kpa}.", rvp_kpa=round(self.most_rvp_kpa, 1))]
        if self.without_rvp:
            wording = "A Reid vapour pressure of {rvp_kpa} is assumed for {oils}."
            notes = [minor("vapour", wording, rvp_kpa=ASSUMED_RVP_KPA, oils=" and ".join(map(str, self.without_rvp)))]
        low_kpa, high_kpa = vapour.FITTED_RVP_KPA
        if temperature_c > vapour.FITTED_UP_TO_C or not low_kpa <= self.most_rvp_kpa <= high_kpa:
            wording = "Its correlation is used beyond its range ({low_kpa:number} to {high_kpa}, up to {hottest_c})."
            notes.append(minor("vapour", wording, low_kpa=low_kpa, high_kpa=high_kpa, hottest_c=vapour.FITTED_UP_TO_C))
        return notes
