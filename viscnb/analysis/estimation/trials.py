"""Measured oils as questions: hide a reading, and show a method only what it is meant to know."""

import zlib
from dataclasses import dataclass

import numpy as np
import pandas as pd

from viscnb.analysis.estimation.methods import METHODS, choose_methods
from viscnb.analysis.estimation.oils import prepare
from viscnb.analysis.estimation.queries import Queries, build_queries
from viscnb.analysis.estimation.uncertainty import NEAR_POUR_K
from viscnb.io.bundled import dataset
from viscnb.io.oil_records import Records
from viscnb.quantities import PROPERTIES, Array

FOLDS = 10
MIN_GAP_K = 10.0
CRUDES, CUTS = "ADIOS crudes", "ADIOS cuts"
_EMULSION = "ORIMULSION"  # filed as a crude, but bitumen in water, and thousands of times thinner than its gravity says
HOMES = {"crude": CRUDES, "fraction": CUTS}  # the dataset that fits the estimate, for each kind of oil


@dataclass(frozen=True)
class Task:
    """What a method is told of an oil."""

    methods: tuple[str, ...]  # one for each kind of oil that the task is put to
    properties: tuple[str, ...]

    @property
    def home(self) -> str:
        return HOMES[METHODS[self.methods[0]].kind]


TASKS = {
    "gravity": Task(("gravity",), ("sg",)),
    "gravity and assay": Task(("assay",), tuple(PROPERTIES)),
    "boiling point and gravity": Task(("cut",), ("tb_c", "sg")),
    "boiling point": Task(("boiling_point",), ("tb_c",)),
    "one reading": Task(("reading", "fraction_reading"), tuple(PROPERTIES)),
    "one reading and gravity": Task(("reading", "fraction_reading"), ("sg",)),
    "one reading, nothing else": Task(("reading", "fraction_reading"), ()),
    "two or more readings": Task(("curve", "fraction_curve"), tuple(PROPERTIES)),
}


@dataclass(frozen=True)
class Trial:
    """The hidden readings of one task, a row each, and the queries that ask for them."""

    dataset: str
    task: str
    method: str
    hidden: pd.DataFrame
    queries: Queries

    @property
    def measured(self) -> Array:
        return self.hidden["viscosity_cst"].to_numpy()

    @property
    def gelled(self) -> Array:
        """The readings near or below their oil's pour point, whether or not the method is told of it."""
        pour_point_c = np.asarray(self.hidden.get("pour_point_c", np.nan), dtype=float)
        return self.queries.temperature_c < pour_point_c + NEAR_POUR_K


def fold_of(families: pd.Series) -> Array:
    """A fold per family that depends on its name alone, so all of a field stays together."""
    return np.array([zlib.crc32(name.encode()) % FOLDS for name in families], dtype=int)


def datasets(records: Records) -> dict[str, pd.DataFrame]:
    """The records' oils and the papers'. The Iraqi readings are in cP, which the curve methods take as they are."""
    papers = {
        "Libyan crudes": dataset("libyan_crudes").assign(kind="crude"),
        "Libyan fractions": dataset("libyan_fractions").assign(kind="fraction"),
        "Iraqi crudes": dataset("iraqi_crudes").rename(columns={"viscosity_cp": "viscosity_cst"}).assign(kind="crude"),
    }
    oils = records.table[records.table["family"] != _EMULSION]
    tables = {f"ADIOS {name}": table for name, table in oils.groupby("dataset")}
    # A paper's oils count as one family, so that they are always held out together.
    return tables | {name: table.assign(source=name, family=name, rounded=False) for name, table in papers.items()}


def make_trials(tables: dict[str, pd.DataFrame]) -> list[Trial]:
    """Every task, on every dataset that it has questions for."""
    trials = [
        _make_trial(dataset, table, task, method)
        for dataset, table in tables.items()
        for task in TASKS
        for method in TASKS[task].methods
        if (table["kind"] == METHODS[method].kind).any()
    ]
    return [trial for trial in trials if len(trial.hidden)]


def _make_trial(dataset: str, readings: pd.DataFrame, task: str, method: str) -> Trial:
    """Every question that the task can put to these oils.

    One reading: each ordered pair at least 10 K apart. Two or more: each reading left out in turn.
    A question is dropped if `estimate` would answer it by another method, or if its given readings disagree.
    """
    hidden = readings.dropna(subset="viscosity_cst").reset_index(drop=True)
    told = ["kind", *(name for name in TASKS[task].properties if name in hidden)]
    shown = hidden[told].assign(sample=hidden.index, temperature_c=np.nan)
    if METHODS[method].readings:
        rows = hidden[["sample"]].reset_index()
        pairs = rows.merge(rows, on="sample").query("index_x != index_y")
        asked, given = pairs["index_x"].to_numpy(), pairs["index_y"].to_numpy()
        known = hidden.loc[given, [*told, "temperature_c", "viscosity_cst"]]
        if METHODS[method].readings > 1:
            shown = known.assign(sample=asked)
        else:
            t = hidden["temperature_c"].to_numpy()
            apart = abs(t[asked] - t[given]) >= MIN_GAP_K
            shown = known[apart].assign(sample=np.arange(apart.sum()))
            hidden = hidden.loc[asked[apart]].reset_index(drop=True)
    oils = prepare(shown)
    oil = np.flatnonzero(choose_methods(oils) == list(METHODS).index(method))
    oil = np.setdiff1d(oil, oils.disputed.oil)
    hidden = hidden.loc[oils.names[oil].astype(int)].reset_index(drop=True)
    queries = build_queries(oils, oil, hidden["temperature_c"].to_numpy(dtype=float))
    return Trial(dataset, task, method, hidden, queries)
