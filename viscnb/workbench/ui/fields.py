"""Controls that are tied to the case's settings.

The case holds each value once, in metric units. A control only shows it, so switching units changes nothing.
"""

from collections.abc import Callable, Mapping
from typing import Any

import ipywidgets as w

from viscnb.errors import InputError
from viscnb.io.parameters import as_number, as_numbers
from viscnb.notes import in_words
from viscnb.units import Units
from viscnb.widgets import controls
from viscnb.workbench.ui.oil_menu import OilMenu
from viscnb.workbench.ui.state import State


class Fields:
    """Makes the controls of one step. `mistakes` says what is wrong with any text that could not be used."""

    def __init__(self, state: State) -> None:
        self._state = state
        self._showers: list[Callable[[Units], None]] = []
        self._showing = False
        self.controls: dict[str, w.Widget] = {}
        self.sliders: dict[str, w.IntSlider] = {}
        self.mistakes: dict[str, str] = {}

    def show(self) -> None:
        """Bring the controls into line with the case."""
        self._showing = True
        try:
            for shower in self._showers:
                shower(self._state.decision.units)
        finally:
            self._showing = False

    def number(self, name: str, words: str = "") -> w.FloatText:
        box = w.FloatText(**controls.look("", 178))

        def show(value: float, units: Units) -> None:
            box.value = controls.tidy(units.shown(name, value))

        return self._tie(name, words, box, show, lambda shown, units: units.metric(name, shown))

    def slider(self, name: str, low: float, high: float, step: float, words: str = "") -> w.HBox:
        """A number's box, with a slider that types into it."""
        slider = self.sliders[name] = controls.Notches(self.number(name, words), low, high, step)
        self._showers.append(lambda units: slider.show_in(units, name))
        return slider.row

    def optional(self, name: str, words: str) -> w.Text:
        """A number that may be left blank."""
        box = w.Text(continuous_update=False, **controls.look("", 178))

        def show(value: float | None, units: Units) -> None:
            box.value = "" if value is None else f"{controls.tidy(units.shown(name, value)):g}"

        def read(text: str, units: Units) -> float | None:
            return units.metric(name, as_number(box.description, text)) if text.strip() else None

        return self._tie(name, words, box, show, read)

    def numbers(self, name: str) -> w.Text:
        box = w.Text(continuous_update=False, **controls.look("", 126))

        def show(values: tuple[float, ...], units: Units) -> None:
            box.value = ", ".join(f"{controls.tidy(units.shown(name, value)):g}" for value in values)

        def read(text: str, units: Units) -> list[float]:
            return [units.metric(name, value) for value in as_numbers(box.description, text)]

        return self._tie(name, "", box, show, read)

    def choice(self, name: str, options: Mapping[str, str]) -> w.Dropdown:
        menu = w.Dropdown(options=[(words, key) for key, words in options.items()], **controls.look("", 108))
        return self._tie(name, "", menu, lambda value, _: setattr(menu, "value", value), lambda value, _: value)

    def oil(self, name: str, optional: bool = False) -> OilMenu:
        """A menu of the oils that are loaded."""
        menu = OilMenu(optional)
        self._showers.append(lambda _: menu.offer(self._state.names, self._state.cuts))
        return self._tie(name, "", menu, lambda oil, _: setattr(menu, "value", oil), lambda oil, _: oil)

    def _tie(
        self,
        name: str,
        words: str,
        control: w.Widget,
        show: Callable[[Any, Units], None],
        read: Callable[[Any, Units], Any],
    ) -> Any:
        on_show: tuple[Any, Units] | None = None

        def show_if_changed(units: Units) -> None:
            nonlocal on_show
            value = getattr(self._state.case.settings, name)
            if on_show != (value, units):
                on_show = value, units
                self.mistakes.pop(name, None)
                control.description = units.label(name, words)
                show(value, units)

        def changed(change: Any) -> None:
            nonlocal on_show
            if self._showing:
                return
            units = self._state.decision.units
            try:
                value = getattr(self._state.case.settings.changed(**{name: read(change.new, units)}), name)
            except InputError as error:
                self.mistakes[name] = in_words(error, units)
                self._state.on_change()
            else:
                self.mistakes.pop(name, None)
                on_show = value, units  # what the user typed is left as typed
                self._state.change(**{name: value})

        control.observe(changed, "value")
        self._showers.append(show_if_changed)
        self.controls[name] = control
        return control
