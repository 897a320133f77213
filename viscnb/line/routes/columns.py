"""What the columns of a route's table hold, and in which units; or the question that would settle it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from viscnb.errors import InputError, require_choice
from viscnb.notes import warning
from viscnb.reader.questions import Ask, Question, ask_meaning
from viscnb.reader.unit_names import normalise

# The first meaning that fits a header is taken.
_MEANINGS = {
    "latitude": r"\blat(itud\w*)?\b",
    "longitude": r"\b(lon|long|lng|longitude)\b(?!\.? dist)",
    "elevation": r"\belev\w*|elevation|altitud\w*|height|level|höhe|\b(z|alt|ele|cota)\b",
    "distance": r"dist\w*|chainage|station\w*|length|\b[km]p\b|kilomet\w+ (post|point)|mile ?post|^(km|miles?)$",
    "x": r"^(point |utm )?x\b|easting",
    "y": r"^(point |utm )?y\b|northing",
}
_CHANGE = r"change|diff|delta|δ|gain|\brise|interval|increment|\bstep\b"
_UNITS = {
    "km": r"\b(km|kp|kilomet\w+)\b",
    "mi": r"\b(mi|miles?|mile ?post|mp)\b",
    "ft": r"\b(ft|feet|foot)\b",
    "m": r"\b(m|masl|met(er|re)s?)\b",
    "degrees": r"\bdeg(rees?)?\b",
}
# Words that leave a header's meaning as it is.
_HARMLESS = (
    r"\b(above (mean )?sea level|from (the )?(start|inlet|origin)|in|of|along|cum(ulative)?|total|horizontal|decimal"
    r"|ground|terrain|surface|seabed|pipe|pipeline|route|profile|gps|utm|dem|a?m?sl|(wgs|navd|egm) ?\d*)\b"
)
# A header alone never settles a rise or a depth: the one may count from the inlet, and the other be the pipe's cover.
_HEADINGS = {
    "distance": ["distance", "latitude", "longitude", "x", "y"],
    "elevation": ["elevation", "rise from the point before", "depth below sea level"],
}


@dataclass
class RouteColumn:
    """One column, after the user's answers."""

    index: int
    label: str
    meaning: str
    unit: str
    stated: bool  # the user said what it holds, or it has viscnb's own name


def meaning_of(label: str) -> str:
    """What a header seems to hold, or "". A change from point to point is neither a height nor a distance."""
    text = normalise(label)
    return "" if re.search(_CHANGE, text) else _first_match(_MEANINGS, text)


def unit_of(label: str) -> str:
    """The unit in a header, or "". One in brackets goes before one that the name implies."""
    text = normalise(label)
    in_brackets = " ".join(re.findall(r"[(\[](.*?)[)\]]", text))
    return _first_match(_UNITS, in_brackets) or _first_match(_UNITS, text)


def _first_match(patterns: dict[str, str], text: str) -> str:
    return next((name for name, pattern in patterns.items() if re.search(pattern, text)), "")


def choose_columns(
    name: str, labels: list[str], numeric: list[str], answers: Mapping[str, Any], report: list[Any]
) -> dict[str, RouteColumn]:
    """The columns that place the points, and then that of heights. `numeric` are those worth asking about."""
    units, headings = (_by_label(argument, answers[argument] or {}, labels) for argument in ("units", "columns"))
    columns = [_described(index, label, units, headings) for index, label in enumerate(labels)]
    heights = _best(name, columns, [["elevation"], ["rise"], ["depth"]])
    positions = _best(name, columns, [["distance"], ["latitude", "longitude"], ["x", "y"], ["x"]])
    chosen = positions | heights
    missing = [what for what, found in {"distance": positions, "elevation": heights}.items() if not found]
    if missing:
        taken = [column.label for column in chosen.values()]
        raise _what_they_hold(name, [label for label in numeric if label not in taken], missing)
    _settle_units(name, chosen, report)
    for column in chosen.values():
        _remark_on_strange_words(column, report)
    return chosen


def _by_label(argument: str, answers: Mapping[Any, Any], labels: list[str]) -> dict[str, Any]:
    if not isinstance(answers, Mapping):
        raise InputError(f"{argument} = {answers!r:.60} cannot be used. Give a dict, keyed by the columns' headers.")
    spelt = {normalise(label): label for label in labels}
    by_label = {spelt.get(normalise(str(key)), str(key)): answer for key, answer in answers.items()}
    for label in by_label:
        require_choice(f"column in {argument}:", label, labels)
    return by_label


def _described(index: int, label: str, units: dict[str, str], headings: dict[str, str | None]) -> RouteColumn:
    meaning, unit = meaning_of(label), unit_of(label)
    if label in headings:
        heading = normalise(str(headings[label] or ""))
        meaning, unit = re.split(r"\W", heading)[0], unit_of(heading) or unit
        if heading:
            require_choice("heading", meaning, [*_MEANINGS, "rise", "depth"])
    if label in units:
        unit = unit_of(str(units[label]))
        require_choice("unit", unit or units[label], _UNITS)
    if meaning in ("latitude", "longitude"):
        unit = "degrees"
    elif unit == "degrees" and meaning not in ("x", "y"):
        meaning = ""  # such as the angle of a slope
    is_ours = normalise(label) in ("distance km", "elevation m")
    return RouteColumn(index, label, meaning, unit, stated=label in headings or is_ours)


def _best(name: str, columns: list[RouteColumn], options: list[list[str]]) -> dict[str, RouteColumn]:
    """The first option that the table has in full, putting first those stated and then those with units."""

    def standing(column: RouteColumn) -> tuple[bool, bool]:
        # A station's name or number is no distance, and has no unit.
        return column.stated, bool(column.unit)

    def having(meaning: str) -> list[RouteColumn]:
        found = [column for column in columns if column.meaning == meaning]
        return [column for column in found if standing(column) == max(map(standing, found))]

    complete = [option for option in options if all(map(having, option))]
    best = max(complete, key=lambda option: standing(having(option[0])[0]), default=[])
    for meaning in best:
        labels = [column.label for column in having(meaning)]
        if len(labels) > 1:
            answers = {label: {"columns": dict.fromkeys(labels) | {label: meaning}} for label in labels}
            raise Question(
                f"{name} has several columns for the {meaning}: {labels}.",
                [Ask(f"Which column is the {meaning}?", answers)],
                in_code=f"To choose, pass columns={ {labels[0]: meaning} }.",
            )
    return {meaning: having(meaning)[0] for meaning in best}


def _what_they_hold(name: str, labels: list[str], missing: list[str]) -> InputError:
    if not labels:
        return InputError(f"{name} has no column of numbers for the {missing[0]}. Give distance_km and elevation_m.")
    example = dict(zip(labels, [f"{meaning} (m)" for meaning in missing], strict=False))
    headings = [heading for meaning in missing for heading in _HEADINGS[meaning]]
    return Question(
        f"{name} does not say which column holds the {' and the '.join(missing)}.",
        [ask_meaning(label, headings) for label in labels],
        in_code=f"To say which, pass columns={example}, or the like. A column may hold: {'; '.join(headings)}.",
    )


def _settle_units(name: str, chosen: dict[str, RouteColumn], report: list[Any]) -> None:
    """Ask for the units that are missing. The axes of one grid share theirs."""
    if "y" in chosen:
        x, y, z = chosen.values()
        x.unit, y.unit = x.unit or y.unit, y.unit or x.unit
        if normalise(z.label) == "z" and not z.unit and x.unit in ("m", "ft"):
            z.unit = x.unit
            report.append(f"{z.label!r} is taken to have the unit of {x.label!r}, {x.unit}.")
    in_degrees = [column.label for column in chosen.values() if column.unit == "degrees"]
    if len(in_degrees) == 1:
        raise InputError(f"{name}: only {in_degrees[0]!r} is in degrees. Give x and y both as lengths, or as degrees.")
    unsettled = {column.label: meaning for meaning, column in chosen.items() if not column.unit and meaning != "y"}
    if unsettled:
        first, *others = map(repr, unsettled)
        raise Question(
            f"{name}: the column {first} has no unit{''.join(f', nor has {other}' for other in others)}.",
            [_ask_unit(label, meaning) for label, meaning in unsettled.items()],
            in_code=f"Add (m), (km), (ft) or (mi) to the header, or pass units={dict.fromkeys(unsettled, 'm')}.",
        )


def _ask_unit(label: str, meaning: str) -> Ask:
    choices = {"distance": ["m", "km", "ft", "mi"], "x": [*_UNITS]}.get(meaning, ["m", "ft"])
    answers: dict[str, dict[str, Any]] = {unit: {"units": {label: unit}} for unit in choices}
    if meaning == "distance":
        answers["None: it only names the points"] = {"columns": {label: None}}
    return Ask(f"What is the unit of {label!r}?", answers)


def _remark_on_strange_words(column: RouteColumn, report: list[Any]) -> None:
    """Any word that is not understood may turn a header's meaning, as 'below' and 'remaining' do."""
    if column.stated:
        return
    known = "|".join([_HARMLESS, _MEANINGS[column.meaning], *_UNITS.values()])
    strange = re.findall(r"\w+", re.sub(known, " ", normalise(column.label).replace(".", "")))
    if strange:
        taken = {"distance": "distance from the inlet", "elevation": "height above sea level"}
        wording = "{label} is read as the {meaning}, in {unit}, but {words} is not understood. Check that it is so."
        said = {"label": repr(column.label), "words": repr(" ".join(strange)), "unit": column.unit}
        report.append(warning("strange header", wording, meaning=taken.get(column.meaning, column.meaning), **said))
