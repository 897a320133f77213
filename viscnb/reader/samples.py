"""The one stage that turns any layout's results into samples: test temperatures, checks and the table."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from viscnb.notes import Amount, Note, NoteText, refusal
from viscnb.physics.density import celsius, sg_from_density
from viscnb.physics.scales import scale_to_cst
from viscnb.quantities import LIVE_OIL, PROPERTIES, Array
from viscnb.reader.faults import Faults
from viscnb.reader.headings import OPTIONAL_ROLES, WITH_GAS, Heading
from viscnb.reader.measurements import Converter, Measured
from viscnb.reader.names import name_oils
from viscnb.reader.questions import advice
from viscnb.reader.remarks import note_poorer_methods, serious, unread_viscosities
from viscnb.reader.results import Findings, RawValues
from viscnb.reader.unit_names import BY_SYMBOL
from viscnb.reader.viscosity_ranges import ISO_TOLERANCE_PCT, NAMES_A_GRADE, iso_grades

_STANDARD_C = 15.3  # between the two customary bases, 15 °C and 60 °F
_SAME_SG, _SAME_VALUE = 0.01, 0.6  # two statements of one property may differ by so much
_LEAST_READING = {"sus": 31, "furol": 20, "redwood": 28, "engler": 1}  # a little under where each scale starts
_FUROL_MIDWAY_C = 75  # between its two test temperatures, 122 and 210 °F
_SAME_TEST_K = 3  # 100 °F is the older form of the test at 40 °C, and 210 °F of that at 100 °C
_ATMOSPHERIC_BAR = 1.1  # gauge; an absolute pressure that was taken as gauge is within it
_ROUNDING = 0.02  # a headline repeats a reading with fewer digits
_CONDITIONS = ("pressure_bar", "gor_sm3_sm3")  # these may differ between an oil's readings


@dataclass(frozen=True)
class _Used:
    """Values that went into the samples, with the results that they came from."""

    name: str
    results: RawValues
    values: Array  # NaN for a result that was not used
    temperature_c: Array | float = np.nan
    pressure_bar: Array | float = np.nan


class Samples:
    """Findings as a long table, and the cell behind each of its values."""

    def __init__(self, found: Findings, faults: Faults, report: list[str], decimal: str | None) -> None:
        self._found, self._faults = found, faults
        self._converter = Converter(found, faults, report, decimal)
        self._used: list[_Used] = []
        self.remarks: list[Note] = []  # the report, once the reader has completed it
        measured = self._converter.convert_all()
        self._kinds = np.full(len(found), "") if found.kinds is None else found.kinds
        viscosities = [one for one in measured if one.results.heading.role == "viscosity"]
        properties = self._properties(measured)
        readings = [self._readings(one, properties) for one in self._measured_in_cst_first(viscosities)]
        of_the_oil = {name: values for name, values in properties.items() if name not in _CONDITIONS}
        self._names = name_oils(found, of_the_oil, self._entry_temperatures(measured), faults, report)
        self._kept = ~np.isin(np.arange(len(found)), found.absent)
        if found.lines is not None and faults.lines:
            self._kept &= ~np.isin(found.lines, list(faults.lines))
        if not self._kept.any():
            raise refusal("Every row is bad. {first}", first=faults.messages[0])
        self.table = self._table(properties, [reading for reading in readings if reading is not None])
        report += faults.report()
        report += dict.fromkeys(one.results.heading.remark for one in measured if one.results.heading.remark)

    def cells(self) -> pd.DataFrame:
        """A row per value that was used, oil by oil, with its cell and what is written there."""
        rows = []
        for used in self._used:
            values, at_c, at_bar = np.broadcast_arrays(used.values, used.temperature_c, used.pressure_bar)
            for index in np.flatnonzero(~np.isnan(used.values) & self._kept[used.results.entries]).tolist():
                entry = used.results.entries[index]
                source = (used.results.cell(index), used.results.heading.label, used.results.text(index))
                rows.append((entry, self._names[entry], used.name, values[index], at_c[index], at_bar[index], *source))
        columns = ["entry", "sample", "property", "value", "temperature_c", "at_bar", "cell", "heading", "written"]
        table = pd.DataFrame(rows, columns=columns).sort_values("entry", kind="stable")
        if self._found.lines is None:
            same_test = (table["entry"], table["property"], table["temperature_c"].round(), table["at_bar"].round())
            table = table[~_is_duplicate(table["value"], *same_test)]
        return table.drop(columns=["entry", "at_bar"]).reset_index(drop=True)

    def _measured_in_cst_first(self, viscosities: list[Measured]) -> list[Measured]:
        """A report's Saybolt seconds are worked out from its cSt, and are not always updated along with them."""
        if self._found.lines is not None:
            return viscosities
        dated = [(one, one.results.heading.at_c) for one in viscosities if one.results.heading.at_c is not None]
        for one, at_c in [pair for pair in dated if "sus" in pair[0].values]:
            in_cst = [o for o, o_c in dated if "kinematic" in o.values and abs(o_c - at_c) < _SAME_TEST_K]
            repeats = np.isin(one.results.entries, [e for o in in_cst for e in o.results.entries[o.filled]])
            if (repeats & one.filled).any():
                one.values["sus"] = np.where(repeats, np.nan, one.values["sus"])
                label = one.results.heading.label
                self._converter.report.append(f"{label!r} is not used, because the file also gives that test in cSt.")
        return viscosities

    def _entry_temperatures(self, measured: list[Measured]) -> Array | None:
        """Each row's temperature, in a table whose rows are readings."""
        headings = [one.results.heading for one in measured]
        if self._found.lines is None or any(h.role == "viscosity" and h.at_c is not None for h in headings):
            return None
        return next((one.first for one in measured if one.results.heading.role == "temperature_c"), None)

    def _test_temperature(self, measured: Measured) -> Array | None:
        """The temperature of each value, from its cell, its heading or other cells, in that order. None if unstated."""
        results, at_c = measured.results, measured.at_c
        if results.heading.at_c is not None:
            at_c = np.where(np.isnan(at_c), results.heading.at_c, at_c)
        undated = measured.filled & np.isnan(at_c)
        at_c = self._converter.possible("temperature_c", results, at_c)
        if not undated.any():
            return at_c
        sources = self._stating("temperature_c", results.temperatures)
        if not sources and results.heading.unit is BY_SYMBOL["lb/gal"]:
            self._converter.report.append(f"Read {results.heading.label!r} as measured at 60 °F, as is usual.")
            return np.where(undated, celsius(60), at_c)
        if not sources and np.isnan(at_c).all():
            self._refuse_undated(results)
            return None
        beside = self._agreed("temperature_c", sources, len(at_c))
        place = sources[0].results if sources else results
        message = f"it is empty, and {results.heading.label!r} is not. Fill it in."
        if not sources:
            message = "this value has no temperature, and others do. Add it."
        self._faults.in_results(self._found, place, undated & np.isnan(beside), message, is_text=True)
        return np.where(np.isnan(at_c), beside, at_c)

    def _stating(self, name: str, conditions: tuple[RawValues, ...]) -> list[Measured]:
        converted = [self._converter.of(results) for results in conditions if results.heading.role == name]
        return [measured for measured in converted if measured]

    def _agreed(self, name: str, sources: list[Measured], count: int) -> Array:
        """Each reading's temperature, pressure or gas content. If several cells state it, they must agree."""
        agreed = np.full(count, np.nan)
        for source in sources:
            values = self._converter.possible(name, source.results, source.first)
            self._check_agreement(source.results, abs(values - agreed) > _SAME_VALUE, sources[0].results)
            agreed = np.where(np.isnan(agreed), values, agreed)
        return agreed

    def _refuse_undated(self, results: RawValues) -> None:
        unit = f" ({results.heading.unit.symbol})" if results.heading.unit else ""
        if results.heading.role == "viscosity":
            fixes = tuple(f"Viscosity{unit} at {at}" for at in ("40 °C", "20 °C", "50 °C", "100 °F"))
            self._converter.refuse(results, "has no temperature, and no column gives one", fixes)
        else:
            fixes = tuple(f"Density{unit} at {at}" for at in ("15 °C", "20 °C", "60 °F", "test temperature"))
            self._converter.refuse(results, "does not say at what temperature it was measured", fixes)

    def _check_agreement(self, results: RawValues, clash: Array, first: RawValues) -> None:
        drop = advice("columns", {results.heading.label: None})
        message = f"it disagrees with {first.heading.label!r}. Correct it, or drop the wrong one. For this one, {drop}."
        self._faults.in_results(self._found, results, clash, message)

    def _properties(self, measured: list[Measured]) -> dict[str, Array]:
        has_boiling_point = any(one.results.heading.role == "tb_c" for one in measured)
        fraction = (self._kinds == "fraction") | ((self._kinds == "") & has_boiling_point)
        candidates: dict[str, list[_Used]] = {}
        of_readings = {id(condition) for results in self._found.results for condition in results.conditions}
        # A stated gravity goes before one worked out from a density.
        for one in sorted(measured, key=lambda one: one.results.heading.role == "density"):
            if one.results.heading.role == "pressure_bar" and id(one.results) in of_readings:
                continue
            used = self._property(one, fraction[one.results.entries])
            if used is not None:
                candidates.setdefault(used.name, []).append(used)
        merge = self._merge_report if self._found.forgiving else self._merge_columns
        return {name: merge(candidates[name]) for name in (*PROPERTIES, *LIVE_OIL) if name in candidates}

    def _property(self, measured: Measured, fraction: Array) -> _Used | None:
        results, values, possible = measured.results, measured.first, self._converter.possible
        heading = results.heading
        if heading.role == "density" or heading.water_kg_m3:
            if heading.water_kg_m3:
                values = possible("sg", results, values) * heading.water_kg_m3
            at_c = self._test_temperature(measured)
            if at_c is None:
                return None
            values = self._at_atmospheric_pressure(results, values)
            sg = sg_from_density(possible("density_kg_m3", results, values), at_c, fraction)
            return _Used("sg", results, possible("sg", results, sg), at_c)
        if heading.role in LIVE_OIL:
            return _Used(heading.role, results, possible(heading.role, results, values))
        if heading.role not in PROPERTIES:
            return None
        off_basis = (abs(measured.at_c - _STANDARD_C) > 1) & (heading.role != "rvp_kpa")
        message = "only a viscosity or a density may be at a temperature other than 60 °F. Correct it."
        self._faults.in_results(self._found, results, off_basis, message, is_text=True)
        return _Used(heading.role, results, possible(heading.role, results, np.where(off_basis, np.nan, values)))

    def _at_atmospheric_pressure(self, results: RawValues, densities: Array) -> Array:
        """A density under pressure, perhaps with gas in the oil, does not give the gravity."""
        pressures = self._stating("pressure_bar", results.conditions)
        compressed = self._agreed("pressure_bar", pressures, len(densities)) > _ATMOSPHERIC_BAR
        if compressed.any():
            self._converter.report.append(f"{results.heading.label!r} is used only at atmospheric pressure.")
        return np.where(compressed, np.nan, densities)

    def _merge_columns(self, candidates: list[_Used]) -> Array:
        """One property from a table's columns, which must agree."""
        merged = np.full(len(self._found), np.nan)
        for used in candidates:
            clash = abs(used.values - merged) > (_SAME_SG if used.name == "sg" else _SAME_VALUE)
            self._check_agreement(used.results, clash, candidates[0].results)
            self._used.append(_Used(used.name, used.results, np.where(np.isnan(merged), used.values, np.nan)))
            merged = np.where(np.isnan(merged), used.values, merged)
        return merged

    def _merge_report(self, candidates: list[_Used]) -> Array:
        """One value for each oil, where a report states a property more than once.

        That is the highest pour point, the density measured nearest to 15 °C, or otherwise the first value.
        """
        name = candidates[0].name
        entries = np.concatenate([used.results.entries for used in candidates])
        values = np.concatenate([used.values for used in candidates])
        at_c = np.concatenate([np.broadcast_to(used.temperature_c, used.values.shape) for used in candidates])
        rank = -values if name == "pour_point_c" else np.nan_to_num(abs(at_c - _STANDARD_C)).round()
        order = np.argsort(rank, kind="stable")
        order = order[~np.isnan(values[order])]
        chosen = order[np.unique(entries[order], return_index=True)[1]]
        merged = np.full(len(self._found), np.nan)
        merged[entries[chosen]] = values[chosen]
        for index in np.flatnonzero(abs(values - merged[entries]) > (_SAME_SG if name == "sg" else _SAME_VALUE)):
            entry = int(entries[index])
            wording = "{first:name} is given as both {first} and {second}; the first is used."
            remark = serious(wording, first=Amount(name, merged[entry]), second=Amount(name, values[index]))
            if name in OPTIONAL_ROLES:
                self._converter.report.append(str(remark))
            else:
                self._found.note(entry, remark)
        only_chosen = np.where(np.isin(np.arange(len(values)), chosen), values, np.nan)
        ends = np.cumsum([len(used.values) for used in candidates])
        for used, part in zip(candidates, np.split(only_chosen, ends[:-1]), strict=True):
            self._used.append(_Used(name, used.results, part))
        return merged

    def _readings(self, measured: Measured, properties: dict[str, Array]) -> pd.DataFrame | None:
        """A row per viscosity, indexed by its entry."""
        results = measured.results
        at_c = self._test_temperature(measured)
        conditions = self._conditions(results, properties)
        if at_c is None or conditions is None:
            return None
        columns = {"viscosity_cst": self._kinematic(measured, at_c), "viscosity_cp": measured.values.get("dynamic")}
        checked = {name: self._converter.possible(name, results, v) for name, v in columns.items() if v is not None}
        filled = ~np.isnan(list(checked.values())).all(axis=0) & ~np.isnan(at_c)
        at_bar = conditions.get("pressure_bar", np.nan)
        self._used += [_Used(name, results, np.where(filled, v, np.nan), at_c, at_bar) for name, v in checked.items()]
        if not filled.any() and self._found.lines is None:
            return None
        if np.any(filled & (measured.range_pct > 0)):
            checked["viscosity_range_pct"] = np.asarray(measured.range_pct)
        kept = {name: values[filled] for name, values in ({"temperature_c": at_c} | conditions | checked).items()}
        return pd.DataFrame(kept, index=results.entries[filled])

    def _conditions(self, results: RawValues, properties: dict[str, Array]) -> dict[str, Array] | None:
        """Each reading's own pressure and gas content, if stated. None for live oil at an unknown pressure."""
        heading, count = results.heading, len(results.entries)
        conditions = {}
        for name in _CONDITIONS:
            sources = self._stating(name, results.conditions)
            if sources:
                conditions[name] = self._agreed(name, sources, count)
                self._used.append(_Used(name, sources[0].results, conditions[name]))
        with_gas = WITH_GAS.search(heading.words)
        has_pressure = "pressure_bar" in conditions or "pressure_bar" in properties
        if heading.at_bar is not None:
            conditions["pressure_bar"] = np.full(count, heading.at_bar)
        elif "dead" in heading.words.split() and has_pressure:
            conditions["pressure_bar"] = np.zeros(count)
        elif with_gas and (with_gas["at_bubble_point"] or not has_pressure):
            if "bubble_point_bar" in properties and with_gas[0] not in ("live", "undersaturated"):
                conditions["pressure_bar"] = properties["bubble_point_bar"][results.entries]
            else:
                self._converter.refuse(results, "is of oil with gas in it, and nothing gives its pressure", ())
                return None
        return conditions

    def _kinematic(self, measured: Measured, at_c: Array) -> Array | None:
        """The readings in cSt, including those converted from scales such as Saybolt seconds."""
        results, cst = measured.results, measured.values.get("kinematic")
        for scale in _LEAST_READING.keys() & measured.values.keys():
            off_scale = measured.values[scale] < _LEAST_READING[scale]
            message = f"it is below the scale, which starts near {_LEAST_READING[scale]}. Check the unit."
            self._faults.in_results(self._found, results, off_scale, message)
            converted = _scale_to_cst(scale, np.where(off_scale, np.nan, measured.values[scale]), at_c)
            cst = converted if cst is None else np.fmax(cst, converted)
        return cst

    def _table(self, properties: dict[str, Array], readings: list[pd.DataFrame]) -> pd.DataFrame:
        """A row per reading, and one for each entry that has none."""
        described = pd.DataFrame({"sample": self._names})
        if (self._kinds != "").any():
            described["kind"] = pd.Series(self._kinds).where(self._kinds != "")
        for detail in self._found.details:
            if detail.label.strip().lower() in ("field", "field name", "oil field", "oilfield"):
                described["field"] = (
                    pd.Series(detail.values).where(detail.values != "").groupby(self._names).transform("first")
                )
        described = described.assign(**properties)
        stacked = pd.concat(readings) if readings else pd.DataFrame({"temperature_c": [], "viscosity_cst": []})
        if self._found.lines is None:
            stacked = _without_duplicates(stacked)
        if len(readings) > 1 and {"viscosity_cst", "viscosity_cp"} <= set(stacked):
            stacked = _side_by_side(stacked)
        # A reading's own condition goes before one that is stated for the whole oil.
        both = [name for name in _CONDITIONS if name in described and name in stacked]
        table = described[self._kept].drop(columns=both).join(stacked).sort_index(kind="stable")
        for name in both:
            table[name] = table[name].fillna(described[name])
        unread = unread_viscosities(self._found, table)
        if unread.notna().any():
            table["unread_viscosity"] = unread
        self._add_iso_grades(table)
        note_poorer_methods(self._found, table)
        if self._found.notes:
            notes = pd.Series({entry: NoteText(notes) for entry, notes in self._found.notes.items()}, dtype=object)
            table["notes"] = notes.reindex(table.index, fill_value="")
        return table.reset_index(drop=True)

    def _add_iso_grades(self, table: pd.DataFrame) -> None:
        """An ISO VG grade stands in for the reading of an oil whose viscosity the file does not state."""
        unmeasured = table.index[table["temperature_c"].isna()]
        in_names = np.array([entry for entry in unmeasured if NAMES_A_GRADE.search(self._names[entry])], dtype=int)
        names = RawValues(
            Heading("the oil's name", "iso_grade"), None, in_names, self._names[in_names], in_names, in_names
        )
        for results in (*self._found.results, names):
            if results.heading.role != "iso_grade" or not results.entries.size:
                continue
            stated = table.filter(["temperature_c", "unread_viscosity"]).notna().any(axis=1)
            lacking = table.index[~table["sample"].isin(table["sample"][stated])]
            grades = np.where(np.isin(results.entries, lacking), iso_grades(results.written), np.nan)
            graded = ~np.isnan(grades)
            if graded.any():
                reading = {"temperature_c": 40.0, "viscosity_cst": grades[graded]}
                for name, values in (reading | {"viscosity_range_pct": ISO_TOLERANCE_PCT}).items():
                    table.loc[results.entries[graded], name] = values
                self._used.append(_Used("viscosity_cst", results, grades, 40.0))
                self._converter.report.append("An ISO VG grade with no reading is taken as its number ±10 % at 40 °C.")


def _scale_to_cst(scale: str, readings: Array, at_c: Array) -> Array:
    if scale != "furol":
        return scale_to_cst(scale, readings, at_c)
    cooler, hotter = (scale_to_cst(name, readings, at_c) for name in ("furol_122f", "furol_210f"))
    return np.where(at_c < _FUROL_MIDWAY_C, cooler, hotter)


def _without_duplicates(readings: pd.DataFrame) -> pd.DataFrame:
    """Drop a reading that only repeats an earlier one, as a headline does, or the same in other units."""
    viscosities = readings.filter(["viscosity_cst", "viscosity_cp"])
    conditions = readings.filter(["temperature_c", "pressure_bar"]).round().to_numpy().T
    is_other_kind = viscosities.iloc[:, 0].isna()
    return readings[~_is_duplicate(viscosities.max(axis=1), readings.index, is_other_kind, *conditions)]


def _is_duplicate(values: pd.Series, *keys: Any) -> Array:
    """True for each value that is close to the first with the same keys."""
    groups = values.groupby([np.nan_to_num(key) if key.dtype == float else key for key in map(np.asarray, keys)])
    return ((groups.cumcount() > 0) & (abs(values / groups.transform("first") - 1) < _ROUNDING)).to_numpy()


def _side_by_side(readings: pd.DataFrame) -> pd.DataFrame:
    """Put cSt and cP from one test on one row, so that `estimate` can compare them."""
    test = [readings.index, *readings.filter(["temperature_c", "pressure_bar"]).fillna(0).to_numpy().T]
    repeat = readings.groupby([*test, readings["viscosity_cst"].isna().to_numpy()]).cumcount()
    joined = readings.groupby([*test, repeat.to_numpy()]).first()
    return joined.set_axis(joined.index.get_level_values(0))
