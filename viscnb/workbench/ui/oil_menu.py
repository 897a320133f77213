"""A menu of oils that stays short, however many cuts the assays bring."""

from collections.abc import Sequence, Set
from typing import Any

import ipywidgets as w
import traitlets

from viscnb.widgets import controls

_SHORT_ENOUGH = 12  # entries, up to which a menu needs no search
_MOST_LISTED = 3000
_CUTS = "cuts"  # the search that finds every cut
_LIST_THE_CUTS = object()  # a menu entry that is no oil


class OilMenu(w.VBox):
    """`value` is any oil's name, or empty for none. The menu lists whole oils, and a search finds the rest."""

    value = traitlets.Unicode()
    description = traitlets.Unicode()

    def __init__(self, optional: bool) -> None:
        self._optional, self._listing = optional, False
        self._names: Sequence[str] = []
        self._cuts: Set[str] = set()
        self.menu = w.Dropdown(**controls.look("", 108))
        self.search = w.Text(**controls.look("Find", 108))
        self.found = w.Select(layout=w.Layout(width="98%"))
        super().__init__([self.menu, self.search, self.found])
        w.dlink((self, "description"), (self.menu, "description"))
        self.menu.observe(self._pick, "value")
        self.found.observe(self._pick, "value")
        self.search.observe(self._list, "value")
        self.observe(self._list, "value")

    def offer(self, names: Sequence[str], cuts: Set[str]) -> None:
        if names is not self._names:
            self._names, self._cuts = names, cuts
            self._list()

    def _pick(self, change: Any) -> None:
        if self._listing or change.new is None:
            return
        if change.new is _LIST_THE_CUTS:
            self.search.value = _CUTS
            self._list()
        else:
            self.value = change.new

    def _list(self, _: object = None) -> None:
        matches = self._matches()
        self._listing = True
        try:
            _fill(self.menu, self._entries(), self.value)
            _fill(self.found, [(name, name) for name in matches] or [("No oil has that name.", None)], self.value)
        finally:
            self._listing = False
        self.found.rows = min(max(len(matches), 2), 8)
        self.search.placeholder = f"any of {len(self._names):,} oils"
        self.search.layout.display = None if self._cuts or len(self._names) > _SHORT_ENOUGH else "none"
        self.found.layout.display = None if self.search.value.strip() else "none"

    def _entries(self) -> list[tuple[str, object]]:
        whole = [name for name in self._names if name not in self._cuts]
        listed = dict.fromkeys([*whole[:_MOST_LISTED], self.value])
        entries: list[tuple[str, object]] = [("(none)", "")] if self._optional else []
        entries += [(name, name) for name in listed if name]
        if self._cuts:
            entries.append((f"List the cuts ({len(self._cuts):,})…", _LIST_THE_CUTS))
        return entries

    def _matches(self) -> list[str]:
        """The oils whose name holds every word of the search."""
        words = self.search.value.casefold().split()
        matches = []
        for name in self._names if words else ():
            text = f"{name.casefold()} {_CUTS}" if name in self._cuts else name.casefold()
            if all(word in text for word in words):
                matches.append(name)
        return matches[:_MOST_LISTED]


def _fill(menu: w.Dropdown | w.Select, entries: Sequence[tuple[str, object]], chosen: str) -> None:
    with menu.hold_sync():
        if menu.options != tuple(entries):
            menu.options = tuple(entries)
        menu.value = chosen if any(value == chosen for _, value in entries) else None
