"""A line's design in words: its checks, its pressure and duties, and what is worth measuring next."""

import base64

import numpy as np
import pandas as pd

from viscnb.analysis.blending.temperature_limits import UNCHECKED
from viscnb.line.charts import DRIVER_WORDS, gradient_chart
from viscnb.line.checks import BOILING, FAILS, PASSES, Check, in_a_list, title
from viscnb.line.design import Design
from viscnb.notes import NoteText, in_words, notes_table, warning
from viscnb.plots import figure
from viscnb.plots.drawing import render
from viscnb.units import Units
from viscnb.widgets import html

LEFT_OUT = (
    "The line is in steady flow, with one temperature across its bore. That is optimistic for a cold wall in laminar "
    "flow. Surge, restart, wax deposits, drag reducers, emulsions and fittings are left out."
)
GRADIENT = (
    "The hydraulic gradient. Head is the height to which the oil would rise in a standpipe. It must stay above the "
    "terrain, and below the line of the pipe's limit."
)
_SMALL_SWING = 0.05  # of the highest pressure
_WHAT_TO_MEASURE = {
    "oil": "the viscosity of the oil or blend as it is pumped, near {coldest}",
    "u": "U, from the soil's conductivity or from the temperatures at both ends of a running line",
    "ground": "the ground's temperature at the pipe's depth, in the coldest month",
    "roughness": "the pressure drop over a stretch of the real pipe, which gives its roughness",
    "friction": "the pressure drop of the real line in a trial at this flow, which gives its friction factor",
}


def counted(count: float, thing: str) -> str:
    return f"{count:.0f} {thing}{'' if count == 1 else 's'}"


def pressure(design: Design, units: Units) -> str:
    """What it takes, and where the pressure is highest."""
    line, band = design.line, design.band
    point = int(np.argmax(band.pressure_bar >= band.pressure_bar.max() - 1e-6))
    highest = units.amount("pressure_bar", band.pressure_bar[point])
    interval = f"(90 % interval: {units.interval('pressure_bar', band.low_bar.max(), band.high_bar.max())})"
    length = units.amount("length_km", line.length_km, 4 if line.length_km >= 1000 else 3)
    task = f"Pumping {units.amount('flow_m3_h', line.flow_m3_h, 4)} through {length}"
    if line.stations is None and point == 0:
        return f"{task} takes {highest} at the inlet {interval}."
    peak = f"highest pressure is {highest}, at {units.amount('distance_km', band.distance_km[point])} {interval}."
    if line.stations is None:
        return f"{task} takes {units.amount('pressure_bar', band.pressure_bar[0])} at the inlet, but the {peak}"
    stations = design.stations
    counts = stations[["pump", "heater", "let_down"]].sum().rename({"let_down": "let-down station"}).to_dict()
    counts["valve"] = (~stations[["pump", "heater", "let_down"]].any(axis=1)).sum()
    *others, last = [counted(count, thing) for thing, count in counts.items() if count]
    return f"{task} with {', '.join(others)} and {last}, the {peak}"


def verdict(design: Design, units: Units) -> str:
    """The line against its limit, and any other check that it does not pass."""
    highest, *others = design.check_list
    limit = units.amount("limit_bar", highest.limit, 4)
    if highest.status == UNCHECKED:
        sentences = [in_words(highest.notes, units)]
    elif highest.status == PASSES:
        sentences = [f"The line is within its limit of {limit}, even in the worst case."]
    elif highest.estimate > highest.limit:
        sentences = [f"The line is over its limit of {limit}."]
    else:
        sentences = [f"The line is within its limit of {limit} at the best estimate, but not in the worst case."]
    fails_on = "It fails on" if highest.status == PASSES else "It also fails on"
    for status, lead in ((FAILS, fails_on), (UNCHECKED, "These checks could not be made")):
        names = [check.name for check in others if check.status == status]
        if names:
            sentences.append(f"{lead}: {in_a_list(names)}.")
    if _may_boil(design):
        sentences.append("The oil may boil in this line.")
    return " ".join(sentences)


def _may_boil(design: Design) -> bool:
    return any(check.name == BOILING and check.status == UNCHECKED for check in design.check_list)


def headline(design: Design) -> str:
    """Whether the line is safe, as one line of HTML that can stand above the chart."""
    failed, unchecked = (
        in_a_list(check.name for check in design.check_list if check.status == status) for status in (FAILS, UNCHECKED)
    )
    if failed:
        return html.notes([warning("check", "The line is not safe. It fails on: {checks}.", checks=failed)])
    verdict = f"No check fails, but these could not be made: {unchecked}." if unchecked else "Every check passes."
    return html.notes([warning("check", f"The oil may boil in this line. {verdict}") if _may_boil(design) else verdict])


def duties(design: Design, units: Units) -> str:
    pipe = design.band.pipe
    pumps = "The pumps take" if len(pipe.pumps) else "The pump takes"
    heaters = "heaters" if len(pipe.heaters) else "heater"
    return (
        f"{pumps} {units.amount('pump_kw', design.pump_kw)}, and the {heaters} "
        f"{units.amount('heater_kw', design.heater_kw)} for oil stored at "
        f"{units.amount('storage_c', design.line.stored_c)}. The oil enters at "
        f"{units.amount('inlet_c', design.line.inlet_c)}, loses {units.amount('heat_lost_kw', design.heat_lost_kw)} to "
        f"the ground, and arrives at {units.amount('temperature_c', design.band.temperature_c[-1])}."
    )


def assumptions(design: Design, units: Units) -> str:
    line = design.line
    return (
        "Besides the oil's viscosity, the 90 % interval allows for these assumptions: nine times in ten, "
        f"U is within {line.u_spread_pct:g} % of {units.amount('u_w_m2_k', line.u_w_m2_k)}, "
        f"the ground within {units.amount('ground_spread_k', line.ground_spread_k)}, "
        f"the roughness within {line.roughness_spread_pct:g} %, "
        f"and friction within {line.turbulent_spread_pct:g} % in turbulent flow "
        f"and {line.friction_spread_pct:g} % near the change of regime."
    )


def next_measurement(design: Design, units: Units) -> str:
    first = design.drivers.iloc[0]
    if first["swing_bar"] < _SMALL_SWING * first["high_bar"]:
        return "No single uncertainty moves the pressure much, so no further measurement would narrow its interval."
    coldest = units.amount("temperature_c", round(design.band.temperature_c.min()))
    return (
        f"{DRIVER_WORDS[first['driver']]} widens the interval most: by itself, it moves the highest pressure from "
        f"{units.interval('pressure_bar', first['low_bar'], first['high_bar'])}. "
        f"The most useful thing to measure next is {_WHAT_TO_MEASURE[first['driver']].format(coldest=coldest)}."
    )


def _value(check: Check, value: float, units: Units) -> str:
    if np.isnan(value):
        return "–"
    if np.isinf(value):
        return "does not gel"
    digits = 3
    # A value that fails must not look equal to its limit.
    while check.status == FAILS and digits < 6 and _look_alike(check, units, digits):
        digits += 1
    return units.amount(check.quantity, round(value, 6), digits)


def _look_alike(check: Check, units: Units, digits: int) -> bool:
    return units.amount(check.quantity, check.value, digits) == units.amount(check.quantity, check.limit, digits)


def checks_table(design: Design, units: Units) -> pd.DataFrame:
    """The checks as text, since each has a unit of its own."""
    checks = design.check_list
    return notes_table(
        {
            "Check": [title(check.name) for check in checks],
            "Result": pd.Series([_status(check) for check in checks], dtype=object),
            "Worst case": [_value(check, check.value, units) for check in checks],
            "Limit": [_value(check, check.limit, units) for check in checks],
            "Estimate": [_value(check, check.estimate, units) for check in checks],
            "At": [units.amount("distance_km", check.distance_km) for check in checks],
            "notes": [in_words(check.notes, units) for check in checks],
        }
    )


def _status(check: Check) -> str:
    return NoteText([warning("check", FAILS)]) if check.status == FAILS else check.status


def _notes_on_checks(design: Design, units: Units) -> list[str]:
    return [f"{title(check.name)}: {in_words(check.notes, units)}" for check in design.check_list if check.notes]


def checks_html(design: Design, units: Units) -> str:
    """The notes go under the table and its cells may wrap, so that it fits a narrow page without scrolling."""
    table = checks_table(design, units).drop(columns="notes")
    small_print = "".join(map(html.paragraph, _notes_on_checks(design, units)))
    return (
        "<style>.viscnb-checks td { white-space: normal !important }</style>"
        f'<div class="viscnb-checks">{html.table(table, units=units)}'
        f'<div style="font-size:12px">{small_print}</div></div>'
    )


def _paragraphs(design: Design, units: Units) -> list[str]:
    return [f"{pressure(design, units)} {verdict(design, units)}", duties(design, units)]


def as_text(design: Design, units: Units) -> str:
    checks = checks_table(design, units).drop(columns="notes").to_string(index=False)
    notes = _notes_on_checks(design, units) + [note.words(units) for note in design.notes]
    return "\n".join([checks, *_paragraphs(design, units), *notes, assumptions(design, units), LEFT_OUT])


def as_html(design: Design, units: Units) -> str:
    picture = base64.b64encode(render(figure(gradient_chart(design, units)), "png")).decode()
    parts = [
        f'<img alt="The hydraulic gradient" width="710" style="max-width:100%" src="data:image/png;base64,{picture}">',
        html.caption(GRADIENT),
        checks_html(design, units),
        html.answer(*_paragraphs(design, units)),
        html.notes(design.notes, units),
        html.table(design.stations, len(design.stations), units=units),
        html.paragraph(f"{next_measurement(design, units)} {assumptions(design, units)}"),
        html.paragraph(LEFT_OUT),
    ]
    return "".join(parts)
