"""Step 3: that blend in a heated line."""

import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import ipywidgets as w
import numpy as np
import pandas as pd

from viscnb.line import charts, checks, summary
from viscnb.line.design import Design
from viscnb.line.maps import PRICES
from viscnb.line.routes.elevation import read_elevation
from viscnb.notes import Note, as_notes
from viscnb.plots import Chart
from viscnb.units import Units
from viscnb.widgets import controls, html
from viscnb.widgets.result_area import View
from viscnb.workbench import case_charts, sentences
from viscnb.workbench.case import OWN_STATIONS
from viscnb.workbench.decision import Decision
from viscnb.workbench.ui.file_questions import Intake
from viscnb.workbench.ui.state import State
from viscnb.workbench.ui.step import Step
from viscnb.workbench.ui.transfer import Upload, UploadedFile

MAP = "Map of diluent and heat"
_STATIONS = {"none": "at the inlet only", "auto": "the fewest that are safe", "own": "my own"}
_SPREADS = ("u_spread_pct", "ground_spread_k", "roughness_spread_pct", "turbulent_spread_pct", "friction_spread_pct")
_GLOSSARY = {
    "Flow": "the flow of the blend, measured at 60 °F. All pressures are gauge.",
    "U": "the heat that the pipe loses, per area of its bore and per degree. A bare buried line has about 1 to 3 "
    "W/(m² K), which is 0.2 to 0.5 Btu/(h ft² °F); an insulated one has a third of that.",
    "Route": "a table of distances or coordinates with heights, or a GPX, KML, KMZ or GeoJSON file. "
    "Without one, the line is level.",
    "Spread": "how far a value may be off, either way, nine times in ten. The spreads are assumptions.",
    "Worst case": "the worse end of the 90 % interval. A line is “safe” if no check fails in the worst case.",
    "Let-down": "a station that takes off the pressure gained on a descent. Any station can also close the line.",
    "Left out": "surge, restart, wax deposits, drag reducers, emulsions, fittings, and the cold wall in laminar flow.",
}


class LineStep(Step):
    def __init__(self, state: State) -> None:
        views: dict[str, Callable[[Decision], View]] = {
            "Hydraulic gradient": partial(_profile, charts.gradient_chart),
            "Pressure": partial(_profile, charts.pressure_chart),
            "Temperature": partial(_profile, partial(charts.along_chart, "temperature_c")),
            "Viscosity": partial(_profile, partial(charts.along_chart, "viscosity_cst")),
            "Route": partial(_profile, partial(charts.along_chart, "elevation_m")),
            "What drives the interval": _drivers,
            "Largest flow": _largest_flow,
            MAP: _map,
        }
        super().__init__(state, views)
        self.status = w.HTML()
        self.intake = Intake(self.refresh, read=_read_route)
        self.upload = Upload("Upload a route", lambda file: self.intake.read(file, self._use_route))
        self._level = controls.button("Make the line level", self._make_level)
        self.add_stations = controls.button(
            "Add the fewest stations that are safe", lambda: state.change(stations="auto")
        )
        self.add_stations.button_style = "primary"
        self.verdict = w.HTML(layout=w.Layout(margin="0"))
        self.results.children = [self.verdict, self.results.chart, self.results.answer, self.results.table]
        self.results.chart.on_click(self._take_point)
        self._rows: dict[str, w.Widget] = {}  # by setting
        self.arrange(self._side(), [self.intake, self.add_stations])

    def _side(self) -> list[w.Widget]:
        fields = self.fields

        def boxes(*names: str) -> list[w.Widget]:
            self._rows |= {name: fields.number(name) for name in names}
            return [self._rows[name] for name in names]

        self._rows |= {name: fields.numbers(name) for name in OWN_STATIONS}
        self._rows["diluent_pct"] = fields.slider("diluent_pct", 0, 100, 0.5)
        side = [*boxes("flow_m3_h", "diameter_mm", "length_km"), self._rows["diluent_pct"]]
        side += [fields.slider("inlet_c", -20, 150, 1, "Inlet"), *boxes("ground_c", "u_w_m2_k", "limit_bar")]
        side += [fields.choice("stations", _STATIONS), *(self._rows[name] for name in OWN_STATIONS)]
        sections = {
            "Other limits": [fields.optional("min_c", ""), *boxes("pour_margin_k", "stop_h", "min_bar")],
            "Storage, outlet, wall and pump": [
                fields.optional("storage_c", ""),
                *boxes("outlet_bar", "roughness_mm", "efficiency"),
            ],
            "Work U out from the burial": [fields.optional("depth_m", ""), *boxes("soil_w_m_k", "insulation_mm")],
            "Assumed spreads": boxes(*_SPREADS),
            "Prices, for the map": boxes(*PRICES),
        }
        return [*side, self.upload, self._level, self.status, controls.folded(sections), controls.glossary(_GLOSSARY)]

    def refresh(self) -> None:
        unused = self.state.case.settings.unused()
        for name, row in self._rows.items():
            row.layout.display = "none" if name in unused else None
        self._level.layout.display = "none" if self.state.case.elevation is None else None
        # The last result must not pass for that of a route that was refused.
        self.results.layout.display = "none" if self.intake.refusal else "block"
        self.state.decision.progress = self._show_progress
        super().refresh()
        self.verdict.value = "" if self.results.error else summary.headline(self.state.decision.design)
        self.add_stations.layout.display = None if self._needs_stations() else "none"

    def _show_progress(self, doing: str) -> None:
        self.results.chart.doing = doing

    def _needs_stations(self) -> bool:
        if self.results.error or self.intake.refusal or self.state.case.settings.stations == "auto":
            return False
        design = self.state.decision.design
        return any(check.status == checks.FAILS and check.name != checks.BOILING for check in design.check_list)

    def _use_route(self, route: tuple[pd.DataFrame, list[Note]]) -> None:
        elevation, remarks = route
        said = f"Read {len(elevation):,} points, and set the length to match."
        self.status.value = html.notes([said, *remarks], self.state.decision.units)
        self.state.set_elevation(elevation)

    def _make_level(self) -> None:
        self.status.value = ""
        self.state.set_elevation(None)

    def _take_point(self, x: float, y: float) -> None:
        """A click on the map takes its nearest point, since that is one which was worked out."""
        if self.views.value != MAP or self.results.error:
            return
        decision = self.state.decision
        diluent_pct, inlet_c = decision.map_axes
        nearest_pct = diluent_pct[np.argmin(abs(diluent_pct - x))]
        nearest_c = inlet_c[np.argmin(abs(inlet_c - decision.units.metric("inlet_c", y)))]
        self.state.change(diluent_pct=nearest_pct, inlet_c=nearest_c)


def _read_route(file: UploadedFile, **answers: Any) -> tuple[pd.DataFrame, list[Note]]:
    with warnings.catch_warnings(record=True, action="always") as caught:
        elevation = read_elevation(file, **answers)
    return elevation, as_notes(*(item.message for item in caught or ()))


def _view(decision: Decision, chart: Chart, text: str, table: pd.DataFrame | None = None, more: str = "") -> View:
    """Every view has the checks, and says whether the line is within its limit."""
    opening = summary.checks_html(decision.design, decision.units)
    answer = f"{sentences.line_answer(decision)}\n{text}"
    return View(chart, answer, table, sentences.line_notes(decision), more, opening=opening)


def _profile(draw: Callable[[Design, Units], Chart], decision: Decision) -> View:
    design, units = decision.design, decision.units
    if design.line.stations:
        table = design.stations
    else:
        columns = ["distance_km", "temperature_c", "viscosity_cst", "reynolds", "regime", "pressure_bar"]
        some_rows = np.searchsorted(design.band.distance_km, np.linspace(0, design.line.length_km, 5) * (1 - 1e-9))
        table = pd.DataFrame({name: design.profile[name].to_numpy()[some_rows] for name in columns})
    text = f"Oil in the line: {sentences.blend_name(decision)}. {summary.duties(design, units)}"
    return _view(decision, draw(design, units), text, table, summary.assumptions(design, units))


def _drivers(decision: Decision) -> View:
    design, units = decision.design, decision.units
    chart = charts.drivers_chart(design, units)
    return _view(decision, chart, summary.next_measurement(design, units), more=summary.assumptions(design, units))


def _largest_flow(decision: Decision) -> View:
    view = _view(decision, case_charts.flow_chart(decision), sentences.largest_flow(decision), decision.largest_flow)
    return replace(view, notes=[*sentences.boiling_at_largest_flow(decision), *view.notes])


def _map(decision: Decision) -> View:
    more = (
        "The map shows this line at this flow, with other shares of diluent and inlet temperatures. "
        "Each cell has the colour of its worst corner. Click on the map to use that share and temperature."
    )
    view = _view(decision, case_charts.map_chart(decision), sentences.cheapest(decision), more=more)
    return replace(view, notes=[*sentences.boiling_at_cheapest(decision), *view.notes])
