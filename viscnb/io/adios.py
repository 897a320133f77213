"""NOAA ADIOS oil records, from a JSON file, a folder or a zip, as a table of samples."""

import json
import re
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd

from viscnb.errors import InputError, describe
from viscnb.physics.density import density, sg_from_api, sg_from_density
from viscnb.physics.vocabulary import KELVIN, PROPERTIES, QUANTITIES

MAX_RECORD_BYTES = 20_000_000
MAX_TOTAL_BYTES = 1_000_000_000
SOURCES = {"AD": "ADIOS legacy", "EC": "ECCC", "EX": "ExxonMobil", "LS": "LSU", "NO": "SINTEF"}
COLUMNS = [
    *("sample", "kind", "dataset", "source", "family", "temperature_c", "viscosity_cst"),
    *(name for name in PROPERTIES if name != "api"),
    *("aniline_point_c", "flash_point_c"),
]

_CRUDES = {"Crude Oil NOS", "Condensate", "Tight Oil", "Bitumen Blend"}
_CUTS = re.compile(r"(hvy|heavy) naphtha|kerosene|diesel|vacuum gas oil", re.IGNORECASE)
# Unit: (factor, offset) to °C, cSt, cP, kg/m³ and per cent.
_TEMPERATURE = {"c": (1, 0), "k": (1, -KELVIN), "f": (1 / 1.8, -32 / 1.8)}
_KINEMATIC = {"cst": (1, 0), "mm2/s": (1, 0), "m2/s": (1e6, 0), "st": (100, 0), "cm2/s": (100, 0)}
_DYNAMIC = {"cp": (1, 0), "mpas": (1, 0), "pas": (1e3, 0), "kg/ms": (1e3, 0), "ns/m2": (1e3, 0), "p": (100, 0)}
_DENSITY = {"kg/m3": (1, 0), "g/cm3": (1e3, 0), "g/ml": (1e3, 0), "kg/l": (1e3, 0)}
_SHARE = {"%": (1, 0), "percent": (1, 0), "fraction": (100, 0), "1": (100, 0), "mg/g": (0.1, 0)}

Json = dict[str, Any]


@dataclass(frozen=True)
class Records:
    """A row per reading (or per oil without one), and a count of what was left out, by reason."""

    table: pd.DataFrame
    left_out: dict[str, int]
    count: int


def read_records(path: str | PathLike[str]) -> Records:
    """Fresh crudes, assay cuts and distillate fuels. Dynamic readings become kinematic."""
    rows: list[Json] = []
    left_out: Counter[str] = Counter()
    names: Counter[str] = Counter()
    count, reason = 0, "it has no JSON file"
    for content in _files(Path(path)):
        try:
            samples = list(_samples(json.loads(content), left_out))
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
            left_out["files that are not oil records"] += 1
            reason = describe(error)
            continue
        count += 1
        for sample, readings in samples:
            names[sample["sample"]] += 1
            if (repeat := names[sample["sample"]]) > 1:
                sample["sample"] += f" #{repeat}"
            rows += [sample | {"temperature_c": t, "viscosity_cst": v} for t, v in readings] or [sample]
    if not count:
        raise InputError(
            f"{path} holds no ADIOS oil record ({reason}). Give a record's JSON file, or a folder or zip of them."
        )
    table = pd.DataFrame(rows, columns=COLUMNS).astype(dict.fromkeys(COLUMNS[5:], float))
    return Records(table, dict(sorted(left_out.items())), count)


def _files(path: Path) -> Iterator[bytes]:
    if not path.exists():
        raise InputError(f"{path} does not exist. Check the path, or run `viscnb fetch-oils`.")
    if path.suffix.lower() != ".zip" and not zipfile.is_zipfile(path):
        for file in sorted(path.rglob("*.json"), key=lambda file: file.name) if path.is_dir() else [path]:
            with file.open("rb") as stream:
                yield _limited(stream, file)
        return
    try:
        with zipfile.ZipFile(path) as archive:
            members = [member for member in archive.infolist() if member.filename.endswith(".json")]
            if sum(member.file_size for member in members) > MAX_TOTAL_BYTES:
                raise InputError(f"{path} unpacks to over {MAX_TOTAL_BYTES // 10**6} MB. Give a smaller archive.")
            for member in sorted(members, key=lambda member: Path(member.filename).name):
                with archive.open(member) as stream:
                    yield _limited(stream, member.filename)
    except (zipfile.BadZipFile, zlib.error, RuntimeError) as error:
        raise InputError(f"{path} is not a readable zip ({error}). Download it again.") from None


def _limited(stream: IO[bytes], name: object) -> bytes:
    content = stream.read(MAX_RECORD_BYTES + 1)
    if len(content) > MAX_RECORD_BYTES:
        raise InputError(f"{name} is over {MAX_RECORD_BYTES // 10**6} MB, too large for one record. Remove it.")
    return content


def _samples(record: Json, left_out: Counter[str]) -> Iterator[tuple[Json, list[tuple[float, float]]]]:
    about, parts = record["metadata"], record.get("sub_samples", [])
    name, product = about["name"].strip(), about.get("product_type")
    if product not in _CRUDES and product != "Distillate Fuel Oil":
        left_out["records of other products"] += 1
        return
    # One field goes by several names, which share their first word.
    family = (re.findall(r"\w+", name.upper()) or [name])[0]
    common = {"source": SOURCES.get(record["oil_id"][:2], "other"), "family": family}
    for position, part in enumerate(parts):
        meta = part.get("metadata", {})
        evaporated = meta.get("fraction_evaporated") or meta.get("fraction_weathered") or {}
        if position == 0 and not float(evaporated.get("value") or 0):
            label, dataset = name, "crudes" if product in _CRUDES else "distillate fuels"
        elif product in _CRUDES and (cut := _CUTS.match(meta.get("name", ""))):
            label, dataset = f"{name}: {cut[0].lower()}", "cuts"
        else:
            left_out["sub-samples: weathered oils, gases, light naphthas and residues"] += 1
            continue
        fraction = dataset != "crudes"
        sample = {"sample": label, "kind": "fraction" if fraction else "crude", "dataset": dataset} | common
        sample |= _properties(part)
        sample["sg"] = _gravity(part, about.get("API") if position == 0 else None, fraction)
        for key in sample.keys() & PROPERTIES.keys():
            if PROPERTIES[key].impossible(np.array(sample[key])):
                left_out["impossible property values"] += 1
                sample[key] = np.nan
        yield sample, _readings(part, sample["sg"], fraction, left_out)


def _value(measurement: Json | None, units: dict[str, Any], spread: float = 0) -> float:
    """A measurement in our unit. A range up to `spread` wide counts as its middle; a bound is NaN."""
    if not measurement:
        return np.nan
    factor, offset = units.get(re.sub(r"[\s.^()*·]", "", str(measurement.get("unit")).lower()), (np.nan, 0))
    value, low, high = np.array([measurement.get(key) for key in ("value", "min_value", "max_value")], dtype=float)
    if np.isnan(value) and (high - low) * factor <= spread:
        value = (low + high) / 2
    return float(value * factor + offset)


def _named(entries: list[Json], pattern: str) -> Json | None:
    return next((e.get("measurement") for e in entries if re.match(pattern, e.get("name", ""), re.I)), None)


def _properties(part: Json) -> Json:
    physical, sara = part.get("physical_properties", {}), part.get("SARA", {})
    cuts = part.get("distillation_data", {}).get("cuts", [])
    curve = np.array([(_value(c.get("vapor_temp"), _TEMPERATURE), _value(c.get("fraction"), _SHARE)) for c in cuts])
    curve = curve.reshape(-1, 2)
    boils, distilled = np.sort(curve[np.isfinite(curve).all(axis=1)], axis=0).T

    def along(x: float, xs: Any, ys: Any) -> float:
        return float(np.interp(x, xs, ys, left=np.nan, right=np.nan)) if len(xs) else np.nan

    return {
        "tb_c": along(50, distilled, boils),
        "t10_c": along(10, distilled, boils),
        "yield_300c_pct": along(300, boils, distilled),
        "wax_pct": _value(_named(part.get("bulk_composition", []), "wax"), _SHARE),
        "resins_pct": _value(sara.get("resins"), _SHARE),
        "asphaltenes_pct": _value(sara.get("asphaltenes"), _SHARE),
        "pour_point_c": _value(physical.get("pour_point", {}).get("measurement"), _TEMPERATURE, spread=10),
        "flash_point_c": _value(physical.get("flash_point", {}).get("measurement"), _TEMPERATURE),
        "aniline_point_c": _value(_named(part.get("industry_properties", []), "aniline"), _TEMPERATURE),
    }


def _gravity(part: Json, api: float | None, fraction: bool) -> float:
    """From the density measured nearest 60 °F, or else from the record's API gravity."""
    entries = part.get("physical_properties", {}).get("densities", [])
    pairs = [(_value(e.get("density"), _DENSITY), _value(e.get("ref_temp"), _TEMPERATURE)) for e in entries]
    if usable := [(rho, t) for rho, t in pairs if 300 < rho < 1500 and -50 <= t <= 150]:
        return float(sg_from_density(*min(usable, key=lambda pair: abs(pair[1] - 15.6)), fraction))
    return sg_from_api(float(api)) if api is not None and float(api) > -100 else np.nan


def _readings(part: Json, sg: float, fraction: bool, left_out: Counter[str]) -> list[tuple[float, float]]:
    kept: dict[float, float] = {}
    for key, units in (("kinematic_viscosities", _KINEMATIC), ("dynamic_viscosities", _DYNAMIC)):
        found: dict[float, list[tuple[float, Any]]] = {}
        for entry in part.get("physical_properties", {}).get(key, []):
            t = round(_value(entry.get("ref_temp"), _TEMPERATURE), 2)
            value = _value(entry.get("viscosity"), units)
            if not 0 <= t <= 100:
                left_out["readings outside 0–100 °C"] += 1
            elif np.isnan(value) or QUANTITIES["viscosity_cst"].impossible(np.array(value)):
                left_out["readings that are bounds, not positive, or in an unknown unit"] += 1
            elif units is _DYNAMIC and np.isnan(sg):
                left_out["dynamic readings without a density"] += 1
            else:
                cst = value if units is _KINEMATIC else value * 1000 / float(density(t, sg, fraction))
                found.setdefault(t, []).append((cst, entry.get("shear_rate", {}).get("value")))
        for t, repeats in found.items():
            values, rates = zip(*repeats, strict=True)
            if len(set(rates)) > 1:
                left_out["readings repeated at other shear rates"] += len(values)
            elif any(abs(t - other) < 0.5 for other in kept):
                left_out["readings that repeat a temperature"] += len(values)
            else:
                left_out["readings that repeat a temperature"] += len(values) - 1
                kept[t] = float(np.exp(np.mean(np.log(values))))
    return sorted(kept.items())
