"""The `cashflow` algorithm."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..core.choices import TERM_SETTINGS
from . import parameters as p
from .base import Algorithm, Group
from .reports import write_page, write_workbook

if TYPE_CHECKING:
    from .job import Job


class CashFlow(Algorithm):
    ID = "cashflow"
    TITLE = "Tariff, subsidy and cash flow"
    GROUP = Group.PLAN
    HELP = (
        "Turns a plan file into each project's yearly cash flow, with its NPV, IRR, payback, "
        "break-even tariff and the grant a connection that closes its gap. It ranks the mini-grids "
        "for a tender, and totals the subsidy by area and year. Nothing is designed again, so a "
        "new tariff takes seconds.\n"
        "With no tariff, each project charges its own break-even tariff. Tariffs by class, "
        "connections that ramp up and the terms of a loan are set in a scenario.\n"
        "A cluster on the grid bears its share of the MV lines, as in Ceccato et al. (2025), "
        "doi:10.3390/en18071784."
    )

    def declare(self) -> list[Any]:
        def term(name: str, label: str) -> Any:
            return p.setting(name, label, TERM_SETTINGS[name], from_scenario=True)

        plan_help = "The GeoPackage that planning or re-costing wrote."
        tariff_help = (
            "The price of a kWh, in the plan's currency. Unset, it is the scenario's; if that has "
            "none, each project charges its own break-even tariff."
        )
        rate_help = "The real return that the owner needs. Unset, it is the plan's discount rate."
        scenario_help = (
            "Its tariff and funding replace those of the plan file, and so does its discount rate "
            "if it sets one. Costs stay as they were planned."
        )
        contents = "The subsidy by supply, area and year, the shortlist, bills and cash flows."
        return [
            p.file("PLAN", "Plan file", plan_help, p.PLAN_FILES, optional=False),
            p.helped(term("TARIFF", "Tariff"), tariff_help),
            term("CONNECTION_FEE", "Connection fee"),
            term("GRANT", "Grant on the investment"),
            p.helped(term("DISCOUNT_RATE", "Discount rate"), rate_help),
            p.helped(p.scenario_file(), scenario_help),
            *p.advanced(
                term("GRID_TARIFF", "Tariff on the grid"),
                term("MONTHLY_CHARGE", "Monthly charge"),
                term("COLLECTION", "Bills that are paid"),
                term("GRANT_CONNECTION", "Grant for each connection"),
                term("DEBT", "Loan"),
            ),
            p.output_layer(
                "CASH_FLOW",
                "Cash flow",
                "A row for each network and year. An empty cluster_id is all stand-alone systems.",
                p.TABLE,
            ),
            p.output_layer(
                "VIABILITY", "Viability", "Each project's returns, tariff and subsidy.", p.TABLE
            ),
            p.output_layer(
                "SHORTLIST", "Shortlist", "The mini-grids, ranked for a tender.", p.POINT
            ),
            p.output_layer(
                "SUBSIDY_TABLE", "Subsidy", "By area, year and supply.", p.TABLE, by_default=False
            ),
            p.output_file("REPORT", "Report", contents),
            p.output_file("REPORT_PDF", "Report as PDF", contents, "PDF files (*.pdf)", False),
            p.output_file("WORKBOOK", "Workbook", contents, "Excel workbooks (*.xlsx)", False),
            p.output_number("NPV", "Net present value"),
            p.output_number("SUBSIDY", "Subsidy in all"),
            p.output_number("BREAK_EVEN_TARIFF", "Break-even tariff of the whole plan"),
        ]

    def execute(self, job: Job) -> dict[str, Any]:
        from functools import partial

        from ..core.cashflow.appraisal import appraise
        from ..core.cashflow.terms import chosen_terms, parameter_settings
        from ..core.recost.projects import read_projects
        from ..core.report.pages.cashflow import cash_flow_report, cash_flow_sheets
        from ..core.report.pages.cashflow_words import finding_lines
        from ..core.report.tables.cashflow import CASH_FLOW_LAYERS
        from ..core.scenario.files import load_scenario
        from .inputs.saved_plan import saved_plan_file
        from .layers.plan_project import plan_crs

        progress, file = job.progress, saved_plan_file(job)
        given = load_scenario(job.value("File", "SCENARIO")) if job.is_set("SCENARIO") else None
        settings = parameter_settings(
            {name: job.number(name) for name in TERM_SETTINGS if job.is_set(name)}
        )
        terms = chosen_terms(file.scenario, given, settings, progress)
        projects = read_projects(file, progress.part(0, 0.2))
        projects.check_any()
        found = appraise(projects, terms)
        for line in finding_lines(found):
            progress.info(line)

        job.outputs.locate(file.frame, plan_crs(file.crs))
        layers = {name: partial(table, found) for name, table in CASH_FLOW_LAYERS.items()}
        job.outputs.write_layers({**layers}, progress.part(0.2, 0.5))
        write_page(job, lambda: cash_flow_report(found, job.warnings, progress.part(0.5, 0.8)))
        sheets = partial(cash_flow_sheets, found)
        write_workbook(job, sheets, terms.finance.currency, progress.part(0.8, 1))
        return {
            "NPV": float(found.whole.npv[0]),
            "SUBSIDY": float(found.subsidy.sum()),
            "BREAK_EVEN_TARIFF": float(found.whole.break_even_kwh[0]),
        }
