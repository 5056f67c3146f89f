"""The `clustergrid` algorithm."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ..core.arrays import NONE, IntArray
from ..core.errors import InputError
from . import parameters as p
from . import shared_parameters as shared
from .base import Algorithm, Group

if TYPE_CHECKING:
    from ..core.inputs.layers import Places
    from .job import Job

_PEOPLE_FIELDS = ("people", "population", "pop")


class ClusterGrid(Algorithm):
    ID = "clustergrid"
    TITLE = "Main branches and collaterals inside clusters"
    GROUP = Group.GRID
    HELP = (
        "Lays a main branch through the populous parts of each cluster, and cheaper collaterals "
        "from it to the other points. It can go on to the points outside the clusters. The "
        "'Points by cluster' of weighted DBSCAN serve as they are.\n"
        "Silinto et al. (2025), doi:10.1016/j.mex.2025.103153."
    )

    def declare(self) -> list[Any]:
        return [
            p.layer("INPUT", "Populated points", "Points with a cluster each.", p.PLACES, False),
            p.field(
                "CLUSTER_FIELD",
                "Cluster field",
                "Empty or -1 outside clusters. Unset, the field cluster_id is used.",
                "INPUT",
            ),
            p.field(
                "POPULATION_FIELD",
                "Population field",
                "Unset, one named people, population or pop is used, or each point counts one.",
                "INPUT",
            ),
            shared.cost_surface(),
            shared.barriers(),
            p.setting("BRANCH_COST", "Main branch cost", "terrain.branch_cost_km", True),
            p.setting("COLLATERAL_COST", "Collateral cost", "terrain.collateral_cost_km", True),
            p.setting(
                "BRANCH_PEOPLE", "Main branch threshold", "terrain.least_branch_people", True
            ),
            p.switch(
                "CONNECT_OUTSIDE",
                "Connect the points outside clusters",
                "GISEle's full electrification, at the price of collaterals.",
                False,
            ),
            p.scenario_file(),
            *p.advanced(
                p.setting("BRANCH_CELL", "Main branch square", "terrain.branch_cell_m", True),
                p.setting("MIN_PEOPLE", "Point threshold", "terrain.least_point_people", True),
                p.setting(
                    "PEAK_PER_PERSON", "Peak power a person", "terrain.peak_w_per_person", True
                ),
            ),
            p.output_layer(
                "LINES", "Cluster lines", "Segments, each drawn from its upstream end.", p.LINE
            ),
            p.output_layer(
                "SITES",
                "Cluster sources",
                "Where each cluster's lines start, with their totals.",
                p.POINT,
            ),
            p.output_layer(
                "POINTS", "Connected points", "A point for each input feature.", p.POINT
            ),
            p.output_number("TOTAL_COST", "Investment in all lines"),
        ]

    def execute(self, job: Job) -> dict[str, Any]:
        from ..core.grid.cluster_grids import design_cluster_grids
        from ..core.grid.terrain.ground import Ground
        from ..core.inputs.study import read_surface
        from ..core.report.tables import terrain as tables

        terrain, progress = job.scenario().terrain, job.progress
        points = job.places("INPUT", progress.part(0, 0.1))
        label, ids = _clusters(points, job.text("CLUSTER_FIELD") or "cluster_id")
        names = [name.lower() for name in points.fields.names()]
        named = (name for name in _PEOPLE_FIELDS if name in names)
        field = job.text("POPULATION_FIELD") or next(named, "")
        progress.info(
            f"People are read from field '{field}'." if field else "Each point counts one."
        )
        people = points.numbers(field, progress, 0.0 if field else 1.0)
        frame = points.frame
        ground = Ground(
            job.barriers("BARRIERS", frame), frame.plane, read_surface(job, "COST_SURFACE", frame)
        )
        grids = design_cluster_grids(
            points.xy,
            people,
            label,
            ground,
            terrain,
            job.switch("CONNECT_OUTSIDE"),
            progress.part(0.1, 0.8),
        )
        total = float(grids.cost.sum())
        progress.info(
            f"{grids.extensions.network.length_m.sum() / 1000:,.1f} km of line connect "
            f"{people[grids.extensions.served].sum():,.0f} of {people.sum():,.0f} people, for "
            f"{total:,.0f}."
        )
        peak_kw_each = terrain.peak_w_per_person / 1000
        layers = {
            "LINES": lambda: tables.cluster_lines_table(grids, ids, people, peak_kw_each),
            "SITES": lambda: tables.cluster_grids_table(grids, ids, people, peak_kw_each),
            "POINTS": lambda: tables.connected_points_table(points.xy, grids, ids),
        }
        job.outputs.write_layers(layers, progress.part(0.8, 1), {"POINTS": points})
        return {"TOTAL_COST": total}


def _clusters(points: Places, field: str) -> tuple[IntArray, NDArray[Any]]:
    """Each point's cluster, and the clusters' own ids: numbers if all of them are."""
    texts = np.array(points.texts(field))
    inside = ~np.isin(texts, ("", "-1"))
    if not inside.any():
        raise InputError(
            f"Field '{field}' of {points.title} puts no point in a cluster; choose the right "
            "field, or cluster again with a larger Eps or a lower MinPts."
        )
    names = texts[inside]
    if all(name.isdecimal() and name == str(int(name)) and len(name) < 10 for name in set(names)):
        names = names.astype(np.int64)
    label = np.full(len(points), NONE)
    ids, label[inside] = np.unique(names, return_inverse=True)
    return label, ids
