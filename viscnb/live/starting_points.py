"""Where an estimate of live oil starts from: the oil's gas-free estimate, or its readings at one pressure.

Each starting point is called an anchor. It is a curve of gas-free viscosity against temperature, which
`pressure_path.py` then corrects for gas and pressure.
"""

from typing import Any

import numpy as np
import pandas as pd

from viscnb.analysis.estimation.estimates import estimate_queries
from viscnb.analysis.estimation.oils import Oils, prepare
from viscnb.live.pressure_path import Constants, Saturation, changes, gas_free_cp, kept_share, spreads
from viscnb.notes import warning
from viscnb.physics.density import density
from viscnb.quantities import PROPERTIES, Array

ENDS = ("viscosity_cp", "low_cp", "high_cp")
_TOO_LITTLE_KNOWN = warning(
    "unused",
    "A reading under pressure is not used. It must be in cP, and the oil needs either a gravity, or both its "
    "gas–oil ratio and its bubble point.",
)
_NO_SUCH_OIL = "A reading of {viscosity_cp} at {pressure_bar} fits no real oil, and is not used. Check its unit."


class Anchors:
    """Every oil has one or more. `table` has a row for each, sorted by oil; its `live` is -1 for a gas-free one."""

    def __init__(self, oils: Oils, constants: Constants, calibration: Any, past: Oils | None) -> None:
        self.oils, self.constants, self.calibration, self.past = oils, constants, calibration, past
        self.table = pd.DataFrame({"oil": np.arange(len(oils.names)), "own_bar": 0.0, "live": -1})
        self.readings = oils.gas.readings if oils.gas.readings.empty else _usable_readings(oils, constants)
        if self.readings.empty:
            return
        groups = self.readings.groupby(["oil", self.readings["path_bar"].round()], sort=False)
        samples = self.readings[["temperature_c", "kind", "notes", *PROPERTIES]]
        self._as_if_gas_free = prepare(samples.assign(sample=groups.ngroup(), viscosity_cp=self.readings["dead_cp"]))
        live = groups.agg(oil=("oil", "first"), own_bar=("path_bar", "mean")).assign(live=np.arange(groups.ngroups))
        # Gravity alone would only blur what a live reading says.
        dead = self.table[(oils.count > 0) | ~self.table["oil"].isin(live["oil"])]
        self.table = pd.concat([dead, live], ignore_index=True).sort_values("oil", kind="stable")

    def gas_free(self, anchors: pd.DataFrame, temperature_c: Array) -> dict[str, Array]:
        """The columns of `estimate`, shaped as `temperature_c`: a row for each of some anchors."""
        oil, live = anchors[["oil", "live"]].to_numpy().repeat(temperature_c.shape[1], axis=0).T
        t, is_live = temperature_c.ravel(), live >= 0
        columns = estimate_queries(self.oils, oil, t, self.calibration, self.past)
        if is_live.any():
            from_live = estimate_queries(self._as_if_gas_free, live[is_live], t[is_live], self.calibration)
            from_live["method"] = from_live["method"] + ", under pressure"
            for name in (*ENDS, "method", "notes"):
                columns[name][is_live] = from_live[name]
        return {name: values.reshape(temperature_c.shape) for name, values in columns.items()}

    def follow(self, anchors: pd.DataFrame, gas_free: dict[str, Array], pressure_bar: Array) -> tuple[Array, Array]:
        """The logarithms of the `ENDS`, and how doubtful they are, by anchor, temperature and pressure."""
        oil, own_bar, live = (anchors[name].to_numpy()[:, None, None] for name in ("oil", "own_bar", "live"))
        temperature_c, constants = gas_free["temperature_c"][..., None], self.constants
        gas = Saturation.of(self.oils, oil, temperature_c)
        is_live, is_measured = live >= 0, self.oils.count[oil] > 0
        dead_cp = np.array([gas_free[end] for end in ENDS])[..., None]
        thinning, thickening = changes(dead_cp, gas, pressure_bar, constants)
        centre, low, high = np.log(dead_cp) + thinning + thickening
        thinned, thickened = changes(dead_cp[0], gas, own_bar, constants)
        of_gas, of_pressure = spreads(dead_cp[0], gas, is_measured & ~is_live, constants)
        # Squares of half-widths add. The path's grows with the way travelled from the anchor, as in a random walk.
        of_path = of_gas**2 * abs(thinning[0] - thinned) + of_pressure**2 * abs(thickening[0] - thickened)
        # Each study also has a bias of its own, which grows in proportion to the change from the reading.
        change = abs(thinning[0] - thinned) + abs(thickening[0] - thickened)
        of_study = np.where(is_live, (1 - gas.gas_free_share) * constants.between_studies * change, 0) ** 2
        from_gravity = ~is_live & ~is_measured & (self.past is None)
        kept = np.where(from_gravity, kept_share(temperature_c, thinning[0], constants), 1)
        below, above = ((kept * width) ** 2 + of_path + of_study for width in (centre - low, high - centre))
        # The gas-free anchor is judged by its path alone, so that at no pressure it alone counts.
        doubt = np.where(is_live, (below + above) / 2, of_path)
        return np.array([centre, centre - np.sqrt(below), centre + np.sqrt(above)]), doubt


def _usable_readings(oils: Oils, constants: Constants) -> pd.DataFrame:
    """The readings under pressure, each with its oil's properties and the gas-free `dead_cp` that would give it."""
    readings = oils.gas.readings[oils.usable[oils.gas.readings["oil"]]]
    oil, gas_free = readings["oil"].to_numpy(), readings["gas_free"].to_numpy()
    temperature_c, at_bar = readings[["temperature_c", "pressure_bar"]].to_numpy().T
    gas = Saturation.of(oils, oil, temperature_c, stripped=gas_free)
    # The density of oil with gas in it is not known, so only a gas-free reading may be in cSt.
    from_cst = readings["viscosity_cst"] * density(temperature_c, oils.properties["sg"][oil], oils.fraction[oil]) / 1000
    live_cp = readings["viscosity_cp"].fillna(from_cst.where(gas_free)).to_numpy()
    dead_cp = gas_free_cp(live_cp, gas, at_bar, constants)
    is_known = ~np.isnan(live_cp + gas.gor_sm3_sm3 + gas.bubble_point_bar)
    oils.notes.add(np.unique(oil[~is_known]), _TOO_LITTLE_KNOWN)
    for row in np.flatnonzero(is_known & np.isnan(dead_cp)):
        no_such_oil = warning("unused", _NO_SUCH_OIL, viscosity_cp=live_cp[row], pressure_bar=at_bar[row])
        oils.notes.add_each([oil[row]], [no_such_oil])
    # A reading of an oil that was stripped of its gas lies at the start of the live oil's path.
    was_stripped = gas_free & oils.gas.held[oil]
    return readings.assign(
        **{name: oils.properties[name][oil] for name in PROPERTIES},
        viscosity_cp=live_cp,
        dead_cp=dead_cp,
        path_bar=np.where(was_stripped, 0, at_bar),
        path_cp=np.where(was_stripped, dead_cp, live_cp),
        kind=np.where(oils.fraction[oil], "fraction", "crude"),
        notes=pd.Series(oils.notes.column[oil], index=readings.index, dtype=object),
    ).dropna(subset="dead_cp")
