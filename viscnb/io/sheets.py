"""A lab sheet, long or wide, as a table of samples in viscnb's vocabulary."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from viscnb.errors import InputError, SheetWarning
from viscnb.io.body import Body, spans
from viscnb.io.grid import read_grid
from viscnb.io.headers import MEASURES, Column, HeaderFinder
from viscnb.io.units import UNITS, Unit, normalise, take_units
from viscnb.physics.density import sg_from_density
from viscnb.physics.registry import warn
from viscnb.physics.scales import scale_to_cst
from viscnb.physics.vocabulary import PROPERTIES, QUANTITIES, Array

_TEXT_ROLES = ("sample", "label", "kind", "unit")
_KINDS = {
    "crude": r"crude|condensate",
    "fraction": r"fraction|\bcut\b|distillate|naphtha|kerosene|jet|diesel|gas ?oil",
}


def read_samples(
    source: Any,
    *,
    columns: Mapping[str, str | None] | None = None,
    units: Mapping[str, str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> pd.DataFrame:
    """Read a CSV, TSV or Excel lab sheet into a long table for `estimate`.

    `source` is a path, an open file, bytes or an ipywidgets upload. No unit is guessed: state what the
    headers leave out with `units={"temp": "°F"}`, and rename or drop a column with
    `columns={"V": "viscosity_cst", "old": None}`. An ambiguous or impossible file raises `InputError`.
    What was ignored or dropped comes as a `SheetWarning`, and stays in the table's `attrs["report"]`.
    """
    report: list[str] = []
    finder = HeaderFinder(columns or {}, units or {})
    grid = read_grid(source, finder.score, report, encoding, sheet)
    if not grid.rows:
        raise InputError(f"{grid.name} is empty. Give a header and a row for each reading.")
    found, top, start = finder.find(grid)
    measured = [column for column in found if column.role and column.role not in _TEXT_ROLES]
    if not measured:
        raise InputError(
            f"{grid.name} has no column that viscnb knows. Use headers such as 'sample, sg, temperature_c, "
            "viscosity_cst', or name yours: columns={'V': 'viscosity_cst'} or --column V=viscosity_cst."
        )
    body = Body(grid, top, start, [column.index for column in measured], decimal, report)
    reader = _Reader(body, found, f"{grid.name}, line {grid.lines[top]}", report)
    table = reader.table(measured)
    if report:
        warn(" ".join(report), SheetWarning)
    table.attrs["report"] = report
    return table


@dataclass
class _Reader:
    body: Body
    columns: list[Column]
    header: str  # where the header is, for messages
    report: list[str]
    used: set[int] = field(default_factory=set)
    notes: dict[int, str] = field(default_factory=dict)

    def table(self, measured: list[Column]) -> pd.DataFrame:
        values = self._measurements(measured)
        kind = self._kind()
        temperatures = self._temperatures(values)
        properties = self._properties(values, temperatures, kind)
        readings = [self._reading(c, v, temperatures) for c, v in values.items() if c.role == "viscosity"]
        wide = any(column.at_c is not None for column in values if column.role == "viscosity")
        described = {"sample": self._names(properties, bool(temperatures) and not wide)}
        described |= {"kind": np.where(kind == "", None, kind)} if (kind != "").any() else {}
        table = self._long(pd.DataFrame(described | properties), readings)
        self.report += [column.remark for column in values if column.remark]
        unused = [
            c for c in self.columns if c.index not in self.used and (c.label or (self.body.text(c.index) != "").any())
        ]
        if unused:
            self.report.append(
                f"Ignored columns: {', '.join(repr(c.label or f'number {c.index + 1}') for c in unused)}."
            )
        return table

    def _measurements(self, measured: list[Column]) -> dict[Column, dict[str, Array]]:
        """Each filled column's values in our units, by what they measure: one column may mix cSt and cP."""
        values, unitless = {}, []
        for column in measured:
            numbers = self.body.numbers(column.index, column.label)
            filled = ~np.isnan(numbers.values)
            self.used.add(column.index)
            if not filled.any():
                continue
            if column.problem:
                raise InputError(f"{self.header}: the column {column.label!r} {column.problem}.")
            for row in np.flatnonzero(numbers.bounds).tolist():
                remark = f"{column.label} {self.body.cell(row, column.index)} is a bound, not a measurement, and is not used."
                self.notes[row] = f"{self.notes.get(row, '')} {remark}".lstrip()
            plain = np.where(numbers.bounds, np.nan, numbers.values)
            if column.role not in MEASURES:
                values[column] = {"": plain}
            elif (units := self._units(column, numbers.units, filled)) is None:
                unitless.append(column)
            else:
                values[column] = {}
                for unit, rows in units.items():
                    so_far = values[column].get(unit.measures, np.nan)
                    values[column][unit.measures] = np.where(rows, unit.convert(plain), so_far)
                self._check_percent(column, plain)
        if unitless:
            raise self._no_unit(unitless)
        return values

    def _units(self, column: Column, in_cells: dict[Unit, Array], filled: Array) -> dict[Unit, Array] | None:
        """The rows in each unit, from the cells, a unit column to the right, or the header."""
        units = dict(in_cells)
        beside = self.columns[column.index + 1 : column.index + 2]
        if beside and beside[0].role == "unit":
            self.used.add(beside[0].index)
            written = self.body.text(beside[0].index)
            for text in set(written[filled]) - {"", "-"}:
                rows = filled & (written == text)
                if len(found := take_units(normalise(text))[0]) != 1:
                    raise self.body.error(
                        int(rows.argmax()), beside[0].label, f"{text!r} is not a known unit. Correct it."
                    )
                units[found[0]] = units.get(found[0], False) | rows
        for unit, rows in units.items():
            if unit.measures not in MEASURES[column.role or ""] or column.unit not in (None, unit):
                message = f"the unit {unit.symbol} does not match the header. Correct one of them."
                raise self.body.error(int(rows.argmax()), column.label, message)
        if column.unit:
            return {column.unit: filled}
        if units and (bare := filled & ~np.any(list(units.values()), axis=0)).any():
            raise self.body.error(int(bare.argmax()), column.label, "this value has no unit, and others do. Add it.")
        return units or None

    def _check_percent(self, column: Column, values: Array) -> None:
        if self.body.grid.percent_format and column.unit and column.unit.symbol == "%" and not (values > 1).any():
            raise InputError(
                f"{self.header}: the column {column.label!r} may be formatted as a percentage, where 5 % is stored as "
                f"0.05. If so, state units={{{column.label!r}: 'fraction'}}; if not, save the sheet as CSV."
            )

    def _no_unit(self, columns: list[Column]) -> InputError:
        choices = {c.label: [u.symbol for u in UNITS if u.measures in MEASURES[c.role or ""]] for c in columns}
        example = {label: symbols[0] for label, symbols in choices.items()}
        return InputError(
            f"{self.header}: no unit for "
            + " and ".join(f"{label!r} ({', '.join(symbols)})" for label, symbols in choices.items())
            + ". State it in the header, as in "
            + " and ".join(f"'{label} ({unit})'" for label, unit in example.items())
            + f", or pass units={example}, or "
            + " ".join(f'--unit "{label}={unit}"' for label, unit in example.items())
            + "."
        )

    def _possible(self, name: str, column: Column, values: Array) -> Array:
        if (bad := QUANTITIES[name].impossible(values)).any():
            row = int(bad.argmax())
            complaint = QUANTITIES[name].complaint(name, values[row])
            raise self.body.error(
                row, column.label, f"{self.body.cell(row, column.index)} cannot be right. {complaint}"
            )
        return values

    def _kind(self) -> Array:
        kind = np.full(len(self.body.lines), "", dtype=object)
        for column in [column for column in self.columns if column.role == "kind"][:1]:
            written = self.body.text(column.index)
            for text in sorted(set(written) - {"", "-"}):
                matches = [name for name, pattern in _KINDS.items() if re.search(pattern, text, re.IGNORECASE)]
                if len(matches) == 1:
                    kind[written == text] = matches[0]
                    self.used.add(column.index)
                elif normalise(column.label) == "kind":
                    message = f"{text!r} is not a kind of oil. Write 'crude' or 'fraction'."
                    raise self.body.error(int((written == text).argmax()), column.label, message)
        return kind

    def _temperatures(self, values: dict[Column, dict[str, Array]]) -> dict[Column, Array]:
        """The test temperatures: one column, or one to the left of each viscosity."""
        found = {
            c: self._possible("temperature_c", c, v["temperature"])
            for c, v in values.items()
            if c.role == "temperature_c"
        }
        order = "".join((c.role or "")[0] for c in values if c in found or (c.role == "viscosity" and c.at_c is None))
        if len(found) < 2 or re.fullmatch("(tv+)+", order):
            return found
        return {next(iter(found)): self._agreed(found, 0.6)}

    def _agreed(self, found: dict[Column, Array], tolerance: float) -> Array:
        """One column from several that hold the same quantity."""
        (first, merged), *others = found.items()
        for column, values in others:
            if (clash := abs(values - merged) > tolerance).any():
                message = (
                    f"it disagrees with {first.label!r}. Correct it, or drop one: columns={{{column.label!r}: None}}."
                )
                raise self.body.error(int(clash.argmax()), column.label, message)
            merged = np.where(np.isnan(merged), values, merged)
        return merged

    def _test_temperature(self, column: Column, filled: Array, temperatures: dict[Column, Array]) -> Array:
        if column.at_c is not None and column.role != "api":
            return self._possible("temperature_c", column, np.full(len(filled), column.at_c))
        if not temperatures:
            raise InputError(
                f"{self.header}: the column {column.label!r} has no temperature. "
                f"Add a column 'temperature_c', or write '{column.label} at 40 °C'."
            )
        source = next((c for c in reversed(temperatures) if c.index < column.index), next(iter(temperatures)))
        if (undated := filled & np.isnan(temperatures[source])).any():
            raise self.body.error(
                int(undated.argmax()), source.label, f"it is empty, and {column.label!r} is not. Fill it in."
            )
        return temperatures[source]

    def _properties(
        self, values: dict[Column, dict[str, Array]], temperatures: dict[Column, Array], kind: Array
    ) -> dict[str, Array]:
        found: dict[str, dict[Column, Array]] = {}
        fraction = (kind == "fraction") | ((kind == "") & any(column.role == "tb_c" for column in values))
        # A stated gravity goes before one worked out from a density.
        for column in sorted(values, key=lambda column: column.role == "density"):
            name, value = column.role or "", next(iter(values[column].values()))
            if name == "density" or column.water_kg_m3:
                rho = self._possible("sg", column, value) * column.water_kg_m3 if column.water_kg_m3 else value
                at_c = self._test_temperature(column, ~np.isnan(value), temperatures)
                name, value = (
                    "sg",
                    sg_from_density(self._possible("density_kg_m3", column, rho), at_c, fraction),
                )
            if name in PROPERTIES:
                found.setdefault(name, {})[column] = self._possible(name, column, value)
        return {name: self._agreed(found[name], 0.01 if name == "sg" else 0.6) for name in PROPERTIES if name in found}

    def _reading(self, column: Column, values: dict[str, Array], temperatures: dict[Column, Array]) -> pd.DataFrame:
        filled = ~np.isnan(list(values.values())).all(axis=0)
        t = self._test_temperature(column, filled, temperatures)
        reading = {"viscosity_cst": values.get("kinematic"), "viscosity_cp": values.get("dynamic")}
        if (seconds := values.get("saybolt")) is not None:
            if (short := seconds < 31).any():
                row = int(short.argmax())
                raise self.body.error(
                    row,
                    column.label,
                    f"{seconds[row]:g} SUS is below the scale, which starts near 32. Check the unit.",
                )
            reading["viscosity_cst"] = np.fmax(scale_to_cst("sus", seconds, t), values.get("kinematic", np.nan))
        checked = {name: self._possible(name, column, v) for name, v in reading.items() if v is not None}
        return pd.DataFrame({"temperature_c": t} | checked)[filled]

    def _names(self, properties: dict[str, Array], long: bool) -> Array:
        named = [column for role in ("sample", "label") for column in self.columns if column.role == role]
        if not named:
            return self._made_up_names(properties, long)
        column = min(named, key=lambda column: normalise(column.label) != "sample")
        self.used.add(column.index)
        names = self.body.text(column.index)
        blank = (names == "") | (names == '"')
        # A merged cell is saved on its first row only.
        owner = np.maximum.accumulate(np.where(blank, 0, np.arange(len(names))))
        strangers = blank & (blank[owner] | (not long))
        for values in properties.values():
            strangers |= blank & (abs(values - values[owner]) > 0.002)
        if strangers.any():
            raise self.body.error(int(strangers.argmax()), column.label, "the name is missing. Fill it in.")
        if blank.any():
            self.report.append(f"Took the name on {spans(self.body.lines[blank])} from the row above.")
        return names[owner]

    def _made_up_names(self, properties: dict[str, Array], long: bool) -> Array:
        if not long:
            self.report.append("No column names the samples, so each line is one oil.")
            return np.array([f"line {line}" for line in self.body.lines], dtype=object)
        spare = [c.label for c in self.columns if c.role is None and len(set(self.body.text(c.index))) > 1]
        if spare or any(np.nanmax(values) - np.nanmin(values) > 0.002 for values in properties.values()):
            raise InputError(
                f"{self.header}: no column names the samples, and the rows may be different oils. Add a column "
                f"'sample', or name yours: columns={{{(spare or ['Site'])[0]!r}: 'sample'}} or --column."
            )
        self.report.append("No column names the samples, so all rows are one oil.")
        return np.full(len(self.body.lines), "oil 1", dtype=object)

    def _long(self, described: pd.DataFrame, readings: list[pd.DataFrame]) -> pd.DataFrame:
        """A row per reading, and one for each line that has none."""
        if self.notes:
            described["notes"] = pd.Series(self.notes).reindex(described.index, fill_value="")
        stacked = pd.concat(readings) if readings else pd.DataFrame({"temperature_c": [], "viscosity_cst": []})
        if len(readings) > 1 and {"viscosity_cst", "viscosity_cp"} <= set(stacked):
            # cSt and cP from one test share a row, so that estimate can compare them.
            keys = [stacked.index, stacked["temperature_c"], stacked["viscosity_cst"].isna()]
            repeat = stacked.groupby(keys).cumcount().to_numpy()
            stacked = (
                stacked.groupby([stacked.index, stacked["temperature_c"].to_numpy(), repeat]).first().droplevel([1, 2])
            )
        table = described.join(stacked).sort_index(kind="stable").reset_index(drop=True)
        return table[[*(name for name in table if name != "notes"), *(["notes"] if self.notes else [])]]
