"""Headers that are bare temperatures, such as 10, 20 and 40, and tables with no known header at all."""

import re
from dataclasses import replace

from viscnb.reader.grid import HEADER_ROWS, Grid
from viscnb.reader.headings import MEASURES, Glossary, Heading, interpret
from viscnb.reader.layouts.header_rows import Header
from viscnb.reader.questions import Ask, Options, Question, advice, ask_meaning
from viscnb.reader.results import texts
from viscnb.reader.unit_names import UNITS, normalise, take_units

_BARE = re.compile(r"(?P<degrees>-?\d{1,3}([.,]\d+)?)(?P<unit> ?[(\[]?°? ?[cfk][)\]]?)?")
_WARMEST = 400
_MEANINGS = ("sample", "sg", "api", "Temperature (°C)", "Temperature (°F)", "Viscosity (cSt)", "Viscosity (cP)")


def bare_columns(headings: list[Heading]) -> dict[int, re.Match[str]]:
    """The columns whose header could only be a temperature."""
    matches = {column: _BARE.fullmatch(normalise(heading.label)) for column, heading in enumerate(headings)}
    return {c: m for c, m in matches.items() if m and float(m["degrees"].replace(",", ".")) <= _WARMEST}


def explain_bare(grid: Grid, header: Header, glossary: Glossary, report: list[str]) -> Header:
    """Read bare headers with the units that the title gives, or ask for them."""
    headings = list(header.headings)
    bare = {c: m for c, m in bare_columns(headings).items() if not _is_settled(headings[c], glossary)}
    has_viscosity = any(h.role == "viscosity" and not glossary.has_choice_for(h.label) for h in headings)
    only_known = all(m["unit"] for m in bare.values()) and any(h.complete for h in headings)
    if not bare or has_viscosity or (len(bare_columns(headings)) < 2) or (only_known and not glossary.units):
        return header
    title_units = take_units(normalise(_title(grid, header)))[0]
    viscosity = [unit.symbol for unit in title_units if unit.measures in MEASURES["viscosity"]]
    scale = [unit.symbol for unit in title_units if unit.measures == "temperature"]
    if len(viscosity) != 1 or len(scale) != 1:
        raise _ask_units(grid, header, bare)
    for column, match in bare.items():
        label = headings[column].label
        headings[column] = replace(interpret(f"Viscosity ({viscosity[0]}) at {_at(match, scale[0])}"), label=label)
    report.append(f"Following the title, read the bare headers as {scale[0]}, and the values as {viscosity[0]}.")
    return replace(header, headings=headings)


def _title(grid: Grid, header: Header) -> str:
    return " ".join(grid.text(row, column) for row in range(header.top) for column in grid.filled(row))


def _is_settled(heading: Heading, glossary: Glossary) -> bool:
    dropped = any(normalise(old) == normalise(heading.label) for old in glossary.renames)
    return dropped or (heading.role == "viscosity" and heading.at_c is not None)


def _at(match: re.Match[str], scale: str) -> str:
    own = re.search("[cfk]", match["unit"] or "")
    return f"{match['degrees']} {f'°{own[0].upper()}' if own else scale}"


def _ask_units(grid: Grid, header: Header, bare: dict[int, re.Match[str]]) -> Question:
    labels = {header.headings[column].label: match for column, match in bare.items()}
    answers: dict[str, Options] = {}
    for unit in (unit.symbol for unit in UNITS if unit.measures in MEASURES["viscosity"]):
        for scale in ("°C", "°F", "K"):
            stated = {label: f"{unit} at {_at(match, scale)}" for label, match in labels.items()}
            answers[f"Viscosity in {unit}, at temperatures in {scale}"] = {"units": stated}
    example = next(iter(answers.values()))["units"]
    answers["Nothing of use"] = {"columns": dict.fromkeys(labels)}
    return Question(
        f"{grid.name}, line {grid.lines[header.start - 1]}: the headers {', '.join(labels)} are bare numbers. "
        f"If they are temperatures over viscosities, what are the units of both? Say so in a title, "
        f"as in 'Viscosity in cSt, temperature in °C'.",
        [Ask(f"What do the columns {', '.join(labels)} hold?", answers)],
        in_code=f"If the units are cSt and °C, you can instead {advice('units', example)}.",
    )


def ask_for_columns(grid: Grid, header: Header, glossary: Glossary) -> Question:
    """The question for a table in which no quantity is known."""
    for column in grid.cells[header.start : header.start + HEADER_ROWS].T:
        if len({heading.role for heading in map(interpret, texts(column)) if heading.numeric}) > 1:
            # Naming a column would read every property in it as a viscosity.
            return Question(
                f"{grid.name} lists properties, but viscnb finds no result beside them, and limits are never read. "
                "Give each result a cell of its own, under the heading 'Result'."
            )
    labels = [heading.label for heading in header.headings if heading.label and heading.role is None]
    labels = [label for label in labels if not glossary.has_choice_for(label)][:12]
    likely = next((label for label in labels if re.fullmatch(r"[kd]?v ?\d*", normalise(label))), None)
    example = {likely or (labels or ["V"])[-1]: "Viscosity (cSt) at 40 °C"}
    how = advice("columns", example)
    if likely and re.search(r"\d\d", likely):
        how = advice("units", {likely: "cSt"})
    among = f" among {labels}" if labels else ""
    meanings = (*_MEANINGS, *(f"Viscosity (cSt) at {at} °C" for at in (20, 40, 50, 100)))
    return Question(
        f"{grid.name}, line {grid.lines[header.top]} has no column that viscnb knows{among}. "
        f"Use headers such as 'sample, sg, temperature_c, viscosity_cst', or say what yours hold.",
        [ask_meaning(label, meanings) for label in labels],
        in_code=f"For a viscosity in cSt, you would {how}.",
    )
