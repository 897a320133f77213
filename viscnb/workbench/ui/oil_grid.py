"""A grid to type or paste oils into. Its text goes through the same reader as a file."""

import csv
import io

import anywidget
import traitlets

from viscnb.units import Units
from viscnb.widgets.browser_chart import script


def _headings(units: Units) -> list[str]:
    degrees = units.unit("temperature_c")
    measured = [f"Temperature ({degrees})", "Viscosity (cSt)", f"Pour point ({degrees})"]
    return ["Oil", "API gravity", "SG", *measured, f"T50 ({degrees})", "Wax (%)"]


class EntryGrid(anywidget.AnyWidget):
    """`rows` holds the text of the cells, under a row of headings that the user may change."""

    _esm = script(__file__, "grid.js")
    _css = script(__file__, "grid.css")
    rows = traitlets.List[list[str]]().tag(sync=True)
    units: Units | None = None  # of the headings that it was last cleared to

    @property
    def is_empty(self) -> bool:
        return not any(cell.strip() for row in self.rows[1:] for cell in row)

    def clear(self, units: Units) -> None:
        self.units = units
        self.rows = [_headings(units)]

    def content(self) -> bytes:
        """The cells as a tab-separated file."""
        width = max(map(len, self.rows))
        text = io.StringIO()
        csv.writer(text, delimiter="\t").writerows(row + [""] * (width - len(row)) for row in self.rows)
        return text.getvalue().encode()
