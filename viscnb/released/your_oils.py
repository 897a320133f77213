"""The workbench, under the name by which users' copies of notebook 06 ask for it."""

import pandas as pd

from viscnb.errors import require_choice
from viscnb.workbench.case import Case, Settings
from viscnb.workbench.ui import Workbench


class OilsPanel(Workbench):
    """Opens on one oil of a table, at the first of some temperatures."""

    def __init__(self, samples: pd.DataFrame, oil: str, temperature_c: list[float], records: str = "") -> None:
        require_choice("oil", oil, samples["sample"].unique())
        settings = Settings(oil=oil, temperature_c=temperature_c[0], table_c=tuple(temperature_c[1:]))
        super().__init__(Case(samples, settings), records=records)
