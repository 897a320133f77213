"""The rows of a table that has rules. pdfplumber finds the cells, and whole words are put into them."""

import re
from bisect import bisect_left
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from math import inf
from typing import Any

from viscnb.reader.formats.pdf.words import Line, Text, by_line, lines_of, text_of

SAME_RULE = 3  # points; lines nearer than this are one rule
_LONG_RULE = 100  # points
_MOST_CROSSINGS = 5000
_NUMBER = re.compile(r"[<>]? ?[-−–+]?\d[\d.,]*")
_TEMPERATURE = re.compile(r"[^(]*\d ?[°º]? ?[CF]\b")
_FIELD = re.compile(r"(crude|oil|sample|name|id|product) ?: \w", re.IGNORECASE)
_BREAK_AFTER_MINUS = re.compile(r"((?:\bat|@|\()\s?[-−–])\n(?=\d)", re.IGNORECASE)
_END_OF_A_RANGE = re.compile(r"(-|–|\bto)$|^(to|-|–) ")


@dataclass
class _Cell:
    left: float
    top: float
    right: float
    bottom: float
    words: list[Text]

    @cached_property
    def lines(self) -> list[Line]:
        return lines_of(self.words)

    @property
    def content(self) -> Text:
        text = _BREAK_AFTER_MINUS.sub(r"\1", "\n".join(map(text_of, self.lines))).replace("\n", " ")
        return Text(text, self.left, self.right, self.top, self.bottom)


@dataclass(frozen=True)
class RuledTable:
    """A table's rows, the words that went into them, and where its columns end."""

    top: float
    rows: list[list[Text]]  # the filled cells
    words: list[Text]
    rules: list[float]


def ruled_tables(page: Any, words: list[Text]) -> list[RuledTable]:
    """The tables whose rules do part their columns. Any other's words are left to be read as unruled."""
    padding = _padding(page.rects)
    page = page.filter(lambda shape: id(shape) not in padding)
    found = [] if _is_graph_paper(page.edges) else page.find_tables()
    tables = []
    # The smallest first, since one may lie within another.
    for table in sorted(found, key=lambda table: table.bbox[3] - table.bbox[1]):
        title, cells = _title_and_body(_filled_cells(table.cells, words))
        if _is_table(cells, words):
            used = [word for cell in cells for word in cell.words]
            rules = sorted({right for _, _, right, _ in table.cells})
            top = max([cells[0].top, *(word.bottom for word in title)])
            tables.append(RuledTable(top, _rows(cells), used, rules))
            taken = set(used)
            words = [word for word in words if word not in taken]
    return tables


def _is_graph_paper(edges: list[dict[str, Any]]) -> bool:
    """The search for cells takes minutes on a fine grid, which no table has."""
    across = {edge["top"] // SAME_RULE for edge in edges if edge["width"] > _LONG_RULE}
    down = {edge["x0"] // SAME_RULE for edge in edges if edge["height"] > _LONG_RULE}
    return len(across) * len(down) > _MOST_CROSSINGS


def _padding(rectangles: list[dict[str, Any]]) -> set[int]:
    """Word shades a cell, and then each line within it. Those inner edges cannot be seen, and are no rules."""
    inner, outer = set(), None
    for shape in rectangles:
        if shape["stroke"] or min(shape["width"], shape["height"]) <= SAME_RULE:
            continue
        if outer and _lies_within(shape, outer) and shape["non_stroking_color"] == outer["non_stroking_color"]:
            inner.add(id(shape))
        else:
            outer = shape
    return inner


def _lies_within(shape: dict[str, Any], outer: dict[str, Any]) -> bool:
    x, y = (shape["x0"] + shape["x1"]) / 2, (shape["top"] + shape["bottom"]) / 2
    return outer["x0"] < x < outer["x1"] and outer["top"] < y < outer["bottom"]


def _filled_cells(boxes: list[tuple[float, float, float, float]], words: list[Text]) -> list[_Cell]:
    words = sorted(words, key=lambda word: word.y)
    heights = [word.y for word in words]
    cells = []
    for left, top, right, bottom in sorted(boxes, key=lambda box: (box[1], box[0])):
        level = words[bisect_left(heights, top) : bisect_left(heights, bottom)]
        cells.append(_Cell(left, top, right, bottom, [word for word in level if left <= word.x < right]))
    return [cell for cell in cells if cell.words]


def _title_and_body(cells: list[_Cell]) -> tuple[list[Text], list[_Cell]]:
    """A title in the first cells is read as lines above the table."""
    title = []
    left = min((cell.left for cell in cells), default=0)
    while len(cells) > 1 and cells[0].left == left:
        first = cells[0]
        has_its_own_row = cells[1].top >= first.bottom
        has_fields = len(first.lines) > 1 and _FIELD.search(first.content.text) and not _is_list(first)
        if not (has_its_own_row or has_fields):
            break
        title += first.words
        cells = cells[1:]
    return title, cells


def _is_table(cells: list[_Cell], words: list[Text]) -> bool:
    """Not a frame around columns of text, nor a part of a table whose labels stand outside the rules."""
    lefts, tops = {cell.left for cell in cells}, {cell.top for cell in cells}
    if len(lefts) < 2 or len(tops) < 2:
        return False
    half = max(2, len(tops) / 2)
    later_phrases = [phrase for cell in cells for line in cell.lines for phrase in line[1:]]
    has_inner_columns = sum(bool(_NUMBER.fullmatch(phrase.text)) for phrase in later_phrases) >= half
    left, top, bottom = min(lefts), cells[0].top, cells[-1].bottom
    outside = by_line([word for word in words if word.x < left and top < word.y < bottom])
    labels = [cell for cell in cells if cell.left == left and len(cell.words) > 1]
    return not has_inner_columns and (len(outside) < half or len(labels) >= half)


def _rows(cells: list[_Cell]) -> list[list[Text]]:
    rows = []
    heights = _places([(cell.top, cell.bottom) for cell in cells])
    cells = [part for cell in cells for part in _dealt_out(cell, heights)]
    for top, y in pairwise([0.0, *heights]):
        band = [cell for cell in cells if cell.top < y < cell.bottom]
        rows += _line_by_line(band, top + SAME_RULE, y + SAME_RULE) if any(map(_is_list, band)) else [band]
    return [[cell.content for cell in sorted(row, key=lambda cell: cell.left) if cell.words] for row in rows if row]


def _places(spans: list[tuple[float, float]]) -> list[float]:
    """The fewest columns, or rows, that part the filled cells. Each is given by a point just within its end."""
    points: list[float] = []
    for start, end in sorted(spans, key=lambda span: span[1]):
        if not points or start >= points[-1]:
            points.append(end - SAME_RULE)
    return points


def _is_list(cell: _Cell) -> bool:
    """Whether a cell holds several results or test temperatures, with no rule between them."""
    texts = [text_of(line) for line in cell.lines]
    numbers = [text for text in texts if _NUMBER.fullmatch(text)]
    temperatures = [text for text in texts if _TEMPERATURE.match(text) and not _END_OF_A_RANGE.search(text)]
    return len(numbers) > 1 or len(temperatures) > 1


def _dealt_out(cell: _Cell, heights: list[float]) -> list[_Cell]:
    """A list that is merged over as many rows as it has lines has a line for each."""
    covered = [y for y in heights if cell.top < y < cell.bottom]
    if len(covered) != len(cell.lines) or not _is_list(cell):
        return [cell]
    pairs = zip(covered, by_line(cell.words), strict=True)
    return [replace(cell, top=y - 1, bottom=y + 1, words=words) for y, words in pairs]


def _line_by_line(band: list[_Cell], top: float, bottom: float) -> list[list[_Cell]]:
    """A row for each line of text, so that only what is level with a label goes with it."""
    levels = by_line([word for cell in band for word in cell.words if top <= word.y < bottom])
    return [[replace(cell, words=list(level.intersection(cell.words))) for cell in band] for level in map(set, levels)]


def laid_out(rows: list[list[Text]]) -> list[list[str]]:
    """Rows of one length. A merged cell's text is in every column that it covers, as in a workbook."""
    columns = _places([(cell.left, cell.right) for row in rows for cell in row])
    numbers = [[cell for cell in row if _NUMBER.fullmatch(cell.text)] for row in rows]
    # A number that is merged over the places of several results is not surely any of them.
    shared = _over_several_columns(numbers) | _over_several_labels(rows)
    rows = [[replace(cell, text=f"{cell.text} [merged]") if cell in shared else cell for cell in row] for row in rows]
    return [[next((cell.text for cell in row if cell.left < x < cell.right), "") for x in columns] for row in rows]


def _over_several_columns(numbers: list[list[Text]]) -> set[Text]:
    neighbours = {(first.x, second.x) for row in numbers for first, second in pairwise(row)}
    cells = [cell for row in numbers for cell in row]
    return {cell for cell in cells if any(cell.left < first and second < cell.right for first, second in neighbours)}


def _over_several_labels(rows: list[list[Text]]) -> set[Text]:
    shared = set()
    for upper, lower in pairwise(rows):
        in_both = set(upper) & set(lower)
        first_of_its_own = min((cell.left for cell in set(upper) ^ set(lower)), default=inf)
        shared |= {cell for cell in in_both if cell.left > first_of_its_own and _NUMBER.fullmatch(cell.text)}
    return shared
