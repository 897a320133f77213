"""The one case behind all the steps, and the files that its oils came from."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from viscnb.workbench.case import Case
from viscnb.workbench.decision import EXAMPLE, ROLES, Decision, example_case

_CASE = "the case"
_NO_READING = {"measured_pct": None, "measured_c": None, "measured_cst": None}
_MAKES_THE_BLEND = {*ROLES, "second_pct", "basis"}


@dataclass(frozen=True)
class Source:
    """Some oils, and how to list the cells that they were read from."""

    samples: pd.DataFrame
    cells: Callable[[], pd.DataFrame] | None = None
    is_own: bool = True  # oils that are not the user's own are saved only while in use
    is_pdf: bool = False
    useful_lines: Sequence[str] = ()  # the file's lines that mention viscosity, density or pour point


class State:
    """Every change makes a new `decision`, and then calls `on_change`."""

    def __init__(self, case: Case) -> None:
        self.on_change: Callable[[], None] = lambda: None
        self._oil_before = ""
        self.names: list[str] = []  # in the order of the menus
        self.cuts: set[str] = set()
        self.sources = {"examples": Source(example_case().samples, is_own=False)}
        self.open(case)

    @property
    def case(self) -> Case:
        return self.decision.case

    def open(self, case: Case) -> None:
        """Take another case. Oils that were loaded before stay in the menus, renamed where the case has their name."""
        is_example = case.samples["sample"].str.endswith(EXAMPLE)
        sources = {_CASE: Source(case.samples[~is_example])}
        sources["the case’s examples"] = Source(case.samples[is_example], is_own=False)
        taken = {*case.samples["sample"], *self.names}
        for title, source in self.sources.items():
            new_names = {}
            for name in _other_oils_of_the_same_name(source, case.samples):
                new_names[name] = _free_name(name, "an earlier case" if title == _CASE else title, taken)
                taken.add(new_names[name])
            others = source.samples.assign(sample=source.samples["sample"].replace(new_names))
            others = others[~others["sample"].isin(case.samples["sample"])]
            if title in sources:
                others = pd.concat([sources[title].samples, others])
            sources[title] = replace(source, samples=others)
        self.sources = sources
        self.last_saved = replace(case, samples=self._all_samples())
        self._use(self.last_saved, None)

    @property
    def is_unsaved(self) -> bool:
        """Whether the case has changed since it was last opened or saved."""
        now, saved = self.case, self.last_saved
        same_tables = now.samples is saved.samples and now.history is saved.history and now.elevation is saved.elevation
        return not same_tables or replace(now.settings, units=saved.settings.units) != saved.settings

    def change(self, **settings: Any) -> None:
        """Change settings. A measured blend is cleared when the oils that it was made of change."""
        if settings.get("diluent") == self.case.settings.oil and self._oil_before in self.names:
            # The oil that was added last turns out to be the diluent, so the one before it comes back.
            settings["oil"], self._oil_before = self._oil_before, ""
        changed = {name for name, value in settings.items() if value != getattr(self.case.settings, name)}
        if changed & _MAKES_THE_BLEND:
            settings = _NO_READING | settings
        self._use(self.case.changed(**settings), self.decision)

    def set_history(self, history: pd.DataFrame | None) -> None:
        self._use(replace(self.case, history=history), self.decision)

    def set_elevation(self, elevation: pd.DataFrame | None) -> None:
        """The line takes its length from the profile."""
        case = replace(self.case, elevation=elevation)
        if elevation is not None:
            case = case.changed(length_km=elevation["distance_km"].iloc[-1])
        self._use(case, self.decision)

    def add(self, title: str, source: Source) -> None:
        """Add oils, in place of any that came under the same title. The first new one becomes the case's oil."""
        earlier = self.sources.pop(title, None)
        taken = set(self._all_samples()["sample"])
        names = [_free_name(name, title, taken) for name in source.samples["sample"]]
        source = replace(source, samples=source.samples.assign(sample=names))
        self.sources = {title: source} | self.sources if source.is_own else self.sources | {title: source}

        samples = self._all_samples()
        chosen = {role: getattr(self.case.settings, role) for role in ROLES}
        known = set(earlier.samples["sample"]) if earlier else set()
        new_names = [name for name in names if name not in known]
        # An invented diluent must not stay in the blend of a real oil unasked.
        leaves_example = bool(source.is_own and new_names and chosen["oil"].endswith(EXAMPLE))
        on_offer = set() if leaves_example else set(samples["sample"])
        roles = {role: name if name in on_offer else "" for role, name in chosen.items()}
        if source.is_own and new_names:
            self._oil_before = roles["oil"] or self._oil_before
            roles["oil"] = new_names[0]
        roles["oil"] = roles["oil"] or samples["sample"].iloc[0]
        case = replace(self.case, samples=samples).changed(**roles)
        self._use(case if roles == chosen else case.changed(**_NO_READING), None)

    def saved(self) -> Decision:
        """The case as it is saved and reported: the user's own oils, and any others that are in the blend."""
        settings = self.case.settings
        wanted = {settings.oil, settings.second_oil, settings.diluent} | self._own_names()
        return self.decision.with_only(self.case.samples[self.case.samples["sample"].isin(wanted)])

    def _all_samples(self) -> pd.DataFrame:
        tables = [source.samples.dropna(axis=1, how="all") for source in self.sources.values() if len(source.samples)]
        return pd.concat(tables, ignore_index=True)

    def _use(self, case: Case, earlier: Decision | None) -> None:
        self.decision: Decision = Decision(case, earlier)
        if earlier is None:
            self._list_oils(case.samples)
        self.on_change()

    def _list_oils(self, samples: pd.DataFrame) -> None:
        """The user's crudes come first, then their other whole oils, then the oils on offer, and last the cuts."""
        names = list(samples["sample"].unique())
        fractions = set(samples["sample"][samples["kind"] == "fraction"]) if "kind" in samples else set()
        crudes, own = set(names) - fractions, self._own_names()
        # The reader names a cut after its crude, as in "Brent: kerosene".
        self.cuts = {name for name in fractions if name.rpartition(": ")[0] in crudes}
        self.names = sorted(names, key=lambda name: (name in self.cuts, name not in own, name in fractions))

    def _own_names(self) -> set[str]:
        return {name for source in self.sources.values() if source.is_own for name in source.samples["sample"]}


def _free_name(name: str, title: str, taken: set[str]) -> str:
    while name in taken:
        name = f"{name} ({title})"
    return name


def _other_oils_of_the_same_name(source: Source, samples: pd.DataFrame) -> list[str]:
    """The user's own oils whose name is in `samples`, with other values."""

    def values(table: pd.DataFrame, name: str) -> dict[Any, Any]:
        numbers = table[table["sample"] == name].select_dtypes("number").dropna(axis=1, how="all")
        return numbers.astype(float).round(9).astype(str).to_dict("list")

    shared = set(source.samples["sample"]) & set(samples["sample"]) if source.is_own else set()
    return [name for name in sorted(shared) if values(source.samples, name) != values(samples, name)]
