"""A grid to type or paste oils into. Its text goes through the same reader as a file."""

import csv
import io
import math

import anywidget
import traitlets

from viscnb.units import Units
from viscnb.widgets.browser_chart import script

_FIRST_HEADINGS = ["Oil", "API gravity", "SG"]


def _headings(units: Units) -> list[str]:
    degrees = units.unit("temperature_c")
    measured = [f"Temperature ({degrees})", "Viscosity (cSt)", f"Pour point ({degrees})"]
    return [*_FIRST_HEADINGS, *measured, f"T50 ({degrees})", "Wax (%)", "Viscosity index"]


class EntryGrid(anywidget.AnyWidget):
    """`rows` holds the text of the cells, under a row of headings that the user may change."""

    _esm = script(__file__, "grid.js")
    _css = script(__file__, "grid.css")
    rows = traitlets.List[list[str]]().tag(sync=True)
    units: Units | None = None  # of the headings that it was last cleared to
    _suggested: tuple[str, ...] = ()

    @property
    def is_empty(self) -> bool:
        """Whether the user has yet to type anything."""
        typed = [cell for row in self.rows[1:] for cell in row if cell.strip()]
        return not typed or typed == list(filter(None, self._suggested))

    def clear(self, units: Units) -> None:
        self.units = units
        self.rows = [_headings(units)]

    def suggest(self, name: str, sg: float = math.nan) -> None:
        """Start an empty grid with what is known of an oil, so that only its viscosity is left to type."""
        if self.is_empty and self.rows[0][:3] == _FIRST_HEADINGS:
            self._suggested = (name, "", "" if math.isnan(sg) else f"{sg:.4f}")
            self.rows = [self.rows[0], list(self._suggested)]

    def content(self) -> bytes:
        """The cells as a tab-separated file."""
        width = max(map(len, self.rows))
        text = io.StringIO()
        csv.writer(text, delimiter="\t").writerows(row + [""] * (width - len(row)) for row in self.rows)
        return text.getvalue().encode()
