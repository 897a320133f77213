"""All that a notebook needs for reading its parameters and showing its results.

Your own copies of the notebooks import these names, so every later release keeps them.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import pandas as pd

from viscnb.analysis.estimation.statistics import aad, error_summary
from viscnb.analysis.papers.claims import numbers_and_statements
from viscnb.analysis.papers.comparisons import beside, on_real_oils
from viscnb.analysis.papers.libyan_blends import scores as libyan_blend_scores
from viscnb.errors import require_choice
from viscnb.io.bundled import DATA, dataset
from viscnb.io.fetch import find_records
from viscnb.io.parameters import as_flag, as_names, as_numbers, as_pairs, as_span
from viscnb.lazy import load_on_first_use
from viscnb.physics.density import density
from viscnb.plots import Bars, Chart, Guide, Line, Points, style
from viscnb.plots.paper_charts import (
    curves_chart,
    gravity_chart,
    model_lines,
    parity_chart,
    residuals_chart,
    scales_chart,
)
from viscnb.plots.score_charts import ranking_chart
from viscnb.quantities import title
from viscnb.widgets.results_page import ResultsPage

# A notebook needs few of these, so each is imported when it is first used.
if TYPE_CHECKING:
    from viscnb.line.network_chart import network_figure
    from viscnb.line.routes.elevation import read_elevation
    from viscnb.plots.oil_charts import dilution_chart
    from viscnb.widgets.additive_panel import additive_panel
    from viscnb.widgets.blends_panel import blends_panel
    from viscnb.widgets.converter_panel import converter_panel
    from viscnb.widgets.curves_panel import curves_panel
    from viscnb.widgets.fractions_panel import fractions_panel
    from viscnb.widgets.gravity_panel import gravity_panel
    from viscnb.widgets.properties_panel import properties_panel
    from viscnb.widgets.regression_panel import regression_panel
    from viscnb.widgets.scores_panel import scores_panel
    from viscnb.workbench.case_report import Report
    from viscnb.workbench.ui.in_notebooks import (
        Case,
        Decision,
        Settings,
        Workbench,
        as_example,
        build_report,
        decisions,
        open_case,
        settings_from,
        words,
    )
else:
    __getattr__, __dir__ = load_on_first_use(__name__)

__all__ = [
    "DATA",
    "Bars",
    "Case",
    "Chart",
    "Decision",
    "Guide",
    "Line",
    "Page",
    "Points",
    "Settings",
    "Workbench",
    "aad",
    "additive_panel",
    "as_example",
    "as_flag",
    "as_names",
    "as_numbers",
    "as_pairs",
    "as_span",
    "beside",
    "blends_panel",
    "build_report",
    "chosen_oil",
    "converter_panel",
    "curves_chart",
    "curves_panel",
    "dataset",
    "decisions",
    "density",
    "dilution_chart",
    "error_summary",
    "find_records",
    "fractions_panel",
    "gravity_chart",
    "gravity_panel",
    "libyan_blend_scores",
    "model_lines",
    "network_figure",
    "on_real_oils",
    "open_case",
    "parity_chart",
    "properties_panel",
    "ranking_chart",
    "read_elevation",
    "regression_panel",
    "require_choice",
    "residuals_chart",
    "scales_chart",
    "scores_panel",
    "settings_from",
    "style",
    "title",
    "words",
]


class Page(ResultsPage):
    """A notebook's results: shown in the cell, and saved as files when there is a folder for them.

    Creating a page also makes viscnb's warnings show as notes, without a line of source code.
    """

    def claims(self, claims: pd.DataFrame) -> None:
        """Show a paper's printed numbers beside ours, and then its statements with the evidence for each."""
        numbers, statements = numbers_and_statements(claims)
        self.table("claimed_numbers", "The numbers that the paper prints, beside ours.", numbers)
        self.table("claimed_statements", "What the paper concludes, and what we found.", statements)
        self.save("claims", claims)

    def work_out(self, decision: Decision) -> Report:
        """Build a case's report. While that takes long, the cell says what is being worked out."""
        from viscnb.workbench.ui.in_notebooks import report_with_progress

        return report_with_progress(decision)

    def figures(self, report: Report, *names: str) -> None:
        """Show the named figures of a case's report. If the report lacks one, its answer explains why."""
        from viscnb.workbench.ui.in_notebooks import show_figures

        show_figures(self, report, names)

    def checks(self, report: Report) -> None:
        """Show the checks of a report's line."""
        self.formatted_answer(report.checks_html, "The line's checks.")

    def report(self, decision: Decision) -> None:
        """Show the report on a whole case. It is the same report that the workbench's Report button writes."""
        from viscnb.workbench.ui.in_notebooks import show_report

        show_report(self, decision)


def chosen_oil(name: Any, table: pd.DataFrame, what: str = "oil") -> str:
    """The oil that a notebook's parameter names.

    Parameters
    ----------
    name : str
        The parameter's value. If it is empty, the first oil that has a result is chosen.
    table : DataFrame
        Samples or estimates.
    what : str
        What to call the parameter in an error.

    Returns
    -------
    str
        The oil's name.

    Raises
    ------
    InputError
        If the table has no such oil.

    Examples
    --------
    >>> from viscnb.notebook import chosen_oil, dataset
    >>> chosen_oil("", dataset("example_oils"))
    'Heavy crude'
    """
    if str(name):
        require_choice(what, str(name), table["sample"].unique())
        return str(name)
    with_result = table[table["method"] != "none"] if "method" in table else table
    return (with_result if len(with_result) else table)["sample"].iloc[0]
