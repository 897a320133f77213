"""NOAA ADIOS oil records, from a JSON file, a folder or a zip, as a table of samples."""

import hashlib
import json
import re
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd

from viscnb.errors import InputError, describe
from viscnb.io.oil_records import SOURCES, Records
from viscnb.physics.density import density
from viscnb.quantities import PROPERTIES, QUANTITIES
from viscnb.reader.adios.sub_samples import CRUDES, Json, SubSample

MAX_RECORD_BYTES = 20_000_000
MAX_TOTAL_BYTES = 1_000_000_000
COLUMNS = [
    *("sample", "kind", "dataset", "source", "family", "rounded", "temperature_c", "viscosity_cst"),
    *(name for name in PROPERTIES if name != "api"),
    *("aniline_point_c", "flash_point_c", "smoke_point_mm", "cetane_index"),
]

_WEATHERED = ["sample", "evaporated_pct", "sg", "pour_point_c", "temperature_c", "viscosity_cst"]
_CUTS = re.compile(r"(hvy|heavy) naphtha|kerosene|diesel|vacuum gas oil", re.IGNORECASE)


def read_records(path: str | PathLike[str]) -> Records:
    """Fresh crudes, assay cuts and distillate fuels. Dynamic readings become kinematic."""
    rows: list[Json] = []
    weathered: list[Json] = []
    left_out: Counter[str] = Counter()
    names: Counter[str] = Counter()
    count, reason = 0, "it has no JSON file"
    for content in _files(Path(path)):
        try:
            record = json.loads(content)
            samples = list(_samples(record, left_out))
            residues = list(_residues(record))
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
            left_out["files that are not oil records"] += 1
            reason = describe(error)
            continue
        count += 1
        for sample, readings in samples:
            names[sample["sample"]] += 1
            repeat = names[sample["sample"]]
            if repeat > 1:
                sample["sample"] += f" #{repeat}"
            if sample["dataset"] == "crudes":
                weathered += [{"sample": sample["sample"]} | residue for residue in residues]
            rows += [sample | {"temperature_c": t, "viscosity_cst": v} for t, v in readings] or [sample]
    if not count:
        raise InputError(
            f"{path} holds no ADIOS oil record ({reason}). Give a record's JSON file, or a folder or zip of them."
        )
    table = pd.DataFrame(rows, columns=COLUMNS).astype(dict.fromkeys(COLUMNS[6:], float))
    return Records(table, dict(sorted(left_out.items())), count, pd.DataFrame(weathered, columns=_WEATHERED))


def record_digests(path: str | PathLike[str]) -> list[str]:
    """A short SHA-256 of each record's content, whatever its file's name, spacing or order of keys."""
    digests = []
    for content in _files(Path(path)):
        with suppress(ValueError, RecursionError):
            canonical = json.dumps(json.loads(content), sort_keys=True)
            digests.append(hashlib.sha256(canonical.encode()).hexdigest()[:16])
    return sorted(digests)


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
    about = record["metadata"]
    name, product = about["name"].strip(), about.get("product_type")
    if product not in CRUDES and product != "Distillate Fuel Oil":
        left_out["records of other products"] += 1
        return
    # One field goes by several names, which share their first word.
    family = (re.findall(r"\w+", name.upper()) or [name])[0]
    common = {"source": SOURCES.get(record["oil_id"][:2], "other"), "family": family}
    for position, part in enumerate(map(SubSample, record.get("sub_samples") or [])):
        cut = _CUTS.match(part.name)
        if position == 0 and not part.evaporated_pct:
            label = name
            dataset = "crudes" if product in CRUDES else "distillate fuels"
        elif product in CRUDES and cut:
            label = f"{name}: {cut[0].lower()}"
            dataset = "cuts"
        else:
            left_out["sub-samples: weathered oils, gases, light naphthas and residues"] += 1
            continue
        fraction = dataset != "crudes"
        sg = part.gravity(about.get("API") if position == 0 else None, fraction)
        sample = {"sample": label, "kind": "fraction" if fraction else "crude", "dataset": dataset, "sg": sg}
        sample |= common | part.properties(sg, fraction)
        sample["rounded"] = any(reading.is_rounded for reading in part.readings())
        for key in sample.keys() & PROPERTIES.keys():
            if PROPERTIES[key].impossible(np.array(sample[key])):
                left_out["impossible property values"] += 1
                sample[key] = np.nan
        yield sample, _kinematic_readings(part, sample["sg"], fraction, left_out)


def _residues(record: Json) -> Iterator[Json]:
    """A row per reading of what is left after some of the oil has evaporated."""
    for part in map(SubSample, (record.get("sub_samples") or [])[1:]):
        if part.evaporated_pct:
            sg = part.gravity(None, fraction=False)
            residue = {"evaporated_pct": part.evaporated_pct, "sg": sg, "pour_point_c": part.pour_point_c}
            for t, viscosity in _kinematic_readings(part, sg, False, Counter()):
                yield residue | {"temperature_c": t, "viscosity_cst": viscosity}


def _kinematic_readings(
    part: SubSample, sg: float, fraction: bool, left_out: Counter[str]
) -> list[tuple[float, float]]:
    """One value per temperature. A kinematic reading goes before a dynamic one."""
    found: dict[tuple[str, float], list[tuple[float, Any]]] = {}
    for reading in part.readings():
        t, value = reading.temperature_c, reading.value
        if not 0 <= t <= 100:
            left_out["readings outside 0–100 °C"] += 1
        elif np.isnan(value) or QUANTITIES["viscosity_cst"].impossible(np.array(value)):
            left_out["readings that are bounds, not positive, or in an unknown unit"] += 1
        elif reading.unit == "cP" and np.isnan(sg):
            left_out["dynamic readings without a density"] += 1
        else:
            cst = value if reading.unit == "cSt" else value * 1000 / float(density(t, sg, fraction))
            found.setdefault((reading.unit, t), []).append((cst, reading.shear_rate))
    kept: dict[float, float] = {}
    for (_, t), repeats in found.items():
        values, rates = zip(*repeats, strict=True)
        if len(set(rates)) > 1:
            left_out["readings repeated at other shear rates"] += len(values)
        elif any(abs(t - other) < 0.5 for other in kept):
            left_out["readings that repeat a temperature"] += len(values)
        else:
            left_out["readings that repeat a temperature"] += len(values) - 1
            kept[t] = float(np.exp(np.mean(np.log(values))))
    return sorted(kept.items())
