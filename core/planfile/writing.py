"""Writing a plan file."""

from __future__ import annotations

import json
import sqlite3
from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Callable

from ..errors import OutputError
from ..files.staging import Staging, check_writable
from ..geometry.frame import Frame
from ..plan.model import Plan
from ..progress import SILENT, Progress
from ..report.flat import row_blocks
from ..report.table import Column, Table
from ..report.tables.plan_layers import PLAN_LAYERS
from ..text.attributes import Attributes
from .digest import digest, watch
from .geopackage import GEOMETRY, KEY, GeoPackageWriter
from .passed import PassedFields
from .projects import project_arrays
from .reasons import reason_columns
from .scenario import packed_scenario
from .state import Choices, plan_arrays
from .store import store_arrays

FORMAT_VERSION = 1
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
        return cls(plan, crs, choices, plan_tables(plan, choices), fields)

    def write(self, path: str | Path, progress: Progress = SILENT) -> None:
        """Write the file whole, or leave `path` as it was."""
        staging = Staging()
        check_writable("PLAN", Path(path))
        try:
            self.fill(staging.stage("PLAN", Path(path)), progress)
            with staging.placed():
                progress.step(1)
        finally:
            staging.clear()

    def fill(
        self,
        path: Path,
        progress: Progress = SILENT,
        embed: Callable[[GeoPackageWriter], None] | None = None,
    ) -> None:
        """Write a new file at a staged `path`, which the caller discards if this fails.

        `embed` adds what only QGIS can make: styles and a project.
        """
        frame = self.plan.study.frame
        tables = {name: _in_crs(table, frame, self.crs) for name, table in self.tables.items()}
        try:
            with closing(sqlite3.connect(path)) as database:
                database.execute("PRAGMA journal_mode = OFF")
                writer = GeoPackageWriter(database, self.crs)
                self._add_layers(writer, tables, progress.part(0, 0.8))
                self._add_facts(database, tables)
                arrays = plan_arrays(self.plan, self.choices, self.tables, tables)
                store_arrays(database, {**arrays, **project_arrays(self.plan)})
                if embed is not None:
                    embed(writer)
                database.commit()
        except sqlite3.Error as error:
            raise OutputError(f"The plan file '{path.name}' cannot be written: {error}.") from error
        progress.step(1)

    def _add_layers(
        self, writer: GeoPackageWriter, tables: Mapping[str, Table], progress: Progress
    ) -> None:
        for done, (name, table) in enumerate(tables.items()):
            part = progress.part(done / len(tables), (done + 1) / len(tables))
            fields, extra = [(one.name, _sql_type(one)) for one in table.columns], None
            if name in self.passed:
                fields += self.passed[name].beside([KEY, GEOMETRY, *dict(fields)])
                extra = self.passed[name].rows()
            kind = None if table.shapes is None else table.shapes.kind
            writer.add_layer(name, fields, kind, row_blocks(table, extra, None, self.crs, part))

    def _add_facts(self, database: sqlite3.Connection, tables: Mapping[str, Table]) -> None:
        frame, (scenario, files) = self.plan.study.frame, packed_scenario(self.plan.offer.scenario)
        labels = {name: {c.name: c.label for c in one.columns} for name, one in tables.items()}
        facts = {
            "format_version": str(FORMAT_VERSION),
            "crs": self.crs,
            "frame": json.dumps([frame.longitude_deg, frame.latitude_deg]),
            "scenario": scenario,
            "fields": json.dumps(labels),
            "digests": json.dumps({name: digest(table) for name, table in tables.items()}),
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
) -> None:
    """Write a plan's file whole, or leave `path` as it was.

    Its layers are in `crs`. `passed` has a row for each consumer, whose fields `consumers` keeps.
    """
    Contents.of(plan, crs, passed).write(path, progress)


def plan_tables(plan: Plan, choices: Choices) -> dict[str, Table]:
    """The layers of a plan file, by name."""
    tables = {name.lower(): table(plan) for name, table in PLAN_LAYERS.items()}
    force = Column("force", "Forced supply", choices.force).only(choices.force != "")
    # What a planner reads and sets comes first in the cluster's form.
    first, *rest = tables["clusters"].columns
    columns = [first, force, *reason_columns(plan, choices), *rest]
    return {**tables, "clusters": Table(columns, tables["clusters"].shapes)}


def _in_crs(table: Table, frame: Frame, crs: str) -> Table:
    shapes = table.shapes
    if shapes is None or not len(shapes):
        return table
    return Table(table.columns, shapes.moved_to(frame.from_metres(shapes.xy, crs)))


def _sql_type(column: Column) -> str:
    kind = column.values.dtype.kind
    return "REAL" if kind == "f" else "INTEGER" if kind in "iub" else "TEXT"
