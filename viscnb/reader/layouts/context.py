"""Labels whose meaning depends on what else the sheet holds."""

import re
from dataclasses import replace

from viscnb.reader.grid import HEADER_ROWS, Grid
from viscnb.reader.headings import CONDITIONS, OF_A_RESIDUE, Glossary, Heading, interpret
from viscnb.reader.numbers import looks_numeric

_PLACE = re.compile(r"\b(reservoir|separator(?=.*\b(gor|ratio)\b))\b", re.IGNORECASE)


def in_context(grid: Grid, glossary: Glossary) -> Glossary:
    """The glossary for one sheet."""
    cells = [cell for cell in dict.fromkeys(grid.cells[:HEADER_ROWS].flat) if isinstance(cell, str)]
    glossary = _with_reservoir_headings(cells, glossary)
    return replace(glossary, of_something_else=_of_something_else(cells, glossary))


def _of_something_else(cells: list[str], glossary: Glossary) -> frozenset[str]:
    """Labels such as 'Kerosene density' beside the oil's own density, or on a sheet of crudes."""
    headings = [interpret(cell) for cell in cells if not looks_numeric(cell) and not glossary.has_choice_for(cell)]
    own = {one.role for one in headings if one.numeric and one.words and not one.may_describe}.difference(CONDITIONS)
    is_of_crudes = any(one.role == "sample" and "crude" in one.words for one in headings)
    return frozenset(
        " ".join(one.label.split())
        for one in headings
        if one.may_describe and own and (one.role in own or is_of_crudes or one.may_describe == OF_A_RESIDUE)
    )


def _with_reservoir_headings(cells: list[str], glossary: Glossary) -> Glossary:
    """Take 'Reservoir temperature' as the temperature of viscosities that have no other, and so on."""
    plain = {cell: _PLACE.sub("", cell) for cell in cells if _PLACE.search(cell) and not glossary.has_choice_for(cell)}
    if not plain:
        return glossary
    offered = {cell: interpret(meaning) for cell, meaning in plain.items()}
    wanted = _roles_wanted([glossary.read(cell) for cell in cells], list(offered.values()))
    renames = {cell: plain[cell] for cell, heading in offered.items() if heading.role in wanted}
    return replace(glossary, renames={**glossary.renames, **renames})


def _roles_wanted(headings: list[Heading], offered: list[Heading]) -> set[str]:
    stated = {heading.role for heading in headings if heading.role and heading.words}
    is_undated = any(one.role == "viscosity" and one.at_c is None for one in (*headings, *offered))
    wanted = {"gor_sm3_sm3", "temperature_c"} if is_undated else {"gor_sm3_sm3"}
    # Beside a test temperature, and with no word of gas, the readings may well be of stock-tank oil.
    if is_undated and ("temperature_c" not in stated or stated & {"gor_sm3_sm3", "bubble_point_bar"}):
        wanted.add("pressure_bar")
    wanted -= stated
    if "pressure_bar" in wanted and any(heading.role == "pressure_bar" for heading in offered):
        wanted.add("viscosity")
    return wanted
