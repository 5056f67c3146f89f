"""The `mgec` algorithm."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..core.text.units import POWER_W
from . import parameters as p
from . import shared_parameters as shared
from .base import Algorithm, Group
from .inputs.variants import variant_choice, variant_settings

if TYPE_CHECKING:
    from .job import Job


class Mgec(Algorithm):
    ID = "mgec"
    TITLE = "Cluster consumers (RElect_MGEC)"
    GROUP = Group.CLUSTERING
    HELP = (
        "Groups consumers into LV networks that keep within a power and a length limit and cross "
        "no barrier. Consumers that fit no cluster are left stand-alone. The variants put "
        "other methods in place of DBSCAN, or leave out RElect_BUC.\n"
        "Torres-Pérez et al. (2024), doi:10.1016/j.engappai.2024.109249."
    )

    def declare(self) -> list[Any]:
        return [
            p.layer("INPUT", "Consumers", "Points or footprints, in any CRS.", p.PLACES, False),
            shared.power_field("INPUT"),
            p.setting("DEFAULT_POWER", "Default power", "demand.power_w", True),
            shared.barriers(),
            *shared.mgec_limits(from_scenario=True),
            variant_choice(from_scenario=True),
            p.scenario_file(),
            *p.advanced(*variant_settings(from_scenario=True)),
            *shared.cluster_outputs(),
        ]

    def execute(self, job: Job) -> dict[str, Any]:
        from ..core.clustering.mgec import mgec
        from ..core.report.tables import clusters as tables

        scenario, progress = job.scenario(), job.progress
        places = job.places("INPUT", progress.part(0, 0.15))
        power_w = places.numbers(
            job.text("POWER_FIELD"), progress, scenario.demand.power_w, usual=POWER_W
        )
        barriers = job.barriers("BARRIERS", places.frame)
        clusters = mgec(
            places.xy,
            power_w,
            scenario.clustering,
            barriers,
            places.frame.plane,
            progress.part(0.15, 0.6),
        )
        progress.info(
            f"{len(clusters):,} clusters hold {clusters.consumers.sum():,} of {len(places):,} "
            f"consumers, with {clusters.lv_m.sum() / 1000:,.1f} km of LV line."
        )
        layers = {
            "CONSUMERS": lambda: tables.consumer_table(places.xy, clusters.label, power_w),
            "CLUSTERS": lambda: tables.cluster_table(clusters, power_w),
            "SITES": lambda: tables.site_table(clusters),
            "LV_LINES": lambda: tables.lv_table(clusters),
        }
        job.outputs.write_layers(layers, progress.part(0.6, 1), {"CONSUMERS": places})
        return {}
