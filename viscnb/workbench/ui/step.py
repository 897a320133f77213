"""What the three steps have in common."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import ipywidgets as w

from viscnb.errors import InputError
from viscnb.notes import UNREAD, as_notes
from viscnb.widgets import controls, html
from viscnb.widgets.result_area import ResultArea, View
from viscnb.workbench.decision import Decision
from viscnb.workbench.ui.fields import Fields
from viscnb.workbench.ui.state import State


class Step(w.HBox):
    """Controls on the left; on the right, a row of buttons that choose a view, and that view."""

    def __init__(self, state: State, views: Mapping[str, Callable[[Decision], View]]) -> None:
        self.state, self._views = state, views
        self.fields = Fields(state)
        self.results = ResultArea()
        self.results.layout.flex = "0 0 auto"
        self.views = w.ToggleButtons(options=list(views), style={"button_width": "auto"})
        self.views.observe(lambda _: self.refresh(), "value")
        super().__init__(layout=w.Layout(flex_flow="row wrap"))

    def arrange(self, side: Sequence[w.Widget], above_results: Sequence[w.Widget] = ()) -> None:
        # In a narrow notebook the results go below the controls, because the chart and the checks need this width.
        layout = w.Layout(flex="1 1 540px", min_width="0", display="block")
        self.children = [controls.side_column(side), w.VBox([self.views, *above_results, self.results], layout=layout)]

    def refresh(self) -> None:
        self.fields.show()
        self.results.show(self._view, self.state.decision.units)

    def _view(self) -> View:
        if self.fields.mistakes:
            raise InputError(" ".join(self.fields.mistakes.values()))
        view = self._views[self.views.value](self.state.decision)
        notes = as_notes(*view.notes)
        above_answer = html.notes((note for note in notes if note.kind == UNREAD), self.state.decision.units)
        return replace(view, opening=above_answer + view.opening, notes=[note for note in notes if note.kind != UNREAD])
