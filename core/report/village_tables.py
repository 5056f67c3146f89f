"""Grid routing's results as layers."""

from __future__ import annotations

import numpy as np

from ..arrays import FloatArray
from ..geometry.shapes import Shapes
from ..grid.allocation import list_shares
from ..grid.villages import VillageSupply
from .line_tables import line_index, mv_table, village_extension_column
from .table import Column, Table


def village_table(xy: FloatArray, supply: VillageSupply) -> Table:
    return Table(
        [
            Column.of_ids("village_id", "Village", np.arange(len(xy))),
            Column("mode", "Supply", np.where(supply.extensions.served, "grid", "minigrid")),
            Column("kwh_yr", "Energy (kWh a year)", supply.energy_kwh_yr),
            Column("peak_kw", "Peak power (kW)", supply.peak_kw),
            Column("lcoe_grid", "LCOE on the grid", supply.lcoe_grid),
            Column("lcoe_mg", "LCOE on a mini-grid", supply.lcoe_minigrid),
            Column("line_npv", "Share of the lines built", supply.line_npv),
            Column("total_npv", "Net present cost of supply", supply.cost_npv),
            village_extension_column(supply.extensions),
        ],
        Shapes.points(xy),
    )


def village_lines_table(supply: VillageSupply) -> Table:
    return mv_table(supply.extensions, supply.segment_npv, supply.peak_kw, supply.energy_kwh_yr)


def allocation_table(supply: VillageSupply) -> Table:
    shares = list_shares(supply.extensions, supply.peak_kw)
    return Table(
        [
            Column.of_ids("village_id", "Village", shares.village),
            Column.of_ids("line_id", "Line", line_index(supply.extensions.network)[shares.node]),
            Column("share", "Share of the line", shares.share),
            Column("cost_npv", "Net present cost", shares.share * supply.segment_npv[shares.node]),
        ]
    )
