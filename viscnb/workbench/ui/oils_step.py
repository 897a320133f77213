"""Step 1: get the oils in, see what was read, and see each oil's curve."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import ipywidgets as w
import pandas as pd

from viscnb.analysis.estimation.history import as_history
from viscnb.analysis.estimation.oils import prepare
from viscnb.errors import InputError
from viscnb.io.bundled import DATA
from viscnb.io.export import table_bytes
from viscnb.io.fetch import find_records, records_path
from viscnb.notes import UNREAD, Note, in_words, merged, warning
from viscnb.plots.oil_charts import comparison_chart
from viscnb.quantities import words_and_unit
from viscnb.reader.formats.source import load
from viscnb.reader.samples import Samples
from viscnb.units import Units, number
from viscnb.widgets import controls, html
from viscnb.widgets.result_area import View, explain
from viscnb.workbench import sentences
from viscnb.workbench.case import Case
from viscnb.workbench.case_charts import curve_chart
from viscnb.workbench.case_files import is_case, read_case
from viscnb.workbench.decision import Decision
from viscnb.workbench.ui.file_questions import Intake
from viscnb.workbench.ui.oil_grid import EntryGrid
from viscnb.workbench.ui.oil_tables import a_row_per_oil, without_repeats
from viscnb.workbench.ui.state import Source, State
from viscnb.workbench.ui.step import Step
from viscnb.workbench.ui.transfer import Download, Upload, UploadedFile

CURVE, READ, ALL, TYPE = "Curve", "What was read", "All oils", "Type or paste"
_GRID_TITLE = "the grid"
_MOST_ROWS, _MOST_CELLS, _MOST_REMARKS = 200, 2000, 5
_FIRST_COMPARED, _MOST_COMPARED = 6, 12
_CHECK_THE_PDF = warning(
    "pdf", "These values were read from a PDF, whose tables are easy to misread. Check each against its page."
)
_TYPE_THESE = (
    "Type the values from these lines of your file into the grid, with a row for each temperature. "
    "You can change the units in the headings. The last column takes a viscosity index."
)
_GLOSSARY = {
    "Your file": "a lab sheet, crude assay, certificate or export, as CSV, Excel, ODS or a PDF with text in it.",
    "History": "a file of earlier samples from the same fields. It pulls the estimate towards them.",
    "90 % interval": "the range in which a measurement should fall nine times in ten.",
    "Viscosity index": "how little a lubricant thins as it warms. With the reading at 40 °C, it fixes the curve.",
    "Pour point": "the temperature below which the oil stops flowing. Estimates do not apply below it.",
}


class OilsStep(Step):
    """`records` is a notebook's parameter of that name: ADIOS records to pick oils from."""

    def __init__(self, state: State, records: str = "none") -> None:
        super().__init__(state, {CURVE: self._curve, READ: self._what_was_read, ALL: self._all, TYPE: self._curve})
        self._records = records
        self._remarks: dict[str, list[Note]] = {}  # the reader's, by file
        self.status = w.HTML()
        self.intake = Intake(self.refresh)
        self.grid = EntryGrid()
        self.grid.observe(self._read_grid, "rows")
        self.file_lines = w.HTML(layout=w.Layout(flex="1 1 260px", overflow="auto", margin="0 0 0 12px"))
        self.typing = w.HBox([self.grid, self.file_lines], layout=w.Layout(flex_flow="row wrap", flex="0 0 auto"))
        self.upload = Upload("Upload your file", self.read_oils, primary=True)
        self.path = w.Text(placeholder="lab.xlsx", continuous_update=False, **controls.look("or its path", 108))
        self.path.observe(self._read_path, "value")
        self.upload_history = Upload("Add a history", self._read_history)
        self._drop_history = controls.button("Remove the history", lambda: state.set_history(None))
        self.published = w.Checkbox(description="Draw the published models too", indent=False)
        self.published.observe(lambda _: self.refresh(), "value")
        self.compared = w.SelectMultiple(rows=8, layout=w.Layout(width="98%"))
        self.compared.observe(self._redraw_chosen, "value")
        self._comparing = w.VBox([w.Label("Oils in the chart (Ctrl or ⌘ for several)"), self.compared])
        self._offered: list[str] = []  # for comparing
        self.footnotes = w.HTML()
        self.results.children += (self.footnotes,)
        self.downloads = [
            Download("CSV", "estimates.csv", partial(self._estimates, "estimates.csv"), self._complain),
            Download("xlsx", "estimates.xlsx", partial(self._estimates, "estimates.xlsx"), self._complain),
            Download(
                "Template", "lab_sheet_template.csv", (DATA / "lab_sheet_template.csv").read_bytes, self._complain
            ),
        ]
        side = [self.upload, w.Label("CSV, Excel, ODS or PDF, just as it is"), self.path, self.fields.oil("oil")]
        side += [self.fields.slider("temperature_c", -20, 150, 1, "At"), self.fields.numbers("table_c")]
        side += [self.published, self._comparing, self.upload_history, self._drop_history]
        if records_path(records):
            side.append(controls.button("Add NOAA’s oils to the menu", self.add_records))
        side += [self.status, controls.row("Download", self.downloads), controls.glossary(_GLOSSARY)]
        self.arrange(side, [self.typing, self.intake])

    def refresh(self) -> None:
        if self.grid.is_empty and self.grid.units != self.state.decision.units:
            self.grid.clear(self.state.decision.units)
        self._help_to_type()
        needs_grid = self.views.value == TYPE or (self.file_lines.value and self.views.value != ALL)
        self.typing.layout.display = None if needs_grid else "none"
        self.file_lines.layout.display = None if self.file_lines.value else "none"
        self.file_lines.layout.max_height = (
            "460px" if self.intake.refusal else "230px"
        )  # or else a chart needs the room
        self._comparing.layout.display = None if self.views.value == ALL else "none"
        self.published.layout.display = None if self.views.value in (CURVE, TYPE) else "none"
        self.footnotes.value = ""
        self._drop_history.layout.display = "none" if self.state.case.history is None else None
        # The last result must not pass for that of a file that was refused.
        self.results.layout.display = "none" if self.intake.refusal else "block"
        super().refresh()

    def _help_to_type(self) -> None:
        """Quote a file beside the grid, if it was refused or the chosen oil's viscosity could not be read.

        The lines stay until the file is forgotten or replaced, because the user may have several numbers to type.
        """
        lines = self.intake.useful_lines
        if not self.intake.name:
            self.file_lines.value = ""
        if self.intake.refusal:
            if lines:
                self.grid.suggest(Path(self.intake.name).stem)
        elif "unread_viscosity" in self.state.case.samples and self.state.case.settings.oil in self.state.names:
            oil = self.state.decision.oil
            unread = [note.values["line"] for note in oil.notes.column[0].notes if note.kind == UNREAD]
            if unread:
                lines = [*self._source_of(oil.names[0])[1].useful_lines] or unread
                self.grid.suggest(oil.names[0], oil.properties["sg"][0])
        if lines:
            self.file_lines.value = html.caption(_TYPE_THESE) + "".join(map(html.paragraph, lines))

    def _source_of(self, oil: str) -> tuple[str, Source]:
        return next(item for item in self.state.sources.items() if (item[1].samples["sample"] == oil).any())

    def _stop_helping(self) -> None:
        self.file_lines.value = ""
        if self.grid.is_empty:
            self.grid.clear(self.state.decision.units)

    def read_oils(self, file: UploadedFile) -> None:
        self._stop_helping()
        if not is_case(file["content"]):
            self.intake.read(file, partial(self._add, file["name"]))
            return
        try:
            self.open_case(read_case(file))
        except Exception as error:
            self._complain(explain(error, self.state.decision.units))

    def _read_path(self, _: object) -> None:
        path = self.path.value.strip().strip('"')
        if not path:
            return
        try:
            content, name = load(path)
        except InputError as error:
            self._complain(explain(error, self.state.decision.units))
        else:
            self.read_oils({"name": name, "content": content})

    def open_case(self, case: Case) -> None:
        """The user's oils that are not in the case stay on offer, so that nothing typed is lost."""
        Decision(case).check_oils()  # an impossible setting is shown by its step, where it can be corrected
        self.intake.forget()
        self._stop_helping()
        self.status.value = ""
        self.state.open(case)

    def add_records(self) -> None:
        try:
            found = find_records(self._records)
            if found is None:
                raise InputError("There are no records. Run `viscnb fetch-oils`.")
        except InputError as error:
            self._complain(explain(error, self.state.decision.units))
        else:
            table = found.table.sort_values("sample", kind="stable", key=lambda names: names.str.casefold())
            self.state.add("NOAA", Source(table, is_own=False))
            self.status.value = html.paragraph(f"The menu now has {table['sample'].nunique():,} of NOAA’s oils.")

    def _read_grid(self, _: object) -> None:
        if self.grid.is_empty:
            if _GRID_TITLE in self.state.sources and len(self.state.sources[_GRID_TITLE].samples):
                self.state.add(_GRID_TITLE, Source(pd.DataFrame({"sample": []})))
            return
        self.intake.read({"name": _GRID_TITLE, "content": self.grid.content()}, partial(self._add, _GRID_TITLE))

    def _add(self, title: str, samples: Samples) -> None:
        self._note_reading(title, samples, "oil")
        lines = samples.table.attrs.pop("useful_lines", ())
        self.state.add(title, Source(samples.table, cache(samples.cells), is_pdf=_is_pdf(samples), useful_lines=lines))
        if _is_pdf(samples):
            self.views.value = READ

    def _read_history(self, file: UploadedFile) -> None:
        def attach(samples: Samples) -> None:
            if not as_history(samples.table).count.any():
                raise InputError(f"{file['name']} has no viscosity readings, so it cannot serve as a history.")
            self._note_reading(file["name"], samples, "earlier sample")
            if _is_pdf(samples):
                self.status.value += html.notes([_CHECK_THE_PDF])
            self.state.set_history(samples.table)

        self.intake.read(file, attach)

    def _note_reading(self, title: str, samples: Samples, what: str) -> None:
        count = samples.table["sample"].nunique()
        remarks = self._remarks[title] = merged(samples.remarks)
        del samples.table.attrs["report"]  # pandas would copy it at every step
        summary = f"Read {count:,} {what}{'' if count == 1 else 's'} from {title}."
        if len(remarks) > _MOST_REMARKS:
            summary += f" All {len(remarks)} remarks on it are under “{READ}”."
        self.status.value = html.paragraph(summary) + html.notes(remarks[:_MOST_REMARKS], self.state.decision.units)

    def _complain(self, text: str) -> None:
        if text or "viscnb-error" in self.status.value:
            self.status.value = html.error(in_words(text, self.state.decision.units)) if text else ""

    def _estimates(self, name: str) -> bytes:
        if self.intake.refusal:
            raise InputError("Your file is not loaded. Answer its question, or forget it.")
        return table_bytes(self.state.saved().all_estimates, name)

    def _curve(self, decision: Decision) -> View:
        unit = sentences.viscosity_unit(decision)
        columns = ["temperature_c", f"viscosity_{unit}", f"low_{unit}", f"high_{unit}", "notes"]
        text, more = sentences.oil(decision), sentences.next_test(decision)
        if decision.past is not None:
            more += f" {sentences.history(decision)}"
        chart = curve_chart(decision, self.published.value)
        notes = sentences.oil_notes(decision)
        return View(chart, text, without_repeats(decision.oil_estimates[columns], notes), notes, more)

    def _all(self, decision: Decision) -> View:
        saved = self.state.saved().case.samples
        saved_names = set(saved["sample"])
        names = [name for name in self.state.names if name in saved_names]
        listed = names[:_MOST_ROWS]
        self._offer_to_compare(listed)

        def of(chosen: Sequence[str]) -> pd.DataFrame:
            return saved.set_index("sample").loc[list(chosen)].reset_index()

        estimates = Decision(replace(decision.case, samples=of(listed))).all_estimates
        table, footnotes = a_row_per_oil(estimates, decision.units)
        compared, chart = self.compared.value[:_MOST_COMPARED], None
        if compared:
            chart = comparison_chart(prepare(of(compared)), decision.temperatures_c, decision.past, decision.units)
        more = "Each estimate has its 90 % interval, and the numbers of its notes. Shading marks a warning."
        if len(names) > len(listed):
            more += f" These are the first {len(listed)} of {len(names):,} oils; the downloads have them all."
        if len(self.compared.value) > len(compared):
            more = f"The chart has room for the first {len(compared)} of the chosen oils. {more}"
        self.footnotes.value = html.notes(footnotes, decision.units)
        return View(chart, table=table, more=more, rows=_MOST_ROWS)

    def _offer_to_compare(self, names: list[str]) -> None:
        """When the oils change, the chart starts again from the first whole ones."""
        if names != self._offered:
            self._offered = []
            self.compared.options = names
            self.compared.value = [name for name in names if name not in self.state.cuts][:_FIRST_COMPARED]
            self._offered = names

    def _redraw_chosen(self, _: object) -> None:
        if self._offered:  # it is empty while the list is being filled
            self.refresh()

    def _what_was_read(self, decision: Decision) -> View:
        oil = decision.settings.oil
        title, source = self._source_of(oil)
        remarks = [remark for remarks in self._remarks.values() for remark in remarks]
        if source.cells is None:
            table = source.samples[source.samples["sample"] == oil].dropna(axis=1, how="all")
            return View(None, f"What is known of {oil}.", table, remarks, digits=5)
        cells = source.cells()
        if source.is_pdf:
            text, table = f"Each value that was taken from {title}.", _cells_in_words(cells, decision.units)
            return View(None, text, table, [_CHECK_THE_PDF, *remarks], rows=_MOST_CELLS, digits=5)
        cells = cells[cells["sample"].isin([oil, oil.removesuffix(f" ({title})")])]
        text = f"Each value that was taken from {title} for {oil}. Choose another oil to see its values."
        table = _cells_in_words(cells, decision.units).drop(columns="sample")
        return View(None, text, table, remarks, rows=_MOST_CELLS, digits=5)


def _is_pdf(samples: Samples) -> bool:
    return samples.table.attrs.get("format") == "pdf"


def _cells_in_words(cells: pd.DataFrame, units: Units) -> pd.DataFrame:
    rows = []
    for cell in cells.itertuples():
        name = str(cell.property)
        is_gravity = name in ("sg", "api")
        value = number(cell.value, 5) if is_gravity else units.amount(name, cell.value, 5)
        source = cell.cell, cell.heading, cell.written
        rows.append((cell.sample, words_and_unit(name)[0], value, cell.temperature_c, *source))
    return pd.DataFrame(rows, columns=["sample", "property", "Read as", "at_c", "cell", "heading", "Written there"])
