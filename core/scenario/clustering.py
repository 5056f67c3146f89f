"""Settings of the clustering methods."""

from __future__ import annotations

from dataclasses import dataclass

from .declare import TORRES, Section, setting


@dataclass(frozen=True)
class Clustering(Section):
    """The limits and variants of RElect_MGEC, and how people become consumers."""

    eps_m: float = setting(
        800.0, "m", "Eps: the radius in which MinCons consumers must lie", TORRES, low=0.001
    )
    min_consumers: int = setting(
        20, "", "MinCons: the fewest consumers in a cluster", TORRES, low=1
    )
    max_long_m: float = setting(
        1000.0, "m", "MaxLongC: the longest reach from a cluster's centre; 0 for no limit", TORRES
    )
    pot_max_w: float = setting(
        61090.0, "W", "PotMax: the most power in a cluster; 0 for no limit", TORRES
    )
    reach: str = setting(
        "branch_total",
        "",
        "How reach is measured: all lines of a branch summed, or its longest path",
        f"{TORRES}, algorithm A.3",
        choices=("branch_total", "longest_path"),
    )
    variant: str = setting(
        "V1",
        "",
        "V1 is RElect_MGEC and V2 RElect_BUC alone; V3 is DBSCAN alone; V4 and V5 are K-means, and "
        "V6 and V7 single linkage, with and without RElect_BUC",
        f"{TORRES}, table 3",
        choices=("V1", "V2", "V3", "V4", "V5", "V6", "V7"),
    )
    groups: int = setting(
        0,
        "",
        "NC: the groups that K-means or single linkage makes. With 0, V4 and V6 take the total "
        "power over PotMax, and V5 and V7 search for the most valid clusters",
        f"{TORRES}, section 4.1.1",
    )
    people_per_household: float = setting(
        5.0, "", "People in one household, which is one consumer", low=0.1, high=1000
    )
    seed: int = setting(
        1,
        "",
        "Seed of K-means, of random demand levels and of households' places in a raster's cells",
        high=2**31 - 1,
    )
