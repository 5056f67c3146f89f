"""`electriplan.cashflow`."""

from __future__ import annotations

import sys
from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.cashflow.appraisal import Appraisal, appraise
from ..core.cashflow.projects import plan_projects
from ..core.cashflow.terms import chosen_terms, parameter_settings
from ..core.choices import TERM_SETTINGS
from ..core.errors import InputError, OutputError
from ..core.files.staging import Staging, check_writable, writing
from ..core.planfile.reading import read_plan_file
from ..core.progress import Progress
from ..core.recost.projects import read_projects
from ..core.report.pages.cashflow import cash_flow_report, cash_flow_sheets
from ..core.report.pages.cashflow_words import finding_lines
from ..core.report.table import Column
from ..core.report.tables.cashflow import CASH_FLOW_LAYERS
from ..core.report.workbook import write_xlsx
from ..core.scenario.files import load_scenario
from ..core.scenario.model import Scenario
from ..core.text.language import in_language
from ..core.text.writing import write_csv
from .result import Result
from .run import File, _warn
from .terminal import Terminal

_FILES = {".html": "REPORT", ".xlsx": "WORKBOOK"}
_FOLDER = {"REPORT": "cashflow.html", "WORKBOOK": "cashflow.xlsx"}
_FOLDER.update({name: f"{name.lower()}.csv" for name in CASH_FLOW_LAYERS})


class CashFlowResult:
    """What `electriplan.cashflow` returns. Money is in the plan's currency.

    Attributes:
        npv: Of all projects together, with the grants that are set.
        subsidy: Those grants, and the further grant that brings each project's NPV up to zero.
        break_even_tariff: The one tariff at which `npv` is zero.
        tables: Each output by name, as a mapping of column to array.
        scenario: The plan's, with the tariff, funding and discount rate that were used.
        warnings: Those of the run.
    """

    def __init__(self, found: Appraisal, warnings: Sequence[str] = ()) -> None:
        self._found, self.warnings = found, warnings
        self.scenario: Scenario = found.scenario
        self.npv, self.subsidy = float(found.whole.npv[0]), float(found.subsidy.sum())
        self.break_even_tariff = float(found.whole.break_even_kwh[0])
        self._tables = {name: table(found) for name, table in CASH_FLOW_LAYERS.items()}
        self.tables: Mapping[str, dict[str, NDArray[Any]]] = {
            name.lower(): {one.name: _plain(one) for one in table.columns}
            for name, table in self._tables.items()
        }

    def __repr__(self) -> str:
        currency = self.scenario.finance.currency
        return f"<CashFlowResult: NPV {self.npv:,.0f}, subsidy {self.subsidy:,.0f} {currency}>"

    def summary(self) -> str:
        """The findings, a sentence a line."""
        return "\n".join(finding_lines(self._found))

    def to_file(self, path: str | PathLike[str], language: str | None = None) -> None:
        """Write the report (.html) or the workbook (.xlsx), in en, fr, es or the locale's."""
        path = Path(path).expanduser()
        if path.suffix.lower() not in _FILES:
            raise OutputError(
                f"'{path.name}' cannot be written; choose .html for the report or .xlsx for the "
                "workbook."
            )
        self._write({_FILES[path.suffix.lower()]: path}, language)

    def to_folder(self, folder: str | PathLike[str], language: str | None = None) -> None:
        """Write each table as a CSV file, beside cashflow.html and cashflow.xlsx."""
        folder = Path(folder).expanduser()
        with writing("folder", folder):
            folder.mkdir(parents=True, exist_ok=True)
        self._write({name: folder / file for name, file in _FOLDER.items()}, language)

    def _write(self, paths: Mapping[str, Path], language: str | None) -> None:
        """The files appear together or not at all."""
        staging = Staging()
        try:
            for name, path in paths.items():
                check_writable(name, path)
                with writing(name, path), in_language(language):
                    self._fill(name, staging.stage(name, path))
            with staging.placed():
                pass
        finally:
            staging.clear()

    def _fill(self, name: str, path: Path) -> None:
        if name == "REPORT":
            path.write_text(cash_flow_report(self._found, self.warnings), "utf-8", "replace")
        elif name == "WORKBOOK":
            write_xlsx(path, cash_flow_sheets(self._found), self.scenario.finance.currency)
        else:
            columns = self._tables[name].columns
            write_csv(path, [one.name for one in columns], zip(*(one.cells() for one in columns)))


def cashflow(
    plan: Result | str | PathLike[str],
    *,
    tariff: float | None = None,
    connection_fee: float | None = None,
    grant: float | None = None,
    discount_rate: float | None = None,
    grid_tariff: float | None = None,
    monthly_charge: float | None = None,
    collection: float | None = None,
    grant_connection: float | None = None,
    debt: float | None = None,
    scenario: Scenario | Mapping[str, Any] | File = None,
) -> CashFlowResult:
    """Each project's yearly cash flow, returns, break-even tariff and subsidy.

    The arguments are the parameters of the `cashflow` algorithm in lower case. What is not given
    is the scenario's, or else the plan's own. docs/methods/cashflow.md has the method.

    Args:
        plan: A plan file, or what `electriplan.plan` returned.
        tariff: The price of a kWh. With none, each project charges its break-even tariff.
        connection_fee: What each customer pays once.
        grant: Percent of the investment.
        discount_rate: The real return that the owner needs, in percent.
        grid_tariff: The price of a kWh on the grid, if that is another.
        monthly_charge: The fixed charge of a customer.
        collection: Percent of the bills that is paid.
        grant_connection: A further grant for each connection.
        debt: Percent of the investment, after grants, that is borrowed.
        scenario: A file or a `Scenario`, whose tariff and funding replace the plan's; or single
            settings by key, as {"tariff.first_connected_pct": 60}.

    Raises:
        InputError: An input cannot be used. Doubtful ones give an `ElectriplanWarning`.
    """
    values, terminal = dict(locals()), Terminal(sys.stderr, _warn)
    return CashFlowResult(
        appraised(values, Progress(warn=terminal.progress.warn)), terminal.warnings
    )


def appraised(values: Mapping[str, Any], progress: Progress) -> Appraisal:
    """`values` are the arguments of `cashflow`, with any further `settings` by key."""
    plan, given, settings = values["plan"], values["scenario"], dict(values.get("settings") or ())
    if isinstance(given, Mapping):
        given, settings = None, {**given, **settings}
    elif isinstance(given, (str, PathLike)):
        given = load_scenario(Path(given).expanduser()) if given else None
    elif not (given is None or isinstance(given, Scenario)):
        raise InputError("scenario must be a file, a Scenario, or a mapping of settings by key.")
    settings.update(parameter_settings({name: values[name.lower()] for name in TERM_SETTINGS}))
    if isinstance(plan, Result):
        projects = plan_projects(plan._plan)
    elif isinstance(plan, (str, PathLike)):
        projects = read_projects(read_plan_file(Path(plan).expanduser()), progress)
    else:
        raise InputError("plan must be a plan file's path, or what electriplan.plan returned.")
    projects.check_any()
    return appraise(projects, chosen_terms(projects.scenario, given, settings, progress))


def _plain(column: Column) -> NDArray[Any]:
    """As in pandas, NULL is NaN among numbers and None among texts."""
    values = np.ma.asarray(column.values)
    if values.dtype.kind == "U":
        return np.array(values.tolist(), dtype=object)
    return np.asarray(values.astype(float).filled(np.nan) if np.ma.is_masked(values) else values)
