"""A gathering network: a tree of pipes that carries every supply to one outlet."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from viscnb.analysis.blending.blend import Blend
from viscnb.errors import InputError, require_choice
from viscnb.inputs import as_floats, check_number, complaint
from viscnb.line.level_pipe import pipe_flow
from viscnb.notes import NoteText, as_notes, notes_table, refusal
from viscnb.physics.density import WATER_KG_M3, density
from viscnb.quantities import QUANTITIES, Array

# The table is wider than a screen, so the answers come before the inputs.
_FIRST_COLUMNS = ("from", "to", "flow_m3_h", "viscosity_cst", "regime", "darcy_head_m", "power_kw", "blend")


def _table(
    source: Any, what: str, text: Sequence[str], numbers: Sequence[str], defaults: dict[str, float]
) -> pd.DataFrame:
    table = source
    if not isinstance(source, pd.DataFrame):
        from viscnb.reader.fixed_tables import read_table

        table = read_table(source, text, numbers, list(defaults))
    missing = [name for name in (*text, *numbers) if name not in table]
    if missing or table.empty:
        problem = f"no column {missing[0]!r}" if missing else "no rows"
        raise InputError(f"The {what} table has {problem}. It needs: {', '.join((*text, *numbers))}.")
    table = table.reindex(columns=[*text, *numbers, *defaults]).fillna(defaults).reset_index(drop=True)
    blank = (table.isna() | (table == "")).stack()
    if blank.any():
        row, name = blank.idxmax()
        raise InputError(f"Row {row + 1} of the {what} table has no {name}. Fill it in.")
    for name in (*numbers, *defaults):
        table[name] = values = as_floats(name, table[name])
        bad = QUANTITIES[name].impossible(values)
        if bad.any():
            wrong = complaint(name, values[bad][0])
            raise refusal("Row {row} of the {what} table: {problem}", row=bad.argmax() + 1, what=what, problem=wrong)
    return table


def _downstream(pipes: pd.DataFrame) -> dict[Any, Any]:
    """The next node of each node, once the pipes are known to form one tree."""
    starts = pipes["from"].tolist()
    onward = dict(zip(starts, pipes["to"], strict=True))
    if len(onward) < len(starts):
        node = pipes["from"][pipes["from"].duplicated()].iloc[0]
        raise InputError(
            f"Several pipes leave {node!r}, which makes a split or a cycle. Keep one pipe out of each node."
        )
    drained: set[Any] = set()
    for node in starts:
        path: dict[Any, None] = {}
        while node in onward and node not in drained:
            if node in path:
                cycle = [*list(path)[list(path).index(node) :], node]
                raise InputError(f"The pipes form a cycle: {' → '.join(map(str, cycle))}. Remove or reverse one.")
            path[node] = None
            node = onward[node]
        drained |= path.keys()
    outlets = list(dict.fromkeys(node for node in onward.values() if node not in onward))
    if len(outlets) > 1:
        raise InputError(
            f"The pipes end at {outlets}, and a tree has one outlet. Check for an unknown or misspelt node."
        )
    return onward


def _flows(supplies: pd.DataFrame, onward: dict[Any, Any], names: list[str]) -> Array:
    """The standard volume of each oil in each pipe."""
    pipe_from = {node: index for index, node in enumerate(onward)}
    flows = np.zeros((len(onward), len(names)))
    for node, name, flow in supplies.itertuples(index=False):
        require_choice("node in the supplies table", node, dict.fromkeys([*onward, *onward.values()]))
        while node in onward:
            flows[pipe_from[node], names.index(name)] += flow
            node = onward[node]
    return flows


def gathering_network(
    samples: pd.DataFrame,
    supplies: Any,
    pipes: Any,
    temperature_c: float,
    rule: str = "refutas",
    efficiency: float = 0.75,
    history: Any = None,
) -> pd.DataFrame:
    """The blend, viscosity, head loss and power in every section of a tree of pipes.

    Parameters
    ----------
    samples : DataFrame
        The oils, as `estimate` takes them.
    supplies : table or file
        The columns `node`, `sample` and `flow_m3_h` (at 60 °F).
    pipes : table or file
        The columns `from`, `to`, `length_km` and `diameter_mm`, and perhaps `roughness_mm` and `temperature_c`.
    temperature_c : float
        The temperature of each pipe that states none [°C].
    rule : str
        The blending rule, as in `blend`.
    efficiency : float
        The pumps' efficiency, as a fraction.
    history : table or file, optional
        Earlier samples, as in `estimate`.

    Returns
    -------
    DataFrame
        A row per pipe: its inputs, `blend`, `flow_m3_h`, `mass_t_h`, `sg`, `low_cst`, `high_cst`, and the columns of
        `pipe_flow`. The ends leave out the rule's own error.

    Raises
    ------
    InputError
        If the pipes do not form a tree with one outlet, an oil has no gravity, the rule gives no viscosity in a pipe,
        or a value is impossible or NaN.

    Examples
    --------
    >>> from viscnb import gathering_network
    >>> from viscnb.notebook import dataset
    >>> oils = dataset("example_oils")
    >>> sections = gathering_network(oils, dataset("example_supplies"), dataset("example_pipes"), 20)
    >>> sections["flow_m3_h"].max().item()
    550.0
    """
    supplies = _table(supplies, "supplies", ("node", "sample"), ("flow_m3_h",), {})
    defaults = {"roughness_mm": 0.05, "temperature_c": check_number("temperature_c", temperature_c)}
    pipes = _table(pipes, "pipes", ("from", "to"), ("length_km", "diameter_mm"), defaults)
    names = list(dict.fromkeys(supplies["sample"]))
    flows = _flows(supplies, _downstream(pipes), names)
    t, total = pipes["temperature_c"].to_numpy(), flows.sum(axis=1)
    oils = Blend(samples, names, history=history)
    parts = oils.components(t)
    oils.require_gravities()

    # A pipe with no flow has no blend. Give it equal shares for the calculation, and clear its results below.
    idle = total == 0
    shares = np.where(idle[:, None], 1, flows)
    viscosity, low, high = parts.mix(rule, shares, "volume")
    remarks = [[] if idle[row] else parts.remarks(rule, shares[row], "volume", row) for row in range(len(t))]
    if np.isnan(viscosity).any():
        row = int(np.isnan(viscosity).argmax())
        raise InputError(
            f"The {rule} rule gives no viscosity in the pipe from {pipes['from'][row]!r}. Check its temperature and "
            f"its oils, or choose another rule. {NoteText(as_notes(*remarks[row]))}"
        )
    sg = parts.mean("sg", shares, "volume", "volume")
    rho = density(t, sg, parts.fraction.all())
    mass_kg_h = total * sg * WATER_KG_M3
    bore, length, roughness = (pipes[name].to_numpy() for name in ("diameter_mm", "length_km", "roughness_mm"))
    interval = () if np.isnan(low + high).any() else (low, high)  # the additive method gives none
    friction = pipe_flow(viscosity, rho, mass_kg_h / rho, bore, length, roughness, efficiency, *interval)
    blends = [
        ", ".join(f"{name} {100 * f / row.sum():.3g} %" for name, f in zip(names, row, strict=True) if f)
        for row in flows
    ]
    table = pipes.assign(
        blend=blends,
        flow_m3_h=total,
        mass_t_h=mass_kg_h / 1000,
        sg=sg,
        viscosity_cst=viscosity,
        low_cst=low,
        high_cst=high,
    ).join(friction.drop(columns="viscosity_cst"))
    table.loc[idle, ["sg", "viscosity_cst", "low_cst", "high_cst"]] = np.nan
    notes = [NoteText(as_notes(own, *more)) for own, more in zip(friction["notes"], remarks, strict=True)]
    table = notes_table({**table, "notes": notes})
    return table[list(dict.fromkeys([*_FIRST_COLUMNS, *table]))]
