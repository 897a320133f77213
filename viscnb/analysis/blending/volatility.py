"""What is known of a blend's vapour pressure, and what has to be assumed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from viscnb.analysis.blending.temperature_limits import UNCHECKED
from viscnb.notes import Note, minor, warning
from viscnb.physics import vapour
from viscnb.quantities import Array

ASSUMED_RVP_KPA = 100.0  # a stabilised crude seldom has more
_LEAST_USUAL_RVP_KPA = 1.5  # of a crude. A smaller number is more often in bar


@dataclass(frozen=True)
class Volatility:
    """The two Reid vapour pressures are equal if every oil has one."""

    least_rvp_kpa: float  # if the oils that have none have only what their boiling points show
    most_rvp_kpa: float  # if they have the assumed one
    bubble_point_bar: float  # the highest of the oils', gauge; NaN if none has gas at a known pressure
    without_rvp: tuple[str, ...]
    without_bubble_point: tuple[str, ...]  # oils that hold gas, at a pressure that is not known
    with_odd_rvp: tuple[str, ...]

    @classmethod
    def of(
        cls, names: Sequence[str], properties: Mapping[str, Array], by_volume: Array, is_fraction: Array
    ) -> "Volatility":
        oils, present = np.array(names, dtype=object), by_volume != 0
        rvp_kpa, bubble_point_bar = properties["rvp_kpa"], properties["bubble_point_bar"]
        unknown = np.isnan(rvp_kpa)
        # By the time that a tenth of an oil has distilled, its vapour pressure has reached one atmosphere.
        least_kpa = np.nan_to_num(vapour.rvp_from_boiling_point(np.fmin(properties["t10_c"], properties["tb_c"])))
        return cls(
            vapour.blend_rvp(np.where(unknown, least_kpa, rvp_kpa), by_volume),
            vapour.blend_rvp(np.where(unknown, np.maximum(least_kpa, ASSUMED_RVP_KPA), rvp_kpa), by_volume),
            float(np.fmax.reduce(bubble_point_bar[present & (bubble_point_bar > 0)], initial=np.nan)),
            tuple(oils[present & unknown]),
            tuple(oils[present & (properties["gor_sm3_sm3"] > 0) & ~(bubble_point_bar > 0)]),
            tuple(oils[present & ~is_fraction & (rvp_kpa < _LEAST_USUAL_RVP_KPA)]),
        )

    def boils_below_bar(self, rvp_kpa: float, temperature_c: Array) -> Array:
        """The gauge pressure below which the blend boils, if it has this Reid vapour pressure."""
        absolute_bar = vapour.true_vapour_pressure(np.maximum(rvp_kpa, 1e-9), temperature_c)
        return np.fmax(absolute_bar - vapour.ATMOSPHERE_BAR, self.bubble_point_bar)

    @property
    def unchecked_note(self) -> Note:
        """For a line that is not clear of what is assumed."""
        lead = "Boiling is unchecked: the oil may boil in this line, even if no check fails. "
        if self.without_bubble_point:
            wording = lead + "There is gas in {oils}, so give its {bubble_point_bar:name}."
            return warning(UNCHECKED, wording, oils=_listed(self.without_bubble_point))
        wording = lead + "It would boil at the assumed vapour pressure, so give the {rvp_kpa:name} of {oils}."
        return warning(UNCHECKED, wording, oils=_listed(self.without_rvp))

    def cautions(self, stored_c: float) -> list[Note]:
        """What is doubtful before the oil enters the line."""
        notes = []
        if self.with_odd_rvp:
            wording = "The {rvp_kpa:name} of {oils} is very low for a crude. Check that it is in {rvp_kpa:unit}."
            notes.append(warning("odd vapour pressure", wording, oils=_listed(self.with_odd_rvp)))
        if vapour.true_vapour_pressure(max(self.least_rvp_kpa, 1e-9), stored_c) > vapour.ATMOSPHERE_BAR:
            wording = (
                "The oil is stored at {storage_c}, and would boil in an open tank. Store it cooler, or under pressure."
            )
            notes.append(warning("stored hot", wording, storage_c=stored_c))
        return notes

    def notes(self, temperature_c: float, fails: bool) -> list[Note]:
        """What the vapour pressure at a temperature rests on. A line fails only on what is known."""
        if self.without_bubble_point:
            wording = "There is gas in {oils}. Give its {bubble_point_bar:name}."
            return [minor("vapour", wording, oils=_listed(self.without_bubble_point))]
        rvp_kpa = self.least_rvp_kpa if fails else self.most_rvp_kpa
        if self.bubble_point_bar >= self.boils_below_bar(rvp_kpa, np.array(temperature_c)):
            return [minor("vapour", "The limit is the oil's bubble point.")]
        wording = "The Reid vapour pressure is {rvp_kpa}."
        if self.without_rvp and fails:
            wording = "The Reid vapour pressure is at least {rvp_kpa}. Give that of {oils} for a closer check."
        elif self.without_rvp:
            wording = (
                "A Reid vapour pressure of {assumed_kpa} is assumed for {oils}, unless a boiling point shows more."
            )
        values = {"rvp_kpa": round(rvp_kpa, 1), "assumed_kpa": ASSUMED_RVP_KPA, "oils": _listed(self.without_rvp)}
        notes = [minor("vapour", wording, **values)]
        low_kpa, high_kpa = vapour.FITTED_RVP_KPA
        if temperature_c > vapour.FITTED_UP_TO_C or not low_kpa <= rvp_kpa <= high_kpa:
            wording = "Its correlation is used beyond its range ({low_kpa:number} to {high_kpa}, up to {hottest_c})."
            notes.append(minor("vapour", wording, low_kpa=low_kpa, high_kpa=high_kpa, hottest_c=vapour.FITTED_UP_TO_C))
        return notes


def _listed(oils: Sequence[str]) -> str:
    return " and ".join(map(str, oils))
