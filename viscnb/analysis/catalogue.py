"""The models as a table."""

import pandas as pd

from viscnb.physics.registry import MODELS


def models() -> pd.DataFrame:
    r"""List the published models that `predict` knows.

    Returns
    -------
    DataFrame
        A row per model: `name`, `kind` of oil, `inputs`, `range` (in the units that the inputs' names end in),
        `reference`, `confirmed` and `equation`. `confirmed` says how far we checked constants that come from a
        secondary source. `equation` is in LaTeX, and the manual's model reference explains its symbols.

    Examples
    --------
    >>> from viscnb import models
    >>> models().set_index("name").loc["twu", "inputs"]
    'temperature_c, tb_c, sg'
    >>> print(models().set_index("name").loc["abdullah", "equation"])
    \nu = 180.36\,\mathrm{SG} - 140.56
    """
    return pd.DataFrame(
        {
            "name": model.name,
            "kind": model.kind,
            "inputs": ", ".join(model.inputs),
            "range": model.range_text,
            "reference": model.reference,
            "confirmed": model.confirmed,
            "equation": model.latex,
        }
        for model in MODELS.values()
    )
