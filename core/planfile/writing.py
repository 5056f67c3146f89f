"""Writing a plan file."""

from __future__ import annotations

import json
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import closing, nullcontext
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Callable

from ..files.archives import Arrays
from ..files.staging import Staging, check_writable
from ..parallel.executor import Executor
from ..parallel.interpreter import usable_cores
from ..parallel.pool import LocalPool
from ..plan.model import Plan
from ..progress import SILENT, Progress
from ..report.table import Column, Table
from ..report.tables.plan_layers import PLAN_LAYERS, layer_slices
from ..report.tables.slicing import Slice, ready, whole_table
from ..text.attributes import Attributes
from .bulk import NewLayer, write_in_bulk
from .digest import digest, joined_digest, watch
from .geopackage import GEOMETRY, KEY, Fields, GeoPackageWriter, open_geopackage
from .passed import PassedFields
from .projects import project_arrays
from .reasons import reason_columns
from .scenario import packed_scenario
from .state import Choices, cluster_arrays, layer_arrays, plan_arrays
from .store import ArrayStore, packed

FORMAT_VERSION = 2
_FEWEST_FOR_WORKERS = 100_000
"""Fewer consumers are written before new workers would have made up for their start."""
_SCHEMA = """
CREATE TABLE electriplan_plan (key TEXT NOT NULL PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE electriplan_files (name TEXT NOT NULL PRIMARY KEY, content BLOB NOT NULL);
"""


@dataclass(frozen=True)
class Contents:
    """What goes into a plan file. `tables` and `passed` go by the layers' names."""

    plan: Plan
    crs: str
    choices: Choices
    tables: Mapping[str, Table]
    passed: Mapping[str, PassedFields]

    @classmethod
    def of(cls, plan: Plan, crs: str, passed: Attributes | None = None) -> Contents:
        """Of a new plan. `passed` has a row for each consumer, whose fields `consumers` keeps."""
        choices = Choices.none(len(plan.networks))
        fields = {} if passed is None else {"consumers": PassedFields.of_input(passed)}
        return cls(plan, crs, choices, _NewTables(plan, choices), fields)

    def write(self, path: str | Path, progress: Progress = SILENT, workers: int = 0) -> None:
        """Write the file whole, or leave `path` as it was. No `workers` means one for each core."""
        staging, size = Staging(), workers or usable_cores()
        is_shared = size > 1 and len(self.plan.study.consumers) >= _FEWEST_FOR_WORKERS
        check_writable("PLAN", Path(path))
        try:
            with closing(LocalPool(size)) if is_shared else nullcontext() as pool:
                self.fill(staging.stage("PLAN", Path(path)), progress, pool=pool)
            with staging.placed():
                progress.step(1)
        finally:
            staging.clear()

    def fill(
        self,
        path: Path,
        progress: Progress = SILENT,
        embed: Callable[[Contents, GeoPackageWriter], None] | None = None,
        pool: Executor | None = None,
    ) -> None:
        """Write a new file at a staged `path`, which the caller discards if this fails.

        `embed` adds what only QGIS can make: styles and a project. In the contents that it is
        given, the large layers' tables are samples.
        """
        with open_geopackage(path, self.crs, f"The plan file '{path.name}'") as writer:
            store, digests = ArrayStore(writer.database), dict[str, str]()
            layers = [self._layer(writer, name, store, digests) for name in self.tables]
            frame = self.plan.study.frame
            first = partial(_add_arrays, store, plan_arrays(self.plan, self.choices))
            samples = write_in_bulk(layers, frame, progress.part(0, 0.95), pool, first)
            tables = dict(zip(self.tables, samples))
            self._add_facts(writer.database, tables, digests)
            store.add(packed(cluster_arrays(self.plan, tables, self.crs)))
            store.add(packed(project_arrays(self.plan)))
            if embed is not None:
                embed(replace(self, tables=tables), writer)
        progress.step(1)

    def _layer(
        self, writer: GeoPackageWriter, name: str, store: ArrayStore, digests: dict[str, str]
    ) -> NewLayer:
        tables, passed = self.tables, self.passed.get(name)

        def fields(sample: Table, _: int) -> Fields:
            own = [(one.name, _sql_type(one)) for one in sample.columns]
            return own + (passed.beside([KEY, GEOMETRY, *dict(own)]) if passed else [])

        def take_notes(notes: list[_Note]) -> None:
            digests[name] = joined_digest([(one.rows, one.digest) for one in notes])
            for one in notes:
                store.add(one.arrays)

        slices = tables.slices(name) if isinstance(tables, _NewTables) else [ready(tables[name])]
        rows = passed.rows() if passed and passed.names else None
        return NewLayer(writer, name, slices, fields, rows, partial(_Note.of, name), take_notes)

    def _add_facts(
        self, database: sqlite3.Connection, tables: Mapping[str, Table], digests: dict[str, str]
    ) -> None:
        frame, (scenario, files) = self.plan.study.frame, packed_scenario(self.plan.offer.scenario)
        labels = {name: {c.name: c.label for c in one.columns} for name, one in tables.items()}
        facts = {
            "format_version": str(FORMAT_VERSION),
            "crs": self.crs,
            "frame": json.dumps([frame.longitude_deg, frame.latitude_deg]),
            "scenario": scenario,
            "fields": json.dumps(labels),
            "digests": json.dumps(digests),
        }
        database.executescript(_SCHEMA)
        watch(database, tables)
        database.executemany("INSERT INTO electriplan_plan VALUES (?, ?)", facts.items())
        database.executemany("INSERT INTO electriplan_files VALUES (?, ?)", files.items())


def write_plan_file(
    path: str | Path,
    plan: Plan,
    crs: str,
    passed: Attributes | None = None,
    progress: Progress = SILENT,
    workers: int = 0,
) -> None:
    """Write a plan's file whole, or leave `path` as it was.

    Its layers are in `crs`. `passed` has a row for each consumer, whose fields `consumers` keeps.
    """
    Contents.of(plan, crs, passed).write(path, progress, workers)


def plan_tables(plan: Plan, choices: Choices) -> dict[str, Table]:
    """The layers of a plan file, by name."""
    return dict(_NewTables(plan, choices))


class _NewTables(Mapping[str, Table]):
    """A plan's layers, each made only when it is asked for."""

    def __init__(self, plan: Plan, choices: Choices) -> None:
        self._plan, self._choices = plan, choices

    def __len__(self) -> int:
        return len(PLAN_LAYERS)

    def __iter__(self) -> Iterator[str]:
        return map(str.lower, PLAN_LAYERS)

    def __getitem__(self, name: str) -> Table:
        return whole_table(self.slices(name))

    def slices(self, name: str) -> Iterator[Slice]:
        if name != "clusters":
            yield from layer_slices(self._plan, name.upper())
            return
        table, force = PLAN_LAYERS["CLUSTERS"](self._plan), self._choices.force
        # What a planner reads and sets comes first in the cluster's form.
        first, *rest = table.columns
        own = [Column("force", "Forced supply", force).only(force != "")]
        own += reason_columns(self._plan, self._choices)
        yield ready(Table([first, *own, *rest], table.shapes))


@dataclass(frozen=True)
class _Note:
    """What the file keeps of a slice, out of sight."""

    rows: int
    digest: str
    arrays: dict[str, bytes]

    @classmethod
    def of(cls, name: str, table: Table, in_crs: Table) -> _Note:
        return cls(len(table), digest(in_crs), packed(layer_arrays(name, table, in_crs)))


def _add_arrays(store: ArrayStore, groups: Iterator[Arrays], progress: Progress) -> None:
    for arrays in groups:
        progress.check()
        store.add(packed(arrays))


def _sql_type(column: Column) -> str:
    kind = column.values.dtype.kind
    return "REAL" if kind == "f" else "INTEGER" if kind in "iub" else "TEXT"
