"""What the columns beside a report's labels hold, by the words over them: results, limits, units or methods."""

import re
from collections import defaultdict
from enum import Enum, auto
from functools import lru_cache

from viscnb.reader.grid import Grid
from viscnb.reader.headings import interpret, is_method, is_unit_or_temperature
from viscnb.reader.numbers import looks_numeric
from viscnb.reader.unit_names import normalise


class ColumnKind(Enum):
    RESULT = auto()
    TYPICAL = auto()  # a result, if there is no other
    LIMIT = auto()
    UNIT = auto()
    METHOD = auto()


_WORDS = {
    ColumnKind.RESULT: r"((test|lab|measured|actual|reported|analysis) )?(results?|values?)"
    r"|analysis|actual|measured|found|tested|ergebnis(se)?|(mess|ist)?werte?|resultados?|résultats?|valeurs?|valor(es)?",
    ColumnKind.TYPICAL: r"typical(s| \w+)?|typische?r?( werte?)?|(val\w+ )?(typiques?|t[ií]picos?|moyennes?)",
    ColumnKind.LIMIT: r"((grenzwerte? )?(mini?|maxi?)|m[ií]nimo|m[aá]ximo|minimum|maximum"
    r"|low|high|lower|upper)( values?)?"
    r"|(\S+ ){0,3}(limits?|specs?|sp[eé]cifications?|guaranteed?|requirements?)\b.*"
    r"|target|range|(grenz|soll)werte?|spezifikation|anforderung(en)?"
    r"|exigences?|requisitos?|l[ií]mites?|especificaci[oó]n",
    ColumnKind.UNIT: r"units?( of \w+)?|uom|einheit|unités?|unidad(es)?",
    ColumnKind.METHOD: r"(test |prüf)?(m[eé]th?od[eo]?s?|(?<=prüf)norm|conditions?( of \w+)?)",
}
_PROPERTIES = re.compile(
    r"(propert|param|test|analy|determination|ch?aract|quantit|measurement|component|variable|propri[eé]t|propiedad"
    r"|eigenschaft)\w*( (name|description))?"
)
_RATING = re.compile(r"low|high", re.IGNORECASE)  # may head limits, or be a result in words
_HEADINGS = {kind: re.compile(rf"({words})[.:*]*( ?[(\[].*)?") for kind, words in _WORDS.items()}


@lru_cache(maxsize=4096)
def column_kind(heading: str) -> ColumnKind | None:
    """The kind of column that a heading announces, if any."""
    return next((kind for kind, pattern in _HEADINGS.items() if pattern.fullmatch(normalise(heading))), None)


def heads_properties(heading: str) -> bool:
    """Whether a heading, such as 'Test' or 'Parameter', stands over the names of properties."""
    return _PROPERTIES.fullmatch(normalise(heading)) is not None


def column_kinds(grid: Grid, filled: list[list[int]]) -> list[dict[int, ColumnKind | None]]:
    """For each row, the kinds that the headers above it have given to the columns."""
    kinds: dict[int, ColumnKind | None] = {}
    by_row = []
    of_labels = _label_columns(grid, filled)
    for row, columns in enumerate(filled):
        by_row.append(kinds)
        texts = grid.texts(row)
        if any(looks_numeric(texts[column]) for column in columns):
            continue
        headings = {column: texts[column] for column in columns if column != columns[0] and column not in of_labels}
        if _is_header(grid, row, list(headings.values())):
            kinds = kinds | {column: column_kind(text) for column, text in headings.items()}
        elif kinds:
            kinds = kinds | {
                c: None for c, text in headings.items() if interpret(text).numeric and not is_unit_or_temperature(text)
            }
    return by_row


def _is_header(grid: Grid, row: int, headings: list[str]) -> bool:
    """Whether a row of words says what its columns hold, or starts another table after an empty line."""
    texts = set(grid.texts(row)) - {""}
    follows_a_gap = row == 0 or grid.lines[row] > grid.lines[row - 1] + 1
    if follows_a_gap and len(set(headings)) > 1 and not any(map(is_method, texts)):
        return True
    if not follows_a_gap and any(map(looks_numeric, grid.texts(row - 1))):
        headings = [text for text in headings if not _RATING.fullmatch(text)]
    # A title that is merged over the columns heads none of them.
    return any(map(column_kind, headings)) and len(texts) > 1


def _label_columns(grid: Grid, filled: list[list[int]]) -> set[int]:
    """The columns that name several properties beside their numbers. A 'Method' among those is a row, not a header."""
    roles: dict[int, set[str | None]] = defaultdict(set)
    for row, columns in enumerate(filled):
        texts = grid.texts(row)
        first_number = next((column for column in columns if looks_numeric(texts[column])), 0)
        for column, text in enumerate(texts[:first_number]):
            if interpret(text).numeric and not is_unit_or_temperature(text):
                roles[column].add(interpret(text).role)
    return {column for column, named in roles.items() if len(named) > 1}
