"""The `plan` algorithm."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

from ..core.progress import Stage
from ..core.text.language import noted
from . import parameters as p
from . import shared_parameters as shared
from .base import Algorithm, Group
from .inputs.existing import existing_parameters, transformer_loads_output
from .inputs.grid import hydro_lines_output, rule_parameters, substations_output, with_budget
from .inputs.parts import parts_parameters
from .inputs.rollout import rollout_outputs, rollout_parameters
from .inputs.study import study_parameters
from .inputs.variants import variant_choice, variant_settings
from .reports import page_meanwhile, project_name, report_cluster, report_outputs, write_reports

if TYPE_CHECKING:
    from .job import Job

_SHOWN = (
    *("PROJECT_NAME", "BUILDINGS", "POWER_FIELD", "CLASS_FIELD", "GRID", "SUBSTATIONS", "BARRIERS"),
    *("SCENARIO", "TARGETS", "BUDGET", "AREAS", "PLAN", "REPORT", "REPORT_PDF", "WORKBOOK"),
)
_SECTIONS = {
    noted("Who has power already"): ("TRANSFORMERS",),
    noted("Demand"): ("ENERGY_FIELD", "POPULATION", "INSTITUTIONS", "DEFAULT_POWER"),
    noted("Grid extension"): ("CAPACITY_FIELD", "COST_SURFACE", "CONNECT_WITHIN"),
    noted("Sun, wind and water"): ("PV",),
    noted("Areas, years and the report"): ("AREA_NAME_FIELD", "REPORT_CLUSTER"),
    noted("Method"): ("METHOD", "ROADS", "EPS"),
    noted("Large studies"): ("REGION_FIELD",),
    noted("Single layers, which the plan file holds too"): ("CONSUMERS",),
}


class Plan(Algorithm):
    ID = "plan"
    TITLE = "Plan electrification"
    GROUP = Group.PLAN
    HELP = (
        "Decides who gets the grid, a mini-grid or a stand-alone system, draws the LV and MV "
        "lines, sizes the generation and gives each an LCOE. Only the buildings are needed, or a "
        "population raster in their place. If some have power already, say so under Advanced.\n"
        "The default prices are published figures in US dollars. Give your own, or an exchange "
        "rate, in a scenario file before you rely on a result.\n"
        "Ciller, Lumbreras and González-García, enhanced off-grid clustering; "
        "Torres-Pérez et al. (2024), doi:10.1016/j.engappai.2024.109249; "
        "Ceccato et al. (2025), doi:10.3390/en18071784."
    )

    def declare(self) -> list[Any]:
        plan_help = (
            "One GeoPackage with all the layers, their styles, the scenario and the inputs. "
            "It can be edited, re-costed and exported."
        )
        layers = [
            *shared.cluster_outputs(),
            shared.mv_lines_output(),
            p.output_layer(
                "LCOE_TABLE", "LCOE by option", "Every supply option of every cluster.", p.TABLE
            ),
        ]
        for layer in layers:
            # The plan file holds them, so the dialog would load each twice.
            layer.setCreateByDefault(False)
        definitions = [
            project_name(),
            *study_parameters(),
            *rollout_parameters(),
            *existing_parameters(),
            p.setting("DEFAULT_POWER", "Default power", "demand.power_w", True),
            p.setting("DEFAULT_ENERGY", "Default energy", "demand.energy_kwh_yr", True),
            *rule_parameters(),
            *shared.mgec_limits(from_scenario=True),
            variant_choice(from_scenario=True),
            *variant_settings(from_scenario=True),
            report_cluster(),
            *parts_parameters(),
            p.output_file("PLAN", "Plan file", plan_help, p.PLAN_FILES),
            *layers,
            *report_outputs(),
            p.output_layer("POLES", "Poles", "A point for each LV pole.", p.POINT, False),
            p.output_layer(
                "MATERIALS",
                "Materials",
                "The plan's priced bill. It sums to the investment.",
                p.TABLE,
                False,
            ),
            substations_output(),
            hydro_lines_output(),
            *rollout_outputs(),
            transformer_loads_output(),
            p.output_number("TOTAL_COST_YR", "Total cost a year"),
            p.output_number("INVESTMENT", "Investment"),
            p.output_number("CASH_COST_YR", "Cash cost a year, without unserved energy"),
            p.output_number("PEOPLE", "People served, from a population raster"),
            p.output_number("PEOPLE_LEFT_OUT", "People of the raster in no household"),
        ]
        return p.arranged(definitions, _SHOWN, _SECTIONS)

    def execute(self, job: Job) -> dict[str, Any]:
        from ..core.inputs.areas import with_areas
        from ..core.inputs.homes import read_homes
        from ..core.inputs.study import open_work, read_study
        from ..core.plan.model import Method
        from ..core.plan.pipeline import make_plan
        from ..core.planfile.writing import Contents
        from ..core.report.field_check import warn_of_unusual_figures
        from ..core.report.summary import summary_lines
        from ..core.report.tables.plan_layers import PLAN_LAYERS, layer_slices
        from ..core.report.tables.survey import survey

        scenario, progress = with_budget(job, job.scenario()), job.progress
        homes = read_homes(job, scenario, progress.stage(Stage.READING).part(0, 0.05))
        study = with_areas(job, homes, read_study(job, homes, scenario))
        with open_work(job, homes) as work:
            plan = make_plan(
                study, scenario, Method(job.choice("METHOD")), progress.part(0.05, 0.72), work
            )
            survey(plan, work.runner, progress.part(0.72, 0.75))
            for line in summary_lines(plan):
                progress.info(line)
            warn_of_unusual_figures(plan, progress)
            with page_meanwhile(job, plan) as page:
                progress.stage(Stage.WRITING)
                job.outputs.write_slices(
                    {name: partial(layer_slices, plan, name) for name in PLAN_LAYERS},
                    progress.part(0.75, 0.85),
                    {} if homes.buildings is None else {"CONSUMERS": homes.buildings},
                    work.runner.pool,
                )
                contents = partial(Contents.of, plan, passed=homes.buildings)
                job.outputs.write_plan(
                    "PLAN", contents, progress.part(0.85, 0.95), work.runner.pool
                )
                write_reports(job, plan, progress.stage(Stage.REPORTING).part(0.95, 1), page=page)
        progress.step(1)
        numbers = {
            "TOTAL_COST_YR": plan.total_cost_yr,
            "INVESTMENT": plan.investment,
            "CASH_COST_YR": plan.cash_cost_yr,
        }
        if homes.households is not None:
            numbers["PEOPLE"] = len(homes.households) * homes.households.people_each
            numbers["PEOPLE_LEFT_OUT"] = homes.households.people_left_out
        return numbers
