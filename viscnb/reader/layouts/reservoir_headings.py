"""Headings of a reservoir study that stand in for a reading's own conditions, where the sheet gives no others."""

import re
from dataclasses import replace

from viscnb.reader.grid import HEADER_ROWS, Grid
from viscnb.reader.headings import Glossary, Heading, interpret

_PLACE = re.compile(r"\b(reservoir|separator(?=.*\b(gor|ratio)\b))\b", re.IGNORECASE)


def with_reservoir_headings(grid: Grid, glossary: Glossary) -> Glossary:
    """The glossary, with 'Reservoir temperature' as the temperature of viscosities that have no other, and so on."""
    cells = [cell for cell in dict.fromkeys(grid.cells[:HEADER_ROWS].flat) if isinstance(cell, str)]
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
