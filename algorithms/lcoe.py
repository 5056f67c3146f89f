"""The `lcoe` algorithm."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from . import parameters as p
from . import shared_parameters as shared
from .base import Algorithm, Group
from .inputs.grid import grid_parameters, hydro_lines_output
from .inputs.population import household_size
from .inputs.resources import resource_parameters

if TYPE_CHECKING:
    from .job import Job


class Lcoe(Algorithm):
    ID = "lcoe"
    TITLE = "Compare supply options (LCOE)"
    GROUP = Group.SUPPLY
    HELP = (
        "Costs each cluster or village under every supply option: stand-alone PV, wind, diesel "
        "and solar kits; PV, wind, hydro and diesel mini-grids; and the grid. Wind, hydro and the "
        "grid take part where their data is given. The scenario can switch each option off.\n"
        "It needs only the number of consumers or people in each cluster: LV lines are estimated, "
        "unless drawn networks are given. Fields that Electriplan's own cluster layers have are "
        "found by their names.\n"
        "Torres-Pérez et al. (2024), doi:10.1016/j.engappai.2024.109249; "
        "Silinto et al. (2025), doi:10.1016/j.mex.2025.103153."
    )

    def declare(self) -> list[Any]:
        def field(name: str, label: str, help_text: str) -> Any:
            return p.field(name, label, help_text, "INPUT")

        return [
            p.layer("INPUT", "Clusters", "A point or polygon for each cluster.", p.PLACES, False),
            field(
                "CONSUMERS_FIELD", "Consumers field", "Unset, a field named consumers or buildings."
            ),
            field(
                "POPULATION_FIELD",
                "Population field",
                "In place of the consumers. Unset, a field named population or pop.",
            ),
            field(
                "ENERGY_FIELD",
                "Energy field (kWh/yr)",
                "The whole cluster's, in the first year. Empty, it follows from the consumers.",
            ),
            *grid_parameters(),
            p.scenario_file(),
            p.layer(
                "NETWORK",
                "Drawn networks",
                "Lines or sources with a cluster_id and a cost, as 'Main branches and collaterals "
                "inside clusters' writes them. Their cost replaces that of the estimated LV lines.",
                (p.POINT, p.LINE, p.POLYGON),
            ),
            p.layer(
                "UNCLUSTERED",
                "Consumers outside the clusters",
                "Consumers or populated points. Those with no cluster_id get stand-alone systems, "
                "and join the chosen supply and the totals.",
                p.PLACES,
            ),
            *p.advanced(
                field("CLUSTER_FIELD", "Id field", "Unset, it is cluster_id, or else a count."),
                field(
                    "POWER_FIELD",
                    "Power field (W)",
                    "The sum of the consumers' own peaks. Unset, it is power_w.",
                ),
                field(
                    "LV_FIELD",
                    "LV length field (m)",
                    "Unset, it is lv_m. Where that is absent, empty or 0, the length is estimated "
                    "from the polygon's area, or from the spacing.",
                ),
                p.field(
                    "NETWORK_COST_FIELD",
                    "Drawn networks' investment field",
                    "It is summed by cluster. Unset, it is cost.",
                    "NETWORK",
                ),
                p.setting("SPACING", "LV line for each consumer", "minigrid.spacing_m", True),
                household_size(True),
                field(
                    "DISTANCE_FIELD",
                    "Distance to the grid field (km)",
                    "In place of grid layers: each cluster pays for an MV line of this length.",
                ),
                shared.barriers(),
                shared.cost_surface(),
                *resource_parameters(),
            ),
            p.output_layer(
                "LCOE_TABLE", "LCOE by option", "Every supply option of every cluster.", p.TABLE
            ),
            p.output_layer(
                "OUTPUT", "Chosen supply", "A point for each cluster, with its choice.", p.POINT
            ),
            shared.mv_lines_output(),
            hydro_lines_output(),
            p.output_layer(
                "TOTALS",
                "Totals by option",
                "Consumers, energy and costs of each option chosen.",
                p.TABLE,
                False,
            ),
            p.output_number("TOTAL_COST_YR", "Total cost a year"),
        ]

    def execute(self, job: Job) -> dict[str, Any]:
        from .runs.lcoe import execute

        return execute(job)
