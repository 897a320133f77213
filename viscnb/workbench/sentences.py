"""A case's results as sentences, in the case's units."""

import math
from collections.abc import Callable

import numpy as np
import pandas as pd

from viscnb.analysis.advice import NOTHING
from viscnb.analysis.blending.temperature_limits import UNCHECKED
from viscnb.analysis.blending.thinning import HEATING_RANGE_C
from viscnb.line import maps, summary
from viscnb.notes import Note, as_notes, in_words, is_serious, minor, refusal, warning
from viscnb.units import Units, number
from viscnb.workbench.decision import EXAMPLE, Decision

_WORTH_A_TEST = 0.97  # of the interval's present ratio
LEFT_OUT = (
    "The estimates are for gas-free Newtonian oil above its pour point. In tests on other oils, about nine readings "
    "in ten fell inside the 90 % interval.",
    summary.LEFT_OUT,
)


def _safely(units: Units, name: str, metric: float, rounding: Callable[[float], int]) -> str:
    """A safe amount in three digits, rounded towards its safe side."""
    shown = float(units.shown(name, metric))
    step = 10.0 ** (math.floor(math.log10(abs(shown) or 1)) - 2)
    return f"{number(rounding(round(shown / step, 6)) * step)} {units.unit(name)}"


def viscosity_unit(decision: Decision) -> str:
    """The ending of the chosen oil's columns. It is "cp" if there is no density to convert its readings with."""
    return "cp" if decision.oil.dynamic[0] else "cst"


def oil_row(decision: Decision) -> pd.Series:
    """The chosen oil's estimate at the case's temperature."""
    row = decision.oil_estimates.iloc[np.searchsorted(decision.temperatures_c, decision.settings.temperature_c)]
    if row["method"] == "none":
        raise refusal("{oil}: {reason}", oil=row["sample"], reason=row["notes"])
    return row


def oil(decision: Decision) -> str:
    row, unit, units = oil_row(decision), viscosity_unit(decision), decision.units
    column = f"viscosity_{unit}"
    return (
        f"{row['sample']} has {units.amount(column, row[column])} "
        f"at {units.amount('temperature_c', row['temperature_c'])} "
        f"(90 % interval: {units.interval(column, row[f'low_{unit}'], row[f'high_{unit}'])}). Method: {row['method']}."
    )


def next_test(decision: Decision) -> str:
    ratios = dict(zip(decision.advice["measure"], decision.advice["high_over_low"], strict=True))
    best = next(iter(ratios))
    if not ratios[best] < _WORTH_A_TEST * ratios[NOTHING]:
        return "No further test would narrow the interval much."
    return (
        f"The most useful next test is {in_words(best, decision.units)}. The widest interval at your temperatures "
        f"now spans a factor of {number(ratios[NOTHING])}, and would then span a factor of {number(ratios[best])}."
    )


def history(decision: Decision) -> str:
    """How much the history helps, by leaving each of its samples out in turn."""
    table = decision.history_check
    if table.empty:
        return "The history has too few samples with a gravity and a reading to test how much it helps."
    without, helped = table["median_pct"]
    return (
        f"Each earlier sample was predicted from the others, with its own readings hidden. The median error is "
        f"{number(helped, 2)} % with the history and {number(without, 2)} % without it, "
        f"on {table['count'][0]} readings."
    )


def blend_name(decision: Decision) -> str:
    settings = decision.settings
    name = settings.oil
    if settings.second_oil:
        name = f"A mix of {name} and {number(settings.second_pct)} % of {settings.second_oil}"
    if settings.diluent:
        name += f" with {number(settings.diluent_pct)} % of {settings.diluent} by {settings.basis}"
    return name


def blend(decision: Decision) -> str:
    row, units = decision.blend.iloc[0], decision.units
    return (
        f"{blend_name(decision)} has {units.amount('viscosity_cst', row['viscosity_cst'])} at "
        f"{units.amount('temperature_c', row['temperature_c'])} "
        f"(90 % interval: {units.interval('viscosity_cst', row['low_cst'], row['high_cst'])})."
    )


def diluent_needed(decision: Decision) -> str:
    settings = decision.settings
    limit = decision.units.amount("limit_cst", settings.limit_cst, 4)
    needed, safe = decision.diluent_needed
    if not settings.diluent:
        return f"Choose a diluent to see how much of it meets {limit}."
    if np.isnan(needed):
        return f"No share of {settings.diluent} brings the oil down to {limit}. Heat it, or use a thinner diluent."
    if safe == 0:
        return f"It meets {limit} without any diluent."
    margin = "no share" if np.isnan(safe) else _safely(decision.units, "safe_pct", safe, math.ceil)
    return f"To meet {limit} it needs {number(needed)} % of diluent; {margin} is safe in the worst case."


def heat_needed(decision: Decision) -> str:
    units = decision.units
    needed, safe = decision.heat_needed
    coldest, hottest = (units.amount("temperature_c", end) for end in HEATING_RANGE_C)
    it = "The oil" if len(decision.names) == 1 else "The blend"
    if decision.settings.diluent:
        it = f"With its present {number(decision.settings.diluent_pct)} % of diluent, the blend"
    if np.isnan(needed):
        return f"{it} does not meet the limit even at {hottest}."
    margin = f"no temperature up to {hottest}" if np.isnan(safe) else _safely(units, "safe_c", safe, math.ceil)
    from_c = units.amount("temperature_c", needed)
    sentence = f"{it} meets the limit from {from_c} up. In the worst case, {margin} is safe."
    if safe == HEATING_RANGE_C[0]:
        sentence = f"{it} meets the limit down to {coldest}, the coldest temperature tried."
    return " ".join([sentence, *(note.words(units) for note in decision.limits.gel_notes(needed))])


def line_answer(decision: Decision) -> str:
    return f"{summary.pressure(decision.design, decision.units)} {summary.verdict(decision.design, decision.units)}"


def largest_flow(decision: Decision) -> str:
    units = decision.units
    estimate, safe = decision.largest_flow.itertuples()
    if np.isnan(estimate.flow_m3_h):
        return in_words(estimate.notes, units)
    largest = units.amount("flow_m3_h", estimate.flow_m3_h)
    sentences = [f"At the best estimate, the line passes its checks up to {largest}."]
    if not np.isnan(safe.flow_m3_h):
        sentences.append(f"In the worst case, {_safely(units, 'flow_m3_h', safe.flow_m3_h, math.floor)} is safe.")
    if safe.least_flow_m3_h > 0:
        sentences.append(
            f"The least flow that is safe is {_safely(units, 'flow_m3_h', safe.least_flow_m3_h, math.ceil)}."
        )
    return " ".join([*sentences, in_words(safe.notes, units)]).strip()


def cheapest(decision: Decision) -> str:
    table, units = decision.map, decision.units
    why_not = "" if table["safe"].any() else in_words(maps.why_none_is_safe(table), units)
    point = _cheapest_point(table, units) if table["feasible"].any() else ""
    limit = units.amount("viscosity_cst", decision.settings.limit_cst)
    scope = f"The map judges only the line's checks, so a safe point may still be above the viscosity limit of {limit}."
    return " ".join(part.strip() for part in (why_not, point, scope) if part)


def _cheapest_point(table: pd.DataFrame, units: Units) -> str:
    if not table["cheapest"].any():
        return "Give prices for diluent, heat and power to find the map's cheapest point."
    row = table[table["cheapest"]].iloc[0]
    kind = "safe point" if row["safe"] else "feasible point"
    stations = ""
    if "pumps" in row:
        stations = f", with {summary.counted(row['pumps'], 'pump')} and {summary.counted(row['heaters'], 'heater')}"
    return (
        f"The map's cheapest {kind} is {number(row['diluent_pct'])} % of diluent at "
        f"{units.amount('inlet_c', row['inlet_c'])}{stations}. "
        f"It costs {units.amount('cost_per_m3', row['cost_per_m3'])} of oil to run. {in_words(row['notes'], units)}"
    )


def _invented(decision: Decision) -> list[Note]:
    """Invented oils must not slip into a real answer."""
    examples = [name for name in decision.names if name.endswith(EXAMPLE)]
    if examples and len(examples) < len(decision.names):
        wording = "{oil} is invented. Check the result with your own oil in its place."
        return [warning("invented", wording, oil=examples[0])]
    return []


def oil_notes(decision: Decision) -> list[Note]:
    return as_notes(oil_row(decision)["notes"])


def blend_notes(decision: Decision) -> list[Note]:
    return as_notes(decision.blend["notes"].iloc[0]) + _invented(decision)


def boiling_at_largest_flow(decision: Decision) -> list[Note]:
    return _may_boil("At the largest safe flow", decision.largest_flow["notes"][1:])


def boiling_at_cheapest(decision: Decision) -> list[Note]:
    return _may_boil("At the map's cheapest point", decision.map["notes"][decision.map["cheapest"]])


def _may_boil(where: str, notes: pd.Series) -> list[Note]:
    """The design's own warnings do not cover another flow or temperature that is recommended."""
    found = [note for note in as_notes(*notes) if note.kind == UNCHECKED and is_serious(note)]
    return [warning(UNCHECKED, where + ": {note}", note=note) for note in found]


def line_notes(decision: Decision) -> list[Note]:
    notes = decision.design.notes + _invented(decision)
    settings = decision.settings
    has_own_stations = any([settings.pumps_km, settings.heaters_km, settings.let_downs_km, settings.valves_km])
    if settings.stations != "own" and has_own_stations:
        notes.append(warning("unused", "The stations that you placed yourself are kept, but are not in use."))
    if settings.depth_m is not None:
        wording = "U is worked out from the burial, as {u_w_m2_k}."
        notes.append(minor("burial", wording, u_w_m2_k=decision.line.u_w_m2_k))
    return notes
