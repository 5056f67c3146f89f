"""Settings of the clustering methods."""

from __future__ import annotations

from dataclasses import dataclass

from .declare import TORRES, Section, setting


@dataclass(frozen=True)
class Clustering(Section):
    """The limits of RElect_MGEC."""

    eps_m: float = setting(
        800.0, "m", "Eps: the radius in which MinCons must lie", TORRES, low=0.001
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
