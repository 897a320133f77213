"""The models as a table."""

import pandas as pd

from viscnb.physics.registry import MODELS


def models() -> pd.DataFrame:
    """A row per published model that `predict` knows: name, kind of oil, inputs, range and reference."""
    return pd.DataFrame(
        {"name": m.name, "kind": m.kind, "inputs": ", ".join(m.inputs), "range": m.range_text, "reference": m.reference}
        for m in MODELS.values()
    )
