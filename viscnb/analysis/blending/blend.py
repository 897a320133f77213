"""A blend of the user's oils. Every answer about a blend, by any rule, starts here."""

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from viscnb.analysis.blending.blend_readings import BlendReadings, as_blend_readings
from viscnb.analysis.blending.components import Components
from viscnb.analysis.blending.temperature_limits import TemperatureLimits
from viscnb.analysis.blending.volatility import Volatility
from viscnb.analysis.estimation.calibration import load_calibration
from viscnb.analysis.estimation.estimates import estimate_queries
from viscnb.analysis.estimation.history import as_history
from viscnb.analysis.estimation.oils import Oils, prepare
from viscnb.errors import InputError, require_choice
from viscnb.inputs import check_number
from viscnb.notes import Note, minor, refusal, warning
from viscnb.physics.blending import RECOMMENDED, RULES, contrast, rebase
from viscnb.physics.properties import molar_mass, molar_mass_from_viscosity
from viscnb.physics.walther import C_100F, C_210F
from viscnb.quantities import Array

BOUNDS = ("viscosity_cst", "low_cst", "high_cst")
WORTH_MEASURING = "measure the blend"  # a kind of note
_MOST_RECENT = 32
_WITHOUT_GRAVITY = "chevron"  # as good on the measured blends, and it takes volumes as they are
_READING_ERROR = 0.02  # half-width in ln ν, as for any reading
# Two blends share less of their error as they differ. These are assumptions: the change that leaves 1/e of it.
_REACH_SHARE, _REACH_K = 0.6, 150.0
_WIDE_RULE = 1.4  # high over low from the rule alone
_LARGEST_CONTRAST = 6.0  # among the measured blends
ONE_OIL = np.ones(1)


@dataclass(frozen=True)
class _Untuned:
    """Blends by the rule alone. Each array runs over blends and temperatures."""

    centre: Array
    oils_down: Array  # half-widths in ln ν that come from the oils' own intervals
    oils_up: Array
    rule_width: Array

    @property
    def oils_width(self) -> Array:
        """The part of the oils' error that a reading of the blend can remove."""
        return np.sqrt(np.maximum(((self.oils_down + self.oils_up) / 2) ** 2 - _READING_ERROR**2, 0))


class Blend:
    """Some oils, screened once, and ready to be blended in any shares. `shares` arrays have a row per blend."""

    def __init__(
        self, samples: pd.DataFrame | Oils, names: Sequence[str], basis: str = "volume", history: Any = None
    ) -> None:
        require_choice("basis", basis, ("volume", "mass"))
        self._oils = samples if isinstance(samples, Oils) else prepare(samples)
        self._past = None if history is None else as_history(history)
        index = {name: position for position, name in enumerate(self._oils.names)}
        for name in names:
            require_choice("sample", name, index)
        self._oil = np.array([index[name] for name in names], dtype=int)
        # While a share is being moved, the same temperatures are asked for again and again.
        self._recall = lru_cache(_MOST_RECENT)(self._estimate)

        self.names, self.basis = list(names), basis
        self.properties = {name: values[self._oil] for name, values in self._oils.properties.items()}
        self.fraction = self._oils.fraction[self._oil]
        self.readings: BlendReadings | None = None
        has_gravities = not np.isnan(self.properties["sg"]).any()
        self.rule = RECOMMENDED if has_gravities or basis == "mass" else _WITHOUT_GRAVITY

    @classmethod
    def of(
        cls, samples: pd.DataFrame, shares: Mapping[str, float], basis: str, measured: Any, history: Any
    ) -> tuple["Blend", Array]:
        """One blend from the public arguments, and its shares as one row."""
        amounts = _checked_shares(shares)
        return cls(samples, list(shares), basis, history).tuned(measured, amounts), amounts[None]

    @classmethod
    def of_pair(cls, samples: pd.DataFrame, oil: str, diluent: str, basis: str, measured: Any, history: Any) -> "Blend":
        """An oil and its diluent, from the public arguments."""
        if oil == diluent:
            raise InputError(f"oil and diluent are both {oil!r}. Give two different oils.")
        return cls(samples, [oil, diluent], basis, history).tuned(measured, None)

    def tuned(self, measured: Any, default_shares: Array | None) -> "Blend":
        """A copy that knows readings of real blends. One that states no shares is of `default_shares`."""
        blend = copy(self)
        blend.readings = as_blend_readings(measured, self.names, default_shares)
        return blend

    # The oils

    def at(self, temperature_c: Array, with_notes: bool = False) -> Components:
        """The oils at some temperatures, without molar masses. Notes take most of the time, so they are optional."""
        return self._recall(tuple(temperature_c.tolist()), with_notes)

    def components(self, temperature_c: Array) -> Components:
        """The same with notes and molar masses, to compare every rule."""
        at_100f, at_210f = self.at(np.array([C_100F, C_210F])).viscosity[0]
        sg = self.properties["sg"]
        mass = np.where(self.fraction, molar_mass(self.properties["tb_c"], sg), np.nan)
        mass = np.where(np.isnan(mass), molar_mass_from_viscosity(at_100f, at_210f, sg), mass)
        return replace(self.at(temperature_c, with_notes=True), molar_mass=mass)

    def _estimate(self, temperatures: tuple[float, ...], with_notes: bool) -> Components:
        temperature_c = np.array(temperatures, dtype=float)
        oil, t = np.tile(self._oil, len(temperature_c)), np.repeat(temperature_c, len(self._oil))
        result = estimate_queries(self._oils, oil, t, past=self._past, with_notes=with_notes)
        viscosity = np.array([result[name] for name in BOUNDS]).reshape(3, len(temperature_c), -1)
        notes = result["notes"].reshape(len(temperature_c), -1)
        missing = np.isnan(viscosity[0]).all(axis=0)
        if missing.any():
            if not with_notes:
                return self.at(temperature_c, with_notes=True)  # for the reason
            first = int(missing.argmax())
            fault = "has no kinematic viscosity to blend" if self._oils.usable[self._oil[first]] else "cannot be used"
            wording = "{oil} " + fault + ". {reason}"
            raise refusal(wording, oil=repr(self.names[first]), reason=notes[0, first])
        unknown = np.full(len(self.names), np.nan)
        return Components(self.names, temperature_c, viscosity, self.properties, self.fraction, unknown, notes)

    def require_gravities(self) -> None:
        unknown = np.isnan(self.properties["sg"])
        if unknown.any():
            wording = "{oil} has no gravity, and the pressure drop depends on it. Give its {sg:name} or {api:name}."
            raise refusal(wording, oil=repr(self.names[int(unknown.argmax())]))

    # The blend, by the recommended rule

    def viscosity(self, shares: Array, temperature_c: Array) -> Array:
        """Estimate, low and high [cSt], each by blend and temperature."""
        here = self._untuned(self.at(temperature_c), shares)
        centre = here.centre
        down, up = np.hypot(here.oils_down, here.rule_width), np.hypot(here.oils_up, here.rule_width)
        if self.readings is not None:
            shift, remaining = self._learn(self.readings, here, shares, temperature_c)
            centre = centre * np.exp(shift)
            down, up = (np.hypot(width * remaining, _READING_ERROR * np.sqrt(1 - remaining**2)) for width in (down, up))
        return np.array([centre, centre * np.exp(-down), centre * np.exp(up)])

    def fractions(self, shares: Array, wanted: str) -> Array:
        """Shares as fractions by mass or by volume."""
        return rebase(shares, self.basis, wanted, self.properties["sg"], np.full(len(self.names), np.nan))

    def sg(self, shares: Array) -> Array:
        """Each blend's gravity. Volumes add up."""
        return np.where(shares == 0, 0, self.fractions(shares, "volume") * self.properties["sg"]).sum(axis=-1)

    def temperature_limits(self, shares: Array) -> TemperatureLimits:
        """Where one blend gels."""
        return TemperatureLimits.of(self.names, self.properties, self.fractions(shares, "volume")[0])

    def volatility(self, shares: Array) -> Volatility:
        """What is known of one blend's vapour pressure."""
        gas = {name: getattr(self._oils.gas, name)[self._oil] for name in ("bubble_point_bar", "gor_sm3_sm3")}
        return Volatility.of(self.names, self.properties | gas, self.fractions(shares, "volume")[0], self.fraction)

    def method(self, shares: Array) -> str:
        if (shares > 0).sum() == 1:
            return "one oil, so no blending rule"
        method = f"{self.rule.capitalize()} rule, by {RULES[self.rule].basis}"
        if self.readings is None:
            return method
        count = len(self.readings.viscosity_cst)
        return f"{method}, tuned to {count} measured {'blend' if count == 1 else 'blends'}"

    def notes(self, shares: Array, temperature_c: Array) -> list[list[Note]]:
        """For one blend, at each temperature: its oils' notes, and whether to measure it."""
        parts = self.at(temperature_c, with_notes=True)
        widths = self._untuned(parts, shares).rule_width[0]
        return [
            parts.remarks(self.rule, shares[0], self.basis, row) + self._rule_notes(width)
            for row, width in enumerate(widths)
        ]

    def _rule_notes(self, rule_width: float) -> list[Note]:
        notes = []
        if self.rule != RECOMMENDED and rule_width > 0:
            notes.append(minor("rule", "Not every oil has a gravity, so the Chevron rule is used instead of Refutas."))
        if rule_width > _LARGEST_CONTRAST * _error_per_contrast():
            wording = "These oils differ more in viscosity than those of any blend that the interval was tested on."
            notes.append(warning("contrast", wording))
        if self.readings is None and np.exp(2 * rule_width) > _WIDE_RULE:
            wording = (
                "The blending rule alone is uncertain by a factor of {factor:.2g} here, "
                "so one reading of the real blend is worth taking."
            )
            notes.append(minor(WORTH_MEASURING, wording, factor=np.exp(rule_width)))
        if self.readings is not None:
            measured, misses = self._at_readings(self.readings)
            if (abs(misses) > 2 * np.hypot(measured.rule_width, measured.oils_width) + 5 * _READING_ERROR).any():
                wording = "A measured blend is very far from the blending rule's value. Check its unit and its shares."
                notes.append(warning("odd blend", wording))
        return notes

    def _untuned(self, parts: Components, shares: Array) -> _Untuned:
        by_temperature = shares[:, None, :]
        centre, low, high = parts.mix(self.rule, by_temperature, self.basis)
        unlike = contrast(parts.viscosity[0], self.fractions(by_temperature, RULES[self.rule].basis))
        return _Untuned(centre, np.log(centre / low), np.log(high / centre), _error_per_contrast() * unlike)

    def _at_readings(self, readings: BlendReadings) -> tuple[_Untuned, Array]:
        """The rule at each reading's own shares and temperature, and how far it misses in ln ν."""
        everywhere = self._untuned(self.at(readings.temperature_c), readings.shares)
        measured = _Untuned(*(np.diagonal(values) for values in vars(everywhere).values()))
        return measured, np.log(readings.viscosity_cst / measured.centre)

    def _learn(
        self, readings: BlendReadings, here: _Untuned, shares: Array, temperature_c: Array
    ) -> tuple[Array, Array]:
        """The shift in ln ν, and the share of the width that remains. This is kriging: errors nearby are alike."""
        measured, misses = self._at_readings(readings)

        def covariance(blends: _Untuned, fractions: Array, at_c: Array) -> Array:
            share_gap = abs(fractions[..., None, :] - readings.shares).sum(axis=-1) / 2
            likeness = np.exp(-share_gap / _REACH_SHARE - abs(at_c[..., None] - readings.temperature_c) / _REACH_K)
            rule = blends.rule_width[..., None] * measured.rule_width
            return likeness * (rule + blends.oils_width[..., None] * measured.oils_width)

        among = (
            covariance(measured, readings.shares, readings.temperature_c) + np.eye(len(misses)) * _READING_ERROR**2 / 4
        )
        with_them = covariance(here, self.fractions(shares, self.basis)[:, None, :], temperature_c)
        weights = with_them @ np.linalg.inv(among)
        variance = here.rule_width**2 + here.oils_width**2 + 1e-12
        remaining = np.sqrt(np.clip(1 - (weights * with_them).sum(axis=-1) / variance, 0, 1))
        return weights @ misses, remaining


def _error_per_contrast() -> float:
    return load_calibration().blend[0]


def _checked_shares(shares: Mapping[str, float]) -> Array:
    """The amounts of a blend, in the mapping's order."""
    if not hasattr(shares, "items"):
        raise InputError(f"shares = {shares!r:.60} does not name the oils. Write it as {{'Heavy': 80, 'Diluent': 20}}.")
    values = np.array([check_number(f"the share of {name!r}", share) for name, share in shares.items()])
    if not np.isfinite(values).all() or (values < 0).any() or not values.sum() > 0:
        raise InputError(f"shares = {dict(shares)} is impossible. No amount may be negative, and one must be above 0.")
    return values


def diluted(diluent_pct: Any, base: Array = ONE_OIL) -> Array:
    """Shares with a row per blend and the diluent last. `base` has the fractions of the other oils."""
    pct = np.atleast_1d(np.asarray(diluent_pct, dtype=float))
    return np.column_stack([np.outer(100 - pct, base), pct])
