"""Results as numbers in viscnb's units. A unit comes from the heading or the cells."""

from dataclasses import dataclass, field
from itertools import product

import numpy as np

from viscnb.errors import require_choice
from viscnb.inputs import complaint
from viscnb.quantities import QUANTITIES, Array
from viscnb.reader.faults import Faults
from viscnb.reader.grid import Percent, listed
from viscnb.reader.headings import MEASURES, OPTIONAL_ROLES
from viscnb.reader.numbers import AmbiguousMark, Numbers, decimal_mark, in_both_scales, looks_numeric, parse
from viscnb.reader.questions import Ask, Question, advice, ask_meaning
from viscnb.reader.remarks import lost, serious
from viscnb.reader.results import NOT_USED_IN_ESTIMATES, Findings, RawValues
from viscnb.reader.unit_names import BY_SYMBOL, CELSIUS, UNITS, Unit, as_gauge, normalise, take_units

_METRIC_DENSITIES = (BY_SYMBOL["kg/m³"], BY_SYMBOL["g/cm³"])
_WIDEST_RANGE_PCT = {"viscosity": 100, "density": 2, "sg": 2, "api": 8}  # from the middle to either end
_ASK_MARK = Ask("Which is the decimal mark?", {"A point, as in 1.25": {"decimal": "."}, "A comma": {"decimal": ","}})


@dataclass
class Measured:
    """Results converted. `values` is keyed by what the unit measures, since one column may mix cSt and cP."""

    results: RawValues
    values: dict[str, Array]
    at_c: Array  # a test temperature written in the cell; NaN if none
    range_pct: Array | float = np.nan  # for a value that is the middle of a range

    @property
    def first(self) -> Array:
        return next(iter(self.values.values()))

    @property
    def filled(self) -> Array:
        return np.asarray(~np.isnan(list(self.values.values())).all(axis=0))


@dataclass
class Converter:
    """Parses and converts each set of results once, and collects those that lack a unit."""

    found: Findings
    faults: Faults
    report: list[str]
    decimal: str | None
    _done: dict[int, Measured | None] = field(default_factory=dict)
    _unitless: list[RawValues] = field(default_factory=list)

    def convert_all(self) -> list[Measured]:
        """Every filled set of results. Raises one question for all that have no unit."""
        require_choice("decimal mark", self.decimal, (None, ".", ","))
        everything = [part for results in self.found.results for part in results.with_conditions]
        self._marks = set().union(*(results.cells.marks for results in everything))
        for results in everything:
            if id(results) not in self._done:
                self._done[id(results)] = self._convert(results)
        self._ask_for_units()
        return [measured for measured in map(self.of, self.found.results) if measured]

    def of(self, results: RawValues) -> Measured | None:
        """The converted results; None if they are empty or were left out."""
        return self._done[id(results)]

    def possible(self, name: str, results: RawValues, values: Array) -> Array:
        """The values, with NaN in place of any that no oil can have."""
        quantity = QUANTITIES[name]
        bad = quantity.impossible(values)

        def why(index: int) -> str:
            return serious(
                "{text} cannot be right. {why}", text=results.text(index), why=complaint(name, values[index])
            )

        self.faults.in_results(self.found, results, bad, why)
        return np.where(bad, np.nan, values)

    def refuse(self, results: RawValues, problem: str, fixes: tuple[str, ...]) -> None:
        """Ask about a heading that cannot be read as it stands.

        In a report, only leave out its values, with a warning.
        """
        label = results.heading.label
        message = f"{results.where()}: the column {label!r} {problem}."
        if not results.header_line:
            message = f"{results.where()}: the label {problem}."
        in_code = f"To leave it out, {advice('columns', {label: None})}."
        if fixes:
            message += f" Write {' or '.join(map(repr, fixes))}."
            in_code = f"If the first is right, you can instead {advice('columns', {label: fixes[0]})}."
        question = Question(message, [ask_meaning(label, fixes)], in_code)
        if not self.found.forgiving and results.heading.role not in OPTIONAL_ROLES:
            raise question
        self.report.append(lost(f"Left out {question}" if fixes else f"Left out {message}"))
        self._lose(results)

    def _lose(self, results: RawValues) -> None:
        for index in np.flatnonzero(list(map(looks_numeric, results.written))).tolist():
            self.found.unused.append(results.unused(index))

    def _convert(self, results: RawValues) -> Measured | None:
        heading, cells = results.heading, results.cells
        if heading.role == "iso_grade":
            return None  # a name, such as 'VG 32', which `Samples` looks up
        delimiter = results.grid.delimiter if results.grid is not None else ""
        numbers = parse(cells, self.decimal or decimal_mark(cells, self._marks, delimiter))
        values = self._plain_values(results, numbers)
        if np.isnan(numbers.values).all():
            return None
        sure = {index: value.unit for index, value in numbers.special.items() if value.is_unit_sure}
        filled = ~np.isnan(numbers.values) & ~cells.rows(sure)
        if heading.problem and (filled.any() or not heading.names_two_units):
            self.refuse(results, heading.problem, heading.fixes)
            return None
        at_c, range_pct = np.full((2, len(cells.distinct)), np.nan)
        for index, value in numbers.special.items():
            at_c[index], range_pct[index] = value.at_c, value.range_pct
        if heading.role not in MEASURES:
            return Measured(results, {"": values}, at_c[cells.codes])
        units = self._units(results, numbers, filled)
        if heading.role == "density":
            units = self._density_units(results, values, units)
        for unit in filter(None, set(sure.values())):
            units[unit] = units.get(unit, False) | cells.rows(sure)
        if units:
            bare = filled & ~np.any(list(units.values()), axis=0)
            self._reject(results, bare, "this value has no unit, and others do. Add it.")
        if not units:
            if heading.role in OPTIONAL_ROLES:
                self.report.append(f"{heading.label!r} is not used, because it has no unit that viscnb knows.")
            else:
                self._unitless.append(results)
            return None
        converted: dict[str, Array] = {}
        for unit, rows in units.items():
            measures, in_our_unit = unit.measures, unit.convert(values)
            if heading.role == "rvp_kpa":  # the test has one scale, whether a sheet writes psi, psia or psig
                measures, in_our_unit = "kPa", 100 * (in_our_unit - unit.convert(0))
            converted[measures] = np.where(rows, in_our_unit, converted.get(measures, np.nan))
        if "bare pressure" in converted:
            bare = converted.pop("bare pressure")
            converted["pressure"] = np.fmax(
                self._as_gauge(results, bare, list(units)), converted.get("pressure", np.nan)
            )
        return Measured(results, converted, at_c[cells.codes], range_pct[cells.codes])

    def _as_gauge(self, results: RawValues, pressure_bar: Array, units: list[Unit]) -> Array:
        label, gauge_bar = results.heading.label, as_gauge(pressure_bar)
        if gauge_bar is not None:
            taken = "gauge" if (gauge_bar > 0).any() else "atmospheric"
            self.report.append(f"{label!r} does not say gauge or absolute. It is taken as {taken}.")
            return gauge_bar
        symbol = next(unit.symbol for unit in units if unit.measures == "bare pressure")
        answers = {"Gauge": {"units": {label: f"{symbol}(g)"}}, "Absolute": {"units": {label: f"{symbol}(a)"}}}
        raise Question(
            f"{results.where()}: is {label!r} gauge or absolute? Write its unit as {symbol}(g) or {symbol}(a).",
            [Ask(f"Is {label!r} gauge or absolute?", answers)],
            in_code=f"If it is gauge, you can instead {advice('units', answers['Gauge']['units'])}.",
        )

    def _plain_values(self, results: RawValues, numbers: Numbers) -> Array:
        """The numbers that are measurements: not bounds, and not text."""
        heading, cells = results.heading, results.cells
        for index, value in list(numbers.special.items()):
            cell = cells.distinct[index]
            if isinstance(cell, Percent) and "share" not in MEASURES.get(heading.role or "", ()):
                numbers.values[cells.codes == index] = cell.fraction
                del numbers.special[index]
            elif heading.role == "pour_point_c":
                if heading.names_two_units and (both := in_both_scales(str(cell))):  # and not an upper and a lower one
                    numbers.values[cells.codes == index], numbers.special[index] = both.number, both
            elif value.paired or (value.unit is CELSIUS and value.is_unit_sure):
                numbers.unreadable[index] = ValueError("is not a number, but two.")
            if value.range_pct > _WIDEST_RANGE_PCT.get(heading.role or "", 0):
                numbers.unreadable[index] = ValueError("is a range that is too wide to use.")
            elif value.range_pct > 0:
                self.report.append(f"{heading.label!r} is given as a range, and its middle is used.")
        for index, error in numbers.unreadable.items():
            if isinstance(error, AmbiguousMark) and heading.role not in OPTIONAL_ROLES:
                first = int(np.argmax(cells.codes == index))
                message = f"{results.where(first)}: {results.text(first)!r} {error}"
                raise Question(
                    message, [_ASK_MARK], in_code="If the decimal mark is a comma, pass decimal=',' or --decimal."
                )
        unreadable = cells.rows(numbers.unreadable)
        numbers.values[unreadable] = np.nan

        def why(index: int) -> str:
            fault = numbers.unreadable[cells.codes[index]]
            return f"{results.text(index)!r} {fault} Correct it, or leave the cell empty."

        self.faults.in_results(self.found, results, unreadable, why, is_text=True)
        bounds = cells.rows(index for index, value in numbers.special.items() if value.bound)
        pairs = cells.rows(index for index, value in numbers.special.items() if value.paired) & ~unreadable
        for row in np.flatnonzero(pairs).tolist():
            remark = f"{heading.label} {results.text(row)} gives an upper and a lower value; the upper is used."
            self.found.note(int(results.entries[row]), remark)
        self._note_bounds(results, np.flatnonzero(bounds).tolist())
        return np.where(bounds, np.nan, numbers.values)

    def _note_bounds(self, results: RawValues, rows: list[int]) -> None:
        """Say that some bounds were not used. A very low wax content or pour point is harmless, so it is no warning."""
        heading, harmless = results.heading, []
        for row in rows:
            is_below = str(results.written[row]).lstrip().startswith(("<", "≤"))
            if heading.role in NOT_USED_IN_ESTIMATES or (is_below and heading.role in ("wax_pct", "pour_point_c")):
                harmless.append(results.cell(row))
            else:
                remark = f"{heading.label} {results.text(row)} is a bound, not a measurement, and is not used."
                self.found.note(int(results.entries[row]), remark)
        if harmless:
            self.report.append(f"{heading.label!r} is only a bound in {listed('cell', harmless)}, and is not used.")

    def _units(self, results: RawValues, numbers: Numbers, filled: Array) -> dict[Unit, Array]:
        """The results in each unit, from the cells, the unit beside them, or the heading."""
        heading, cells = results.heading, results.cells
        units = self._units_beside(results, filled)
        for unit in {value.unit for value in numbers.special.values() if value.unit}:
            rows = cells.rows(index for index, value in numbers.special.items() if value.unit == unit)
            units[unit] = units.get(unit, False) | (rows & filled)
        for unit, rows in list(units.items()):
            # A heading in psi(g) settles cells in psi.
            agrees = heading.unit is None or unit.symbol in (heading.unit.symbol, heading.unit.symbol.partition("(")[0])
            if unit.measures not in MEASURES[heading.role or ""] or not agrees:
                message = f"the unit {unit.symbol} does not match the header. Correct one of them."
                self._reject(results, rows, message)
                filled = filled & ~units.pop(unit)
        return {heading.unit: filled} if heading.unit else units

    def _density_units(self, results: RawValues, values: Array, stated: dict[Unit, Array]) -> dict[Unit, Array]:
        """An oil's density in kg/m³ cannot be mistaken for one in g/cm³, so its size shows a missing or wrong unit."""
        by_size = {unit: (unit.convert(values) > 600) & (unit.convert(values) < 1100) for unit in _METRIC_DENSITIES}
        by_size = {unit: rows for unit, rows in by_size.items() if rows.any()}
        if by_size and not stated and not (results.units is not None and set(results.units) - {"", "-"}):
            symbols = " or ".join(unit.symbol for unit in by_size)
            self.report.append(f"{results.heading.label!r} has no unit. From its size, it is read as {symbols}.")
            return by_size
        for (unit, rows), (other, fits) in product(stated.items(), by_size.items()):
            slips = rows & fits & QUANTITIES["density_kg_m3"].impossible(unit.convert(values))
            why = f"no oil has this density in {unit.symbol}. If it is in {other.symbol}, correct the unit."
            self.faults.leave_out(self.found, results, slips, why)
            values[slips] = np.nan
        return stated

    def _units_beside(self, results: RawValues, filled: Array) -> dict[Unit, Array]:
        units: dict[Unit, Array] = {}
        if results.units is None:
            return units
        foreign = []
        for text in sorted(set(results.units[filled]) - {"", "-"}):
            rows = filled & (results.units == text)
            known = take_units(normalise(text))[0]
            if len(known) == 1:
                units[known[0]] = units.get(known[0], False) | rows
            elif results.heading.unit and not known:
                foreign.append(text)  # such as a refinery's process unit
            else:
                self._reject(results, rows, f"{text!r} is not a known unit. Correct it.")
        if foreign:
            stranger = f"The unit column holds text that is not a known unit, such as {foreign[0]!r}."
            self.report.append(lost(f"{stranger} {results.heading.label!r} is read in its header's unit."))
        return units

    def _reject(self, results: RawValues, rows: Array, message: str) -> None:
        self.faults.in_results(self.found, results, rows, message, is_text=True)

    def _ask_for_units(self) -> None:
        needed = self._unitless
        if self.found.forgiving:
            has_viscosity = any(m.results.heading.role == "viscosity" for m in self._done.values() if m)
            vital = ["temperature_c", "pressure_bar"] + ([] if has_viscosity else ["viscosity"])
            needed = [results for results in needed if results.heading.role in vital]
            for results in self._unitless:
                has_unknown_unit = results.units is not None and set(results.units) - {"", "-"}  # and so a remark
                if results.heading.role not in vital and not has_unknown_unit:
                    what = f"{results.heading.label!r} ({results.cell(0)})"
                    self.report.append(lost(f"Left out {what}, which has no unit that viscnb knows."))
                    self._lose(results)
        if needed:
            raise no_unit(needed)


def no_unit(unitless: list[RawValues]) -> Question:
    """The question for headings that lack a unit."""
    choices = {
        results.heading.label: [unit.symbol for unit in UNITS if unit.measures in MEASURES[results.heading.role or ""]]
        for results in unitless
    }
    example = {label: symbols[0] for label, symbols in choices.items()}
    asked = " and ".join(f"{label!r} ({', '.join(symbols)})" for label, symbols in choices.items())
    headers = " and ".join(f"'{label} ({unit})'" for label, unit in example.items())
    asks = []
    for label, symbols in choices.items():
        answers = {symbol: {"units": {label: symbol}} for symbol in symbols}
        asks.append(Ask(f"What is the unit of {label!r}?", answers | ask_meaning(label, ()).answers))
    return Question(
        f"{unitless[0].where()}: no unit for {asked}. State it in the header, as in {headers}. "
        "Values in any other unit must be converted first.",
        asks,
        in_code=f"If that example is right, you can instead {advice('units', example)}.",
    )
