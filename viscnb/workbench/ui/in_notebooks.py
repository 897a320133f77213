"""The workbench's part of `viscnb.notebook`: a case from a notebook's parameters, and its report on the page."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from typing import Any

import pandas as pd
from IPython.display import HTML, DisplayHandle

from viscnb.errors import InputError
from viscnb.notes import UNREAD, as_notes, in_words
from viscnb.widgets import html
from viscnb.widgets.results_page import ResultsPage
from viscnb.workbench import case_charts as decisions
from viscnb.workbench import sentences as words
from viscnb.workbench.case import OWN_STATIONS, Case, Settings
from viscnb.workbench.case_files import read_case
from viscnb.workbench.case_report import Report, build_report, inputs_table
from viscnb.workbench.decision import Decision, as_example, example_case
from viscnb.workbench.ui import Workbench

__all__ = [
    "Case",
    "Decision",
    "Settings",
    "Workbench",
    "as_example",
    "build_report",
    "decisions",
    "open_case",
    "settings_from",
    "words",
]
_PATIENCE_S = 0.5


def settings_from(parameters: Mapping[str, Any], start: Settings | None = None) -> Settings:
    """The settings that a notebook's parameters give.

    Parameters
    ----------
    parameters : dict
        Each one that is not None replaces the setting of its name. Other names are ignored, so `globals()` will do.
    start : Settings, optional
        The settings to start from. By default they are the worked example's.

    Returns
    -------
    Settings
        In metric units.

    Raises
    ------
    InputError
        If a value has the wrong type.

    Examples
    --------
    >>> from viscnb.notebook import settings_from
    >>> settings_from({"inlet_c": "60"}).inlet_c
    60.0
    """
    given = {entry.name: parameters.get(entry.name) for entry in fields(Settings)}
    return (start or Settings()).changed(**{name: value for name, value in given.items() if value is not None})


def open_case(case_file: str, parameters: Mapping[str, Any]) -> Case:
    """A saved case, with a notebook's parameters in place of its settings.

    Parameters
    ----------
    case_file : str
        A file from the workbench's Save case. If it is empty, the worked example is taken.
    parameters : dict
        As in `settings_from`.

    Returns
    -------
    Case
        Its samples, settings, history and route.

    Raises
    ------
    InputError
        If the file is not a case, a value has the wrong type, or U is given both directly and by the burial.

    Examples
    --------
    >>> from viscnb.notebook import open_case
    >>> open_case("", {"stations": "auto"}).settings.stations
    'auto'
    """
    case = read_case(case_file) if case_file else example_case()
    given = {name for name, value in parameters.items() if value is not None}
    # Switch off any setting of the case that would otherwise override a parameter.
    if given & set(OWN_STATIONS):
        case = case.changed(stations="own")
    if "u_w_m2_k" in given:
        case = case.changed(depth_m=None)
    settings = settings_from(parameters, case.settings)
    idle = sorted(given & settings.unused() & {"u_w_m2_k", "soil_w_m_k", "insulation_mm"})
    if idle:
        raise InputError(f"{idle[0]} would not be used. Give u_w_m2_k, or else depth_m with the soil and insulation.")
    return replace(case, settings=settings)


def report_with_progress(decision: Decision) -> Report:
    """Build a report. If that takes long, one line of output says what is being worked out until it is done."""
    started, line = time.monotonic(), DisplayHandle()
    is_shown = False

    def show(doing: str) -> None:
        nonlocal is_shown
        if is_shown or time.monotonic() - started > _PATIENCE_S:
            (line.update if is_shown else line.display)(HTML(html.paragraph(doing)))
            is_shown = True

    try:
        return build_report(decision, show)
    finally:
        if is_shown:
            line.update(HTML(""))


def show_figures(page: ResultsPage, report: Report, names: Sequence[str]) -> None:
    """Show those of the named figures that a report has."""
    _require_whole(page, report)
    for item in report.figures:
        if item.name in names:
            page.figure(item.name, item.caption, *item.charts)


def show_report(page: ResultsPage, decision: Decision) -> None:
    """Show a whole case."""
    page.units = decision.units
    report = report_with_progress(decision)
    notes = as_notes(*report.notes)
    page.notes([note for note in notes if note.kind == UNREAD])
    show_figures(page, report, ["gradient"])
    page.formatted_answer(report.checks_html, "The line's checks.")
    page.answer(*report.answers)
    page.notes([note for note in notes if note.kind != UNREAD])
    page.table("inputs", "The inputs.", inputs_table(decision), digits=5)
    page.table("answer", "The answer in numbers.", pd.DataFrame([report.summary]), answer=True)
    show_figures(page, report, [item.name for item in report.figures if item.name != "gradient"])
    for name, table in report.tables.items():
        if name == "checks":
            page.save(name, table)  # it is shown above
        else:
            page.table(name, f"{name.replace('_', ' ').capitalize()}.", table, rows=6)
    page.say(" ".join(words.LEFT_OUT))


def _require_whole(page: ResultsPage, report: Report) -> None:
    """No one watches a batch run, so there a report that ends early must fail the run."""
    if page.folder and report.failure:
        raise InputError(in_words(report.failure, page.units)) from report.failure
