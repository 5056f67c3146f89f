"""The `lvnetwork` algorithm."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ..core.arrays import NONE, FloatArray, IntArray
from ..core.progress import Progress
from ..core.scenario.keys import with_settings
from . import parameters as p
from . import shared_parameters as shared
from .base import Algorithm, Group
from .inputs.groups import grouped_consumers, read_groups

if TYPE_CHECKING:
    from ..core.geometry.footprints import Footprints
    from ..core.lv.model import LvDesigns
    from .job import Job


class LvNetwork(Algorithm):
    ID = "lvnetwork"
    TITLE = "Design LV networks"
    GROUP = Group.LV
    HELP = (
        "Designs a radial low-voltage network for each cluster: the transformer, the lines with "
        "their cables, phases and fuses, poles, service drops and a priced bill of materials. A "
        "four-wire power flow verifies each. A cluster that one source cannot serve is split into "
        "several networks. Given footprints, poles stay out of buildings and lines go between "
        "them.\n"
        "The default is aerial bundled cable. Give your own catalogue and prices in a scenario "
        "file. It stands in for the network model of Ciller, Lumbreras and González-García."
    )

    def declare(self) -> list[Any]:
        siting = p.choice(
            "SITING",
            "Where sources go",
            "For clusters with no given site. Unset, it is the scenario's lv.siting.",
            ("The best place on the lines", "The demand-weighted centre"),
            None,
        )
        return [
            *grouped_consumers(),
            p.setting("MAX_DROP", "Largest voltage drop", "lv.max_drop_pct", True),
            shared.barriers(),
            p.scenario_file(),
            *p.advanced(
                p.layer(
                    "GIVEN_SITES",
                    "Given sites",
                    "Where sources must stand. Each serves the cluster of its nearest consumer; "
                    "several in one cluster share its consumers by distance.",
                    p.PLACES,
                ),
                p.layer(
                    "ROADS", "Roads", "Lines follow these where the detour is small.", (p.LINE,)
                ),
                p.bound(siting, "lv.siting"),
                p.setting("DEFAULT_ENERGY", "Default energy", "demand.energy_kwh_yr", True),
                p.setting("MAX_REACH", "Longest reach", "lv.max_reach_m", True),
            ),
            p.output_layer(
                "LV_LINES", "LV lines", "Lines and service drops, drawn from upstream.", p.LINE
            ),
            p.output_layer("SITES", "Sites", "Each network's source, with its totals.", p.POINT),
            p.output_layer("POLES", "Poles", "Empty if the scenario's lv.poles is off.", p.POINT),
            p.output_layer("MATERIALS", "Materials", "Each network's priced bill.", p.TABLE),
            p.output_layer(
                "CONSUMERS", "Consumers", "Each with its network and voltage.", p.POINT, False
            ),
            p.output_number("INVESTMENT", "Investment in lines, poles and transformers"),
            p.output_number("COST_YR", "Their cost a year, without losses"),
        ]

    def execute(self, job: Job) -> dict[str, Any]:
        from ..core.geometry.footprints import Footprints
        from ..core.geometry.segments import NO_SEGMENTS
        from ..core.geometry.shapes import Kind
        from ..core.inputs.homes import read_consumers
        from ..core.lv.crossings import uncrossed
        from ..core.lv.design import design_networks
        from ..core.lv.layout.siting import share_sites
        from ..core.report.table import Column
        from ..core.report.tables import lv as tables

        # Every network here stands on a transformer, whatever a plan would be offered.
        scenario, progress = with_settings(job.scenario(), {"options.grid": True}), job.progress
        places = job.places("INPUT", progress.part(0, 0.1), with_footprints=True)
        consumers = read_consumers(job, places, scenario)
        groups = read_groups(places, job.text("CLUSTER_FIELD"), progress)
        given = job.other_places("GIVEN_SITES", places.frame)
        given_xy = np.empty((0, 2)) if given is None else given.xy
        part, part_group, site_xy = share_sites(places.xy, groups.label, given_xy)
        roads = [one.segments() for one in job.shapes("ROADS", (Kind.LINE,), places.frame)]
        footprints = Footprints(places.footprints)
        ground = (job.barriers("BARRIERS", places.frame), places.frame.plane)
        loads = (places.xy, consumers.power_w, consumers.energy_kwh_yr)

        def design(
            label: IntArray, site_xy: FloatArray, others: FloatArray, stage: Progress
        ) -> LvDesigns:
            return design_networks(
                *loads,
                label,
                scenario,
                *ground,
                stage,
                site_xy,
                np.concatenate([NO_SEGMENTS, *roads]),
                consumers.class_index,
                footprints,
                others,
            )

        first = design(part, site_xy, NO_SEGMENTS, progress.part(0.1, 0.45))
        is_given = (first.site_xy == site_xy[first.group]).all(axis=1)
        held_xy, last = np.where(is_given[:, None], first.site_xy, np.nan), progress.part(0.5, 0.5)
        designs = uncrossed(first, lambda label, others: design(label, held_xy, others, last))
        _report(designs, part, given_xy, footprints, progress)

        group = part_group[designs.group]
        cluster = groups.network_ids(group) - 1
        names = Column("group", "Value of the cluster field", groups.names[group])
        layers = {
            "LV_LINES": lambda: tables.lv_line_table(designs, cluster),
            "SITES": lambda: tables.lv_site_table(designs, cluster).with_columns(names),
            "POLES": lambda: tables.pole_table(designs, cluster),
            "MATERIALS": lambda: tables.material_table(designs, cluster),
            "CONSUMERS": lambda: tables.lv_consumer_table(designs, consumers, cluster),
        }
        job.outputs.write_layers(layers, progress.part(0.5, 1), {"CONSUMERS": places})
        cost = designs.cost + designs.transformer
        return {"INVESTMENT": float(cost.investment.sum()), "COST_YR": float(cost.cost_yr.sum())}


def _report(
    designs: LvDesigns,
    label: IntArray,
    given_xy: FloatArray,
    footprints: Footprints,
    progress: Progress,
) -> None:
    investment = (designs.cost + designs.transformer).investment.sum()
    progress.info(
        f"{len(designs):,} networks serve {designs.consumers.sum():,} consumers, with "
        f"{designs.length_m.sum() / 1000:,.1f} km of line and {designs.poles.sum():,} poles, for "
        f"{investment:,.0f} {designs.catalogue.scenario.finance.currency} with their transformers. "
        f"The largest voltage drop along them is {designs.drop_pct.max(initial=0):.1f}%, and the "
        f"lowest voltage {designs.wiring.volt_pct.min(initial=100):.1f}% of nominal."
    )
    split = int((np.bincount(designs.group) > 1).sum())
    if split:
        progress.info(f"{split:,} of the clusters are split among several sources.")
    barred = int(((label != NONE) & (designs.label == NONE)).sum())
    if barred:
        progress.warn(f"{barred:,} of the consumers lie inside or on a barrier and get no line.")
    large = int((designs.peak_kw > designs.catalogue.most_kw).sum())
    if large:
        progress.warn(
            f"{large:,} of the consumers are too large for any conductor or transformer, and get "
            "a source of their own. Check that power is in watts."
        )
    covered = int(footprints.cover(given_xy).sum())
    if covered:
        progress.warn(f"{covered:,} of the given sites stand inside buildings; they are not moved.")
    unused = len(set(map(tuple, given_xy.tolist())) - set(map(tuple, designs.site_xy.tolist())))
    if unused:
        progress.warn(
            f"{unused:,} of the given sites are not used: no consumer is nearest to them, or they "
            "are too far away or behind a barrier."
        )
