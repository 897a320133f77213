"""Controls that fit the side column, and never alter the value that they are given."""

import base64
import json
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import ipywidgets as w
import traitlets
from IPython.display import Javascript

from viscnb.errors import require_choice
from viscnb.io.parameters import as_number


def _look(label: str) -> dict[str, Any]:
    return {"description": label, "style": {"description_width": "116px"}, "layout": w.Layout(width="98%")}


def slider(label: str, value: float, low: float, high: float, step: float) -> w.FloatSlider:
    """A slider whose ends stretch to hold `value`, where a plain one would clamp it."""
    value = as_number(label, value)
    decimals = max(len(f"{x:g}".partition(".")[2]) for x in (value, step))
    look = _look(label) | {"style": {"description_width": "84px"}}
    return w.FloatSlider(
        value=value, min=min(low, value), max=max(high, value), step=step, readout_format=f".{decimals}f", **look
    )


def number(label: str, value: float, step: float = 1) -> w.FloatText:
    """An unbounded box, so that a wrong value gets a message."""
    return w.FloatText(value=as_number(label, value), step=step, **_look(label))


def text(label: str, value: str = "", example: str = "") -> w.Text:
    """A box that takes effect on Enter or on leaving it."""
    return w.Text(value=value, placeholder=example, continuous_update=False, **_look(label))


def lines(label: str, value: str) -> w.Textarea:
    """Several lines, which take effect on leaving the box."""
    look = _look(label) | {"layout": w.Layout(width="98%", flex_flow="column"), "style": {"description_width": "auto"}}
    return w.Textarea(value=value, rows=4, continuous_update=False, **look)


def menu(label: str, value: Any, options: Sequence[Any] | Mapping[Any, str]) -> w.Dropdown:
    """One choice. A mapping gives each value its wording."""
    require_choice(label.lower(), value, options)
    worded = [(words, key) for key, words in options.items()] if isinstance(options, Mapping) else list(options)
    return w.Dropdown(value=value, options=worded, **_look(label))


class Checks(w.VBox):
    """Several choices as tick boxes, with the ticked ones in `value`."""

    value = traitlets.Tuple()

    def __init__(self, label: str, value: Sequence[str], options: Sequence[str], columns: int = 2) -> None:
        self.label, self._syncing = label, False
        self._boxes: list[w.Checkbox] = []  # reused, because ipywidgets never frees an open widget
        self._cell = w.Layout(width=f"calc({100 / columns}% - 5px)", margin="0 2px", height="21px")
        self._flow = w.Box(layout=w.Layout(flex_flow="row wrap", max_height="150px", overflow="hidden auto"))
        super().__init__([w.Label(label), self._flow])
        self.offer(options, value)

    def offer(self, options: Sequence[str], ticked: Sequence[str]) -> None:
        """Replace the choices."""
        for option in ticked:
            require_choice(self.label.lower(), option, options)
        while len(self._boxes) < len(options):
            self._boxes.append(w.Checkbox(indent=False, layout=self._cell))
            self._boxes[-1].observe(self._collect, "value")
        self.boxes = dict(zip(options, self._boxes, strict=False))
        for option, box in self.boxes.items():
            # A label is typeset, so a dollar sign in a user's name is swapped for its wide twin.
            box.description = option.replace("$", "＄")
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


class Download(w.HBox):
    """A button that makes a file only when pressed, and hands it to the browser."""

    def __init__(self, label: str, name: str, content: Callable[[], bytes], needs_result: bool = True) -> None:
        self.name, self.content, self.needs_result = name, content, needs_result
        self.button = w.Button(
            description=label, icon="download", tooltip=f"Download {name}", layout=w.Layout(width="auto")
        )
        self.button.on_click(self._send)
        self._script = w.Output(layout=w.Layout(display="none"))
        super().__init__([self.button, self._script])

    def _send(self, _: object) -> None:
        script = (
            f"const bytes = Uint8Array.from(atob('{base64.b64encode(self.content()).decode()}'), c => c.charCodeAt(0));"
            "const link = document.createElement('a'); link.href = URL.createObjectURL(new Blob([bytes]));"
            f"link.download = {json.dumps(self.name)}; link.click();"
        )
        self._script.append_display_data(Javascript(script))
        # Cleared at once, so that the user's data are not saved with the widgets' state.
        self._script.outputs = ()
