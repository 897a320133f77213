"""The report of a case: its answer, inputs, charts and caveats. The page, the file and the workbook share it."""

import base64
from collections.abc import Callable
from dataclasses import dataclass, field, fields
from datetime import date
from typing import Any

import pandas as pd

from viscnb.analysis.blending.blend import WORTH_MEASURING
from viscnb.analysis.blending.temperature_limits import UNCHECKED
from viscnb.errors import InputError
from viscnb.io.export import workbook_bytes
from viscnb.line import charts, summary
from viscnb.line.checks import FAILS
from viscnb.line.maps import PRICES
from viscnb.notes import UNREAD, NoteText, as_notes, in_words, is_serious, merged
from viscnb.plots import Chart, figure
from viscnb.plots.drawing import render
from viscnb.quantities import READINGS, STATED_RANGE
from viscnb.units import number
from viscnb.version import __version__
from viscnb.widgets import html
from viscnb.workbench import case_charts, sentences
from viscnb.workbench.decision import Decision


@dataclass(frozen=True)
class Figure:
    name: str
    caption: str
    charts: list[Chart]


@dataclass
class Report:
    """`tables` have plain column names and metric values; whoever shows them converts them."""

    answers: list[str] = field(default_factory=list)
    notes: list[Any] = field(default_factory=list)  # each a `NoteText` once the report is built
    figures: list[Figure] = field(default_factory=list)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    summary: dict[str, float] = field(default_factory=dict)
    checks_html: str = ""
    failure: InputError | None = None  # why the report ends early


def build_report(decision: Decision, progress: Callable[[str], None] | None = None) -> Report:
    """Work out all of a case.

    Parameters
    ----------
    decision : Decision
        The case.
    progress : callable, optional
        It is called with a sentence as each slow part of the work begins. `print` will do.

    Returns
    -------
    Report
        Its `answers`, `notes`, `figures`, `tables` and `summary`. A step that has no answer, such as a line for an oil
        without a gravity, says why in the last answer and in `failure`, and ends the report.

    Raises
    ------
    InputError
        If a setting is impossible, or the oil has no estimate.

    Examples
    --------
    >>> from viscnb.notebook import Decision, build_report
    >>> from viscnb.workbench.decision import example_case
    >>> round(build_report(Decision(example_case().changed(diluent=""))).summary["viscosity_cst"])
    5200
    """
    decision.check()
    decision.progress = progress or decision.progress
    report = Report()
    _add_oil(report, decision)
    try:
        _add_blend(report, decision)
        _add_line(report, decision)
        if decision.settings.diluent:
            _add_map(report, decision)
    except InputError as error:
        report.failure = error
        report.answers.append(f"The rest could not be worked out. {in_words(error, decision.units)}")
    report.notes = [NoteText([note]) for note in merged(as_notes(*report.notes))]
    return report


def _add_oil(report: Report, decision: Decision) -> None:
    if len(decision.names) == 1:
        report.notes += sentences.oil_notes(decision)
    report.answers.append(sentences.oil(decision))
    if decision.past is not None:
        report.notes.append(sentences.history(decision))
    caption = f"The oil's viscosity against temperature. {sentences.next_test(decision)}"
    report.figures.append(Figure("curve", caption, [case_charts.curve_chart(decision)]))
    report.tables["estimates"] = decision.all_estimates


def _add_blend(report: Report, decision: Decision) -> None:
    charts = [case_charts.heating_chart(decision)]
    if decision.settings.diluent:
        charts.insert(0, case_charts.diluent_chart(decision))
        answer = [sentences.blend(decision), sentences.diluent_needed(decision), sentences.heat_needed(decision)]
    else:
        limit = decision.units.amount("limit_cst", decision.settings.limit_cst, 4)
        answer = [f"The viscosity limit is {limit}.", sentences.heat_needed(decision)]
    if decision.settings.second_oil and not decision.settings.diluent:
        answer.insert(0, sentences.blend(decision))
    report.answers.append(" ".join(answer))
    if len(decision.names) > 1:
        report.notes += sentences.blend_notes(decision)
    caption = f"What it takes to meet the viscosity limit. Method: {decision.blend['method'].iloc[0]}."
    report.figures.append(Figure("blend", caption, charts))
    report.tables["blend"] = decision.blend
    report.summary |= decision.blend.iloc[0][["viscosity_cst", "low_cst", "high_cst"]].to_dict()
    report.summary |= dict(zip(("diluent_needed_pct", "diluent_safe_pct"), decision.diluent_needed, strict=True))
    report.summary |= dict(zip(("temperature_needed_c", "temperature_safe_c"), decision.heat_needed, strict=True))


def _add_line(report: Report, decision: Decision) -> None:
    decision.progress("Designing the line…")
    design, units = decision.design, decision.units
    decision.progress("Finding the largest flow…")
    report.checks_html = summary.checks_html(design, units)
    answer = [sentences.line_answer(decision), summary.duties(design, units), sentences.largest_flow(decision)]
    report.answers.append(" ".join(answer))
    # The blend's own notes have said whether to measure it.
    report.notes += [note for note in sentences.line_notes(decision) if note.kind != WORTH_MEASURING]
    # The answer has given the other notes on the safe flows.
    said = {UNCHECKED, "least flow", *(note.kind for note in design.notes)}
    report.notes += [note for note in as_notes(*decision.largest_flow["notes"]) if note.kind not in said]
    report.notes += sentences.boiling_at_largest_flow(decision)

    along = ["temperature_c", "viscosity_cst"] + ([] if decision.case.elevation is None else ["elevation_m"])
    cooling = [charts.along_chart(column, design, units) for column in along]
    spreads = f"Gauge pressure along the line. {summary.assumptions(design, units)}"
    report.figures += [
        Figure("gradient", summary.GRADIENT, [charts.gradient_chart(design, units)]),
        Figure("pressure", spreads, [charts.pressure_chart(design, units)]),
        Figure("drivers", summary.next_measurement(design, units), [charts.drivers_chart(design, units)]),
        Figure("cooling", "The oil's temperature and viscosity along the line.", cooling),
        Figure("flow", "The line's highest pressure at other flows.", [case_charts.flow_chart(decision)]),
    ]
    report.tables |= {"checks": design.checks, "stations": design.stations, "drivers": design.drivers}
    report.tables |= {"profile": design.profile, "largest_flow": decision.largest_flow}

    profile = design.profile
    report.summary |= profile.iloc[0][["pressure_bar", "low_bar", "high_bar"]].to_dict()
    report.summary |= {"arrival_c": profile["temperature_c"].iloc[-1]}
    report.summary |= {"pump_kw": design.pump_kw, "heater_kw": design.heater_kw}
    largest_m3_h, safe_m3_h = decision.largest_flow["flow_m3_h"]
    report.summary |= {
        "largest_flow_m3_h": largest_m3_h,
        "safe_flow_m3_h": safe_m3_h,
        "highest_bar": profile["pressure_bar"].max(),
        "highest_high_end_bar": profile["high_bar"].max(),
        "heat_lost_kw": design.heat_lost_kw,
        "pumps": design.stations["pump"].sum(),
        "heaters": design.stations["heater"].sum(),
        "checks_failed": (design.checks["status"] == FAILS).sum(),
        "checks_unchecked": (design.checks["status"] == UNCHECKED).sum(),
    }


def _add_map(report: Report, decision: Decision) -> None:
    if decision.map["cheapest"].any():
        report.answers.append(sentences.cheapest(decision))
        report.notes += sentences.boiling_at_cheapest(decision)
    caption = f"Diluent against heat, at this flow. {sentences.cheapest(decision)}"
    report.figures.append(Figure("map", caption, [case_charts.map_chart(decision)]))
    report.tables["map"] = decision.map


def inputs_table(decision: Decision) -> pd.DataFrame:
    """The settings that are in use, in words and in the case's units."""
    settings, units = decision.settings, decision.units
    unused = {"units", "table_c", *settings.unused()}
    rows: list[tuple[str, Any]] = []
    for name in (entry.name for entry in fields(settings)):
        value = getattr(settings, name)
        if name in unused or value in (None, "", ()) or (name in PRICES and not value):
            continue
        if isinstance(value, tuple):
            rows.append((units.label(name), "; ".join(number(units.shown(name, item), 5) for item in value)))
        else:
            rows.append((units.label(name), units.shown(name, value)))
    elevation = decision.case.elevation
    rows.append(("Route", "level" if elevation is None else f"a profile of {len(elevation):,} points"))
    if decision.past is not None:
        rows.append(("Earlier samples", len(decision.past.names)))
    return pd.DataFrame(rows, columns=["input", "value"], dtype=object)


def oils_tables(samples: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """What is known of some oils: their properties, once each, and their readings."""
    of_a_reading = [name for name in (*READINGS, *STATED_RANGE, "pressure_bar") if name in samples]
    readings = samples[["sample", *of_a_reading]].dropna(subset=of_a_reading, how="all")
    properties = samples.drop(columns=of_a_reading).drop_duplicates()
    # A row that only names its oil again says nothing.
    is_bare = properties.drop(columns="sample").isna().all(axis=1) & properties["sample"].duplicated(keep=False)
    return properties[~is_bare].dropna(axis=1, how="all"), readings.dropna(axis=1, how="all")


def report_html(decision: Decision, progress: Callable[[str], None] | None = None) -> bytes:
    """One file that needs no network, and prints well."""
    report, units = build_report(decision, progress), decision.units
    decision.progress("Drawing the charts…")
    pictures = [base64.b64encode(render(figure(*item.charts), "png")).decode() for item in report.figures]
    figures = list(zip(report.figures, pictures, strict=True))
    samples = decision.case.samples
    properties, readings = oils_tables(samples[samples["sample"].isin(decision.names)])
    stations = report.tables.get("stations", pd.DataFrame())
    page = html.TEMPLATES.get_template("workbench/templates/case.html").render(
        title=f"viscnb report: {decision.settings.oil}",
        unread=html.notes([note for note in as_notes(*report.notes) if note.kind == UNREAD], units),
        checks=report.checks_html,
        answer=html.answer(*report.answers),
        warnings=html.notes(
            [note for note in as_notes(*report.notes) if is_serious(note) and note.kind != UNREAD], units
        ),
        inputs=html.table(inputs_table(decision), digits=5),
        oils=html.table(properties, len(properties), 4, units),
        readings=html.table(readings, len(readings), 4, units) if len(readings) else "",
        stations=html.table(stations, len(stations), 4, units) if len(stations) > 1 else "",
        leading=[(item, picture) for item, picture in figures if item.name == "gradient"],
        figures=[(item, picture) for item, picture in figures if item.name != "gradient"],
        caveats=[*(in_words(note, units) for note in report.notes), *sentences.LEFT_OUT],
        made=f"Made by viscnb {__version__} on {date.today()}.",
    )
    return page.encode()


def report_workbook(decision: Decision, progress: Callable[[str], None] | None = None) -> bytes:
    """The same as a workbook, with every row and every digit."""
    report, units = build_report(decision, progress), decision.units
    results = [(units.label(name), units.shown(name, value)) for name, value in report.summary.items()]
    properties, readings = oils_tables(decision.case.samples)
    captions = [item.caption for item in report.figures if item.name in ("pressure", "drivers")]
    notes = [in_words(note, units) for note in report.notes]
    sheets = {
        "Answer": pd.DataFrame({"Answer": [*report.answers, *captions, *notes, *sentences.LEFT_OUT]}),
        "Results": pd.DataFrame(results, columns=["Result", "Value"]),
        "Inputs": html.table_in_units(inputs_table(decision), units),
        "Oils": html.table_in_units(properties, units),
        "Readings": html.table_in_units(readings, units),
    }
    for name, table in report.tables.items():
        sheets[name.replace("_", " ").capitalize()] = html.table_in_units(table, units)
    if report.checks_html:
        sheets["Checks"] = html.table_in_units(summary.checks_table(decision.design, units), units)
    return workbook_bytes(sheets)
