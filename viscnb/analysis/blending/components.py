"""The oils of a blend at some temperatures, and what each blending rule makes of them."""

from dataclasses import dataclass

import numpy as np

from viscnb.errors import require_choice
from viscnb.notes import Note, minor, warning
from viscnb.physics.blending import RULES, rebase
from viscnb.physics.registry import MODELS
from viscnb.quantities import Array

ADDITIVE = "additive"
UNFIT_BINGHAM = warning("unfit rule", "Bingham's rule is far too low for oils that differ this much in viscosity.")
_BINGHAM_RATIO = 10
_WALTHER_LEAST_CST = 0.3
_NO_COMPOSITION = minor(
    "no value",
    "This rule needs each oil's {sg:name} and {wax_pct:name}. It also needs either {yield_300c_pct:name}, or both "
    "{resins_pct:name} and {asphaltenes_pct:name}.",
)


@dataclass(frozen=True)
class Components:
    """The last axis of every array runs over the oils."""

    names: list[str]
    temperature_c: Array
    viscosity: Array  # estimate, low and high; by temperature
    properties: dict[str, Array]
    fraction: Array
    molar_mass: Array
    notes: Array  # by temperature

    def fractions(self, shares: Array, basis: str, wanted: str) -> Array:
        """Shares by mass or volume as fractions on any basis."""
        require_choice("basis", basis, ("volume", "mass"))
        return rebase(shares, basis, wanted, self.properties["sg"], self.molar_mass)

    def mean(self, name: str, shares: Array, basis: str, by: str) -> Array:
        """A property that adds up by mass or by volume."""
        return np.where(shares == 0, 0, self.fractions(shares, basis, by) * self.properties[name]).sum(axis=-1)

    def mix(self, rule: str, shares: Array, basis: str) -> Array:
        """Estimate, low and high [cSt]. The bounds take every oil at its own bound, and leave out the rule's error."""
        require_choice("rule", rule, (*RULES, ADDITIVE))
        if rule == ADDITIVE:
            value = self._additive(shares, basis)[0]
            return np.array([value, value * np.nan, value * np.nan])
        fractions = self.fractions(shares, basis, RULES[rule].basis)
        return np.array([RULES[rule].mix(values, fractions) for values in self.viscosity])

    def _additive(self, shares: Array, basis: str) -> tuple[Array, list[Note]]:
        """The method of Valeev et al.: mix density and composition first, then correlate."""
        known = {"temperature_c": self.temperature_c, "sg": self.mean("sg", shares, basis, "volume")}
        known |= {name: self.mean(name, shares, basis, "mass") for name in self.properties if name.endswith("_pct")}
        for model in (MODELS["valeev_yield"], MODELS["valeev_linear"]):
            values = model.evaluate(known)
            if np.isnan(values).all():
                continue
            wording = "This applies {model:title} to the blend's properties. It does not use the oils' own readings."
            notes = [minor("method", wording, model=model.name)]
            if not model.inside(known).all():
                notes.append(warning("outside range", "The blend is outside that model's range."))
            return values, notes
        return values, [_NO_COMPOSITION]

    def rule_notes(self, rule: str, shares: Array, basis: str, row: int) -> list[Note]:
        """What a reader should know of one rule at one temperature."""
        if rule == ADDITIVE:
            return self._additive(shares, basis)[1]
        if np.isnan(self.fractions(shares, basis, RULES[rule].basis)).any():
            wording = "This rule needs each oil's {sg:name}, to turn {basis} shares into {wanted} fractions."
            return [minor("no value", wording, basis=basis, wanted=RULES[rule].basis)]
        if rule == "walther" and (self.viscosity[1, row] <= _WALTHER_LEAST_CST).any():
            return [minor("no value", "Walther's rule needs viscosities above {low_cst}.", low_cst=_WALTHER_LEAST_CST)]
        viscosities = self.viscosity[0, row][shares > 0]
        if rule == "bingham" and viscosities.max() > _BINGHAM_RATIO * viscosities.min():
            return [UNFIT_BINGHAM]
        return []

    def oil_notes(self, shares: Array, row: int) -> list[Note]:
        """The notes of the oils that are present, at one temperature."""
        present = [(name, text) for name, text, share in zip(self.names, self.notes[row], shares, strict=True) if share]
        return [note.about(name) for name, text in present for note in text.notes]

    def remarks(self, rule: str, shares: Array, basis: str, row: int) -> list[Note]:
        """Both kinds of note. The additive method ignores the oils' readings, and so their notes."""
        about_oils = [] if rule == ADDITIVE else self.oil_notes(shares, row)
        return self.rule_notes(rule, shares, basis, row) + about_oils
