"""Reading a plan file, which is only ever opened read-only."""

from __future__ import annotations

import json
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from ..errors import InputError
from ..geometry.frame import Frame
from ..report.table import Column, Table
from ..scenario.model import Scenario
from .digest import has_digest, is_unwritten
from .layer import Layer, read_layer
from .scenario import unpacked_scenario
from .state import StoredPlan, stored_plan
from .store import stored_arrays
from .writing import FORMAT_VERSION


@dataclass(frozen=True)
class PlanFile:
    """It holds no file open: each layer is read when it is asked for."""

    path: Path
    crs: str
    """Of all layers, as pyproj takes it."""
    frame: Frame
    """The plane in whose metres the plan was made."""
    fields: dict[str, dict[str, str]]
    """For each layer, the label of each field that is the plan's own."""
    digests: dict[str, str]

    @property
    def title(self) -> str:
        return f"plan file '{self.path.name}'"

    @cached_property
    def scenario(self) -> Scenario:
        with opened(self.path) as database:
            files = dict(database.execute("SELECT name, content FROM electriplan_files"))
            return unpacked_scenario(_facts(database)["scenario"], files)

    def stored(self) -> StoredPlan:
        """The inputs and designs of the plan as it was costed, which no edit changes."""
        scenario = self.scenario
        with opened(self.path) as database:
            return stored_plan(stored_arrays(database), self.frame, scenario)

    def layer(self, name: str) -> Layer:
        """A layer by the name of its output in lower case, as it stands now, with any edits."""
        with opened(self.path) as database:
            if not _has_table(database, name):
                raise InputError(
                    f"The {self.title} has lost its layer '{name}'; if it was renamed, give it "
                    "its name back, or else go back to a copy of the file that has it."
                )
            return read_layer(database, name, f"layer '{name}' of {self.title}")

    def table(self, name: str) -> Table:
        """A layer's own fields, as masked arrays, with its shapes in the file's CRS."""
        layer = self.layer(name)
        columns = [Column(field, label, layer[field]) for field, label in self.fields[name].items()]
        return Table(columns, layer.shapes)

    def passed_names(self, name: str, layer: Layer) -> list[str]:
        """The fields of a layer that came with the buildings, or that a planner added."""
        return [field for field in layer.names if field.lower() not in self.fields[name]]

    def is_edited(self, name: str, table: Table | None = None) -> bool:
        """Whether a layer's own fields or shapes changed since the plan was costed.

        Give its `table` if that is read already.
        """
        with opened(self.path) as database:
            if table is None and is_unwritten(database, name):
                return False
        return not has_digest(self.table(name) if table is None else table, self.digests[name])


def read_plan_file(path: str | Path) -> PlanFile:
    """Check that the file is a plan file of a format that this release reads."""
    path = Path(path)
    if not path.is_file():
        raise InputError(f"There is no plan file at '{path}'.")
    with opened(path) as database:
        if not _has_table(database, "electriplan_plan"):
            raise InputError(
                f"'{path.name}' is not a plan file; give the output 'Plan file' of 'Plan "
                "electrification'. A copy of its layers alone will not do."
            )
        facts = _facts(database)
        if int(facts["format_version"]) > FORMAT_VERSION:
            raise InputError(
                f"Plan file '{path.name}' has format {facts['format_version']}, and this "
                f"Electriplan reads up to {FORMAT_VERSION}; update the plugin."
            )
        frame = Frame(*json.loads(facts["frame"]))
        fields, digests = json.loads(facts["fields"]), json.loads(facts["digests"])
        return PlanFile(path, facts["crs"], frame, fields, digests)


@contextmanager
def opened(path: Path) -> Iterator[sqlite3.Connection]:
    """The database, read-only. What goes wrong in reading it becomes an error for the user."""
    try:
        with closing(sqlite3.connect(read_only_uri(path), uri=True)) as database:
            yield database
    except (sqlite3.Error, LookupError, TypeError, ValueError) as error:
        raise InputError(
            f"'{path.name}' cannot be read as a plan file ({error}). It is another kind of file, "
            "damaged, or being saved by another program."
        ) from error


def read_only_uri(path: Path) -> str:
    uri = path.resolve().as_uri()
    # SQLite takes a Windows share as a path, and not as a host.
    uri = uri if uri.startswith("file:///") else uri.replace("file://", "file:////", 1)
    return f"{uri}?mode=ro"


def _facts(database: sqlite3.Connection) -> dict[str, str]:
    return dict(database.execute("SELECT key, value FROM electriplan_plan"))


def _has_table(database: sqlite3.Connection, name: str) -> bool:
    query = "SELECT 1 FROM sqlite_master WHERE type = 'table' AND lower(name) = ?"
    return database.execute(query, (name.lower(),)).fetchone() is not None
