"""The `offgridclustering` algorithm."""

from __future__ import annotations

from functools import cache
from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingParameterBoolean

from ..core.choices import METHOD_TITLES
from . import parameters as p
from . import shared_parameters as shared
from .base import Algorithm, Group
from .inputs.demand import consumer_parameters
from .inputs.resources import resource_parameters
from .reports import write_page

if TYPE_CHECKING:
    from .job import Job


class OffgridClustering(Algorithm):
    ID = "offgridclustering"
    TITLE = "Cluster consumers by cost (off-grid)"
    GROUP = Group.CLUSTERING
    HELP = (
        "Decides by cost who shares a mini-grid and who gets a stand-alone system, then designs "
        "and prices the networks. The grid is not considered; 'Plan electrification' adds it.\n"
        "The traditional and enhanced methods are those of the Reference Electrification Model. "
        "The least-cost method also moves consumers between clusters, and is never dearer.\n"
        "Ciller, Lumbreras and González-García, Which customers belong together? An enhanced "
        "off-grid clustering algorithm for cost-effective rural electrification."
    )

    def declare(self) -> list[Any]:
        kits = p.helped(
            QgsProcessingParameterBoolean("SOLAR_KITS", "Offer DC solar kits", None, True),
            "It overrides the scenario's options.solar_kit, unless a script leaves it unset.",
        )
        method_help = (
            "Least cost also runs the other two, and takes about twice the enhanced's time."
        )
        spacing = p.choice(
            "MARGIN_SPACING",
            "Spacing of the margins",
            "How the enhanced method's margins rise. Unset, it is the scenario's "
            "offgrid.margin_spacing.",
            ("Logarithmic", "Linear"),
            None,
        )
        return [
            p.layer("INPUT", "Consumers", "Points or footprints, in any CRS.", p.PLACES, False),
            *consumer_parameters("INPUT"),
            shared.barriers(),
            p.scenario_file(),
            p.setting(
                "MIN_CONS", "Fewest consumers in a mini-grid", "minigrid.min_consumers", True
            ),
            p.bound(kits, "options.solar_kit"),
            p.choice("METHOD", "Method", method_help, METHOD_TITLES, 0),
            *p.advanced(
                p.setting("DEFAULT_POWER", "Default power", "demand.power_w", True),
                p.setting("DEFAULT_ENERGY", "Default energy", "demand.energy_kwh_yr", True),
                p.setting("MARGIN_STEPS", "Number of margins", "offgrid.margin_steps", True),
                p.setting(
                    "MARGIN_MULTIPLIER", "Margin multiplier", "offgrid.margin_multiplier", True
                ),
                p.setting("MERGES_A_LAYER", "Merges per layer", "offgrid.merges_a_layer", True),
                p.setting(
                    "TRIAL_DESIGNS", "Trial designs per consumer", "offgrid.trial_designs", True
                ),
                *resource_parameters(),
                p.bound(spacing, "offgrid.margin_spacing"),
            ),
            *shared.cluster_outputs(),
            p.output_layer("COSTS", "Costs by mode", "CAPEX, OPEX and unserved energy.", p.TABLE),
            p.output_layer(
                "CURVE", "Cost against merges", "The estimate for each layer.", p.TABLE, False
            ),
            p.output_file(
                "REPORT", "Report", "Costs by mode, cluster sizes and cost against merges."
            ),
            p.output_layer(
                "SIZES", "Cluster sizes", "How many clusters have each size.", p.TABLE, False
            ),
            p.output_number("TOTAL_COST_YR", "Total cost a year"),
        ]

    def execute(self, job: Job) -> dict[str, Any]:
        from ..core.geometry.footprints import Footprints
        from ..core.inputs.homes import read_consumers
        from ..core.inputs.resources import read_resources
        from ..core.plan.caps import warn_of_unserved
        from ..core.plan.model import Study
        from ..core.plan.offgrid_methods import OffgridMethod, OffgridPlanner
        from ..core.plan.pipeline import study_cost_tables
        from ..core.report.field_check import warn_of_unusual_figures
        from ..core.report.pages.offgrid import cost_table, curve_table, offgrid_report, size_table
        from ..core.report.summary import summary_lines
        from ..core.report.tables import plan as tables

        scenario, progress = job.scenario(), job.progress
        places = job.places("INPUT", progress.part(0, 0.03), with_footprints=True)
        frame, consumers = places.frame, read_consumers(job, places, scenario)
        study = Study(
            frame,
            consumers,
            barriers=job.barriers("BARRIERS", frame),
            resources=read_resources(job, frame, scenario, consumers.xy),
            footprints=Footprints(places.footprints),
        )
        planner = OffgridPlanner(
            study, study_cost_tables(study, scenario, progress.part(0.03, 0.1))
        )
        plan = planner.plan(OffgridMethod(job.choice("METHOD")), progress.part(0.1, 0.85))
        warn_of_unserved(plan, progress)
        for line in summary_lines(plan):
            progress.info(line)
        warn_of_unusual_figures(plan, progress)
        curve = cache(lambda: planner.curve(progress.part(0.85, 0.9)))
        write_page(job, lambda: offgrid_report(planner.plans, curve(), job.warnings))
        layers = {
            "CONSUMERS": lambda: tables.consumer_table(plan),
            "CLUSTERS": lambda: tables.cluster_table(plan),
            "SITES": lambda: tables.site_table(plan),
            "LV_LINES": lambda: tables.lv_table(plan),
            "COSTS": lambda: cost_table(plan),
            "CURVE": lambda: curve_table(curve()),
            "SIZES": lambda: size_table(planner.plans),
        }
        job.outputs.write_layers(layers, progress.part(0.9, 1), {"CONSUMERS": places})
        return {"TOTAL_COST_YR": plan.total_cost_yr}
