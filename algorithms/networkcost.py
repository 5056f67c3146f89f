"""The `networkcost` algorithm."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..core.arrays import NONE
from . import parameters as p
from .base import Algorithm, Group
from .inputs.groups import grouped_consumers, read_groups
from .reports import write_page

if TYPE_CHECKING:
    from .job import Job


class NetworkCost(Algorithm):
    ID = "networkcost"
    TITLE = "Estimate LV network costs"
    GROUP = Group.LV
    HELP = (
        "Estimates the yearly cost of each cluster's LV network from its shape and demand. It "
        "designs a few representative networks in detail, fits linear models on them, and checks "
        "those against further designs. With too few clusters to fit, it designs them all.\n"
        "Ciller, Lumbreras and González-García (2021), doi:10.3390/en14217382."
    )

    def declare(self) -> list[Any]:
        fit = p.choice(
            "FIT",
            "Fit",
            "The published fit minimises absolute errors, and stops at the first level that adds "
            "little. Unset, it is the scenario's lv.estimator.fit.",
            ("Relative error, all levels", "As published"),
            None,
        )
        return [
            *grouped_consumers(),
            p.scenario_file(),
            *p.advanced(
                p.bound(fit, "lv.estimator.fit"),
                p.setting("QUOTIENT", "Range of a model, Q", "lv.estimator.quotient", True),
                p.setting("MAX_DROP", "Largest voltage drop", "lv.max_drop_pct", True),
                p.number(
                    "CHECKED",
                    "Networks to check (count)",
                    "The most networks outside the fit that are designed to measure the error.",
                    1000,
                    whole=True,
                ),
            ),
            p.output_layer("OUTPUT", "Estimates", "Each cluster's cost and metrics.", p.POINT),
            p.output_layer("COEFFICIENTS", "Coefficients", "The terms of each model.", p.TABLE),
            p.output_file("REPORT", "Report", "The error plot and the models."),
            p.output_number("COST_YR", "Cost a year of all networks"),
        ]

    def execute(self, job: Job) -> dict[str, Any]:
        from ..core.inputs.homes import read_consumers
        from ..core.lv.estimator.check import check_estimator, share_within_pct
        from ..core.lv.estimator.metrics import network_metrics
        from ..core.lv.estimator.model import fit_estimator, make_designer
        from ..core.lv.layout.graph import demand_centres
        from ..core.report.pages import estimates as tables
        from ..core.report.table import Column

        scenario, progress = job.scenario(), job.progress
        places = job.places("INPUT", progress.part(0, 0.2))
        consumers = read_consumers(job, places, scenario)
        groups = read_groups(places, job.text("CLUSTER_FIELD"), progress)
        loads = (places.xy, consumers.power_w, consumers.energy_kwh_yr, groups.label)
        metrics = network_metrics(*loads, places.frame.plane, progress.part(0.2, 0.5))
        design = make_designer(*loads, scenario, plane=places.frame.plane)
        estimator = fit_estimator(metrics, design, scenario, progress.part(0.5, 0.6))
        for number, model in enumerate(estimator.models, 1):
            if model.designed == model.networks:
                progress.warn(
                    f"Model {number} has too few networks to fit ({model.networks:,}), so all of "
                    "them are designed."
                )
        checked = job.integer("CHECKED")
        check = check_estimator(estimator, design, scenario, checked, progress.part(0.6, 0.9))
        if check.checked:
            progress.info(
                f"Of {check.checked:,} networks outside the fit, the error is under 20% for "
                f"{share_within_pct(check.error_pct):.1f}%; with the MST alone, for "
                f"{share_within_pct(check.mst_error_pct):.1f}%."
            )

        rows = groups.label != NONE
        site_xy = demand_centres(places.xy[rows], consumers.power_w[rows], groups.label[rows])
        keys = [
            Column("cluster_id", "Cluster", groups.ids),
            Column("group", "Value of the cluster field", groups.names),
        ]
        layers = {
            "OUTPUT": lambda: tables.estimate_table(estimator, check, site_xy, keys),
            "COEFFICIENTS": lambda: tables.coefficient_table(estimator),
        }
        job.outputs.write_layers(layers, progress.part(0.9, 1))
        currency = scenario.finance.currency
        write_page(job, lambda: tables.estimate_report(estimator, check, currency, job.warnings))
        return {"COST_YR": float(estimator.cost_yr.sum())}
