"""Controls that fit the side column, and never alter the value that they are given."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import ipywidgets as w
import numpy as np
import traitlets

from viscnb.errors import require_choice
from viscnb.io.parameters import as_number
from viscnb.units import METRIC, Units
from viscnb.widgets import html


def look(label: str, label_px: int = 130) -> dict[str, Any]:
    """The arguments that make a control fit the side column."""
    return {"description": label, "style": {"description_width": f"{label_px}px"}, "layout": w.Layout(width="98%")}


def side_column(children: Sequence[w.Widget]) -> w.VBox:
    for child in children:
        child.layout.flex = "0 0 auto"
    return w.VBox(children, layout=w.Layout(flex="0 0 320px", overflow="hidden auto", margin="0 12px 0 0"))


def glossary(terms: Mapping[str, str]) -> w.HTML:
    meanings = "".join(html.paragraph(f"{term}: {meaning}") for term, meaning in terms.items())
    return w.HTML(f"<details><summary>What the words mean</summary>{meanings}</details>")


def row(label: str, children: Sequence[w.Widget]) -> w.HBox:
    return w.HBox([w.Label(label), *children])


def folded(sections: Mapping[str, Sequence[w.Widget]]) -> w.Accordion:
    """Controls that few need, under their titles."""
    return w.Accordion([w.VBox(children) for children in sections.values()], titles=list(sections))


def button(label: str, action: Callable[[], None]) -> w.Button:
    made = w.Button(description=label, layout=w.Layout(width="auto"))
    made.on_click(lambda _: action())
    return made


def tidy(value: float) -> float:
    """Five digits, which is all that a box has room for."""
    return float(f"{value:.5g}") if abs(value) < 1e5 else round(float(value), 0)


class Notches(w.IntSlider):
    """A slider that types into a box, and stands beside it in `row`. Its ends and step are in metric units.

    A slider rounds its value to a step and sends that back, so it only counts notches and never holds the value.
    """

    def __init__(self, box: w.FloatText, low: float, high: float, step: float) -> None:
        super().__init__(max=round((high - low) / step), readout=False, layout=w.Layout(flex="1", width="auto"))
        self._box, self._ends = box, (low, high)
        self._first, self._spacing = low, step  # in the units on show
        box.style.description_width, box.layout.width, box.layout.flex = "108px", "196px", "0 0 auto"
        self.row = w.HBox([box, self], layout=w.Layout(overflow="hidden"))
        self.observe(self._type, "value")
        box.observe(self._follow, "value")
        self._follow()

    def show_in(self, units: Units, name: str) -> None:
        """Put the notches at round values of the quantity `name`."""
        low, high = sorted(units.shown(name, end) for end in self._ends)
        self._spacing = float(f"{(high - low) / self.max:.1g}")
        self._first = self._spacing * round(low / self._spacing)
        self._follow()

    def _nearest(self) -> int:
        notch = np.nan_to_num((self._box.value - self._first) / self._spacing)
        return round(np.clip(notch, 0, self.max))

    def _follow(self, _: object = None) -> None:
        self.value = self._nearest()

    def _type(self, _: object) -> None:
        if self.value != self._nearest():
            self._box.value = tidy(self._first + self.value * self._spacing)


class NumberBox(w.FloatText):
    """`value` is the number on show, and `metric` what it stands for. Switching units never changes `metric`."""

    value: float

    def __init__(self, label: str, value: float, step: float) -> None:
        super().__init__(value=as_number(label, value), step=step, **look(label))
        self.slider: Notches | None = None
        self._words, self._name, self._units = label, "", METRIC
        self._given: tuple[float, float] = self.value, self.value  # as rounded for the box, and exactly

    @property
    def metric(self) -> float:
        rounded, exact = self._given
        return exact if self.value == rounded else self._convert(self._units.metric, self.value)

    @metric.setter
    def metric(self, exact: float) -> None:
        self._given = tidy(self._convert(self._units.shown, exact)), exact
        self.value = self._given[0]

    def show_in(self, units: Units, name: str) -> None:
        """Show the quantity `name` in other units, and add the unit to the label."""
        metric = self.metric
        self._name, self._units = name, units
        self.description = units.label(name, "" if name == "sg" else self._words)  # SG turns into API gravity
        self.metric = metric
        if self.slider:
            self.slider.show_in(units, name)

    def _convert(self, conversion: Callable[[str, float], float], value: float) -> float:
        try:
            return float(conversion(self._name, value))
        except ZeroDivisionError:
            return value  # an SG of 0 or −131.5 °API, which the calculation refuses


def number(label: str, value: float, step: float = 1) -> NumberBox:
    """An unbounded box, so that a wrong value gets a message."""
    return NumberBox(label, value, step)


def slider(label: str, value: float, low: float, high: float, step: float) -> NumberBox:
    """The same, with a slider beside it. A value beyond the slider's ends can be typed."""
    box = NumberBox(label, value, step)
    box.slider = Notches(box, low, high, step)
    return box


def units_menu() -> w.Dropdown:
    """The switch of units. A `Panel` takes it under the name "units"."""
    return menu("Units", METRIC, {METRIC: "Metric", Units("field"): "Field units"})


def menu(label: str, value: Any, options: Sequence[Any] | Mapping[Any, str]) -> w.Dropdown:
    """One choice. A mapping gives each value its wording."""
    require_choice(label.lower(), value, options)
    worded = [(words, key) for key, words in options.items()] if isinstance(options, Mapping) else list(options)
    return w.Dropdown(value=value, options=worded, **look(label))


class Checks(w.VBox):
    """Several choices as tick boxes, with the ticked ones in `value`. `options` gives each value its wording."""

    value = traitlets.Tuple()

    def __init__(self, label: str, value: Sequence[str], options: Mapping[str, str], columns: int = 2) -> None:
        self.label, self._syncing = label, False
        self._boxes: list[w.Checkbox] = []  # reused, because ipywidgets never frees an open widget
        self._cell = w.Layout(width=f"calc({100 / columns}% - 5px)", margin="0 2px", height="21px")
        self._flow = w.Box(layout=w.Layout(flex_flow="row wrap", max_height="192px", overflow="hidden auto"))
        super().__init__([w.Label(label), self._flow])
        self.offer(options, value)

    def offer(self, options: Mapping[str, str], ticked: Sequence[str]) -> None:
        """Replace the choices."""
        for option in ticked:
            require_choice(self.label.lower(), option, options)
        while len(self._boxes) < len(options):
            self._boxes.append(w.Checkbox(indent=False, layout=self._cell))
            self._boxes[-1].observe(self._collect, "value")
        self.boxes = dict(zip(options, self._boxes, strict=False))
        for option, box in self.boxes.items():
            # A label is typeset, so a dollar sign in a user's name is swapped for its wide twin.
            box.description = options[option].replace("$", "＄")
        self._flow.children = list(self.boxes.values())
        self.value = tuple(option for option in options if option in ticked)
        self._tick(None)

    def _collect(self, _: object) -> None:
        if not self._syncing:
            self.value = tuple(option for option, box in self.boxes.items() if box.value)

    @traitlets.observe("value")
    def _tick(self, _: object) -> None:
        self._syncing = True
        for option, box in self.boxes.items():
            box.value = option in self.value
        self._syncing = False
