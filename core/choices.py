"""The options and defaults that both a dialog and a stage need.

They stand apart so that QGIS can list the algorithms without loading any stage.
"""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum

METHOD_TITLES = ("Least cost", "Enhanced", "Traditional")
"""Of off-grid clustering."""
LEGEND_TITLES = ("ESA CCI Africa", "GLC2000", "ESA WorldCover", "ESA CCI global")
"""Of the built-in land-cover legends."""
PAPERS_MM = {"A3": (420.0, 297.0), "A4": (297.0, 210.0)}
LEAST_SETBACK_M = 0.5
"""The least buffer round a point or a line, so that it has an area."""
DEMAND = "demand"
"""In a sweep, in place of a setting's key: every consumer's power and energy, in percent."""
LINKAGES = ("single", "complete", "average", "weighted")
GROUP_DISTANCE_M = 1000.0
"""Within which villages share one connection to the grid."""
VILLAGE_LOAD_FACTOR = 0.3
MINIGRID_CAPITAL_SHARE = 0.6


class Explorer(Enum):
    """The method that finds the potential clusters in phase 1."""

    NOTHING = ""
    DBSCAN = "DBSCAN"
    KMEANS = "K-means"
    LINKAGE = "Single linkage"


@dataclass(frozen=True)
class Variant:
    explorer: Explorer
    uses_buc: bool
    """Whether RElect_BUC divides a group that breaks a limit; otherwise that group is dropped."""

    @property
    def title(self) -> str:
        return " + ".join(filter(None, (self.explorer.value, "RElect_BUC" * self.uses_buc)))

    @property
    def needs_groups(self) -> bool:
        return self.explorer in (Explorer.KMEANS, Explorer.LINKAGE)


VARIANTS = {
    "V1": Variant(Explorer.DBSCAN, True),
    "V2": Variant(Explorer.NOTHING, True),
    "V3": Variant(Explorer.DBSCAN, False),
    "V4": Variant(Explorer.KMEANS, True),
    "V5": Variant(Explorer.KMEANS, False),
    "V6": Variant(Explorer.LINKAGE, True),
    "V7": Variant(Explorer.LINKAGE, False),
}
"""Of RElect_MGEC. Torres-Pérez et al. (2024), table 3, doi:10.1016/j.engappai.2024.109249."""

TERM_SETTINGS = {
    "TARIFF": "tariff.price_kwh",
    "CONNECTION_FEE": "tariff.connection_fee",
    "GRANT": "funding.grant_pct",
    "DISCOUNT_RATE": "finance.discount_rate_pct",
    "GRID_TARIFF": "tariff.grid_price_kwh",
    "MONTHLY_CHARGE": "tariff.monthly_charge",
    "COLLECTION": "tariff.collection_pct",
    "GRANT_CONNECTION": "funding.grant_connection",
    "DEBT": "funding.debt_pct",
}
"""The parameters of `cashflow`, each with the setting that it overrides."""
