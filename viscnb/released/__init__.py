"""Keeps the import paths of earlier releases working, because users keep their own copies of the notebooks.

`MOVED` lists each module that has a new name. The other files here hold code that only those older notebooks call.
"""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "viscnb.analysis.estimation.routes": "viscnb.released.estimation_routes",
    "viscnb.analysis.live": "viscnb.live",
    "viscnb.analysis.live.estimates": "viscnb.live.live_estimates",
    "viscnb.analysis.live.path": "viscnb.live.pressure_path",
    "viscnb.analysis.oils": "viscnb.analysis.estimation.oils",
    "viscnb.analysis.statistics": "viscnb.analysis.estimation.statistics",
    "viscnb.physics.pipeline": "viscnb.physics.friction",
    "viscnb.plots.network": "viscnb.line.network_chart",
    "viscnb.plots.oils": "viscnb.plots.oil_charts",
    "viscnb.plots.papers": "viscnb.plots.paper_charts",
    "viscnb.plots.scores": "viscnb.plots.score_charts",
    "viscnb.widgets.additive": "viscnb.widgets.additive_panel",
    "viscnb.widgets.blends": "viscnb.widgets.blends_panel",
    "viscnb.widgets.converter": "viscnb.widgets.converter_panel",
    "viscnb.widgets.curves": "viscnb.widgets.curves_panel",
    "viscnb.widgets.fractions": "viscnb.widgets.fractions_panel",
    "viscnb.widgets.gravity": "viscnb.widgets.gravity_panel",
    "viscnb.widgets.properties": "viscnb.widgets.properties_panel",
    "viscnb.widgets.regression": "viscnb.widgets.regression_panel",
    "viscnb.widgets.scores": "viscnb.widgets.scores_panel",
    "viscnb.widgets.page": "viscnb.notebook",
    "viscnb.widgets.pipes": "viscnb.released.pipes_panel",
    "viscnb.widgets.pressure": "viscnb.live.pressure_panel",
    "viscnb.widgets.your_oils": "viscnb.released.your_oils",
}


class OldPathFinder(MetaPathFinder, Loader):
    """Answers the import of an old name with the module that now has the code. It ignores every other name."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])
