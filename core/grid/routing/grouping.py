"""Hierarchical grouping of villages that share one connection to the grid.

Ceccato et al. (2025), algorithm 2, lines 2 and 3, doi:10.3390/en18071784.
"""

from __future__ import annotations

from dataclasses import dataclass

from scipy.cluster import hierarchy

from ...arrays import FloatArray, IntArray, members_by_label, renumber
from ...choices import GROUP_DISTANCE_M
from ...errors import InputError
from ...geometry.graphs import components_within
from ...progress import SILENT, Progress

_SMALLEST_GROUP = 3
# SciPy holds every pair's distance twice: 1.8 GB at this size.
_MOST_CHAINED = 15_000


@dataclass(frozen=True)
class Grouping:
    """How villages are grouped before routing. The defaults are the paper's."""

    distance_m: float = GROUP_DISTANCE_M
    linkage: str = "single"


def group_villages(xy: FloatArray, grouping: Grouping, progress: Progress = SILENT) -> IntArray:
    """Each village's group; `NONE` for those in groups of under three, which are split."""
    label = components_within(xy, grouping.distance_m, progress)
    if grouping.linkage != "single":
        # No linkage joins villages that single linkage keeps apart, so each chain is cut alone.
        for members in members_by_label(renumber(label, _SMALLEST_GROUP)):
            progress.check()
            if len(members) > _MOST_CHAINED:
                raise InputError(
                    f"{len(members):,} villages are chained within {grouping.distance_m:g} m of "
                    f"each other, and {grouping.linkage} linkage can group {_MOST_CHAINED:,}. "
                    "Use single linkage or a shorter grouping distance."
                )
            merges = hierarchy.linkage(xy[members], grouping.linkage)
            cut = hierarchy.fcluster(merges, grouping.distance_m, "distance")
            label[members] = len(xy) + members[cut - 1]
    return renumber(label, _SMALLEST_GROUP)
