"""One record of NOAA's ADIOS oil database, in JSON."""

import json
from dataclasses import replace

import numpy as np

from viscnb.errors import InputError, describe
from viscnb.physics.density import api_from_sg
from viscnb.quantities import PROPERTIES
from viscnb.reader.adios.sub_samples import CRUDES, SubSample
from viscnb.reader.headings import interpret
from viscnb.reader.names import kind_of
from viscnb.reader.results import Findings, RawValues


def read_record(text: str, name: str) -> Findings:
    """The fresh oil, then each weathered oil or cut."""
    try:
        record = json.loads(text)
        return _findings(record.get("data", {}).get("attributes", record))
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(
            f"{name} is not an ADIOS oil record ({describe(error)}). Give one record, or a table as CSV or xlsx."
        ) from None


def _findings(record: dict) -> Findings:
    about = record["metadata"]
    oil, product = about["name"].strip(), about.get("product_type") or ""
    parts = [SubSample(part) for part in record.get("sub_samples") or [{}]]
    names, kinds = [], []
    found = Findings("ADIOS record", None, [], minor=range(1, len(parts)))
    for entry, part in enumerate(parts):
        kind = "crude" if product in CRUDES else kind_of(product)
        if entry == 0 and not part.evaporated_pct:
            names.append(oil)
        elif part.is_cut:
            names.append(f"{oil}: {part.name}")
            kind = "fraction"
        else:
            names.append(f"{oil} ({part.name or f'{part.evaporated_pct:g} % evaporated'})")
        if names.count(names[-1]) > 1:
            names[-1] += f" #{entry + 1}"
        kinds.append(kind)
        api = about.get("API") if entry == 0 else None
        sg = part.gravity(api, kind == "fraction")
        values = {"sg": sg} | part.properties(sg, kind == "fraction")
        if api is not None and abs(float(api) - api_from_sg(sg)) < 1:
            values["api"] = float(api)
        for key, value in values.items():
            if not np.isnan(value) and key in PROPERTIES:
                found.results.append(_result(key, f"sub_samples[{entry}]: {key}", entry, value))
        for reading in part.readings():
            label = f"Viscosity ({reading.unit}) at {reading.temperature_c:.6g} °C"
            if np.isnan(reading.value + reading.temperature_c):
                found.note(entry, "A viscosity that is a bound, or is in an unknown unit, is not used.")
            else:
                found.results.append(_result(label, f"sub_samples[{entry}]: {label}", entry, reading.value))
    found.names, found.kinds = np.array(names, dtype=object), np.array(kinds, dtype=object)
    return found


def _result(heading: str, place: str, entry: int, value: float) -> RawValues:
    nowhere = np.zeros(1, dtype=int)
    written = np.array([float(value)], dtype=object)
    return RawValues(replace(interpret(heading), label=place), None, np.array([entry]), written, nowhere, nowhere)
