"""The `plan` algorithm."""

from __future__ import annotations

from typing import Any

from ..core.demand.consumers import Consumers
from ..core.errors import InputError
from ..core.plan.model import Method, Study
from ..core.plan.run import make_plan
from ..core.report import plan_tables as tables
from ..core.report.pages import plan_report
from ..core.report.summary import summary_lines
from ..core.supply.series import read_pv
from . import parameters as p
from . import shared_parameters as shared
from .base import Algorithm, Group
from .job import Job

_METHODS = ("Least cost (not available yet)", "RElect_MGEC")


class Plan(Algorithm):
    ID = "plan"
    TITLE = "Plan electrification"
    GROUP = Group.PLAN
    HELP = (
        "Decides who gets the grid, a mini-grid or a stand-alone system, draws the LV and MV "
        "lines, sizes the generation and gives each an LCOE. Only the buildings are needed.\n"
        "The default prices are published figures in US dollars. Give your own in a scenario file "
        "before you rely on a result.\n"
        "Torres-Pérez et al. (2024), doi:10.1016/j.engappai.2024.109249; "
        "Ceccato et al. (2025), doi:10.3390/en18071784."
    )

    def declare(self) -> list[Any]:
        return [
            p.layer(
                "BUILDINGS",
                "Buildings",
                "Points or footprints, in any CRS. Each is one consumer.",
                p.PLACES,
                False,
            ),
            shared.power_field("BUILDINGS"),
            p.field(
                "ENERGY_FIELD",
                "Energy field (kWh/yr)",
                "Each consumer's yearly energy. Where only power or only energy is known, the "
                "other keeps the defaults' proportion.",
                "BUILDINGS",
            ),
            *shared.existing_grid(),
            shared.barriers(),
            p.scenario_file(),
            p.choice(
                "METHOD",
                "Method",
                "How consumers are clustered.",
                _METHODS,
                Method.RELECT_MGEC.value,
            ),
            *p.advanced(
                shared.cost_surface(),
                p.file(
                    "PV",
                    "Hourly PV output (kW/kWp)",
                    "A table of 8,760 or 24 hours from local midnight. Unset, the sun is "
                    "modelled from the latitude.",
                    "Tables (*.csv *.txt)",
                ),
                p.setting("DEFAULT_POWER", "Default power", "demand.power_w", True),
                p.setting("DEFAULT_ENERGY", "Default energy", "demand.energy_kwh_yr", True),
                *shared.mgec_limits(from_scenario=True),
            ),
            *shared.cluster_outputs(),
            shared.mv_lines_output(),
            p.output_layer(
                "LCOE_TABLE", "LCOE by option", "Every supply option of every cluster.", p.TABLE
            ),
            p.output_file("REPORT", "Report", "The totals, the warnings and every assumption."),
            p.output_number("TOTAL_COST_YR", "Total cost a year"),
        ]

    def execute(self, job: Job) -> dict[str, Any]:
        if job.is_set("COST_SURFACE"):
            raise InputError("Routing over a cost surface is not available yet; leave it unset.")
        scenario, progress = job.scenario(), job.progress
        buildings = job.places("BUILDINGS", progress.part(0, 0.1))
        consumers = Consumers.with_defaults(
            buildings.xy,
            scenario.demand,
            buildings.numbers(job.text("POWER_FIELD"), progress),
            buildings.numbers(job.text("ENERGY_FIELD"), progress),
        )
        study = Study(
            buildings.frame,
            consumers,
            job.grid_sources("GRID", "SUBSTATIONS", buildings.frame),
            job.barriers("BARRIERS", buildings.frame),
            read_pv(job.value("File", "PV")) if job.is_set("PV") else None,
        )
        plan = make_plan(study, scenario, Method(job.choice("METHOD")), progress.part(0.1, 0.7))
        for line in summary_lines(plan):
            progress.info(line)
        layers = {
            "CONSUMERS": lambda: tables.consumer_table(plan),
            "CLUSTERS": lambda: tables.cluster_table(plan),
            "SITES": lambda: tables.site_table(plan),
            "LV_LINES": lambda: tables.lv_table(plan),
            "MV_LINES": lambda: tables.mv_lines_table(plan),
            "LCOE_TABLE": lambda: tables.lcoe_table(plan),
        }
        job.outputs.write_layers(layers, progress.part(0.7, 1), {"CONSUMERS": buildings})
        job.outputs.write_text("REPORT", lambda: plan_report(plan, job.warnings))
        return {"TOTAL_COST_YR": plan.total_cost_yr}
