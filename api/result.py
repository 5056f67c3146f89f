"""A finished plan: its totals, its tables and its files."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, repeat
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.errors import OutputError
from ..core.files.staging import Staging, check_writable, writing
from ..core.plan.model import Plan
from ..core.planfile.writing import write_plan_file
from ..core.progress import SILENT, Progress, Stage
from ..core.report.flat import flat_cells, free_name, place_names, row_blocks
from ..core.report.pages.plan import plan_report
from ..core.report.summary import summary_lines
from ..core.report.tables.plan_layers import PLAN_LAYERS, layer_slices
from ..core.scenario.model import Scenario
from ..core.supply.option import Mode
from ..core.text.attributes import Attributes
from ..core.text.language import in_language
from ..core.text.writing import write_csv

Columns = dict[str, NDArray[Any]]
_FOLDER = {"REPORT": "report.html", **{name: f"{name.lower()}.csv" for name in PLAN_LAYERS}}
_FILES = {".gpkg": "PLAN", ".html": "REPORT"}


class Result:
    """What `electriplan.plan` returns. Money is in the scenario's currency.

    Attributes:
        total_cost_yr: The annualised cost, with the notional cost of unserved energy.
        cash_cost_yr: The same without it.
        investment: What is spent at the start.
        tables: Each layer by name, as a mapping of column to array.
        crs: That of the main input, and of all coordinates in `tables` and files.
        scenario: Every assumption.
        warnings: Those of the run.
    """

    def __init__(
        self,
        plan: Plan,
        crs: str,
        passed: Attributes | None = None,
        warnings: Sequence[str] = (),
        inputs: Sequence[Path] = (),
        workers: int = 0,
    ) -> None:
        self._plan, self._passed, self._inputs = plan, passed, inputs
        self._workers = workers
        self.total_cost_yr = plan.total_cost_yr
        self.cash_cost_yr = plan.cash_cost_yr
        self.investment = plan.investment
        self.tables: Mapping[str, Columns] = _Tables(self)
        self.crs, self.warnings = crs, warnings
        self.scenario: Scenario = plan.scenario

    def __repr__(self) -> str:
        has_power = self._plan.has_power
        mode = self._plan.consumer_mode[~has_power]
        counts = [f"{(mode == one).sum():,} {one.name.lower()}" for one in Mode]
        counts += [f"{has_power.sum():,} with power already"] * bool(has_power.any())
        cost = f"{self.total_cost_yr:,.0f} {self.scenario.finance.currency} a year"
        return f"<Result: {', '.join(counts)}; {cost}>"

    def summary(self) -> str:
        """The totals, a sentence a line."""
        return "\n".join(summary_lines(self._plan))

    def to_file(
        self, path: str | PathLike[str], progress: Progress = SILENT, language: str | None = None
    ) -> None:
        """Write the plan file (.gpkg) or the report (.html), whole or not at all.

        The report's `language` is "en", "fr" or "es"; with None it is the locale's.
        """
        path = Path(path).expanduser()
        name = prepare_file(path, self._inputs)
        if name == "PLAN":
            write_plan_file(
                path,
                self._plan,
                self.crs,
                self._passed,
                progress.stage(Stage.WRITING),
                self._workers,
            )
        else:
            self._write({name: path}, progress.stage(Stage.REPORTING), language)

    def to_folder(
        self, folder: str | PathLike[str], progress: Progress = SILENT, language: str | None = None
    ) -> None:
        """Write each table as a CSV file beside report.html. They appear together or not at all."""
        folder = Path(folder).expanduser()
        prepare_folder(folder, self._inputs)
        self._write(
            {name: folder / file for name, file in _FOLDER.items()},
            progress.stage(Stage.WRITING),
            language,
        )

    def _write(self, paths: dict[str, Path], progress: Progress, language: str | None) -> None:
        staging = Staging()
        try:
            for done, (name, path) in enumerate(paths.items()):
                part = progress.part(done / len(paths), (done + 1) / len(paths))
                staged = staging.stage(name, path)
                with writing(name, path):
                    if name == "REPORT":
                        with in_language(language):
                            html = plan_report(self._plan, self.warnings, None, part)
                        staged.write_text(html, "utf-8", "replace")
                    else:
                        names, blocks = self._flat(name, part)
                        write_csv(staged, names, (row for block in blocks for row in block))
            with staging.placed():
                progress.step(1)
        finally:
            staging.clear()

    def _flat(self, name: str, progress: Progress) -> tuple[list[str], Iterator[list[list[Any]]]]:
        """A layer's titles and blocks of rows: our columns, the input's, and the place."""
        slices, passed = (
            layer_slices(self._plan, name),
            self._passed if name == "CONSUMERS" else None,
        )
        table, frame = next(slices)(), self._plan.study.frame
        names, places = [column.name for column in table.columns], place_names(table)
        theirs = [] if passed is None else passed.origin.names
        taken, in_use = {*names, *places}, {*names, *places, *map(str.lower, theirs)}
        for one in theirs:
            names.append(free_name(one, in_use) if one.lower() in taken else one)
            in_use.add(names[-1].lower())
        # New households come after the input's features, and have none of their values.
        rows = None if passed is None else chain(passed.rows(), repeat([None] * len(theirs)))
        blocks = (
            block
            for at, one in enumerate(chain([table], (make() for make in slices)))
            for block in row_blocks(
                one, rows, frame, self.crs, progress.part(1 - 0.9**at, 1 - 0.9 ** (at + 1))
            )
        )
        return names + places, (flat_cells(*block, self.crs) for block in blocks)


class _Tables(Mapping[str, Columns]):
    """Each table is made when it is first asked for."""

    def __init__(self, result: Result) -> None:
        self._result, self._made = result, dict[str, Columns]()

    def __getitem__(self, name: str) -> Columns:
        if name not in self:
            raise KeyError(f"There is no table {name!r}; there are {', '.join(self)}.")
        if name not in self._made:
            names, blocks = self._result._flat(name.upper(), SILENT)
            columns: list[list[Any]] = [[] for _ in names]
            for block in blocks:
                for column, cells in zip(columns, zip(*block)):
                    column += cells
            self._made[name] = dict(zip(names, map(_array, columns)))
        return self._made[name]

    def __contains__(self, name: object) -> bool:
        return name in list(self)

    def __iter__(self) -> Iterator[str]:
        return map(str.lower, PLAN_LAYERS)

    def __len__(self) -> int:
        return len(PLAN_LAYERS)

    def __repr__(self) -> str:
        return f"<Tables: {', '.join(self)}>"


def _array(cells: list[Any]) -> NDArray[Any]:
    """As in pandas, NULL is NaN among numbers and None among anything else."""
    kinds = set(map(type, cells))
    if kinds in ({int}, {bool}):
        return np.array(cells)
    return np.array(cells, dtype=float if kinds <= {int, float, type(None)} else object)


def prepare_file(path: Path, inputs: Sequence[Path]) -> str:
    """The name of the output that `path` is for. Fails as `prepare_folder` does."""
    name = _FILES.get(path.suffix.lower())
    if not name:
        raise OutputError(
            f"'{path.name}' cannot be written; choose .gpkg for the plan or .html for its report."
        )
    _check(name, path, inputs)
    return name


def prepare_folder(folder: Path, inputs: Sequence[Path]) -> None:
    """Fail before the work where the results could not be written, or would replace an input."""
    with writing("folder", folder):
        folder.mkdir(parents=True, exist_ok=True)
    for name, file in _FOLDER.items():
        _check(name, folder / file, inputs)


def _check(name: str, path: Path, inputs: Sequence[Path]) -> None:
    check_writable(name, path)
    if path.exists() and any(one.exists() and one.samefile(path) for one in inputs):
        raise OutputError(f"Output {name} would replace input '{path}'; choose another place.")
