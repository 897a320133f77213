"""A case is saved as one small JSON file."""

import json
from dataclasses import asdict
from typing import Any

import pandas as pd

from viscnb.errors import InputError, describe, require_choice
from viscnb.line.routes.elevation import read_elevation
from viscnb.notes import refusal
from viscnb.quantities import LIVE_OIL, PROPERTIES, READINGS, STATED_RANGE
from viscnb.reader.formats.source import load
from viscnb.workbench.case import Case, Settings

KIND, FORMAT = "viscnb case", 3
# Each format adds settings and columns to the one before. From format 2, a route gives the length if no setting does.
_READABLE = (1, 2, 3)
_TABLES = ("samples", "history", "elevation")
_NUMBERS = (*READINGS, *STATED_RANGE, *PROPERTIES, *LIVE_OIL)
_TEXTS = ("sample", "kind", "field", "notes", "unread_viscosity")
_SAVED = (*_TEXTS, *_NUMBERS, "distance_km", "elevation_m")


def case_bytes(case: Case) -> bytes:
    """The file. Numbers keep all their digits, and each setting and column has a line of its own."""
    sections = {"settings": asdict(case.settings)}
    for name in _TABLES:
        table = getattr(case, name)
        if table is not None:
            known = table[[column for column in table if column in _SAVED]].dropna(axis=1, how="all")
            sections[name] = known.astype(object).where(known.notna(), None).to_dict("list")
    blocks = [f' "kind": "{KIND}"', f' "format": {FORMAT}']
    for name, entries in sections.items():
        lines = [f'  "{key}": {json.dumps(value, ensure_ascii=False)}' for key, value in entries.items()]
        blocks.append(f' "{name}": {{\n' + ",\n".join(lines) + "\n }")
    return ("{\n" + ",\n".join(blocks) + "\n}\n").encode()


def is_case(content: bytes) -> bool:
    """Whether these bytes look like a case file."""
    if b"{" not in content:
        return False  # every upload comes past here, and a large table need not be decoded
    text = content.decode(json.detect_encoding(content), errors="replace")
    return text.lstrip().startswith("{") and f'"{KIND}"' in text


def read_case(source: Any) -> Case:
    """A case from a path, bytes or an upload."""
    content, name = load(source)
    try:
        document = json.loads(content)
        if not isinstance(document, dict) or document.get("kind") != KIND:
            raise ValueError(f'it does not say "kind": "{KIND}"')
        if document["format"] not in (*_READABLE, *map(str, _READABLE)):
            stated = f"{document['format']!r:.20}"
            raise InputError(f"It has format {stated}, and this viscnb reads up to {FORMAT}. Upgrade viscnb.")
        for key in document:
            require_choice("section", key, ("kind", "format", "settings", *_TABLES))
        history, elevation = document.get("history"), document.get("elevation")
        route = None if elevation is None else read_elevation(dict(elevation))
        settings = Settings()
        if route is not None and int(document["format"]) > 1:
            settings = settings.changed(length_km=route["distance_km"].iloc[-1])
        past = None if history is None else _samples(history)
        return Case(_samples(document["samples"]), settings.changed(**document["settings"]), past, route)
    except InputError as error:
        raise refusal("{file}: {problem}", file=name, problem=error) from None
    except (ValueError, KeyError, TypeError, AttributeError, OverflowError, RecursionError) as error:
        raise InputError(f"{name} is not a saved case ({describe(error)}). Give a file from Save case.") from None


def _samples(columns: dict[str, list[Any]]) -> pd.DataFrame:
    for name in columns:
        require_choice("column", name, (*_TEXTS, *_NUMBERS))
        cells = columns[name] if isinstance(columns[name], list) else [columns[name]]
        if any(isinstance(cell, list | dict) for cell in cells):
            raise ValueError(f"{name} must hold one plain value per row")
    table = pd.DataFrame(columns).astype({name: float for name in columns if name in _NUMBERS})
    if table.empty or not all(isinstance(name, str) and name for name in table["sample"]):
        raise ValueError("an oil has no name")
    return table
