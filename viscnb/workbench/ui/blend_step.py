"""Step 2: the blend's viscosity, and the diluent or heat that it needs."""

import numpy as np

from viscnb.notes import NoteText, notes_table
from viscnb.physics.blending import RULES
from viscnb.plots import Chart
from viscnb.widgets import controls
from viscnb.widgets.result_area import View
from viscnb.workbench import sentences
from viscnb.workbench.case_charts import diluent_chart, heating_chart
from viscnb.workbench.decision import Decision
from viscnb.workbench.ui.state import State
from viscnb.workbench.ui.step import Step

_GLOSSARY = {
    "Diluent": "a thin oil, such as condensate or naphtha. Upload or type your own in step 1.",
    "Safe": "the amount that meets the limit even if the blend is at the thick end of its interval.",
    "Measured blend": "one reading of the real blend. It corrects the estimate, and narrows the interval near it.",
}


class BlendStep(Step):
    def __init__(self, state: State) -> None:
        super().__init__(state, {"Diluent needed": _by_diluent, "Heat needed": _by_heat, "Other rules": _other_rules})
        fields = self.fields
        side = [
            fields.oil("oil"),
            fields.oil("diluent", optional=True),
            fields.slider("diluent_pct", 0, 100, 0.5),
            fields.choice("basis", {"volume": "volume", "mass": "mass"}),
            fields.slider("temperature_c", -20, 150, 1, "At"),
            fields.number("limit_cst"),
        ]
        second = [fields.oil("second_oil", optional=True), fields.slider("second_pct", 0, 100, 1, "Its share")]
        measured = [
            fields.optional("measured_pct", "Its diluent"),
            fields.optional("measured_c", "Its temperature"),
            fields.optional("measured_cst", "Its viscosity"),
        ]
        folded = controls.folded({"Mix in a second oil": second, "I have measured a blend": measured})
        self.arrange([*side, folded, controls.glossary(_GLOSSARY)])


def _view(decision: Decision, chart: Chart) -> View:
    answer = f"{sentences.blend(decision)}\n{sentences.diluent_needed(decision)} {sentences.heat_needed(decision)}"
    method = f"Method: {decision.blend['method'].iloc[0]}."
    return View(chart, answer, notes=sentences.blend_notes(decision), more=method)


def _by_diluent(decision: Decision) -> View:
    if not decision.settings.diluent:
        return _by_heat(decision)
    return _view(decision, diluent_chart(decision))


def _by_heat(decision: Decision) -> View:
    return _view(decision, heating_chart(decision))


def _other_rules(decision: Decision) -> View:
    settings, shares = decision.settings, decision.shares[0]
    text, notes = sentences.blend(decision), sentences.blend_notes(decision)
    parts = decision.mixture.components(np.array([settings.temperature_c]))
    table = notes_table(
        {
            "rule": list(RULES),
            "viscosity_cst": [parts.mix(rule, shares, settings.basis)[0, 0] for rule in RULES],
            "notes": [NoteText(parts.rule_notes(rule, shares, settings.basis, 0)) for rule in RULES],
        }
    )
    more = "For comparison only. On measured blends, Refutas, Chevron and Walther did far better than the other three."
    return View(None, text, table, notes, more)
