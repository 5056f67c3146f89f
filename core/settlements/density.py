"""Settlements from population-weighted DBSCAN.

Silinto et al. (2025), step 1, doi:10.1016/j.mex.2025.103153.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arrays import NONE, FloatArray, IntArray, inverse_order, members_by_label
from ..errors import InputError
from ..geometry.discs import unite_discs
from ..geometry.graphs import components
from ..geometry.parting import parted
from ..geometry.plane import FLAT, Plane, spatial_order
from ..geometry.shapes import Kind, Shapes, hulls
from ..limits import MERGED_DISCS
from ..progress import SILENT, Progress
from .dbscan import dbscan
from .model import Settlements, join_polygons


def dense_settlements(
    xy: FloatArray,
    people: FloatArray,
    eps_m: float,
    min_people: float,
    merged_ids: Sequence[Sequence[int]] = (),
    plane: Plane = FLAT,
    progress: Progress = SILENT,
) -> tuple[Settlements, IntArray]:
    """Settlements by DBSCAN weighted by `people`, and each one's number from 0 before merging.

    Each list of `merged_ids`, which count from 1, becomes one cluster with the lowest of them.
    """
    order = spatial_order(xy, people)
    weight = None if (people == 1).all() else people[order]
    label = dbscan(xy[order], eps_m, min_people, progress.part(0, 0.6), weight)
    number, label = _merge(label, merged_ids)
    groups, outlines, land_m2 = members_by_label(label), [], []
    drawing = progress.part(0.6, 1)
    for done, members in enumerate(groups):
        drawing.step(done / len(groups))
        outline, area_m2 = _outline(xy[order[members]], eps_m, plane, progress)
        outlines.append(outline)
        land_m2.append(area_m2)
    polygons = join_polygons(outlines).polygons()
    points = [xy[order[members]] for members in groups]
    for at, polygon in parted(polygons, points, eps_m, progress).items():
        land_m2[at] *= polygon.area / polygons[at].area
        outlines[at] = Shapes.from_shapely(Kind.POLYGON, [polygon])
    label = label[inverse_order(order)]
    return Settlements(xy, label, join_polygons(outlines), np.array(land_m2)), number


def _outline(
    xy: FloatArray, eps_m: float, plane: Plane, progress: Progress
) -> tuple[Shapes, float]:
    """A cluster's polygon, the union of discs of half Eps or else its hull, and its area in m²."""
    if len(xy) <= MERGED_DISCS.most:
        union = unite_discs(xy, eps_m / 2, plane, progress)
        if len(union.outlines) == 1:
            return union.outlines, float(union.area_m2[0])
    hull = hulls(xy, [np.arange(len(xy))], eps_m / 2)
    return hull, float(hull.polygons()[0].area / plane.scale(hull.xy).mean() ** 2)


def _merge(label: IntArray, merged_ids: Sequence[Sequence[int]]) -> tuple[IntArray, IntArray]:
    count = int(label.max(initial=NONE)) + 1
    unknown = [one for ids in merged_ids for one in ids if not 1 <= one <= count]
    if unknown:
        raise InputError(
            f"Cluster {unknown[0]} cannot be merged, as these settings give {count} clusters. "
            "Take the ids from a run with the same input, Eps and MinPts."
        )
    pairs = np.array([(ids[0], one) for ids in merged_ids for one in ids], dtype=int)
    joined = components(count, pairs.reshape(-1, 2) - 1)
    return np.unique(joined, return_index=True)[1], np.append(joined, NONE)[label]
