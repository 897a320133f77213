"""What a bad cell costs: the whole file, its row, or only itself."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from viscnb.errors import require_choice
from viscnb.quantities import Array
from viscnb.reader.grid import listed
from viscnb.reader.headings import OPTIONAL_ROLES
from viscnb.reader.questions import Ask, Question
from viscnb.reader.remarks import lost, serious
from viscnb.reader.results import NOT_USED_IN_ESTIMATES, Findings, RawValues

_MOST_EXPLAINED = 20
_SKIP = Ask("What should happen to bad rows?", {"Leave them out, and list them": {"on_error": "skip"}})


@dataclass
class Faults:
    """Raises at the first fault, or with `on_error="skip"` keeps a list of them."""

    on_error: str = "raise"
    can_skip: bool = True  # whether the caller has that argument
    messages: list[str] = field(default_factory=list)
    lines: set[int] = field(default_factory=set)  # of a table, left out whole

    def __post_init__(self) -> None:
        require_choice("on_error", self.on_error, ("raise", "skip"))

    def in_line(self, line: int, message: str, *asks: Ask) -> None:
        """A fault in one row of a table."""
        self._raise_unless_skipping(message, *asks)
        if line not in self.lines:
            self.lines.add(int(line))
            self.messages.append(serious("Left out {fault}", fault=message))

    def in_results(
        self, found: Findings, results: RawValues, bad: Array, why: str | Callable[[int], str], is_text: bool = False
    ) -> None:
        """Record faults in some results, which the caller then drops.

        A fault stops the reading unless bad rows are being skipped. There are two exceptions: a fault in a cut, and
        text in place of a number in a report (`is_text`).
        """
        if results.heading.role in OPTIONAL_ROLES:
            cells = [results.cell(index) for index in np.flatnonzero(bad).tolist()]
            self.messages += [f"Could not use {results.heading.label!r} in {listed('cell', cells)}."] if cells else []
            return
        count = 0 if is_text else int(bad.sum())
        filled = int((results.written != "").sum()) if count > 1 else 0
        for index in np.flatnonzero(bad).tolist():
            entry, message = int(results.entries[index]), _about(results, index, why)
            if count < filled < 2 * count and entry not in found.minor:
                # The few possible values are probably in the same wrong unit, so skipping the others is no cure.
                raise Question(serious("{fault} Most values there are bad, so check their heading.", fault=message))
            if found.lines is not None and not (is_text and found.forgiving):
                self.in_line(found.lines[entry], message)
                continue
            if not (is_text or entry in found.minor):
                self._raise_unless_skipping(message)
            self._leave_out(found, results, index, message)

    def leave_out(self, found: Findings, results: RawValues, bad: Array, why: str) -> None:
        """Record faults that never stop the reading, and lose only their own values."""
        for index in np.flatnonzero(bad).tolist():
            self._leave_out(found, results, index, _about(results, index, why))

    def _leave_out(self, found: Findings, results: RawValues, index: int, message: str) -> None:
        self.messages.append(serious("Left out {fault}", fault=message))
        if results.heading.role not in NOT_USED_IN_ESTIMATES:
            found.note(int(results.entries[index]), f"{results.heading.label} {results.text(index)!r} is not used.")

    def _raise_unless_skipping(self, message: str, *asks: Ask) -> None:
        if not self.can_skip:
            raise Question(message)
        if self.on_error == "raise":
            raise Question(message, asks or [_SKIP], "To leave out bad rows, pass on_error='skip' or --skip-bad.")

    def report(self) -> list[str]:
        """The messages about what was left out. After the first few, only the line numbers are given."""
        report = self.messages[:_MOST_EXPLAINED]
        if len(self.messages) > _MOST_EXPLAINED:
            lines = f" The lines left out are {', '.join(map(str, sorted(self.lines)))}." if self.lines else ""
            report.append(lost(f"Left out {len(self.messages) - _MOST_EXPLAINED} more.{lines}"))
        return report


def _about(results: RawValues, index: int, why: str | Callable[[int], str]) -> str:
    return serious("{place}: {why}", place=results.where(index), why=why(index) if callable(why) else why)
