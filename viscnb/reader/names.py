"""Which oil each entry belongs to. Oils that share a name, but not a batch, are kept apart."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from viscnb.quantities import Array
from viscnb.reader.faults import Faults
from viscnb.reader.grid import listed
from viscnb.reader.headings import Heading
from viscnb.reader.questions import Ask, Options, Question, advice
from viscnb.reader.results import Findings, Texts
from viscnb.reader.unit_names import normalise

_SAME_PROPERTY = 0.002
# Where several headings could name the oil, the earliest match wins. A bare number names it least well.
_PREFERENCE = (
    r"^sample$",
    r"(sample|oil|crude) ?name",
    r"^sample ?id",
    r"crude|oil|name",
    r"sample|well|tank",
    r"product|fluid|material|stream",
)
_KINDS = {"crude": r"crude|condensate", "fraction": r"fraction|\bcut\b|distillate|naphtha|kerosene|jet|diesel|gas ?oil"}
EVAPORATED = re.compile(r"weather|evap|portion|topped|(mass|weight|volume) loss")
WEATHERED = re.compile(r"[\d.,]* ?%? ?(weathered|evaporated|topped|emulsi\w+)( \S+){0,3}", re.IGNORECASE)
_BATCH = re.compile(r"\b(batch|lot|cargo|parcel|field)\b")
_ID = re.compile(r"\b(id|identifier|code|ref)\b|\b(sample|lab|oil) ?(id|no|nr|number|#)")
_DATE = re.compile(r"\b(date|dated|sampled|received|year|datum)\b")
_OF_A_READING = re.compile(
    r"pressure|tension|shear|torque|speed|time|stress|conduct|^((meas\w*\.?|data) )?(point|pt|step)s?\b\W*(no|#|$)"
)
_OF_A_RESULT = re.compile(r"\b(result|value|property|test|run|row|measurement|reading|method|operator|instrument) ?id")


def name_position(headings: Sequence[Heading]) -> int | None:
    """The position of the heading that names the oils."""

    def rank(position: int) -> list[bool]:
        return [not re.search(pattern, normalise(headings[position].label)) for pattern in _PREFERENCE]

    named = [position for position, heading in enumerate(headings) if heading.role in ("sample", "label")]
    return min(named, key=rank, default=None)


def kind_of(text: str) -> str:
    """'crude' or 'fraction' if the text says which, and otherwise ''."""
    matches = [kind for kind, pattern in _KINDS.items() if re.search(pattern, text, re.IGNORECASE)]
    return matches[0] if len(matches) == 1 else ""


def identifies(label: str, values: Iterable[str] = ()) -> bool:
    """Whether a column or a row tells two oils of one name apart, by its heading or by a word such as 'weathered'."""
    text = normalise(label)
    if any(WEATHERED.fullmatch(value) or value.lower() in ("fresh", "fresh oil") for value in set(values)):
        return True
    if _OF_A_RESULT.search(text) or re.search(r"method|visc|vis\d|dens|\brate|equation", text):
        return False
    return any(pattern.search(text) for pattern in (EVAPORATED, _BATCH, _ID, _DATE))


def one_spelling(values: Array) -> Array:
    """Values that differ only in capitals or a final stop, all written as the first of them is."""
    codes, distinct = pd.factorize(values)
    first: dict[str, str] = {}
    spellings = [
        first.setdefault(unicodedata.normalize("NFKC", text).casefold().rstrip("."), text) for text in distinct
    ]
    return np.array(spellings, dtype=object)[codes]


def name_oils(
    found: Findings, properties: dict[str, Array], test_c: Array | None, faults: Faults, report: list[str]
) -> Array:
    """A name per entry. `test_c` is each entry's temperature where an entry is one reading, and not one oil."""
    if found.names is None:
        return _made_up_names(found, properties, test_c is not None, report)
    names = found.names
    blank = (names == "") | (names == '"')
    if blank.any() and found.lines is not None:
        names = _fill_blanks(found, blank, properties, test_c is not None, faults, report)
    details = [detail for detail in found.details if identifies(detail.label, detail.values)]
    # The share evaporated says most to a reader, and a date least.
    details.sort(key=lambda d: (not EVAPORATED.search(normalise(d.label)), bool(_DATE.search(normalise(d.label)))))
    if found.last_resort is not None:
        details.append(found.last_resort)
    for detail in details:
        names = _tell_apart(names, detail, properties, test_c, report)
    return names


def _fill_blanks(
    found: Findings, blank: Array, properties: dict[str, Array], long: bool, faults: Faults, report: list[str]
) -> Array:
    """A merged cell is saved on its first row only, so a blank name continues the oil above."""
    names, lines = np.asarray(found.names), np.asarray(found.lines)
    owner = np.maximum.accumulate(np.where(blank, 0, np.arange(len(names))))
    strangers = blank & blank[owner] if long else blank.copy()
    for values in properties.values():
        strangers |= blank & (abs(values - values[owner]) > _SAME_PROPERTY)
    file = found.results[0].grid.name if found.results[0].grid is not None else ""
    for line in lines[strangers]:
        faults.in_line(line, f"{file}, line {line}, column {found.name_label!r}: the name is missing. Fill it in.")
    if (blank & ~strangers).any():
        report.append(f"Took the name on {listed('line', lines[blank & ~strangers])} from the row above.")
    return names[owner]


def _made_up_names(found: Findings, properties: dict[str, Array], long: bool, report: list[str]) -> Array:
    if not long:
        report.append("No column names the samples, so each line is one oil.")
        return np.array([f"line {line}" for line in np.asarray(found.lines)], dtype=object)
    spare = [detail.label for detail in found.details if _could_be_names(detail)]
    differ = any(np.ptp(v[~np.isnan(v)]) > _SAME_PROPERTY for v in properties.values() if not np.isnan(v).all())
    if spare or differ:
        problem = "no column names the samples, and the rows may be different oils. Add a column 'sample'."
        problem = f"{found.results[0].where()}: {problem}"
        if not spare:
            raise Question(problem)
        answers: dict[str, Options] = {label: {"columns": {label: "sample"}} for label in spare}
        in_code = f"If {spare[0]!r} names the oils, {advice('columns', {spare[0]: 'sample'})}."
        if not differ:
            answers["None: it is one oil"] = {"columns": dict.fromkeys(spare)}
            in_code += f" If it is all one oil, {advice('columns', dict.fromkeys(spare))}."
        raise Question(problem, [Ask("Which column names the oils?", answers)], in_code)
    report.append("No column names the samples, so all rows are one oil.")
    return np.full(len(found), "oil 1", dtype=object)


def _could_be_names(detail: Texts) -> bool:
    """Whether a column varies, and is not some other measurement or an instrument's count of them."""
    distinct = pd.Series(pd.unique(detail.values[detail.values != ""]), dtype=object)
    has_decimals = distinct.str.fullmatch(r"-?\d*[.,]\d+([eE][-+]?\d+)?").any()
    measured = _OF_A_READING.search(normalise(detail.label))
    return len(set(detail.values)) > 1 and not has_decimals and not measured


def _tell_apart(
    names: Array, detail: Texts, properties: dict[str, Array], test_c: Array | None, report: list[str]
) -> Array:
    """Add the detail to each name that has more than one value of it."""
    label = normalise(detail.label)
    values = pd.Series(one_spelling(detail.values), dtype=object)
    oil = pd.factorize(names)[0]
    if _DATE.search(label):
        values = values.str.replace(r"[ T]\d{1,2}:\d\d.*", "", regex=True)
    if test_c is not None:
        values = values.where(values != "").groupby(oil).ffill().fillna("")
    split = values.groupby(oil).transform("nunique").to_numpy() > 1
    if not split.any():
        return names
    row_key = _ID.search(label) and values.is_unique and not re.search("sample|oil", label)
    if test_c is not None and (row_key or (_DATE.search(label) and "sampl" not in label)):
        # One oil is often tested over several days, or has a key on every row. Then nothing is averaged.
        together = split & ~_would_be_averaged(oil, values, properties, test_c)
        if together.any():
            oils = listed("oil", [repr(name) for name in pd.unique(names[together])])
            report.append(f"{detail.label!r} differs within {oils}. No temperature repeats, so each is one curve.")
        split &= ~together
    if split.any():
        oils = listed("name", [repr(name) for name in pd.unique(names[split])])
        report.append(f"Several oils share the {oils}, so their {detail.label!r} was added to tell them apart.")
    # A bare number would say nothing by itself.
    shown = values.mask(values.str.fullmatch(r"[\d.,]+ ?%?"), detail.label + " " + values).to_numpy(dtype=object)
    return np.where(split & (values != "").to_numpy(), names + " (" + shown + ")", names)


def _would_be_averaged(oil: Array, values: pd.Series, properties: dict[str, Array], test_c: Array) -> Array:
    """For each entry, whether its oil repeats a temperature under another value, or has two values of a property."""
    repeats = values.groupby([oil, test_c.round()]).transform("nunique") > 1
    clash = repeats.groupby(oil).transform("any").to_numpy()
    for known in properties.values():
        groups = pd.Series(known).groupby(oil)
        clash = clash | (groups.transform("max") - groups.transform("min") > _SAME_PROPERTY).to_numpy()
    return clash
